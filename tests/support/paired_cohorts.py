"""Whole simulated files, for tests of pairs: drivers among other genes that share only load."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import tronco_nb as tn


class PairDesign(NamedTuple):
    samples: int = 500
    drivers: int = 20
    others: int = 200
    spread: float = 0.8
    hypermutated: float = 0
    panels: bool = False
    """Whether half of the samples lack a quarter of the drivers and most other genes."""
    select: bool = True
    """Whether the drivers are selected, or the whole file is tested."""


DESIGNS = {
    "varied load": PairDesign(),
    "a tenth hypermutated": PairDesign(spread=0.4, hypermutated=0.1),
    "the same, on two panels": PairDesign(spread=0.4, hypermutated=0.1, panels=True),
    "the same, 100 samples": PairDesign(100, spread=0.4, hypermutated=0.1, panels=True),
    "the same, 3,000 samples": PairDesign(3000, spread=0.4, hypermutated=0.1, panels=True),
    "hypermutated, 20 other genes": PairDesign(others=20, spread=0.4, hypermutated=0.1),
    "the same, with no selection": PairDesign(500, 20, 20, 0.4, 0.1, select=False),
}
PLANTED = {
    frozenset({"driver0", "driver1"}): "together",
    frozenset({"driver2", "driver3"}): "exclusive",
}


def paired_frame(design, seed, planted=False):
    """Return the calls. In a planted pair, one event changes the other's rate eightfold."""
    rng = np.random.default_rng(seed)
    rate = rng.lognormal(0, design.spread, design.samples)
    rate *= np.where(rng.random(design.samples) < design.hypermutated, 12, 1)
    base = np.exp(rng.uniform(np.log(0.03), np.log(0.5), design.drivers))
    base[:4] = rng.uniform(0.2, 0.4, 4)
    hazard = base * (rate[:, None] / np.median(rate)) ** rng.uniform(0.3, 1, design.drivers)
    others = np.outer(rate / rate.mean(), rng.uniform(0.01, 0.07, design.others))
    hazard = np.hstack([hazard, others])
    waits = rng.exponential(size=hazard.shape)
    if planted:
        hazard[:, 1] *= np.where(waits[:, 0] < hazard[:, 0], 3.2, 0.4)
        hazard[:, 3] *= np.where(waits[:, 2] < hazard[:, 2], 0.15, 1.2)
    names = [f"driver{n}" for n in range(design.drivers)]
    names += [f"other{n}" for n in range(design.others)]
    frame = pd.DataFrame(waits < hazard, columns=names).astype(float).add_prefix("s", axis=0)
    if design.panels:
        frame.iloc[::2, design.drivers * 3 // 4 : design.drivers + design.others * 3 // 4] = np.nan
    return frame


def paired_cohort(design, seed, planted=False):
    frame = paired_frame(design, seed, planted)
    cohort = tn.Cohort.from_frame(frame, missing="keep")
    return cohort.select(genes=frame.columns[: design.drivers]) if design.select else cohort


def claims(cohort):
    """Return the verdict of each pair that holds."""
    table = tn.interactions(cohort).table.query("verdict in ['together', 'exclusive']")
    return {frozenset({row.source, row.target}): row.verdict for row in table.itertuples()}


def pair_errors(design, runs):
    """Return the share of link-free cohorts with a claim, and that of planted pairs found."""
    alarms = found = 0
    for seed in range(runs):
        alarms += bool(claims(paired_cohort(design, seed)))
        found += len(claims(paired_cohort(design, runs + seed, True)).items() & PLANTED.items())
    return alarms / runs, found / (runs * len(PLANTED))
