"""Several models drawn as one graph."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from tronco_nb._analysis.comparison import differences
from tronco_nb._analysis.comparison.differences import Differences
from tronco_nb._analysis.comparison.edges import Fits, SignedPair, holders
from tronco_nb._cohort.cohort_picture import heading
from tronco_nb._model.effect_lines import lines_of, with_ends
from tronco_nb._model.evidence import wording
from tronco_nb._model.evidence.assessment import EdgeEvidence, Pair
from tronco_nb._model.evidence.marks import effect_keys, legend_keys
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.graph_builder import MAX_EDGES, GraphBuilder
from tronco_nb._model.model_picture import (
    EFFECTS_NOTE,
    LABELS,
    best_lines,
    label_columns,
    label_of,
    labelled_edges,
)
from tronco_nb._render.graph import Edge
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import DASHES, INK, SERIES
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_flag, check_fraction, check_int

Lines = list[tuple[list[SignedPair], list[str]]]

_REMARKS = {differences.DIFFERENT: "different", differences.UNCLEAR: "unclear"}


def picture(
    fits: Fits,
    found: Differences | None,
    *,
    labels: Any,
    min_confidence: Any,
    max_edges: Any,
    title: Any,
    evidence: Any,
    supported_only: Any,
    strongest: Any,
    **style: Any,
) -> Picture:
    builder = GraphBuilder(list(fits.values()), cohorts_differ=found is not None, **style)
    with_evidence, only = (
        check_flag("evidence", evidence),
        check_flag("supported_only", supported_only),
    )
    styles = dict(zip(fits, zip(SERIES, DASHES, strict=True), strict=False))
    tables = {name: labelled_edges(fit) for name, fit in fits.items()}
    columns = _columns(tables, labels)
    rows = {name: t.set_index(["source", "target"]).to_dict("index") for name, t in tables.items()}
    least = check_fraction("min_confidence", min_confidence)
    if least and not confidence_source(fits):
        raise TroncoError("min_confidence needs a confidence. Run tn.bootstrap first.")
    judged, unsure = [], 0
    lines = _lines(fits)
    kept = _uncrowded(fits, found, tables, lines, strongest)
    for edges, names in kept:
        color, dash = (INK, ()) if len(names) == len(fits) else styles[names[0]]
        weakest = _weakest(fits, edges[0].pair, names)
        own = [[rows[name][edge.pair] for edge in edges] for name in names]
        known = [max(values) for values in _values(own, "confidence") if values]
        if max(known, default=1) < least:
            unsure += len(edges)
            continue
        texts = list(filter(None, (_label(column, _values(own, column)) for column in columns)))
        line = Edge(0, 0, texts, min(known, default=None), color, dash, models=names)
        if found is not None:
            line = replace(line, remark=_REMARKS.get(found[edges[0]].verdict, ""))
        line = with_ends(line, weakest, mutual=len(edges) > 1, evidence=with_evidence)
        judged.append((edges[0].pair, line, weakest))

    wanted = [each for each in judged if each[2].link == "supported" or not only]
    drawn = wanted[: check_int("max_edges", max_edges, 1, MAX_EDGES)]
    for pair, line, _ in drawn:
        builder.connect(*pair, line)
    keys = legend_keys([edge for *_, edge in drawn], coloured=True)
    if not with_evidence:
        signs = [edge.sign for *_, edge in drawn]
        keys = {"Effect": effect_keys(signs, coloured=True, head="filled")}

    notes = _notes(fits, columns, with_evidence)
    if found is not None:
        sizes = [f"{name} ({counted(fit.samples, 'sample')})" for name, fit in fits.items()]
        notes.append(f"A node gives its frequency in {' / '.join(sizes)}.")
    if len(kept) < len(lines):
        weaker = counted(len(lines) - len(kept), "weaker link")
        notes.append(f"Not drawn: {weaker} that only a hazard network has.")
    if unsure:
        notes.append(f"Hidden: {counted(unsure, 'edge')} with confidence below {percent(least)}.")
    if differences.headline(found):
        notes.append(differences.key(found or {}))
    if len(wanted) < len(judged):
        notes.append(
            f"Hidden: {counted(len(judged) - len(wanted), 'edge')} with no supported link."
        )
    if len(drawn) < len(wanted):
        left_out = counted(len(wanted) - len(drawn), "edge")
        notes.append(f"Not drawn: {left_out} among the least widely shared.")
    first, name = next(iter(fits.values())), "Models compared"
    if title is not None or len({fit.table.title for fit in fits.values()}) == 1:
        name = heading(first.table, title, name)
    sentences = [differences.headline(found), _headline(fits) if with_evidence and judged else ""]
    headline = " ".join(filter(None, sentences))
    series = {"All models": Edge(0, 0, color=INK)}
    series |= {name: Edge(0, 0, color=color, dash=dash) for name, (color, dash) in styles.items()}
    return builder.picture(
        Caption(name, agreement(fits), notes, headline=headline),
        why_empty="No edge is drawn." if judged or unsure else "None of these models has an edge.",
        series=series,
        series_title="Model",
        keys=keys,
        linked={
            end for edges, names in lines if (edges, names) not in kept for end in edges[0].pair
        },
    )


def _uncrowded(
    fits: Fits,
    found: Differences | None,
    tables: dict[str, pd.DataFrame],
    lines: Lines,
    strongest: Any,
) -> Lines:
    """Return the lines without the weaker ones that only a hazard network has."""
    held = holders(fits)
    wanted = {edge for edge, names in held.items() if len(names) > 1}
    wanted |= {
        edge for edge, each in (found or {}).items() if each.verdict == differences.DIFFERENT
    }
    for name, fit in fits.items():
        best = best_lines(fit, tables[name], lines_of(fit, list(fit.evidence.edges)), strongest)
        pairs = {pair for line in best for pair in line}
        wanted |= {edge for edge, names in held.items() if name in names and edge.pair in pairs}
    return [(edges, names) for edges, names in lines if wanted.intersection(edges)]


def _lines(fits: Fits) -> Lines:
    """Return the one or two edges of each line, and the models that it stands for."""
    by_models: dict[tuple[str, ...], dict[Pair, SignedPair]] = {}
    held = holders(fits)
    for edge, names in held.items():
        groups = [tuple(names)] if len(names) == len(fits) else [(name,) for name in names]
        for group in groups:
            by_models.setdefault(group, {})[edge.pair] = edge
    lines = []
    for group, edges in by_models.items():
        for pairs in lines_of(fits[group[0]], list(edges)):
            lines.append(([edges[pair] for pair in pairs], list(group)))
    places = {edge: place for place, edge in enumerate(held)}
    return sorted(lines, key=lambda line: (places[line[0][0]], list(fits).index(line[1][0])))


def _columns(tables: dict[str, pd.DataFrame], labels: Any) -> list[str]:
    """Return the columns to write on the lines. One model that has a column is enough."""
    if labels is None:
        bootstrapped = any("confidence" in table for table in tables.values())
        return ["confidence", "joint_count"] if bootstrapped else ["joint_count"]
    joined = pd.concat(tables.values()).reset_index(drop=True)
    return label_columns(joined.bfill().ffill(), labels)


def _values(rows: list[list[dict[Any, Any]]], column: str) -> list[list[float]]:
    """Return, for each model of a line, the known values of its one or two edges."""
    return [[row[column] for row in own if pd.notna(row.get(column))] for own in rows]


def _label(column: str, values: list[list[float]]) -> str:
    if not any(values):
        return ""
    texts = [label_of(column, own) if own else "–" for own in values]
    return " / ".join(dict.fromkeys(texts) if column == "joint_count" else texts)


def _weakest(fits: Fits, pair: Pair, names: Sequence[str]) -> EdgeEvidence:
    """Return the least favourable evidence that any of these models has for a shared edge."""
    edges = [fits[name].evidence.edges[pair] for name in names]
    orders = ["contradicted", "unknown", "assumed", "supported"]
    weakest = min(edges, key=lambda edge: (edge.link == "supported", -edge.q_value))
    order = min((edge.order for edge in edges), key=orders.index)
    return weakest._replace(order=order, sign=max((edge.sign for edge in edges), key=abs))


def _headline(fits: Fits) -> str:
    parts = []
    for name, fit in fits.items():
        links = [edge.link for edge in wording.links_of(fit.evidence)]
        parts.append(f"{links.count('supported'):,} of {len(links):,} in {name}")
    return f"Supported links: {'; '.join(parts)}."


def _notes(fits: Fits, columns: list[str], with_evidence: bool) -> list[str]:
    meanings = {column: LABELS[column][1] for column in columns}
    if "confidence" in meanings:
        meanings["confidence"] = confidence_source(fits)
    sentences = [f"On the edges: {'; '.join(meanings.values())}."] if meanings else []
    if meanings.keys() - {"joint_count"}:
        sentences.append("A shared edge is labelled for each model, in the order of the legend.")
    if any(fit.fit.hazards is not None for fit in fits.values()):
        sentences.append(f"For a hazard network: {EFFECTS_NOTE[0].lower()}{EFFECTS_NOTE[1:]}")
    if with_evidence:
        sentences += dict.fromkeys(s for fit in fits.values() for s in wording.limits(fit.evidence))
    return [" ".join(sentences)] if sentences else []


def confidence(fit: Fitted, edge: SignedPair) -> float | None:
    """Return a model's confidence in an edge, or None if its replicates did not look for it."""
    run, positions = fit.bootstraps.get(fit.leading_kind or ""), fit.nodes.positions
    if run is None or edge.source not in positions or edge.target not in positions:
        return None
    source, target = positions[edge.source], positions[edge.target]
    own = 1.0 if fit.fit.hazards is None else fit.fit.hazards.theta[target, source]
    if own * edge.sign < 0:
        return None
    return float(run.edges[source, target] / run.replicates)


def confidence_source(fits: Fits) -> str:
    runs = {
        name: counted(fit.bootstraps[fit.leading_kind].replicates, f"{fit.leading_kind} replicate")
        for name, fit in fits.items()
        if fit.leading_kind
    }
    same = len(set(runs.values())) == 1
    parts = {run if same else f"{run} for {name}": None for name, run in runs.items()}
    return f"confidence from {', '.join(parts)}" if runs else ""


def agreement(fits: Fits) -> str:
    edges = holders(fits)
    shared = sum(len(names) == len(fits) for names in edges.values())
    return f"{len(fits)} models · {counted(len(edges), 'edge')}, {shared:,} in all of them"
