import math

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.inference.sequenced import cohort_of, late_but_common
from tests.timing.trees import chains


def chain_model(*events):
    """A model whose edges join the events, each a gene and a kind, in a line."""
    steps = np.arange(300)[:, None] % (len(events) + 1) > np.arange(len(events))
    frame = pd.DataFrame(steps, columns=pd.MultiIndex.from_tuples(events))
    return tn.caprese(tn.Cohort.from_frame(frame))


def outcomes(result):
    return result.edges[["status", "source_first", "target_first"]].to_numpy().tolist()


@pytest.fixture(scope="module")
def result():
    genes = ["ASXL1", "FLT3", "SFRS2", "TET2", "TP53", "WT1"]
    trees = [
        *["ASXL1 FLT3"] * 7,
        *["FLT3 SRSF2", "SRSF2 FLT3", "SRSF2 FLT3"],
        *["SRSF2 TET2", "TET2 SRSF2"] * 2,
        *["TET2 TP53"] * 2,
    ]
    model = chain_model(*((gene, "Mutation") for gene in genes))
    return tn.validate(model, tn.timing(chains(*trees)))


def test_each_arrow_is_judged_by_its_patients(result):
    assert outcomes(result) == [
        ["agrees", 7, 0],
        ["backwards", 1, 2],
        ["tied", 2, 2],
        ["not testable", 2, 0],
        ["not testable", 0, 0],
    ]
    assert result.edges["decided"].tolist() == [True, False, False, False, False]
    assert result.agreement == 12 / 16
    assert "test 3 of the arrows, and 1 of those points the wrong way" in repr(result)


def test_it_says_what_did_not_match(result):
    assert result.edges["reason"].tolist()[3:] == [
        "the two are ordered in only 2 patients",
        "WT1:Mutation is not in the timing",
    ]
    assert result.notes == [
        "The other patients' data has no 'WT1:Mutation'.",
        "Some genes were matched under another symbol: SFRS2 as SRSF2.",
    ]
    with pytest.raises(tn.TroncoError, match="has 0 events of the model's"):
        tn.validate(result.model, tn.timing(chains("X Y")))


def test_a_gene_with_several_kinds_comes_first_if_all_of_them_do():
    model = chain_model(("FLT3", "Mutation"), ("NPM1", "Mutation"))
    trees = chains(
        "FLT3:ITD NPM1", "FLT3:ITD FLT3:TKD NPM1", "FLT3:ITD NPM1 FLT3:TKD", "NPM1 FLT3:TKD"
    )
    result = tn.validate(model, tn.timing(trees))
    assert outcomes(result) == [["agrees", 2, 1]]
    assert result.edges["patients"].tolist() == [4]


def test_a_deletion_is_not_taken_for_a_mutation():
    model = chain_model(("APC", "Mutation"), ("KRAS", "Mutation"), ("TP53", "Deletion"))
    named = tn.validate(model, tn.timing(chains(*["APC:Missense KRAS:Missense TP53:Missense"] * 3)))
    assert named.edges["testable"].tolist() == [True, False]
    bare = tn.validate(model, tn.timing(chains(*["APC KRAS TP53"] * 3)))
    assert bare.edges["testable"].all()
    assert "any alteration of the gene stood for 'TP53:Deletion'" in bare.notes[0]


def test_two_kinds_of_one_gene_cannot_be_ordered_by_the_gene():
    model = chain_model(("TP53", "Missense"), ("TP53", "Nonsense"))
    result = tn.validate(model, tn.timing(chains("TP53 KRAS")))
    assert result.edges["reason"].tolist() == ["the timing cannot tell its two ends apart"]
    assert math.isnan(result.agreement)
    assert "No arrow could be tested" in result._repr_html_()


def test_a_hypothesis_is_tested_where_it_holds():
    rows = [(1, 0, 1)] * 30 + [(0, 1, 1)] * 30 + [(1, 0, 0), (0, 1, 0), (1, 1, 0)] * 8
    frame = pd.DataFrame(rows + [(0, 0, 0)] * 60, columns=["A", "B", "C"])
    model = tn.capri(tn.Cohort.from_frame(frame), ["A xor B"], resamples=0)
    edges = tn.validate(model, tn.timing(chains("A C", "B C", "C B", "A B C"))).edges
    row = edges.set_index(["source", "target"]).loc["A xor B", "C"]
    assert row[["patients", "source_first", "target_first"]].tolist() == [3, 2, 1]


@pytest.mark.parametrize("prefix", ["p", ""])
def test_the_clocks_own_patients_are_no_independent_test(prefix):
    cohort = cohort_of(late_but_common(prefix))
    own, turned = tn.timing(cohort), tn.capri(cohort, clock="clonality")
    assert "not an independent test" in tn.validate(turned, own).notes[0]
    (note,) = tn.validate(tn.capri(cohort), own).notes
    assert "inferred from" in note and "not an independent test" not in note


def test_the_models_own_patients_are_known_under_shorter_barcodes():
    cohort = cohort_of(late_but_common("p"))
    cohort = cohort.rename(samples=lambda name: f"TCGA-AB-{int(name[1:]):04}-03A")
    turned, own = tn.capri(cohort, clock="clonality"), tn.timing(cohort.shorten_barcodes())
    assert f"{len(cohort)} of these patients" in tn.validate(turned, own).notes[0]
    others = tn.timing(cohort.rename(samples=lambda name: name.replace("AB", "CD")))
    assert tn.validate(turned, others).notes == []


def test_the_picture_has_the_counts_and_can_hide_the_untested(result):
    assert "7 : 0" in result.plot().to_svg()
    assert "Hidden: 2 edges" in repr(result.plot(testable_only=True))


def test_it_saves_reports_and_exports(result, tmp_path):
    tn.save(result, tmp_path / "result.tronco")
    loaded = tn.load(tmp_path / "result.tronco")
    assert (loaded, hash(loaded)) == (result, hash(result))
    assert loaded.edges.equals(result.edges)
    tn.write_report(result, tmp_path / "result.html")
    assert "<td>backwards</td>" in (tmp_path / "result.html").read_text("utf-8")
    tn.write_graph(result, tmp_path / "result.graphml")
    assert "backwards" in (tmp_path / "result.graphml").read_text("utf-8")


def test_a_hazard_networks_inhibitions_and_mutual_effects_claim_no_order():
    rows = [(1, 1, 0)] * 80 + [(1, 0, 0), (0, 1, 0)] * 10 + [(0, 0, 1), (0, 0, 0)] * 80
    model = tn.mhn(tn.Cohort.from_frame(pd.DataFrame(rows, columns=["A", "B", "C"])), penalty=0.01)
    edges = tn.validate(model, tn.timing(chains(*["A B C"] * 3))).edges
    assert set(edges["reason"]) == {
        "an inhibition claims no order",
        "each promotes the other, which claims no order",
    }


def test_a_label_matches_though_one_side_does_not_split_it_into_gene_and_kind():
    model = chain_model(("APC", "Mutation"), ("KRAS", "Mutation"))
    plain = pd.DataFrame(
        model.cohort.to_frame().to_numpy(), columns=list(model.cohort.events.index)
    )
    fractions = pd.DataFrame([[0.45, 0.1]], plain.index.map(str), plain.columns)
    other = tn.Cohort.from_frame(plain, labels=False)
    timing = tn.timing(other.annotate(fractions=fractions.where(other.to_frame() == 1)))
    found = tn.validate(model, timing)
    assert outcomes(found) == [["agrees", 100, 0]]
    assert "another symbol" not in repr(found)


def test_the_headline_counts_the_reversals_that_may_be_chance(result):
    assert "in 2 of 3 patients, but that could be due to chance" in repr(result)
