"""Next events and likely orders, against a simulation in continuous time."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import chain, cohort_of, edges_of, patterns, refused
from tests.support.facts import facts

PARENTS = {"A": [], "B": [], "C": ["A"], "D": ["B", "C"]}
RATES = {"A": 3, "B": 1, "C": 2, "D": 1.5}


@pytest.fixture(scope="module")
def tumours():
    """When each event arrives, and a model of what is seen at a random time."""
    rng, times = np.random.default_rng(0), pd.DataFrame(index=range(40_000))
    for event, parents in PARENTS.items():
        times[event] = times[parents].max(axis=1).fillna(0) + rng.exponential(
            1 / RATES[event], len(times)
        )
    model = tn.cbn(
        tn.Cohort.from_frame(times.lt(rng.exponential(1, len(times)), axis=0)),
        penalty=100,
        false_positive_rate=0,
        false_negative_rate=0,
    )
    assert edges_of(model) == {(a, b) for b in PARENTS for a in PARENTS[b]}
    return times, model


def test_next_events(tumours):
    _, model = tumours
    assert tn.next_events(model)["probability"].to_dict() == pytest.approx(
        {"A": 0.75, "B": 0.25}, abs=0.02
    )
    after = tn.next_events(model, "A")["probability"]
    assert list(after.index) == ["C", "B"] and after["C"] == pytest.approx(2 / 3, abs=0.02)
    assert tn.next_events(model, pd.Series({"A": 1, "B": 1, "C": 1, "D": 0}))[
        "probability"
    ].to_dict() == {"D": 1}
    assert tn.next_events(model, list("ABCD")).empty
    for row in ({"A": 1, "B": 0}, pd.DataFrame({"A": [True], "B": [False]})):
        assert tn.next_events(model, row)["probability"].equals(after)


def test_likely_orders(tumours):
    times, model = tumours
    seen = Counter(map(tuple, np.array(list(PARENTS))[np.argsort(times.to_numpy())].tolist()))
    found = tn.likely_orders(model, length=9)
    assert set(found["order"]) == set(seen)
    assert found["probability"].is_monotonic_decreasing
    assert found["probability"].tolist() == pytest.approx(
        [seen[o] / len(times) for o in found["order"]], abs=0.02
    )
    pd.testing.assert_frame_equal(tn.likely_orders(model, 1, length=9), found.head(1))


def test_a_hypothesis_opens_the_way():
    model = tn.capri(patterns(none=40, A=15, B=15, AC=15, BC=15), ["A or B"])
    assert "C" not in tn.next_events(model).index and "C" in tn.next_events(model, "B").index


def test_mistakes():
    with refused(facts("not", "time")):
        tn.likely_orders(tn.pc(chain()))
    with refused("No gene 'Z'"):
        tn.next_events(tn.capri(chain()), "Z")
    with refused(facts("several", "'A:x'", "'A:y'")):
        tn.next_events(tn.caprese(cohort_of({"A:x": "1100", "A:y": "1000"})), "A")


def test_the_sides_of_an_xor_rule_each_other_out():
    model = tn.capri(patterns(none=200, A=40, AB=80, AC=80), ["B xor C"])
    assert tn.next_events(model, ["A", "B"]).empty
    orders = tn.likely_orders(model)
    assert dict(orders.to_numpy().tolist()) == pytest.approx({("A", "B"): 0.5, ("A", "C"): 0.5})


def test_rivals_race_like_competing_risks():
    rng = np.random.default_rng(0)
    start, b, c, d, seen = rng.exponential([[1], [1 / 3], [1], [1 / 2], [1]], (5, 20_000))
    left = seen - start
    calls = {"A": left > 0, "B": (b < c) & (b < left), "C": (c < b) & (c < left)}
    choice = tn.Hypothesis("B xor C", effects=[])
    # D follows A in tumours of its own, so that it shares no sampling time with B and C.
    calls["D"] = calls["A"] & (d < rng.exponential(1, len(d)))
    model = tn.capri(tn.Cohort.from_frame(pd.DataFrame(calls)), choice, resamples=0)
    assert tn.next_events(model, "A")["probability"].to_dict() == pytest.approx(
        {"B": 3 / 6, "C": 1 / 6, "D": 2 / 6}, abs=0.02
    )


def test_other_exclusivity_is_said_to_be_ignored():
    model = tn.capri(patterns(none=200, A=40, AB=80, AC=80))
    with pytest.warns(tn.TroncoWarning, match=facts("exclusivity", "'B with C'")):
        assert list(tn.next_events(model, ["A", "B"]).index) == ["C"]


def test_predictions_allow_for_the_models_error_rates():
    truth = tn.simulate.Network({"B": "A"}, probabilities={"A": 0.8, "B": 0.7})
    rates = {"false_positive_rate": 0.02, "false_negative_rate": 0.3}
    model = tn.caprese(tn.simulate.sample(truth, 20_000, **rates), **rates)
    assert tn.next_events(model)["conditional"]["A"] == pytest.approx(0.8, abs=0.02)
    assert tn.next_events(model, "A")["conditional"]["B"] == pytest.approx(0.7, abs=0.03)
