"""A heat map of rate ratios, with base rates beside it and effects on observation below."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.page import paragraph
from tronco_nb._render.palette import (
    CARD,
    EMPTY,
    INHIBITING_TINTS,
    INK,
    MUTED,
    PROMOTING_TINTS,
)
from tronco_nb._render.scene import Box, Rect, Rects, Scene, Text
from tronco_nb._utils.arrays import Floats, Matrix

STEPS = (1.1, 1.5, 3, 6)
"""The fold changes at which the shade deepens. A smaller effect than the first is left blank."""

_SIZE, _ROW, _WIDEST_CELL, _NUMBERED_CELL, _BASE_WIDTH, _GAP = 10, 14, 32, 24, 34, 6
_USUAL_WIDTH = 1_000


@dataclass(frozen=True)
class HeatMap:
    names: Sequence[str]
    italic: Sequence[bool]
    ratios: Floats
    """Targets × sources, with base rates on the diagonal. A further row is that of observation."""
    edges: Matrix
    """Targets × sources: the effects that stand out as edges."""


def ratio_text(ratio: float) -> str:
    """Return a rate or a ratio of rates, to about two figures."""
    if ratio >= 9.95:
        return f"{ratio:,.0f}"
    if ratio >= 0.995:
        return f"{ratio:.1f}"
    return f"{ratio:.2f}" if ratio >= 0.0095 else f"{ratio:.1g}"


def draw_heat_map(heat: HeatMap, room: float | None) -> Scene:
    """Return the map with its key. Cells show their numbers if `room` leaves them wide enough."""
    count = len(heat.names)
    names = [shorten(name, _SIZE, 130) for name in heat.names]
    top = max(text_width(name, _SIZE) for name in names) + 22
    left = max(top - 16, text_width("Observation", _SIZE) + 6)
    start = left + _BASE_WIDTH + _GAP
    cell = min(_WIDEST_CELL, max(11, ((room or _USUAL_WIDTH) - start) // count))
    numbered = cell >= _NUMBERED_CELL
    step = _ROW if numbered else min(cell, _ROW)

    scene = Scene(start + count * cell, top + count * step)
    scene.add(Text(start, 6, "Effect of", _SIZE, MUTED, bold=True))
    scene.add(Text(left - 6, top - 9, "on", _SIZE, MUTED, "end", bold=True))
    for y, word in ((top - 20, "Base"), (top - 9, "rate")):
        scene.add(Text(left + _BASE_WIDTH / 2, y, word, _SIZE, MUTED, "middle"))
    for n, (name, italic) in enumerate(zip(names, heat.italic, strict=True)):
        x, y = start + (n + 0.5) * cell, top + (n + 0.5) * step
        scene.add(Text(x, top - 4, name, _SIZE, upright=True, italic=italic))
        scene.add(Text(left - 6, y, name, _SIZE, anchor="end", italic=italic))
        base = ratio_text(heat.ratios[n, n])
        scene.add(Text(left + _BASE_WIDTH / 2, y, base, _SIZE, MUTED, "middle"))
    if len(heat.ratios) > count:
        scene.height += _GAP + step
        scene.add(Text(left - 6, scene.height - step / 2, "Observation", _SIZE, anchor="end"))

    cells: dict[str, list[Rect]] = {}
    marks: list[Text | Box] = []
    for (row, column), ratio in np.ndenumerate(heat.ratios):
        x, y = start + column * cell, top + row * step + (_GAP if row == count else 0)
        fill = EMPTY if row == column else _shade(ratio)
        cells.setdefault(fill, []).append((x, y, cell - 1, step - 1))
        is_edge = row < count and bool(heat.edges[row, column])
        x, y = x + (cell - 1) / 2, y + (step - 1) / 2
        if numbered and fill not in (EMPTY, CARD):
            marks.append(Text(x, y, ratio_text(ratio), _SIZE, INK, "middle", bold=is_edge))
        elif is_edge:
            marks.append(Box((x - 1.5, y - 1.5, 3, 3), 1.5, INK))
    scene.add(*(Rects(rects, fill) for fill, rects in cells.items()), *marks)

    scene.place(_key(), 0, scene.height + 10)
    words = f"{'Bold type' if numbered else 'A dot'} marks an effect that is an edge."
    scene.place(paragraph(words, _SIZE, scene.width, MUTED), 0, scene.height + 2)
    return scene


def _shade(ratio: float) -> str:
    depth = bisect(STEPS, math.exp(abs(math.log(ratio))))
    if depth == 0:
        return CARD
    return (PROMOTING_TINTS if ratio > 1 else INHIBITING_TINTS)[depth - 1]


def _key() -> Scene:
    fills = [*reversed(INHIBITING_TINTS), CARD, *PROMOTING_TINTS]
    bounds = [*(1 / fold for fold in reversed(STEPS)), *STEPS]
    left, width = text_width("inhibits", _SIZE) + 6, 26
    right = left + width * len(fills) + 5
    scene = Scene(right + text_width("promotes", _SIZE), 26)
    scene.add(Text(0, 5, "inhibits", _SIZE, MUTED), Text(right, 5, "promotes", _SIZE, MUTED))
    for n, fill in enumerate(fills):
        scene.add(Rects([(left + n * width, 0, width - 1, 10)], fill))
    for n, bound in enumerate(bounds, start=1):
        scene.add(Text(left + n * width, 18, ratio_text(bound), _SIZE, MUTED, "middle"))
    return scene
