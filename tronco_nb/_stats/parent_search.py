"""The search for one node's best parents among its candidates."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from tronco_nb._stats.local_scores import LocalScores
from tronco_nb._stats.subsets import MAX_CELLS, Subsets

SEARCHES = {
    "auto": "Exact, unless too slow",
    "exact": "Exact",
    "hill_climb": "Hill climbing",
    "tabu": "Hill climbing past peaks (tabu)",
}

# Work per node, in table cells times machine words: fixed, so that results do not depend on the
# machine. The first is some milliseconds and the second some seconds.
AUTO_BUDGET = 3_000_000
EXACT_BUDGET = 1_000_000_000
RESTARTS = 10
TABU_STEPS = 10

TOLERANCE = 1e-7
"""Scores this close are tied: they differ only by the order of a sum."""

Parents = tuple[int, ...]


class Choice(NamedTuple):
    score: float
    parents: Parents

    def beats(self, other: "Choice") -> bool:
        """Compare by score. Ties go to fewer parents, then to the earlier labels."""
        if abs(self.score - other.score) > TOLERANCE:
            return self.score > other.score
        return (len(self.parents), self.parents) < (len(other.parents), other.parents)


def best_parents(
    local_scores: LocalScores, child: int, candidates: Sequence[int], search: str
) -> tuple[Parents, bool]:
    """Return the chosen parents, and whether they are proven the best. Candidates come sorted."""
    node = _Node(local_scores, child, candidates)
    if search == "hill_climb":
        return node.climb_with_restarts().parents, not candidates
    if search == "tabu":
        return node.tabu().parents, not candidates
    best, proven = node.enumerate(EXACT_BUDGET if search == "exact" else AUTO_BUDGET)
    if not proven and search == "auto":
        # Going on from where plain hill climbing stops means that we never do worse than it.
        for start in dict.fromkeys([best, node.climb(node.orphan)]):
            top = node.climb(start, swaps=True)
            best = top if top.beats(best) else best
    return best.parents, proven


class _Node:
    def __init__(self, local_scores: LocalScores, child: int, candidates: Sequence[int]) -> None:
        self.local_scores, self.child, self.candidates = local_scores, child, candidates
        self.orphan = Choice(-local_scores.entropies[child] - local_scores.cost(0), ())

    def best_of(self, sets: Iterator[Parents], size: int, count: int) -> Choice:
        """Return the best of `count` sets of one size, given in order of label."""
        flat = np.fromiter(chain.from_iterable(sets), dtype=np.intp, count=count * size)
        rows = flat.reshape(count, size)
        scores = self.local_scores.scores(self.child, rows)
        first = int(np.argmax(scores >= scores.max() - TOLERANCE))
        return Choice(float(scores[first]), tuple(rows[first].tolist()))

    def enumerate(self, budget: int) -> tuple[Choice, bool]:
        """Try all sets, size by size, until no larger one can win or the budget is spent."""
        local_scores, best, ceiling = self.local_scores, self.orphan, 0.0
        pool, subsets = list(self.candidates), None
        for size in range(1, len(pool) + 1):
            # A parent can add no more likelihood than its own entropy. Once that is less than
            # the penalty it brings, every set is better off without it.
            price, before = local_scores.cost(size - 1), len(pool)
            pool = [node for node in pool if local_scores.entropies[node] > price]
            if len(pool) < size:
                break
            if size == 3 and -local_scores.cost(size) > best.score:
                ceiling = local_scores.ceiling(self.child, pool)
            if ceiling - local_scores.cost(size) <= best.score + TOLERANCE:
                break
            count = math.comb(len(pool), size)
            budget -= count * (local_scores.words + 4) << size
            if budget < 0:
                return best, False
            if size == 1:
                singles = local_scores.singles[self.child].take(pool).tolist()
                good = max(singles) - TOLERANCE
                top = next(Choice(s, (n,)) for s, n in zip(singles, pool, strict=True) if s >= good)
            elif count * max(1 << size, local_scores.words // 4) > MAX_CELLS:
                top, subsets = self.best_of(combinations(pool, size), size, count), None
            else:
                if subsets is None or len(pool) < before:
                    subsets = Subsets(local_scores, self.child, pool)
                scores, members = subsets.of_size(size)
                tied = (scores >= scores.max() - TOLERANCE).nonzero()[0].tolist()
                places, first = min((members[:, each].tolist(), each) for each in tied)
                top = Choice(float(scores[first]), tuple(pool[place] for place in places))
            best = top if top.beats(best) else best
        return best, True

    def best_move(
        self, parents: Parents, to_beat: float, *, swaps: bool, barred: Sequence[Parents] = ()
    ) -> Choice | None:
        """Return the best set one move away. Sets too large to reach `to_beat` are not tried."""
        local_scores, best = self.local_scores, None
        smaller = [parents[:i] + parents[i + 1 :] for i in range(len(parents))]
        moves = [Choice(local_scores.score(self.child, s), s) for s in smaller if s not in barred]
        bases = smaller[:] if swaps else []
        if -local_scores.cost(len(parents) + 1) > to_beat:
            bases.append(parents)
        free = [node for node in self.candidates if node not in parents]
        for base in bases:
            banned = {n for s in barred if len(s) == len(base) + 1 and {*base} < {*s} for n in s}
            others = [node for node in free if node not in banned] if banned else free
            if others:
                scores = local_scores.additions(self.child, base, np.array(others))
                first = int(np.argmax(scores >= scores.max() - TOLERANCE))
                moves.append(Choice(float(scores[first]), tuple(sorted((*base, others[first])))))
        for move in moves:
            best = move if best is None or move.beats(best) else best
        return best

    def climb(self, current: Choice, *, swaps: bool = False) -> Choice:
        while True:
            move = self.best_move(current.parents, current.score, swaps=swaps)
            if move is None or move.score <= current.score + TOLERANCE:
                return current
            current = move

    def climb_with_restarts(self) -> Choice:
        """Climb from no parents, then again from each of the best single parents."""
        best = self.climb(self.orphan)
        scores = self.local_scores.singles[self.child, list(self.candidates)]
        for row in np.argsort(-scores.round(6), kind="stable")[1 : 1 + RESTARTS].tolist():
            top = self.climb(Choice(float(scores[row]), (self.candidates[row],)))
            best = top if top.beats(best) else best
        return best

    def tabu(self) -> Choice:
        """Climb, then go on downhill for some steps without returning to a recent set."""
        best = current = self.climb(self.orphan)
        recent: deque[Parents] = deque(maxlen=TABU_STEPS)
        stale = 0
        while stale < TABU_STEPS:
            recent.append(current.parents)
            move = self.best_move(current.parents, best.score, swaps=False, barred=recent)
            if move is None:
                break
            current = move
            stale = 0 if move.score > best.score + TOLERANCE else stale + 1
            best = move if move.beats(best) else best
        return best
