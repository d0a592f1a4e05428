"""Clinical tables: a row per sample or patient."""

import re
from collections.abc import Collection
from typing import Any

import pandas as pd

from tronco_nb._io.readers.clinical_values import decimal_sign, is_number
from tronco_nb._io.readers.clinical_values import typed as typed
from tronco_nb._io.text.grid import headings_of, row_numbers
from tronco_nb._io.text.headings import NAME_HEADINGS, key
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import Table, check_cells, open_table
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats
from tronco_nb._utils.notes import warn

_SAMPLE_COLUMNS = ["sampleid", "tumorsamplebarcode", "sampleidentifier", "sample"]
_PATIENT_COLUMNS = ["bcrpatientbarcode", "patientid", "patient", "caseid"]
_OF_A_TREATMENT = re.compile("treatment|therap|regimen")
_CLINICAL_WORDS = {
    *("age", "sex", "gender", "race", "ethnicity", "stage", "grade", "subtype", "histology"),
    *("survival", "os", "pfs", "dfs", "rfs", "dss", "vital", "dead", "death", "deceased", "alive"),
    *("smoker", "smoking", "treatment", "treated", "therapy", "response", "responder", "relapse"),
    *("recurrence", "diagnosis", "days", "months", "years", "time", "purity", "ploidy", "tmb"),
    *("cohort", "group", "cluster", "batch", "site", "male", "female", "metastasis", "outcome"),
}


def is_clinical_heading(heading: str) -> bool:
    """Return whether a heading has a word such as "age" or "stage", which no event has."""
    parts = re.split(r"[\W_]+", heading.casefold())
    is_numbered = heading[-1:].isdigit()  # as the samples "Site 1" and "Relapse_2" are
    return not _CLINICAL_WORDS.isdisjoint(parts) and not is_numbered


def read_clinical(
    source: Source,
    *,
    name_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a clinical table as a DataFrame by sample, for ``cohort.annotate(samples=...)``.

    A column of numbers becomes numeric, whatever marks its decimals and thousands; codes with
    leading zeros stay text. ``NA``, empty cells, a spreadsheet's errors and placeholders such as
    ``[Not Available]`` are missing values. A warning names a cell that keeps a column as text.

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
    """Return an open table's annotations by sample. `text_columns` are never made numbers."""
    header = _header(table, NAME_HEADINGS | {key(name_column)} - {""})
    headings = [heading.removeprefix("#").strip() for heading in headings_of(table, header)]
    keys = [key(heading) for heading in headings]
    numbered = row_numbers(table, header, headings)
    first = 1 if numbered else 0
    leading = [name for name in keys[first : first + 1] if name in {"", *NAME_HEADINGS}]
    known = [
        keys.index(name) for name in (*_SAMPLE_COLUMNS, *leading, *_PATIENT_COLUMNS) if name in keys
    ]
    if name_column is not None:
        known = [table.column(headings, name_column)]
    elif not known:
        warn(
            f"No heading of {table.name} says 'sample' or 'patient'. Its header was taken to be "
            f"{listing(headings, 3)}, and the names its first column; name_column= settles it."
        )
    name_at = known[0] if known else 0
    rows = []
    for line, cells in table.after(header):
        if table.width(cells) > len(headings):
            raise table.error(
                line, f"{table.width(cells)} cells, where the header has {len(headings)}."
            )
        rows.append([*map(table.text, cells), *[""] * len(headings)][: len(headings)])
        name = rows[-1][name_at]
        # TCGA's tables repeat the header in other words, and then as codes.
        again = len(rows) == 1 and (key(name) in NAME_HEADINGS or name.startswith("CDE_ID:"))
        if again or table.is_aside(line, name or rows[-1][0], cells):
            rows.pop()
        elif not name:
            raise table.error(line, f"no name in column {headings[name_at]!r}.")
        check_cells(table.name, 10 * len(rows) * len(headings))
    if not rows:
        raise TroncoError(f"{table.name} has a header, but no rows below it.")
    # A row that is repeated whole says nothing new, and contradicts nothing.
    distinct = _with_treatments_joined(list(dict.fromkeys(map(tuple, rows))), keys, name_at)
    columns = list(zip(*distinct, strict=True))
    advice = "Keep a row for each." if name_column else "Keep a row for each, or pass name_column=."
    refuse_repeats(f"samples in {table.name}", columns[name_at], advice)
    named = {
        n: h or f"column {n + 1}"
        for n, h in enumerate(headings)
        if n != name_at and (h or (any(columns[n]) and not (numbered and n == 0)))
    }
    refuse_repeats(f"columns in {table.name}", named.values(), "Give each a name of its own.")
    decimal = decimal_sign(cell for n in named for cell in columns[n][:1000])
    values: dict[str, list[Any]] = {}
    for n, name in named.items():
        values[name] = list(columns[n])
        if name not in text_columns:
            values[name] = typed(name, values[name], table.delimiter == ";", decimal)
    return pd.DataFrame(values, index=pd.Index(columns[name_at], name="sample"))


def _with_treatments_joined(
    rows: list[tuple[str, ...]], keys: list[str], name_at: int
) -> list[tuple[str, ...]]:
    """Return one row for each name, if rows differ only in their treatments, as the GDC's do."""
    by_name: dict[str, list[tuple[str, ...]]] = {}
    for row in rows:
        by_name.setdefault(row[name_at], []).append(row)
    if len(by_name) == len(rows) or not any("submitterid" in heading for heading in keys):
        return rows
    joined = []
    for own in by_name.values():
        columns = list(zip(*own, strict=True))
        differing = [keys[at] for at, cells in enumerate(columns) if len(set(cells)) > 1]
        if not all(_OF_A_TREATMENT.search(heading) for heading in differing):
            return rows
        joined.append(tuple("; ".join(c) if len(set(c)) > 1 else c[0] for c in columns))
    remark("A patient's treatments were joined into one row, with semicolons between them.")
    return joined


def _header(table: Table, known: set[str]) -> int:
    """Return the first full row, unless a row near it is more plainly the header."""
    first = table.first_full_row()
    cells = table.head[first][1]
    if known & {*map(key, cells)}:
        return first
    for near in range(max(0, first - 1), min(first + 6, len(table.head))):
        other = table.head[near][1]
        if known & {*map(key, other[:2])} and table.filled(other) > 1:
            return near  # it begins with #, or stands below a wordy title
    if table.text(cells[0]) and any(is_number(table.text(cell)) for cell in cells):
        if first and table.width(table.head[first - 1][1]) >= table.width(cells) - 1:
            return first - 1  # a narrow header without its corner
        raise TroncoError(f"{table.name} has no header: its first row holds numbers. Add one.")
    return first
