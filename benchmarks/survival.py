"""Survival: false claims, power, warnings about proportional hazards, and speed."""

from dataclasses import replace
from functools import partial

import numpy as np

import tronco_nb as tn
from benchmarks.report import JOB, measure, require, row, table, timed
from tests.support.followed_cohorts import (
    GENES,
    FollowUp,
    followed_cohort,
    share_found,
    share_with,
    tables,
)

CLAIMS = ["shorter", "longer"]
DESIGNS = {
    "varied load": FollowUp(),
    "a tenth hypermutated": FollowUp(spread=0.4, hypermutated=0.1),
    "two panels": FollowUp(panels=True),
    "60 patients": FollowUp(60),
    "4,000 patients": FollowUp(4000),
}


def claims(runs: int = 60) -> None:
    false_claims = "claims, no effect", "claims, load alone", "the same by q alone"
    power = "ratio of 2 found", "0.5 found", "both in one cohort"
    table("Survival in simulated cohorts", "cohort", *false_claims, *power)
    for name, design in DESIGNS.items():
        count = runs // 2 if design.patients > 1000 else runs
        by_load = tables(replace(design, load_effect=0.4), count)
        false = share_with(CLAIMS, tables(design, count)), share_with(CLAIMS, by_load)
        naive = share_with([*CLAIMS, "confounded"], by_load)
        found = [share_found(design, count // 2, ratios) for ratios in ([2], [0.5], [2, 0.5])]
        row(name, *(f"{share:.0%}" for share in (*false, naive, *found)))
        require(f"false claims on survival, {name}", max(false) <= 0.15)
        if design.patients >= 500:
            require(f"effects on survival found, {name}", min(found[:2]) >= 0.85)


def drifts(runs: int = 20) -> None:
    table("Warnings that hazards are not proportional", "hazard ratio", "500 patients", "4,000")
    for early, late in [(2, 2), (2, 1.5), (3, 1), (2, 0.5)]:
        shares = []
        for patients in (500, 4000):
            found = tables(FollowUp(patients), runs, [early], [late])
            shares.append(np.mean([not each["proportional"].all() for each in found]))
        row(f"{early}, then {late}", *(f"{share:.0%}" for share in shares))


def survival_times() -> None:
    table("Survival", *JOB)
    cohort = followed_cohort(FollowUp(4000, load_effect=0.4), 0)
    name = f"{len(GENES)} genes by 4,000 patients"
    timed(name, *measure(partial(tn.survival, cohort)), 1)
    adjusted = partial(tn.survival, cohort, adjust_for="mutation load")
    timed(f"{name}, allowing for load", *measure(adjusted), 1)


def survival() -> None:
    claims()
    drifts()
    survival_times()
