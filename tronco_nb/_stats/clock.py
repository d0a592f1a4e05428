"""The clonality clock: which way an arrow between two nodes may point."""

import numpy as np

from tronco_nb._stats.logistic import sigmoid
from tronco_nb._stats.precedence import ONE_SIDED_LEAD, WinCounts, decide
from tronco_nb._stats.ranking import bradley_terry
from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

FREQUENCY_WEIGHT = 0.5
"""Before any comparison, a node scores this times the log of its frequency."""

RANKING_WEIGHT = 3.0
"""Beside a pair's own patients, the ranking of all nodes counts as this many more."""


def clock_directions(counts: WinCounts, frequencies: Counts, linked: Matrix) -> Matrix:
    """Return whether an arrow may lead from each row to each column.

    `frequencies` is each node's number of samples, and `linked` (nodes by nodes, symmetric) marks
    the pairs that may get an arrow. The directions form no cycle, and none goes against a decided
    pair. Without any comparisons, they lead from each node to the rarer ones.

    Pairs are fixed from the clearest to the least clear, unless those before imply the opposite
    (ranked pairs; Tideman 1987). First come the decided pairs, then the linked pairs that some
    patient orders, and last the rest, by a ranking that starts from frequency. A pair gets no
    direction if nothing tells its nodes apart, or if it closes a circle of decided pairs.
    """
    first, before = counts.first.astype(np.float64), decide(counts).before
    if counts.doubts is not None:
        # A node that reads low loses some comparisons for that alone.
        first[counts.doubts.reads_low & ~before] /= 2
        # Stray errors give counts such as 7 to 6 in a thousand patients, which are a draw.
        total = first + first.T
        slight = np.minimum(ONE_SIDED_LEAD * counts.compared, np.sqrt(total))
        first = np.where(np.abs(first - first.T) < slight, total / 2, first)
    prior = FREQUENCY_WEIGHT * np.log(frequencies + 0.5)
    scores = bradley_terry(first, prior).round(7)  # so that rounding error breaks no tie
    votes = first + RANKING_WEIGHT * sigmoid(scores[:, None] - scores)
    lead = ((votes - votes.T) / np.sqrt(votes + votes.T)).round(7)
    leaning = linked & (first + first.T > 0) & (lead > 0) & ~before.T
    sources, targets = np.nonzero(before | leaning)
    order = np.lexsort((-lead[sources, targets], ~before[sources, targets]))
    fixed = _fix_in_turn(sources[order], targets[order], len(first))
    ranks = _respect(np.unique(scores, return_inverse=True)[1], fixed)
    return np.asarray((ranks[:, None] > ranks) & ~before.T)


def _fix_in_turn(sources: Index, targets: Index, size: int) -> Matrix:
    """Return the edges that are kept if each is added unless it closes a cycle or adds no order."""
    fixed, reach = np.zeros((size, size), dtype=bool), np.eye(size, dtype=bool)
    for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
        if not reach[target, source] and not reach[source, target]:
            fixed[source, target] = True
            reach[reach[:, source] & ~reach[:, target]] |= reach[target]
    return fixed


def _respect(ranks: Index, before: Matrix) -> Floats:
    """Return ranks (higher is earlier) that are moved until they agree with an acyclic `before`.

    Raising each node above its successors would do, and so would lowering each below its
    predecessors. The mean of the two favours neither.
    """
    sources, targets = np.nonzero(before)
    raised, lowered = ranks.astype(np.float64), ranks.astype(np.float64)
    gap = 1 / (2 * len(ranks) + 2)
    while (raised[sources] <= raised[targets]).any():
        np.maximum.at(raised, sources, raised[targets] + gap)
    while (lowered[sources] <= lowered[targets]).any():
        np.minimum.at(lowered, targets, lowered[sources] - gap)
    return (raised + lowered) / 2
