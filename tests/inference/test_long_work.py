"""Budgets of work, the quick kernels that stretch them, and stopping a fit."""

from itertools import product

import numpy as np
import pytest

import tronco_nb as tn
from tests.inference.loaded import loaded_cohort
from tests.support.builders import chain, edges_of, refused
from tronco_nb._inference import cbn
from tronco_nb._stats import emission, independence
from tronco_nb._stats.graph_search import best_graph
from tronco_nb._stats.local_scores import LocalScores
from tronco_nb._stats.orientation import orient
from tronco_nb._stats.parent_search import best_parents
from tronco_nb._utils.context import stopped_by

LOADED = loaded_cohort(10, 1500, 1.2, rate=0.5)
MATRIX = LOADED.to_frame().to_numpy(dtype=bool)


class Stop(Exception):
    pass


def stop_at(call):
    calls = []

    def tick(*_):
        calls.append(None)
        if len(calls) == call:
            raise Stop

    return tick


@pytest.mark.parametrize("method", [tn.capri, tn.cbn, tn.hill_climb, tn.pc, tn.iamb])
def test_a_fit_reports_and_is_stopped(method):
    with pytest.raises(Stop):
        method(LOADED, progress=stop_at(1))
    with pytest.raises(Stop), stopped_by(stop_at(20)):
        method(LOADED)


@pytest.mark.parametrize("search", ["exact", "hill_climb", "tabu"])
def test_one_nodes_search_is_stopped(search):
    with pytest.raises(Stop):
        best_parents(LocalScores(MATRIX, "aic", stop_at(2)), 0, range(1, 10), search)


def test_the_graph_search_and_the_orientation_are_stopped():
    pairs = ~np.eye(10, dtype=bool)
    with pytest.raises(Stop):
        best_graph(LocalScores(MATRIX, "bic"), pairs, tick=stop_at(15))
    with pytest.raises(Stop):
        orient(pairs, {}, independence.IndependenceTests(MATRIX, 0.05, stop_at(30)))


@pytest.mark.parametrize("size", [1, 2, 3, 4, 6])
def test_shared_tables_find_the_separators_of_single_tests(size):
    tests, parted = independence.IndependenceTests(MATRIX, 1e-9), 0
    for a in range(10):
        pool = [node for node in range(10) if node != a]
        single = {b: tests.separator(a, b, [n for n in pool if n != b], size) for b in pool}
        expected = {b: given for b, given in single.items() if given is not None}
        assert tests.all_separators(a, pool, size) == expected
        parted += len(expected)
    assert parted


def test_pc_narrows_its_search_and_says_so_or_refuses(monkeypatch):
    whole = tn.pc(LOADED)
    monkeypatch.setattr(independence, "PC_BUDGET", 500_000)
    with pytest.warns(tn.TroncoWarning, match="pc.*budget.* 2 or more"):
        model = tn.pc(LOADED)
    assert len(whole.edges) <= len(model.edges) < 40
    assert "budget" in repr(model)
    monkeypatch.setattr(independence, "NARROW_BUDGET", 1)
    with refused("pc.*budget.*fewer events"):
        tn.pc(LOADED)


def test_a_narrowed_pc_still_finds_a_chain(monkeypatch):
    whole = tn.pc(chain())
    monkeypatch.setattr(independence, "PC_BUDGET", 1)
    with pytest.warns(tn.TroncoWarning, match="budget"):
        assert edges_of(tn.pc(chain())) == edges_of(whole)


def test_cbn_stops_at_its_budget_with_a_worse_network(monkeypatch):
    cohort = loaded_cohort(6, 1500, 1.2)
    whole = tn.cbn(cohort)
    monkeypatch.setattr(cbn, "BUDGET", 1)
    with pytest.warns(tn.TroncoWarning, match="budget"):
        assert tn.cbn(cohort).score < whole.score


@pytest.mark.parametrize(("size", "most"), list(product([1, 4, 7, 9], [0, 10**6])))
def test_the_emission_sums_match_their_definition(size, most, monkeypatch):
    monkeypatch.setattr(emission, "MAX_WRITTEN_OUT", most)
    rng = np.random.default_rng(size)
    members = np.sort(rng.choice(16, size, replace=False))
    patterns, genotypes = (np.unique(rng.integers(2, size=(n, size)), axis=0) for n in (40, 25))
    repeats, prior = rng.integers(1, 9, len(patterns)) * 1.0, rng.random((len(genotypes), 3))
    masks = [rows @ (1 << members) for rows in (patterns, genotypes)]
    sums = emission.Emission(members.tolist(), *masks, repeats, lambda work: None)
    sums.explain(prior)
    sums.set_odds(30.0)

    both = patterns @ genotypes.T
    likelihood = 30.0**both @ prior
    fits, gradient = repeats @ np.log(likelihood), 30.0**both.T @ (repeats[:, None] / likelihood)
    hits = repeats @ ((both * 30.0**both) @ prior / likelihood)
    found = [*sums.explain(prior), *sums.explain_with_hits(prior[:, 0])]
    for one, other in zip(found, [fits, gradient, fits[0], gradient[:, 0], hits[0]], strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-10)


def test_very_many_parents_are_scored_without_their_whole_table():
    frame = loaded_cohort(41, 200, 1).to_frame()
    cells = frame.groupby(list(frame.columns[1:]))[frame.columns[0]].transform("mean")
    expected = np.log(np.where(frame.iloc[:, 0], cells, 1 - cells)).sum()
    scores = LocalScores(frame.to_numpy(dtype=bool), "likelihood")
    assert scores.scores(0, np.arange(1, 41)[None]) == pytest.approx([expected])
