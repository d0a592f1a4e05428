"""From the signatures of one patient's mutations to a tree of clones."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference.error_rates import RATES
from tronco_nb._inference.trees import forests
from tronco_nb._stats.counts import joint_counts
from tronco_nb._stats.identical import column_keys
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.context import Tick

TRUNK, CONFLICT, ABSENT = -1, -2, -3
MANY_SAMPLES = 15
"""From here on the samples are taken for cells, in which errors can be told from small clones."""

_SAME_CLONE = 2.5
"""Standard deviations by which copies of one signature may differ more than errors explain."""
_TRIED_RATES = tuple(product((0.005, 0.02, 0.05, 0.1), (0.02, 0.05, 0.1, 0.2, 0.3)))


class Lineage(NamedTuple):
    """A tree over the columns of a matrix. Each array has an entry or a column for each."""

    head: Index
    """The first column of its group, or ABSENT."""
    clone: Index
    """The same, or TRUNK or CONFLICT if its group is that."""
    parent: Index
    """For a column in a clone: the head of the parent clone, or TRUNK."""
    signatures: Matrix
    """The samples that its group is in."""
    crossed: Matrix
    """Between heads: neither nested nor apart, by more than errors explain. No tree holds both."""


def lineage(
    matrix: Matrix, mutations: Index, settings: Mapping[str, Any], *, takes_sides: bool = False
) -> Lineage:
    """Return the tree of a samples × signatures matrix.

    Each column stands for so many `mutations`. Ties go to the earlier column. With `takes_sides`,
    a conflict between signatures of few mutations costs only one of them.
    """
    samples, size = matrix.shape
    rates = tuple(settings.get(name, 0) for name in RATES)
    head = _groups(matrix, np.flatnonzero(matrix.any(axis=0) & (mutations > 0)), *rates)
    heads = np.unique(head[head >= 0])
    weights = (head[:, None] == heads) * mutations[:, None]
    support = weights.sum(axis=0)
    least, positive, negative = np.array([_consensus(k, *rates) for k in support]).reshape(-1, 3).T
    agreed = matrix @ weights >= least

    counts, gaps = agreed.sum(axis=0), negative * samples
    trunk = (samples - counts <= gaps + 3 * np.sqrt(gaps)) & (2 * counts > samples)
    crossed = _crossings(agreed, positive, negative) & np.outer(~trunk, ~trunk)
    kept = ~trunk & (~crossed.any(axis=1) | (support >= settings["min_support"]))
    while True:
        against = kept * (crossed @ (support * kept)) / support
        if not against.any():
            break
        kept &= against < against.max()  # equally doubtful rivals all go: nothing picks one
    if takes_sides:
        level = np.equal.outer(support, support) & np.equal.outer(counts, counts)
        deadlocked = (crossed & level).any(axis=1) & (support >= settings["min_support"])
        for each in np.lexsort((crossed @ support, -counts, -support)):
            kept[each] |= not (trunk[each] or deadlocked[each] or (crossed[each] & kept).any())

    clone, parent = np.full((2, size + 1), ABSENT, dtype=np.intp)
    clone[heads] = np.where(trunk, TRUNK, np.where(kept, heads, CONFLICT))
    if kept.any():
        nodes = Nodes(
            tuple(map(str, heads[kept])), agreed[:, kept], {}, ~np.eye(kept.sum(), dtype=bool)
        )
        left = dict(zip(RATES, (positive[kept].mean(), negative[kept].mean()), strict=True))
        edges = forests(
            nodes, joint_counts(nodes.matrix), {"method": "caprese", "shrinkage": 0.5, **left}
        ).edges
        parent[heads[kept]] = np.where(edges.any(axis=0), heads[kept][edges.argmax(axis=0)], TRUNK)
    signatures, between = np.zeros_like(matrix), np.zeros((size, size), dtype=bool)
    signatures[:, head >= 0] = agreed[:, heads.searchsorted(head[head >= 0])]
    between[np.ix_(heads, heads)] = crossed
    own = np.where(head >= 0, head, size)
    return Lineage(head, clone[own], parent[own], signatures, between)


def _allowance(expected: Any) -> Any:
    """Return the most errors to put down to chance, where so many are expected.

    It is generous, since every pair of signatures gets a try at passing it.
    """
    return expected + 4 * np.sqrt(expected) + np.minimum(expected, 1)


def _groups(matrix: Matrix, columns: Index, positive: float, negative: float) -> Index:
    """Return, for each of these columns, the first that is the same but for errors."""
    samples, head = len(matrix), np.full(matrix.shape[1], ABSENT, dtype=np.intp)
    keys: list[Any] = column_keys(matrix[:, columns])
    if (positive or negative) and samples >= MANY_SAMPLES and len(columns) > 1:
        from scipy.cluster.hierarchy import fcluster, linkage

        both = joint_counts(matrix[:, columns])
        total = both.diagonal() + both.diagonal()[:, None]
        true = np.clip((total / 2 - positive * samples) / (1 - positive - negative), 0, samples)
        expected = 2 * (
            true * negative * (1 - negative) + (samples - true) * positive * (1 - positive)
        )
        excess = np.maximum(total - 2 * both - expected, 0) / np.sqrt(expected + 1e-9)
        # Two rare mutations differ in few samples even if they are unrelated.
        excess[(both <= _allowance(positive * (total - both))) & (total > 2 * both)] = (
            3 * _SAME_CLONE
        )
        tree = linkage(excess[np.triu_indices(len(columns), 1)], "average")
        keys = fcluster(tree, _SAME_CLONE, "distance").tolist()
    first: dict[Any, int] = {}
    head[columns] = [
        first.setdefault(key, column) for key, column in zip(keys, columns, strict=True)
    ]
    return head


def _consensus(mutations: int, positive: float, negative: float) -> tuple[int, float, float]:
    """Return how many of a clone's mutations put a sample in it, and the remaining error rates."""
    if mutations == 1 or not (positive or negative):
        return 1, positive, negative
    from scipy.special import bdtr, bdtrc

    low, high = max(positive, 1e-9), max(negative, 1e-9)
    absent, present = math.log((1 - low) / high), math.log((1 - high) / low)
    least = math.floor(mutations * absent / (absent + present)) + 1
    return (
        least,
        float(bdtrc(least - 1, mutations, positive)),
        float(bdtr(least - 1, mutations, 1 - negative)),
    )


def _crossings(matrix: Matrix, positive: Floats, negative: Floats) -> Matrix:
    both = joint_counts(matrix)
    second = both.diagonal()
    first = second[:, None]
    outside = first - both > _allowance(
        negative * first + positive[:, None] * (len(matrix) - second)
    )
    overlap = both > _allowance(np.maximum.outer(positive, positive) * (first + second - both))
    return np.asarray(outside & outside.T & overlap)


def likeliest_rates(
    matrix: Matrix, mutations: Index, settings: Mapping[str, Any], tick: Tick
) -> dict[str, float]:
    """Return the pair of rates, of a few, whose tree best explains each sample as one clone."""

    def likelihood(rates: tuple[float, float]) -> float:
        tick()
        found = lineage(matrix, mutations, {**settings, **dict(zip(RATES, rates, strict=True))})
        genotypes = {TRUNK: found.clone == TRUNK}
        for each in sorted(
            set(found.clone[found.clone >= 0]), key=lambda c: -found.signatures[:, c].sum()
        ):
            genotypes[each] = genotypes[found.parent[each]] | (found.clone == each)
        probabilities = np.where([*genotypes.values(), mutations < 0], 1 - rates[1], rates[0])
        probabilities = np.where(found.clone == CONFLICT, matrix.mean(axis=0), probabilities)
        logs = (matrix * mutations) @ np.log(probabilities.T) + (~matrix * mutations) @ np.log1p(
            -probabilities.T
        )
        return float(np.logaddexp.reduce(logs - np.log(len(probabilities)), axis=1).sum())

    return dict(zip(RATES, max(_TRIED_RATES, key=likelihood), strict=True))
