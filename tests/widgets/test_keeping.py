"""What leaves a workbench: downloads, the saved workbench, and its recovery copy."""

import gzip
import io
import json
import re
from xml.etree import ElementTree

import pytest
from ipywidgets.widgets.widget import _instances as open_widgets

import tronco_nb as tn
from tests.support.builders import chain, refused
from tests.support.driver import User, variables_of, wait_until
from tests.support.facts import states
from tests.widgets.test_comparing import COHORT
from tests.widgets.test_opening import CLINICAL, copy_number, option, upload, variants
from tests.widgets.test_workbench import on_model, settled, under_method
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.workbench import recovery
from tronco_nb._widgets.workbench.downloads import ANALYSIS


def download(bench, what):
    reply = bench._downloads._act("download", what)
    return reply["download"], reply["bytes"]


def texts(svg):
    nodes = ElementTree.fromstring(svg).findall(".//{*}text")
    return ["".join(node.itertext()) for node in nodes]


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A workbench with three files and a choice of each sort."""
    monkeypatch.chdir(tmp_path)
    bench = tn.Workbench(method="capri", replicates=0)
    user = User(bench)
    upload(user, "a.maf", variants(vaf=True), more=True)
    upload(user, "b.txt", copy_number(range(60)), more=True)
    upload(user, "c.csv", CLINICAL)
    bench.selector.drop, bench.composer.hypotheses = ["MYC"], ["TP53 or APC"]
    bench.shrinkage, bench.seed, bench.adjust_for = 0.3, 4, "age"
    under_method(user, "Compare by", "stage")
    settled(bench)
    under_method(user, "Replicates", "10")
    user.click("Bootstrap")
    settled(bench)
    user.set("Hide edges below", "20")
    user.click("Download")
    user.set("Printed width", "85mm")
    yield bench
    bench.close()


@pytest.mark.parametrize("compare_by", [None, "subtype"])
def test_every_download(compare_by):
    bench = tn.Workbench(COHORT, method="capri", compare_by=compare_by, replicates=0)
    starts = {
        "svg": b"<svg",
        "png": b"\x89PNG",
        "pdf": b"%PDF",
        "csv": b"source,",
        "html": b"<!doctype",
        "py": b"import tronco_nb",
        "tronco": b"\x1f\x8b",
    }
    offered = bench._downloads.offered()
    assert len(offered) == 10
    for what in offered:
        name, content = download(bench, what)
        assert content.startswith(starts[name.split(".")[1]])


def test_a_download_is_what_is_on_screen():
    bench = tn.Workbench(COHORT, score="aic", ranges={"smoker": (1, None)}, replicates=30)
    user = on_model(bench)
    every = user.edges()
    user.set("Hide edges below", "95")
    user.set("Edge label", "joint_count")
    assert 0 < len(user.edges()) < len(every)
    user.click("Download")
    user.set("Printed width", "120mm")
    user.click("Legend")
    name, svg = download(bench, "Picture (SVG)")
    assert name == "capri_graph.svg"
    assert sorted(t for t in texts(svg) if t.startswith("n = ")) == sorted(user.edges().values())
    assert states(
        ElementTree.fromstring(svg).findtext("{*}title"), "smoker", 1, "all", "CAPRI", "aic"
    )
    assert f'# figure.save("{name}", width="120mm", legend=False)' in bench.code

    figure = variables_of(bench.code, COHORT)["figure"]._with_source(bench._model.source_line())
    assert figure._drawn("svg", width="120mm", legend=False) == svg

    assert "smoker" in texts(download(bench, "Oncoprint (SVG)")[1])
    bench.selector.plot_options = {"annotations": ["subtype"]}
    assert "smoker" not in texts(download(bench, "Oncoprint (SVG)")[1])
    assert 'annotations=["subtype"]' in bench.code


def test_downloads_name_their_source(study):
    name, report = download(study, "Report (HTML)")
    assert name == "a_stage-I-vs-II_capri_report.html"
    assert b"Data: a.maf, b.txt and c.csv; samples: stage I or II" in report


def test_downloads_name_all_that_changed_the_result(study):
    user = User(study)
    user.click("Data")
    option(user, "b.txt", "Low-level gains and losses", True)
    user.click("Read b.txt again")
    settled(study)
    report = download(study, "Report (HTML)")[1].decode()
    (source,) = re.findall('<p class="source">(.*?)</p>', report)
    assert all(fact in source for fact in ("low_level=True", "TP53 or APC", "adjusted for: age"))


def test_a_saved_workbench_comes_back_whole(study, tmp_path, monkeypatch):
    tn.save(study, "study.tronco")
    (tmp_path / "a.maf").unlink()
    with monkeypatch.context() as patch:
        patch.setattr("tronco_nb._widgets.workbench.models.infer", None)
        again = tn.load("study.tronco")
    assert (again.cohort, again.value, again.code) == (study.cohort, study.value, study.code)
    assert "min_confidence=0.2" in again.code and again._history.record.width == "85mm"
    assert download(again, ANALYSIS) == download(study, ANALYSIS)

    user = User(again)
    user.click("Data")
    option(user, "b.txt", "Low-level gains and losses", True)
    user.click("Read b.txt again")
    assert again.cohort.shape[1] > study.cohort.shape[1]
    assert list(settled(again).models) == list(study.value.models)
    again.method = "caprese"
    assert again.shrinkage == 0.3
    again.close()


def test_a_saved_workbench_opens_by_mouse(study):
    name, content = download(study, ANALYSIS)
    empty, busy = tn.Workbench(), tn.Workbench(chain(), score="aic", replicates=0)
    assert upload(User(empty), name, content) == study.value
    assert upload(User(busy), name, content) == tn.capri(chain(), score="aic")
    User(busy).click(f"Open it alone: {name}")
    assert (busy.value, busy.code) == (study.value, study.code)


def test_a_given_cohort_is_saved_whole(tmp_path):
    bench = tn.Workbench(COHORT, drop="E", annotations={"subtype": ["left"]}, replicates=0)
    tn.save(bench, tmp_path / "a.tronco")
    again = tn.load(tmp_path / "a.tronco")
    assert (again.cohort, again.value) == (COHORT, bench.value)
    with refused("no cohort yet"):
        tn.save(tn.Workbench(), tmp_path / "b.tronco")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["files", 0, "used", "options"], {"x=print(1), y": 1}),
        (["files", 0, "content"], "AAAA"),
        (["base"], {"example": "lung(); print(1)", "cohort": None}),
        (["choices", "options", "capri"], {"_tab": 1}),
        (["choices", "selection", "drop"], ["Z"]),
        (["choices", "graph"], {"x=print(1), y": 1}),
        (["choices", "compare_by"], None),
    ],
)
def test_a_damaged_workbench_is_refused_and_costs_nothing(study, path, value):
    saved = holder = json.loads(gzip.decompress(download(study, ANALYSIS)[1]))
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    content, before = json.dumps(saved).encode(), set(open_widgets)
    with refused("is damaged"):
        tn.load(io.BytesIO(content))
    assert set(open_widgets) <= before
    result = study.value
    upload(User(study), "bad.tronco", content)
    User(study).click("Open it alone: bad.tronco")
    assert study.value == result and "is damaged" in User(study).text


@pytest.fixture
def shown(tmp_path, monkeypatch):
    """Makes workbenches that are on show in a notebook."""
    monkeypatch.setenv("JPY_SESSION_NAME", str(tmp_path / "study.ipynb"))
    monkeypatch.setattr(recovery, "DELAY_SECONDS", 0.01)
    made = []

    def show(cohort):
        made.append(tn.Workbench(cohort, replicates=0))
        made[-1]._ipython_display_()
        return User(made[-1])

    yield show
    for bench in made:
        bench.close()


def test_work_by_mouse_can_be_carried_on(shown, tmp_path):
    first = shown(chain())
    first.widget.score = "aic"
    assert first.widget._keeper.recovery._timer is None
    first.click("D")
    model = settled(first.widget)
    first.widget._keeper.recovery._timer.join()

    assert "Carry on" not in shown(COHORT).text
    second = shown(chain())
    second.click("Carry on")
    assert (second.widget.value, second.widget.code) == (model, first.widget.code)
    second.widget._keeper.recovery._timer.join()
    second.click("Download")
    second.click("Keep a recovery copy beside the notebook")
    assert [path.suffix for path in (tmp_path / ".ipynb_checkpoints").iterdir()] == [".off"]
    third = shown(chain())
    third.click("Download")
    assert not third.value("Keep a recovery copy beside the notebook")


def test_each_copy_is_listed_with_what_it_holds(shown):
    for gene in "CD":
        user = shown(chain())
        user.click(gene)
        user.widget._keeper.recovery._timer.join()
    user = shown(chain())
    user.click("Data")
    listed = user.text.partition("Recovery copies")[2]
    assert re.findall(r"\((80) samples.*?without (.)", listed) == [("80", "D"), ("80", "C")]
    assert "Recovery copies 2" in user.text
    *_, (panel, older, _) = [each for each in user.controls() if each[1]["on"] == "recover"]
    user.use(panel, older)
    assert user.widget.selector.drop == ("C",)


def test_a_warning_stands_at_the_top_if_no_copy_can_be_kept(shown, tmp_path):
    (tmp_path / ".ipynb_checkpoints").write_text("in the way")
    user = shown(chain())
    with collecting_warnings():
        user.click("D")
    wait_until(lambda: "No recovery copy can be kept" in user.text)
    assert user.text.index("No recovery copy") < user.text.index("Overview")
