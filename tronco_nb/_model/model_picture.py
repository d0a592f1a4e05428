"""A model as a graph picture, or as text."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from tronco_nb._cohort.cohort_picture import heading
from tronco_nb._model.edge_drawing import Mark, Marks, best_first, draw_edges
from tronco_nb._model.effects_picture import PANEL_KEY, effects_panel, panel_caveat
from tronco_nb._model.evidence import wording
from tronco_nb._model.evidence.assessment import Pair
from tronco_nb._model.explanation import why_no_edges
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model_tables import labelled_edges
from tronco_nb._render.heat_map import ratio_text
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._utils.options import check_flag

STRONGEST = 15
"""The links of a hazard network that are drawn by default. Its graph soon becomes a tangle."""
MAX_EDGES_LISTED = 30


def _caption(fitted: Fitted, title: Any, with_evidence: bool) -> Caption:
    notes, caveats = list[str](), list[str](fitted.cautions)
    if fitted.evidence.edges:
        caveats += [_caveat(fitted), *(wording.limits(fitted.evidence) if with_evidence else [])]
        (notes if fitted.bootstraps else caveats).append(_confidence_note(fitted))
    return Caption(
        heading(fitted.table, title, "Progression model"),
        summary(fitted),
        notes,
        headline=wording.headline(fitted) if with_evidence else "",
        caveats=caveats,
    )


def picture(
    fitted: Fitted,
    marks: Marks | None = None,
    reworded: Callable[[Caption], Caption] = lambda caption: caption,
    *,
    title: Any,
    evidence: Any,
    effects: Any = False,
    **options: Any,
) -> Picture:
    """Return the picture of `Model.plot`, perhaps with other marks and a caption to suit them."""
    caption = reworded(_caption(fitted, title, check_flag("evidence", evidence)))
    with_panel = check_flag("effects", effects) and fitted.method.rates is not None
    if with_panel:
        caveats = [panel_caveat(fitted), *caption.caveats]
        caption = replace(caption, notes=[*caption.notes, PANEL_KEY], caveats=caveats)
    return draw_edges(
        {"": fitted},
        marks or Marks([Mark(pair) for pair in best_first(fitted)]),
        caption,
        why_empty=partial(why_no_edges, fitted),
        panel=partial(effects_panel, fitted) if with_panel else None,
        evidence=evidence,
        **options,
    )


def _confidence_note(fitted: Fitted) -> str:
    kind = fitted.leading_kind
    if kind is None:
        return "No bootstrap was run, so these edges have no confidence yet."
    run = fitted.bootstraps[kind]
    return (
        f"An edge's confidence is from {counted(run.replicates, fitted.replicate_noun)}, of which "
        f"{f'{run.whole:,}' if run.whole else 'none'} gave exactly this model."
    )


def _caveat(fitted: Fitted) -> str:
    unproven = "The search is not proven to have found the best score."
    return fitted.method.arrows.caveat or (unproven if fitted.fit.optimal is False else "")


def summary(fitted: Fitted) -> str:
    """Return the method and the model's size, in one line."""
    parts = [counted(fitted.samples, "sample"), counted(len(fitted.table.events), "event")]
    if fitted.hypotheses:
        parts.append(counted(len(fitted.hypotheses), "hypothesis", "hypotheses"))
    aside = int((~fitted.fit.usable).sum())
    if aside:
        parts[1] += f" ({aside:,} set aside)"
    parts.append(counted(int(fitted.fit.edges.sum()), "edge"))
    if fitted.method.arrows.signed:
        links = len(wording.links_of(fitted.evidence))
        if links < fitted.fit.edges.sum():
            parts[-1] += f" in {counted(links, 'link')}"
    parts += [f"{name} {value:.2g}" for name, value in fitted.chosen_settings.items()]
    return " · ".join([fitted.method_name, *parts])


def text(fitted: Fitted) -> str:
    title = f" of {fitted.table.title!r}" if fitted.table.title else ""
    pairs = best_first(fitted)
    if pairs:
        lines = [wording.headline(fitted), *_edge_lines(fitted, pairs[:MAX_EDGES_LISTED])]
        if len(pairs) > MAX_EDGES_LISTED:
            lines.append(f"and {len(pairs) - MAX_EDGES_LISTED:,} more in .edges")
        lines += [_confidence_note(fitted), *wording.limits(fitted.evidence)]
    else:
        lines = [why_no_edges(fitted)]
    return "\n  ".join([f"Model{title}: {summary(fitted)}", *lines])


def _edge_lines(fitted: Fitted, pairs: Sequence[Pair]) -> list[str]:
    edges = labelled_edges(fitted).set_index(["source", "target"], drop=False).loc[list(pairs)]
    rows = edges.to_dict("records")
    left, right = (max(len(row[end]) for row in rows) for end in ("source", "target"))
    digits = len(f"{edges['joint_count'].max():,}")
    lines = []
    for row in rows:
        arrow = "⊣" if fitted.evidence.edges[row["source"], row["target"]].sign < 0 else "→"
        cells = [f"{row['source']:<{left}} {arrow} {row['target']:<{right}}"]
        if "rate_ratio" in row:
            cells.append(f"×{ratio_text(row['rate_ratio']):<5}")
        if "confidence" in row:
            cells.append(f"{percent(row['confidence']):>4}")
        cells.append(f"n = {row['joint_count']:<{digits},}")
        order = wording.ORDER_WORDS[row["order"]]
        lines.append("  ".join([*cells, f"link {row['link']}, order {order}"]))
    return lines
