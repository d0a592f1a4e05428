"""The Survival tab: whether events, or groups of patients, go with a longer or a shorter life."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._questions.survival import wording
from tronco_nb._questions.survival.analysis import survival
from tronco_nb._questions.survival.columns import Columns, survival_columns
from tronco_nb._questions.survival.result import Survival
from tronco_nb._utils.errors import TroncoError
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench.groups import comparable
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs.pictured import PicturedTab, choice, one_among
from tronco_nb._widgets.workbench.tabs.question import Missing, Question, about_selection, csv_of
from tronco_nb._widgets.workbench.tabs.tab import Desk

MAX_STATUSES = 4
"""A status has two values, and perhaps words for one that is unknown."""
MAX_GENES = 200
"""The most that the list offers."""


class Offers(NamedTuple):
    """The annotations that each list can offer."""

    outcomes: dict[str, Columns]
    """Those found by their headings, by the heading of the status, the preferred first."""
    times: list[str]
    statuses: list[str]
    groupings: list[str]


def _offers(cohort: Cohort) -> Offers:
    table, outcomes = table_of(cohort), dict[str, Columns]()
    if table.of_cells:
        return Offers({}, [], [], [])
    try:
        found = survival_columns(table, None, None)
    except TroncoError:
        found = []
    for columns in found:
        outcomes.setdefault(columns.status, columns)
    distinct = table.samples.nunique()
    times = [
        str(name)
        for name, column in table.samples.items()
        if column.nunique() > 2
        and pd.to_numeric(column.astype(object), errors="coerce").count() > column.count() / 2
    ]
    statuses = [str(name) for name, count in distinct.items() if 0 < count <= MAX_STATUSES]
    numbers = [name for name in times if table.samples[name].dtype.kind in "iuf"]
    return Offers(outcomes, times, statuses, [*dict.fromkeys([*comparable(table), *numbers])])


class SurvivalTab(PicturedTab):
    name = "Survival"
    defaults: ClassVar[dict[str, Any]] = {
        "outcome": None, "time": "", "status": "", "by": "", "adjust_for": [],
    }  # fmt: skip
    """``outcome`` is a status that was found, None for the first, or "" to name the two columns."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._offers = lru_cache(1)(_offers)

    def _outcome(self, scope: Scope) -> str:
        outcomes, chosen = self._offers(scope.cohort).outcomes, self.choices["outcome"]
        return "" if chosen == "" else one_among(chosen, outcomes) or next(iter(outcomes), "")

    def _named(self, scope: Scope) -> tuple[str, str]:
        offers, chosen = self._offers(scope.cohort), self.choices
        return one_among(chosen["time"], offers.times), one_among(chosen["status"], offers.statuses)

    def _explaining(self, scope: Scope, names: list[str]) -> list[str]:
        """Return the annotations that are no outcome themselves."""
        outcomes = self._offers(scope.cohort).outcomes.values()
        taken = {heading for each in outcomes for heading in each.headings}
        taken |= set() if self._outcome(scope) else set(self._named(scope))
        return [name for name in names if name not in taken]

    def _dividers(self, scope: Scope) -> list[str]:
        """Return the genes and the annotations by which the patients can be divided."""
        genes = [] if scope.selected is None else [*table_of(scope.selected).by_gene][:MAX_GENES]
        return [*sorted(genes), *self._explaining(scope, self._offers(scope.cohort).groupings)]

    def _by(self, scope: Scope) -> str:
        return one_among(self.choices["by"], self._dividers(scope))

    def adjustable(self, scope: Scope) -> list[str]:
        by = self._by(scope)
        return [name for name in self._explaining(scope, super().adjustable(scope)) if name != by]

    def question(self, scope: Scope) -> Question:
        if table_of(scope.cohort).of_cells:
            raise Missing("Survival needs patients, and these samples are single cells.", "")
        offers, outcome = self._offers(scope.cohort), self._outcome(scope)
        if outcome:
            time, status = "", "" if outcome == next(iter(offers.outcomes)) else outcome
        else:
            time, status = self._named(scope)
            if not (time and status):
                raise self._missing(offers)
        return about_selection(
            scope, "survival", survival, time=time or None, status=status or None,
            by=self._by(scope) or None, adjust_for=self.adjusted(scope) or None,
        )  # fmt: skip

    @staticmethod
    def _missing(offers: Offers) -> Missing:
        need = "how long each patient was followed, and whether they died"
        if offers.outcomes:
            return Missing(f"Choose above the two columns that say {need}.", "")
        if offers.times and offers.statuses:
            return Missing(
                f"No columns were recognised that say {need}. If the data has them, choose them "
                "above. Otherwise add a clinical table that does."
            )
        return Missing(f"This data has no survival times. Add a clinical table that says {need}.")

    def controls(self, scope: Scope) -> list[ui.Child]:
        offers, outcome = self._offers(scope.cohort), self._outcome(scope)
        time, status = self._named(scope)
        controls: list[ui.Child] = []
        if offers.outcomes:
            endpoints = [each.endpoint for each in offers.outcomes.values()]
            names = {
                name: endpoint[0].upper() + endpoint[1:]
                + (f" ({name})" if endpoints.count(endpoint) > 1 else "")
                for name, endpoint in zip(offers.outcomes, endpoints, strict=True)
            }  # fmt: skip
            names[""] = "Other columns…"
            controls.append(ui.inline("Outcome", ui.select("outcome", outcome, names)))
        if not outcome and offers.times and offers.statuses:
            controls.append(choice("Time", "time", time, offers.times, "Choose…"))
            controls.append(choice("Status", "status", status, offers.statuses, "Choose…"))
        if outcome or (time and status):
            dividers = self._dividers(scope)
            controls.append(choice("Divide by", "by", self._by(scope), dividers, "Each event"))
            controls.append(self.adjustments(scope))
        return controls

    def _on_outcome(self, _: None, name: str) -> None:
        self.choose(outcome=name)

    def _on_time(self, _: None, name: str) -> None:
        self.choose(time=name)

    def _on_status(self, _: None, name: str) -> None:
        self.choose(status=name)

    def _on_by(self, _: None, name: str) -> None:
        self.choose(by=name)

    def summary(self, result: Survival) -> str:
        return wording.summary(result._estimates)

    def files(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        result, files = self.result, super().files()
        if result is not None:
            files["Curves (CSV)"] = "curves.csv", lambda: csv_of(result.curves)
        return files

    def close(self) -> None:
        self._offers.cache_clear()
        super().close()
