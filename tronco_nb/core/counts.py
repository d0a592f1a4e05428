"""The counting kernel: joint counts, overlap p-values and the likelihood of parent sets."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tronco_nb.core.table import Matrix

Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
Index = NDArray[np.intp]

BLOCK = 2**20
"""Elements per temporary array. It bounds memory whatever the cohort's size."""


def as_numbers(matrix: NDArray[Any], samples: int) -> NDArray[np.floating[Any]]:
    """The narrowest float that BLAS can multiply and that holds every count exactly."""
    return matrix.astype(np.float32 if samples < 2**24 else np.float64)


def joint_counts(matrix: Matrix) -> Counts:
    """How many samples have both of each pair of columns. The diagonal counts each alone."""
    numbers = as_numbers(matrix, len(matrix))
    return (numbers.T @ numbers).astype(np.int64)


def distinct_rows(matrix: Matrix) -> tuple[Index, Index]:
    """One row for each pattern, and its count, in an order that ignores the rows' own."""
    packed = np.ascontiguousarray(np.packbits(matrix, axis=1))
    patterns = packed.view(f"V{packed.shape[1]}").ravel()
    _, rows, counts = np.unique(patterns, return_index=True, return_counts=True)
    return rows, counts


@lru_cache(maxsize=8)
def log_factorials(largest: int) -> Floats:
    table = np.array([math.lgamma(k + 1) for k in range(largest + 1)])
    table.flags.writeable = False
    return table


def log_overlap_p(both: Counts, first: Counts, second: Counts, samples: int) -> Floats:
    """The log of P(X ≥ both), for the overlap X of two independent events with these counts.

    This is the hypergeometric tail. It is summed here because importing ``scipy.stats`` takes
    a hundred times longer than inferring a small model.
    """
    if len(both) == 0:
        return np.zeros(0)
    first, second = np.minimum(first, second), np.maximum(first, second)
    log_factorial = log_factorials(samples)

    def log_choose(n: Any, k: Any) -> Floats:
        return np.asarray(log_factorial[n] - log_factorial[k] - log_factorial[n - k])

    # Terms this far past the mean are below rounding error.
    mean = first * second / samples
    reach = np.maximum(mean - both, 0) + 10 * np.sqrt(mean * (1 - second / samples)) + 30
    steps = np.arange(int(np.minimum(reach, first - both).max()) + 1)
    tails = np.empty(len(both))
    size = max(1, BLOCK // len(steps))
    for start in range(0, len(both), size):
        part = slice(start, start + size)
        a, b, overlap = first[part, None], second[part, None], both[part, None] + steps
        k = np.minimum(overlap, a)
        terms = log_choose(b, k) + log_choose(samples - b, a - k) - log_choose(samples, a)
        top = terms.max(axis=1, keepdims=True)
        # Summed in order, so that a p-value does not depend on the others in its block.
        total = np.where(overlap <= a, np.exp(terms - top), 0).cumsum(axis=1)[:, -1]
        tails[part] = top[:, 0] + np.log(total)
    return np.minimum(tails, 0)


def penalty_of(score: str, samples: int) -> float:
    """What one parameter costs."""
    return math.log(samples) / 2 if score == "bic" else 1.0


class Families:
    """Scores a column given others, with one free probability per pattern of the parents."""

    def __init__(self, matrix: Matrix, score: str) -> None:
        samples, columns = matrix.shape
        self.matrix = matrix
        self.penalty = penalty_of(score, samples)
        self.words = -(-samples // 64)
        padded = np.zeros((columns + 1, self.words * 64), dtype=bool)
        padded[:-1, :samples], padded[-1, :samples] = matrix.T, True
        packed = np.ascontiguousarray(np.packbits(padded, axis=1).view(np.uint64).T)
        self._bits, self._everyone = packed[:, :-1], packed[:, -1:]
        k = np.arange(samples + 1)
        self._k_log_k = k * np.log(np.maximum(k, 1))
        altered = matrix.sum(axis=0)
        self.alone = self._fit(np.full(columns, samples), altered)
        """Each column's log-likelihood with no parents: minus its entropy, times the samples."""

    def _fit(self, total: NDArray[Any], altered: NDArray[Any]) -> Floats:
        table = self._k_log_k
        return np.asarray(table[altered] + table[total - altered] - table[total])

    def scores(self, child: int, parent_sets: Index) -> Floats:
        """The penalised score of each row of `parent_sets`, all of one size, in one pass."""
        count, size = parent_sets.shape
        found = np.empty(count)
        step = max(1, BLOCK // 8 // (self.words << size))
        for start in range(0, count, step):
            sets = parent_sets[start : start + step]
            # One bit set of samples for each pattern of the parents, split parent by parent.
            cells = np.empty((1 << size, self.words, len(sets)), dtype=np.uint64)
            cells[0] = self._everyone
            for level in range(size):
                old, new = cells[: 1 << level], cells[1 << level : 2 << level]
                np.bitwise_and(old, self._bits[:, sets[:, level]], out=new)
                old ^= new
            total = np.bitwise_count(cells).sum(axis=1, dtype=np.int32)
            cells &= self._bits[:, child, None]
            altered = np.bitwise_count(cells).sum(axis=1, dtype=np.int32)
            found[start : start + step] = self._fit(total, altered).sum(axis=0)
        return found - self.cost(size)

    def score(self, child: int, parents: Sequence[int]) -> float:
        return float(self.scores(child, np.array([sorted(parents)], dtype=np.intp))[0])

    def cost(self, size: int) -> float:
        return self.penalty * 2.0**size

    def ceiling(self, child: int, candidates: Sequence[int]) -> float:
        """The log-likelihood given all the candidates, which no subset of them can beat."""
        _, without = distinct_rows(self.matrix[:, list(candidates)])
        _, with_child = distinct_rows(self.matrix[:, [*candidates, child]])
        return float(self._k_log_k[with_child].sum() - self._k_log_k[without].sum())
