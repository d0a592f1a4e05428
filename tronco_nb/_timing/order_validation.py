"""A model's arrows, held against the order seen within tumours."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, Self

import pandas as pd

from tronco_nb._cohort.cohort_picture import heading
from tronco_nb._evidence.shared_patients import shared_samples
from tronco_nb._inference.saved_model import decode_model, encode_model
from tronco_nb._io.result import Report, Result, lines, table_text
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model import model_picture
from tronco_nb._model.edge_drawing import Mark, Marks, draw_edges
from tronco_nb._model.evidence.wording import name_of
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._render.graph import Edge
from tronco_nb._render.markup import block
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import BLUE, FAINT, GREEN, RED
from tronco_nb._render.picture import Picture
from tronco_nb._timing.arrow_checks import MIN_PATIENTS, checked_arrows, match_events, match_notes
from tronco_nb._timing.observed_orders import ObservedOrders, decode_orders, encode_orders
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import Note, caution
from tronco_nb._utils.options import check_flag

_STYLES = {
    "agrees": Edge(0, 0, color=GREEN),
    "backwards": Edge(0, 0, color=RED, dash=(7, 3)),
    "tied": Edge(0, 0, color=BLUE, dash=(9, 3, 2, 3)),
    "not testable": Edge(0, 0, color=FAINT, dash=(2, 3), thickness=1),
}


class OrderValidation(Result, saved_as="OrderValidation"):
    """What `validate` returns for a `Timing`. It shows as the model, with each arrow marked."""

    __slots__ = ("_cautions", "_edges", "_fitted", "_orders")

    def __init__(self, fitted: Fitted, orders: ObservedOrders) -> None:
        matches = match_events(fitted, orders)
        found = sum(bool(events) for events in matches.values())
        if found < 2:
            raise TroncoError(
                f"The timing has {counted(found, 'event')} of the model's. The model has "
                f"{listing(fitted.table.labels, 3)}, and the timing {listing(orders.labels, 3)}. "
                "Rename the genes to match."
            )
        self._fitted, self._orders = fitted, orders
        self._edges = checked_arrows(fitted, orders, matches)
        limits = [*_limits(fitted, orders), *match_notes(fitted, orders, matches)]
        self._cautions = [*orders.notes, *map(caution, limits)]

    @property
    def model(self) -> Model:
        """The model that was tested."""
        return Model(self._fitted)

    @property
    def edges(self) -> pd.DataFrame:
        """A row per edge of the model.

        ``testable``, ``status``, ``reason``
            Whether three or more patients order its ends; ``"agrees"``, ``"backwards"`` or
            ``"tied"`` by their majority, or ``"not testable"``; and why it is not testable.
        ``patients``, ``source_first``, ``target_first``, ``p_value``, ``decided``
            As in `Timing.pairs`. A majority that is not ``decided`` may be chance.
        ``link``, ``order``
            The model's own verdicts, from `Model.evidence`.
        """
        return self._edges.copy()

    @property
    def agreement(self) -> float:
        """The share of ordered pairs in patients that go the way of the arrows.

        It pools all arrows, even those with too few patients to be testable alone. Arrows drawn at
        random would score about 0.5. It is NaN if no patient orders any.
        Patients differ in their orders, so no model reaches 1.
        """
        agreeing, total = self._votes()
        return agreeing / total if total else float("nan")

    def plot(
        self,
        *,
        testable_only: bool = False,
        expand: bool | None = None,
        pathways: bool = True,
        max_edges: int = 150,
        direction: Literal["auto", "right", "down"] = "auto",
        title: str | None = None,
    ) -> Picture:
        """Return a `Picture` of the model, with the patients for and against each arrow.

        `testable_only` hides the arrows that could not be tested. The rest are as `Model.plot`.
        """
        fitted, edges = self._fitted, self._by_evidence()
        shown = edges[edges["testable"]] if check_flag("testable_only", testable_only) else edges
        marks = []
        for row in shown.to_dict("records"):
            votes = [f"{row['source_first']:,} : {row['target_first']:,}"] * row["testable"]
            style = replace(_STYLES[row["status"]], labels=votes)
            marks.append(Mark((row["source"], row["target"]), style))
        notes = [
            "A label such as 5 : 2 means that five patients have the arrow's order, and two have "
            f"the reverse. An arrow is testable if at least {MIN_PATIENTS} patients show an order "
            "of its two events.",
            self._agreement_sentence(),
        ]
        caveats = list[str](self._cautions)
        if len(shown) < len(edges):
            caveats.insert(0, f"Hidden: {counted(len(edges) - len(shown), 'edge')} with no test.")
        caption = Caption(
            heading(fitted.table, title, "Progression model"),
            f"{model_picture.summary(fitted)} · against {self._reference()}",
            notes,
            headline=self._headline(),
            caveats=caveats,
        )
        legend = {
            status: style for status, style in _STYLES.items() if status in {*shown["status"]}
        }
        return draw_edges(
            {"": fitted},
            Marks(marks, "Within tumours", legend, "best tested"),
            caption,
            why_empty=lambda: "No arrow to draw.",
            labels=[],
            evidence=False,
            max_edges=max_edges,
            expand=expand,
            isolated=False,
            pathways=pathways,
            direction=direction,
        )

    def _by_evidence(self) -> pd.DataFrame:
        """Return the edges, those that the most patients order first."""
        ordered = self._edges["source_first"] + self._edges["target_first"]
        return self._edges.loc[ordered.sort_values(ascending=False, kind="stable").index]

    def _votes(self) -> tuple[int, int]:
        agreeing = int(self._edges["source_first"].sum())
        return agreeing, agreeing + int(self._edges["target_first"].sum())

    def _reference(self) -> str:
        return f"the {self._orders.basis} of {counted(len(self._orders.patients), 'patient')}"

    def _headline(self) -> str:
        edges = self._by_evidence()
        tested, wrong = int(edges["testable"].sum()), edges[edges["status"] == "backwards"]
        if not tested:
            return "No arrow could be tested."
        source = "tumours" if self._orders.basis == "fractions" else "trees"
        start = f"The {source} could test {tested:,} of the arrows, and "
        if tested == 1:
            start += f"it {'points' if len(wrong) else 'does not point'} the wrong way."
        else:
            verb = "point" if len(wrong) > 1 else "points"
            start += f"{len(wrong) or 'none'} of those {verb} the wrong way."
        if wrong.empty:
            return start
        decided = wrong[wrong["decided"]]
        row = (wrong if decided.empty else decided).iloc[0]
        first, second = (name_of(self._fitted, row[end]) for end in ("target", "source"))
        if decided.empty:
            return (
                f"{start} {first} came before {second} in {row['target_first']:,} of "
                f"{row['target_first'] + row['source_first']:,} patients, but that could be due "
                "to chance."
            )
        example = f"{'for example, ' if len(decided) > 1 else ''}{first} comes before {second}"
        which = f" for {len(decided):,} of them" if len(wrong) > 1 else ""
        return f"{start} That is too clear to be chance{which}: {example}."

    def _agreement_sentence(self) -> str:
        agreeing, total = self._votes()
        if not total:
            return ""
        return (
            f"Counted over all arrows and patients, {agreeing:,} of {counted(total, 'order')} "
            f"({percent(agreeing / total)}) went the way of the model."
        )

    def _summary(self) -> str:
        start = f"The model was checked against {self._reference()}."
        return f"{start} {self._headline()} {self._agreement_sentence()}".strip()

    def _display_table(self) -> pd.DataFrame:
        columns = ["source", "target", "status", "source_first", "target_first", "reason"]
        return self._by_evidence()[columns]

    def _notes(self) -> Sequence[Note]:
        return self._cautions

    def _identity(self) -> tuple[Any, ...]:
        return self.model, self._orders

    def _text(self) -> str:
        return lines(self._summary(), table_text(self._display_table()))

    def _html(self) -> str:
        return block(self.plot()._repr_html_())

    def _report(self) -> Report:
        sections = {
            "Model": self.plot()._report_html(),
            "Arrows": html_table(self.edges),
            "Settings": settings_table(self.model.settings),
        }
        fitted = self._fitted
        notes = [*self.notes, *fitted.cautions]
        return Report(fitted.table.title or "Progression model", self._summary(), sections, notes)

    def _graph(self) -> Any:
        return self.model._graph_with(self._edges)

    def _encode(self) -> Saved:
        return {**encode_model(self.model), "timing": encode_orders(self._orders)}

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        return cls(fitted_of(decode_model(saved)), decode_orders(saved["timing"]))


def _limits(fitted: Fitted, orders: ObservedOrders) -> list[str]:
    notes = []
    shared = len(shared_samples(fitted.table, orders.table()))
    if shared and fitted.nodes.win_counts is not None:
        notes.append(
            f"The clonality clock read the fractions of {shared:,} of these patients, so this "
            "is not an independent test."
        )
    elif shared:
        notes.append(
            f"The model was inferred from {shared:,} of these patients, though not from the order "
            "within their tumours."
        )
    if not fitted.method.arrows.mean_time:
        notes.append("This method does not infer an order, so its arrows may point either way.")
    return notes
