"""Simulated cohorts with survival times, which depend on nothing, on load, or on planted genes."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

import tronco_nb as tn

GENES = [f"G{number:02}" for number in range(25)]


@dataclass(frozen=True)
class FollowUp:
    patients: int = 500
    spread: float = 0.8
    """The standard deviation of the log mutation rate."""
    hypermutated: float = 0
    panels: bool = False
    """Whether half of the patients lack five tested genes and most of the others."""
    load_effect: float = 0
    """The power of the mutation rate by which the hazard is multiplied."""


def followed_cohort(design, seed, ratios=(), late_ratios=None):
    """Return 25 genes of a panel of 225. The first are in 20 to 30% of the patients, and multiply
    their hazard by `ratios`; after 15 months, by `late_ratios`. About 60% of the patients die."""
    rng, size, planted = np.random.default_rng(seed), design.patients, len(ratios)
    rate = rng.lognormal(0, design.spread, size)
    rate *= np.where(rng.random(size) < design.hypermutated, 12, 1)
    rate /= rate.mean()
    base = np.append(np.exp(rng.uniform(np.log(0.02), np.log(0.5), 25)), np.full(200, 0.04))
    base[:planted] = 0.35
    matrix = rng.exponential(size=(size, len(base))) < base * rate[:, None]

    def hazard(effects):
        logs = matrix[:, :planted] @ np.log(effects) + design.load_effect * np.log(rate)
        return np.exp(logs - logs.mean()) / 30

    early, late = hazard(ratios), hazard(ratios if late_ratios is None else late_ratios)
    wait, seen = rng.exponential(size=size), rng.uniform(0, 70, size)
    death = np.where(wait < 15 * early, wait / early, 15 + (wait - 15 * early) / late)
    names = [f"P{number}" for number in range(size)]
    frame = pd.DataFrame(matrix, names, [*GENES, *(f"B{number}" for number in range(200))])
    cohort = tn.Cohort.from_frame(frame[: size // 2] if design.panels else frame)
    if design.panels:
        small = frame[size // 2 :].drop(columns=frame.columns[20:185])
        cohort = cohort.join_samples(tn.Cohort.from_frame(small), how="unmeasured")
    clinical = {"OS_MONTHS": np.minimum(death, seen).round(1), "OS_STATUS": 1 * (death <= seen)}
    return cohort.annotate(samples=pd.DataFrame(clinical, names)).select(genes=GENES)


def tables(design, runs, *effects):
    """Return the survival table of each of so many cohorts, by gene."""
    with warnings.catch_warnings(action="ignore", category=tn.TroncoWarning):
        cohorts = (followed_cohort(design, seed, *effects) for seed in range(runs))
        return [tn.survival(cohort).table.set_index("group") for cohort in cohorts]


def share_with(verdicts, found):
    """Return the share of these tables in which some gene has one of the verdicts."""
    return np.mean([table["verdict"].isin(verdicts).any() for table in found])


def share_found(design, runs, ratios):
    """Return the share of genes with these hazard ratios that get the right verdict."""
    right = ["shorter" if ratio > 1 else "longer" for ratio in ratios]
    found = tables(design, runs, ratios)
    return np.mean([table["verdict"][GENES[: len(ratios)]] == right for table in found])
