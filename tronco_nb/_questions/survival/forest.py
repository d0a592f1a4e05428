"""Hazard ratios drawn as a forest plot."""

import math
from collections.abc import Sequence

from tronco_nb._cohort import genes
from tronco_nb._questions.survival.estimates import Row
from tronco_nb._questions.survival.wording import ratio
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.numbers import p_value
from tronco_nb._render.page import key
from tronco_nb._render.palette import ACCENT, EMPTY, FAINT, INK, MUTED, PAPER, RED, RULE
from tronco_nb._render.scene import Polygon, Scene, Shape, Text, disc, line

_ROW, _HEAD, _AXIS, _GAP = 16, 20, 36, 12
_NAME_WIDTH, _LEAST_TRACK = 130, 150
_WIDEST = math.log(20)
_TICKS = (1, 2, 0.5, 5, 0.2, 10, 0.1, 20, 0.05, 3, 1.5, 0.7)
"""In the order in which they get room on the axis."""
_STYLES = {
    "shorter": (RED, "shorter"),
    "longer": (ACCENT, "longer"),
    "confounded": (MUTED, "could be due to load"),
    "chance": (FAINT, "could be chance"),
}


def forest_keys(rows: Sequence[Row]) -> list[Scene]:
    return [
        key(label, 24, line((2, 9), (22, 9), color, 1.5), *_dot(12, 9, verdict))
        for verdict, (color, label) in _STYLES.items()
        if any(row.verdict == verdict for row in rows)
    ]


def forest(rows: Sequence[Row], width: float, axis_label: str, *, of_genes: bool) -> Scene:
    """Return a line for each row. Where room is short, the columns of numbers give way."""
    names = [shorten(row.group, 11, min(_NAME_WIDTH, 0.36 * width)) for row in rows]
    left = max(text_width(name, 11) for name in names) + _GAP
    columns = {
        "Patients": [f"{row.group_patients:,}" for row in rows],
        "Hazard ratio": [_interval(row) for row in rows],
        "q": [p_value(row.q_value) for row in rows],
    }

    def room(heading: str) -> float:
        return max(text_width(text, 10) for text in (heading, *columns[heading])) + _GAP

    for heading in ("Hazard ratio", "Patients"):
        if width - left - sum(map(room, columns)) < _LEAST_TRACK:
            del columns[heading]
    right = width - sum(map(room, columns))
    ends = [math.log(end) for row in rows for end in (row.low, row.high) if end > 0]
    least = max(min([*ends, -0.7]) - 0.05, -_WIDEST)
    most = min(max([*ends, 0.7]) + 0.05, _WIDEST)

    def x_of(value: float) -> float:
        return left + (min(max(math.log(value), least), most) - least) / (most - least) * (
            right - left
        )

    bottom = _HEAD + _ROW * len(rows) + 3
    scene = Scene(width, bottom + _AXIS)
    scene.add(line((x_of(1), _HEAD), (x_of(1), bottom), RULE, 1, (3, 3)))
    middles = [_HEAD + _ROW * (number + 0.5) for number in range(len(rows))]
    for row, name, y in zip(rows, names, middles, strict=True):
        scene.add(
            Text(left - _GAP, y, name, anchor="end", italic=of_genes and genes.is_gene(row.group))
        )
        scene.add(line((left, y), (right, y), EMPTY, 0.7))
        if math.isnan(row.hazard_ratio):
            continue
        color = _STYLES[row.verdict][0]
        scene.add(line((x_of(row.low), y), (x_of(row.high), y), color, 1.5))
        for x, side, is_cut in [
            (left, 1, math.log(row.low) < least),
            (right, -1, math.log(row.high) > most),
        ]:
            if is_cut:
                scene.add(
                    Polygon([(x - side, y), (x + 5 * side, y - 3), (x + 5 * side, y + 3)], color)
                )
        if least <= math.log(row.hazard_ratio) <= most:
            scene.add(*_dot(x_of(row.hazard_ratio), y, row.verdict))
    end = right
    for heading, texts in columns.items():
        end += room(heading)
        scene.add(Text(end, 8, heading, 10, MUTED, "end"))
        for row, text, y in zip(rows, texts, middles, strict=True):
            scene.add(Text(end, y, text, 10, MUTED if row.verdict == "chance" else INK, "end"))

    scene.add(
        Text(left, 8, "← Longer", 10, MUTED, bold=True),
        Text(right, 8, "Shorter →", 10, MUTED, "end", bold=True),
        line((left, bottom), (right, bottom), RULE),
        Text((left + right) / 2, bottom + 27, axis_label, 11, MUTED, "middle"),
    )
    taken: list[float] = []
    for tick in _TICKS:
        x = x_of(tick)
        if least <= math.log(tick) <= most and all(abs(x - other) > 24 for other in taken):
            taken.append(x)
            label = Text(x, bottom + 12, f"{tick:g}", 10, MUTED, "middle")
            scene.add(line((x, bottom), (x, bottom + 4), RULE), label)
    return scene


def _interval(row: Row) -> str:
    if math.isnan(row.hazard_ratio):
        return "no estimate"
    return f"{ratio(row.hazard_ratio)} ({ratio(row.low)}–{ratio(row.high)})"


def _dot(x: float, y: float, verdict: str) -> list[Shape]:
    dot = disc(x, y, 3.6, _STYLES[verdict][0])
    return [dot, disc(x, y, 2.2, PAPER)] if verdict == "confounded" else [dot]
