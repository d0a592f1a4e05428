"""A tree with a node for each mutation, and what each cell's calls say of each node."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from tronco_nb._stats.counts import distinct_rows
from tronco_nb._utils.arrays import Floats, Index, Matrix


class CellCalls(NamedTuple):
    """Mutations × distinct cells. A missing call is neither present nor absent."""

    present: Floats
    absent: Floats
    counts: Floats
    """The number of cells that have each column's calls."""

    @classmethod
    def of(cls, mutated: Matrix, measured: Matrix) -> Self:
        """Return the calls of two cells × mutations matrices, with identical cells merged."""
        present, absent = mutated & measured, ~mutated & measured
        rows, counts = distinct_rows(np.hstack([present, absent]))
        columns = (np.ascontiguousarray(each[rows].T, dtype=float) for each in (present, absent))
        return cls(next(columns), next(columns), counts.astype(float))

    def gains(self, positive: float, negative: float) -> Floats:
        """Return how much a cell's log-likelihood rises if it truly has a mutation."""
        seen, missed = np.log((1 - negative) / positive), np.log(negative / (1 - positive))
        return np.asarray(seen * self.present + missed * self.absent)


class MutationTree:
    """Node i is mutation i, and the last node is the root, which has no mutation.

    A cell at a node has the mutations on the path from the root to it.
    """

    def __init__(self, parents: Iterable[int]) -> None:
        self.parents = list(parents)
        self.root = len(self.parents)
        self.children: list[list[int]] = [[] for _ in range(self.root + 1)]
        for node, parent in enumerate(self.parents):
            self.children[parent].append(node)
        self.order: list[int] = []
        """The mutations, each followed by its descendants."""
        waiting = self.children[self.root].copy()
        while waiting:
            self.order.append(node := waiting.pop())
            waiting += self.children[node]

    @cached_property
    def spans(self) -> tuple[Index, Index]:
        """Where each node's subtree starts and ends, in the root followed by `order`."""
        sizes = [1] * (self.root + 1)
        for node in reversed(self.order):
            sizes[self.parents[node]] += sizes[node]
        starts = np.argsort([self.root, *self.order])
        return starts, starts + sizes

    @cached_property
    def carries(self) -> Matrix:
        """Whether a cell at each node has each mutation. Shape (nodes, mutations)."""
        starts, ends = self.spans
        return np.asarray((starts[:-1] <= starts[:, None]) & (starts[:, None] < ends[:-1]))

    @property
    def ancestry(self) -> Matrix:
        """Whether each mutation is an ancestor of each other one."""
        return self.carries[:-1].T & ~np.eye(self.root, dtype=bool)

    def path_sums(self, values: Floats) -> Floats:
        """Return, for each node, the sum of the rows of the mutations that it carries."""
        if self.root <= 32:
            return self.carries @ values
        sums = np.zeros((self.root + 1, values.shape[1]))
        for node in self.order:
            np.add(sums[self.parents[node]], values[node], out=sums[node])
        return sums

    def over_subtrees(self, combine: np.ufunc, values: Any) -> Any:
        """Return, for each node, its row of `values` combined with those of its descendants."""
        found = values.copy()
        rows = list(found)
        for node in reversed(self.order):
            above = rows[self.parents[node]]
            combine(above, rows[node], out=above)
        return found

    def regrafted(self, node: int, parent: int) -> "MutationTree":
        """Return the tree with a whole subtree moved."""
        parents = self.parents.copy()
        parents[node] = parent
        return MutationTree(parents)

    def reinserted(self, node: int, place: int, how: int) -> "MutationTree":
        """Return the tree with one mutation moved, and its children left to its parent."""
        parents = [self.parents[node] if each == node else each for each in self.parents]
        if how == ABOVE:
            parents[node], parents[place] = parents[place], node
        else:
            if how == BELOW:
                parents = [node if each == place else each for each in parents]
            parents[node] = place
        return MutationTree(parents)

    def swapped(self, node: int) -> "MutationTree":
        """Return the tree in which a mutation and its parent have changed places."""
        other = {node: self.parents[node], self.parents[node]: node}
        moved = (self.parents[other.get(each, each)] for each in range(self.root))
        return MutationTree(other.get(parent, parent) for parent in moved)


LEAF, ABOVE, BELOW = range(3)
"""A mutation goes back as a new child of a node, just above it, or between it and its children."""
