import pytest
from hypothesis import given
from hypothesis import strategies as st

import tronco_nb as tn
from tests.cohort.test_hypotheses import KINDS, formulas
from tests.support.builders import patterns
from tests.support.driver import User, run_code
from tests.support.facts import states
from tronco_nb._widgets.composer import suggesting
from tronco_nb._widgets.composer.draft import Part


@pytest.fixture
def user():
    composer = tn.HypothesisComposer(KINDS)
    yield User(composer)
    assert run_code(composer.code, KINDS) == composer.value
    composer.close()


@given(formulas(st.sampled_from("abc")))
def test_the_builder_holds_any_formula(formula):
    assert Part.of(formula).formula() == formula


def test_clicking_and_typing_stay_in_step(user):
    user.set("Add an event to the formula", "C")
    user.click("Add a group to the formula")
    user.set("Add an event to group 2", "A")
    user.set("Add an event to group 2", "B:deep del")
    user.click("Negate B:deep del")
    user.set("Operator of the formula", "xor")
    assert user.value("Formula") == 'C xor (A and not "B:deep del")'
    user.set("Formula", "not (A ∨ 8q+) AND B")
    assert (user.value("Operator of the formula"), user.value("Operator of group 1")) == (
        "and",
        "or",
    )
    user.click("Remove 8q+")
    user.click("Negate group 1")
    assert user.value("Formula") == "A and B"


def test_the_formula_is_shown_with_its_events_and_counts(user):
    user.set("Formula", "A xor C")
    assert states(user.text, "3 43%", "coverage", "4 57%", "overlap", "1 14%")
    rows = user.widget._canvas.content["spec"]["rows"]
    assert [(row["label"], row["count"]) for row in rows] == [("A", 3), ("C", 2), ("A xor C", 3)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("A or", "the formula ends"),
        ("A or b", "Did you mean 'B'"),
        ("A and B", "holds in no sample"),
        ("A xor B", "duplicates the hypothesis 'A or B'"),
    ],
)
def test_a_refusal_is_shown_and_keeps_the_text(user, text, reason):
    user.widget.hypotheses = ["A or B"]
    user.set("Formula", text)
    assert reason in user.text
    user.click("Add hypothesis")
    assert (user.value("Formula"), user.widget.value) == (text, [tn.Hypothesis("A or B")])
    assert "Not added" in user.text


def test_limits_editing_and_removing(user):
    user.widget.hypotheses = ["A or C", "B or C"]
    user.click("Edit A or C")
    user.set("Name", "early")
    user.set("Possible causes", "none")
    user.set("Possible effects", "only")
    user.set("Add to the effects…", "A:mut")
    assert "is part of 'early'" in user.text
    user.click("Remove A:mut")
    user.set("Add to the effects…", "B")
    user.click("Edit B or C")
    assert "Add or clear the formula" in user.text
    user.click("Save changes")
    early = tn.Hypothesis("A or C", name="early", causes=[], effects=["B"])
    assert user.widget.value == [early, tn.Hypothesis("B or C")]
    user.click("Remove B or C")
    assert (user.widget.value, user.value("Formula")) == ([early], "")


def test_by_group_and_by_gene(user):
    user.click("Add for the group")
    assert "at least two genes" in user.text
    for gene in "ABC":
        user.set("Add a gene to the group…", gene)
    user.click("Every subset")
    user.click("Add for the group")
    assert states(user.text, "added", 3, "skipped", 1, 4)
    user.click("Add for each gene")
    assert [h.name for h in user.widget.value] == ["A or B", "A or C", "B or C", "any A", "any B"]


def test_a_hypothesis_outlasts_a_cohort_that_cannot_take_it(user):
    user.widget.hypotheses = ["A or C", "A or B"]
    user.widget.cohort = KINDS.drop(genes="C")
    assert user.widget.value == [tn.Hypothesis("A or B")]
    assert "No gene 'C'" in user.text
    user.widget.cohort = KINDS
    assert len(user.widget.value) == 2


def test_an_exclusive_pair_is_suggested(monkeypatch):
    cohort = patterns(none=40, A=50, B=40, AB=2, AC=25, BC=20, C=20)
    monkeypatch.setattr(suggesting, "MAX_GROUPS", 0)  # or it is among the exclusive groups
    composer = tn.HypothesisComposer(cohort)
    user = User(composer)
    assert "exclude each other" in user.text and "A or C" not in user.text
    user.click("Add A or B")
    assert composer.value == [tn.Hypothesis("A or B")]


def test_a_double_click_adds_once_and_in_silence():
    user = User(tn.HypothesisComposer(patterns(A=3, B=3, C=2), formula="A or B"))
    user.click("Add hypothesis")
    user.click("Add hypothesis")
    assert len(user.widget.value) == 1 and "empty" not in user.text


def test_with_nothing_selected_no_earlier_selection_shows():
    cohort = patterns(A=3, B=3, C=2)
    user = User(tn.HypothesisComposer(cohort, "A or B"))
    user.widget._follow(None)
    assert "No events are selected" in user.text and "A or B 75%" not in user.text
    user.widget._follow(cohort)
    assert "A or B 75%" in user.text
