from playwright.sync_api import expect

CELL = """import pandas as pd
import tronco_nb as tn

frame = pd.DataFrame({"KRAS": [1, 1, 1, 0, 1, 0, 0, 0, 0], "APC": [0, 1, 0, 0, 1, 1, 0, 0, 0]})
cohort = tn.Cohort.from_frame(frame)
cohort.annotate(samples=pd.Series([*"LLLLRRRRR"], cohort.samples.index, name="side"))
"""
RECORD_TEXT = """() => {
  const own = CanvasRenderingContext2D.prototype.fillText;
  window.painted = [];
  CanvasRenderingContext2D.prototype.fillText = function (...given) {
    window.painted.push(given[0]);
    own.apply(this, given);
  };
}"""


def test_a_live_oncoprint_gives_each_groups_percentages(lab):
    page = lab.run("grouped.ipynb", [CELL])
    app = page.locator(".tn-app")
    canvas = app.get_by_role("application")
    expect(canvas).to_have_attribute("data-drawn", "2x9")
    page.evaluate(RECORD_TEXT)
    app.get_by_label("Group by").select_option("side")
    page.wait_for_function("painted.join().includes('KRAS,44%,75%,20%,APC,33%,25%,40%')")
    canvas.press("ArrowRight")
    expect(app.locator(".tn-tip")).to_contain_text("75% of L, 20% of R")
