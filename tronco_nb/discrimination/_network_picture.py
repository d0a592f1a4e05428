"""A causal network as a graph picture, or as text."""

from typing import Any, Protocol

import numpy as np
import pandas as pd

from tronco_nb._model.graph_builder import DIRECTIONS, MAX_EDGES
from tronco_nb._render.cards import Node
from tronco_nb._render.graph import Edge, Graph
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import (
    ACCENT,
    BLUE,
    CATEGORIES,
    FAINT,
    GREEN,
    INK,
    ORANGE,
    RAMP,
    RED,
    RULE,
    SKY,
    YELLOW,
)
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.options import check_choice, check_int, check_text
from tronco_nb.discrimination._decisions import Decisions
from tronco_nb.discrimination._walks import Walks

COLORINGS = ("score", "level", "community")

_BANDS = {"0–0.2": BLUE, "0.2–0.4": SKY, "0.4–0.6": YELLOW, "0.6–0.8": ORANGE, "0.8–1": RED}
_LINES = {
    "from the chosen groups": Edge(0, 0, color=ACCENT),
    "after a mediator": Edge(0, 0, color=GREEN, dash=(8, 3)),
    "other": Edge(0, 0, color=FAINT, dash=(2, 3)),
}
_SCORE_CAVEAT = "A score says which decision a group tends to get, not how large the effect is."


class Drawable(Protocol):
    """What is drawn of a causal network."""

    _data: Decisions
    _edges: Matrix
    _walks: Walks

    @property
    def scores(self) -> pd.DataFrame: ...

    def communities(self) -> pd.Series: ...


def summary(network: Drawable) -> str:
    data = network._data
    sizes = [
        (len(data.rows), "row"),
        (len(data.labels), "node"),
        (int(network._edges.sum()), "edge"),
    ]
    return " · ".join(["Suppes-Bayes causal network", *(counted(*size) for size in sizes)])


def picture(
    network: Drawable,
    groups: Any,
    mediators: Any,
    color: Any,
    max_edges: Any,
    direction: Any,
    title: Any,
) -> Picture:
    data, walks, size = network._data, network._walks, len(network._edges)
    starts, between = (
        data.find("groups", groups),
        data.find("mediators", mediators, whole_attributes=True),
    )
    counts, limit = data.joint.diagonal(), check_int("max_edges", max_edges, 1, MAX_EDGES)
    paths = walks.best_paths((np.isin(range(size), starts) if starts else counts).astype(float))
    drawn, notes, note = network._edges, [_SCORE_CAVEAT], _SCORE_CAVEAT
    if drawn.sum() > limit:
        drawn = _strongest(paths, limit)
        whose = "these groups" if starts else "the larger groups"
        note = f"Only {drawn.sum():,} of the {network._edges.sum():,} edges are drawn."
        notes.append(
            f"{note} They lie on the likeliest paths from {whose} to the decisions. The scores use "
            "all the edges."
        )
    shown = sorted({*np.argwhere(drawn).ravel().tolist(), *starts, size - 2, size - 1})
    heading, kinds, colors = _colors(network, check_choice("color", color, COLORINGS), shown)
    scores, nodes = network.scores["discrimination"].to_numpy(), []
    for node in shown:
        attribute, value = data.nodes[node]
        if node >= size - 2:
            detail, outline = f"{'negative' if node == size - 2 else 'positive'} decision", INK
        else:
            detail = "no score" if np.isnan(scores[node]) else f"score {scores[node]:.2f}"
            outline = ACCENT if node in starts else GREEN if node in between else ""
        share = counts[node] / len(data.rows)
        name = f"{data.attributes[attribute].replace('_', ' ')}: {value}"
        nodes.append(
            Node(
                name,
                detail,
                percent(share),
                share,
                colors[node],
                label=data.labels[node],
                outline=outline,
            )
        )
    edges, used = [], set()
    for source, target in np.argwhere(drawn).tolist():
        kind = "other"
        if paths[source, target]:
            kind = "after a mediator" if source in between else "from the chosen groups"
        style = _LINES[kind] if starts or kind == "after a mediator" else Edge(0, 0, color=INK)
        if style in _LINES.values():
            used.add(kind)
        weight = data.raising[source, target]
        ends = shown.index(source), shown.index(target)
        edges.append(
            Edge(
                *ends,
                [f"{weight:.2f}" if weight >= 0.01 else "<0.01"],
                None,
                style.color,
                style.dash,
                thickness=1 + 5 * weight,
            )
        )
    key = (
        "An edge from a to b is labelled with its weight, P(b | a) − P(b | not a). A group's "
        "score is the share of its walks to a decision that end at the negative one, and its "
        "percentage is its share of the people."
    )
    name = data.title or "Causal network" if title is None else title and check_text("title", title)
    graph = Graph(
        Caption(name, summary(network), notes, key, note=note),
        nodes,
        edges,
        kinds,
        {},
        check_choice("direction", direction, DIRECTIONS),
        "" if edges else "No path leads to a decision.",
        {kind: style for kind, style in _LINES.items() if kind in used},
        "Paths",
        heading,
    )
    return Picture(graph)


def _strongest(paths: Any, limit: int) -> Matrix:
    """Whole paths only: the weakest edges of one have the same value, and stay or go together."""
    rounded = paths.astype(np.float32)
    ranked = np.sort(rounded, axis=None)[::-1]
    above = rounded > ranked[min(limit, len(ranked) - 1)] * 1.0001
    return np.asarray(above if above.any() else (rounded >= ranked[0] * 0.9999) & (rounded > 0))


def _colors(
    network: Drawable, coloring: str, shown: list[int]
) -> tuple[str, dict[str, str], list[str]]:
    """Return the legend's heading, its entries, and each node's colour."""
    if coloring == "score":
        scores = [*network.scores["discrimination"], 1, 0]
        palette = _BANDS | {"none": RULE}
        classes = ["none" if np.isnan(s) else [*_BANDS][min(4, int(s * 5))] for s in scores]
    elif coloring == "level":
        levels = network._data.node_levels
        shades = np.linspace(0, len(RAMP) - 1, levels.max()).round().astype(int)
        palette = {str(level): RAMP[shade] for level, shade in enumerate(shades, start=1)}
        classes = list(map(str, levels))
    else:
        palette = {str(n): c for n, c in enumerate(CATEGORIES, start=1)} | {
            "other": FAINT,
            "none": RULE,
        }
        classes = [
            "none" if pd.isna(c) else str(c) if str(c) in palette else "other"
            for c in network.communities()
        ]
    present = {classes[node] for node in shown}
    heading = "Discrimination" if coloring == "score" else coloring.capitalize()
    return (
        heading,
        {k: c for k, c in palette.items() if k in present},
        [palette[c] for c in classes],
    )


def text(network: Drawable) -> str:
    title = f"{network._data.title}: " if network._data.title else ""
    scores = network.scores.dropna(subset="discrimination").round({"discrimination": 9})
    ranked = scores.sort_values(["discrimination", "count"], ascending=False)
    ends = ranked if len(ranked) <= 10 else ranked.iloc[[*range(5), *range(-5, 0)]]
    columns = ["count", "discrimination", "discrimination_low", "discrimination_high"]
    table = ends.filter([*columns, "risk_difference"]).round(3).to_string()
    return f"{title}{summary(network)}\n{table if len(ends) else 'No path leads to a decision.'}"
