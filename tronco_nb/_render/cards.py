"""The card that stands for a node of a graph."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tronco_nb._render.fonts import shorten, text_width, wrap
from tronco_nb._render.palette import CARD, EMPTY, FAINT, INK, MUTED, RULE
from tronco_nb._render.scene import Box, Scene, Text, disc, mark

LINE = 12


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
    label: str = ""
    """Its name in the model; empty for an operator inside a formula."""
    outline: str = ""
    """The colour of a heavy frame."""
    italic: bool = False
    """Whether its title is a gene's symbol."""
    recedes: bool = False
    """Whether it is drawn quietly, having no supported link."""


def disc_radius(share: float, *, printed: bool = False) -> float:
    """Area follows frequency, down to the smallest disc whose colour can still be seen."""
    return max(3.5, (11 if printed else 16) * math.sqrt(share))


def card(node: Node, radius: float, marks: Mapping[str, tuple[str, str]]) -> Scene:
    if node.operator:
        return _operator_card(node)
    titles = wrap(node.title, 12, 170, bold=True)
    if len(titles) > 4:
        titles[3:] = [shorten(" ".join(titles[3:]), 12, 170, bold=True)]
    left = 2 * radius + 14
    height = max(14 * len(titles) + 22, 2 * radius + 10)
    top = height / 2 - 7 * len(titles)
    ink, bold = (MUTED, False) if node.recedes else (INK, True)
    texts = [
        Text(left, top + 14 * n, title, 12, ink, bold=bold, italic=node.italic)
        for n, title in enumerate(titles)
    ]
    detail = " · ".join(filter(None, [shorten(node.detail, 10, 130), node.tally]))
    texts.append(Text(left, top + 14 * len(titles), detail, 10, MUTED))
    after_title = left + texts[0].width + 10
    flags = [mark(after_title + 12 * n, top, *marks[name]) for n, name in enumerate(node.pathways)]
    width = max(left + max(text.width for text in texts), after_title + 12 * len(flags) - 10) + 9
    fill = CARD if node.color else EMPTY
    frame = [Box((0, 0, width, height), 7, fill, EMPTY if node.recedes else RULE)]
    if node.outline:
        frame = [
            Box((0, 0, width, height), 7, node.outline),
            Box((2, 2, width - 4, height - 4), 5, fill),
        ]
    dot = disc(radius + 7, height / 2, radius, node.color or MUTED)
    return Scene(width, height, [*frame, dot, *texts, *flags])


def _operator_card(node: Node) -> Scene:
    lines = [*wrap(node.detail, 10, 130)[:3], *filter(None, [node.tally])]
    width = max([text_width(node.title, 10.5, bold=True), *(text_width(t, 10) for t in lines)]) + 16
    height = 20 + LINE * len(lines)
    scene = Scene(width, height, [Box((0, 0, width, height), 9, EMPTY, FAINT)])
    scene.add(Text(width / 2, 10, node.title, 10.5, anchor="middle", bold=True))
    for n, text in enumerate(lines, start=1):
        scene.add(Text(width / 2, 10 + LINE * n, text, 10, MUTED, "middle"))
    return scene
