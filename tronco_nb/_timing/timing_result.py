"""The result of `timing`."""

from collections.abc import Sequence
from typing import Literal, Self

import pandas as pd

from tronco_nb._io.result import Report, Result, lines, table_text
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._render.markup import block
from tronco_nb._render.picture import Picture
from tronco_nb._timing import timing_tables, wording
from tronco_nb._timing.observed_orders import (
    MAX_EVENTS,
    ObservedOrders,
    decode_orders,
    encode_orders,
)
from tronco_nb._timing.order_validation import OrderValidation
from tronco_nb._timing.recurring_steps import draw_steps, step_table, steps_headline
from tronco_nb._timing.timeline import timeline
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_choice, check_int, check_text


class Timing(Result, saved_as="Timing"):
    """What `timing` returns. In a notebook it shows as its `plot`."""

    __slots__ = ("_orders",)

    def __init__(self, orders: ObservedOrders) -> None:
        self._orders = orders

    @property
    def pairs(self) -> pd.DataFrame:
        """A row per pair of events that some patient has, the clearest first.

        ``source``, ``target``
            The event that more often came first, and the other.
        ``patients``, ``source_first``, ``target_first``
            The patients in whom the two could be compared, and those in whom each came first. In
            the rest the two tie, or lie on different branches.
        ``p_value``, ``decided``
            The two-sided sign test; and whether the pair passes it, also when corrected for all
            pairs, with a lead too large for a slight bias to give.
        ``reason``
            Why the pair is decided, or why not.
        """
        return timing_tables.pair_table(self._orders)

    @property
    def steps(self) -> pd.DataFrame:
        """A row per step that recurs, the commonest first.

        A step is a ``source`` that came before a ``target``, directly or not. ``patients`` is the
        number who took it, at least two, and ``reversed`` the number with the opposite order.
        Of two opposite steps, only the commoner has a row. ``decided`` is as in `pairs`.
        """
        return step_table(self._orders)

    @property
    def ranking(self) -> pd.DataFrame:
        """A row per event that can be compared with another, from early to late.

        ``score``, ``low``, ``high``
            The Bradley-Terry score and its 95% interval. Higher is earlier, and a difference of
            two scores is the log odds that one event comes before the other. From
            fractions, an event of which they say little is placed by its frequency. From trees, an
            interval that rests on fewer than six patients is too narrow.
        ``patients``, ``ordered_in``
            The patients with the event, and those in whom it came before or after another.
        ``group``
            Usually 1. Events that no chain of comparisons joins are in different groups, whose
            scores do not compare.
        ``in_trunk``
            Only from trees: the patients in whom it is in the trunk, the clone from which all the
            others descend.
        ``subclonal``, ``subclonal_low``, ``subclonal_high``
            Only from fractions: the share of its mutations that are in under 70% of the cancer
            cells, and a 95% interval.
        ``imbalance``, ``imbalance_low``, ``imbalance_high``
            Likewise, the share in which the mutated allele outnumbers the other, since that was
            lost or this one gained. It is missing for cancer-cell fractions.
        """
        return timing_tables.ranking_table(self._orders)

    def plot(
        self,
        *,
        kind: Literal["timeline", "steps"] | None = None,
        max_events: int = 40,
        title: str | None = None,
    ) -> Picture:
        """Return a `Picture` of the ranking as a timeline, or of the `steps` that recur.

        The steps, which need trees, are the default for a timing of `clonal_trees`. Past
        `max_events`, the rarest are left out.
        """
        heading = self._title() if title is None else check_text("title", title)
        limit = check_int("max_events", max_events, 1, MAX_EVENTS)
        if kind is None:
            kind = "steps" if self._orders.shows_steps else "timeline"
        if check_choice("kind", kind, ["timeline", "steps"]) == "timeline":
            return Picture(timeline(self._orders, heading, limit))
        if self._orders.basis != "trees":
            raise TroncoError("Steps are drawn from patients' trees, and this timing has none.")
        return Picture(draw_steps(self._orders, heading, limit))

    def _title(self) -> str:
        return self._orders.title or "Order within tumours"

    def _validate(self, model: Model) -> OrderValidation:
        return OrderValidation(fitted_of(model), self._orders)

    def _notes(self) -> Sequence[Note]:
        return [*self._orders.notes, *wording.limits(self._orders)]

    def _text(self) -> str:
        return lines(
            f"{self._title()}: {wording.summary(self._orders)}",
            steps_headline(self._orders) if self._orders.shows_steps else "",
            wording.headline(self._orders),
            table_text(self.ranking.filter(regex="^(?!.+_(low|high))").round(2), index=True),
        )

    def _html(self) -> str:
        return block(self.plot()._repr_html_())

    def _report(self) -> Report:
        orders = self._orders
        sections = {}
        if orders.shows_steps:
            sections["Steps"] = self.plot()._report_html() + html_table(self.steps)
        sections |= {
            "Timeline": self.plot(kind="timeline")._report_html(),
            "Ranking": html_table(self.ranking.reset_index()),
            "Pairs": html_table(self.pairs),
            "Settings": settings_table({"source": orders.basis}),
        }
        return Report(self._title(), wording.summary(orders), sections, self.notes)

    def _encode(self) -> Saved:
        return encode_orders(self._orders)

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        return cls(decode_orders(saved))
