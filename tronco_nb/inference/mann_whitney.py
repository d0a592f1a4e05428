"""The Mann-Whitney test on many pairs of samples at once."""

import numpy as np

from tronco_nb.core.counts import Floats


def mann_whitney(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """One-sided p-values, row by row, that x is greater than y and that it is less.

    Uses the normal approximation with tie and continuity correction. Both arrays have the same
    shape and hold probabilities.
    """
    from scipy.special import ndtr

    rows, n = x.shape
    # Floats from 0 to 1 sort as their bits do and leave the top bit free. So one integer sort
    # orders the values, and the lowest bit remembers the side that each came from.
    keys = np.hstack([x, y]).view(np.int64) << 1
    keys[:, :n] |= 1
    keys.sort(axis=1)
    keys = keys.ravel()
    values = keys >> 1
    opens = np.empty(len(keys), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=opens[1:])
    opens[:: 2 * n] = True

    starts = np.flatnonzero(opens)
    tied = np.diff(starts, append=len(keys))
    from_x = np.add.reduceat(keys & 1, starts)
    first_runs = np.searchsorted(starts, np.arange(rows) * 2 * n)
    twice_ranks = np.add.reduceat(from_x * (2 * starts + tied + 1), first_runs)
    twice_ranks -= np.arange(rows) * 4 * n * n  # ranks ran on through the rows before
    excess = twice_ranks / 2 - n * (2 * n + 1) / 2
    ties = np.add.reduceat(tied * tied * tied, first_runs) - 2 * n
    spread = np.sqrt(n * n / 12 * (2 * n + 1 - ties / (2 * n * (2 * n - 1))))
    with np.errstate(divide="ignore"):  # all values equal: no evidence, and p is 1
        return ndtr((0.5 - excess) / spread), ndtr((0.5 + excess) / spread)
