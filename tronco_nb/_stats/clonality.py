"""Comparing two mutations of one tumour by the share of its cells that carry each."""

from typing import NamedTuple

import numpy as np

from tronco_nb._stats.precedence import ALPHA, Doubts, Wins, pairs_in_runs
from tronco_nb._stats.purity import CELLS, SUBCLONAL, Mixture, Reads, Singles, falls_short
from tronco_nb._stats.shares import Shares, shares_of
from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

DEFAULT_DEPTH = 100.0
"""The reads assumed where the depth is not given."""
SURE = 0.55
"""A patient orders two mutations if the order has this probability."""
OFTEN_IMBALANCED = 0.3

_SMALLER = 0.66 * CELLS[:, None] >= CELLS
"""`CELLS` × `CELLS`: whether the column is clearly fewer cells than the row."""
_INSIDE = _SMALLER & (~SUBCLONAL[:, None] | (CELLS[:, None] + CELLS >= 0.95))
"""The same, and too many to be a sibling: two clones that fit side by side have no order."""
_BIAS = 0.7
"""A fraction may read this much of its true value, as an insertion's does."""
_SHORTFALL = 0.75
"""The usual cancer-cell fraction of an event that reads low, taken as standing for all cells."""
_PAIRS_AT_ONCE = 4096


class Comparisons(NamedTuple):
    wins: Wins
    chances: Floats
    """Comparisons × 2: the probability that `earlier` is in more cells, and that `later` is."""
    higher: Counts
    """Events × events: the patients in whom the row's fraction, as it stands, is clearly higher."""
    subclonal: Shares
    imbalanced: Shares
    is_purity_uncertain: bool = False


def compare_calls(
    reads: Reads, events: Index, ccf: Floats, mixture: Mixture | None, shape: tuple[int, int]
) -> Comparisons:
    """Return the comparisons among events, each of which has at most one call in a patient.

    `events` and `ccf` have an entry per call. A call with a cancer-cell fraction is taken as it
    is, and is compared only with others that have one. `shape` counts patients and events.
    """
    of_cells = ~np.isnan(ccf)
    by_cell = np.lexsort([events, reads.tumours])
    a, b = (by_cell[each] for each in pairs_in_runs(reads.tumours[by_cell]))
    alike = of_cells[a] == of_cells[b]
    a, b = a[alike], b[alike]

    inside, smaller = np.zeros((2, len(a), 2))
    given = of_cells[a]
    levels = ccf > 0.9, (ccf > 0.55) & (ccf <= 0.9), ccf <= 0.55
    reads_low = falls_short(*np.array([np.bincount(events, level, shape[1]) for level in levels]))
    generous = np.where(reads_low[events], ccf / _SHORTFALL, ccf)
    for side, (first, second) in enumerate([(a[given], b[given]), (b[given], a[given])]):
        depths = np.array([reads.depths[first], reads.depths[second]])
        smaller[given, side] = _is_clearly_fewer(ccf[first], generous[second], depths)
        inside[given, side] = smaller[given, side] * (ccf[first] + ccf[second] >= 1)
    subclonal = np.array([np.full(len(ccf), 0.5), ccf < 0.7])
    imbalanced = np.full(subclonal.shape, np.nan)
    if mixture is not None:
        own, place = reads.take(~of_cells), np.cumsum(~of_cells) - 1
        states = mixture.states_of(own)
        ends = place[a[~given]], place[b[~given]]
        inside[~given] = _chances(states.cells, _INSIDE, *ends)
        smaller[~given] = _chances(states.cells, _SMALLER, *ends)
        subclonal[:, ~of_cells], imbalanced[:, ~of_cells] = states.subclonal, states.imbalanced
        votes = np.where(mixture.reads_low[reads.genes] & ~of_cells, 1, -1)
        reads_low |= np.bincount(events, votes, shape[1]) > 0

    swap = inside[:, 1] > inside[:, 0]
    a, b = np.where(swap, b, a), np.where(swap, a, b)
    imbalance = shares_of(imbalanced, events, shape[1])
    doubts = Doubts(np.full(shape[1], ALPHA), imbalance.share > OFTEN_IMBALANCED, reads_low)
    ordered = inside.max(axis=1, initial=0) >= SURE
    return Comparisons(
        Wins(*shape, reads.tumours[a], events[a], events[b], ordered, doubts),
        np.where(swap[:, None], smaller[:, ::-1], smaller),
        _higher(reads.fractions, events, a[~given], b[~given], shape[1]),
        shares_of(subclonal, events, shape[1]),
        imbalance,
    )


def _is_clearly_fewer(more: Floats, fewer: Floats, reads: Floats) -> Matrix:
    """Return whether one share of cancer cells is below another by more than noise and bias."""
    shares = np.minimum([more, fewer], 1) / 2
    smoothed = (shares * reads + 1) / (reads + 2)
    errors = np.sqrt(smoothed * (1 - smoothed) / reads)
    return np.asarray(_BIAS * shares[0] - shares[1] > np.hypot(_BIAS * errors[0], errors[1]))


def _chances(cells: Singles, rule: Matrix, a: Index, b: Index) -> Floats:
    """Return pairs × 2: the chance that the rule holds from `a` to `b`, and from `b` to `a`."""
    below = (cells @ (rule / cells.shape[1]).astype(np.float32)).reshape(len(cells), -1)
    cells, chances = cells.reshape(below.shape), np.empty((len(a), 2))
    for start in range(0, len(a), _PAIRS_AT_ONCE):
        part = slice(start, start + _PAIRS_AT_ONCE)
        chances[part, 0] = np.einsum("ij,ij->i", below[a[part]], cells[b[part]])
        chances[part, 1] = np.einsum("ij,ij->i", below[b[part]], cells[a[part]])
    return chances


def _higher(fractions: Floats, events: Index, a: Index, b: Index, size: int) -> Counts:
    first, second = np.append(a, b), np.append(b, a)
    clear = fractions[second] <= _BIAS * fractions[first]
    cells = events[first[clear]] * size + events[second[clear]]
    return np.bincount(cells, minlength=size**2).reshape(size, size)
