"""From groups of patients to hazard ratios, curves and verdicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tronco_nb._questions.survival.contrasts import Contrast
from tronco_nb._questions.survival.covariates import Terms
from tronco_nb._questions.survival.estimates import FALSE_DISCOVERY_RATE, GroupCurve, Row
from tronco_nb._questions.survival.outcomes import Outcomes
from tronco_nb._stats.cox import Cox, CoxFit, independent_terms
from tronco_nb._stats.kaplan_meier import Z_95, kaplan_meier, log_rank, median
from tronco_nb._stats.significance import q_values
from tronco_nb._utils.arrays import Floats

PLAIN_DRIFT, DRIFT_ALPHA = math.log(2), 0.01
"""Hazards are plainly not proportional if their ratio changes this much between the first and the
second half of the deaths, at this level after Bonferroni's correction."""
EXPLAINED, LOAD_ALPHA = 0.1, 0.05
"""Load could explain a finding if allowing for it takes this share off the log hazard ratio, and
what is left fails at this level after Bonferroni's correction."""


@dataclass
class Test:
    """A row, with what its verdict and its notes rest on."""

    row: Row
    contrast: Contrast
    coefficient: float = math.nan
    """The log hazard ratio, which is merely large where the fit did not converge."""
    loads: Sequence[str] = ()
    """The loads that it was checked against."""
    halfway: float = math.nan
    """The time by which half of the deaths had occurred."""
    drift: float = 0
    drift_p: float = 1


class Comparison:
    """The patients who take part in one contrast."""

    def __init__(self, contrast: Contrast, outcomes: Outcomes, terms: Terms) -> None:
        self._contrast, self._terms = contrast, terms
        self._patients = (contrast.groups >= 0) & terms.complete
        self._groups = contrast.groups[self._patients]
        self._times, self._died = outcomes.times[self._patients], outcomes.died[self._patients]
        self.sizes = np.bincount(self._groups, minlength=len(contrast.labels))

    def curves(self) -> list[GroupCurve]:
        curves = []
        for group in np.flatnonzero(self.sizes).tolist():
            own = self._groups == group
            steps = kaplan_meier(self._times[own], self._died[own])
            middle, low, high = (median(steps.time, each) for each in steps[-3:])
            label = self._contrast.labels[group]
            curves.append(GroupCurve(self._contrast.name, label, steps, (middle, low, high)))
        return curves

    def untested(self) -> list[Test]:
        """Return the counts of each group but the reference."""
        name, labels = self._contrast[:2]
        deaths = np.bincount(self._groups[self._died], minlength=len(labels)).tolist()
        sizes = self.sizes.tolist()
        return [
            Test(Row(name, label, labels[0], sum(sizes), sum(deaths), size, dead), self._contrast)
            for label, size, dead in zip(labels[1:], sizes[1:], deaths[1:], strict=True)
        ]

    def tested(self) -> list[Test]:
        """Return each group's hazard ratio against the reference, from one model of them all."""
        tests = self.untested()
        if not self._died.any():
            return tests
        cox, design = Cox(self._times, self._died), self._design()
        fit, halfway = cox.fit(design), float(np.median(cox.death_times))
        log_rank_p = log_rank(self._times, self._died, self._groups)
        medians = {curve.group: curve.medians[0] for curve in self.curves()}
        for term, test in enumerate(tests):
            ratio, low, high = _ratio(fit, term)
            test.coefficient, test.halfway = float(fit.coefficients[term]), halfway
            test.row = test.row._replace(
                hazard_ratio=ratio,
                low=low,
                high=high,
                p_value=cox.p_value(design, fit, term),
                log_rank_p=log_rank_p,
                median=medians.get(test.row.group, math.nan),
                reference_median=medians.get(test.row.reference, math.nan),
            )
            if not math.isnan(ratio):
                test.drift, test.drift_p = cox.drift(design, fit, term, halfway)
        return tests

    def check_load(self, test: Test) -> tuple[float, float]:
        """Return the coefficient and the p-value of the one group once load is allowed for."""
        test.loads = self._terms.loads_to_check(self._contrast.columns)
        if not test.loads:
            return test.coefficient, test.row.p_value
        cox, design = Cox(self._times, self._died), self._design(test.loads)
        fit = cox.fit(design)
        test.row = test.row._replace(hazard_ratio_given_load=_ratio(fit, 0)[0])
        return float(fit.coefficients[0]), cox.p_value(design, fit, 0)

    def _design(self, loads: Sequence[str] = ()) -> Floats:
        others = self._terms.of(self._patients, self._contrast.columns, loads)
        groups = self._groups[:, None] == np.arange(1, len(self.sizes))
        return np.hstack([groups, independent_terms(others)])


def _ratio(fit: CoxFit, term: int) -> tuple[float, float, float]:
    """Return a hazard ratio and its 95% interval, or NaN if it did not converge."""
    if math.isnan(fit.errors[term]):
        return math.nan, math.nan, math.nan
    middle, margin = fit.coefficients[term], Z_95 * fit.errors[term]
    return math.exp(middle), math.exp(middle - margin), math.exp(middle + margin)


def judge(tests: Sequence[Test], outcomes: Outcomes, terms: Terms) -> None:
    """Give each row its q-value and verdict, which depend on all the tests that ran."""
    ran = [test for test in tests if not math.isnan(test.row.p_value)]
    rates = q_values(np.array([test.row.p_value for test in ran]))
    for test, q_value in zip(ran, rates.tolist(), strict=True):
        verdict = "chance"
        if q_value <= FALSE_DISCOVERY_RATE:
            verdict = "shorter" if test.coefficient > 0 else "longer"
            coefficient, p_value = Comparison(test.contrast, outcomes, terms).check_load(test)
            left = coefficient / test.coefficient
            if left < 0 or (left < 1 - EXPLAINED and not p_value * len(ran) <= LOAD_ALPHA):
                verdict = "confounded"
        drifts = abs(test.drift) > PLAIN_DRIFT and test.drift_p * len(ran) < DRIFT_ALPHA
        test.row = test.row._replace(q_value=q_value, verdict=verdict, proportional=not drifts)
