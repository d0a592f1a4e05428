"""A scene as SVG."""

import base64
from collections.abc import Iterable, Iterator

from tronco_nb._render.fonts import FAMILIES
from tronco_nb._render.markup import escape_html
from tronco_nb._render.palette import DARK, PAPER, text_color
from tronco_nb._render.scene import (
    PIXELS_PER_INCH,
    Box,
    Curve,
    Placed,
    Point,
    Polygon,
    Rect,
    Rects,
    Scene,
    Shape,
    Text,
)

_DARK_RULES = "".join(
    f'[{part}="{light}"]{{{part}:{dark}}}'
    for light, dark in DARK.items()
    for part in ("fill", "stroke")
)
# An image cannot see the page's style sheets, but it is told the page's colour scheme.
_DARK_STYLE = f"<style>@media (prefers-color-scheme:dark){{{_DARK_RULES}}}</style>"


def to_svg(
    scene: Scene, description: str, *, follow_theme: bool = False, scale: float | None = None
) -> str:
    """Return a whole document. With `scale`, its size is so scaled and given in millimetres."""
    width, height = round(scene.width), round(scene.height)
    lines = [f"<title>{escape_html(description)}</title>"]
    if follow_theme:
        lines.append(_DARK_STYLE)
    lines.append(f'<rect width="{width}" height="{height}" fill="{PAPER}"/>')
    return _document(scene, (0, 0, width, height), lines, scale)


def cut_out(scene: Scene, *, dark: bool) -> str:
    """Return the scene with no ground, in one theme, with a pixel to spare for outlines."""
    style = [f"<style>{_DARK_RULES}</style>"] if dark else []
    return _document(scene, (-1, -1, scene.width + 2, scene.height + 2), style)


def data_address(svg: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def _document(scene: Scene, view: Rect, lines: list[str], scale: float | None = None) -> str:
    x, y, width, height = map(_n, view)
    size = [width, height]
    if scale is not None:
        size = [f"{_n(pixels * scale * 25.4 / PIXELS_PER_INCH)}mm" for pixels in view[2:]]
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}" '
        f'viewBox="{x} {y} {width} {height}" role="img" '
        f'font-family="{", ".join(FAMILIES)}, sans-serif">'
    )
    return "\n".join([head, *lines, *_elements(scene), "</svg>\n"])


def _n(value: float) -> str:
    return f"{value:z.2f}".rstrip("0").rstrip(".")


def _points(points: Iterable[Point]) -> str:
    return " ".join(f"{_n(x)},{_n(y)}" for x, y in points)


def _elements(scene: Scene) -> Iterator[str]:
    for item in scene.items:
        if isinstance(item, Placed):
            yield f'<g transform="translate({_points([(item.x, item.y)])})">'
            yield from _elements(item.scene)
            yield "</g>"
        elif not _is_empty(item):
            yield _element(item)


def _is_empty(shape: Shape) -> bool:
    if isinstance(shape, Rects):
        return not shape.rects
    return isinstance(shape, Text) and not shape.text


def _fill(color: str) -> str:
    """Return a fill's attributes. Drawing programs cannot read an opacity within the colour."""
    if len(color) == len("#rrggbbaa") and color.startswith("#"):
        return f'fill="{color[:7]}" fill-opacity="{int(color[7:], 16) / 255:.2f}"'
    return f'fill="{color}"'


def _element(shape: Shape) -> str:
    if isinstance(shape, Rects):
        # Many rectangles share few numbers, so each is written out once.
        n = {value: _n(value) for value in {value for rect in shape.rects for value in rect}}
        path = "".join(f"M{n[x]} {n[y]}h{n[w]}v{n[h]}h-{n[w]}z" for x, y, w, h in shape.rects)
        return f'<path d="{path}" {_fill(shape.fill)}/>'
    if isinstance(shape, Box):
        x, y, width, height = map(_n, shape.rect)
        stroke = f' stroke="{shape.stroke}"' if shape.stroke else ""
        return (
            f'<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{_n(shape.radius)}" '
            f"{_fill(shape.fill)}{stroke}/>"
        )
    if isinstance(shape, Polygon):
        outline = (
            f' stroke="{shape.stroke}" stroke-width="{_n(shape.width)}"' if shape.stroke else ""
        )
        return f'<polygon points="{_points(shape.points)}" {_fill(shape.fill)}{outline}/>'
    if isinstance(shape, Curve):
        dash = f' stroke-dasharray="{" ".join(map(_n, shape.dash))}"' if shape.dash else ""
        return (
            f'<path d="M{_points(shape.points[:1])}C{_points(shape.points[1:])}" fill="none" '
            f'stroke="{shape.stroke}" stroke-width="{_n(shape.width)}"{dash}/>'
        )
    x, y = map(_n, shape.baseline)
    style = "" if shape.anchor == "start" else f' text-anchor="{shape.anchor}"'
    if shape.bold:
        style += ' font-weight="bold"'
    if shape.italic:
        style += ' font-style="italic"'
    if shape.upright:
        style += f' transform="rotate(-90 {x} {y})"'
    return (
        f'<text x="{x}" y="{y}" font-size="{_n(shape.size)}" '
        f'fill="{text_color(shape.fill)}"{style}>'
        f"{escape_html(shape.text)}</text>"
    )
