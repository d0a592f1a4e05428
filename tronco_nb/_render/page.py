"""What surrounds every picture: a heading above, a legend and one line of notes below."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tronco_nb._render.fonts import shorten, text_width, wrap
from tronco_nb._render.palette import INK, MUTED
from tronco_nb._render.scene import Drawing, Placed, Scene, Shape, Text, flow

MARGIN = 16
MIN_WIDTH = 520
KEY_HEIGHT = 18
NOTE_SIZE = 11

Legend = list[tuple[str, list[Scene]]]
"""Headings, each with its keys."""


@dataclass(frozen=True)
class Caption:
    """A picture's words. As a string, it is all of them: what `Picture.caption` returns."""

    title: str
    subtitle: str
    notes: Sequence[str] = ()
    """How to read the picture, and whatever else is too long to draw."""
    labels: str = ""
    """What the labels mean. It leads the first note."""
    headline: str = ""
    """One sentence that sums the picture up, written above it."""
    source: str = ""
    """The files, samples and settings that the picture comes from. It is the last note."""
    note: str = ""
    """The one short line that is drawn below the picture: its most important caveat."""
    caveats: Sequence[str] = ()
    """What limits the picture, the most important first. With no `note`, they give the line."""

    @property
    def line(self) -> str:
        """What is drawn below a picture of the least usual width."""
        return self.line_within(MIN_WIDTH)

    def line_within(self, width: float) -> str:
        """Return what is drawn below the picture. What does not fit on one line is left out."""
        caveats = list(filter(None, self.caveats))
        if self.note or not caveats:
            return self.note
        first, *rest = caveats
        pointed = f"{first} See the caption for more."
        if rest and text_width(pointed, NOTE_SIZE) <= width:
            return pointed
        # In a narrow column a short caveat may wrap, since it must not be lost.
        if text_width(first, NOTE_SIZE) <= max(width, MIN_WIDTH):
            return first
        start = f"{re.split('[.:] ', first)[0]}. The caption says more."
        if text_width(start, NOTE_SIZE) <= max(width, MIN_WIDTH):
            return start
        return "This result has limits, which the caption explains."

    @property
    def paragraphs(self) -> list[str]:
        notes = [*self.notes, *self.caveats]
        own = "" if any(self.note in text for text in notes) else self.note
        return [text for text in (self.labels, *notes, own, self.source) if text]

    def __str__(self) -> str:
        heading = ": ".join(filter(None, [self.title, self.subtitle]))
        parts = [heading and f"{heading}.", self.headline, *self.paragraphs]
        return " ".join(filter(None, parts))


class PageStyle(NamedTuple):
    """How a picture is set on its page."""

    width: float | None = None
    """The pixels that the page should fill, margins included. None lets the content decide."""
    title: bool = True
    legend: bool = True
    notes: bool = True

    @property
    def room(self) -> float | None:
        """The width inside the margins."""
        return None if self.width is None else self.width - 2 * MARGIN


PLAIN = PageStyle()


@dataclass
class Page(Scene):
    """A scene that remembers its parts, so that it can be set again in another style."""

    caption: Caption = field(kw_only=True)
    body: Scene = field(kw_only=True)
    legend: Legend = field(kw_only=True)
    body_top: float = field(default=0, kw_only=True)

    def lowered(self, body_top: float) -> "Page":
        """Return the page with its body, and all below it, moved down to start at this height."""
        drop = body_top - self.body_top
        items = [
            replace(item, y=item.y + drop)
            if isinstance(item, Placed) and item.y >= self.body_top
            else item
            for item in self.items
        ]
        return replace(self, height=self.height + drop, items=items, body_top=body_top)

    def restyled(self, style: PageStyle) -> "Page":
        return page(self.caption, self.body, self.legend, style)


@dataclass(frozen=True)
class FlexibleDrawing(Drawing):
    """A drawing whose content can be laid out again for another width."""

    redraw: Callable[[PageStyle], Scene]
    narrowed_up_to: float = 1_000
    """A notebook shows the drawing narrower, unless it is wider than this."""


def key(label: str, width: float, *shapes: Shape, height: float = KEY_HEIGHT) -> Scene:
    """Return a legend entry: shapes within `width`, and their meaning."""
    words = Text(width + 5, height / 2, shorten(label, 11, 260))
    return Scene(words.x + words.width, height, [*shapes, words])


def paragraph(text: str, size: float, width: float, fill: str, *, bold: bool = False) -> Scene:
    lines, step = wrap(text, size, width, bold=bold), round(size * 1.4)
    texts = [Text(0, (n + 0.5) * step, line, size, fill, bold=bold) for n, line in enumerate(lines)]
    return Scene(max((text.width for text in texts), default=0), len(lines) * step, [*texts])


def page(caption: Caption, body: Scene, legend: Legend, style: PageStyle = PLAIN) -> Page:
    width = max(body.width, style.room or MIN_WIDTH)
    whole = Page(width + MARGIN, MARGIN - 4, caption=caption, body=body, legend=legend)
    if style.title:
        whole.place(paragraph(caption.title, 15, width, INK, bold=True), MARGIN, whole.height)
        whole.place(paragraph(caption.subtitle, 11.5, width, MUTED), MARGIN, whole.height)
        if caption.headline:
            whole.place(paragraph(caption.headline, 12.5, width, INK), MARGIN, whole.height + 5)
        whole.height += 12
    whole.body_top = whole.height
    whole.place(body, MARGIN, whole.height)
    if style.legend:
        whole.place(flow(legend_groups(legend, width), width, 28, 4), MARGIN, whole.height + 16)
    if style.notes and caption.line:
        whole.place(
            paragraph(caption.line_within(width), NOTE_SIZE, width, MUTED), MARGIN, whole.height + 5
        )
    whole.width += MARGIN
    whole.height += MARGIN - 4
    return whole


def legend_groups(legend: Legend, width: float) -> list[Scene]:
    return [_group(heading, keys, width) for heading, keys in legend if keys]


def _group(heading: str, keys: list[Scene], width: float) -> Scene:
    heading = shorten(heading, 11, 160, bold=True)
    indent = text_width(heading, 11, bold=True) + 10
    group = Scene()
    group.add(Text(0, max(k.height for k in keys) / 2, heading, fill=MUTED, bold=True))
    if indent + max(k.width for k in keys) > width:
        group.place(flow(keys, width, 12, 2), 0, KEY_HEIGHT)
    else:
        group.place(flow(keys, width - indent, 12, 2), indent, 0)
    return group
