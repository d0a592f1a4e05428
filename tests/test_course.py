"""The command that hands out the course, its order and data, and the first lesson's widget."""

import base64
import re
from collections import Counter
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import nbformat
import pytest

import tronco_nb as tn
from tests.support import study_data
from tests.support.builders import quietly, refused
from tests.support.driver import User, run_code
from tronco_nb import cli
from tronco_nb._render.picture import NARROW_SCREEN

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(path.name for path in FOLDER.glob("*.ipynb"))


def test_tutorials_never_overwrite(tmp_path, capsys):
    folder = tmp_path / "my course"
    assert cli.main(["tutorials", str(folder), "--copy-only"]) == 0
    assert sorted(path.name for path in folder.iterdir()) == NOTEBOOKS
    (folder / NOTEBOOKS[1]).write_text("my work")
    (folder / NOTEBOOKS[2]).unlink()
    assert cli.main(["tutorials", str(folder), "--copy-only"]) == 0
    assert (folder / NOTEBOOKS[1]).read_text() == "my work" and (folder / NOTEBOOKS[2]).exists()
    assert f": 1.\nKept your own {NOTEBOOKS[1]}." in capsys.readouterr().out


def test_tutorials_open_the_index(tmp_path, monkeypatch):
    started = []

    def start(command, cwd):
        started.append((command, cwd))
        return SimpleNamespace(wait=lambda: 3)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli.subprocess, "Popen", start)
    assert cli.main(["tutorials", "--", "--no-browser"]) == 3
    ((command, folder),) = started
    assert command[-2:] == [f"--LabApp.default_url=/lab/tree/{NOTEBOOKS[0]}", "--no-browser"]
    assert folder == tmp_path.resolve() / "tronco_nb_tutorials"


@pytest.mark.parametrize("command", ["tutorials", "download"])
def test_a_folder_that_cannot_be_made(command, tmp_path, capsys):
    (tmp_path / "file").touch()
    assert cli.main([command, str(tmp_path / "file")]) == 1
    assert "Cannot write to" in capsys.readouterr().err


def test_each_lesson_leads_to_the_next_in_the_index():
    def links(name, words):
        text = (FOLDER / name).read_text(encoding="utf-8")
        return re.findall(rf"\[{words}\]\((\w+\.ipynb)\)", text)

    order = links(NOTEBOOKS[0], r"\d+\. [^]]+")
    assert sorted(order) == NOTEBOOKS[1:]
    following = [links(name, "Next lesson") for name in order]
    assert following == [*([name] for name in order[1:]), []]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_downloads_of_each_lesson_are_listed(name):
    used = re.findall(r"tn\.datasets\.(\w+)\(", (FOLDER / name).read_text(encoding="utf-8"))
    listed = study_data.LESSONS.get(Path(name).stem, [])
    assert set(used) & set(study_data.FILES) == set(listed)


@pytest.mark.parametrize("pruned", [False, True])
def test_the_code_of_the_sandbox_gives_the_edges_that_it_draws(pruned, capsys):
    sandbox = tn.simulate.Sandbox(pruned=pruned)
    drawn = set(re.findall(r"(\w) → (\w): (?:true|spurious)", repr(sandbox)))
    model = run_code(sandbox.code, None)
    if pruned:
        given = set(zip(model.edges["source"], model.edges["target"], strict=True))
    else:
        given = set(re.findall(r"([A-E]) +([A-E])", capsys.readouterr().out))
    assert given == drawn and len(drawn) == (3 if pruned else 7)
    sandbox.close()


def test_the_sandbox_says_which_edges_it_could_not_test():
    sandbox = tn.simulate.Sandbox(probabilities={"B": 1})
    user = User(sandbox)
    assert re.findall(r"(\w → \w): untested", repr(sandbox)) == ["A → B", "A → D", "B → C"]
    assert "missed" not in user.text and "A and B occur in exactly the same" in user.text
    sandbox.probabilities = {"A": 1, "B": 0.7}
    assert re.findall(r"(\w → \w): untested", repr(sandbox)) == ["A → B", "A → D"]
    assert "Every patient has A" in user.text
    sandbox.close()


def test_the_table_of_the_sandbox_shows_why_each_edge_passes():
    sandbox = tn.simulate.Sandbox(samples=10_000)
    rows = re.findall(r"([\d.]+)% " * 4 + "(?:true|spurious)", User(sandbox).text)
    assert len(rows) == len(sandbox.value.prima_facie) and "." in str(rows)
    assert all(float(a) > float(b) and float(c) > float(d) for a, b, c, d in rows)
    sandbox.close()


def test_the_sandbox():
    sandbox = tn.simulate.Sandbox(samples=5000)
    user = User(sandbox)
    assert "A → C" in user.text and "spurious" in user.text
    user.click("Prune by BIC")
    assert user.text.count("true") == 3 and "spurious" not in user.text
    for label, value in [("Noise", "20"), ("P(B | A)", "90"), ("Patients", "0")]:
        user.set(label, value)
    user.click("Draw other patients")
    assert (sandbox.noise, sandbox.probabilities["B"], sandbox.samples, sandbox.seed) == (
        0.2,
        0.9,
        10,
        1,
    )
    with quietly():
        assert run_code(sandbox.code, None) == sandbox.value
    sandbox.noise, sandbox.probabilities = 0, {"A": 0}
    assert sandbox.value is None and "Fewer than two events" in user.text
    with refused("events A to E, not 'F'"):
        sandbox.probabilities = {"F": 0.5}
    sandbox.close()


def stored_pictures(name):
    """Return the root element of each picture that a lesson has stored."""
    outputs = [
        output.get("data", {}).get("text/html", "")
        for cell in nbformat.read(FOLDER / name, as_version=4).cells
        for output in cell.get("outputs", [])
    ]
    found = re.findall(r"image/svg\+xml;base64,([^\"]+)", "".join(outputs))
    return [ElementTree.fromstring(base64.b64decode(each)) for each in found]


@pytest.mark.parametrize("name", NOTEBOOKS[1:])
def test_stored_pictures_fit_a_narrow_window(name):
    widths = [float(root.attrib["viewBox"].split()[2]) for root in stored_pictures(name)]
    assert max(widths) <= NARROW_SCREEN + 20


@pytest.mark.parametrize("name", NOTEBOOKS[1:])
def test_no_note_stands_under_three_pictures(name):
    last_lines = [root.findall(".//{*}text")[-1].text for root in stored_pictures(name)]
    notes = Counter(line.split(".")[0] for line in last_lines if line.endswith("."))
    assert [note for note, count in notes.items() if count > 2] == []
