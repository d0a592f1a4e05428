"""Simulated tumours with known clonal trees, and the fractions that sequencing would give."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

import tronco_nb as tn
from tronco_nb._evidence.within_tumours import compare_events, labelled_fractions
from tronco_nb._io.saved.saved_wins import wins_in_version_2
from tronco_nb._stats.precedence import decide, wins_from_ancestry

DELETED, BOTH, GAINED, OTHER_GAINED = (1, 1), (2, 2), (2, 3), (1, 3)
"""A gene's mutated copies, and all its copies."""
ANY_CHANGE = (DELETED, BOTH, GAINED, OTHER_GAINED, (3, 4))


@dataclass(frozen=True)
class TumourDesign:
    samples: int = 600
    events: int = 14
    ordered: bool = True
    """If False, all events are alike, so that no pair has a usual order."""
    purity: tuple = (0.5, 1)
    sweeps: float = 0.45
    """The chance that a new clone replaces its parent, so that their fractions tie."""
    siblings: float = 0.25
    depth: int = 200
    depth_given: bool = True
    distorted: bool = True
    """Whether two genes often lose their other allele, two read low as indels and two are on X."""
    cell_fractions: bool = False
    changes: tuple = ()
    """The copy states that some genes take, in `changed_share` of their patients."""
    changed_genes: int = 1
    changed_share: float = 0.4
    passengers: float = 0
    """The mean number of a tumour's mutations in 100 further genes."""
    purity_error: float | None = None
    """The standard deviation of the log of the stated purity. None states none."""
    purity_bias: float = 1
    noise: float = 0.05
    doubled_genomes: float = 0
    partial_changes: bool = False
    """Whether a change of copy number is in only some of the cancer cells."""
    all_clonal: bool = False


CLEAN_DESIGNS = {
    "clean": TumourDesign(distorted=False),
    "clean, 300 patients": TumourDesign(300, distorted=False),
    "clean, 2,000 patients, deep": TumourDesign(2000, depth=800, distorted=False),
    "clean, shallow, depth not given": TumourDesign(depth=50, depth_given=False, distorted=False),
    "clean, mostly clonal": TumourDesign(1500, sweeps=0.8, distorted=False),
    "clean, many siblings": TumourDesign(siblings=0.6, distorted=False),
    "cell fractions, low purity": TumourDesign(purity=(0.2, 0.6), cell_fractions=True),
}
SOLID = TumourDesign(600, 10, purity=(0.15, 0.9), depth=300, distorted=False, passengers=4)
_MIXED = replace(SOLID, changes=ANY_CHANGE, changed_genes=3, changed_share=0.7)
SOLID_DESIGNS = {
    "a deleted allele": replace(SOLID, changes=(DELETED,)),
    "copy-neutral loss": replace(SOLID, changes=(BOTH,)),
    "the same, stated purity": replace(SOLID, changes=(BOTH,), purity_error=0.3),
    "the same, impure, no passengers": replace(
        SOLID, changes=(BOTH,), purity=(0.15, 0.5), passengers=0
    ),
    "gains of either allele": replace(SOLID, changes=(GAINED, OTHER_GAINED, (3, 4), (1, 4))),
    "all changes in three genes": _MIXED,
    "the same, 2,000 patients": replace(_MIXED, samples=2000),
    "the same, with purity stated": replace(_MIXED, purity_error=0.3),
    "the same, no passengers": replace(_MIXED, passengers=0),
}
UNASSUMED_DESIGNS = {
    "amplifications": replace(SOLID, changes=((3, 5), (5, 6), (8, 9), (4, 4), (2, 4))),
    "doubled genomes": replace(_MIXED, changed_genes=2, doubled_genomes=0.4),
    "loss in only some cells": replace(
        SOLID, changes=(DELETED, BOTH), changed_share=0.8, partial_changes=True
    ),
    "twice the noise": replace(_MIXED, noise=0.2),
    "purity overstated by half": replace(_MIXED, purity_error=0.4, purity_bias=1.5, passengers=1),
    "insertions that read low, and X": TumourDesign(),
    "the same, low purity": TumourDesign(purity=(0.2, 0.6)),
    "the same, 2,000 patients, deep": TumourDesign(2000, depth=800),
}
DESIGNS = CLEAN_DESIGNS | SOLID_DESIGNS | UNASSUMED_DESIGNS


class Tumours(NamedTuple):
    matrix: np.ndarray
    causes: np.ndarray
    """Events by events: whether the row speeds up the column."""
    ancestry: np.ndarray
    """Patients by events by events: whether the row is an ancestor of the column."""
    fractions: np.ndarray
    """Patients by events, and then by passengers."""
    depths: np.ndarray
    purity: np.ndarray
    genes: list
    design: TumourDesign
    stated_purity: np.ndarray | None

    def cohort(self):
        """The cohort of the events, selected from one that had the passengers too."""
        frame = pd.DataFrame(self.fractions > 0, columns=self.genes).rename(index=str)
        rows, columns = np.nonzero(frame.to_numpy())
        calls = {"sample": frame.index[rows], "event": frame.columns[columns]}
        calls["ccf" if self.design.cell_fractions else "vaf"] = self.fractions[rows, columns]
        if self.design.depth_given:
            calls["depth"] = self.depths[rows, columns]
        cohort = tn.Cohort.from_frame(frame).annotate(fractions=pd.DataFrame(calls))
        if self.stated_purity is not None:
            cohort = cohort.annotate(
                samples=pd.Series(self.stated_purity, frame.index, name="purity")
            )
        return cohort.select(genes=self.genes[: self.design.events])

    def wins(self):
        table = self.cohort()._table
        return compare_events(table, table.labels).wins

    def plain_wins(self):
        """The comparisons that ignore purity, as in files of version 2."""
        table = self.cohort()._table
        return wins_in_version_2(table, table.labels, labelled_fractions(table, table.labels))

    def true_wins(self):
        return wins_from_ancestry(self.matrix, np.argwhere(self.ancestry))


def sequenced_tumours(design, seed):
    """Grow tumours in which a late event may be commoner than its causes, and sequence them."""
    rng = np.random.default_rng(seed)
    size, events = design.samples, design.events
    causes, base = np.zeros((events, events), dtype=bool), np.full(events, 0.25)
    if design.ordered:
        roots = events // 3
        base = np.append(rng.uniform(0.08, 0.35, roots), rng.uniform(0.01, 0.08, events - roots))
        for child in range(roots, events):
            causes[rng.choice(child, rng.integers(1, 3), replace=False), child] = True
    boosts = causes * rng.uniform(np.log(4), np.log(40), causes.shape)

    # The last column is the normal cell, at the root of every tree.
    matrix = np.zeros((size, events), dtype=bool)
    lineage = np.zeros((size, events + 1, events), dtype=bool)
    cells, free = np.ones((2, size, events + 1))
    last, parent = np.full((2, size), events)
    time_left = rng.gamma(4, 0.25, size)
    for step in range(min(events, 7)):
        rates = base * np.exp(np.minimum(matrix @ boosts, 4)) * ~matrix
        waits = rng.exponential(size=rates.shape) / np.maximum(rates, 1e-12)
        time_left -= waits.min(axis=1)
        rows = np.flatnonzero(time_left > 0)
        new = waits.argmin(axis=1)[rows]
        beside = (rng.random(len(rows)) < design.siblings) & (free[rows, parent[rows]] > 0.1)
        if step:
            beside &= ~causes[last[rows], new]
        host = np.where(beside, parent[rows], last[rows])
        sweeps = ((rng.random(len(rows)) < design.sweeps) | (step == 0)) & ~beside
        taken = free[rows, host] * np.where(sweeps, 1, rng.uniform(0.1, 0.9, len(rows)))
        cells[rows, new] = free[rows, new] = taken
        free[rows, host] -= taken
        lineage[rows, new] = lineage[rows, host]
        lineage[rows, new, new] = matrix[rows, new] = True
        last[rows], parent[rows] = new, host
    ancestry = lineage[:, :events].transpose(0, 2, 1) & ~np.eye(events, dtype=bool)
    cells = np.where(design.all_clonal, 1, cells[:, :events]) * matrix
    return Tumours(matrix, causes, ancestry, *_sequence(design, rng, cells))


def _sequence(design, rng, cells):
    size, events = cells.shape
    purity = rng.uniform(*design.purity, (size, 1))
    if design.passengers:
        late = (rng.random((size, 100)) < 0.3) & (not design.all_clonal)
        passengers = np.where(late, rng.uniform(0.1, 0.9, late.shape), 1)
        cells = np.hstack([cells, passengers * (rng.random(late.shape) < design.passengers / 100)])
    genes = [f"E{number}" for number in range(cells.shape[1])]
    mutated, copies, bias = np.ones(cells.shape), np.full(cells.shape, 2.0), np.ones(len(genes))
    if design.distorted:
        lost, indels, sex_linked = rng.permutation(events)[:6].reshape(3, 2)
        mutated[:, lost] += rng.random((size, 2)) < rng.uniform(0.2, 0.7, 2)
        mutated[:, sex_linked] += rng.random((size, 1)) < 0.5
        bias[indels] = rng.uniform(0.7, 0.9, 2)
        genes[sex_linked[0]], genes[sex_linked[1]] = "STAG2", "KDM6A"
    if design.doubled_genomes:
        doubled = rng.random(size) < design.doubled_genomes
        mutated[doubled], copies[doubled] = 1 + (cells[doubled] == 1), 4
    for gene in rng.permutation(events)[: design.changed_genes] if design.changes else ():
        rows = np.flatnonzero(rng.random(size) < design.changed_share)
        states = rng.choice(design.changes, len(rows))
        if design.partial_changes:
            states = (1, 2) + rng.random((len(rows), 1)) * (states - (1, 2))
        mutated[rows, gene], copies[rows, gene] = states.T
    depths = 1 + rng.poisson(design.depth * rng.lognormal(0, 0.4, cells.shape))
    whole = purity * mutated / (2 * (1 - purity) + purity * copies)
    expected = whole * cells * bias * rng.lognormal(0, design.noise, cells.shape)
    fractions = rng.binomial(depths, np.minimum(expected, 1)) / depths
    if design.cell_fractions:
        fractions = np.minimum(fractions / whole, 1)
    stated = None
    if design.purity_error is not None:
        errors = design.purity_bias * rng.lognormal(0, design.purity_error, size)
        stated = np.minimum(purity[:, 0] * errors, 1)
    return np.where(fractions > 0, fractions, np.nan), depths, purity[:, 0], genes, design, stated


def order_errors(design, runs, wins=Tumours.wins):
    """Return the decided pairs per cohort, the share of them that the true trees do not order that
    way in most patients, and the share of the true trees' decided pairs that are found."""
    decided = wrong = found = findable = 0
    for seed in range(runs):
        tumours = sequenced_tumours(design, seed)
        before = decide(wins(tumours).counts()).before
        truth = tumours.true_wins().counts()
        decided += before.sum()
        wrong += (before & (truth.first <= truth.first.T)).sum()
        found += (before & decide(truth).before).sum()
        findable += decide(truth).before.sum()
    return decided / runs, wrong / max(decided, 1), found / max(findable, 1)


def false_orders(design, runs, wins=Tumours.wins, *, all_clonal=False):
    """Return the share of cohorts with a decided pair, if all events are alike but for copies."""
    unordered = replace(design, ordered=False, all_clonal=all_clonal)
    cohorts = (sequenced_tumours(unordered, seed) for seed in range(runs))
    return np.mean([decide(wins(tumours).counts()).before.any() for tumours in cohorts])
