"""Cox's proportional hazards model, with Efron's treatment of ties."""

import math
from typing import NamedTuple

import numpy as np

from tronco_nb._utils.arrays import Floats, Matrix

_MAX_STEPS, _MAX_HALVINGS, _LONGEST_STEP = 60, 25, 3.0
_TOLERANCE = 1e-9
_RIDGE = 1e-8
"""Keeps the information invertible where the likelihood is flat."""
_LARGEST_ERROR = 100
"""A standard error above this shows a coefficient that runs to infinity, or that nothing fixes."""


class Slopes(NamedTuple):
    log_likelihood: float
    score: Floats
    information: Floats


class CoxFit(NamedTuple):
    coefficients: Floats
    errors: Floats
    """Standard errors. NaN for a coefficient that did not converge."""
    log_likelihood: float
    """NaN if it did not settle. It does settle while a coefficient runs to infinity."""


class Cox:
    """The partial likelihood of some patients, who are given in order of time."""

    def __init__(self, times: Floats, died: Matrix) -> None:
        self._dead = np.flatnonzero(died)
        self.death_times = at = times[self._dead]
        self._first_at_risk = np.searchsorted(times, at)
        self._deaths_seen = np.searchsorted(at, times, side="right")
        self._tie_start = np.searchsorted(at, at)
        self._tie_end = np.searchsorted(at, at, side="right")
        self._gone = (np.arange(len(at)) - self._tie_start) / (self._tie_end - self._tie_start)

    def _over_ties(self, values: Floats) -> Floats:
        """Return for each death the sum of the values of all deaths at its time."""
        sums = _sums_to_end(values)
        return np.asarray(sums[self._tie_start] - sums[self._tie_end])

    def slopes(self, terms: Floats, coefficients: Floats, counted: Matrix | None = None) -> Slopes:
        """Return the likelihood and its derivatives, from all deaths or from the `counted` ones."""
        weights = np.ones(len(self._dead)) if counted is None else counted.astype(float)
        predictor = terms @ coefficients
        predictor -= predictor.max()
        risk = np.exp(predictor)
        moments = np.column_stack([risk, terms * risk[:, None]])
        sums = _sums_to_end(moments)[self._first_at_risk]
        sums -= self._gone[:, None] * self._over_ties(moments[self._dead])
        totals, means = sums[:, 0], sums[:, 1:] / sums[:, :1]
        hazard = np.append(0, np.cumsum(weights / totals))[self._deaths_seen]
        hazard[self._dead] -= self._over_ties(weights * self._gone / totals)
        return Slopes(
            float(weights @ (predictor[self._dead] - np.log(totals))),
            weights @ (terms[self._dead] - means),
            (terms.T * (risk * hazard)) @ terms - (means.T * weights) @ means,
        )

    def fit(self, terms: Floats) -> CoxFit:
        """Return the maximum, by Newton's method. The terms are of about unit size."""
        coefficients = np.zeros(terms.shape[1])
        with np.errstate(all="ignore"):  # a step too far is halved
            here = self.slopes(terms, coefficients)
            for _ in range(_MAX_STEPS):
                covariance = _inverse(here.information)
                step = covariance @ here.score
                if step @ here.score < _TOLERANCE:
                    errors = np.sqrt(covariance.diagonal())
                    errors[errors > _LARGEST_ERROR] = np.nan
                    return CoxFit(coefficients + step, errors, here.log_likelihood)
                step /= max(1, np.abs(step).max() / _LONGEST_STEP)
                for _ in range(_MAX_HALVINGS):
                    there = self.slopes(terms, coefficients + step)
                    rises = there.log_likelihood > here.log_likelihood - _TOLERANCE
                    if rises and np.isfinite(there.information).all():
                        break
                    step /= 2
                else:
                    break
                coefficients, here = coefficients + step, there
        return CoxFit(coefficients, np.full(len(coefficients), np.nan), math.nan)

    def p_value(self, terms: Floats, fit: CoxFit, term: int) -> float:
        """Return the likelihood-ratio test of a term, or NaN if the others leave it no part."""
        gain = fit.log_likelihood - self.fit(np.delete(terms, term, axis=1)).log_likelihood
        if math.isnan(gain) or (gain < 1e-6 and math.isnan(fit.errors[term])):
            return math.nan
        return math.erfc(math.sqrt(max(gain, 0)))

    def drift(self, terms: Floats, fit: CoxFit, term: int, cut: float) -> tuple[float, float]:
        """Return about how much a coefficient changes after a time, and the score test of that.

        This is the test of Grambsch and Therneau, with a step as the function of time.
        """
        whole = self.slopes(terms, fit.coefficients).information
        _, score, late = self.slopes(terms, fit.coefficients, self.death_times > cut)
        variance = late[term, term] - late[term] @ _inverse(whole) @ late[term]
        if not variance > 1e-6:
            return 0, 1
        return score[term] / variance, math.erfc(abs(score[term]) / math.sqrt(2 * variance))


def independent_terms(terms: Floats) -> Floats:
    """Return uncorrelated terms of unit size that span these, less the constant."""
    varying = terms[:, np.ptp(terms, axis=0) > 0]
    if not varying.size:
        return varying
    centred = varying - varying.mean(axis=0)
    axes, sizes, _ = np.linalg.svd(centred / np.abs(centred).max(axis=0), full_matrices=False)
    return np.asarray(axes[:, sizes > 1e-8 * sizes[0]] * math.sqrt(len(terms)))


def _sums_to_end(values: Floats) -> Floats:
    """Return the sum from each row to the last, and then a row of zeros."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values[::-1], axis=0, out=sums[-2::-1])
    return sums


def _inverse(information: Floats) -> Floats:
    sizes, axes = np.linalg.eigh(information)
    return np.asarray((axes / np.maximum(sizes, _RIDGE)) @ axes.T)
