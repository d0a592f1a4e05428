"""``tronco-nb report``, from files to one page and its tables."""

import base64
import re

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support import study_data
from tests.support.paired_cohorts import PairDesign, paired_frame
from tronco_nb import cli
from tronco_nb._findings.report import chapters, writing

TYPES = {"Lung <b>": 300, "=Colon": 194, "Rare": 6}


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A matrix with two planted pairs, and its clinical table, in the working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(chapters, "REPLICATES", 5)
    frame = paired_frame(PairDesign(500, 6, 0, spread=0), 0, planted=True).astype(int)
    frame = frame.add_prefix("secret", axis=0)
    frame.to_csv("calls.csv", index_label="sample")
    types = np.repeat(list(TYPES), list(TYPES.values()))
    clinical = {
        "CANCER_TYPE": types,
        "arm": np.where(frame["driver4"] | (np.arange(500) % 3 == 0), "treated", "control"),
        "smoker": np.where((types == "Lung <b>") & (np.arange(500) % 2 == 0), "yes", "no"),
    }
    pd.DataFrame(clinical, frame.index).to_csv("clinical.csv", index_label="sample")
    return ["calls.csv", "clinical.csv"]


def words_of(path):
    """Return a page with its pictures decoded, so that their words can be searched too."""
    page = path.read_text(encoding="utf-8")
    return page + "".join(base64.b64decode(p).decode() for p in re.findall(r'base64,([^"]+)', page))


def test_one_page_holds_the_findings_the_oncoprint_and_a_model(files, tmp_path, capsys):
    assert cli.main(["report", *files, "-o", "out.html", "--by", "arm", "--tables", "a/b"]) == 0
    page = words_of(tmp_path / "out.html")
    headings = set(re.findall("<h2>(.*?)</h2>", page))
    assert {"Findings", "Oncoprint", "Groups", "Progression model", "Methods"} <= headings
    assert "5 replicates" in page and "clonality" not in page and "secret" not in page
    assert not re.search(r'<script|<link|(src|href)="(?!data:|#)', page)
    assert "Reading" in capsys.readouterr().err

    tables = {path.stem: pd.read_csv(path) for path in (tmp_path / "a/b").iterdir()}
    assert {"findings", "events", "model_edges", "model_evidence"} <= tables.keys()
    assert {"together", "exclusive"} <= set(tables["interactions"]["verdict"])
    assert tables["differences"].query("verdict == 'different'")["event"].iloc[0] == "driver4"
    assert not any("secret" in table.to_csv() for table in tables.values())


def test_each_cancer_type_gets_a_section(files, tmp_path):
    assert cli.main(["report", *files, "--each", "--by", "smoker", "--tables", "tables"]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.findall("<h2>(.*?)</h2>", page) == ["Contents", "1. Lung &lt;b&gt;", "2. =Colon"]
    assert "Lung <b>" not in page and re.search("fewer than 10.*Rare", page)
    assert page.count("<h3>Groups</h3>") == page.count("could not be compared") == 1
    sections = pd.read_csv(tmp_path / "tables/interactions.csv")["section"]
    assert sections.value_counts().to_dict() == {"Lung <b>": 15, "'=Colon": 15}


def test_any_annotation_can_form_the_sections(files, tmp_path):
    assert cli.main(["report", "--each", "arm", "--", *files]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert set(re.findall(r"<h2>\d. (.*?)</h2>", page)) == {"treated", "control"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("absent.maf", "absent.maf"),
        ("empty.txt", "empty.txt"),
        ("calls.csv clinical.csv --by Arms", "Did you mean 'arm'"),
        ("calls.csv clinical.csv --each stage", "'stage'"),
        ("calls.csv clinical.csv --each --by CANCER_TYPE", "both name"),
        ("calls.csv --each", "clinical table"),
        ("calls.csv -o report.pdf", ".html"),
        ("calls.csv -o nowhere/report.html", "nowhere"),
        ("calls.csv --tables clinical.csv", "is a file"),
        ("events.csv --tables .", "would replace"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(files, tmp_path, capsys, words, cause):
    (tmp_path / "empty.txt").touch()
    (tmp_path / "report.html").write_text("old")
    (tmp_path / "events.csv").write_bytes((tmp_path / "calls.csv").read_bytes())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli.main(["report", *words.split()]) == 1
    assert cause in capsys.readouterr().err.partition("No report was written.")[2]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_interrupt_leaves_no_file(files, tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(writing, "report_bytes", interrupt)
    assert cli.main(["report", *files, "--tables", "tables"]) == 130
    assert sorted(path.name for path in tmp_path.iterdir()) == files


def test_too_few_patients_get_advice_and_no_model(files, tmp_path):
    pd.read_csv("calls.csv").head(5).to_csv("few.csv", index=False)
    assert cli.main(["report", "few.csv"]) == 0
    page = words_of(tmp_path / "report.html")
    assert "at least 10 patients" in page and "Progression model" not in page
    assert "secret" not in page


@pytest.mark.parametrize("is_decided", [True, False])
def test_fractions_direct_the_model_only_if_they_decide_a_pair(files, tmp_path, is_decided):
    source = study_data.real_file("formats/tcga_laml.maf.gz")
    if is_decided:
        source = tmp_path / "aml.tronco"
        tn.save(study_data.load("aml"), source)
    assert cli.main(["report", str(source), "--tables", "tables"]) == 0
    assert pd.read_csv(tmp_path / "tables/order_pairs.csv")["decided"].any() == is_decided
    page = words_of(tmp_path / "report.html")
    assert ("clock = clonality" in page) == is_decided and "TCGA-AB" not in page
