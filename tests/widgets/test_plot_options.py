"""A live view's plot options draw what is on screen, and can be given back to it."""

import json

import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import cohort_of, patterns, random_frame, refused, texts_of
from tests.support.driver import User
from tronco_nb._widgets.graph.model_view import ModelView


def on_screen(user):
    names = {n.data["id"]: n.data["name"] for n in user.graph.nodes if n.classes != "hidden"}
    lines = [edge.data for edge in user.graph.edges if edge.classes != "hidden"]
    edges = {(names[e["source"]], names[e["target"]]): e["label"].split() for e in lines}
    return set(names.values()), edges


def in_picture(picture):
    graph = picture._content
    names = [node.label for node in graph.nodes]
    edges = {(names[e.source], names[e.target]): " ".join(e.labels).split() for e in graph.edges}
    return set(names), edges


@pytest.mark.parametrize("threshold", ["0", "60", "90", "100"])
def test_the_graphs_options_draw_the_same_nodes_edges_and_labels(threshold):
    model = tn.bootstrap(tn.capri(tn.Cohort.from_frame(random_frame(1, 60, 6))), 40)
    view, changes = ModelView(model), []
    view._pane.on_change = lambda: changes.append(1)
    user = User(view)
    user.set("Hide edges below", threshold)
    user.set("Edge label", "q_value")
    user.click("Unlinked events")
    assert len(changes) == 3
    options = json.loads(json.dumps(view._pane.plot_options()))
    assert options.get("min_confidence", 0) == int(threshold) / 100
    assert (options["labels"], options["isolated"]) == (["q_value"], False)
    assert on_screen(user) == in_picture(model.plot(**options))

    again = ModelView(model)
    again._pane.set_plot_options(options)
    assert on_screen(User(again)) == on_screen(user)
    assert again._pane.plot_options() == options


def test_an_option_waits_while_the_model_cannot_meet_it():
    model = tn.capri(patterns(none=20, A=20, AB=20))
    pane = ModelView(model)._pane
    pane.set_plot_options({"min_confidence": 0.5, "labels": ["confidence"]})
    assert pane.plot_options() == {}
    pane.show(tn.bootstrap(model, 3))
    assert pane.plot_options() == {"min_confidence": 0.5, "labels": ["confidence"]}


def test_a_wide_graph_is_laid_out_for_the_room_that_the_page_reports():
    letters = "ABCDEFG"
    view = ModelView(tn.capri(patterns(none=30, **{letters[:n]: 30 for n in range(1, 8)})))

    def width():
        xs = [node.position["x"] for node in User(view).graph.nodes]
        return max(xs) - min(xs)

    usual, edges = width(), User(view).edges()
    view._pane._stage._zoom.set_state({"room": 400})
    assert width() < 400 < usual
    assert User(view).edges() == edges
    view._pane._stage._zoom.set_state({"room": 1400})
    assert width() == usual


@pytest.mark.parametrize("widget", [tn.CohortView, tn.EventSelector])
def test_tracks_chosen_by_mouse_are_in_the_code_and_the_stored_picture(widget):
    samples = pd.DataFrame(
        {"site": [*"lrlr"], "age": [70, 60, 50, 40], "sex": [*"mmff"]}, ["s1", "s2", "s3", "s4"]
    )
    cohort = cohort_of({"A": "1100", "B": "0110"}).annotate(samples=samples)
    view = widget(cohort)
    for change in [{"annotations": []}, {"group_by": "site"}, {"sort_by": "age"}]:
        view._canvas._handle_custom_msg(change, [])
    spec = view._canvas.content["spec"]
    assert [track["name"] for track in spec["tracks"]] == ["site", "age"]
    assert list(spec["order"][::4]) == [2, 0, 3, 1]
    assert view.value == cohort
    names = {"cohort": cohort}
    exec(view.code, names)
    assert names["oncoprint"].to_svg() == view._picture().to_svg()
    assert "sex" not in texts_of(names["oncoprint"])
    assert widget(cohort, plot_options=view.plot_options)._canvas.content == view._canvas.content
    with refused("No annotation 'stage'"):
        view.plot_options = {"group_by": "stage"}
