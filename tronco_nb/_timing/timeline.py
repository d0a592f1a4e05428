"""A timing drawn as a timeline: a row per event, from early at the left to late at the right."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort import genes
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, Legend, PageStyle, key, page
from tronco_nb._render.palette import ACCENT, EMPTY, FAINT, INK, MUTED, RED, RULE
from tronco_nb._render.scene import Scene, Shape, Text, disc, line
from tronco_nb._timing import wording
from tronco_nb._timing.observed_orders import ObservedOrders
from tronco_nb._utils.arrays import Index

_ROW, _HEAD, _GROUP_GAP, _AXIS = 17, 34, 22, 38
_WIDTH, _COUNT_WIDTH, _LEAST_TRACK, _NAME_WIDTH = 640, 52, 120, 110
_SHARE_WIDTH, _SHARE_TRACK = 86, 44
_NARROW_SHARE_WIDTH = 58
_COLORS = {"early": ACCENT, "later": RED, "not clearly either": FAINT}
_TICKS = (0.5, 0.9, 0.1, 0.99, 0.01, 0.75, 0.25)
"""In the order in which they get room on the axis."""
_NAMED_WHEN_UNRANKED = 6


class _Interval(NamedTuple):
    value: float
    low: float
    high: float


class _Row(NamedTuple):
    gene: str
    kind: str
    score: _Interval
    phase: str
    patients: int
    group: int
    shares: dict[str, _Interval]
    """By the two lines of their heading."""


def timeline(orders: ObservedOrders, title: str, max_events: int) -> FlexibleDrawing:
    commonest = np.argsort(-orders.present.sum(axis=0)[orders.ranked], kind="stable")
    shown = orders.ranked[np.sort(commonest[:max_events])]
    rows = _rows(orders, shown)
    caption = Caption(
        title,
        wording.summary(orders),
        _notes(orders, rows),
        headline=wording.headline(orders),
        caveats=_caveats(orders, rows),
    )
    keys = [
        key(phase, 24, *_estimate(2, 12, 22, 9, color))
        for phase, color in _COLORS.items()
        if phase in {row.phase for row in rows}
    ]
    legend: Legend = [("Order", keys)]

    def drawn(style: PageStyle) -> Scene:
        return page(caption, _body(rows, style.room or _WIDTH) if rows else Scene(), legend, style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _rows(orders: ObservedOrders, shown: Index) -> list[_Row]:
    kinds_differ = len({orders.events[event][1] for event in shown}) > 1
    phases = np.select(wording.phases(orders), ["early", "later"], "not clearly either").tolist()
    patients, shares = orders.present.sum(axis=0), {}
    if orders.estimates is not None:
        shares = {"How often\nsubclonal": orders.estimates.subclonal}
        if not np.isnan(orders.estimates.imbalanced.share).all():
            shares["Allelic\nimbalance"] = orders.estimates.imbalanced
    rows = []
    for event in shown:
        gene, kind = orders.events[event]
        rows.append(
            _Row(
                gene,
                kind if kinds_differ else "",
                _Interval(*(values[event] for values in orders.ranking[:3])),
                phases[event],
                int(patients[event]),
                int(orders.ranking.groups[event]) + 1,
                {name: _Interval(*(v[event] for v in own)) for name, own in shares.items()},
            )
        )
    return rows


def _notes(orders: ObservedOrders, rows: list[_Row]) -> list[str]:
    sentences = []
    if rows:
        sentences.append(
            "A dot estimates how often that mutation comes before another mutation in the same "
            "tumour, where the two can be ordered. Lines are 95% intervals."
        )
        if len(rows[0].shares) > 1:
            sentences.append(
                "The percentages are shares of the patients with that mutation. It is subclonal "
                "if it is in only some of the cancer cells. Allelic imbalance means that the "
                "mutated allele outnumbers the normal one, usually because the normal copy was "
                "lost."
            )
    if orders.basis == "fractions":
        sentences.append("Two mutations that are both in all of a tumour's cells have no order.")
    return sentences


def _caveats(orders: ObservedOrders, rows: list[_Row]) -> list[str]:
    left_out = []
    if len(rows) < len(orders.ranked):
        left_out.append(f"Not drawn: {counted(len(orders.ranked) - len(rows), 'rarer event')}.")
    unranked = np.flatnonzero(orders.ranking.groups < 0)
    if rows and len(unranked):
        commonest = unranked[np.argsort(-orders.present.sum(axis=0)[unranked], kind="stable")]
        names = [orders.names[event] for event in commonest]
        more = len(names) - _NAMED_WHEN_UNRANKED
        rest = f" and {more:,} more" if more > 0 else ""
        left_out.append(f"Never ordered: {', '.join(names[:_NAMED_WHEN_UNRANKED])}{rest}.")
    if len({row.group for row in rows}) > 1:
        left_out.append(
            "No patient shows an order between these groups of events, so compare places only "
            "within a group."
        )
    return [*left_out, *wording.limits(orders), *orders.notes]


def _estimate(left: float, middle: float, right: float, y: float, color: str) -> list[Shape]:
    return [line((left, y), (right, y), color, 1.5), disc(middle, y, 3.6, color)]


def _name(row: _Row, right: float, y: float) -> list[Text]:
    """Return an event's name, set so that it ends at `right`."""
    texts = []
    if row.kind:
        texts.append(Text(right, y, shorten(row.kind, 10, _NAME_WIDTH), 10, MUTED, "end"))
        right -= text_width(texts[0].text, 10) + 4
    gene = shorten(row.gene, 11, _NAME_WIDTH)
    return [*texts, Text(right, y, gene, 11, anchor="end", italic=genes.is_gene(row.gene))]


def _share(share: _Interval, right: float, y: float, *, with_track: bool) -> list[Shape]:
    """Return a share as a number that ends at `right`, after its interval on a track of 0 to 1."""
    if math.isnan(share.value):
        return []
    shapes: list[Shape] = [Text(right, y, percent(share.value), 10, MUTED, "end")]
    if with_track:
        start = right - 30 - _SHARE_TRACK
        middle, low, high = (start + _SHARE_TRACK * value for value in share)
        shapes += [
            line((start, y), (start + _SHARE_TRACK, y), EMPTY, 5),
            line((low, y), (high, y), FAINT, 5),
            line((middle, y - 3.5), (middle, y + 3.5), INK, 1.3),
        ]
    return shapes


def _body(rows: list[_Row], width: float) -> Scene:
    names_end = max(-text.x + text.width for row in rows for text in _name(row, 0, 0))
    left, headings = names_end + 10, list(rows[0].shares)
    with_tracks = width - left - _COUNT_WIDTH - len(headings) * _SHARE_WIDTH > 1.5 * _LEAST_TRACK
    share_width = _SHARE_WIDTH if with_tracks else _NARROW_SHARE_WIDTH
    right = max(width - _COUNT_WIDTH - len(headings) * share_width, left + _LEAST_TRACK)
    ends = {name: right + share_width * (n + 1) for n, name in enumerate(headings)}
    earliest = max(max(row.score.high for row in rows) + 0.1, 0.5)
    latest = min(min(row.score.low for row in rows) - 0.1, -0.5)

    def x_of(score: float) -> float:
        return left + (earliest - score) / (earliest - latest) * (right - left)

    scene = Scene(right + len(headings) * share_width + _COUNT_WIDTH)
    y: float = _HEAD if headings else _HEAD - 12
    scene.add(
        Text(left, y - 15, "← Earlier", 11, MUTED, bold=True),
        Text(right, y - 15, "Later →", 11, MUTED, "end", bold=True),
        Text(scene.width, y - 15, "Patients", 10, MUTED, "end"),
    )
    for name, end in ends.items():
        for number, words in enumerate(name.split("\n")):
            scene.add(Text(end, y - 27 + 12 * number, words, 10, MUTED, "end"))
    groups = sorted({row.group for row in rows})
    for group in groups:
        if len(groups) > 1:
            scene.add(Text(left, y + _GROUP_GAP / 2, f"Group {group}", 10, MUTED, bold=True))
            y += _GROUP_GAP
        members = [row for row in rows if row.group == group]
        scene.add(line((x_of(0), y), (x_of(0), y + _ROW * len(members) + 4), RULE, 1, (3, 3)))
        for row in members:
            middle, (score, low, high) = y + _ROW / 2, map(x_of, row.score)
            scene.add(
                line((left, middle), (right, middle), EMPTY, 0.7),
                *_name(row, names_end, middle),
                *_estimate(high, score, low, middle, _COLORS[row.phase]),
                Text(scene.width, middle, f"{row.patients:,}", 10, MUTED, "end"),
            )
            for name, end in ends.items():
                scene.add(*_share(row.shares[name], end, middle, with_track=with_tracks))
            y += _ROW
    scene.add(*_axis(x_of, earliest, latest, y + 4))
    scene.height = y + _AXIS
    return scene


def _axis(x_of: Callable[[float], float], earliest: float, latest: float, y: float) -> list[Shape]:
    left, right = x_of(earliest), x_of(latest)
    shapes: list[Shape] = [
        line((left, y), (right, y), RULE),
        Text((left + right) / 2, y + 28, "How often it comes first", 11, MUTED, "middle"),
    ]
    taken: list[float] = []
    for share in _TICKS:
        x = x_of(math.log(share / (1 - share)))
        if left <= x <= right and all(abs(x - other) > 28 for other in taken):
            taken.append(x)
            label = Text(x, y + 12, percent(share), 10, MUTED, "middle")
            shapes += [line((x, y), (x, y + 4), RULE), label]
    return shapes
