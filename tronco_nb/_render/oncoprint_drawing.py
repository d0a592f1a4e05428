"""An oncoprint as a scene."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.oncoprint import BAND, Mask, Oncoprint, Row
from tronco_nb._render.page import MARGIN, PLAIN, Legend, Page, PageStyle, key, page
from tronco_nb._render.palette import EMPTY, FAINT, INK, MUTED, PAPER, RULE, UNMEASURED
from tronco_nb._render.scene import Rect, Rects, Scene, Text, line, mark

_TRACK, _BARS = 11, 44
_NAMED_CELL = 11
_THINNEST = 0.2
_PERCENT_WIDTH = 32


def draw_oncoprint(data: Oncoprint, style: PageStyle = PLAIN) -> Page:
    return _Drawing(data, style).page()


def _percent_columns(data: Oncoprint, width: float) -> tuple[list[float], bool]:
    """Return the widths of the groups' percentages, if they fit, and if names stand upright."""
    names = [column.name for column in data.percent_columns]
    level = [max(_PERCENT_WIDTH, text_width(name, 10)) + 6 for name in names]
    if sum(level) <= width / 4:
        return level, False
    fit = _PERCENT_WIDTH * len(names) <= width * 0.45
    return [_PERCENT_WIDTH] * len(names) if fit else [], True


class _Drawing:
    def __init__(self, data: Oncoprint, style: PageStyle) -> None:
        self.data, self.style, self.scene = data, style, Scene()
        self.colors, self.share_of_height = data.layer_colors, data.share_of_height
        width, fitted = style.width or data.width, style.width is not None
        self.row_height, self.row_gap = (14, 2) if fitted else (18, 3)
        self.side: float = 64 if width >= 540 else 30
        self.counts_width = text_width(f"{len(data.order):,}", 10) + 12
        self.percent_widths, self.upright = _percent_columns(data, width)
        if self.percent_widths:
            self.side, self.counts_width = sum(self.percent_widths) + 4, 0

        labels = [row.label for row in data.rows] + [track.name for track in data.tracks]
        self.label_width = min(max(60, *(text_width(t, 11.5) for t in labels)), width / 3.5)
        self.left = round(self.label_width) + 40
        blocks = data.blocks[data.order]
        self.breaks = np.diff(blocks, prepend=blocks[0]) != 0
        room = width - 2 * MARGIN - self.left - self.side - self.counts_width
        gaps = self.breaks.cumsum() * min(6, room / 10 / max(1, self.breaks.sum()))
        self.cell = min(18, (room - gaps[-1]) / len(blocks))
        if self.cell >= 4 and not fitted:
            self.cell //= 1  # cells of whole pixels stay crisp on screen
        self.sample_names = data.sample_names
        if fitted and data.names_optional and self.cell < _NAMED_CELL:
            self.sample_names = None
        if self.sample_names:
            self.cell = max(self.cell, _NAMED_CELL)
        self.x = self.left + np.arange(len(blocks)) * self.cell + gaps
        self.right = float(self.x[-1] + self.cell)
        self.gap = 1 if self.cell >= 4 else 0

    def page(self) -> Page:
        data, scene = self.data, self.scene
        y = self.burden_bars() + 6
        for track in data.tracks:
            self.label(track.name, y + _TRACK / 2, MUTED)
            levels = [(track.codes == n, color) for n, (_, color) in enumerate(track.levels)]
            if self.cell < _THINNEST:
                self.gather(levels, y, _TRACK)
            else:
                scene.add(*(Rects(self.cells(mask, y, _TRACK), color) for mask, color in levels))
            y += _TRACK + 3
        if data.tracks:
            y += 3
        if self.percent_widths:
            self.percent_headings(y - 6)
        else:
            scene.add(Text(self.right + 8, _BARS - 4, "Samples", 10, MUTED))
        headings = []
        for group, rows in groupby(enumerate(data.rows), lambda item: item[1].group):
            if group:
                headings.append((group, y + 13))
                y += 23
            for number, row in rows:
                self.row(row, y, [column.percents[number] for column in data.percent_columns])
                y += self.row_height + self.row_gap
        if self.gap:
            # Drawing runs and then the gaps between cells makes the file a tenth of the size.
            scene.add(Rects([(x + self.cell - 1, 0, 1, y) for x in self.x.tolist()], PAPER))
        for group, middle in headings:
            self.heading(group, middle)
        scene.width, scene.height = self.right + self.side + self.counts_width, y + self.names(y)
        body = self.group_names()
        if body.items:
            body.place(scene, 0, body.height)
        return page(data.caption, body if body.items else scene, self.legend(), self.style)

    def group_names(self) -> Scene:
        """Return the names of the blocks that are wide enough for theirs."""
        scene = Scene()
        for name, start, size in self.data.groups:
            room = size * self.cell
            fitting = [
                t for t in (f"{name} ({size:,})", name) if text_width(t, 11, bold=True) < room
            ]
            if fitting:
                scene.add(Text(self.x[start] + room / 2, 6, fitting[0], anchor="middle", bold=True))
                scene.height = 17
        return scene

    def runs(self, values: NDArray[Any]) -> list[tuple[float, float, int]]:
        """Return the left edge, width and first sample of each run of equal neighbours."""
        ordered = values[self.data.order].reshape(len(self.x), -1)
        opens = self.breaks | np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
        starts = np.flatnonzero(opens)
        widths = np.diff(starts, append=len(opens)) * self.cell - self.gap
        samples = self.data.order[starts]
        return list(zip(self.x[starts].tolist(), widths.tolist(), samples.tolist(), strict=True))

    def cells(self, mask: Mask, y: float, height: float) -> list[Rect]:
        return [(x, y, width, height) for x, width, sample in self.runs(mask) if mask[sample]]

    def gather(self, layers: Sequence[tuple[Mask, str]], y: float, height: float) -> None:
        """Draw cells too thin to see as one sliver per colour and two pixels, of the same area."""
        bins = ((self.x - self.left) // 2).astype(np.intp)
        x = self.left + 2.0 * np.arange(bins[-1] + 1)
        for mask, color in layers:
            widths = np.bincount(bins, mask[self.data.order]) * self.cell
            slivers = zip(x[widths > 0].tolist(), widths[widths > 0].tolist(), strict=True)
            self.scene.add(Rects([(at, y, width, height) for at, width in slivers], color))
            x = x + widths

    def label(self, text: str, y: float, fill: str = INK, gene: str = "") -> None:
        shown, end = shorten(text, 11.5, self.label_width), self.label_width
        if gene and shown.startswith(gene):
            rest = shown.removeprefix(gene)
            start = end - text_width(rest, 11.5)
            self.scene.add(Text(start, y, gene, 11.5, fill, "end", italic=True))
            shown = rest
        if shown:
            self.scene.add(Text(end, y, shown, 11.5, fill, "end"))

    def heading(self, group: str, y: float) -> None:
        x = self.left
        if group in self.data.marks:
            self.scene.add(mark(x + 5, y, *self.data.marks[group]))
            x += 15
        room = self.right + self.side - x
        self.scene.add(Text(x, y, shorten(group, 11, room, bold=True), fill=MUTED, bold=True))

    def burden_bars(self) -> float:
        burden = self.data.burden
        tallest = max(1, int(sum(burden.values(), np.zeros(1)).max()))
        base = np.zeros(len(self.x))
        for kind, counts in burden.items():
            top = base + counts * _BARS / tallest
            rects = [
                (x, _BARS - top[sample], width, top[sample] - base[sample])
                for x, width, sample in self.runs(np.column_stack([base, top]))
                if counts[sample]
            ]
            self.scene.add(Rects(rects, self.colors[kind]))
            base = top
        self.label("Alterations", _BARS / 2 - 7, MUTED)
        self.label("per sample", _BARS / 2 + 7, MUTED)
        self.scene.add(
            line((self.left - 3.5, 0), (self.left - 3.5, _BARS), RULE),
            Text(self.left - 7, 3, f"{tallest:,}", 10, MUTED, "end"),
            Text(self.left - 7, _BARS - 3, "0", 10, MUTED, "end"),
        )
        return _BARS

    def row(self, row: Row, y: float, percents: Sequence[str]) -> None:
        scene, middle = self.scene, y + self.row_height / 2
        self.label(row.label, middle, FAINT if row.absent else INK, row.gene)
        if row.absent:
            scene.add(Text(self.left, middle, row.absent, 10, FAINT))
            return
        scene.add(Text(self.left - 7, middle, row.percent, 11, MUTED, "end"))
        scene.add(Rects(self.cells(np.ones_like(row.altered), y, self.row_height), EMPTY))
        for mask, share in row.greys.values():
            foot = self.row_height * share
            if self.cell < _THINNEST:
                self.gather([(mask, UNMEASURED)], y + self.row_height - foot, foot)
            else:
                scene.add(Rects(self.cells(mask, y + self.row_height - foot, foot), UNMEASURED))
        for share in (1, BAND):
            kinds = [kind for kind in row.layers if self.share_of_height(kind) == share]
            if self.cell < _THINNEST:
                layers = [(row.layers[kind], self.colors[kind]) for kind in kinds]
                self.gather(layers, middle - self.row_height * share / 2, self.row_height * share)
                continue
            # Kinds that would cover each other split the glyph between them.
            sharing = sum((row.layers[kind] for kind in kinds), np.zeros(len(self.x), dtype=int))
            above = np.zeros_like(sharing)
            for kind in kinds:
                layer = row.layers[kind]
                height = self.row_height * share / np.maximum(sharing, 1)
                top = middle - self.row_height * share / 2 + above * height
                runs = self.runs(np.column_stack([layer, above, sharing]))
                rects = [(x, top[s], width, height[s]) for x, width, s in runs if layer[s]]
                scene.add(Rects(rects, self.colors[kind]))
                above = above + layer
        if self.percent_widths:
            for x, text in zip(self.percent_middles, percents, strict=True):
                scene.add(Text(x + 14, middle, text, 11, INK, "end"))
        else:
            self.side_bar(row, middle)

    @cached_property
    def percent_middles(self) -> list[float]:
        widths = np.array(self.percent_widths)
        return list((self.right + 4 + widths.cumsum() - widths / 2).tolist())

    def percent_headings(self, bottom: float) -> None:
        """Name each group above its percentages, over a line in the colour of its track."""
        for (name, color, _), x in zip(
            self.data.percent_columns, self.percent_middles, strict=True
        ):
            if self.upright:
                shown = shorten(name, 10, bottom - 6)
                self.scene.add(Text(x, bottom - 6, shown, 10, MUTED, upright=True))
            else:
                self.scene.add(Text(x, bottom - 11, name, 10, MUTED, "middle"))
            self.scene.add(Rects([(x - 14, bottom - 3, 28, 3)], color))

    @cached_property
    def most_altered(self) -> int:
        return max(1, *(int(row.altered.sum()) for row in self.data.rows))

    def side_bar(self, row: Row, middle: float) -> None:
        # A sample with two kinds gives half to each, so the bar's length counts samples.
        sharing = np.maximum(np.sum(list(row.layers.values()), axis=0), 1)
        x = self.right + 8
        for kind, layer in row.layers.items():
            width = float((layer / sharing).sum()) * (self.side - 8) / self.most_altered
            if width:
                self.scene.add(Rects([(x, middle - 5, width, 10)], self.colors[kind]))
                x += width
        self.scene.add(Text(x + 4, middle, f"{row.altered.sum():,}", 10, MUTED))

    def names(self, y: float) -> float:
        if self.sample_names is None:
            return 0
        shown = [shorten(self.sample_names[sample], 10, 170) for sample in self.data.order]
        for x, name in zip(self.x.tolist(), shown, strict=True):
            self.scene.add(Text(x + self.cell / 2, y + 2, name, 10, MUTED, "end", upright=True))
        return max(text_width(name, 10) for name in shown) + 2

    def legend(self) -> Legend:
        def swatch(label: str, color: str, share: float = 1) -> Scene:
            glyph = (0, 9 - 8 * share, 9, 16 * share)
            return key(label, 9, Rects([(0, 1, 9, 16)], EMPTY), Rects([glyph], color))

        kinds = [
            swatch(kind or "Altered", self.colors[kind], self.share_of_height(kind))
            for kind in self.data.burden
        ]
        if any(None in row.layers for row in self.data.rows):
            kinds.append(swatch("Hypothesis holds", INK))
        tracks = [(t.name, [swatch(*level) for level in t.levels]) for t in self.data.tracks]
        kinds.append(swatch("None", EMPTY))
        for label, share in self.data.grey_keys:
            grey = Rects([(0, 17 - 16 * share, 9, 16 * share)], UNMEASURED)
            kinds.append(key(label, 9, Rects([(0, 1, 9, 16)], EMPTY), grey))
        return [("Alteration", kinds), *tracks]
