"""Simulated files with all that findings ask about: load, panels, fractions, groups, survival."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import tronco_nb as tn

GENES = [f"gene{number}" for number in range(200)]
PLANTED = {
    "together": ("pairs", {"gene0", "gene1"}),
    "exclusive": ("pairs", {"gene2", "gene3"}),
    "groups": ("groups", {"gene4"}),
    "survival": ("survival", {"gene5"}),
    "order": ("order", {"gene6"}),
}
"""Each effect's question, and the genes that a sentence on it must name."""


@dataclass(frozen=True)
class FileDesign:
    samples: int = 500
    spread: float = 0.7
    """The standard deviation of the log mutation rate."""
    hypermutated: float = 0.08
    panels: bool = True
    """Whether a third of the samples are read on the first 80 genes only."""
    group_load: float = 1
    """How many times higher the load is in group B."""


DESIGNS = {
    "500 patients": FileDesign(),
    "150 patients": FileDesign(150),
    "1,500 patients": FileDesign(1500),
    "500, one panel, twice the load in one group": FileDesign(panels=False, group_load=2),
}


def whole_cohort(design, seed, *, planted=False):
    """Return a cohort whose genes share only the load. Two often lose their other allele.

    Every gene is subclonal equally often, unless the effects of `PLANTED` are put in.
    """
    rng = np.random.default_rng(seed)
    size, genes = design.samples, len(GENES)
    in_b, small_panel = rng.random(size) < 0.4, (rng.random(size) < 1 / 3) & design.panels
    rate = rng.lognormal(0, design.spread, size) * np.where(in_b, design.group_load, 1)
    rate *= np.where(rng.random(size) < design.hypermutated, 12, 1) / np.median(rate)
    base = np.concatenate([rng.uniform(0.2, 0.4, 8), rng.uniform(0.04, 0.2, 12)])
    hazard = np.append(base, np.full(genes - 20, 0.02)) * rate[:, None]
    waits = rng.exponential(size=hazard.shape)
    subclonal = np.full(genes, 0.2)
    if planted:
        hazard[:, 1] *= np.where(waits[:, 0] < hazard[:, 0], 3.2, 0.4)
        hazard[:, 3] *= np.where(waits[:, 2] < hazard[:, 2], 0.1, 1.5)
        hazard[:, 4] *= np.where(in_b, 2.4, 0.6)
        subclonal[6] = 0.8
    matrix = waits < hazard
    matrix[small_panel, 80:] = False

    purity = rng.uniform(0.25, 0.9, (size, 1))
    cells = np.where(rng.random(matrix.shape) < subclonal, rng.uniform(0.1, 0.6, matrix.shape), 1)
    copies = np.ones(matrix.shape)
    copies[:, [0, 7]] += rng.random((size, 2)) < 0.5
    fractions = np.maximum(rng.binomial(300, purity * copies * cells / 2), 1) / 300

    death = rng.exponential(30 / np.where(matrix[:, 5] & planted, 2.5, 1))
    last_seen = rng.uniform(0, 80, size)
    names = pd.Index([f"patient{number}" for number in range(size)])
    frame = pd.DataFrame(matrix.astype(float), names, GENES)
    frame.iloc[small_panel, 80:] = np.nan
    rows, columns = np.nonzero(matrix)
    calls = {"sample": names[rows], "event": frame.columns[columns]}
    annotations = {
        "group": np.where(in_b, "B", "A"),
        "OS_MONTHS": np.minimum(death, last_seen),
        "OS_STATUS": (death < last_seen).astype(int),
    }
    return tn.Cohort.from_frame(frame, missing="keep").annotate(
        fractions=pd.DataFrame(calls).assign(vaf=fractions[rows, columns], depth=300),
        samples=pd.DataFrame(annotations, names),
    )


def effects_named(found):
    """Return the planted effects that a page has a sentence on."""
    rows = found.table
    return {
        effect
        for effect, (question, genes) in PLANTED.items()
        if any(genes <= set(events) for events in rows["events"][rows["question"] == question])
    }
