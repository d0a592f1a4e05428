"""Inferring and bootstrapping a workbench's models, in the background if the user asked."""

import threading
import time
from collections.abc import Callable
from functools import partial

from tronco_nb._analysis.bootstrap.replicates import Run
from tronco_nb._model.model import fitted_of
from tronco_nb._utils.progress import Progress
from tronco_nb._widgets.base.app import describe
from tronco_nb._widgets.base.jobs import PATIENCE_SECONDS, Job, Jobs
from tronco_nb._widgets.workbench.groups import Models
from tronco_nb._widgets.workbench.kept import Kept
from tronco_nb._widgets.workbench.models import Inputs, lack_quick_confidence, models_of

PROGRESS_SECONDS = 0.25
QUICK_DRAW_SECONDS = 0.08
"""A graph that takes longer is drawn less often, or drawing would starve the bootstrap."""
FIRST_SHOWN = 10
"""Replicates. The confidence from fewer would only flicker."""
PAUSE_SECONDS = 0.4
"""Before a bootstrap that nobody asked for, so that the model is drawn first."""


class ModelWork:
    """The models of the present inputs, and the work under way on them. It draws nothing."""

    def __init__(
        self,
        lock: threading.RLock,
        *,
        settled: Callable[[], object],
        advanced: Callable[[Models | None], object],
    ) -> None:
        """`advanced` is called as work goes on, with the models so far if they are worth seeing."""
        self._settled, self._advanced = settled, advanced
        self._kept: Kept[Models] = Kept()
        self._inputs: Inputs | None = None
        self.jobs = Jobs(lock)
        self.models: Models = {}
        self.notice = ("note", "")
        self.inferring: tuple[int, int] | None = None
        self.bootstrapping: tuple[int, int] | None = None
        self.was_asked = False
        """Whether the user started the bootstrap that is going."""
        self.is_due = False
        """Whether the inputs have yet to be worked on."""
        self.is_stopped = False
        """Whether they have no model only because its inference was stopped."""

    def follow(self, inputs: Inputs | None) -> None:
        """Drop the work on other inputs, and take what is kept for these. Nothing is started."""
        if inputs == self._inputs:
            return
        was_bootstrapping = self.bootstrapping is not None and self.was_asked
        self._end("The bootstrap was stopped, since the choices changed." * was_bootstrapping)
        self._inputs, self.models = inputs, self._kept.get(inputs) or {}
        self.is_due, self.is_stopped = inputs is not None, False

    def take(self, models: Models) -> None:
        """Take these as the models of the present inputs."""
        self._end("")
        self.models, self.is_due, self.is_stopped = models, False, False
        self._kept.put(self._inputs, models)

    def start(self, unasked: int, *, wait: bool) -> None:
        """Infer the models if none are kept, and give small ones `unasked` replicates."""
        inputs, self.is_due, self.is_stopped = self._inputs, False, False
        if inputs is None or self.inferring or self.bootstrapping:
            return
        earlier = self.notice

        def give_confidence() -> None:
            if unasked and lack_quick_confidence(self.models):
                self.bootstrap(unasked, "nonparametric", asked=False, wait=wait)

        def work(job: Job) -> Models:
            # While a cell runs, the workbench may not be on show, so the cell gets the bar.
            return models_of(inputs, True if wait else self._reporter(job))

        def inferred(outcome: Models | Exception) -> None:
            self._finish(outcome, earlier)
            give_confidence()

        try:
            if self.models:
                give_confidence()
                return
            self.notice, self.inferring = ("note", "Inferring…"), (0, 1)
            self.jobs.start(work, inferred, patience=None if wait else PATIENCE_SECONDS)
        except KeyboardInterrupt:
            self.stop()
            raise

    def _reporter(self, job: Job) -> Progress:
        due = time.monotonic() + PATIENCE_SECONDS

        def report(done: int, total: int) -> None:
            nonlocal due
            if time.monotonic() > due:
                with job.locked():
                    self.inferring = done, total
                    self._advanced(None)
                due = time.monotonic() + PROGRESS_SECONDS

        return report

    def bootstrap(
        self, replicates: int, kind: str, *, asked: bool = True, wait: bool = False
    ) -> None:
        """Run in the background and report the confidence so far, unless it is waited for."""
        assert self._inputs is not None
        models, seed = dict(self.models), self._inputs.seed
        runs = {name: Run(fitted_of(model), kind, seed, {}) for name, model in models.items()}
        total, due = replicates * len(runs), 0.0
        self.bootstrapping, self.was_asked = (0, total), asked
        if asked:
            self.notice = ("note", "")

        def report(job: Job, name: str, done: int, _: int) -> None:
            nonlocal due
            job.check()
            if wait or time.monotonic() <= due:
                return
            start = time.monotonic()
            with job.locked():
                self.bootstrapping = [*runs].index(name) * replicates + done, total
                # Groups take turns, and confidence on only some of them would mislead.
                is_telling = done >= FIRST_SHOWN and name == [*runs][-1]
                self._advanced({**models, name: runs[name].model()} if is_telling else None)
            slowness = max(1, (time.monotonic() - start) / QUICK_DRAW_SECONDS)
            due = time.monotonic() + PROGRESS_SECONDS * slowness

        def work(job: Job) -> Models:
            job.sleep(0 if asked or wait else PAUSE_SECONDS)
            for name, run in runs.items():
                progress = partial(report, job, name)
                run.go(replicates, n_jobs=None if asked else 1, client=None, progress=progress)
                models[name] = run.model()
            return models

        self._advanced(None)
        self.jobs.start(work, self._finish, patience=None if wait else 0)

    def stop(self) -> None:
        """End the work under way. What is left is the choices' own model, or none."""
        if self.models:
            self._end("The bootstrap was stopped.")
        else:
            self.leave_undone()
        self._settled()

    def leave_undone(self) -> None:
        self._end("The inference was stopped, so these choices have no model.")
        self.is_due, self.is_stopped = False, True

    def _end(self, remark: str) -> None:
        self.jobs.cancel()
        self.inferring = self.bootstrapping = None
        self.notice = ("note", remark)

    def _finish(self, outcome: Models | Exception, notice: tuple[str, str] = ("note", "")) -> None:
        """Take the result of inference or of a bootstrap. A failed bootstrap keeps its model."""
        if isinstance(outcome, Exception):
            self._end("")
            self.notice = ("error", describe(outcome))
        else:
            self.take(outcome)
            self.notice = notice
        self._settled()

    def close(self) -> None:
        self.jobs.close()
        self._kept.clear()
        self.inferring = self.bootstrapping = None
