"""From the calls of single cells to a tree, its clones, and how sure each order is."""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from tronco_nb._stats.cells.mixture import GivenRates, Mixture, Parameters, fit_mixture
from tronco_nb._stats.cells.mutation_tree import CellCalls, MutationTree
from tronco_nb._stats.cells.posterior import Walk, draw_trees
from tronco_nb._stats.cells.search import climb, likeliest_tree
from tronco_nb._utils.arrays import Floats, Index
from tronco_nb._utils.context import Tick

_WARM_UP = 40
UNORDERED = 0.05
"""A mutation shares its parent's clone if the reverse order has at least this chance."""


class CellFit(NamedTuple):
    mixture: Mixture
    heads: Index
    """For each node, the first node of its clone."""
    above: Floats
    """The share of draws in which each mutation is an ancestor of each other one."""
    direct: Floats
    """For the head of a clone: the share of draws with the clone directly below its parent."""


def fit_cells(
    calls: CellCalls,
    given: GivenRates,
    draws: int,
    rng: np.random.Generator,
    advance: Callable[[int, int], object],
    tick: Tick,
) -> CellFit:
    """Return the tree of these cells. With no `draws`, its confidences are NaN."""
    mixture = _likeliest(calls, given, rng, tick)
    size = mixture.tree.root
    if not draws:
        unknown = np.full((size, size), np.nan)
        return CellFit(mixture, _heads(mixture, unknown), unknown, unknown[0])

    above, drawn = np.zeros((size, size)), []
    for done, each in enumerate(islice(draw_trees(mixture, given, rng, tick), _WARM_UP + draws)):
        advance(done, _WARM_UP + draws)
        if done >= _WARM_UP:
            above += each.tree.ancestry
            drawn.append(tuple(each.tree.parents))
    above /= draws
    # The likeliest tree gives way to a drawn one that is expected to have more of its pairs right.
    trees = map(MutationTree, dict.fromkeys([tuple(mixture.tree.parents), *drawn]))
    tree = max(trees, key=lambda each: (above[each.ancestry] - 0.5).sum())
    rates = mixture.parameters.positive, mixture.parameters.negative
    mixture = fit_mixture(tree, calls, Parameters.guess(size, rates), given, tick)
    heads = _heads(mixture, above)
    return CellFit(mixture, heads, above, _direct(tree, heads, np.array(drawn)))


def _likeliest(
    calls: CellCalls, given: GivenRates, rng: np.random.Generator, tick: Tick
) -> Mixture:
    """Search with a guess of the rates, and go on with the fitted ones and without the doublets."""
    guess = Parameters.guess(len(calls.present), given)
    tree = likeliest_tree(calls, calls.gains(guess.positive, guess.negative), rng, tick)
    for _ in range(5):
        mixture = fit_mixture(tree, calls, guess, given, tick)
        singles = calls.counts * (mixture.doubles < 0.9 * mixture.totals)
        tree, _score = climb(tree, mixture.gains, singles, tick)
        if tree is mixture.tree:
            break
    return mixture


def _heads(mixture: Mixture, above: Floats) -> Index:
    """Return each node's clone. Only one child can join its parent, since children are apart.

    Few draws, or none, can miss a reverse order that fits as well, so that is also tried directly.
    """
    tree, walk = mixture.tree, Walk(mixture)
    heads = np.arange(tree.root + 1)
    for parent in tree.order:
        children = tree.children[parent]
        odds = np.array([walk.swap_odds(child) for child in children])
        reverse = np.fmax(above[children, parent], np.exp(-np.logaddexp(0, -odds)))
        if reverse.max(initial=0) >= UNORDERED:
            heads[children[reverse.argmax()]] = heads[parent]
    return heads


def _direct(tree: MutationTree, heads: Index, drawn: Index) -> Floats:
    """Return how often the mutations of each clone hang from one another or from its parent's."""
    allowed = heads[np.array(tree.parents)[heads[:-1]]]
    placed = (heads[drawn] == heads[:-1]) | (heads[drawn] == allowed)
    return np.array([placed[:, heads[:-1] == head].all(axis=1).mean() for head in heads[:-1]])
