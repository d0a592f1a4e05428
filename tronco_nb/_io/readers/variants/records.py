"""Rows of variants as they were found, kept by column. Each distinct cell is held once."""

from array import array
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

AddColumns = Callable[[int, Sequence[Sequence[str]]], None]
"""Adds a run of rows, given the first one's line and a column for each field."""


@dataclass(frozen=True)
class Column:
    """A text for each row, as a position in `texts`. Position 0 is the empty text."""

    codes: NDArray[np.int32]
    texts: list[str]

    @classmethod
    def of(cls, texts: Sequence[str], places: NDArray[Any]) -> "Column":
        """Return the column in which row i has ``texts[places[i]]``."""
        code_of = {text: code for code, text in enumerate(dict.fromkeys(["", *texts]))}
        return cls(np.array([code_of[text] for text in texts], np.int32)[places], list(code_of))

    def recoded(self, function: Callable[[str], str]) -> "Column":
        return Column.of([function(text) for text in self.texts], self.codes)

    def places(self, names: Sequence[str]) -> NDArray[np.intp]:
        """Return the position of each row's text among the names, or -1."""
        place = {name: at for at, name in enumerate(names)}
        return self.map(lambda text: place.get(text, -1), np.intp)

    def map(self, function: Callable[[str], Any], dtype: Any = bool) -> NDArray[Any]:
        """Return the function's value for each row, working it out once for each text."""
        return np.asarray(np.array([function(text) for text in self.texts], dtype)[self.codes])

    def among(self, words: Container[str], spell: Callable[[str], str]) -> NDArray[np.bool_]:
        """Tell for each row whether its text, as `spell` gives it, is one of the words."""
        return self.map(lambda text: spell(text) in words)

    def at(self, rows: NDArray[Any]) -> list[str]:
        """Return the distinct texts of some rows, sorted."""
        return sorted(self.texts[code] for code in np.flatnonzero(np.bincount(self.codes[rows])))

    def as_listed(self, rows: NDArray[Any]) -> list[str]:
        """Return the distinct texts of some rows, in the order of their first rows."""
        return [self.texts[code] for code in pd.unique(self.codes[rows])]


def combinations(*columns: Column) -> tuple[list[tuple[str, ...]], NDArray[np.intp]]:
    """Return the distinct combinations of the columns' texts, and each row's place among them."""
    places = np.zeros(len(columns[0].codes), dtype=np.intp)
    for column in columns:
        if len(column.texts) > 1:
            places, _ = pd.factorize(places * len(column.texts) + column.codes)
    example = np.zeros(places.max(initial=-1) + 1, dtype=np.intp)
    example[places] = np.arange(len(places))
    texts = [[column.texts[code] for code in column.codes[example].tolist()] for column in columns]
    return list(zip(*texts, strict=True)), places


@dataclass(frozen=True)
class Origin:
    """The rows that came from one file, and the fields whose headings say that they are percent."""

    name: str
    rows: slice
    percent: frozenset[str] = field(default_factory=frozenset)
    is_table: bool = False
    """Whether a row's counts are of two alleles. A VCF's depth may count a third."""


class _Codes(dict[Any, int]):
    def __init__(self, texts: dict[str, int], text: Callable[[Any], str]) -> None:
        self._texts, self._text = texts, text

    def __missing__(self, cell: Any) -> int:
        code = self[cell] = self._texts.setdefault(self._text(cell), len(self._texts))
        return code


class Records:
    """Variants under the fields of `row_headings.HEADINGS`. One that was not given is empty.

    The field ``fault`` holds a reader's own reason to leave a row out.
    """

    def __init__(self, *, has_lines: bool = True) -> None:
        self.has_lines = has_lines
        self.origins: list[Origin] = []
        self.declared_samples: set[str] = set()
        """Samples that are known apart from any row, such as one that is named after its file."""
        self.lists_genes = False
        """Whether a cell's several genes are each altered, and do not just overlap one variant."""
        self._count = 0
        self._texts: dict[str, dict[str, int]] = {}
        self._parts: dict[str, list[tuple[int, NDArray[np.int32]]]] = {}
        self._lines: list[NDArray[np.int32]] = []

    def has(self, name: str) -> bool:
        return len(self._texts.get(name, ())) > 1

    def __len__(self) -> int:
        return self._count

    def add(
        self,
        name: str,
        fields: Sequence[str],
        rows: Iterable[tuple[int, Sequence[Any]]],
        *,
        text: Callable[[Any], str] = str,
        constants: Mapping[str, str] | None = None,
        percent: Iterable[str] = (),
        offer: Callable[[AddColumns], None] | None = None,
        is_table: bool = False,
    ) -> Origin:
        """Add one file's rows, each a line number and a cell for each of the `fields`.

        `offer` is given a function through which runs of rows may be added between those.
        """
        coders = [self._coder(field_name, text) for field_name in fields]
        lines, codes, code_of = array("i"), array("i"), dict.__getitem__

        def add_columns(first_line: int, columns: Sequence[Sequence[str]]) -> None:
            count = len(columns[0])
            run = np.empty((count, len(fields)), dtype=np.intc)
            for at, (coder, column) in enumerate(zip(coders, columns, strict=True)):
                run[:, at] = np.fromiter(map(coder.__getitem__, column), np.intc, count)
            lines.extend(range(first_line, first_line + count))
            codes.frombytes(run.tobytes())

        if offer is not None:
            offer(add_columns)
        for line, cells in rows:
            lines.append(line)
            codes.extend(map(code_of, coders, cells))
        columns = dict(zip(fields, np.asarray(codes).reshape(-1, len(fields)).T, strict=True))
        for field_name, value in (constants or {}).items():
            columns[field_name] = np.full(len(lines), self._coder(field_name, str)[value], np.int32)
        start = self._count
        for field_name, column in columns.items():
            self._parts.setdefault(field_name, []).append((start, column))
        self._lines.append(np.asarray(lines))
        self._count += len(lines)
        self.origins.append(Origin(name, slice(start, self._count), frozenset(percent), is_table))
        return self.origins[-1]

    def _coder(self, name: str, text: Callable[[Any], str]) -> _Codes:
        return _Codes(self._texts.setdefault(name, {"": 0}), text)

    def __getitem__(self, name: str) -> Column:
        codes = np.zeros(self._count, dtype=np.int32)
        for start, part in self._parts.get(name, []):
            codes[start : start + len(part)] = part
        return Column(codes, list(self._texts.get(name, [""])))

    def places(self, rows: NDArray[np.bool_]) -> str:
        """Say where the first few of some rows stand, as in ``line 5`` or ``lines 5, 9, ...``."""
        found, lines = np.flatnonzero(rows), np.concatenate(self._lines)
        origin = next(origin for origin in self.origins if found[0] < origin.rows.stop)
        shown = [f"{lines[row]:,}" for row in found[:3] if row < origin.rows.stop]
        if len(shown) < len(found):
            shown.append("...")
        place = f"{'line' if len(found) == 1 else 'lines'} {', '.join(shown)}"
        return place if len(self.origins) == 1 else f"{origin.name}, {place}"
