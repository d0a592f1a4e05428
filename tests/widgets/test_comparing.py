"""A workbench's groups, adjustments and predictions."""

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import chain, edges_of, refused
from tests.support.driver import User, run_code, variables_of
from tests.support.facts import states
from tests.widgets.test_workbench import on_model, settled, under_method
from tronco_nb._utils.notes import collecting_warnings


def subtypes():
    """A leads to B in "left" and to C in "right". D and E go together only through the subtype."""
    rng = np.random.default_rng(0)
    subtype = np.array(["left"] * 200 + ["right"] * 150 + ["odd"] * 2 + [None] * 8)
    left, draws = subtype == "left", rng.random((5, 360))
    a = draws[0] < 0.6
    altered = {
        "A": a,
        "B": np.where(left, a & (draws[1] < 0.7), draws[1] < 0.3),
        "C": np.where(left, draws[2] < 0.3, a & (draws[2] < 0.7)),
        "D": draws[3] < np.where(left, 0.8, 0.1),
        "E": left & (draws[4] < 0.6),
    }
    cohort = tn.Cohort.from_frame(pd.DataFrame(altered))
    notes = pd.DataFrame({"subtype": subtype, "smoker": np.arange(360) % 2}, cohort.samples.index)
    return cohort.annotate(samples=notes)


COHORT = subtypes()


@pytest.fixture
def user():
    bench = tn.Workbench(COHORT, replicates=0)
    yield on_model(bench)
    with collecting_warnings():
        assert settled(bench) == run_code(bench.code, COHORT)
    bench.close()


def of(subtype):
    with collecting_warnings():
        return tn.capri(COHORT.select(samples=COHORT.samples["subtype"] == subtype))


def test_comparing_by_mouse(user):
    bench = user.widget
    under_method(user, "Compare by", "subtype")
    assert settled(bench) == tn.compare(left=of("left"), right=of("right"))
    assert "Too few samples: 'odd'" in user.text
    assert bench.selector.plot_options["group_by"] == "subtype" and len(bench.selector.value) == 350
    under_method(user, "Replicates", "10")
    user.click("Bootstrap")
    assert settled(bench)["left"] == tn.bootstrap(of("left"), 10)
    with collecting_warnings():
        assert run_code(bench.code, COHORT) == bench.value

    user.click("right (150)")
    assert settled(bench) is None and "needs 2 to 6 groups" in user.text
    under_method(user, "Compare by", "smoker")
    assert list(settled(bench).models) == ["smoker 0", "smoker 1"]
    assert run_code(bench.code, COHORT) == bench.value
    under_method(user, "Compare by", "")
    assert settled(bench) == tn.capri(COHORT) and not bench.selector.plot_options


def test_a_hypothesis_that_one_group_cannot_take(user):
    bench = user.widget
    bench.composer.hypotheses = ["D or E", "B or C"]
    bench.compare_by = "subtype"
    assert [len(model.hypotheses) for model in bench.value.models.values()] == [2, 1]
    assert states(user.text, "right", "left out", "'D or E'")


def test_comparing_from_the_start():
    bench = tn.Workbench(COHORT, compare_by="subtype", replicates=5)
    assert bench.value["right"] == tn.bootstrap(of("right"), 5)
    with refused("Did you mean 'subtype'"):
        bench.compare_by = "subtyp"
    with refused("no cohort yet"):
        tn.Workbench(compare_by="subtype")


def test_adjusting_keeps_the_bootstrap(user):
    def link():
        return settled(user.widget).evidence.set_index(["source", "target"])["link"]["D", "E"]

    under_method(user, "Replicates", "10")
    user.click("Bootstrap")
    assert link() == "supported"
    user.click("Method")
    user.set("Adjust for…", "subtype")
    assert link() == "confounded"
    assert user.widget.value == tn.bootstrap(tn.capri(COHORT), 10).adjust_for("subtype")
    assert run_code(user.widget.code, COHORT) == user.widget.value
    user.click("Do not adjust for subtype")
    assert link() == "supported"
    user.widget.adjust_for, user.widget.score = "subtype", "aic"
    assert link() == "confounded"


def test_the_methods_are_grouped(user):
    user.click("Method")
    (listed,) = [node for _, node, _ in user.controls() if node["arg"] == "method"]
    groups = {
        group["attributes"]["label"]: [item["attributes"]["value"] for item in group["children"]]
        for group in listed["children"]
    }
    assert list(groups) == ["Recommended", "Baselines"]
    assert "mhn" in groups["Recommended"] and "pc" in groups["Baselines"]


def test_what_is_likely_next():
    cohort = chain()
    bench = tn.Workbench(cohort, method="mhn", replicates=0)
    user, model = User(bench), bench.value
    user.set("Add an event to the genotype", "A")
    expected = tn.next_events(model, ["A"])
    assert f"{expected.index[0]} {expected['probability'].iloc[0]:.0%}" in user.text
    assert variables_of(bench.code, cohort)["likely_next"].equals(expected)

    patient = cohort.to_frame().query("A == 1 and B == 1 and C == 0").index[0]
    user.set("Patient", patient)
    assert "Likeliest histories" in user.text
    likely = variables_of(bench.code, cohort)["likely_next"]
    assert likely.equals(tn.next_events(model, patient=patient))

    bench.method = "capri"
    assert "Likeliest histories" not in user.text
    assert ("B", "C") in edges_of(bench.value) and "What is likely next" in user.text
    bench.method = "pc"
    assert "What is likely next" not in user.text and "next_events" not in bench.code
