"""Simulated cohorts in which load makes all genes go together, with links planted or not."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import tronco_nb as tn
from tronco_nb._stats.covariates import Covariates
from tronco_nb._stats.links import assess_links


@dataclass(frozen=True)
class LoadDesign:
    samples: int = 500
    background: int = 380
    """The genes outside the model, on which load is counted."""
    mean_load: float = 8
    spread: float = 0.8
    """The standard deviation of the log mutation rate."""
    hypermutated: float = 0
    sensitivity: tuple = (1, 1)
    """The range of the powers of the rate by which the model's genes are hit."""
    panels: bool = False
    """Whether half of the samples are read on a panel with a fifth of the background."""
    subtypes: bool = False
    events: int = 20


DESIGNS = {
    "panel of 380": LoadDesign(),
    "panel of 380, a tenth hypermutated": LoadDesign(spread=0.4, hypermutated=0.1),
    "the same, 60 samples": LoadDesign(60, spread=0.4, hypermutated=0.1),
    "the same, 5,000 samples": LoadDesign(5000, spread=0.4, hypermutated=0.1),
    "unequal sensitivities, 2,000": LoadDesign(2000, sensitivity=(0, 1.6)),
    "panel of 50, 2,000": LoadDesign(2000, 50, 2.5),
    "panel of 50, hypermutated, 5,000": LoadDesign(5000, 50, 2.5, 0.5, 0.1, (0.3, 1.4)),
    "10 other genes": LoadDesign(500, 10, 1),
    "exomes, 200": LoadDesign(200, 18000, 120, 0.6, 0.15, (0, 1.3)),
    "exomes, 5,000": LoadDesign(5000, 18000, 120, 1.1, 0, (0, 1.3)),
    "two panels and subtypes, 2,000": LoadDesign(2000, panels=True, subtypes=True),
    "even load": LoadDesign(spread=0),
}


def confounded_cohort(design, seed, planted=0):
    """Return a matrix and its covariates. Events 2k and 2k + 1 are linked for k below `planted`.

    A link multiplies the second event's rate by 8 with the first, against without.
    """
    rng = np.random.default_rng(seed)
    size = design.samples
    rate = rng.lognormal(0, design.spread, size)
    rate *= np.where(rng.random(size) < design.hypermutated, 12, 1)
    rate /= rate.mean()
    categories, genes = {}, np.full(size, design.background)
    if design.panels:
        categories["panel"] = rng.integers(2, size=size)
        genes = np.where(categories["panel"], genes, genes // 5)
    load = rng.binomial(genes, -np.expm1(-rate * design.mean_load / design.background))
    base = np.exp(rng.uniform(np.log(0.02), np.log(0.5), design.events))
    base[: 2 * planted] = rng.uniform(0.15, 0.35, 2 * planted)
    hazard = base * rate[:, None] ** rng.uniform(*design.sensitivity, design.events)
    if design.subtypes:
        categories["subtype"] = rng.integers(-1, 3, size=size)
        hazard *= rng.lognormal(0, 0.7, (4, design.events))[categories["subtype"]]
    waits = rng.exponential(size=hazard.shape)
    matrix = waits < hazard
    for child in range(1, 2 * planted, 2):
        boost = np.where(matrix[:, child - 1], 3.2, 0.4)
        matrix[:, child] = waits[:, child] < hazard[:, child] * boost
    return matrix, Covariates(loads={"load": load}, categories=categories)


def chain(samples, seed, length=5):
    """Return a cohort in which each event needs the one before it."""
    steps = np.random.default_rng(seed).random((samples, length)) < 0.7
    return np.logical_and.accumulate(steps, axis=1)


def all_links(matrix, covariates=None, **options):
    """Return every pair of columns and the test of each."""
    size = matrix.shape[1]
    a, b = np.triu_indices(size, 1)
    everything = np.ones((size, size), dtype=bool)
    return a, b, assess_links(matrix, everything, a, b, covariates=covariates, **options)


def link_errors(design, runs, planted=4):
    """Return the share of link-free cohorts with a supported link, then the shares of the supported
    links that are false and of the planted links that are found."""
    alarms = false = found = 0
    for seed in range(runs):
        alarms += "supported" in all_links(*confounded_cohort(design, seed))[2].verdicts
        a, b, links = all_links(*confounded_cohort(design, runs + seed, planted))
        supported = np.array(links.verdicts) == "supported"
        true = (a % 2 == 0) & (b == a + 1) & (b < 2 * planted)
        false += (supported & ~true).sum()
        found += (supported & true).sum()
    return alarms / runs, false / max(false + found, 1), found / (planted * runs)


SMALL_PANEL = [f"driver{number}" for number in range(32)]


def panel_frames(seed, samples=1500, planted=0):
    """Return the calls of a half measured on 32 genes, and of a half on those and 180 more.

    Links are planted as in `confounded_cohort`, and otherwise the genes share only the load.
    """
    rng = np.random.default_rng(seed)
    rate = rng.lognormal(0, 0.8, samples)
    base = np.concatenate([rng.uniform(0.05, 0.35, 32), rng.uniform(0.01, 0.15, 180)])
    base[: 2 * planted] = rng.uniform(0.15, 0.35, 2 * planted)
    hazard = base * rate[:, None] / rate.mean()
    waits = rng.exponential(size=hazard.shape)
    matrix = waits < hazard
    for child in range(1, 2 * planted, 2):
        boost = np.where(matrix[:, child - 1], 3.2, 0.4)
        matrix[:, child] = waits[:, child] < hazard[:, child] * boost
    frame = pd.DataFrame(matrix.astype(int)).add_prefix("driver").add_prefix("s", axis=0)
    return frame.iloc[: samples // 2][SMALL_PANEL], frame.iloc[samples // 2 :]


def by_joining(small, large):
    return tn.Cohort.from_frame(small).join_samples(tn.Cohort.from_frame(large), how="unmeasured")


def by_reading_two_files(small, large):
    with TemporaryDirectory() as folder:
        small.to_csv(Path(folder, "a.csv"), index_label="sample")
        large.to_csv(Path(folder, "b.csv"), index_label="sample")
        return tn.read(Path(folder, "a.csv"), Path(folder, "b.csv"))


def by_naming_panels(small, large):
    """Give the small panel's genes under each sample's name, so that no annotation tells it."""
    with TemporaryDirectory() as folder:
        frame = pd.concat([small, large]).fillna(0).astype(int)
        frame.to_csv(Path(folder, "all.csv"), index_label="sample")
        return tn.read(Path(folder, "all.csv"), panels=dict.fromkeys(small.index, SMALL_PANEL))


PANEL_ROUTES = {
    'two panels, joined with `how="unmeasured"`': by_joining,
    "two panels, read from two files": by_reading_two_files,
    "two panels, given as `panels=`": by_naming_panels,
}


def supported_pairs(cohort):
    evidence = tn.capri(cohort, resamples=0).evidence.query("link == 'supported'")
    return set(map(frozenset, zip(evidence["source"], evidence["target"], strict=True)))


def panel_errors(route, runs, planted=4, genes=12):
    """Return the shares of `link_errors`, for CAPRI's edges among genes that both panels have."""
    true = {frozenset(SMALL_PANEL[2 * k : 2 * k + 2]) for k in range(planted)}
    alarms = false = found = 0
    for seed in range(runs):
        link_free, linked = (
            supported_pairs(route(*frames).select(genes=SMALL_PANEL[:genes]))
            for frames in (panel_frames(seed), panel_frames(runs + seed, planted=planted))
        )
        alarms += bool(link_free)
        false, found = false + len(linked - true), found + len(linked & true)
    return alarms / runs, false / max(false + found, 1), found / (planted * runs)
