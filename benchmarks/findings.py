"""The page of findings: how often it claims what is not there, what it finds, and its speed."""

from collections import Counter
from dataclasses import replace

import tronco_nb as tn
from benchmarks.report import JOB, measure, require, row, table, timed
from tests.support.whole_cohorts import DESIGNS, PLANTED, effects_named, whole_cohort
from tronco_nb._cohort.cohort import table_of

QUESTIONS = ("order", "pairs", "groups", "survival")


def false_claims(runs: int = 40) -> None:
    table(
        f"Pages that claim something in {runs} cohorts with no effect",
        "cohorts",
        "page",
        *QUESTIONS,
    )
    for name, design in DESIGNS.items():
        pages = [tn.findings(whole_cohort(design, seed), by="group").table for seed in range(runs)]
        claims = Counter(question for page in pages for question in set(page["question"]))
        share = sum(len(page) > 0 for page in pages) / runs
        row(name, f"{share:.0%}", *(f"{claims[each] / runs:.0%}" for each in QUESTIONS))
        require(f"findings' false claims, {name}", share <= 0.15)


def planted_effects(runs: int = 20) -> None:
    table(f"Planted effects that get a sentence, in {runs} cohorts of 500", *PLANTED)
    cohorts = (whole_cohort(DESIGNS["500 patients"], seed, planted=True) for seed in range(runs))
    found = Counter(e for cohort in cohorts for e in effects_named(tn.findings(cohort, by="group")))
    row(*(f"{found[effect] / runs:.0%}" for effect in PLANTED))
    for effect in PLANTED:
        require(f"findings' planted effect: {effect}", found[effect] >= 0.85 * runs)


def speed() -> None:
    table("Findings", *JOB)
    lung = table_of(tn.datasets.msk_met("LUAD"))
    # Each run gets a copy, which has no fit of purity yet.
    seconds, megabytes = measure(lambda: tn.findings(tn.Cohort(replace(lung)))._repr_html_())
    timed("findings and map of 3,918 lung cancers", seconds, megabytes, 4, 1000)


def findings() -> None:
    speed()
    false_claims()
    planted_effects()
