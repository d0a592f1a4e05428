"""The explorer of a causal network: pick groups, follow their paths, and try mediators."""

from importlib.util import find_spec
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._render.graph import Graph
from tronco_nb._render.numbers import percent
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_choice, check_names
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.editor import Choice, Editor
from tronco_nb._widgets.base.frontend import box
from tronco_nb._widgets.graph.stage import Stage
from tronco_nb.discrimination._decisions import Groups
from tronco_nb.discrimination._network import CausalNetwork
from tronco_nb.discrimination._network_picture import COLORINGS

_CAUTION = "These are patterns in one table, under the chosen levels. They prove no discrimination."
_PAGERANKS = (
    "The group's PageRank starts from the chosen groups alone. A member's PageRank, which the "
    "charts show, starts from all of that person's attributes, so the two can differ widely."
)


def _groups(explorer: "Explorer", value: Any) -> tuple[str, ...]:
    data = explorer._network._data
    return tuple(data.labels[node] for node in data.find("groups", value))


def _mediators(explorer: "Explorer", value: Any) -> tuple[str, ...]:
    data = explorer._network._data
    nodes = data.find("mediators", value, whole_attributes=True)
    return tuple(
        [data.labels[n] for n in nodes]
        if isinstance(value, dict)
        else check_names("mediators", value)
    )


def _color(explorer: "Explorer", value: Any) -> str:
    if (color := check_choice("color", value, COLORINGS)) == "community":
        explorer._network.communities()  # refused here, if igraph is missing
    return color


class Explorer(Editor):
    """Pick a group or subgroup, see its paths to the decisions, and mark mediators as legitimate.

    ``value`` is the subgroup's row of scores, as `CausalNetwork.subgroup` gives it, or None while
    no group is picked. ``code`` is Python that makes it. The options are as in
    `CausalNetwork.plot`, and each can also be read, set and observed as an attribute.
    """

    groups = Choice(_groups)
    mediators = Choice(_mediators)
    color = Choice(_color)

    def __init__(
        self,
        network: CausalNetwork,
        groups: Groups = (),
        *,
        mediators: Groups = (),
        color: Literal["score", "level", "community"] = "score",
    ) -> None:
        if not isinstance(network, CausalNetwork):
            raise TroncoError(f"Expected a CausalNetwork, not a {type(network).__name__}.")
        super().__init__()
        self._network, self._source = network, code.variable_of(network, "network")
        self._stage = Stage(self._heartbeat, self._act)
        self._closers.append(self._stage.close)
        self._controls, self._scores = self._panel(), self._panel("tn-scores")
        self._reading = self._panel()
        self._footer = self._panel("tn-footnotes")
        graph = box("tn-graph", self._stage.widget, across=True)
        self._arrange(
            self._controls, self._reading, self._scores, graph, self._footer, self._code_panel
        )
        self._heartbeat.observe(self._chosen, "dark")
        with self._building():
            self._choose(groups=groups, mediators=mediators, color=color)

    def __repr__(self) -> str:
        scores = "None" if self.value is None else f"\n{self.value.T.round(3)}"
        return f"Explorer whose value is {scores}"

    def _picture(self) -> Picture:
        return self._network.plot(groups=self.groups, mediators=self.mediators, color=self.color)

    def _evaluate(self) -> None:
        graph = self._picture()._content
        assert isinstance(graph, Graph)
        self._stage.show(graph)
        if not self.groups:
            self._publish(None, code.nothing("No group is picked."))
            return
        line = code.call(
            f"scores = {self._source}.subgroup", self.groups, mediators=self.mediators or None
        )
        if (program := code.program([line], "scores")) != self.code:
            with collecting_warnings():  # of an empty subgroup, which its figures show
                scores = self._network.subgroup(self.groups, mediators=self.mediators)
            self._publish(scores, program)

    def _draw(self) -> None:
        data, graph = self._network._data, self._stage.graph
        assert graph is not None
        labels = data.labels[:-2]
        colorings = [c for c in COLORINGS if c != "community" or find_spec("igraph")]

        def choices(
            title: str, action: str, chosen: tuple[str, ...], offered: list[str]
        ) -> ui.Element:
            return ui.row(
                ui.element("span", title, css="heading"),
                [ui.chip(name, f"drop_{action}", name) for name in chosen],
                ui.picker(
                    action, f"Add a {action}…", [name for name in offered if name not in chosen]
                ),
            )

        toolbar = ui.element(
            "div",
            choices("Who", "group", self.groups, labels),
            choices(
                "Legitimate grounds", "mediator", self.mediators, [*data.attributes[:-1], *labels]
            ),
            ui.inline(
                "Colour by", ui.select("color", self.color, {c: c.capitalize() for c in colorings})
            ),
            css="toolbar ruled",
        )
        hints = ["Click a node to pick its group. After that, a click marks a mediator."]
        if self.groups:
            hints.append(_PAGERANKS)
            if self._network._resampled is None:
                hints.append("To see the score's interval, explore tn.bootstrap(network).")
        self._header.show(ui.heading(graph.caption.title, graph.caption.subtitle))
        self._code_panel.layout.display = None if self.groups else "none"
        row = None if self.value is None else self.value.iloc[0]
        self._fill(
            (self._controls, [toolbar]),
            (self._reading, [] if row is None else [*self._detours(row), *self._routes(row)]),
            (
                self._scores,
                [] if row is None else _figures(row, self._median(), bool(self.mediators)),
            ),
            (
                self._footer,
                [
                    not graph.edges and ui.message("note", graph.loose_heading),
                    self._stage.legend(),
                    ui.muted(" ".join([*hints, *graph.caption.paragraphs, _CAUTION])),
                ],
            ),
        )

    def _members(self) -> Matrix:
        data = self._network._data
        return data.holds(data.find("groups", self.groups))

    def _median(self) -> float:
        """Return the members' median PageRank score, as the charts of individuals show it."""
        scores = self._network.individuals()["pagerank_score"][self._members()].dropna()
        return float(scores.median()) if len(scores) else np.nan

    def _detours(self, row: pd.Series) -> list[ui.Child]:
        """Return a warning if walks pass values that the choice of groups has ruled out."""
        if np.isnan(row["discrimination"]):
            return []
        data = self._network._data
        chosen = data.find("groups", self.groups)
        attributes = {data.nodes[node][0] for node in chosen}
        starts = np.isin(range(len(data.nodes)), chosen).astype(float)
        paths = self._network._walks.best_paths(starts)
        others = [
            data.labels[node]
            for node in np.flatnonzero(paths.any(axis=0))
            if data.nodes[node][0] in attributes and node not in chosen
        ]
        if not others:
            return []
        negative = percent((data.codes[-1] == 0)[self._members()].mean())
        warning = (
            f"Some walks pass through {listing(others)}, which none of these people have. "
            "A walk starts from one chosen group and ignores the others, so the score may not "
            f"describe these people. In the table itself, {negative} of them have "
            f"{data.labels[-2]}."
        )
        return [ui.message("warning", warning)]

    def _routes(self, row: pd.Series) -> list[ui.Child]:
        """Return a sentence on the attribute that most of the group's walks pass, if one does."""
        if np.isnan(row["discrimination"]):
            return []
        data = self._network._data
        side = 0 if row["discrimination"] >= 0.5 else 1
        column = ["explainable_negative", "explainable_positive"][side]
        own = {data.nodes[node][0] for node in data.find("groups", self.groups)}
        shares = {
            name: self._network.subgroup(self.groups, mediators=name)[column].iloc[0]
            for number, name in enumerate(data.attributes[:-1])
            if number not in own
        }
        name = max(shares, key=shares.__getitem__, default=None)
        if name is None or shares[name] < 0.5:
            return []
        sentence = (
            f"The commonest route is through {name}: {percent(shares[name])} of this group's "
            f"walks to {data.labels[side - 2]} pass through it. If that is a legitimate ground, "
            "it explains that much of the score."
        )
        return [ui.message("note", sentence)]

    def _on_group(self, _: None, name: str) -> None:
        self.groups = [*self.groups, *filter(None, [name])]

    def _on_mediator(self, _: None, name: str) -> None:
        self.mediators = [*self.mediators, *filter(None, [name])]

    def _on_drop_group(self, name: str, _: object) -> None:
        self.groups = [other for other in self.groups if other != name]

    def _on_drop_mediator(self, name: str, _: object) -> None:
        self.mediators = [other for other in self.mediators if other != name]

    def _on_color(self, _: None, color: str) -> None:
        self.color = color

    def _on_room(self, *_: object) -> None:
        self._stage.fit_room()

    def _on_tap(self, element: str, _: None) -> None:
        assert self._stage.graph is not None
        nodes = {f"n{n}": node.label for n, node in enumerate(self._stage.graph.nodes[:-2])}
        if (name := nodes.get(element)) is None:
            return
        if name in self.groups:
            self._on_drop_group(name, None)
        elif name in self.mediators:
            self._on_drop_mediator(name, None)
        else:
            (self._on_mediator if self.groups else self._on_group)(None, name)


def _figures(row: pd.Series, median: float, mediated: bool) -> list[ui.Child]:
    row = pd.concat([row, pd.Series({"median": median})])

    def shown(name: str, form: str) -> str:
        if np.isnan(row[name]):
            return "no path" if row["count"] and name != "risk_difference" else "–"
        return percent(row[name]) if form == "%" else format(row[name], form)

    # The bare score is no verdict: accepted grounds may explain all of it, so it does not lead.
    figures = {"People": shown("count", ",.0f")}
    if mediated:
        figures["Negative explained"] = shown("explainable_negative", "%")
        figures["Positive explained"] = shown("explainable_positive", "%")
    figures["Discrimination score"] = shown("discrimination", ".2f")
    if "discrimination_low" in row and row["scored_share"] > 0:
        ends = shown("discrimination_low", ".2f"), shown("discrimination_high", ".2f")
        title = "95% interval"
        if row["scored_share"] < 1:
            title += f" ({percent(row['scored_share'])} of replicates)"
        figures[title] = " to ".join(ends)
    figures |= {
        "Group's PageRank": shown("pagerank_score", ".2f"),
        "Members' median PageRank": shown("median", ".2f"),
        "Risk difference": shown("risk_difference", "+.2f"),
        "Steps to negative": shown("steps_to_negative", ".1f"),
        "Steps to positive": shown("steps_to_positive", ".1f"),
    }
    return [
        ui.element(
            "div",
            ui.element("span", title, css="muted"),
            ui.element("b", value),
            key=title,
            role="status",
        )
        for title, value in figures.items()
    ]
