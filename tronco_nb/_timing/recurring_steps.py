"""The steps that recur in patients' trees, and how often each event is in the trunk."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tronco_nb._cohort.genes import is_gene
from tronco_nb._render.fonts import shorten
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, Legend, PageStyle, key, page
from tronco_nb._render.palette import ACCENT, BLUE, FAINT, INK, MUTED, ORANGE, RULE
from tronco_nb._render.scene import Polygon, Rects, Scene, Text, line
from tronco_nb._timing import wording
from tronco_nb._timing.observed_orders import ObservedOrders
from tronco_nb._utils.arrays import Index

MIN_PATIENTS = 2
_MOST_ROWS = 20
_ROW, _HEAD, _BAR, _NAME, _ARROW, _GAP = 18, 24, 130, 110, 30, 44


def recurring(orders: ObservedOrders) -> tuple[Index, Index]:
    """Return the source and the target of each step, the commonest first.

    Of two opposite steps it gives the commoner.
    """
    first = orders.counts.first
    leads = (first > first.T) | np.triu(first == first.T)
    a, b = np.nonzero(leads & (first >= MIN_PATIENTS))
    order = np.lexsort((-orders.present.sum(axis=0)[a], first[b, a], -first[a, b]))
    return a[order], b[order]


def step_table(orders: ObservedOrders) -> pd.DataFrame:
    """Return the table of `Timing.steps`."""
    (a, b), first, labels = recurring(orders), orders.counts.first, pd.Index(orders.labels)
    return pd.DataFrame(
        {
            "source": labels[a],
            "target": labels[b],
            "patients": first[a, b],
            "reversed": first[b, a],
            "decided": orders.decisions.before[a, b],
        }
    )


def steps_headline(orders: ObservedOrders) -> str:
    """Return the sentence that names the commonest step."""
    for a, b in zip(*recurring(orders), strict=True):
        first = orders.counts.first
        return (
            f"{orders.names[a]} comes before {orders.names[b]} in {first[a, b]:,} patients, and "
            f"after it in {format(first[b, a], ',') if first[b, a] else 'none'}."
        )
    return "No step is seen in more than one patient."


def draw_steps(orders: ObservedOrders, title: str, max_events: int) -> FlexibleDrawing:
    """Draw the commonest steps, beside the commonest events' places in the trees."""
    carriers, (a, b) = orders.present.sum(axis=0), recurring(orders)
    events = np.argsort(-carriers, kind="stable")[: min(max_events, _MOST_ROWS)]
    steps: list[tuple[int, int]] = []
    for step in zip(a.tolist(), b.tolist(), strict=True):
        if len(steps) < _MOST_ROWS and len(set(step).union(*steps)) <= max_events:
            steps.append(step)

    panels: list[Scene] = []
    legend: Legend = []
    caveats: list[str] = [*orders.notes]
    if steps:
        panels.append(_steps_panel(orders, steps))
        decided = [orders.decisions.before[step] for step in steps]
        swatches = {
            ("Decided", BLUE): any(decided),
            ("Could be chance", FAINT): not all(decided),
            ("Opposite order", ORANGE): any(orders.counts.first[step[::-1]] for step in steps),
        }
        legend.append(("Step", [_key(*swatch) for swatch, used in swatches.items() if used]))
    if len(steps) < len(a):
        caveats.append(f"Only the {len(steps):,} commonest of {len(a):,} steps are drawn.")
    if orders.trunk is not None:
        panels.append(_trunk_panel(orders, events, orders.trunk.sum(axis=0)))
        legend.append(("Event", [_key("In the trunk", ACCENT), _key("In a later clone", RULE)]))
    explanation = (
        "A step is one event above another in a patient's tree, directly or not. It is decided if "
        "clearly more patients have that order than the opposite. The trunk is the clone from "
        "which all the others descend. Mutations that conflict with a tree are not counted."
    )
    caption = Caption(
        title,
        wording.summary(orders),
        [explanation],
        headline=steps_headline(orders),
        caveats=caveats,
    )

    def drawn(style: PageStyle) -> Scene:
        return page(caption, _arranged(panels, style.room), legend, style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _arranged(panels: Sequence[Scene], room: float | None) -> Scene:
    """Set the panels side by side, or one below the other where there is no room for that."""
    body = Scene()
    for panel in panels:
        if not body.items:
            body.place(panel, 0, 0)
        elif room is None or body.width + _GAP + panel.width <= room:
            body.place(panel, body.width + _GAP, 0)
        else:
            body.place(panel, 0, body.height + 20)
    return body


def _key(label: str, color: str) -> Scene:
    return key(label, 10, Rects([(0, 4, 10, 10)], color))


def _name(orders: ObservedOrders, event: int, x: float, y: float, *, ends: bool = False) -> Text:
    name = orders.names[event]
    words = shorten(name, 11, _NAME)
    return Text(x, y, words, 11, anchor="end" if ends else "start", italic=is_gene(name))


def _add_bar(
    panel: Scene, x: float, y: float, parts: Sequence[tuple[float, str]], label: str
) -> None:
    for width, color in parts:
        if width:
            panel.add(Rects([(x, y - 5.5, width, 11)], color))
        x += width
    panel.add(text := Text(x + 5, y, label, 10, MUTED))
    panel.width = max(panel.width, text.x + text.width)


def _panel(heading: str, rows: int) -> Scene:
    text = Text(0, 8, heading, 11, MUTED, bold=True)
    return Scene(text.width, _HEAD + _ROW * rows, [text])


def _steps_panel(orders: ObservedOrders, steps: Sequence[tuple[int, int]]) -> Scene:
    first, panel = orders.counts.first, _panel("Steps that recur", len(steps))
    left, right = (max(_name(orders, step[end], 0, 0).width for step in steps) for end in (0, 1))
    unit = _BAR / max(first[a, b] + first[b, a] for a, b in steps)
    for row, (a, b) in enumerate(steps):
        y, tip = _HEAD + _ROW * (row + 0.5), left + _ARROW - 5
        panel.add(
            _name(orders, a, left, y, ends=True),
            line((left + 6, y), (tip - 4, y), INK, 1.2),
            Polygon([(tip, y), (tip - 6, y - 3), (tip - 6, y + 3)], INK),
            _name(orders, b, left + _ARROW, y),
        )
        color = BLUE if orders.decisions.before[a, b] else FAINT
        label = counted(int(first[a, b]), "patient")
        if first[b, a]:
            label += f", against {first[b, a]:,}"
        parts = [(unit * first[a, b], color), (unit * first[b, a], ORANGE)]
        _add_bar(panel, left + _ARROW + right + 10, y, parts, label)
    return panel


def _trunk_panel(orders: ObservedOrders, events: Index, in_trunk: Index) -> Scene:
    carriers = orders.present.sum(axis=0)
    panel = _panel("Patients who have it in the trunk", len(events))
    left, unit = max(_name(orders, event, 0, 0).width for event in events), _BAR / carriers.max()
    for row, event in enumerate(events):
        y, early, every = _HEAD + _ROW * (row + 0.5), in_trunk[event], carriers[event]
        panel.add(_name(orders, event, left, y, ends=True))
        parts = [(unit * early, ACCENT), (unit * (every - early), RULE)]
        _add_bar(panel, left + 10, y, parts, f"{early:,} of {every:,}")
    return panel
