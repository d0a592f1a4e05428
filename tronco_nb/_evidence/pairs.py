"""Whether pairs of a cohort's events go together or avoid each other, without any model."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import copy_number_call
from tronco_nb._evidence.adjustment import MUTATION_LOAD, Adjustment, adjustment_for
from tronco_nb._evidence.lesions import shared_lesion, unplaced_genes
from tronco_nb._evidence.original_genes import arm_of, original_genes, original_kind
from tronco_nb._stats.counts import pair_counts
from tronco_nb._stats.links import (
    FALSE_DISCOVERY_RATE,
    PairTests,
    assess_both_ways,
    weighted_q_values,
)
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.errors import joined

GENES_FOR_OWN_LOAD = 30
"""With this many genes and too few others, a pair's load is also counted on the tested genes.

With fewer, that count would nearly fix the genotype, and so erase real progression.
"""
_PARTS = 6
"""The genes are then dealt into parts, and a pair's load leaves out two of them."""


class Pairs(NamedTuple):
    table: pd.DataFrame
    """A row per pair, with the columns of `Interactions.table`, in the order of `events`."""
    events: list[int]
    """The cohort's columns, from the commonest."""
    adjustment: Adjustment
    has_own_load: bool
    """Whether load was counted on tested genes too."""
    unplaced: tuple[str, ...]
    """The genes on no known arm, whose pairs could not be checked for one lesion."""


def assess_pairs(table: EventTable, adjust_for: Sequence[str] = ()) -> Pairs:
    """Test every pair of events, in the samples that were measured for both."""
    events = sorted(table.in_standard_order(), key=lambda column: -table.counts[column])
    a, b = np.triu_indices(len(events), 1)
    firsts, seconds = np.array(events)[a], np.array(events)[b]
    measured = _measured(table)
    counts = pair_counts(table.matrix, firsts, seconds, measured)

    adjustment = adjustment_for(table, adjust_for)
    genes = {gene for own in table.loads.origins.genes for gene in own}
    has_own_load = len(genes) >= GENES_FOR_OWN_LOAD and bool(
        adjustment.uncounted or MUTATION_LOAD in adjustment.rough
    )
    if has_own_load:
        tests, adjustment = _test_in_parts(table, events, firsts, seconds, adjust_for)
    else:
        covariates = adjustment.covariates
        tests = assess_both_ways(table.matrix, firsts, seconds, covariates, measured)

    q_chance = weighted_q_values(tests.p_chance, counts)
    stands_out = (
        np.fmin(q_chance, weighted_q_values(tests.p_adjusted, counts)) <= FALSE_DISCOVERY_RATE
    )
    artefacts = np.full(len(firsts), "", dtype=object)
    for row in np.flatnonzero(stands_out):
        first, second = int(firsts[row]), int(seconds[row])
        artefacts[row] = _artefact(table, first, second, tests.odds_ratio[row] > 1)
    # An artefact is no discovery, so it must not lower the bar for the other pairs.
    q_adjusted = weighted_q_values(np.where(artefacts != "", 1, tests.p_adjusted), counts)
    holds = q_adjusted <= FALSE_DISCOVERY_RATE
    together = holds & (tests.odds_ratio > 1)
    verdicts = np.select(
        [together, holds, (artefacts != "") | (q_chance <= FALSE_DISCOVERY_RATE)],
        ["together", "exclusive", "confounded"],
        "chance",
    )
    allowed_for = joined(adjustment.allowed_for)
    reasons = np.select(
        [counts.samples == 0, np.isnan(q_chance), artefacts != "", verdicts == "confounded"],
        [
            "No patient was measured for both, so the pair cannot be tested.",
            "One of the two is in all of the patients or in none, so the pair cannot be tested.",
            artefacts,
            f"It no longer stands out after allowing for {allowed_for or 'the other pairs'}.",
        ],
        "",
    )
    labels = np.array(table.labels, dtype=object)
    columns = {
        "source": labels[firsts],
        "target": labels[seconds],
        "patients": counts.both,
        "odds_ratio": tests.odds_ratio,
        "q_value": q_adjusted,
        "verdict": verdicts,
        "source_patients": counts.first,
        "target_patients": counts.second,
        "measured": counts.samples,
        "crude_odds_ratio": tests.crude_odds_ratio,
        "crude_q_value": q_chance,
        "reason": reasons,
    }
    unplaced = {
        gene
        for first, second in zip(firsts[together], seconds[together], strict=True)
        for gene in unplaced_genes(table, [first], [second])
    }
    return Pairs(pd.DataFrame(columns), events, adjustment, has_own_load, tuple(sorted(unplaced)))


def _measured(table: EventTable) -> Matrix | None:
    return None if table.measured is None else table.measured.to_matrix()


def _test_in_parts(
    table: EventTable, events: list[int], firsts: Index, seconds: Index, adjust_for: Sequence[str]
) -> tuple[PairTests, Adjustment]:
    """Test the pairs within two parts at a time, so that the other parts count toward the load."""
    results, adjustments = np.full((len(PairTests._fields), len(firsts)), np.nan), []
    pending = np.ones(len(firsts), dtype=bool)
    for columns in _two_parts(table, events):
        rows = pending & np.isin(firsts, columns) & np.isin(seconds, columns)
        some = table.take_events(columns)
        adjustments.append(adjustment_for(some, adjust_for))
        ends = np.searchsorted(columns, firsts[rows]), np.searchsorted(columns, seconds[rows])
        results[:, rows] = assess_both_ways(
            some.matrix, *ends, adjustments[-1].covariates, _measured(some)
        )
        pending &= ~rows
    return PairTests(*results), max(adjustments, key=lambda each: len(each.allowed_for))


def _two_parts(table: EventTable, events: list[int]) -> Iterator[list[int]]:
    """Deal the genes out from the commonest, and yield the columns of every two parts."""
    origins = table.loads.origins.genes
    ranks = {genes: n for n, genes in enumerate(dict.fromkeys(origins[c] for c in events))}
    for chosen in combinations(range(min(_PARTS, max(len(ranks), 2))), 2):
        yield [column for column, genes in enumerate(origins) if ranks[genes] % _PARTS in chosen]


def _artefact(table: EventTable, first: int, second: int, is_together: bool) -> str:
    """Return why a pair would stand out without any selection, or the empty string."""
    origins = table.loads.origins.genes
    if set(origins[first]) & set(origins[second]):
        return "Both are alterations of one gene, so they are not independent to begin with."
    if is_together:
        both = table.matrix[:, first] & table.matrix[:, second]
        return shared_lesion(table, [first], [second], both)
    calls = [copy_number_call(original_kind(table, column)) for column in (first, second)]
    if calls[0] * calls[1] < 0:
        arms = {arm_of(g) for c in (first, second) for g in original_genes(table, c).values()}
        if len(arms) == 1 and (arm := arms.pop()):
            return f"Both lie on {arm}, which is seldom gained and lost in the same tumour."
    return ""
