"""A workbench's selector and composer, which show its record and report the user's changes."""

from collections.abc import Callable, Collection
from dataclasses import fields, replace
from typing import Any

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import keyword_defaults
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base.app import ViewLock
from tronco_nb._widgets.composer.composer import HypothesisComposer
from tronco_nb._widgets.selector.selector import EventSelector
from tronco_nb._widgets.selector.selector_choices import Selection
from tronco_nb._widgets.workbench.record import Record, Scope

SELECTION = keyword_defaults(EventSelector)


def selection_of(record: Record, *, only: Collection[str] = SELECTION) -> Selection:
    """Return the record's selection, or `only` some of its choices."""
    choices = {**SELECTION, "annotations": {}, "ranges": {}}
    choices |= {name: value for name, value in record.selection.items() if name in only}
    return Selection(**{each.name: choices[each.name] for each in fields(Selection)})


class Editors:
    """The two editors of one cohort. This is the only place that reaches into them."""

    def __init__(self, record: Record, view_lock: ViewLock, change: Callable[..., object]) -> None:
        assert record.data.cohort is not None
        self.cohort: Cohort = record.data.cohort
        self._view_lock, self._change, self._is_following = view_lock, change, False
        self.selector = selector = EventSelector(self.cohort, **record.selection)
        self.composer = composer = HypothesisComposer(
            selector.value or self.cohort, record.hypotheses
        )
        selector._view_lock = composer._view_lock = view_lock
        if record.data.lines():
            selector._given_name = "cohort"
            selector._chosen()
        composer._wider = self.cohort, self._bring_back
        composer._set_hidden(hidden=True)
        composer._draw()
        selector.observe(self._edited, ["code", *SELECTION])
        composer.observe(self._edited, ["hypotheses", "value"])
        self.events, self.notices = selector._controls, selector._notices
        self.oncoprint = selector._canvas
        self.hypotheses, self.preview = composer._controls, composer._canvas

    def _choices(self) -> dict[str, Any]:
        selection = {name: getattr(self.selector, name) for name in SELECTION}
        return {"selection": selection, "hypotheses": self.composer.hypotheses}

    def _edited(self, _: object) -> None:
        with self._view_lock.lock:
            if not (self._is_following or self.selector._waiting or self.composer._waiting):
                self._change(**self._choices())

    def follow(self, record: Record) -> Record:
        """Show a record of this cohort, and return it with its choices as the editors hold them."""
        held, wanted = self._choices()["selection"], {**SELECTION, **record.selection}
        self._is_following = True
        try:
            if held != wanted:
                try:
                    self.selector._choose(**wanted)
                except TroncoError:
                    self.selector._choose(**held)
                    raise
            composer, selected = self.composer, self.selector.value or self.cohort
            if composer.cohort is not selected or composer.hypotheses != record.hypotheses:
                composer._choose(cohort=selected, hypotheses=record.hypotheses)
            if composer._is_empty != (self.selector.value is None):
                composer._follow(self.selector.value)
        finally:
            self._is_following = False
        return replace(record, **self._choices())

    def scope(self, record: Record) -> Scope:
        selector, reading = self.selector, record.data.lines()
        return Scope(
            record=record,
            cohort=self.cohort,
            source=selector._source,
            reading=reading,
            selected=selector.value,
            variable=code.result_name(selector._source),
            lines=[*reading, *selector._lines],
            hypotheses=list(self.composer.value),
            oncoprint=selector._plot_keywords(),
        )

    def show_composer(self, *, visible: bool) -> None:
        self.composer._set_hidden(hidden=not visible)

    def refusals(self) -> list[str]:
        """Return the reason for each hypothesis that is listed but unused."""
        return [reason for reason in self.composer._statuses.values() if isinstance(reason, str)]

    def _bring_back(self, names: list[str]) -> None:
        selector, table = self.selector, table_of(self.cohort)
        columns = set(table.find_all(names))
        drop = [name for name in selector.drop if not columns & set(table.find(name))]
        selector._choose(keep=[*selector.keep, *names], drop=drop)
        if selector.value is None or not all(map(table_of(selector.value).knows, names)):
            raise TroncoError(
                "Pinned, but still left out by the kinds, a merge, or being constant."
            )

    def close(self) -> None:
        self.selector.close()
        self.composer.close()
