"""From the signatures of one patient's mutations to a tree of clones."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tronco_nb.core.counts import Index, joint_counts
from tronco_nb.core.lifting import Nodes
from tronco_nb.core.table import Matrix
from tronco_nb.inference.error_rates import RATES
from tronco_nb.inference.trees import fit_forest

TRUNK, CONFLICT, ABSENT = -1, -2, -3


class Lineage(NamedTuple):
    clone: Index
    """For each column: the first column of its clone, or TRUNK, CONFLICT or ABSENT."""
    parent: Index
    """For each column in a clone: that of the parent clone, or TRUNK."""


def _allowance(expected: Any) -> Any:
    """The most errors to put down to chance, where so many are expected.

    It is generous, since every pair of signatures gets a try at passing it.
    """
    return expected + 4 * np.sqrt(expected) + np.minimum(expected, 1)


def crossings(matrix: Matrix, settings: Mapping[str, Any]) -> Matrix:
    """Pairs that are neither nested nor apart, by more than errors explain. No tree holds both."""
    positive, negative = (settings.get(name, 0) for name in RATES)
    both = joint_counts(matrix)
    second = both.diagonal()
    first = second[:, None]
    outside = first - both > _allowance(negative * first + positive * (len(matrix) - second))
    return np.asarray(outside & outside.T & (both > _allowance(positive * (first + second - both))))


def lineage(matrix: Matrix, mutations: Index, settings: Mapping[str, Any]) -> Lineage:
    """Each column stands for so many `mutations`. Ties go to the earlier column."""
    samples, counts = len(matrix), matrix.sum(axis=0)
    clone, parent = np.full((2, len(counts)), ABSENT, dtype=np.intp)
    present = (counts > 0) & (mutations > 0)
    gaps = settings.get("false_negative_rate", 0) * samples
    trunk = present & (samples - counts <= gaps + 3 * np.sqrt(gaps)) & (2 * counts > samples)
    clone[trunk] = TRUNK
    first_of: dict[bytes, int] = {}
    for column in np.flatnonzero(present & ~trunk).tolist():
        clone[column] = first_of.setdefault(matrix[:, column].tobytes(), column)
    heads = np.array(list(first_of.values()), dtype=np.intp)
    support = np.bincount(clone[clone >= 0], mutations[clone >= 0], len(clone))[heads]

    crossed = crossings(matrix[:, heads], settings)
    kept = ~crossed.any(axis=1) | (support >= settings["min_support"])
    while (against := kept * (crossed @ (support * kept)) / support).any():
        kept &= against < against.max()  # equally doubtful rivals all go: nothing picks one
    clone[np.isin(clone, heads[~kept])] = CONFLICT
    heads = heads[kept]

    if len(heads):
        nodes = Nodes(tuple(map(str, heads)), matrix[:, heads], {}, ~np.eye(len(heads), dtype=bool))
        edges = fit_forest(nodes, {**settings, "method": "caprese"}).edges
        parent[heads] = np.where(edges.any(axis=0), heads[edges.argmax(axis=0)], TRUNK)
        parent[clone >= 0] = parent[clone[clone >= 0]]
    return Lineage(clone, parent)
