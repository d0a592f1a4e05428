"""Whether pairs of a cohort's events go together or avoid each other, without any model."""

from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._evidence.adjustment import Adjustment
from tronco_nb._evidence.lesions import shared_lesion, unplaced_genes
from tronco_nb._stats.counts import PairCounts, pair_counts
from tronco_nb._stats.links import assess_links
from tronco_nb._utils.arrays import Floats, Index


class PairTests(NamedTuple):
    """Each field but the last has an entry per pair."""

    firsts: Index
    seconds: Index
    """The pair's columns in the table."""
    counts: PairCounts
    signs: Index
    """1 where the two lean together, and -1 where they lean apart."""
    q_chance: Floats
    q_adjusted: Floats
    verdicts: tuple[str, ...]
    """Each is "supported", "confounded", "chance", or "untestable" if never measured together."""
    lesions: tuple[str, ...]
    """Why the two may be a single lesion, which makes them confounded, or the empty string."""
    unplaced: tuple[str, ...]
    """The genes on no known arm, whose supported pairs could not be checked for one lesion."""


def assess_pairs(
    table: EventTable, adjustment: Adjustment, pairs: tuple[Index, Index] | None = None
) -> PairTests:
    """Test each pair of columns, by default all, in the samples that were measured for both.

    The q-values are corrected for all the pairs that could be tested, in both directions.
    """
    if pairs is None:
        order, (a, b) = np.array(table.in_standard_order()), np.triu_indices(len(table.events), 1)
        pairs = order[a], order[b]
    measured = None if table.measured is None else table.measured.to_matrix()
    counts = pair_counts(table.matrix, *pairs, measured)
    signs = np.where(counts.both * counts.samples < counts.first * counts.second, -1, 1)
    no_others = np.zeros((len(table.events),) * 2, dtype=bool)
    links = assess_links(
        table.matrix,
        no_others,
        *pairs,
        signs=signs,
        covariates=adjustment.covariates,
        measured=measured,
    )
    verdicts, lesions, unplaced = list(links.verdicts), [""] * len(signs), set()
    for row in np.flatnonzero(np.isin(verdicts, ["supported", "confounded"]) & (signs > 0)):
        first, second = ([int(columns[row])] for columns in pairs)
        together = table.matrix[:, first[0]] & table.matrix[:, second[0]]
        lesions[row] = shared_lesion(table, first, second, together)
        if lesions[row]:
            verdicts[row] = "confounded"
        elif verdicts[row] == "supported":
            unplaced |= unplaced_genes(table, first, second)
    return PairTests(
        *pairs,
        counts,
        signs,
        links.q_chance,
        links.q_adjusted,
        tuple(verdicts),
        tuple(lesions),
        tuple(sorted(unplaced)),
    )
