"""Whether events are commoner in some groups of samples, beyond chance, load and covariates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tronco_nb._stats.counts import log_factorials
from tronco_nb._stats.covariates import Covariates, build_design, log_rates, pooled_levels
from tronco_nb._stats.links import FALSE_DISCOVERY_RATE
from tronco_nb._stats.logistic import RIDGE, sigmoid
from tronco_nb._stats.significance import q_values
from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

PIECES = 4
"""The straight pieces of the curve from the log mutation rate to an event's log odds."""
MAX_SLOPE = 3.0
"""No piece is steeper than this. None falls either, since a higher rate makes no event rarer."""
BEND = 0.5
"""The standard deviation of a normal prior on the change of slope from one piece to the next."""

_MAX_STEPS = 50
_TOLERANCE = 1e-7


class GroupTests(NamedTuple):
    """Each field has an entry per event."""

    standing_out: Index
    """The group that differs most clearly from all the others. Of two, it is the first."""
    q_chance: Floats
    q_adjusted: Floats
    """Beyond both chance and the covariates. Events that fail the first are tested no further."""
    weakened: Matrix
    """Whether the covariates raised the p-value at least twofold.

    Without that, an event can still lose its significance because other events lost theirs.
    """


class OwnLoad(NamedTuple):
    """How one load bears on each event."""

    applies: Matrix
    """Whether the event is adjusted for it. Shape (events,)."""
    inside: NDArray[np.int16] | None = None
    """What the event's own genes add to it, if they were counted. Shape (samples, events)."""


def group_counts(matrix: Matrix, groups: Index) -> Counts:
    """Return the true cells of each column in each group. Shape (columns, groups)."""
    return np.column_stack([matrix[groups == g].sum(axis=0) for g in range(groups.max() + 1)])


def assess_groups(
    matrix: Matrix,
    measured: Matrix,
    groups: Index,
    covariates: Covariates,
    own_loads: Mapping[str, OwnLoad],
) -> GroupTests:
    """Test each column, in the samples measured for it, in each group against all the others.

    `groups` numbers the samples' groups from 0. `own_loads` has an entry for each load of the
    covariates. A column that does not vary gets q-values of 1, and is not corrected for.
    """
    altered, sizes = group_counts(matrix & measured, groups), group_counts(measured, groups)
    carriers, samples = altered.sum(axis=1, keepdims=True), sizes.sum(axis=1, keepdims=True)
    present = np.count_nonzero(sizes, axis=1, keepdims=True)
    contrasts = np.where(present > 2, present, 1)
    p_chance = fisher_p(altered, sizes, carriers, samples) * contrasts
    p_chance[(sizes == 0) | ((present == 2) & (np.cumsum(sizes > 0, axis=1) > 1))] = np.inf
    varies = ((carriers > 0) & (carriers < samples))[:, 0]

    def rates(p_values: Floats) -> Floats:
        least = np.where(varies, np.minimum(p_values.min(axis=1), 1), np.nan)
        return np.asarray(np.nan_to_num(q_values(least), nan=1))

    q_chance, p_adjusted = rates(p_chance), p_chance.copy()
    regression = _Regression(covariates, groups)
    for event in np.flatnonzero(q_chance <= FALSE_DISCOVERY_RATE):
        own = {
            name: 0 if load.inside is None else load.inside[:, event]
            for name, load in own_loads.items()
            if load.applies[event]
        }
        tested = np.flatnonzero(p_chance[event] < 1)
        signs = np.sign(altered[event] * samples[event] - carriers[event] * sizes[event])[tested]
        beyond = regression.p_values(matrix[:, event], measured[:, event], own, tested, signs)
        p_adjusted[event, tested] = np.maximum(p_chance[event, tested], beyond * contrasts[event])
    q_adjusted = rates(p_adjusted)
    deciding = np.where(q_adjusted[:, None] <= FALSE_DISCOVERY_RATE, p_adjusted, p_chance)
    # Where p-values are too small to tell apart, the group furthest from the rest stands out.
    excess = (altered * samples - carriers * sizes) ** 2.0 / np.maximum(
        sizes * (samples - sizes), 1
    )
    weakened = p_adjusted.min(axis=1) > 2 * p_chance.min(axis=1)
    return GroupTests(np.lexsort([-excess, deciding])[:, 0], q_chance, q_adjusted, weakened)


def fisher_p(altered: Counts, size: Counts, carriers: Counts, samples: Counts) -> Floats:
    """Return two-sided exact p-values, for `altered` of `size` within `carriers` of `samples`."""
    tables = np.stack(np.broadcast_arrays(altered, size, carriers, samples), axis=-1)
    distinct, table_of = np.unique(tables.reshape(-1, 4), axis=0, return_inverse=True)
    log, p_values = log_factorials(int(samples.max(initial=0))), []
    for seen, own, total, everyone in distinct.tolist():
        least = max(own + total - everyone, 0)
        k = np.arange(least, min(own, total) + 1)
        logs = -(log[k] + log[own - k] + log[total - k] + log[everyone - own - total + k])
        shares = np.exp(logs - logs.max())
        p_values.append(shares[logs <= logs[seen - least] + 1e-7].sum() / shares.sum())
    return np.array(p_values)[table_of].reshape(tables.shape[:-1])


class _Rate(NamedTuple):
    """A load as each sample's likely rate of alteration."""

    log: Floats
    """NaN where the load is unknown."""
    step: Floats
    """What one altered gene adds to that."""
    knots: Floats


def _rate(load: Floats, groups: Index, categories: Sequence[Index]) -> _Rate:
    """Return the rate to expect from a sample's load and its group.

    A count on few genes is noisy, so of two samples with one count, that from the group with the
    higher load probably has the higher rate. Adjusting for the bare count would leave that over.
    """
    known = np.isfinite(load)
    counts, groups = load[known].astype(np.float64), groups[known]
    groupings = [*(levels[known] for levels in categories), groups]
    expected, of_group = np.full(len(counts), counts.mean()), np.ones(len(counts))
    for _ in range(10 if categories else 1):  # a larger panel finds more genes at the same rate
        for levels in groupings:
            ratios = (np.bincount(levels, counts) + 1) / (np.bincount(levels, expected) + 1)
            expected *= ratios[levels]
        of_group *= ratios[groups]
    here, further = np.zeros((2, len(counts)))
    for group in np.unique(groups):
        rows = groups == group
        here[rows], further[rows] = log_rates(counts[rows], expected[rows])
    log, step = np.full((2, len(load)), np.nan)
    log[known], step[known] = here + np.log(of_group), further - here
    lowest, highest = np.quantile(log[known], [0.01, 0.99])
    knots = np.linspace(lowest, highest, PIECES + 1)
    return _Rate(log, step, knots[1:-1])


def _pieces(values: Floats, knots: Floats) -> Floats:
    """Return the terms whose coefficients are a broken line's slopes, with 0 for a NaN."""
    terms = np.clip(values[:, None], [-np.inf, *knots], [*knots, np.inf])
    return np.asarray(np.nan_to_num(terms - [knots[0], *knots]))


class _Regression:
    """Logistic regressions of one event on the covariates, without a group and with it."""

    def __init__(self, covariates: Covariates, groups: Index) -> None:
        self._groups, self._unseen = groups, covariates.unseen
        self._terms = build_design(replace(covariates, loads={}), len(groups)).columns
        categories = [pooled_levels(codes) for codes in covariates.categories.values()]
        self._rates = {
            name: _rate(np.asarray(load, dtype=np.float64), groups, categories)
            for name, load in covariates.loads.items()
            if name not in covariates.constant()
        }

    def p_values(
        self,
        altered: Matrix,
        measured: Matrix,
        own_loads: Mapping[str, NDArray[np.int16] | int],
        tested: Index,
        signs: Counts,
    ) -> Floats:
        """Return each tested group's likelihood-ratio p-value, or 1 if its effect changes sign.

        With nothing to allow for, they are 0.
        """
        rates = {name: rate for name, rate in self._rates.items() if name in own_loads}
        if not rates and self._terms.shape[1] == 1:
            return np.zeros(len(tested))
        if rates and self._unseen is not None:
            measured = measured & ~self._unseen
        curves = [_pieces(r.log - own_loads[name] * r.step, r.knots) for name, r in rates.items()]
        unknown = [np.isnan(rate.log) for rate in rates.values() if np.isnan(rate.log).any()]
        terms = np.column_stack([*curves, self._terms, *unknown])[measured]
        slopes, size = PIECES * len(curves), terms.shape[1]
        penalty = RIDGE * np.eye(size + 1)
        penalty[slopes, slopes] = 1e-4  # the intercept
        bends = np.kron(np.eye(len(curves)), np.diff(np.eye(PIECES), axis=0)) / BEND
        penalty[:slopes, :slopes] += bends.T @ bends
        outcome = altered[measured].astype(np.float64)
        start, without = _fit(terms, outcome, penalty[:-1, :-1], slopes, np.zeros(size))
        p_values = []
        for group, sign in zip(tested, signs, strict=True):
            wider = np.column_stack([terms, self._groups[measured] == group])
            coefficients, best = _fit(wider, outcome, penalty, slopes, np.append(start, 0))
            gain = max(best - without, 0) if coefficients[-1] * sign > 0 else 0
            p_values.append(math.erfc(math.sqrt(gain)))
        return np.array(p_values)


def _fit(
    terms: Floats, outcome: Floats, penalty: Floats, slopes: int, start: Floats
) -> tuple[Floats, float]:
    """Return the coefficients and the penalised log-likelihood, by projected Newton steps.

    The first `slopes` coefficients stay between 0 and `MAX_SLOPE`.
    """
    is_slope = np.arange(len(start)) < slopes
    low, high = np.where(is_slope, 0, -np.inf), np.where(is_slope, MAX_SLOPE, np.inf)

    def height(coefficients: Floats) -> float:
        odds = terms @ coefficients
        likelihood = outcome @ odds - np.logaddexp(0, odds).sum()
        return float(likelihood - coefficients @ penalty @ coefficients / 2)

    best, value = start, height(start)
    for _ in range(_MAX_STEPS):
        fitted = sigmoid(terms @ best)
        gradient = (outcome - fitted) @ terms - penalty @ best
        curvature = (terms.T * (fitted * (1 - fitted))) @ terms + penalty
        at_low, at_high = best <= low + 1e-9, best >= high - 1e-9
        free = ~((at_low & (gradient < 0)) | (at_high & (gradient > 0)))
        while True:
            step = np.zeros(len(best))
            step[free] = np.linalg.solve(curvature[free][:, free], gradient[free])
            blocked = (at_low & (step < 0)) | (at_high & (step > 0))
            if not blocked.any():
                break
            free &= ~blocked
        if gradient @ step < _TOLERANCE:
            break
        moving = step != 0
        room = (np.where(step > 0, high, low) - best)[moving] / step[moving]
        step *= min(1, room.min())
        while (tried := height(best + step)) < value - _TOLERANCE:
            step /= 2
        best, value = best + step, tried
    return best, value
