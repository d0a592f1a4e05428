"""A progression graph: cards for events and formulas, arrows for edges."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from tronco_nb.render.fonts import shorten, text_width, wrap
from tronco_nb.render.layout import Link, Route, layered
from tronco_nb.render.numbers import percent
from tronco_nb.render.page import MIN_WIDTH, Caption, Legend, key, page, paragraph
from tronco_nb.render.palette import CARD, EMPTY, FAINT, INK, MUTED, PAPER, RULE
from tronco_nb.render.scene import Box, Curve, Point, Polygon, Scene, Text, disc, flow, line, mark

_MEMBER_DASH = (2, 2.5)
_LINE = 12


@dataclass(frozen=True)
class Node:
    """An event, a whole formula (no colour), or an operator within one."""

    title: str
    detail: str = ""
    tally: str = ""
    frequency: float = 0
    color: str | None = None
    pathways: Sequence[str] = ()
    operator: bool = False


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

    @property
    def width(self) -> float:
        return 1 if self.member else 1.6 if self.confidence is None else 0.8 + 4 * self.confidence

    @property
    def stroke(self) -> str:
        doubtful = self.member or (self.confidence is not None and self.confidence < 0.5)
        return self.color or (FAINT if doubtful else INK)

    @property
    def arrow(self) -> float:
        return 0 if self.member else 6.5 + 1.3 * self.width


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
    """An example of each model's edges, where models are compared."""


def draw_graph(graph: Graph) -> Scene:
    commonest = max((node.frequency for node in graph.nodes), default=1) or 1
    cards = [_card(node, _radius(node.frequency / commonest), graph.marks) for node in graph.nodes]
    linked = sorted({end for edge in graph.edges for end in (edge.source, edge.target)})
    body = _network(graph, cards, linked) if linked else Scene()
    loose = [card for node, card in enumerate(cards) if node not in set(linked)]
    width = max(body.width, min(780, sum(card.width + 8 for card in loose)), MIN_WIDTH)
    rest = paragraph(graph.loose_heading, 11.5, width, MUTED)
    if loose:
        rest.place(flow(loose, width, 8, 6), 0, rest.height + 6)
    if linked and loose:
        y = body.height + 14
        body.add(line((0, y), (max(body.width, rest.width), y), EMPTY))
        body.height = y + 6
    body.place(rest, 0, body.height)
    return page(graph.caption, body, _legend(graph, commonest))


def _radius(share: float) -> float:
    """Area follows frequency, down to the smallest disc whose colour can still be seen."""
    return max(3.5, 16 * math.sqrt(share))


def _card(node: Node, radius: float, marks: Mapping[str, tuple[str, str]]) -> Scene:
    if node.operator:
        return _operator_card(node)
    titles = wrap(node.title, 12, 170, bold=True)
    if len(titles) > 4:
        titles[3:] = [shorten(" ".join(titles[3:]), 12, 170, bold=True)]
    left = 2 * radius + 14
    height = max(14 * len(titles) + 22, 2 * radius + 10)
    top = height / 2 - 7 * len(titles)
    texts = [Text(left, top + 14 * n, title, 12, bold=True) for n, title in enumerate(titles)]
    detail = " · ".join(filter(None, [shorten(node.detail, 10, 130), node.tally]))
    texts.append(Text(left, top + 14 * len(titles), detail, 10, MUTED))
    after_title = left + texts[0].width + 10
    flags = [mark(after_title + 12 * n, top, *marks[name]) for n, name in enumerate(node.pathways)]
    width = max(left + max(text.width for text in texts), after_title + 12 * len(flags) - 10) + 9
    fill = CARD if node.color else EMPTY
    frame = Box((0, 0, width, height), 7, fill, RULE)
    dot = disc(radius + 7, height / 2, radius, node.color or MUTED)
    return Scene(width, height, [frame, dot, *texts, *flags])


def _operator_card(node: Node) -> Scene:
    lines = [*wrap(node.detail, 10, 130)[:3], *filter(None, [node.tally])]
    width = max([text_width(node.title, 10.5, bold=True), *(text_width(t, 10) for t in lines)]) + 16
    height = 20 + _LINE * len(lines)
    card = Scene(width, height, [Box((0, 0, width, height), 9, EMPTY, FAINT)])
    card.add(Text(width / 2, 10, node.title, 10.5, anchor="middle", bold=True))
    for n, text in enumerate(lines, start=1):
        card.add(Text(width / 2, 10 + _LINE * n, text, 10, MUTED, "middle"))
    return card


def _network(graph: Graph, cards: Sequence[Scene], linked: list[int]) -> Scene:
    position = {node: number for number, node in enumerate(linked)}
    links = []
    for edge in graph.edges:
        widths = [text_width(text, 10.5, bold=True) for text in edge.labels]
        room = (max(widths) + 8, _LINE * len(widths) + 4 + edge.width) if widths else None
        ends = position[edge.source], position[edge.target]
        links.append(Link(*ends, room, edge.arrow, 1 if edge.member else 3))
    layout = layered([(cards[n].width, cards[n].height) for n in linked], links, graph.direction)
    scene = Scene(layout.width, layout.height)
    routed = list(zip(graph.edges, layout.routes, strict=True))
    for edge, route in sorted(routed, key=lambda pair: pair[0].width):
        scene.add(*_arrow(edge, route))
    for node, (x, y) in zip(linked, layout.centres, strict=True):
        scene.place(cards[node], x - cards[node].width / 2, y - cards[node].height / 2)
    for edge, route in routed:
        for n, text in enumerate(edge.labels):
            assert route.label is not None
            x, y = route.label
            y += _LINE * (n - (len(edge.labels) - 1) / 2)
            leading = n == 0 and edge.confidence is not None
            fill = edge.color or (INK if leading else MUTED)
            label = Text(x, y, text, 10.5, fill, "middle", bold=leading)
            # Backed, so that another edge passing by does not strike it through.
            scene.add(Box((x - label.width / 2, y - 5, label.width, 10), 3, PAPER), label)
    return scene


def _arrow(edge: Edge, route: Route) -> list[Curve | Polygon]:
    dash = _MEMBER_DASH if edge.member else edge.dash
    if route.tip is None:
        return [Curve(route.points, edge.stroke, edge.width, dash)]
    (x, y), (dx, dy) = route.points[-1], _direction(route.points[-1], route.tip)
    half = 2.6 + 0.75 * edge.width
    head = [route.tip, (x - dy * half, y + dx * half), (x + dy * half, y - dx * half)]
    # The shaft runs a little into the head, or a hairline would show between them.
    shaft = [*route.points[:-1], (x + dx, y + dy)]
    return [Curve(shaft, edge.stroke, edge.width, dash), Polygon(head, edge.stroke)]


def _direction(start: Point, end: Point) -> Point:
    length = math.dist(start, end) or 1
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


def _legend(graph: Graph, commonest: float) -> Legend:
    def stroke(label: str, edge: Edge) -> Scene:
        route = Route([(0, 9), (0, 9), (28, 9), (28, 9)], None, None)
        return key(label, 28, *_arrow(edge, route))

    def size(frequency: float) -> Scene:
        radius = _radius(frequency / commonest)
        return key(percent(frequency), 2 * radius, disc(radius, 16, radius, RULE), height=32)

    round_sizes = [f for f in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1) if f <= commonest]

    used = {name for node in graph.nodes for name in node.pathways}
    marks = [key(name, 10, mark(5, 9, *graph.marks[name])) for name in graph.marks if name in used]
    kinds = [key(kind, 11, disc(5.5, 9, 5.5, color)) for kind, color in graph.kinds.items()]
    legend: Legend = [
        ("Model", [stroke(name, edge) for name, edge in graph.series.items()]),
        ("Kind", kinds),
        ("Pathway", marks),
        ("Frequency", [size(f) for f in round_sizes[-3:]] if graph.nodes else []),
    ]
    if any(edge.confidence is not None for edge in graph.edges):
        levels = [stroke(percent(c), Edge(0, 0, confidence=c)) for c in (0.25, 0.5, 1)]
        legend.append(("Confidence", levels))
    if any(edge.member for edge in graph.edges):
        legend.append(("Formula", [stroke("is part of", Edge(0, 0, member=True))]))
    return legend
