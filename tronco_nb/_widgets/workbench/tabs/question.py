"""A tab that asks one of the library's functions, and shows its result.

To add one, subclass `QuestionTab` in a file of this folder, and list it in listing.py::

    class PairsTab(QuestionTab):
        name = "Pairs"
        defaults = {"adjust_for": []}

        def question(self, scope):
            options = {"adjust_for": self.choices["adjust_for"] or None}
            return about_selection(scope, "pairs", interactions, **options)

        def controls(self, scope):
            return [ui.picker("adjust", "Adjust for…", scope.cohort.samples)]

        def body(self, result):
            return [ui.table(...)]

        def _on_adjust(self, _, name):
            self.choose(adjust_for=[*self.choices["adjust_for"], name])

The result, its code and its downloads all come from the one `Question`. Undo, saving and recovery
come from `choose`.
"""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.writers.report import report_bytes
from tronco_nb._io.writers.tables import delimited
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import describe
from tronco_nb._widgets.base.frontend import box
from tronco_nb._widgets.base.jobs import PATIENCE_SECONDS, Jobs
from tronco_nb._widgets.workbench import provenance
from tronco_nb._widgets.workbench.editors import selection_of
from tronco_nb._widgets.workbench.kept import Kept
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs.tab import Desk, Tab
from tronco_nb._widgets.workbench.wording import in_words


class Missing(TroncoError):
    """What the data lacks for a tab. A button beside the words opens the panel that can help."""

    def __init__(self, text: str, side: str = "Data") -> None:
        super().__init__(text)
        self.side = side


class Question(NamedTuple):
    """The call ``variable = tn.function(cohort, **options)``."""

    variable: str
    function: Callable[..., Any]
    cohort: Cohort
    options: Mapping[str, Any]
    source: str
    """The code that stands for `cohort`."""
    lines: list[str]
    """The code that must come before."""

    @property
    def inputs(self) -> tuple[object, ...]:
        return self.function, self.options, self.cohort

    def call(self) -> str:
        start = f"{self.variable} = tn.{self.function.__name__}"
        return code.call(start, code.Source(self.source), **self.options)


def about_selection(
    scope: Scope, variable: str, function: Callable[..., Any], **options: Any
) -> Question:
    """Return a question about the selected events and samples. Options of None are left out."""
    if scope.selected is None:
        raise Missing("Nothing is selected.", "Events")
    given = {name: value for name, value in options.items() if value is not None}
    return Question(variable, function, scope.selected, given, scope.variable, scope.lines)


def csv_of(table: pd.DataFrame) -> bytes:
    def written(cell: Any) -> Any:
        if isinstance(cell, list | tuple):
            return ", ".join(map(str, cell))
        return "" if pd.isna(cell) else cell

    if any(table.index.names):
        table = table.reset_index()
    rows = [[*map(written, row)] for row in table.itertuples(index=False)]
    return delimited([[*table.columns], *rows], ".csv")


def about_all_genes(
    scope: Scope, variable: str, function: Callable[..., Any], *, followed: tuple[str, ...]
) -> Question:
    """Return a question about the whole cohort, narrowed only by the `followed` choices."""
    cohort, source = scope.cohort, scope.source
    narrowed, options = selection_of(scope.record, only=followed).narrow(cohort, source)
    if any(option is not None for option in options.values()):
        cohort = narrowed
        source = code.call(f"{source}.select", **options).replace("\n", "\n    ")
    return Question(variable, function, cohort, {}, source, scope.reading)


class QuestionTab(Tab):
    defaults: ClassVar[Mapping[str, Any]] = {}
    """The tab's own choices, as plain JSON. They may name what the data no longer has."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.panel = self._panel("tn-answer")
        self.widget = box("tn-tab", self.panel)
        self.jobs = Jobs(desk.view_lock.lock)
        self.asked: Question | None = None
        self.result: Any = None
        self._problem: Exception | None = None
        self._kept: Kept[Any] = Kept()

    def question(self, scope: Scope) -> Question:
        """Return what to work out, or raise `Missing`. It must be quick."""
        raise NotImplementedError

    def controls(self, scope: Scope) -> list[ui.Child]:
        """Return the toolbar's controls, which show with or without a result."""
        return []

    def body(self, result: Any) -> list[ui.Child]:
        raise NotImplementedError

    def plot_options(self) -> dict[str, Any] | None:
        """Return the keywords with which the result's ``plot`` draws it, or None for no figure."""
        return {}

    @property
    def choices(self) -> dict[str, Any]:
        chosen = self.desk.history.record.tabs.get(self.name, {})
        return {name: chosen.get(name, default) for name, default in self.defaults.items()}

    def choose(self, **choices: Any) -> None:
        history, chosen = self.desk.history, self.choices | choices
        if chosen != self.choices:
            history.change(tabs={**history.record.tabs, self.name: chosen})

    def follow(self, scope: Scope | None, *, visible: bool) -> None:
        self.scope = scope
        if scope is None or not visible:
            self._drop(None)
            return
        try:
            with collecting_warnings():
                asked = self.question(scope)
        except Exception as error:
            self._drop(error)
        else:
            is_same = self.asked is not None and asked.inputs == self.asked.inputs
            if not is_same:
                self._drop(None)
            self.asked = asked
            if not is_same:
                self._answer(asked)
        self._draw()

    def _drop(self, problem: Exception | None) -> None:
        self.jobs.cancel()
        self.asked, self.result, self._problem = None, None, problem

    def _answer(self, asked: Question) -> None:
        def work(_: object) -> Any:
            with collecting_warnings():  # the result keeps them as notes
                return asked.function(asked.cohort, **asked.options)

        def answered(outcome: Any) -> None:
            if isinstance(outcome, Exception):
                self._problem = outcome
            else:
                self.result = outcome
                self._kept.put(asked.inputs, outcome)
            self._draw()
            self.desk.refresh()

        self.result = self._kept.get(asked.inputs)
        if self.result is None:
            patience = PATIENCE_SECONDS if self._view_lock.by_user else None
            try:
                self.jobs.start(work, answered, patience=patience)
            except KeyboardInterrupt:
                self._drop(TroncoError("The work was interrupted. Click the tab to try again."))
                self._draw()
                raise

    def _draw(self) -> None:
        if self.scope is None:
            return
        controls = self.controls(self.scope)
        toolbar = any(controls) and ui.element("div", controls, css="toolbar ruled")
        shown = [self._status()] if self.result is None else self.body(self.result)
        self._fill((self.panel, [toolbar, shown]))

    def _status(self) -> ui.Element:
        problem, remedy = self._problem, None
        if problem is None:
            bar = ui.element("progress", aria_label=f"Progress of {self.name}")
            return ui.element("div", "Working it out…", bar, css="toolbar muted")
        if isinstance(problem, Missing) and problem.side:
            words = "Add a file" if problem.side == "Data" else "Change the selection"
            remedy = ui.row(ui.button(words, "side", problem.side))
        tone = "note" if isinstance(problem, TroncoError) else "error"
        message = ui.message(tone, in_words(describe(problem)), remedy)
        return ui.element("div", message, css="notices missing")

    def _on_side(self, name: str, _: object) -> None:
        self.desk.show_side(name)

    def lines(self) -> list[str]:
        """Return the code for the result and its figure."""
        assert self.asked is not None
        lines, options = [*self.asked.lines, self.asked.call()], self.plot_options()
        if options is not None:
            lines.append(code.call(f"figure = {self.asked.variable}.plot", **options))
        return lines

    def code(self) -> str:
        if self.asked is None or self.result is None:
            problem = self._problem
            return code.nothing(
                in_words(describe(problem)) if problem else "There is no result yet."
            )
        return code.program(filter(None, [*self.lines(), self.saving_line]), self.asked.variable)

    def source_line(self) -> str:
        assert self.asked is not None
        settings = provenance.settings(self.asked.function.__name__, self.asked.options)
        return provenance.source_line(self.desk.history.record, settings)

    def has_figure(self) -> bool:
        return self.plot_options() is not None

    def figure(self) -> Picture | None:
        options = None if self.result is None else self.plot_options()
        if options is None:
            return None
        picture: Picture = self.result.plot(**options)
        return picture._with_source(self.source_line())

    def files(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        if self.result is None:
            return {}

        def report() -> bytes:
            figure = self.figure() if self.result._report().figure else None
            return report_bytes(self.result, figure=figure, source=self.source_line())

        return {
            "Report (HTML)": ("report.html", report),
            "Table (CSV)": ("table.csv", lambda: csv_of(self.result.table)),
        }

    def close(self) -> None:
        self.jobs.close()
        self._kept.clear()
        super().close()
