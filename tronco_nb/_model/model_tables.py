"""A fitted model as pandas tables and a networkx graph."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.hypotheses.formula import write
from tronco_nb._model.evidence import wording
from tronco_nb._model.fitted import BootstrapCounts, Fitted
from tronco_nb._utils.arrays import Floats, Matrix

if TYPE_CHECKING:
    import networkx as nx

NO_PARENT = "(no parent)"
OBSERVATION = "(observation)"


def relations(fitted: Fitted, chosen: Matrix) -> pd.DataFrame:
    sources, targets = fitted.nodes.pairs(chosen)
    labels, counts = np.array(fitted.nodes.labels, dtype=object), fitted.joint.diagonal()

    def picked(values: Floats | None) -> Floats:
        return np.full(len(sources), np.nan) if values is None else values[sources, targets]

    weights = np.empty(len(sources))
    for target in np.unique(targets).tolist():
        rows = np.flatnonzero(targets == target)
        weights[rows] = fitted.weights(sources[rows].tolist(), target)
    columns: dict[str, Any] = {
        "source": pd.Series(labels[sources], dtype=str),
        "target": pd.Series(labels[targets], dtype=str),
        "source_count": counts[sources],
        "target_count": counts[targets],
        "joint_count": fitted.joint[sources, targets],
        "p_temporal": picked(fitted.fit.p_temporal),
        "p_raising": picked(fitted.fit.p_raising),
        "p_overlap": fitted.p_overlap(sources, targets),
        "weight": weights,
    }
    if fitted.method.arrows.signed:
        columns |= {"sign": np.sign(weights).astype(int), "rate_ratio": np.exp(weights)}
    if fitted.bootstraps:
        columns["confidence"] = picked(fitted.confidence())
    for kind in ("statistical", "parametric"):
        if kind in fitted.bootstraps:
            columns[f"confidence_{kind}"] = picked(fitted.confidence(kind))
    return pd.DataFrame(columns)


def evidence(fitted: Fitted) -> pd.DataFrame:
    types = {
        "source": str,
        "target": str,
        "patients": int,
        "q_value": float,
        "link": str,
        "order": str,
        "source_first": int,
        "target_first": int,
    }
    rows = [
        [*pair, *(getattr(edge, column) for column in list(types)[2:])]
        for pair, edge in fitted.evidence.edges.items()
    ]
    table = pd.DataFrame(rows, columns=list(types)).astype(types)
    if fitted.method.arrows.signed or not fitted.method.arrows.mean_time:
        signs = [edge.sign or 1 for edge in fitted.evidence.edges.values()]
        table["sign"] = np.array(signs, dtype=int)
    table.attrs["allowed_for"] = list(fitted.evidence.allowed_for)
    table.attrs["notes"] = wording.limits(fitted.evidence)
    return table


def judged_edges(fitted: Fitted) -> pd.DataFrame:
    """Return the table of edges with their evidence beside it, for exports."""
    edges = relations(fitted, fitted.fit.edges)
    return pd.concat([edges, evidence(fitted).drop(columns=edges.columns, errors="ignore")], axis=1)


def probabilities(fitted: Fitted) -> pd.DataFrame:
    labels, matrix = fitted.nodes.labels, fitted.nodes.matrix

    def share(values: Matrix) -> float:
        return float(values.mean()) if len(values) else np.nan

    rows = []
    for node, parents in enumerate(fitted.parents):
        column, ready = matrix[:, node], matrix[:, parents].all(axis=1)
        names = tuple(sorted(labels[parent] for parent in parents))
        rows.append((names, share(column), share(column[ready]), share(column[~ready])))
    columns = ["parents", "marginal", "conditional", "otherwise"]
    table = pd.DataFrame(rows, columns=columns, index=pd.Index(labels, name="node"))
    return table.iloc[fitted.nodes.alphabetical]


def effects(fitted: Fitted) -> pd.DataFrame | None:
    """Return the table of `Model.effects`, or None if the method fits no rates."""
    if fitted.rates is None:
        return None
    labels = [fitted.nodes.labels[node] for node in np.flatnonzero(fitted.fit.usable)]
    table = pd.DataFrame(
        np.exp(fitted.rates),
        index=pd.Index([*labels, OBSERVATION], name="target"),
        columns=pd.Index(labels, name="source"),
    )
    order = sorted(range(len(labels)), key=labels.__getitem__)
    return table.iloc[[*order, len(labels)] if fitted.settings["observation"] else order, order]


def confidence(fitted: Fitted, run: BootstrapCounts) -> pd.DataFrame:
    order, labels = fitted.nodes.alphabetical, sorted(fitted.nodes.labels)
    return pd.DataFrame(
        np.vstack([run.roots[order], run.edges[np.ix_(order, order)]]) / run.replicates,
        index=pd.Index([NO_PARENT, *labels], name="source"),
        columns=pd.Index(labels, name="target"),
    )


def bootstraps(fitted: Fitted) -> pd.DataFrame:
    rates = ["false_positive_rate", "false_negative_rate"]
    rows = [
        (t.replicates, t.seed, t.whole / t.replicates, *(t.rates.get(r, np.nan) for r in rates))
        for t in fitted.bootstraps.values()
    ]
    columns = ["replicates", "seed", "model_confidence", *rates]
    return pd.DataFrame(rows, columns=columns, index=pd.Index(list(fitted.bootstraps), name="kind"))


def graph(fitted: Fitted) -> "nx.DiGraph[str]":
    import networkx as nx

    found: nx.DiGraph[str] = nx.DiGraph(**fitted.used_settings)
    table = fitted.table
    for label, node in sorted(fitted.nodes.positions.items()):
        if node in fitted.nodes.formulas:
            about = {"formula": write(fitted.nodes.formulas[node])}
        else:
            gene, kind = table.events[table.by_label[label]]
            about = {"gene": gene, "kind": kind} if kind else {"gene": gene}
        count = int(fitted.joint[node, node])
        found.add_node(label, **about, count=count, frequency=count / fitted.samples)
    for row in judged_edges(fitted).to_dict("records"):
        source, target = row.pop("source"), row.pop("target")
        found.add_edge(source, target, **{str(k): v for k, v in row.items() if pd.notna(v)})
    return found


def labelled_edges(fitted: Fitted) -> pd.DataFrame:
    """Return the model's edges, with every column that a label can show."""
    judged = fitted.evidence.edges.values()
    return relations(fitted, fitted.fit.edges).assign(
        q_value=[edge.q_value for edge in judged],
        link=[edge.link for edge in judged],
        order=[edge.order for edge in judged],
    )
