"""The penalised fit of a network, and the choice of its penalty by cross-validation.

The fit maximises the mean log-likelihood less `penalty` times

    sum over i < j of sqrt(theta_ij² + theta_ji² - theta_ij theta_ji) + sum over j of |theta_nj|.

This has local maxima, so the start can decide between networks that fit almost equally well.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tronco_nb._stats.counts import name_free_order
from tronco_nb._stats.hazards.coordinates import Coordinates
from tronco_nb._stats.hazards.descent import Pairs, minimize
from tronco_nb._stats.hazards.lattice import Floats, Indices, Lattice
from tronco_nb._stats.hazards.likelihood import Likelihood

TOLERANCE = 1e-5
"""A fit ends when a few steps together add less than this to its objective."""
FOLD_TOLERANCE = 1e-4
STRENGTHS = (32.0, 16.0, 8.0, 4.0, 2.0, 1.0, 0.5)
"""The penalties that cross-validation tries, times the number of samples."""
FOLDS = 5
FOLDS_OF_LARGE_COHORTS = 3
LARGE_COHORT = 5000


@dataclass(frozen=True)
class NetworkFit:
    """A fitted network."""

    theta: Floats
    objective: float
    """The mean log-likelihood less the penalty."""
    converged: bool
    """False if the search ran out of steps."""


@dataclass(frozen=True)
class PenaltyChoice:
    """The best penalty, with the mean held-out log-likelihood of each one that was tried."""

    penalty: float
    scores: dict[float, float]


def fit_network(
    likelihood: Likelihood,
    penalty: float,
    *,
    observation: bool = True,
    weights: Floats | None = None,
    start: Floats | None = None,
    tolerance: float = TOLERANCE,
) -> NetworkFit:
    """Return the network that fits the rows of a lattice best, for a positive `penalty`.

    `weights` says how many times each row counts: 0 or 1 in a fold, any whole number in a bootstrap
    replicate. The search begins at the network `start`, by default at independent events.

    An event that no sample has, or that all have, has no finite best base rate. It gets that of
    half a sample more with the event and half a sample more without it.
    """
    counts = likelihood.lattice.counts(weights)
    total = float(counts.sum())
    carriers = likelihood.event_counts(counts)
    constant = np.minimum(carriers, total - carriers) <= 1e-9 * total
    base_rates = np.log((carriers + 0.5) / (total - carriers + 0.5))
    theta = np.zeros((len(carriers) + 1, len(carriers)))
    np.fill_diagonal(theta, base_rates)
    if start is not None:
        theta[:-1][~constant] = start[:-1][~constant]
        if observation:
            theta[-1] = start[-1]
    first_arrivals = likelihood.expected_arrivals(theta, counts)
    coordinates = Coordinates(first_arrivals, constant, observation)
    first_point = coordinates.point(theta)

    def loss(point: Pairs) -> tuple[float, Pairs]:
        value, gradient = likelihood.value_and_gradient(coordinates.theta(point), counts)
        if not np.isfinite(value + gradient.sum()):
            return np.inf, np.zeros_like(point)
        return -value / total, coordinates.gradient(gradient / -total)

    def curvatures(point: Pairs) -> Pairs:
        arrivals = first_arrivals
        if point is not first_point:
            arrivals = likelihood.expected_arrivals(coordinates.theta(point), counts)
        return coordinates.curvatures(arrivals) / total

    penalties = np.where(coordinates.penalised, penalty, 0.0)
    point, value, converged = minimize(loss, curvatures, first_point, penalties, tolerance)
    return NetworkFit(coordinates.theta(point), -value, converged)


def choose_penalty(
    likelihood: Likelihood,
    rng: np.random.Generator,
    *,
    observation: bool = True,
    advance: Callable[[int, int], object] | None = None,
) -> PenaltyChoice:
    """Return the penalty whose networks predict held-out rows best.

    The penalty is halved until prediction worsens. Each fold starts from its own last network,
    never from one that has seen its held-out rows. `advance(done, total)` is called after each
    fit, and reaches `total` only if every penalty is tried.
    """
    n_rows = len(likelihood.lattice.state_of_row)
    if n_rows < 2:
        return PenaltyChoice(STRENGTHS[0], {})
    n_folds = FOLDS_OF_LARGE_COHORTS if n_rows >= LARGE_COHORT else min(FOLDS, n_rows)
    fold_of_row = _deal_folds(likelihood.lattice, n_folds, rng)
    networks: list[Floats | None] = [None] * n_folds
    scores: dict[float, float] = {}
    best = STRENGTHS[0] / n_rows
    for index, strength in enumerate(STRENGTHS):
        penalty = strength / n_rows
        held_out = np.empty(n_rows)
        for fold in range(n_folds):
            is_held = fold_of_row == fold
            theta = fit_network(
                likelihood,
                penalty,
                observation=observation,
                weights=(~is_held).astype(np.float64),
                start=networks[fold],
                tolerance=FOLD_TOLERANCE,
            ).theta
            networks[fold] = theta
            held_out[is_held] = likelihood.log_probabilities(theta)[is_held]
            if advance is not None:
                advance(index * n_folds + fold + 1, len(STRENGTHS) * n_folds)
        scores[penalty] = float(np.sort(held_out).mean())  # Sorted, to round alike in any order.
        gain = scores[penalty] - scores[best]
        if gain > FOLD_TOLERANCE:
            best = penalty
        elif gain < -10 * FOLD_TOLERANCE:
            break
    return PenaltyChoice(best, scores)


def _deal_folds(lattice: Lattice, n_folds: int, rng: np.random.Generator) -> Indices:
    """Return each row's fold. The folds are the same in any order of the rows and events."""
    genotypes = lattice.genotypes()[lattice.state_of_row]
    by_genotype = np.lexsort(genotypes[:, name_free_order(genotypes)].T)
    fold_of_row = np.empty(len(by_genotype), dtype=np.intp)
    fold_of_row[by_genotype] = rng.permutation(len(by_genotype)) % n_folds
    return fold_of_row
