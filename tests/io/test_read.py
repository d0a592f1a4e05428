"""tn.read: each format is told from its content, and each error's advice works."""

import gzip
import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata

import tronco_nb as tn
from tests.io.test_readers import MAF
from tests.io.test_saving import VERSION_1
from tests.support.builders import chain, refused
from tronco_nb._io.text.r_files import choose_object

FILES = Path(__file__).parent / "table_files"


def table(text):
    """Return a file of tab-separated text, written with | between the cells."""
    return io.StringIO(text.replace("|", "\t"))


def cells(cohort):
    """Return each event as a string: 1, 0, or ? where it was not measured."""
    marks = cohort.to_frame().astype(str).where(cohort.measured, "?")
    return {label: "".join(column) for label, column in marks.items()}


def read(text, **options):
    return cells(tn.read(table(text), **options))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sample_matrix.txt", {"KRAS": "1111000000", "BRAF": "0000111000"}),
        ("corner_sample.tsv", {"TP53": "11", "KRAS": "01", "NRAS": "00"}),
        ("variant_ids.csv", {"chr1:100:C/T": "11", "chr1:200:TTC/T": "01"}),
        (
            "words.tsv",
            {"KRAS:Mutation": "10", "KRAS:Amplification": "10", "PTEN:Deep deletion": "01"},
        ),
        ("long.tsv", {"KRAS:Missense": "10", "KRAS:Amplification": "10", "PTEN:Deletion": "01"}),
        ("oncoprint.tsv", {"KRAS:Amplification": "10", "KRAS:Mutation": "01"}),
        ("alterations.tsv", {"KRAS:Mutation": "10"}),
        ("matrix.rds", {"A": "110", "B": "010"}),
    ],
)
def test_small_files(name, expected):
    cohort = tn.read(FILES / name)
    assert cells(cohort) == expected
    assert tn.read(io.BytesIO((FILES / name).read_bytes())) == cohort
    if name in ("sample_matrix.txt", "corner_sample.tsv", "variant_ids.csv"):
        assert tn.read_matrix(FILES / name) == cohort
    if name == "matrix.rds":
        assert tn.read_rdata(FILES / name) == cohort
    if name == "variant_ids.csv":
        assert cohort.genes == list(expected)
    if name == "sample_matrix.txt":
        assert cohort.samples.index[0] == "t0"


@pytest.mark.parametrize("reader", [tn.read, tn.read_matrix])
def test_genotypes_of_single_cells(reader):
    options = {"row_names": FILES / "cells.names", "missing_code": 3, "threshold": 1}
    cohort = reader(FILES / "cells.txt", missing="keep", **options)
    assert (cells(cohort), cohort.fractions.isna().all().all()) == (
        {"GENEA": "011?", "GENEB": "1101"},
        True,
    )


CALLS = {"MYC:Amplification": "10?", "PTEN:Deep deletion": "010"}


@pytest.mark.parametrize(
    "text",
    [
        "Hugo_Symbol|a|b|c\nMYC|2|0|NP\nPTEN|0|-2|1",
        "sample|MYC|PTEN\na|2|0\nb|0|-2\nc|NP|1",
        "|MYC|PTEN\na|2|0\nb|0|-2\nc|NP|1",
        "STUDY_ID|SAMPLE_ID|MYC|PTEN\nx|a|2|0\nx|b|0|-2\nx|c|NP|1",
        "STUDY_ID|SAMPLE_ID|MYC|PTEN\nx|a|2|0\nx|b|0|-2\nx|c|NA|1",
        "STUDY_ID|x|x|x\nSAMPLE_ID|a|b|c\nMYC|2|0|NP\nPTEN|0|-2|1",
        "GENE_ID|COMMON|a|b|c\n4609|MYC|2|0|NP\n5728|PTEN|0|-2|1",
        "Hugo_Symbol|Entrez_Gene_Id|Sample_Id|Value\nMYC|4609|a|2\nMYC|4609|b|0\nPTEN|5728|a|0\n"
        "PTEN|5728|b|-2\nPTEN|5728|c|1",
    ],
)
def test_copy_number_in_every_layout(text):
    assert read(text) == cells(tn.read_gistic(table(text))) == CALLS
    assert tn.read(table(text)).samples.index.tolist() == ["a", "b", "c"]


def test_a_list_of_calls_with_no_zero_leaves_out_the_unaltered():
    text = "sampleId|hugoGeneSymbol|alteration\na|MYC|2\nb|PTEN|-2"
    assert read(text) == {"MYC:Amplification": "10", "PTEN:Deep deletion": "01"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "STUDY_ID|SAMPLE_ID|KRAS|TP53\nx|a|G12C Q61H|WT\nx|b|NS|X125_splice\nx|c|WT|MUTATED",
            {"KRAS:Mutation": "1?0", "TP53:Mutation": "011"},
        ),
        (
            "STUDY_ID|x|x|x\nSAMPLE_ID|a|b|c\nKRAS|G12C|NP|WT\nTERT|WT|Promoter|*12? [germline]",
            {"KRAS:Mutation": "1?0", "TERT:Mutation": "011"},
        ),
        ("STUDY_ID|SAMPLE_ID|KRAS\nx|a|G12C\nx|b|NA", {"KRAS:Mutation": "10"}),
        (
            "STUDY_ID|SAMPLE_ID|ERG|EGFR|RET\nx|a|Protein fusion: in frame (TMPRSS2-ERG)|NA|NA\n"
            "x|b|NP|Deletion of 6 exons: in frame|NA\nx|c|TMPRSS2-ERG|NA|NA",
            {
                "ERG:Structural variant": "1?1",
                "EGFR:Structural variant": "010",
                "RET:Structural variant": "000",
            },
        ),
        (
            "Study ID|Sample ID|Patient ID|Altered|KRAS|KRAS: MUT|KRAS: AMP|KRAS: FUSION\n"
            "x|a|p|1|G12C (driver), AMP (driver)|G12C (driver)|AMP (driver)|no alteration\n"
            "x|b|p|0|no alteration|no alteration|not profiled|no alteration\n"
            "x|c|q|1|SOX5-KRAS Fusion|not profiled|no alteration|SOX5-KRAS Fusion",
            {"KRAS:Mutation": "10?", "KRAS:Amplification": "1?0", "KRAS:Structural variant": "001"},
        ),
        (
            "Case ID|KRAS|PTEN\na|MUT: G12C,G13D;AMP;|  \nb|  |HOMDEL;DOWN;",
            {
                "KRAS:Mutation": "10",
                "KRAS:Amplification": "10",
                "PTEN:Deep deletion": "01",
                "PTEN:Low expression": "01",
            },
        ),
    ],
)
def test_the_download_tab_of_cbioportal(text, expected):
    assert read(text) == expected


def test_the_portals_bookkeeping():
    two_studies = tn.read(table("studyID:sampleId|Altered|KRAS\nx:a|1|1\ny:a|0|0\ny:b|0|0"))
    assert two_studies.samples.index.tolist() == ["x:a", "y:a", "b"]
    text = "Study ID|Sample ID|Patient ID|Altered|KRAS\nx|a|p|1|G12C\nx|b|p|0|no alteration"
    assert len(tn.read(table(text)).one_per_patient()) == 1
    with refused("a count for each gene"):
        read("Gene Symbol|OQL Line|Num Samples Altered|Percent Samples Altered\nKRAS|KRAS|3|30%")
    with refused("has one column"):
        read("x:a\nx:b")


def test_tables_of_words():
    expected = {"KRAS:Missense": "100", "TP53:Splice site": "010", "TP53:Missense": "001"}
    down = "|a|b|c\nKRAS|Missense||\nTP53||Splice site|missense"
    assert read(down) == read(down.replace("||\n", "|NA|NA\n").replace("||", "|NA|")) == expected
    assert read(down, by_class=False) == {"KRAS:Mutation": "100", "TP53:Mutation": "011"}
    for yes, no in ["+-", "YN", "\u2713 ", ("Positive", "Negative")]:
        assert read(f"KRAS|sample\n{yes}|a\n{no}|b") == {"KRAS:Mutation": "10"}
    assert read("gene|a|b\nKRAS|x|\nTP53||X") == {"KRAS:Mutation": "10", "TP53:Mutation": "01"}
    with pytest.warns(tn.TroncoWarning, match="not known here: 'methylated'"):
        assert "KRAS:methylated" in read("sample|KRAS\na|MUT\nb|methylated")
    with pytest.warns(tn.TroncoWarning, match="'Sex', 'ER' and 'Age' held no alterations"):
        cohort = tn.read(
            table(
                "id|Sex|ER|Age|KRAS|APC|BRAF|PTEN\na|F|Positive|61|G12D|WT|WT|WT\n"
                "b|M|Negative|48|WT|R1450*|WT|WT"
            )
        )
    assert (cohort.events["count"].tolist(), cohort.samples["Age"].tolist()) == (
        [1, 1, 0, 0],
        [61, 48],
    )


def test_long_tables():
    assert read("patient|gene\na|KRAS\nb|TP53", roster=["a", "b", "c"]) == {
        "KRAS:Mutation": "100",
        "TP53:Mutation": "010",
    }
    assert list(read("sample|genes\na|KRAS, APC\nb|KRAS").values()) == ["11", "10"]
    assert read("a|KRAS|MUT\nb|APC|AMP") == {"KRAS:Mutation": "10", "APC:Amplification": "01"}
    oncoprinter = "Sample|Gene|Alteration|Type\na|KRAS|G12C|MISSENSE\nb|MYC|AMP|CNA\nc"
    assert read(oncoprinter, by_class=False) == {"KRAS:Mutation": "100", "MYC:Amplification": "010"}
    mixed = "sample|gene|Variant_Classification\na|KRAS|Missense_Mutation\nb|MYC|Amplification"
    assert list(read(mixed)) == ["KRAS:Mutation", "MYC:Amplification"]
    status = "sample|gene|status\na|KRAS|mutated\nb|KRAS|wild type\nc|KRAS|not tested"
    assert read(status) == {"KRAS:Mutation": "10?"}
    assert read("sample|gene|value\na|KRAS|1\nb|KRAS|0\nb|APC|1") == {"KRAS": "10", "APC": "?1"}
    with pytest.warns(tn.TroncoWarning, match="almost equal samples.*'a' and 'A'"):
        read("sample|gene|alteration\na|KRAS|MUT\nA|APC|MUT")
    with refused("line 4: '#REF!' in column 'value'"):
        read("sample|gene|value\na|MYC|2\nb|MYC|-2\nc|MYC|#REF!")
    with pytest.warns(tn.TroncoWarning, match=r"1 with no sample \(line 3\)"):
        assert read("sample|gene|alteration\na|KRAS|MUT\n|APC|MUT") == {"KRAS:Mutation": "1"}


@pytest.mark.parametrize(
    ("text", "threshold"),
    [
        ("gene|a|b\nKRAS|0.31|0.01\nAPC|0.2|0.45", 0.05),
        ("sample|KRAS|APC\na|31%|20%\nb|1%|45%", 0.05),
        ("sample|KRAS|APC\na|31|20\nb|1.5|45", 5),
        ("sample|KRAS|APC\na|31|20\nb|1|45", "5%"),
        ("sample|gene|value\na|KRAS|0.31\na|APC|0.2\nb|APC|0.45", 0.05),
    ],
)
def test_frequencies_are_kept(text, threshold):
    fractions = tn.read(table(text), threshold=threshold).fractions
    np.testing.assert_allclose(fractions[["KRAS", "APC"]], [[0.31, 0.2], [np.nan, 0.45]])


@pytest.mark.parametrize(
    ("text", "given", "advice", "followed", "expected"),
    [
        ("sample|KRAS\na|3\nb|0", {}, "threshold=1", {"threshold": 1}, "10"),
        ("sample|KRAS\na|3\nb|0", {"threshold": 0.5}, "threshold=1", {"threshold": 1}, "10"),
        ("sample|KRAS\na|0.3\nb|0", {}, "such as 0.05", {"threshold": 0.05}, "10"),
        ("sample|KRAS\na|30\nb|0.4", {"threshold": 0.005}, "'0.5%'", {"threshold": "0.5%"}, "10"),
        ("sample|KRAS\na|0.3\nb|0", {"threshold": "0.5%"}, "share", {"threshold": 0.005}, "10"),
        ("sample|KRAS\na|1\nb|NA", {}, "missing='keep'", {"missing": "keep"}, "1?"),
        ("sample|KRAS\na|MUT\nb|WT\nc|NA", {}, "missing='zero'", {"missing": "zero"}, "100"),
        ("sample|KRAS|Copies\na|1|7\nb|0|1", {}, "ignore=", {"ignore": "Copies"}, "10"),
        (
            "sample|KRAS\na|1\nb|-1\nc|3",
            {},
            "missing_code=-1",
            {"missing_code": -1, "missing": "keep", "threshold": 1},
            "1?1",
        ),
        ("sample|gene|cn\na|MYC|8\nb|MYC|2", {}, "count copies", {"threshold": 6}, "10"),
        ("1|0|1\n", {}, "row_names=", {"row_names": ["KRAS"]}, "101"),
        ("gene|a|b\nKRAS|-1|0", {}, "low_level=True", {"low_level": True}, "10"),
        ("sample|relapse\na|1\nb|0", {}, "format='matrix'", {"format": "matrix"}, "10"),
        (
            "sample|KRAS\na|1\nb|redo",
            {},
            "missing_code=",
            {"missing_code": "redo", "missing": "keep"},
            "1?",
        ),
        (
            "STUDY_ID|SAMPLE_ID|KRAS\nx|a|2.31\nx|b|-0.4",
            {},
            "pass threshold=",
            {"threshold": 2},
            "10",
        ),
    ],
)
def test_advice_works_when_followed(text, given, advice, followed, expected):
    with refused(advice):
        read(text, **given)
    assert list(read(text, **followed).values()) == [expected]


def test_an_option_that_no_reader_has_is_refused():
    with refused(r"\(variant table\) has no option 'varients'. Did you mean 'variants'"):
        read(MAF, varients="all")
    with refused("has no option 'low_level'"):
        read(MAF, low_level=True)
    with refused("Give a file"):
        tn.read([])


def test_one_line_says_what_was_read(capsys):
    tn.read(FILES / "sample_matrix.txt", quiet=True)
    tn.read(FILES / "sample_matrix.txt")
    assert "".join(capsys.readouterr()) == (
        "Read sample_matrix.txt (table of numbers): 10 samples, 2 events.\n"
    )


def test_frames_streams_and_saved_files(tmp_path):
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    expected = tn.read_maf(table(MAF))
    frame = pd.read_csv(table(MAF), sep="\t", dtype=str, keep_default_na=False)
    assert tn.read(frame) == tn.read(Pipe(MAF.encode())) == expected
    tn.save(chain(), tmp_path / "a")
    assert tn.read(tmp_path / "a") == tn.read(chain().to_frame()) == chain()
    assert tn.read(VERSION_1) == tn.load(VERSION_1).cohort
    with refused("Open it with tn.load"):
        tn.read(VERSION_1.with_name("version_1_network.tronco"))


@pytest.mark.parametrize("packing", [None, "zip", "gztar"])
def test_folders_and_archives(tmp_path, packing):
    (folder := tmp_path / "mine").mkdir()
    (folder / "calls.maf").write_text(MAF)
    (folder / "ages.csv").write_text("sample,age\n001,61\ns2,48\n")
    (folder / "README.txt").write_text("About these files.")
    source = shutil.make_archive(tmp_path / "packed", packing, folder) if packing else folder
    cohort = tn.read(source)
    assert cohort == tn.read(folder / "calls.maf", folder / "ages.csv")
    assert cohort.samples["age"].iloc[0] == 61


# The library writes only pandas' older type of text.
@pytest.mark.filterwarnings("ignore:The 'future.infer_string' option")
@pd.option_context("future.infer_string", False)
def test_tables_in_an_r_workspace(tmp_path):
    calls = pd.DataFrame({"sample": ["a", "b"], "KRAS": [2.0, 0.0], "APC": [1.0, 1.0]})
    variants = pd.read_csv(table(MAF), sep="\t", dtype=object, keep_default_na=False)
    rdata.write_rda(path := tmp_path / "a.RData", {"n": 3, "calls": calls, "r": {"maf": variants}})
    with refused(r"the tables 'calls' and 'r\$maf'. Choose one with name="):
        tn.read(path)
    assert tn.read(path, name="r$maf") == tn.read_maf(table(MAF))
    for reader in (tn.read, tn.read_rdata):
        assert cells(reader(path, name="calls", threshold=1)) == {"KRAS": "10", "APC": "11"}


@pytest.mark.parametrize("other", ["function", "expression", "builtin", "s4", "file"])
def test_a_workspace_may_hold_other_things(other):
    """The library's own examples, which R wrote, are joined as the variables of one workspace."""
    first, second = (
        gzip.decompress((rdata.TESTDATA_PATH / name).read_bytes())
        for name in ("test_dataframe.rda", f"generated/test_{other}__xdr__version_3.rda")
    )
    start = second.index(b"\0\0\4\2")  # the first variable
    content = first[:-4] + second[start:]
    assert choose_object(io.BytesIO(content), None).value.shape == (3, 2)


def test_a_plain_list_of_gene_pairs_is_read_as_fusions_when_asked(tmp_path):
    path = tmp_path / "pairs.csv"
    path.write_text("Sample,Gene1,Gene2\nP1,TMPRSS2,ERG\nP2,EML4,ALK\nP3,TMPRSS2,ERG\n")
    with refused("format='structural'"):
        tn.read(path)
    events = tn.read(path, format="structural").events
    assert events.set_index("gene")["count"].to_dict() == {
        "ALK": 1,
        "EML4": 1,
        "ERG": 2,
        "TMPRSS2": 2,
    }
