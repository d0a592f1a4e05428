"""A workbench's model: inferred from its choices, in the background if the user made them."""

import time
from typing import Any

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._inference.inferring import infer
from tronco_nb._model.method import Method
from tronco_nb._model.model import Model
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.progress import Progress
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base.app import describe
from tronco_nb._widgets.base.jobs import Job
from tronco_nb._widgets.workbench import groups
from tronco_nb._widgets.workbench.bootstrapping import PROGRESS_SECONDS, Bootstrapping
from tronco_nb._widgets.workbench.groups import Models

PATIENCE_SECONDS = 0.25
"""A click waits this long for its model, so that a quick one appears with no flicker."""


class Fitting(Bootstrapping):
    _inputs: tuple[Any, ...] | None = None
    """What the model, or the inference under way, is made from."""
    _inferring: tuple[int, int] | None = None
    """How far the inference in the background is."""
    _stopped = False
    """Whether the choices have no model only because its inference was stopped."""

    def _current_inputs(self) -> tuple[Any, ...]:
        method = self._method
        hypotheses = list(self._composer.value) if method.takes_hypotheses else []
        return self._selector.value, hypotheses, method, self._options(), self.compare_by, self.seed

    def _evaluate(self) -> None:
        if not self._is_open:
            self._jobs.cancel()
            self._inputs, self._models, self._notice = None, {}, ("note", "")
            self._show_result()
            return
        inputs = self._current_inputs()
        if inputs == self._inputs:  # the same model by other choices: its confidence still stands
            if self._notice[0] == "warning":
                self._notice = ("note", "")
            adjusted = self._adjusted(self._models)
            if any(adjusted[name] is not model for name, model in self._models.items()):
                self._models, self._result = adjusted, groups.result_of(adjusted)
                self._pane.show(self._result)
            self._announce()
            return
        cohort, hypotheses, method, options, *_ = inputs
        was_bootstrapping = self._progress is not None and self._asked
        try:
            self._jobs.cancel()
            self._inputs, self._models, self._result, self._stopped = inputs, {}, None, False
            self._progress = self._inferring = None
            self._notice = ("note", "")
            if cohort is not None:
                self._infer(method, cohort, hypotheses, options)
        except KeyboardInterrupt:
            self._stop()
            raise
        if self._result is None:
            self._pane.show(None)
            self._announce()
        elif was_bootstrapping:
            self._notice = ("note", "The bootstrap was stopped, since the choices changed.")

    def _infer(
        self, method: Method, cohort: Cohort, hypotheses: list[Hypothesis], options: dict[str, Any]
    ) -> None:
        wait, annotation = not self._view_lock.by_user, self.compare_by
        self._notice, self._inferring = ("note", "Inferring…"), (0, 1)

        def fit(name: str, group: Cohort, progress: Progress) -> Model:
            if not name:
                return infer(method, group, hypotheses, progress=progress, **options)
            try:
                usable = groups.usable_in(group, hypotheses)
                return infer(method, group, usable, progress=progress, **options)
            except TroncoError as error:
                raise TroncoError(f"The group {name!r} gives no model. {error}") from None

        def work(job: Job) -> Models:
            # While a cell runs, the workbench may not be on show, so the cell gets the bar.
            progress = True if wait else self._reporter(job)
            with collecting_warnings():  # they stay with the model, and are shown from there
                cohorts = groups.split(cohort, annotation)
                models = {name: fit(name, group, progress) for name, group in cohorts.items()}
                groups.result_of(models)  # which may refuse the groups' names
            return models

        def inferred(outcome: Models | Exception) -> None:
            self._settle(outcome)
            self._bootstrap_if_small(wait=wait)
            self._draw()

        self._jobs.start(work, inferred, patience=None if wait else PATIENCE_SECONDS)

    def _reporter(self, job: Job) -> Progress:
        due = time.monotonic() + PATIENCE_SECONDS

        def report(done: int, total: int) -> None:
            nonlocal due
            if time.monotonic() > due:
                with job.locked():
                    self._inferring = done, total
                    self._draw()
                due = time.monotonic() + PROGRESS_SECONDS

        return report

    def _stop(self) -> None:
        """End the work under way. What is left is the choices' own model, or none."""
        self._jobs.cancel()
        if not self._models:
            self._inputs, self._stopped = None, True
            self._notice = ("note", "The inference was stopped, so these choices have no model.")
        else:
            self._notice = ("note", "The bootstrap was stopped.")
        self._show_result()

    def _on_inference(self, *_: object) -> None:
        if self._inferring is not None:
            self._stop()
        else:
            self._chosen()

    def _restore(self, models: Models) -> None:
        """Take saved models as those of the current choices, and infer nothing."""
        self._jobs.cancel()
        self._inputs, self._models, self._stopped = self._current_inputs(), {}, False
        if models or self._selector.value is None:
            self._settle(models)
        else:
            self._stop()

    def _settle(self, outcome: Models | Exception) -> None:
        """Take the result of inference or of a bootstrap. A failed bootstrap keeps its model."""
        if isinstance(outcome, Exception):
            self._notice = ("error", describe(outcome))
        else:
            self._notice = ("note", "")
            self._models = self._adjusted(outcome)
        self._show_result()

    def _show_result(self) -> None:
        self._progress = self._inferring = None
        self._result = groups.result_of(self._models)
        self._pane.show(self._result)
        self._draw()
        self._announce()

    def _announce(self) -> None:
        """Publish the result, with its code."""
        raise NotImplementedError

    def _result_lines(self) -> list[str]:
        """Return the code that makes the result, as ``model`` or ``comparison``."""
        selector, options = self._selector, self._options()
        selected = code.result_name(selector._source)
        if self.compare_by is None:
            fitting = code.model_lines(self._models[""], selected, options)
        else:
            fitting = groups.comparison_lines(
                self._models, selector.value, selected, self.compare_by, options
            )
        return [*self._reading, *selector._lines, *fitting]
