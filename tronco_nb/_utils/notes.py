"""What the user should know of a result, and the warnings that announce it."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from enum import Enum
from types import FrameType
from typing import TypeVar

Item = TypeVar("Item")


class TroncoWarning(UserWarning):
    """Base of every warning. Filter it to silence them all, or one of its subclasses."""


class ReadingWarning(TroncoWarning):
    """Part of a file was passed over, or its meaning had to be guessed."""


class LeftOutWarning(TroncoWarning):
    """Samples, events or hypotheses were left out, and the work went on without them."""


class CautionWarning(TroncoWarning):
    """The result is complete, but there is a reason to trust it less."""


class NoteKind(Enum):
    """What a note is about, so that no code reads its words. Saved files keep the values."""

    GENERAL = "general"
    READING = "reading"
    LEFT_OUT = "left out"
    UNMEASURED = "unmeasured"
    """Samples were left out, since they were not measured for every event."""
    SET_ASIDE = "set aside"
    """Events took no part, being constant or identical."""
    CAUTION = "caution"


_WARNINGS = {
    NoteKind.GENERAL: TroncoWarning,
    NoteKind.READING: ReadingWarning,
    NoteKind.LEFT_OUT: LeftOutWarning,
    NoteKind.UNMEASURED: LeftOutWarning,
    NoteKind.SET_ASIDE: LeftOutWarning,
    NoteKind.CAUTION: CautionWarning,
}


class Note(str):
    """A sentence or two for the user, with its `kind`. In every other way it is plain text."""

    kind: NoteKind

    def __new__(cls, text: str, kind: NoteKind = NoteKind.GENERAL) -> "Note":
        note = super().__new__(cls, text)
        note.kind = kind
        return note

    def about(self, subject: str) -> "Note":
        """Return the note, led by the name of the model or group that it is about."""
        return Note(f"{subject}: {self}", self.kind) if subject else self


def caution(text: str) -> Note:
    """Return a note that gives a reason to trust a result less."""
    return Note(text, NoteKind.CAUTION)


def without(notes: Iterable[Note], *kinds: NoteKind) -> list[Note]:
    """Return the notes that are of none of these kinds."""
    return [note for note in notes if note.kind not in kinds]


_COLLECTED: ContextVar[list[Note] | None] = ContextVar("collected", default=None)
_BETWEEN = {"tronco_nb", "contextlib", "functools", "joblib"}
"""The packages whose code stands between the user's line and a warning."""


def warn(message: str, kind: NoteKind = NoteKind.GENERAL) -> None:
    """Warn from the user's own line. A message that is already a `Note` keeps its kind."""
    note = message if isinstance(message, Note) else Note(message, kind)
    collected = _COLLECTED.get()
    if collected is not None:
        collected.append(note)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and str(frame.f_globals.get("__name__")).split(".")[0] in _BETWEEN:
        frame, level = frame.f_back, level + 1
    warnings.warn(str(note), _WARNINGS[note.kind], stacklevel=level)


def collecting_warnings() -> AbstractContextManager[list[Note]]:
    """Gather this thread's warnings, where ``catch_warnings`` would take every thread's."""
    return collecting(_COLLECTED)


@contextmanager
def keeping_notes() -> Iterator[list[Note]]:
    """Gather the warnings of some work for its result to keep, and give them once it succeeds."""
    with collecting_warnings() as notes:
        yield notes
    for note in notes:
        warn(note)


@contextmanager
def collecting(messages: ContextVar[list[Item] | None]) -> Iterator[list[Item]]:
    """Give the variable a new list for as long as the block lasts, and yield that list."""
    collected: list[Item] = []
    token = messages.set(collected)
    try:
        yield collected
    finally:
        messages.reset(token)
