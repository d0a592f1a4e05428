"""Whether two nodes go together beyond chance, and beyond load and other covariates."""

import math
from typing import NamedTuple

import numpy as np

from tronco_nb._stats.counts import BLOCK, PairCounts, log_overlap_p, pair_counts
from tronco_nb._stats.covariates import Covariates, Design, build_design
from tronco_nb._stats.logistic import fit_logistic, sigmoid
from tronco_nb._stats.significance import q_values
from tronco_nb._stats.strata import common_odds_ratio, strata
from tronco_nb._utils.arrays import Floats, Index, Matrix

FALSE_DISCOVERY_RATE = 0.1

LEAST_WEIGHT = 0.25
"""The weight of the rarest pair in the correction for testing all pairs. The mean is 1."""

MAX_SENSITIVITY = 2.0
"""The odds of an event are taken to grow at most as this power of the mutation rate."""

LOAD_CHI_SQUARES = (1.5, 4.0)
"""A trend with load is taken for chance below the first, and believed in full above the second."""

HIDDEN_LOAD_ERROR = 0.25
"""The relative error allowed in the estimate of the overlap that unseen load causes."""


class Links(NamedTuple):
    """The verdicts on the pairs that were asked for, in their order."""

    q_chance: Floats
    q_adjusted: Floats
    """Beyond both chance and the covariates, so never below `q_chance`."""
    verdicts: tuple[str, ...]
    """Each is "supported", "confounded" or "chance"."""


class PairTests(NamedTuple):
    """Two-sided p-values and odds ratios, each NaN for a pair that cannot be tested."""

    p_chance: Floats
    p_adjusted: Floats
    crude_odds_ratio: Floats
    odds_ratio: Floats
    """Among samples with like covariates. It gives the direction of the adjusted test."""


def assess_links(
    matrix: Matrix,
    candidates: Matrix,
    sources: Index,
    targets: Index,
    *,
    signs: Index | None = None,
    covariates: Covariates | None = None,
) -> Links:
    """Test the links from `sources` to `targets`, corrected for every pair that was a candidate.

    Parameters
    ----------
    matrix
        Samples by nodes.
    candidates
        Nodes by nodes: the pairs that the method could have joined, in either direction. A pair
        counts once, and not at all if one of its nodes is constant.
    sources, targets
        The pairs to report.
    signs
        For a method that also finds inhibition, 1 or -1 for each reported pair. Every candidate
        then counts once for each sign. Without them, only co-occurrence is tested.
    covariates
        What to allow for.
    """
    samples, size = matrix.shape
    covariates = covariates or Covariates()
    design = build_design(covariates, samples)
    carriers = np.count_nonzero(matrix, axis=0)
    varies = (carriers > 0) & (carriers < samples)
    family = candidates & np.outer(varies, varies)
    family[sources, targets] = True
    firsts, seconds = np.nonzero(np.triu(family | family.T))
    distinct = firsts != seconds
    firsts, seconds = firsts[distinct], seconds[distinct]
    position = np.zeros((size, size), dtype=np.intp)
    position[firsts, seconds] = position[seconds, firsts] = np.arange(len(firsts))
    reported = position[sources, targets]

    directions = [1]
    if signs is not None:
        directions.append(-1)
        reported = reported + np.where(signs < 0, len(firsts), 0)
    counts = pair_counts(matrix, firsts, seconds)
    p_adjusted = p_chance = np.concatenate([_chance_p(counts, sign) for sign in directions])
    if len(sources) and design.columns.shape[1] > 1:
        matrix, measured = _with_known_load(matrix, None, covariates)
        moments = _residual_moments(matrix, design, measured)[:, firsts, seconds]
        beyond = np.concatenate([_adjusted_p(moments, sign) for sign in directions])
        p_adjusted = np.maximum(p_chance, beyond)

    q_chance, q_adjusted = q_values(p_chance)[reported], q_values(p_adjusted)[reported]
    verdicts = np.select(
        [q_adjusted <= FALSE_DISCOVERY_RATE, q_chance <= FALSE_DISCOVERY_RATE],
        ["supported", "confounded"],
        "chance",
    )
    return Links(q_chance, q_adjusted, tuple(verdicts.tolist()))


def assess_both_ways(
    matrix: Matrix, firsts: Index, seconds: Index, covariates: Covariates, measured: Matrix | None
) -> PairTests:
    """Test whether each pair of columns goes together or apart, in the samples measured for both.

    Unlike a model's link, a pair need not stand out before the covariates are allowed for. Load
    brings all genes together, so it can hide an exclusion, or even reverse it.
    """
    counts = pair_counts(matrix, firsts, seconds, measured)
    samples, first, second, _ = counts
    testable = (np.minimum(first, second) > 0) & (np.maximum(first, second) < samples)
    p_adjusted = p_chance = np.minimum(_chance_p(counts, 1), _chance_p(counts, -1))
    ratio = crude = common_odds_ratio(counts)
    design = build_design(covariates, len(matrix))
    if design.columns.shape[1] > 1:
        matrix, measured = _with_known_load(matrix, measured, covariates)
        within = (
            pair_counts(matrix[rows], firsts, seconds, None if measured is None else measured[rows])
            for rows in strata(covariates, len(matrix))
        )
        ratio = common_odds_ratio(counts, within)
        moments = _residual_moments(matrix, design, measured)[:, firsts, seconds]
        # A continuity correction costs small cohorts power, and the error rate holds without it.
        tails = [_adjusted_p(moments, sign, continuity=0) for sign in (1, -1)]
        p_adjusted = np.select([ratio > 1, ratio < 1], tails, 1)
    p_chance, p_adjusted = np.where(
        testable, np.minimum(2 * np.array([p_chance, p_adjusted]), 1), np.nan
    )
    return PairTests(p_chance, p_adjusted, crude, ratio)


def weighted_q_values(p_values: Floats, counts: PairCounts) -> Floats:
    """Return q-values that give more of the allowed error to pairs of common events.

    Most pairs of a whole file are too rare to show anything, and would bury the rest. A pair's
    weight grows with the variance of its overlap, which its events' counts alone decide.
    """
    tested = ~np.isnan(p_values)
    samples, first, second, _ = (each[tested] for each in counts)
    shares = np.array([first, second]) / samples
    variance = samples * (shares * (1 - shares)).prod(axis=0)
    weights = np.ones(len(p_values))
    weights[tested] = LEAST_WEIGHT + (1 - LEAST_WEIGHT) * len(variance) * variance / variance.sum()
    # A weight may lighten the correction, but never takes a q-value below its p-value.
    return np.clip(q_values(p_values / weights), p_values, 1)


def _with_known_load(
    matrix: Matrix, measured: Matrix | None, covariates: Covariates
) -> tuple[Matrix, Matrix | None]:
    """Return the calls that an adjusted test can use, and where it can use them."""
    if covariates.unseen is not None:
        seen = np.broadcast_to(~covariates.unseen[:, None], matrix.shape)
        measured = seen if measured is None else measured & seen
    return matrix if measured is None else matrix & measured, measured


def _chance_p(counts: PairCounts, sign: int) -> Floats:
    """Return Fisher's one-sided p-values, and 1 for the pairs that lean the other way."""
    samples, first, second, both = counts
    if sign < 0:  # to avoid a node is to go with its absence
        both, second = first - both, samples - second
    leaning = np.flatnonzero(both * samples > first * second)
    # Pairs of like size go together, since a block sums as many terms as its longest tail has.
    leaning = leaning[np.argsort(np.minimum(first, second)[leaning] - both[leaning])]
    p_values = np.where(samples > 0, 1, np.nan)
    for part in np.array_split(leaning, 1 + len(leaning) // 1024):
        p_values[part] = np.exp(log_overlap_p(both[part], first[part], second[part], samples[part]))
    return p_values


def _residual_moments(matrix: Matrix, design: Design, measured: Matrix | None) -> Floats:
    """Return four tables of nodes by nodes, given each node's regression on the design.

    They are the sum of the products of two nodes' residuals; its variance and third cumulant if
    the nodes are independent given the design; and the part of it that unseen load accounts for.
    """
    # Samples with the same covariates share their fitted values, so they are fitted as a group.
    order = np.lexsort(design.columns.T)
    columns = design.columns[order]
    is_first = np.append(True, (columns[1:] != columns[:-1]).any(axis=1))
    starts, group_of = np.flatnonzero(is_first), is_first.cumsum() - 1
    looked = np.ones(matrix.shape, dtype=bool) if measured is None else measured[order]
    present = matrix[order]
    hits, trials = (
        np.add.reduceat(cells, starts, dtype=np.int32).T.astype(np.float64)
        for cells in (present, looked)
    )
    coefficients = fit_logistic(columns[starts], hits, trials)

    trusts = [_trust(noise.relative[order[starts]], hits, trials) for noise in design.noise]

    size = matrix.shape[1]
    moments = np.zeros((4, size, size))
    rows = max(1, BLOCK // size)
    for start in range(0, len(matrix), rows):
        part = slice(start, start + rows)
        groups, repeat = np.unique(group_of[part], return_inverse=True)
        examples = order[starts[groups]]
        fitted = sigmoid(design.columns[examples] @ coefficients.T)
        variance = fitted * (1 - fitted)
        residuals = (present[part] - fitted[repeat]) * looked[part]
        moments[0] += residuals.T @ residuals
        factors = [(1, variance), (2, variance * (1 - 2 * fitted))]
        for noise, trust in zip(design.noise, trusts, strict=True):
            left = noise.variance[examples, None]
            slopes = noise.step[examples] @ coefficients[:, noise.columns].T
            sensitivity = np.clip(
                slopes / np.maximum(left, 1e-9), -MAX_SENSITIVITY, MAX_SENSITIVITY
            )
            factors.append((3, variance * sensitivity * trust * np.sqrt(np.expm1(left))))
        for moment, factor in factors:
            if measured is None:
                weighted = factor * np.sqrt(np.bincount(repeat))[:, None]
            else:
                weighted = factor[repeat] * looked[part]
            moments[moment] += weighted.T @ weighted
    return moments


def _trust(load: Floats, hits: Floats, trials: Floats) -> Floats:
    """Return a factor from 0 to 1 for each node, which shrinks a trend that chance could give."""
    samples = np.maximum(trials.sum(axis=1), 1)
    share = hits.sum(axis=1) / samples
    trend = hits @ load - share * (trials @ load)
    spread = trials @ load**2 - (trials @ load) ** 2 / samples
    chi_square = trend**2 / np.maximum(share * (1 - share) * spread, 1e-9)
    # Where most nodes follow load, one with a faint trend probably does too.
    trust = np.interp(np.maximum(chi_square, chi_square.mean()), LOAD_CHI_SQUARES, (0, 1))
    # A higher mutation rate makes no event rarer, so a falling trend has another cause.
    return np.where(trend > 0, trust, 0)


def _adjusted_p(moments: Floats, sign: int, continuity: float = 0.5) -> Floats:
    """Return one-sided p-values from the four moments of each pair.

    The tail is that of a shifted and scaled Poisson count with the same variance and skewness,
    by its signed root deviance. For rare events a normal tail would be far too thin.
    """
    overlap, variance, third, hidden = moments
    hidden = np.maximum(sign * hidden, 0)  # it may count against a link, never for one
    excess = np.maximum(sign * overlap - hidden - continuity, 0)
    variance = np.maximum(variance, 1e-9)
    jump = np.clip(sign * third / variance, 1e-3, 1)
    variance = variance + hidden * jump + (HIDDEN_LOAD_ERROR * hidden) ** 2
    mean, extra = variance / jump**2, excess / jump
    half_deviance = np.maximum((mean + extra) * np.log1p(extra / mean) - extra, 0)
    tails = np.fromiter(map(math.erfc, np.sqrt(half_deviance).tolist()), np.float64) / 2
    return np.where(excess > 0, tails, 1)
