"""What a long table says of each row's call: its reads, its status and its filters."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.kinds import is_copy_number, is_structural
from tronco_nb._io.readers.alteration_words import MUTATION
from tronco_nb._io.readers.long_layout import LongColumns, LongRow
from tronco_nb._io.readers.variants import rejection
from tronco_nb._io.readers.variants.allele_reads import Reads, read_numbers
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.readers.variants.variant_columns import (
    HEADINGS,
    READ_FIELDS,
    plain_heading,
    with_tumour_reads,
)
from tronco_nb._io.text.headings import key, position_of
from tronco_nb._io.text.table import Table
from tronco_nb._utils.arrays import Index
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag

_VERDICTS = ("status", "validation", "filter")
# Beside a gain, a loss or a fusion, 0 reads or the status LOH is no sign of a failed call.
_NOT_OF_LARGE_CHANGES = ("alt_count", "status")


class CallQuality:
    """Gathers the cells under the headings that a MAF may have, and judges them as a MAF's."""

    def __init__(
        self, table: Table, columns: LongColumns, *, keep_rejected: bool, germline: bool
    ) -> None:
        self._table, self._headings = table, columns.headings
        self._keep_rejected = check_flag("keep_rejected", keep_rejected)
        self._germline = check_flag("germline", germline)
        keys = [plain_heading(key(heading)) for heading in columns.headings]
        # In a table of numbers, the one column of values says all that the reads would.
        fields = _VERDICTS if columns.number is not None else (*_VERDICTS, *READ_FIELDS)
        found = {name: position_of(keys, HEADINGS[name]) for name in fields}
        own = {name: at for name, at in found.items() if at is not None}
        self._columns = with_tumour_reads(table, columns.header, columns.headings, own)
        self._rows: list[tuple[int, list[Any]]] = []
        self._altered: list[bool] = []

    def add(self, line: int, cells: list[Any], kinds: Sequence[str]) -> None:
        """Add the next row, with the kinds of alteration that it names."""
        if self._columns:
            unused = _NOT_OF_LARGE_CHANGES if any(map(_is_large_change, kinds)) else ()
            kept = ["" if name in unused else cells[at] for name, at in self._columns.items()]
            self._rows.append((line, kept))
            self._altered.append(bool(kinds))

    @cached_property
    def _read(self) -> tuple[Records, Reads]:
        table, records = self._table, Records()
        percent = [name for name, at in self._columns.items() if "%" in self._headings[at]]
        records.add(
            table.name,
            list(self._columns),
            self._rows,
            text=table.text,
            percent=percent if table.is_text else (),
        )
        return records, read_numbers(records)

    def left_out(self) -> set[int]:
        """Return the positions of the rows that do not count, once all are added, and say why."""
        if not self._rows:
            return set()
        (records, reads), altered = self._read, np.array(self._altered)
        reasons = {} if self._keep_rejected else rejection.rejected_rows(records, reads, altered)
        dropped = np.any([np.zeros_like(altered), *reasons.values()], axis=0)
        advice = f" {rejection.ADVICE}" if dropped.any() else ""
        if not self._germline:
            reasons["germline"] = altered & ~dropped & rejection.germline_rows(records)
            dropped |= reasons["germline"]
        counts = [f"{rows.sum():,} {reason}" for reason, rows in reasons.items() if rows.any()]
        if counts:
            warn(f"Rows left out of {self._table.name}: {'; '.join(counts)}.{advice}")
        return set(np.flatnonzero(dropped).tolist())

    def without_rejected(self, rows: Iterable[LongRow], value_at: int) -> Iterable[LongRow]:
        """Return the rows of a table of numbers, with 0 as the value of each rejected call."""
        if not self._columns:
            return rows
        rows = list(rows)
        for line, _, gene, cells in rows:
            is_call = bool(gene) and bool(self._table.text(cells[value_at]).strip("0.,"))
            self.add(line, cells, [MUTATION] if is_call else [])
        for position in self.left_out():
            *_, cells = rows[position]
            cells[value_at] = "0"
        return rows

    def fractions(self, rows: Index, samples: Index, events: Index) -> Calls | None:
        """Return the fractions of some rows, given the sample and the event of each."""
        if not self._rows:
            return None
        _, reads = self._read
        return Calls.of(
            samples, events, vaf=reads.vaf[rows], depth=reads.depth[rows], ccf=reads.ccf[rows]
        )


def _is_large_change(kind: str) -> bool:
    return is_copy_number(kind) or is_structural(kind)
