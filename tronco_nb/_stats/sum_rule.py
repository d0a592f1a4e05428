"""The trees that clones' cancer-cell fractions allow, and the orders that all of them share.

By the sum rule, a clone's children together are in no more of a region's cells than it is. A tree's
*misfit* adds up the squares of its breaches of that rule, in standard deviations. There can be too
many trees to list, so for each order in the best one we search for a tree that does without it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tronco_nb._stats.fraction_clusters import relative_variance
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.context import Tick, no_tick

ROOT = -1
"""The parent of a clone that lies directly below the trunk, which is in every cell."""
MARGIN = 5.0
"""A tree fits if its misfit is within this of the best tree's."""
MAX_STEPS = 400
"""Of one search. An order that is not proved by then is not claimed."""

_BIAS = 0.02
"""The error in a clone's fraction that more mutations do not average away."""
_CONFLICT = 16.0
"""The misfit that a clone may add, besides 1 for each region, and still be in the tree."""

Ban = Callable[[Matrix], Matrix]
"""From the ancestry so far, to the parents (columns) that each clone (rows) may not take."""


class _Found(NamedTuple):
    misfit: float
    ancestry: Matrix
    """Whether each row is its column, or an ancestor of it. The root comes last."""


def breach_variances(fractions: Floats, sizes: Index, noise: float) -> Floats:
    """Return the variance of a clone's fraction less its children's, with the root's row last.

    `fractions` is clones × regions, each the middle of so many mutations as `sizes` says.
    """
    levels = relative_variance(np.vstack([fractions, np.ones(fractions.shape[1])]))
    shares = np.append(1 / sizes, 0) + np.mean(1 / sizes)
    return np.asarray(noise**2 * levels * shares[:, None] + _BIAS**2)


class _Search:
    """Branch and bound over each clone's parent, taking the clone with the fewest choices first."""

    def __init__(self, fractions: Floats, variances: Floats, tick: Tick) -> None:
        self._fractions, self._weights, self._tick = fractions, 1 / variances, tick
        self._excess = -np.vstack([fractions, np.ones(fractions.shape[1])])
        self.gave_up = False

    def find(self, limit: float, ban: Ban | None = None, *, best: bool = False) -> _Found | None:
        """Return a tree with a misfit of at most `limit`: the first that is met, or the best."""
        found: _Found | None = None
        steps = 0

        def extend(waiting: Index, excess: Floats, ancestry: Matrix, misfit: float) -> bool:
            """Try every way to finish a tree, and return whether the search is over."""
            nonlocal found, limit, steps
            if not len(waiting):
                found, limit = _Found(misfit, ancestry), misfit - 1e-6
                return not best
            steps += 1
            if steps > MAX_STEPS:
                return True
            after = np.maximum(excess + self._fractions[waiting, None], 0) ** 2
            costs = ((after - np.maximum(excess, 0) ** 2) * self._weights).sum(axis=2)
            costs[(ancestry if ban is None else ancestry | ban(ancestry))[waiting]] = np.inf
            # A place only gets dearer as it fills, so each clone will cost at least its cheapest.
            least = costs.min(axis=1)
            bound = misfit + least.sum()
            if bound > limit:
                return False
            extra = costs - least[:, None]
            row = (extra <= limit - bound).sum(axis=1).argmin()
            clone, rest = waiting[row], np.delete(waiting, row)
            for parent in np.argsort(extra[row], kind="stable"):
                if bound + extra[row, parent] > limit:
                    break
                filled = excess.copy()
                filled[parent] += self._fractions[clone]
                joined = ancestry | ancestry[:, parent, None] & ancestry[clone]
                if extend(rest, filled, joined, misfit + costs[row, parent]):
                    return True
            return False

        self._tick()
        largest_first = np.argsort(-self._fractions.sum(axis=1), kind="stable")
        extend(largest_first, self._excess, np.eye(len(self._excess), dtype=bool), 0.0)
        self.gave_up = steps > MAX_STEPS
        return found

    def best(self) -> _Found:
        found = self.find(np.finfo(float).max, best=True)
        assert found is not None  # with no limit, the first descent ends in a tree
        return found


def fitting_clones(
    fractions: Floats, variances: Floats, sizes: Index, tick: Tick = no_tick
) -> Matrix:
    """Return the clones that one tree can hold. Of rivals, that with more mutations stays."""
    allowed = _CONFLICT + fractions.shape[1]
    if _Search(fractions, variances, tick).best().misfit <= allowed:
        return np.ones(len(sizes), dtype=bool)
    kept, misfit = np.zeros(len(sizes), dtype=bool), 0.0
    for clone in np.lexsort((-fractions.sum(axis=1), -sizes)):
        kept[clone] = True
        search = _Search(fractions[kept], variances[np.append(kept, True)], tick)
        found = search.find(misfit + allowed, best=True)
        if found is None:
            kept[clone] = False
        else:
            misfit = found.misfit
    return kept


def rival_clones(fractions: Floats, variances: Floats) -> Matrix:
    """Return the pairs of clones that can lie neither one below the other nor side by side."""
    allowed = _CONFLICT + fractions.shape[1]
    below = (np.maximum(fractions[:, None] - fractions, 0) ** 2 / variances[:-1]).sum(axis=2)
    beside = (np.maximum(fractions[:, None] + fractions - 1, 0) ** 2 / variances[-1]).sum(axis=2)
    return np.asarray(np.minimum(np.minimum(below, below.T), beside) > allowed)


def shared_parents(fractions: Floats, variances: Floats, tick: Tick = no_tick) -> Index:
    """Return each clone's nearest ancestor among those that it has in every tree that fits."""
    search, size = _Search(fractions, variances, tick), len(fractions)
    best = search.best()
    itself = np.eye(size + 1, dtype=bool)
    shared = best.ancestry & ~itself
    proved, depths = np.zeros_like(shared), shared.sum(axis=0)
    proved[size, :size] = True
    # Parents and near ancestors go first, so that the distant orders follow without a search.
    for clone in np.argsort(depths[:size], kind="stable"):
        for above in np.argsort(-depths, kind="stable"):
            if shared[above, clone] and not proved[above, clone]:
                other = search.find(best.misfit + MARGIN, _not_below(above, clone))
                if other is not None:
                    shared &= other.ancestry
                elif not search.gave_up:
                    proved[:, clone] |= proved[:, above] | itself[above]
    parents = np.where(proved, proved.sum(axis=0)[:, None], -1).argmax(axis=0)[:size]
    return np.where(parents == size, ROOT, parents)


def movable_clones(
    fractions: Floats, variances: Floats, parents: Index, tick: Tick = no_tick
) -> Matrix:
    """Return the clones that have another parent than these in some tree that may fit."""
    search = _Search(fractions, variances, tick)
    limit = search.best().misfit + MARGIN
    movable = [
        search.find(limit, _not_child(parent, clone)) is not None or search.gave_up
        for clone, parent in enumerate(parents)
    ]
    return np.array(movable, dtype=bool)


def _not_below(above: int, clone: int) -> Ban:
    return lambda ancestry: ancestry[:, clone, None] & ancestry[above]


def _not_child(above: int, clone: int) -> Ban:
    def ban(ancestry: Matrix) -> Matrix:
        banned = np.zeros_like(ancestry)
        banned[clone, above] = True
        return banned

    return ban
