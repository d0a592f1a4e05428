"""Several pictures set as the panels of one."""

from collections.abc import Sequence

from tronco_nb._render.page import (
    MARGIN,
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

    With `one_legend`, their legends and notes are merged below them all.
    """

    def drawn(style: PageStyle) -> Scene:
        own = style._replace(legend=False, notes=False) if one_legend else style
        scenes, count = _panels(pictures, across, own)
        grid = _grid(scenes, count)
        width = max(grid.width, style.width or 0)
        whole = Scene(width)
        if title and style.title:
            whole.place(paragraph(title, 18, width - 2 * MARGIN, INK, bold=True), MARGIN, 12)
        whole.place(grid, 0, whole.height)
        if one_legend:
            pages = [scene for scene in scenes if isinstance(scene, Page)]
            whole.place(_footer(pages, style, width - 2 * MARGIN), MARGIN, whole.height)
        return whole

    description = " ".join(picture._description for picture in pictures)
    return FlexibleDrawing(description, drawn(PLAIN), drawn)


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


def _footer(pages: Sequence[Page], style: PageStyle, width: float) -> Scene:
    footer = Scene()
    if style.legend:
        merged: dict[str, dict[str, Scene]] = {}
        for heading, keys in (group for page in pages for group in page.legend):
            for key in keys:
                words = "".join(item.text for item in key.items if isinstance(item, Text))
                merged.setdefault(heading, {}).setdefault(words, key)
        legend = [(heading, list(keys.values())) for heading, keys in merged.items()]
        footer.place(flow(legend_groups(legend, width), width, 28, 4), 0, 2)
    if style.notes:
        captions = [page.caption for page in pages]
        notes = dict.fromkeys(note for caption in captions for note in caption.notes)
        first = next((caption.note for caption in captions if caption.note), "")
        if words := Caption("", "", list(notes), note=first).line:
            footer.place(paragraph(words, 11, width, MUTED), 0, footer.height + 5)
    if footer.height:
        footer.height += MARGIN - 4
    return footer
