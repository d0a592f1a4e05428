"""The one path from edges to a picture: choose them, join them into lines, and label those.

A model, a comparison and both validations differ only in the `Marks` that they hand over.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from tronco_nb._model.edge_labels import default_labels, label_columns, label_key, line_labels
from tronco_nb._model.evidence.assessment import EdgeEvidence, Pair
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.graph_builder import MAX_EDGES, GraphBuilder
from tronco_nb._model.line_styles import effect_color, legend_keys, lines_of, with_ends
from tronco_nb._model.model_tables import labelled_edges
from tronco_nb._render.graph import Edge
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._render.scene import Scene
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_flag, check_fraction, check_int

Fits = Mapping[str, Fitted]
"""Models by name. A lone one has the empty name."""

_ORDERS_WORST_FIRST = ["contradicted", "unknown", "assumed", "supported"]


class Mark(NamedTuple):
    """One edge to draw."""

    pair: Pair
    style: Edge = Edge(0, 0)
    models: tuple[str, ...] = ("",)
    """The names of the models that it stands for."""
    pinned: bool = False
    """Whether it is drawn even if it is not among a hazard network's strongest."""


class Marks(NamedTuple):
    """The edges to draw, the most important first, and the legend of their styles."""

    edges: Sequence[Mark]
    title: str = ""
    legend: Mapping[str, Edge] = {}
    most_important: str = "best supported"
    """What the edges that come first are called."""


def best_first(fitted: Fitted) -> list[Pair]:
    """Return a model's edges with the supported links first, and within each class the surest."""
    edges = labelled_edges(fitted).sort_values(["q_value", "p_overlap"], kind="stable")
    if "confidence" in edges:
        edges = edges.sort_values("confidence", ascending=False, kind="stable")
    edges = edges.sort_values("link", key=lambda links: links != "supported", kind="stable")
    return list(zip(edges["source"], edges["target"], strict=True))


def draw_edges(
    fits: Fits,
    marks: Marks,
    caption: Caption,
    *,
    why_empty: Callable[[], str],
    panel: Callable[[float | None], Scene] | None = None,
    labels: Any = None,
    min_confidence: Any = 0,
    max_edges: Any,
    evidence: Any = True,
    supported_only: Any = False,
    strongest: Any = None,
    **layout: Any,
) -> Picture:
    """Return the picture. The options are those of `Model.plot`, and are checked here.

    The caption gains the meaning of the labels, and a first caveat on any edges that are not drawn.
    """
    builder, drawn = GraphBuilder(list(fits.values()), **layout), _Edges(fits)
    with_evidence, coloured = check_flag("evidence", evidence), bool(marks.legend)
    columns = default_labels(fits.values()) if labels is None else drawn.columns(labels)
    shown, hidden = drawn.choose(
        marks,
        check_flag("supported_only", supported_only),
        check_fraction("min_confidence", min_confidence),
        check_int("max_edges", max_edges, 1, MAX_EDGES),
    )
    lines = drawn.join(shown)
    kept = lines if strongest is None else drawn.thin(lines, check_int("strongest", strongest, 1))
    if len(kept) < len(lines):
        hidden.append(f"Only the {len(kept):,} best supported of {len(lines):,} links are drawn.")

    judged = [drawn.evidence(line[0]) for line in kept]
    for line, weakest in zip(kept, judged, strict=True):
        style = drawn.labelled(line, columns)
        style = with_ends(style, weakest, mutual=len(line) > 1, evidence=with_evidence)
        if weakest.sign and not coloured and not style.recedes:
            style = replace(style, color=effect_color(weakest.sign))
        builder.connect(*line[0].pair, style)

    if shown:
        caveats = [*hidden, *caption.caveats]
        if len(hidden) > 1:  # the line that is drawn has to own up to them all
            count = sum(map(len, kept))
            caveats.insert(0, f"This figure shows {count:,} of the {len(marks.edges):,} edges.")
        key = label_key(columns, several=len(fits) > 1)
        caption = replace(caption, caveats=caveats, labels=key)
    return builder.picture(
        caption,
        why_empty="" if shown else " ".join(hidden) or why_empty(),
        series=marks.legend,
        series_title=marks.title,
        keys=legend_keys(judged, coloured=coloured, evidence=with_evidence),
        linked={end for mark in shown for end in mark.pair},
        panel=panel,
    )


class _Edges:
    """The models' figures for each mark. A line is one mark, or the two of a mutual effect."""

    def __init__(self, fits: Fits) -> None:
        self._fits = fits
        self._tables = {name: labelled_edges(fit) for name, fit in fits.items()}
        self._rows = {
            name: table.set_index(["source", "target"]).to_dict("index")
            for name, table in self._tables.items()
        }

    def columns(self, labels: Any) -> list[str]:
        """Return the columns that `labels` names. One model that has a column is enough."""
        edges = pd.concat(self._tables.values(), ignore_index=True)
        return label_columns(edges.bfill().ffill(), labels)

    def evidence(self, mark: Mark) -> EdgeEvidence:
        """Return the least favourable evidence that any of a mark's models has for its edge."""
        edges = [self._fits[name].evidence.edges[mark.pair] for name in mark.models]
        weakest = min(edges, key=lambda edge: (edge.link == "supported", -edge.q_value))
        order = min((edge.order for edge in edges), key=_ORDERS_WORST_FIRST.index)
        return weakest._replace(order=order, sign=max((edge.sign for edge in edges), key=abs))

    def _values(self, line: Sequence[Mark], column: str) -> list[list[float]]:
        """Return, for each model of a line, the known values of its edges."""
        rows = [[self._rows[name][mark.pair] for mark in line] for name in line[0].models]
        return [[row[column] for row in own if pd.notna(row.get(column))] for own in rows]

    def _confidences(self, line: Sequence[Mark]) -> list[float]:
        return [max(values) for values in self._values(line, "confidence") if values]

    def choose(
        self, marks: Marks, supported_only: bool, min_confidence: float, max_edges: int
    ) -> tuple[list[Mark], list[str]]:
        """Return the marks to draw, and sentences that own up to the rest."""
        if min_confidence and not any(fit.bootstraps for fit in self._fits.values()):
            raise TroncoError("min_confidence needs a confidence. Run tn.bootstrap first.")
        linked = [
            mark
            for mark in marks.edges
            if not supported_only or self.evidence(mark).link == "supported"
        ]
        sure = [m for m in linked if max(self._confidences([m]), default=1) >= min_confidence]
        reasons = {
            "no supported link": len(marks.edges) - len(linked),
            f"confidence below {percent(min_confidence)}": len(linked) - len(sure),
        }
        hidden = [f"Hidden: {counted(n, 'edge')} with {why}." for why, n in reasons.items() if n]
        if len(sure) > max_edges:
            hidden.append(
                f"Only the {max_edges:,} {marks.most_important} of {len(sure):,} edges are drawn."
            )
        return sure[:max_edges], hidden

    def join(self, marks: Sequence[Mark]) -> list[list[Mark]]:
        """Return the lines, in order of their ends. Marks of different styles never share one."""
        alike: dict[tuple[Any, ...], dict[Pair, Mark]] = {}
        for mark in marks:
            look = mark.models, mark.style.color, *mark.style.labels
            alike.setdefault(look, {})[mark.pair] = mark
        lines = [
            [own[pair] for pair in pairs]
            for (models, *_), own in alike.items()
            for pairs in lines_of(self._fits[models[0]], list(own))
        ]
        names = list(self._fits)
        return sorted(lines, key=lambda line: (line[0].pair, names.index(line[0].models[0])))

    def thin(self, lines: list[list[Mark]], most: int) -> list[list[Mark]]:
        """Return the lines without the weaker ones of hazard networks, which soon tangle."""
        kept = {n for n, line in enumerate(lines) if any(mark.pinned for mark in line)}
        for name, fit in self._fits.items():
            own = [n for n, line in enumerate(lines) if name in line[0].models]
            if fit.method.arrows.signed:
                places = {pair: place for place, pair in enumerate(best_first(fit))}
                own = sorted(own, key=lambda n: min(places[mark.pair] for mark in lines[n]))[:most]
            kept.update(own)
        return [lines[n] for n in sorted(kept)]

    def labelled(self, line: Sequence[Mark], columns: Sequence[str]) -> Edge:
        """Return a line's style with its labels and its confidence."""
        style = line[0].style
        texts = line_labels({column: self._values(line, column) for column in columns})
        confidence = None if style.labels else min(self._confidences(line), default=None)
        return replace(style, labels=[*style.labels, *texts], confidence=confidence)
