import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from tronco_nb._stats import group_tests
from tronco_nb._stats.covariates import Covariates


def test_exact_p_values_are_scipys():
    cells = np.random.default_rng(0).integers(0, [4, 30, 9, 400], size=(150, 4))
    a, b, c, d = cells.T
    expected = [stats.fisher_exact(each.reshape(2, 2)).pvalue for each in cells]
    assert group_tests.fisher_p(a, a + b, a + c, a + b + c + d) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_adjusted_test_is_statsmodels_likelihood_ratio(seed):
    rng = np.random.default_rng(seed)
    site = rng.integers(3, size=1500)
    groups = (rng.random(1500) < 0.2 + 0.3 * site).astype(int)
    altered = rng.random(1500) < 0.15 + 0.15 * site + 0.07 * groups
    found = group_tests.assess_groups(
        altered[:, None], np.ones((1500, 1), bool), groups, Covariates(categories={"s": site}), {}
    )
    sites = np.eye(3)[site]
    without, wider = (sm.Logit(altered, x).fit(disp=0) for x in (sites, np.c_[sites, groups]))
    ratio = 2 * (wider.llf - without.llf)
    assert stats.chi2.isf(found.q_adjusted[0], 1) == pytest.approx(ratio, abs=0.05, rel=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_the_bounded_fit_reaches_scipys_optimum(seed):
    rng = np.random.default_rng(seed)
    terms = np.c_[rng.normal(size=(200, 4)) + rng.normal(size=(200, 1)), np.ones(200)]
    outcome = (rng.logistic(size=200) < terms @ rng.choice([-2, 0, 1, 6], 5)).astype(float)

    def loss(coefficients):
        odds = terms @ coefficients
        return np.logaddexp(0, odds).sum() - outcome @ odds + 0.05 * coefficients @ coefficients

    bounds = [(0, group_tests.MAX_SLOPE)] * 4 + [(None, None)]
    expected = optimize.minimize(loss, np.zeros(5), bounds=bounds)
    found, height = group_tests._fit(terms, outcome, 0.1 * np.eye(5), 4, np.zeros(5))
    assert -height == pytest.approx(expected.fun, abs=1e-4)
    assert found == pytest.approx(expected.x, abs=0.01)
