"""The map: a band of genes from early to late, with links on one side, exclusions on the other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from tronco_nb._findings.map_layout import CLEARANCE, Slot, arches, centres, slot_lengths
from tronco_nb._render.fonts import shorten
from tronco_nb._render.numbers import percent
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, Legend, PageStyle, key, page
from tronco_nb._render.palette import ACCENT, EMPTY, FAINT, GREEN, INHIBITING, INK, MUTED, RED
from tronco_nb._render.scene import Box, Curve, Point, Polygon, Rect, Scene, Shape, Text, disc, line

LineKind = Literal["together", "exclusive", "order"]

WIDTH = 800
_PHASES = {"early": ACCENT, "later": RED, "not clearly either": FAINT}
_LINES: dict[LineKind, tuple[str, tuple[float, ...]]] = {
    "order": (FAINT, ()),
    "together": (INK, ()),
    "exclusive": (INHIBITING, (5, 3)),
}
_LARGEST, _SMALLEST = 23, 4
_GAP, _PAD, _TEXT_LINE, _NAME_WIDTH = 7, 8, 14, 96
_END, _TIP, _BREAK = 22, 16, 14
"""Along the band: the room for the word at each end, its tip, and the gap before unplaced genes."""


class Gene(NamedTuple):
    name: str
    kind: str
    """The word below the name, such as "amplification". Mutations have none."""
    share: float
    phase: str
    """One of "early", "later" and "not clearly either", or empty if the map shows no order."""
    is_placed: bool
    """False if nothing is known of its order. Such genes come last, off the band."""
    is_italic: bool
    explanation: str


class Line(NamedTuple):
    source: int
    target: int
    """Positions among the genes."""
    kind: LineKind
    is_directed: bool
    strength: float
    """From 0 to 1."""
    explanation: str


@dataclass(frozen=True)
class GeneMap:
    caption: Caption
    genes: Sequence[Gene]
    lines: Sequence[Line]

    @property
    def is_timed(self) -> bool:
        return any(gene.phase for gene in self.genes)


class Body(NamedTuple):
    """The map without its heading and legend, and where each gene and line lies in it."""

    scene: Scene
    areas: list[Rect]
    paths: list[list[Point]]


def drawing(content: GeneMap) -> FlexibleDrawing:
    def drawn(style: PageStyle) -> Scene:
        scene = body(content, style.room).scene if content.genes else Scene()
        return page(content.caption, scene, legend(content), style)

    return FlexibleDrawing(str(content.caption), drawn(PLAIN), drawn)


def legend(content: GeneMap) -> Legend:
    phases = {gene.phase for gene in content.genes}
    discs = [
        key(phase, 12, disc(6, 9, 5.5, _PHASES[phase])) for phase in _PHASES if phase in phases
    ]
    path = [(1.0, 9.0), (1.0, 9.0), (27.0, 9.0), (27.0, 9.0)]
    samples: list[tuple[str, LineKind, bool]] = [
        ("occur together", "together", False),
        ("together, and in this order", "together", True),
        ("in this order", "order", True),
        ("avoid each other", "exclusive", False),
    ]
    drawn = {(each.kind, each.is_directed) for each in content.lines}
    keys = [
        key(words, 28, *_line(Line(0, 1, kind, is_directed, 0.4, ""), path))
        for words, kind, is_directed in samples
        if (kind, is_directed) in drawn
    ]
    return [("Genes", discs), ("Pairs", keys)]


def body(content: GeneMap, room: float | None) -> Body:
    """Lay the genes out in a row if the room allows it, and otherwise in a column."""
    genes, lines = content.genes, content.lines
    # A disc's area gives its frequency, on a scale that suits the commonest gene.
    top = max(0.3, *(gene.share for gene in genes))
    radii = [max(_SMALLEST, _LARGEST * math.sqrt(gene.share / top)) for gene in genes]
    labels = [_label(gene) for gene in genes]
    widths = [max(text.width for text in label) for label in labels]
    sides = [
        [each for each in lines if (each.kind == "exclusive") == is_far] for is_far in (False, True)
    ]
    pairs = [[(each.source, each.target) for each in side] for side in sides]
    placed = sum(gene.is_placed for gene in genes)
    breaks = [_END + _TIP + _BREAK + _END if n == placed else 0 for n in range(len(genes))]
    fixed = _END + (sum(breaks) or _END + _TIP)

    lengths = slot_lengths(radii, widths, pairs)
    spare = (room or WIDTH) - fixed - sum(lengths)
    is_row = room is None or spare >= _GAP * (len(genes) + 1)
    near = -(max(radii) + CLEARANCE + _PAD / 2)
    if is_row:
        gap = min(max(spare / (len(genes) + 1), _GAP), 44)
        far = -near + _TEXT_LINE * max(map(len, labels)) + _PAD
        most_height = 135.0
    else:
        gap, lengths = (
            3,
            slot_lengths(radii, [_TEXT_LINE * (len(t) - 1) + 4 for t in labels], pairs),
        )
        far = -near + 4 + max(widths) + 34 + _PAD
        most_height = max(20, ((room or WIDTH) - (far - near) - 8) / 2)
    gaps = [gap + extra for extra in breaks]
    slots = [Slot(_END + at, r) for at, r in zip(centres(lengths, gaps), radii, strict=True)]
    ends = [slot.centre + length / 2 + gap for slot, length in zip(slots, lengths, strict=True)]
    tip = ends[placed - 1] + _END + _TIP
    length = max(tip, ends[-1])

    routes = [
        arches(slots, own, edge, most_height) for own, edge in zip(pairs, (near, far), strict=True)
    ]
    across = [near, far, *(y for side in routes for path in side for _, y in path)]
    low, high = min(across) - 3, max(across) + 3
    indent = 0 if is_row else max(0, ((room or WIDTH) - (high - low)) / 2)

    def at(along: float, across: float) -> Point:
        return (along, across - low) if is_row else (across - low + indent, along)

    def rect(start: float, end: float) -> Rect:
        (left, upper), (right, lower) = at(start, near), at(end, far)
        return left, upper, right - left, lower - upper

    def words(along: float, text: str) -> Text:
        x, y = at(along, (near + far) / 2)
        return Text(x, y, text, 10, MUTED, "middle", bold=True, upright=is_row)

    scene = Scene(*at(length, high))
    outline = [(0, near), (tip - _TIP, near), (tip, (near + far) / 2), (tip - _TIP, far), (0, far)]
    first, last = ("EARLIER", "LATER") if content.is_timed else ("COMMONER", "RARER")
    if content.is_timed:
        scene.add(Polygon([at(*point) for point in outline], EMPTY))
    else:
        scene.add(Box(rect(0, tip - _TIP), 8, EMPTY))
    scene.add(words(_END / 2 + 2, first), words(tip - _TIP - _END / 2, last))
    if placed < len(genes):
        scene.add(Box(rect(tip + _BREAK, length), 8, EMPTY))
        scene.add(words(tip + _BREAK + _END / 2 + 2, "NO ORDER"))

    path_of = {
        each: [at(*point) for point in path]
        for side, paths in zip(sides, routes, strict=True)
        for each, path in zip(side, paths, strict=True)
    }
    for each in sorted(lines, key=lambda each: list(_LINES).index(each.kind)):
        scene.add(*_line(each, path_of[each]))
    for gene, slot, label in zip(genes, slots, labels, strict=True):
        scene.add(disc(*at(slot.centre, 0), slot.radius, _PHASES.get(gene.phase, GREEN)))
        x, y = at(slot.centre, -near)
        scene.add(*(_below(label, x, y) if is_row else _beside(label, x, y, far + near - _PAD)))
    areas = [rect(s.centre - n / 2, s.centre + n / 2) for s, n in zip(slots, lengths, strict=True)]
    return Body(scene, areas, [path_of[each] for each in lines])


def _label(gene: Gene) -> list[Text]:
    """Return a gene's name, its kind if it has one, and its frequency, not yet in place."""
    name = shorten(gene.name, 11.5, _NAME_WIDTH, bold=True)
    texts = [Text(0, 0, name, 11.5, bold=True, italic=gene.is_italic)]
    if gene.kind:
        texts.append(Text(0, 0, shorten(gene.kind, 10, _NAME_WIDTH), 10, MUTED))
    return [*texts, Text(0, 0, percent(gene.share), 10.5, MUTED)]


def _below(label: list[Text], x: float, top: float) -> list[Text]:
    return [
        replace(text, x=x, y=top + _TEXT_LINE * (number + 0.5), anchor="middle")
        for number, text in enumerate(label)
    ]


def _beside(label: list[Text], left: float, y: float, width: float) -> list[Text]:
    *names, share = label
    top = y - _TEXT_LINE * (len(names) - 1) / 2
    placed = [replace(text, x=left, y=top + _TEXT_LINE * n) for n, text in enumerate(names)]
    return [*placed, replace(share, x=left + width, y=y, anchor="end")]


def _line(each: Line, path: list[Point]) -> list[Shape]:
    """Return a line with its arrowhead, or for an exclusion with a bar at each end."""
    color, dash = _LINES[each.kind]
    width = 1.1 if each.kind == "order" else 1.1 + 1.5 * each.strength
    if each.kind == "exclusive":
        bars = [_bar(path[0], path[1:], color), _bar(path[-1], path[::-1], color)]
        return [Curve(path, color, width, dash), *bars]
    if not each.is_directed:
        return [Curve(path, color, width)]
    (x, y), (dx, dy) = path[-1], _heading(path[-1], path[::-1])
    base = x + 7 * dx, y + 7 * dy
    corners = [(base[0] + side * dy, base[1] - side * dx) for side in (-3.6, 3.6)]
    neck = x + 4 * dx, y + 4 * dy
    return [Curve([*path[:-2], neck, neck], color, width), Polygon([(x, y), *corners], color)]


def _heading(end: Point, path: Sequence[Point]) -> Point:
    """Return the direction in which a path leaves one of its ends."""
    x, y = next(point for point in path if point != end)
    distance = math.dist(end, (x, y))
    return (x - end[0]) / distance, (y - end[1]) / distance


def _bar(end: Point, path: Sequence[Point], color: str) -> Curve:
    (x, y), (dx, dy) = end, _heading(end, path)
    return line((x - 3.2 * dy, y + 3.2 * dx), (x + 3.2 * dy, y - 3.2 * dx), color, 1.8)
