import numpy as np
import pytest
from scipy import optimize, stats
from scipy.stats import false_discovery_control

from tests.support.confounded_cohorts import (
    DESIGNS,
    all_links,
    chain,
    confounded_cohort,
    link_errors,
)
from tronco_nb._stats.covariates import Covariates
from tronco_nb._stats.logistic import RIDGE, fit_logistic, sigmoid
from tronco_nb._stats.significance import q_values


def test_without_covariates_it_is_fishers_test_corrected_for_all_pairs():
    matrix = chain(40, 0)
    a, b, links = all_links(matrix)
    tables = [
        stats.contingency.crosstab(*matrix[:, pair].T).count for pair in zip(a, b, strict=True)
    ]
    p_values = [stats.fisher_exact(each, alternative="greater").pvalue for each in tables]
    assert links.q_chance == pytest.approx(stats.false_discovery_control(p_values))
    assert links.q_adjusted == pytest.approx(links.q_chance)


def test_the_regression_finds_the_optimum_even_of_separated_data():
    x = np.linspace(-2, 2, 50)
    terms, hits = np.column_stack([np.ones(50), x]), (x > 0.5).astype(float)

    def loss(beta):
        log_odds = terms @ beta
        return (np.logaddexp(0, log_odds) - hits * log_odds).sum() + RIDGE * beta[1] ** 2 / 2

    fitted = fit_logistic(terms, hits[None], np.ones((1, 50)))[0]
    best = optimize.minimize(loss, [0, 0]).x
    assert sigmoid(terms @ fitted) == pytest.approx(sigmoid(terms @ best), abs=1e-3)


@pytest.mark.parametrize("name", ["panel of 380, a tenth hypermutated", "panel of 50, 2,000"])
def test_load_makes_few_false_links_and_hides_few_true_ones(name):
    alarms, false, found = link_errors(DESIGNS[name], 40)
    assert max(alarms, false) <= 0.15
    assert found >= 0.85
    assert "confounded" in all_links(*confounded_cohort(DESIGNS[name], 0))[2].verdicts


@pytest.mark.parametrize(("genes", "unchecked", "rough"), [(0, ("load",), ()), (3, (), ("load",))])
def test_a_chain_with_few_other_genes_is_supported(genes, unchecked, rough):
    load = np.random.default_rng(1).binomial(genes, 0.1, 300)
    covariates = Covariates({"load": load})
    assert set(all_links(chain(300, 0), covariates)[2].verdicts) == {"supported"}
    assert (covariates.constant(), covariates.rough()) == (unchecked, rough)


def test_a_category_a_number_or_a_panel_explains_a_link():
    rng = np.random.default_rng(0)
    group = rng.random(600) < 0.5
    matrix = (rng.random((600, 2)) < 0.5) & group[:, None]
    assert all_links(matrix)[2].verdicts == ("supported",)
    for options in (
        {"covariates": Covariates(categories={"subtype": group - 1})},
        {"covariates": Covariates(numbers={"age": np.where(group, rng.random(600), np.nan)})},
    ):
        assert all_links(matrix, **options)[2].verdicts == ("confounded",)


def test_a_link_is_tested_in_the_direction_of_its_sign():
    matrix = chain(300, 0, length=2) ^ [False, True]
    covariates = Covariates({"load": np.random.default_rng(1).poisson(5, 300)})
    for sign, verdict in ((-1, "supported"), (1, "chance")):
        assert all_links(matrix, covariates, signs=np.array([sign]))[2].verdicts == (verdict,)


def test_the_order_of_samples_does_not_matter():
    matrix, covariates = confounded_cohort(DESIGNS["panel of 380"], 0, planted=4)
    backwards = Covariates({"load": covariates.loads["load"][::-1]})
    expected = all_links(matrix, covariates)[2].q_adjusted
    assert all_links(matrix[::-1], backwards)[2].q_adjusted == pytest.approx(expected)


def test_q_values_are_scipys_over_the_tests_that_ran():
    p_values = np.random.default_rng(0).random(60).round(1) ** 3
    p_values[::7] = np.nan
    found, ran = q_values(p_values), ~np.isnan(p_values)
    assert found[ran] == pytest.approx(false_discovery_control(p_values[ran]))
    assert np.isnan(found[~ran]).all() and np.isnan(q_values(np.full(2, np.nan))).all()
