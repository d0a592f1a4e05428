"""The live graph and oncoprint, from Python's side."""

import json
import re

import numpy as np
import pytest

import tronco_nb as tn
from tests.support.builders import chain, edges_of, patterns, random_frame
from tests.support.driver import User, awkward, run_code
from tests.support.facts import states
from tronco_nb._render.arrangement import arrange
from tronco_nb._widgets.base import app
from tronco_nb._widgets.graph.model_view import ModelView

EITHER = patterns(none=60, AB=15, A=10, B=10, AC=20, BC=20)


def inspect(user, name):
    options = user.find("Inspect")[1]["children"]
    user.set("Inspect", next(o["attributes"]["value"] for o in options if o["children"] == [name]))


def test_the_graph_is_laid_out_like_the_picture_and_holds_plain_values():
    model = tn.bootstrap(tn.capri(EITHER, "A xor B"), 5)
    graph = User(ModelView(model)).graph
    positions = [(node.position["x"], node.position["y"]) for node in graph.nodes]
    assert positions == arrange(model.plot()._content).centres
    json.dumps([element.data for element in (*graph.nodes, *graph.edges)], allow_nan=False)


def test_threshold_labels_and_formulas():
    model = tn.bootstrap(tn.capri(tn.Cohort.from_frame(random_frame(1, 60, 6))), 40)
    user = User(ModelView(model))
    user.set("Hide edges below", "90")
    strong = model.edges.query("confidence >= 0.9")
    assert set(user.edges()) == edges_of(strong) != edges_of(model)
    user.set("Edge label", "joint_count")
    assert list(user.edges().values()) == [f"n = {count}" for count in strong["joint_count"]]

    user = User(ModelView(tn.capri(EITHER, "A xor B")))
    assert len(user.graph.edges) == 3
    user.click("Expand formulas")
    assert len(user.graph.edges) == 1


def test_details():
    user = User(ModelView(tn.bootstrap(tn.capri(chain()), 5)))
    inspect(user, "A → B")
    assert "with A 40 (67%) 20 without A 0 (0%) 20" in user.text
    assert states(user.text, "confidence", 5, "replicates", "100%")
    inspect(user, "C")
    assert f"In 20 of 80 samples (25%): {', '.join(map(str, range(60, 80)))}" in user.text


def test_a_comparison():
    cohort = patterns(none=40, A=44, B=40, AB=8, ABC=32)
    user = User(ModelView(tn.compare(tn.caprese(cohort), tn.capri(cohort))))
    assert set(user.edges()) == {("A", "C"), ("B", "C")}
    inspect(user, "A → C")
    shared, tree, graph = re.split(r"CAPRESE|CAPRI \(BIC\)", User(user.widget._pane._details).text)
    assert "The link is supported" in shared
    assert "no edge A → C" in tree and "has this edge" in graph
    assert "Confidence not bootstrapped" in user.text


def test_no_edges_says_why():
    user = User(ModelView(tn.capri(patterns(A=5, B=3))))
    assert len(user.graph.nodes) == 2
    assert "No edges. Of 1 pair" in user.text


def test_the_canvas_gets_every_cell():
    cohort = tn.datasets.lung()
    content, frame = tn.CohortView(cohort)._canvas.content, cohort.to_frame()
    labels = [label for row in content["spec"]["rows"] for label in row["events"]]
    bits = np.frombuffer(content["bits"], dtype=np.uint8).reshape(len(labels), -1)
    assert sorted(labels) == sorted(frame.columns)
    assert np.array_equal(np.unpackbits(bits, axis=1, count=len(cohort)).T, frame[labels])


def test_a_selection_comes_back_to_python():
    cohort = awkward(chain())
    view, label = tn.CohortView(cohort, samples=["<i>3"]), cohort.events.index[1]
    assert view._canvas.selection == {"samples": ["<i>3"], "events": []}
    view._canvas.set_state({"selection": {"samples": ["<i>70", "<i>1"], "events": [label]}})
    assert view.value == cohort.select(samples=["<i>1", "<i>70"], events=label)
    assert run_code(view.code, cohort) == view.value
    User(view).click("Clear the selection")
    assert view.value == run_code(view.code, cohort) == cohort


@pytest.mark.parametrize("make", [chain, lambda: tn.capri(chain()), lambda: tn.Workbench(chain())])
def test_a_terminal_gets_text(make, capsys):
    value = make()
    value._ipython_display_()
    assert capsys.readouterr().out.strip() == repr(value)


def test_old_views_are_closed(monkeypatch):
    shown = []
    monkeypatch.setattr(app, "MAX_LIVE", 2)
    monkeypatch.setattr(app, "StaticFallback", lambda html, text, live: shown.append(live()))
    for _ in range(3):
        chain()._ipython_display_()
    assert [view.comm is None for view in shown] == [True, False, False]
