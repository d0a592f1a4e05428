import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import tronco_nb as tn
from tests.support import oracle
from tests.support.builders import chain, edges_of, frames, patterns, refused
from tests.support.facts import facts


def weights(model):
    return model.edges.set_index(["source", "target"])["weight"].to_dict()


@given(frames, st.sampled_from([0, 0.25, 0.5, 1]))
def test_trees_equal_their_definitions(frame, shrinkage):
    assume(not frame.T.duplicated().any() and frame.nunique().min() == 2)
    cohort = tn.Cohort.from_frame(frame)
    expected = oracle.tree(frame, partial(oracle.caprese_weight, shrinkage=shrinkage))
    assert weights(tn.caprese(cohort, shrinkage=shrinkage)) == pytest.approx(expected)
    expected = {e: math.log(w) for e, w in oracle.tree(frame, oracle.oncotree_weight).items()}
    assert weights(tn.oncotree(cohort)) == pytest.approx(expected)


@pytest.mark.parametrize("method", [tn.caprese, tn.oncotree])
def test_equally_frequent_events_get_no_edge(method):
    assert method(patterns(AB=20, A=2, B=2, none=20)).edges.empty


@pytest.mark.parametrize(("positive", "negative"), [(0.1, 0.02), (0.02, 0.15)])
def test_error_rates_are_recovered(positive, negative):
    rng, size = np.random.default_rng(0), 200_000
    true = {"A": rng.random(size) < 0.8}
    for child, parent, chance in [
        ("B", "A", 0.7),
        ("C", "B", 0.6),
        ("D", "C", 0.5),
        ("E", "A", 0.4),
    ]:
        true[child] = true[parent] & (rng.random(size) < chance)
    seen = {n: rng.random(size) < np.where(v, 1 - negative, positive) for n, v in true.items()}
    model = tn.oncotree(tn.Cohort.from_frame(pd.DataFrame(seen)))
    assert edges_of(model) == {("A", "B"), ("B", "C"), ("C", "D"), ("A", "E")}
    assert list(model.error_rates.values()) == pytest.approx([positive, negative], abs=0.01)


@pytest.mark.parametrize("cohort", [chain(), patterns(A=5, B=4, none=3)])
def test_no_errors_are_made_up(cohort):
    assert list(tn.oncotree(cohort).error_rates.values()) == pytest.approx([0, 0], abs=1e-4)


@pytest.mark.parametrize("shrinkage", [-0.1, 2, None, "half"])
def test_impossible_shrinkage(shrinkage):
    with refused(facts("shrinkage", 0, 1)):
        tn.caprese(chain(), shrinkage=shrinkage)
