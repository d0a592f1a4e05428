"""The base of every result, which shows, compares, reports and saves it."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from tronco_nb._io.saved.saved_file import Saved, register
from tronco_nb._render.markup import block
from tronco_nb._render.picture import Picture, output_forms
from tronco_nb._utils.display import show
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import Note

MAX_ROWS_SHOWN = 60


class Report(NamedTuple):
    """What goes on a result's HTML page."""

    title: str
    subtitle: str
    sections: Mapping[str, str]
    """From each heading, as text, to the HTML below it."""
    notes: Sequence[str] = ()
    """Warnings, as text. They stand at the top."""
    figure: tuple[str, Picture] | None = None
    """The main picture, with the heading of the section that it opens."""
    oncoprint: Picture | None = None
    """It opens the section "Data"."""


class Result(ABC):
    """A value that an analysis returns. docs/development.md says how to add one.

    A subclass is declared with ``saved_as``, its public name after ``tn.``.
    """

    __slots__ = ()

    _live_view: ClassVar[str] = ""
    """The widget that follows its picture in a notebook, as `display.show` names one."""

    def __init_subclass__(cls, *, saved_as: str = "", **others: Any) -> None:
        super().__init_subclass__(**others)
        if saved_as:
            register(saved_as, cls, cls._encode, cls._decode)

    @property
    def notes(self) -> list[str]:
        """What was left out in making it, and what limits it."""
        return list(self._notes())

    def _notes(self) -> Sequence[Note]:
        return ()

    @abstractmethod
    def _text(self) -> str:
        """Return what a terminal shows above the notes."""

    @abstractmethod
    def _html(self) -> str:
        """Return what a notebook shows."""

    @abstractmethod
    def _report(self) -> Report: ...

    def _encode(self) -> Saved:
        """Return the result as JSON, which `_decode` reads back in every later release."""
        raise NotImplementedError

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        raise NotImplementedError

    def _identity(self) -> tuple[Any, ...]:
        """Return all that equal results share. The first part must be hashable.

        By default that is all that is saved.
        """
        return (json.dumps(self._encode(), sort_keys=True),)

    def _graph(self) -> Any:
        """Return the networkx graph that `write_graph` exports."""
        raise TroncoError(f"Expected a Model, not a {type(self).__name__}, which is not one graph.")

    def _edge_table(self) -> pd.DataFrame:
        """Return the table of edges that `write_graph` exports."""
        edges: pd.DataFrame = self.edges  # type: ignore[attr-defined]
        return edges

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return _same(self._identity(), other._identity())

    def __hash__(self) -> int:
        return hash(self._identity()[0])

    def __repr__(self) -> str:
        return "\n".join([self._text(), *(f"Note: {note}" for note in self._notes())])

    def _repr_html_(self) -> str:
        return self._html()

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return output_forms(self._html())

    def _ipython_display_(self) -> None:
        if not self._live_view:
            raise NotImplementedError  # IPython then goes on to the forms above
        show(self, self._live_view)


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, np.ndarray):
        return np.array_equal(ours, theirs, equal_nan=ours.dtype.kind == "f")
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return ours.keys() == theirs.keys() and all(_same(ours[key], theirs[key]) for key in ours)
    if isinstance(ours, tuple) and isinstance(theirs, tuple):
        return len(ours) == len(theirs) and all(map(_same, ours, theirs))
    if hasattr(ours, "equals") or hasattr(theirs, "equals"):
        return type(ours) is type(theirs) and bool(ours.equals(theirs))
    return bool(ours == theirs)


def table_text(table: pd.DataFrame, *, index: bool = False) -> str:
    """Return the start and the end of a table as text, or nothing if it has no rows."""
    return table.to_string(index=index, max_rows=MAX_ROWS_SHOWN) if len(table) else ""


def picture_and_table(picture: Picture, table: pd.DataFrame, *, below: str = "") -> str:
    """Return the HTML of a picture above a table of text. `below` is HTML too."""
    rows = table.to_html(index=False, max_rows=MAX_ROWS_SHOWN, border=0) if len(table) else ""
    return block(picture._repr_html_() + rows + below)


def lines(*parts: str) -> str:
    """Return the parts that are not empty, one below the other."""
    return "\n".join(filter(None, parts))
