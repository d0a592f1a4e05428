"""Tables of names by names, whose cells are read as small codes."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort import genes
from tronco_nb._io.text.headings import GENE_IDENTIFIERS, NAME_HEADINGS, SUMMARIES, key
from tronco_nb._io.text.table import MISSING, Table, check_cells
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice

Codes = NDArray[np.uint8]
Policy = Literal["zero", "drop_samples", "drop_events", "keep"]

NO_VALUE = 255
"""The code of a cell that is empty or NA. The user says what that means."""
NOT_MEASURED = 254
"""The code of a cell that itself says that nobody looked, as cBioPortal's NP does."""
_NOT_MEASURED_WORDS = {
    *("np", "ns", "notprofiled", "notsequenced", "notmeasured", "nottested", "notassessed"),
    *("notcovered", "notdone", "notevaluated", "notevaluable", "notanalyzed", "notanalysed"),
    *("notdetermined", "failed", "inconclusive", "indeterminate"),
}
_WORDS = {
    "true": 1.0,
    "false": 0.0,
    "yes": 1.0,
    "no": 0.0,
    "wahr": 1.0,
    "falsch": 0.0,
    "vrai": 1.0,
    "faux": 0.0,
}
_GENOTYPE = re.compile(r"[012.][/|][012.]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")


class BadCell(Exception):
    """An unreadable cell. Its arguments are the cell and the advice."""


def says_not_measured(cell: Any) -> bool:
    """Return whether a cell is NP, "not sequenced" or the like."""
    return key(cell) in _NOT_MEASURED_WORDS


def number_of(cell: Any) -> float | None:
    """Return a cell's number, NaN if it is missing, or None if it is other text.

    A decimal comma, a percent sign and words such as TRUE are understood. A genotype such as
    0/1 is 1 if it has a variant allele.
    """
    text = str(cell).strip().casefold()
    if cell is None or text in MISSING:
        return np.nan
    digits = text.replace(",", ".").replace("−", "-").removesuffix("%").strip()
    if _NUMBER.fullmatch(digits):
        return float(digits) / (100 if text.endswith("%") else 1)
    if _GENOTYPE.fullmatch(text):
        if "1" in text or "2" in text:
            return 1.0
        return np.nan if "." in text else 0.0
    return _WORDS.get(text)


def is_code(cell: Any, code: Any) -> bool:
    """Return whether a cell is the value that was given as `missing_code`."""
    if code is None:
        return False
    number = number_of(cell)
    return (number is not None and number == number_of(code)) or str(cell).strip() == str(code)


class Coder(dict[Any, int]):
    """The codes of cells. Each distinct cell is worked out once, which makes reading quick."""

    def __init__(self, code: Callable[[Any], int]) -> None:
        self._code = code

    def __missing__(self, cell: Any) -> int:
        code = self._code(cell)
        if len(self) < 10_000:
            self[cell] = code
        return code


@dataclass(frozen=True)
class Grid:
    """The names of rows and columns, and a code for each cell."""

    rows: list[str]
    columns: list[str]
    codes: Codes

    def transposed(self) -> "Grid":
        return Grid(self.columns, self.rows, self.codes.T)


def read_grid(
    table: Table,
    header: int,
    headings: list[str],
    name_at: int | None,
    skip: Collection[int],
    coder: Coder,
    spare_name_at: int | None = None,
    watch: Callable[[list[Any], Sequence[Any]], object] | None = None,
) -> Grid:
    """Return the rows below `head[header]`, named by the column `name_at` if there is one.

    `watch` is called for each row that is kept, with all its cells and with its values alone.
    """
    wanted = [n for n in range(len(headings)) if n != name_at and n not in skip]
    if sums := [headings[n] for n in wanted if key(headings[n]) in SUMMARIES]:
        warn(f"{table.name}: the column {listing(sums)} was taken for a sum, and left out.")
        wanted = [n for n in wanted if headings[n] not in sums]
    if not wanted:
        raise TroncoError(f"{table.name} has no columns of values, only {listing(headings)}.")
    width, contiguous = len(headings), wanted == list(range(wanted[0], wanted[-1] + 1))
    pick = itemgetter(slice(wanted[0], wanted[-1] + 1)) if contiguous else itemgetter(*wanted)
    names: list[str] = []
    codes = bytearray()
    for line, cells in table.after(header):
        cells = fitted(table, line, cells, width)
        name = "" if name_at is None else table.text(cells[name_at])
        if table.is_aside(line, name, cells):
            continue
        if not name and spare_name_at is not None:
            name = table.text(cells[spare_name_at])
            name = genes.official_symbol(name) or name
        values = pick(cells)
        try:
            codes += bytes(map(coder.__getitem__, values))
        except BadCell as bad:
            cell, advice = bad.args
            column = headings[next(n for n in wanted if cells[n] is cell)]
            raise table.error(
                line, f"{table.text(cell)!r} in column {column!r}. {advice}"
            ) from None
        if name_at is not None and not name:
            raise table.error(line, f"no name in column {headings[name_at] or name_at + 1!r}.")
        names.append(name)
        if watch is not None:
            watch(cells, values)
        check_cells(table.name, len(codes))
    if not names:
        raise TroncoError(f"{table.name} has a header, but no rows below it.")
    matrix = np.frombuffer(codes, dtype=np.uint8).reshape(len(names), -1)
    return Grid(names, [headings[n] for n in wanted], matrix)


def fitted(table: Table, line: int, cells: list[Any], width: int) -> list[Any]:
    """Return a row with as many cells as the header. Spreadsheets drop and add empty last ones."""
    if len(cells) == width:
        return cells
    if table.width(cells) > width or (len(cells) < width and table.delimiter is None):
        raise table.error(line, f"{table.width(cells)} cells, where the header has {width}.")
    return [*cells[:width], *[""] * (width - len(cells))]


def headings_of(table: Table, header: int) -> list[str]:
    """Return the header's cells, with the corner that R leaves out put back."""
    cells = table.head[header][1]
    headings = [table.text(cell) for cell in cells[: table.width(cells)]]
    below = [row for _, row in table.head[header + 1 :] if not str(row[0]).startswith("#")]
    wider = [row for row in below if len(row) == len(cells) + 1]
    named = bool(headings) and key(headings[0]) in {"", *NAME_HEADINGS, *GENE_IDENTIFIERS}
    # Under a heading for the names, rows that end in an empty cell only have a delimiter to spare.
    shifted = 2 * len(wider) > len(below) and (
        not named or any(table.text(row[-1]) for row in wider)
    )
    return ["", *headings] if shifted else headings


def row_numbers(table: Table, header: int, headings: list[str]) -> bool:
    """Return whether the first column is R's or pandas' numbering, beside the real names."""
    if key(headings[0]) or not any(key(heading) in NAME_HEADINGS for heading in headings[1:]):
        return False
    rows = [cells for _, cells in table.head[header + 1 :]]
    return all(table.text(cells[0]).isdigit() for cells in rows if table.filled(cells) > 1)


def check_policy(missing: Any) -> str | None:
    """Return the checked value of the option `missing`."""
    policies = ["zero", "drop_samples", "drop_events", "keep"]
    return None if missing is None else check_choice("missing", missing, policies)


def measured_cells(codes: Codes, policy: str | None) -> Matrix:
    """Return False where a cell was not measured."""
    measured: Matrix = codes != NOT_MEASURED
    if policy == "keep":
        measured &= codes != NO_VALUE
    return measured


def absent_cells(codes: Codes, policy: str | None) -> Matrix:
    """Return the cells that `settle_missing` decides on. Dropping also takes the unmeasured."""
    if policy in ("drop_samples", "drop_events"):
        return codes >= NOT_MEASURED
    return np.asarray(codes == NO_VALUE)


def settle_missing(
    name: str, absent: Matrix, samples: list[str], events: list[str], policy: str | None
) -> tuple[Matrix, Matrix]:
    """Return which samples and events to keep. `absent` is samples by events."""
    keep_samples, keep_events = np.ones(len(samples), dtype=bool), np.ones(len(events), dtype=bool)
    if not absent.any() or policy in ("zero", "keep"):
        return keep_samples, keep_events
    by_sample, by_event = (np.asarray(absent.any(axis=axis)) for axis in (1, 0))
    if policy is None:
        row = int(by_sample.argmax())
        raise TroncoError(
            f"{name} has {counted(int(absent.sum()), 'missing value')}, the first for sample "
            f"{samples[row]!r} and {events[int(absent[row].argmax())]!r}. Choose missing='keep' to "
            "mark them as not measured, missing='zero' to count them as not altered, "
            f"'drop_samples' to drop {by_sample.sum():,} of "
            f"{len(samples):,} samples, or 'drop_events' to drop {by_event.sum():,} of "
            f"{len(events):,}."
        )
    lost, names = (by_sample, samples) if policy == "drop_samples" else (by_event, events)
    if lost.all():
        raise TroncoError(f"With missing={policy!r}, nothing of {name} would be left.")
    warn(f"Dropped from {name}, for missing values: {listing(np.array(names)[lost].tolist())}.")
    return (~lost, keep_events) if policy == "drop_samples" else (keep_samples, ~lost)
