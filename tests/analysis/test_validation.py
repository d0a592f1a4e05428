"""Validation in another cohort, and cross-validation."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import hypergeom, sem

import tronco_nb as tn
from tests.analysis.gaps import with_gaps
from tests.support.builders import chain, edges_of, patterns, prose_of, random_frame, refused
from tests.support.driver import User
from tests.support.facts import facts, states
from tronco_nb._analysis.cross_validation.held_out import held_out_probabilities
from tronco_nb._model.model import fitted_of
from tronco_nb._widgets.graph.model_view import ModelView


@pytest.mark.parametrize("method", [tn.capri, tn.caprese])
@pytest.mark.parametrize("seed", range(4))
def test_validation_equals_inferring_there(method, seed):
    frame = random_frame(seed, 240, 8, noise=0.2)
    first, second = (tn.Cohort.from_frame(half) for half in (frame[:120], frame[120:]))
    model, there = method(first), method(second)
    edges = tn.validate(model, second).edges
    assert edges_of(edges) == edges_of(model) and edges["testable"].all()
    assert edges_of(edges[edges["selected"]]) == edges_of(model) & edges_of(there)
    assert edges_of(edges[edges["prima_facie"]]) == edges_of(model) & edges_of(there.prima_facie)


def test_statuses_and_reasons():
    model = tn.capri(chain())
    turned = tn.validate(model, patterns(none=20, B=20, AB=20))
    assert turned.edges["source"].tolist() == ["A", "B"]
    assert turned.edges["status"].tolist() == ["not supported", "not testable"]
    reversed_edge, absent = turned.edges["reason"]
    assert states(reversed_edge, "other way") and states(absent, "C", "no sample")
    assert states(prose_of(turned.plot()), 1, "not supported", 1, "not testable")
    assert len({edge.dash for edge in turned.plot()._content.edges}) == 2
    twins = tn.validate(model, patterns(none=20, A=20, ABC=20)).edges
    assert states(twins["reason"][0], "B", "same", "C")
    view = ModelView(turned)
    assert set(User(view).edges()) == edges_of(model) and absent in User(view).text
    view.close()


def test_a_hypothesis_that_became_an_event_is_tested_as_that_event():
    model = tn.capri(patterns(none=40, A=15, B=15, AC=15, BC=15), ["A or B"])
    assert edges_of(model) == {("A or B", "C")}
    assert tn.validate(model, patterns(none=30, A=15, AC=15)).edges["selected"].all()


def test_shared_patients_and_other_names():
    cohort = chain().rename(samples=lambda name: f"p{name}")
    with pytest.warns(tn.TroncoWarning, match=facts(80, "samples", "not", "independent")):
        tn.validate(tn.capri(cohort), cohort)
    with refused("Rename or collapse"):
        tn.validate(tn.capri(cohort), patterns(X=1, Y=1))


def left_out(frame, row, event, parents):
    """The loss and the error of one prediction from all the other samples."""
    rest, sample = frame.drop(index=row), frame.loc[row]
    overall = (rest[event].sum() + 0.5) / (len(rest) + 1)
    alike = rest[(rest[parents] == sample[parents]).all(axis=1)][event]
    chance = (alike.sum() + overall) / (len(alike) + 1) if parents else overall
    return -math.log(chance if sample[event] else 1 - chance), (chance > 0.5) != sample[event]


@pytest.mark.parametrize("refit", [True, False])
def test_leave_one_out_by_the_definition(refit):
    frame = random_frame(5, 40, 4)
    model = tn.caprese(tn.Cohort.from_frame(frame))
    found, rows = tn.cross_validate(model, 40, refit=refit), []
    for row in frame.index:
        edges = edges_of(
            tn.caprese(tn.Cohort.from_frame(frame.drop(index=row))) if refit else model
        )
        for event in frame:
            loss, error = left_out(frame, row, event, [a for a, b in edges if b == event])
            base_loss, base_error = left_out(frame, row, event, [])
            rows.append((event, loss, base_loss, error, base_error))
    expected = pd.DataFrame(rows).groupby(0).mean()
    assert found.events.to_numpy() == pytest.approx(expected.to_numpy(dtype=float))
    assert found.loss == pytest.approx(found.folds["loss"].mean()) != found.baseline_loss


def test_a_true_model_beats_the_baseline_whatever_the_order_or_workers():
    frame = chain().to_frame()
    found = tn.cross_validate(tn.capri(chain()))
    assert found.loss < found.baseline_loss - 0.2 and "against" in repr(found)
    other = tn.cross_validate(tn.capri(tn.Cohort.from_frame(frame.iloc[::-1, ::-1])), n_jobs=2)
    pd.testing.assert_frame_equal(found.events, other.events)
    with refused(facts("folds", 2, 80)):
        tn.cross_validate(tn.capri(chain()), 81)


def test_the_overlap_p_value_is_the_other_cohorts():
    other = patterns(none=9, A=7, B=2, AB=6, ABC=3)
    edges = tn.validate(tn.capri(chain()), other).edges.set_index("source")
    assert edges["p_overlap"]["A"] == pytest.approx(hypergeom.sf(8, 27, 16, 11))


def test_an_absence_cannot_be_tested_without_the_event():
    model = tn.capri(patterns(none=60, A=10, B=30, AB=40, AC=40), ["A and not B"])
    assert ("A and not B", "C") in edges_of(model)
    with pytest.warns(tn.TroncoWarning, match="no data on 'B'"):
        found = tn.validate(model, patterns(none=60, A=20, AC=40))
    row = found.edges.set_index(["source", "target"]).loc["A and not B", "C"]
    assert row["status"] == "not testable" and states(row["reason"], "no data", "B")
    assert "no data on 'B'" in repr(found)


def test_patients_are_matched_by_barcode_and_by_the_studys_id():
    first = chain().rename(samples=lambda name: f"TCGA-AA-{int(name):04}-01A")
    other = patterns(none=5, A=5, AB=5, ABC=5)
    second = other.rename(samples=lambda name: f"TCGA-AA-{int(name) + 70:04}-06A")
    with pytest.warns(tn.TroncoWarning, match="from 10 of these samples"):
        assert "TCGA" not in "".join(tn.validate(tn.capri(first), second).notes)
    first, other = (
        each.annotate(samples=pd.DataFrame({"PATIENT_ID": ids}, each.samples.index))
        for each, ids in [
            (first, [f"p{n}" for n in range(80)]),
            (other, [f"p{n}" for n in range(77, 97)]),
        ]
    )
    with pytest.warns(tn.TroncoWarning, match="from 3 of these samples"):
        tn.validate(tn.capri(first), other)


@pytest.mark.parametrize("renumber", [False, True])
def test_overlap_between_numbered_samples(renumber):
    frame = random_frame(0, 240, 8, noise=0.2).reset_index(drop=True)
    second = frame[60:].reset_index(drop=True) if renumber else frame[60:]
    with pytest.warns(tn.TroncoWarning, match="from 60 of these samples"):
        tn.validate(tn.caprese(tn.Cohort.from_frame(frame[:120])), tn.Cohort.from_frame(second))


@pytest.mark.parametrize(("start", "ordered"), [*product([0, 1], [False, True])])
def test_independent_numbered_cohorts_raise_no_alarm(start, ordered):
    for seed in range(10):
        frame = random_frame(seed, 400, 3 + seed, noise=0.2)
        halves = [frame[:200], frame[200:]]
        if ordered:
            halves = [half.sort_values(list(frame)) for half in halves]
        first, second = (
            tn.Cohort.from_frame(half.set_axis(range(start, start + 200))) for half in halves
        )
        assert tn.validate(tn.caprese(first), second).notes == []


def test_only_measured_samples_validate():
    other = with_gaps(patterns(none=20, A=20, AB=20, ABC=20), B=slice(0, None, 2))
    other = other.rename(samples=lambda name: f"other {name}")
    with pytest.warns(tn.TroncoWarning, match=facts("left out", 40, 80)):
        edges = tn.validate(tn.capri(chain()), other).edges
    assert edges["source_count"].tolist() == [30, 20]


def test_a_validation_can_be_stopped():
    def stop(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        tn.validate(tn.capri(chain()), patterns(none=9, A=7, AB=6, ABC=3), progress=stop)


def test_an_edge_into_a_hypothesis_earns_credit():
    genes = [f"G{n}" for n in range(20)]
    frame = pd.DataFrame(np.eye(60, 20, dtype=int), columns=genes).assign(A=np.arange(60) < 30)
    model = tn.capri(tn.Cohort.from_frame(frame), [" or ".join(genes)])
    assert edges_of(model) == {("A", " or ".join(genes))}
    found = tn.cross_validate(model, refit=False)
    # The edge carries 0.32 nats per sample.
    assert 0.2 < found.baseline_loss - found.loss < 0.45
    assert set(found.events.index) == set(frame)


@pytest.mark.parametrize("formulas", [["B xor C"], ["B or C", "C and not D"]])
def test_the_probabilities_of_all_genotypes_sum_to_one(formulas):
    frame = pd.DataFrame(np.random.default_rng(0).random((50, 5)) < 0.4, columns=list("ABCDE"))
    every = pd.DataFrame(product([0, 1], repeat=5), columns=list(frame))
    nodes, asked = (
        fitted_of(tn.capri(tn.Cohort.from_frame(each), formulas, resamples=0)).nodes
        for each in (frame, every)
    )
    edges = np.zeros_like(nodes.allowed)
    for source, target in [*product("A", formulas), (formulas[0], "E"), ("A", "C"), ("C", "B")]:
        edges[nodes.positions[source], nodes.positions[target]] = True
    present = held_out_probabilities(nodes, edges, nodes.matrix, asked.matrix)
    each = np.where(asked.matrix, present, 1 - present)[:, ~nodes.is_hypothesis]
    assert each.prod(axis=1).sum() == pytest.approx(1)


def test_the_standard_error_is_that_of_the_folds():
    found = tn.cross_validate(tn.capri(chain()))
    assert f"about {sem(found.folds['loss'] - found.folds['baseline_loss']):.2g}." in repr(found)


def test_overlapping_hypotheses_do_not_count_one_dependence_twice():
    frame = pd.DataFrame(np.random.default_rng(0).random((600, 5)) < 0.04, columns=list("ABCDE"))
    frame["A"] = np.arange(600) < 300
    frame["B"] = np.arange(600) % 10 < np.where(frame["A"], 7, 1)
    formulas = ["B or C", "B or D", "B or E"]
    nodes = fitted_of(tn.capri(tn.Cohort.from_frame(frame), formulas, resamples=0)).nodes
    a, b = nodes.positions["A"], nodes.positions["B"]
    for targets in (formulas, ["B", *formulas]):
        edges = np.zeros_like(nodes.allowed)
        edges[a, [nodes.positions[target] for target in targets]] = True
        predicted = held_out_probabilities(nodes, edges, nodes.matrix, nodes.matrix)[:, b]
        assert predicted == pytest.approx(np.where(nodes.matrix[:, a], 0.7, 0.1), abs=0.06)


def test_a_selection_from_a_sorted_and_numbered_cohort_is_seen_to_overlap():
    whole = chain()
    with pytest.warns(tn.TroncoWarning, match="from 40 of these samples"):
        tn.validate(tn.capri(whole), whole.select(samples=whole.samples.index[::2]))


def test_a_gene_is_found_under_its_other_symbol():
    first = patterns(none=148, A=70, B=2, AB=80).rename(genes={"A": "TP53", "B": "KMT2D"})
    second = patterns(none=90, A=40, AB=50).rename(samples=lambda name: f"later {name}")
    model = tn.capri(first)
    found = tn.validate(model, second.rename(genes={"A": "TP53", "B": "MLL2"}))
    assert found.edges["status"].tolist() == ["selected"]
    assert found.loss == tn.validate(model, second.rename(genes={"A": "TP53", "B": "KMT2D"})).loss
    assert "MLL2 for KMT2D" in " ".join(found.notes)
