"""A workbench's cohort: opening one, and keeping its selector and composer in step."""

from dataclasses import replace
from typing import Any

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses, Hypothesis, as_hypotheses
from tronco_nb._evidence.adjustment import check_adjustable
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._model.model import Model
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.options import check_names, check_text
from tronco_nb._widgets.base.editor import Choice
from tronco_nb._widgets.composer.composer import HypothesisComposer
from tronco_nb._widgets.selector.selector import EventSelector
from tronco_nb._widgets.workbench import groups
from tronco_nb._widgets.workbench.method_choices import MethodChoices
from tronco_nb._widgets.workbench.opener import Opener
from tronco_nb._widgets.workbench.starting_choices import (
    carried_over,
    decided_pairs,
    starting_selection,
)


def _check_adjust_for(bench: "CohortChoices", value: Any) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(check_names("adjust_for", value)))
    for name in names:
        bench._require_cohort()
        check_adjustable(table_of(bench._cohort), name)
    return names


def _check_compare_by(bench: "CohortChoices", value: Any) -> str | None:
    if value is None:
        return None
    bench._require_cohort()
    table_of(bench._cohort).annotation(check_text("compare_by", value))
    return str(value)


class CohortChoices(MethodChoices):
    adjust_for = Choice(_check_adjust_for)
    compare_by = Choice(_check_compare_by)

    _selector: EventSelector
    _composer: HypothesisComposer

    def __init__(self) -> None:
        super().__init__()
        self._is_open = False
        self._tab = "Events"
        self._start: dict[str, Any] = {}
        """The choices made for the user when a file was opened. They follow the data until set."""
        self._own_filter: str | None = None
        """The annotation whose sample filter is there only for the comparison."""
        self._remark = ""
        """What the last change of the data did to the choices."""
        self._decided: tuple[Cohort | None, int | None] = (None, None)
        self._counted: tuple[object, dict[str, int]] = (None, {})
        self._opener = Opener(self._view_lock, self)
        self._own(self._opener.panel)
        self._closers += [self._opener.close, self._close_editors]
        with self._choosing():
            self.adjust_for, self.compare_by = (), None

    def _lay_out(self) -> None:
        """Put the selector and composer on show, or just the opener if no cohort is open."""
        raise NotImplementedError

    def _opened_model(self, model: Model) -> None:
        raise NotImplementedError

    def _opened_workbench(self, name: str, saved: Saved) -> None:
        raise NotImplementedError

    def _require_cohort(self) -> None:
        if not self._is_open:
            raise TroncoError("This workbench has no cohort yet. Open a file or an example in it.")

    def _close_editors(self) -> None:
        if self._is_open:
            self._selector.close()
            self._composer.close()

    def _take(self, cohort: Cohort, hypotheses: Hypotheses, selection: dict[str, Any]) -> None:
        """Start on a cohort, with a selector and a composer of its own."""
        hypotheses = as_hypotheses(hypotheses)
        selector = EventSelector(cohort, **selection)
        composer = HypothesisComposer(selector.value or cohort, hypotheses)
        earlier = (self._selector, self._composer) if self._is_open else ()
        self._cohort, self._selector, self._composer = cohort, selector, composer
        self._comparable = groups.comparable(table_of(cohort))
        self._is_open = True
        self._lay_out()
        for editor in earlier:
            editor.close()
        selector._view_lock = composer._view_lock = self._view_lock
        self._reading = self._opener.lines()
        if self._reading:
            selector._given_name = "cohort"
            selector._chosen()
        composer._wider = cohort, self._bring_back
        composer._draw()
        selector.observe(self._selected, "code")
        composer.observe(self._chosen, ["hypotheses", "value"])

    def _selection(self) -> dict[str, Any]:
        """Return the keywords that would make the selector again."""
        selector = self._selector
        return {**vars(selector._selection()), "plot_options": selector.plot_options}

    def _opened(self, cohort: Cohort | None, hypotheses: list[Hypothesis], *, afresh: bool) -> None:
        with self._choosing():
            if afresh:
                self.adjust_for, self.compare_by, self._remark = (), None, ""
            if cohort is None:
                self._close_cohort()
            elif afresh:
                self._open_afresh(cohort, hypotheses)
            else:
                self._open_changed(cohort, hypotheses)
        self._chosen()

    def _close_cohort(self) -> None:
        self._is_open = False
        self._lay_out()
        self._selector.close()
        self._composer.close()

    def _open_afresh(self, cohort: Cohort, hypotheses: list[Hypothesis]) -> None:
        self._start = {} if hypotheses else starting_selection(cohort)
        is_example = self._opener.base is not None
        if is_example:
            self._start = {"min_frequency": self._start["min_frequency"]}
        self._take(cohort, hypotheses, dict(self._start))
        self._start_clock()
        # The list of files stays in view, since another may be about to follow.
        self._tab = "Events" if is_example else "Data"

    def _open_changed(self, cohort: Cohort, hypotheses: list[Hypothesis]) -> None:
        """Keep every choice that the changed cohort allows, and name the rest."""
        table = table_of(cohort)
        selection, lost = carried_over(self._selection(), cohort)
        for name, value in starting_selection(cohort).items():
            if name in self._start and selection[name] == self._start[name]:
                selection[name] = self._start[name] = value
        adjust_for, compare_by = self.adjust_for, self.compare_by
        self._take(cohort, [*self._composer.hypotheses, *hypotheses], selection)
        self.adjust_for = ()
        for name in adjust_for:
            try:
                self.adjust_for += (name,)
            except TroncoError:
                lost.append(name)
        if compare_by is not None and compare_by not in table.samples:
            self.compare_by = None
            lost.append(compare_by)
        if self.clock == self._start.get("clock") or self._decided_pairs() is None:
            self._start_clock()
        self._remark = ""
        if lost:
            names = listing(dict.fromkeys(lost))
            self._remark = f"The data no longer has {names}, so those choices were undone."

    def _decided_pairs(self) -> int | None:
        selected = self._selector.value
        if selected is not self._decided[0]:
            self._decided = selected, decided_pairs(selected)
        return self._decided[1]

    def _start_clock(self) -> None:
        self.clock = self._start["clock"] = "clonality" if self._decided_pairs() else "frequency"

    def _selected(self, change: object) -> None:
        with self._view_lock.lock:
            if self._selector.value is not None:
                self._composer.cohort = self._selector.value
            self._chosen()

    def _chosen(self, change: Any = None) -> None:
        if change is not None and change.name == "compare_by" and self._is_open:
            with self._view_lock.lock, self._choosing():
                options = self._selector.plot_options
                if change.new is not None:
                    options["group_by"] = change.new
                elif options.get("group_by") == change.old:
                    del options["group_by"]
                self._selector.plot_options = options
        super()._chosen(change)

    def _on_compare(self, _: None, name: str) -> None:
        """Compare by an annotation, and leave out the samples that are in none of its groups."""
        filters, table = self._selector.annotations, table_of(self._cohort)
        filters.pop(self._own_filter, None)
        self._own_filter = None
        if name and name not in filters:
            filters[name] = groups.large_levels(table, name)[: groups.MAX_GROUPS]
            self._own_filter = name
        with self._choosing():
            self._selector.annotations = filters
            self.compare_by = name or None
        self._chosen()

    def _ticked_levels(self) -> list[str | None]:
        every = groups.level_counts(table_of(self._cohort), self.compare_by)
        return list(self._selector.annotations.get(self.compare_by, every))

    def _level_counts(self) -> dict[str, int]:
        """Return each level's size among the samples that pass the other filters."""
        selection, name = self._selector._selection(), self.compare_by
        others = {key: levels for key, levels in selection.annotations.items() if key != name}
        selection = replace(selection, annotations=others, kinds=None)
        subject = self._cohort, name, selection
        if subject != self._counted[0]:
            self._counted = (
                subject,
                groups.level_counts(table_of(selection.scope(self._cohort)), name),
            )
        return self._counted[1]

    def _on_group(self, level: str, wanted: bool) -> None:
        levels = [each for each in self._ticked_levels() if each != level]
        if wanted:
            levels.append(level)
        self._selector.annotations = self._selector.annotations | {self.compare_by: levels}

    def _on_adjust(self, _: None, name: str) -> None:
        if name:
            self.adjust_for += (name,)

    def _on_unadjust(self, name: str, _: object) -> None:
        self.adjust_for = [each for each in self.adjust_for if each != name]

    def _on_understood(self, *_: object) -> None:
        self._remark = ""

    def _bring_back(self, names: list[str]) -> None:
        selector, table = self._selector, table_of(self._cohort)
        columns = set(table.find_all(names))
        drop = [name for name in selector.drop if not columns & set(table.find(name))]
        selector._choose(keep=[*selector.keep, *names], drop=drop)
        if selector.value is None or not all(map(table_of(selector.value).knows, names)):
            raise TroncoError(
                "Pinned, but still left out by the kinds, a merge, or being constant."
            )
