"""What every method has in common, and the rivals to CAPRI against their definitions."""

import math
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import tronco_nb as tn
from tests.support import oracle
from tests.support.builders import (
    chain,
    edges_of,
    frames,
    patterns,
    prose_of,
    quietly,
    random_frame,
    refused,
)
from tests.support.facts import facts
from tronco_nb._inference.methods import METHODS
from tronco_nb._stats import local_scores


def infer(method, frame, **options):
    with quietly():
        return method(tn.Cohort.from_frame(frame), **options)


def varying(frame):
    """Without the events that take no part."""
    return frame.loc[:, (frame.nunique() > 1) & ~frame.T.duplicated(keep=False)]


@pytest.mark.parametrize("name", METHODS)
def test_a_model_draws_bootstraps_explains_and_saves(name, tmp_path):
    frame = random_frame(3, 150, 6)
    model = tn.bootstrap(
        tn.bootstrap(infer(METHODS[name].function, frame), 4), 2, kind="parametric"
    )
    assert len(model.edges)
    assert METHODS[name].arrows.signed or nx.is_directed_acyclic_graph(model.to_networkx())
    assert np.isfinite(model.edges["weight"]).all() and model.score < model.log_likelihood < 0
    assert ("either way" in prose_of(model.plot())) == (name in ("hill_climb", "pc", "iamb"))
    for pair in permutations(frame, 2):
        assert ("is in the model" in model.explain(*pair)) == (pair in edges_of(model))
    if name != "capri":
        assert edges_of(model.prima_facie) == oracle.observed_prima_facie(frame)
    tn.save(model, tmp_path / "model.tronco")
    again = tn.load(tmp_path / "model.tronco")
    assert (again, again.score, again.error_rates) == (model, model.score, model.error_rates)
    tn.write_graph(model, tmp_path / "model.graphml")
    tn.write_report(model, tmp_path / "model.html")
    assert set(nx.read_graphml(tmp_path / "model.graphml").edges) == edges_of(model)
    assert tn.cross_validate(model, 2).loss > 0


@pytest.mark.parametrize("name", METHODS)
def test_order_does_not_matter_and_nothing_to_find_is_said(name):
    frame = random_frame(8, 120, 7)
    assert edges_of(infer(METHODS[name].function, frame)) == edges_of(
        infer(METHODS[name].function, frame.iloc[::-1, ::-1])
    )
    assert "No edges. Of 1 pair: 1 " in repr(
        METHODS[name].function(patterns(none=9, A=9, B=9, AB=9))
    )
    # Most replicates of three samples have no two usable events.
    assert (
        len(tn.bootstrap(METHODS[name].function(patterns(none=1, A=1, AB=1)), 20).bootstraps) == 1
    )


@given(frames)
@settings(max_examples=15)
def test_hill_climbing_ends_where_no_move_gains(frame):
    frame = varying(frame)
    model = infer(tn.hill_climb, frame)
    edges = edges_of(model)
    assert model.score == pytest.approx(oracle.graph_score(frame, edges, "bic"))
    for a, b in permutations(frame, 2):
        other = (edges ^ {(a, b)}) - {(b, a)}
        if nx.is_directed_acyclic_graph(nx.DiGraph(list(other))):
            assert oracle.graph_score(frame, other, "bic") <= model.score + 1e-6


@pytest.mark.parametrize("many", [1, 10**9])
def test_scores_of_additions_by_rows_and_by_bits(many, monkeypatch):
    monkeypatch.setattr(local_scores, "_MANY_SAMPLES", many)
    frame = random_frame(1, 300, 9)
    frame.iloc[:, :3] = 1 - frame.iloc[:, :3]
    scorer, names = local_scores.LocalScores(frame.to_numpy(dtype=bool), "bic"), list(frame)
    for child, parents in [(0, []), (8, [0]), (1, [0, 7, 4, 3, 8])]:
        others = [n for n in range(9) if n not in (child, *parents)]
        expected = [
            oracle.family_score(frame, names[child], [names[n] for n in (*parents, other)], "bic")
            for other in others
        ]
        assert scorer.additions(child, parents, np.array(others)) == pytest.approx(expected)
        for fewer in (parents, parents[1:], parents[:2]):
            own = oracle.family_score(frame, names[child], [names[n] for n in fewer], "bic")
            assert scorer.score(child, fewer) == pytest.approx(own)


@pytest.mark.parametrize("method", [tn.pc, tn.iamb])
def test_a_collider_is_oriented_and_so_is_what_follows(method):
    truth = tn.simulate.Network({"A": ["Y", "Z"], "B": "A"}, probabilities=0.7)
    cohort = tn.simulate.sample(truth, 3000)
    assert edges_of(method(cohort, alpha=0.001)) == edges_of(truth)


@given(frames)
@settings(max_examples=25)
def test_chow_liu_is_a_maximum_spanning_forest(frame):
    frame, graph = varying(frame), nx.Graph()
    for a, b in oracle.observed_prima_facie(frame):
        spreads = (stats.entropy(frame[columns].value_counts()) for columns in ([a], [b], [a, b]))
        graph.add_edge(a, b, weight=next(spreads) + next(spreads) - next(spreads))
    model, best = infer(tn.chow_liu, frame), nx.maximum_spanning_tree(graph)
    assert len(model.edges) == len(best.edges)
    assert model.edges["weight"].sum() == pytest.approx(best.size("weight"))


@pytest.mark.parametrize("method", [tn.caprese, tn.edmonds, tn.chow_liu])
def test_known_error_rates_give_back_the_clean_weights(method):
    truth = tn.simulate.Network({"B": "A", "C": "B"}, probabilities=0.7)
    rates = {"false_positive_rate": 0.05, "false_negative_rate": 0.25}
    clean = method(tn.simulate.sample(truth, 200_000)).edges["weight"].to_numpy()
    noisy = tn.simulate.sample(truth, 200_000, **rates)
    assert method(noisy, **rates).edges["weight"].to_numpy() == pytest.approx(clean, abs=0.015)
    assert (method(noisy).edges["weight"] < clean - 0.05).all()
    assert method(noisy, **rates).error_rates == rates
    with refused("add up to less than 1"):
        method(noisy, false_positive_rate=0.5, false_negative_rate=0.5)


def hidden_likelihood(frame, edges, probabilities, positive, negative):
    """Summed over all 2^n true genotypes."""
    total = 0
    genotypes = [set(g) for size in range(frame.shape[1] + 1) for g in combinations(frame, size)]
    for seen, count in frame.value_counts().items():
        likelihood = 0
        for true in genotypes:
            term = 1
            for event, called in zip(frame, seen, strict=True):
                chance = probabilities[event] * all(a in true for a, b in edges if b == event)
                shown = 1 - negative if event in true else positive
                term *= (chance if event in true else 1 - chance) * (shown if called else 1 - shown)
            likelihood += term
        total += count * math.log(likelihood)
    return total


@pytest.mark.parametrize("rates", [{}, {"false_positive_rate": 0.02, "false_negative_rate": 0.1}])
def test_cbn_maximises_the_likelihood_of_hidden_genotypes(rates):
    frame = random_frame(2, 400, 5, noise=0.06)
    model = infer(tn.cbn, frame, **rates)
    edges, errors = edges_of(model), list(model.error_rates.values())
    probabilities = dict(zip(sorted(frame), model._fitted.fit.estimates.probabilities, strict=True))
    best = hidden_likelihood(frame, edges, probabilities, *errors)
    assert edges and model.log_likelihood == pytest.approx(best, abs=1e-3)
    assert model.score == pytest.approx(best - 2 * len(edges), abs=1e-3)
    for step in (-0.02, 0.02):
        for event in frame:
            assert (
                hidden_likelihood(
                    frame, edges, probabilities | {event: probabilities[event] + step}, *errors
                )
                < best + 0.02
            )
        assert rates or hidden_likelihood(frame, edges, probabilities, *np.add(errors, step)) < best
    assert not rates or model.error_rates == rates


def test_cbn_drops_the_edges_that_noise_gives_capri():
    truth = tn.simulate.Network({"B": "A", "C": "A", "D": ["B", "C"], "E": "D"}, probabilities=0.75)
    cohort = tn.simulate.sample(truth, 3000, noise=0.2)
    model = tn.cbn(cohort)
    assert edges_of(model) == edges_of(truth) < edges_of(tn.capri(cohort, resamples=0))
    assert model.error_rates["false_negative_rate"] == pytest.approx(0.1, abs=0.01)
    uneven = tn.simulate.sample(truth, 5000, false_positive_rate=0.02, false_negative_rate=0.2)
    found = tn.cbn(uneven, false_positive_rate=0.02).error_rates
    assert found["false_negative_rate"] == pytest.approx(0.2, abs=0.03)


def test_cbn_makes_fewer_errors_than_capri_on_random_networks():
    methods = {"cbn": "cbn", "capri": lambda cohort: tn.capri(cohort, resamples=0)}
    results = tn.simulate.grid(methods, samples=1000, networks=8, n_jobs=1)
    errors = results.groupby("method")["hamming_distance"].mean()
    assert errors["cbn"] <= 0.6 * errors["capri"]


def test_limits_and_options():
    with refused(facts("cbn", 16, 17)):
        infer(tn.cbn, random_frame(0, 50, 17))
    with refused(facts("pc", 200)):
        infer(tn.pc, random_frame(0, 5, 201))
    with refused("penalty must be"):
        tn.cbn(chain(), penalty=-1)
    with refused(facts("score", "'bic'", "'aic'", "'bde'")):
        tn.hill_climb(chain(), score="k2")
