"""The counting kernel: joint counts, distinct rows and overlap p-values."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

BLOCK = 2**20
"""Elements per temporary array. It bounds memory whatever the cohort's size."""


def as_numbers(matrix: NDArray[Any], samples: int) -> NDArray[np.floating[Any]]:
    """Convert to the narrowest float that BLAS can multiply and that holds every count exactly."""
    return matrix.astype(np.float32 if samples < 2**24 else np.float64)


def joint_counts(matrix: Matrix) -> Counts:
    """Count the samples that have both of each pair of columns. The diagonal counts each alone.

    Samples × columns gives columns × columns. A stack of matrices gives a stack of counts.
    """
    rows = max(1, 8 * BLOCK // max(1, matrix.shape[-1]))
    numbers = matrix[..., :rows, :].astype(np.float32)  # exact, for so few rows
    joint: Counts = (numbers.mT @ numbers).astype(np.int64)
    for start in range(rows, matrix.shape[-2], rows):
        joint += joint_counts(matrix[..., start : start + rows, :])
    return joint


class PairCounts(NamedTuple):
    """For each of some pairs of columns, counts among the samples that were measured for both."""

    samples: Counts
    first: Counts
    second: Counts
    both: Counts


def pair_counts(
    matrix: Matrix, firsts: Index, seconds: Index, measured: Matrix | None = None
) -> PairCounts:
    """Count the pairs' samples. A call where `measured` is False counts for nothing."""
    if measured is None:
        joint, samples = joint_counts(matrix), np.full(len(firsts), len(matrix))
        return PairCounts(
            samples, joint[firsts, firsts], joint[seconds, seconds], joint[firsts, seconds]
        )
    joint = joint_counts(np.hstack([matrix & measured, measured]))
    first_seen, second_seen = firsts + matrix.shape[1], seconds + matrix.shape[1]
    return PairCounts(
        joint[first_seen, second_seen],
        joint[firsts, second_seen],
        joint[seconds, first_seen],
        joint[firsts, seconds],
    )


def distinct_rows(matrix: Matrix) -> tuple[Index, Index]:
    """Return one row for each pattern, and its count, in an order that ignores the rows' own."""
    # Big-endian words sort as the rows do when read from the left, and far faster than bytes.
    packed = np.zeros((len(matrix), 8 * max(1, -(-matrix.shape[1] // 64))), dtype=np.uint8)
    if matrix.flags.f_contiguous and matrix.size > BLOCK:  # turning it over would take far longer
        packed = np.asfortranarray(packed)
        for bit in range(8):
            columns = matrix[:, bit::8].view(np.uint8)
            packed[:, : columns.shape[1]] |= columns * np.uint8(128 >> bit)
        packed = np.ascontiguousarray(packed)
    else:
        packed[:, : -(-matrix.shape[1] // 8)] = np.packbits(np.ascontiguousarray(matrix), axis=1)
    words = packed.view(">u8").astype(np.uint64).T
    order = np.argsort(words[0]) if len(words) == 1 else np.lexsort(words[::-1])
    words = words.take(order, axis=1)
    bounds = np.ones(len(matrix) + 1, dtype=bool)
    bounds[1:-1] = (words[:, 1:] != words[:, :-1]).any(axis=0)
    starts = bounds.nonzero()[0]
    return order[starts[:-1]], starts[1:] - starts[:-1]


def name_free_order(matrix: Matrix) -> Index:
    """Return the columns in an order that follows from their values, and from no names.

    Columns are told apart by their counts, then by the rows that they are in, and so on. Those
    that still tie are, but for contrived tables, interchangeable.
    """
    rows, columns = np.nonzero(matrix)
    # Whole numbers of this size add up exactly, in any order.
    codes = np.random.default_rng(0).integers(2**28, size=max(matrix.shape)).astype(np.float64)

    def ranks(values: NDArray[Any]) -> Index:
        return np.unique(values, return_inverse=True)[1]

    size = matrix.shape[1]
    rank = ranks(np.bincount(columns, minlength=size))
    while rank.max(initial=0) < size - 1:
        row_rank = ranks(np.bincount(rows, codes[rank[columns]], len(matrix)))
        finer = ranks(rank * size + ranks(np.bincount(columns, codes[row_rank[rows]], size)))
        if finer.max() == rank.max():  # Set one of the tied apart, which may then part others.
            chosen = np.argmax(rank == np.argmax(np.bincount(rank) > 1))
            finer = ranks(2 * rank + (np.arange(size) != chosen))
        rank = finer
    return np.argsort(rank)


@lru_cache(maxsize=8)
def log_factorials(largest: int) -> Floats:
    table = np.array([math.lgamma(k + 1) for k in range(largest + 1)])
    table.flags.writeable = False
    return table


def log_overlap_p(both: Counts, first: Counts, second: Counts, samples: int | Counts) -> Floats:
    """Return the log of P(X ≥ both), for the overlap X of two independent events with these counts.

    This is the hypergeometric tail. It is summed here because importing ``scipy.stats`` takes
    a hundred times longer than inferring a small model. `samples` may differ between pairs.
    """
    if len(both) == 0:
        return np.zeros(0)
    first, second = np.minimum(first, second), np.maximum(first, second)
    log_factorial = log_factorials(
        int(samples.max()) if isinstance(samples, np.ndarray) else samples
    )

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
        n = samples[part, None] if isinstance(samples, np.ndarray) else samples
        terms = log_choose(b, k) + log_choose(n - b, a - k) - log_choose(n, a)
        top = terms.max(axis=1, keepdims=True)
        # Summed in order, so that a p-value does not depend on the others in its block.
        total = np.where(overlap <= a, np.exp(terms - top), 0).cumsum(axis=1)[:, -1]
        tails[part] = top[:, 0] + np.log(total)
    return np.minimum(tails, 0)
