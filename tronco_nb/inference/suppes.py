"""Suppes' two conditions, temporal priority and probability raising, for all pairs of nodes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tronco_nb.core.counts import BLOCK, Counts, Floats, Index, as_numbers, distinct_rows
from tronco_nb.core.fitted import Verdict
from tronco_nb.core.lifting import Nodes
from tronco_nb.core.table import Matrix
from tronco_nb.inference.mann_whitney import mann_whitney

Verdicts = NDArray[np.int8]
Numbers = NDArray[np.floating[Any]]

MAX_BATCHES = 40
"""Batches of `resamples` draws. Even for the rarest pair, one draw in five is valid."""


def _verdicts(nodes: Nodes, usable: Matrix, raising: Matrix, earlier: Matrix) -> Verdicts:
    verdict = np.full(raising.shape, Verdict.PRIMA_FACIE, dtype=np.int8)
    verdict[~earlier] = Verdict.NOT_EARLIER
    verdict[~raising] = Verdict.NO_RAISING
    verdict[~nodes.allowed] = Verdict.NOT_TESTED
    verdict[~usable] = verdict[:, ~usable] = Verdict.SET_ASIDE
    return verdict


def observed(nodes: Nodes, joint: Counts, usable: Matrix) -> Verdicts:
    """Compare the counts themselves, as integers, so that rounding decides nothing."""
    counts = joint.diagonal()
    raising = joint * len(nodes.matrix) > np.outer(counts, counts)
    return _verdicts(nodes, usable, raising, counts[:, None] > counts)


def resampled(
    nodes: Nodes,
    joint: Counts,
    usable: Matrix,
    *,
    resamples: int,
    alpha: float,
    rng: np.random.Generator,
) -> tuple[Verdicts, Floats, Floats]:
    """Test both conditions over resampled rows: the verdicts, `p_temporal` and `p_raising`."""
    p_temporal, p_raising = np.full((2, *joint.shape), np.nan)
    # Nodes that never occur together cannot raise each other in any resample.
    wanted = (nodes.allowed | nodes.allowed.T) & np.outer(usable, usable) & (joint > 0)
    firsts, seconds = np.nonzero(np.triu(wanted))
    draws = _Draws(nodes, resamples, rng)
    samples = len(nodes.matrix)
    step = max(1, min(BLOCK // 32 // resamples, 2 * BLOCK // draws.patterns))
    for start in range(0, len(firsts), step):
        a, b = firsts[start : start + step], seconds[start : start + step]
        enough, (with_a, with_b, both) = draws.valid_counts(a, b)
        a, b = a[enough], b[enough]
        p_temporal[a, b], p_temporal[b, a] = mann_whitney(with_a / samples, with_b / samples)
        p_raising[a, b], _ = mann_whitney(both / with_a, (with_b - both) / (samples - with_a))
        p_raising[b, a], _ = mann_whitney(both / with_b, (with_a - both) / (samples - with_b))

    verdict = _verdicts(nodes, usable, p_raising < alpha, ~(alpha > p_temporal.T))
    passed = verdict == Verdict.PRIMA_FACIE
    doubt = p_temporal + p_raising
    worse = (doubt > doubt.T) | np.tril(doubt == doubt.T)
    verdict[passed & passed.T & worse] = Verdict.REVERSED
    return verdict, p_temporal, p_raising


class _Draws:
    """Resamples as weights on the distinct rows, so that counting is a matrix product.

    All pairs share one sequence of draws, extended as the rarest pair needs.
    """

    def __init__(self, nodes: Nodes, resamples: int, rng: np.random.Generator) -> None:
        # Ordered by the events alone, so adding a hypothesis leaves the draws as they were.
        rows, repeats = distinct_rows(nodes.matrix[:, ~nodes.is_hypothesis])
        self.patterns, self._samples = len(rows), len(nodes.matrix)
        self._columns = as_numbers(np.ascontiguousarray(nodes.matrix[rows].T), self._samples)
        self._pattern_of = np.repeat(np.arange(len(rows)), repeats)
        self._resamples, self._rng = resamples, rng
        self._drawn: list[tuple[Numbers, Numbers]] = []

    def _batches(self) -> Iterator[tuple[Numbers, Numbers]]:
        """Weights (patterns by draws) with each node's count (nodes by draws)."""
        size = max(self._resamples, 16)
        for batch in range(MAX_BATCHES):
            if batch == len(self._drawn):
                weights = np.empty((size, self.patterns), dtype=self._columns.dtype)
                for part in np.array_split(weights, 1 + size * self._samples // BLOCK):
                    picks = self._rng.integers(self._samples, size=(len(part), self._samples))
                    cells = self._pattern_of[picks] + np.arange(len(part))[:, None] * self.patterns
                    part[:] = np.bincount(cells.ravel(), minlength=part.size).reshape(part.shape)
                self._drawn.append((weights.T, self._columns @ weights.T))
            yield self._drawn[batch]

    def valid_counts(self, a: Index, b: Index) -> tuple[Matrix, Floats]:
        """Which pairs got enough valid draws, and their counts of a, b and both in the first ones.

        A draw is valid if neither node is constant in it, and the two differ.
        """
        together = self._columns[a] * self._columns[b]
        counts, valid = [], []
        found = np.zeros(len(a), dtype=np.intp)
        for weights, alone in self._batches():
            with_a, with_b, both = alone[a], alone[b], together @ weights
            varies = (alone > 0) & (alone < self._samples)
            valid.append(varies[a] & varies[b] & (with_a + with_b > 2 * both))
            counts.append(np.stack([with_a, with_b, both]))
            found += valid[-1].sum(axis=1)
            if found.min() >= self._resamples:
                break
        enough = found >= self._resamples
        used = np.hstack(valid)
        used &= (used.cumsum(axis=1, dtype=np.int32) <= self._resamples) & enough[:, None]
        chosen = np.concatenate(counts, axis=2).reshape(3, -1).compress(used.ravel(), axis=1)
        return enough, chosen.reshape(3, -1, self._resamples).astype(np.float64)
