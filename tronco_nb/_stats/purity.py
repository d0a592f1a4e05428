"""Each tumour's purity and each gene's copy number, learned from a cohort's allele fractions.

A call is expected in a share ``purity * cells * mutated / (2 * (1 - purity) + purity * copies)``
of the reads. Each tumour has a hidden purity, and each gene its own mixture of copy states and of
shares of cells. All are on grids, and the mixtures are fitted by expectation maximisation.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tronco_nb._utils.arrays import Floats, Index, Matrix

Singles = NDArray[np.float32]

COPY_STATES = np.array([(1, 2), (1, 3), (1, 4), (1, 1), (2, 2), (2, 3), (3, 4), (6, 7)])
"""The mutated copies of a gene in a cancer cell, and all its copies."""
IMBALANCED = 2 * COPY_STATES[:, 0] > COPY_STATES[:, 1]
"""The states in which the mutated allele outnumbers the other."""
_USUAL_STATES = np.array([0.72, 0.04, 0.01, 0.07, 0.07, 0.05, 0.03, 0.01])
_BALANCED, _DILUTED, _BOTH_COPIES = 0, slice(1, 3), 4

CELLS = np.append([1, 0.85, 0.72, 0.61], 0.52 * np.exp(-0.28 * np.arange(8)))
"""The shares of cancer cells that a mutation may seem to be in."""
SUBCLONAL = CELLS < 0.7
_OWN_LEVELS = 4
"""A gene has its own share of each of the first `CELLS`, which lets an insertion read low. The
rest are one level, spread evenly, so that they cannot mimic the sharp step of a lost allele."""
_USUAL_LEVELS = np.array([0.7, 0.04, 0.03, 0.03, 0.2])

NOISE = 0.1
"""The standard deviation of a log fraction, beside that of sampling reads."""
PRIOR_CALLS = 10
"""A gene's mixture is drawn toward the cohort's as if by this many calls."""
ROUNDS = 20
_PURITY_STEP = 0.12
PURITIES = np.exp(np.arange(0, np.log(0.045), -_PURITY_STEP))[::-1]
_FRACTIONS = np.exp(np.arange(np.log(0.99), np.log(0.004), -0.06))[::-1]
_MOST_READS = 500
"""More reads than this tell no more, given `NOISE`."""
_OUTLIERS = 0.005
_ERRORS = _PURITY_STEP * np.arange(-60, 61)
"""The logs of the true purity over the stated one."""
_QUANTILES = 10


class Reads(NamedTuple):
    """One entry per call."""

    tumours: Index
    genes: Index
    fractions: Floats
    depths: Floats

    def take(self, calls: Index | Matrix) -> "Reads":
        return Reads(
            self.tumours[calls], self.genes[calls], self.fractions[calls], self.depths[calls]
        )


class CallStates(NamedTuple):
    """What is believed of each call."""

    cells: Singles
    """Calls × equally likely purities of the tumour × `CELLS`. Each last axis sums to 1.

    Every gene is taken to be subclonal equally often here, so that no patient is counted for an
    order because other patients show it.
    """
    subclonal: Floats
    imbalanced: Floats
    """Each is 2 × calls: how often the call's gene is, and the probability that this call is."""


@dataclass(frozen=True, eq=False)
class Mixture:
    purities: Floats
    """Tumours × `PURITIES`: the probability of each."""
    states: Floats
    """Genes × `COPY_STATES`."""
    levels: Floats
    """Genes × levels."""
    usual_levels: Floats

    @property
    def reads_low(self) -> Matrix:
        """Whether a gene's calls mostly fall a little short of being in all cancer cells."""
        return falls_short(self.levels[:, 0], self.levels[:, 1:-1].sum(axis=1), self.levels[:, -1])

    def states_of(self, reads: Reads) -> CallStates:
        """Return the states of any calls in the tumours and genes that were fitted."""
        points = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        quantiles = (self.purities.cumsum(axis=1)[:, None, :-1] < points[:, None]).sum(axis=2)
        cells = np.empty((len(reads.genes), _QUANTILES, len(CELLS)), dtype=np.float32)
        subclonal, imbalanced = np.empty((2, 2, len(reads.genes)))
        usual = (self.usual_levels @ _spread()).astype(np.float32)
        order = np.argsort(reads.genes, kind="stable")
        for gene, part in _runs(reads.genes[order]):
            calls, own = order[part], (self.levels[gene] @ _spread()).astype(np.float32)
            tumours = reads.tumours[calls]
            likelihood = _likelihoods(reads.fractions[calls], reads.depths[calls])
            shares = np.array([self.states[gene], self.states[gene] * IMBALANCED], np.float32)
            every, tilted = np.tensordot(shares, _expected(), 1)
            joint = np.tensordot(likelihood, every, 1)  # calls × purities × cells
            weights = self.purities[tumours] / (joint @ own)
            subclonal[0, calls], imbalanced[0, calls] = own @ SUBCLONAL, shares[1].sum()
            subclonal[1, calls] = (weights * (joint @ (own * SUBCLONAL))).sum(axis=1)
            imbalanced[1, calls] = (weights * (likelihood @ (tilted @ own))).sum(axis=1)
            joint = joint[np.arange(len(calls))[:, None], quantiles[tumours]] * usual
            cells[calls] = joint / joint.sum(axis=2, keepdims=True)
        return CallStates(cells, subclonal, imbalanced)


def falls_short(whole: Floats, most: Floats, fewer: Floats) -> Matrix:
    """Return whether genes read low, given their calls in all cells, in most, and in fewer."""
    # Subclones of every size would put 0.7 calls in most of the cells for each one in fewer.
    return np.asarray(most - 0.7 * fewer > whole / 2)


def fit_mixture(reads: Reads, stated: Floats, maybe_single: Matrix) -> Mixture:
    """Return the mixture of calls that are sorted by gene.

    `stated` has each tumour's purity, or NaN. `maybe_single` marks the genes of which a patient
    may be born with one copy.
    """
    likelihood = _likelihoods(reads.fractions, reads.depths)
    expected = np.einsum("lc,sfpc->slfp", _spread(), _expected()).astype(np.float32)
    expected = expected.reshape(-1, len(_FRACTIONS) * len(PURITIES))
    runs, prior = list(_runs(reads.genes)), _PurityPrior(stated, reads.tumours)
    by_tumour = np.argsort(reads.tumours, kind="stable")
    seen, starts = np.unique(reads.tumours[by_tumour], return_index=True)

    maybe_single = maybe_single | _always_doubled(reads, by_tumour, len(maybe_single))
    states = _for_each_gene(_USUAL_STATES, maybe_single)
    levels = np.tile(_USUAL_LEVELS, (len(states), 1))
    given_purity = np.empty((len(likelihood), len(PURITIES)), dtype=np.float32)
    for _ in range(ROUNDS):
        shares = (states[:, :, None] * levels[:, None]).reshape(len(states), -1).astype(np.float32)
        by_gene = (shares @ expected).reshape(len(states), len(_FRACTIONS), len(PURITIES))
        for gene, part in runs:
            np.matmul(likelihood[part], by_gene[gene], out=given_purity[part])
        logs = np.log(prior.probabilities())
        logs[seen] += np.add.reduceat(np.log(given_purity)[by_tumour], starts)
        purities = _normalised(np.exp(logs - logs.max(axis=1, keepdims=True)))
        prior.learn(purities)

        weights = purities.astype(np.float32)[reads.tumours] / given_purity
        by_gene[:] = 0
        for gene, part in runs:
            np.matmul(likelihood[part].T, weights[part], out=by_gene[gene])
        counts = (by_gene.reshape(len(states), -1) @ expected.T * shares).astype(np.float64)
        counts = counts.reshape(len(states), len(COPY_STATES), -1)
        usual_levels = _cohort_mean(counts.sum(axis=1), _USUAL_LEVELS)
        usual_states = _cohort_mean(counts.sum(axis=2), _USUAL_STATES)
        levels = _normalised(counts.sum(axis=1) + PRIOR_CALLS * usual_levels)
        states = counts.sum(axis=2) + PRIOR_CALLS * _for_each_gene(usual_states, maybe_single)
        # No gene has its other allele gained more often than it is clonal with two copies. Without
        # this, a mutation that is late in every tumour would pass for such a gain.
        most = states[:, _BALANCED] * levels[:, 0] / states[:, _DILUTED].sum(axis=1)
        states[:, _DILUTED] *= np.minimum(most, 1)[:, None]
        states = _normalised(states)
    return Mixture(purities, states, levels, usual_levels)


class _PurityPrior:
    """The purities of the cohort's tumours, and how far those lie from a stated purity."""

    def __init__(self, stated: Floats, tumours: Index) -> None:
        self._is_stated = stated > 0
        self._has_calls = np.bincount(tumours, minlength=len(stated)) > 0
        errors = np.log(PURITIES / np.where(self._is_stated, stated, 1)[:, None])
        self._error_of = np.abs(_ERRORS).argmin() + np.rint(errors / _PURITY_STEP).astype(np.intp)
        self._error_of = self._error_of.clip(0, len(_ERRORS) - 1)
        self._first_errors = _normalised(_bell(_ERRORS / 0.4) + 0.03 * _bell(_ERRORS / 1.2))
        self._errors, self._unstated = self._first_errors, _normalised(PURITIES)

    def probabilities(self) -> Floats:
        """Return tumours × `PURITIES`."""
        prior = np.where(self._is_stated[:, None], self._errors[self._error_of], self._unstated)
        return _normalised(prior + 1e-9)

    def learn(self, purities: Floats) -> None:
        stated, unstated = self._has_calls & self._is_stated, self._has_calls & ~self._is_stated
        if stated.any():
            found, expected = (
                np.bincount(self._error_of[stated].ravel(), each[stated].ravel(), len(_ERRORS))
                for each in (purities, self.probabilities())
            )
            change = (found + 20 * self._first_errors) / (expected + 20 * self._errors)
            self._errors = _normalised(self._errors * change) + 1e-12
        self._unstated = _normalised(purities[unstated].sum(axis=0) + 10 * _normalised(PURITIES))


def _always_doubled(reads: Reads, by_tumour: Index, genes: int) -> Matrix:
    """Return the genes that mostly read twice as high as the next call of their tumour.

    Such a gene has hardly a balanced call to give its lost allele away, so the fit is told of it.
    """
    order = by_tumour[np.lexsort([-reads.fractions[by_tumour], reads.tumours[by_tumour]])]
    tumours, fractions, gene = reads.tumours[order], reads.fractions[order], reads.genes[order]
    has_next = np.append(tumours[1:] == tumours[:-1], False)
    has_previous = np.roll(has_next, 1)
    ratios = np.roll(fractions, -1) / fractions
    doubled = has_next & ~has_previous & (ratios > 0.4) & (ratios < 0.62)
    compared = np.bincount(gene, has_next | has_previous, genes)
    return np.asarray(np.bincount(gene, doubled, genes) > 0.6 * compared)


def _for_each_gene(states: Floats, maybe_single: Matrix) -> Floats:
    """Return a row per gene. A man's one X reads as if both copies were mutated."""
    half_single = (states + (np.arange(len(states)) == _BOTH_COPIES)) / 2
    return np.where(maybe_single[:, None], half_single, states)


def _cohort_mean(counts: Floats, usual: Floats) -> Floats:
    """Return the mean of the genes' shares, in which a common gene counts hardly more than once."""
    return _normalised((1 / (counts.sum(axis=1) + PRIOR_CALLS)) @ counts + 5 * usual)


def _likelihoods(fractions: Floats, depths: Floats) -> Singles:
    """Return calls × `_FRACTIONS`: the binomial likelihood of each true fraction."""
    reads = np.minimum(depths, _MOST_READS)[:, None] * np.column_stack([fractions, 1 - fractions])
    logs = reads @ np.log([_FRACTIONS, 1 - _FRACTIONS])
    logs = (logs - logs.max(axis=1, keepdims=True)).astype(np.float32)
    return np.asarray(np.exp(np.maximum(logs, -30)))


@cache
def _expected() -> Singles:
    """Return `COPY_STATES` × `_FRACTIONS` × `PURITIES` × `CELLS`: each fraction's probability."""
    mutated, copies = (each[:, None, None, None] for each in COPY_STATES.T)
    purity = PURITIES[:, None]
    centres = purity * CELLS * mutated / (2 * (1 - purity) + purity * copies)
    distances = np.log(_FRACTIONS[:, None, None] / centres.clip(_FRACTIONS[0], _FRACTIONS[-1]))
    spreads = np.where(np.arange(len(CELLS)) < _OWN_LEVELS, NOISE, np.hypot(NOISE, 0.09))
    density = _bell(distances / spreads)
    density *= (1 - _OUTLIERS) / density.sum(axis=1, keepdims=True)
    return np.asarray(density + _OUTLIERS / len(_FRACTIONS), dtype=np.float32)


@cache
def _spread() -> Floats:
    """Return levels × `CELLS`: the shares of cells that each level stands for."""
    spread = np.eye(_OWN_LEVELS + 1, len(CELLS))
    spread[-1, _OWN_LEVELS:] = _normalised(CELLS[_OWN_LEVELS:])
    return spread


def _runs(values: Index) -> Iterator[tuple[int, slice]]:
    """Yield each value of a sorted array with its place."""
    distinct, starts = np.unique(values, return_index=True)
    for value, ends in zip(distinct.tolist(), pairwise([*starts, len(values)]), strict=True):
        yield value, slice(*ends)


def _bell(distances: Floats) -> Floats:
    return np.exp(-(distances**2) / 2)


def _normalised(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))
