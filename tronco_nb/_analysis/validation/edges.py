"""Running a model's method in another cohort, and judging each of its edges there."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.formula import Formula, evaluate, names_in
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._model.fitted import Fitted
from tronco_nb._stats.identical import identical_pairs

_COLUMNS = {
    **dict.fromkeys(["source", "target"], str),
    **dict.fromkeys(["testable", "prima_facie", "selected"], bool),
    "status": str,
    **dict.fromkeys(["source_count", "target_count", "joint_count"], int),
    "p_overlap": float,
    "reason": str,
}


def nodes_in(nodes: Nodes, table: EventTable) -> Nodes:
    """Return a model's nodes in the samples of a table. An event that it lacks is never altered."""
    matrix = np.zeros((len(table.matrix), len(nodes.labels)), dtype=bool)
    for node, label in enumerate(nodes.labels):
        if node not in nodes.formulas and label in table.by_label:
            matrix[:, node] = table.matrix[:, table.by_label[label]]
    for node, formula in nodes.formulas.items():
        matrix[:, node] = evaluate(formula, lambda label: matrix[:, nodes.positions[label]]) > 0
    return nodes.over(matrix)


def lacking_under(operator: str, formula: Formula, table: EventTable) -> list[str]:
    """Return the events that stand under this operator in a formula, and that the table lacks."""
    return sorted(set(_names_under(operator, formula)) - table.by_label.keys())


def _names_under(operator: str, formula: Formula) -> Iterator[str]:
    if isinstance(formula, str):
        return
    if formula.operator == operator:
        yield from names_in(formula)
    else:
        for operand in formula.operands:
            yield from _names_under(operator, operand)


def retested_edges(fitted: Fitted, there: Fitted) -> pd.DataFrame:
    """Return the table of `Validation.edges`. `there` has the same nodes in the other cohort."""
    rows, signs = [], fitted.fit.signs
    for source, target in np.transpose(fitted.nodes.pairs(fitted.fit.edges)).tolist():
        a, b = _stand_in(there, source), _stand_in(there, target)
        reason = _unseen_absence(there, source) or _unseen_absence(there, target)
        reason = reason or _obstacle(there, a) or _obstacle(there, b)
        if not reason and not there.nodes.allowed[a, b]:
            reason = "its two ends cannot be told apart"
        if reason:
            status, flags, p = "not testable", (False, False, False), np.nan
        else:
            sign = int(signs[source, target])
            holds, selected = _holds(there, a, b, sign), _selected(there, a, b, sign)
            flags = (True, holds, selected)
            p = there.p_overlap(np.array([a]), np.array([b]), np.array([sign]))[0]
            if selected:
                status = "selected"
            else:
                status = "prima facie" if holds else "not supported"
                reason = _shortfall(there, a, b, sign)
        ends = fitted.nodes.labels[source], fitted.nodes.labels[target]
        counts = there.joint[a, a], there.joint[b, b], there.joint[a, b]
        rows.append((*ends, *flags, status, *counts, p, reason))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _twins(there: Fitted, node: int) -> list[int]:
    same = identical_pairs(there.joint)[node]
    return [twin for twin in np.flatnonzero(same).tolist() if twin != node]


def _stand_in(there: Fitted, node: int) -> int:
    """Return the node itself, or an identical one that took its place in the fit."""
    return next((twin for twin in [node, *_twins(there, node)] if there.fit.usable[twin]), node)


def _unseen_absence(there: Fitted, node: int) -> str:
    """Return why a hypothesis that asks for an event's absence cannot be tested, if it cannot."""
    lacking = lacking_under("not", there.nodes.formulas.get(node, ""), there.table)
    return f"the cohort has no data on {', '.join(lacking)}" if lacking else ""


def _obstacle(there: Fitted, node: int) -> str:
    if there.fit.usable[node]:
        return ""
    labels, count = there.nodes.labels, there.joint[node, node]
    if count in (0, there.samples):
        return f"{labels[node]} is in {'every' if count else 'no'} sample"
    return f"{labels[node]} is in the same samples as {labels[_twins(there, node)[0]]}"


def _selected(there: Fitted, a: int, b: int, sign: int) -> bool:
    return bool(there.fit.edges[a, b] and there.fit.signs[a, b] == sign)


def _holds(there: Fitted, a: int, b: int, sign: int) -> bool:
    """Say whether an edge holds prima facie. An effect on a rate needs no order of frequency."""
    if not there.method.arrows.signed:
        return bool(there.prima_facie[a, b])
    excess = there.joint[a, b] * there.samples - there.joint[a, a] * there.joint[b, b]
    return bool(sign * excess > 0)


def _shortfall(there: Fitted, a: int, b: int, sign: int) -> str:
    if _selected(there, b, a, sign):
        return "selected the other way round"
    if there.fit.edges[a, b]:
        return "selected with the other sign"
    if _holds(there, a, b, sign):
        return "adds too little to the model"
    if sign < 0:
        return "no rarer together than by chance"
    if there.prima_facie[b, a]:
        return "holds the other way round"
    raises = there.joint[a, b] * there.samples > there.joint[a, a] * there.joint[b, b]
    return "too weak, or in no clear order" if raises else "no probability raising"
