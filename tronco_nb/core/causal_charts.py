"""Charts of a causal network's weights, and of its rows' scores."""

from typing import Any

import numpy as np

from tronco_nb.core.counts import Floats
from tronco_nb.core.decisions import Decisions
from tronco_nb.core.errors import TroncoError
from tronco_nb.core.picture import Picture
from tronco_nb.core.table import Matrix
from tronco_nb.render.chart import MAX_SERIES, Axis, Series, draw_chart
from tronco_nb.render.numbers import counted
from tronco_nb.render.page import Caption

_BINS = np.linspace(0, 1, 21)


def _caption(data: Decisions, subject: str, scores: Floats | None = None) -> Caption:
    unscored = 0 if scores is None else int(np.isnan(scores[:, 2]).sum())
    notes = [f"Left out: {counted(unscored, 'row')} with no path to a decision."] * bool(unscored)
    return Caption(data.title or "Causal network", subject, notes)


def _bars(number: int, values: Floats) -> Series:
    counts, _ = np.histogram(values[~np.isnan(values)], _BINS)
    return Series(number, _BINS, counts.astype(float), style="bars")


def _split(data: Decisions, by: Any) -> dict[str, Matrix]:
    if by is None:
        return {"": np.ones(len(data.rows), dtype=bool)}
    attribute = data.attribute(by)
    if len(values := data.values[attribute]) > MAX_SERIES:
        raise TroncoError(
            f"{by!r} has {len(values)} values, and a chart has room for {MAX_SERIES}."
        )
    # The negative decision goes second, to be red as in the graph.
    listed = list(enumerate(values))[:: -1 if by == data.attributes[-1] else 1]
    return {value: data.codes[attribute] == code for code, value in listed}


def weights(data: Decisions, values: Floats) -> Picture:
    caption = _caption(data, f"The weights of {counted(len(values), 'edge')}")
    return Picture(
        draw_chart(
            caption, {"": [_bars(0, values)]}, Axis("P(b | a) − P(b | not a)"), Axis("Edges")
        )
    )


def pagerank(data: Decisions, scores: Floats, by: Any) -> Picture:
    parts, known = _split(data, by), ~np.isnan(scores[:, 0])
    dots = [
        Series(number, scores[rows & known, 1], scores[rows & known, 0], style="dots")
        for number, rows in enumerate(parts.values())
    ]
    caption = _caption(
        data, f"A dot for each of {counted(int(known.sum()), 'row')}; equal rows coincide"
    )
    axes = Axis("PageRank of the positive decision"), Axis("PageRank of the negative decision")
    return Picture(draw_chart(caption, {"": dots}, *axes, by or "", [*parts] * bool(by)))


def individuals(data: Decisions, scores: Floats, by: Any) -> Picture:
    panels = {
        f"{by}: {value}" * bool(by): [_bars(number, scores[rows, 2])]
        for number, (value, rows) in enumerate(_split(data, by).items())
    }
    caption = _caption(
        data, "Each row's score, from 0 (favoured) to 1 (discriminated against)", scores
    )
    return Picture(draw_chart(caption, panels, Axis("PageRank score"), Axis("Rows")))


def subgroups(data: Decisions, scores: Floats, listed: list[Any]) -> Picture:
    if not 0 < len(listed) <= MAX_SERIES:
        raise TroncoError(f"Chart 1 to {MAX_SERIES} subgroups, not {len(listed):,}.")
    thresholds, lines, names = np.linspace(0, 1, 101), [], []
    for number, groups in enumerate(listed):
        nodes = data.find("A subgroup", groups)
        name = ", ".join(data.labels[node] for node in nodes)
        own = np.sort(scores[data.holds(nodes) & ~np.isnan(scores[:, 2]), 2])
        if not nodes or not len(own):
            raise TroncoError(f"No row of the subgroup {name!r} has a score.")
        lines.append(
            Series(
                number, thresholds, 1 - np.searchsorted(own, thresholds) / len(own), style="line"
            )
        )
        names.append(f"{name} ({len(own):,})")
    caption = _caption(
        data, "The share of each subgroup that scores at least the threshold", scores
    )
    return Picture(
        draw_chart(
            caption,
            {"": lines},
            Axis("PageRank score"),
            Axis("Share of the rows"),
            "Subgroup",
            names,
        )
    )
