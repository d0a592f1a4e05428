"""Charts of a causal network's weights, and of its rows' scores."""

from typing import Any, NamedTuple

import numpy as np

from tronco_nb._render.chart import MAX_SERIES, Axis, Series, draw_chart
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.errors import TroncoError
from tronco_nb.discrimination._decisions import Decisions

MAX_DOTS = 4_000

_BINS = np.linspace(0, 1, 21)


class Scored(NamedTuple):
    data: Decisions
    scores: Floats
    own_decision: bool

    def caption(self, subject: str) -> Caption:
        unscored = int(np.isnan(self.scores[:, 2]).sum())
        caveats = []
        if unscored:
            caveats.append(f"No score for {counted(unscored, 'row')} with no path to a decision.")
        if self.own_decision:
            caveats.append("Each walker starts from its row's own decision too.")
        return Caption(self.data.title or "Causal network", subject, caveats=caveats)


def _bars(number: int, values: Floats) -> Series:
    counts, _ = np.histogram(values[~np.isnan(values)], _BINS)
    return Series(number, _BINS, counts.astype(float), style="bars")


def _split(data: Decisions, by: Any) -> dict[str, Matrix]:
    if by is None:
        return {"": np.ones(len(data.rows), dtype=bool)}
    attribute = data.attribute(by)
    if len(values := data.values[attribute]) > MAX_SERIES:
        raise TroncoError(
            f"{by!r} has {len(values)} values, and a chart has room for {MAX_SERIES}. "
            "Choose some of them with plot_subgroups."
        )
    # The negative decision goes second, to be red as in the graph.
    listed = list(enumerate(values))[:: -1 if by == data.attributes[-1] else 1]
    return {value: data.codes[attribute] == code for code, value in listed}


def weights(data: Decisions, values: Floats) -> Picture:
    caption = Caption(
        data.title or "Causal network", f"The weights of {counted(len(values), 'edge')}"
    )
    return Picture(
        draw_chart(
            caption, {"": [_bars(0, values)]}, Axis("P(b | a) − P(b | not a)"), Axis("Edges")
        )
    )


def pagerank(scored: Scored, by: Any) -> Picture:
    data, scores, _ = scored
    parts, rng = _split(data, by), np.random.default_rng(0)
    rows = rng.permutation(np.flatnonzero(~np.isnan(scores[:, 0])))[:MAX_DOTS]
    # Shaken apart, and painted in turns, so that no value hides another.
    reach = 0.012 * scores[rows, :2].max(axis=0, initial=0)
    places = np.abs(scores[rows, :2] + reach * rng.uniform(-1, 1, (len(rows), 2)))
    dots = [
        Series(number, part[:, 1], part[:, 0], style="dots")
        for turn in range(10)
        for number, members in enumerate(parts.values())
        for part in [places[turn::10][members[rows[turn::10]]]]
    ]
    some = f" at random, of {len(scores):,}" if len(rows) == MAX_DOTS < len(scores) else ""
    caption = scored.caption(
        f"A dot for each of {counted(len(rows), 'row')}{some}, slightly jittered"
    )
    axes = Axis("PageRank of the positive decision"), Axis("PageRank of the negative decision")
    return Picture(draw_chart(caption, {"": dots}, *axes, by or "", [*parts] if by else []))


def individuals(scored: Scored, by: Any) -> Picture:
    data, scores, _ = scored
    panels = {
        (f"{by}: {value}" if by else ""): [_bars(number, scores[rows, 2])]
        for number, (value, rows) in enumerate(_split(data, by).items())
    }
    caption = scored.caption(
        "Each row's score, from 0 (leads to the positive decision) to 1 (the negative)"
    )
    return Picture(draw_chart(caption, panels, Axis("PageRank score"), Axis("People")))


def subgroups(scored: Scored, listed: list[Any]) -> Picture:
    data, scores, _ = scored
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
    caption = scored.caption("The share of each subgroup's members who reach each score")
    return Picture(
        draw_chart(
            caption,
            {"": lines},
            Axis("A member's own PageRank score"),
            Axis("Share of the people"),
            "Subgroup",
            names,
        )
    )
