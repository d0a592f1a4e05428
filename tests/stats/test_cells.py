"""Trees of mutations from single cells, against slow and obvious definitions."""

import math
from functools import cache
from itertools import islice, product

import numpy as np
import pytest

from tests.support.single_cells import tumour
from tronco_nb._stats.cells.mixture import Mixture, Parameters
from tronco_nb._stats.cells.mutation_tree import CellCalls, MutationTree
from tronco_nb._stats.cells.posterior import Walk
from tronco_nb._stats.cells.search import best_attachment, likeliest_tree, move_gains, moved

POSITIVE, NEGATIVE = 0.05, 0.2


def noisy(mutations, cells, seed):
    found = tumour(mutations, cells, seed, missing=0.2, rates=(0.1, 0.25))
    return found, CellCalls.of(found.mutated, found.measured)


def genotypes(parents):
    def path(node):
        return set() if node == len(parents) else {node} | path(parents[node])

    return [path(node) for node in range(len(parents) + 1)]


def chance(cells, cell, genotype):
    found = 1
    for mutation in np.flatnonzero(cells.measured[cell]):
        seen = 1 - NEGATIVE if mutation in genotype else POSITIVE
        found *= seen if cells.mutated[cell, mutation] else 1 - seen
    return found


def slow_score(cells, likelihood):
    """The log-likelihood, less that of cells with no mutation."""
    rows = range(len(cells.mutated))
    return sum(math.log(likelihood(cell) / chance(cells, cell, set())) for cell in rows)


def random_tree(size, rng):
    order, parents = [size, *rng.permutation(size).tolist()], [0] * size
    for place in range(1, size + 1):
        parents[order[place]] = order[rng.integers(place)]
    return MutationTree(parents)


@cache
def every_tree(size):
    trees = map(MutationTree, product(range(size + 1), repeat=size))
    found = [tree for tree in trees if len(tree.order) == size]
    assert len(found) == (size + 1) ** (size - 1)  # Cayley's formula
    return found


@pytest.mark.parametrize("size", [1, 3, 7, 34])
def test_both_likelihoods_are_the_obvious_ones(size):
    rng = np.random.default_rng(size)
    (cells, calls), tree = noisy(size, 12, size), random_tree(size, rng)
    nodes, shares = genotypes(tree.parents), rng.dirichlet([1] * (size + 1))
    best = slow_score(cells, lambda cell: max(chance(cells, cell, node) for node in nodes))
    gains = calls.gains(POSITIVE, NEGATIVE)
    assert best_attachment(tree, gains, calls.counts) == pytest.approx(best)

    kinds = list(zip(nodes, shares, strict=True))
    doublets = [(a | b, 0.1 * p * q) for (a, p), (b, q) in product(kinds, kinds) if a - b and b - a]
    single = 1 - sum(share for _, share in doublets)
    kinds = doublets + [(node, single * share) for node, share in kinds]
    mixed = slow_score(cells, lambda cell: sum(p * chance(cells, cell, kind) for kind, p in kinds))
    mixture = Mixture(tree, calls, Parameters(shares, POSITIVE, NEGATIVE, 0.1))
    assert mixture.log_likelihood() == pytest.approx(mixed)


@pytest.mark.parametrize("seed", range(4))
def test_each_move_gains_what_was_foreseen(seed):
    (_, calls), tree = noisy(7, 30, seed), random_tree(7, np.random.default_rng(seed))
    gains = calls.gains(POSITIVE, NEGATIVE)
    rises = np.maximum(*(move_gains(tree, gains, calls.counts, single) for single in (False, True)))
    now = best_attachment(tree, gains, calls.counts)
    moves = np.argwhere(np.isfinite(rises)).tolist()
    assert {how for _, how, _ in moves} == set(range(5))
    for move in moves:
        other = moved(tree, *move)
        assert len(other.order) == 7
        rise = best_attachment(other, gains, calls.counts) - now
        assert rises[tuple(move)] == pytest.approx(rise, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_finds_the_best_of_all_trees(seed):
    size = 3 + seed % 3
    _, calls = noisy(size, 25, seed)
    gains = calls.gains(POSITIVE, NEGATIVE)
    best = max(best_attachment(tree, gains, calls.counts) for tree in every_tree(size))
    found = likeliest_tree(calls, gains, np.random.default_rng(0))
    assert best_attachment(found, gains, calls.counts) == pytest.approx(best)


def test_the_walk_visits_trees_in_proportion_to_their_likelihood():
    _, calls = noisy(4, 12, 0)
    fixed, trees = Parameters(np.full(5, 0.2), POSITIVE, NEGATIVE, 0), every_tree(4)
    weights = np.exp([Mixture(tree, calls, fixed).log_likelihood() for tree in trees])
    exact = np.average([tree.ancestry for tree in trees], axis=0, weights=weights)

    def visits(walk, rng):
        while True:
            walk.regraft(rng.integers(4), rng)
            walk.swap(int(rng.integers(4)), rng)
            if len(walk.tree.children[node := int(rng.integers(4))]) <= 1:
                walk.reinsert(node, rng)
            yield walk.tree.ancestry

    drawn = visits(Walk(Mixture(trees[0], calls, fixed)), np.random.default_rng(0))
    assert np.mean(list(islice(drawn, 5000)), axis=0) == pytest.approx(exact, abs=0.04)
