from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import tronco_nb as tn
from tests.support import oracle
from tests.support.builders import (
    chain,
    cohort_of,
    edges_of,
    frames,
    patterns,
    random_frame,
    refused,
)
from tests.support.facts import facts
from tronco_nb._inference import suppes
from tronco_nb._stats import parent_search

scores = st.sampled_from(["bic", "aic"])
METHODS = [tn.capri, tn.caprese, tn.oncotree]


def clean(frame):
    assume(not frame.T.duplicated().any() and frame.nunique().min() == 2)
    return tn.Cohort.from_frame(frame)


def with_hypothesis(frame):
    a, b = frame.columns[:2]
    lifted = frame.assign(H=frame[a] ^ frame[b])
    clean(lifted)
    return tn.Hypothesis(f"{a} xor {b}", name="H"), lifted


@given(frames, scores, st.sampled_from([0, 20]), st.sampled_from(["auto", "exact"]))
def test_exact_search_equals_brute_force(frame, score, resamples, how):
    hypothesis, lifted = with_hypothesis(frame)
    model = tn.capri(clean(frame), hypothesis, score=score, resamples=resamples, search=how)
    assert model.optimal
    assert edges_of(model) == oracle.brute_force(lifted, edges_of(model.prima_facie), score)
    assert model.score == pytest.approx(oracle.graph_score(lifted, edges_of(model), score))


@given(frames)
def test_observed_prima_facie(frame):
    model = tn.capri(clean(frame), resamples=0)
    assert edges_of(model.prima_facie) == oracle.observed_prima_facie(frame)
    assert model.prima_facie[["p_temporal", "p_raising"]].isna().all(axis=None)


@settings(max_examples=25)
@given(frames, st.integers(0, 99), st.sampled_from([5, 30]))
def test_resampled_prima_facie(frame, seed, resamples):
    hypothesis, lifted = with_hypothesis(frame)
    atoms = {name: [name] for name in frame} | {"H": list(frame.columns[:2])}
    pairs = [(a, b) for a, b in permutations(lifted, 2) if not {*atoms[a]} & {*atoms[b]}]
    tests = oracle.resampled_tests(lifted, frame.columns, pairs, resamples, seed)
    passed = oracle.resampled_prima_facie(tests, 0.05)
    doubt = {
        pair: float(f"{tests[pair][1] + oracle.p_overlap(lifted, *pair):.6e}") for pair in passed
    }
    expected = oracle.break_cycles(sorted(passed, key=lambda p: (doubt[p], p), reverse=True), atoms)

    found = tn.capri(clean(frame), hypothesis, resamples=resamples, seed=seed).prima_facie
    assert edges_of(found) == expected
    for row in found.itertuples():
        assert (row.p_temporal, row.p_raising) == pytest.approx(
            tests[row.source, row.target], abs=0
        )
        assert row.p_overlap == pytest.approx(oracle.p_overlap(lifted, row.source, row.target))


@settings(max_examples=25)
@given(frames, st.integers(0, 99))
def test_shuffling_changes_no_result(frame, seed):
    hypothesis, _ = with_hypothesis(frame)
    shuffled = frame.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    for infer in (lambda c: tn.capri(c, hypothesis, score="aic"), tn.caprese, tn.oncotree):
        one, other = (
            tn.bootstrap(tn.bootstrap(infer(clean(f)), 3), 3, kind="parametric")
            for f in (frame, shuffled)
        )
        pd.testing.assert_frame_equal(one.prima_facie, other.prima_facie, check_exact=True)
        pd.testing.assert_frame_equal(one.confidence(), other.confidence(), check_exact=True)
        assert (one.score, one.error_rates) == (other.score, other.error_rates)
        assert one.plot().to_svg() == other.plot().to_svg()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("how", ["auto", "hill_climb", "tabu"])
def test_local_searches_match_plain_hill_climbing(monkeypatch, seed, how):
    monkeypatch.setattr(parent_search, "AUTO_BUDGET", 300)
    frame = random_frame(seed, 300, 12)
    model = tn.capri(tn.Cohort.from_frame(frame), score="aic", search=how)
    plain = oracle.hill_climb(frame, edges_of(model.prima_facie), "aic")
    assert model.optimal is False
    assert model.score >= oracle.graph_score(frame, plain, "aic") - 1e-7
    assert nx.is_directed_acyclic_graph(model.to_networkx())


def test_exact_search_refuses_what_it_cannot_prove(monkeypatch):
    monkeypatch.setattr(parent_search, "EXACT_BUDGET", 300)
    with refused(facts("parents", "too many", "exact")):
        tn.capri(tn.Cohort.from_frame(random_frame(0, 300, 12)), search="exact")


def test_blocks_do_not_change_the_tests(monkeypatch):
    cohort = tn.Cohort.from_frame(random_frame(3, 25, 9))
    whole = tn.capri(cohort).prima_facie
    monkeypatch.setattr(suppes, "BLOCK", 64)
    pd.testing.assert_frame_equal(tn.capri(cohort).prima_facie, whole)


def test_draws_are_capped(monkeypatch):
    cohort = cohort_of({"A": "1100000", "B": "1000000"})
    assert len(tn.capri(cohort).prima_facie) == 1
    monkeypatch.setattr(suppes, "MAX_BATCHES", 1)
    assert tn.capri(cohort).prima_facie.empty


def test_finds_a_chain_a_conjunction_and_an_exclusive_pair():
    assert edges_of(tn.capri(chain())) == {("A", "B"), ("B", "C")}
    both = patterns(none=40, A=40, B=40, AB=8, ABC=32)
    assert edges_of(tn.capri(both)) == {("A", "C"), ("B", "C")}
    either = patterns(none=60, AB=15, A=10, B=10, AC=20, BC=20)
    assert edges_of(tn.capri(either, "A xor B")) == {("A xor B", "C")}


def test_causes_and_effects_restrict_the_tests():
    cohort = patterns(none=30, D=30, AD=10, BD=10, ACD=20, BCD=20)

    def relations(**limits):
        model = tn.capri(cohort, tn.Hypothesis("A or B", name="H", **limits))
        return {pair for pair in edges_of(model.prima_facie) if "H" in pair}

    assert relations() == {("D", "H"), ("H", "C")}
    assert relations(causes=[]) == relations(causes="C") == {("H", "C")}
    assert relations(effects=[]) == relations(effects=["D"]) == {("D", "H")}


def test_adding_a_hypothesis_leaves_other_tests_alone():
    keys = ["source", "target", "p_temporal", "p_raising"]
    plain, lifted = tn.capri(chain()), tn.capri(chain(), "C or D")
    assert plain.edges[keys].equals(
        lifted.edges[keys].query("source == 'A' or source == 'B'").head(2)
    )


@pytest.mark.parametrize("method", METHODS)
def test_constant_and_identical_events_take_no_part(method):
    frame = chain().to_frame()
    extended = frame.assign(never=0, always=1, twin=frame["D"])
    with pytest.warns(tn.TroncoWarning, match="'never' and 'always'.*'D' = 'twin'") as caught:
        model = method(tn.Cohort.from_frame(extended))
    assert [warning.filename for warning in caught] == [__file__]
    without = method(chain().drop(genes="D"))
    assert (edges_of(model), model.score) == (edges_of(without), without.score)


@pytest.mark.parametrize("method", METHODS)
def test_cohorts_that_cannot_give_a_model(method):
    with refused(facts("two events", "one", "'A'")):
        method(cohort_of({"A": "101"}))
    with refused("several samples"):
        method(cohort_of({"A": "1", "B": "0"}))
    with refused(facts("two events", "constant")):
        method(cohort_of({"A": "101", "B": "111"}))
    with refused(facts("two events", "identical")):
        method(cohort_of({"A": "101", "B": "101"}))
    with refused(facts("1,000", "1,001")):
        method(tn.Cohort.from_frame(pd.DataFrame(np.eye(3, 1001))))
    with refused(facts("DataFrame", "Cohort.from_frame")):
        method(chain().to_frame())


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("score", "bde"),
        ("score", ["bic", "aic"]),
        ("resamples", -1),
        ("resamples", 2),
        ("resamples", 1.5),
        ("resamples", True),
        ("resamples", 10**9),
        ("alpha", 0),
        ("alpha", 0.9),
        ("alpha", float("nan")),
        ("alpha", "0.05"),
        ("search", "annealing"),
        ("seed", -1),
        ("seed", None),
    ],
)
def test_impossible_options(option, value):
    with refused(option):
        tn.capri(chain(), **{option: value})
