"""Where a graph's cards, lines and labels go, for the static picture and the live graph alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tronco_nb._render.cards import LINE, card, disc_radius
from tronco_nb._render.fonts import shorten
from tronco_nb._render.graph import Edge, Graph, arrow, legend_of
from tronco_nb._render.layout import Link, Route
from tronco_nb._render.packing import layered
from tronco_nb._render.page import MIN_WIDTH, PLAIN, Page, PageStyle, page, paragraph
from tronco_nb._render.palette import EMPTY, INK, MUTED, PAPER
from tronco_nb._render.scene import Box, Point, Scene, Text, flow, line

_LABEL_SIZE, _LABEL_GAP = 10.5, 5
_PANEL_GAP, _SCREEN_WIDTH = 36, 1_100


@dataclass(frozen=True)
class Arrangement:
    cards: list[Scene]
    centres: list[Point]
    routes: list[Route]
    body: Scene


def draw_graph(graph: Graph, style: PageStyle = PLAIN) -> Page:
    body = arrange(graph, style.room).body
    if graph.unlinked:
        width = max(body.width, style.room or MIN_WIDTH)
        body.place(_unlinked_line(graph, width), 0, body.height + 12)
    if graph.panel is not None:
        body = _with_panel(body, graph.panel(style.room), style.room or _SCREEN_WIDTH)
    return page(graph.caption, body, legend_of(graph), style)


def _with_panel(body: Scene, panel: Scene, room: float) -> Scene:
    """Set the panel beside the graph if both fit, and otherwise below it."""
    both = Scene()
    both.place(body, 0, 0)
    if body.width + _PANEL_GAP + panel.width <= room:
        both.place(panel, body.width + _PANEL_GAP, 0)
    else:
        both.place(panel, 0, body.height + _PANEL_GAP / 2)
    return both


def arrange(graph: Graph, room: float | None = None) -> Arrangement:
    """Lay the graph out, within `room` pixels if that is given and can be done."""
    radii = [disc_radius(n.frequency / graph.commonest, printed=bool(room)) for n in graph.nodes]
    cards = [card(n, radius, graph.marks) for n, radius in zip(graph.nodes, radii, strict=True)]
    linked = {end for edge in graph.edges for end in (edge.source, edge.target)}
    body, routes = _network(graph, cards, sorted(linked), room) if linked else (Scene(), [])
    loose = [scene for node, scene in enumerate(cards) if node not in linked]
    width = room or max(body.width, min(780, sum(scene.width + 8 for scene in loose)), MIN_WIDTH)
    rest = paragraph(graph.loose_heading, 11.5, width, MUTED)
    if loose:
        rest.place(flow(loose, width, 8, 6), 0, rest.height + 6)
    if linked and loose:
        y = body.height + 14
        body.add(line((0, y), (max(body.width, rest.width), y), EMPTY))
        body.height = y + 6
    body.place(rest, 0, body.height)
    corners = {id(shape): (x, y) for shape, x, y in body.shapes()}
    centres = []
    for scene in cards:
        x, y = corners[id(scene.items[0])]
        centres.append((x + scene.width / 2, y + scene.height / 2))
    return Arrangement(cards, centres, routes, body)


def _network(
    graph: Graph, cards: Sequence[Scene], linked: list[int], room: float | None
) -> tuple[Scene, list[Route]]:
    position = {node: number for number, node in enumerate(linked)}
    links = []
    for edge in graph.edges:
        pull = 1 if edge.member else 6 if edge.supported else 3
        link = Link(
            position[edge.source], position[edge.target], None, edge.arrow, pull, edge.strength
        )
        link = replace(link, back_arrow=edge.back_arrow)
        widths = [text.width for text in _label_texts(edge)]
        if widths:
            clearance = 13 if edge.head == "opposed" else 3 + 2.5 * edge.width
            row = sum(widths) + _LABEL_GAP * len(widths), LINE + clearance
            stack = max(widths) + 4 + clearance, LINE * len(widths) + 2
            link = replace(link, label=row, stacked_label=stack)
        links.append(link)
    sizes = [(cards[node].width, cards[node].height) for node in linked]
    layout = layered(sizes, links, graph.direction, room)
    scene = Scene(layout.width, layout.height)
    routed = list(zip(graph.edges, layout.routes, strict=True))
    for edge, route in sorted(routed, key=lambda pair: pair[0].width):
        scene.add(*arrow(edge, route))
    for node, (x, y) in zip(linked, layout.centres, strict=True):
        scene.place(cards[node], x - cards[node].width / 2, y - cards[node].height / 2)
    for edge, route in routed:
        if route.label is not None:
            scene.add(*_labels(edge, route.label, route.stacked))
    return scene, layout.routes


def _label_texts(edge: Edge) -> list[Text]:
    stands_out = edge.confidence is not None if edge.supported is None else edge.supported
    texts = [Text(0, 0, text, _LABEL_SIZE, edge.color or MUTED, "middle") for text in edge.labels]
    if texts and stands_out:
        texts[0] = replace(texts[0], fill=edge.label_color, bold=True)
    if edge.remark:
        texts.append(Text(0, 0, edge.remark, _LABEL_SIZE, edge.label_color, "middle", italic=True))
    return texts


def _labels(edge: Edge, centre: Point, stacked: bool) -> list[Box | Text]:
    texts, (x, y) = _label_texts(edge), centre
    left = x - (sum(text.width + _LABEL_GAP for text in texts) - _LABEL_GAP) / 2
    shapes: list[Box | Text] = []
    for number, text in enumerate(texts):
        if stacked:
            label = replace(text, x=x, y=y + LINE * (number - (len(texts) - 1) / 2))
        else:
            label = replace(text, x=left + text.width / 2, y=y)
            left += text.width + _LABEL_GAP
        # Backed, so that another edge passing by does not strike it through.
        shapes += [Box((label.x - label.width / 2, label.y - 5, label.width, 10), 3, PAPER), label]
    return shapes


def unlinked_words(graph: Graph) -> list[tuple[str, str]]:
    """Return the name of each unlinked node, and the words that follow it."""
    words = []
    for number, node in enumerate(graph.unlinked, start=1):
        ending = "." if number == len(graph.unlinked) else ","
        if ending == "." and graph.unnamed:
            ending = f" and {graph.unnamed:,} more."
        words.append((node.title, f"{node.detail} {node.tally}{ending}".strip()))
    return words


def _unlinked_line(graph: Graph, width: float) -> Scene:
    def phrase(*texts: Text) -> Scene:
        return Scene(texts[-1].x + texts[-1].width, 15, [*texts])

    phrases = [phrase(Text(0, 7.5, f"{graph.unlinked_heading}:", fill=MUTED, bold=True))]
    for node, (name, rest) in zip(graph.unlinked, unlinked_words(graph), strict=True):
        first = Text(0, 7.5, shorten(name, 11, 170), fill=INK, italic=node.italic)
        phrases.append(
            phrase(first, Text(first.width + 4, 7.5, shorten(rest, 11, 190), fill=MUTED))
        )
    return flow(phrases, width, 6, 1)
