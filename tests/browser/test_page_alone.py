"""What the page does without the kernel: during a drag, and after a shutdown."""

from playwright.sync_api import expect

CELL = """import tronco_nb as tn
truth = tn.simulate.Network({"B": "A"}, probabilities=0.7)
tn.bootstrap(tn.capri(tn.simulate.sample(truth, 100)), 5, progress=False)"""


def test_a_label_follows_a_drag_and_a_shutdown_leaves_the_picture(lab):
    page = lab.run("alone.ipynb", [CELL])
    slider = page.get_by_label("Hide edges below")
    slider.hover()
    page.mouse.down()
    expect(slider.locator("..")).to_contain_text("50%")
    page.mouse.up()

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    expect(page.locator("img.tronco-picture:visible")).to_have_count(1)
    expect(page.locator(".tn-app:visible")).to_have_count(0)
    page.close()
