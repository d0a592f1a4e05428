"""Workbooks and DataFrames as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import pandas as pd

from tronco_nb._io.text.lines import Row
from tronco_nb._utils.errors import TroncoError, suggestion

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_ESCAPED = re.compile(r"_x(00[01][0-9A-F])_", re.I)
_USUAL_NAMESPACES = {
    b"purl.oclc.org/ooxml/%s/%s" % part: b"schemas.openxmlformats.org/%s/2006/%s" % part
    for part in [(b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")]
}


def unescaped(text: str) -> str:
    """Return text with the control characters that Excel spells out, such as ``_x000D_``."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x00" in text else text


def _in_usual_namespaces(content: bytes) -> bytes:
    """Return a Strict Open XML workbook in the namespaces that openpyxl knows, any other as is."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if b"purl.oclc.org/ooxml/spreadsheetml" not in archive.read("xl/workbook.xml"):
            return content
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as converted:
            for name in dict.fromkeys(archive.namelist()):
                part = archive.read(name)
                for strict, usual in _USUAL_NAMESPACES.items():
                    part = part.replace(strict, usual)
                converted.writestr(name, part)
    return copy.getvalue()


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        import openpyxl

        self._name = name
        with self._damage_reported(), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which are not read
            self._content = content = _in_usual_namespaces(content)
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
            for sheet in self._sheets.values():
                sheet.reset_dimensions()  # the stated size is often wrong

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (KeyError, IndexError, SyntaxError, TypeError) as error:
            message = f"Cannot read {self._name}: the workbook is damaged ({error})."
            raise TroncoError(message) from error

    def used_sheets(self) -> list[str]:
        """Return the titles of the sheets that hold something, or else that of the first."""
        with self._damage_reported():
            used = [
                title
                for title, sheet in self._sheets.items()
                if any(map(any, islice(sheet.values, 50)))
            ]
            return used or [list(self._sheets)[0]]  # noqa: RUF015 (no sheet is damage)

    def rows(self, sheet: str) -> Iterator[Row]:
        if not isinstance(sheet, str) or sheet not in self._sheets:
            hint = suggestion(sheet, self._sheets)
            raise TroncoError(f"{self._name} has no sheet {sheet!r}. {hint}")
        with self._damage_reported():
            starts = self._merged_down(sheet)
            spanning: list[tuple[int, int, Any]] = []
            for number, cells in enumerate(self._sheets[sheet].values, start=1):
                if all(cell is None for cell in cells):
                    continue
                row = ["" if cell is None else cell for cell in cells]
                row = [unescaped(cell) if isinstance(cell, str) else cell for cell in row]
                # A cell that is merged over several rows, as a patient's often is, holds for each.
                spanning = [span for span in spanning if span[1] >= number]
                for column, _, value in spanning:
                    row += [""] * (column + 1 - len(row))
                    row[column] = value
                for column, last in starts.get(number, []):
                    if column < len(row):
                        spanning.append((column, last, row[column]))
                yield number, row

    def _merged_down(self, sheet: str) -> dict[int, list[tuple[int, int]]]:
        """Return, by their first row, the column and last row of cells that span several rows."""
        from openpyxl.utils import column_index_from_string

        # openpyxl gives these only if it holds the whole sheet, at many times the memory.
        found: set[tuple[bytes, bytes, bytes]] = set()
        path, tail = self._sheets[sheet]._worksheet_path, b""
        with zipfile.ZipFile(io.BytesIO(self._content)) as archive, archive.open(path) as stream:
            while block := stream.read(2**20):
                found.update(_MERGED.findall(tail + block))
                tail = block[-50:]
        starts: dict[int, list[tuple[int, int]]] = {}
        for letters, first, last in sorted(found):
            if int(last) > int(first):
                column = column_index_from_string(letters.decode()) - 1
                starts.setdefault(int(first), []).append((column, int(last)))
        return starts


def frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    """Yield the headings and the rows. The index is a column, unless it is pandas' numbering."""
    if frame.columns.nlevels > 1:
        raise TroncoError("For columns of (gene, kind), use Cohort.from_frame.")
    if frame.index.nlevels > 1:
        raise TroncoError("The rows have several index levels. Keep one, or reset_index().")
    unnamed = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    corner = [] if unnamed else [name or "" for name in frame.index.names]
    yield 1, [*corner, *frame.columns]
    for start in range(0, len(frame), 1000):
        part = frame.iloc[start : start + 1000]
        if not unnamed:
            part = part.reset_index(allow_duplicates=True)
        yield from enumerate(part.to_numpy(dtype=object).tolist(), start=start + 2)
