"""The Overview: what the cohort shows, in a few sentences and a map, above the oncoprint."""

from typing import Any

from tronco_nb._findings.analysis import findings
from tronco_nb._findings.result import Findings
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.findings.findings_view import notes_of, sentences_of
from tronco_nb._widgets.findings.live_map import LiveMap
from tronco_nb._widgets.workbench import provenance
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs.question import Question, QuestionTab, about_all_genes
from tronco_nb._widgets.workbench.tabs.tab import Desk
from tronco_nb._widgets.workbench.wording import worded

_FOLLOWED = ("annotations", "ranges", "max_load", "sequenced_only", "kinds", "drop")
"""Of the selector's choices. The findings pick their own genes, and need the rest for the load."""


class OverviewTab(QuestionTab):
    name = "Overview"
    has_oncoprint = True

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._map, self._notes = LiveMap(), self._panel("tn-map-notes")
        self._mapped: Findings | None = None
        self.widget.children = (self.panel, self._map, self._notes)

    def question(self, scope: Scope) -> Question:
        return about_all_genes(scope, "findings", findings, followed=_FOLLOWED)

    def body(self, result: Findings) -> list[ui.Child]:
        return [worded(sentences_of(result))]

    def plot_options(self) -> dict[str, Any] | None:
        return {} if self.result._answers.is_cohort else None

    def lines(self) -> list[str]:
        scope, lines = self.scope, super().lines()
        if scope is None or scope.selected is None:
            return lines
        oncoprint = code.call(f"oncoprint = {scope.variable}.plot", **scope.oncoprint)
        return [*lines, *scope.lines[len(scope.reading) :], oncoprint]

    def source_line(self) -> str:
        return provenance.source_line(self.desk.history.record, only=_FOLLOWED)

    def _draw(self) -> None:
        super()._draw()
        result = self.result
        if result is self._mapped:
            return
        self._mapped = result
        if result is None or self.plot_options() is None:
            self._map.show(None)
            self._notes.show()
            return
        scope = ui.muted(
            "The findings pick their own genes. They follow your sample filters, and leave out "
            "any gene that you untick. The oncoprint below shows your selection."
        )
        self._map.show(result._map())
        self._notes.show(ui.element("div", scope, css="footnotes"), worded(notes_of(result)))
