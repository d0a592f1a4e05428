"""Pairs of events: how often a claim is false, how often a true one is found, and how fast."""

from functools import partial

import numpy as np
import pandas as pd

import tronco_nb as tn
from benchmarks.report import JOB, measure, require, row, table, timed
from tests.support.paired_cohorts import DESIGNS, PairDesign, pair_errors, paired_cohort

RUNS = 100


def interaction_errors() -> None:
    table("Pairs", "cohort", "link-free cohorts with a claim", "planted pairs found")
    for name, design in DESIGNS.items():
        alarms, found = pair_errors(design, RUNS)
        row(name, f"{alarms:.0%}", f"{found:.0%}")
        require(f"pairs, {name}", alarms <= 0.15 and (found >= 0.85 or design.samples < 500))


def interaction_times() -> None:
    table("Pairs", *JOB)
    cohort = paired_cohort(PairDesign(10_000, 100, hypermutated=0.1, panels=True), 0)
    ages = np.random.default_rng(0).normal(60, 10, len(cohort))
    aged = cohort.annotate(samples=pd.DataFrame({"age": ages}, cohort.samples.index))
    whole = paired_cohort(PairDesign(10_000, 100, 0, hypermutated=0.1, select=False), 0)
    jobs = {
        "100 events by 10,000 samples, on two panels": partial(tn.interactions, cohort),
        "the same, allowing for age": partial(tn.interactions, aged, adjust_for="age"),
        "100 events by 10,000 samples, with no other genes": partial(tn.interactions, whole),
    }
    for name, job in jobs.items():
        timed(name, *measure(job), 3)


def interactions() -> None:
    interaction_errors()
    interaction_times()
