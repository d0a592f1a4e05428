"""A scene as PNG or PDF, drawn by matplotlib without touching its global state."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patches import FancyBboxPatch, PathPatch
from matplotlib.path import Path
from matplotlib.text import Text as Label
from matplotlib.transforms import Affine2D

from tronco_nb._render.fonts import FAMILIES
from tronco_nb._render.markup import legal
from tronco_nb._render.palette import PAPER, text_color
from tronco_nb._render.scene import PIXELS_PER_INCH, Box, Curve, Polygon, Rects, Scene, Shape, Text

_POINTS = 72 / PIXELS_PER_INCH
_ALIGN: dict[str, Any] = {"start": "left", "middle": "center", "end": "right"}
_WIDE_SCRIPTS = ("Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei", "Arial Unicode MS")


def to_bytes(scene: Scene, caption: str, file_format: str, dpi: int, scale: float = 1) -> bytes:
    """Return the file, with the caption among its properties."""
    installed = {font.name for font in fontManager.ttflist}
    # Helvetica is last: macOS keeps its bold face where matplotlib cannot reach it.
    matching = [family for family in reversed(FAMILIES) if family in installed][:1]
    families = [
        *matching,
        "DejaVu Sans",
        *(name for name in _WIDE_SCRIPTS if name in installed),
    ]
    # DejaVu Sans, which matplotlib always has, is wider than the layout allows for.
    font_scale = scale * (1.0 if matching else 0.86)

    # Text in a PDF stays editable, and hinting would change its width.
    defaults: Any = {**matplotlib.rcParamsDefault, "pdf.fonttype": 42, "text.hinting": "no_hinting"}
    del defaults["backend"]
    with matplotlib.rc_context(defaults):
        width, height = round(scene.width), round(scene.height)
        inches = scale / PIXELS_PER_INCH
        figure = Figure((width * inches, height * inches), facecolor=PAPER)
        page = Affine2D().scale(1 / width, -1 / height).translate(0, 1) + figure.transFigure
        for order, (shape, x, y) in enumerate(scene.shapes()):
            if isinstance(shape, Rects) and not shape.rects:
                continue
            artist = (
                _label(shape, families, font_scale)
                if isinstance(shape, Text)
                else _patch(shape, scale * _POINTS)
            )
            artist.set(transform=Affine2D().translate(x, y) + page, zorder=order)
            figure.add_artist(artist)
        stream = io.BytesIO()
        about: dict[str, str | None] = {"Description": legal(caption)}
        if file_format == "pdf":
            about = {"Subject": legal(caption), "CreationDate": None}
        figure.savefig(stream, format=file_format, dpi=dpi, metadata=about)
    return stream.getvalue()


def _label(shape: Text, families: list[str], font_scale: float) -> Artist:
    return Label(
        *shape.baseline,
        "".join(c if c.isprintable() else "\ufffd" for c in shape.text),
        color=text_color(shape.fill),
        fontfamily=families,
        fontsize=shape.size * _POINTS * font_scale,
        fontweight="bold" if shape.bold else "normal",
        horizontalalignment=_ALIGN[shape.anchor],
        fontstyle="italic" if shape.italic else "normal",
        rotation=90 if shape.upright else 0,
        rotation_mode="anchor",
        parse_math=False,
    )


def _patch(shape: Shape, points: float) -> Artist:
    """`points` is the printed size of a pixel."""
    if isinstance(shape, Box):
        x, y, width, height = shape.rect
        if 2 * shape.radius >= max(width, height):  # matplotlib's round corners are not arcs
            circle = Path.circle((x + shape.radius, y + shape.radius), shape.radius)
            return PathPatch(circle, facecolor=shape.fill, linewidth=0)
        return FancyBboxPatch(
            (x, y),
            width,
            height,
            f"round,pad=0,rounding_size={shape.radius}",
            facecolor=shape.fill,
            edgecolor=shape.stroke or "none",
            linewidth=points,
        )
    if isinstance(shape, Curve):
        codes = [Path.MOVETO] + [Path.CURVE4] * (len(shape.points) - 1)
        return PathPatch(
            Path(shape.points, codes),
            fill=False,
            edgecolor=shape.stroke,
            linewidth=shape.width * points,
            linestyle=(0, [step / shape.width for step in shape.dash]) if shape.dash else "-",
        )
    if isinstance(shape, Polygon):
        path = Path([*shape.points, shape.points[0]], closed=True)
        if shape.stroke:
            width = shape.width * points
            return PathPatch(path, facecolor=shape.fill, edgecolor=shape.stroke, linewidth=width)
    else:
        assert isinstance(shape, Rects)
        corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, y, w, h in shape.rects]
        path = Path.make_compound_path_from_polys(np.array(corners))
    return PathPatch(path, facecolor=shape.fill, linewidth=0, snap=False)
