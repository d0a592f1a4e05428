"""The workbench: one record of choices, and the parts that show it.

A control hands a new `Record` to the `History`. The workbench then lets each part follow it: the
editors, the tabs, the frame, the observers of its attributes and the recovery copy.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, wraps
from typing import Any, Literal, TypeVar, cast

import traitlets

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES, bootstrap
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses, Hypothesis, as_hypotheses
from tronco_nb._io.saved.saved_file import Saved, decode, read_saved, register, saved_bytes
from tronco_nb._model.model import Model
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_int, keyword_defaults
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.editor import Editor, stand_in
from tronco_nb._widgets.composer.composer import HypothesisComposer
from tronco_nb._widgets.selector.selector import EventSelector
from tronco_nb._widgets.workbench import attributes, cohort_choices, frame, provenance
from tronco_nb._widgets.workbench.downloads import Downloads
from tronco_nb._widgets.workbench.editors import SELECTION, Editors
from tronco_nb._widgets.workbench.keeping import Keeper
from tronco_nb._widgets.workbench.method_choices import OPTION_NAMES, option_of, refusals
from tronco_nb._widgets.workbench.open_data import Base, Data
from tronco_nb._widgets.workbench.opener import Opener
from tronco_nb._widgets.workbench.record import History, Record
from tronco_nb._widgets.workbench.saved_workbench import (
    MOST_UNASKED,
    Analysis,
    decode_analysis,
    encode_analysis,
)
from tronco_nb._widgets.workbench.tabs.listing import TABS
from tronco_nb._widgets.workbench.tabs.model import ModelTab
from tronco_nb._widgets.workbench.tabs.tab import Desk, Tab

_Init = TypeVar("_Init", bound=Callable[..., None])


def _split_options(given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the methods' options and the selector's, and refuse any that is neither."""
    known = [*SELECTION, *keyword_defaults(Workbench), *OPTION_NAMES]
    for name in given.keys() - known:
        raise TroncoError(f"Workbench has no option {name!r}. {suggestion(name, known)}")
    return (
        {name: value for name, value in given.items() if name in OPTION_NAMES},
        {name: value for name, value in given.items() if name in SELECTION},
    )


def _keeping_keywords(init: _Init) -> _Init:
    """Let `init` see, in ``self._keywords``, just the keywords that it was called with.

    Its arguments cannot tell it. ``penalty=2.0`` is the default in the signature, and cbn's, but
    it is a choice for mhn.
    """

    @wraps(init)
    def keeping(self: Any, /, *arguments: Any, **keywords: Any) -> None:
        self._keywords = keywords
        init(self, *arguments, **keywords)

    return cast(_Init, keeping)


@attributes.of_the_record
class Workbench(Editor):
    """The whole analysis by mouse: a tab for each question about a cohort, with Undo.

    It opens on the Overview, or on the Model if it is given hypotheses or a method.

    ``value`` is the model of the current choices, and ``code`` is Python that makes it. It is None
    while they give no model, and while a slow one is being inferred. Both can be observed. The
    method and its options can also be read, set and observed as attributes, and the other choices
    through `selector` and `composer`. A change made from Python is inferred before it returns.
    If it is interrupted, the change stands and ``value`` is None; making it again tries again.

    A small model is bootstrapped unasked, with 100 replicates. The graph shows the confidence as it
    comes in, and ``value`` has it once it is complete.

    `save` keeps a workbench with all its data and choices, and `load` gives it back.

    Parameters
    ----------
    cohort
        Without one, the workbench starts by asking for files or an example.
    hypotheses
        Those listed at the start.
    method
        The name of one, such as ``"caprese"``. The options from `score` to `seed` go to the methods
        that have them, and one that is not given leaves each method its own default. The seed
        serves the bootstrap too.
    replicates
        Bootstrap the first model this many times, whatever its size, and later small ones as many
        times up to 1,000. With 0, no model is bootstrapped unasked.
    adjust_for
        Annotations that the evidence allows for, as in `Model.adjust_for`.
    compare_by
        An annotation. Each of its values that five or more selected samples have gets a model, and
        ``value`` is their `Comparison`.
    **selection
        The options of `EventSelector`, such as ``min_frequency`` and ``keep``, and any other
        option of a method, such as ``clock``.
    """

    value = attributes.Derived(lambda bench: bench._caught_up().result)
    code = attributes.Derived(lambda bench: bench._caught_up().code())

    @_keeping_keywords
    def __init__(
        self,
        cohort: Cohort | None = None,
        hypotheses: Hypotheses = (),
        *,
        method: str = "capri",
        score: Literal["bic", "aic", "bde"] = "bic",
        resamples: int = 100,
        alpha: float = 0.05,
        search: Literal["auto", "exact", "hill_climb", "tabu"] = "auto",
        shrinkage: float = 0.5,
        penalty: float = 2.0,
        false_positive_rate: float | None = None,
        false_negative_rate: float | None = None,
        seed: int = 0,
        replicates: int | None = None,
        adjust_for: str | Iterable[str] = (),
        compare_by: str | None = None,
        **selection: Any,
    ) -> None:
        # The options from `score` to `seed` count only where they were given.
        keywords = self.__dict__.pop("_keywords")
        options, selection = _split_options(keywords)
        if cohort is not None:
            table_of(cohort)
        elif hypotheses or selection or replicates:
            raise TroncoError("Hypotheses, a selection and replicates need a cohort.")
        if replicates is not None:
            check_int("replicates", replicates, 0, MAX_REPLICATES)
        super().__init__()
        self._given = cohort
        with self._building():
            self._assemble()
            record = Record(
                data=Data() if cohort is None else Data(cohort, Base(cohort)),
                selection=selection,
                hypotheses=tuple(as_hypotheses(hypotheses)),
                replicates=replicates or Record.replicates,
                automatic=replicates != 0,
                unasked=min(replicates or Record.unasked, MOST_UNASKED),
            )
            chosen = {"method": method, "adjust_for": adjust_for, "compare_by": compare_by}
            for name, choice in (chosen | options).items():
                record = attributes.CHANGES[name](record, choice)
            is_for_model = bool(record.hypotheses) or "method" in keywords
            self._begin(record, "Model" if is_for_model else _first_tab(record), replicates)

    def _assemble(self) -> None:
        self._history = History(self._tidy, self._follow)
        self._editors: Editors | None = None
        self._replaced: list[Editors] = []
        self._followed = self._history.record
        self._is_ready = self._is_seen = False
        self._announced: dict[str, Any] = {}
        self._still: object = None
        """What the notebook's static picture was made from."""
        self._copied: object = None
        """The models of which the recovery copy has been told."""
        self._remark: ui.Element | None = None
        """What the last change of the data did to the choices."""

        desk = Desk(self._view_lock, self._heartbeat, self._history, self._draw, self._show_side)
        self._tabs = {tab.name: tab(desk) for tab in TABS}
        self._model = cast(ModelTab, self._tabs["Model"])
        self._opener = Opener(self._view_lock, self)
        self._downloads = Downloads(desk, lambda: self._tab, partial(saved_bytes, self))
        self._keeper = keeper = Keeper(
            desk,
            self._downloads,
            lambda: (saved_bytes(self), provenance.summary(self._history.record)),
            lambda path: self._opened_workbench(path.name, read_saved(path)),
        )
        self._data_panels = [self._opener.panel, keeper.listing]
        sides = {
            "Data": self._data_panels,
            "Method": [self._model.settings],
            "Download": [self._downloads.panel, keeper.tick],
        }
        self._frame = frame.Frame(self._act, self._tabs, sides)
        self._header, self._alerts = self._panel("tn-header"), keeper.alerts
        self._remarks = self._panel("tn-remarks")
        self._own(self._header, self._alerts, self._remarks, *self._data_panels, *sides["Download"])
        self._closers += [self._frame.close, self._close_data, self._opener.close, keeper.close]
        self._closers += [tab.close for tab in self._tabs.values()]
        self._heartbeat.observe(self._viewed, "views")

    def _begin(self, record: Record, tab: str, replicates: int | None) -> None:
        self._history.change(record, tab=tab)
        self._warn_of_refusals()
        work = self._model.work
        if replicates:
            work.start(0, wait=True)
            seed = option_of(record, "seed")
            work.take({n: bootstrap(m, replicates, seed=seed) for n, m in work.models.items()})
        self._finish_building()
        for reason in self._editors.refusals() if self._editors else ():
            warn(f"A hypothesis is listed but unused. {reason}")

    def _finish_building(self) -> None:
        self._history.past.clear()
        self._model.follow(self._model.scope, visible=self._tab is self._model)
        if self._tab is self._model or self._model.models:
            self._model.catch_up(wait=True)
        self._is_ready = True
        self._draw()

    def _close_data(self) -> None:
        self._is_ready = False
        self._history.past.clear()
        self._history.future.clear()
        for editors in filter(None, [self._editors, *self._replaced]):
            editors.close()

    # Following the record

    @property
    def _tab(self) -> Tab:
        return self._tabs[self._history.record.tab]

    def _tidy(self, record: Record) -> Record:
        """Return the record as the editors take it, or refuse it and leave them as they were."""
        cohort, editors = record.data.cohort, self._editors
        if cohort is None:
            editors = None
        elif editors is None or editors.cohort is not cohort:
            editors = Editors(record, self._view_lock, self._history.change)
        if self._editors is not None and editors is not self._editors:
            self._replaced.append(self._editors)  # to be closed once it is off the screen
        self._editors = editors
        if editors is None:
            return record
        if record.tab not in self._tabs or not self._tabs[record.tab].is_offered(editors.cohort):
            record = replace(record, tab=_first_tab(record))
        return editors.follow(record)

    def _follow(self) -> None:
        record, by_user = self._history.record, self._view_lock.by_user
        scope = None if self._editors is None else self._editors.scope(record)
        has_changed = replace(record, tab=self._followed.tab) != self._followed
        self._followed, self._is_seen = record, self._is_seen or by_user
        if has_changed:
            self._remark = None
        self._opener.follow(record.data)
        self._keeper.keep(by_user=by_user and has_changed)
        self._model.follow(scope, visible=self._tab is self._model)
        for tab in self._tabs.values():
            tab.scope = scope
        try:
            for tab in self._tabs.values():
                if tab is not self._model:
                    tab.follow(scope, visible=tab is self._tab and self._is_seen)
            # Python is promised its model at once, and so is whoever observes it.
            is_wanted = attributes.is_observed(self) or (has_changed and not by_user)
            if self._is_ready and (self._tab is self._model or is_wanted):
                self._model.catch_up(wait=not by_user)
        finally:
            self._draw()

    def _caught_up(self) -> ModelTab:
        """Return the Model tab, with the work done that it put off while it was hidden."""
        with self._view_lock.lock:
            if self._tab is not self._model:
                self._model.catch_up(wait=True)
            return self._model

    def _draw(self) -> None:
        if not self._is_ready:
            return
        tab = self._tab
        self._fill(
            (self._remarks, [self._remark]), (self._header, frame.header(self._history, tab))
        )
        self._frame.draw(self._editors, tab)
        self._keeper.draw()
        program = tab.code()
        if self._editors is None:
            self._arrange(self._remarks, *self._data_panels)
        else:
            self._arrange(self._remarks, self._frame.body, self._code_panel)
            self._code_panel.show(frame.code_fold(program))
            if self._frame.side == "Download":
                self._downloads._draw()
        while self._replaced:
            self._replaced.pop().close()
        if self._copied is not self._model.work.models:
            self._copied = self._model.work.models
            self._keeper.keep(by_user=self._model.work.was_asked)
        if self._still != (still := (program, self._history.record.data)):
            self._still = still
            for fallback in self._fallbacks:
                fallback.update(*self._fallback())
        self._announce()

    def _announce(self) -> None:
        """Tell the observers of each attribute that has changed."""
        now = {name: getattr(self, name) for name in attributes.CHANGES}
        if self._tab is self._model or self._model.is_current:
            now |= {"code": self._model.code(), "value": self._model.result}
        before, self._announced = self._announced, self._announced | now
        for name, new in now.items():
            old = before.get(name)
            if old is not new and old != new:
                change = traitlets.Bunch(name=name, old=old, new=new, owner=self, type="change")
                self.notify_change(change)

    # The frame's controls

    def _on_tab(self, name: str, _: object) -> None:
        self._history.change(tab=name)

    def _on_side(self, name: str, _: object) -> None:
        self._frame.side = name

    def _show_side(self, name: str) -> None:
        self._frame.side = name
        self._draw()

    def _on_undo(self, *_: object) -> None:
        self._history.undo()

    def _on_redo(self, *_: object) -> None:
        self._history.redo()

    def _on_understood(self, *_: object) -> None:
        self._remark = None

    def _tell(self, text: str) -> None:
        answers = ui.row(
            ui.button("Undo that", "undo", "remark"), ui.button("Dismiss", "understood")
        )
        self._remark = ui.message("warning", text, answers)
        self._draw()

    # Opening data

    def _opened(self, data: Data, hypotheses: list[Hypothesis], *, afresh: bool) -> None:
        before, lost = self._history.record, list[str]()
        if data.cohort is before.data.cohort:
            self._history.change(data=data)
            return
        if afresh:
            record = cohort_choices.afresh(before, data, hypotheses)
            record = replace(record, tab="Model" if before.tab == "Model" else _first_tab(record))
            # The list of files stays in view, since another may be about to follow.
            self._frame.side = "Events" if data.base else "Data"
        else:
            record, lost = cohort_choices.carried_to(before, data, hypotheses)
        record = self._tidy(record)
        if self._editors is not None:
            selected = self._editors.selector.value
            record = cohort_choices.with_starting_clock(record, selected, is_new=afresh)
        self._history.change(record)
        if lost:
            self._tell(f"The data no longer has {listing(lost)}, so those choices were dropped.")
        elif afresh:
            self._tell_of_closing(before)

    def _tell_of_closing(self, before: Record) -> None:
        if before.data.cohort is not None:
            what = listing(before.data.names, 3) if before.data.names else "your cohort"
            self._tell(f"That closed {what}, with the choices that you had made.")

    def _opened_model(self, data: Data, model: Model) -> None:
        record = cohort_choices.of_model(self._history.record, data, model)
        self._adopt(Analysis(record, {"": model}, is_stopped=False))

    def _opened_workbench(self, name: str, saved: Saved) -> None:
        # Opened apart first, so that a damaged file leaves this workbench as it was.
        other: Workbench = decode(name, saved)
        try:
            self._adopt(other._analysis())
        finally:
            other.close()

    def _adopt(self, analysis: Analysis) -> None:
        """Go on to a saved record. Nothing that was saved is read or inferred again."""
        (record, models, is_stopped), before = analysis, self._history.record
        data, base = record.data, record.data.base
        if base is not None and self._given is not None and base.cohort == self._given:
            # The notebook's own cohort, so that the code can name its variable.
            cohort = self._given if data.cohort is base.cohort else data.cohort
            data = replace(data, cohort=cohort, base=base._replace(cohort=self._given))
        record = self._tidy(replace(record, data=data))
        assert self._editors is not None
        self._frame.side = "Events"
        for tab in self._tabs.values():
            tab.saving_line = ""
        self._model.restore(self._editors.scope(record), models, is_stopped=is_stopped)
        self._history.change(record)
        if data.names != before.data.names:
            self._tell_of_closing(before)

    def _analysis(self) -> Analysis:
        with self._view_lock.lock:
            work = self._model.work
            is_stopped = work.is_stopped or work.inferring is not None
            return Analysis(self._history.record, self._model.models, is_stopped)

    # In a notebook

    def _ipython_display_(self) -> None:
        with self._view_lock.lock:
            self._keeper.begin(self._given)
            self._be_seen()
        super()._ipython_display_()

    def _viewed(self, _: object) -> None:
        with self._view_lock.of_user():  # inside another widget, nothing else tells of its display
            self._be_seen()

    def _be_seen(self) -> None:
        if self._is_ready and not self._is_seen:
            self._is_seen = True
            self._follow()

    def _show_alerts(self) -> None:
        self._keeper.is_reloaded = self._reloaded
        self._keeper.draw()

    def _fallback(self) -> tuple[str, str]:
        tab, hint = self._tab, self._hint()
        if self._keeper.has_work:
            hint += " On the computer where it was last used, it will offer to restore that work."
        return stand_in(tab.figure(), tab.code(), hint), repr(self)

    def __repr__(self) -> str:
        if self._tab is self._model or self._editors is None:
            return super().__repr__()
        return f"Workbench on its {self._tab.name} tab"

    # From Python

    def __setattr__(self, name: str, value: Any) -> None:
        if name in SELECTION or name == "hypotheses":
            part = "composer" if name == "hypotheses" else "selector"
            raise TroncoError(f"That is set on the workbench's {part}: .{part}.{name} = …")
        if name in ("cohort", "replicates"):
            raise TroncoError(f"A workbench takes its {name} only when it is made.")
        super().__setattr__(name, value)

    def _set(self, name: str, value: Any) -> None:
        with self._view_lock.lock:
            self._history.change(attributes.CHANGES[name](self._history.record, value))
            if self._model.work.is_stopped:  # the same value again
                self._model.try_again()
            if name == "method" or name in OPTION_NAMES:
                self._warn_of_refusals()

    def _warn_of_refusals(self) -> None:
        record = self._history.record
        for name, reason in refusals(record).items():
            warn(
                f"For {record.method}, {reason} The workbench has no model until its {name} or its "
                "method is changed."
            )

    def _open_editors(self) -> Editors:
        cohort_choices.cohort_of(self._history.record)
        assert self._editors is not None
        return self._editors

    @property
    def cohort(self) -> Cohort:
        """All the data that is open, before any selection."""
        return self._open_editors().cohort

    @property
    def selector(self) -> EventSelector:
        """The selection of events and samples."""
        return self._open_editors().selector

    @property
    def composer(self) -> HypothesisComposer:
        """The hypotheses."""
        return self._open_editors().composer


def _first_tab(record: Record) -> str:
    cohort = record.data.cohort
    return next((t.name for t in TABS if cohort is not None and t.comes_first(cohort)), "Overview")


def _decode(saved: Saved) -> Workbench:
    analysis, bench = decode_analysis(saved), Workbench()
    with bench._building():
        bench._given, bench._is_ready = analysis.record.data.cohort, False
        bench._adopt(analysis)
        bench._finish_building()
    return bench


register("Workbench", Workbench, lambda bench: encode_analysis(bench._analysis()), _decode)
