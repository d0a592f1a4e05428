"""How long the live views take to appear in JupyterLab, by the browser's clock."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tests.support.lab import Lab, running_lab
from tests.support.study_data import real_file

SET_UP = """
import numpy as np, pandas as pd, tronco_nb as tn
rng = np.random.default_rng(0)
def random_cohort(samples, events, shares):
    matrix = rng.random((samples, events)) < shares
    return tn.Cohort.from_frame(pd.DataFrame(matrix).add_prefix("G"), kind="Mutation")
long = random_cohort(10_000, 50, rng.uniform(0.02, 0.4, 50))
wide = random_cohort(600, 20_000, rng.beta(0.5, 30, 20_000))
hypotheses = ["ASXL1 xor SF3B1", "TET2 xor IDH2"]
tn.Workbench(tn.datasets.acml(), hypotheses, min_frequency=0.05, keep=["IDH2", "SF3B1"])
"""

# Does something, and counts the seconds until the first frame after `done` holds.
TIMER = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    const start = performance.now();
    %s;
    while (!(%s)) {
        if (performance.now() - start > 60000) throw new Error("It never appeared.");
        await frame();
    }
    await frame();
    return (performance.now() - start) / 1000;
}"""
CHOOSE = """const list = document.querySelector('[aria-label=Score]');
    list.value = '%s';
    list.dispatchEvent(new Event('change'))"""
ARROWS = """document.querySelector('.custom-widget')?._cyreg?.cy
    ?.edges('[label != ""]').length == %d"""
RUN = """const notebook = jupyterapp.shell.currentWidget.content;
    notebook.activeCellIndex = %d;
    jupyterapp.commands.execute('notebook:run-cell')"""
DRAWN = """notebook.activeCell.node.querySelector('canvas[data-drawn="%s"]')?.offsetWidth"""
TURN = """[...document.querySelectorAll('.tn-tab-row button')]
    .find(button => button.textContent == '%s').click()"""
SHOWN = {
    "Overview": "document.querySelector('.tn-map img')?.offsetWidth",
    "Pairs": "[...document.querySelectorAll('.tn-plate img')].some(image => image.offsetWidth)",
    "Model": """document.querySelector('.custom-widget')?.offsetWidth
        && document.querySelector('.custom-widget')._cyreg?.cy?.edges().length""",
}
THRESHOLD = """const field = document.querySelector('[aria-label="Frequency in percent"]');
    field.value = %d;
    field.dispatchEvent(new Event('change'))"""
CHANGED = """/min_frequency=%s\\b[^]*tn.capri/
    .test(document.querySelector('.tn-code pre').textContent)
    && """ + SHOWN["Model"]
COLORECTAL = ["crc_firehose_33genes.maf", "crc_gistic_33genes.txt"]


def browser_times() -> Iterator[tuple[str, float, float]]:
    """Each job's name, its median seconds after a first run, and its target."""
    views = {
        "Live oncoprint of 50 events by 10,000 samples": (
            "tn.CohortView(long, max_rows=50)", "50x10000", 1.0,
        ),
        "Open the selector on 20,000 events by 600 samples": (
            "tn.EventSelector(wide)", "20x600", 2.0,
        ),
    }  # fmt: skip
    cells = [SET_UP, *(cell for cell, _, _ in views.values())]
    with tempfile.TemporaryDirectory() as folder, running_lab(Path(folder)) as lab:
        page: Any = lab.run("timing.ipynb", cells, upto=1)
        page.get_by_role("button", name="Method", exact=True).click()
        page.get_by_label("Score").wait_for()
        changes = [("aic", 8), ("bic", 5)] * 4
        times = [page.evaluate(TIMER % (CHOOSE % s, ARROWS % n)) for s, n in changes]
        yield (
            "Workbench on aCML: from a change to the redrawn model",
            statistics.median(times[2:]),
            1.0,
        )
        for number, (name, (_, size, target)) in enumerate(views.items(), start=1):
            times = []
            for _ in range(4):
                times.append(page.evaluate(TIMER % (RUN % number, DRAWN % size)))
                lab.command(page, "notebook:clear-cell-output")
            yield name, statistics.median(times[1:]), target
        page.close()
        yield from tab_times(lab)


def tab_times(lab: Lab) -> Iterator[tuple[str, float, float]]:
    files = [str(real_file(f"formats/{name}")) for name in COLORECTAL]
    cells = [
        f"import tronco_nb as tn\naml, crc = tn.datasets.aml(), tn.read(*{files!r})",
        "tn.Workbench(aml)",
        "tn.Workbench(crc, min_frequency=0.05, sequenced_only=True, replicates=0)",
    ]
    page: Any = lab.run("tabs.ipynb", cells, upto=1, height=1400)
    times = []
    for _ in range(4):
        times.append(page.evaluate(TIMER % (RUN % 1, SHOWN["Overview"])))
        lab.command(page, "notebook:clear-cell-output")
    yield "Workbench on AML: from running the cell to the Overview", statistics.median(times[1:]), 3

    page.evaluate(TIMER % (RUN % 2, SHOWN["Overview"]))
    first = page.evaluate(TIMER % (TURN % "Model", SHOWN["Model"]))
    yield "Workbench on the colorectal files: to the Model tab, the first time", first, 1.0
    first = page.evaluate(TIMER % (TURN % "Pairs", SHOWN["Pairs"]))
    yield "Workbench on the colorectal files: to the Pairs tab, the first time", first, 1.0
    turns = ["Overview", "Model"] * 3
    times = [page.evaluate(TIMER % (TURN % name, SHOWN[name])) for name in turns]
    yield "Workbench on the colorectal files: back to a tab", statistics.median(times), 1.0
    times = [page.evaluate(TIMER % (THRESHOLD % n, CHANGED % (n / 100))) for n in range(6, 11)]
    yield "Workbench on the colorectal files: a new threshold", statistics.median(times), 1.0
