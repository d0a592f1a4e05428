"""The live map of findings, by mouse and by keyboard."""

import re

from playwright.sync_api import expect

CELL = """
import tronco_nb as tn, numpy as np, pandas as pd
n = np.arange(300)
genes = {"KRAS": n < 130, "<b>EGFR": n > 200, "STK11": n < 60, "TP53": n % 3 == 0}
genes |= {f"LONGNAME{k}": np.random.default_rng(k).random(300) < 0.15 for k in range(4)}
tn.findings(tn.Cohort.from_frame(pd.DataFrame(genes).rename(index=str), kind="Mutation"))
"""
MIDDLE = """line => {
  const middle = line.getPointAtLength(line.getTotalLength() / 2);
  const point = middle.matrixTransform(line.getScreenCTM());
  return [point.x, point.y];
}"""


def test_a_click_explains_a_gene_or_a_line(lab):
    page = lab.run("map.ipynb", [CELL], theme="Dark", height=1300)
    live = page.locator(".tn-map")
    words, image = live.get_by_role("status"), live.locator("img")
    expect(page.locator(".tn-findings li").first).to_contain_text("KRAS")
    expect(page.locator(".tronco-still")).to_be_hidden()
    expect(words).to_contain_text("Click a gene")

    live.get_by_role("button", name="KRAS", exact=True).click()
    expect(words).to_contain_text("130 of 300 patients")
    line = live.get_by_role("button", name="KRAS avoids <b>EGFR")
    page.mouse.click(*line.evaluate(MIDDLE))
    expect(words).to_contain_text("<b>EGFR is rarely found together with KRAS")
    expect(line).to_have_attribute("aria-pressed", "true")
    live.get_by_role("button", name="STK11", exact=True).press("Enter")
    expect(words).to_contain_text("60 of 300 patients")

    dark = image.get_attribute("src")
    page.evaluate(
        "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Light'})"
    )
    expect(image).not_to_have_attribute("src", dark)

    # On a narrow page the row of genes becomes a column, and the choice stays.
    assert image.bounding_box()["width"] > 2 * image.bounding_box()["height"]
    page.set_viewport_size({"width": 560, "height": 1300})
    expect(live.locator("svg")).to_have_attribute("viewBox", re.compile(r"-1 -1 [1-4]\d\d\b"))
    first, second = (live.locator("rect").nth(n).bounding_box() for n in range(2))
    assert first["x"] == second["x"]
    expect(words).to_contain_text("60 of 300 patients")
    assert not lab.errors
