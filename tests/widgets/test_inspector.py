"""Asking the live graph about events and edges, and what is likely next."""

import re

import pytest

import tronco_nb as tn
from tests.support.builders import chain, edges_of, patterns, quietly
from tests.support.driver import User
from tests.support.facts import states
from tests.support.study_data import load
from tests.widgets.test_live_views import inspect
from tronco_nb._model.model import fitted_of
from tronco_nb._render.arrangement import arrange
from tronco_nb._render.numbers import p_value
from tronco_nb._render.palette import SERIES
from tronco_nb._widgets.base.app import ViewLock
from tronco_nb._widgets.graph.cytoscape import images_of
from tronco_nb._widgets.graph.model_view import ModelView
from tronco_nb._widgets.workbench.outlook import Outlook

APART = patterns(none=10, A=50, B=30, AC=30, C=2)


def ask(user, source, target):
    user.click("Ask about two events")
    user.set("First event", source)
    user.set("Second event", target)
    return User(user.widget._pane._details).text


def q_values(text):
    return set(re.findall(r"q = ([^)\s]+)", text))


def outlook_of(model):
    outlook = Outlook(ViewLock(), lambda: None)
    outlook.show(model)
    return outlook, User(outlook.panel)


@pytest.fixture(scope="module")
def aml():
    with quietly():
        return tn.capri(load("aml").select(min_frequency=0.05).collapse())


def test_any_two_events_get_their_link_and_the_reason():
    model = tn.capri(APART)
    user = User(ModelView(model))
    text = ask(user, "A", "B")
    tested = tn.interactions(APART).table.set_index(["source", "target"]).loc["A", "B"]
    assert q_values(text) == {p_value(tested["q_value"])}
    for fact in ("less often", "no allele fractions", "no edge A → B", "never occur"):
        assert fact in text

    forward = ask(user, "A", "C")
    assert q_values(forward) == {p_value(fitted_of(model).evidence.edges["A", "C"].q_value)}
    assert "has this edge" in forward
    user.click("Swap the two events")
    assert q_values(user.text) == q_values(forward) and "no edge C → A" in user.text
    user.click("Close the details")
    assert "no edge C → A" not in user.text


def test_a_pair_with_no_edge_gets_its_order(aml):
    text = ask(User(ModelView(aml)), "DNMT3A", "NPM1")
    assert "no edge DNMT3A → NPM1" in text and states(text, "order is decided", "DNMT3A came first")


def test_an_edge_has_the_q_value_of_its_label():
    with quietly():
        model = tn.caprese(tn.datasets.lung().select(min_frequency=0.06))
    edges = fitted_of(model).evidence.edges
    assert any(e.link != "supported" and e.q_chance != e.q_value for e in edges.values())
    user = User(ModelView(model))
    user.set("Edge label", "q_value")
    for pair, label in user.edges().items():
        assert q_values(ask(user, *pair)) == q_values(label)


def test_two_models_of_one_cohort_give_one_q_value():
    cohort = patterns(none=40, A=44, B=40, AB=8, ABC=32)
    user = User(ModelView(tn.compare(tn.caprese(cohort), tn.capri(cohort))))
    assert len(q_values(ask(user, "A", "C"))) == 1


def test_a_comparison_names_each_group_and_gives_its_counts():
    models = {"young": tn.capri(chain()), "old": tn.capri(patterns(none=9, A=11, AB=30, ABC=10))}
    user = User(ModelView(tn.compare(models)))
    inspect(user, "B")
    assert "young In 40 of 80 samples" in user.text and "old In 40 of 60 samples" in user.text
    assert re.search("young .* A 40 .67%. 20 .* old .* A 40 .78%. 11", ask(user, "A", "B"))


def test_nodes_have_the_colours_of_the_download():
    # B has the first model's colour, so the discs are grey for as long as B is drawn.
    cohort = patterns(none=60, A=30, AC=30, AB=1).rename(kinds={None: "Mutation"})
    cohort = cohort.rename(events={"B:Mutation": ("B", "Fusion")})
    cohort = cohort.annotate(colors={"Fusion": SERIES[0], "Mutation": "#aa66cc"})
    models = [tn.bootstrap(method(cohort), 20) for method in (tn.caprese, tn.capri)]
    view = ModelView(tn.compare(models))
    user, colours = User(view), set()
    for least in ("0", "100", "0"):
        user.set("Hide edges below", least)
        graph = view._pane.picture()._content
        shown = {node.data["name"]: node.data["light"] for node in user.graph.nodes}
        for node, card in zip(graph.nodes, arrange(graph).cards, strict=True):
            assert shown[node.label] == images_of(card)["light"]
        colours.add(graph.nodes[0].color)
    assert len(colours) == 2


def test_an_inhibition_is_written_as_one():
    user = User(ModelView(tn.mhn(APART)))
    inspect(user, "A ⊣ B")
    text = User(user.widget._pane._details).text
    assert text.startswith("A ⊣ B") and "A lowers the rate of B" in text and "A → B" not in text


def test_an_event_whose_links_are_not_drawn_is_named():
    model = tn.mhn(APART)
    view = ModelView(model)
    view._pane.set_plot_options({"strongest": 1})
    user = User(view)
    (absent,) = {"A", "B", "C"} - {node.data["name"] for node in user.graph.nodes}
    assert f"not drawn:  {absent}." in user.text
    user.click("Draw all links")
    assert len(user.graph.nodes) == 3 and "not drawn" not in user.text


def test_a_hypothesis_with_no_edge_is_named():
    cohort = patterns(none=40, A=20, AB=20, C=8, D=8, AC=4, ABC=4, AD=4, ABD=4)
    model = tn.capri(cohort, "C or D")
    assert edges_of(model) == {("A", "B")}
    assert "Hypotheses without an edge:  C or D" in User(ModelView(model)).text


def test_a_control_is_offered_in_place_of_python():
    model = tn.capri(patterns(none=12, A=8, B=4, AB=6), resamples=0)
    assert "score='aic'" in repr(model)
    view, asked = ModelView(model), []
    view._pane.use_aic = lambda: asked.append("aic")
    view._pane.show(model)
    assert "score=" not in User(view).text
    User(view).click("Ask for less evidence (AIC)")
    assert asked == ["aic"]


def test_what_is_observed_stands_beside_what_is_predicted():
    outlook, user = outlook_of(tn.capri(chain()))
    asked = []
    outlook.use_hazards = lambda: asked.append("mhn")
    user.set("Add an event to the genotype", "A")
    assert "B 67% 67% 40 of 60 D 33% 50% 30 of 60 C 0% 33% 20 of 60" in user.text
    user.click("Use a hazard network")
    assert asked == ["mhn"]


def test_a_step_against_a_decided_order_is_named(aml):
    _, user = outlook_of(aml)
    user.set("Add an event to the genotype", "NPM1")
    assert "DNMT3A comes before NPM1" in user.text


def test_a_patient_who_is_left_out_is_not_taken_for_another():
    cohort = chain()
    outlook, user = outlook_of(tn.capri(cohort))
    user.set("Patient", "71")
    outlook.show(tn.capri(cohort.drop(samples=["71"])))
    assert states(user.text, "71 is not among", "filter") and "Did you mean" not in user.text
    user.click("Clear the patient")
    assert outlook.patient == ""
