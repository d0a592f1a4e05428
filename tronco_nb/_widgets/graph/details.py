"""What is shown of a node, an edge, or any two nodes that are asked about."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tronco_nb._cohort.hypotheses.formula import write
from tronco_nb._model.explanation import explain
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model_tables import relations
from tronco_nb._render.heat_map import ratio_text
from tronco_nb._render.numbers import counted, p_value, percent
from tronco_nb._utils.errors import joined
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.graph.any_pair import AnyPair

MAX_NAMES = 300


def edge_name(fits: Mapping[str, Fitted], source: str, target: str) -> str:
    """Return a pair as its edge is written, or with no arrow if the models have no one edge."""
    edges = [fit.evidence.edges.get((source, target)) for fit in fits.values()]
    signs = {"⊣" if edge.sign < 0 else "→" for edge in edges if edge is not None}
    return f"{source} {signs.pop() if len(signs) == 1 else 'and'} {target}"


def pair_details(answers: Mapping[str, AnyPair], source: str, target: str) -> list[ui.Child]:
    """For each model: the two nodes' counts, link and order, and why it has or lacks the edge."""
    evidence: dict[str, list[ui.Child]] = {}
    verdicts: dict[str, list[ui.Child]] = {}
    for name, answer in answers.items():
        fitted, positions = answer.fitted, answer.fitted.nodes.positions
        absent = [label for label in (source, target) if label not in positions]
        if absent:
            lacks = ui.muted(f"This model does not have {joined(absent, 'or')}.")
            evidence[name], verdicts[name] = [], [lacks]
            continue
        a, b = positions[source], positions[target]
        evidence[name] = [ui.element("p", answer.link(source, target)), _two_by_two(fitted, a, b)]
        is_edge = bool(fitted.fit.edges[a, b])
        why = _why_chosen(fitted, a, b) if is_edge else explain(fitted, source, target)
        verdicts[name] = [
            ui.element("p", answer.order(source, target)),
            ui.element("p", why),
            is_edge and _statistics(fitted, a, b),
        ]
    # Models of the same samples have the same link, which is given once.
    first = next(iter(evidence.values()))
    is_shared = all(each == first for each in evidence.values())
    parts: list[ui.Child] = [is_shared and ui.element("div", first, css="block")]
    for name, verdict in verdicts.items():
        title = len(answers) > 1 and ui.element("p", name, css="heading")
        parts.append(
            ui.element("div", title, not is_shared and evidence[name], verdict, css="block")
        )
    return parts


def _why_chosen(fitted: Fitted, a: int, b: int) -> str:
    source, target = fitted.nodes.labels[a], fitted.nodes.labels[b]
    if fitted.method.arrows.signed:
        change = "lowers" if fitted.inhibits[a, b] else "raises"
        return (
            f"The model has this edge because, in its fit, {source} {change} the rate of {target}."
        )
    if not fitted.method.tests_suppes:
        return f"{fitted.method.title} chose this edge. {fitted.method.about}"
    clock = "by frequency" if fitted.nodes.win_counts is None else "by the clonality clock"
    return (
        f"The model has this edge because {source} is the earlier {clock}, raises the probability "
        f"of {target}, and was kept when {fitted.method.title} chose among such edges."
    )


def _two_by_two(fitted: Fitted, a: int, b: int) -> ui.Element:
    labels, joint = fitted.nodes.labels, fitted.joint
    both, first, second = int(joint[a, b]), int(joint[a, a]), int(joint[b, b])

    def row(name: str, altered: int, total: int) -> list[str]:
        share = f" ({percent(altered / total)})" if total else ""
        return [name, f"{altered:,}{share}", f"{total - altered:,}"]

    rows = [
        row(f"with {labels[a]}", both, first),
        row(f"without {labels[a]}", second - both, fitted.samples - first),
    ]
    return ui.table(rows, header=["Samples", f"with {labels[b]}", "without it"])


def _statistics(fitted: Fitted, a: int, b: int) -> list[ui.Child]:
    only = np.zeros_like(fitted.fit.edges)
    only[a, b] = True
    edge = relations(fitted, only).iloc[0]
    judged = fitted.evidence.edges[edge["source"], edge["target"]]
    rows = []
    for kind, run in fitted.bootstraps.items():
        forward, backward = run.edges[a, b] / run.replicates, run.edges[b, a] / run.replicates
        noun = "replicate" if kind == "nonparametric" else f"{kind} replicate"
        rows.append([f"Confidence, {counted(run.replicates, noun)}", percent(forward)])
        if kind == fitted.leading_kind:
            rows.append(["The other way round", percent(backward)])
        if kind == fitted.leading_kind and not fitted.method.arrows.signed:
            rows.append(["In either direction", percent(min(forward + backward, 1))])
    rows = rows or [["Confidence", "not bootstrapped"]]
    rows.append(["p-value of this pair alone", p_value(edge["p_overlap"])])
    tested = pd.notna(edge["p_raising"])
    if pd.notna(edge["p_temporal"]):
        rows.append(["Temporal priority p*", p_value(edge["p_temporal"])])
    if tested:
        rows.append(["Probability raising p*", p_value(edge["p_raising"])])
    if "rate_ratio" not in edge:
        rows.append(["Weight that the method gave it", f"{edge['weight']:.3g}"])
    else:
        ratios = edge["rate_ratio"], np.exp(fitted.weights([b], a)[0])
        rows.insert(0, [f"Rate of {edge['target']}", f"×{ratio_text(ratios[0])}"])
        rows.insert(1, [f"Rate of {edge['source']}, in return", f"×{ratio_text(ratios[1])}"])
    few = f"This edge rests on {counted(int(edge['joint_count']), 'sample')}."
    return [
        ui.table(rows),
        tested and ui.muted("* A step of the method, which does not measure evidence."),
        judged.sign >= 0 and edge["joint_count"] <= 2 and ui.message("warning", few),
    ]


def node_details(fits: Mapping[str, Fitted], label: str) -> list[ui.Child]:
    """The samples that have a node, for each model whose samples differ."""
    holders = {name: fit for name, fit in fits.items() if label in fit.nodes.positions}
    first = next(iter(holders.values()))
    formula = first.nodes.formulas.get(first.nodes.positions[label])
    carriers = {name: _carriers(fitted, label) for name, fitted in holders.items()}
    parts: list[ui.Child] = [formula is not None and ui.muted(write(formula))]
    if len(holders) == len(fits) and len(set(carriers.values())) == 1:
        count, names = next(iter(carriers.values()))
        return [*parts, ui.element("p", count), ui.muted(names)]
    for name, (count, names) in carriers.items():
        title = ui.element("p", name, css="heading")
        listed = ui.element("p", names, css="muted names")
        parts.append(ui.element("div", title, ui.element("p", count), listed, css="block"))
    return parts


def _carriers(fitted: Fitted, label: str) -> tuple[str, str]:
    """Return how many samples have a node, and their names."""
    rows = np.flatnonzero(fitted.nodes.matrix[:, fitted.nodes.positions[label]])
    names = [fitted.table.sample_names[row] for row in rows[:MAX_NAMES]]
    more = f" and {len(rows) - MAX_NAMES:,} more" if len(rows) > MAX_NAMES else ""
    share = percent(len(rows) / fitted.samples)
    count = f"In {len(rows):,} of {counted(fitted.samples, 'sample')} ({share})"
    return count + (":" if names else "."), ", ".join(names) + more
