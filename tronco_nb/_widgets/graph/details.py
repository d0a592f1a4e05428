"""What a click on an edge or a node shows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tronco_nb._cohort.hypotheses.formula import write
from tronco_nb._model.evidence import wording
from tronco_nb._model.explanation import explain
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model_tables import relations
from tronco_nb._render.heat_map import ratio_text
from tronco_nb._render.numbers import counted, p_value, percent
from tronco_nb._widgets.base import elements as ui

MAX_NAMES = 300


def edge_details(fits: Mapping[str, Fitted], source: str, target: str) -> list[ui.Child]:
    """For each model that has both nodes: the counts and statistics, or why it lacks the edge."""
    parts: list[ui.Child] = []
    last_counts = None
    for name, fitted in fits.items():
        positions = fitted.nodes.positions
        if source not in positions or target not in positions:
            continue
        a, b = positions[source], positions[target]
        if (counts := _two_by_two(fitted, a, b)) != last_counts:
            parts.append(ui.element("div", last_counts := counts, css="block"))
        title = len(fits) > 1 and ui.element("p", name, css="heading")
        chosen = fitted.fit.edges[a, b]
        body = _statistics(fitted, a, b) if chosen else ui.muted(explain(fitted, source, target))
        parts.append(ui.element("div", title, body, css="block"))
    return parts


def _two_by_two(fitted: Fitted, a: int, b: int) -> ui.Element:
    labels, joint = fitted.nodes.labels, fitted.joint
    both, first, second = int(joint[a, b]), int(joint[a, a]), int(joint[b, b])

    def row(name: str, altered: int, total: int) -> list[str]:
        share = f" ({percent(altered / total)})" if total else ""
        return [name, f"{altered:,}{share}", f"{total - altered:,}"]

    rows = [row(labels[a], both, first), row("without", second - both, fitted.samples - first)]
    return ui.table(rows, header=["Samples", labels[b], "without"])


def _statistics(fitted: Fitted, a: int, b: int) -> list[ui.Child]:
    only = np.zeros_like(fitted.fit.edges)
    only[a, b] = True
    edge = relations(fitted, only).iloc[0]
    evidence = fitted.evidence
    judged = evidence.edges[edge["source"], edge["target"]]
    rows = []
    for kind, run in fitted.bootstraps.items():
        forward, backward = run.edges[a, b] / run.replicates, run.edges[b, a] / run.replicates
        rows.append(
            [f"Confidence, {counted(run.replicates, f'{kind} replicate')}", percent(forward)]
        )
        if kind == fitted.leading_kind:
            rows.append(["The other way round", percent(backward)])
        if kind == fitted.leading_kind and not fitted.method.arrows.signed:
            rows.append(["In either direction", percent(min(forward + backward, 1))])
    rows = rows or [["Confidence", "not bootstrapped"]]
    rows.append(["Overlap p, uncorrected", p_value(edge["p_overlap"])])
    tested = pd.notna(edge["p_raising"])
    if pd.notna(edge["p_temporal"]):
        rows.append(["Temporal priority p*", p_value(edge["p_temporal"])])
    if tested:
        rows.append(["Probability raising p*", p_value(edge["p_raising"])])
    if "rate_ratio" not in edge:
        rows.append(["Weight", f"{edge['weight']:.3g}"])
    else:
        ratios = edge["rate_ratio"], np.exp(fitted.weights([b], a)[0])
        rows.insert(0, [f"Rate of {edge['target']}", f"×{ratio_text(ratios[0])}"])
        rows.insert(1, [f"Rate of {edge['source']}, in return", f"×{ratio_text(ratios[1])}"])
    few = f"This edge rests on {counted(int(edge['joint_count']), 'sample')}."
    return [
        ui.element("p", wording.link_sentence(judged, evidence, edge["source"], edge["target"])),
        ui.element("p", wording.order_sentence(judged, edge["source"], edge["target"])),
        ui.table(rows),
        tested and ui.muted("* Shrinks with the number of resamples, not with the evidence."),
        judged.sign >= 0 and edge["joint_count"] <= 2 and ui.message("warning", few),
    ]


def node_details(fits: Mapping[str, Fitted], label: str) -> list[ui.Child]:
    fitted = next(fit for fit in fits.values() if label in fit.nodes.positions)
    node = fitted.nodes.positions[label]
    names = [fitted.table.sample_names[row] for row in np.flatnonzero(fitted.nodes.matrix[:, node])]
    more = f" and {len(names) - MAX_NAMES:,} more" if len(names) > MAX_NAMES else ""
    share = percent(len(names) / fitted.samples)
    return [
        node in fitted.nodes.formulas and ui.muted(write(fitted.nodes.formulas[node])),
        ui.element("p", f"In {len(names):,} of {counted(fitted.samples, 'sample')} ({share}):"),
        ui.muted(", ".join(names[:MAX_NAMES]) + more),
    ]
