"""The search for the tree under which the cells, each at its best node, are most likely."""

from typing import Any

import numpy as np

from tronco_nb._stats.cells.mutation_tree import ABOVE, BELOW, LEAF, CellCalls, MutationTree
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.context import Tick, no_tick

_REGRAFT, _SWAP = 3, 4
_BLOCK = 500_000
"""Nodes × mutations × cells that are scored at once."""
_MOST_STARTS, _BUDGET = 12, 60_000_000
"""No more starts are made than these, nor than fit the budget of mutations² × cells for each."""
_FEW = 8
"""With so few mutations, guesses from the calls are all alike, and random trees are cheap."""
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
        if size <= _FEW and start:
            first = _at_random(size, rng)
        else:
            weights = rng.exponential(size=len(calls.counts)) if start else 1
            first = _by_correlation(calls, weights * calls.counts)
        tree, score = climb(first, gains, calls.counts, tick)
        if score > highest + _SMALLEST_GAIN:
            best, highest, reached = tree, score, 0
        reached += score > highest - _SMALLEST_GAIN
        if size > _FEW and reached >= 2 + size // 15:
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
    tree: MutationTree, gains: Floats, counts: Floats, tick: Tick = no_tick
) -> tuple[MutationTree, float]:
    """Return a tree that no single move improves, and its `best_attachment`.

    A round scores every move, and then makes each mutation's best one if it still helps.
    """
    score, before = best_attachment(tree, gains, counts), -np.inf
    while score > before:
        before, rises = score, move_gains(tree, gains, counts, tick).reshape(tree.root, -1)
        moves, best = rises.argmax(axis=1).tolist(), rises.max(axis=1)
        for node in np.argsort(-best)[: np.count_nonzero(best > _SMALLEST_GAIN)].tolist():
            tick()
            other = moved(tree, node, *divmod(moves[node], tree.root + 1))
            if other and (found := best_attachment(other, gains, counts)) > score + _SMALLEST_GAIN:
                tree, score = other, found
    return tree, score


def moved(tree: MutationTree, node: int, how: int, place: int) -> MutationTree | None:
    """Return the tree after a move, or None if an earlier move has made it impossible."""
    if how == _REGRAFT:
        return None if tree.carries[place, node] else tree.regrafted(node, place)
    if how == _SWAP:
        return None if tree.parents[node] == tree.root else tree.swapped(node)
    return tree.reinserted(node, place, how)


def move_gains(tree: MutationTree, gains: Floats, counts: Floats, tick: Tick = no_tick) -> Floats:
    """Return what each move adds to `best_attachment`. Shape (mutations, kinds of move, nodes).

    A move shifts the scores of one subtree, so a cell's best node afterwards follows from its best
    inside and outside of each subtree.
    """
    size, parents = tree.root, np.array([*tree.parents, tree.root])
    scores = tree.path_sums(gains)
    # With each cell's best at zero, single precision is enough.
    scores, own = (scores - scores.max(axis=0)).astype(np.float32), gains.astype(np.float32)
    weights = counts.astype(np.float32)
    rises = np.full((size, 5, size + 1), -np.inf)

    def total(*options: Any) -> Any:
        """Sum each cell's best option. They are nodes × mutations × cells; the first is spoiled."""
        for option in options[1:]:
            np.maximum(options[0], option, out=options[0])
        return (options[0].reshape(-1, len(weights)) @ weights).reshape(size + 1, -1).T

    inside, outside = _inside_and_outside(tree, scores)
    step = max(1, _BLOCK // scores.size)
    for start in range(0, size, step):
        tick()
        nodes = slice(start, min(start + step, size))
        carried, gain = tree.carries[:, nodes], own[nodes]
        branch = inside[nodes] - scores[parents[nodes]]
        regrafts = total(scores[:, None] + branch, outside[nodes])
        rises[nodes, _REGRAFT] = np.where(carried.T, -np.inf, regrafts)
        # Without its mutation a node is a copy of its parent, so the tree keeps its shape.
        without = scores[:, None] - carried[:, :, None].astype(np.float32) * gain
        within, beyond = _inside_and_outside(tree, without)
        leaves = without + gain
        best_without = within[size].copy()
        within += gain
        np.maximum(within, beyond, out=within)
        rises[nodes, ABOVE] = total(leaves[parents], within)
        rises[nodes, BELOW] = total(without, within)
        rises[nodes, LEAF] = total(leaves, best_without)
    nodes_ = np.arange(size)
    rises[nodes_, :, nodes_] = rises[:, ABOVE, size] = -np.inf
    # A swap changes the upper node, and the subtrees of the lower one's siblings.
    upper, beside = parents[:-1], scores[parents[:-1]]
    for siblings in tree.children[:-1]:
        for node in siblings if len(siblings) > 1 else ():
            others = inside[[each for each in siblings if each != node]].max(axis=0)
            np.maximum(beside[node], others, out=beside[node])
    beside += own - own[np.minimum(upper, size - 1)]
    swaps = np.maximum(np.maximum(beside, inside[:-1]), outside[upper]) @ weights
    rises[:, _SWAP, 0] = np.where(upper < size, swaps, -np.inf)
    return rises


def _inside_and_outside(tree: MutationTree, scores: Any) -> tuple[Any, Any]:
    """Return the best of the scores in each node's subtree, and the best of all the others."""
    rows, (starts, ends) = list(scores), tree.spans
    before, after = np.empty((2, len(rows) + 1, *scores.shape[1:]), dtype=scores.dtype)
    before[0] = after[-1] = -np.inf
    order = [tree.root, *tree.order]
    for place, node in enumerate(order):
        np.maximum(before[place], rows[node], out=before[place + 1])
        np.maximum(after[-1 - place], rows[order[-1 - place]], out=after[-2 - place])
    outside = before[starts]
    return tree.over_subtrees(np.maximum, scores), np.maximum(outside, after[ends], out=outside)
