"""Laying out a workbench's panels, and filling them from its state."""

from contextlib import suppress

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._evidence.adjustment import check_adjustable
from tronco_nb._model.model import fitted_of
from tronco_nb._model.model_picture import summary
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, without
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.frontend import box
from tronco_nb._widgets.workbench import workbench_controls as view
from tronco_nb._widgets.workbench.keeping import Keeping


class Drawing(Keeping):
    def _assemble(self) -> None:
        """Make the panels that outlast a cohort."""
        self._tabs, self._method_panel, self._save_panel = (self._panel() for _ in range(3))
        self._runner, self._notices = self._panel(), self._panel("tn-notices")
        self._side, self._main = box("tn-side"), box("tn-main")
        self._body = box("tn-body", self._side, self._main, across=True)
        self._own(self._tabs, self._method_panel, self._save_panel)
        self._own(self._runner, self._notices, self._body)
        self._lay_out()

    def _lay_out(self) -> None:
        if not self._is_open:
            self._side.children = self._main.children = ()
            self._opener.panel.layout.display = None
            self._arrange(self._opener.panel)
            return
        selector, composer = self._selector, self._composer
        self._adjustable = _adjustable(self._cohort)
        self._side.children = (
            self._tabs, self._opener.panel, selector._controls, composer._controls,
            self._method_panel, self._save_panel,
        )  # fmt: skip
        self._main.children = (
            composer._canvas, self._runner, selector._notices, self._notices,
            self._pane.widget, self._outlook.panel, selector._canvas,
        )  # fmt: skip
        self._arrange(self._body, self._code_panel)

    def _draw(self) -> None:
        self._opener._draw()
        self._show_alerts()
        if not self._is_open:
            self._header.show(ui.heading("Workbench", "Open your own data, or an example"))
            if self._mistake is not None:
                self._alerts.show(self._alerts.tree, ui.message("error", self._mistake[2]))
            return
        title = self._cohort.title or next(iter(self._data_names()), "Workbench")
        self._header.show(ui.heading(title, self._subtitle()))
        keeps_copy = None if self._recovery is None else self._keeps_copy
        saving = view.saving(self._width, self._parts, self._available(), keeps_copy=keeps_copy)
        self._fill(
            (self._notices, self._messages()),
            (self._tabs, [view.tabs(self._tab)]),
            (self._method_panel, self._settings()),
            (self._save_panel, saving),
            (self._runner, self._toolbars()),
        )
        self._composer._set_hidden(hidden=self._tab != "Hypotheses")
        shown = {
            self._opener.panel: self._tab == "Data",
            self._selector._controls: self._tab == "Events",
            self._composer._controls: self._tab == "Hypotheses",
            self._method_panel: self._tab == "Method",
            self._save_panel: self._tab == "Save",
            self._selector._canvas: self._tab != "Hypotheses",
            self._composer._canvas: self._tab == "Hypotheses",
        }
        for widget, visible in shown.items():
            widget.layout.display = None if visible else "none"

    def _subtitle(self) -> str:
        fits = {name: fitted_of(model) for name, model in self._models.items()}
        if len(fits) < 2:
            return "".join(map(summary, fits.values()))
        sizes = [f"{name}: {counted(fit.samples, 'sample')}" for name, fit in fits.items()]
        return " · ".join([next(iter(fits.values())).method_name, *sizes])

    def _settings(self) -> list[ui.Child]:
        values = self._values_of(self._method)
        kinds = view.bootstrap_kinds(values)
        if self._kind not in kinds:
            self._kind = "nonparametric"
        is_asked = self._tab == "Method" and "clock" in values  # counting the pairs takes a moment
        return [
            view.method(self._method, values, self._decided_pairs() if is_asked else None),
            view.adjustments(self.adjust_for, self._adjustable),
            view.bootstrap_settings(self._kind, kinds, self.seed, automatic=self._automatic),
        ]

    def _messages(self) -> list[ui.Element]:
        messages = []
        if self._remark:
            button = ui.row(ui.button("Dismiss", "understood"))
            messages.append(ui.message("warning", self._remark, button))
        if self._notice[1]:
            messages.append(ui.message(*self._notice))
        # Unmeasured samples and events set aside are left to the selector, which has a remedy.
        cautions = []
        for name, model in self._models.items():
            notes: list[str] = [*without(fitted_of(model).cautions, NoteKind.UNMEASURED)]
            lacking = [each.name for each in self._composer.value if each not in model.hypotheses]
            if name and lacking and self._method.takes_hypotheses:
                notes.append(f"Left out as constant or repeated here: {listing(lacking)}.")
            cautions += [f"{name}: {note}" if name else note for note in notes]
        messages += map(view.caution, cautions)
        unused = len(self._composer.hypotheses)
        if self._method.takes_hypotheses:
            unused -= len(self._composer.value)
        if unused:
            messages.append(view.unused_hypotheses(unused, self._method))
        return messages

    def _toolbars(self) -> list[ui.Child]:
        if self._inferring is not None or self._stopped:
            running = view.inference(self._inferring)
        else:
            running = view.bootstrap(
                self._replicates, self._progress, asked=self._asked, possible=bool(self._models)
            )
        comparing = view.compare_by(self.compare_by, self._comparable)
        download = ui.picker("download", "Download…", self._available())
        toolbars = [ui.element("div", running, comparing, download, css="toolbar ruled")]
        if self.compare_by is not None:
            toolbars.append(view.group_ticks(self._level_counts(), self._ticked_levels()))
        return toolbars

    def _on_tab(self, name: str, _: object) -> None:
        self._tab = name


def _adjustable(cohort: Cohort) -> list[str]:
    """Return the annotations that vary and can be adjusted for."""
    table, names = table_of(cohort), []
    for name in table.samples.columns[table.samples.nunique() > 1]:
        with suppress(TroncoError):
            check_adjustable(table, name)
            names.append(name)
    return names
