"""Who came first in each of a cohort's patients, by the fractions that its files carried."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._evidence.sample_facts import purity_heading
from tronco_nb._evidence.tumour_reads import tumour_reads
from tronco_nb._stats.clonality import Comparisons
from tronco_nb._stats.precedence import ALPHA, Wins, with_hypotheses


def labelled_fractions(table: EventTable, labels: Sequence[str]) -> Calls | None:
    """Return the fractions with a column per label. One that is no event of the cohort has none."""
    groups = [[table.by_label[label]] if label in table.by_label else [] for label in labels]
    return table.fractions and table.fractions.regroup(groups)


def compare_events(
    table: EventTable, labels: Sequence[str], purity: str | None = None
) -> Comparisons | None:
    """Return the comparisons among these labels, or None if the cohort has no fractions for them.

    `purity` names the annotation, if it has no usual heading.
    """
    calls = labelled_fractions(table, labels)
    if calls is None:
        return None
    reads, origins = tumour_reads(table, purity or purity_heading(table)), table.loads.origins.genes
    own = [origins[table.by_label[label]] if label in table.by_label else () for label in labels]
    genes = reads.genes_of(calls, own)
    found, cutoffs = reads.compare(calls, genes, len(labels)), np.zeros(len(labels))
    np.maximum.at(cutoffs, calls.columns, reads.p_cutoffs[genes])
    assert found.wins.doubts is not None
    doubts = found.wins.doubts._replace(p_cutoffs=np.where(cutoffs > 0, cutoffs, ALPHA))
    return found._replace(
        wins=replace(found.wins, doubts=doubts), is_purity_uncertain=reads.is_purity_uncertain
    )


def node_wins(table: EventTable, nodes: Nodes) -> Wins | None:
    """Return the comparisons among a model's events and hypotheses, or None without fractions."""
    found = compare_events(table, nodes.labels)
    return found and with_hypotheses(found.wins, nodes.matrix, nodes.atoms)
