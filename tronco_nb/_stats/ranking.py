"""Events from early to late, ranked by who came first in each patient."""

from typing import NamedTuple

import numpy as np

from tronco_nb._stats.counts import BLOCK
from tronco_nb._stats.logistic import sigmoid
from tronco_nb._stats.precedence import Wins
from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

PRIOR_SD = 1.5
"""The spread of scores expected before any comparison. It keeps a one-sided pair finite."""

FREQUENCY_WEIGHT = 0.7
"""Where fractions are compared, an event starts at this times the log of its frequency."""
TRUSTED_PATIENTS = 100
"""An event in fewer patients than this is held close to that start."""
MOST_VOTES = 3
"""A hypermutated tumour counts for no more than this many comparisons of each event."""

_MAX_STEPS = 50


class Ranking(NamedTuple):
    """One value per event. An event that no patient orders has NaN, and group -1."""

    scores: Floats
    """Higher is earlier. A difference is the log odds that one event comes before the other."""
    low: Floats
    high: Floats
    """The ends of a 95% interval."""
    groups: Index
    """Events that no chain of comparisons joins differ here, and their scores do not compare."""


def bradley_terry(
    first: Counts | Floats, prior: Floats | None = None, spread: Floats | float = PRIOR_SD
) -> Floats:
    """Return each node's score, given how often each row came before each column.

    This is the model of Bradley and Terry (1952), with a normal prior about `prior` or 0 whose
    standard deviation is `spread`.
    """
    scores = np.zeros(len(first)) if prior is None else prior.copy()
    active = np.flatnonzero((first + first.T).any(axis=1))
    won, centre = first[np.ix_(active, active)], scores[active]
    current, precision = centre.copy(), np.broadcast_to(spread, len(first))[active] ** -2.0
    for _ in range(_MAX_STEPS):
        expected = (won + won.T) * sigmoid(current[:, None] - current)
        gradient = (won - expected).sum(axis=1) - (current - centre) * precision
        step = np.linalg.solve(_curvature(won, current, precision), gradient)
        longest = np.abs(step).max(initial=0)
        current += step / max(longest, 1)
        if longest < 1e-7:
            break
    scores[active] = current
    return scores


def _curvature(first: Counts | Floats, scores: Floats, precision: Floats) -> Floats:
    chance = sigmoid(scores[:, None] - scores)
    information = (first + first.T) * chance * (1 - chance)
    return np.asarray(np.diag(information.sum(axis=1) + precision) - information)


def rank_events(wins: Wins) -> Ranking:
    """Return the ranking in which each patient's order counts in full."""
    chances = np.column_stack([wins.ordered, np.zeros(len(wins.ordered))])
    return _rank(wins, chances, np.zeros(wins.nodes), np.full(wins.nodes, PRIOR_SD))


def rank_by_chances(
    wins: Wins, chances: Floats, patients: Counts, frequency_weight: float = FREQUENCY_WEIGHT
) -> Ranking:
    """Return the ranking in which an order that is likelier than not counts by its chance.

    `patients` counts those with each event. Where the fractions say little, commoner is earlier.
    """
    prior = frequency_weight * np.log(patients + 0.5)
    spread = PRIOR_SD * np.sqrt((patients + 0.5) / (patients + TRUSTED_PATIENTS))
    pairs = np.bincount(wins.patient, minlength=wins.patients)[wins.patient]
    rivals = (np.sqrt(1 + 8 * pairs) - 1) / 2  # of each event, in a patient with so many pairs
    votes = np.where(chances > 0.5, chances, 0) * np.minimum(MOST_VOTES / rivals, 1)[:, None]
    # A trace of either order keeps an event in the ranking if all its comparisons are ties.
    return _rank(wins, votes + 1e-9, prior, spread)


def _rank(wins: Wins, chances: Floats, prior: Floats, spread: Floats) -> Ranking:
    """Return the scores of the events with their intervals, about the mean of their group.

    One patient's comparisons are not independent, so each interval is the wider of the model's
    own and of a sandwich estimate that takes the patient as the unit.
    """
    size, a, b = wins.nodes, wins.earlier, wins.later
    cells = np.append(a * size + b, b * size + a)
    first = np.bincount(cells, chances.T.ravel(), size**2).reshape(size, size).astype(np.float64)
    scores = bradley_terry(first, prior, spread)
    groups = _groups(first + first.T > 0)
    together = groups[:, None] == groups
    centring = np.eye(size) - together / together.sum(axis=1)
    scores = centring @ scores
    inverse = centring @ np.linalg.inv(_curvature(first, scores, spread**-2.0))
    model = (inverse * centring).sum(axis=1)

    surprise = chances[:, 0] - chances.sum(axis=1) * sigmoid(scores[a] - scores[b])
    cells = np.append(wins.patient * size + a, wins.patient * size + b)
    gradients = np.bincount(cells, np.append(surprise, -surprise), wins.patients * size)
    gradients = gradients.reshape(wins.patients, size)
    sandwich = inverse**2 @ spread**-2.0
    for part in np.array_split(gradients, 1 + gradients.size // BLOCK):
        sandwich += ((part @ inverse.T) ** 2).sum(axis=0)

    scores[groups < 0] = np.nan
    reach = 1.96 * np.sqrt(np.maximum(model, sandwich))
    return Ranking(scores, scores - reach, scores + reach, groups)


def _groups(joined: Matrix) -> Index:
    """Return each node's connected component, with the largest as 0 and lone nodes as -1."""
    components = []
    left = joined.any(axis=1)
    while left.any():
        members = frontier = np.arange(len(joined)) == left.argmax()
        while frontier.any():
            frontier = joined[frontier].any(axis=0) & ~members
            members = members | frontier
        components.append(members)
        left &= ~members
    groups = np.full(len(joined), -1, dtype=np.intp)
    for number, members in enumerate(sorted(components, key=np.count_nonzero, reverse=True)):
        groups[members] = number
    return groups
