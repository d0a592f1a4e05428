"""How the evidence shows on a line. Its weight tells of the link, and its head of the order."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tronco_nb._model.evidence.assessment import EdgeEvidence, Pair
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.graph import Edge, Head
from tronco_nb._render.palette import INHIBITING, MUTED, PROMOTING

CONFOUNDED_DASH = (5, 3)

_HEADS: dict[str, Head] = {
    "supported": "filled",
    "assumed": "open",
    "contradicted": "opposed",
    "unknown": "none",
}
_ORDER_KEYS = {
    "supported": "decided",
    "assumed": "assumed from frequency",
    "contradicted": "contradicted",
    "unknown": "unknown",
}
_LINK_KEYS = {"supported": "supported", "confounded": "confounded", "chance": "may be chance"}


def lines_of(fitted: Fitted, pairs: Sequence[Pair]) -> list[list[Pair]]:
    """Group edges into lines: a mutual effect of one sign shares one.

    Such a line runs the way that the tumours decide, or else from the commoner event.
    """
    judged, present, lines = fitted.evidence.edges, set(pairs), []

    def rank(pair: Pair) -> tuple[bool, int, str]:
        source = fitted.nodes.positions[pair[0]]
        return judged[pair].order != "supported", -int(fitted.joint[source, source]), pair[0]

    for pair in pairs:
        back = pair[1], pair[0]
        if back not in present or judged[back].sign != judged[pair].sign:
            lines.append([pair])
        elif rank(pair) < rank(back):
            lines.append([pair, back])
    return lines


def with_ends(line: Edge, judged: EdgeEvidence, *, mutual: bool, evidence: bool) -> Edge:
    """Return a line with its evidence if that is wanted, and with the heads that show its sign."""
    if evidence:
        line = _marked(line, judged)
    elif judged.sign < 0:
        line = replace(line, head="bar")
    if judged.sign and line.supported:
        line = replace(line, thickness=0.75 * line.width)  # these cross more often than a DAG's
    if not mutual:
        return line
    tail = _head_of(judged._replace(order="unknown")) if evidence else line.head
    return replace(line, tail=tail)


def _marked(edge: Edge, evidence: EdgeEvidence) -> Edge:
    """Return the edge with its evidence. One that has a colour of its own keeps its dashes too."""
    dashed = evidence.link == "confounded" and edge.color is None
    return replace(
        edge,
        supported=evidence.link == "supported",
        dash=CONFOUNDED_DASH if dashed else edge.dash,
        head=_head_of(evidence),
        strength=_strength(edge, evidence),
    )


def _head_of(evidence: EdgeEvidence) -> Head:
    """Return an edge's head. An effect always has one, since it shows the sign."""
    if evidence.sign < 0:
        return "bar"
    if evidence.sign > 0 and evidence.order == "unknown":
        return "open"
    return _HEADS[evidence.order]


def effect_color(sign: int) -> str:
    return INHIBITING if sign < 0 else PROMOTING


def _effect_keys(signs: Iterable[int], *, coloured: bool, head: Head) -> dict[str, Edge]:
    """Return the legend's entries for promoting and inhibiting effects, if they are drawn."""
    keys = {}
    for sign in sorted({*signs} - {0}, reverse=True):
        color = MUTED if coloured else effect_color(sign)
        example = Edge(0, 0, color=color, thickness=1.8, head=head if sign > 0 else "bar")
        keys["promotes" if sign > 0 else "inhibits"] = example
    return keys


def _strength(edge: Edge, evidence: EdgeEvidence) -> float:
    """Return a number that ranks supported links by their q-value, and the rest by confidence."""
    if evidence.link == "supported":
        return 2 - math.log10(max(evidence.q_value, 1e-300))
    return 1 - evidence.q_chance if edge.confidence is None else edge.confidence


def legend_keys(
    edges: Sequence[EdgeEvidence], *, coloured: bool, evidence: bool
) -> dict[str, dict[str, Edge]]:
    """Return the legend's entries for just the classes that are drawn.

    With `coloured`, dashes have another meaning, so the two kinds of weak link share one entry.
    """
    signs = [edge.sign for edge in edges]
    if not evidence:
        return {"Effect": _effect_keys(signs, coloured=coloured, head="filled")}
    links = {edge.link for edge in edges}
    orders = {edge.order for edge in edges if edge.sign == 0 or edge.order != "unknown"}
    link_keys = {}
    for link in filter(links.__contains__, _LINK_KEYS):
        supported = link == "supported"
        name = "thin: chance or confounded" if coloured and not supported else _LINK_KEYS[link]
        dash = CONFOUNDED_DASH if name == "confounded" else ()
        link_keys[name] = Edge(0, 0, dash=dash, supported=supported, head="none")
    order_keys = {
        name: Edge(0, 0, color=MUTED, thickness=1.2, head=_HEADS[order])
        for order, name in _ORDER_KEYS.items()
        if order in orders
    }
    effects = _effect_keys(signs, coloured=coloured, head="open")
    if "promotes" in effects and "assumed" in orders:  # one head cannot have two entries
        order_keys["not decided"] = order_keys.pop(_ORDER_KEYS["assumed"])
    return {"Effect": effects, "Link": link_keys, "Order": order_keys}
