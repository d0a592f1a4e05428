"""Tables of samples by genes: their names, their other columns, and what their numbers mean."""

import numpy as np
import pytest

import tronco_nb as tn
from tests.io.test_read import FILES, cells, read, table
from tests.support.builders import cohort_of, refused


def annotated(source):
    with pytest.warns(tn.TroncoWarning, match="became annotations"):
        cohort = tn.read(source)
    return cohort.samples.index.tolist(), cohort.genes, list(cohort.samples)


def test_the_portals_structural_variants_are_no_mutations():
    expected = {
        "EGFR:Mutation": "1000000",
        "EGFR:Amplification": "00010?0",
        "EGFR:Structural variant": "0110100",
        "TP53:Mutation": "0010000",
        "TP53:Structural variant": "0001001",
    }
    path = FILES / "alterations_across_samples.tsv"
    assert cells(tn.read(path)) == expected
    summaries = "\n".join("|".join(line.split("\t")[:6]) for line in path.read_text().splitlines())
    assert read(summaries) == {**expected, "EGFR:Amplification": "0001000"}


@pytest.mark.parametrize(
    "headings",
    [
        "TP53|TP53.Del|MYC.Amp|ERG.fus",
        "TP53_mut|TP53_loss|MYC_AMP|ERG_fusion",
        "MUT_TP53|DEL_TP53|AMP_MYC|FUSION_ERG",
        "TP53 mutation|TP53 (deletion)|MYC amplification|ERG-fusion",
    ],
)
def test_a_heading_may_add_a_kind_to_its_gene(headings):
    assert read(f"sample|{headings}\na|1|0|0|1\nb|0|1|1|0") == {
        "TP53:Mutation": "10",
        "TP53:Deletion": "01",
        "MYC:Amplification": "01",
        "ERG:Fusion": "10",
    }


def test_other_headings_stay_whole(tmp_path):
    names = ["FLT3_ITD", "EGFR_19del", "NKX2-1", "KRAS_mut", "8q+"]
    assert list(read(f"sample|{'|'.join(names)}\na|1|0|0|1|1")) == names
    cohort = cohort_of({"MYC_amp": "10", "TP53": "01"})
    tn.write_matrix(cohort, tmp_path / "a.csv")
    assert tn.read(tmp_path / "a.csv") == cohort


def test_small_files():
    assert tn.read(FILES / "suffixes.csv").events["count"].tolist() == [2, 1, 2, 1]
    assert cells(tn.read(FILES / "baseline.tsv")) == {
        "MYC:Allelic amplification": "100",
        "CDKN2A:Allelic deletion": "?10",
    }
    last = tn.read(FILES / "names_last.tsv")
    assert cells(last) == {"TET2": "110", "NF1": "010", "ASXL1": "001"}
    assert last.samples.index.tolist() == ["L-1", "L-2", "L-3"]


def test_columns_that_describe_the_samples():
    assert annotated(FILES / "names_second.csv") == (
        ["c1", "c2", "c3"],
        ["IDH1", "TP53", "ATRX"],
        ["Grade", "Age"],
    )
    assert annotated(FILES / "genes_and_outcomes.csv")[1:] == (
        ["KRAS", "TP53", "APC"],
        ["OS", "OS.time", "PFI", "relapse", "male"],
    )
    text = "Stage|UPN|BMI|KRAS|APC\nII|x|21.5|1|0\nII|y|30|0|1"
    assert annotated(table(text)) == (["x", "y"], ["KRAS", "APC"], ["Stage", "BMI"])
    text = "id|age|sex|OS|dead|WGD|KRAS|APC|del17p\nx|50|F|9|1|0|1|0|1\ny|60|M|7|0|1|0|1|0"
    assert annotated(table(text))[1] == ["KRAS", "APC", "del17p"]


def test_made_up_events_are_read():
    assert read("sample|A|B|8q+\na|1|0|1\nb|0|1|1") == {"A": "10", "B": "01", "8q+": "11"}


def test_facts_about_genes_are_no_samples():
    with refused("'pvalue' and 'qvalue' do not seem to be samples"):
        read("gene|pvalue|qvalue\nKRAS|0.01|0.2\nAPC|0.3|0.6", threshold=0.05)
    text = "gene|driver|a|b\nKRAS|1|1|0\nAPC|1|0|1"
    with refused("name these in ignore="):
        read(text)
    assert read(text, ignore="driver") == {"KRAS": "10", "APC": "01"}


def test_counts_of_copies(tmp_path):
    with refused("counts copies, pass ploidy=2"):
        tn.read(path := FILES / "gene_copies.tsv")
    calls = {"CDKN2A:Deep deletion": "10?", "MYC:Amplification": "100"}
    assert cells(tn.read(path, ploidy=2)) == cells(tn.read_gistic(path, ploidy=2)) == calls
    low = {"MYC:Gain": "001", "PTEN:Shallow deletion": "010"}
    assert cells(tn.read(path, ploidy=2, low_level=True)) == calls | low
    assert read("sample|gene|cn\na|MYC|9\nb|MYC|8", ploidy=4) == {"MYC:Amplification": "10"}
    (path := tmp_path / "s1.tsv").write_text(
        "gene_id\tgene_name\tchromosome\tstart\tend\tcopy_number\tmin_copy_number\tmax_copy_number\n"
        "ENSG00000136997.21\tMYC\tchr8\t1\t9\t7\t7\t8\n"
    )
    with refused("ploidy=2"):
        tn.read(path)
    assert tn.read(path, ploidy=2).to_frame().to_dict() == {"MYC:Amplification": {"s1": 1}}


@pytest.mark.parametrize(
    ("values", "threshold"),
    [("0.4|0.2|1.003|0.1", 0.05), ("0.4|0.2|35|0.1", 0.05), ("40|20|350|10", "5%")],
)
def test_one_odd_value_does_not_change_the_unit(values, threshold):
    with pytest.warns(tn.TroncoWarning, match="frequency is not known"):
        cohort = tn.read(table(f"gene|a|b|c|d\nKRAS|{values}"), threshold=threshold)
    assert cells(cohort) == {"KRAS": "1111"}
    np.testing.assert_allclose(cohort.fractions["KRAS"], [0.4, 0.2, np.nan, 0.1])


@pytest.mark.parametrize(
    ("text", "advice", "threshold"),
    [
        ("gene|a|b|c|d\nKRAS|0.4|0.01|0.3|0", "such as 0.05", 0.05),
        ("gene|a|b|c|d\nKRAS|40.5|0.5|30|0", "such as '5%'", "5%"),
        ("#chrom|pos|DESC|R1|R2|R3|R4\nchr1|50|m1|0.4|0|0.2|0", "such as 0.05", 0.05),
    ],
)
def test_the_advice_fits_the_unit(text, advice, threshold):
    with refused(advice):
        read(text)

    assert list(read(text, threshold=threshold).values()) == ["1010"]


def test_beside_a_maf_a_few_genes_among_outcomes_stay_annotations():
    maf = "Hugo_Symbol|Variant_Classification|Tumor_Sample_Barcode\n"
    maf += "\n".join(f"KRAS|Missense_Mutation|p{n}" for n in range(1, 5))
    cohort = tn.read(table(maf), FILES / "genes_and_outcomes.csv")
    assert (cohort.genes, cohort.samples.shape) == (["KRAS"], (4, 8))
