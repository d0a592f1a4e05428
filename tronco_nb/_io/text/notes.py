"""What the readers have to say: one warning, and remarks that are no cause for one."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from tronco_nb._utils.notes import NoteKind, collecting, collecting_warnings, warn

_REMARKS: ContextVar[list[str] | None] = ContextVar("remarks", default=None)


@contextmanager
def one_note() -> Iterator[None]:
    """Gather all that a reader has to say into a single warning."""
    with collecting_warnings() as said:
        yield
    if said:
        warn("\n".join(dict.fromkeys(said)), NoteKind.READING)


def remark(message: str) -> None:
    """Add a sentence to the account of what was read, if one is being kept."""
    remarks = _REMARKS.get()
    if remarks is not None:
        remarks.append(message)


def collecting_remarks() -> AbstractContextManager[list[str]]:
    """Gather the readers' remarks in this thread."""
    return collecting(_REMARKS)
