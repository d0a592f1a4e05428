"""A tree for each patient, and the steps that recur in them."""

from collections import Counter
from dataclasses import replace

import pandas as pd
import pytest

import tronco_nb as tn
from tests.clones.simulated_regions import claimed, read_rows
from tests.support.builders import cohort_of, prose_of, quietly, refused, texts_of
from tests.support.study_data import real_file

PATIENTS = {
    "P1": {"VHL": "111", "PTEN": "110", "ATM": "100"},
    "P2": {"VHL": "11", "PTEN": "01"},
    "P3": {"VHL": "10", "PTEN": "11"},
    "<one region>": {"VHL": "1", "ATM": "1"},
    "one mutation": {"VHL": "10"},
    "none": {"VHL": "00"},
}


@pytest.fixture(scope="module")
def cohort():
    rows = [
        (name, f"{name} {n}", gene, bit)
        for name, genes in PATIENTS.items()
        for gene, bits in genes.items()
        for n, bit in enumerate(bits)
    ]
    return read_rows(pd.DataFrame(rows, columns=["patient", "sample", "gene", "ccf"]))


@pytest.fixture(scope="module")
def trees(cohort):
    with pytest.warns(tn.TroncoWarning) as caught:
        found = tn.clonal_trees(cohort, replicates=5)
    assert [str(each.message) for each in caught] == found.notes[:2]
    return found


def test_each_patient_gets_a_tree_or_a_reason(trees):
    assert set(trees) == PATIENTS.keys() - {"none"} and "'none'" in trees.notes[0]
    assert claimed(trees["P1"]) == {("VHL", "PTEN"), ("VHL", "ATM"), ("PTEN", "ATM")}
    table = trees.table
    assert table.loc["P1"].tolist() == [3, 3, 1, 0, 2, ""]
    assert table.loc[["<one region>", "one mutation"], "in_trunk"].tolist() == [2, 1]
    assert pd.isna(table.loc["none", "clones"]) and "mutation" in table.loc["none", "notes"]
    with pytest.raises(KeyError, match="has a mutation"):
        trees["none"]


def test_workers_give_the_same_trees_and_report_progress(cohort, trees):
    steps = []
    with quietly():
        again = tn.clonal_trees(cohort, replicates=5, n_jobs=2, progress=lambda *s: steps.append(s))
        assert again == trees != tn.clonal_trees(cohort, replicates=6)
    assert steps[-1] == (6, 6)


def test_they_are_drawn_reported_and_saved_together(trees, tmp_path):
    assert {*trees, "VHL"} <= set(texts_of(trees.plot()))
    assert set(texts_of(trees.plot(patients="P2"))) & set(trees) == {"P2"}
    assert "2 of the 5" in prose_of(trees.plot(max_patients=2))
    for result in (trees, _timing(trees)):
        tn.save(result, tmp_path / "saved")
        loaded = tn.load(tmp_path / "saved")
        assert loaded == result and hash(loaded) == hash(result) and repr(loaded) == repr(result)
        tn.write_report(loaded, tmp_path / "report.html")
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert "&lt;one region" in page and "<one region" not in page


def _timing(trees):
    with quietly():
        return tn.timing(trees)


def test_the_timing_counts_steps_and_trunks(trees):
    timing = _timing(trees)
    assert timing.steps.to_numpy().tolist() == [["VHL:Mutation", "PTEN:Mutation", 2, 1, False]]
    assert {"2 patients, against 1", "4 of 5", "1 of 3"} <= set(texts_of(timing.plot()))
    assert timing.ranking["in_trunk"].sort_index().tolist() == [1, 1, 4]
    assert "How often it comes first" in texts_of(timing.plot(kind="timeline"))
    assert timing.notes == trees.notes[:2]


def test_a_table_of_trees_has_a_trunk_only_where_one_clone_is_above_all():
    rows = [(1, "A", ""), (1, "B", "A"), (2, "A", ""), (2, "B", ""), (2, "C", "B")]
    timing = tn.timing(pd.DataFrame(rows, columns=["patient", "gene", "parent"]))
    assert timing.ranking["in_trunk"].to_dict() == {"A": 1, "B": 0, "C": 0}
    assert "No step" in prose_of(timing.plot(kind="steps"))


def test_trees_of_cells_are_compared_by_gene():
    def cells(first, second):
        cohort = cohort_of({f"TP53:{first}": "1" * 40, f"NRAS:{second}": "10" * 20})
        return tn.Cohort(replace(cohort._table, of_cells=True))

    with quietly():
        trees = tn.clonal_trees(
            {1: cells("R175H", "G12D"), 2: cells("R248Q", "Q61K")}, replicates=5
        )
    assert tn.timing(trees).steps.iloc[0].tolist()[:3] == ["TP53", "NRAS", 2]


def test_patients_can_be_named_by_an_annotation():
    cohort = cohort_of({"A": "1111", "B": "1000"})
    with refused("by="):
        tn.clonal_trees(cohort)
    named = cohort.annotate(samples=pd.DataFrame({"tumour": list("xxyy")}, cohort.samples.index))
    with quietly():
        assert tn.clonal_trees(named, by="tumour").table["clones"].to_dict() == {"x": 1, "y": 0}


def test_mistakes(cohort, trees):
    with refused("'replicates'"):
        tn.clonal_trees(cohort, replicate=3)
    with refused("^min_support"):
        tn.clonal_trees(cohort, min_support=0)
    with refused("No patient"):
        tn.clonal_trees({"P": cohort_of({"A": "00"})})
    with refused("no tree of 'P9'"):
        trees.plot(patients=["P9"])


def test_yates_from_the_file_to_the_steps():
    with quietly():
        cohort = tn.read(real_file("formats/YATES_BREAST_NATMED_2015.rda"))
        trees = tn.clonal_trees(cohort, replicates=0)
        steps = tn.timing(trees).steps
    assert len(trees) == 50 and trees.table["in_conflict"].sum() == 23
    assert {("+8q", "SMARCA4"), ("GATA3", "-8p")} <= claimed(trees["PD9193"])
    pairs = Counter(
        pair for tree in trees.values() for pair in tree.pairs.set_index(["source", "target"]).index
    )
    found = steps.set_index(["source", "target"])["patients"].to_dict()
    assert found == {pair: count for pair, count in pairs.items() if count > 1} != {}
