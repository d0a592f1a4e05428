"""Cells as a mixture of a tree's nodes and of doublets, and the fit of its shares and error rates.

A doublet is two cells read as one, so it has the mutations of both. One of a cell and its ancestor
looks like the later cell, and is counted as that.
"""

from typing import NamedTuple

import numpy as np

from tronco_nb._stats.cells.mutation_tree import CellCalls, MutationTree
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.context import Tick, no_tick

GivenRates = tuple[float | None, float | None]
"""The false positive and false negative rates. None is to be estimated."""

_PRIOR_ERRORS = np.array([[0.5, 49.5], [1.5, 8.5]])
"""For each rate, the wrong and the right calls that are imagined before any are seen."""
_PRIOR_DOUBLETS = 1.0, 20.0
_MOST_DOUBLETS = 0.25
_LEAST, _HIGHEST = 1e-6, 0.49
_EXPONENT = 300


class Parameters(NamedTuple):
    shares: Floats
    """Of the single cells, at each node."""
    positive: float
    negative: float
    doublets: float

    @classmethod
    def guess(cls, mutations: int, given: GivenRates) -> "Parameters":
        rates = _rates(_PRIOR_ERRORS[:, 0] / _PRIOR_ERRORS.sum(axis=1), given)
        return cls(np.full(mutations + 1, 1 / (mutations + 1)), *rates, 0.05)


def _rates(estimates: Floats, given: GivenRates) -> tuple[float, float]:
    highest = _HIGHEST * (1 - sum(filter(None, given)))  # the two must add up to less than 1
    positive, negative = (
        max(_LEAST, min(float(estimate), highest) if rate is None else rate)
        for estimate, rate in zip(estimates, given, strict=True)
    )
    return positive, negative


def ratios(scores: Floats) -> Floats:
    """Return the exponentials, capped so that they never overflow."""
    return np.exp(np.minimum(scores, _EXPONENT))


def logs(values: Floats) -> Floats:
    """Return the logarithms of likelihoods, of which the smallest have become 0."""
    with np.errstate(divide="ignore"):
        return np.log(values)


class Mixture:
    """How likely each cell is at each node and as a doublet, in units of its best node."""

    def __init__(self, tree: MutationTree, calls: CellCalls, parameters: Parameters) -> None:
        self.tree, self.calls, self.parameters = tree, calls, parameters
        self.gains = calls.gains(parameters.positive, parameters.negative)
        scores = tree.path_sums(self.gains)
        self.unit = scores.max(axis=0)
        # A last column, for a cell with no calls, gives the chance of two different branches.
        scores = np.column_stack([scores - self.unit, np.zeros(len(scores))])
        singles = parameters.shares[:, None] * np.exp(scores)
        inside, pairs = tree.over_subtrees(np.add, singles), np.zeros(scores.shape[1])
        for fork, children in enumerate(tree.children):
            earlier = inside[children[0] if children else fork]
            for child in children[1:]:
                pairs += 2 * ratios(logs(earlier) + logs(inside[child]) - scores[fork])
                earlier = earlier + inside[child]
        self.apart = float(pairs[-1])
        self.singles = singles[:, :-1]
        self.doubles = pairs[:-1] * parameters.doublets / (1 - parameters.doublets * self.apart)
        self.totals = inside[tree.root, :-1] + self.doubles

    def log_likelihood(self) -> float:
        """Return the log-likelihood, less that of cells without any mutation."""
        single = 1 - self.parameters.doublets * self.apart
        return float((np.log(single * self.totals) + self.unit) @ self.calls.counts)

    def expected(self, given: GivenRates) -> Parameters:
        """Return the parameters after one step of expectation-maximisation."""
        weights = self.calls.counts / self.totals
        placed = self.singles * weights
        errors, cells = self._errors(placed), placed.sum(axis=1) + 0.01
        seen, chances = self._doublets(self.doubles @ weights)
        rates = _rates(errors[:, 0] / errors.sum(axis=1), given)
        return Parameters(cells / cells.sum(), *rates, min(seen / chances, _MOST_DOUBLETS))

    def drawn(self, given: GivenRates, rng: np.random.Generator) -> Parameters:
        """Return parameters drawn from their posterior, by way of a draw of each cell's node."""
        from scipy.special import gammaln

        chances = np.vstack([self.singles, self.doubles]) / self.totals
        places = rng.multinomial(self.calls.counts.astype(np.int64), chances.T).T.astype(float)
        errors, cells = self._errors(places[:-1]), places[:-1].sum(axis=1)
        # The shares are Dirichlet, and how even they are is learnt: many nodes may hold no cell.
        evenness = 2.0 ** np.arange(-4, 5)
        support = (gammaln(cells[:, None] + evenness) - gammaln(evenness)).sum(axis=0)
        support += gammaln(len(cells) * evenness) - gammaln(len(cells) * evenness + cells.sum())
        shares = np.maximum(rng.dirichlet(cells + evenness[choose(support, rng)]), 1e-9)
        seen, tries = self._doublets(places[-1].sum())
        rates = _rates(rng.beta(errors[:, 0], errors[:, 1]), given)
        return Parameters(shares, *rates, min(rng.gamma(seen) / tries, _MOST_DOUBLETS))

    def _errors(self, placed: Floats) -> Floats:
        """Return the wrong and right calls of each rate, given so many cells at each node."""
        mutated, cells = self.tree.over_subtrees(np.add, placed)[:-1], placed.sum(axis=0)
        present, absent, _ = self.calls
        found, missed = np.vdot(mutated, present), np.vdot(mutated, absent)
        false, clear = (present @ cells).sum() - found, (absent @ cells).sum() - missed
        return np.asarray(_PRIOR_ERRORS + np.array([[false, clear], [missed, found]]))

    def _doublets(self, seen: float) -> tuple[float, float]:
        """Return the doublets seen, and the cells in which one would have shown."""
        return _PRIOR_DOUBLETS[0] + seen, _PRIOR_DOUBLETS[1] + self.apart * self.calls.counts.sum()


def choose(log_weights: Floats, rng: np.random.Generator) -> int:
    """Return a position, with a chance in proportion to its weight."""
    return int((log_weights + rng.gumbel(size=len(log_weights))).argmax())


def fit_mixture(
    tree: MutationTree, calls: CellCalls, start: Parameters, given: GivenRates, tick: Tick = no_tick
) -> Mixture:
    """Return the mixture whose shares and rates best fit the cells on this tree."""
    mixture, before = Mixture(tree, calls, start), -np.inf
    for _ in range(200):
        tick()
        if (now := mixture.log_likelihood()) < before + 0.01:
            break
        mixture, before = Mixture(tree, calls, mixture.expected(given)), now
    return mixture
