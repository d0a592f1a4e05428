"""Clinical tables: a row per sample or patient."""

import re
from collections.abc import Collection
from typing import Any

import pandas as pd

from tronco_nb.core.errors import TroncoError, listing, warn
from tronco_nb.core.table import refuse_repeats
from tronco_nb.io.grid import headings_of
from tronco_nb.io.source import Source
from tronco_nb.io.table import MISSING, SAMPLE_HEADINGS, Table, check_cells, key, open_table

_NOT_KNOWN = MISSING | {
    "'--",
    "--",
    "[not available]",
    "[not applicable]",
    "[not evaluated]",
    "[unknown]",
}
_SAMPLE_FIRST = [
    "sampleid",
    "tumorsamplebarcode",
    "sampleidentifier",
    "sample",
    *sorted(SAMPLE_HEADINGS),
]
_NUMBER = re.compile(r"[-+]?((0|[1-9]\d{0,14})([.,]\d+)?|[.,]\d+)([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_clinical(
    source: Source,
    *,
    name_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a clinical table as a DataFrame by sample, for ``cohort.annotate(samples=...)``.

    A column of numbers becomes numeric; codes with leading zeros stay text. ``NA``, empty cells
    and TCGA's ``[Not Available]`` are missing values.

    Parameters
    ----------
    name_column
        The column that names the samples. By default one with a heading such as ``SAMPLE_ID`` or
        ``patient``, or else the first.
    sheet, encoding
        As for `read_matrix`.
    """
    with open_table(source, encoding=encoding, sheet=sheet) as table:
        return clinical_frame(table, name_column)


def clinical_frame(
    table: Table, name_column: str | None = None, text_columns: Collection[str] = ()
) -> pd.DataFrame:
    header = _header(table, SAMPLE_HEADINGS | {key(name_column)} - {""})
    headings = [heading.removeprefix("#").strip() for heading in headings_of(table, header)]
    keys = [key(heading) for heading in headings]
    name_at = next((keys.index(name) for name in _SAMPLE_FIRST if name in keys), 0)
    name_at = name_at if name_column is None else table.column(headings, name_column)
    rows = []
    for line, cells in table.after(header):
        if table.width(cells) > len(headings):
            raise table.error(
                line, f"{table.width(cells)} cells, where the header has {len(headings)}."
            )
        rows.append([*map(table.text, cells), *[""] * len(headings)][: len(headings)])
        if table.is_total(line, rows[-1][name_at]):
            rows.pop()
        elif not rows[-1][name_at]:
            raise table.error(line, f"no name in column {headings[name_at]!r}.")
        check_cells(table.name, 10 * len(rows) * len(headings))
    if not rows:
        raise TroncoError(f"{table.name} has a header, but no rows below it.")
    columns = list(zip(*rows, strict=True))
    refuse_repeats(
        f"samples in {table.name}", columns[name_at], "Keep a row for each, or pass name_column=."
    )
    named = {
        n: h or f"column {n + 1}"
        for n, h in enumerate(headings)
        if n != name_at and (h or any(columns[n]))
    }
    refuse_repeats(f"columns in {table.name}", named.values(), "Give each a name of its own.")
    values = {
        name: typed(name, list(columns[n]), table.delimiter == ";") for n, name in named.items()
    }
    values |= {name: list(columns[n]) for n, name in named.items() if name in text_columns}
    return pd.DataFrame(values, index=pd.Index(columns[name_at], name="sample"))


def _header(table: Table, known: set[str]) -> int:
    """The first full row, unless one near it names the samples' column and that row does not."""
    first = table.first_full_row()
    if not known & {*map(key, table.head[first][1])}:
        for near in range(max(0, first - 1), min(first + 6, len(table.head))):
            cells = table.head[near][1]
            if key(cells[0]) in known and table.filled(cells) > 1:
                return near  # it begins with #, or stands below a wordy title
    return first


def typed(name: str, cells: list[str], decimal_comma: bool = False) -> list[Any]:
    """The cells as numbers if all that are known are, else as text; None where missing."""
    values = [None if cell.casefold() in _NOT_KNOWN else cell for cell in cells]
    known = [value for value in values if value is not None]
    if not known or not all(map(_NUMBER.fullmatch, known)):
        return list(values)
    commas = [value for value in known if "," in value]
    if commas and not decimal_comma and all(map(_THOUSANDS.fullmatch, commas)):
        warn(
            f"{name!r} stays text: in {listing(commas, 2)} the comma could mark "
            "thousands or decimals."
        )
        return list(values)
    number = int if all(value.lstrip("+-").isdigit() for value in known) else float
    return [None if value is None else number(value.replace(",", ".")) for value in values]
