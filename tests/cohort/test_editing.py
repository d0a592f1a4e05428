"""Every edit of a cohort."""

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import bits_of, cohort_of, refused
from tests.support.facts import facts

ROWS = {"A:mut": "1000", "A:amp": "0100", "B:mut": "1110", "C:amp": "0001", "D:mut": "0000"}


@pytest.fixture
def cohort():
    return cohort_of(ROWS).annotate(
        title="Study",
        stages={"s1": "I", "s2": "II", "s3": "I"},
        pathways={"P": ["A", "C", "absent"], "Q": ["A", "B"]},
        colors={"mut": "teal"},
    )


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "A:mut A:amp B:mut C:amp D:mut"),
        ({"genes": "A"}, "A:mut A:amp"),
        ({"genes": {"C", "A:amp"}}, "A:amp C:amp"),
        ({"events": ["A:amp", "C:amp"], "genes": "A"}, "A:amp"),
        ({"events": pd.Series({"A:mut": False, "B:mut": True})}, "B:mut"),
        ({"kinds": "amp"}, "A:amp C:amp"),
        ({"min_frequency": 0.25}, "A:mut A:amp B:mut"),
        ({"min_frequency": 0.5}, "B:mut"),
        ({"min_frequency": 0.25, "kinds": "mut"}, "B:mut"),
        ({"min_frequency": 0.5, "keep": "C", "genes": ["A", "B"]}, "B:mut C:amp"),
        ({"min_frequency": 0.5, "keep": "A", "kinds": "mut"}, "A:mut B:mut"),
        ({"min_frequency": 0, "keep": "A", "drop": ["A:amp", "B"]}, "A:mut C:amp"),
    ],
)
def test_select_events(cohort, options, expected):
    chosen = cohort.select(**options)
    assert bits_of(chosen) == {label: ROWS[label] for label in expected.split()}
    assert (chosen.title, chosen.pathways) == (cohort.title, cohort.pathways)
    assert chosen.colors.items() <= cohort.colors.items()


def test_select_samples(cohort):
    early = cohort.select(samples=cohort.samples["stage"] == "I")
    assert early.samples["stage"].to_dict() == {"s1": "I", "s3": "I"}
    assert early == cohort.select(samples=["s1", "s3"])
    assert early == cohort.select(samples=np.array([True, False, True, False]))
    assert bits_of(cohort.select(samples=["s4", "s1"]))["C:amp"] == "10"
    assert bits_of(cohort.select(samples="s4", min_frequency=0.5)) == {"C:amp": "1"}


def test_zeros_and_ones_are_a_mask_even_where_samples_are_numbered():
    frame = pd.DataFrame({"A": [0, 1, 1, 0, 1]})
    numbered = tn.Cohort.from_frame(frame)
    for mask in (frame["A"], frame["A"].tolist()):
        assert numbered.select(samples=mask).samples.index.tolist() == ["1", "2", "4"]
    assert numbered.select(samples=[0, 1]).samples.index.tolist() == ["0", "1"]


def test_names_that_nearly_match_are_pointed_out(cohort):
    with pytest.warns(tn.TroncoWarning, match=facts("'a'", "'A'")):
        cohort.annotate(pathways={"P": ["a", "B"]})
    with pytest.warns(tn.TroncoWarning, match=facts("only", 1, 4)):
        cohort.annotate(stages={"s1": "I", "S2": "I", "S3": "I"})
    with pytest.warns(tn.TroncoWarning, match=facts("seem", "exclude")):
        cohort.join_events(cohort_of({"E": "1"}, prefix="t"), how="outer")


def test_a_gene_list_may_hold_absent_genes_on_request(cohort):
    with pytest.warns(tn.TroncoWarning, match="left out: 'X' and 'Y'"):
        assert cohort.select(genes=["X", "B", "Y"], ignore_missing=True).genes == ["B"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"genes": "a"}, facts("gene", "'a'", "mean", "'A'")),
        ({"keep": "A:mutt"}, facts("event", "'A:mutt'", "mean", "'A:mut'")),
        ({"drop": "Z"}, "No gene 'Z'"),
        ({"kinds": "fusion"}, facts("kind", "'fusion'", "'mut'", "'amp'")),
        ({"samples": ["s11"]}, facts("sample", "'s11'", "mean", "'s1'")),
        ({"samples": [True]}, "1 values for 4 samples"),
        ({"samples": []}, "it has no samples"),
        ({"genes": []}, "would be empty"),
        ({"genes": 3}, facts("genes", "name", "list")),
        ({"min_frequency": 5}, "from 0 to 1"),
        ({"min_frequency": 0.75}, facts("75%", "'B'", "75.0%")),
    ],
)
def test_bad_selections(cohort, options, message):
    with refused(message):
        cohort.select(**options)


def test_drop_and_trim(cohort):
    assert bits_of(cohort.drop(genes="D", events="A:mut", samples="s1")) == {
        "A:amp": "100",
        "B:mut": "110",
        "C:amp": "001",
    }
    assert cohort.drop(kinds="mut") == cohort.select(kinds="amp")
    assert cohort.trim() == cohort.drop(genes="D")
    assert bits_of(cohort.select(genes=["C", "D"]).trim(samples=True)) == {"C:amp": "1"}
    with refused("no sample has any alteration"):
        cohort.select(genes="D").trim()


def test_rename(cohort):
    renamed = cohort.rename(
        genes={"A": "B", "B": "A"},
        kinds={"mut": "SNV"},
        events={"C:amp": ("8q+", None)},
        samples=str.upper,
    )
    assert list(bits_of(renamed)) == ["B:SNV", "B:amp", "A:SNV", "8q+", "D:SNV"]
    assert list(bits_of(renamed).values()) == list(ROWS.values())
    assert renamed.colors["SNV"] == "#008080"
    assert renamed.pathways["P"] == ["B", "C", "absent"]
    assert renamed.samples.loc["S2", "stage"] == "II"
    assert "8q+:gain" in renamed.rename(kinds={None: "gain"}).events.index
    assert cohort.rename(samples={"s4": "x"}).samples.index[-1] == "x"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"genes": {"A": "B"}}, "Repeated event names: 'B:mut'"),
        ({"kinds": {"amp": "mut"}}, "Repeated event names: 'A:mut'"),
        ({"genes": {"Z": "Y"}}, "No gene 'Z'"),
        ({"genes": {"A:mut": "Y"}}, "is an event, not a gene"),
        ({"genes": {"A": ""}}, "must be some text"),
        ({"genes": ["A", "B"]}, "genes must be a dict"),
        ({"events": {"A:mut": "Y"}}, r"must be a pair \(gene, kind\)"),
        ({"samples": lambda name: name[0]}, "Repeated sample names: 's'"),
    ],
)
def test_bad_renames(cohort, options, message):
    with refused(message):
        cohort.rename(**options)


def test_merge(cohort):
    with pytest.warns(tn.TroncoWarning, match="'A/C:amp' is not in 'Q'"):
        merged = cohort.merge_events(["C:amp", "A:amp"])
    assert bits_of(merged) == {"A:mut": "1000", "A/C:amp": "0101", "B:mut": "1110", "D:mut": "0000"}
    assert ("A/C" in merged.pathways["P"], "A/C" in merged.pathways["Q"]) == (True, False)
    assert bits_of(cohort.merge_events("A", kind="any"))["A:any"] == "1100"
    assert bits_of(cohort.merge_kinds(["mut", "amp"], into="x")) == bits_of(
        cohort.collapse(kind="x")
    )
    with refused("already has an event 'B:mut'"):
        cohort.merge_events("A", gene="B", kind="mut")
    with refused("at least two events"):
        cohort.merge_events("B")


def test_collapse(cohort):
    assert bits_of(cohort.collapse()) == {"A": "1100", "B": "1110", "C": "0001", "D": "0000"}
    assert bits_of(cohort.collapse("pathways")) == {"P": "1101", "Q": "1110"}
    with pytest.warns(tn.TroncoWarning, match="left out: 'Q'"):
        assert cohort.select(genes="C").collapse("pathways").genes == ["P"]
    with refused("has no pathways"):
        cohort_of(ROWS).collapse("pathways")
    with refused("No gene of 'P' and 'Q'"):
        cohort.select(genes="D").collapse("pathways")


def test_split_loses_no_sample(cohort):
    parts = cohort.split("stage")
    assert {k: part.samples.index.tolist() for k, part in parts.items()} == {
        "I": ["s1", "s3"],
        "II": ["s2"],
        None: ["s4"],
    }
    assert parts["II"].title == "Study, stage II"
    again = parts["I"].join_samples(parts["II"], parts[None])
    assert again.select(samples=cohort.samples.index).annotate(title="Study") == cohort
    assert list(cohort.split({"s1": 10, "s2": 9, "s3": 10, "s4": 9})) == [9, 10]
    with refused(facts("annotation", "'Stage'", "'stage'")):
        cohort.split("Stage")


def test_join_samples():
    one, other = cohort_of({"A": "10", "B": "11"}), cohort_of({"C": "1", "B": "0"}, prefix="t")
    assert bits_of(one.join_samples(other, how="inner")) == {"B": "110"}
    assert bits_of(one.join_samples(other, how="outer")) == {"A": "100", "B": "110", "C": "001"}
    with refused(facts("different events", "'A'", "'C'")):
        one.join_samples(other)
    with refused("Repeated sample names"):
        one.join_samples(one)


def test_join_events_matches_samples_by_name(cohort):
    mutations = cohort.select(kinds="mut")
    backwards = cohort.select(kinds="amp", samples=["s4", "s3", "s2", "s1"])
    joined = mutations.join_events(backwards)
    assert bits_of(joined) == ROWS
    assert joined.samples.equals(cohort.samples)
    assert (joined.title, joined.colors, joined.pathways) == (
        "Study",
        cohort.colors,
        cohort.pathways,
    )
    fewer = backwards.drop(samples="s2")
    assert bits_of(mutations.join_events(fewer, how="inner"))["C:amp"] == "001"
    assert bits_of(mutations.join_events(fewer, how="outer"))["A:amp"] == "0000"
    with refused(facts("different samples", "'s2'")):
        mutations.join_events(fewer)
    with refused("no samples in common"):
        mutations.join_events(fewer.rename(samples=str.upper), how="inner")
    with refused("Repeated event names"):
        mutations.join_events(cohort)
    with refused("disagree on 'stage' for 's1'"):
        mutations.join_events(backwards.annotate(stages={"s1": "IV"}))


def test_joined_kinds_have_different_colours():
    joined = cohort_of({"A:one": "10"}).join_events(cohort_of({"A:other": "11"}))
    assert len(set(joined.colors.values())) == 2


def test_annotate(cohort):
    ages = pd.DataFrame({"age": [70, 40, 1]}, index=["s3", "s1", "stranger"])
    samples = cohort.annotate(samples=ages).samples
    assert samples.columns.tolist() == ["stage", "age"]
    assert samples["age"].dropna().to_dict() == {"s1": 40, "s3": 70}
    assert cohort.annotate() == cohort
    assert cohort.annotate(title="").title == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colors": {"mut": '"><script>'}}, "is not a colour"),
        ({"colors": {"fusion": "red"}}, "No kind 'fusion'"),
        ({"stages": {"x": "I"}}, facts("none", "samples")),
        ({"stages": ["I", "II", "I", "I"]}, "keyed by sample name"),
        ({"stages": pd.Series([1, 2], index=["s1", "s1"])}, "Repeated samples in stages"),
        ({"samples": {"s1": 3}}, "each annotation has a name"),
        ({"pathways": ["A"]}, "pathways must be a dict"),
    ],
)
def test_bad_annotations(cohort, options, message):
    with refused(message):
        cohort.annotate(**options)
