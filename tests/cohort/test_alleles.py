"""A cohort's calls through its edits, and a gene split by protein change."""

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import refused
from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.frames import sample_frame

GENES = ["APC", "KRAS", "TP53"]


@pytest.fixture(scope="module")
def variants():
    rng = np.random.default_rng(0)
    changes = ["G12C", "G12V", "E746_A750del", "", *(f"A{n}T" for n in range(30))]
    shares = [0.3, 0.2, 0.1, 0.1, *[0.01] * 30]
    columns = {
        "row": rng.integers(60, size=200),
        "gene": rng.choice(GENES, 200),
        "change": rng.choice(changes, 200, p=shares),
        "vaf": rng.random(200),
    }
    return pd.DataFrame(columns)


@pytest.fixture(scope="module")
def cohort(variants):
    columns = variants["gene"].map(GENES.index)
    matrix = np.zeros((60, 3), dtype=bool)
    matrix[variants["row"], columns] = True
    calls = Calls.of(variants["row"], columns, vaf=variants["vaf"], changes=variants["change"])
    events = tuple((gene, "Mutation") for gene in GENES)
    return tn.Cohort(EventTable(matrix, events, sample_frame(range(60)), calls=calls))


def highest_by_allele(variants, least=3):
    own = variants[variants["gene"] == "KRAS"]
    common = own.groupby("change")["row"].transform("nunique").ge(least) & (own["change"] != "")
    labels = "KRAS:" + own["change"].where(common, "Other mutation")
    return own.groupby([own["row"].astype(str), labels])["vaf"].max().to_dict()


def fractions_of(cohort):
    return (
        cohort.select(genes="KRAS").fraction_table.set_index(["sample", "event"])["vaf"].to_dict()
    )


@pytest.mark.parametrize("least", [1, 3, 10])
def test_each_allele_has_its_own_samples_and_fractions(cohort, variants, least):
    split, expected = (
        cohort.split_alleles("KRAS", min_count=least),
        highest_by_allele(variants, least),
    )
    assert fractions_of(split) == expected
    altered = split.select(genes="KRAS").to_frame().stack()
    assert set(altered.index[altered == 1]) == set(expected)
    assert split.drop(genes="KRAS") == cohort.drop(genes="KRAS")
    assert split.mutation_load.equals(cohort.mutation_load)


def test_the_changes_outlast_edits_and_saving(cohort, variants, tmp_path):
    names = cohort.samples.index
    edited = cohort.select(samples=names[30:]).join_samples(cohort.select(samples=names[:30]))
    tn.save(edited.drop(genes="APC").collapse(kind="Mutation"), tmp_path / "a.tronco")
    split = tn.load(tmp_path / "a.tronco").split_alleles(["KRAS"])
    assert fractions_of(split) == highest_by_allele(variants)


def test_new_fractions_leave_the_changes(cohort):
    again = cohort.annotate(fractions=cohort.fractions / 2)
    assert again.fractions.equals(cohort.fractions / 2)
    assert again.split_alleles("KRAS").to_frame().equals(cohort.split_alleles("KRAS").to_frame())


def test_a_gene_that_cannot_be_split_is_named(cohort):
    with refused("No protein change is known for 'KRAS'"):
        tn.Cohort.from_frame(cohort.collapse().to_frame()).split_alleles("KRAS")
    with pytest.warns(tn.TroncoWarning, match="'APC'"):
        assert cohort.split_alleles("APC", min_count=60) == cohort


def test_a_call_goes_to_every_pathway_of_its_gene(cohort):
    pathways = {"one": ["APC", "KRAS"], "two": ["KRAS", "TP53"], "three": ["KRAS"]}
    merged = cohort.annotate(pathways=pathways).collapse("pathways").fractions
    for name, genes in pathways.items():
        expected = cohort.select(genes=genes).fractions.max(axis=1)
        assert np.array_equal(merged[name], expected, equal_nan=True)
