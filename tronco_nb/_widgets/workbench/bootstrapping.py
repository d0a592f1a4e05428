"""A workbench's bootstrap: asked for or not, in the background, and shown as it goes."""

import time
from functools import partial
from typing import Any

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES, Run
from tronco_nb._analysis.comparison.result import Comparison
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._utils.errors import TroncoError
from tronco_nb._widgets.base.app import to_number
from tronco_nb._widgets.base.jobs import Job, Jobs
from tronco_nb._widgets.graph.graph_pane import GraphPane
from tronco_nb._widgets.workbench.cohort_choices import CohortChoices
from tronco_nb._widgets.workbench.groups import Models, result_of

PROGRESS_SECONDS = 0.25
QUICK_DRAW_SECONDS = 0.08
"""A graph that takes longer is drawn less often, or drawing would starve the bootstrap."""
FIRST_SHOWN = 10
"""Replicates. The confidence from fewer would only flicker."""

MOST_UNASKED = 1_000
SMALL_SAMPLES = 2_000
PAUSE_SECONDS = 0.4
"""Before a bootstrap that nobody asked for, so that the model is drawn first."""


class Bootstrapping(CohortChoices):
    _kind = "nonparametric"
    _replicates: int
    _automatic: bool
    _asked = False
    """Whether the user started the run that is going."""
    _models: Models
    _result: Model | Comparison | None = None
    _progress: tuple[int, int] | None = None
    _unasked = 100
    """The replicates that a small model gets."""
    _notice = ("note", "")

    _GUARDED = ("bootstrap",)

    def __init__(self) -> None:
        super().__init__()
        self._models = {}
        self._jobs = Jobs(self._view_lock.lock)
        self._pane = GraphPane(self._heartbeat, self._view_lock, isolated=False)
        self._closers += [self._pane.close, self._jobs.close]
        self._heartbeat.observe(self._views_changed, "views")

    def _settle(self, outcome: Models | Exception) -> None:
        raise NotImplementedError

    def _show_result(self) -> None:
        raise NotImplementedError

    def _adjusted(self, models: Models) -> Models:
        """Return the models with their evidence allowing for the chosen annotations."""
        adjusted = dict(models)
        for name, model in models.items():
            if fitted_of(model).adjusted_for != self.adjust_for:
                try:
                    adjusted[name] = model.adjust_for(self.adjust_for)
                except TroncoError as error:  # as where a group has few samples for its values
                    adjusted[name] = model.adjust_for(())
                    self._notice = ("warning", f"The links are not adjusted. {error}")
        return adjusted

    def _views_changed(self, change: Any) -> None:
        """Stop a bootstrap once its view is gone, and with it the only way to cancel."""
        with self._view_lock.lock:
            if change.new == 0 and self._progress is not None and self._asked:
                self._cancel()

    def _cancel(self) -> None:
        self._jobs.cancel()
        self._notice = ("note", "The bootstrap was cancelled.")
        self._show_result()

    def _on_kind(self, _: None, kind: str) -> None:
        self._kind = kind

    def _on_replicates(self, _: None, text: str) -> None:
        self._replicates = to_number("Replicates", text, 1, MAX_REPLICATES, whole=True)

    def _on_bootstrap(self, *_: object) -> None:
        if self._progress is not None and self._asked:
            self._cancel()
            return
        if not self._models:
            raise TroncoError("There is no model to bootstrap.")
        self._bootstrap(self._replicates, self._kind)

    def _on_automatic(self, _: None, wanted: bool) -> None:
        self._automatic = wanted
        self._bootstrap_if_small()

    def _bootstrap_if_small(self, *, wait: bool = False) -> None:
        if not self._automatic or not self._models or self._progress is not None:
            return
        fits = [fitted_of(model) for model in self._models.values()]
        has_few = all(len(each.nodes.labels) <= each.method.quick_events for each in fits)
        is_small = has_few and sum(each.samples for each in fits) <= SMALL_SAMPLES
        if is_small and not any(each.bootstraps for each in fits):
            self._bootstrap(self._unasked, "nonparametric", asked=False, wait=wait)

    def _bootstrap(
        self, replicates: int, kind: str, *, asked: bool = True, wait: bool = False
    ) -> None:
        """Run in the background and show the confidence so far, unless it is waited for."""
        models = dict(self._models)
        runs = {name: Run(fitted_of(model), kind, self.seed, {}) for name, model in models.items()}
        total, due = replicates * len(runs), 0.0
        self._progress, self._asked, self._notice = (0, total), asked, ("note", "")

        def report(job: Job, name: str, done: int, _: int) -> None:
            nonlocal due
            job.check()
            if wait or time.monotonic() <= due:
                return
            start = time.monotonic()
            with job.locked():
                self._progress = [*runs].index(name) * replicates + done, total
                # Groups take turns, and confidence on only some of them would mislead.
                if done >= FIRST_SHOWN and name == [*runs][-1]:
                    self._pane.show(result_of(self._adjusted({**models, name: runs[name].model()})))
                self._draw()
            slowness = max(1, (time.monotonic() - start) / QUICK_DRAW_SECONDS)
            due = time.monotonic() + PROGRESS_SECONDS * slowness

        def work(job: Job) -> Models:
            job.sleep(0 if asked or wait else PAUSE_SECONDS)
            for name, run in runs.items():
                progress = partial(report, job, name)
                run.go(replicates, n_jobs=None if asked else 1, client=None, progress=progress)
                models[name] = run.model()
            return models

        self._jobs.start(work, self._settle, patience=None if wait else 0)
