"""The context of one fit: its random numbers, its progress, its notes, and a way to stop it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from tronco_nb._utils.notes import Note, NoteKind, keeping_notes
from tronco_nb._utils.progress import Progress, Report, reporter

BAR_DELAY_SECONDS = 1.5
REPEAT_SECONDS = 0.05
"""Progress that has not changed is reported no more often than this."""

Tick = Callable[[], object]
"""What a kernel calls between its steps. It stops the kernel by raising."""

_STOP_CHECK: ContextVar[Callable[[], object] | None] = ContextVar("stop_check", default=None)


def no_tick() -> None:
    """Do nothing. This is the tick of work that nobody watches."""


@contextmanager
def stopped_by(check: Callable[[], object]) -> Iterator[None]:
    """Have every fit in this thread call `check` as it goes. It stops them by raising.

    This reaches the fits inside a bootstrap or a cross-validation too.
    """
    token = _STOP_CHECK.set(check)
    try:
        yield
    finally:
        _STOP_CHECK.reset(token)


def stop_if_asked() -> None:
    """Call the check of the enclosing `stopped_by`, if there is one."""
    check = _STOP_CHECK.get()
    if check is not None:
        check()


class FitContext:
    """What a method's fit is given beside its data and settings."""

    def __init__(self, rng: np.random.Generator, report: Report | None = None) -> None:
        self.rng = rng
        self.notes: list[Note] = []
        """What the user must know of the result. A replicate's notes are dropped."""
        self._report = report
        self._stop_check = _STOP_CHECK.get()
        self._done, self._total = 0, 1
        self._next_report = 0.0

    def caution(self, text: str) -> None:
        """Note a reason to trust the result less."""
        self.notes.append(Note(text, NoteKind.CAUTION))

    def advance(self, done: int, total: int) -> None:
        """Say how far the work is. This raises if the work is to stop."""
        self._done, self._total, self._next_report = done, total, 0.0
        self.tick()

    def tick(self) -> None:
        """Give the work a chance to be stopped. Call it several times a second."""
        if self._stop_check is not None:
            self._stop_check()
        if self._report is not None and time.monotonic() >= self._next_report:
            self._next_report = time.monotonic() + REPEAT_SECONDS
            self._report(self._done, self._total)


@contextmanager
def fit_context(title: str, seed: int, progress: Progress) -> Iterator[FitContext]:
    """Open the context of a fit that the user asked for.

    Warnings raised inside it become its notes, for the result to keep. They are given at its end.
    """
    with keeping_notes() as notes, reporter(progress, title, BAR_DELAY_SECONDS) as report:
        context = FitContext(np.random.default_rng(seed), report)
        context.notes = notes
        try:
            yield context
        except KeyboardInterrupt:
            # Raised afresh, to spare the user a traceback through NumPy.
            raise KeyboardInterrupt(f"{title} was stopped.") from None
