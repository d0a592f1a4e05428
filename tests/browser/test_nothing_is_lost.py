"""A workbench in JupyterLab through a rename, a restart, a busy kernel and a wrong file."""

import gzip
import re

from playwright.sync_api import expect

from tests.browser.test_a_study_by_mouse import FILES
from tests.browser.test_widgets_in_jupyterlab import AWKWARD, button
from tests.support.driver import wait_until
from tests.support.study_data import real_file

TICK = "Keep a recovery copy beside the notebook"


def wait_for_copy(lab, *pieces):
    def is_kept():
        paths = (lab.folder / ".ipynb_checkpoints").glob("Untitled*.tronco")
        contents = (gzip.decompress(path.read_bytes()) for path in paths)
        return any(all(piece in content for piece in pieces) for content in contents)

    wait_until(is_kept)


def test_each_workbench_carries_on_after_a_rename(lab, tmp_path):
    rows = "".join(f"s{n},{int(n < 20)},{int(n < 10)}\n" for n in range(30))
    for name in ("ours", "theirs"):
        (tmp_path / f"{name}.csv").write_text("sample,A,B\n" + rows)
    cells = ["import tronco_nb as tn\ntn.Workbench(method='capri', replicates=0)"] * 2
    page = lab.run("Untitled.ipynb", cells, height=2000)
    first, second = (page.locator(".tn-app").nth(number) for number in range(2))
    first.get_by_label("Open files").set_input_files(tmp_path / "ours.csv")
    second.get_by_label("Open files").set_input_files(tmp_path / "theirs.csv")
    wait_for_copy(lab, b"theirs.csv")
    # The settings that change no model come last.
    button(first, "Method").click()
    first.get_by_label("Replicates").fill("250")
    first.get_by_label("Kind of bootstrap").select_option("parametric")
    button(first, "Download").click()
    first.get_by_label("Printed width").select_option("85mm")
    first.get_by_role("checkbox", name="Legend").uncheck()
    wait_for_copy(lab, b"ours.csv", b'"legend":false')

    page.evaluate("jupyterapp.shell.currentWidget.context.rename('renamed.ipynb')")
    lab.command(page, "docmanager:save")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    for number in range(2):
        lab.run_cell(page, number)
    expect(first.locator(".tn-alerts")).to_contain_text(re.compile(r"\d\d:\d\d.*ours.csv \(30"))
    expect(second.locator(".tn-alerts")).to_contain_text("theirs.csv")
    button(first, "Carry on").click()
    button(first, "Method").click()
    expect(first.get_by_label("Replicates")).to_have_value("250")
    expect(first.get_by_label("Kind of bootstrap")).to_have_value("parametric")
    button(first, "Download").click()
    expect(first.get_by_label("Printed width")).to_have_value("85mm")
    expect(first.get_by_role("checkbox", name="Legend")).not_to_be_checked()

    first.get_by_label(TICK).uncheck()
    wait_until(lambda: list((lab.folder / ".ipynb_checkpoints").glob("*.off")))
    lab.run_cell(page, 0)
    first.get_by_label("Open files").set_input_files(tmp_path / "ours.csv")
    button(first, "Download").click()
    expect(first.get_by_label(TICK)).not_to_be_checked()
    page.close()

    app = lab.run("Untitled.ipynb", cells[:1]).locator(".tn-app")
    expect(app.get_by_label("Open files")).to_be_visible()
    expect(app).not_to_contain_text("theirs.csv")
    lab.errors.clear()  # JupyterLab's own, about the requests that the restart cut off


BUSY = """
import pathlib, time
pathlib.Path("busy").touch()
while not pathlib.Path("clicked").exists():
    time.sleep(0.05)
"""


def test_a_cancel_that_comes_late_starts_nothing(lab):
    cells = [
        AWKWARD + "bench = tn.Workbench(cohort, method='capri', replicates=0)\nbench",
        # The bootstrap ends while the kernel is busy, and before the click on Cancel is heard.
        BUSY + "bench._model.work.stop()",
        "print('running:', bench._model.work.bootstrapping)",
    ]
    page = lab.run("late.ipynb", cells, upto=1, height=1400)
    app = page.locator(".tn-app")
    button(app, "Method").click()
    app.get_by_label("Replicates").fill("1000000")
    button(app, "Bootstrap").click()
    expect(app.get_by_label("Bootstrap progress")).to_be_visible()
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 1")
    page.evaluate("void jupyterapp.commands.execute('notebook:run-cell')")
    wait_until((lab.folder / "busy").exists)
    button(app, "Cancel").click()
    (lab.folder / "clicked").touch()
    expect(button(app, "Bootstrap")).to_be_visible()
    expect(app.locator(".tn-waiting")).to_have_count(0)
    expect(lab.run_cell(page, 2)).to_contain_text("running: None")


def test_a_file_of_other_patients_is_told_of_and_undone(lab):
    cell = "import tronco_nb as tn\ntn.Workbench(replicates=0)"
    app = lab.run("other.ipynb", [cell], height=1500).locator(".tn-app")
    app.get_by_label("Open files").set_input_files([real_file(name) for name in FILES[:2]])
    expect(app.locator(".tn-findings")).to_contain_text("BRAF")
    other = real_file("formats/tcga_laml.maf.gz")
    app.get_by_label("Add files").set_input_files(other)
    card = app.get_by_role("group", name=other.name)
    expect(card).to_contain_text("193 samples, none of them in the other files")
    expect(app.get_by_text("separate groups")).to_be_visible()
    button(app, "Undo").click()
    expect(card).to_have_count(0)
    expect(app.locator(".tn-code")).not_to_contain_text(other.name)
