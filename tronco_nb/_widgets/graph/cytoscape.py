"""A laid-out graph as an ipycytoscape widget that looks like the static picture."""

import math
from collections.abc import Callable
from typing import Any

import ipycytoscape
import ipywidgets
import numpy as np

from tronco_nb._render.arrangement import Arrangement
from tronco_nb._render.fonts import FAMILIES
from tronco_nb._render.graph import MEMBER_DASH, Edge, Graph
from tronco_nb._render.layout import Route, along
from tronco_nb._render.palette import ACCENT, DARK, PAPER, RED, text_color
from tronco_nb._render.scene import Point, Scene
from tronco_nb._render.svg import cut_out, data_address

_HEADS = {
    "filled": "triangle",
    "open": "triangle",
    "opposed": "triangle",
    "bar": "tee",
    "none": "none",
}


class Cytoscape(ipycytoscape.CytoscapeWidget):
    """Built whole and never edited in structure: removing one element corrupts the graph."""

    def __init__(
        self, graph: Graph, arranged: Arrangement, *, dark: bool, tapped: Callable[[str], object]
    ) -> None:
        nodes = [_node(number, graph, arranged) for number in range(len(graph.nodes))]
        edges = [
            _edge(number, edge, route, arranged.centres)
            for number, (edge, route) in enumerate(zip(graph.edges, arranged.routes, strict=True))
        ]
        content = ipycytoscape.Graph()
        content.nodes.extend(nodes)
        content.edges.extend(edges)
        # The parent's own constructor opens two spare graphs that nothing could close.
        ipywidgets.DOMWidget.__init__(
            self,
            graph=content,
            cytoscape_layout={"name": "preset", "fit": False},
            cytoscape_style=style(dark),
            min_zoom=0.1,
            max_zoom=4,
        )
        self.on_msg(self._handle_interaction)
        for group in ("node", "edge"):
            self.on(group, "tap", lambda target: tapped(target["data"]["id"]))


def _node(number: int, graph: Graph, arranged: Arrangement) -> Any:
    card, (x, y) = arranged.cards[number], arranged.centres[number]
    data = {
        "id": f"n{number}",
        "name": graph.nodes[number].label,
        "width": card.width + 2,
        "height": card.height + 2,
        **images_of(card),
    }
    node = ipycytoscape.Node()
    with node.hold_sync():
        node.data, node.position = data, {"x": x, "y": y}
    return node


def images_of(card: Scene) -> dict[str, str]:
    """Return the data that `style` draws a node by."""
    return {
        "light": data_address(cut_out(card, dark=False)),
        "dark": data_address(cut_out(card, dark=True)),
    }


def _edge(number: int, edge: Edge, route: Route, centres: list[Point]) -> Any:
    bends = _bends(route)
    weights, distances = _relative(bends, centres[edge.source], centres[edge.target])
    middle = bends[len(bends) // 2]
    label = route.label or middle
    separator = "\n" if route.stacked else "  "
    element = ipycytoscape.Edge()
    element.data = {
        "id": f"e{number}",
        "source": f"n{edge.source}",
        "target": f"n{edge.target}",
        "label": separator.join(words_of(edge)),
        "separator": separator,
        "label_x": label[0] - middle[0],
        "label_y": label[1] - middle[1],
        "weights": weights,
        "distances": distances,
        **look_of(edge),
    }
    return element


def words_of(edge: Edge) -> list[str]:
    return [*edge.labels, edge.remark] if edge.remark else [*edge.labels]


def look_of(edge: Edge) -> dict[str, Any]:
    """Return the data that `style` draws an edge by."""
    dash, words = list(MEMBER_DASH if edge.member else edge.dash), text_color(edge.label_color)
    return {
        "width": edge.width,
        "arrow": "none" if edge.member else _HEADS[edge.head],
        "arrow_fill": "hollow" if edge.head in ("open", "opposed") else "filled",
        "tail": _HEADS[edge.tail],
        "tail_fill": "hollow" if edge.tail == "open" else "filled",
        "opposing": "triangle" if edge.head == "opposed" else "none",
        "weight": "normal" if edge.supported is False else "bold",
        "line": "dashed" if dash else "solid",
        "dash": dash or [1, 0],
        "light": edge.stroke,
        "dark": DARK.get(edge.stroke, edge.stroke),
        "words_light": words,
        "words_dark": DARK.get(words, words),
    }


def _bends(route: Route) -> list[Point]:
    """Evenly spaced points of Graphviz's curve. An odd number, so that one carries the label."""
    curve = np.array(along(route.points))
    reached = np.append(0, np.hypot(*np.diff(curve, axis=0).T).cumsum())
    count = 1 + 2 * int(reached[-1] // 70)
    wanted = (np.arange(count) + 0.5) / count * reached[-1]
    xs, ys = (np.interp(wanted, reached, axis).tolist() for axis in curve.T)
    return list(zip(xs, ys, strict=True))


def _relative(points: list[Point], start: Point, end: Point) -> tuple[list[float], list[float]]:
    """Points as shares along, and distances across, the line from start to end."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    length = math.hypot(dx, dy)
    offsets = [(x - start[0], y - start[1]) for x, y in points]
    return (
        [round((x * dx + y * dy) / length**2, 4) for x, y in offsets],
        [round((y * dx - x * dy) / length, 2) for x, y in offsets],
    )


def style(dark: bool) -> list[dict[str, Any]]:
    theme = "dark" if dark else "light"
    rules: dict[str, dict[str, Any]] = {
        "node": {
            "shape": "round-rectangle",
            "width": "data(width)",
            "height": "data(height)",
            "background-opacity": 0,
            "background-image": f"data({theme})",
            "background-fit": "contain",
            "background-clip": "none",
        },
        "edge": {
            "curve-style": "unbundled-bezier",
            "edge-distances": "node-position",
            "control-point-weights": "data(weights)",
            "control-point-distances": "data(distances)",
            "width": "data(width)",
            "line-color": f"data({theme})",
            "line-style": "data(line)",
            "line-dash-pattern": "data(dash)",
            "target-arrow-shape": "data(arrow)",
            "target-arrow-color": f"data({theme})",
            "target-arrow-fill": "data(arrow_fill)",
            "source-arrow-shape": "data(tail)",
            "source-arrow-color": f"data({theme})",
            "source-arrow-fill": "data(tail_fill)",
            "mid-source-arrow-shape": "data(opposing)",
            "mid-source-arrow-color": RED,
            "arrow-scale": 1.05,
            "label": "data(label)",
            "color": f"data(words_{theme})",
            "font-family": ", ".join([*FAMILIES, "sans-serif"]),
            "font-size": 10,
            "font-weight": "data(weight)",
            "text-wrap": "wrap",
            "text-margin-x": "data(label_x)",
            "text-margin-y": "data(label_y)",
            "text-events": "yes",
            "text-background-color": DARK[PAPER] if dark else PAPER,
            "text-background-opacity": 0.85,
        },
        ".hidden": {"display": "none"},
        ".chosen": {"overlay-color": ACCENT, "overlay-opacity": 0.25, "overlay-padding": 5},
    }
    return [{"selector": selector, "style": rule} for selector, rule in rules.items()]
