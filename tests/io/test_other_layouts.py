"""Tables as papers, portals and callers lay them out, each once misread or refused."""

import io

import openpyxl
import pytest

import tronco_nb as tn
from tests.io.test_read import cells, read, table
from tests.io.test_vcf import KRAS, VEP, vcf
from tests.support.builders import refused

MAF = "Hugo_Symbol|Variant_Classification|Tumor_Sample_Barcode\n"
TWO_GENES = f"{MAF}KRAS|Missense_Mutation|a\nMGA|Missense_Mutation|b"
PANELS = {"small": ["KRAS"], "big": ["KRAS", "MGA"]}


def warned(match, *sources, **options):
    with pytest.warns(tn.TroncoWarning, match=match):
        return tn.read(*sources, **options)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (f"#sequenced_samples: a b c\n{MAF}KRAS|Missense_Mutation|b", {}, {"KRAS:Mutation": "010"}),
        (
            "SAMPLE|ANN[0].GENE|ANN[0].EFFECT\na|KRAS|missense_variant\nb|APC|synonymous_variant",
            {},
            {"KRAS:Mutation": "10"},
        ),
        (
            "Gene|Variant|R1|R2\nTP53|R175H|0.3|0.2\nTP53|R273C|0.1|0\nAPC|R1450*|0|0.4",
            {"threshold": 0.05},
            {"TP53 R175H": "11", "TP53 R273C": "10", "APC": "01"},
        ),
        ("Gene|REF|s1\nAPC|0|1", {}, {"APC": "01"}),
        ("a|KRAS\na|APC\nb|KRAS", {}, {"KRAS:Mutation": "11", "APC:Mutation": "10"}),
        (
            "Case|Mutated genes\na|KRAS, APC\nb|none",
            {},
            {"KRAS:Mutation": "10", "APC:Mutation": "10"},
        ),
        (
            "sample|gene|cDNA|protein\na|APC|c.3A>G|p.T1493T\nb|APC|c.9A>T|p.R1450*",
            {},
            {"APC:Silent": "10", "APC:Mutation": "01"},
        ),
        (
            "sample|gene|Variant_Type\na|APC|SNP\nb|APC|DEL",
            {"by_class": False},
            {"APC:Mutation": "11"},
        ),
        ("sample|gene|alteration\na|EGFR|exon 19 deletion", {}, {"EGFR:Mutation": "1"}),
        (
            "sample|gene|status\na|APC|mutated\nb|APC|WT\nc|APC|N/A\nd|APC|unknown\ne|APC|failed",
            {},
            {"APC:Mutation": "10???"},
        ),
        ("sample|APC\na|mut\nb|wt\nc|n.d.", {"missing": "keep"}, {"APC:Mutation": "10?"}),
        ("gene|s1|s2|s3|s4\nAPC|0/1|0/0|./.|1/1", {"missing": "keep"}, {"APC": "10?1"}),
        (
            "Chr|Pos|Gene|Effect|R1|R2\nchr1|910|NRAS|missense|3|0\nchr5|72|APC|nonsense|0|4",
            {"threshold": 1},
            {"NRAS": "10", "APC": "01"},
        ),
        (
            "Hugo_Symbol|Entrez_Gene_Id|a|b\nMYC|4609|2|0\n|5728|0|-2",
            {},
            {"MYC:Amplification": "10", "PTEN:Deep deletion": "01"},
        ),
        ("track_type|track_name|a|b\nCNA|MYC|amp_rec|", {}, {"MYC:Amplification": "10"}),
        ("a|b|track_name|track_type\namp_rec||MYC|CNA", {}, {"MYC:Amplification": "10"}),
        (
            "track_name|track_type|a|b|c\nProfiled for mutations|CLINICAL|Yes|Yes|No\n"
            "MYC|CNA|amp_rec||\nMYC|MUTATIONS||Missense Mutation|",
            {},
            {"MYC:Amplification": "100", "MYC:Mutation": "01?"},
        ),
    ],
)
def test_read_without_a_warning(text, options, expected):
    assert read(text, **options) == expected


def test_a_short_row_is_named_and_adds_no_sample():
    text = "Tumor_Sample_Barcode|Hugo_Symbol|Variant_Classification\nx\na|KRAS|Missense_Mutation"
    assert cells(warned(r"1 cut short \(line 2\)\.$", table(text))) == {"KRAS:Mutation": "1"}


def test_the_account_tells_of_other_classes_and_samples(capsys):
    text = f"{MAF}KRAS|Missense_Mutation|a\nAPC|Silent|a\nAPC|Silent|b\nAPC|Intron|b"
    tn.read(table(text), table("sample|age\na|50\nb|60\nc|70"))
    said = "".join(capsys.readouterr())
    assert "1 counted. Left out: 3 of other classes ('Silent' and 'Intron')." in said
    assert "1 more than the cohort" in said


@pytest.mark.parametrize("heading", ["Consequence", "Alteration"])
def test_patients_who_share_a_sample_name_stay_apart(heading):
    rows = "p|primary|APC|missense\np|relapse|APC|missense\nq|primary|KRAS|missense"
    cohort = warned("'p:primary'", table(f"Patient|Sample|Gene|{heading}\n{rows}"))
    assert list(cohort.samples.index) == ["p:primary", "p:relapse", "q:primary"]
    assert cohort.one_per_patient().events["count"].tolist() == [1, 1]


def test_a_long_table_keeps_its_fractions():
    cohort = tn.read(
        table(
            "Sample|Gene|Variant type|Coding type|VAF (%)\na|KRAS|short-variant|missense|20\n"
            "b|MYC|copy-number-alteration|amplification|\nb|KRAS|short-variant|missense|0.5"
        )
    )
    assert cells(cohort) == {"KRAS:missense": "11", "MYC:Amplification": "01"}
    assert cohort.fractions["KRAS:missense"].tolist() == pytest.approx([0.2, 0.005])


def test_the_portals_table_of_mutations():
    text = (
        "Gene|Sample ID|Mutation Type|MS|Allele Freq (T)\nKRAS|a|Missense_Mutation|Somatic|0.3\n"
        "KRAS|b|Missense_Mutation|Germline|0.5\nKRAS|c|fusion||"
    )
    assert cells(warned("1 germline", table(text), germline=False)) == {
        "KRAS:Mutation": "100",
        "KRAS:fusion": "001",
    }


def test_clinical_columns_and_sums_are_no_events():
    cohort = warned("became annotations", table("Patient|dead|KRAS|APC\na|1|1|0\nb|0|0|1"))
    assert (list(cohort.genes), list(cohort.samples)) == (["KRAS", "APC"], ["dead"])
    counted = warned("taken for a sum", table("Gene|s1|s2|N mutated\nAPC|2|0|1"), threshold=1)
    assert cells(counted) == {"APC": "10"}


def test_a_clinical_row_may_be_repeated_whole():
    assert tn.read_clinical(table("sample|age\na|50\na|50\nb|60"))["age"].tolist() == [50, 60]
    with refused("Repeated samples"):
        tn.read_clinical(table("sample|age\na|50\na|51"))


def test_merged_cells_hold_for_each_row():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["Table S1"],
        ["Patient", "Gene", "Consequence"],
        ["p", "KRAS", "missense"],
        [None, "APC", "nonsense"],
        ["q", "APC", "nonsense"],
    ]:
        book.active.append(row)
    book.active.merge_cells("A1:C1")
    book.active.merge_cells("A3:A4")
    book.save(stream)
    stream.seek(0)
    assert cells(tn.read(stream)) == {"APC:Mutation": "11", "KRAS:Mutation": "10"}


def test_panels_that_a_clinical_table_names():
    clinical = "SAMPLE_ID|SEQ_ASSAY_ID\na|small\nb|big\nc|big"
    warned("panels differ", table(TWO_GENES), table(clinical))
    cohort = tn.read(table(TWO_GENES), table(clinical), panels=PANELS)
    assert cells(cohort) == {"KRAS:Mutation": "10", "MGA:Mutation": "?1"}


def test_panels_of_a_long_table_and_in_an_export(tmp_path):
    panels = [PANELS, {"a": "small", "b": "big", "c": "big"}]
    cohort = tn.read(table("sample|gene\na|KRAS\nb|MGA"), panels=panels)
    assert cells(cohort) == {"KRAS:Mutation": "100", "MGA:Mutation": "?10"}
    with pytest.warns(tn.TroncoWarning, match="Left out 1 of the 3"):
        tn.write_mutex(cohort, tmp_path / "mutex.txt")
    assert (tmp_path / "mutex.txt").read_text().startswith("Symbol\tb\tc\n")


def test_each_file_may_have_its_own_options():
    own = {table(TWO_GENES): {"kind": "SNV"}, table("sample|MSI\na|1\nb|0"): {"format": "clinical"}}
    cohort = tn.read(own, kind="unused")
    assert (list(cohort.kinds), list(cohort.samples)) == (["SNV"], ["MSI"])
    with refused("no option 'low_level'"):
        tn.read({table(TWO_GENES): {"low_level": True}})
    with refused("make it a DataFrame"):
        tn.read({"KRAS": [0, 1]})


def test_vcfs_that_their_caller_named(tmp_path):
    for sample in "ab":
        folder = tmp_path / sample / "results" / "variants"
        folder.mkdir(parents=True)
        (folder / "somatic.snvs.vcf").write_text(vcf("TUMOR", f"C T PASS {KRAS} GT 0/1"))
        (folder / "somatic.indels.vcf").write_text(vcf("TUMOR"))
    assert list(tn.read(tmp_path).samples.index) == ["a", "b"]


def test_vcfs_that_all_say_sample1(tmp_path):
    def write(*header):
        for name, rows in {"a.vcf": [f"C T PASS {KRAS} GT 0/1"], "b.vcf": []}.items():
            (tmp_path / name).write_text(vcf("Sample1", *rows, header=header))
        return tmp_path

    assert cells(tn.read(write(VEP, "##source=VarScan2"))) == {"KRAS:Mutation": "10"}
    warned("name_by_file=True", write(VEP))
    assert cells(tn.read(tmp_path, name_by_file=True)) == {"KRAS:Mutation": "10"}


def test_a_normal_under_any_name():
    text = vcf("x xBL", f"C T PASS SOMATIC;{KRAS} GT 0/1 0/0")
    assert cells(warned("normal samples.*'xBL'", io.StringIO(text))) == {"KRAS:Mutation": "1"}


def test_funcotator():
    declared = (
        '##INFO=<ID=FUNCOTATION,Number=A,Type=String,Description="Funcotation fields are: '
        'Gencode_34_hugoSymbol|Gencode_34_variantClassification">'
    )
    row = "C T,G PASS FUNCOTATION=[KRAS|SILENT],[KRAS|INTRON]#[KRAS|MISSENSE] GT 0/1 0/2"
    assert cells(tn.read(io.StringIO(vcf("a b", row, header=[declared])))) == {
        "KRAS:Mutation": "01"
    }
