"""Comparisons within patients in a saved file, which keeps the numbers that it was saved with."""

import numpy as np

from tronco_nb._cohort import genes
from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._io.saved.saved_evidence import positions_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._stats.precedence import Doubts, Wins, pairs_within
from tronco_nb._utils.arrays import Matrix

_IS_MALE_IN_VERSION_2 = {"male": 1, "m": 1, "man": 1, "female": 0, "f": 0, "woman": 0}


def encode_wins(wins: Wins) -> Saved:
    saved: Saved = {
        "patient": wins.patient.tolist(),
        "earlier": wins.earlier.tolist(),
        "later": wins.later.tolist(),
        "ordered": wins.ordered.astype(int).tolist(),
    }
    if wins.doubts is not None:
        saved["doubts"] = {
            "p_cutoffs": wins.doubts.p_cutoffs.tolist(),
            "reads_high": np.flatnonzero(wins.doubts.reads_high).tolist(),
            "reads_low": np.flatnonzero(wins.doubts.reads_low).tolist(),
        }
    return saved


def decode_wins(saved: Saved, present: Matrix) -> Wins:
    """Return the comparisons of patients who have these events or nodes."""
    lists = [saved[name] for name in ("patient", "earlier", "later", "ordered")]
    values = np.array(lists, dtype=np.intp).reshape(4, -1)
    patient, earlier, later, ordered = values
    if (values < 0).any() or not (present[patient, earlier] & present[patient, later]).all():
        raise ValueError("a comparison is of events that its patient lacks")
    patients, size = present.shape
    doubts = None
    if "doubts" in saved:
        high, low = (
            np.isin(np.arange(size), positions_of(saved["doubts"][name], size))
            for name in ("reads_high", "reads_low")
        )
        cutoffs = np.array(saved["doubts"]["p_cutoffs"], dtype=float).reshape(size)
        doubts = Doubts(cutoffs, high, low)
    return Wins(patients, size, patient, earlier, later, ordered.astype(bool), doubts)


def wins_in_version_2(table: EventTable, labels: tuple[str, ...], calls: Calls) -> Wins:
    """Return the comparisons that a model of version 2 showed, whose file does not list them.

    `calls` has a column per label. That release ignored purity. It doubted only a sex chromosome,
    and a gene whose fractions often passed a half. Change nothing here.
    """
    cells, shape = (calls.rows, calls.columns), (len(table.matrix), len(labels))
    with_ccf, with_vaf = (
        np.bincount(calls.rows, ~np.isnan(values), shape[0]) for values in (calls.ccf, calls.vaf)
    )
    use_ccf = ~np.isnan(calls.ccf) & ((with_ccf >= with_vaf)[calls.rows] | np.isnan(calls.vaf))
    share, reads, of_cells = np.zeros(shape), np.full(shape, 100.0), np.zeros(shape, dtype=bool)
    share[cells] = np.where(use_ccf, np.minimum(calls.ccf, 1) / 2, np.minimum(calls.vaf, 1))
    reads[cells], of_cells[cells] = np.where(calls.depth > 0, calls.depth, 100), use_ccf
    smoothed = (share * reads + 1) / (reads + 2)
    error = np.sqrt(smoothed * (1 - smoothed) / reads)

    names = {label: gene for label, (gene, _) in zip(table.labels, table.events, strict=True)}
    own = [names.get(label, "") for label in labels]
    on_x = np.isin([table.chromosomes.get(g) or genes.chromosome(g) or "" for g in own], ["X", "Y"])
    sexes = [name for name in table.samples if str(name).lower() in ("sex", "gender")]
    words = table.samples[sexes[0]].tolist() if sexes else [""] * shape[0]
    male = np.array([[_IS_MALE_IN_VERSION_2.get(str(w).strip().lower(), np.nan)] for w in words])
    of_alleles = (share > 0) & ~of_cells
    single = of_alleles & on_x & (male == 1)
    doubled = of_alleles & ~single & (share - 2.5 * error > 0.5)
    prone = doubled.sum(axis=0) >= np.maximum(0.15 * (of_alleles & ~single).sum(axis=0), 2)
    doubtful = doubled | (of_alleles & (prone | (on_x & np.isnan(male))))
    least, most = np.where(single | doubtful, 0.5, 1.0), np.where(single, 0.5, 1.0)
    low, high = np.minimum(share * least, 0.5), np.minimum(share * most, 0.5)

    patient, a, b = pairs_within(share > 0)
    alike = of_cells[patient, a] == of_cells[patient, b]
    patient, a, b = patient[alike], a[alike], b[alike]
    swap = low[patient, b] > low[patient, a]
    earlier, later = np.where(swap, b, a), np.where(swap, a, b)
    first, second = (patient, earlier), (patient, later)
    noise = np.hypot(0.7 * error[first] * least[first], error[second] * most[second])
    largest = np.where(of_cells, 0, low).max(axis=1, initial=0)
    nested = high[first] + high[second] >= np.where(of_cells[first], 0.5, largest[patient])
    return Wins(*shape, patient, earlier, later, (0.7 * low[first] - high[second] > noise) & nested)
