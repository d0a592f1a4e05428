"""The rows of a variant table, read into records."""

from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from statistics import median_high
from typing import Any

import pandas as pd

from tronco_nb._io.readers.variants import regions
from tronco_nb._io.readers.variants.meanings import LISTED
from tronco_nb._io.readers.variants.records import AddColumns, Origin, Records
from tronco_nb._io.readers.variants.variant_columns import Layout
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.table import Table

COMMENTED = "commented out"
TOO_WIDE = "with more cells than the header"
TOO_SHORT = "cut short"


def add_rows(
    table: Table, layout: Layout, records: Records, own_name: str | None, patient: str | None = None
) -> Origin:
    """Add a table's rows, all under `own_name` and of one `patient` if those are given."""
    fields, constants = [*layout.columns, "fault"], {}
    if own_name is not None:
        records.declared_samples.add(own_name)
        fields = ["replaced_sample" if name == "sample" else name for name in fields]
        constants["sample"] = own_name
    if patient is not None:
        constants["patient"] = patient
    rows: regions.Rows = checked_rows(table, layout, list(layout.columns.values()))
    offer = None
    if "gene" not in fields:
        fields, rows = regions.named_by_position(table, fields, rows)
    elif regions.packs_regions(table, layout):
        fields, rows = regions.unpacked(table, fields, rows)
    else:
        offer = partial(_add_sound_runs, table, layout)
    if "effect" not in fields:
        constants["effect"] = LISTED
    records.lists_genes |= not layout.is_annotated and "chromosome" not in fields
    return records.add(
        table.name,
        fields,
        rows,
        text=table.text,
        constants=constants,
        # A workbook holds 0.45 where it shows 45%.
        percent=layout.percent_fields() if table.is_text else (),
        offer=offer,
        is_table=True,
    )


def _main_columns(layout: Layout) -> list[int]:
    """Return the columns that a row must have."""
    columns = layout.columns
    main = [columns[name] for name in ("sample", "gene", "effect") if name in columns]
    return main or list(columns.values())


def _add_sound_runs(table: Table, layout: Layout, add: AddColumns) -> None:
    """Have runs of rows added at once where `checked_rows` would find nothing amiss in any."""
    wanted, main = list(layout.columns.values()), _main_columns(layout)
    first, last = wanted.index(min(main)), wanted.index(max(main))
    heading = layout.headings[max(main)]

    def take(line: int, columns: list[list[str]]) -> bool:
        if "" in columns[first] or "" in columns[last] or heading in columns[last]:
            return False
        no_faults = [""] * len(columns[0])
        add(line, [*columns, no_faults])
        return True

    table.offer_columns(wanted, len(layout.headings), take)


def sequenced_samples(table: Table) -> list[str]:
    """Return the samples that a MAF lists above its header, as cBioPortal's may."""
    for _, cells in table.head:
        if str(cells[0]).startswith("#sequenced_samples:"):
            return " ".join(map(table.text, cells)).partition(":")[2].split()
    return []


def checked_rows(
    table: Table, layout: Layout, wanted: Sequence[int]
) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Yield each row's line, and its `wanted` cells followed by its fault or the empty text."""
    columns, width = layout.columns, len(layout.headings)
    main = _main_columns(layout)
    first, last, pick = min(main), max(main), itemgetter(*wanted, -1)
    below = [cells for _, cells in table.head[layout.header + 1 :]]
    widest, is_text, heading = _widest(table, layout, below), table.is_text, layout.headings[last]
    table.use_only(wanted, width)
    # A sample may be called #3, and so may the rows all be numbered.
    may_comment = is_text and columns.get("sample") != 0 and any(row[0][:1] != "#" for row in below)
    # In a plain list, a row with nothing but a name is a sample with no alteration.
    needs_all = is_text and layout.describes_variants
    for line, cells in table.after(layout.header):
        row = cells if is_text else [_plain_cell(cell) for cell in cells]
        count = len(row)
        if count <= last or row[last] == "" or row[first] == "":
            opening = next(filter(None, map(table.text, row)), "")
            if not opening or table.is_aside(line, opening, row):
                continue
        if count < width:
            row += [""] * (width - count)
        if row[last] == heading and row[first] == layout.headings[first]:
            continue  # files joined end to end repeat the header
        if may_comment and row[0][:1] == "#":
            row.append(COMMENTED)
        elif count <= last and needs_all:
            row.append(TOO_SHORT)
        elif count > widest and table.width(row) > widest:
            row.append(TOO_WIDE)
        else:
            row.append("")
        yield line, pick(row)


def _widest(table: Table, layout: Layout, rows: Sequence[list[Any]]) -> float:
    """Return how many cells a row may have before its columns are taken to have slipped."""
    if not table.is_text or key(layout.headings[-1]).startswith("otherinfo"):
        return float("inf")
    header = table.head[layout.header][1] if layout.header >= 0 else []
    usual = median_high([len(header), *map(table.width, rows)])
    return max(len(layout.headings), len(header), usual if len(rows) > 1 else 0)


def _plain_cell(cell: Any) -> Any:
    """Return a DataFrame's cell as a value that can be compared. The portal's JSON nests some."""
    if isinstance(cell, dict):
        return cell.get("hugoGeneSymbol", "")
    if isinstance(cell, list):
        return ",".join(map(str, cell))
    return "" if cell is pd.NA or cell != cell else cell
