"""Tables of 0 and 1, of counts, and of allele frequencies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import Event, EventTable, label_of
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.load import count_loads
from tronco_nb._cohort.measured import Measured
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.cell_values import CellValues
from tronco_nb._io.readers.cells import names as cell_names
from tronco_nb._io.readers.clinical import is_clinical_heading
from tronco_nb._io.readers.event_names import events_named
from tronco_nb._io.readers.rosters import read_names
from tronco_nb._io.readers.table_side import gene_share, side_of
from tronco_nb._io.text import grid
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import Table, check_genes, open_table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_text


def read_matrix(
    source: Source,
    *,
    rows: Literal["samples", "genes"] | None = None,
    kind: str | None = None,
    threshold: float | str | None = None,
    missing: grid.Policy | None = None,
    missing_code: str | float | None = None,
    name_column: str | None = None,
    ignore: str | Iterable[str] = (),
    row_names: Source | Iterable[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Return the `Cohort` in a table of 0 and 1: CSV, TSV, Excel or a DataFrame.

    A file may be compressed.

    Parameters
    ----------
    rows
        What the rows are. By default the names or the corner cell tell; where they do not, rows
        are samples, with a warning.
    kind
        The kind of all events. Without it, a name such as ``KRAS:Mutation`` or ``MYC.Amp``
        gives its own.
    threshold
        A value of at least this is an alteration: 1 for counts and 0/1/2 genotypes, or 0.05 for
        allele frequencies, which are kept as the cohort's ``fractions``. For frequencies in
        percent, give 5 or ``"5%"``.
    missing
        What to do about missing values, which are otherwise refused: ``"keep"`` them as not
        measured, count them as ``"zero"``, ``"drop_samples"`` or ``"drop_events"``. A cell that
        says ``NP`` or ``not profiled`` is not measured in any case.
    missing_code
        A further value that means missing, such as 3 in single-cell tables.
    name_column
        The column that names the rows. By default the first, or else another that holds names.
        If none does, the rows are samples, numbered from 0.
    ignore
        Columns that hold no alterations.
    row_names
        For a table of bare values with no header: its rows' names, as a list or a file.
        The columns are then numbered from 1.
    sheet, encoding
        The sheet of a workbook; the encoding of text that is neither UTF-8 nor UTF-16.

    Examples
    --------
    >>> import io
    >>> text = "Gene;p1;p2\\nKRAS;0,31;0\\nTP53;0,01;0,4"
    >>> tn.read_matrix(io.StringIO(text), threshold=0.05).to_frame().to_dict("list")
    {'KRAS': [1, 0], 'TP53': [0, 1]}
    """
    policy, side = grid.check_policy(missing), wide.check_rows(rows)
    values = CellValues(threshold, missing_code)
    coder, watch = grid.Coder(values.code), None if threshold is None else values.keep_row
    with open_table(source, encoding=encoding, sheet=sheet) as table:
        if row_names is None:
            layout = wide.layout_of(table, name_column, ignore)
            values.look_ahead(table, layout.header, layout.value_columns)
            found = wide.read_wide(table, layout, coder, side, watch=watch)
            kinds, corner = layout.kinds, layout.corner
        else:
            bare = _read_bare(table, read_names("row_names", row_names), coder, watch)
            transposed = (side or side_of(table.name, "gene", bare.rows, bare.columns)) == "genes"
            found = wide.WideTable(bare.transposed() if transposed else bare, transposed, None)
            kinds, corner = None, ""
    values.check(table.name, found.grid.codes)
    events = events_of(table.name, found.grid.columns, kinds, kind)
    clinical = [gene for gene, own_kind in events if not own_kind and is_clinical_heading(gene)]
    if clinical and gene_share(found.grid.columns) >= 0.5:
        remark(f"Among its events are {listing(clinical, 3)}, which seem to be no genes.")
    fractions = values.fractions(found.grid.codes, found.was_transposed)
    whole = coded_table(table.name, found, events, policy, fractions)
    if cell_names.are_cells("" if found.was_transposed else corner, found.grid.rows):
        whole = _of_cells(whole)
    of_variants = cell_names.share_of(cell_names.is_variant, found.grid.columns) > 0.5
    if (whole.of_cells or of_variants) and values.counts_threes():
        warn(
            f"In {table.name}, a 3 counts as a mutation. If it means a missing call, as it does in "
            "genotypes of single cells, add missing_code=3 and missing='keep'."
        )
    return Cohort(whole)


def _of_cells(table: EventTable) -> EventTable:
    """Return the table as one of cells. Its events keep their names, and know their genes."""
    events = [(cell_names.split_variant(gene)[0], kind) for gene, kind in table.events]
    loads = count_loads(table.matrix, events, table.by_kind, table.measured)
    return replace(table, of_cells=True, first_loads=loads)


def coded_table(
    name: str,
    found: wide.WideTable,
    events: Sequence[Event],
    policy: str | None,
    fractions: Calls | None = None,
    annotations: pd.DataFrame | None = None,
) -> EventTable:
    """Return the events of codes that are 0, 1, missing or not measured, a column for each."""
    samples, codes = found.grid.rows, found.grid.codes
    labels = [label_of(*event) for event in events]
    absent = grid.absent_cells(codes, policy)
    keep_samples, keep_events = grid.settle_missing(name, absent, samples, labels, policy)
    measured = grid.measured_cells(codes, policy)
    frame = sample_frame(samples)
    table = EventTable(
        codes == 1,
        tuple(events),
        frame if annotations is None else annotations.set_axis(frame.index),
        measured=None if measured.all() else Measured.from_matrix(measured),
        calls=fractions,
        patients=found.patients,
    )
    if not keep_samples.all():
        table = table.take_samples(np.flatnonzero(keep_samples).tolist())
    if not keep_events.all():
        table = table.take_events(np.flatnonzero(keep_events).tolist())
    return table


def _read_bare(table: Table, names: list[str], coder: grid.Coder, watch: Any) -> grid.Grid:
    first = table.first_full_row()
    headings = [str(number + 1) for number in range(table.width(table.head[first][1]))]
    found = grid.read_grid(table, first - 1, headings, None, (), coder, watch=watch)
    if len(names) != len(found.rows):
        raise TroncoError(
            f"{table.name} has {len(found.rows):,} rows, but row_names {len(names):,}."
        )
    return grid.Grid(names, found.columns, found.codes)


def events_of(name: str, labels: list[str], kinds: list[str] | None, kind: Any) -> list[Event]:
    """Return the events that a table's labels name, all of one `kind` if that is given."""
    if "" in labels:
        raise TroncoError(f"Column {labels.index('') + 2} of {name} has no name.")
    if kind is not None:
        kinds = [check_text("kind", kind)] * len(labels)
    events = events_named(labels) if kinds is None else list(zip(labels, kinds, strict=True))
    check_genes(name, (gene for gene, _ in events))
    return events
