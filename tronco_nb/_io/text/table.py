"""The one table reader: text, a workbook, an R file or a DataFrame, as rows of cells."""

import datetime
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, pairwise
from statistics import median_high
from typing import Any

import pandas as pd

from tronco_nb._io.text import source as sources
from tronco_nb._io.text.blocks import columns_of
from tronco_nb._io.text.headings import SUMMARIES, key
from tronco_nb._io.text.lines import Row, TextRows, decoded, leading, line_error
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.r_files import is_r_file, r_table
from tronco_nb._io.text.sheets import Workbook, frame_rows, unescaped
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import warn

MAX_CELLS = 500_000_000
MAX_LINE = 2**24
_UNDECODED = re.compile("[\udc80-\udcff]")
_SHIELDED = re.compile(r"'+[=+\-@]")
_DATE = re.compile(
    r"\d\d?-(Mar|Sep|Sept|Oct|Dec|Nov|Feb)|(Mar|Sep|Oct|Dec)-\d\d|\d{4}-\d\d-\d\d", re.I
)
_GET_AGAIN = "Download the file itself, which may take a sign-in or the link to the raw file."
_NO_TABLES = {
    rb"<(!doctype html|!--|(html|head|body|meta|title|script|table|div|h1)[\s>])": (
        f"is a web page, not a table. {_GET_AGAIN} If the page shows your table, open it in a "
        "spreadsheet and save it as CSV."
    ),
    rb"<\?xml\s": (
        f"is XML, such as a server's error message, and not a table. {_GET_AGAIN} If a spreadsheet "
        "opens it, save it as CSV."
    ),
    rb'(\{\s*"(error|message|detail|status|timestamp)"\s*:|[45]\d\d:? [a-z ]+\s*\Z)': (
        f"holds a server's message, not a table. {_GET_AGAIN}"
    ),
    rb"version https://git-lfs": "only points to a file that is kept in Git LFS. Run git lfs pull.",
}
"""How the files begin that a failed download leaves, and what to say of each."""

MISSING = {"", "na", "n/a", "nan", "null", "<na>", "nat", "#n/a", "?", "."}


def escape_formula(text: str) -> str:
    """Return text that a spreadsheet will not take for a formula. The reader undoes this."""
    return f"'{text}" if re.match(r"'*[=+\-@]", text) else text


def check_cells(name: str, count: int) -> None:
    if count > MAX_CELLS:
        raise TroncoError(f"{name} makes more than {MAX_CELLS:,} cells, which is the limit.")


def check_genes(name: str, genes: Iterable[str]) -> None:
    """Say which names look damaged. They stay as they are."""
    found = list(dict.fromkeys(genes))
    if dates := [gene for gene in found if _DATE.fullmatch(gene)]:
        warn(
            f"{name} has genes that a spreadsheet seems to have made into dates: {listing(dates)}."
        )
    if "Unknown" in found:
        warn(f"{name} has a gene 'Unknown', which usually gathers variants outside genes: drop it.")


class Table:
    """Rows without the blank ones. `head` holds the first, to look for the header in."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.delimiter: str | None = "\t"
        self.lines: TextRows | None = None
        self.head: list[Row] = []
        self._rest: Iterator[Row] = iter(())
        self._guessed, self._margin = False, 0

    @property
    def is_text(self) -> bool:
        return self.lines is not None

    @property
    def declarations(self) -> list[str]:
        """The lines of a text that begin with ``##``, which `head` may not reach back to."""
        return [] if self.lines is None else self.lines.declarations

    def use_only(self, columns: Iterable[int], width: int) -> None:
        """Let other cells be left empty. Most of a MAF is never used, and slow to split."""
        edges = sorted({0, *columns, width})
        unused = max((range(left + 1, right) for left, right in pairwise(edges)), key=len)
        if self.lines is not None and not self._margin and len(unused) > 10:
            self.lines.skip_columns(unused, width)

    def offer_columns(
        self, wanted: Sequence[int], width: int, take: Callable[[int, list[list[str]]], bool]
    ) -> None:
        """Offer runs of plain lines to `take`, as the first one's number and the `wanted` columns.

        `after` passes over the lines that it takes. Both get their lines in the file's order.
        """
        delimiter = self.delimiter
        if self.lines is None or delimiter is None or self._margin:
            return

        def take_block(line: int, block: str) -> int:
            columns = columns_of(block, delimiter, width, wanted)
            return len(columns[0]) if columns is not None and take(line, columns) else 0

        self.lines.offer_blocks(take_block)

    def start(self, rows: Iterator[Row]) -> None:
        self._rest = rows
        self.head = leading(rows, lambda row: str(row[1][0]))
        if not self.head:
            raise TroncoError(f"{self.name} is empty.")
        # A table need not start in a sheet's first column, even if its title does.
        titles = next((n for n, (_, cells) in enumerate(self.head) if self.filled(cells) > 1), 0)
        starts = [next((n for n, c in enumerate(cells) if c != ""), 0) for _, cells in self.head]
        margin = min(starts[titles:])
        if margin and len(self.head) > titles + 1:
            self._margin = margin
            self.head = [
                (line, cells[min(margin, start) :])
                for (line, cells), start in zip(self.head, starts, strict=True)
            ]
            self._rest = ((line, cells[margin:] or [""]) for line, cells in rows)

    def after(self, position: int) -> Iterator[Row]:
        """Yield the rows below `head[position]`, less the comments."""
        for row in chain(self.head[position + 1 :], self._rest):
            cells = row[1]
            first = cells[0]
            is_marked = isinstance(first, str) and first[:1] == "#"
            # A sample may be called #3 or # 3.
            if not is_marked or (self.filled(cells) > 1 and not re.match(r"#[# ]+\D", first)):
                yield row

    def text(self, cell: Any) -> str:
        """Return a cell as a name or a label."""
        if not isinstance(cell, str):
            if isinstance(cell, datetime.datetime) and cell is not pd.NaT:
                return cell.isoformat(" ").removesuffix(" 00:00:00")
            return "" if pd.isna(cell) else str(cell).removesuffix(".0")
        if not cell.isascii() and _UNDECODED.search(cell):
            cell = cell.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
            if not self._guessed:
                self._guessed = True
                warn(
                    f"{self.name} is not UTF-8, and was read as Western European: {cell!r}. "
                    "If that is wrong, pass encoding=, such as 'cp1250' or 'shift_jis'."
                )
        cell = unescaped(cell).strip()  # the escapes outlive a conversion from Excel
        return str(cell[1:] if cell[:1] == "'" and _SHIELDED.match(cell) else cell)

    def is_aside(self, line: int, name: str, cells: list[Any]) -> bool:
        """Tell whether a row is a sum or a footnote, which is then left out with a warning."""
        is_prose = (len(name.split()) > 1 and not name[-1:].isdigit()) or ": " in name
        if key(name) in SUMMARIES:
            what = "sum"
        elif is_prose and self.filled(cells) < 2:
            what = "note"
        else:
            return False
        warn(f"{self.name}, line {line:,}: {name!r} was taken for a {what}, and left out.")
        return True

    def filled(self, cells: list[Any]) -> int:
        return sum(cell is not None and cell != "" for cell in cells)

    def width(self, cells: list[Any]) -> int:
        """Count the cells up to the last that holds something."""
        return next((n for n in range(len(cells), 0, -1) if self.text(cells[n - 1])), 0)

    def error(self, line: int, message: str) -> TroncoError:
        return line_error(self.name, line, message)

    def find_header(self, fits: Callable[[set[str]], bool]) -> int | None:
        """Find the first row whose headings, as `key` spells them, fit."""
        return next((n for n, (_, row) in enumerate(self.head) if fits({*map(key, row)})), None)

    def first_full_row(self) -> int:
        """Find the first row that is no comment or title."""
        rows = [n for n, (_, cells) in enumerate(self.head) if not str(cells[0]).startswith("#")]
        if not rows:
            raise TroncoError(f"{self.name} holds only comments.")
        widths = {n: self.width(self.head[n][1]) for n in rows}
        usual = median_high(widths.values())
        # R leaves the corner out of a header, so a header may be one cell short.
        return next(n for n in rows if widths[n] >= (usual if usual < 4 else max(3, usual // 2)))

    def column(self, headings: list[str], name: str) -> int:
        for position, heading in enumerate(headings):
            if heading == name or key(heading) == key(name) != "":
                return position
        raise TroncoError(f"{self.name} has no column {name!r}. {suggestion(name, headings)}")


@contextmanager
def open_table(
    source: Any,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    prefer: Callable[[Table], bool] | None = None,
) -> Iterator[Table]:
    """Open any table. Of a workbook, read `sheet`, or else the first that `prefer` accepts."""
    table = Table(sources.name_of(source))
    if isinstance(source, pd.DataFrame):
        table.start(frame_rows(source))
        yield table
        return
    with sources.unpacked(source) as stream:
        head = stream.peek(2**16)[: 2**16]
        if head.startswith(b"PK\x03\x04"):
            book = Workbook(stream.read(), table.name)
            if sheet is None:
                sheet = _choose_sheet(book, table.name, prefer)
            table.start(book.rows(sheet))
        elif is_r_file(head):
            content = stream.read(sources.MAX_IN_MEMORY + 1)  # one byte more is refused
            table.start(frame_rows(r_table(sources.named(content, table.name))))
        elif head.startswith(b"\xd0\xcf\x11\xe0"):
            raise TroncoError(
                f"{table.name} is an old or locked Excel file. Save it as .xlsx or CSV."
            )
        else:
            _refuse_failed_download(table.name, head)
            if isinstance(source, io.TextIOBase):
                encoding = None
            rows = TextRows(decoded(stream, head, encoding, table.name), table.name, MAX_LINE)
            table.lines, table.delimiter = rows, rows.delimiter
            table.start(iter(rows))
        yield table


def _refuse_failed_download(name: str, head: bytes) -> None:
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # in any encoding
    for pattern, what in _NO_TABLES.items():
        if re.match(pattern, start, re.I):
            raise TroncoError(f"{name} {what}")


def _choose_sheet(book: Workbook, name: str, prefer: Callable[[Table], bool] | None) -> str:
    used = book.used_sheets()
    fitting = []
    if prefer is not None and len(used) > 1:
        for title in used:
            trial = Table(name)
            trial.start(book.rows(title))
            if prefer(trial):
                fitting.append(title)
    choices = fitting or used
    if len(choices) > 1:
        warn(f"{name} has the sheets {listing(choices)}. The first was read; sheet= picks another.")
    elif others := [title for title in used if title != choices[0]]:
        remark(f"{name}: the sheet {choices[0]!r} was read, and not {listing(others, last='or')}.")
    return choices[0]
