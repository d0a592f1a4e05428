"""Long tables: a row for each alteration, with its sample and its gene."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.kinds import is_copy_number
from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.alteration_words import MUTATION, Alteration
from tronco_nb._io.readers.call_quality import CallQuality
from tronco_nb._io.readers.cell_values import CellValues
from tronco_nb._io.readers.long_layout import LongColumns, long_columns, long_rows, pivot
from tronco_nb._io.readers.matrix import coded_table, events_of
from tronco_nb._io.readers.rosters import unmutated_samples
from tronco_nb._io.readers.sample_names import with_patients
from tronco_nb._io.readers.table_side import gene_share
from tronco_nb._io.readers.word_calls import ANY_ASSAY, WordCalls
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import key, position_of
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import MISSING, Table, open_table
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_text

_PROTEIN_HEADINGS = (
    "proteinchange",
    "aachange",
    "aminoacidchange",
    "hgvspshort",
    "hgvsp",
    "protein",
)
_ONE_BASE = ("snv", "snp", "substitution", "pointmutation")


def is_long_table(table: Table) -> bool:
    return long_columns(table) is not None


def read_long(
    source: Source,
    *,
    by_class: bool = True,
    kind: str | None = None,
    roster: Source | Iterable[str] | None = None,
    threshold: float | str | None = None,
    missing: grid.Policy | None = None,
    missing_code: str | float | None = None,
    keep_rejected: bool = False,
    germline: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Read rows of a sample, a gene and perhaps a word or a number for the alteration.

    With `by_class`, a word such as ``Missense`` is a kind; without, it is a ``Mutation``.
    `kind` is that of rows with no word. `roster` adds the samples that have no row.
    `keep_rejected` and `germline` are as for `read_maf`.
    """
    policy = grid.check_policy(missing)
    with open_table(source, encoding=encoding, sheet=sheet, prefer=is_long_table) as table:
        columns = long_columns(table)
        if columns is None:
            raise TroncoError(
                f"{table.name} is no long table. That has the headings 'sample', 'gene' and "
                "'alteration'."
            )
        if columns.header < table.first_full_row() and columns.headings[:2] == ["sample", "gene"]:
            remark(f"{table.name} seems to have no header, so its first row counts too.")
        quality = CallQuality(table, columns, keep_rejected=keep_rejected, germline=germline)
        if columns.number is not None:
            values = CellValues(threshold, missing_code)
            return Cohort(_of_numbers(table, columns, quality, roster, kind, values, policy))
        if threshold is not None:
            raise TroncoError(f"{table.name} has no column of numbers for threshold=.")
        plain = MUTATION if kind is None else check_text("kind", kind)
        return Cohort(_of_words(table, columns, quality, roster, plain, by_class))


def _of_numbers(
    table: Table,
    columns: LongColumns,
    quality: CallQuality,
    roster: Any,
    kind: str | None,
    values: CellValues,
    policy: str | None,
) -> EventTable:
    rows, places = [], []

    def keep(row: int, place: int, cell: Any) -> None:
        rows.append(row)
        places.append(place)
        values.keep_row([], [cell])

    # A list of frequencies leaves out what was not found, even if it has some low values.
    sparse = values.has_threshold
    assert columns.number is not None
    listed = quality.without_rejected(long_rows(table, columns), columns.number)
    coder = grid.Coder(values.code)
    found = pivot(table, columns, coder, unaltered=0, sparse=sparse, watch=keep, listed=listed)
    values.check(table.name, found.codes)
    others = unmutated_samples(roster, found.rows)
    codes = np.vstack([found.codes, np.zeros((len(others), len(found.columns)), np.uint8)])
    whole = wide.WideTable(grid.Grid([*found.rows, *others], found.columns, codes), False, None)
    events = events_of(table.name, found.columns, None, kind)
    return coded_table(table.name, whole, events, policy, values.listed_fractions(rows, places))


def _of_words(
    table: Table,
    columns: LongColumns,
    quality: CallQuality,
    roster: Any,
    plain: str,
    by_class: bool,
) -> EventTable:
    meaning = _Meaning(table, columns, plain)
    places: dict[tuple[str, str], int] = {}
    hits: dict[tuple[str, tuple[Alteration, ...] | None], list[int]] = {}
    row_places: list[int] = []
    for line, sample, gene, cells in long_rows(table, columns):
        patient = ""
        if columns.patient is not None and columns.patient != columns.sample:
            patient = table.text(cells[columns.patient])
        place = places.setdefault((patient, sample), len(places))
        if gene and not _is_blank(gene):
            found = meaning.of_row(line, cells)
            for each in _genes_in(gene):
                hits.setdefault((each, found), []).append(len(row_places))
            row_places.append(place)
            quality.add(line, cells, [each.kind for each in found or ()])
    if not places:
        raise TroncoError(f"{table.name} has a header, but no rows below it.")
    names = with_patients(table.name, list(places))
    patients = {name: patient for name, (patient, _) in zip(names, places, strict=True) if patient}
    position = {name: at for at, name in enumerate(dict.fromkeys(names))}
    sample_of = np.array([position[name] for name in names])[row_places]
    samples = [*position, *unmutated_samples(roster, list(position))]
    calls = WordCalls(table.name, samples, by_class)
    left_out = quality.left_out()
    rows_of: dict[Event, list[int]] = {}
    for (gene, found), rows in hits.items():
        where = [row for row in rows if row not in left_out]
        if found is None:
            unmeasured = np.zeros(len(samples), dtype=bool)
            unmeasured[sample_of[where]] = True
            calls.set_unmeasured(gene, ANY_ASSAY, unmeasured)
        else:
            for kind in calls.add(gene, found if where else (), sample_of[where].tolist()):
                rows_of.setdefault((gene, kind), []).extend(where)
    whole = calls.table(patients=tuple(patients.get(sample, "") for sample in samples))
    pairs = [(row, at) for at, event in enumerate(whole.events) for row in rows_of.get(event, ())]
    at_row, at_event = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    return replace(whole, calls=quality.fractions(at_row, sample_of[at_row], at_event))


class _Meaning:
    """What a table's rows say, which for some words depends on what its other rows say."""

    def __init__(self, table: Table, columns: LongColumns, plain: str) -> None:
        self._table, self._columns = table, columns.words
        self._plain = (Alteration(plain, plain),)
        self._change = position_of(
            [key(heading) for heading in columns.headings], _PROTEIN_HEADINGS
        )
        top = [cells for _, cells in table.head[columns.header + 1 :]]
        texts = {table.text(row[n]) for row in top for n in columns.words if n < len(row)}
        # Where wild type is spelled out, a gap does not mean it.
        self._has_wild_type = any(words.is_unaltered(text) and key(text) for text in texts)
        # Among SNP and INS, DEL is a few bases, and no copy number.
        keys = {key(text) for text in texts}
        others = [each.kind for text in texts for each in words.alterations_in(text)]
        self._has_indels = not keys.isdisjoint({"snp", "ins", "insertion"}) and not any(
            is_copy_number(kind) and kind != "Deletion" for kind in others
        )

    def of_row(self, line: int, row: list[Any]) -> tuple[Alteration, ...] | None:
        """Return a row's alterations, or None if its gene was not measured."""
        if not self._columns:
            return self._plain
        cells = [self._table.text(row[column]) for column in self._columns]
        if self._has_wild_type and all(map(_is_gap, cells)):
            return None
        change = "" if self._change is None else self._table.text(row[self._change])
        is_small = words.is_protein_change(change)
        if self._has_indels or is_small:
            cells = ["Indel" if key(cell) in ("del", "deletion") else cell for cell in cells]
        if is_small and all(key(cell) in _ONE_BASE for cell in cells):
            cells = [*cells, change]  # which may show that the change is silent
        try:
            return _alterations(cells)
        except grid.BadCell as bad:
            raise self._table.error(line, f"{bad.args[0]!r} {bad.args[1]}") from None


def _is_gap(cell: str) -> bool:
    return cell.casefold() in MISSING or words.is_undecided(cell)


def _genes_in(cell: str) -> list[str]:
    """Return the genes of a cell that lists several, or else the cell as one name."""
    parts = [part.strip() for part in re.split("[,;]", cell) if part.strip()]
    return parts if len(parts) > 1 and gene_share(parts) >= 0.5 else [cell]


def _is_blank(cell: str) -> bool:
    return cell.casefold() in ("", "na", "n/a", "nan", ".", "-", "none")


def _alterations(cells: list[str]) -> tuple[Alteration, ...] | None:
    """Return what the most telling of a row's cells names, or None if it was not measured."""
    known = [words.alterations_in(cell) for cell in cells if words.is_known(cell)]
    # A change of DNA or a word such as SNV does not say whether the protein changes.
    silent = [found for found in known if all(each.kind == words.SILENT for each in found)]
    if known:
        return (silent or known)[0]
    for cell in cells:
        number = grid.number_of(cell)
        if grid.says_not_measured(cell):
            return None
        if number is None:
            return words.alterations_in(cell)
        if number in (0, 1):
            return (Alteration(MUTATION, MUTATION),) if number else ()
        if not math.isnan(number):
            raise grid.BadCell(cell, "is a number, where other rows name an alteration in words.")
    return ()
