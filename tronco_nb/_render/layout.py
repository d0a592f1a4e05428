"""Layered layout by Graphviz. It is given sizes alone: no text, so no fonts and no quoting."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tronco_nb._render.scene import Point

Size = tuple[float, float]

CAREFUL_UP_TO = 120
"""Edges. Past this, Graphviz gets fewer rounds to untangle them, which keeps it to seconds."""


@dataclass(frozen=True)
class Link:
    source: int
    target: int
    label: Size | None = None
    """The room for its labels, side by side."""
    arrow: float = 0
    """The length of the arrowhead."""
    weight: int = 1
    strength: float = 0
    stacked_label: Size | None = None
    """The room for its labels one under another, as they stand where time runs down."""
    back_arrow: float = 0
    """The length of a second head, at the source."""


@dataclass(frozen=True)
class Route:
    points: list[Point]
    """Cubic Bézier points, up to the base of the arrowhead."""
    tip: Point | None
    label: Point | None
    stacked: bool = False
    back_tip: Point | None = None


@dataclass(frozen=True)
class Layout:
    width: float
    height: float
    centres: list[Point]
    routes: list[Route]


def dot_layout(
    sizes: Sequence[Size],
    links: Sequence[Link],
    direction: str,
    per_layer: int | None = None,
    room: float | None = None,
    *,
    tight: bool = False,
) -> Layout:
    """Lay out one connected graph, with at most `per_layer` nodes side by side if that is given.

    A `tight` one has its layers closer together.
    """
    import pygraphviz

    down = direction == "down"
    if down:
        links = [replace(link, label=link.stacked_label or link.label) for link in links]
    labelled = any(link.label for link in links)
    gap = 0.35 if labelled else 0.5 if down else 0.7  # a label takes a rank of its own
    graph = pygraphviz.AGraph(
        directed=True,
        strict=False,
        rankdir="LR" if direction == "right" else "TB",
        nodesep=0.14,
        ranksep=0.7 * gap if tight else gap,
    )
    if room is not None:  # edges may bend to bring the nodes within it
        graph.graph_attr.update(ratio="compress", size=f"{(room - 4) / 72},1000")
    layers = None if per_layer is None else _narrow_layers(len(sizes), links, per_layer)
    if len(links) > CAREFUL_UP_TO:
        graph.graph_attr.update(nslimit=1, nslimit1=5, mclimit=0.3)
    graph.node_attr.update(shape="box", fixedsize="true", label="")
    for node, (width, height) in enumerate(sizes):
        graph.add_node(node, width=width / 72, height=height / 72)
    for number, link in enumerate(links):
        style: dict[str, object] = {"arrowsize": link.arrow / 10} if link.arrow else {"dir": "none"}
        if link.back_arrow:
            style["dir"] = "both"
        if layers is not None:
            span = layers[link.target] - layers[link.source]
            style |= {"minlen": span} if span > 0 else {"constraint": "false"}
        graph.add_edge(link.source, link.target, key=str(number), weight=link.weight, **style)
        if link.label:
            graph.get_edge(link.source, link.target, str(number)).attr["label"] = (
                f'<<TABLE BORDER="0" FIXEDSIZE="TRUE" WIDTH="{link.label[0]:.0f}" '
                f'HEIGHT="{link.label[1]:.0f}"><TR><TD></TD></TR></TABLE>>'
            )
    graph.layout("dot")
    left, bottom, right, top = map(float, graph.graph_attr["bb"].split(","))

    def point(text: str) -> Point:
        x, y = text.split(",")[-2:]
        return float(x) - left, top - float(y)

    centres = [point(graph.get_node(node).attr["pos"]) for node in range(len(sizes))]
    routes = []
    for number, link in enumerate(links):
        found = graph.get_edge(link.source, link.target, str(number)).attr
        words = found["pos"].split()
        tips = {word[0]: point(word) for word in words if word[0] in "se"}  # start and end
        points = [point(word) for word in words[len(tips) :]]
        label = _beside(points, point(found["lp"]), link.label) if link.label else None
        routes.append(Route(points, tips.get("e"), label, down, tips.get("s")))
    graph.close()
    return Layout(right - left, top - bottom, centres, routes)


def _narrow_layers(count: int, links: Sequence[Link], per_layer: int) -> list[int]:
    """Give each node the first layer below its parents that has room, children soon after them."""
    parents = [{link.source for link in links if link.target == node} for node in range(count)]
    layers: dict[int, int] = {}
    filled = Counter[int]()

    def below_parents(node: int) -> int:
        return max((layers[parent] + 1 for parent in parents[node] & layers.keys()), default=0)

    while len(layers) < count:
        waiting = [node for node in range(count) if node not in layers]
        # On a cycle no node has all its parents placed, and the one that lacks fewest goes.
        node = min(waiting, key=lambda n: (len(parents[n] - layers.keys()), -below_parents(n)))
        layer = below_parents(node)
        while filled[layer] == per_layer:
            layer += 1
        layers[node] = layer
        filled[layer] += 1
    return [layers[node] for node in range(count)]


def along(points: Sequence[Point], steps: int = 16) -> list[Point]:
    """Points on a curve of cubic Bézier segments, `steps` to each."""
    t = np.linspace(0, 1, steps + 1)[:-1, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    segments = [weights @ points[start : start + 4] for start in range(0, len(points) - 1, 3)]
    return [*((x, y) for x, y in np.vstack(segments).tolist()), points[-1]]


def _beside(curve: Sequence[Point], centre: Point, size: Size) -> Point:
    """Bring a label up to its edge, which Graphviz may have straightened away from it."""
    offsets = np.subtract(along(curve), centre)
    gaps = np.sign(offsets) * np.maximum(np.abs(offsets) - np.divide(size, 2), 0)
    dx, dy = gaps[np.argmin(np.hypot(*gaps.T))].tolist()
    return centre[0] + dx, centre[1] + dy
