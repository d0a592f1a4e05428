"""Clinical tables beside a cohort: their layouts, their names, and what clashes."""

import io
import random
from dataclasses import replace

import pandas as pd
import pytest

import tronco_nb as tn
from tests.io.test_variant_tables import counts, noted
from tests.support.builders import refused
from tests.support.study_data import real_file
from tronco_nb._cohort.cohort import table_of

PLAIN = ["S1", "S2", "S3", "S4"]
ALIQUOTS = [f"TCGA-ZZ-000{n}-01A-11D-A000-09" for n in range(1, 5)]
GDC = """project.project_id|cases.case_id|cases.submitter_id|demographic.vital_status|\
demographic.days_to_death|diagnoses.diagnosis_is_primary_disease|diagnoses.ajcc_pathologic_stage|\
diagnoses.days_to_last_follow_up|treatments.days_to_treatment_start
TCGA-ZZ|u1|TCGA-ZZ-0001|Dead|400|false|Stage I|'--|3
TCGA-ZZ|u1|TCGA-ZZ-0001|Dead|400|true|Stage III|120.0|9
TCGA-ZZ|u2|TCGA-ZZ-0002|Alive|'--|true|Stage I|900.0|12
TCGA-ZZ|u2|TCGA-ZZ-0002|Alive|'--|true|Stage I|900.0|40
TCGA-ZZ|u3|TCGA-ZZ-0003|Dead|75|'--|Stage IV|'--|1
TCGA-ZZ|u3|TCGA-ZZ-0003|Dead|75|false|Stage II|'--|2
TCGA-ZZ|u4|TCGA-ZZ-0004|Alive|'--|true|Stage II|300.0|'--
"""


def file(text, name="c.tsv"):
    stream = io.BytesIO(text.replace("|", "\t").encode())
    stream.name = name
    return stream


def variants(names=PLAIN, name="m.maf"):
    hits = zip(["TP53", "TP53", "KRAS", "KRAS", "APC"], [0, 1, 1, 2, 3], strict=True)
    rows = "".join(f"{gene}|{names[at]}|Missense_Mutation\n" for gene, at in hits)
    return file(f"Hugo_Symbol|Tumor_Sample_Barcode|Variant_Classification\n{rows}", name)


def annotations(*texts, names=PLAIN, **options):
    """Return the annotations that the tables give, having checked that they add nothing else."""
    tables = [file(text, f"{letter}.tsv") for letter, text in zip("abc", texts, strict=False)]
    cohort = tn.read(variants(names), *tables, **options)
    assert (len(cohort), counts(cohort)) == (4, {"TP53": 2, "KRAS": 2, "APC": 1})
    samples = cohort.samples.loc[names].astype(object)
    return samples.where(samples.notna(), None).to_dict("list")


@pytest.mark.parametrize("seed", range(3))
def test_the_gdc_gives_the_primary_diagnosis(seed):
    header, *rows = GDC.splitlines(keepends=True)
    random.Random(seed).shuffle(rows)
    found = annotations(text := header + "".join(rows), names=ALIQUOTS)
    stages = ["Stage III", "Stage I", "Stage IV", "Stage II"]
    assert found["diagnoses.ajcc_pathologic_stage"] == stages
    assert found["demographic.vital_status"] == ["Dead", "Alive", "Dead", "Alive"]
    assert found["demographic.days_to_death"] == [400, None, 75, None]
    assert found["diagnoses.days_to_last_follow_up"] == [120, 900, None, 300]
    by_hand = tn.read(variants(ALIQUOTS)).annotate(samples=tn.read_clinical(file(text)))
    assert by_hand.samples["diagnoses.ajcc_pathologic_stage"].tolist() == stages


def test_the_other_tables_of_a_gdc_download():
    start = "cases.case_id|cases.submitter_id|"
    visits = "".join(
        f"u{n}|TCGA-ZZ-000{n}|{days}\n" for n in range(1, 5) for days in (90, 1000 + n)
    )
    tables = GDC, f"{start}follow_ups.days_to_follow_up\n{visits}", f"{start}exposures.bmi\n"
    found = noted("c.tsv .* no rows", annotations, *tables, names=ALIQUOTS)
    assert found["follow_ups.days_to_follow_up"] == [1001, 1002, 1003, 1004]


def test_two_primary_diagnoses_are_not_mixed():
    text = GDC.replace("400|false", "400|true")
    found = noted("'TCGA-ZZ-0001'.*stage", annotations, text, names=ALIQUOTS)
    assert found["diagnoses.ajcc_pathologic_stage"][:2] == [None, "Stage I"]


def test_several_vials_and_tissues():
    rows = ["1-01B|1|.1", "1-01A|1|.9", "2-11A|0|0", "2-01B|0|.5", "3-01A|1|.6", "4-01A|0|.7"]
    text = "sample|OS|purity\n" + "".join(f"TCGA-ZZ-000{row}\n" for row in rows)
    expected = {"OS": [1, 0, 1, 0], "purity": [0.9, 0.5, 0.6, 0.7]}
    assert annotations(text, names=ALIQUOTS) == expected
    of_patients = [name[:12] for name in ALIQUOTS]
    found = noted("'TCGA-ZZ-0001'.*'purity'", annotations, text, names=of_patients)
    assert found == expected | {"purity": [None, 0.5, 0.6, 0.7]}


@pytest.mark.parametrize(
    "text",
    [
        "Study|PDID|age\nA|S1|50\nA|S2|60\nB|S3|70\nB|S4|40",
        "age|Study|Lab|PDID\n40|A|w|S4\n60||x|S2\n70|B|y|S3\n50|B|z|S1",
        "Patient|Biopsy|age\nP|S1|50\nP|S2|60\nQ|S3|70\nQ|S4|40",
        "Sample ID|Case|age\nw|S1|50\nx|S2|60\ny|S3|70\nz|S4|40",
    ],
)
def test_the_column_of_names_is_the_one_that_matches(text):
    assert annotations(text)["age"] == [50, 60, 70, 40]


def test_a_count_is_no_column_of_names():
    with refused("names none"):
        annotations("id|nodes\na|1\nb|2\nc|3\nd|4", names=["1", "2", "3", "4"])
    text = "row|Lab no|age\n1|12|60\n2|11|50\n3|13|70\n4|2|40"
    assert annotations(text, names=["11", "12", "13", "2"])["age"] == [50, 60, 70, 40]


def test_panels_follow_the_matching_column():
    text = "Patient|Biopsy|GENE_PANEL\nP|S1|big\nP|S2|big\nQ|S3|small\nQ|S4|big"
    panels = {"big": ["TP53", "KRAS", "APC"], "small": ["KRAS"]}
    cohort = tn.read(variants(), file(text), panels=panels)
    assert cohort.measured["TP53:Mutation"].tolist() == [True, True, False, True]


@pytest.mark.parametrize(
    ("names", "written"),
    [
        ("007 012 103 104", "7 12 103 104"),
        ("P1 P2 P3 P4", "p1 p2 P3 P4"),
        ("1-a 2 c d", "X1.a X2 c d"),
    ],
)
def test_names_that_were_spelled_anew(names, written):
    text = "sample|age\n" + "".join(f"{n}|5{at}\n" for at, n in enumerate(written.split()))
    pattern = f"'{written.split()[0]}'.*'{names.split()[0]}'"
    assert noted(pattern, annotations, text, names=names.split())["age"] == [50, 51, 52, 53]
    noted(pattern, tn.read(variants(names.split())).annotate, samples=tn.read_clinical(file(text)))


def test_samples_without_a_row_are_named(capsys):
    text = "sample|age\n7|50\nb|60\nc|70\ne|40"
    found = noted("'007' and '07'.*'7' and 'e'", annotations, text, names=["007", "07", "b", "c"])
    assert found["age"] == [None, None, 60, 70]
    annotations("sample|age\nS1|50\nS2|60\nS3|70")
    assert "no row for 'S4'" in "".join(capsys.readouterr())


def test_columns_that_clash_are_both_kept():
    first = "sample|time|status|sex\nS1|300|1|F\nS2|400|0|M\nS3|100|NA|F\nS4|50|0|M"
    second = "sample|time|status|sex\nS1|30|1|F\nS2|40|0|M\nS3|10|1|F\nS4|5|0|M"
    assert noted("b.tsv disagrees .* 'time'", annotations, first, second) == {
        "time": [300, 400, 100, 50],
        "status": [1, 0, None, 0],
        "sex": ["F", "M", "F", "M"],
        "time (b)": [30, 40, 10, 5],
        "status (b)": [1, 0, 1, 0],
    }
    halves = "sample|age\nS1|50\nS2|60", "sample|age\nS2|60\nS3|70\nS4|40"
    assert annotations(*halves) == {"age": [50, 60, 70, 40]}


def test_a_cohort_keeps_its_annotations_unless_annotate_replaces_them():
    cohort = tn.read(variants(), file("sample|age\nS1|50\nS2|60\nS3|70\nS4|40"))
    text = "sample|age\nS1|51\nS2|60\nS3|70\nS4|40"
    assert noted("'age'", tn.read, cohort, file(text)).samples.loc["S1"].tolist() == [50, 51]
    assert cohort.annotate(samples=tn.read_clinical(file(text))).samples.loc["S1"].tolist() == [51]


@pytest.mark.parametrize(
    "header", ["sample|category|value", "sampleId|clinicalAttributeId|value", "PDID|Variable|Value"]
)
def test_long_tables(header):
    expected = {"Biopsy site": ["Lung", "Skin", "Lung", "Liver"], "Purity": [0.4, 0.7, 0.5, 0.9]}
    site, purity = (
        "".join(f"{name}|{category}|{value}\n" for name, value in zip(PLAIN, values, strict=True))
        for category, values in expected.items()
    )
    assert annotations(f"{header}\n{site}", f"{header}\n{purity}") == expected
    assert annotations(f"{header}\n{purity}{site}") == expected
    slips = purity.replace("S1|Purity|0.4", "S1|PURITY.|\uff10.\uff14")
    assert annotations(f"{header}\n{slips}") == {"Purity": expected["Purity"]}


@pytest.mark.parametrize(
    "headings",
    ["status", "progressed|Brain_Met|Lung_Met|LDH_Elevated|WGD", "ER_status|chemo|event"],
)
@pytest.mark.parametrize("flags", [("0", "1"), ("No", "Yes")])
def test_flags_are_annotations(headings, flags):
    width = len(headings.split("|"))
    rows = "".join(f"{n}{f'|{flags[at % 2]}' * width}\n" for at, n in enumerate(PLAIN))
    assert list(annotations(f"sample|{headings}\n{rows}")) == headings.split("|")


@pytest.mark.parametrize("heading", ["NRAS_status", "del17p", "+8", "Chromothripsis"])
def test_flags_of_alterations_stay_events(heading):
    cohort = tn.read(variants(), file(f"sample|{heading}\nS1|1\nS2|0\nS3|1\nS4|0"))
    assert (len(cohort.events), list(cohort.samples)) == (4, [])


def test_the_advice_on_repeated_names():
    text = "patient|code|age\nP|S1|50\nP|S2|60"
    with refused("'P'.*name_column="):
        tn.read_clinical(file(text))
    assert tn.read_clinical(file(text), name_column="code")["age"].to_dict() == {"S1": 50, "S2": 60}


# The library writes only pandas' older type of text.
@pytest.mark.filterwarnings("ignore:The 'future.infer_string' option")
@pd.option_context("future.infer_string", False)
def test_r_files(tmp_path):
    import rdata

    frame = pd.DataFrame({"sample": PLAIN, "age": [50.0, 60.0, 70.0, 40.5]})
    rdata.write_rda(path := tmp_path / "a.rda", {"one": frame, "two": frame[:2]})
    with refused("name="):
        tn.read_clinical(path)
    assert tn.read_clinical(path, name="one")["age"].tolist() == [50, 60, 70, 40.5]
    assert tn.read(variants(), path, name="one").samples["age"].tolist() == [50, 60, 70, 40.5]


def test_joins_keep_cells_patients_and_calls():
    text = "Hugo_Symbol|Tumor_Sample_Barcode|Patient_ID|Variant_Classification|VAF\n"
    text += "KRAS|a|p|Missense_Mutation|0.25\nKRAS|b|p|Missense_Mutation|0.5\n"
    cells = tn.Cohort(replace(table_of(tn.read(file(text))), of_cells=True))
    others = (
        file("gene|a|b\nMYC|2|0"),
        file("gene|c\nPTEN|-2\nMYC|0"),
        file("id|age\na|1\nb|1\nc|2"),
    )
    joined = table_of(cohort := noted("lacks 1 sample", tn.read, cells, *others))
    assert (joined.of_cells, joined.patients) == (True, ("p", "p", ""))
    assert cohort.fractions["KRAS:Mutation"].dropna().tolist() == [0.25, 0.5]


def test_files_of_separate_patients():
    names = "crc_firehose_33genes.maf", "crc_gistic_33genes.txt", "tcga_laml.maf.gz"
    pattern = "tcga_laml.maf.gz has 193 samples, none of them in the other files.*separate.*APC"
    noted(pattern, tn.read, *(real_file(f"formats/{name}") for name in names))
