"""A finished picture, to show in a notebook or save."""

import base64
import re
from dataclasses import replace
from functools import cached_property

from tronco_nb._render.arrangement import draw_graph
from tronco_nb._render.graph import Graph
from tronco_nb._render.markup import escape_html
from tronco_nb._render.oncoprint import Oncoprint
from tronco_nb._render.oncoprint_drawing import draw_oncoprint
from tronco_nb._render.page import PLAIN, FlexibleDrawing, Page, PageStyle
from tronco_nb._render.scene import PIXELS_PER_INCH, Drawing, Scene, Text
from tronco_nb._render.svg import data_address, to_svg
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.files import FilePath, target_of, write_whole
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag, check_int

MAX_PIXELS = 200_000_000
LEAST_POINTS = 6
"""The smallest text that journals accept."""
PAGE_WIDTH, PAGE_HEIGHT = 180, 247
"""The millimetres that a journal's page has for a figure. A wider one may be taller too."""

NARROW_SCREEN = 552
"""The pixels that stay legible in a window of 900, with JupyterLab's file browser open."""

_FOLDED = '<details class="tronco-caption tex2jax_ignore mathjax_ignore"'
_MILLIMETRES = {"mm": 1, "cm": 10, "in": 25.4}
_POINTS_PER_PIXEL = 72 / PIXELS_PER_INCH


class Picture:
    """What ``.plot()`` returns. It follows the notebook's theme, and is saved on white."""

    def __init__(self, content: Graph | Oncoprint | Drawing) -> None:
        self._content, self._description = content, content.description

    @property
    def caption(self) -> str:
        """A whole figure legend, to copy: what is shown, how to read it, and what limits it.

        The picture itself has room for one line of notes. A notebook folds the caption below it.
        """
        return self._description

    @cached_property
    def _scene(self) -> Scene:
        content = self._content
        if isinstance(content, Drawing):
            return content.scene
        return draw_graph(content) if isinstance(content, Graph) else draw_oncoprint(content)

    def _styled(self, style: PageStyle) -> Scene:
        """Return the scene laid out again in a style, as far as its content allows."""
        content, scene = self._content, self._scene
        if style == PLAIN:
            return scene
        if isinstance(content, Graph):
            return draw_graph(content, style)
        if isinstance(content, FlexibleDrawing):
            return content.redraw(style)
        if isinstance(content, Oncoprint):
            return draw_oncoprint(content, style)
        return scene.restyled(style) if isinstance(scene, Page) else scene

    def _with_source(self, source: str) -> "Picture":
        """Return the picture with a caption that ends by saying where it comes from."""
        content = self._content
        if not source:
            return self
        if isinstance(content, Graph | Oncoprint):
            caption = replace(content.caption, source=source)
            return Picture(replace(content, caption=caption))
        return Picture(replace(content, description=f"{self._description} {source}"))

    def _anonymous(self) -> "Picture":
        """Return the picture, if it is an oncoprint, without what could name a sample."""
        content = self._content
        if not isinstance(content, Oncoprint):
            return self
        tracks = [track for track in content.tracks if not track.identifies]
        names = content.block_names if tracks and tracks[0] is content.tracks[0] else {}
        return Picture(replace(content, sample_names=None, tracks=tracks, block_names=names))

    def to_svg(self) -> str:
        """Return the picture as the text of an SVG file."""
        return to_svg(self._scene, self._description)

    def save(
        self,
        path: FilePath,
        *,
        dpi: int = 300,
        width: str | None = None,
        title: bool = True,
        legend: bool = True,
        notes: bool = True,
    ) -> None:
        """Write an SVG, PNG or PDF file, by the ending of `path`.

        Parameters
        ----------
        dpi
            The resolution of a PNG.
        width
            The printed width, such as ``"180mm"`` for a page or ``"85mm"`` for a column; ``cm`` and
            ``in`` serve too. The picture is laid out again for that width, with text of 6 pt or
            more. If it holds too much for that, or gets taller than a page, a warning says so.
        title, legend, notes
            Whether to draw the heading above, and the legend and the line of notes below.
        """
        target = target_of(path, [".svg", ".png", ".pdf"])
        parts = {"title": title, "legend": legend, "notes": notes}
        content = self._drawn(
            target.suffix.lower()[1:],
            check_int("dpi", dpi, 30, 2400),
            width=width,
            **{name: check_flag(name, wanted) for name, wanted in parts.items()},
        )
        write_whole(target, content)

    def _drawn(
        self, file_format: str, dpi: int = 300, *, width: str | None = None, **parts: bool
    ) -> bytes:
        style = PageStyle(None, **parts)
        scene, scale = (self._styled(style), 1.0) if width is None else self._fitted(width, style)
        if file_format == "svg":
            return to_svg(scene, self._description, scale=None if width is None else scale).encode()
        from tronco_nb._render.figure import to_bytes

        pixels = scene.width * scene.height * (scale * dpi / PIXELS_PER_INCH) ** 2
        if file_format == "png" and pixels > MAX_PIXELS:
            raise TroncoError(
                f"At dpi={dpi} this picture has {pixels / 1e6:,.0f} million pixels, and the limit "
                f"is {MAX_PIXELS // 10**6} million. Lower dpi, or save it as SVG or PDF."
            )
        return to_bytes(scene, self.caption, file_format, dpi, scale)

    def _fitted(self, width: str, style: PageStyle) -> tuple[Scene, float]:
        """Return the scene for a printed width, and the scale at which it has just that width."""
        pixels = _pixels(width)
        smallest = _smallest_points(self._scene)
        # With a little to spare, so that rounding cannot take any text below the limit.
        scene = self._styled(style._replace(width=pixels * smallest // (LEAST_POINTS + 0.1)))
        scale = pixels / round(scene.width)
        points = _smallest_points(scene) * scale
        wide, tall = (size / PIXELS_PER_INCH * 25.4 for size in (pixels, scene.height * scale))
        problems = []
        if round(points, 1) < LEAST_POINTS:
            needed = wide * LEAST_POINTS / points
            problems.append(
                f"At width={width!r} the smallest text is {points:.1f} pt. For {LEAST_POINTS} pt "
                f"this picture needs about {needed + 1:.0f} mm, or less in it."
            )
        if round(tall) > PAGE_HEIGHT * max(1, wide / PAGE_WIDTH):
            problems.append(
                f"At width={width!r} this picture is {tall:,.0f} mm tall, which is too tall for a "
                f"page of {PAGE_WIDTH} by {PAGE_HEIGHT} mm. {self._how_to_shorten(wide)}"
            )
        if problems:
            warn(" ".join(problems))
        return scene, scale

    def _how_to_shorten(self, millimetres: float) -> str:
        content, ways = self._content, ["draw fewer rows or panels"]
        if isinstance(content, Graph):
            ways = ["draw fewer edges with plot(max_edges=...)"]
            ways += ["leave out the heat map with plot(effects=False)"] * bool(content.panel)
        if millimetres < PAGE_WIDTH - 10 and not isinstance(content, Oncoprint):
            ways.insert(0, f"save it with width='{PAGE_WIDTH}mm'")
        return f"To shorten it, {', or '.join(ways)}."

    def __repr__(self) -> str:
        return f"<Picture of {self._description}>"

    @cached_property
    def _screen_scene(self) -> Scene:
        """The scene to show: laid out again for a narrow window, if it is not far too wide."""
        content, scene = self._content, self._scene
        if isinstance(content, Graph):
            widest = 1_400.0 if content.direction == "auto" else 0
        else:  # An oncoprint has the width that was asked for.
            widest = content.narrowed_up_to if isinstance(content, FlexibleDrawing) else 0
        if not NARROW_SCREEN < scene.width <= widest:
            return scene
        return min(scene, self._styled(PageStyle(NARROW_SCREEN)), key=lambda each: each.width)

    def _repr_html_(self) -> str:
        return self._html(self._screen_scene)

    def _report_html(self) -> str:
        """Return the picture for a page of its own, which has room for its full width."""
        return self._html(self._scene)

    def _html(self, scene: Scene) -> str:
        # An <img> is the one form of SVG that untrusted notebooks and notebook viewers all show.
        svg = to_svg(scene, self._description, follow_theme=True)
        # It shrinks to fit the page while its text stays legible, and scrolls past that.
        style = f"max-width:100%;min-width:{scene.width * 0.7:.0f}px"
        return (
            f'<img class="tronco-picture" alt="{escape_html(self._description)}" style="{style}" '
            f'src="{data_address(svg)}">'
            f'{_FOLDED} style="max-width:60em;margin:0 0 8px 16px;font-size:12px;line-height:1.5">'
            f'<summary style="cursor:pointer">Caption</summary>'
            f"{escape_html(self.caption)}</details>"
        )

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return output_forms(self._repr_html_())


def unfolded(html: str) -> str:
    """Return HTML with the captions of its pictures open, as a page that may be printed needs."""
    return html.replace(_FOLDED, f"{_FOLDED} open")


def output_forms(html: str) -> dict[str, str]:
    """Return an output's forms by MIME type: its HTML, and a PNG of any pictures in that.

    A front end shows one form only. Those that can, take the HTML, which follows their theme.
    """
    from tronco_nb._render.preview import preview

    image = preview(html)
    if image is None:
        return {"text/html": html}
    return {"text/html": html, "image/png": base64.b64encode(image).decode()}


def _pixels(width: object) -> float:
    match = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(mm|cm|in)\s*", str(width).lower())
    millimetres = float(match[1]) * _MILLIMETRES[match[2]] if match else 0
    if not 50 <= millimetres <= 1200:
        raise TroncoError(
            f"width must be a length from 50 to 1,200 mm with its unit, such as '180mm', '8.5cm' "
            f"or '7in', not {width!r}."
        )
    return millimetres / 25.4 * PIXELS_PER_INCH


def _smallest_points(scene: Scene) -> float:
    sizes = (shape.size for shape, _, _ in scene.shapes() if isinstance(shape, Text))
    return min(sizes, default=10) * _POINTS_PER_PIXEL
