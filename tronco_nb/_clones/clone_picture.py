"""A tree of clones, a row each, beside the samples that they are in."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.genes import is_gene
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.graph import Edge
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.oncoprint import Mask
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, PageStyle, key, page
from tronco_nb._render.palette import BLUE, EMPTY, INK, MUTED, ORANGE, RULE
from tronco_nb._render.scene import Drawing, Rects, Scene, Text, disc, line

_ROW, _STEP, _MATRIX, _GENES = 28, 56, 420, 240
_NARROW_STEP, _NAMED_CELL = 16, 12


class CloneRow(NamedTuple):
    name: str
    mutations: int
    named: Sequence[str]
    samples: Mask
    parent: int | None = None
    confidence: float | None = None


def draw_clones(
    caption: Caption,
    clones: Sequence[CloneRow],
    conflicts: Sequence[CloneRow],
    *,
    samples: Sequence[str],
    named: bool = True,
) -> Drawing:
    """Draw the clones, which come parents first, each followed by its descendants."""
    swatches = [("Clone present", BLUE), ("Absent", EMPTY)]
    if conflicts:
        swatches.insert(1, ("Conflicting mutation present", ORANGE))
    keys = [key(label, 10, Rects([(0, 2, 10, 14)], color)) for label, color in swatches]
    named = named and len(samples) <= 30

    def drawn(style: PageStyle) -> Scene:
        scene = _body(clones, conflicts, samples, named, style.room)
        return page(caption, scene, [("In the sample", keys)], style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _body(
    clones: Sequence[CloneRow],
    conflicts: Sequence[CloneRow],
    samples: Sequence[str],
    named: bool,
    room: float | None,
) -> Scene:
    rows = [*clones, *conflicts]
    colors = [BLUE] * len(clones) + [ORANGE] * len(conflicts)
    ys = [_ROW * (n + 0.5) + (34 if n >= len(clones) else 0) for n in range(len(rows))]
    cell = min(28, _MATRIX / len(samples))
    least = min(cell, _NAMED_CELL if named else 100 / len(samples))
    tree, ends = _tree(rows, colors, ys, None)
    if room is not None:
        if tree.width + 24 + least * len(samples) > room:
            tree, ends = _tree(rows, colors, ys, room - 24 - least * len(samples))
        cell = max(least, min(cell, (room - tree.width - 24) / len(samples)))
    if conflicts:
        heading = "In conflict, and left out of the tree"
        tree.add(Text(0, ys[len(clones)] - 26, heading, 11, MUTED, bold=True))

    order = np.lexsort([np.array(samples), *(~row.samples for row in reversed(rows))])
    left, gap = tree.width + 24, 2 if cell >= 8 else 0
    for row, color, y, end in zip(rows, colors, ys, ends, strict=True):
        tree.add(line((end + 8, y), (left - 6, y), EMPTY))
        shown = row.samples[order]
        starts = np.flatnonzero(np.append(True, shown[1:] != shown[:-1]) | bool(gap))
        widths = np.diff(starts, append=len(shown)) * cell - gap
        for value, fill in [(False, EMPTY), (True, color)]:
            runs = zip(starts.tolist(), widths.tolist(), strict=True)
            cells = [(left + s * cell, y - 11, width, 22) for s, width in runs if shown[s] == value]
            tree.add(Rects(cells, fill))
    tree.width = left + cell * len(samples)

    scene = Scene(tree.width, 18)
    if named:
        names = [shorten(samples[sample], 10.5, 110) for sample in order]
        widest = max(text_width(name, 10.5) for name in names)
        for n, name in enumerate(names):
            text = Text(left + (n + 0.5) * cell - gap / 2, 10, name, 10.5, MUTED, "middle")
            if widest > cell - 2:
                scene.height = widest + 8
                text = replace(text, y=widest + 5, anchor="start", upright=True)
            scene.add(text)
    else:
        scene.add(Text(left, 10, counted(len(samples), "sample"), 10.5, MUTED))
    scene.place(tree, 0, scene.height)
    return scene


def _tree(
    rows: Sequence[CloneRow], colors: Sequence[str], ys: Sequence[float], room: float | None
) -> tuple[Scene, list[float]]:
    """Return the tree, and where each row's words end.

    Given `room`, its branches are short, and a row's figures go in a line below its name.
    """
    depths: list[int] = []
    for row in rows:
        depths.append(0 if row.parent is None else depths[row.parent] + 1)
    xs = [12 + (_STEP if room is None else _NARROW_STEP) * depth for depth in depths]
    scene, ends = Scene(), []
    for row, x, y in zip(rows, xs, ys, strict=True):
        if row.parent is not None:
            style, stem = Edge(0, 0, confidence=row.confidence), xs[row.parent]
            scene.add(line((stem, ys[row.parent]), (stem, y), RULE, 1.5))
            scene.add(line((stem, y), (x, y), style.stroke, style.width))
            if row.confidence is not None and room is None:
                label = percent(row.confidence)
                scene.add(Text(stem + 23, y - 9, label, 10, INK, "middle", bold=True))
    most = max(1, *(row.mutations for row in rows))
    largest = min(11 if room is None else 9, 2 + 2 * math.sqrt(most))
    for row, color, x, y in zip(rows, colors, xs, ys, strict=True):
        scene.add(disc(x, y, max(3.5, largest * math.sqrt(row.mutations / most)), color))
        texts = _words(row, x + 16, y, room)
        scene.add(*texts)
        ends.append(max(text.x + text.width for text in texts))
    scene.width, scene.height = max(ends), ys[-1] + _ROW / 2
    return scene, ends


def _words(row: CloneRow, x: float, y: float, room: float | None) -> list[Text]:
    texts = [Text(x, y if room is None else y - 6, row.name, 11.5, bold=True)]
    if row.named:
        start = x + texts[0].width + 7
        genes = shorten(
            ", ".join(row.named), 11.5, _GENES if room is None else max(50, room - start)
        )
        texts.append(Text(start, texts[0].y, genes, 11.5, italic=all(map(is_gene, row.named))))
    tally = counted(row.mutations, "mutation")
    if room is None:
        return [*texts, Text(texts[-1].x + texts[-1].width + 7, y, tally, 10, MUTED)]
    if row.parent is not None and row.confidence is not None:
        tally += f" · {percent(row.confidence)}"
    return [*texts, Text(x, y + 6, tally, 10, MUTED)]
