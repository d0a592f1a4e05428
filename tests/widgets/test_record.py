"""A workbench's record of choices: Undo, kept results, hidden tabs, and what messages offer."""

import io
import random

import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import chain, patterns
from tests.support.driver import AWKWARD, User, awkward, run_code, variables_of, walk
from tests.support.facts import states
from tests.widgets.test_comparing import COHORT
from tests.widgets.test_keeping import download
from tests.widgets.test_opening import CLINICAL, copy_number, read, upload, variants
from tests.widgets.test_workbench import EITHER, on_model, settled, under_method
from tronco_nb._io.saved.saved_file import saved_bytes
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.workbench import model_work, models
from tronco_nb._widgets.workbench.wording import in_words

LEFT_ALONE = ("copy", "upload", "example", "download")
"""Actions that random use leaves alone, since they stay in the page or take long."""


def use_at_random(user, rng, action=None):
    """Use one control, each sort of action being as likely. Return the action."""
    controls = [each for each in user.controls() if each[1]["on"] not in LEFT_ALONE]
    action = action or rng.choice(sorted({node["on"] for _, node, _ in controls}))
    panel, node, label = rng.choice([each for each in controls if each[1]["on"] == action])
    assert label, node
    if node["tag"] == "select":
        items = [each for each, _ in walk(node["children"]) if each["tag"] == "option"]
        value = rng.choice(items)["attributes"]["value"]
    elif node["attributes"].get("type") == "checkbox":
        value = not node["attributes"].get("checked")
    else:
        value = rng.choice(["", "0", "5", "20", "0.1", "?", *AWKWARD.values()])
    user.use(panel, node, value)
    return action


def on_screen(bench):
    """The code under the visible tab, and what the editors hold."""
    settled(bench)
    (shown,) = [node for node, _ in walk(bench._code_panel.tree) if node["tag"] == "pre"]
    return shown["children"][0], bench.selector.code, bench.composer.hypotheses


@pytest.mark.parametrize("seed", range(3))
def test_after_any_use_the_code_a_saved_copy_and_undo_agree_with_the_screen(seed, monkeypatch):
    """Random clicks, on names with quotes, angle brackets and accents."""
    cohort = awkward(patterns(none=9, ABCD=6, AB=9, A=7, AC=5, D=3))
    notes = pd.DataFrame(
        {"st'age": ["<I>", '"é"', None] * 13, "age": range(39), "smoker": [True, False, True] * 13},
        index=cohort.samples.index,
    )
    cohort = cohort.annotate(samples=notes, pathways={"P'\"": [*AWKWARD.values()][:3]})
    bench, rng = tn.Workbench(cohort, method="capri", replicates=2), random.Random(seed)
    user, values, undone = User(bench), set(), 0
    monkeypatch.setattr(model_work, "PAUSE_SECONDS", 0)
    for step in range(30):
        # Most actions change no model, so every fifth ticks or unticks a gene.
        if ticks_gene := step % 5 == 0:
            user.click("Events")
            user.set("Search genes", "")
        before, steps = on_screen(bench), len(bench._history.past)
        action = use_at_random(user, rng, "include" if ticks_gene else None)
        after, model = on_screen(bench), bench.value
        assert "went wrong inside" not in user.text
        with collecting_warnings():
            assert run_code(bench.code, cohort) == model
            if after[0] != bench.code:
                assert run_code(after[0], cohort) == bench._tab.result
            for part in (bench.selector, bench.composer):
                assert run_code(part.code, cohort) == part.value
            copy = tn.load(io.BytesIO(saved_bytes(bench)))
        User(copy).click(bench._tab.name)
        assert (on_screen(copy), copy.value) == (after, model)
        copy.close()
        # Confidence is a result, which a model keeps: Undo does not take it away.
        if len(bench._history.past) > steps and action not in ("redo", "automatic"):
            user.click("Undo")
            assert on_screen(bench) == before
            user.click("Redo")
            assert (on_screen(bench), bench.value) == (after, model)
            undone += 1
        else:
            assert after[1:] == before[1:] or action in ("undo", "redo")
        values.add(model)
    assert len(values) > 2 and undone > 5
    bench.close()


def test_it_opens_on_the_overview_unless_it_is_given_a_model_to_make():
    def first(*hypotheses, **options):
        return tn.Workbench(EITHER, *hypotheses, replicates=0, **options)._tab.name

    assert (first(), first("A xor B"), first(method="capri")) == ("Overview", "Model", "Model")


def test_only_the_visible_tab_is_worked_out(monkeypatch):
    inferred, infer = [], models.infer
    monkeypatch.setattr(models, "infer", lambda *a, **k: inferred.append(a) or infer(*a, **k))
    bench = tn.Workbench(COHORT, replicates=0)
    user = User(bench)
    user.click("E")
    program, *_ = on_screen(bench)  # which reads the value, and so asks for the model
    assert len(inferred) == 1 and bench.value == tn.capri(COHORT.drop(genes="E"))
    made = variables_of(program, COHORT)
    assert made["findings"] == tn.findings(COHORT.drop(genes="E")) == bench._tab.result
    assert states(user.text, "A", "more often", "B")
    for what, start in {"Table (CSV)": b"question,", "Picture (SVG)": b"<svg"}.items():
        assert download(bench, what)[1].startswith(start)
    assert b"without E" in download(bench, "Report (HTML)")[1]
    user.click("D")
    assert len(inferred) == 1
    on_model(bench).click("C")
    assert bench._tabs["Overview"].result is None
    bench.close()


def test_an_observer_hears_of_the_model_while_its_tab_is_hidden():
    bench, heard = tn.Workbench(EITHER, replicates=0), []
    bench.observe(lambda change: heard.append((change.name, change.new)), ["value", "score"])
    User(bench).click("D")
    settled(bench)
    bench.score = "aic"
    rest = EITHER.drop(genes="D")
    wanted = [tn.capri(rest), "aic", tn.capri(rest, score="aic")]
    assert [new for _, new in heard] == wanted
    bench.close()


def test_going_back_costs_no_bootstrap(monkeypatch):
    bench = tn.Workbench(EITHER, method="capri", replicates=10)
    user, sure = User(bench), bench.value
    bench.selector.drop = "D"
    other = bench.value
    monkeypatch.setattr(model_work, "Run", None)
    monkeypatch.setattr(models, "infer", None)
    user.click("Undo")
    assert bench.value is sure
    user.click("D")
    assert bench.value is other and not other.bootstraps.empty


def test_a_late_cancel_starts_nothing():
    user = on_model(tn.Workbench(EITHER, replicates=0))
    under_method(user, "Replicates", "1000000")
    start = user.find("Bootstrap")
    user.use(*start)
    cancel = user.find("Cancel")
    user.use(*start)
    for _ in range(2):
        user.use(*cancel)
        assert user.widget._model.work.bootstrapping is None


def test_the_bootstrap_that_nobody_asked_for_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(model_work, "PAUSE_SECONDS", 600)
    monkeypatch.setattr(model_work, "PATIENCE_SECONDS", 600)
    user = User(tn.Workbench(EITHER))
    user.click("Model")
    user.click("Cancel")
    assert settled(user.widget) == tn.capri(EITHER)


@pytest.fixture
def user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench = tn.Workbench(method="capri", replicates=0)
    yield User(bench)
    bench.close()


@pytest.mark.parametrize("closing", ["Remove a.maf", "Open it alone: b.txt"])
def test_closed_files_come_back_with_their_choices(user, closing):
    bench = user.widget
    upload(user, "a.maf", variants())
    bench.composer.hypotheses = ["TP53 or APC"]
    model, program = bench.value, bench.code
    if "b.txt" in closing:
        upload(user, "b.txt", copy_number(range(100, 140)))
    user.click(closing)
    assert settled(bench) != model and states(user.text, "closed", "'a.maf'")
    user.click("Undo that")
    assert (settled(bench), bench.code, bench.cohort) == (model, program, read("a.maf"))


def test_the_open_example_stays_as_it_is(user):
    user.click("Lung adenocarcinoma")
    user.widget.selector.drop = "KRAS"
    user.click("Data")
    user.click("Lung adenocarcinoma")
    assert user.widget.selector.drop == ("KRAS",)


def test_a_clinical_file_gives_no_title(user):
    upload(user, "c.csv", CLINICAL)
    upload(user, "a.maf", variants())
    assert user.text.startswith("a.maf") and download(user.widget, "Code (Python)")[0][:2] == "a_"


def test_a_contradicted_arrow_offers_the_clock(user):
    upload(user, "a.maf", variants(vaf=True))
    user.widget.clock = "frequency"
    assert ("KRAS:Mutation", "TP53:Mutation") in user.edges()
    user.click("Order by clonality")
    assert settled(user.widget).settings["clock"] == "clonality"
    assert ("TP53:Mutation", "KRAS:Mutation") in user.edges()
    assert "Order by clonality" not in user.text


def test_a_hypothesis_without_an_edge_is_named():
    user = User(tn.Workbench(EITHER, ["A xor B", "C or D"], replicates=0))
    linked = {name for edge in user.edges() for name in edge}
    assert "A xor B" in linked and "C or D" not in linked
    assert "The hypothesis 'C or D' was tested" in user.text


def test_groups_of_whole_numbers_read_as_such():
    flags = pd.DataFrame({"msi": [0, 1, 0, 1, None] * 16}, index=chain().samples.index)
    cohort = chain().annotate(samples=flags)
    user = on_model(tn.Workbench(cohort, replicates=0))
    under_method(user, "Compare by", "msi")
    assert sorted(settled(user.widget).models) == ["msi 0", "msi 1"]
    assert user.value("0 (32)") and "0.0" not in user.widget._model.source_line()
    with collecting_warnings():
        assert run_code(user.widget.code, cohort) == user.widget.value


@pytest.mark.parametrize(
    ("content", "control"),
    [
        ("sample,A,B\n" + "".join(f"s{n},{n % 3},{n % 2}\n" for n in range(12)), "“Threshold”"),
        ("sample,A,B,C,D\nx,1,NA,0,0\ny,0,1,1,1\n", "“Missing values”"),
    ],
    ids=["counts", "gaps"],
)
def test_messages_name_controls(user, content, control):
    upload(user, "a.csv", content)
    words = User(user.widget._opener.panel).text
    assert "=" not in words and control in words


def test_advice_that_needs_code_is_left_out_and_names_stay():
    fact = "The gene 'threshold=1' of cohort.csv is in two rows."
    assert in_words(f"{fact} Use cohort.one_per_patient() first.") == fact
    assert in_words("If not, pass rows='genes'.") == "If not, set “Rows are” to “Genes”."
