"""The optional parts of a saved cohort: panels, calls, patients, loads and origins.

Each is written only if the cohort has it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort.calls import MEASURES, Calls, GeneCalls
from tronco_nb._cohort.coverage import Coverage
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.load import Load, Loads
from tronco_nb._cohort.measured import Measured
from tronco_nb._cohort.mutation_classes import NAMES
from tronco_nb._cohort.origins import Origins
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.text.table import check_cells
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.options import check_flag


def encode_evidence(table: EventTable) -> Saved:
    saved: Saved = {}
    if table.measured is not None:
        saved["measured"] = {
            "panel_of": table.measured.panel_of.tolist(),
            "unmeasured": [np.flatnonzero(~panel).tolist() for panel in table.measured.panels],
        }
    if table.calls is not None:
        saved["calls"] = _encode_calls(table.calls)
    if table.first_calls is not None:
        first = table.first_calls
        saved["first_calls"] = _encode_fractions(first.calls) | {
            "genes": first.genes,
            "chromosomes": first.chromosomes,
        }
    if table.of_cells:
        saved["of_cells"] = True
    if table.chromosomes:
        saved["chromosomes"] = table.chromosomes
    if table.patients is not None:
        saved["patients"] = table.patients
    if table.first_loads is not None:
        saved["loads"] = {
            "mutations": _encode_load(table.first_loads.mutations, table),
            "copy_number": _encode_load(table.first_loads.copy_number, table),
            "sources": table.first_loads.origins.genes,
            "kinds": table.first_loads.origins.kinds,
            "later_names": table.first_loads.origins.later_names,
        }
    if table.first_events is not None:
        saved["first_events"] = table.first_events
    return saved


def decode_evidence(saved: Saved, matrix: Matrix) -> dict[str, Any]:
    """Return the optional fields of the `EventTable` that has this matrix."""
    fields: dict[str, Any] = {}
    if "measured" in saved:
        fields["measured"] = _decode_measured(saved["measured"], matrix.shape[1])
    # Version 2 lists the fractions and the classes apart.
    lists = [saved[name] for name in ("calls", "fractions", "classes") if name in saved]
    calls = Calls.together([_decode_calls(each, matrix.shape) for each in lists])
    if calls is not None and not matrix[calls.rows, calls.columns].all():
        raise ValueError("a fraction or a class belongs to no alteration")
    fields["calls"] = calls
    if "first_calls" in saved:
        fields["first_calls"] = _decode_gene_calls(saved["first_calls"], len(matrix))
    fields["of_cells"] = check_flag("of_cells", saved.get("of_cells", False))
    if "chromosomes" in saved:
        texts_of(saved["chromosomes"].values())
        fields["chromosomes"] = saved["chromosomes"]
    if "patients" in saved:
        fields["patients"] = texts_of(saved["patients"])
    if "loads" in saved:
        loads = saved["loads"]
        fields["first_loads"] = Loads(
            _decode_load(loads["mutations"], matrix),
            _decode_load(loads["copy_number"], matrix),
            _decode_origins(loads, [event["kind"] for event in saved["events"]]),
        )
    if "first_events" in saved:
        pairs = map(texts_of, saved["first_events"])
        fields["first_events"] = tuple((gene, kind) for gene, kind in pairs)
    return fields


def _decode_origins(saved: Saved, present_kinds: list[str]) -> Origins:
    kinds = texts_of(saved.get("kinds", present_kinds))
    if len(kinds) != len(present_kinds):
        raise ValueError("the first kinds do not fit the events")
    later = {gene: texts_of(names) for gene, names in saved.get("later_names", {}).items()}
    return Origins(tuple(map(texts_of, saved["sources"])), kinds, later)


def positions_of(values: Any, size: int) -> Index:
    """Return a list of positions in something of this size, and refuse anything else."""
    positions = np.array(values)
    if positions.ndim != 1 or (len(positions) and positions.dtype.kind != "i"):
        raise TypeError("a position is not a whole number")
    if len(positions) and (positions.min() < 0 or positions.max() >= size):
        raise IndexError("a position is negative or too large")
    return positions.astype(np.intp)


def _encode_numbers(numbers: NDArray[np.float64]) -> list[float | None]:
    values = numbers.astype(object)
    values[np.isnan(numbers)] = None
    return list(values)


def _decode_numbers(values: Any, size: int) -> NDArray[np.float64]:
    numbers = np.array(values, dtype=np.float64)
    if numbers.shape != (size,):
        raise ValueError("a list of numbers has the wrong length")
    if (numbers < 0).any() or np.isinf(numbers).any():
        raise ValueError("a number is negative or infinite")
    return numbers


def _decode_measured(saved: Saved, events: int) -> Measured:
    check_cells("The saved panels", len(saved["unmeasured"]) * events)
    panels = np.ones((len(saved["unmeasured"]), events), dtype=bool)
    for panel, unmeasured in zip(panels, saved["unmeasured"], strict=True):
        panel[positions_of(unmeasured, events)] = False
    return Measured.from_panels(positions_of(saved["panel_of"], len(panels)), panels)


def _encode_fractions(calls: Calls) -> Saved:
    saved: Saved = {"samples": calls.rows.tolist(), "events": calls.columns.tolist()}
    return saved | {name: _encode_numbers(getattr(calls, name)) for name in MEASURES}


def _encode_calls(calls: Calls) -> Saved:
    saved = _encode_fractions(calls) | {"codes": calls.classes.tolist()}
    if (calls.changes != "").any():
        saved["changes"] = calls.changes.tolist()
    return saved


def _decode_calls(saved: Saved, shape: tuple[int, ...]) -> Calls | None:
    rows, columns = (
        positions_of(saved["samples"], shape[0]),
        positions_of(saved["events"], shape[1]),
    )
    known: dict[str, Any] = {
        name: _decode_numbers(saved[name], len(rows)) for name in MEASURES if "vaf" in saved
    }
    if "codes" in saved:
        known["classes"] = positions_of(np.array(saved["codes"]) + 1, len(NAMES) + 1) - 1
    if "changes" in saved:
        known["changes"] = texts_of(saved["changes"])
    if not known or any(len(values) != len(rows) for values in (columns, *known.values())):
        raise ValueError("the lists of calls differ in length")
    return Calls.of(rows, columns, **known)


def _decode_gene_calls(saved: Saved, samples: int) -> GeneCalls | None:
    genes, chromosomes = texts_of(saved["genes"]), texts_of(saved["chromosomes"])
    if len(genes) != len(chromosomes):
        raise ValueError("the chromosomes do not fit the genes")
    calls = _decode_calls(saved, (samples, len(genes)))
    return None if calls is None else GeneCalls(calls, genes, chromosomes)


def _encode_load(load: Load, table: EventTable) -> Saved:
    genes: dict[str, int | list[int]] = {}
    for gene, altered in zip(load.genes, load.altered.T, strict=True):
        # Most genes still equal one of their events, whose position then saves listing the samples.
        same = [
            c for c in table.by_gene.get(gene, ()) if np.array_equal(table.matrix[:, c], altered)
        ]
        genes[gene] = same[0] if same else np.flatnonzero(altered).tolist()
    totals = _encode_numbers(load.totals)
    saved: Saved = {"totals": totals, "gene_count": int(load.gene_count), "genes": genes}
    saved["dropped"] = [gene for gene in load.counted if gene not in genes]
    if load.coverage is not None:
        saved["panels"] = [numbers.tolist() for numbers in load.coverage]
    return saved


def _decode_load(saved: Saved, matrix: Matrix) -> Load:
    samples, events = matrix.shape
    genes, gene_count = saved["genes"], saved["gene_count"]
    if not isinstance(gene_count, int) or gene_count < 0:
        raise ValueError("a load's number of genes is not a count")
    check_cells("The saved load", samples * len(genes))
    altered = np.zeros((samples, len(genes)), dtype=bool)
    for column, given in enumerate(genes.values()):
        if isinstance(given, int):
            altered[:, column] = matrix[:, positions_of([given], events)[0]]
        else:
            altered[positions_of(given, samples), column] = True
    coverage = None
    if "panels" in saved:
        sizes, gaps = (_decode_numbers(each, samples).astype(np.int64) for each in saved["panels"])
        coverage = Coverage(sizes, gaps)
    counted = (*genes, *texts_of(saved.get("dropped", ())))
    totals = _decode_numbers(saved["totals"], samples)
    return Load(totals, gene_count, tuple(genes), altered, counted, coverage)
