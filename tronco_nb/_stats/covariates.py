"""Loads and annotations as the columns of a regression, with how noisy each load is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

MIN_LEVEL_SAMPLES = 3
MAX_LEVELS = 60
"""Levels of a category that are smaller, or beyond this many, are pooled into one."""

MAX_PIECES = 24
"""The most straight pieces in the curve on a measurement."""

ROUGH_LOAD = 2.0
"""A load whose mean is below this says little about any one sample."""

_GRID_POINTS = 40
_MIXTURE_STEPS = 60


@dataclass(frozen=True)
class Covariates:
    """What to allow for. Each is a name with one value per sample."""

    loads: Mapping[str, Floats | Counts] = field(default_factory=dict)
    """Counts of altered genes outside the model. NaN is unknown."""
    categories: Mapping[str, Index] = field(default_factory=dict)
    """Integer codes, as from ``pandas.factorize``. The missing (-1) form a level of their own."""
    numbers: Mapping[str, Floats] = field(default_factory=dict)
    """Measurements, of which only the ranks matter. NaN is unknown."""
    unseen: Matrix | None = None
    """The samples whose panel leaves no gene to count a load on. An adjusted test omits them."""

    def constant(self) -> tuple[str, ...]:
        """Return the covariates that cannot be allowed for, because they do not vary."""
        alike = [name for name, codes in self.categories.items() if not pooled_levels(codes).any()]
        measures = [*self.numbers.items(), *self.loads.items()]
        return *alike, *(name for name, values in measures if not _varies(values))

    def rough(self) -> tuple[str, ...]:
        """Return the loads that vary, but whose counts are too low to rule load out."""
        varying = {name: load for name, load in self.loads.items() if _varies(load)}
        return tuple(name for name, load in varying.items() if np.nanmean(load) < ROUGH_LOAD)


class LoadNoise(NamedTuple):
    """What is needed to allow for the part of a tumour's mutation rate that its load misses."""

    columns: slice
    """The load's columns in the design."""
    relative: Floats
    """The log of the load over what the sample's categories lead one to expect (samples)."""
    step: Floats
    """How those columns would change with one more altered gene (samples by columns)."""
    variance: Floats
    """The variance of the log rate that is left once the load is known (samples)."""


class Design(NamedTuple):
    columns: Floats
    """Samples by terms. The first term is the intercept."""
    noise: list[LoadNoise]


def build_design(covariates: Covariates, samples: int) -> Design:
    """Return the terms on which each event is regressed. A constant covariate has none."""
    blocks = [np.ones((samples, 1))]
    noise, groupings = [], []
    for levels in map(pooled_levels, covariates.categories.values()):
        if levels.any():
            groupings.append(levels)
            blocks.append(np.eye(levels.max() + 1)[levels])
    for values in filter(_varies, covariates.numbers.values()):
        known = np.isfinite(values)
        blocks.append(_spread(_rank_terms(values[known]), known))
        blocks.append(_missing_term(known))
    for counts in filter(_varies, covariates.loads.values()):
        known = np.isfinite(counts)
        load = counts[known].astype(np.float64)
        terms, step, variance = _load_terms(load, [levels[known] for levels in groupings])
        start = sum(block.shape[1] for block in blocks)
        columns = slice(start, start + terms.shape[1])
        parts = (_spread(each, known) for each in (terms[:, 1], step, variance))
        noise.append(LoadNoise(columns, *parts))
        blocks.append(_spread(terms, known))
        blocks.append(_missing_term(known))
    return Design(np.hstack(blocks), noise)


def _varies(values: Floats | Counts) -> bool:
    known = values[np.isfinite(values)]
    return len(known) > 0 and bool(known.min() < known.max())


def _spread(values: Floats, known: Matrix) -> Floats:
    """Return a row for every sample, with zeros where the covariate is unknown."""
    full = np.zeros((len(known), *values.shape[1:]))
    full[known] = values
    return full


def _missing_term(known: Matrix) -> Floats:
    if known.all():
        return np.zeros((len(known), 0))
    return (~known).astype(np.float64)[:, None]


def pooled_levels(codes: Index) -> Index:
    _, levels, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    smallest = MIN_LEVEL_SAMPLES
    if len(sizes) > MAX_LEVELS:
        smallest = max(smallest, np.sort(sizes)[-MAX_LEVELS] + 1)
    return np.unique(np.where(sizes[levels] >= smallest, levels, -1), return_inverse=True)[1]


def _rank_terms(values: Floats) -> Floats:
    """Return a broken line in the mid-ranks, which no outlier or choice of unit can upset.

    It has more pieces in a larger cohort, whose test would notice a smaller misfit. A polynomial
    cannot follow the step that a measurement makes between two subtypes.
    """
    _, position, repeats = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (repeats.cumsum() - repeats / 2)[position] / len(values)
    pieces = int(np.clip(np.sqrt(len(values)) / 2, 2, MAX_PIECES))
    distances = np.abs(pieces * ranks[:, None] - np.arange(pieces + 1))
    return np.asarray(np.maximum(1 - distances, 0))


def _load_terms(load: Floats, groupings: list[Index]) -> tuple[Floats, Floats, Floats]:
    """Return a load's terms, their change with one more gene, and the variance that is left."""
    expected = np.full(len(load), load.mean())
    for levels in groupings:  # a larger panel finds more genes at the same rate
        ratios = (np.bincount(levels, load) + 1) / (np.bincount(levels, expected) + 1)
        expected *= ratios[levels]
    rate, next_rate = log_rates(load, expected)
    size, next_size = np.log((load + 1) / (expected + 1)), np.log((load + 2) / (expected + 1))
    knots = np.unique(np.quantile(size, [0.25, 0.6, 0.9]))

    def terms(rate: Floats, size: Floats) -> Floats:
        return np.column_stack([rate, size, np.maximum(size[:, None] - knots, 0) / 2])

    here = terms(rate, size)
    return here - here.mean(axis=0), terms(next_rate, next_size) - here, next_rate - rate


def log_rates(load: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Return the log of each sample's expected rate given its load, and given one gene more.

    Loads are taken as Poisson counts whose rates follow any distribution, which is estimated on a
    grid (Robbins 1956; Laird 1978). The ratio of the two rates is 1 plus the squared coefficient
    of variation of the rate given the load.
    """
    cases, case_of, repeats = np.unique(
        load + 1j * expected, return_inverse=True, return_counts=True
    )
    counts, scale = cases.real[:, None], cases.imag[:, None]
    relative = (counts + 0.5) / scale
    grid = np.geomspace(min(relative.min(), 1) / 4, 1.5 * relative.max(), _GRID_POINTS)
    log_likelihood = counts * np.log(grid) - scale * grid
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    shares = np.full(len(grid), 1 / len(grid))
    for _ in range(_MIXTURE_STEPS):
        shares *= (repeats / (likelihood @ shares)) @ likelihood / len(load)
    total, first, second = (likelihood @ (shares * grid**power) for power in range(3))
    rate, next_rate = np.log(first / total), np.log(second / first)
    # A high count fixes its rate more finely than the grid can.
    high = cases.real > 30
    direct = np.log(relative[:, 0])
    rate = np.where(high, direct, rate)
    next_rate = np.where(high, direct + 1 / (cases.real + 1), next_rate)
    return rate[case_of], np.maximum(next_rate, rate + 1e-9)[case_of]
