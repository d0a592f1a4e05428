"""From one's own files to a figure for a paper, by mouse alone, across a restart."""

import re
from collections import Counter

import pytest
from playwright.sync_api import expect

import tronco_nb as tn
from tests.browser.test_widgets_in_jupyterlab import GRAPH, button
from tests.support.driver import variables_of
from tests.support.study_data import real_file
from tests.widgets.test_keeping import texts
from tronco_nb._utils.notes import collecting_warnings

FILES = [
    "formats/crc_firehose_33genes.maf",
    "formats/crc_gistic_33genes.txt",
    "mirror/TCGA-clusters.csv",
]


def on_screen(app):
    """The labels of the edges that are drawn, and the events at their ends."""
    edges = f"{GRAPH}.edges(':visible')"
    labels = app.evaluate(f"app => {edges}.map(edge => edge.data('label'))")
    names = app.evaluate(f"app => {edges}.connectedNodes().map(node => node.data('name'))")
    return sorted(labels), sorted(names)


def fetch(app, what, folder):
    button(app, "Download").click()
    with app.page.expect_download() as started:
        button(app, f"Download: {what}").click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_mss_against_msi_high(lab, tmp_path):
    paths = [real_file(name) for name in FILES]
    cell = "import tronco_nb as tn\ntn.Workbench(replicates=0)"
    page = lab.run("study.ipynb", [cell], height=1500)
    app = page.locator(".tn-app")
    code = app.locator(".tn-code pre")
    app.get_by_label("Open files").set_input_files(paths)
    expect(app.get_by_role("group", name=paths[0].name)).to_contain_text("222 samples")
    expect(app.get_by_role("group", name=paths[1].name)).to_contain_text("210 of its samples")
    expect(app.get_by_role("group", name=paths[2].name)).to_contain_text("match 269 of the 576")

    button(app, "Model").click()
    button(app, "Method").click()
    app.get_by_label("Compare by").select_option("MSI_status")
    app.get_by_role("group", name="Groups").get_by_label("MSI-L").uncheck()
    expect(code).to_contain_text('for level in ["MSS", "MSI-H"]')
    app.get_by_label("Replicates").fill("20")
    button(app, "Bootstrap").click()
    expect(code).to_contain_text("tn.bootstrap(model, 20)")
    expect(app.locator(".tn-headline")).to_contain_text("too little data")
    every, _ = on_screen(app)
    app.get_by_label("Hide edges below").fill("30")
    app.get_by_label("Edge label").select_option("confidence")
    expect(code).to_contain_text(re.compile(r'labels=\["confidence"\].*min_confidence=0.3', re.S))
    labels, names = on_screen(app)
    assert 0 < len(labels) < len(every)

    figure = fetch(app, "Picture (SVG)", tmp_path)
    assert figure.name == "crc_firehose_33genes_MSS-vs-MSI-H_capri_graph.svg"
    drawn = texts(figure.read_bytes())
    shares = Counter(re.findall(r"\d+%", " ".join(labels)))
    assert not shares - Counter(re.findall(r"\d+%", " ".join(drawn)))
    assert not [text for text in drawn if text.startswith("n = ")]
    assert {name.partition(":")[0] for name in names} <= set(drawn)
    assert "samples: MSI_status MSS or MSI-H" in figure.read_text(encoding="utf-8")  # its caption
    report = fetch(app, "Report (HTML)", tmp_path).read_text(encoding="utf-8")
    assert all(path.name in report for path in paths)
    saved = fetch(app, "Analysis, to open again", tmp_path)

    # The code on screen, run beside the files, draws the very figure that was downloaded.
    program, bench = code.text_content(), tn.load(saved)
    for path in paths:
        (tmp_path / path.name).symlink_to(path)
    with collecting_warnings(), pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        made = variables_of(program)
        again = made["figure"]._with_source(bench._model.source_line())._drawn("svg", width="180mm")
    assert (made["comparison"], again) == (bench.value, figure.read_bytes())
    bench.close()

    lab.command(page, "docmanager:save")
    assert lab.errors == []
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(page.locator("img.tronco-picture")).to_be_visible()
    lab.run_cell(page, 0)
    expect(button(app, "Carry on")).to_be_visible()
    button(app, "Not now").click()
    app.get_by_label("Open files").set_input_files(saved)
    expect(code).to_contain_text("min_confidence=0.3")
    page.wait_for_function(f"app => {GRAPH}?.edges().length", arg=app.element_handle())
    assert on_screen(app) == (labels, names)

    app.get_by_role("group", name="Groups").get_by_label("MSI-L").check()
    expect(app.locator(".tn-header")).to_contain_text("MSI-L: ")
    lab.errors.clear()  # JupyterLab's own, about the requests that the restart cut off
