import math
import multiprocessing
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import (
    chain,
    cohort_of,
    edges_of,
    patterns,
    quietly,
    random_frame,
    refused,
)
from tests.support.facts import facts
from tronco_nb._analysis.bootstrap.sampling import Sampler
from tronco_nb._model.model import fitted_of
from tronco_nb._utils import workers
from tronco_nb._utils.context import stopped_by

KINDS = ["nonparametric", "statistical", "parametric"]


@pytest.fixture(scope="module")
def model():
    return tn.capri(tn.Cohort.from_frame(random_frame(1, 60, 6)), resamples=20)


def test_confidence_equals_the_sum_over_all_resamples():
    """Five samples of four genotypes have few enough resamples to infer from each."""
    genotypes, repeats = [(1, 1, 1), (1, 1, 0), (1, 0, 0), (0, 0, 0)], [1, 1, 2, 1]

    def cohort(counts):
        return tn.Cohort.from_frame(pd.DataFrame(np.repeat(genotypes, counts, 0), columns=[*"ABC"]))

    model, expected, whole = tn.caprese(cohort(repeats)), {}, 0
    for counts in (c for c in product(range(6), repeat=4) if sum(c) == 5):
        ways = math.factorial(5) / math.prod(map(math.factorial, counts))
        chance = ways * math.prod((n / 5) ** k for n, k in zip(repeats, counts, strict=True))
        try:
            with quietly():
                edges = edges_of(tn.caprese(cohort(counts)))
        except tn.TroncoError:  # too few events vary; the replicate counts, with no edges
            edges = set()
        whole += chance * (edges == edges_of(model))
        for edge in edges | {("(no parent)", node) for node in {*"ABC"} - {b for _, b in edges}}:
            expected[edge] = expected.get(edge, 0) + chance

    result = tn.bootstrap(model, 6000, n_jobs=1)
    found = result.confidence().stack()
    assert found[found > 0].to_dict() == pytest.approx(expected, abs=0.025)
    assert result.bootstraps["model_confidence"].item() == pytest.approx(whole, abs=0.025)


def test_kinds_accumulate_and_leave_the_model_alone(model):
    first = tn.bootstrap(model, 10, kind="statistical")
    assert first.edges["confidence"].equals(first.edges["confidence_statistical"])
    every = tn.bootstrap(tn.bootstrap(first, 12, kind="parametric"), 14, kind="non-parametric")
    assert every.bootstraps["replicates"].to_dict() == dict(zip(KINDS, [14, 10, 12], strict=True))
    assert every.edges["confidence"].equals(tn.bootstrap(model, 14).edges["confidence"])
    assert every.confidence("statistical").equals(first.confidence())
    assert every.edges[model.edges.columns].equals(model.edges)
    assert tn.bootstrap(every, 3).bootstraps.loc["nonparametric", "replicates"] == 3
    assert model.bootstraps.empty
    with refused("no parametric bootstrap"):
        first.confidence("parametric")


@pytest.mark.parametrize("kind", KINDS)
def test_the_number_of_workers_changes_nothing(model, kind):
    serial = tn.bootstrap(model, 40, kind=kind, seed=5, n_jobs=1)
    assert tn.bootstrap(model, 40, kind=kind, seed=5, n_jobs=2) == serial


def test_workers_may_take_over_midway(model, monkeypatch):
    monkeypatch.setattr(workers, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(workers, "_WORTH_WORKERS_SECONDS", 0)
    assert tn.bootstrap(model, 20) == tn.bootstrap(model, 20, n_jobs=1)
    assert (
        not tn.bootstrap(model, 20, seed=1)
        .confidence()
        .equals(tn.bootstrap(model, 20).confidence())
    )


def test_statistical_replicates_draw_new_seeds():
    toss_up = tn.capri(patterns(AB=20, A=3, B=3, none=20))
    table = tn.bootstrap(toss_up, 200, kind="statistical").confidence()
    assert table.loc["A", "B"] == pytest.approx(0.5, abs=0.11)
    assert table.loc["A", "B"] + table.loc["B", "A"] == pytest.approx(1)


def test_an_event_keeps_its_edge_when_a_hypothesis_comes_to_equal_it():
    cohort = cohort_of({"B": "1" * 20 + "0" * 20, "A": "0" * 39 + "1", "C": "1" * 12 + "0" * 28})
    model = tn.bootstrap(tn.capri(cohort, "A or B"), 100)
    assert model.confidence().loc["B", "C"] > 0.95


@pytest.mark.parametrize("rates", [(0, 0), (0.1, 0.05)])
def test_simulated_samples_follow_the_model(rates):
    """Data drawn with errors, fitted and drawn again with them, keep their distribution."""
    rng, size = np.random.default_rng(0), 100_000
    a, b = rng.random(size) < 0.5, rng.random(size) < 0.4
    true = np.column_stack([a, b, (a | b) & (rng.random(size) < 0.6)])
    seen = rng.random(true.shape) < np.where(true, 1 - rates[1], rates[0])
    frame = pd.DataFrame(seen, columns=[*"ABC"])
    model = tn.capri(tn.Cohort.from_frame(frame), tn.Hypothesis("A or B", name="H"), resamples=0)
    assert ("H", "C") in edges_of(model)
    fitted = fitted_of(model)
    fitted.parents[:] = [[], [], [3], []]  # under noise CAPRI keeps edges beyond the true one
    sampler = Sampler.of(fitted, false_positive_rate=rates[0], false_negative_rate=rates[1])
    drawn = pd.DataFrame(sampler.draw(size, rng), columns=[*"ABCH"])
    assert drawn["H"].equals(drawn["A"] | drawn["B"])
    expected = frame.value_counts(normalize=True).to_dict()
    assert drawn[[*"ABC"]].value_counts(normalize=True).to_dict() == pytest.approx(
        expected, abs=0.008
    )


def test_an_edge_into_a_hypothesis_holds_back_its_events():
    model = tn.capri(patterns(none=40, C=20, AC=20, BC=20), tn.Hypothesis("A or B", name="H"))
    assert ("C", "H") in edges_of(model)
    fitted = fitted_of(model)
    fitted.parents[:] = [[], [], [], [2]]
    sampler = Sampler.of(fitted, false_positive_rate=0, false_negative_rate=0)
    a, b, c, _ = sampler.draw(20_000, np.random.default_rng(0)).T
    assert not ((a | b) & ~c).any()
    assert a.mean() == pytest.approx(0.2, abs=0.01)


def test_errors_lower_parametric_confidence():
    def whole(model, **rates):
        return tn.bootstrap(model, 200, kind="parametric", **rates).bootstraps.iloc[0]

    tree = tn.oncotree(tn.Cohort.from_frame(random_frame(2, 150, 5)))
    assert whole(tree)[list(tree.error_rates)].to_dict() == tree.error_rates
    clean, noisy = whole(tn.caprese(chain())), whole(tn.caprese(chain()), false_positive_rate=0.2)
    assert clean["model_confidence"] > noisy["model_confidence"] + 0.1


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_stops_the_work(model, n_jobs, recwarn):
    seen = []

    def progress(done, total):
        seen.append((done, total))
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tn.bootstrap(model, 1_000_000, n_jobs=n_jobs, progress=progress)
    assert seen == [(1, 1_000_000), (2, 1_000_000), (3, 1_000_000)]
    assert [str(warning.message) for warning in recwarn] == []
    if n_jobs == 2:
        deadline = time.monotonic() + 30
        while multiprocessing.active_children() and time.monotonic() < deadline:
            time.sleep(0.05)
        assert multiprocessing.active_children() == []
    assert tn.bootstrap(model, 4, n_jobs=n_jobs) == tn.bootstrap(model, 4, n_jobs=1)


def test_stopping_one_run_leaves_another_going(model):
    started, stop = threading.Event(), threading.Event()

    def until_told(done, total):
        started.set()
        if stop.is_set():
            raise InterruptedError

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(tn.bootstrap, model, 1_000_000, n_jobs=2, progress=until_told)
        assert started.wait(60)
        second = tn.bootstrap(model, 400, n_jobs=2, progress=lambda done, total: stop.set())
        assert isinstance(first.exception(60), InterruptedError)
    assert second == tn.bootstrap(model, 400, n_jobs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicates": 0}, "replicates must be"),
        ({"replicates": 1e3}, "replicates must be a whole number"),
        ({"kind": "jackknife"}, "kind must be"),
        ({"kind": "statistical"}, "this model used none"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"seed": "a"}, "seed"),
        ({"progress": "no"}, "progress"),
        ({"false_positive_rate": 0.1}, "only to kind='parametric'"),
        ({"kind": "parametric", "false_negative_rate": 2}, "false_negative_rate must be"),
        ({"kind": "parametric", "false_positive_rate": 1}, "less than 1"),
    ],
)
def test_impossible_options(options, message):
    with refused(message):
        tn.bootstrap(tn.caprese(chain()), **options)


def test_what_cannot_be_bootstrapped():
    with refused(facts("Cohort", "infer")):
        tn.bootstrap(chain())
    negated = tn.capri(patterns(A=30, B=30, C=40, AC=10, BC=20), "not (A or B)")
    with refused("holds with no alteration at all"):
        tn.bootstrap(negated, kind="parametric")


def never_done(numbers):
    time.sleep(600)


def test_a_run_is_stopped_while_its_workers_are_busy_and_reports_no_false_progress():
    calls, checks = [], []

    def check():
        checks.append(None)
        if len(checks) == 3:
            raise InterruptedError

    how = {"n_jobs": 2, "client": None, "title": "Slow"}
    with pytest.raises(InterruptedError), stopped_by(check):
        workers.run(never_done, 4, calls.append, progress=lambda *now: calls.append(now), **how)
    assert calls == []
