"""Differences between groups as a forest plot, with each group's percentages beside it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tronco_nb._cohort import genes
from tronco_nb._evidence import group_wording
from tronco_nb._evidence.groups import (
    CHANCE,
    CONFOUNDED,
    DIFFERENT,
    EventDifference,
    GroupDifferences,
)
from tronco_nb._render.fonts import shorten, text_width
from tronco_nb._render.numbers import counted, p_value, percent
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, Legend, PageStyle, key, page
from tronco_nb._render.palette import ACCENT, EMPTY, FAINT, INK, MUTED, ORANGE, PAPER, RULE
from tronco_nb._render.scene import Scene, Shape, Text, disc, line
from tronco_nb._utils.errors import joined

MAX_ROWS = 200

_ROW, _HEAD, _AXIS, _GAP = 17, 32, 38, 10
_WIDTH, _NAME_WIDTH, _HEADING_WIDTH, _KEY_WIDTH = 640, 100, 84, 250
_TRACKS = (110, 80)
"""The width that the intervals should have, and the least that they can do with."""
_INTERVALS = "Lines are 95% intervals. The odds ratios do not allow for mutation load."
_COLORS = {DIFFERENT: ACCENT, CONFOUNDED: ORANGE, CHANCE: FAINT}
_TICKS = (10, 100, 1000, 10_000, 3, 2)
"""With their inverses, in the order in which they get room on the axis."""


class _Column(NamedTuple):
    heading: tuple[str, str]
    cells: list[str]
    strong: list[bool]

    @property
    def width(self) -> float:
        return max(text_width(text, 10, bold=True) for text in (*self.heading, *self.cells)) + _GAP


def forest(
    found: GroupDifferences, groups: Sequence[str], title: str, subtitle: str, limit: int
) -> FlexibleDrawing:
    """Return the drawing. `groups` are the groups' names in a sentence."""
    events = sorted(found.events[:limit], key=_height)
    if len(events) < len(found.events):
        subtitle += f", the {len(events):,} clearest shown"
    caption = Caption(
        title,
        subtitle,
        _notes(found, groups),
        headline=group_wording.headline(found, groups),
        note=_note(found),
    )
    meanings = {DIFFERENT: "different", CONFOUNDED: "confounded", CHANCE: "could be chance"}
    causes = f"could be due to {group_wording.causes(found, found.with_verdict(CONFOUNDED))}"
    if text_width(causes, 11) < _KEY_WIDTH:
        meanings[CONFOUNDED] = causes
    keys = [
        key(words, 24, *_estimate(2, 12, 22, 9, verdict))
        for verdict, words in meanings.items()
        if any(event.verdict == verdict for event in events)
    ]
    legend: Legend = [("Verdict", keys)]

    def drawn(style: PageStyle) -> Scene:
        return page(caption, _body(found, groups, events, style.room or _WIDTH), legend, style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _height(event: EventDifference) -> tuple[int, float]:
    ratio = event.odds_ratio[0]
    return list(_COLORS).index(event.verdict), 0 if math.isnan(ratio) else -ratio


def _note(found: GroupDifferences) -> str:
    """Return the one line below the picture."""
    if len(found.groups) > 2:
        return "Each row sets one group against all the others."
    return _INTERVALS


def _notes(found: GroupDifferences, groups: Sequence[str]) -> list[str]:
    sizes = [
        f"{n} ({counted(size, 'sample')})" for n, size in zip(groups, found.sizes, strict=True)
    ]
    own, others = groups if len(groups) == 2 else ("the group that stands out most", "the others")
    sentences = [
        f"The groups are {joined(sizes)}.",
        "A percentage is of the samples that were measured for the event.",
        f"A dot is an odds ratio: the odds of the event in {own} divided by its odds in {others}.",
        _INTERVALS,
        group_wording.method(found),
    ]
    if found.with_verdict(CONFOUNDED):
        sentences.append("A confounded event passed only the first test.")
    return [" ".join(sentences), *found.notes]


def _estimate(left: float, middle: float, right: float, y: float, verdict: str) -> list[Shape]:
    """Return an interval with its dot, which is hollow if confounded and small if chance."""
    color = _COLORS[verdict]
    dot = disc(middle, y, 2.4 if verdict == CHANCE else 3.8, color)
    hole = [disc(middle, y, 2.3, PAPER)] if verdict == CONFOUNDED else []
    return [line((left, y), (right, y), color, 1.5), dot, *hole]


def _layouts(found: GroupDifferences, events: Sequence[EventDifference]) -> list[list[_Column]]:
    """Return the columns that could stand beside the plot, from the fullest choice on."""
    plain, sure = [False] * len(events), [event.verdict == DIFFERENT for event in events]
    q = _Column(("", "q"), [p_value(event.q_value) for event in events], sure)

    def each_group(room: float) -> list[_Column]:
        return [
            _Column(
                (shorten(name, 10, room, bold=True), f"n = {size:,}"),
                [percent(event.shares[n]) if event.measured[n] else "–" for event in events],
                plain,
            )
            for n, (name, size) in enumerate(zip(found.groups, found.sizes, strict=True))
        ]

    if len(found.groups) == 2:
        return [[*each_group(_HEADING_WIDTH), q], each_group(_HEADING_WIDTH), each_group(56)]

    def standing_out(room: float) -> _Column:
        names = [shorten(found.groups[event.group], 10, room) for event in events]
        return _Column(("Stands", "out"), names, plain)

    sides = [
        _Column(heading, [percent(e.sides[n][0] / e.sides[n][1]) for e in events], plain)
        for n, heading in enumerate([("This", "group"), ("All", "others")])
    ]
    named = standing_out(_HEADING_WIDTH)
    return [
        [*each_group(_HEADING_WIDTH), named, q],
        [named, *sides, q],
        [named, *sides],
        [standing_out(48), *sides],
    ]


def _name(event: EventDifference, with_kind: bool, right: float, y: float) -> list[Text]:
    """Return an event's name, set so that it ends at `right`."""
    texts = []
    if with_kind and event.kind:
        texts.append(Text(right, y, shorten(event.kind, 10, _NAME_WIDTH), 10, MUTED, "end"))
        right -= texts[0].width + 4
    gene = shorten(event.gene, 11, _NAME_WIDTH)
    return [*texts, Text(right, y, gene, 11, anchor="end", italic=genes.is_gene(event.gene))]


def _body(
    found: GroupDifferences, groups: Sequence[str], events: Sequence[EventDifference], width: float
) -> Scene:
    with_kind = len({event.kind for event in found.events}) > 1
    names_end = max(text.width - text.x for e in events for text in _name(e, with_kind, 0, 0))
    left, layouts = names_end + _GAP, _layouts(found, events)
    spare = [width - left - sum(column.width for column in columns) for columns in layouts]
    fitting = (n for least in _TRACKS for n, track in enumerate(spare) if track >= least)
    choice = next(fitting, -1)
    right = left + max(spare[choice], _TRACKS[-1])
    ends = [math.log(end) for e in events for end in e.odds_ratio[1:] if not math.isnan(end)]
    lowest, highest = min([*ends, -0.7]) - 0.1, max([*ends, 0.7]) + 0.1

    def x_of(ratio: float) -> float:
        return left + (math.log(ratio) - lowest) / (highest - lowest) * (right - left)

    bottom = _HEAD + _ROW * len(events) + 4
    scene = Scene(right, bottom + _AXIS)
    scene.add(line((x_of(1), _HEAD - 2), (x_of(1), bottom), RULE, 1, (3, 3)))
    heights = [_HEAD + _ROW * (n + 0.5) for n in range(len(events))]
    for event, y in zip(events, heights, strict=True):
        scene.add(line((left, y), (right, y), EMPTY, 0.7), *_name(event, with_kind, names_end, y))
        if not math.isnan(event.odds_ratio[0]):
            middle, low, high = map(x_of, event.odds_ratio)
            scene.add(*_estimate(low, middle, high, y, event.verdict))
    for column in layouts[choice]:
        scene.width += column.width
        first, second = column.heading
        is_size = second.startswith("n = ")
        scene.add(
            Text(scene.width, _HEAD - 23, first, 10, MUTED, "end", bold=True),
            Text(scene.width, _HEAD - 10, second, 10, MUTED, "end", bold=not is_size),
        )
        for event, text, strong, y in zip(
            events, column.cells, column.strong, heights, strict=True
        ):
            fill = MUTED if event.verdict == CHANCE else INK
            scene.add(Text(scene.width, y, text, 10, fill, "end", bold=strong))
    scene.add(*_directions(groups, left, right), *_axis(x_of, left, right, bottom))
    return scene


def _directions(groups: Sequence[str], left: float, right: float) -> list[Text]:
    """Return the words above the two ends of the plot."""
    room = (right - left - _GAP) / 2
    ends = [("Less", "common"), ("More", "common")]
    if len(groups) == 2:
        lead = "More common in" if text_width("More common in", 10) <= room else "More in"
        ends = [(lead, name) for name in reversed(groups)]
    (first, low), (second, high) = ((a, shorten(b, 10, room - 13, bold=True)) for a, b in ends)
    return [
        Text(left, _HEAD - 23, first, 10, MUTED),
        Text(left, _HEAD - 10, f"← {low}", 10, MUTED, bold=len(groups) == 2),
        Text(right, _HEAD - 23, second, 10, MUTED, "end"),
        Text(right, _HEAD - 10, f"{high} →", 10, MUTED, "end", bold=len(groups) == 2),
    ]


def _axis(x_of: Callable[[float], float], left: float, right: float, y: float) -> list[Shape]:
    shapes: list[Shape] = [
        line((left, y), (right, y), RULE),
        Text((left + right) / 2, y + 28, "Odds ratio", 11, MUTED, "middle"),
    ]
    taken: list[Text] = []
    for ratio in (1, *(tick**power for tick in _TICKS for power in (1, -1))):
        text = f"{ratio:,}" if ratio >= 1 else f"{ratio:.1g}"
        x = x_of(float(text.replace(",", "")))
        label = Text(x, y + 12, text, 10, MUTED, "middle")
        clear = all(abs(x - other.x) > (label.width + other.width) / 2 + 8 for other in taken)
        if left <= x <= right and clear:
            taken.append(label)
            shapes += [line((x, y), (x, y + 4), RULE), label]
    return shapes
