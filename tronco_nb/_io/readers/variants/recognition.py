"""Telling a table with a row for each alteration from the other tables."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from tronco_nb._io.readers.variants.meanings import is_class, large_changes
from tronco_nb._io.readers.variants.row_headings import VAGUE_CLASSES
from tronco_nb._io.readers.variants.structural import is_structural_table
from tronco_nb._io.readers.variants.variant_columns import WORD_FIELDS, Layout, find_layout
from tronco_nb._io.readers.variants.vcf import is_vcf
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import GENE_IDENTIFIERS, key
from tronco_nb._io.text.table import Table
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings

_WIDEST = 1000
"""Columns. No table of variants has more, and searching a wider one for headings is slow."""
_ROWS_LOOKED_AT = 1_000_000
_CALL_HEADINGS = {"cna", "cnv", "copynumber", "gistic", "alteration"}
_CALLS = {-2, -1.5, -1, 0, 1, 2}


def has_rows(table: Table) -> bool:
    """Return whether a table has a row for each alteration, of whatever kind."""
    return is_vcf(table) or is_structural_table(table) or _layout_of_rows(table) is not None


def is_variant_table(table: Table) -> bool:
    """Return whether a table is a VCF, or has variants with their classes, places or reads."""
    if is_vcf(table):
        return True
    layout = _layout_of_rows(table)
    return layout is not None and (layout.describes_variants and "value" not in layout.columns)


def rows_format(table: Table, options: Mapping[str, Any]) -> str | None:
    """Return the format of a table with a row for each alteration, or None for any other.

    Both "variants" and "long" go to one reader. They differ in whether its words become kinds.
    """
    if is_vcf(table):
        return "variants"
    given = options.get("columns")
    if isinstance(given, Mapping) and given:
        wanted = {key(heading) for heading in given.values()}
        if table.find_header(wanted.issubset) is not None:
            return "variants"
    if len(table.head[-1][1]) <= _WIDEST and is_structural_table(table):
        return "structural"
    has_threshold = options.get("threshold") is not None
    layout = _layout_of_rows(table, has_threshold)
    if layout is None:
        return None
    if "value" in layout.columns:
        return "long" if has_threshold else _format_of_numbers(table, layout, options)
    if layout.is_annotated or layout.unexplained or "sample" not in layout.columns:
        return "variants"
    return "variants" if layout.describes_variants and _lists_variants(table, layout) else "long"


def _layout_of_rows(table: Table, has_threshold: bool = False) -> Layout | None:
    if len(table.head[-1][1]) > _WIDEST:
        return None
    with collecting_warnings():  # the reader will give them
        layout = find_layout(table, {}, threshold=has_threshold)
    if not layout.names_rows:
        return None
    if "sample" not in layout.columns:
        # With a threshold, it has a row for each variant and a column for each sample.
        is_one_list = layout.is_annotated or layout.has_reads or layout.is_one_sample
        return layout if is_one_list and not has_threshold else None
    if layout.unexplained:
        cells = table.head[-1][1]
        is_matrix = 4 * sum(grid.number_of(cell) in (0, 1) for cell in cells) > 3 * len(cells)
        return None if is_matrix or has_threshold or not layout.has_symbols else layout
    return layout


def _cells(table: Table, layout: Layout, fields: Sequence[str]) -> Counter[tuple[str, ...]]:
    """Count the rows by what they hold in some fields."""
    wanted = [layout.columns[field] for field in fields if field in layout.columns]
    rows = (row for _, row in islice(table.after(layout.header), _ROWS_LOOKED_AT))
    return Counter(tuple(table.text(row[at]) for at in wanted if at < len(row)) for row in rows)


def _lists_variants(table: Table, layout: Layout) -> bool:
    """Return whether a table says of its variants what a MAF would, or nothing at all."""
    keys = layout.columns.keys()
    if "effect" not in keys or {"chromosome", "change"} <= keys:
        return True
    fields = [field for field in WORD_FIELDS if layout.key_of(field) in VAGUE_CLASSES]
    counts = Counter[bool]()
    for cells, count in _cells(table, layout, fields).items():
        if any(cells) and not any(map(large_changes, cells)):
            counts[any(map(is_class, cells))] += count
    return 2 * counts[True] >= max(counts[False], 1)


def _format_of_numbers(table: Table, layout: Layout, options: Mapping[str, Any]) -> str:
    found = {grid.number_of(cell) for cells in _cells(table, layout, ["value"]) for cell in cells}
    found.discard(grid.number_of(options.get("missing_code")))
    numbers = {number for number in found if number is not None and not math.isnan(number)}
    heading, is_signed = layout.key_of("value"), min(numbers, default=0) < 0
    if heading in ("cn", "copynumber") and not is_signed:
        raise TroncoError(
            f"{table.name} seems to count copies, where 2 is normal. For amplifications, pass a "
            "threshold= such as 6, with kind='Amplification'."
            + (" If they are calls from -2 to 2, pass format='copy_number'." * (numbers <= _CALLS))
        )
    is_named_so = heading in _CALL_HEADINGS
    is_named_so |= not GENE_IDENTIFIERS.isdisjoint(map(key, layout.headings))
    has_calls = is_signed or (2 in numbers and (is_named_so or 1 not in numbers))
    return "copy_number" if has_calls and numbers <= _CALLS else "long"
