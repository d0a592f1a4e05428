"""All the effects of a hazard network, as a heat map."""

import numpy as np

from tronco_nb._cohort import genes
from tronco_nb._cohort.cohort_picture import heading
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.heat_map import HeatMap, draw_heat_map
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import PLAIN, Caption, FlexibleDrawing, PageStyle, page
from tronco_nb._render.picture import Picture
from tronco_nb._render.scene import Scene
from tronco_nb._utils.errors import TroncoError

MAX_EVENTS = 60
PANEL_KEY = (
    "The heat map shows the factor by which each column's event multiplies the rate of each "
    "row's event. An effect is an edge only if it is at least 1.5-fold and rests on enough "
    "patients. An event's base rate is its rate before any other event, where 1 is the rate at "
    "which such a tumour is diagnosed. The row for observation shows how each event changes that "
    "rate of diagnosis."
)


def effects_panel(fitted: Fitted, room: float | None) -> Scene:
    """Return the heat map of the commonest events, within `room` pixels if that can be done."""
    assert fitted.rates is not None
    table, usable = fitted.table, np.flatnonzero(fitted.fit.usable)
    places = np.argsort(-fitted.joint.diagonal()[usable], kind="stable")[:MAX_EVENTS]
    shown = usable[places]
    labels = [fitted.nodes.labels[node] for node in shown]
    events = [table.events[table.by_label[label]] for label in labels]
    one_kind = len({kind for _, kind in events}) == 1
    names = [gene for gene, _ in events] if one_kind else labels
    rows = np.append(places, -1) if fitted.settings["observation"] else places
    heat = HeatMap(
        names,
        [genes.is_gene(name) for name in names],
        np.exp(fitted.rates[np.ix_(rows, places)]),
        fitted.fit.edges.T[np.ix_(shown, shown)],
    )
    return draw_heat_map(heat, room)


def panel_caveat(fitted: Fitted) -> str:
    """Return the sentence that owns up to events that the heat map leaves out, or nothing."""
    usable = int(fitted.fit.usable.sum())
    if usable <= MAX_EVENTS:
        return ""
    return f"The heat map shows only the {MAX_EVENTS} commonest of {usable:,} events."


def picture(fitted: Fitted, title: str | None) -> Picture:
    """Return the heat map as a picture of its own."""
    if fitted.rates is None:
        raise TroncoError(f"{fitted.method_name} fits no rates. tn.mhn(cohort) does.")
    caption = Caption(
        heading(fitted.table, title, "Effects on rates"),
        f"{fitted.method_name} · {counted(fitted.samples, 'sample')} · "
        f"penalty {fitted.used_settings['penalty']:.2g}",
        [PANEL_KEY],
        caveats=[
            panel_caveat(fitted),
            *fitted.cautions,
            "An effect does not show which event came first.",
        ],
    )

    def draw(style: PageStyle) -> Scene:
        return page(caption, effects_panel(fitted, style.room), [], style)

    return Picture(FlexibleDrawing(str(caption), draw(PLAIN), draw))
