"""MAF, GISTIC, clinical tables, MUTEX, TCGA barcodes and R's files, on small files of our own."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
import rdata

import tronco_nb as tn
from tests.support.builders import bits_of, cohort_of, refused

HEADER = "Hugo_Symbol\tVariant_Classification\tVariant_Type\tTumor_Sample_Barcode\n"


def maf(*rows):
    return HEADER + "".join("\t".join(row.split(" ")) + "\n" for row in rows)


MAF = maf(
    "NA Missense_Mutation SNP 001",
    "NA Nonsense_Mutation SNP 001",
    "B Silent SNP s2",
    "B Frame_Shift_Del DEL s3",
)
text = io.StringIO


def test_filters_keep_the_denominator():
    assert bits_of(tn.read_maf(text(MAF))) == {"B:Mutation": "001", "NA:Mutation": "100"}
    assert bits_of(tn.read_maf(text(MAF), variants="all", kind="SNV"))["B:SNV"] == "011"
    assert bits_of(tn.read_maf(text(MAF), variants=["silent"])) == {"B:Mutation": "010"}
    assert list(bits_of(tn.read_maf(text(MAF), by_class=True)))[1:] == [
        "NA:Missense_Mutation",
        "NA:Nonsense_Mutation",
    ]


def test_a_maf_as_people_save_it():
    clean = tn.read_maf(text(MAF))
    lower = MAF.replace("Hugo_Symbol", "hugo symbol").replace("Tumor_Sample", "TUMOR_SAMPLE")
    frame = pd.read_csv(text(MAF), sep="\t", dtype=str, keep_default_na=False)
    for given in (lower, f"#version 2.4\nMy variants\n{MAF}", MAF.replace("\t", ";"), MAF + MAF):
        assert tn.read_maf(io.BytesIO(given.encode("utf-16"))) == clean
    assert tn.read_maf(frame) == tn.read_maf(frame[::-1]) == clean
    assert tn.read_maf(text(frame.to_csv(sep="\t", index_label=False))) == clean
    assert tn.read_maf(text(MAF), variants="frameshift_variant").genes == ["B"]


def test_a_roster_adds_unmutated_samples():
    for roster in (
        ["001", "s2", "s3", "s4"],
        pd.DataFrame({"sample": ["001", "s2", "s3", "s4"]}),
        text("Sample\n001\ns2\ns3\ns4\n"),
        text("a: b\ncase_list_ids: 001\ts2\ts3\ts4"),
    ):
        assert bits_of(tn.read_maf(text(MAF), roster=roster))["NA:Mutation"] == "1000"
    for heading in ("ID\n", '"x"\n', "Table 1\nPatient\n"):
        assert len(tn.read_maf(text(MAF), roster=text(f"{heading}001\ns2\ns3\ns4"))) == 4
    with pytest.warns(tn.TroncoWarning, match="not on the roster were kept too: 's3'"):
        tn.read_maf(text(MAF), roster=["001", "s2"])
    with refused("names none of the MAF's samples"):
        tn.read_maf(text(MAF), roster=["x"])
    long = text(maf("A Missense_Mutation SNP TCGA-AA-0001-01A-11D-A111-08"))
    assert len(tn.read_maf(long, roster=["TCGA-AA-0001", "TCGA-AA-0002"])) == 2


def test_a_folder_of_aliquots(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "one.maf.gz").write_bytes(
        gzip.compress(maf("A Missense_Mutation SNP TUMOR").encode())
    )
    (tmp_path / "two.maf").write_text(maf("A Silent SNP __UNKNOWN__"))
    (tmp_path / "three.maf").write_text(maf())
    (tmp_path / "notes.txt").write_text("not a MAF")
    with refused("'TUMOR', a placeholder.*name_by_file=True"):
        tn.read_maf(tmp_path)
    cohort = tn.read_maf(tmp_path, name_by_file=True)
    assert cohort.to_frame()["A:Mutation"].to_dict() == {"one": 1, "three": 0, "two": 0}
    with pytest.warns(tn.TroncoWarning, match="add no sample: 'three.maf'"):
        assert len(tn.read_maf([text(MAF), tmp_path / "three.maf"])) == 3


def test_vep_terms():
    rows = [
        "A splice_region_variant,missense_variant SNP s1",
        "B frameshift_variant INS s1",
        "C intron_variant SNP s2",
        "D odd SNP s3",
    ]
    with pytest.warns(tn.TroncoWarning, match="not known here: 'odd'"):
        cohort = tn.read_maf(text(maf(*rows)), by_class=True)
    assert bits_of(cohort) == {"A:Missense_Mutation": "100", "B:Frame_Shift_Ins": "100"}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("sample,A\np1,1", {}, "not a MAF: it has no column 'Hugo_Symbol'"),
        (maf("A Silent SNP s1"), {}, "variants='all'"),
        (maf("A Silent SNP s1", "A Silent"), {}, r"1 cut short \(line 3\)"),
        (MAF, {"variants": "Misense_Mutation"}, "Did you mean 'Missense_Mutation'"),
    ],
)
def test_bad_mafs(content, options, message):
    with refused(message):
        tn.read_maf(text(content), **options)


GISTIC = "Gene Symbol\tLocus ID\tCytoband\ts1\ts2\ts3\nA\t1\t1p\t2\t-2\t0\nB\t2\t2q\t-1\t1\t0\n"


def test_gistic_keeps_a_sample_of_zeros():
    assert bits_of(tn.read_gistic(text(GISTIC))) == {
        "A:Amplification": "100",
        "A:Deep deletion": "010",
    }
    assert bits_of(tn.read_gistic(text(GISTIC), low_level=True))["B:Shallow deletion"] == "100"
    other = "Entrez_Gene_Id,Hugo_Symbol,s1,s2\n7,,2.0,0\n8,C,0,+2\n"
    assert bits_of(tn.read_gistic(text(other))) == {
        "7:Amplification": "10",
        "C:Amplification": "01",
    }


def test_gistic_gaps_and_repeats():
    with pytest.warns(tn.TroncoWarning, match="no value at all for 'C'"):
        tn.read_gistic(text(GISTIC + "C\t3\t3p\tNA\tNA\tNA\n"))
    with refused("sample 's2' and 'C'"):
        tn.read_gistic(text(GISTIC + "C\t3\t3p\t2\tNA\t0\n"))
    with pytest.warns(tn.TroncoWarning, match="several rows for 'A'"):
        assert (
            bits_of(tn.read_gistic(text(GISTIC + "A\t9\t9p\t0\t0\t2\n")))["A:Amplification"]
            == "101"
        )
    with refused("all_thresholded"):
        tn.read_gistic(text(GISTIC.replace("-2", "-0.83")))
    assert bits_of(tn.read_gistic(text("sample,A\ns1,2"))) == {"A:Amplification": "1"}
    with refused("must have a header"):
        tn.read_gistic(text("A,2,0,NA\nB,0,-2,0"))


def test_clinical():
    content = (
        "#Patient\tSample\tAge\tCode\tRate\n#STRING\tSTRING\tNUMBER\tSTRING\tNUMBER\n"
        "PATIENT_ID\tSAMPLE_ID\tAGE\tCODE\tRATE\np1\t001\t61\t07\t0,5\np1\t002\t[Not "
        "Available]\t12\t1\n"
    )
    frame = tn.read_clinical(text(content))
    assert frame.loc["001"].tolist() == ["p1", 61, "07", 0.5]
    assert pd.isna(frame.loc["002", "AGE"])
    with refused("Repeated samples"):
        tn.read_clinical(text(content), name_column="patient id")
    with pytest.warns(tn.TroncoWarning, match="thousands or decimals"):
        assert tn.read_clinical(text("id\tn\na\t1,234\n"))["n"].item() == "1,234"
    assert tn.read_clinical(text("id;n\na;1,234\n"))["n"].item() == 1.234
    assert tn.read_clinical(text('id,note,x\na,"two\nlines",5" tall\n')).loc["a"].tolist() == [
        "two\nlines",
        '5" tall',
    ]


@pytest.mark.parametrize(
    "content",
    [
        "stage\tage\np1\tIII\t61\np2\tII\t50",
        "#,Patient,stage,age\n1,p1,III,61\n2,p2,II,50",
        "#ID\tstage\tage\np1\tIII\t61\np2\tII\t50",
        "Table S1,Clinical data,2020\nID,stage,age\np1,III,61\np2,II,50",
        "bcr_patient_barcode,stage,age\npatient_id,s,a\nCDE_ID:1,CDE_ID:2,CDE_ID:3\np1,III,61\np2,II,50",
    ],
)
def test_clinical_headers(content):
    expected = {"p1": {"stage": "III", "age": 61}, "p2": {"stage": "II", "age": 50}}
    assert tn.read_clinical(text(content)).to_dict("index") == expected


def test_clinical_tables_that_could_mislead():
    assert tn.read_clinical(text("ID,Stage,Tumor\np1,III,T3")).index.tolist() == ["p1"]
    assert tn.read_clinical(text('Patient\tNote\tAge\np1\t"a\nb"\t61'))["Age"].to_dict() == {
        "p1": 61
    }
    with refused("has no header"):
        tn.read_clinical(text("p1,III,61\np2,II,50"))
    with pytest.warns(tn.TroncoWarning, match="header was taken to be 'p1' and 'III'"):
        tn.read_clinical(text("p1,III\np2,II"))


def test_mutex_results():
    ranked = "Score\tq-val\tMembers\n0.1\t0.4\tA\tB\n0.1\t0.2\tB\tA\n"
    ranked += "0.05\t0.3\tC\tD\tNA\n0.5\t0.9\tA\tC\n"
    assert tn.read_mutex(text(ranked)).to_numpy().tolist() == [
        [("C", "D", "NA"), 0.05, 0.3],
        [("A", "B"), 0.1, 0.4],
    ]
    assert tn.read_mutex(text("Score\tMembers\n0.5\tA\tB\n"), max_score=1)["genes"].item() == (
        "A",
        "B",
    )
    with refused("MUTEX's input"):
        tn.read_mutex(text("Symbol\ts1\nA\t1\n"))


def named(rows, *names):
    return cohort_of(rows).rename(samples={f"s{n}": name for n, name in enumerate(names, start=1)})


def test_one_aliquot_per_patient():
    kept = ["TCGA-AA-0001-01B-11D", "TCGA-AA-0002-06A-11D", "other"]
    names = [
        "TCGA-AA-0001-10A-11D",
        "TCGA-AA-0001-06A-11D",
        "TCGA-AA-0001-01A-11D",
        "TCGA-AA-0002-11A-11D",
        *kept,
    ]
    cohort = named({"A": "0000101"}, *names)
    assert cohort.one_per_patient().samples.index.tolist() == kept
    assert cohort.one_per_patient().shorten_barcodes().samples.index.tolist() == [
        "TCGA-AA-0001",
        "TCGA-AA-0002",
        "other",
    ]
    with refused("same first 15 characters: 'TCGA-AA-0001-01A-11D' and 'TCGA-AA-0001-01B-11D'"):
        cohort.shorten_barcodes("sample")


def test_barcodes_of_different_lengths():
    long = named({"A": "10"}, "TCGA-AA-0001-01A-11D-A111-08", "TCGA-AA-0002-01A-11D-A111-08")
    for names in (["TCGA.AA.0002", "TCGA.AA.0001"], ["TCGA-AA-0002-01", "TCGA-AA-0001-01"]):
        assert bits_of(long.join_events(named({"B": "10"}, *names))) == {"A": "10", "B": "01"}
    with refused("not all have 'TCGA-AA-0002' and 'TCGA-AA-0003'"):
        long.join_events(named({"B": "10"}, "TCGA-AA-0001", "TCGA-AA-0003"))
    staged = long.annotate(stages={"TCGA-AA-0002": "II", "TCGA-AA-0001": "I"}).samples["stage"]
    assert staged.to_dict() == dict(zip(long.samples.index, ["I", "II"], strict=True))


def r_dataset(path, **variables):
    """TRONCO's lists as an .RData file, with frames for the matrices."""
    rdata.write_rda(path, variables)
    return path


# The library writes only pandas' older type of text.
@pytest.mark.filterwarnings("ignore:The 'future.infer_string' option")
@pd.option_context("future.infer_string", False)
def test_r_files(tmp_path):
    keys = ["g1", "g2", "g3", "g4", "P"]
    operators = ["g1", "g2", "g3", "OR_g1_g2", "XOR_OR_g1_g2_g3"]
    links = np.zeros((5, 5))
    links[[0, 1, 2, 3], [3, 3, 4, 4]] = 1
    dataset = {
        "genotypes": pd.DataFrame(
            [[1.0, 0, 0, 1, 1], [0, 1, 1, 0, 0]], index=["a", "b"], columns=keys
        ),
        "annotations": pd.DataFrame(
            {"type": ["mut"] * 4 + ["Pattern"], "event": [*"ABCD", "P"]}, index=keys, dtype=object
        ),
        "types": pd.DataFrame(
            {"color": ["dodgerblue4", "gray50"]}, index=["mut", "Pattern"], dtype=object
        ),
        "stages": pd.DataFrame({"stage": ["I", "II"]}, index=["b", "a"], dtype=object),
        "hypotheses": {
            "hstructure": {"P": pd.DataFrame(links, index=operators, columns=operators)},
            "hlist": pd.DataFrame({"cause": ["P"], "effect": ["g4"]}, dtype=object),
        },
    }
    path = r_dataset(tmp_path / "a.RData", one=dataset, two=dataset)
    cohort = tn.read_rdata(path, name="one")
    assert bits_of(cohort) == {"A:mut": "10", "B:mut": "01", "C:mut": "01", "D:mut": "10"}
    assert (cohort.colors, cohort.samples["stage"].tolist()) == ({"mut": "#104e8b"}, ["II", "I"])
    expected = tn.Hypothesis('"C:mut" xor ("A:mut" or "B:mut")', name="P", causes=[])
    assert tn.read_rdata_hypotheses(path, name="two") == [expected]
    for given, message in [
        (path, "Choose one with name="),
        (r_dataset(tmp_path / "b.RData", x=np.ones(2)), "no TRONCO dataset"),
        (io.BytesIO(gzip.decompress(path.read_bytes())[:200]), "damaged"),
        (text("a,b"), "not a file saved by R"),
    ]:
        with refused(message):
            tn.read_rdata(given)
