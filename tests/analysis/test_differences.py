import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import hypergeom

import tronco_nb as tn
from tests.inference.hazard_cohorts import planted, planted_model
from tests.support.builders import chain, patterns, prose_of, quietly, texts_of
from tests.support.facts import states
from tronco_nb._stats.odds_ratios import odds_ratio_p

LINKED = patterns(none=200, A=100, B=10, AB=90)


@pytest.mark.parametrize("seed", range(5))
def test_the_exact_test_matches_hypergeometric_terms(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.random((40, 2)) < 0.6, rng.random((25, 2)) < 0.4
    seen = first.all(axis=1).sum()
    total = seen + second.all(axis=1).sum()
    splits = np.arange(total + 1)
    terms = hypergeom.pmf(splits, 40, *first.sum(axis=0))
    terms *= hypergeom.pmf(total - splits, 25, *second.sum(axis=0))
    expected = terms[terms <= terms[seen] * (1 + 1e-7)].sum() / terms.sum()
    assert odds_ratio_p(first, second) == pytest.approx(expected)


def test_a_real_difference_is_called_one():
    other = patterns(none=160, A=160, B=40, AB=40)
    comparison = tn.compare(linked=tn.capri(LINKED), free=tn.capri(other))
    assert comparison.edges["difference"].tolist() == ["different"]
    assert "different" in texts_of(comparison.plot())
    assert "differ in 1 edge" in repr(comparison)
    assert "differ in 1 edge" in prose_of(comparison.plot())


def test_an_edge_that_a_small_group_misses_is_not_thereby_different():
    small = tn.capri(patterns(none=5, A=3, B=1, AB=2))
    comparison = tn.compare(large=tn.capri(LINKED), small=small)
    assert small.edges.empty
    assert comparison.edges["difference"].tolist() == ["too little data to tell"]
    assert "too little data to tell" in " ".join(texts_of(comparison.plot()))


def test_chance_edges_in_two_halves_seldom_differ():
    rng, alarms, edges = np.random.default_rng(0), 0, 0
    for _ in range(20):
        frame = pd.DataFrame((rng.random((240, 20)) < 0.25).astype(int)).add_prefix("G")
        with quietly():
            halves = [tn.capri(tn.Cohort.from_frame(part)) for part in (frame[:200], frame[200:])]
        table = tn.compare(a=halves[0], b=halves[1]).edges
        alarms += (table["difference"] == "different").any()
        edges += len(table)
    assert edges > 60 and alarms <= 2


def test_an_event_that_the_other_model_lacks_is_not_tested():
    comparison = tn.compare(a=tn.capri(LINKED), b=tn.capri(patterns(none=9, A=8, C=5, AC=4)))
    assert comparison.edges["q_difference"].isna().all()
    assert "other model lacks" in prose_of(comparison.plot())


def test_models_of_one_cohort_have_no_such_column():
    assert "difference" not in tn.compare(tn.capri(LINKED), tn.caprese(LINKED)).edges


def test_one_name_for_two_formulas(tmp_path):
    cohort = patterns(none=60, A=30, B=30, C=3, AC=30, BC=28, D=10)
    models = {
        name: tn.capri(cohort, tn.Hypothesis(formula, name="H"))
        for name, formula in [("x", "A or B"), ("y", "A or B or D")]
    }
    comparison = tn.compare(models)
    assert "H (x)" in comparison.edges["source"].tolist() and comparison.models == models
    assert "H (x)" in texts_of(comparison.plot(expand=False))
    tn.save(comparison, tmp_path / "both.tronco")
    assert tn.load(tmp_path / "both.tronco").edges.equals(comparison.edges)
    tn.write_graph(comparison, tmp_path / "both.graphml")
    nodes = nx.read_graphml(tmp_path / "both.graphml").nodes(data="label")
    assert {"H (x)", "H (y)"} <= {label for _, label in nodes}


def test_an_inhibiting_edge_never_matches_a_promoting_one(tmp_path):
    together = tn.capri(patterns(none=200, C=100, D=10, CD=90))
    comparison = tn.compare(rates=planted_model(), other=together)
    rows = comparison.edges.query("source == 'C' and target == 'D'")
    assert rows[["sign", "rates", "other"]].to_numpy().tolist() == [
        [-1, True, False],
        [1, False, True],
    ]
    assert set(rows["difference"]) == {"different"}
    tn.write_graph(comparison, tmp_path / "both.graphml")
    edge = nx.read_graphml(tmp_path / "both.graphml").edges["C", "D"]
    assert (edge["sign"], edge["rates_sign"], edge["other_sign"]) == (0, -1, 1)
    tn.write_report(comparison, tmp_path / "both.html")


def test_labels_and_thresholds_of_the_picture():
    comparison = tn.compare(tn.caprese(planted()), planted_model())
    assert any(text.startswith("×") for text in texts_of(comparison.plot(labels="rate_ratio")))
    assert not any(edge.labels for edge in comparison.plot(labels=[])._content.edges)
    unsure = tn.bootstrap(tn.caprese(patterns(none=5, A=4, B=1, AB=2)), 20)
    picture = tn.compare(a=unsure, b=tn.caprese(chain())).plot(min_confidence=1)
    assert states(prose_of(picture), "confidence", "below", "100%")


def test_a_node_gives_its_frequency_in_each_cohort_even_of_equal_size():
    other = patterns(none=160, A=160, B=40, AB=40)
    picture = tn.compare(linked=tn.capri(LINKED), free=tn.capri(other)).plot()
    assert "25% / 20%" in texts_of(picture)
    assert states(prose_of(picture), "frequency", "linked", 400, "free", 400)
