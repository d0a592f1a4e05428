"""Opening files in the Workbench, and visiting every tab."""

from playwright.sync_api import expect

from tests.browser.test_widgets_in_jupyterlab import button
from tests.support.study_data import real_file

FILES = ["formats/tcga_laml.maf.gz", "formats/tcga_laml_annot.tsv"]
REGIONS = b"region,VHL,PBRM1,PTEN,ATM\nR1,1,1,1,1\nR2,1,1,1,0\nR3,1,1,0,0\n"


def test_every_tab_answers(lab):
    paths = [real_file(name) for name in FILES]
    page = lab.run("tabs.ipynb", ["import tronco_nb as tn\ntn.Workbench(replicates=0)"])
    app = page.locator(".tn-app")
    code, figure = app.locator(".tn-code pre"), app.locator(".tn-plate img:visible")

    regions = {"name": "regions.csv", "mimeType": "text/csv", "buffer": REGIONS}
    app.get_by_label("Open files").set_input_files(regions)
    expect(app.locator(".tn-verdict:visible")).to_contain_text("PBRM1 and VHL")
    button(app, "Undo").click()
    expect(app).to_contain_text("Open your own data")  # Undo replaces the control for files

    app.get_by_label("Open files").set_input_files(paths)
    expect(app.locator(".tn-map img")).to_be_visible()
    button(app, "Model").click()
    expect(code).to_contain_text("model = tn.capri")
    asked = {
        "Order": ("tn.timing", "Order within tumours"),
        "Pairs": ("tn.interactions", "FLT3 and NPM1"),
        "Groups": ("tn.differences", "FAB_classification"),
        "Survival": ("tn.survival", "TP53"),
    }
    for tab, (function, named) in asked.items():
        button(app, tab).click()
        if tab == "Groups":
            app.get_by_label("Groups of").select_option(named)
        expect(code).to_contain_text(function)
        expect(figure).to_have_count(1)
        expect(figure).to_have_js_property("complete", True)
        assert figure.evaluate("image => image.naturalWidth") > 300
        assert named in figure.get_attribute("alt")

    button(app, "Download").click()
    with page.expect_download() as started:
        button(app, "Download: Curves (CSV)").click()
    assert started.value.suggested_filename == "tcga_laml_survival_curves.csv"
    assert lab.errors == []
