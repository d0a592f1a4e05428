"""Cox models, Kaplan-Meier curves and log-rank tests against statsmodels."""

import numpy as np
import pytest
from scipy.stats import CensoredData, chi2, ecdf
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.duration.survfunc import SurvfuncRight, survdiff

from tronco_nb._stats.cox import Cox, independent_terms
from tronco_nb._stats.kaplan_meier import kaplan_meier, log_rank, median


def tied_data(seed, size=150):
    rng = np.random.default_rng(seed)
    terms = np.column_stack([rng.random(size) < 0.3, rng.normal(size=(size, 2))])
    times = np.floor(rng.exponential(6 * np.exp(-terms @ [0.8, 0.4, 0])))
    order = np.argsort(times)
    return times[order], rng.random(size) < 0.7, terms[order]


@pytest.mark.parametrize("seed", range(4))
def test_a_cox_model_agrees_on_tied_times(seed):
    times, died, terms = tied_data(seed)
    theirs = PHReg(times, terms, died, ties="efron").fit()
    smaller = PHReg(times, terms[:, 1:], died, ties="efron").fit()
    cox = Cox(times, died)
    ours = cox.fit(terms)
    assert (times[died] == 0).any()
    assert ours.coefficients == pytest.approx(theirs.params, abs=1e-6)
    assert ours.errors == pytest.approx(theirs.bse, rel=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.llf)
    expected = chi2.sf(2 * (theirs.llf - smaller.llf), 1)
    assert cox.p_value(terms, ours, 0) == pytest.approx(expected, rel=1e-5)


def test_drift_is_the_score_test_of_a_model_with_follow_up_split_in_two():
    times, died, terms = tied_data(0)
    cox, late = Cox(times, died), times > 3.5
    fit = cox.fit(terms)
    split = PHReg(
        np.append(np.minimum(times, 3.5), times[late]),
        np.block([[terms, np.zeros((len(times), 1))], [terms[late], terms[late, :1]]]),
        np.append(died & ~late, died[late]),
        strata=np.append(np.zeros(len(times)), np.ones(late.sum())),
        ties="efron",
    )
    at = np.append(fit.coefficients, 0)
    step = np.linalg.solve(-split.hessian(at), split.score(at))
    expected = step[-1], chi2.sf(step @ split.score(at), 1)
    assert cox.drift(terms, fit, 0, 3.5) == pytest.approx(expected, rel=1e-4)


def test_a_coefficient_that_runs_off_leaves_the_others_as_without_its_patients():
    times, died, terms = tied_data(1)
    spared = terms[:, 0] == 1
    fit = Cox(times, died & ~spared).fit(terms)
    rest = PHReg(times[~spared], terms[~spared, 1:], died[~spared], ties="efron").fit()
    assert np.isnan(fit.errors[0])
    assert fit.coefficients[1:] == pytest.approx(rest.params, abs=1e-5)


def test_repeated_and_constant_terms_are_dropped_whatever_their_scale():
    terms = tied_data(2)[2]
    padded = np.column_stack([terms * [1, 1e12, 1e-12], 1 - terms[:, 0], np.ones(len(terms))])
    assert independent_terms(padded).shape == terms.shape


@pytest.mark.parametrize("seed", range(3))
def test_curves_and_log_rank_tests_agree(seed):
    times, died, terms = tied_data(seed)
    steps, theirs = kaplan_meier(times, died), SurvfuncRight(times, died)
    falls = steps.deaths > 0
    assert steps.survival[falls] == pytest.approx(theirs.surv_prob)
    assert steps.at_risk[falls].tolist() == theirs.n_risk.tolist()
    assert median(steps.time, steps.survival) == theirs.quantile(0.5)
    ends = median(steps.time, steps.low), median(steps.time, steps.high)
    with np.errstate(all="ignore"):  # where their curve ends at zero
        assert ends == theirs.quantile_ci(0.5, method="cloglog")
    for groups in (terms[:, 0].astype(int), np.digitize(terms[:, 1], [-0.5, 0.5])):
        assert log_rank(times, died, groups) == pytest.approx(survdiff(times, died, groups)[1])


def test_the_interval_of_a_curve_agrees_with_scipy():
    times, died, _ = tied_data(0)
    died[-1] = False
    low, high = ecdf(CensoredData.right_censored(times, ~died)).sf.confidence_interval(
        method="log-log"
    )
    steps = kaplan_meier(times, died)
    assert steps.low == pytest.approx(low.probabilities)
    assert steps.high == pytest.approx(high.probabilities)


def test_a_median_is_halfway_along_a_rest_at_one_half_or_is_not_reached():
    times = np.array([1.0, 2, 4, 8])
    assert median(times, kaplan_meier(times, times > 0).survival) == 3
    assert np.isnan(median(times, kaplan_meier(times, times < 2).survival))
