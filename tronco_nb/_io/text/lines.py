"""Text as rows of cells: its encoding, its delimiter and its quotes."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from itertools import chain, islice
from statistics import median_high, mode
from typing import Any, TypeVar

from tronco_nb._utils.errors import TroncoError

Row = tuple[int, list[Any]]
"""A line number, and its cells as they stand: text, or a DataFrame's or a workbook's values."""

Line = tuple[int, str]
Item = TypeVar("Item")

_LOOK_AHEAD = 200
_MAX_DECLARATIONS = 5000
_MAX_BREAKS_IN_CELL = 100
_BLANK = ' \t,;"`\n\x1a'
_SPECIAL_STARTS = {"", "#", *_BLANK}
_BLOCK = 2**15
_OFFERED_BLOCK = 2**18
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_QUOTED = re.compile(r'"[^"]*"')


def leading(items: Iterator[Item], text: Callable[[Item], str]) -> list[Item]:
    """Take the first lines, reaching past however many comments and keeping the last few."""
    comments: deque[Item] = deque(maxlen=20)
    for item in items:
        if not text(item).startswith("#"):
            return [*comments, item, *islice(items, _LOOK_AHEAD)]
        comments.append(item)
    return list(comments)


def line_error(name: str, line: int, message: str) -> TroncoError:
    return TroncoError(f"{name}, line {line:,}: {message}")


def decoded(
    stream: io.BufferedReader, head: bytes, encoding: str | None, name: str
) -> io.TextIOWrapper:
    """Return the stream as text. A byte-order mark in its `head` overrides `encoding`."""
    marked = next((found for mark, found in _MARKS.items() if head.startswith(mark)), None)
    if not (marked or encoding) and b"\0" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 50:
            raise TroncoError(f"{name} is not a table: it holds binary data.")
        marked = "utf-16-le" if odd > even else "utf-16-be"
    chosen = marked or (None if head.startswith(codecs.BOM_UTF8) else encoding)
    if not chosen:
        # Bytes that are not UTF-8 are carried along, and only matter if they end up in a name.
        return io.TextIOWrapper(stream, "utf-8-sig", "surrogateescape")
    try:
        return io.TextIOWrapper(stream, chosen)
    except (LookupError, TypeError):
        raise TroncoError(f"There is no encoding {encoding!r}. Try 'cp1252' or 'utf-8'.") from None


def _delimiter(lines: list[str]) -> str | None:
    """Choose tabs if most lines have one, else the sign that splits most lines alike, or spaces."""
    plain = [_QUOTED.sub("x", line) for line in lines if not line.startswith(("#", "sep="))]
    body = plain[-50:]
    if 2 * sum("\t" in line for line in body) >= len(body):
        return "\t"
    agreement = {}
    for sign in ";,|":
        counts = Counter(line.count(sign) for line in body if sign in line)
        agreement[sign] = max(counts.values(), default=0) if 2 * counts.total() >= len(body) else 0

    def header_of(sign: str) -> int:
        """Return the first line that has the sign as often as most have."""
        counts = [line.count(sign) for line in plain]
        return counts.index(mode(counts[-50:]))

    # A sign that only parts the values within a cell is not in the header, so it begins later.
    best = max(agreement, key=lambda sign: (agreement[sign], -header_of(sign)))
    if agreement[best]:
        return best
    spaced = 2 * sum(len(line.split()) > 1 for line in body) > len(body)
    return None if spaced else "\t"


class TextRows:
    """The rows of a text. `declarations` holds its ``##`` lines, such as a VCF begins with."""

    def __init__(self, stream: io.TextIOWrapper, name: str, max_line: int) -> None:
        self._name = name
        self.declarations: list[str] = []
        self._gap: tuple[int, list[str], int] | None = None
        self._take_block: Callable[[int, str], int] | None = None
        self._is_looking_ahead = False
        rest = self._numbered(stream, max_line)
        first = leading(rest, lambda line: line[1])
        self.delimiter = _delimiter([line for _, line in first])
        self._lines = chain(first, rest)
        self._ahead: deque[Line] = deque()
        sign = re.escape(self.delimiter or " ")
        self._cell = re.compile(rf' *"((?:[^"]|"")*+)" *(?={sign}|\Z)|([^{sign}]*)')
        # A comma or a semicolon before a space is likely to be prose.
        self._break = re.compile("\t" if self.delimiter == "\t" else f"{sign}(?! )")
        counts = [self._breaks(_QUOTED.sub("x", line)) for _, line in first if line[0] != "#"]
        self._usual_breaks = max(1, median_high(counts or [0]))

    def _numbered(self, stream: io.TextIOWrapper, max_line: int) -> Iterator[Line]:
        number = 0
        while block := stream.read(_BLOCK if self._take_block is None else _OFFERED_BLOCK):
            block += stream.readline(max_line)
            if self._take_block and not self._is_looking_ahead and len(block) < max_line:
                taken = self._take_block(number + 1, block)
                number += taken
                if taken:
                    continue
            for line in block.removesuffix("\n").split("\n"):
                number += 1
                if len(line) >= max_line:
                    message = f"longer than {max_line:,} characters, which is the limit."
                    raise line_error(self._name, number, message)
                if line[:1] not in _SPECIAL_STARTS:
                    yield number, line
                elif line.strip(_BLANK) and not line.startswith("```"):
                    if line.startswith("##") and not line.startswith("##contig"):
                        self._declare(line)
                    yield number, line

    def _declare(self, line: str) -> None:
        if len(self.declarations) < _MAX_DECLARATIONS:
            self.declarations.append(line[:20_000].strip())

    def offer_blocks(self, take: Callable[[int, str], int]) -> None:
        """From now on, offer each block of lines to `take`, with the number of its first.

        It returns how many lines it took: all, which are then not yielded as rows, or none.
        """
        self._take_block = take

    def skip_columns(self, unused: range, width: int) -> None:
        """Allow some cells to be left empty from now on, in rows that have `width` cells."""
        if self.delimiter is not None:
            self._gap = unused.start, [""] * len(unused), width - unused.stop

    def __iter__(self) -> Iterator[Row]:
        sign = self.delimiter or ""
        for number, text in self._lines:
            if '"' in text:
                yield number, self._row(number, text)
                while self._ahead:  # lines that were looked at for a closing quote
                    number, text = self._ahead.popleft()
                    yield number, self._row(number, text)
            elif self._gap is None:
                yield number, text.split(self.delimiter)
            else:
                before, blanks, after = self._gap
                cells = text.split(sign, before)
                rest = cells.pop()
                if rest.count(sign) + 1 != len(blanks) + after:
                    cells += rest.split(sign)
                else:
                    cells += blanks
                    if after:
                        cells += rest.rsplit(sign, after)[1:]
                yield number, cells

    def _breaks(self, text: str) -> int:
        return len(self._break.findall(text))

    def _row(self, number: int, text: str) -> list[str]:
        if '"' not in text or text.startswith("#"):
            return text.split(self.delimiter)
        if self.delimiter is None:
            try:
                return next(csv.reader([text.strip(" ")], delimiter=" ", skipinitialspace=True))
            except csv.Error as error:
                raise line_error(self._name, number, f"{error}.") from None
        cells, unclosed = self._split(text)
        if unclosed is None:
            if self.delimiter == "\t" and len(cells) <= self._usual_breaks == text.count("\t"):
                return [cell.strip('"') for cell in text.split("\t")]  # two strays, not a pair
            return cells
        self._is_looking_ahead = True
        joined = self._joined_row(text)
        self._is_looking_ahead = False
        if joined is not None:
            return joined
        # The quote is a stray one, unless the row seems to have been cut short inside it.
        closed_early = text.count('"') % 2 == 0
        if not closed_early and (unclosed == 0 or len(cells) <= self._usual_breaks):
            raise line_error(self._name, number, "a quote is never closed.")
        return cells

    def _split(self, text: str) -> tuple[list[str], int | None]:
        """Return the cells, and the position of the first whose opening quote is not closed."""
        try:
            sign = self.delimiter or " "
            rows = csv.reader([text], delimiter=sign, skipinitialspace=True, strict=True)
            return next(rows), None
        except csv.Error:
            pass
        cells: list[str] = []
        unclosed, start = None, 0
        while start <= len(text):
            match = self._cell.match(text, start)
            assert match is not None
            quoted, bare = match.groups()
            if quoted is not None:
                cells.append(quoted.replace('""', '"'))
            elif bare.lstrip(" ").startswith('"'):
                if unclosed is None and bare.count('"') % 2:
                    unclosed = len(cells)
                cells.append(bare.replace('"', ""))
            else:
                cells.append(bare)
            start = match.end() + 1
        return cells, unclosed

    def _joined_row(self, text: str) -> list[str] | None:
        """Return the row whose quoted cell goes on in the next lines, unless those are rows too."""
        is_full = self._breaks(text) >= self._usual_breaks
        for count in range(_MAX_BREAKS_IN_CELL):
            if count == len(self._ahead):
                self._ahead.extend(islice(self._lines, 1))
            if count == len(self._ahead):
                return None
            following = self._ahead[count][1]
            before_quote = following.partition('"')[0]
            if is_full and self._breaks(before_quote) >= self._usual_breaks:
                return None
            text = f"{text}\n{following}"
            if '"' not in following:
                continue
            cells, unclosed = self._split(text)
            if unclosed is None:
                for _ in range(count + 1):
                    self._ahead.popleft()
                return cells
        return None
