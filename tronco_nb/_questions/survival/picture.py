"""A survival analysis on a page: its forest plot and its curves."""

import math

from tronco_nb._questions.survival import wording
from tronco_nb._questions.survival.curve_panel import (
    curve_keys,
    curve_panel,
    margin,
    medians_in_words,
)
from tronco_nb._questions.survival.estimates import Estimates, GroupCurve, Row
from tronco_nb._questions.survival.forest import forest, forest_keys
from tronco_nb._render.page import (
    PLAIN,
    Caption,
    FlexibleDrawing,
    Legend,
    PageStyle,
    page,
    paragraph,
)
from tronco_nb._render.palette import ACCENT, BROWN, GREEN, MUTED, ORANGE, PINK, RED, SKY, WINE
from tronco_nb._render.scene import Scene

_WIDTH, _LEAST_PANEL, _GAP = 640, 280, 24
_GROUP_COLORS = (MUTED, RED, ACCENT, GREEN, ORANGE, WINE, PINK, BROWN, SKY)
"""The reference is grey."""

Panel = list[GroupCurve]


def survival_picture(
    estimates: Estimates, title: str, max_events: int, max_panels: int
) -> FlexibleDrawing:
    is_scan = estimates.kind == "events"
    rows = estimates.tested[:max_events] if is_scan or len(estimates.rows) > 1 else []
    by_name: dict[str, Panel] = {}
    for curve in estimates.curves:
        by_name.setdefault(curve.comparison, []).append(curve)
    panels = [_largest(panel) for panel in by_name.values()][:max_panels]
    legend: Legend = [
        ("Survival", forest_keys(rows)),
        ("Curves", curve_keys(len(panels[0])) if panels else []),
    ]
    caption = Caption(
        title,
        wording.summary(estimates),
        [*_explanation(estimates, rows, panels), *estimates.notes],
        headline=wording.headline(estimates),
        note=wording.caveat(estimates, rows or estimates.rows[:1]),
    )

    def drawn(style: PageStyle) -> Scene:
        width = style.room or _WIDTH
        parts = [_panels(estimates, panels, width)] if panels else []
        if rows:
            label = "Adjusted hazard ratio" if estimates.adjusted_for else "Hazard ratio"
            label += "" if is_scan else f" against {rows[0].reference}"[:32]
            parts.insert(0 if is_scan else len(parts), forest(rows, width, label, of_genes=is_scan))
        body = Scene()
        for part in parts:
            body.place(part, 0, body.height + (14 if body.items else 0))
        return page(caption, body, legend, style)

    return FlexibleDrawing(str(caption), drawn(PLAIN), drawn)


def _largest(panel: Panel) -> Panel:
    """Return the reference, and as many of the largest groups as there are colours."""
    others = sorted(range(1, len(panel)), key=lambda place: -panel[place].steps.at_risk[0])
    return [panel[place] for place in (0, *sorted(others[: len(_GROUP_COLORS) - 1]))]


def _panels(estimates: Estimates, panels: list[Panel], width: float) -> Scene:
    across = 2 if len(panels) > 1 and width >= 2 * _LEAST_PANEL + _GAP else 1
    each = (width - _GAP * (across - 1)) / across
    rows = {row.event: row for row in estimates.rows}
    left = margin([curve for curves in panels for curve in curves], each)
    whole, top = Scene(), 0.0
    for number, curves in enumerate(panels):
        row = rows[curves[0].comparison]
        is_longer = len(curves) == 2 and (row.hazard_ratio < 1 or not row.group_deaths)
        has_test = not math.isnan(row.log_rank_p)
        panel = curve_panel(
            curves,
            (MUTED, ACCENT) if is_longer else _GROUP_COLORS,
            heading={"annotation": row.event, "order": "Order"}.get(estimates.kind, row.group),
            test=wording.equals("log-rank p", row.log_rank_p) if has_test else "",
            unit=estimates.unit,
            of_genes=estimates.kind != "annotation",
            left=left,
            width=each,
            height=min(max(0.4 * each, 120), 220),
        )
        medians = paragraph(medians_in_words(curves, estimates.unit), 10, each, MUTED)
        panel.place(medians, 0, panel.height + 2)
        if number and number % across == 0:
            top = whole.height + 14
        whole.place(panel, number % across * (each + _GAP), top)
    return whole


def _explanation(estimates: Estimates, rows: list[Row], panels: list[Panel]) -> list[str]:
    sentences = []
    if rows:
        sentences.append(
            "A dot is a hazard ratio from a Cox model, and its line is the 95% interval. Above 1, "
            "those patients fare worse. The q-values are from likelihood-ratio tests, corrected "
            f"for {len(estimates.tested):,} of them."
        )
        if len(rows) < len(estimates.tested):
            sentences.append(f"The first {len(rows):,} are drawn.")
    if panels:
        sentences.append(
            "The curves are Kaplan-Meier estimates, with a tick where a patient was last seen "
            "(censored). Below them are the numbers of patients who were still being followed."
        )
        if estimates.kind == "annotation" and len(panels[0]) < len(estimates.curves):
            sentences.append(f"Only {len(panels[0])} of the groups have their curves drawn.")
    return [" ".join(sentences)]
