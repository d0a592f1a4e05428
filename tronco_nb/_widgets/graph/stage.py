"""The place where a live graph is shown, with its zoom buttons."""

from collections.abc import Callable, Hashable
from typing import Any

import traitlets

from tronco_nb._render.arrangement import Arrangement, arrange
from tronco_nb._render.cards import Node, card, disc_radius
from tronco_nb._render.graph import Graph, legend_of
from tronco_nb._render.layout import CAREFUL_UP_TO
from tronco_nb._render.page import legend_groups
from tronco_nb._render.svg import cut_out, data_address
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.frontend import Heartbeat, ZoomButtons, box, release
from tronco_nb._widgets.graph.cytoscape import Cytoscape, images_of, look_of, style, words_of

LEAST_ZOOM = 0.88
"""A graph that would have to shrink further is laid out again, narrower."""


class _Buttons(ZoomButtons):
    room = traitlets.Int(0).tag(sync=True)
    """The width that the page has for the graph, or 0 until it has said."""


def _shape(graph: Graph) -> object:
    return graph.nodes, graph.marks, [(e.source, e.target, len(e.labels)) for e in graph.edges]


def _keys(graph: Graph) -> tuple[list[Hashable], list[Hashable]]:
    """Return for each node and each edge what tells it in another picture of the same value."""

    def node_key(number: int) -> Hashable:
        node = graph.nodes[number]
        if not node.operator:
            return node.label
        parts = (edge.source for edge in graph.edges if edge.member and edge.target == number)
        return node.label, node.title, frozenset(map(node_key, parts))

    nodes = [node_key(number) for number in range(len(graph.nodes))]
    return nodes, [(nodes[e.source], nodes[e.target], e.member, *e.models) for e in graph.edges]


class Stage:
    """`act` is given "tap" with an element's id, and "room" when `fit_room` should be called."""

    def __init__(self, heartbeat: Heartbeat, act: Callable[[str, Any], object]) -> None:
        self._heartbeat, self._act = heartbeat, act
        self._zoom = _Buttons("tn-zoom")
        self._drawn: list[Cytoscape] = []
        self._looks: list[Node] = []
        """The nodes as they are drawn just now."""
        self._usual: Arrangement | None = None
        self._narrowed_to: float | None = None
        self.graph: Graph | None = None
        self.widget = box("tn-stage", self._zoom)
        heartbeat.observe(self._themed, "dark")
        self._zoom.observe(self._resized, "room")

    @property
    def elements(self) -> Any:
        return self._drawn[-1].graph

    @property
    def room(self) -> int | None:
        """The width that the page has for the graph, once it has said."""
        return self._zoom.room or None

    def show(self, graph: Graph) -> None:
        before, self.graph = self.graph, graph
        if before is not None and _shape(before) == _shape(graph):
            # Only the lines differ, so the user's zoom and dragging can stay.
            for edge, element in zip(graph.edges, self.elements.edges, strict=True):
                element.data = {**element.data, **look_of(edge)}
            return
        self._usual = arrange(graph)
        self.fit_room()

    def show_part(self, part: Graph, whole: Graph) -> set[str]:
        """Show `part` in the layout of `whole`, so that nothing moves. Return the ids to hide.

        If it has something that the whole lacks, it gets a layout of its own.
        """
        nodes, edges = _keys(part)
        all_nodes, all_edges = _keys(whole)
        if not (set(nodes) <= set(all_nodes) and set(edges) <= set(all_edges)):
            whole, all_nodes, all_edges = part, nodes, edges
        if whole is not self.graph:
            self.show(whole)
        hidden = {f"n{n}" for n, key in enumerate(all_nodes) if key not in nodes}
        for key, node in zip(nodes, part.nodes, strict=True):
            self._repaint(all_nodes.index(key), node, whole)
        lines = dict(zip(edges, part.edges, strict=True))
        for key, element in zip(all_edges, self.elements.edges, strict=True):
            if key in lines:
                label = element.data["separator"].join(words_of(lines[key]))
                element.data = {**element.data, **look_of(lines[key]), "label": label}
            else:
                hidden.add(element.data["id"])
        return hidden

    def _repaint(self, number: int, node: Node, whole: Graph) -> None:
        """Give a card the colours that it has in the part, which depend on the edges shown."""
        if node != self._looks[number]:
            self._looks[number], element = node, self.elements.nodes[number]
            radius = disc_radius(node.frequency / whole.commonest, printed=bool(self._narrowed_to))
            element.data = {**element.data, **images_of(card(node, radius, whole.marks))}

    def fit_room(self) -> None:
        """Draw the graph, laid out for the page's width if its usual layout is too wide."""
        if self.graph is None or self._usual is None:
            return
        arranged, self._narrowed_to = self._usual, self._wanted_room()
        if self._narrowed_to is not None:
            arranged = arrange(self.graph, self._narrowed_to)
        drawn = Cytoscape(
            self.graph,
            arranged,
            dark=self._heartbeat.dark,
            tapped=lambda element: self._act("tap", element),
        )
        self._drawn.append(drawn)
        self._looks = list(self.graph.nodes)
        # What shares its row goes below the graph, where beside it would shrink it too far.
        self.widget.layout.flex = f"999 1 {max(380, LEAST_ZOOM * arranged.body.width + 32):.0f}px"
        self.widget.children = (drawn, self._zoom)
        # The one before stays open, since the browser may still be drawing it.
        while len(self._drawn) > 2:
            release(self._drawn.pop(0))

    def _wanted_room(self) -> float | None:
        if self.graph is None or self._usual is None or len(self.graph.edges) > CAREFUL_UP_TO:
            return None  # no layout makes so many edges legible at once
        room = self._zoom.room / LEAST_ZOOM
        return room if 0 < room < self._usual.body.width else None

    def _resized(self, change: Any) -> None:
        if self._wanted_room() != self._narrowed_to:
            self._act("room", None)

    def legend(self, graph: Graph | None = None) -> ui.Element:
        graph = graph or self.graph
        groups = legend_groups(legend_of(graph), min(self.room or 480, 640)) if graph else []
        images = (data_address(cut_out(group, dark=self._heartbeat.dark)) for group in groups)
        return ui.row([ui.element("img", src=image, alt="Legend") for image in images])

    def close(self) -> None:
        for widget in (self.widget, *self._drawn):
            release(widget)
        self._drawn, self.graph, self._usual = [], None, None

    def _themed(self, change: Any) -> None:
        for drawn in self._drawn[-1:]:
            drawn.cytoscape_style = style(change.new)
