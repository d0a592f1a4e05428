"""Comparing two mutations of one tumour by the share of its cells that carry each."""

import numpy as np

from tronco_nb._stats.precedence import Wins, pairs_within
from tronco_nb._utils.arrays import Floats, Matrix

DEFAULT_DEPTH = 100.0
"""The reads assumed where the depth is not given."""

STANDARD_ERRORS = 1.0
BIAS = 0.7
"""A fraction may read this much of its true value, as an insertion's does."""

DOUBLED_SHARE = 0.15
"""An event is prone to lose its other allele if this share of its fractions clearly exceed half.

`benchmarks/calibration.py` chooses the value on simulated tumours.
"""


def wins_from_fractions(
    fractions: Floats,
    *,
    depths: Floats | None = None,
    cell_fractions: Matrix | bool = False,
    on_x: Matrix | None = None,
    male: Floats | None = None,
) -> Wins:
    """Return which of each two mutations came first in each patient, where their fractions tell.

    Parameters
    ----------
    fractions
        Patients by events, from 0 to 1. NaN or 0 where the event is absent or has no fraction.
    depths
        Patients by events: the reads behind each fraction, NaN where unknown.
    cell_fractions
        Whether the fractions are of cancer cells, and so already corrected for purity and copy
        number, or of alleles. An array that broadcasts to `fractions` says it for each. The two
        kinds are never compared with each other.
    on_x
        Whether a mutation lies on a sex chromosome: for each event, or patients by events.
    male
        For each patient, 1, 0 or NaN for unknown.
    """
    known = fractions > 0
    of_cells = np.broadcast_to(cell_fractions, fractions.shape)
    reads = np.full(fractions.shape, DEFAULT_DEPTH)
    if depths is not None:
        reads = np.where(depths > 0, depths, reads)
    # All is on the scale of a heterozygous mutation, for which every cell of a pure tumour is 0.5.
    share = np.minimum(np.where(known, fractions, 0), 1) / np.where(of_cells, 2, 1)
    smoothed = (share * reads + 1) / (reads + 2)
    error = np.sqrt(smoothed * (1 - smoothed) / reads)
    least, most = _scales(share, error, known & ~of_cells, on_x, male)
    low, high = np.minimum(share * least, 0.5), np.minimum(share * most, 0.5)

    patient, a, b = pairs_within(known)
    alike = of_cells[patient, a] == of_cells[patient, b]
    patient, a, b = patient[alike], a[alike], b[alike]
    swap = low[patient, b] > low[patient, a]
    earlier, later = np.where(swap, b, a), np.where(swap, a, b)
    first, second = (patient, earlier), (patient, later)
    noise = np.hypot(BIAS * error[first] * least[first], error[second] * most[second])
    larger = BIAS * low[first] - high[second] > STANDARD_ERRORS * noise
    # Two clones that would fit side by side in the largest one may be siblings.
    largest_allele = np.where(of_cells, 0, low).max(axis=1, initial=0)
    whole = np.where(of_cells[first], 0.5, largest_allele[patient])
    nested = high[first] + high[second] >= whole
    return Wins(len(fractions), fractions.shape[1], patient, earlier, later, larger & nested)


def _scales(
    share: Floats, error: Floats, of_alleles: Matrix, on_x: Matrix | None, male: Floats | None
) -> tuple[Floats, Floats]:
    """Return the least and the greatest factor that could undo each fraction's copy number.

    A mutation with no normal allele beside it reads up to twice as high. That is certain on a
    man's X, and possible on an X of unknown sex or in an event that is prone to it.
    """
    sex = np.full((len(share), 1), np.nan) if male is None else male[:, None]
    sex_linked = np.zeros(share.shape[1], dtype=bool) if on_x is None else on_x
    single = of_alleles & sex_linked & (sex == 1)
    paired = of_alleles & ~single
    doubled = paired & (share - 2.5 * error > 0.5)
    prone = doubled.sum(axis=0) >= np.maximum(DOUBLED_SHARE * paired.sum(axis=0), 2)
    doubtful = doubled | (of_alleles & (prone | (sex_linked & np.isnan(sex))))
    return np.where(single | doubtful, 0.5, 1.0), np.where(single, 0.5, 1.0)
