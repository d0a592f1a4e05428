"""A tree of clones with a row for each mutation, beside the calls of the cells."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from tronco_nb._clones.tree import UNMUTATED, CellPlaces, Tree, ancestors
from tronco_nb._cohort.genes import is_gene
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.graph import Edge
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, PageStyle, key, page
from tronco_nb._render.palette import BLUE, EMPTY, FAINT, INK, MUTED, RULE, TRACKS, UNMEASURED
from tronco_nb._render.scene import Drawing, Rects, Scene, Text, disc, line
from tronco_nb._utils.arrays import Index

MOST_CELLS_DRAWN = 400
_MATRIX, _NARROWEST_MATRIX, _NAME = 440, 90, 170


class _Node(NamedTuple):
    """A clone, or the cells without a mutation."""

    name: str
    parent: int | None
    depth: int
    columns: Sequence[int]
    share: float
    confidence: float
    color: str
    cells: Index


def draw_cells(
    caption: Caption, tree: Tree, cells: CellPlaces, names: Sequence[str], marked: Collection[int]
) -> Drawing:
    """Draw the tree of cells. The mutations in the `marked` columns are named in bold."""
    nodes = _nodes(tree, cells, names)
    swatches = [("Mutated", BLUE), ("Not mutated", EMPTY)]
    if tree.table.measured is not None:
        swatches.append(("No call", UNMEASURED))
    keys = [key(label, 10, Rects([(0, 2, 10, 14)], color)) for label, color in swatches]
    doublets = np.flatnonzero(cells.doublet > 0.5)
    if len(doublets):
        keys.append(key("Likely doublets (two cells read as one)", 14, Rects([(0, 6, 14, 6)], INK)))

    def drawn(style: PageStyle) -> Scene:
        body = _body(tree, nodes, doublets, marked, style.room)
        return page(caption, body, [("Cells", keys)], style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _nodes(tree: Tree, cells: CellPlaces, names: Sequence[str]) -> list[_Node]:
    """Return the root and the clones. The root stands in for a trunk without mutations."""

    def singles(place: int) -> Index:
        return np.flatnonzero((cells.clone == place) & (cells.doublet <= 0.5))

    rest = max(0, 1 - sum(clone.share for clone in tree.clones))
    nodes = [_Node("", None, 0, [], rest, np.nan, FAINT, singles(UNMUTATED))]
    shift = int(bool(tree.clones[0].mutations))
    for place, clone in enumerate(tree.clones):
        if clone.mutations:
            parent = 0 if clone.parent is None else clone.parent + shift
            depth = len(ancestors(tree.clones, place)) + shift
            columns = sorted(clone.mutations, key=tree.table.labels.__getitem__)
            about = clone.share, clone.confidence, TRACKS[(len(nodes) - 1) % len(TRACKS)]
            nodes.append(_Node(names[place], parent, depth, columns, *about, singles(place)))
    return nodes


def _body(
    tree: Tree, nodes: Sequence[_Node], doublets: Index, marked: Collection[int], room: float | None
) -> Scene:
    columns = [column for node in nodes for column in node.columns]
    height = 24 if len(columns) <= 20 else 16 if len(columns) <= 50 else 12
    deepest = max(node.depth for node in nodes)
    left = _table(tree, nodes, marked, height, min(22, max(5, 200 / deepest)), _NAME)
    if room is not None and left.width + 2 * _NARROWEST_MATRIX > room:
        left = _table(tree, nodes, marked, height, min(10, max(3, 50 / deepest)), _NAME / 2)
    width = _MATRIX if room is None else max(_NARROWEST_MATRIX, room - left.width - 14)
    scene = Scene()
    scene.place(left, 0, 0)
    scene.place(_calls(tree, nodes, doublets, columns, height, width), left.width + 14, 0)
    return scene


def _table(
    tree: Tree,
    nodes: Sequence[_Node],
    marked: Collection[int],
    height: float,
    step: float,
    longest: float,
) -> Scene:
    """Return the tree with the names of its mutations, and a few columns of figures."""
    rows = np.cumsum([1, *(max(1, len(node.columns)) for node in nodes)])
    ys, largest = ((rows + 0.5) * height).tolist(), min(0.48 * height, max(4, 0.6 * step))
    xs = [largest + step * node.depth for node in nodes]
    scene, size = Scene(height=rows[-1] * height), min(11.5, height - 2.5)
    for node, x, y in zip(nodes, xs, ys, strict=False):
        if node.parent is not None:
            known = None if np.isnan(node.confidence) else node.confidence
            style, stem = Edge(0, 0, confidence=known), xs[node.parent]
            scene.add(line((stem, ys[node.parent]), (stem, y), RULE, 1.5))
            scene.add(line((stem, y), (x, y), style.stroke, min(style.width, height / 10)))
    most, ends = max(node.share for node in nodes), []
    for node, x, y in zip(nodes, xs, ys, strict=False):
        scene.add(disc(x, y, max(2, largest * math.sqrt(node.share / most)), node.color))
        start = x + largest + 7
        words = [] if node.columns else [Text(start, y, "No mutation", size, MUTED)]
        for row, column in enumerate(node.columns):
            bold, gene = column in marked, is_gene(tree.table.events[column][0])
            label = shorten(tree.table.labels[column], size, longest, bold=bold)
            words.append(Text(start, y + row * height, label, size, bold=bold, italic=gene))
        if len(words) > 1:
            reach = 0.35 * height
            scene.add(line((start - 4, y - reach), (start - 4, words[-1].y + reach), node.color, 2))
        scene.add(*words)
        ends.append(start + words[0].width)
        scene.width = max(scene.width, *(start + text.width for text in words))
    for end, y in zip(ends, ys, strict=False):
        scene.add(line((end + 6, y), (scene.width + 8, y), EMPTY))
    figures = {
        "Clone": [node.name for node in nodes],
        "Cells": [percent(node.share) for node in nodes],
        "Confidence": ["" if np.isnan(n.confidence) else percent(n.confidence) for n in nodes],
    }
    for heading, values in figures.items():
        if any(values):
            scene.width += 12 + max(30, text_width(heading, 10, bold=True))
            scene.add(Text(scene.width, height / 2, heading, 10, MUTED, "end", bold=True))
            for value, y in zip(values, ys, strict=False):
                if value:
                    scene.add(Text(scene.width, y, value, size - 1, INK, "end"))
    return scene


def _calls(
    tree: Tree,
    nodes: Sequence[_Node],
    doublets: Index,
    columns: list[int],
    height: float,
    width: float,
) -> Scene:
    """Return the calls, with a block of cells for each clone. Of many cells, a part is drawn."""
    table = tree.table
    states = np.where(table.matrix, 0, np.where(table.measured_matrix(), 2, 1))[:, columns]
    blocks = [(node.name or "None", node.color, node.cells) for node in nodes]
    blocks = [block for block in (*blocks, ("", INK, doublets)) if len(block[2])]
    gap = min(3, 0.15 * width / len(blocks))
    per_cell = (width - gap * (len(blocks) - 1)) / len(states)
    scene, x, free = Scene(width, (len(columns) + 2) * height), 0.0, 0.0
    rects: list[list[tuple[float, float, float, float]]] = [[], [], []]
    margin = 1 if height < 20 else 2
    for name, color, cells in blocks:
        span, block = per_cell * len(cells), states[cells]
        count = min(len(cells), math.ceil(len(cells) * MOST_CELLS_DRAWN / len(states)))
        chosen = ((np.arange(count) + 0.5) * len(cells) / count).astype(int)
        block = block[np.lexsort(block.T[::-1])[chosen]]
        scene.add(Rects([(x, 1.5 * height - 3, span, 6)], color))
        wide = text_width(name, 10)
        start = min(max(0, x + (span - wide) / 2), width - wide)
        if name and start >= free and wide < span + 8:
            scene.add(Text(start, height / 2, name, 10, MUTED))
            free = start + wide + 3
        for row, calls in enumerate(block.T, start=2):
            top, tall = row * height + margin / 2, height - margin
            rects[2].append((x, top, span, tall))
            starts = np.flatnonzero(np.diff(calls, prepend=-1))
            for first, run in zip(starts, np.diff(starts, append=count), strict=True):
                if calls[first] < 2:
                    rect = x + first * span / count, top, run * span / count, tall
                    rects[calls[first]].append(rect)
        x += span + gap
    scene.add(Rects(rects[2], EMPTY), Rects(rects[1], UNMEASURED), Rects(rects[0], BLUE))
    words = f"{counted(len(states), 'cell')}, by clone"
    scene.add(Text(width / 2, scene.height + 10, words, 10.5, MUTED, "middle"))
    scene.height += 16
    return scene
