"""The widgets in a real JupyterLab, by mouse and by keyboard."""

import gzip
import io
import re

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import tronco_nb as tn
from tests.datasets.test_studies import ACML_EDGES, SETBP1_ASXL1
from tests.support.builders import chain
from tests.support.driver import wait_until
from tests.support.study_data import load

GRAPH = "app.querySelector('.custom-widget')?._cyreg?.cy"
ARROWS = f"({GRAPH}?.edges('[label != \"\"]:visible') ?? [])"
ENDS = "[edge.source().data('name'), edge.target().data('name')]"


def wait_for_edges(app, edges):
    wanted = sorted("|".join(edge) for edge in edges)
    test = f"([app, wanted]) => String({ARROWS}.map(edge => {ENDS}.join('|')).sort()) == wanted"
    app.page.wait_for_function(test, arg=[app.element_handle(), ",".join(wanted)])


def point_at(app, element, where):
    """Move the mouse to a point of a cytoscape element."""
    stage = app.locator(".custom-widget")
    stage.scroll_into_view_if_needed()
    point, box = app.evaluate(f"app => {element}.{where}"), stage.bounding_box()
    app.page.mouse.move(box["x"] + point["x"], box["y"] + point["y"], steps=3)
    return box["x"] + point["x"], box["y"] + point["y"]


def button(app, name):
    return app.get_by_role("button", name=name, exact=True)


def test_the_acml_study_by_mouse(lab):
    load("acml")
    cells = [
        "import tronco_nb as tn\npatients = tn.datasets.acml()\nbench = tn.Workbench(patients)\n"
        "bench",
        "exec(bench.code)\nprint('equal:', model == bench.value, len(model.edges))\nmodel",
    ]
    page = lab.run("acml.ipynb", cells, upto=1, height=1300)
    app = page.locator(".tn-app").first
    app.get_by_label("Frequency in percent").fill("5")
    app.get_by_label("Search genes").fill("idh")
    expect(app.locator(".tn-item:visible")).to_have_count(1)
    button(app, "Pin IDH2").click()

    button(app, "Model").click()
    button(app, "Hypotheses").click()
    formula = app.get_by_label("Formula", exact=True)
    formula.click()  # which waits until the tab is on show, as typing does not
    formula.press_sequentially("ASXL1 xor SF3B1", delay=40)
    button(app, "Bring back SF3B1").click()
    formula.press("Enter")
    expect(button(app, "Edit ASXL1 xor SF3B1")).to_be_visible()
    for gene in ("TET2", "IDH2"):
        app.get_by_label("Add an event to the formula").select_option(gene)
        expect(button(app, f"Remove {gene}")).to_be_visible()
    app.get_by_label("Operator of the formula").select_option("xor")
    expect(formula).to_have_value("TET2 xor IDH2")
    button(app, "Add hypothesis").click()
    expect(app.locator(".tn-header")).to_contain_text("16 events · 2 hypotheses · 5 edges")
    # The bootstrap that starts unasked draws the graph again, so point at it only after that.
    expect(app.locator(".tn-code")).to_contain_text("tn.bootstrap(model, 100)")
    is_labelled = f"app => {ARROWS}.some(edge => edge.data('label').includes('%'))"
    page.wait_for_function(is_labelled, arg=app.element_handle())
    wait_for_edges(app, ACML_EDGES)

    edge = f"{ARROWS}.filter(edge => String({ENDS}) == {','.join(SETBP1_ASXL1)!r})"
    page.mouse.click(*point_at(app, edge, "renderedMidpoint()"))
    details = app.get_by_label("Details", exact=True)
    expect(details).to_contain_text("4 (29%)")
    expect(details).to_contain_text("0.0068")

    expect(details).to_contain_text("100 replicates")  # unasked
    button(app, "Method").click()
    app.get_by_label("Replicates").fill("1000000")
    button(app, "Bootstrap").click()
    expect(app.get_by_label("Bootstrap progress")).to_be_visible()
    button(app, "Events").click()
    expect(app.get_by_label("Search genes")).to_have_value("idh")
    expect(app.get_by_label("Search genes")).to_be_visible()
    button(app, "Cancel").click()
    button(app, "Method").click()
    app.get_by_label("Replicates").fill("150")
    button(app, "Bootstrap").click()
    expect(app.locator(".tn-code")).to_contain_text("tn.bootstrap(model, 150)")
    expect(details).to_contain_text("150 replicates")
    expect(app.locator(".tn-code")).to_contain_text("selected = patients.select(")

    expect(lab.run_cell(page, 1)).to_contain_text("equal: True 5")
    wait_for_edges(page.locator(".tn-app").nth(1), ACML_EDGES)
    expect(page.locator("img.tronco-picture:visible")).to_have_count(0)
    lab.command(page, "docmanager:save")
    assert lab.errors == []

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    page.close()
    page = lab.open("acml.ipynb", height=2000)
    pictures = page.locator("img.tronco-picture:visible")
    expect(pictures).to_have_count(2)
    assert "150 bootstrap replicates" in pictures.first.get_attribute("alt")
    expect(page.get_by_text("model not found").first).to_be_attached()
    assert "model not found" not in page.locator(".jp-Notebook").inner_text()
    # JupyterLab's own report that the saved widgets are gone.
    lab.errors[:] = [error for error in lab.errors if "model not found" not in error]


AWKWARD = """
import pandas as pd, tronco_nb as tn
rows = [[1, 1, 1]] * 6 + [[1, 1, 0]] * 6 + [[1, 0, 0]] * 6 + [[0, 0, 0]] * 6
genes = ["<img src=x onerror=alert(1)>", 'a"b\\'é', "$x$ <b>y</b>"]
frame = pd.DataFrame(rows, columns=genes, index=[f"<i>{n:02}" for n in range(24)])
cohort = tn.Cohort.from_frame(frame).annotate(title="<u>T</u>", stages={"<i>23": "<s>I"})
"""


def test_the_oncoprint(lab):
    cells = [AWKWARD + "view = tn.CohortView(cohort)\nview", "print(view.samples, view.events)"]
    page = lab.run("oncoprint.ipynb", cells, upto=1)
    app = page.locator(".tn-app")
    canvas, tip = app.get_by_role("application"), app.locator(".tn-tip")
    expect(canvas).to_have_attribute("data-drawn", "3x24")
    canvas.press("ArrowRight")
    canvas.press("ArrowRight")
    expect(tip).to_contain_text("<i>01<img src=x onerror=alert(1)>: altered")
    canvas.press("Space")
    canvas.press("ArrowDown")
    canvas.press("Enter")
    expect(app).to_contain_text("Selected: 1 sample and 1 event.")
    expect(lab.run_cell(page, 1)).to_contain_text("""('<i>01',) ('a"b\\'é',)""")

    box = canvas.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 70)
    page.mouse.down()
    page.mouse.move(box["x"] + 300 + 3 * 18, box["y"] + 70, steps=4)
    page.mouse.up()
    expect(app).to_contain_text("Selected: 4 samples and 1 event.")
    unsorted = canvas.evaluate("canvas => canvas.toDataURL()")
    app.get_by_label("Sort by").select_option("Annotation: stage")
    expect(app.locator(".tn-code")).to_contain_text('sort_by="stage"')
    wait_until(lambda: canvas.evaluate("canvas => canvas.toDataURL()") != unsorted)
    canvas.press("ArrowRight")
    expect(tip).to_contain_text("<i>23")
    narrow = canvas.screenshot()
    button(app, "Zoom in on the oncoprint").click()
    assert canvas.screenshot() != narrow
    expect(app.locator("img, u, s")).to_have_count(0)


@pytest.mark.parametrize("theme", ["Light", "Dark"])
def test_a_narrow_workbench_by_keyboard(lab, theme):
    page = lab.run(
        f"narrow{theme}.ipynb",
        [AWKWARD + "tn.Workbench(cohort)"],
        theme=theme,
        width=900,
        height=1400,
    )
    app = page.locator(".tn-app")
    names = ["<img src=x onerror=alert(1)>", "a\"b'é", "$x$ <b>y</b>"]
    button(app, "Model").press("Enter")
    wait_for_edges(app, [names[:2], names[1:]])
    button(app, "Events").focus()
    third = app.get_by_role("checkbox", name=names[2])
    for _ in range(15):  # past the tabs, the thresholds and the search
        if not third.evaluate("box => box === document.activeElement"):
            page.keyboard.press("Tab")
    expect(app.get_by_role("checkbox", name=names[2])).to_be_focused()
    for key in ("d", "d", "Space"):  # JupyterLab would delete the cell
        page.keyboard.press(key)
    wait_for_edges(app, [names[:2]])
    expect(app.get_by_role("checkbox", name=names[2])).to_be_focused()
    app.get_by_label("Inspect").press("ArrowDown")
    expect(app.get_by_label("Details", exact=True)).to_contain_text(" → ".join(names[:2]))

    for tab in ("Data", "Events", "Hypotheses", "Method", "Download", "Overview"):
        button(app, tab).press("Enter")
        expect(button(app, tab)).to_have_attribute("aria-pressed", "true")
        outside = """app => [...app.querySelectorAll('button, input, select, canvas, table')]
            .filter(e => e.getBoundingClientRect().right
                > (e.closest('.tn-side') ?? app).getBoundingClientRect().right + 1)
            .map(e => e.outerHTML)"""
        assert app.evaluate(outside) == []
    expect(app.locator("img:not([src^='data:']), u, s, mjx-container")).to_have_count(0)
    assert (imread(io.BytesIO(app.screenshot()))[..., :3].mean() > 0.5) == (theme == "Light")


def test_the_graph_pans_zooms_and_drags(lab):
    page = lab.run("graph.ipynb", [AWKWARD + "tn.caprese(cohort)"])
    app, node = page.locator(".tn-app"), f"{GRAPH}.nodes()[0]"
    page.wait_for_function(f"app => {ARROWS}.length == 2", arg=app.element_handle())

    def drag(x, y):
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 10, y + 30, steps=5)
        page.mouse.up()

    def state():
        return app.evaluate(f"app => [{node}.position('y'), {GRAPH}.pan('y'), {GRAPH}.zoom()]")

    start = state()
    x, y = point_at(app, node, "renderedPosition()")
    page.mouse.click(x, y)
    expect(app.get_by_label("Details", exact=True)).to_contain_text(
        "In 18 of 24 samples (75%):<i>00, <i>01"
    )
    button(app, "Close the details").click()
    expect(app.get_by_label("Details", exact=True)).to_have_count(0)
    drag(*point_at(app, node, "renderedPosition()"))
    assert state()[0] > start[0] + 10
    corner = app.locator(".tn-stage").bounding_box()
    drag(corner["x"] + 5, corner["y"] + 5)
    assert state()[1] > start[1] + 10
    button(app, "Zoom in on the graph").click()
    assert state()[2] > start[2]


def test_a_workbench_through_the_life_of_its_notebook(lab):
    cells = [
        AWKWARD + "benches = []",
        "benches.append(tn.Workbench(cohort, method='capri'))\nbenches[-1]",
        "print(len(benches), [bench._model.work.bootstrapping for bench in benches])",
    ]
    page = lab.run("life.ipynb", cells, upto=2)
    app = page.locator(".tn-app")
    button(app, "Method").click()
    app.get_by_label("Replicates").fill("1000000")
    app.get_by_label("Replicates").press("Shift+Enter")
    button(app, "Bootstrap").dblclick()
    expect(app.get_by_label("Bootstrap progress")).to_be_visible()
    lab.run_cell(page, 1)
    expect(button(app, "Bootstrap")).to_be_visible()
    expect(lab.run_cell(page, 2)).to_contain_text("2 [None, None]")

    slider = app.get_by_label("Frequency threshold")
    for _ in range(30):
        slider.press("ArrowRight")
    expect(app.locator(".tn-code")).to_contain_text("min_frequency=0.3)")

    lab.command(page, "docmanager:save")
    page.reload()
    expect(app.locator(".tn-alerts")).to_contain_text("This page was reloaded")
    expect(slider).to_be_visible()
    slider.press("ArrowRight")
    expect(app.locator(".tn-code")).to_contain_text("min_frequency=0.31)")
    copies = lab.folder / ".ipynb_checkpoints"

    def is_kept():
        contents = (gzip.decompress(path.read_bytes()) for path in copies.glob("life*.tronco"))
        return any(b'"min_frequency":0.31' in content for content in contents)

    wait_until(is_kept)
    assert lab.errors == []
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(page.locator("img.tronco-picture")).to_be_visible()
    expect(app).to_be_hidden()
    lab.run_cell(page, 0)
    lab.run_cell(page, 1)
    button(app, "Carry on").click()
    expect(app.locator(".tn-code")).to_contain_text("cohort.select(min_frequency=0.31)")
    lab.errors.clear()  # JupyterLab's own, about the requests that the restart cut off


def test_a_file_goes_in_and_results_come_out(lab, tmp_path):
    frame = chain().to_frame()
    # Padded to several of the pieces in which a file travels.
    (tmp_path / "mine.csv").write_text(f"# {'padding ' * 100}\n" * 6000 + frame.to_csv())
    page = lab.run("upload.ipynb", ["import tronco_nb as tn\ntn.Workbench()"])
    app = page.locator(".tn-app")
    app.get_by_label("Open files").set_input_files(tmp_path / "mine.csv")
    button(app, "Model").click()
    wait_for_edges(app, [("A", "B"), ("B", "C")])
    expect(app.locator(".tn-code")).to_contain_text('cohort = tn.read("mine.csv")')
    expect(app.locator(".tn-code")).to_contain_text("tn.bootstrap(model, 100)")
    button(app, "Download").click()
    for what in ("Analysis, to open again", "Report (HTML)"):
        with page.expect_download() as started:
            button(app, f"Download: {what}").click()
        started.value.save_as(tmp_path / started.value.suggested_filename)
    bench = tn.load(tmp_path / "mine_capri_analysis.tronco")
    assert bench.value == tn.bootstrap(tn.capri(chain()), 100)
    bench.close()
    page.set_content((tmp_path / "mine_capri_report.html").read_text(encoding="utf-8"))
    assert [image.evaluate("e => e.naturalWidth") > 400 for image in page.locator("img").all()] == [
        True
    ] * 2


def test_a_causal_network_by_mouse(lab):
    cell = (
        "import tronco_nb as tn\nnetwork = tn.discrimination.learn(tn.datasets.berkeley())\nnetwork"
    )
    page = lab.run("network.ipynb", [cell], height=1300)
    app = page.locator(".tn-app")
    app.get_by_label("Add a group…").select_option("sex:female")
    expect(app.locator(".tn-scores")).to_contain_text("Discrimination score1.00")
    app.get_by_label("Add a mediator…").select_option("department")
    expect(app.locator(".tn-scores")).to_contain_text("Negative explained100%")
    expect(app.locator(".tn-code")).to_contain_text('network.subgroup(["sex:female"], mediators=')


def test_the_sandbox_by_keyboard(lab):
    page = lab.run("sandbox.ipynb", ["import tronco_nb as tn\ntn.simulate.Sandbox(samples=2000)"])
    app = page.locator(".tn-app")
    expect(app.get_by_label("Prune by BIC")).to_be_visible()  # a key press does not wait for that
    app.get_by_label("Prune by BIC").press("Space")
    expect(app.locator(".tn-result img")).to_have_attribute("alt", re.compile("3 true, 0 spurious"))
    app.get_by_label("Noise").press("ArrowRight")
    expect(app.locator(".tn-code")).to_contain_text("noise=0.05")


def test_a_slow_inference_is_cancelled(lab):
    cell = """
import numpy as np, pandas as pd, tronco_nb as tn
rng = np.random.default_rng(0)
altered = rng.random((5000, 40)) < 0.2 * rng.lognormal(size=(5000, 1))
cohort = tn.Cohort.from_frame(pd.DataFrame(altered).add_prefix("G"))
tn.Workbench(cohort, method="caprese")
"""
    app = lab.run("cancel.ipynb", [cell], height=1300).locator(".tn-app")
    button(app, "Method").click()
    method = app.get_by_role("combobox", name="Method")
    method.select_option("pc")
    expect(app.get_by_label("Inference progress")).to_have_attribute("value", re.compile("[1-9]"))
    button(app, "Cancel").click()
    expect(button(app, "Infer again")).to_be_visible()
    method.select_option("edmonds")
    expect(app.locator(".tn-code")).to_contain_text("tn.edmonds(")
