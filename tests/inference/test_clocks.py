import pickle

import networkx as nx
import numpy as np
import pytest

import tronco_nb as tn
from tests.inference.sequenced import cohort_of, late_but_common, simulated
from tests.support.facts import states


def arrows(model):
    return set(zip(model.edges["source"], model.edges["target"], strict=True))


@pytest.fixture(scope="module")
def cohort():
    return cohort_of(late_but_common())


@pytest.fixture(scope="module")
def model(cohort):
    return tn.capri(cohort, clock="clonality")


@pytest.mark.parametrize("resamples", [0, 100])
def test_the_clock_turns_an_arrow_that_frequency_gets_wrong(cohort, resamples):
    published = tn.capri(cohort, resamples=resamples)
    assert arrows(published) == {("Late", "Early")}
    assert published.evidence["order"].tolist() == ["contradicted"]
    turned = tn.capri(cohort, resamples=resamples, clock="clonality")
    assert arrows(turned) == {("Early", "Late")}
    assert turned.evidence["order"].tolist() == ["supported"]


def test_only_the_clonality_clock_is_a_setting(cohort, model):
    assert "clock" not in tn.capri(cohort).settings
    assert tn.capri(cohort, clock="frequency") == tn.capri(cohort) != model
    assert model.settings["clock"] == "clonality"
    with pytest.raises(tn.TroncoError, match="clonality"):
        tn.capri(cohort, clock="vaf")


def test_without_fractions_the_error_names_the_columns():
    with pytest.raises(tn.TroncoError, match=r"t_alt_count.*VAF or CCF"):
        tn.capri(tn.Cohort.from_frame(late_but_common().notna()), clock="clonality")


@pytest.mark.parametrize("seed", range(4))
def test_fractions_that_order_nothing_give_the_published_model(seed):
    level = cohort_of(simulated(seed) * 0 + 0.4)
    published = tn.capri(level, resamples=0)
    assert arrows(tn.capri(level, resamples=0, clock="clonality")) == arrows(published) != set()


@pytest.mark.parametrize("seed", range(6))
def test_no_arrow_is_contradicted_and_none_closes_a_cycle(seed):
    members = {"H1": ["E0", "E1"], "H2": ["E2", "E5"]}
    hypotheses = [tn.Hypothesis(" or ".join(genes), name=name) for name, genes in members.items()]
    model = tn.capri(cohort_of(simulated(seed)), hypotheses, clock="clonality")
    assert len(model.edges)
    assert "contradicted" not in set(model.evidence["order"])
    between_events = [
        (a, b) for s, t in arrows(model) for a in members.get(s, [s]) for b in members.get(t, [t])
    ]
    assert nx.is_directed_acyclic_graph(nx.DiGraph(between_events))


def test_a_hypothesis_is_turned_too():
    table = late_but_common()
    table["Twin"] = table["Early"].where(np.arange(200) % 2 == 0)
    table["Early"] = table["Early"].where(np.arange(200) % 2 == 1)
    model = tn.capri(cohort_of(table), ["Early or Twin"], clock="clonality")
    assert ("Early or Twin", "Late") in arrows(model)
    assert "Late" not in set(model.edges["source"])


def test_explain_says_why_a_direction_was_refused_also_after_saving(model, tmp_path):
    tn.save(model, tmp_path / "model.tronco")
    for copy in (model, tn.load(tmp_path / "model.tronco"), pickle.loads(pickle.dumps(model))):
        assert copy == model
        assert states(copy.explain("Late", "Early"), "Early", "first", 50, "Late", 0)


def test_the_bootstrap_resamples_the_fractions():
    table = late_but_common()
    table.iloc[11:60, 1] = 0.45  # One patient is left to order the two.
    table.iloc[:, 2] = np.nan
    model = tn.capri(cohort_of(table[["Early", "Late"]]), resamples=0, clock="clonality")
    confidence = tn.bootstrap(model, 200).confidence()
    # A given patient is in 1 - 1/e of all resamples.
    assert confidence.loc["Early", "Late"] == pytest.approx(0.63, abs=0.1)
    assert confidence.loc["Late", "Early"] == pytest.approx(0.37, abs=0.1)


def test_resampling_ignores_the_order_of_samples_and_events():
    table = simulated(1)
    first, second = (
        tn.capri(cohort_of(each), resamples=0, clock="clonality")
        for each in (table, table.sample(frac=1, random_state=0).iloc[:, ::-1])
    )
    confidence = tn.bootstrap(first, 20).confidence()
    assert confidence.equals(tn.bootstrap(second, 20).confidence())
    assert confidence.equals(tn.bootstrap(first, 20, n_jobs=2).confidence())
    assert tn.cross_validate(first, 4) == tn.cross_validate(second, 4)


def test_the_statistical_bootstrap_keeps_the_fractions_and_the_parametric_is_refused(model):
    assert tn.bootstrap(model, 5, kind="statistical").confidence().loc["Early", "Late"] == 1
    with pytest.raises(tn.TroncoError, match="no fractions"):
        tn.bootstrap(model, 5, kind="parametric")


def test_validation_reads_the_other_cohorts_fractions(model):
    other = late_but_common("q").iloc[3:]
    assert tn.validate(model, cohort_of(other)).edges["status"].tolist() == ["selected"]
    opposite = tn.validate(model, cohort_of(0.57 - other))
    assert [states(reason, "other way") for reason in opposite.edges["reason"]] == [True]
    with pytest.warns(tn.TroncoWarning, match="not their directions"):
        bare = tn.validate(model, tn.Cohort.from_frame(other.notna()))
    assert bare.edges["status"].tolist() == ["selected"]


def test_a_link_that_may_only_point_backwards_is_dropped_and_the_model_says_why():
    table = late_but_common()[["Early", "Late"]]
    table["Twin"] = table["Late"].where(np.arange(200) % 2 == 0)
    table["Late"] = table["Late"].where(np.arange(200) % 2 == 1)
    cause_only = tn.Hypothesis("Late or Twin", causes=[])
    assert arrows(tn.capri(cohort_of(table), [cause_only])) == {("Late or Twin", "Early")}
    model = tn.capri(cohort_of(table), [cause_only], clock="clonality")
    assert states(repr(model), 1, "direction", "clonality")
    assert "refuses that direction" in model.explain(cause_only, "Early")
