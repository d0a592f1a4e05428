"""The one palette. The colours of data are Okabe and Ito's, with a wine red for their black."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain, cycle

PAPER = "#ffffff"
CARD = "#fbfcfd"
EMPTY = "#e6e9ed"
RULE = "#c3c9d1"
FAINT = "#8f98a4"
MUTED = "#5b6470"
INK = "#20252c"
WINE = "#882255"

DARK = {
    PAPER: "#111111",
    CARD: "#1d2024",
    EMPTY: "#2c3036",
    RULE: "#4a515b",
    FAINT: "#7b8490",
    MUTED: "#aab2bd",
    INK: "#e9ecf0",
    WINE: "#b03a72",
}
"""What these become in a dark theme. The other colours work on both grounds."""

GREEN, ORANGE, BLUE, PINK = "#009e73", "#e69f00", "#0072b2", "#cc79a7"
SKY, RED, YELLOW = "#56b4e9", "#d55e00", "#f0e442"
ACCENT = "#2b93d1"
CATEGORIES = (GREEN, ORANGE, BLUE, WINE, SKY, RED, PINK, YELLOW)
SERIES = (BLUE, RED, GREEN, WINE, ORANGE, PINK)
DASHES: tuple[tuple[float, ...], ...] = ((), (7, 3), (2, 3), (9, 3, 2, 3), (12, 4), (4, 4))
MARKS = ("square", "triangle", "diamond", "wedge", "cross")

# Annotations take Paul Tol's muted scheme, so that a track is not mistaken for an alteration.
TRACKS = ("#88ccee", "#cc6677", "#ddcc77", "#6a5acd", "#44aa99", "#aa4499", "#999933", "#2e8b4f")
RAMP = ("#d5d0ea", "#b3aad9", "#9184c6", "#7160b0", "#553f97")

_COPY_NUMBER = {
    r"(low.level|shallow).?gain|^gain$": PINK,
    r"(shallow|heterozygous|hemizygous).?(del|loss)|hetloss": SKY,
    r"amplif|^amp$|\bgain\b": RED,
    r"(deep|homozygous).?del|homdel|^del(etion)?$|\bloss$": BLUE,
}


def copy_number_color(kind: str) -> str | None:
    """The customary colour of a kind whose name says that it is a change of copy number."""
    matches = (color for name, color in _COPY_NUMBER.items() if re.search(name, kind.lower()))
    return next(matches, None)


def kind_colors(kinds: Iterable[str], given: Mapping[str, str]) -> dict[str, str]:
    """A colour for each kind: the given one, the customary one, or the next that is free."""
    ordered = sorted(kinds)
    colors = {kind: given[kind] for kind in ordered if kind in given}
    for kind in ordered:
        point = re.search(r"^mut(ation)?$|missense", kind.lower())
        customary = BLUE if not kind else GREEN if point else copy_number_color(kind)
        if kind not in colors and customary and customary not in colors.values():
            colors[kind] = customary
    unused = [color for color in (*CATEGORIES, *TRACKS) if color not in colors.values()]
    free = chain(unused, cycle(CATEGORIES))
    return {kind: colors.get(kind) or next(free) for kind in ordered}


def pathway_marks(pathways: Iterable[str]) -> dict[str, tuple[str, str]]:
    """A shape and a colour for each pathway. The shape alone tells the first five apart."""
    styles = zip(cycle(MARKS), cycle(("#aa4499", "#999933", "#6a5acd", "#44aa99", "#cc6677", SKY)))
    return dict(zip(pathways, styles, strict=False))


def hex_color(color: object) -> str | None:
    """A colour's hex code, or None if it is no colour."""
    from matplotlib.colors import is_color_like, to_hex

    if isinstance(color, str) and color.lower() != "none" and is_color_like(color):
        return to_hex(color)
    return None
