"""Making a cohort and looking at it."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import bits_of, cohort_of, refused
from tests.support.facts import facts, states


def test_tables():
    cohort = cohort_of({"A:mut": "1100", "A:amp": "0110", "8q+": "0001"})
    assert cohort.events.index.tolist() == ["A:mut", "A:amp", "8q+"]
    assert cohort.events.columns.tolist() == ["gene", "kind", "count", "frequency"]
    assert cohort.events.loc["A:amp"].tolist() == ["A", "amp", 2, 0.5]
    assert pd.isna(cohort.events.loc["8q+", "kind"])
    assert (cohort.genes, cohort.kinds, cohort.shape) == (["A", "8q+"], ["mut", "amp"], (4, 3))
    assert cohort.samples.index.tolist() == ["s1", "s2", "s3", "s4"]
    assert tn.Cohort.from_frame(cohort.to_frame(two_level=True)) == cohort


@pytest.mark.parametrize("dtype", [int, bool, float, "Int8", "boolean", object, str, "category"])
def test_any_spelling_of_zero_and_one(dtype):
    frame = pd.DataFrame({"A": [1, 0], "NA": [0, 1]}, index=["001", "002"]).astype(dtype)
    cohort = tn.Cohort.from_frame(frame, kind="mut")
    assert bits_of(cohort) == {"A:mut": "10", "NA:mut": "01"}
    assert cohort.samples.index.tolist() == ["001", "002"]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(), "empty: it has no samples"),
        (pd.DataFrame(columns=["A", "B"]), "empty: it has no samples"),
        (pd.DataFrame(index=["a"]), "empty: it has no events"),
        (pd.DataFrame({"A": [0, 1], "B": [1, 2]}), facts("0 or 1", 2, "'1'", "'B'")),
        (pd.DataFrame({"A": [0.4, 3]}), r"0.4 stands at .*\(and 1 more\).*threshold"),
        (pd.DataFrame({"A": [2, -2]}), "one of frame == -2"),
        (pd.DataFrame({"A": [np.inf, 1]}), "inf stands at"),
        (pd.DataFrame({"id": ["p1"], "A": [1]}), "'p1' stands at .*make it the index"),
        (pd.DataFrame({"A": pd.to_datetime(["2020-01-01"])}), "must be 0 or 1"),
        (pd.DataFrame({"A": [1, np.nan]}), "missing at sample '1', event 'A'"),
        (pd.DataFrame({"A": pd.array([None, 1], dtype="Int8")}), "missing at sample '0'"),
        (pd.DataFrame([[0, 1]], columns=["A", "A"]), "Repeated event names: 'A'"),
        (pd.DataFrame({"A": [0, 1]}, index=[1, "1"]), "Repeated sample names: '1'"),
        (pd.DataFrame({"A": [0, 1]}, index=["a", None]), facts("row", 2, "sample name")),
        (pd.DataFrame([[0, 1]], columns=["A", " "]), facts("column", 2, "gene name")),
        (pd.DataFrame({("A", "b", "c"): [1]}), "3 levels"),
        (pd.DataFrame({"A": [1]}, index=pd.MultiIndex.from_tuples([(1, 2)])), "index levels"),
        (pd.DataFrame({("A", ""): [1], ("A", "mut"): [0]}), "both one event and a gene"),
        (np.eye(2), "not from a ndarray"),
    ],
)
def test_bad_frames(frame, message):
    with refused(message):
        tn.Cohort.from_frame(frame)


def test_reading_back_what_was_written():
    cohort = cohort_of({"A:mut": "110", "B:mut": "011", "8q+": "100"})
    assert tn.Cohort.from_frame(cohort.to_frame(), labels=True) == cohort
    with pytest.warns(tn.TroncoWarning, match="labels=True"):
        assert tn.Cohort.from_frame(cohort.to_frame()).kinds == []
    text = io.StringIO(cohort.to_frame(two_level=True).to_csv())
    assert tn.Cohort.from_frame(pd.read_csv(text, header=[0, 1], index_col=0)) == cohort
    positions = pd.DataFrame({"chr1:10": [1], "chr2:10": [0]})
    assert tn.Cohort.from_frame(positions).genes == ["chr1:10", "chr2:10"]


def test_other_ways_to_go_wrong():
    with refused("already name their kinds"):
        tn.Cohort.from_frame(pd.DataFrame({("A", "mut"): [1]}), kind="amp")
    with refused("Cohort.from_frame"):
        tn.Cohort(pd.DataFrame({"A": [1]}))


def test_nothing_changes_a_cohort():
    frame, notes = pd.DataFrame({"A": [True, False]}), pd.DataFrame({"age": [50, 60]})

    def build():
        return tn.Cohort.from_frame(frame).annotate(samples=notes, pathways={"P": ["A"]})

    cohort, before = build(), pickle.loads(pickle.dumps(build()))
    for table in (frame, notes, cohort.to_frame(), cohort.samples):
        table.iloc[0, 0] = table.iloc[1, 0]
    events = cohort.events
    events.loc["A", "count"] = 9
    cohort.pathways["P"].append("B")
    cohort.colors.clear()
    with pytest.raises(AttributeError):
        cohort.title = "other"
    assert cohort == before
    assert hash(cohort) == hash(before)
    assert cohort.events.loc["A", "count"] == 1
    assert cohort != build()


def test_products_of_the_frame_do_not_overflow():
    frame = tn.Cohort.from_frame(pd.DataFrame({"A": [1] * 300})).to_frame()
    assert (frame.T @ frame).iloc[0, 0] == 300


def test_constant_and_identical_events():
    cohort = cohort_of({"A": "110", "B": "000", "C": "110", "D": "111", "E": "000", "F": "100"})
    assert cohort.constant_events() == ["B", "D", "E"]
    assert cohort.identical_events() == [["A", "C"]]


def test_text_repr():
    cohort = cohort_of({"B:mut": "0011", "A:mut": "1000", "A:amp": "0110"})
    heading, *rows = repr(cohort).splitlines()
    assert states(heading, "4 samples", "100%", "3 events", "2 genes")
    assert rows == ["  A  75% ███·", "  B  50% █··█"]
