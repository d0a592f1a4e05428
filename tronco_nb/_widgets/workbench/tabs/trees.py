"""The Trees tab: how each tumour grew, from its regions or its single cells."""

from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any, ClassVar

from tronco_nb._clones.clonal_tree import clonal_tree
from tronco_nb._clones.patients.clonal_trees import clonal_trees
from tronco_nb._clones.patients.result import ClonalTrees
from tronco_nb._clones.tree_result import ClonalTree
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.patients import patient_ids, repeated_patients, study_ids
from tronco_nb._findings.analysis import MIN_PATIENTS
from tronco_nb._io.writers.report import report_bytes
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import joined
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench import provenance
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs.pictured import PicturedTab, choice, one_among
from tronco_nb._widgets.workbench.tabs.question import Missing, Question, about_all_genes, csv_of

FOLLOWED = ("annotations", "ranges", "kinds", "drop")
"""Of the selector's choices. A least frequency would cut off the tips of a tree."""
MAX_NAMED = 4

# The tab has a progress bar of its own.
_one_tree = update_wrapper(partial(clonal_tree, progress=False), clonal_tree)
_each_tree = update_wrapper(partial(clonal_trees, progress=False), clonal_trees)


def has_several_tumours(cohort: Cohort) -> bool:
    """Return whether most samples are regions or cells, and they are of several patients."""
    table = table_of(cohort)
    repeated = repeated_patients(table)
    return len(repeated) > 1 and sum(repeated.values()) > len(table.matrix) / 2


def is_one_tumour(cohort: Cohort) -> bool:
    """Return whether the samples are the cells or the regions of one patient.

    Where the data names no patients, regions are told by a trunk: mutations that all of them have.
    """
    table = table_of(cohort)
    samples, events = table.matrix.shape
    if study_ids(table) is not None or repeated_patients(table):
        return samples > 1 and len(set(patient_ids(table))) == 1
    return table.of_cells or (1 < samples < events and (table.counts == samples).sum() > 1)


def about_tumours(scope: Scope, variable: str, function: Callable[..., Any]) -> Question:
    """Return a question about every mutation of the samples that pass the filters."""
    return about_all_genes(scope, variable, function, followed=FOLLOWED)


def size_of(asked: Question | None) -> str:
    """Return the size of the cohort that was asked about, which is more than the selection."""
    if asked is None:
        return ""
    samples, events = asked.cohort.shape
    noun = "cell" if table_of(asked.cohort).of_cells else "sample"
    return f"{counted(samples, noun)} · {counted(events, 'event')}"


def _named(mutations: tuple[str, ...]) -> str:
    return joined(mutations) if len(mutations) <= MAX_NAMED else counted(len(mutations), "mutation")


def _sentence(tree: ClonalTree) -> str:
    trunk, later = tree.clones["mutations"].iloc[0], tree.clones.iloc[1:]
    if trunk:
        start = f"The trunk, from which the whole tumour descends, has {_named(trunk)}."
        if later.empty:
            return f"{start} No later clone was found."
        return f"{start} The tree has {counted(len(later), 'later clone')}."
    # A tree of cells starts from normal ones, so its empty trunk says nothing of the tumour.
    if later.empty:
        return "No clone was found."
    first = later[later["parent"] == tree.clones.index[0]]
    largest = first["samples"].map(len).idxmax()
    return (
        f"The tree has {counted(len(later), 'clone')}. Its main branch starts with clone "
        f"{largest}, which has {_named(first['mutations'][largest])}."
    )


class TreesTab(PicturedTab):
    name = "Trees"
    has_notices = False
    defaults: ClassVar[dict[str, Any]] = {"patient": ""}

    @classmethod
    def is_offered(cls, cohort: Cohort) -> bool:
        table = table_of(cohort)
        may_be_regions = 1 < len(cohort) < MIN_PATIENTS and study_ids(table) is None
        return may_be_regions or cls.comes_first(cohort)

    @classmethod
    def comes_first(cls, cohort: Cohort) -> bool:
        return table_of(cohort).of_cells or has_several_tumours(cohort) or is_one_tumour(cohort)

    def question(self, scope: Scope) -> Question:
        asked = about_tumours(scope, "tree", _one_tree)
        table = table_of(asked.cohort)
        if repeated_patients(table) and len(set(patient_ids(table))) > 1:
            return asked._replace(variable="trees", function=_each_tree)
        if min(table.matrix.shape) < 2:
            raise Missing("A tree needs at least two samples and two mutations.", "Events")
        return asked

    @property
    def _patient(self) -> str:
        is_gallery = isinstance(self.result, ClonalTrees)
        return one_among(self.choices["patient"], self.result) if is_gallery else ""

    @property
    def _shown(self) -> ClonalTree | ClonalTrees:
        shown: ClonalTree | ClonalTrees = self.result
        return self.result[self._patient] if self._patient else shown

    def subtitle(self) -> str:
        return size_of(self.asked)

    def controls(self, scope: Scope) -> list[ui.Child]:
        if not isinstance(self.result, ClonalTrees):
            return []
        return [choice("Patient", "patient", self._patient, self.result, "All patients")]

    def _on_patient(self, _: None, name: str) -> None:
        self.choose(patient=name)

    def body(self, result: Any) -> list[ui.Child]:
        return super().body(self._shown)

    def headline(self, result: ClonalTree | ClonalTrees) -> str:
        if isinstance(result, ClonalTree):
            return _sentence(result)
        later = int((result.table["clones"] > 0).sum())
        return (
            f"Of the {counted(len(result), 'patient')} with a tree, {later:,} "
            f"{'has' if later == 1 else 'have'} clones that arose after the trunk. The Order tab "
            "shows the steps that recur."
        )

    def below(self, result: ClonalTree | ClonalTrees) -> ui.Child:
        words = (
            "Each tree is made from the regions or cells of one tumour. It follows your sample "
            "filters and leaves out the genes that you untick, but it uses rare mutations too."
        )
        return ui.element("div", ui.muted(words), css="footnotes")

    def figure(self) -> Picture | None:
        if self.result is None:
            return None
        return self._shown.plot()._with_source(self.source_line())

    def lines(self) -> list[str]:
        *lines, drawing = super().lines()
        if self._patient:
            drawing = f"figure = trees[{code.literal(self._patient)}].plot()"
        return [*lines, drawing]

    def source_line(self) -> str:
        assert self.asked is not None
        method = self.asked.function.__name__
        return provenance.source_line(self.desk.history.record, method, only=FOLLOWED)

    def files(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        if self.result is None:
            return {}
        shown = self._shown
        if isinstance(shown, ClonalTrees):
            return super().files()
        return {
            "Report (HTML)": (
                "report.html",
                lambda: report_bytes(shown, source=self.source_line()),
            ),
            "Clones (CSV)": ("clones.csv", lambda: csv_of(shown.clones)),
            "Orders (CSV)": ("orders.csv", lambda: csv_of(shown.pairs)),
        }
