"""A small PNG of the pictures in a notebook's output, for LaTeX and for viewers without HTML.

It is painted from the SVG that `svg.to_svg` wrote, by Pillow: matplotlib, which draws the files
that are saved, would add a second to showing a value.
"""

import base64
import io
import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from importlib.util import find_spec
from itertools import cycle, pairwise
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image, ImageDraw, ImageFont

from tronco_nb._render.layout import along
from tronco_nb._render.palette import PAPER
from tronco_nb._render.scene import Point

MAX_PIXELS = 2_000_000
_OVERSAMPLING = 2
_COLORS = 256
_PICTURE = re.compile(r'<img class="tronco-picture"[^>]* src="data:image/svg\+xml;base64,([^"]*)"')
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_ANCHORS = {"start": "ls", "middle": "ms", "end": "rs"}
_FACES = {
    (False, False): ("LiberationSans-Regular", "Arial", "arial", "DejaVuSans"),
    (True, False): ("LiberationSans-Bold", "Arial Bold", "arialbd", "DejaVuSans-Bold"),
    (False, True): ("LiberationSans-Italic", "Arial Italic", "ariali", "DejaVuSans-Oblique"),
    (True, True): (
        "LiberationSans-BoldItalic",
        "Arial Bold Italic",
        "arialbi",
        "DejaVuSans-BoldOblique",
    ),
}
"""By (bold, italic): the font's file on Linux, macOS and Windows, and the one matplotlib has."""


def preview(html: str) -> bytes | None:
    """Return the pictures of this HTML, one below the other, or None if it has none."""
    roots = [ElementTree.fromstring(base64.b64decode(found)) for found in _PICTURE.findall(html)]
    if not roots:
        return None
    sizes = [_numbers(root.attrib["viewBox"])[2:] for root in roots]
    width, height = max(size[0] for size in sizes), sum(size[1] for size in sizes)
    scale = _OVERSAMPLING * min(1, math.sqrt(MAX_PIXELS / (width * height)))
    image = Image.new("RGB", (math.ceil(width * scale), math.ceil(height * scale)), PAPER)
    painter, top = _Painter(image, scale), 0.0
    for root, (_, own_height) in zip(roots, sizes, strict=True):
        painter.paint(root, 0, top)
        top += own_height
    stream = io.BytesIO()
    _in_few_colors(image.reduce(_OVERSAMPLING)).save(stream, "png")
    return stream.getvalue()


def _in_few_colors(image: Image.Image) -> Image.Image:
    """Return the image with a palette, which makes its file a third of the size."""
    few = image.quantize(_COLORS, Image.Quantize.FASTOCTREE)
    # The ground's entry is an average of all that is nearly white. A corner is always ground.
    palette, ground = few.getpalette() or [], few.crop((0, 0, 1, 1)).tobytes()[0]
    palette[3 * ground : 3 * ground + 3] = 255, 255, 255
    few.putpalette(palette)
    return few


def _fill(given: dict[str, str]) -> str:
    """Return a shape's colour with its opacity, so that a band does not hide what lies under it."""
    if "fill-opacity" not in given:
        return given["fill"]
    return f"{given['fill']}{round(255 * float(given['fill-opacity'])):02x}"


def _numbers(text: str) -> list[float]:
    return [float(number) for number in _NUMBER.findall(text)]


@lru_cache(maxsize=4)
def _font_file(bold: bool, italic: bool) -> tuple[str, float]:
    """Return a font's path, and the factor on its size that gives it Helvetica's width."""
    *matching, spare = _FACES[bold, italic]
    for name in matching:
        try:
            return str(ImageFont.truetype(f"{name}.ttf").path), 1
        except OSError:
            continue
    package = find_spec("matplotlib")
    assert package is not None
    return str(Path(str(package.origin)).parent / f"mpl-data/fonts/ttf/{spare}.ttf"), 0.86


@lru_cache(maxsize=64)
def _font(size: float, bold: bool, italic: bool) -> ImageFont.FreeTypeFont:
    path, factor = _font_file(bold, italic)
    return ImageFont.truetype(path, max(1, size * factor))


def _dashes(points: Sequence[Point], pattern: Sequence[float]) -> Iterator[list[Point]]:
    """Yield the pieces of a line that a pattern of dashes and gaps leaves."""
    steps, piece, drawing = cycle(pattern), [points[0]], True
    left = next(steps)
    for (x, y), end in pairwise(points):
        length = math.dist((x, y), end)
        while length > left:
            x, y = x + (end[0] - x) * left / length, y + (end[1] - y) * left / length
            if drawing:
                yield [*piece, (x, y)]
            length -= left
            piece, drawing, left = [(x, y)], not drawing, next(steps)
        piece.append(end)
        left -= length
    if drawing:
        yield piece


class _Painter:
    def __init__(self, image: Image.Image, scale: float) -> None:
        self.image, self.draw, self.scale = image, ImageDraw.Draw(image, "RGBA"), scale

    def paint(self, group: ElementTree.Element, x: float, y: float) -> None:
        for element in group:
            tag, given = element.tag.rpartition("}")[2], element.attrib
            if tag == "g":
                dx, dy = _numbers(given["transform"])
                self.paint(element, x + dx, y + dy)
            elif tag == "text":
                self.text(element.text or "", given, x, y)
            elif tag == "rect" and "rx" in given:
                left, top, width, height = (float(given[n]) for n in ("x", "y", "width", "height"))
                corners = self.placed([left, top, left + width, top + height], x, y)
                radius = float(given["rx"]) * self.scale
                self.draw.rounded_rectangle(
                    corners, radius, given["fill"], given.get("stroke"), self.width(given)
                )
            elif tag == "polygon":
                points = self.placed(_numbers(given["points"]), x, y)
                self.draw.polygon(points, _fill(given))
                if "stroke" in given:
                    self.draw.line([*points, points[0]], given["stroke"], self.width(given))
            elif tag == "path" and "stroke" in given:
                self.curve(given, x, y)
            elif tag == "path":
                self.rects(given, x, y)

    def placed(self, numbers: Sequence[float], x: float, y: float) -> list[Point]:
        pairs = zip(numbers[::2], numbers[1::2], strict=True)
        return [((x + dx) * self.scale, (y + dy) * self.scale) for dx, dy in pairs]

    def width(self, given: dict[str, str]) -> int:
        return max(1, round(float(given.get("stroke-width", 1)) * self.scale))

    def rects(self, given: dict[str, str], x: float, y: float) -> None:
        numbers, scale = _numbers(given["d"]), self.scale
        for start in range(0, len(numbers), 5):
            left, top, width, height = numbers[start : start + 4]
            x0, x1 = round((x + left) * scale), round((x + left + width) * scale)
            y0, y1 = round((y + top) * scale), round((y + top + height) * scale)
            if x1 > x0 and y1 > y0:
                self.draw.rectangle((x0, y0, x1 - 1, y1 - 1), _fill(given))

    def curve(self, given: dict[str, str], x: float, y: float) -> None:
        points = along(self.placed(_numbers(given["d"]), x, y))
        pattern = [step * self.scale for step in _numbers(given.get("stroke-dasharray", ""))]
        for piece in _dashes(points, pattern) if pattern else [points]:
            self.draw.line(piece, given["stroke"], self.width(given))

    def text(self, words: str, given: dict[str, str], x: float, y: float) -> None:
        size = float(given["font-size"]) * self.scale
        font = _font(size, "font-weight" in given, "font-style" in given)
        (at,) = self.placed([float(given["x"]), float(given["y"])], x, y)
        words, anchor = " ".join(words.split()), _ANCHORS[given.get("text-anchor", "start")]
        if "transform" not in given:
            self.draw.text(at, words, given["fill"], font, anchor)
            return
        left, top, right, bottom = map(round, font.getbbox(words, anchor=anchor))
        mask = Image.new("L", (right - left, bottom - top))
        ImageDraw.Draw(mask).text((-left, -top), words, 255, font, anchor)
        corner = round(at[0] + top), round(at[1] - right)
        self.image.paste(given["fill"], corner, mask.transpose(Image.Transpose.ROTATE_90))
