"""Opening files and examples in a workbench."""

import gzip
import shutil
from pathlib import Path

import pytest

import tronco_nb as tn
from tests.io.test_cbioportal import FILES
from tests.io.test_readers import maf
from tests.io.test_saving import VERSION_1
from tests.support.builders import chain, refused
from tests.support.driver import User, run_code
from tests.support.facts import states
from tests.widgets.test_workbench import settled
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.workbench import opener

TABLE = chain().to_frame().to_csv()
STAGES = "sample,stage\n" + "".join(f"{n},{'I' * (1 + n % 2)}\n" for n in range(70))


def variants(heading="Tumor_Sample_Barcode,Hugo_Symbol,Variant_Classification", *, vaf=False):
    """KRAS is in 30 samples and TP53 in 20 of those, where it is in more of the cells."""
    rows = [(n, "KRAS", 0.1) for n in range(30)] + [(n, "TP53", 0.45) for n in range(20)]
    rows += [(n, "APC", 0.3) for n in range(30, 60)] + [(3, "NRAS", 0.2)]
    lines = [f"{heading},VAF,t_depth" if vaf else heading]
    for sample, gene, share in rows:
        line = f"s{sample},{gene},Missense_Mutation"
        lines.append(f"{line},{share},400" if vaf else line)
    return "\n".join(lines) + "\n"


def copy_number(samples=range(10, 70)):
    calls = {"MYC": [2, 0, 1], "PTEN": [-2, 0, 0, -1]}
    lines = ["Hugo_Symbol\t" + "\t".join(f"s{n}" for n in samples)]
    for gene, cycle in calls.items():
        lines.append("\t".join([gene, *(str(cycle[n % len(cycle)]) for n in samples)]))
    return "\n".join(lines) + "\n"


CLINICAL = "sample,stage,age\n" + "".join(f"s{n},{'I' * (1 + n % 2)},{30 + n}\n" for n in range(50))


@pytest.fixture
def user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench = tn.Workbench(method="capri", replicates=0)
    yield User(bench)
    with collecting_warnings():
        assert settled(bench) == run_code(bench.code, None)
    assert "went wrong inside" not in User(bench).text
    bench.close()


def upload(user, name, content, **how):
    content = content.encode() if isinstance(content, str) else content
    Path(name).write_bytes(content)
    user.widget._act("side", "Data")
    user.upload(name, content, **how)
    return settled(user.widget)


def option(user, name, label, value):
    """Set a control in one file's entry."""
    for panel, node, text in user.controls():
        if text == label and node["arg"][0][1] == name:
            user.use(panel, node, value)
            return
    raise AssertionError(f"{name} has no {label}")


def read(*sources, **options):
    with collecting_warnings():
        return tn.read(*sources, quiet=True, **options)


def test_subtypes_coded_like_alterations_become_annotations_by_a_click(user):
    upload(user, "variants.csv", variants())
    classes = "ID,KRAS,fusion\n" + "".join(f"s{n},{n % 2},{int(n < 9)}\n" for n in range(60))
    upload(user, "classes.csv", classes)
    assert "Not used." in user.text
    user.click("Use as a clinical table: classes.csv")
    assert "Not used." not in user.text
    assert list(user.widget.cohort.samples.columns) == ["KRAS", "fusion"]


def test_an_example(user):
    assert user.widget.value is None
    with refused("no cohort yet"):
        _ = user.widget.selector
    user.click("Lung adenocarcinoma")
    assert settled(user.widget).cohort == tn.datasets.lung()


@pytest.mark.parametrize(
    ("content", "title"),
    [
        (TABLE, "Table of numbers: 80 samples"),
        (
            gzip.compress(maf("A Missense_Mutation SNP s1", "B Missense_Mutation SNP s2").encode()),
            "Variant table: 2 samples, 2 events",
        ),
        (FILES["data_CNA.txt"], "Copy number: "),
        (VERSION_1.read_bytes(), "Saved model: "),
    ],
    ids=["matrix", "maf", "gistic", "saved"],
)
def test_the_format_is_told_from_the_content(user, content, title):
    assert upload(user, "it's mine", content) is not None
    assert 'tn.read("it\'s mine")' in user.widget.code
    user.click("Data")
    assert title in user.text


@pytest.mark.parametrize("packing", ["zip", "gztar"])
def test_an_archive(user, tmp_path, packing):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "data_cna.txt").write_text(FILES["data_CNA.txt"])
    packed = tmp_path / shutil.make_archive("packed", packing, tmp_path / "study")
    assert len(upload(user, packed.name, packed.read_bytes()).cohort) == 4


@pytest.mark.parametrize("together", [False, True])
def test_several_files_make_one_cohort(user, together):
    assert upload(user, "c.csv", CLINICAL, more=together) is None
    assert together or "waits for a file of alterations" in user.text
    upload(user, "a.maf", variants(), more=together)
    upload(user, "b.txt", copy_number())
    assert user.widget.cohort == read("c.csv", "a.maf", "b.txt")
    assert 'tn.read("c.csv", "a.maf", "b.txt")' in user.widget.code
    assert states(user.text, "2 annotations", "50 rows", 50, 70)
    assert states(user.text, "60 samples", "4 events", "Mutation", 50, "samples")
    assert "Not used" not in user.text
    assert len(user.widget.selector.value) == 60  # less those with only copy number


def test_reading_one_file_again_keeps_the_rest(user):
    for name, content in {"a.maf": variants(), "b.txt": copy_number(), "c.csv": CLINICAL}.items():
        upload(user, name, content)
    bench = user.widget
    bench.selector.annotations, bench.selector.drop = {"stage": ["I"]}, ["MYC"]
    bench.composer.hypotheses, bench.adjust_for = ["TP53 or APC"], "age"
    option(user, "b.txt", "Low-level gains and losses", True)
    user.click("Read b.txt again")
    model = settled(bench)
    assert bench.cohort == read("a.maf", "b.txt", "c.csv", low_level=True)
    assert set(model.cohort.samples["stage"]) == {"I"} and "MYC" not in model.cohort.genes
    assert len(model.hypotheses) == 1 and bench.adjust_for == ("age",)

    user.click("Remove c.csv")
    assert states(user.text, "no longer", "'stage'", "'age'")
    assert (bench.selector.annotations, bench.selector.drop) == ({}, ("MYC",))
    user.click("Remove b.txt")
    assert bench.cohort == read("a.maf")


def test_removing_the_last_alterations_leaves_the_clinical_table_waiting(user):
    upload(user, "a.maf", variants())
    upload(user, "c.csv", CLINICAL)
    user.click("Remove a.maf")
    assert user.widget.value is None and "waits for a file of alterations" in user.text
    assert "stage" in upload(user, "b.txt", copy_number()).cohort.samples


def test_each_file_has_options_of_its_own(user):
    upload(user, "a.maf", variants())
    upload(user, "b.maf", variants().replace("\ns", "\nt"))
    assert len(user.widget.cohort) == 120
    option(user, "b.maf", "Kind of alteration", "Germline")
    user.click("Read b.maf again")
    assert user.widget.cohort == read({"a.maf": {}, "b.maf": {"kind": "Germline"}})
    assert set(user.widget.cohort.kinds) == {"Mutation", "Germline"}


def test_a_roster_adds_the_unmutated(user):
    upload(user, "a.maf", variants())
    roster = "".join(f"s{n}\n" for n in range(75))
    assert len(upload(user, "all.txt", roster, purpose="roster").cohort) == 75
    assert "Roster of 75 samples" in user.text and 'roster="all.txt"' in user.widget.code
    user.click("Remove all.txt")
    assert len(user.widget.cohort) == 60


def test_the_columns_of_an_unknown_table_can_be_chosen(user):
    odd = variants("Fall,Ort,Folge")
    assert upload(user, "odd.csv", odd) is None
    option(user, "odd.csv", "Column of samples", "Fall")
    option(user, "odd.csv", "Column of genes", "Ort")
    option(user, "odd.csv", "Column of variant classes", "Folge")
    user.click("Read odd.csv again")
    assert user.widget.cohort.events["count"].tolist() == [30, 30, 1, 20]


def test_a_bad_file_loses_nothing_and_can_be_read_again(user):
    model = upload(user, "good.csv", TABLE)
    assert upload(user, "gaps.csv", "sample,A,B,C,D\nx,1,NA,0,0\ny,0,1,1,1\n") == model
    assert "Not used." in user.text and "sample 'x' and 'B'" in user.text
    option(user, "gaps.csv", "Missing values", "zero")
    user.click("Read gaps.csv again")
    assert len(settled(user.widget).cohort) == 82
    option(user, "gaps.csv", "Missing values", "")
    user.click("Read gaps.csv again")
    assert len(settled(user.widget).cohort) == 82 and "It stays as it was read" in user.text


def test_nothing_is_replaced_unasked(user):
    first = upload(user, "a.csv", TABLE)
    assert upload(user, "b.txt", copy_number()) == first
    assert "no sample in common" in user.text
    user.click("Ovarian cancer")
    assert settled(user.widget) == first and states(user.text, "closes", "'a.csv'", "'b.txt'")
    user.click("Keep my data")
    user.click("Open it alone: b.txt")
    assert user.widget.cohort == read("b.txt")
    upload(user, "b.txt", copy_number(range(40)))
    assert len(user.widget.cohort) == 60 and "A file of this name is open" in user.text
    user.click("Replace the other: b.txt")
    assert len(user.widget.cohort) == 40 and len(user.widget._history.record.data.files) == 1


def test_a_format_and_its_options_can_be_chosen(user):
    counts = "sample,A,B\n" + "".join(f"s{n},{n % 3},{2 * (n % 2)}\n" for n in range(12))
    assert upload(user, "a.csv", counts) is None
    user.set("Threshold: a frequency, or 1 for counts", "1")
    user.click("Read a.csv again")
    assert settled(user.widget).cohort.events["count"].to_dict() == {"A": 8, "B": 6}
    user.set("Read a.csv as", "copy_number")
    user.click("Read a.csv again")
    assert settled(user.widget).cohort.events["count"].tolist() == [4, 6]
    assert 'tn.read("a.csv", format="copy_number")' in user.widget.code


def test_a_clinical_table_annotates_a_given_cohort(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench = tn.Workbench(chain(), drop="D", replicates=0)
    model = upload(User(bench), "b.csv", STAGES)
    assert (model.cohort.genes, model.cohort.samples["stage"].iloc[1]) == (["A", "B", "C"], "II")
    assert run_code(bench.code, chain()) == model
    User(bench).click("Remove b.csv")
    assert bench.cohort == chain()


def test_a_file_starts_without_rare_events_and_on_the_clock_that_its_data_allows(user):
    model = upload(user, "plain.maf", variants())
    assert "NRAS" not in model.cohort.genes and user.widget.selector.min_count == 3
    assert ("KRAS:Mutation", "TP53:Mutation") in user.edges()
    user.click("Method")
    assert "Order from" not in user.text

    user.click("Data")
    user.click("Remove plain.maf")
    upload(user, "b.txt", copy_number(range(60)))
    model = upload(user, "deep.maf", variants(vaf=True))
    assert model.settings["clock"] == user.widget.clock == "clonality"
    assert ("TP53:Mutation", "KRAS:Mutation") in user.edges()
    user.click("Method")
    assert states(user.text, "fractions", "order", "1 pair")
    kinds = [node["attributes"]["value"] for node in user.find("Kind of bootstrap")[1]["children"]]
    assert "parametric" not in kinds
    user.set("Order from", "frequency")
    assert "clock" not in upload(user, "c.csv", CLINICAL).settings


def test_too_large_an_upload(user, monkeypatch):
    monkeypatch.setattr(opener, "MAX_UPLOAD", 10)
    assert upload(user, "a.csv", TABLE) is None
    assert "An upload may have" in user.text


@pytest.mark.parametrize(
    "text",
    [
        "Study,PDID,age\n" + "".join(f"A,s{n},{n}\n" for n in range(60)),
        "sample,status\n" + "".join(f"S{n},{n % 2}\n" for n in range(60)),
        "sample,category,value\n" + "".join(f"s{n},Purity,0.{n}1\n" for n in range(60)),
    ],
    ids=["names second", "flags", "long"],
)
def test_a_clinical_table_is_matched_as_read_matches_it(user, text):
    upload(user, "a.csv", variants())
    upload(user, "c.csv", text)
    assert user.widget.cohort == read("a.csv", "c.csv") and "match 60 of the 60" in user.text
    bench = tn.Workbench(given := read("a.csv"), replicates=0)
    model = upload(User(bench), "c.csv", text)
    assert bench.cohort == user.widget.cohort
    with collecting_warnings():
        assert run_code(bench.code, given) == model
    bench.close()


def test_a_file_of_other_patients_is_accounted_for(user):
    upload(user, "a.csv", variants())
    upload(user, "b.txt", copy_number())
    assert "separate groups" not in user.text
    upload(user, "c.csv", variants().replace("\ns", "\nt").replace("APC", "FLT3"))
    assert "60 samples, 50 of them in the other files" in user.text
    assert "Variant table: 60 samples, none of them in the other files" in user.text
    assert "separate groups" in user.text
