"""The search for the tree under which the cells, each at its best node, are most likely."""

import math
from typing import Any

import numpy as np

from tronco_nb._stats.cells.mutation_tree import ABOVE, BELOW, LEAF, CellCalls, MutationTree
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.context import Tick, no_tick

_REGRAFT, _SWAP = 3, 4
_BLOCK = 200_000
"""Nodes × mutations × cells that are scored at once."""
_MOST_STARTS, _BUDGET = 20, 60_000_000
"""No more starts are made than these, nor than fit the budget of mutations² × cells for each."""
_FEW, _MANY = 8, 60
"""With few mutations every start is made. With many, a climb from a random tree takes too long."""
_SMALLEST_GAIN = 1e-3


def best_attachment(tree: MutationTree, gains: Floats, counts: Floats) -> float:
    """Return the log-likelihood with each cell at its best node, less that with all at the root."""
    return float(tree.path_sums(gains).max(axis=0) @ counts)


def likeliest_tree(
    calls: CellCalls, gains: Floats, rng: np.random.Generator, tick: Tick = no_tick
) -> MutationTree:
    """Climb from several starts, until enough of them have reached the best tree found."""
    size = len(gains)
    starts = max(2, min(_MOST_STARTS, _BUDGET // (size * gains.size)))
    best, highest, reached = MutationTree([size] * size), -np.inf, 0
    for start in range(starts):
        if start >= 2 and size <= _MANY:  # guesses from the calls can all share one mistake
            first = _at_random(size, rng)
        else:
            weights = rng.gamma(0.3, size=len(calls.counts)) if start else 1
            first = _by_correlation(calls, weights * calls.counts)
        tree, score = climb(first, gains, calls.counts, tick, highest)
        if score > highest + _SMALLEST_GAIN:
            best, highest, reached = tree, score, 0
        reached += score > highest - _SMALLEST_GAIN
        if size > _FEW and reached >= max(2, size // 5):
            break
    return best


def _at_random(size: int, rng: np.random.Generator) -> MutationTree:
    order = np.append(size, rng.permutation(size))
    parents = order[rng.integers(np.arange(1, size + 1))]
    return MutationTree(parents[np.argsort(order[1:])].tolist())


def _by_correlation(calls: CellCalls, weights: Floats) -> MutationTree:
    """Return a first guess: each mutation below the commoner one that it goes with most."""
    measured = calls.present + calls.absent
    shares = calls.present @ weights / np.maximum(measured @ weights, 1e-9)
    centred = calls.present - shares[:, None] * measured
    together = (centred * weights) @ centred.T
    spread = np.sqrt(together.diagonal()) + 1e-9
    ranks = np.argsort(np.argsort(-shares, kind="stable"))
    correlations = np.where(ranks < ranks[:, None], together / spread / spread[:, None], 0)
    parents = np.where(correlations.max(axis=1) > 0, correlations.argmax(axis=1), len(shares))
    return MutationTree(parents.tolist())


def climb(
    tree: MutationTree,
    gains: Floats,
    counts: Floats,
    tick: Tick = no_tick,
    summit: float = -np.inf,
) -> tuple[MutationTree, float]:
    """Return a tree that no single move improves, and its `best_attachment`.

    A round scores all moves at once, and then makes each mutation's best one if it still helps.
    Moves of single mutations cost more to score, so they wait until no subtree can be moved. A
    climb that reaches the score of an earlier one, its `summit`, ends there.
    """
    score, failures = best_attachment(tree, gains, counts), 0
    while failures < 2 and abs(score - summit) > _SMALLEST_GAIN:
        rises = move_gains(tree, gains, counts, failures == 1, tick).reshape(tree.root, -1)
        failures += 1
        moves, best = rises.argmax(axis=1).tolist(), rises.max(axis=1)
        for node in np.argsort(-best)[: np.count_nonzero(best > _SMALLEST_GAIN)].tolist():
            tick()
            other = moved(tree, node, *divmod(moves[node], tree.root + 1))
            if other and (found := best_attachment(other, gains, counts)) > score + _SMALLEST_GAIN:
                tree, score, failures = other, found, 0
    return tree, score


def moved(tree: MutationTree, node: int, how: int, place: int) -> MutationTree | None:
    """Return the tree after a move, or None if an earlier move has made it impossible."""
    if how == _REGRAFT:
        return None if tree.carries[place, node] else tree.regrafted(node, place)
    if how == _SWAP:
        return None if tree.parents[node] == tree.root else tree.swapped(node)
    return tree.reinserted(node, place, how)


def move_gains(
    tree: MutationTree, gains: Floats, counts: Floats, single: bool, tick: Tick = no_tick
) -> Floats:
    """Return what each move adds to `best_attachment`. Shape (mutations, kinds of move, nodes).

    The moves are those of `single` mutations, or else regrafts and swaps. A move shifts the scores
    of a subtree, so a cell's best node afterwards follows from its best inside and outside of it.
    """
    sums = tree.path_sums(gains)
    # With each cell's best at zero, single precision is enough.
    scores, own, weights = (a.astype(np.float32) for a in (sums - sums.max(axis=0), gains, counts))
    size, parents = tree.root, np.array(tree.parents)
    rises = np.full((size, 5, size + 1), -np.inf)
    step = min(size, max(1, _BLOCK // scores.size))
    # Fresh arrays of this size would cost more than the sums in them.
    space = np.empty((4 if single else 1) * step * scores.size, dtype=np.float32)
    if not single:
        inside, outside = np.empty((2, *scores.shape), dtype=np.float32)
        _fill_inside_and_outside(tree, scores, inside, outside)
        branches = inside[:-1] - scores[parents]
        rises[:, _SWAP, 0] = _swap_gains(tree, scores, inside, outside, own) @ weights
    for start in range(0, size, step):
        tick()
        nodes = slice(start, min(start + step, size))
        shape = (4 if single else 1, size + 1, nodes.stop - start, len(weights))
        work, carried = space[: math.prod(shape)].reshape(shape), tree.carries[:, nodes]
        if single:
            rises[nodes, :_REGRAFT] = _reinsertions(
                tree, scores, carried, own[nodes], work, weights
            )
        else:
            best = np.add(scores[:, None], branches[nodes], out=work[0])
            regrafts = _totals(best, outside[nodes], weights)
            rises[nodes, _REGRAFT] = np.where(carried, -np.inf, regrafts).T
    every = np.arange(size)
    rises[every, :_REGRAFT, every] = rises[:, ABOVE, size] = -np.inf
    rises[parents == size, _SWAP] = -np.inf
    return rises


def _totals(best: Any, other: Any, weights: Any) -> Any:
    """Sum each cell's better option. `best` is nodes × mutations × cells, and is overwritten."""
    np.maximum(best, other, out=best)
    return (best.reshape(-1, len(weights)) @ weights).reshape(best.shape[:2])


def _reinsertions(
    tree: MutationTree, scores: Any, carried: Any, gain: Any, work: Any, weights: Any
) -> Any:
    """Return the gains of some mutations as a LEAF, ABOVE and BELOW each node."""
    without, within, beyond, spare = work
    # Without its mutation a node is a copy of its parent, so the tree keeps its shape.
    without[:] = scores[:, None]
    places, own = np.nonzero(carried)
    without[places, own] -= gain[own]
    _fill_inside_and_outside(tree, without, within, beyond)
    best_without = within[-1].copy()
    within += gain
    np.maximum(within, beyond, out=within)
    leaves = np.add(without, gain, out=beyond)
    np.take(leaves, [*tree.parents, tree.root], axis=0, out=spare, mode="clip")
    options = {LEAF: (leaves, best_without), ABOVE: (spare, within), BELOW: (without, within)}
    return np.array([_totals(*options[how], weights) for how in range(3)]).transpose(2, 0, 1)


def _swap_gains(tree: MutationTree, scores: Any, inside: Any, outside: Any, gains: Any) -> Any:
    """Return each cell's gain. A swap changes the upper node, and its other children's subtrees."""
    upper = np.minimum(tree.parents, tree.root - 1)
    beside = scores[upper]
    for siblings in tree.children[:-1]:
        _raise_to_siblings(beside, inside, siblings)
    beside += gains - gains[upper]
    return np.maximum(np.maximum(beside, inside[:-1]), outside[upper])


def _fill_inside_and_outside(tree: MutationTree, scores: Any, inside: Any, outside: Any) -> None:
    """Find the best of the scores in each node's subtree, and the best of all the others."""
    inside[:], outside[tree.root] = scores, -np.inf
    within, beyond = list(inside), list(outside)
    for node in reversed(tree.order):
        np.maximum(within[tree.parents[node]], within[node], out=within[tree.parents[node]])
    for parent in (tree.root, *tree.order):
        if children := tree.children[parent]:
            np.maximum(beyond[parent], scores[parent], out=beyond[children[0]])
            for child in children[1:]:
                beyond[child][:] = beyond[children[0]]
            _raise_to_siblings(beyond, within, children)


def _raise_to_siblings(rows: Any, inside: Any, siblings: list[int]) -> None:
    """Raise each one's row to the best inside the subtrees of the others."""
    for order in (siblings, siblings[::-1]) if len(siblings) > 1 else ():
        best = inside[order[0]]
        for node in order[1:]:
            np.maximum(rows[node], best, out=rows[node])
            if node != order[-1]:
                best = np.maximum(best, inside[node])
