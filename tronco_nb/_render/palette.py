"""The one palette. The colours of data are Okabe and Ito's, with a wine red for their black."""

import re
from collections.abc import Iterable
from itertools import cycle

PAPER = "#ffffff"
CARD = "#fbfcfd"
EMPTY = "#e6e9ed"
UNMEASURED = "#a4abb5"
RULE = "#c3c9d1"
FAINT = "#8f98a4"
MUTED = "#5b6470"
INK = "#20252c"
WINE = "#882255"

DARK = {
    PAPER: "#111111",
    CARD: "#1d2024",
    EMPTY: "#2c3036",
    UNMEASURED: "#666e79",
    RULE: "#4a515b",
    FAINT: "#7b8490",
    MUTED: "#aab2bd",
    INK: "#e9ecf0",
    WINE: "#b03a72",
}
"""What these become in a dark theme. The other colours work on both grounds."""

GREEN, ORANGE, BLUE, PINK = "#009e73", "#e69f00", "#0072b2", "#cc79a7"
SKY, RED, YELLOW = "#56b4e9", "#d55e00", "#f0e442"
BROWN = "#a0672d"
ACCENT = "#2b93d1"
CATEGORIES = (GREEN, ORANGE, BLUE, WINE, SKY, RED, PINK, YELLOW)
SERIES = (BLUE, WINE, GREEN, ORANGE, PINK, SKY)
"""For the models in a comparison. None is red, which marks a contradicted arrow."""
DASHES: tuple[tuple[float, ...], ...] = ((), (7, 3), (2, 3), (9, 3, 2, 3), (12, 4), (4, 4))
MARKS = ("square", "triangle", "diamond", "wedge", "cross")

# Annotations take Paul Tol's muted scheme, so that a track is not mistaken for an alteration.
TRACKS = ("#88ccee", "#cc6677", "#ddcc77", "#6a5acd", "#44aa99", "#aa4499", "#999933", "#2e8b4f")
RAMP = ("#d5d0ea", "#b3aad9", "#9184c6", "#7160b0", "#553f97")
MORE_TRACKS = (
    *("#ffaabb", "#bbcc33", "#3f5f8f", "#ee8866", "#a6e3d0", "#6b4f3a"),
    *("#c9a0f0", "#006d77", "#b5232d", "#f5d6a8", "#77aadd", "#5c6b1f"),
)
"""For the values of a picture's annotations, once `TRACKS` is used up."""
RAMPS = (
    RAMP,
    ("#c4e6ec", "#5fa9bb", "#1b5d70"),
    ("#e0ebbd", "#9db64f", "#4d6314"),
    ("#f3dfc1", "#d3a262", "#7d4e1e"),
    ("#f7d4e0", "#dd7fa3", "#a01a58"),
)
"""From light to dark: one for each ordered annotation of a picture."""


def pathway_marks(pathways: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Return a shape and a colour for each pathway. The shape alone tells the first five apart."""
    styles = zip(cycle(MARKS), cycle(("#aa4499", "#999933", "#6a5acd", "#44aa99", "#cc6677", SKY)))
    return dict(zip(pathways, styles, strict=False))


def hex_color(color: object) -> str | None:
    """Return a colour's hex code, or None if it is no colour."""
    from matplotlib.colors import is_color_like, to_hex

    if isinstance(color, str) and color.lower() != "none" and is_color_like(color):
        return to_hex(color)
    return None


def is_hex(color: object) -> bool:
    return isinstance(color, str) and re.fullmatch("#[0-9a-f]{6}", color) is not None


def r_color(name: str) -> str | None:
    """Return the hex code of one of R's colours. Numbered shades come out close, not exact."""
    name = name.lower().replace(" ", "")
    grey = re.fullmatch(r"gr[ae]y(\d\d?|100)", name)
    if grey:
        return hex_color(str(int(grey[1]) / 100))
    base, shade = (name[:-1], name[-1]) if re.fullmatch("[a-z]+[1-4]", name) else (name, "")
    differing = {
        "green": "#00ff00",
        "gray": "#bebebe",
        "grey": "#bebebe",
        "maroon": "#b03060",
        "purple": "#a020f0",
    }
    color = differing.get(base) or hex_color(base)
    if color is None or not shade:
        return color
    # Shade 1 is the colour at full brightness, and the others are darker by fixed steps.
    channels = bytes.fromhex(color[1:])
    top = (255, 238, 205, 139)[int(shade) - 1]
    return f"#{bytes(round(c * top / max(*channels, 1)) for c in channels).hex()}"


# Effects on rates have hues of their own, which colour-blind readers too can tell from each other
# and from the red of a contradicted arrow. Each tint, from the weakest, has a dark form, so that
# ink can be read on it in either theme.
PROMOTING, INHIBITING = "#00695c", "#7b68d9"
PROMOTING_TINTS = ("#e3f4f0", "#b8e2d9", "#80c9ba", "#45a897")
INHIBITING_TINTS = ("#efedfb", "#d9d4f5", "#bbb1ee", "#9d8fe4")
DARK[PROMOTING] = "#1fa08d"
DARK.update(zip(PROMOTING_TINTS, ("#162e2a", "#15463e", "#115d52", "#0b7466"), strict=True))
DARK.update(zip(INHIBITING_TINTS, ("#28253c", "#393266", "#4d4198", "#6554c6"), strict=True))

# Small text needs more contrast than a line does: 4.5, by the Web Content Accessibility Guidelines.
# These are its shades of each colour, for a light ground and for a dark one.
_TEXT_SHADES = {
    GREEN: ("#007a59", "#1fb98d"),
    ORANGE: ("#946600", "#e6a21a"),
    BLUE: ("#006eac", "#4aa8e0"),
    PINK: ("#a84a7e", "#d68cb5"),
    SKY: ("#1f76a8", "#7cc6f0"),
    RED: ("#b44f00", "#ee7d26"),
    YELLOW: ("#776f00", "#e8dd4a"),
    WINE: ("#872154", "#dd77a9"),
    BROWN: ("#965f28", "#cc9257"),
    ACCENT: ("#1c72a6", "#47a5dc"),
    PROMOTING: ("#00685b", "#35b8a4"),
    INHIBITING: ("#6a55d0", "#a093e8"),
    FAINT: (MUTED, DARK[MUTED]),
}
DARK.update(_TEXT_SHADES.values())


def text_color(color: str) -> str:
    """Return the shade in which text of a colour is written. `DARK` has its dark form."""
    return _TEXT_SHADES[color][0] if color in _TEXT_SHADES else color
