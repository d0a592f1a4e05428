"""Background work of which only the newest counts."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tronco_nb._utils.context import stopped_by

PATIENCE_SECONDS = 0.25
"""A click waits this long for its result, so that a quick one appears with no flicker."""
_POLL_SECONDS = 0.02


class Superseded(Exception):
    """The job's result is no longer wanted."""


class Job:
    """What a piece of work is given. Each method raises `Superseded` once the work should stop."""

    def __init__(self, lock: threading.RLock) -> None:
        self._lock = lock
        self.stopped = threading.Event()

    def check(self) -> None:
        if self.stopped.is_set():
            raise Superseded

    def sleep(self, seconds: float) -> None:
        self.stopped.wait(seconds)
        self.check()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the view's lock. Whoever has it now may be waiting for this job to end."""
        while not self._lock.acquire(timeout=_POLL_SECONDS):
            self.check()
        try:
            self.check()
            yield
        finally:
            self._lock.release()


class Jobs:
    """Runs one job at a time. A job that is replaced stops, with every fit inside it."""

    def __init__(self, lock: threading.RLock) -> None:
        self._lock = lock
        self._current: Job | None = None
        self._threads: list[threading.Thread] = []
        self._closed = False

    def cancel(self) -> None:
        job, self._current = self._current, None
        if job is not None:
            job.stopped.set()

    def close(self) -> None:
        """Stop the work, and wait for its threads to end. No other is started afterwards."""
        self._closed = True
        while running := [t for t in self._alive() if t is not threading.current_thread()]:
            self.cancel()
            running[0].join(_POLL_SECONDS)
        self.cancel()

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def _alive(self) -> list[threading.Thread]:
        return [thread for thread in self._threads if thread.is_alive()]

    def start(
        self, work: Callable[[Job], Any], finish: Callable[[Any], object], *, patience: float | None
    ) -> None:
        """Hand the result, or the exception, to `finish` under the lock, unless superseded.

        This waits `patience` seconds for it, so that quick work seems immediate. With None, the
        work is done in this thread.
        """
        self.cancel()
        job = self._current = Job(self._lock)
        outcome: list[Any] = []
        ready = threading.Event()

        def compute() -> None:
            try:
                with stopped_by(job.check):
                    outcome.append(work(job))
            except Exception as error:
                outcome.append(error)
            ready.set()

        def deliver() -> None:
            with suppress(Superseded), job.locked():
                self.cancel()  # so that it is delivered once
                finish(outcome[0])

        def in_background() -> None:
            compute()
            deliver()

        if patience is None:
            compute()
        elif not self._closed:
            thread = threading.Thread(target=in_background, name="tronco_nb", daemon=True)
            self._threads = [*self._alive(), thread]
            thread.start()
        if ready.wait(patience):
            deliver()
