"""Simulated groups that differ in load and panel, with differences in single events or not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import tronco_nb as tn


@dataclass(frozen=True)
class GroupDesign:
    samples: int = 500
    rates: tuple = (2, 1)
    """Each group's mutation rate."""
    shares: tuple = ()
    """Each group's share of the samples, if they are not equal."""
    hypermutated: tuple = (0, 0)
    background: int = 300
    """The genes that are not compared."""
    mean_load: float = 8
    spread: float = 0.7
    """The standard deviation of the log mutation rate within a group."""
    panels: bool = False
    """Whether most of the first group, and few others, had a small panel that misses calls."""
    events: int = 20
    selected: bool = True


DESIGNS = {
    "equal load": GroupDesign(rates=(1, 1)),
    "twice the load": GroupDesign(),
    "twice the load, 60 samples": GroupDesign(60),
    "twice the load, 3,000 samples": GroupDesign(3000, background=100),
    "30% against 3% hypermutated": GroupDesign(rates=(1, 1), hypermutated=(0.3, 0.03), spread=0.4),
    "a small group with 12 times the load": GroupDesign(
        rates=(12, 1), shares=(0.15, 0.85), mean_load=40, spread=0.5
    ),
    "load counted on 30 genes": GroupDesign(background=30, mean_load=1.5),
    "the same, 3,000 samples": GroupDesign(3000, background=30, mean_load=1.5),
    "unevenly mixed panels": GroupDesign(panels=True),
    "three groups": GroupDesign(rates=(3, 1.5, 1), hypermutated=(0, 0, 0.1)),
    "all 120 genes of a file": GroupDesign(background=100, mean_load=4, selected=False),
}


def grouped_cohort(design, seed, planted=0):
    """Return a cohort with the annotation "group", whose values are A, B and so on.

    Events are hit at powers of the mutation rate from 0 to 1.5. The first `planted` have six times
    the odds in group A, or a sixth of them, in turn.
    """
    rng, size = np.random.default_rng(seed), design.samples
    group = rng.choice(len(design.rates), size, p=design.shares or None)
    rate = np.take(design.rates, group) * rng.lognormal(0, design.spread, size)
    rate *= np.where(rng.random(size) < np.take(design.hypermutated, group), 12, 1)
    rate /= rate.mean()
    base = np.exp(rng.uniform(np.log(0.03), np.log(0.5), design.events))
    base[:planted] = rng.uniform(0.2, 0.4, planted)
    odds = np.expm1(np.minimum(base * rate[:, None] ** rng.uniform(0, 1.5, design.events), 30))
    odds[group == 0, :planted] *= 6.0 ** np.resize([1, -1], planted)
    others = -np.expm1(-rate * design.mean_load / design.background)
    chances = np.column_stack([odds / (1 + odds), *[others] * design.background])
    small = design.panels & (rng.random(size) < np.where(group == 0, 0.7, 0.2))
    chances[small] *= 0.7
    frame = (
        pd.DataFrame(rng.random(chances.shape) < chances).add_prefix("g").add_prefix("s", axis=0)
    )
    cohort = tn.Cohort.from_frame(frame[~small])
    if design.panels:
        on_small = tn.Cohort.from_frame(frame[small].iloc[:, : design.events + 60])
        cohort = cohort.join_samples(on_small, how="unmeasured")
    names = pd.Series(np.array([*"ABCDEF"])[group], frame.index, name="group")
    cohort = cohort.annotate(samples=names)
    return cohort.select(genes=frame.columns[: design.events]) if design.selected else cohort


def group_errors(design, runs, planted=4):
    """Return the shares of cohorts with nothing planted in which something is called different, and
    would be by Fisher's test alone. Then those of the planted differences that are found, where the
    event is commoner in group A and where it is rarer."""
    alarms, crude_alarms, found = 0, 0, np.zeros(planted)
    for seed in range(runs):
        table = tn.differences(grouped_cohort(design, seed), "group").table
        alarms += (table["verdict"] == "different").any()
        crude_alarms += (table["crude_q_value"] <= 0.1).any()
        table = tn.differences(grouped_cohort(design, runs + seed, planted), "group").table
        verdicts = table.set_index("event")["verdict"]
        found += [verdicts[f"g{number}"] == "different" for number in range(planted)]
    return alarms / runs, crude_alarms / runs, found[::2].mean() / runs, found[1::2].mean() / runs
