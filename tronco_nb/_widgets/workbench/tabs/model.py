"""The Model tab: the graph with its confidence, its method, its groups and its bootstrap."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES
from tronco_nb._inference.methods import METHODS
from tronco_nb._io.writers.graphs import graph_bytes
from tronco_nb._io.writers.report import report_bytes
from tronco_nb._model.fitted import BOOTSTRAP_KINDS
from tronco_nb._model.model import fitted_of
from tronco_nb._model.model_picture import summary
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_choice
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import to_number
from tronco_nb._widgets.base.frontend import box, release
from tronco_nb._widgets.graph.graph_pane import GraphPane
from tronco_nb._widgets.workbench import cohort_choices, groups, method_choices, models, provenance
from tronco_nb._widgets.workbench.groups import Models, result_of
from tronco_nb._widgets.workbench.model_work import ModelWork
from tronco_nb._widgets.workbench.outlook import Outlook
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs import model_controls as view
from tronco_nb._widgets.workbench.tabs.model_messages import messages
from tronco_nb._widgets.workbench.tabs.tab import Desk, Tab
from tronco_nb._widgets.workbench.wording import in_words


class ModelTab(Tab):
    name = "Model"
    _GUARDED = ("bootstrap",)

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._history = desk.history
        self.work = ModelWork(desk.view_lock.lock, settled=self._settled, advanced=self._advanced)
        self.models: Models = {}
        """Those of `work`, adjusted as the record says."""
        self.result: Any = None
        self._made_of: tuple[object, object] = (None, None)
        self._unadjusted = ""
        """Why the models could not be adjusted."""
        self._is_visible = self._is_closed = False
        self._drawn: object = None
        self._graph = self._history.record.graph
        self._offers = view.Offers()

        self.pane = GraphPane(desk.heartbeat, desk.view_lock, isolated=False)
        self.pane.on_change = self._looked
        self._outlook = Outlook(desk.view_lock, self._looked)
        self.pane.use_aic = lambda: self._on_word("score", "aic")
        self._outlook.use_hazards = lambda: self._on_word("method", "mhn")
        self.runner, self._notices = self._panel(), self._panel("tn-notices")
        self.settings = self._panel()
        self.widget = box(
            "tn-tab", self.runner, self._notices, self.pane.widget, self._outlook.panel
        )
        self.pane.show(None)
        desk.heartbeat.observe(self._views_changed, "views")

    def follow(self, scope: Scope | None, *, visible: bool) -> None:
        record, earlier, self.scope = self._history.record, self.scope, scope
        if not self._view_lock.by_user:
            self._mistake = None
        self.work.follow(models.inputs_of(scope))
        if record.automatic and earlier and not earlier.record.automatic and self.work.models:
            self.work.is_due = True
        if record.graph != self._graph or (visible and not self._is_visible):
            # A hidden graph loses its size, so it too is drawn anew.
            self.pane.show(None)
            self.pane.set_plot_options(record.graph)  # which refuses what is no option
            self.pane._wishes = dict(record.graph)
            self._graph, self._drawn = record.graph, None
        self._is_visible = visible
        outlook = self._outlook
        if (tuple(outlook.genotype), outlook.patient) != (record.genotype, record.patient):
            outlook.genotype, outlook.patient = list(record.genotype), record.patient
            outlook.show(None)
        self._adjust()

    def catch_up(self, *, wait: bool) -> None:
        """Start the work that the record calls for, and show what there is."""
        record = self._history.record
        if self.work.is_due:
            self.work.start(record.unasked if record.automatic else 0, wait=wait)
        self._show()

    def try_again(self) -> None:
        self.work.is_due, self.work.notice = True, ("note", "")
        self.catch_up(wait=not self._view_lock.by_user)
        self.desk.refresh()

    def restore(self, scope: Scope, saved: Models, *, is_stopped: bool) -> None:
        """Take saved models as those of the record that is about to follow."""
        inputs = models.inputs_of(scope)
        self.work.follow(inputs)
        if saved:
            names = [*groups.split(inputs.cohort, inputs.compare_by)] if inputs else []
            if [*map(groups.readable, saved)] != [*map(groups.readable, names)]:
                raise ValueError("the models do not fit the choices")
            self.work.take(dict(zip(names, saved.values(), strict=True)))
        elif is_stopped and inputs is not None and not self.work.models:
            self.work.leave_undone()

    @property
    def is_current(self) -> bool:
        """Whether `result` and `code` are those of the record, though the tab may be hidden."""
        return not self.work.is_due and self._drawn is self.result

    def _adjust(self) -> None:
        made, adjust_for = self.work.models, self._history.record.adjust_for
        if self._made_of[0] is not made or self._made_of[1] != adjust_for:
            self._made_of = made, adjust_for
            self.models, self._unadjusted = models.adjusted(made, adjust_for)
            self.result = result_of(self.models)

    def _show(self) -> None:
        self._adjust()
        if self._is_closed:  # The value can still be read.
            return
        if self._drawn is not self.result:
            self._drawn = self.result
            self.pane.show(self.result)
        self._outlook.show(self.models.get(""))
        self._draw()

    def _settled(self) -> None:
        self._drawn = ()  # the graph may show a bootstrap's first part
        self._show()
        self.desk.refresh()

    def _advanced(self, so_far: Models | None) -> None:
        if so_far is not None and self._is_visible:
            self.pane.show(result_of(models.adjusted(so_far, self._history.record.adjust_for)[0]))
        self._draw()

    def _looked(self) -> None:
        self._graph, outlook = dict(self.pane._wishes), self._outlook
        self._history.change(
            graph=self._graph, genotype=tuple(outlook.genotype), patient=outlook.patient
        )

    def _views_changed(self, change: Any) -> None:
        """Stop a bootstrap once its view is gone, and with it the only way to cancel."""
        with self._view_lock.lock:
            if change.new == 0 and self.work.bootstrapping and self.work.was_asked:
                self.work.stop()

    def _draw(self) -> None:
        scope, work = self.scope, self.work
        if scope is None or not self._is_visible:
            return
        notices = [
            ui.message(tone, in_words(text))
            for tone, text in (work.notice, ("warning", self._unadjusted))
            if text
        ]
        self._fill(
            (self._notices, [notices, messages(scope, self.models)]),
            (self.settings, view.settings(scope, self._offers)),
            (self.runner, view.toolbars(scope, self._offers, work)),
        )

    def subtitle(self) -> str:
        fits = {name: fitted_of(model) for name, model in self.models.items()}
        if len(fits) < 2:
            return "".join(map(summary, fits.values()))
        sizes = [f"{name}: {counted(fit.samples, 'sample')}" for name, fit in fits.items()]
        return " · ".join([next(iter(fits.values())).method_name, *sizes])

    def code(self) -> str:
        scope = self.scope
        if scope is None:
            return code.nothing("No cohort is open yet.")
        if self.result is None:
            return code.nothing(in_words(self.work.notice[1]) or "Nothing is selected.")
        result = "model" if scope.record.compare_by is None else "comparison"
        lines = [
            *scope.lines,
            *models.model_lines(scope, self.models),
            *self._outlook.lines(),
            code.call(f"oncoprint = {scope.variable}.plot", **scope.oncoprint),
            code.call(f"figure = {result}.plot", **self.pane.plot_options()),
            self.saving_line,
        ]
        return code.program(filter(None, lines), result)

    def source_line(self) -> str:
        record = self._history.record
        return provenance.source_line(record, provenance.model_settings(record, self.models))

    def figure(self) -> Picture | None:
        return None if self.result is None else self.pane.picture()._with_source(self.source_line())

    def file_name(self, ending: str) -> str:
        return f"{self._history.record.method}_{ending.replace('figure.', 'graph.')}"

    def files(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        def report() -> bytes:
            figures = {"figure": self.figure(), "oncoprint": provenance.oncoprint(self.scope)}
            return report_bytes(self.result, source=self.source_line(), **figures)

        if self.result is None:
            return {}
        return {
            "Report (HTML)": ("report.html", report),
            "Edge table (CSV)": ("edges.csv", lambda: graph_bytes(self.result, ".csv")),
        }

    def close(self) -> None:
        self._is_closed = True
        self.work.close()
        self.pane.close()
        release(self.settings)
        super().close()

    # Starting and cancelling are two actions, since a click may reach a busy kernel late.

    def _on_bootstrap(self, *_: object) -> None:
        if not self.models:
            raise TroncoError("There is no model to bootstrap.")
        if not (self.work.bootstrapping and self.work.was_asked):
            record = self._history.record
            self.work.bootstrap(record.replicates, view.kind_of(record))

    def _on_cancel(self, *_: object) -> None:
        if self.work.inferring or self.work.bootstrapping:
            self.work.stop()

    def _on_infer(self, *_: object) -> None:
        if self.work.is_stopped:
            self.try_again()

    def _on_kind(self, _: None, kind: str) -> None:
        self._history.change(kind=check_choice("kind", kind, BOOTSTRAP_KINDS))

    def _on_replicates(self, _: None, text: str) -> None:
        replicates = to_number("Replicates", text, 1, MAX_REPLICATES, whole=True)
        self._history.change(replicates=replicates)

    def _on_automatic(self, _: None, wanted: bool) -> None:
        self._history.change(automatic=bool(wanted))

    def _on_word(self, name: str, value: Any) -> None:
        if name != "method":
            self._history.change(method_choices.with_option(self._history.record, name, value))
            return
        record = method_choices.with_method(self._history.record, value)
        for option in method_choices.refusals(record):  # which its controls could not show
            record = method_choices.with_option(record, option, METHODS[value].defaults[option])
        self._history.change(record)

    _on_flag = _on_word

    def _on_clock(self, clock: str, _: object) -> None:
        record = replace(self._history.record, method="capri")
        self._history.change(method_choices.with_option(record, "clock", clock))

    def _on_number(self, name: str, text: str) -> None:
        try:
            self._on_word(name, _as_typed(text))
        except TroncoError as error:
            raise TroncoError(f"{in_words(str(error))} It was left as it was.") from None

    def _on_compare(self, _: None, name: str) -> None:
        self._history.change(cohort_choices.with_groups(self._history.record, name or None))

    def _on_group(self, level: str, wanted: bool) -> None:
        record = self._history.record
        levels = [each for each in view.ticked_levels(record) if each != level] + [level] * wanted
        filters = {**record.selection["annotations"], record.compare_by: levels}
        self._history.change(cohort_choices.with_filters(record, filters))

    def _on_adjust(self, _: None, name: str) -> None:
        record = self._history.record
        if name:
            self._history.change(cohort_choices.with_adjustment(record, [*record.adjust_for, name]))

    def _on_unadjust(self, name: str, _: object) -> None:
        kept = tuple(each for each in self._history.record.adjust_for if each != name)
        self._history.change(adjust_for=kept)


def _as_typed(text: str) -> Any:
    """Return the number in a control, None if it is blank, or else text for a check to refuse."""
    if text == "":
        return None
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        number = float(text)
        return int(number) if number.is_integer() else number
    return text
