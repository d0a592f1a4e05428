"""Trees drawn in proportion to how well they explain the cells, by a Markov chain."""

from collections.abc import Iterator

import numpy as np

from tronco_nb._stats.cells.mixture import GivenRates, Mixture, choose, logs, ratios
from tronco_nb._stats.cells.mutation_tree import ABOVE, LEAF, MutationTree
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.context import Tick, no_tick

_BUDGET, _FEWEST_MOVED = 3_000_000, 10
"""Between two draws, as many mutations are moved as fit this budget of nodes × cells for each."""
_TINY = 1e-300


class Walk:
    """A tree that changes while the error rates, and each cell's fit as a doublet, are held."""

    def __init__(self, mixture: Mixture) -> None:
        self.mixture, self.shares = mixture, mixture.parameters.shares.copy()
        self.factors = np.exp(mixture.gains)
        self._go_to(mixture.tree)

    def _go_to(self, tree: MutationTree) -> None:
        self.tree = tree
        self.scores = tree.path_sums(self.mixture.gains) - self.mixture.unit
        self.fits = ratios(self.scores)
        self.inside = tree.over_subtrees(np.add, self.shares[:, None] * self.fits)

    def _log_likelihoods(self, totals: Floats) -> Floats:
        np.maximum(totals, _TINY, out=totals)
        return np.asarray(np.log(totals, out=totals) @ self.mixture.calls.counts)

    def _outside(self, node: int) -> Floats:
        """Return each cell's likelihood at the nodes that lack a mutation, or as a doublet."""
        lacking = self.shares * ~self.tree.carries[:, node]
        return np.asarray(lacking @ self.fits + self.mixture.doubles)

    def swap_odds(self, node: int) -> float:
        """Return the log odds of a mutation changing places with its parent. The shares stay."""
        parent, inside = self.tree.parents[node], self.inside
        change = (inside[parent] - inside[node]) * (self.factors[node] / self.factors[parent] - 1)
        ratio = 1 + change / (inside[-1] + self.mixture.doubles + _TINY)
        return float(self._log_likelihoods(ratio))

    def swap(self, node: int, rng: np.random.Generator) -> None:
        parent = self.tree.parents[node]
        if parent != self.tree.root and self.swap_odds(node) > rng.logistic():
            self.shares[[node, parent]] = self.shares[[parent, node]]
            self._go_to(self.tree.swapped(node))

    def regraft(self, node: int, rng: np.random.Generator) -> None:
        """Draw the parent of a subtree."""
        tree = self.tree
        places = np.flatnonzero(~tree.carries[:, node])
        branch = logs(self.inside[node]) - self.scores[tree.parents[node]]
        totals = ratios(self.scores[places] + branch) + self._outside(node)
        place = int(places[choose(self._log_likelihoods(totals), rng)])
        if place != tree.parents[node]:
            self._go_to(tree.regrafted(node, place))

    def reinsert(self, node: int, rng: np.random.Generator) -> None:
        """Draw the place of a mutation with one child or none: a new leaf, or on any branch."""
        tree, factor, share = self.tree, self.factors[node], self.shares[node]
        below = np.flatnonzero(tree.carries[:, node])
        above = np.append(np.flatnonzero(tree.carries[tree.parents[node]]), tree.root)
        rest = sum(self.inside[child] for child in tree.children[node]) / factor
        fits, inside = self.fits * (share * factor), self.inside.copy()
        fits[below] /= factor
        inside[below] /= factor
        inside[above] += rest - self.inside[node]
        fits += self._outside(node) + rest
        inside *= factor - 1
        inside[:-1] += fits[tree.parents]
        options = np.stack([self._log_likelihoods(fits), self._log_likelihoods(inside)])
        options[:, node] = options[ABOVE, tree.root] = -np.inf
        how, place = divmod(choose(options.ravel(), rng), tree.root + 1)
        children = tree.children[node]
        if (how, place) != ((ABOVE, children[0]) if children else (LEAF, tree.parents[node])):
            self._go_to(tree.reinserted(node, place, how))


def draw_trees(
    mixture: Mixture, given: GivenRates, rng: np.random.Generator, tick: Tick = no_tick
) -> Iterator[Mixture]:
    """Yield one tree after another, each with its own shares and rates."""
    size = mixture.tree.root
    moved = max(_FEWEST_MOVED, _BUDGET // mixture.singles.size)
    while True:
        walk = Walk(mixture)
        for node in rng.permutation(size)[:moved].tolist():
            tick()
            if walk.tree.children[node]:
                walk.regraft(node, rng)
            if len(walk.tree.children[node]) <= 1:
                walk.reinsert(node, rng)
        for node in rng.integers(size, size=min(size, 3 * moved)).tolist():
            walk.swap(node, rng)
        mixture = Mixture(walk.tree, mixture.calls, mixture.parameters._replace(shares=walk.shares))
        mixture = Mixture(walk.tree, mixture.calls, mixture.drawn(given, rng))
        yield mixture
