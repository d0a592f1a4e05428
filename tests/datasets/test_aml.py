"""The AML studies: the textbook model is contradicted, and the clonality clock mends it."""

from itertools import combinations

import pytest

import tronco_nb as tn
from tests.support.facts import states
from tests.support.real_cohorts import against_trees, agreement
from tests.support.study_data import load

DNMT3A, NPM1 = "DNMT3A:Mutation", "NPM1:Mutation"


def by_pair(table):
    return table.set_index(["source", "target"])


@pytest.fixture(scope="module")
def cohort():
    return load("aml")


@pytest.fixture(scope="module")
def drivers(cohort):
    return cohort.select(min_frequency=0.02)


@pytest.fixture(scope="module")
def trees():
    return tn.timing(load("aml_trees"))


def test_the_cohort_is_the_whole_roster(cohort):
    counts = cohort.events.set_index("gene")["count"]
    assert len(cohort) == 1540
    assert counts[["FLT3", "NPM1", "DNMT3A"]].tolist() == [509, 435, 357]
    assert cohort.samples[["subtype", "rearrangement"]].notna().all(axis=None)
    call = cohort.fraction_table.set_index(["sample", "event"]).loc["PD9216a", DNMT3A]
    assert (call["vaf"], call["depth"]) == (pytest.approx(0.4486), 107)


def test_the_single_cells_put_dnmt3a_first(trees):
    pairs = by_pair(trees.pairs)[["source_first", "target_first"]]
    assert load("aml_trees")["patient"].nunique() == 123
    assert pairs.sum(axis=None) == 613
    assert pairs.loc["DNMT3A", "NPM1"].tolist() == [20, 0]


def test_the_published_method_is_contradicted(drivers, trees):
    model = tn.capri(drivers)
    assert by_pair(model.evidence).loc[(NPM1, DNMT3A), "order"] == "contradicted"
    result = tn.validate(model, trees)
    assert agreement(result.edges)[:2] == (11, 8)
    assert result.agreement < 0.4
    assert any(states(note, "SFRS2", "SRSF2") for note in result.notes)


def test_the_clonality_clock_turns_it(drivers, trees):
    model = tn.capri(drivers, clock="clonality")
    assert by_pair(model.evidence).loc[(DNMT3A, NPM1), "order"] == "supported"
    result = tn.validate(model, trees)
    assert result.agreement >= 0.6


def test_the_fractions_agree_with_the_single_cells(drivers, trees):
    fractions = tn.timing(drivers)
    decided = fractions.pairs.query("decided")
    assert against_trees(trees, zip(decided["source"], decided["target"], strict=True))[2] >= 0.8
    assert against_trees(trees, combinations(fractions.ranking.index, 2))[2] >= 0.64


def test_unticking_a_gene_changes_no_other_pair(drivers):
    columns = ["source_first", "target_first", "decided"]
    fewer = by_pair(tn.timing(drivers.drop(genes="DNMT3A")).pairs)[columns]
    assert fewer["decided"].any()
    assert fewer.equals(by_pair(tn.timing(drivers).pairs).loc[fewer.index, columns])
