"""Tables with a row for each sample and gene, and a number that says whether it is altered."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.genes import official_symbol
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.cell_values import CellValues
from tronco_nb._io.readers.matrix import coded_table, events_of
from tronco_nb._io.readers.rosters import unmutated_samples
from tronco_nb._io.readers.variants.mutations import Counting, Mutations
from tronco_nb._io.readers.variants.records import Column, Records, combinations
from tronco_nb._io.readers.variants.variant_columns import MOST_COLUMNS, Layout, find_layout
from tronco_nb._io.readers.variants.variant_rows import add_rows
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import warn_of_twins
from tronco_nb._io.text.table import Table, check_cells
from tronco_nb._utils.errors import TroncoError


def listed_numbers(table: Table, coder: grid.Coder, *, unaltered: int) -> grid.Grid | None:
    """Return such a table as samples by genes, or None if the table has another shape."""
    if len(table.head[-1][1]) > MOST_COLUMNS:
        return None
    layout = find_layout(table, {})
    if not {"sample", "gene", "value"} <= layout.columns.keys():
        return None
    counting = Counting(keep_rejected=True, own_words=True)
    return _Numbers(table, layout, counting).pivot(coder, unaltered)


def events_of_numbers(
    table: Table,
    layout: Layout,
    counting: Counting,
    values: CellValues,
    *,
    roster: Iterable[str] | Any,
    kind: str | None,
    policy: str | None,
) -> EventTable:
    """Return the events of a table whose numbers are 0 and 1, or are held against a threshold."""
    numbers = _Numbers(table, layout, counting)
    # A list of frequencies leaves out what was not found, even if it has some low values.
    found = numbers.pivot(grid.Coder(values.code), 0, sparse=values.has_threshold)
    values.check(table.name, found.codes)
    others = unmutated_samples(roster, found.rows)
    codes = np.vstack([found.codes, np.zeros((len(others), len(found.columns)), np.uint8)])
    whole = wide.WideTable(grid.Grid([*found.rows, *others], found.columns, codes), False, None)
    called = numbers.called
    values.keep_row([], numbers.cells.map(str, object)[called].tolist())
    calls = values.listed_fractions(numbers.rows[called].tolist(), numbers.columns[called].tolist())
    events = events_of(table.name, found.columns, None, kind)
    return coded_table(table.name, whole, events, policy, calls)


class _Numbers:
    """The cell of each row, and where it belongs among the samples and the genes."""

    def __init__(self, table: Table, layout: Layout, counting: Counting) -> None:
        self._name, self._heading = table.name, layout.headings[layout.columns["value"]]
        self._records = records = Records()
        add_rows(table, layout, records, None)
        found = Mutations(table.name, records, counting)
        found.report()
        # The names stay whole, as they do in a table with a column for each gene.
        pairs, places = combinations(records["gene"], records["gene_id"])
        names = Column.of([gene or official_symbol(own) or own for gene, own in pairs], places)
        self._listed = found.sound & (names.codes > 0)
        if not self._listed.any():
            raise TroncoError(f"{table.name} has a header, but no rows below it.")
        self._rejected = found.rejected
        self.called = self._listed & ~found.rejected
        self._samples, self._genes = found.samples, names.as_listed(self._listed)
        self.rows, self.columns = found.sample.places(self._samples), names.places(self._genes)
        self.cells = records["value"]

    def pivot(self, coder: grid.Coder, unaltered: int, *, sparse: bool = False) -> grid.Grid:
        """Return the codes as samples by genes. Of a pair listed twice, the greater change counts.

        A table that lists no `unaltered` pair lists alterations only, so the pairs that it leaves
        out are unaltered, as they are with `sparse`. In any other table they were not measured.
        """
        warn_of_twins(self._name, "samples", self._samples)
        warn_of_twins(self._name, "genes", self._genes)
        check_cells(self._name, len(self._samples) * len(self._genes))
        listed = set(self.cells.at(self._listed))
        code_of = {cell: self._code(coder, cell) for cell in self.cells.texts if cell in listed}
        codes = self.cells.map(lambda cell: code_of.get(cell, unaltered), np.uint8)
        left_out = grid.NOT_MEASURED if unaltered in code_of.values() and not sparse else unaltered
        codes[self._rejected] = unaltered
        matrix = np.full((len(self._samples), len(self._genes)), left_out, np.uint8)
        used = {unaltered, *code_of.values()}
        for code in sorted(used, key=lambda n: (n < grid.NOT_MEASURED, abs(n - unaltered), n)):
            chosen = self._listed & (codes == code)
            matrix[self.rows[chosen], self.columns[chosen]] = code
        return grid.Grid(self._samples, self._genes, matrix)

    def _code(self, coder: grid.Coder, cell: str) -> int:
        try:
            return coder[cell]
        except grid.BadCell as bad:
            place = self._records.places(self._listed & self.cells.map(cell.__eq__))
            raise TroncoError(
                f"{self._name}, {place}: {cell!r} in column {self._heading!r}. {bad.args[1]}"
            ) from None
