"""Odds ratios among samples that are alike in their covariates."""

from collections.abc import Iterable

import numpy as np

from tronco_nb._stats.counts import PairCounts
from tronco_nb._stats.covariates import Covariates
from tronco_nb._utils.arrays import Floats, Index

LEAST_STRATUM = 10
MOST_STRATA = 100
"""Measurements are cut into bins of about that many samples, or into about this many in all."""


def strata(covariates: Covariates, samples: int) -> list[Index]:
    """Return the rows of each group of samples with the same categories and similar measurements.

    Equal values stay together, so the groups do not depend on the order of the samples.
    """
    groups = [np.arange(samples)]
    for codes in covariates.categories.values():
        groups = [part for rows in groups for part in _split(rows, codes[rows])]
    measurements = [*covariates.numbers.values(), *covariates.loads.values()]
    size = max(LEAST_STRATUM, samples / MOST_STRATA)
    for done, values in enumerate(measurements):
        share = 1 / (len(measurements) - done)
        groups = [
            part
            for rows in groups
            for part in _split(rows, _bins(values[rows], round((len(rows) / size) ** share)))
        ]
    return [rows for rows in groups if len(rows) > 1]


def _split(rows: Index, codes: Index) -> list[Index]:
    order = np.argsort(codes)
    return np.split(rows[order], np.flatnonzero(np.diff(codes[order])) + 1)


def _bins(values: Floats | Index, count: int) -> Index:
    """Return each value's bin by its mid-rank, and -1 where it is unknown."""
    known = np.sort(values[np.isfinite(values)])
    twice_rank = np.searchsorted(known, values) + np.searchsorted(known, values, "right")
    return np.where(np.isfinite(values), twice_rank * count // max(2 * len(known), 1), -1)


def common_odds_ratio(whole: PairCounts, within: Iterable[PairCounts] = ()) -> Floats:
    """Return each pair's odds ratio within strata, as Mantel and Haenszel (1959) pool it.

    The whole cohort joins them with the weight of a small stratum, so that the ratio is 0 or
    infinite only if the plain one is. With no strata, it is the plain one.
    """
    terms = _cross_products(whole) * LEAST_STRATUM / np.maximum(whole.samples, 1)
    alike, unlike = sum(map(_cross_products, within), terms)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(alike / unlike)


def _cross_products(counts: PairCounts) -> Floats:
    samples, first, second, both = counts
    products = both * (samples - first - second + both), (first - both) * (second - both)
    return np.asarray(np.array(products) / np.maximum(samples, 1))
