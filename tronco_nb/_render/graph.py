"""A progression graph: cards for events and formulas, lines for edges, and its legend."""

import math
from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Literal

from tronco_nb._render.cards import Node
from tronco_nb._render.layout import Route, along
from tronco_nb._render.numbers import percent
from tronco_nb._render.page import Caption, Legend, key
from tronco_nb._render.palette import FAINT, INK, MUTED, PAPER, RED
from tronco_nb._render.scene import Curve, Point, Polygon, Scene, disc, line, mark

MEMBER_DASH = (2, 2.5)

Head = Literal["filled", "open", "opposed", "bar", "none"]
"""An "opposed" head is open, and a red one halfway along the line points back against it."""


@dataclass(frozen=True)
class Edge:
    source: int
    target: int
    labels: Sequence[str] = ()
    confidence: float | None = None
    color: str | None = None
    dash: Sequence[float] = ()
    member: bool = False
    """Joins a part of a formula to its operator, and claims nothing about progression."""
    models: Sequence[str] = ()
    """The models that it stands for, where models are compared."""
    thickness: float | None = None
    """Its width, where that does not show a confidence."""
    supported: bool | None = None
    """Whether its link stands out or recedes. None where links are not judged."""
    head: Head = "filled"
    strength: float = 0
    """The part of the graph that holds the strongest edge is drawn first."""
    tail: Head = "none"
    """The head at its source, where it stands for both directions."""
    remark: str = ""
    """A word that follows its labels."""

    @property
    def width(self) -> float:
        if self.thickness is not None:
            return self.thickness
        if self.member or self.supported is False:
            return 1
        if self.supported:
            return 2.4 if self.confidence is None else 1.8 + 1.6 * self.confidence
        return 1.6 if self.confidence is None else 0.8 + 4 * self.confidence

    @property
    def recedes(self) -> bool:
        if self.supported is not None:
            return not self.supported
        return self.member or (self.confidence is not None and self.confidence < 0.5)

    @property
    def stroke(self) -> str:
        return self.color or (FAINT if self.recedes else INK)

    @property
    def label_color(self) -> str:
        return self.color or (MUTED if self.supported is False else INK)

    @property
    def arrow(self) -> float:
        """The length of its head."""
        return self._length(self.head)

    @property
    def back_arrow(self) -> float:
        """The length of the head at its source."""
        return self._length(self.tail)

    def _length(self, head: Head) -> float:
        if self.member or head == "none":
            return 0
        return 4 if head == "bar" else 7 + 1.4 * self.width


@dataclass(frozen=True)
class Graph:
    caption: Caption
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    kinds: Mapping[str, str]
    marks: Mapping[str, tuple[str, str]]
    direction: str = "auto"
    loose_heading: str = ""
    """Written above the nodes that no edge touches."""
    series: Mapping[str, Edge] = field(default_factory=dict)
    """An example of each class of edge, such as each model's where models are compared."""
    series_title: str = ""
    kinds_title: str = "Kind"
    keys: Mapping[str, Mapping[str, Edge]] = field(default_factory=dict)
    """Further groups of the legend, each with an example of what its lines mean."""
    unlinked: Sequence[Node] = ()
    """Nodes that get no card, and are named in a line of text below the graph."""
    unnamed: int = 0
    """How many more of those there are."""
    unlinked_heading: str = "Without an edge"
    """The words before their names."""
    panel: Callable[[float | None], Scene] | None = None
    """Draws a second panel for the static picture, within a width if one is given."""

    @cached_property
    def commonest(self) -> float:
        return max((node.frequency for node in self.nodes), default=1) or 1

    @property
    def description(self) -> str:
        return str(self.caption) if self.edges else f"{self.caption} {self.loose_heading}".strip()


def arrow(edge: Edge, route: Route) -> list[Curve | Polygon]:
    """Return the shapes of an edge: its line, and its heads if it has any."""
    points, heads = list(route.points), []
    for end, tip, head in ((-1, route.tip, edge.head), (0, route.back_tip, edge.tail)):
        if tip is not None:
            (x, y), (dx, dy) = points[end], _direction(points[end], tip)
            heads.append(_head(edge, head, points[end], tip))
            # The shaft runs a little into the head, or a hairline would show between them.
            if head != "bar":
                points[end] = x + dx, y + dy
    if route.tip is not None and edge.head == "opposed":
        heads.append(_opposing_head(route))
    return [
        Curve(points, edge.stroke, edge.width, MEMBER_DASH if edge.member else edge.dash),
        *heads,
    ]


def _head(edge: Edge, head: Head, base: Point, tip: Point) -> Curve | Polygon:
    (x, y), (dx, dy) = base, _direction(base, tip)
    half = 3.5 + edge.width if head == "bar" else 2.6 + 0.75 * edge.width
    left, right = (x - dy * half, y + dx * half), (x + dy * half, y - dx * half)
    if head == "bar":
        return line(left, right, edge.stroke, max(1.6, edge.width))
    if head == "filled":
        return Polygon([tip, left, right], edge.stroke)
    inner_tip = tip[0] - dx, tip[1] - dy  # the outline reaches past the corner
    return Polygon([inner_tip, left, right], PAPER, edge.stroke, 1 if edge.recedes else 1.5)


def _opposing_head(route: Route) -> Polygon:
    """Return the head that points back. Its outline sets it off from a line of like colour."""
    points = along(route.points, 24)
    reached = [0, *accumulate(map(math.dist, points, points[1:]))]
    middle = min(bisect(reached, reached[-1] / 2), len(points) - 1)
    (x, y), (dx, dy) = points[middle], _direction(points[middle], points[middle - 1])
    base = x - 6 * dx, y - 6 * dy
    corners = [(base[0] - side * dy, base[1] + side * dx) for side in (5.5, -5.5)]
    return Polygon([(x + 6 * dx, y + 6 * dy), *corners], RED, INK, 1)


def _direction(start: Point, end: Point) -> Point:
    length = math.dist(start, end) or 1
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


def _line_key(label: str, edge: Edge, *, headed: bool = False) -> Scene:
    width = 38 if edge.head == "opposed" else 28
    length = edge.arrow if headed else 0
    end = (width - length, 9)
    route = Route([(0, 9), (0, 9), end, end], (width, 9) if length else None, None)
    return key(label, width, *arrow(edge, route))


def legend_of(graph: Graph) -> Legend:
    used = {name for node in graph.nodes for name in node.pathways}
    marks = [key(name, 10, mark(5, 9, *graph.marks[name])) for name in graph.marks if name in used]
    kinds = [key(kind, 11, disc(5.5, 9, 5.5, color)) for kind, color in graph.kinds.items()]
    legend = [(graph.series_title, [_line_key(name, edge) for name, edge in graph.series.items()])]
    for heading, examples in graph.keys.items():
        keys = [_line_key(name, edge, headed=True) for name, edge in examples.items()]
        legend.append((heading, keys))
    legend += [(graph.kinds_title, kinds), ("Pathway", marks)]
    width_shows_confidence = (
        edge.confidence is not None and edge.supported is None and edge.thickness is None
        for edge in graph.edges
    )
    if any(width_shows_confidence):
        levels = [_line_key(percent(c), Edge(0, 0, confidence=c)) for c in (0.25, 0.5, 1)]
        legend.append(("Confidence", levels))
    if any(edge.member for edge in graph.edges):
        legend.append(("Formula", [_line_key("is part of", Edge(0, 0, member=True))]))
    return legend
