"""Files that R and Excel write in less usual ways, and those that a failed download leaves."""

import gzip
import io
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import tronco_nb as tn
from tests.io.test_oversized import Counting
from tests.support.builders import bits_of, refused

R_FILES = Path(__file__).parent / "r_files"
"""Invented tables, saved by R itself."""


@pytest.mark.parametrize("name", ["words.rds", "words.RData", "untitled_sides.rds"])
@pytest.mark.parametrize("reader", [tn.read, tn.read_rdata])
def test_an_r_matrix_of_words(reader, name):
    text = "gene,s1,s2,s3\nKRAS,MUT,MUT;AMP,HOMDEL\nPTEN,,,\n"
    cohort = reader(R_FILES / name)
    assert cohort == tn.read(io.StringIO(text))
    assert bits_of(cohort)["KRAS:Mutation"] == "110"


def test_other_tables_of_text_from_r():
    assert bits_of(tn.read(R_FILES / "digits.rds")) == {"KRAS": "101", "TP53": "011"}
    for reader in (tn.read, tn.read_maf):
        cohort = reader(R_FILES / "variants.rds")
        assert bits_of(cohort) == {"KRAS:Mutation": "11", "TP53:Mutation": "01"}
    clinical = tn.read_clinical(R_FILES / "clinical.rds")
    assert clinical.loc["a", ["sex", "seen", "age"]].tolist() == ["F", "2020-01-02", 50]
    assert clinical.loc["b"].isna().all()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    stream.seek(0)
    return stream


def test_excels_spelled_out_line_ends_are_no_part_of_a_cell():
    rows = [["sample", "gene_x000D_"], ["a", "TP53_x000D_"], ["b_x000D_\n", "TP53"], ["b", "APC"]]
    converted = pd.DataFrame(rows[1:], columns=["sample", "gene"]).to_csv(index=False)
    for source in (workbook(rows), io.StringIO(converted)):
        cohort = tn.read_maf(source, variants="all")
        assert bits_of(cohort) == {"APC:Mutation": "01", "TP53:Mutation": "11"}
    matrix = workbook([["sample", "KRAS_x000D_"], ["a", "1_x000D_"], ["b", 0]])
    assert bits_of(tn.read(matrix)) == {"KRAS": "10"}


def test_a_strict_workbook():
    rows = [["sample", "KRAS", "APC"], ["a", 1, 0], ["b", 1, 1]]
    with (
        zipfile.ZipFile(workbook(rows)) as usual,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as strict,
    ):
        for name in usual.namelist():
            text = usual.read(name).decode()
            for part in ("spreadsheetml", "officeDocument", "drawingml"):
                text = text.replace(
                    f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}"
                )
            strict.writestr(name, text.replace("<workbook ", '<workbook conformance="strict" '))
    stream.seek(0)
    assert bits_of(tn.read(stream)) == {"KRAS": "11", "APC": "01"}


@pytest.mark.parametrize("reader", [tn.read, tn.read_maf, tn.read_matrix, tn.read_clinical])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'\n<!DOCTYPE html>\n<html lang="en"><body>Sign in, please</body></html>', "web page"),
        ("<HTML><H1>403 Forbidden</H1></HTML>".encode("utf-16"), "web page"),
        (gzip.compress(b"<html>\n<head><title>404 Not Found</title></head>", mtime=0), "web page"),
        (b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>', "is XML"),
        (b'{"message": "Your token is invalid or expired"}', "server's message"),
        (b"404: Not Found", "server's message"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n", "Git LFS"),
    ],
)
def test_what_a_failed_download_leaves(reader, content, cause):
    with refused(cause):
        reader(io.BytesIO(content))


def test_a_table_may_begin_with_a_bracket():
    assert bits_of(tn.read(io.StringIO("<sample>,KRAS\na,1\nb,0\n"))) == {"KRAS": "10"}


@pytest.mark.parametrize("reader", [tn.read, tn.read_maf, tn.read_cbioportal])
def test_zeros_are_refused_at_their_start(reader):
    file = Counting(bytes(2**22))
    with refused("zero bytes"):
        reader(file)
    assert file.count < 1000
