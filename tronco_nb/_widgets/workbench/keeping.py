"""Keeping a workbench's work: as a record to save and open, and as a recovery copy."""

import time
from typing import Any

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._inference.methods import METHODS
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved, decode, read_saved, saved_bytes
from tronco_nb._model.fitted import BOOTSTRAP_KINDS
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._utils.options import check_choice, check_flag, check_int
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench.bootstrapping import MOST_UNASKED
from tronco_nb._widgets.workbench.downloads import ANALYSIS, Downloading
from tronco_nb._widgets.workbench.groups import split
from tronco_nb._widgets.workbench.recovery import Recovery, notebook_path
from tronco_nb._widgets.workbench.saved_workbench import Record, copy_of


class Keeping(Downloading):
    _given: Cohort | None = None
    _recovery: Recovery | None = None
    """There is one once the workbench is on show in a notebook."""
    _keeps_copy = True
    _is_used = False
    """Whether anything was chosen by mouse. What Python chose is in the notebook already."""

    def _record(self) -> Record:
        with self._view_lock.lock:
            self._require_cohort()
            choices = {
                "selection": self._selection(),
                "method": self.method,
                "options": {name: self._options_of(each) for name, each in METHODS.items()},
                "adjust_for": self.adjust_for,
                "compare_by": self.compare_by,
                "filter_is_for_comparing": self._own_filter is not None,
                "start": dict(self._start),
                "bootstrap": {
                    "kind": self._kind,
                    "replicates": self._replicates,
                    "automatic": self._automatic,
                    "unasked": self._unasked,
                },
                "graph": self._pane.plot_options(),
                "figure": {"width": self._width, **self._parts},
                "genotype": self._outlook.genotype,
                "patient": self._outlook.patient,
            }
            opener, hypotheses = self._opener, list(self._composer.hypotheses)
            files = [copy_of(file) for file in opener.files]
            return Record(
                self._cohort, opener.base, files, opener.warnings, hypotheses, choices, self._models
            )

    def _adopt(self, record: Record) -> None:
        """Become the workbench of a record. Nothing is read or inferred again."""
        choices, base = record.choices, record.base
        if base is not None and self._given is not None and base.cohort == self._given:
            # The notebook's own cohort, so that the code can name its variable.
            cohort = self._given if record.cohort is base.cohort else record.cohort
            record = record._replace(cohort=cohort, base=base._replace(cohort=self._given))
        with self._view_lock.lock:
            with self._choosing():
                self._opener.reset(record.base, record.files, record.warnings)
                self.adjust_for, self.compare_by = (), None
                self._take(record.cohort, record.hypotheses, dict(choices["selection"]))
                self._replace_options(choices["options"], choices["method"])
                self.adjust_for, self.compare_by = choices["adjust_for"], choices["compare_by"]
                self._selector.plot_options = choices["selection"]["plot_options"]
                self._adopt_settings(choices)
            self._tab, self._remark, self._saving_line = "Events", "", ""
            self._check_groups(list(record.models))
            self._restore(record.models)

    def _check_groups(self, names: list[str]) -> None:
        if names and names != list(split(self._selector.value, self.compare_by)):
            raise ValueError("the models do not fit the choices")

    def _adopt_settings(self, choices: dict[str, Any]) -> None:
        bootstrap, figure = choices["bootstrap"], dict(choices["figure"])
        self._own_filter = self.compare_by if choices["filter_is_for_comparing"] else None
        self._start = dict(choices["start"])
        self._kind = check_choice("kind", bootstrap["kind"], BOOTSTRAP_KINDS)
        self._replicates = check_int("replicates", bootstrap["replicates"], 1, MAX_REPLICATES)
        self._automatic = check_flag("automatic", bootstrap["automatic"])
        self._unasked = check_int("unasked", bootstrap["unasked"], 1, MOST_UNASKED)
        self._on_width(None, figure.pop("width"))
        for name, wanted in figure.items():
            self._on_part(name, wanted)
        self._outlook.genotype = list(texts_of(choices["genotype"]))
        (self._outlook.patient,) = texts_of([choices["patient"]])
        self._pane.show(None)
        self._pane.set_plot_options(choices["graph"])

    def _opened_workbench(self, name: str, saved: Saved) -> None:
        # Opened apart first, so that a damaged file leaves this workbench as it was.
        other: Keeping = decode(name, saved)
        try:
            self._adopt(other._record())
        finally:
            other.close()

    def _opened_model(self, model: Model) -> None:
        fitted = fitted_of(model)
        options = {name: fitted.settings.get(name) for name in fitted.method.defaults}
        with self._choosing():
            self.compare_by, self._start, self._remark, self._tab = None, {}, "", "Events"
            self._take(model.cohort, model.hypotheses, {})
            self._replace_options({fitted.method.name: options}, fitted.method.name)
            self.adjust_for = fitted.adjusted_for
        self._restore({"": model})

    def _ipython_display_(self) -> None:
        notebook = notebook_path()
        if notebook is not None and self._recovery is None:
            self._recovery = Recovery(
                notebook, self._given, lambda: saved_bytes(self), self._recovery_changed
            )
            self._closers.append(self._recovery.stop)
            self._show_alerts()
        super()._ipython_display_()

    def _recovery_changed(self) -> None:
        with self._view_lock.lock:
            self._show_alerts()

    def _announce(self) -> None:
        self._is_used |= self._view_lock.by_user
        super()._announce()
        self._keep_copy()

    def _keep_copy(self) -> None:
        if self._recovery is None:
            return
        if self._is_used and self._is_open and self._keeps_copy:
            self._recovery.ask()
        else:
            self._recovery.stop()

    @property
    def _is_recoverable(self) -> bool:
        return self._recovery is not None and self._keeps_copy and not self._recovery.problem

    def _hint(self) -> str:
        if self._is_recoverable and self._is_used:
            return "Run this cell to use the Workbench. Where it was last used, it can carry on."
        return str(super()._hint())

    def _show_alerts(self) -> None:
        alerts = [self._offer()]
        risks = []
        if self._reloaded and not self._is_recoverable:
            risks.append("This page was reloaded, so saving the notebook keeps no later choice.")
        if self._recovery is not None and self._recovery.problem:
            risks.append(f"No recovery copy can be kept. {self._recovery.problem}")
        if risks:
            button = ui.button("Download the analysis", "download", ANALYSIS)
            alerts.append(ui.message("warning", " ".join(risks), self._is_open and ui.row(button)))
        elif self._reloaded:
            text = (
                "This page was reloaded, so the picture and code that the notebook saves no longer "
                "follow. Your work is kept: run the cell again, and choose Carry on."
            )
            alerts.append(ui.message("note", text))
        self._alerts.show(alerts)

    def _offer(self) -> ui.Element | None:
        earlier = self._recovery.earlier if self._recovery else None
        if earlier is None or not earlier.exists():
            return None
        when = time.strftime("%d %b at %H:%M", time.localtime(earlier.stat().st_mtime))
        text = f"Your work in this notebook was kept on {when.lstrip('0')}."
        if self._is_used:
            text += " Carrying on with it replaces what is open now."
        answers = ui.row(
            ui.button("Carry on", "recover", css="primary"), ui.button("Not now", "dismiss")
        )
        return ui.message("note", text, answers)

    def _on_recover(self, *_: object) -> None:
        assert self._recovery is not None
        earlier = self._recovery.earlier
        if earlier is not None:
            self._opened_workbench(earlier.name, read_saved(earlier))
            self._on_dismiss()

    def _on_dismiss(self, *_: object) -> None:
        assert self._recovery is not None
        self._recovery.earlier = None

    def _on_copy_kept(self, _: None, wanted: bool) -> None:
        assert self._recovery is not None
        self._keeps_copy, self._recovery.problem = wanted, ""
        if wanted:
            self._keep_copy()
        else:
            self._recovery.discard()
