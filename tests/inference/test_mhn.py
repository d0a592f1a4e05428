import json
import pickle
import xml.etree.ElementTree as ET
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.inference.hazard_cohorts import (
    EVENTS,
    mean_loss,
    path_probability,
    planted,
    planted_frame,
    planted_model,
    rates_after,
)
from tests.support.builders import patterns, prose_of, quietly, refused, texts_of
from tests.support.facts import facts, states


def signed_links(model):
    return {(*sorted([e.source, e.target]), e.sign) for e in model.edges.itertuples()}


def test_planted_effects_are_recovered_with_their_evidence():
    model = planted_model()
    assert signed_links(model) == {("A", "B", 1), ("C", "D", -1)}
    assert set(model.evidence["link"]) == {"supported"}
    assert set(model.evidence["order"]) == {"unknown"}
    assert (model.edges["p_overlap"] < 1e-6).all()
    assert model.effects.loc["B", "A"] > 3 and model.effects.loc["C", "D"] < 0.3
    for edge in model.edges.itertuples():
        assert edge.rate_ratio == pytest.approx(model.effects.loc[edge.target, edge.source])


def test_the_likelihood_is_the_sum_over_all_histories():
    model = planted_model()
    expected = mean_loss(model.effects, planted().to_frame())
    assert -model.log_likelihood / 1500 == pytest.approx(expected)
    result = tn.validate(model, planted(300, seed=1))
    assert result.loss == pytest.approx(mean_loss(model.effects, planted(300, seed=1).to_frame()))
    assert result.loss < result.baseline_loss


def test_the_chosen_penalty_gives_the_same_rates_in_any_order():
    model = planted_model()
    again = tn.mhn(planted(), penalty=model.settings["penalty"])
    turned = tn.mhn(tn.Cohort.from_frame(planted().to_frame().iloc[::-1, ::-1]))
    assert again.effects.equals(model.effects) and turned.effects.equals(model.effects)
    assert tn.mhn(planted(), penalty=1).edges.empty
    assert tn.mhn(planted(), observation=False).effects.index.tolist() == EVENTS
    assert tn.capri(planted()).effects is None


@pytest.mark.parametrize("penalty", [0, -1, np.nan, "small", True])
def test_a_bad_penalty_is_refused(penalty):
    with refused("penalty must be"):
        tn.mhn(planted(), penalty=penalty)


def test_samples_with_too_many_events_are_named():
    calls = np.random.default_rng(0).random((60, 30)) < 0.1
    frame = pd.DataFrame(calls.astype(int)).add_prefix("G").rename(index="p{}".format)
    model = tn.mhn(tn.Cohort.from_frame(frame), penalty=0.05)
    frame.iloc[7, :25] = 1
    frame.iloc[7, 25:] = 0
    crowded = tn.Cohort.from_frame(frame)
    with refused(r"1 sample with more than \d+ events: 'p7' \(25\)"):
        tn.mhn(crowded)
    with refused("'p7'"):
        tn.validate(model, crowded)
    with refused(facts("history", 19, 25)):
        tn.likely_orders(model, genotype=frame.loc["p7"])


def test_progress_can_stop_it():
    def stop(done, total):
        if done > 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        tn.mhn(planted(), progress=stop)


def test_events_that_take_no_part_change_nothing():
    frame = planted().to_frame()
    with quietly():
        model = tn.mhn(tn.Cohort.from_frame(frame.assign(AA=1, BB=0)))
    assert model.effects.equals(planted_model().effects)
    assert tn.simulate.sample(model, 50).to_frame()[["AA", "BB"]].mean().tolist() == [1, 0]
    assert tn.next_events(model, "AA").equals(tn.next_events(planted_model()))
    assert "AA" not in texts_of(model.plot_effects())


def test_bootstraps_find_the_planted_effects_again(tmp_path):
    model = tn.bootstrap(tn.bootstrap(planted_model(), 20), 10, kind="parametric")
    inhibiting = model.edges[model.edges["sign"] < 0]
    assert (inhibiting[["confidence", "confidence_parametric"]] >= 0.8).all(axis=None)
    assert model.confidence().loc["E"].max() < 0.3
    assert tn.bootstrap(planted_model(), 20, n_jobs=2).confidence().equals(model.confidence())
    tn.save(model, tmp_path / "model.tronco")
    for again in (tn.load(tmp_path / "model.tronco"), pickle.loads(pickle.dumps(model))):
        assert again == model and again.effects.equals(model.effects)
        assert again.settings == model.settings


def test_simulated_samples_follow_its_rates():
    model = planted_model()
    shares = tn.simulate.sample(model, 40_000).to_frame().value_counts(normalize=True)
    for genotype, share in shares.head(8).items():
        present = [event for event, call in zip(EVENTS, genotype, strict=True) if call]
        expected = sum(path_probability(model.effects, o) for o in permutations(present))
        assert share == pytest.approx(expected, abs=0.007)


def test_it_runs_in_a_grid_and_a_cycle_is_no_forest():
    results = tn.simulate.grid("mhn", topologies="tree", events=5, samples=300, networks=2)
    assert len(results) == 2 and results["precision"].notna().any()
    mutual = tn.mhn(patterns(none=200, A=12, B=10, AB=100), observation=False)
    scores = tn.simulate.accuracy(mutual, tn.simulate.Network({"B": "A"}))
    assert scores["precision"] == 0.5 and np.isnan(scores["tree_edit_distance"])


def test_next_events_come_from_its_rates():
    model = planted_model()
    rates, seen = rates_after(model.effects, ["A", "C"])
    table = tn.next_events(model, ["A", "C"])
    total = sum(rates.values())
    assert table["probability"].to_dict() == pytest.approx({e: r / total for e, r in rates.items()})
    assert table.loc["B", "conditional"] == pytest.approx(rates["B"] / (rates["B"] + seen))
    assert table["parents"].to_dict() == {"B": ("A",), "D": ("C",), "E": ()}
    assert tn.next_events(model, EVENTS).empty
    assert tn.likely_orders(model, 100, length=2)["probability"].sum() == pytest.approx(1)


def test_a_patient_s_histories():
    model, frame = planted_model(), planted().to_frame()
    patient = frame.index[frame.sum(axis=1) == 4][0]
    present = frame.columns[frame.loc[patient] > 0].tolist()
    paths = pd.Series(
        {" ".join(o): path_probability(model.effects, o) for o in permutations(present)}
    )
    best = (paths / paths.sum()).nlargest(5)
    table = tn.likely_orders(model, 5, patient=patient)
    assert table["probability"].tolist() == pytest.approx(best.tolist())
    assert " ".join(table["order"][1]) == best.index[0]
    assert table.equals(tn.likely_orders(model, 5, genotype=present))
    assert tn.next_events(model, patient=patient).equals(tn.next_events(model, present))
    assert tn.likely_orders(model, genotype=[]).to_numpy().tolist() == [[(), 1.0]]
    with refused("no sample 'nobody'"):
        tn.next_events(model, patient="nobody")
    with refused("not both"):
        tn.next_events(model, "A", patient=patient)
    with refused("Use tn.mhn"):
        tn.likely_orders(tn.caprese(planted()), patient=patient)


def test_an_inhibiting_edge_is_validated_by_its_sign():
    model = planted_model()
    same = tn.validate(model, planted(1000, seed=2)).edges.set_index(["source", "target"])
    assert same.loc[("C", "D"), "status"] == "selected"
    frame = planted_frame(600, seed=3)
    flipped = tn.validate(model, tn.Cohort.from_frame(frame.assign(D=1 - frame["D"])))
    row = flipped.edges.set_index(["source", "target"]).loc["C", "D"]
    assert row["status"] == "not supported" and row["p_overlap"] > 0.99
    assert flipped.loss > flipped.baseline_loss


def test_a_mutual_effect_is_one_line_with_two_bars():
    model = planted_model()
    graph = model.plot()._content
    lines = {frozenset(graph.nodes[n].label for n in (e.source, e.target)): e for e in graph.edges}
    assert len(graph.edges) == 2
    assert (lines[frozenset("CD")].head, lines[frozenset("CD")].tail) == ("bar", "bar")
    assert lines[frozenset("AB")].head == "open"
    assert "need not be the later one" in prose_of(model.plot())
    assert "Observation" in texts_of(model.plot())
    assert "Observation" not in texts_of(model.plot(effects=False))
    assert "inhibits" in texts_of(model.plot(effects=False, evidence=False))
    one = model.plot(strongest=1, effects=False)
    assert states(prose_of(one), 1, "supported", "2 links")
    assert [node.label for node in one._content.unlinked] == ["E"]
    assert f"{model.effects.loc['C', 'D']:.2f}" in texts_of(model.plot_effects())
    with refused("fits no rates"):
        tn.capri(planted()).plot_effects()


def test_words_and_exports_keep_the_sign(tmp_path):
    model = planted_model()
    assert "C ⊣ D is in the model" in model.explain("C", "D")
    assert states(model.explain("C", "D"), "inhibition", "order")
    assert "rate of E" in model.explain("A", "E")
    for name in ("m.dot", "m.csv", "m.cyjs"):
        tn.write_graph(model, tmp_path / name)
    assert (tmp_path / "m.dot").read_text().count('arrowhead="tee"') == 2
    assert pd.read_csv(tmp_path / "m.csv")["sign"].tolist() == model.edges["sign"].tolist()
    assert json.loads((tmp_path / "m.cyjs").read_text())["data"]["penalty"] > 0
    model.plot().save(tmp_path / "m.svg", width="180mm")
    assert ET.parse(tmp_path / "m.svg").getroot().get("width") == "180mm"
