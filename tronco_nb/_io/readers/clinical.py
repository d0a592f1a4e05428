"""Clinical tables: a row per sample or patient."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from tronco_nb._io.readers import clinical_rows
from tronco_nb._io.readers.clinical_values import decimal_sign, is_known, is_number
from tronco_nb._io.readers.clinical_values import typed as typed
from tronco_nb._io.text.grid import headings_of, row_numbers
from tronco_nb._io.text.headings import NAME_HEADINGS, key, position_of
from tronco_nb._io.text.lines import Row
from tronco_nb._io.text.notes import one_note
from tronco_nb._io.text.r_files import r_table
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import Table, check_cells, open_table
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats
from tronco_nb._utils.notes import warn

_SAMPLE_COLUMNS = [
    "sampleid",
    "tumorsamplebarcode",
    "sampleidentifier",
    "sample",
    "samplessubmitterid",
]
_PATIENT_COLUMNS = ["bcrpatientbarcode", "patientid", "patient", "caseid", "casessubmitterid"]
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
    name: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Return a clinical table as a DataFrame by sample, for ``cohort.annotate(samples=...)``.

    A column of numbers becomes numeric, whatever marks its decimals and thousands; codes with
    leading zeros stay text. ``NA``, empty cells, a spreadsheet's errors and placeholders such as
    ``[Not Available]`` are missing values. A warning names a cell that keeps a column as text.
    A long table gets a column for each attribute. Of the GDC's rows for a patient, those of the
    primary diagnosis are made one. Given to `read`, a table is also matched with the cohort.

    Parameters
    ----------
    name_column
        The column that names the samples. By default one with a heading such as ``SAMPLE_ID`` or
        ``patient``, or else the first that has a name for each row.
    name
        The variable of an R file that holds several tables.
    sheet, encoding
        As for `read_matrix`.
    """
    if name is not None and not isinstance(source, pd.DataFrame):
        source = r_table(source, name)
    with one_note(), open_table(source, encoding=encoding, sheet=sheet) as table:
        return clinical_frame(table, name_column)


def clinical_frame(
    table: Table, name_column: str | None = None, text_columns: Collection[str] = ()
) -> pd.DataFrame:
    """Return an open table's annotations by sample. `text_columns` are never made numbers."""
    found = clinical_table(table, name_column, text_columns)
    if not (found.is_chosen or found.is_headed):
        warn(
            f"No heading of {table.name} says 'sample' or 'patient'. Its header was taken to be "
            f"{listing(found.headings, 3)}, and the names to be in the column "
            f"{found.headings[found.name_at]!r}; name_column= settles it."
        )
    return found.frame(found.name_at)


@dataclass(frozen=True, eq=False)
class ClinicalTable:
    """A clinical table as text, before a cohort has settled which column names the samples."""

    name: str
    headings: list[str]
    columns: list[tuple[str, ...]]
    name_at: int
    """The likeliest column of names, which the user chose, a heading told, or else a guess."""
    is_chosen: bool
    is_headed: bool
    was_long: bool
    text_columns: Collection[str]
    has_semicolons: bool
    nameless: TroncoError | None
    """What to say of the first row that is blank in that column."""

    def frame(self, name_at: int) -> pd.DataFrame:
        """Return the other columns by this one, in which only distinct samples may share a name."""
        names = self.columns[name_at]
        if not names:
            raise TroncoError(f"{self.name} has a header, but no rows below it.")
        if name_at == self.name_at and self.nameless is not None:
            raise self.nameless
        pairs = Counter(zip(names, self.columns[self.name_at], strict=True))
        other = "" if self.is_chosen else ", or pass name_column= if another column has the names"
        refuse_repeats(
            f"samples in {self.name}",
            (name for name, own in pairs.elements() if name and pairs[name, own] > 1),
            f"Keep a row for each{other}.",
        )
        named = {
            at: heading or f"column {at + 1}"
            for at, heading in enumerate(self.headings)
            if at != name_at and (heading or any(self.columns[at]))
        }
        refuse_repeats(f"columns in {self.name}", named.values(), "Give each a name of its own.")
        decimal = decimal_sign(cell for at in named for cell in self.columns[at][:1000])
        values: dict[str, list[Any]] = {}
        for at, heading in named.items():
            cells = list(self.columns[at])
            if heading in self.text_columns:
                values[heading] = [cell if is_known(cell) else None for cell in cells]
            else:
                values[heading] = typed(heading, cells, self.has_semicolons, decimal)
        return pd.DataFrame(values, index=pd.Index(names, name="sample"))


def clinical_table(
    table: Table,
    name_column: str | None = None,
    text_columns: Collection[str] = (),
    *,
    head_only: bool = False,
) -> ClinicalTable:
    """Return an open table with a row for each sample or patient, as far as its layout tells.

    `head_only` takes just the first rows, for a look at a table that may be of another kind.
    """
    header = _header(table, NAME_HEADINGS | {key(name_column)} - {""})
    headings = [heading.removeprefix("#").strip() for heading in headings_of(table, header)]
    keys = [key(heading) for heading in headings]
    first = 1 if row_numbers(table, header, headings) else 0
    leading = [name for name in keys[first : first + 1] if name in {"", *NAME_HEADINGS}]
    told = position_of(keys, (*_SAMPLE_COLUMNS, *leading, *_PATIENT_COLUMNS))
    if name_column is not None:
        told = table.column(headings, name_column)
    below = islice(table.after(header), len(table.head) if head_only else None)
    lines = _distinct_rows(table, below, len(headings), told or 0)
    rows = list(lines)
    if not rows and not clinical_rows.is_from_gdc(headings):  # whose downloads hold empty tables
        raise TroncoError(f"{table.name} has a header, but no rows below it.")
    name_at = _likeliest_names(headings, rows) if told is None else told
    blank = next((line for row, line in lines.items() if not row[name_at]), None)
    nameless = table.error(blank, f"no name in column {headings[name_at]!r}.") if blank else None
    if first and name_at:
        rows = list(dict.fromkeys(("", *row[1:]) for row in rows))
    long = clinical_rows.long_columns(headings, rows, name_at)
    if long is not None:
        headings, rows = clinical_rows.widened(table.name, headings, rows, name_at, long)
        name_at = 0
    elif clinical_rows.is_from_gdc(headings):
        rows, joined = clinical_rows.one_row_per_case(table.name, headings, rows, name_at)
        text_columns = {*text_columns, *joined}
    return ClinicalTable(
        table.name,
        headings,
        list(zip(*rows, strict=True)) or [()] * len(headings),
        name_at,
        is_chosen=name_column is not None,
        is_headed=told is not None,
        was_long=long is not None,
        text_columns=text_columns,
        has_semicolons=table.delimiter == ";",
        nameless=nameless,
    )


def _distinct_rows(
    table: Table, below: Iterable[Row], width: int, name_at: int
) -> dict[clinical_rows.Row, int]:
    """Return the rows with their lines. One that is repeated whole says nothing new."""
    lines: dict[clinical_rows.Row, int] = {}
    for line, cells in below:
        if table.width(cells) > width:
            raise table.error(line, f"{table.width(cells)} cells, where the header has {width}.")
        row = (*map(table.text, cells), *[""] * (width - len(cells)))[:width]
        name = row[name_at]
        # TCGA's tables repeat the header in other words, and then as codes.
        again = not lines and (key(name) in NAME_HEADINGS or name.startswith("CDE_ID:"))
        if not (again or table.is_aside(line, name or row[0], cells)):
            lines.setdefault(row, line)
        check_cells(table.name, 10 * len(lines) * width)
    return lines


def _likeliest_names(headings: list[str], rows: list[clinical_rows.Row]) -> int:
    """Return the first column, unless it repeats and a later one has a word for each row."""
    if clinical_rows.long_columns(headings, rows, 0) is None:
        for at, cells in enumerate(zip(*rows, strict=True)):
            if len(set(cells)) == len(cells) and (at == 0 or not any(map(is_number, cells))):
                return at
    return 0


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
