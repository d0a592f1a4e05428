"""Which links survive on real cohorts, and how many arrows single cells bear out."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

import tronco_nb as tn
from benchmarks.report import JOB, measure, require, row, table, timed
from tests.support.real_cohorts import COHORTS, against_trees, agreement, shuffled, supported_links


def real_links(shuffles: int = 10) -> None:
    table(
        "Links on real cohorts",
        *("cohort", "patients", "genes", "edges", "supported", "confounded", "chance"),
        *("shuffled: edges", "shuffled: supported", "supported links"),
    )
    for name, load in COHORTS.items():
        cohort, genes = load()
        model = tn.capri(cohort.select(genes=genes), resamples=0)
        links, verdicts = supported_links(model), model.evidence["link"].tolist()
        nulls = [
            tn.capri(shuffled(cohort, seed).select(genes=genes), resamples=0)
            for seed in range(shuffles)
        ]
        false = np.mean([len(supported_links(null)) for null in nulls])
        row(
            *(name, f"{len(cohort):,}", len(genes), len(verdicts)),
            *(verdicts.count(verdict) for verdict in ("supported", "confounded", "chance")),
            *(f"{np.mean([len(null.edges) for null in nulls]):.1f}", f"{false:.1f}"),
            ", ".join(map("-".join, links)) if len(links) <= 5 else "",
        )
        require(f"supported links in shuffles of {name}", bool(false <= 0.5))


def real_arrows() -> None:
    drivers = tn.datasets.aml().select(min_frequency=0.02)
    trees, fractions = tn.timing(tn.datasets.aml_trees()), tn.timing(drivers)
    published, caprese, turned = (
        tn.validate(model, trees).edges
        for model in (tn.capri(drivers), tn.caprese(drivers), tn.capri(drivers, clock="clonality"))
    )
    decided = fractions.pairs.query("decided")
    by_frequency = drivers.events.sort_values("count", ascending=False, kind="stable").index
    results = {
        "CAPRI": agreement(published),
        "CAPRESE": agreement(caprese),
        "CAPRI, clonality clock": agreement(turned),
        "its arrows with a supported order": agreement(turned.query("order == 'supported'")),
        "its arrows with a supported link": agreement(turned.query("link == 'supported'")),
        "all pairs, by frequency": against_trees(trees, combinations(by_frequency, 2)),
        "all pairs, by the ranking of fractions": against_trees(
            trees, combinations(fractions.ranking.index, 2)
        ),
        "the pairs that fractions decide": against_trees(
            trees, zip(decided["source"], decided["target"], strict=True)
        ),
    }
    table("AML arrows against single cells", "arrows", "testable", "backwards", "agreement")
    for name, (testable, backwards, share) in results.items():
        row(name, testable, backwards, f"{share:.2f}")
    require("all arrows of the clock", results["CAPRI, clonality clock"][2] >= 0.6)
    require("the ranking", results["all pairs, by the ranking of fractions"][2] >= 0.64)
    require("the decided pairs", results["the pairs that fractions decide"][2] >= 0.8)


def _sequenced_model(events: int, samples: int) -> tn.Model:
    """Return a model of simulated patients with fractions, varied load and 200 other genes."""
    rng = np.random.default_rng(0)
    rates = rng.lognormal(0, 0.8, (samples, 1)) * rng.uniform(0.01, 0.15, events + 200)
    altered = rng.exponential(size=rates.shape) < rates
    genes = [f"G{n}" for n in range(events + 200)]
    values = pd.DataFrame(np.where(altered, rng.uniform(0.05, 0.5, rates.shape), np.nan))
    values = values.set_axis(genes, axis=1).rename(index=str)
    cohort = tn.Cohort.from_frame(values.notna()).annotate(fractions=values)
    return tn.capri(cohort.select(genes=genes[:events]), resamples=0, search="hill_climb")


def _fresh_evidence(model: tn.Model) -> pd.DataFrame:
    return model.adjust_for([]).evidence  # A new model, since each keeps its evidence.


def evidence_times() -> None:
    table("Evidence, with load and fractions", *JOB)
    for events, samples, target in ((30, 2000, 0.1), (100, 10_000, 3)):
        model = _sequenced_model(events, samples)
        seconds, megabytes = measure(partial(_fresh_evidence, model))
        name = f"{events} events by {samples:,} samples, {len(model.edges)} edges"
        timed(name, seconds, megabytes, target)


def real_data() -> None:
    real_links()
    real_arrows()
    evidence_times()
