"""Several pictures set as the panels of one."""

from collections.abc import Sequence
from itertools import zip_longest

from tronco_nb._render.page import (
    MARGIN,
    NOTE_SIZE,
    PLAIN,
    Caption,
    FlexibleDrawing,
    Page,
    PageStyle,
    legend_groups,
    paragraph,
)
from tronco_nb._render.palette import INK, MUTED, RULE
from tronco_nb._render.picture import Picture
from tronco_nb._render.scene import Scene, Text, flow, line

_SCREEN_WIDTH = 1_000
"""A notebook in a window of 900 pixels can still show this, at seven tenths of its size."""
_NARROWEST_PANEL = 380


def draw_panels(
    pictures: Sequence[Picture], across: int | None, title: str, *, one_legend: bool = False
) -> FlexibleDrawing:
    """Return the pictures in rows of `across`, or by default of as many as fit.

    They share one line of notes, and with `one_legend` also their legends.
    """
    captions = [p._scene.caption for p in pictures if isinstance(p._scene, Page)]
    if len(captions) < len(pictures):  # a grid within the grid: each panel keeps its own line
        captions = []

    def drawn(style: PageStyle) -> Scene:
        own = style._replace(legend=style.legend and not one_legend)
        own = own._replace(notes=style.notes and not captions)
        scenes, count = _panels(pictures, across, own)
        grid = _grid(scenes, count)
        width = max(grid.width, style.width or 0)
        whole = Scene(width)
        if title and style.title:
            whole.place(paragraph(title, 18, width - 2 * MARGIN, INK, bold=True), MARGIN, 12)
        whole.place(grid, 0, whole.height)
        pages = [scene for scene in scenes if one_legend and isinstance(scene, Page)]
        footer = _footer(pages, _shared(captions), style, width - 2 * MARGIN)
        whole.place(footer, MARGIN, whole.height)
        return whole

    description = " ".join([f"{title}."] * bool(title) + [p.caption for p in pictures])
    # Panels that were asked for side by side stay so, unless they nearly fit a narrow window.
    return FlexibleDrawing(description, drawn(PLAIN), drawn, narrowed_up_to=800)


def _panels(
    pictures: Sequence[Picture], across: int | None, style: PageStyle
) -> tuple[list[Scene], int]:
    """Return the panels, and how many go in a row."""
    if style.width is None:
        scenes = [picture._styled(style) for picture in pictures]
        if across is not None or sum(scene.width for scene in scenes) <= _SCREEN_WIDTH:
            return scenes, across or len(scenes)
    width = style.width or _SCREEN_WIDTH
    most = max(1, min(across or len(pictures), len(pictures), int(width // _NARROWEST_PANEL)))
    for count in range(most, 0, -1):
        share = width // count
        scenes = [picture._styled(style._replace(width=share)) for picture in pictures]
        if all(scene.width <= share + 0.5 for scene in scenes):
            break
    return scenes, count


def _grid(scenes: Sequence[Scene], across: int) -> Scene:
    """Set panels in rows. Within a row their bodies start level, whatever their headings take."""
    grid = Scene()
    for start in range(0, len(scenes), across):
        row = list(scenes[start : start + across])
        lowest = max(scene.body_top if isinstance(scene, Page) else 0 for scene in row)
        row = [scene.lowered(lowest) if isinstance(scene, Page) else scene for scene in row]
        x, top, height = 0.0, grid.height, max(scene.height for scene in row)
        for scene in row:
            if x:
                grid.add(line((x, top + 12), (x, top + height - 12), RULE))
            grid.place(scene, x, top)
            x += scene.width
    return grid


def _shared(captions: Sequence[Caption]) -> Caption:
    """Return the notes of all panels. A caveat that only some have is given with their titles."""
    own = [[text for text in (each.note, *each.caveats) if text] for each in captions]
    caveats = dict.fromkeys(
        text if all(text in texts for texts in own) else f"{caption.title}: {text}"
        for texts_of_rank in zip_longest(*own)
        for caption, text in zip(captions, texts_of_rank, strict=True)
        if text
    )
    notes = dict.fromkeys(note for caption in captions for note in caption.notes)
    return Caption("", "", list(notes), caveats=list(caveats))


def _footer(pages: Sequence[Page], caption: Caption, style: PageStyle, width: float) -> Scene:
    footer = Scene()
    if style.legend and pages:
        merged: dict[str, dict[str, Scene]] = {}
        for heading, keys in (group for page in pages for group in page.legend):
            for key in keys:
                words = "".join(item.text for item in key.items if isinstance(item, Text))
                merged.setdefault(heading, {}).setdefault(words, key)
        legend = [(heading, list(keys.values())) for heading, keys in merged.items()]
        footer.place(flow(legend_groups(legend, width), width, 28, 4), 0, 2)
    if style.notes and caption.line:
        footer.place(
            paragraph(caption.line_within(width), NOTE_SIZE, width, MUTED), 0, footer.height + 5
        )
    if footer.height:
        footer.height += MARGIN - 4
    return footer
