"""What an event selector leaves out or points out, and how it says so."""

import numpy as np
import pandas as pd

import tronco_nb as tn
from tests.support.builders import cohort_of
from tests.support.driver import User, run_code
from tests.support.facts import states
from tronco_nb._cohort.hypermutation import greatest_usual_load


def with_hypermutated():
    matrix = np.random.default_rng(0).random((60, 200)) < 0.04
    matrix[:4] = np.random.default_rng(1).random((4, 200)) < 0.6
    return tn.Cohort.from_frame(pd.DataFrame(matrix).add_prefix("G"), kind="Mutation")


def test_rare_events_are_left_out_in_sight_until_asked_for():
    cohort = cohort_of({"A": "111100", "B": "001110", "C": "100001", "D": "000010"})
    selector = tn.EventSelector(cohort, min_count=3)
    user = User(selector)
    assert selector.value.genes == ["A", "B"]
    assert states(user.text, "left out", "2 events", "3 samples")
    user.click("D")
    assert selector.value.genes == ["A", "B", "D"]
    assert "Left out: 1 event " in user.text
    assert run_code(selector.code, cohort) == selector.value
    user.click("Include them")
    assert selector.value == cohort
    assert "Left out" not in user.text


def test_a_cohort_of_only_rare_events_can_still_be_opened():
    selector = tn.EventSelector(cohort_of({"A": "110", "B": "011"}), min_count=3)
    assert selector.value is None
    User(selector).click("Include them")
    assert selector.value.genes == ["A", "B"]


def test_hypermutated_samples_are_pointed_out_and_set_aside_by_a_click():
    cohort = with_hypermutated()
    selector = tn.EventSelector(cohort, min_frequency=0.1)
    user = User(selector)
    assert len(selector.value) == 60
    assert "Possibly hypermutated: 4 samples" in user.text
    user.click("Set them aside: hypermutated")
    assert list(selector.value.samples.index) == list(cohort.samples.index[4:])
    assert run_code(selector.code, cohort) == selector.value
    user.click("Bring them back: hypermutated")
    assert len(selector.value) == 60


def test_an_even_load_has_no_hypermutated_sample():
    rng = np.random.default_rng(0)
    for mean in (1, 3, 10, 100):
        assert greatest_usual_load(rng.poisson(mean, 500).astype(float)) is None


def test_samples_with_only_copy_number_can_be_set_aside():
    mutations = pd.DataFrame({"A": [1, 1, 0], "B": [0, 1, 1]}, index=[*"abc"])
    losses = pd.DataFrame({"A": [0, 1, 0, 0, 1]}, index=[*"abcde"])
    cohort = tn.Cohort.from_frame(mutations, kind="Mutation").join_events(
        tn.Cohort.from_frame(losses, kind="Deletion"), how="unmeasured"
    )
    selector = tn.EventSelector(cohort, max_load=5)
    user = User(selector)
    assert states(user.text, "no data", "mutations", "2 samples")
    user.click("Set them aside: not sequenced")
    assert list(selector.value.samples.index) == [*"abc"]
    assert run_code(selector.code, cohort) == selector.value


def test_sample_filters_show_counts():
    cohort = cohort_of({"A": "1010"}).annotate(stages={"s1": "I", "s2": "II", "s3": "II"})
    assert "I 1 II 2 not known 1" in User(tn.EventSelector(cohort)).text


def test_several_notes_fold_into_one_line_that_tells_of_each():
    selector = tn.EventSelector(with_hypermutated(), min_count=3)
    folded = selector._notices.tree[-1]
    summary = folded["children"][0]
    assert (folded["tag"], summary["tag"]) == ("details", "summary")
    rare = len(with_hypermutated().genes) - len(selector.value.genes)
    (line,) = summary["children"]
    assert states(line, rare, "rare", 4, "hypermutated")
    User(selector).click("Include them")
    assert selector._notices.tree[-1]["tag"] == "div"


def test_a_figure_states_the_threshold_as_it_is_applied():
    cohort = cohort_of({"A": "1110", "B": "0110", "C": "1000"})
    bench = tn.Workbench(cohort, min_frequency=0.25, replicates=0)
    assert bench.selector.value.genes == ["A", "B"]
    assert states(bench._model.source_line(), "more than", "25%")
