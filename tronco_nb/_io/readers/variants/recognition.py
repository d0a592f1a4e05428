"""Telling a table with a row for each alteration from the other tables."""

import math
from collections.abc import Mapping
from itertools import islice
from typing import Any

from tronco_nb._cohort import kinds
from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers import long_layout
from tronco_nb._io.readers.long_table import is_long_table
from tronco_nb._io.readers.maf import is_variant_table
from tronco_nb._io.readers.variants.structural import is_structural_table
from tronco_nb._io.readers.variants.vcf import is_vcf
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import GENE_IDENTIFIERS, SAMPLE_HEADINGS, key
from tronco_nb._io.text.table import Table
from tronco_nb._utils.errors import TroncoError

_WIDEST = 1000
"""Columns. No table of variants has more, and searching a wider one for headings is slow."""
_SYMBOLS = ("gene", "hugosymbol", "genesymbol", "symbol", "genename")
_CALL_HEADINGS = {"cna", "cnv", "copynumber", "gistic", "alteration"}
_CALLS = {-2, -1.5, -1, 0, 1, 2}


def has_rows(table: Table) -> bool:
    return is_structural_table(table) or is_variant_table(table) or is_long_table(table)


def rows_format(table: Table, options: Mapping[str, Any]) -> str | None:
    """Return the format of a table with a row for each alteration, or None for any other."""
    if is_vcf(table):
        return "variants"
    if len(table.head[-1][1]) > _WIDEST:
        return None
    given = options.get("columns")
    if isinstance(given, Mapping) and given:
        wanted = {key(heading) for heading in given.values()}
        if table.find_header(wanted.issubset) is not None:
            return "variants"
    if is_structural_table(table):
        return "structural"
    columns = long_layout.long_columns(table)
    if columns is None and options.get("threshold") is not None:
        return None  # a row for each variant, and a column for each sample
    if is_variant_table(table) and not (columns and _names_copy_number(table, columns)):
        return "variants"
    if columns is None:
        has_both = long_layout.header_with(table, SAMPLE_HEADINGS, _SYMBOLS) is not None
        return "variants" if has_both and not _is_mostly_numbers(table) else None
    if columns.number is None or options.get("threshold") is not None:
        return "long"
    numbers = _numbers(table, columns.header, columns.number, options.get("missing_code"))
    heading = key(columns.headings[columns.number])
    if heading in ("cn", "copynumber") and min(numbers, default=0) >= 0:
        raise TroncoError(
            f"{table.name} seems to count copies, where 2 is normal. For amplifications, pass a "
            "threshold= such as 6, with kind='Amplification'. If they are calls from -2 to 2, "
            "pass format='copy_number'."
        )
    is_named_so = heading in _CALL_HEADINGS
    is_named_so |= not GENE_IDENTIFIERS.isdisjoint(map(key, columns.headings))
    has_calls = is_named_so and 2 in numbers and numbers <= _CALLS
    is_signed = min(numbers, default=0) < 0 or (2 in numbers and 1 not in numbers)
    return "copy_number" if has_calls or (is_signed and numbers <= _CALLS) else "long"


def _names_copy_number(table: Table, columns: long_layout.LongColumns) -> bool:
    """Return whether a list has gains or deep deletions, for which a MAF has no class."""
    for _, cells in table.head[columns.header + 1 :]:
        for column in columns.words:
            found = words.alterations_in(table.text(cells[column])) if column < len(cells) else ()
            if any(kinds.is_copy_number(each.kind) and each.kind != "Deletion" for each in found):
                return True
    return False


def _is_mostly_numbers(table: Table) -> bool:
    cells = table.head[-1][1]
    return 4 * sum(grid.number_of(cell) in (0, 1) for cell in cells) > 3 * len(cells)


def _numbers(table: Table, header: int, at: int, missing_code: Any) -> set[float]:
    cells = {row[at] for _, row in islice(table.after(header), 200_000) if at < len(row)}
    numbers = set(map(grid.number_of, cells)) - {grid.number_of(missing_code)}
    return {number for number in numbers if number is not None and not math.isnan(number)}
