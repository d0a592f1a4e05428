from itertools import product

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.inference.hazard_cohorts import planted
from tests.support.builders import chain, quietly, refused
from tests.support.facts import states
from tronco_nb._inference.methods import METHODS
from tronco_nb._model.model import fitted_of


@pytest.mark.parametrize("name", METHODS)
def test_every_loss_is_of_a_distribution_over_genotypes(name):
    model = METHODS[name].function(planted(300))
    frame = pd.DataFrame(list(product([0, 1], repeat=5)), columns=list("ABCDE"))
    with quietly():
        result = tn.validate(model, tn.Cohort.from_frame(frame))
    assert np.exp(-result._losses()).sum(axis=1) == pytest.approx([1, 1])
    shares = (planted(300).to_frame().sum() + 0.5) / 301
    assert result.baseline_loss == pytest.approx(-np.log(shares * (1 - shares)).sum() / 2)


def test_cbn_is_judged_by_its_own_likelihood():
    truth = tn.simulate.Network({"B": "A", "C": "B", "D": "A"}, probabilities=0.7)
    cohort = tn.simulate.sample(truth, 800, noise=0.2)
    model = tn.cbn(cohort)
    with quietly():
        loss = tn.validate(model, cohort).loss
    assert len(model.edges) and loss == pytest.approx(-model.log_likelihood / 800, abs=1e-3)
    assert fitted_of(model).method.group == "Recommended"


def test_the_ranking_agrees_with_cross_validation(tmp_path):
    cohort = planted(600)
    turned = tn.Cohort.from_frame(cohort.to_frame().iloc[::-1, ::-1])
    models = {"tree": tn.caprese(turned), "rates": tn.mhn(cohort, penalty=0.003)}
    models["patterns"] = tn.capri(cohort, "C or E")
    table = tn.compare(models).rank(3)
    assert table.index[0] == "rates" and table["verdict"]["tree"] == "worse"
    assert states(table.attrs["answer"], "rates", "predicts", "best")
    results = {name: tn.cross_validate(model, 3) for name, model in models.items()}
    for name, result in results.items():
        assert table["loss"][name] == pytest.approx(result.loss)
        assert table["gain"][name] == pytest.approx(result.baseline_loss - result.loss)
        baselines = result.folds["baseline_loss"].tolist()
        assert baselines == pytest.approx(results["tree"].folds["baseline_loss"].tolist())
    tn.save(results["rates"], tmp_path / "folds.tronco")
    assert tn.load(tmp_path / "folds.tronco").loss == results["rates"].loss


def test_the_errors_are_paired():
    table = tn.compare(one=tn.caprese(chain()), same=tn.caprese(chain())).rank()
    assert table["verdict"].tolist() == ["best", "close to the best"]
    assert table["behind_se"].max() == 0 < table["gain_se"].min()
    assert states(table.attrs["answer"], "not clearly", "same")


def test_independent_events_give_no_winner():
    frame = pd.DataFrame(np.random.default_rng(0).integers(2, size=(200, 4)), columns=list("ABCD"))
    cohort = tn.Cohort.from_frame(frame)
    table = tn.compare(tn.capri(cohort), tn.mhn(cohort)).rank(3)
    assert set(table["verdict"]) == {"no clear gain"}
    assert table.attrs["answer"].startswith("None")


def test_other_samples_or_events_are_refused():
    for other in (planted(300, seed=1), planted(300).select(genes=["A", "B"])):
        with refused("same samples and events"):
            tn.compare(a=tn.caprese(planted(300)), b=tn.caprese(other)).rank()
