"""The Order tab: which mutations come first within tumours."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from tronco_nb._clones.patients.clonal_trees import clonal_trees
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.patients import repeated_patients
from tronco_nb._render.numbers import counted
from tronco_nb._timing import wording
from tronco_nb._timing.observed_orders import MAX_EVENTS
from tronco_nb._timing.recurring_steps import steps_headline
from tronco_nb._timing.timing_result import Timing
from tronco_nb._timing.timing_sources import timing
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench import provenance
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs import trees
from tronco_nb._widgets.workbench.tabs.pairs import check_pairs
from tronco_nb._widgets.workbench.tabs.pictured import PicturedTab, one_among
from tronco_nb._widgets.workbench.tabs.question import Missing, Question, about_selection, csv_of

KINDS = {"steps": "The steps that recur", "timeline": "A timeline"}
MAX_LISTED = 30


def _timing_of_trees(cohort: Cohort) -> Timing:
    return timing(clonal_trees(cohort, progress=False))


def _timed_events(cohort: Cohort) -> int:
    fractions = table_of(cohort).fractions
    return 0 if fractions is None else len(np.unique(fractions.columns))


class OrderTab(PicturedTab):
    name = "Order"
    defaults: ClassVar[dict[str, Any]] = {"kind": "steps"}

    def question(self, scope: Scope) -> Question:
        if trees.has_several_tumours(scope.cohort):
            return trees.about_tumours(scope, "order", _timing_of_trees)
        if trees.is_one_tumour(scope.cohort):
            raise Missing(
                "This tab compares many patients, and these samples seem to be of one tumour. The "
                "Trees tab shows the order of its mutations.",
                "",
            )
        if not _timed_events(scope.cohort):
            raise Missing(
                "This data does not say in what share of a tumour's cells each mutation is, so it "
                "cannot show which came first. That takes a MAF or VCF file with read counts or "
                "allele fractions, or several regions of each tumour."
            )
        asked = about_selection(scope, "order", timing)
        check_pairs(asked, MAX_EVENTS)
        if _timed_events(asked.cohort) < 2:
            raise Missing("Fewer than two of the selected events have allele fractions.", "Events")
        if repeated_patients(table_of(asked.cohort)):
            source = f"{asked.source}.one_per_patient()"
            return asked._replace(cohort=asked.cohort.one_per_patient(), source=source)
        return asked

    @property
    def _is_of_trees(self) -> bool:
        return self.asked is not None and self.asked.function is _timing_of_trees

    @property
    def _is_thinned(self) -> bool:
        return self.asked is not None and self.asked.source.endswith(".one_per_patient()")

    @property
    def _kind(self) -> str:
        return (one_among(self.choices["kind"], KINDS) or "steps") if self._is_of_trees else ""

    def plot_options(self) -> dict[str, Any]:
        return {"kind": "timeline"} if self._kind == "timeline" else {}

    def subtitle(self) -> str:
        return trees.size_of(self.asked) if self._is_of_trees else ""

    def summary(self, result: Timing) -> str:
        return wording.summary(result._orders)

    def controls(self, scope: Scope) -> list[ui.Child]:
        return [self._kind and ui.inline("Show", ui.select("kind", self._kind, KINDS))]

    def _on_kind(self, _: None, kind: str) -> None:
        self.choose(kind=kind)

    def headline(self, result: Timing) -> str:
        if self._kind != "steps":
            return wording.headline(result._orders)
        is_doubtful = not result.steps["decided"].head(1).all()
        return steps_headline(result._orders) + " That could be chance." * is_doubtful

    def below(self, result: Timing) -> ui.Child:
        pairs = result.pairs
        decided = pairs[pairs["decided"]]
        columns = ["source", "target", "source_first", "target_first", "patients"]
        rows = [
            [f"{source} before {target}", *(f"{count:,}" for count in counts)]
            for source, target, *counts in decided[columns].head(MAX_LISTED).itertuples(index=False)
        ]
        header = ["Order", "Patients in this order", "In the opposite order", "Compared"]
        listed = [
            ui.table(rows, header=header),
            len(decided) > len(rows) and ui.muted("The table under Download has all the pairs."),
        ]
        thinned = ui.muted("Where a patient has several samples, one of them is used.")
        return [
            self._is_thinned and ui.element("div", thinned, css="footnotes"),
            rows and ui.fold("Orders that are decided", counted(len(decided), "pair"), listed),
        ]

    def lines(self) -> list[str]:
        if self.asked is None or not self._is_of_trees:
            return super().lines()
        return [
            *self.asked.lines,
            code.call("trees = tn.clonal_trees", code.Source(self.asked.source)),
            "order = tn.timing(trees)",
            code.call("figure = order.plot", **self.plot_options()),
        ]

    def source_line(self) -> str:
        record = self.desk.history.record
        if self._is_of_trees:
            return provenance.source_line(record, "timing of clonal_trees", only=trees.FOLLOWED)
        method = "timing, of one sample per patient" if self._is_thinned else "timing"
        return provenance.source_line(record, method)

    def files(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        result, files = self.result, super().files()
        if result is not None:
            del files["Table (CSV)"]
            files["Ranking (CSV)"] = "ranking.csv", lambda: csv_of(result.ranking)
            files["Pairs (CSV)"] = "pairs.csv", lambda: csv_of(result.pairs)
        return files
