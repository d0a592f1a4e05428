import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances as open_widgets

import tronco_nb as tn
from tests.support.builders import chain, edges_of, patterns, refused
from tests.support.driver import User, run_code, wait_until, walk
from tests.support.facts import facts, states
from tronco_nb._inference import cbn
from tronco_nb._inference.methods import METHODS
from tronco_nb._widgets.base import app, code
from tronco_nb._widgets.workbench import model_work

EITHER = patterns(none=60, AB=15, A=10, B=10, AC=20, BC=20, D=9)


def settled(bench):
    workers = [getattr(tab, "work", tab) for tab in bench._tabs.values()]

    def is_idle():
        with bench._view_lock.lock:  # under which an inference hands over to its bootstrap
            return not any(each.jobs.is_busy for each in workers)

    wait_until(is_idle)
    with bench._view_lock.lock:
        return bench.value


def on_model(bench):
    """A user who has turned to the Model tab."""
    user = User(bench)
    user.click("Model")
    settled(bench)
    return user


def under_method(user, label, value):
    """Set a control of the Method panel, and go back to the genes."""
    user.click("Method")
    user.set(label, value)
    user.click("Events")


@pytest.fixture
def user():
    bench = tn.Workbench(EITHER, replicates=0)
    yield on_model(bench)
    assert settled(bench) == run_code(bench.code, EITHER)
    bench.close()


def test_starting_state():
    bench = tn.Workbench(EITHER, "A xor B", drop="D", score="aic", seed=3, replicates=10)
    model = tn.capri(EITHER.drop(genes="D"), "A xor B", score="aic", seed=3)
    assert bench.value == tn.bootstrap(model, 10, seed=3) == run_code(bench.code, EITHER)
    bench.method = "caprese"
    assert bench.value == tn.bootstrap(tn.caprese(EITHER.drop(genes="D")), 10, seed=3)
    assert states(User(bench).text, "1 hypothesis", "left out", "CAPRI")
    with refused(facts("'min_frequence'", "'min_frequency'")):
        tn.Workbench(EITHER, min_frequence=0.1)
    with refused("selector.min_frequency"):
        bench.min_frequency = 0.2
    with pytest.warns(tn.TroncoWarning, match="listed but unused.*No gene 'Z'"):
        tn.Workbench(EITHER, "A or Z", replicates=0)


def test_an_option_counts_though_it_equals_the_default_of_another_method():
    bench = tn.Workbench(EITHER, method="mhn", penalty=2.0, replicates=0)
    assert bench.value == tn.mhn(EITHER, penalty=2.0) == run_code(bench.code, EITHER)
    later = tn.Workbench(EITHER, penalty=2.0, replicates=0)
    later.method = "mhn"
    assert later.value == bench.value


def test_an_option_that_is_not_given_leaves_each_method_its_own_default():
    bench = tn.Workbench(EITHER, method="mhn", replicates=0)
    assert bench.penalty is None and bench.value == tn.mhn(EITHER) != tn.mhn(EITHER, penalty=2.0)
    bench.method = "cbn"
    assert bench.value.settings["penalty"] == 2


def test_the_model_follows_the_choices(user):
    user.click("Hypotheses")
    user.set("Formula", "A xor B")
    user.click("Add hypothesis")
    assert edges_of(settled(user.widget)) == set(user.edges()) == {("A xor B", "C")}
    user.click("Events")
    user.click("B")
    assert settled(user.widget).hypotheses == []
    assert "1 hypothesis left out" in user.text
    user.click("Hypotheses")
    user.click("Bring back B")
    assert edges_of(settled(user.widget)) == {("A xor B", "C")}


def test_confidence_stays_with_its_model(user):
    under_method(user, "Replicates", "10")
    user.click("Bootstrap")
    sure = settled(user.widget)
    assert sure == tn.bootstrap(tn.capri(EITHER), 10)
    user.click("Pin A")
    assert settled(user.widget) == sure
    assert {"%" in label for label in user.edges().values()} == {True}
    user.click("D")
    assert settled(user.widget).bootstraps.empty
    assert all(label.startswith("n = ") for label in user.edges().values())


def test_a_small_model_gets_its_confidence_unasked(monkeypatch):
    bench, shown = tn.Workbench(EITHER, method="capri"), []
    assert bench.value == tn.bootstrap(tn.capri(EITHER), 100) == run_code(bench.code, EITHER)
    user, show = User(bench), bench._model.pane.show

    def watch(model):
        show(model)
        if model is not None:
            shown.append((model, user.graph, bench.value))

    monkeypatch.setattr(bench._model.pane, "show", watch)
    monkeypatch.setattr(model_work, "PROGRESS_SECONDS", -1)
    bench._history.change(unasked=30)
    user.click("D")
    plain = tn.capri(EITHER.drop(genes="D"))
    wait_until(lambda: bench.value == tn.bootstrap(plain, 30))
    counts = [model.bootstraps["replicates"].sum() for model, _, _ in shown]
    assert counts == [0, *range(10, 31), 30]
    assert shown[20][0] == tn.bootstrap(plain, counts[20]) and shown[20][2] == plain
    assert len({id(graph) for _, graph, _ in shown[1:]}) == 1
    assert {"%" in label for label in user.edges().values()} == {True}
    bench.close()


def test_a_large_model_waits_to_be_asked():
    bench = tn.Workbench(patterns(none=1000, A=600, AB=600))
    assert bench.value.bootstraps.empty and bench._model.work.bootstrapping is None


@pytest.mark.parametrize("method", METHODS)
def test_every_method_by_mouse(user, method):
    user.click("Method")
    panel, control = next((p, node) for p, node, _ in user.controls() if node["arg"] == "method")
    user.use(panel, control, method)
    assert settled(user.widget) == getattr(tn, method)(EITHER)
    # A mutual effect is one line.
    assert set(map(frozenset, user.edges())) == set(map(frozenset, edges_of(user.widget.value)))
    for panel, control, _ in user.controls():
        if control["arg"] == "false_negative_rate":
            user.use(panel, control, "0.1")
            assert settled(user.widget) == getattr(tn, method)(EITHER, false_negative_rate=0.1)


@pytest.fixture
def endless(monkeypatch):
    """Makes pc work until it is stopped, in a bootstrap's replicates too once `passes` are used."""
    real, state = METHODS["pc"], SimpleNamespace(passes=0, started=threading.Event(), error=None)

    def fit(nodes, settings, context):
        state.passes -= 1
        while state.passes < 0:
            state.started.set()
            if state.error:
                raise state.error
            context.advance(3, 8)
            time.sleep(0.002)
        return real.fit(nodes, settings, context)

    monkeypatch.setitem(METHODS, "pc", replace(real, fit=fit))
    return state


def choose(user, method):
    user.click("Model")
    user.widget._act("side", "Method")
    panel, control = next((p, node) for p, node, _ in user.controls() if node["arg"] == "method")
    user.use(panel, control, method)


def working(bench):
    return bench._model.work.jobs._alive()


def test_a_superseded_fit_stops(user, endless):
    for _ in range(3):
        choose(user, "pc")
        assert (user.widget.value, user.graph) == (None, None)
        assert "Inferring…" in user.text
        choose(user, "caprese")
        assert settled(user.widget) == tn.caprese(EITHER)
    wait_until(lambda: not working(user.widget))
    assert user.widget.value == tn.caprese(EITHER)


def test_a_slow_fit_shows_its_progress_and_can_be_cancelled(user, endless):
    choose(user, "pc")

    def bar():
        return [
            n["attributes"]
            for n, _ in walk(user.widget._model.runner.tree)
            if n["tag"] == "progress"
        ]

    wait_until(lambda: [(each.get("value"), each["max"]) for each in bar()] == [(3, 8)])
    user.click("Cancel")
    wait_until(lambda: not working(user.widget))
    assert user.widget.value is None and "was stopped" in user.text and not bar()
    endless.passes = 1
    user.click("Infer again")
    assert settled(user.widget) == tn.pc(EITHER)


@pytest.mark.parametrize("in_bootstrap", [False, True])
def test_no_thread_outlives_close(endless, in_bootstrap):
    bench, before = tn.Workbench(EITHER, replicates=0), set(threading.enumerate())
    endless.passes = int(in_bootstrap)
    choose(User(bench), "pc")
    if in_bootstrap:
        settled(bench)
        User(bench).click("Bootstrap")
    assert endless.started.wait(60)
    with bench._view_lock.lock:  # as when an observer closes it
        bench.close()
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("in_bootstrap", [False, True])
def test_an_interrupt_leaves_method_and_value_in_agreement(endless, in_bootstrap):
    bench = tn.Workbench(EITHER, method="capri", replicates=3)
    endless.passes, endless.error = int(in_bootstrap), KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        bench.method = "pc"
    assert bench.method == "pc" and "was stopped" in User(bench).text
    assert bench.value == run_code(bench.code, EITHER) == (tn.pc(EITHER) if in_bootstrap else None)
    endless.passes = 10
    bench.method = "pc"
    assert edges_of(bench.value) == edges_of(tn.pc(EITHER))


def test_a_fits_warnings_are_shown(monkeypatch):
    monkeypatch.setattr(cbn, "BUDGET", 1)
    bench = tn.Workbench(chain(), method="cbn", replicates=0)
    assert "budget" in User(bench).text
    bench.method = "capri"
    assert "budget" not in User(bench).text


def test_the_seed_reaches_a_trees_bootstrap():
    bench = tn.Workbench(EITHER, method="caprese", replicates=20)
    bench.seed = 7
    assert bench.value == tn.bootstrap(tn.caprese(EITHER), 20, seed=7)
    assert bench.value == run_code(bench.code, EITHER)


def test_a_score_that_the_method_cannot_take():
    bench = tn.Workbench(EITHER, replicates=0)
    with refused(facts("score", "'bic'", "'aic'", "'bde'")):
        bench.score = "best"
    with pytest.warns(tn.TroncoWarning, match=facts("capri", "score", "'aic'", "'bde'")):
        bench.score = "bde"
    assert bench.value is None
    bench.method = "hill_climb"
    assert bench.value == tn.hill_climb(EITHER, score="bde")
    choose(User(bench), "capri")
    assert (settled(bench), bench.score) == (tn.capri(EITHER), "bic")
    with pytest.warns(tn.TroncoWarning, match="not 'bde'"):
        tn.Workbench(EITHER, score="bde")


def test_an_option_follows_to_the_methods_that_share_it():
    bench = tn.Workbench(EITHER, method="caprese", alpha=0.01, replicates=0)
    for bench.method in ("capri", "pc"):
        assert bench.value.settings["alpha"] == bench.alpha == 0.01


@pytest.mark.parametrize("stop", ["Cancel", "D", None])
def test_a_bootstrap_can_be_stopped(stop):
    bench, before = tn.Workbench(EITHER, method="capri", replicates=0), set(threading.enumerate())
    user = User(bench)
    under_method(user, "Replicates", "1000000")
    user.click("Bootstrap")
    (thread,) = set(threading.enumerate()) - before
    wait_until(lambda: bench._model.work.bootstrapping[0] > 0)
    assert "of 1,000,000" in user.text
    user.click(stop) if stop else bench.close()
    thread.join(60)
    assert not thread.is_alive()
    assert settled(bench).bootstraps.empty


def test_mistakes_are_messages(user):
    model = user.widget.value
    user.click("Method")
    user.set("Seed", "1.5")
    assert "seed must be a whole number" in user.text
    assert user.widget.value == model
    user.set("Resamples in CAPRI's own tests (0 for none)", "2")
    assert settled(user.widget) is None
    assert states(user.text, "Resamples in CAPRI's own tests", 2) and "resamples=" not in user.text
    user.set("Resamples in CAPRI's own tests (0 for none)", "0")
    model = settled(user.widget)
    user.set("Significance level", "0")
    assert "must be above 0" in user.text
    assert user.widget.value == model


def test_a_bad_number_stops_the_click_that_follows_it(user, monkeypatch):
    monkeypatch.setattr(app, "time", SimpleNamespace(monotonic=lambda: 0))
    user.click("Method")
    user.set("Replicates", "5000000")
    user.click("Bootstrap")
    assert "Replicates must be" in user.text
    assert settled(user.widget).bootstraps.empty


def test_a_failed_bootstrap_keeps_its_model():
    bench = tn.Workbench(patterns(A=30, B=30, C=40, AC=10, BC=20), "not (A or B)")
    user, model = User(bench), bench.value
    user.click("Method")
    user.set("Kind of bootstrap", "parametric")
    user.click("Bootstrap")
    assert settled(bench) == model
    assert "holds with no alteration at all" in user.text


def test_code_never_names_another_cohort(monkeypatch):
    shell = SimpleNamespace(user_ns={"cohort": chain(), "_": EITHER})
    monkeypatch.setattr(code, "get_ipython", lambda: shell)
    bench = tn.Workbench(EITHER, drop="D")
    assert "# First set given_cohort" in bench.code
    shell.user_ns["selected"] = EITHER
    bench.selector.drop = "A"
    assert 'narrowed = selected.select(drop=["A"])' in bench.code


def test_a_genome_wide_cohort_opens_and_says_what_to_do():
    frame = pd.DataFrame([[1] * 1500, [0] * 1500, [1, 0] * 750])
    bench = tn.Workbench(tn.Cohort.from_frame(frame))
    assert bench.value is None
    assert "not 1,500" in on_model(bench).text


@pytest.mark.parametrize(
    "widget", ["CohortView", "EventSelector", "HypothesisComposer", "Workbench"]
)
def test_closing_releases_every_part(widget):
    before = set(open_widgets)
    made = getattr(tn, widget)(chain())
    if widget == "Workbench":
        for made.method in ("caprese", "oncotree", "capri", "caprese"):
            assert made.value.settings["method"] == made.method
    made.close()
    made.close()
    with refused("must be text|No gene"):
        getattr(tn, widget)(
            chain(),
            **{"HypothesisComposer": {"formula": 3}, "CohortView": {"events": "Z"}}.get(
                widget, {"keep": "Z"}
            ),
        )
    assert set(open_widgets) - before == set()
