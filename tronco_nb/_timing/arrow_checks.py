"""Finding a model's nodes among a timing's events, and counting the patients for each arrow."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._cohort import genes
from tronco_nb._cohort.hypotheses.formula import evaluate
from tronco_nb._cohort.kinds import is_copy_number
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import Model
from tronco_nb._render.numbers import counted
from tronco_nb._stats.precedence import WinCounts, decide
from tronco_nb._timing.observed_orders import ObservedOrders
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import listing

MIN_PATIENTS = 3
"""An arrow is testable if this many patients order its two ends."""

_COLUMNS = {
    **dict.fromkeys(["source", "target"], str),
    "testable": bool,
    "status": str,
    **dict.fromkeys(["patients", "source_first", "target_first"], int),
    "p_value": float,
    "decided": bool,
    **dict.fromkeys(["link", "order", "reason"], str),
}

Matches = dict[str, list[int]]
"""From the label of each of a model's events to the timing's events that stand for it."""


class _End(NamedTuple):
    """A node of the model, as the timing's patients have it."""

    events: list[int]
    holds: Matrix


class _Tally(NamedTuple):
    patients: int = 0
    source_first: int = 0
    target_first: int = 0
    p_value: float = np.nan
    decided: bool = False


def match_events(fitted: Fitted, orders: ObservedOrders) -> Matches:
    """Match by label, else by gene under any symbol and the same kind, else by gene alone.

    A change of copy number and another alteration of the gene are never taken for each other,
    unless one side names no kind.
    """
    by_gene = defaultdict(list)
    for number, (gene, _) in enumerate(orders.events):
        by_gene[genes.identity(gene)].append(number)
    number_of = {label: number for number, label in enumerate(orders.labels)}
    matches = {}
    for label, (gene, kind) in zip(fitted.table.labels, fitted.table.events, strict=True):
        kinds = {n: orders.events[n][1] for n in by_gene[genes.identity(gene)]}
        same_label = [number_of[label]] if label in number_of else []
        same_kind = [n for n in kinds if kinds[n] == kind]
        alike = [n for n in kinds if _may_stand_for(kinds[n], kind)]
        matches[label] = same_label or same_kind or alike
    return matches


def _may_stand_for(one: str, other: str) -> bool:
    return not one or not other or not (is_copy_number(one) or is_copy_number(other))


def match_notes(fitted: Fitted, orders: ObservedOrders, matches: Matches) -> list[str]:
    """Return sentences on what did not match, or matched loosely, among the events with edges."""
    nodes = fitted.nodes
    ends = np.flatnonzero((fitted.fit.edges | fitted.fit.edges.T).any(axis=0))
    linked = sorted({nodes.labels[atom] for node in ends for atom in nodes.atoms[node]})
    lacking = [label for label in linked if not matches[label]]
    renamed, loose = set(), []
    for label in linked:
        gene, kind = fitted.table.events[fitted.table.by_label[label]]
        found = [orders.events[n] for n in matches[label] if orders.labels[n] != label]
        renamed |= {f"{gene} as {other}" for other, _ in found if other != gene}
        if is_copy_number(kind) and any(not other for _, other in found):
            loose.append(label)
    notes = []
    if lacking:
        notes.append(f"The other patients' data has no {listing(lacking, 12, 'or')}.")
    if renamed:
        notes.append(f"Some genes were matched under another symbol: {', '.join(sorted(renamed))}.")
    if loose:
        notes.append(
            f"The timing names no kinds, so any alteration of the gene stood for {listing(loose)}."
        )
    return notes


def checked_arrows(fitted: Fitted, orders: ObservedOrders, matches: Matches) -> pd.DataFrame:
    """Return the table of `OrderValidation.edges`."""
    rows, edges = [], Model(fitted).edges.to_dict("records")
    promoting = {(edge["source"], edge["target"]) for edge in edges if edge.get("sign", 1) > 0}
    for edge in edges:
        pair = edge["source"], edge["target"]
        source, target = (_end(fitted, orders, matches, label) for label in pair)
        tally, reason = _Tally(), ""
        if pair not in promoting:
            reason = "an inhibition claims no order"
        elif pair[::-1] in promoting:
            reason = "each promotes the other, which claims no order"
        elif not source.events or not target.events:
            reason = f"{pair[1] if source.events else pair[0]} is not in the timing"
        elif set(source.events) & set(target.events):
            reason = "the timing cannot tell its two ends apart"
        else:
            tally = _tally(orders, source, target)
            ordered = tally.source_first + tally.target_first
            if ordered == 0:
                reason = "no patient orders the two"
            elif ordered < MIN_PATIENTS:
                reason = f"the two are ordered in only {counted(ordered, 'patient')}"
        judged = fitted.evidence.edges[pair]
        status = "not testable" if reason else _status(tally)
        rows.append((*pair, not reason, status, *tally, judged.link, judged.order, reason))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _status(tally: _Tally) -> str:
    if tally.source_first == tally.target_first:
        return "tied"
    return "agrees" if tally.source_first > tally.target_first else "backwards"


def _end(fitted: Fitted, orders: ObservedOrders, matches: Matches, label: str) -> _End:
    nodes = fitted.nodes
    node = nodes.positions[label]
    events = sorted({n for atom in nodes.atoms[node] for n in matches[nodes.labels[atom]]})
    formula = nodes.formulas.get(node, label)

    def carriers(name: str) -> Matrix:
        return np.asarray(orders.present[:, matches[name]].any(axis=1))

    return _End(events, evaluate(formula, carriers) > 0)


def _tally(orders: ObservedOrders, source: _End, target: _End) -> _Tally:
    """Count the patients. An end with several events comes first if all that a patient has do."""
    wins = orders.wins
    both = source.holds & target.holds
    counts, (before, p_values, _) = orders.counts, orders.decisions
    a, b = source.events[0], target.events[0]
    is_plain_pair = len(source.events) == len(target.events) == 1 and np.array_equal(
        both, orders.present[:, a] & orders.present[:, b]
    )
    if not is_plain_pair:
        in_source, in_target = (
            orders.present[:, end.events].sum(axis=1) for end in (source, target)
        )
        needed = in_source * in_target
        listed, first = np.zeros(wins.patients), np.zeros((2, 2), dtype=np.int64)
        for cell, (early, late) in {(0, 1): (source, target), (1, 0): (target, source)}.items():
            between = np.isin(wins.earlier, early.events) & np.isin(wins.later, late.events)
            listed += np.bincount(wins.patient, between, wins.patients)
            won = np.bincount(wins.patient, between & wins.ordered, wins.patients)
            first[cell] = np.count_nonzero(both & (won > 0) & (won == needed))
        doubts = wins.doubts and wins.doubts.of_groups([source.events, target.events])
        counts = WinCounts(first, np.full((2, 2), np.count_nonzero(both & (listed > 0))), doubts)
        (before, p_values, _), a, b = decide(counts), 0, 1
    return _Tally(
        int(counts.compared[a, b]),
        int(counts.first[a, b]),
        int(counts.first[b, a]),
        float(p_values[a, b]),
        bool(before[a, b] or before[b, a]),
    )
