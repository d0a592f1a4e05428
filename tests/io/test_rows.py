"""Tables with a row for each alteration: their layouts, their numbers, and what is in doubt."""

import io
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.io.test_read import cells, table
from tests.support.builders import refused
from tests.support.study_data import real_file
from tronco_nb._io.readers.variants.protein_changes import short_change

pytestmark = pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")

FILES = Path(__file__).parent / "row_files"
MAF = "Hugo_Symbol|Variant_Classification|Tumor_Sample_Barcode"


def bits(cohort):
    return {label.removesuffix(":Mutation"): found for label, found in cells(cohort).items()}


def read(text, **options):
    return tn.read(table(text), quiet=True, **options)


def calls(cohort, *fields):
    """Return each call's sample, gene and fields, sorted."""
    whole = cohort._table
    values = [getattr(whole.calls, field).tolist() for field in fields]
    return sorted(
        (whole.sample_names[row], whole.events[column][0], *own)
        for row, column, *own in zip(whole.calls.rows, whole.calls.columns, *values, strict=True)
    )


def numbers(headings, *rows, field="vaf"):
    """Return a field of the mutations in a MAF that has these columns too."""
    lines = [f"TP53|Missense|s{n:03}|{row}" for n, row in enumerate(rows)]
    cohort = read("\n".join([f"{MAF}|{headings}", *lines]))
    return pytest.approx([value for *_, value in calls(cohort, field)], nan_ok=True)


@pytest.mark.parametrize(
    ("name", "expected", "fractions"),
    [
        ("zero_reads.maf", {"NF1": "10", "TP53": "11"}, [0.2, 0.4, 0.3]),
        ("zero_fraction.maf", {"NF1": "10", "TP53": "11"}, [0.2, 0.4, 0.3]),
        (
            "with_copy_number.maf",
            {"CDKN2A:Deletion": "010", "KRAS": "010", "MYC:Amplification": "100", "TP53": "110"},
            [0.4, 0.2, 0.4],
        ),
        (
            "numbered_rows.csv",
            {"DNMT3A": "010", "IDH2": "100", "NPM1": "110", "NRAS": "001"},
            [0.08, 0.41, 0.47, 0.35, 0.12],
        ),
        ("s1.purple.driver.catalog.somatic.tsv", {"MYC:Amplification": "1", "TP53": "1"}, None),
        ("percent_in_count.maf", {"KRAS": "10", "TP53": "11"}, [0.105, 0.3, 0.4]),
        ("capped_counts.maf", {"KRAS": "10", "TP53": "11"}, [0.25, 0.5, 0.4]),
        ("one_above_one.maf", {"KRAS": "11", "TP53": "11"}, [0.48, np.nan, 0.22, 0.91]),
        ("target_vaf.tsv", {"KRAS": "10", "TP53": "11"}, [0.1, 0.4, 0.3]),
        ("splice_na.tsv", {"GATA3": "011", "TP53": "110"}, [0.4, 0.2, 0.3, 0.3]),
        ("ascetic.csv", {"CTNNB1": "10", "TERT": "01", "TP53": "11"}, [0.4, 0.8, 0.9, 0.6]),
        (
            "revolver.csv",
            {"KRAS": "0011", "NF1": "1000", "TP53": "1111"},
            [0.4, 0.99, 0.98, 0.95, 0.97, 1, 1],
        ),
        ("pyclone_vi.tsv", {"KRAS": "01", "TP53": "11"}, [0.98, 0.4, 0.97]),
    ],
)
def test_small_files(name, expected, fractions):
    cohort = tn.read(FILES / name)
    assert bits(cohort) == expected
    assert tn.read_maf(FILES / name) == cohort
    if fractions:
        found = [vaf if np.isnan(ccf) else ccf for *_, vaf, ccf in calls(cohort, "vaf", "ccf")]
        assert found == pytest.approx(fractions, nan_ok=True)


@pytest.mark.parametrize("place", [0, 6, 306])
@pytest.mark.parametrize("heading", ["Variant_Classification", "Effect", "Type"])
def test_a_row_of_copy_number_changes_no_other_row(heading, place):
    rows = [f"s{n % 3}|{('TP53|Missense', 'APC|Silent')[n % 2]}|0.3" for n in range(400)]
    rows[place:place] = ["s2|MYC|Amplification|", "s1|ALK|Fusion|"]
    assert bits(read("\n".join([f"Sample|Gene|{heading}|VAF", *rows]))) == {
        "ALK:Fusion": "010",
        "MYC:Amplification": "001",
        "TP53": "111",
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sample|gene|vaf\na|KRAS|0.3\nb|APC|0.2\nb|KRAS|0", {"APC": "01", "KRAS": "10"}),
        ("sample|gene|chr|pos|ref|alt|qual\na|KRAS|12|5|C|T|60", {"KRAS": "1"}),
        ("sample|gene|study|site\na|KRAS|x|lung\nb|NA|x|skin", {"KRAS": "10"}),
        ("sample|gene|HGVSp|AF\na|KRAS|p.Gly12Cys|0.3\nb|KRAS|p.Gly12=|0.2", {"KRAS": "10"}),
        (
            "sample|gene|alteration|vaf\na|KRAS|GoF|0.3\nb|APC|LoF|0.2",
            {"APC:LoF": "01", "KRAS:GoF": "10"},
        ),
        (
            "sample|gene|effect|vaf\na|KRAS|GoF|0.3\nb|APC|Truncating|0.2",
            {"APC": "01", "KRAS:GoF": "10"},
        ),
        ("sample|gene|effect\na|KRAS|missense\nb|KRAS|WT\nc|KRAS|not tested", {"KRAS": "10?"}),
        ("sample|gene|Mutation_Type|Func\na|KRAS|SNV|missense\nb|KRAS|SNV|silent", {"KRAS": "10"}),
        ("sample|gene|effect\na|KRAS|missense\nb|EGFR|deletion", {"EGFR": "01", "KRAS": "10"}),
        (
            "sample|event\na|t(8;21)\na|KRAS\nb|del(5)",
            {"KRAS": "10", "del(5)": "01", "t(8;21)": "10"},
        ),
        ("sample|gene|result|vaf\na|KRAS|positive|0.2\nb|KRAS|negative|", {"KRAS": "10"}),
        ("sample|gene|status|vaf\na|KRAS|PASS|0.2\nb|KRAS|FAIL|0.1", {"KRAS": "10"}),
        ("sample|gene|variant|vaf\na|KRAS|12_253_C_T|0.2\nb|KRAS|C>A|0.1", {"KRAS": "11"}),
        ("gene|Tumor|Metastasis\nKRAS|1|0\nAPC|1|1", {"APC": "11", "KRAS": "10"}),
        (f"{MAF}\nKRAS|Missense;Amp|a", {"KRAS": "1", "KRAS:Amplification": "1"}),
        ("sample|gene1|gene2|gene3|gene4|gene5\na|1|0|0|1|1\nb|0|1|1|1|0", None),
        ("sample|gene1|gene2|SVIL\na|1|0|1\nb|0|1|1", None),
    ],
)
def test_tables_that_need_no_option(text, expected):
    if expected is None:  # a matrix, though fusions have such headings
        frame = pd.read_csv(io.StringIO(text), sep="|", index_col=0)
        expected = {gene: "".join(map(str, column)) for gene, column in frame.items()}
    assert bits(read(text)) == expected


def test_a_table_of_measurements_is_no_list_of_mutations():
    text = "sample|gene|expression|zscore\na|KRAS|7.5|2.1\nb|APC|3.1|-0.2"
    with refused("if every row is a mutation, pass variants='all'"):
        read(text)
    assert bits(read(text, variants="all")) == {"APC": "01", "KRAS": "10"}


def test_the_advice_on_samples_and_fractions():
    text = "gene|exon|transcript|VAF\nKRAS|exon2|NM_1|0.3\nAPC|exon2|NM_2|0.2\nNF1|exon3|NM_3|0.1"
    with refused("name_by_file=True"):
        read(text)
    assert read(text, name_by_file=True).shape == (1, 3)
    text = "sample|gene|VAF first|VAF relapse\na|KRAS|0.3|0.1"
    with refused("columns="):
        read(text)
    assert calls(read(text, columns={"vaf": "VAF relapse"}), "vaf") == [("a", "KRAS", 0.1)]
    copies = "sample|gene|cn\na|MYC|8\nb|MYC|2"
    with refused("kind='Amplification'.$"):
        read(copies)
    assert bits(read(copies, threshold=6, kind="Amplification")) == {"MYC:Amplification": "10"}


def test_no_variant_read_is_an_absence_and_no_read_at_all_a_gap():
    rows = "TP53|Missense|a|30|70\nTP53|Missense|b|0|90\nTP53|Missense|c|0|0\nTP53|Missense|d||"
    for headings in ("t_alt_count|t_ref_count", "t_alt_count|t_depth"):
        assert bits(read(f"{MAF}|{headings}\n{rows}")) == {"TP53": "10?1"}
    assert bits(read(f"{MAF}|VAF|DP\n{rows}")) == {"TP53": "10?1"}
    assert bits(read(f"{MAF}|VAF|DP\n{rows}", keep_rejected=True)) == {"TP53": "1111"}


def test_a_fraction_of_0_that_stands_for_none():
    head = f"{MAF}|Protein_Change|VAF\nTP53|Missense|a|p.R175H|0.4\n"
    assert bits(read(f"{head}TP53|Missense|b|p.R175H|0")) == {"TP53": "10"}
    assert bits(read(f"{head}TP53|Frame_Shift_Ins|b|p.P72fs|0")) == {"TP53": "11"}
    assert bits(read(f"{MAF}|VAF\nTP53|Missense|a|0\nTP53|Missense|b|0")) == {"TP53": "11"}


def test_one_odd_value_changes_no_unit():
    for odd in (1.003, 45, 900):
        with pytest.warns(tn.TroncoWarning, match=f"unknown: '{odd}'"):
            assert numbers("VAF", 0.2, odd, 0.4) == [0.2, np.nan, 0.4]
    assert numbers("VAF", 20, 0.5, 40) == [0.2, 0.005, 0.4]
    assert numbers("CCF", 0.2, 60, 1.2, field="ccf") == [0.2, np.nan, 1]
    # Only the counts show that these are percent.
    assert numbers("VAF|alt_count|depth", "0.5|5|1000", "0.2|4|2000") == [0.005, 0.002]


def test_counts_with_a_point():
    def depths(*rows):
        return numbers("t_alt_count|t_depth", *rows, field="depth")

    assert depths("300|1.000", "400|1.200") == [1000, 1200]
    assert depths("300|1.000", "400|2.000") == [1000, 2000]
    assert depths("1.000|80.000", "12.000|90.000") == [80, 90]
    assert depths("1|80.000", "12|90.000") == [80, 90]


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("tum_vaf", "30"),
        ("VAF_N", "0.3"),
        ("VAF_N|VAF_T", "0.5|0.3"),
        ("normal_vaf|RNA VAF|PlasmaVAF", "0.5|0.6|0.3"),
        ("n_alt_count|n_depth|Alt_allele_depth|Ref_allele_depth", "1|50|30|70"),
        ("NV|DP", "30|100"),
    ],
)
def test_headings_of_reads(headings, row):
    assert numbers(headings, row) == [0.3]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, "G12C") for cell in ["p.G12C", "G12C", "Gly12Cys", "ENSP01.3:p.(Gly12Cys)"]),
        ("KRAS:NM_1:exon2:c.G34T:p.G12C,KRAS:NM_2:exon2:c.G34T:p.G13C", "G12C"),
        *((cell, "R213*") for cell in ["p.Arg213Ter", "p.R213X", "p.R213*"]),
        ("p.Thr125%3D", "T125T"),
        ("p.Arg97ProfsTer23", "R97Pfs*23"),
        ("p.Glu746_Ala750del", "E746_A750del"),
        ("p.X125_splice", "X125_splice"),
        *((cell, "") for cell in ["", "p.?", "NA", "c.35G>A", "MUTATED", "TP53"]),
    ],
)
def test_protein_changes(cell, expected):
    assert short_change(cell) == expected


@pytest.mark.parametrize("heading", ["HGVSp_Short", "AAChange.refGene", "aa_change", "Alteration"])
def test_calls_keep_their_changes(heading):
    found = read(f"sample|gene|{heading}\na|KRAS|p.G12C\na|KRAS|p.Gly13Asp")
    assert calls(found, "changes") == [("a", "KRAS", "G12C"), ("a", "KRAS", "G13D")]


def test_a_column_of_purity_is_an_annotation():
    text = "sample|gene|Purity\na|KRAS|60\na|APC|60\nb|APC|\nc|APC|20\nc|NF1|70"
    with pytest.warns(tn.TroncoWarning, match="several purities for 'c'"):
        found = read(text).samples["purity"]
    assert found.tolist() == pytest.approx([0.6, np.nan, np.nan], nan_ok=True)


def test_a_maf_with_no_rows_adds_no_sample():
    files = f"{MAF}\nKRAS|Missense|a", MAF
    with pytest.warns(tn.TroncoWarning, match="add no sample.*roster="):
        assert bits(tn.read(*map(table, files))) == {"KRAS": "1"}
    assert bits(tn.read(*map(table, files), roster=["a", "b"])) == {"KRAS": "10"}
    with refused("no rows"):
        read(MAF)


def test_two_mutations_of_a_gene_can_be_followed_through_the_regions():
    rows = "P|TP53|1|R1:0.9;R2:0.2;R3:NA\nP|TP53|1|R1:0.3;R2:0.8;R3:0\nP|+8q|1|R1:1;R2:0;R3:1"
    cohort = read(f"patientID|variantID|cluster|CCF\n{rows}")
    assert bits(cohort) == {"+8q:Gain": "101", "TP53": "11?"}
    by_label = {}
    for _, gene, label, ccf in calls(cohort, "changes", "ccf"):
        by_label.setdefault((gene, label), []).append(ccf)
    assert sorted(by_label.values()) == [[0.3, 0.8], [0.9, 0.2], [1, 1]]


def test_a_file_of_pyclone_for_each_patient(tmp_path):
    for patient in ("p1", "p2"):
        (tmp_path / f"{patient}.tsv").write_text((FILES / "pyclone_vi.tsv").read_text())
    cohort = tn.read(sorted(tmp_path.iterdir()))
    assert list(cohort.samples.index) == ["p1:R1", "p1:R2", "p2:R1", "p2:R2"]
    assert cohort._table.patients == ("p1", "p1", "p2", "p2")


def test_yates_regions():
    import rdata

    path = real_file("formats/YATES_BREAST_NATMED_2015.rda")
    with warnings.catch_warnings(action="ignore"):
        (rows,) = rdata.read_rda(path).values()
    parts = [
        (patient, *part.split(":"), name)
        for patient, name, packed in rows[["patientID", "variantID", "CCF"]].to_numpy()
        for part in packed.split(";")
    ]
    cohort = tn.read(path)
    patient_of = dict(zip(cohort.samples.index, cohort._table.patients, strict=True))
    assert patient_of == {region: patient for patient, region, *_ in parts}
    assert len(set(patient_of.values())) == 50
    expected = [(region, name, float(ccf)) for _, region, ccf, name in parts if float(ccf)]
    assert calls(cohort, "ccf") == sorted(expected)


def test_conipher_regions():
    path = real_file("formats/conipher_input.tsv")
    rows = pd.read_csv(path, sep="\t").query("VAR_COUNT > 0")
    cohort = tn.read(path)
    assert cohort.shape == (5, 577) and set(cohort._table.patients) == {"CRUKTOY001"}
    expected = [
        (r.SAMPLE, f"{r.CHR}:{r.POS}:{r.REF}>{r.ALT}", r.VAR_COUNT / r.DEPTH, min(r.CCF_PHYLO, 1))
        for r in rows.itertuples()
    ]
    assert calls(cohort, "vaf", "ccf") == sorted(expected)


def test_ascetics_example():
    cohort = tn.read(real_file("formats/vafDatasetExampleSingleSamples.RData"))
    assert (len(cohort), cohort.events["count"].tolist()) == (10, [4, 8, 5])
    found = np.array([row[2:] for row in calls(cohort, "vaf", "ccf")])
    assert found[:, 1] == pytest.approx(2 * found[:, 0])  # all have two copies


@pytest.mark.parametrize(
    ("heading", "values", "labels"),
    [
        ("type", "MUT MUT AMP MUT", ["TP53:Mutation", "TP53:Amplification", "KRAS:Mutation"]),
        ("value", "1 1 1 0", ["TP53", "KRAS"]),
        ("cna", "2 2 -2 0", ["KRAS:Amplification", "TP53:Amplification", "TP53:Deep deletion"]),
    ],
)
def test_a_long_table_keeps_its_order(heading, values, labels):
    rows = {"sample": list("zbaz"), "gene": ["TP53", "KRAS"] * 2, heading: values.split()}
    cohort = tn.read(pd.DataFrame(rows), quiet=True)
    assert (list(cohort.samples.index), list(cohort.events.index)) == (list("zba"), labels)


@pytest.mark.parametrize(
    "text",
    [
        "Sample_Id|Site1_Hugo_Symbol|Site2_Entrez_Gene_Id\na|EML4|238",
        "Sample_Id|Site1_Entrez_Gene_Id|Site2_Hugo_Symbol\na|27436|ALK",
        "Sample_Id|Site1_Entrez_Gene_Id|Site2_Entrez_Gene_Id\na|27436|238",
    ],
)
def test_a_fusion_partner_may_have_only_an_id(text):
    assert tn.read(table(text), quiet=True).genes == ["ALK", "EML4"]


@pytest.mark.parametrize("title", ["", "Table 1; regions\n"])
def test_semicolons_within_every_row_of_a_long_csv(title):
    rows = "".join(f"P{n},TP53,R1:0.9;R2:0;R3:1\n" for n in range(60))
    cohort = tn.read(io.StringIO(f"{title}patientID,variantID,CCF\n{rows}"), quiet=True)
    assert (len(cohort), cohort.events["count"].tolist()) == (180, [120])


def test_a_mostly_clinical_table_is_called_clinical(capsys):
    clinical = "id|age|sex|stage|smoker|EGFR|ALK\na|61|M|II|never|1|0\nb|70|F|I|past|0|1"
    cohort = tn.read(table("sample|gene\na|KRAS\nb|APC"), table(clinical))
    assert (cohort.genes, cohort.samples["EGFR"].tolist()) == (["KRAS", "APC"], [1, 0])
    assert "(clinical table)" in "".join(capsys.readouterr())
