"""Each edge judged twice: is the link real, and is the order known?"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._evidence.adjustment import Adjustment, adjustment_for
from tronco_nb._evidence.lesions import shared_lesion, unplaced_genes
from tronco_nb._stats.links import assess_links
from tronco_nb._stats.precedence import Wins, decide, order_verdicts
from tronco_nb._utils.arrays import Counts, Index, Matrix

Pair = tuple[str, str]


class EdgeEvidence(NamedTuple):
    patients: int
    q_value: float
    """Beyond chance and all that was allowed for."""
    link: str
    order: str
    source_first: int
    target_first: int
    q_chance: float
    """Beyond chance alone."""
    lesion: str
    """Why the two may be a single lesion, or the empty string."""
    compared: int
    """The patients with a fraction for both."""
    sign: int = 0
    """1 for a promoting effect and -1 for an inhibiting one. 0 if the method has no signs."""


class Evidence(NamedTuple):
    edges: dict[Pair, EdgeEvidence]
    """By the labels of source and target, in order of those."""
    adjustment: Adjustment
    has_fractions: bool
    unplaced: tuple[str, ...] = ()
    """The genes on no known arm, whose supported links could not be checked for one lesion."""
    ignores_purity: bool = False
    """Whether the orders were saved by a release that did not allow for purity."""

    @property
    def allowed_for(self) -> tuple[str, ...]:
        return self.adjustment.allowed_for


def assess(
    table: EventTable,
    nodes: Nodes,
    joint: Counts,
    edges: Matrix,
    *,
    wins: Wins | None,
    usable: Matrix,
    annotations: Sequence[str] = (),
    signs: Index | None = None,
) -> Evidence:
    """Judge a model's edges. `signs`, nodes × nodes, is −1 where an edge claims inhibition."""
    sources, targets = nodes.pairs(edges)
    if len(sources) == 0:
        return Evidence({}, Adjustment(), table.fractions is not None)
    adjustment = adjustment_for(table, annotations)
    own_signs = None if signs is None else signs[sources, targets]
    candidates = nodes.allowed & np.outer(usable, usable)
    links = assess_links(
        nodes.matrix,
        candidates,
        sources,
        targets,
        signs=own_signs,
        covariates=adjustment.covariates,
    )
    first = compared = np.zeros_like(joint)
    before = np.zeros_like(edges)
    if wins is not None:
        counts = wins.counts()
        first, compared, before = counts.first, counts.compared, decide(counts).before
    orders = order_verdicts(before, joint, sources, targets)

    judged, unplaced = {}, set()
    for row, (a, b) in enumerate(zip(sources.tolist(), targets.tolist(), strict=True)):
        link, lesion = links.verdicts[row], ""
        order, sign = orders[row], 0 if own_signs is None else int(own_signs[row])
        # Inhibition claims no order, and the direction of an effect does not come from frequency.
        if sign < 0 or (sign > 0 and order == "assumed"):
            order = "unknown"
        if link != "chance" and sign >= 0:
            ends = _columns(table, nodes, a), _columns(table, nodes, b)
            lesion = shared_lesion(table, *ends, nodes.matrix[:, a] & nodes.matrix[:, b])
            if link == "supported":
                unplaced |= unplaced_genes(table, *ends)
        judged[nodes.labels[a], nodes.labels[b]] = EdgeEvidence(
            patients=int(joint[a, b]),
            q_value=float(links.q_adjusted[row]),
            link="confounded" if lesion else link,
            order=order,
            source_first=int(first[a, b]),
            target_first=int(first[b, a]),
            q_chance=float(links.q_chance[row]),
            lesion=lesion,
            compared=int(compared[a, b]),
            sign=sign,
        )
    is_old = wins is not None and wins.doubts is None
    return Evidence(judged, adjustment, wins is not None, tuple(sorted(unplaced)), is_old)


def _columns(table: EventTable, nodes: Nodes, node: int) -> list[int]:
    return [table.by_label[nodes.labels[event]] for event in nodes.atoms[node]]
