"""Kaplan-Meier curves on one pair of axes, above their numbers at risk."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tronco_nb._cohort import genes
from tronco_nb._questions.survival.estimates import GroupCurve
from tronco_nb._questions.survival.wording import duration
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.page import key
from tronco_nb._render.palette import EMPTY, FAINT, INK, MUTED, RULE
from tronco_nb._render.scene import Curve, Point, Polygon, Rects, Scene, Shape, Text, line
from tronco_nb._utils.arrays import Floats, Matrix

_TOP, _ROW, _SWATCH, _TICK_ROOM = 24, 14, 16, 38
_MOST_BANDS = 3
_BAND_OPACITY = "2e"
_ROUND_STEPS = {"months": (1, 2, 3, 6, 12, 24, 36, 48, 60, 120)}


def curve_keys(groups: int) -> list[Scene]:
    keys = [key("last seen", 18, line((0, 9), (18, 9), FAINT, 1.6), Rects([(8.5, 5, 1, 8)], FAINT))]
    if groups <= _MOST_BANDS:
        keys.append(key("95% interval", 18, Rects([(0, 4, 18, 10)], FAINT + _BAND_OPACITY)))
    return keys


def margin(curves: Sequence[GroupCurve], width: float) -> float:
    """Return the room left of the axes that these curves' names need."""
    names = max(text_width(_name(curve, width), 10) for curve in curves)
    return max(48, _SWATCH + names + _widest_count(curves) / 2 + 8)


def _name(curve: GroupCurve, width: float) -> str:
    return shorten(curve.group, 10, min(130, 0.3 * width))


def _widest_count(curves: Sequence[GroupCurve]) -> float:
    return text_width(f"{max(curve.steps.at_risk[0] for curve in curves):,}", 10)


def curve_panel(
    curves: Sequence[GroupCurve],
    colors: Sequence[str],
    *,
    heading: str,
    test: str,
    unit: str,
    of_genes: bool,
    left: float,
    width: float,
    height: float,
) -> Scene:
    """Return the panel. `height` is that of the area inside the axes."""
    right, bottom = width - 12, _TOP + height
    last = max(float(curve.steps.time[-1]) for curve in curves) or 1
    ticks = _ticks(last, unit, int((right - left) / max(_TICK_ROOM, _widest_count(curves) + 10)))

    def xs(times: Floats) -> Floats:
        return left + times / last * (right - left)

    def ys(shares: Floats) -> Floats:
        return bottom - np.nan_to_num(shares) * height

    scene = Scene(width, bottom + 48 + _ROW * len(curves))
    outcome = Text(width, 8, test, 10, MUTED, "end")
    name = shorten(heading, 11.5, width - outcome.width - 10, bold=True)
    scene.add(
        Text(0, 8, name, 11.5, bold=True, italic=of_genes and genes.is_gene(heading)), outcome
    )
    scene.add(Text(left - 41, _TOP + height / 2, "Survival", 11, MUTED, "middle", upright=True))
    for share in (0, 0.25, 0.5, 0.75, 1):
        y = bottom - share * height
        scene.add(line((left, y), (right, y), EMPTY if share else RULE, 0.7 if share else 1))
        scene.add(Text(left - 5, y, f"{share:.0%}", 10, MUTED, "end"))
    for tick, x in zip(ticks, xs(ticks), strict=True):
        label = Text(x, bottom + 12, f"{tick:,g}", 10, MUTED, "middle")
        scene.add(line((x, bottom), (x, bottom + 4), RULE), label)
    scene.add(
        Text((left + right) / 2, bottom + 26, unit.capitalize() or "Time", 11, MUTED, "middle"),
        Text(0, bottom + 38, "At risk", 10, MUTED, bold=True),
    )

    if len(curves) <= _MOST_BANDS:
        for (_, _, steps, _), color in zip(curves, colors, strict=False):
            high, low = (_stairs(xs(steps.time), ys(v), left) for v in (steps.high, steps.low))
            scene.add(Polygon([*high, *reversed(low)], color + _BAND_OPACITY))
    for number, (curve, color) in enumerate(zip(curves, colors, strict=False)):
        steps, y = curve.steps, bottom + 52 + _ROW * number
        scene.add(*_curve(xs(steps.time), ys(steps.survival), steps.censored > 0, left, color))
        scene.add(
            line((0, y), (_SWATCH - 4, y), color, 2.4),
            Text(
                _SWATCH, y, _name(curve, width), 10, italic=of_genes and genes.is_gene(curve.group)
            ),
        )
        at_risk = np.append(steps.at_risk, 0)[np.searchsorted(steps.time, ticks)]
        for x, count in zip(xs(ticks), at_risk, strict=True):
            scene.add(Text(x, y, f"{count:,}", 10, INK, "middle"))
    return scene


def medians_in_words(curves: Sequence[GroupCurve], unit: str) -> str:
    def median(curve: GroupCurve) -> str:
        time = curve.medians[0]
        return "not reached" if math.isnan(time) else f"{duration(time)} {unit}".strip()

    return "Median: " + "; ".join(f"{curve.group}, {median(curve)}" for curve in curves)


def _ticks(last: float, unit: str, most: int) -> Floats:
    """Return round times from zero, with at most so many steps."""
    least = last / max(min(most, 8), 1)
    power = 10.0 ** math.floor(math.log10(least))
    usual = _ROUND_STEPS.get(unit, ()) if least > 0.5 else ()
    step = next(s for s in (*usual, power, 2 * power, 5 * power, 10 * power) if s >= least)
    return np.asarray(step * np.arange(int(last / step + 1e-9) + 1), dtype=np.float64)


def _stairs(xs: Floats, ys: Floats, left: float) -> list[Point]:
    """Return the corners of a curve that starts at the top left."""
    points: list[Point] = [(left, _TOP)]
    for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
        if abs(y - points[-1][1]) > 0.2:  # a finer step cannot be seen, and swells the file
            points += [(x, points[-1][1]), (x, y)]
    return [*points, (float(xs[-1]), points[-1][1])]


def _curve(xs: Floats, ys: Floats, is_censored: Matrix, left: float, color: str) -> list[Shape]:
    corners = _stairs(xs, ys, left)
    straight = [point for start, end in pairwise(corners) for point in (start, end, end)]
    places = dict(zip(xs[is_censored].round().tolist(), ys[is_censored].tolist(), strict=True))
    reach = 3 if len(places) < 80 else 2
    marks = Rects([(x - 0.35, y - reach, 0.7, 2 * reach) for x, y in places.items()], color)
    return [marks, Curve([corners[0], *straight], color, 1.5)]
