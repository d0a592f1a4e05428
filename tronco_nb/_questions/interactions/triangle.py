"""Every pair of events as a cell of a triangular heat map."""

from bisect import bisect
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._cohort import genes
from tronco_nb._questions.interactions.tested import TestedPairs
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, Legend, PageStyle, key, page
from tronco_nb._render.palette import (
    CARD,
    EMPTY,
    FAINT,
    INHIBITING_TINTS,
    INK,
    MUTED,
    PROMOTING_TINTS,
    RULE,
)
from tronco_nb._render.scene import Rect, Rects, Scene, Shape, Text, disc, line

_STEPS = (2, 4, 8)
"""The odds ratios, and their inverses, at which the shade deepens."""
_SIZE, _NAME_WIDTH, _WIDTH = 10, 130, 700
_WIDEST_CELL = 30
_MEANINGS = {
    "holds": "supported (q ≤ 0.1)",
    "confounded": "may be confounded",
    "chance": "could be chance",
    "untested": "cannot be tested",
}


class _Name(NamedTuple):
    text: str
    is_gene: bool

    @property
    def width(self) -> float:
        return text_width(self.text, _SIZE)


class _Cell(NamedTuple):
    column: int
    row: int
    state: str
    fill: str


def triangle(tested: TestedPairs, title: str, max_events: int) -> FlexibleDrawing:
    shown = _shown(tested, max_events)
    names = [
        _Name(shorten(tested.names[label], _SIZE, _NAME_WIDTH), genes.is_gene(gene))
        for label, (gene, _) in zip(tested.names, tested.events, strict=True)
        if label in shown
    ]
    cells = _cells(tested.pairs, {label: place for place, label in enumerate(shown)})
    notes = [
        "Each square is a pair of events, and the events run from the commonest to the rarest. A "
        "square is coloured if the pair is supported at a false discovery rate of 10%, and its "
        "shade gives the odds ratio, which is above 1 for events that occur together and below 1 "
        "for those that avoid each other. A ring marks a confounded pair, which could be due to "
        "mutation load, the gene panel, an annotation, or one change that affects both events.",
        *tested.notes,
    ]
    hidden = len(tested.events) - len(shown)
    note = f"Not drawn: {counted(hidden, 'more event')}." if hidden else ""
    if tested.is_load_unchecked:
        note = f"Mutation load could explain some of these pairs. {note}".strip()
    caption = Caption(title, tested.summary(), notes, headline=tested.headline(), note=note)
    states = {cell.state for cell in cells}
    keys = [
        key(meaning, 13, *_grid([_Cell(0, 1, state, CARD)], 0, 2.5, 13))
        for state, meaning in _MEANINGS.items()
        if state in states
    ]
    legend: Legend = [("Odds ratio", [_scale()] if "holds" in states else []), ("The pair", keys)]

    usual = max(_WIDTH, _NAME_WIDTH + 6 + (_SIZE + 1) * len(names))

    def drawn(style: PageStyle) -> Scene:
        return page(caption, _body(names, cells, style.room or usual), legend, style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _shown(tested: TestedPairs, limit: int) -> list[str]:
    """Return the labels to draw, from the commonest. Those in the clearest pairs get room first."""
    holding = tested.ranked[tested.ranked["verdict"].isin(["together", "exclusive"])]
    wanted = dict.fromkeys([*holding[["source", "target"]].to_numpy().ravel(), *tested.names])
    chosen = set(list(wanted)[:limit])
    return [label for label in tested.names if label in chosen]


def _cells(pairs: pd.DataFrame, places: dict[str, int]) -> list[_Cell]:
    drawn = pairs[pairs["source"].isin(places) & pairs["target"].isin(places)]
    cells = []
    for source, target, _, ratio, q_value, verdict in drawn.iloc[:, :6].itertuples(index=False):
        state = "untested" if np.isnan(q_value) else verdict
        fill = CARD
        if verdict == "together":
            state, fill = "holds", PROMOTING_TINTS[bisect(_STEPS, ratio)]
        elif verdict == "exclusive":
            state, fill = "holds", INHIBITING_TINTS[sum(ratio * step <= 1 for step in _STEPS)]
        cells.append(_Cell(places[source], places[target], state, fill))
    return cells


def _mark(state: str, x: float, y: float, size: float) -> list[Shape]:
    radius = min(size * 0.19, 3.2)
    if state == "holds":
        return [disc(x, y, radius, INK)]
    if state == "confounded":
        return [disc(x, y, radius, FAINT), disc(x, y, radius * 0.68, CARD)]
    if state == "untested":
        return [line((x - size / 2, y + size / 2), (x + size / 2, y - size / 2), MUTED, 0.8)]
    return []


def _grid(cells: list[_Cell], left: float, top: float, size: float) -> list[Shape]:
    """Return the cells with their marks, on a ground that shows between them as lines."""
    fills: dict[str, list[Rect]] = defaultdict(list)
    marks = []
    for column, row, state, fill in cells:
        x, y = left + column * size, top + (row - 1) * size
        fills[EMPTY].append((x - 0.5, y - 0.5, size + 1, size + 1))
        fills[fill].append((x + 0.5, y + 0.5, size - 1, size - 1))
        marks += _mark(state, x + size / 2, y + size / 2, size - 1)
    return [*(Rects(rects, fill) for fill, rects in fills.items()), *marks]


def _body(names: list[_Name], cells: list[_Cell], width: float) -> Scene:
    steps = len(names) - 1
    tier = max(name.width for name in names) + 6
    # Where cells are lower than a line of text, every other name stands further out.
    tiers = 1 if tier + steps * _SIZE <= width else 2
    left = tiers * tier
    size = min(_WIDEST_CELL, max(_SIZE / tiers, (width - left) / steps))
    bottom = steps * size
    scene = Scene(left + bottom, bottom + left)
    scene.add(*_grid(cells, left, 0, size))
    for place, name in enumerate(names):
        gap = 5 + tier * (place % tiers)
        label = Text(0, 0, name.text, _SIZE, INK, "end", italic=name.is_gene)
        x, y = left + (place + 0.5) * size, (place - 0.5) * size
        if place > 0:
            scene.add(replace(label, x=left - gap, y=y))
        if place < steps:
            scene.add(replace(label, x=x, y=bottom + gap, upright=True))
        if place % tiers:
            scene.add(line((left - gap + 2, y), (left - 1, y), RULE, 0.5))
            if place < steps:
                scene.add(line((x, bottom + 1), (x, bottom + gap - 2), RULE, 0.5))
    return scene


def _scale() -> Scene:
    fills = [*reversed(INHIBITING_TINTS), *PROMOTING_TINTS]
    bounds = [*(f"1/{step}" for step in reversed(_STEPS)), "1", *map(str, _STEPS)]
    left, width = text_width("exclusive", 11) + 6, 22
    right = left + width * len(fills) + 5
    scene = Scene(right + text_width("together", 11), 40)
    scene.add(Text(0, 20, "exclusive"), Text(right, 20, "together"))
    for n, fill in enumerate(fills):
        scene.add(Rects([(left + n * width, 14, width - 1, 12)], fill))
    for n, bound in enumerate(bounds, start=1):
        scene.add(Text(left + n * width, 34, bound, _SIZE, MUTED, "middle"))
    return scene
