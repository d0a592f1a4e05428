"""Telling a table of single cells, by its names and its values together."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tronco_nb._io.readers import wide
from tronco_nb._io.readers.cells import genotypes, names
from tronco_nb._io.readers.cells.layout import CellTable, cell_table, fact_columns
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import GENE_IDENTIFIERS, SAMPLE_HEADINGS, key
from tronco_nb._io.text.source import Source, existing
from tronco_nb._io.text.table import Table
from tronco_nb._utils.errors import TroncoError

_A_SEGMENT = re.compile(r"(chr)?(\d\d?|X|Y)([pq][\d.]*|[:_-]\d+[-_:]\d+)|chr(\d\d?|X|Y)", re.I)
_MANY = 30
"""Samples. So many, with reads of the same variants, are cells unless their names say no."""
_ONE_TUMOUR = {"t", "n", "tumor", "tumour", "normal", "rna", "dna"}


def names_beside(source: Source) -> Path | None:
    """Return the file in which SCITE keeps the names of a table's rows, if there is one."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = existing(source)
    beside = path.with_name(f"{path.name.removesuffix('.gz').rpartition('.')[0]}.geneNames")
    return beside if beside != path and beside.is_file() else None


def is_bare(table: Table) -> bool:
    """Return whether a table has genotypes and nothing else, not even a header."""
    cells = table.head[table.first_full_row()][1]
    return all(grid.number_of(cell) in (0, 1, 2, 3, -1) for cell in cells[: table.width(cells)])


def bare_format(table: Table, source: Source, options: Mapping[str, Any]) -> str | None:
    """Return "cells" for SCITE's table, or None for any other."""
    if _is_explained(options) or not is_bare(table):
        return None
    if options.get("row_names") is None:
        return "cells" if names_beside(source) else None
    values = {cell for _, cells in table.after(table.first_full_row() - 1) for cell in cells}
    return "cells" if not {3, -1}.isdisjoint(map(grid.number_of, values)) else "matrix"


def may_hold_cells(table: Table, options: Mapping[str, Any]) -> bool:
    """Return whether the top of a table gives cause to look at all of it, with `cells_format`."""
    try:
        header = wide.header_of(table)
        headings = grid.headings_of(table, header)
        keys = {*map(key, headings[:100])}
        # A table that names both samples and variants in its columns has a row for each pair.
        of_samples = keys & {*SAMPLE_HEADINGS, *names.CELL_HEADINGS} - {"region"}
        if (of_samples and fact_columns(headings)) or keys & {*GENE_IDENTIFIERS, "studyid"}:
            return False
        found = cell_table(table, **_layout_options(options), only_head=True)
    except TroncoError:
        return False
    are_cells = names.are_cells(found.corner, found.cells)
    if not are_cells and wide.facts_among(found.cells):  # such as depth, in a list of variants
        return False
    if _has_counts(found):
        return True
    return not _is_explained(options) and (are_cells or _names_variants(found))


def cells_format(table: Table, options: Mapping[str, Any]) -> str | None:
    """Return "cells" or "read_counts", or None if a table's values do not bear its names out."""
    try:
        found = cell_table(table, **_layout_options(options))
    except TroncoError:
        return None
    if _has_counts(found):
        return "cells"
    numbers = genotypes.numbers_in(found, options.get("missing_code"))
    seen = set(np.unique(numbers[np.isfinite(numbers)]).tolist())
    are_cells, of_variants = names.are_cells(found.corner, found.cells), _names_variants(found)
    if np.isinf(numbers).mean() > 0.1 or not seen or min(seen) < -1 or any(n % 1 for n in seen):
        return None
    if not of_variants:  # genes or segments of cells may have copy number
        is_mostly_two = 2 * (numbers == 2).sum() > numbers.size
        if is_mostly_two or names.share_of(_A_SEGMENT.fullmatch, found.variants) > 0.5:
            return None
    if max(seen) > 3:
        if len(seen - {-1, 0, 1, 2, 3}) == 1 and (numbers > 3).mean() < 0.5:
            return "cells" if are_cells else None  # whose reader names the odd value
        are_many = len(found.cells) >= _MANY and not names.are_tumours(found.corner, found.cells)
        return "read_counts" if of_variants and (are_cells or are_many) else None
    if -1 in seen or (3 in seen and not names.are_tumours(found.corner, found.cells)):
        return "cells"
    has_gaps = np.isnan(numbers).any() and options.get("missing") is None
    return "cells" if are_cells and (2 in seen or has_gaps or found.facts) else None


def _is_explained(options: Mapping[str, Any]) -> bool:
    """Return whether the user says what a table's numbers mean, so that nothing is to be told."""
    given = {name for name, value in options.items() if value is not None}
    return bool(given & {"threshold", "kind", "low_level"}) or {"missing_code", "missing"} <= given


def _layout_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in ("rows", "name_column", "ignore") if name in options}


def _names_variants(found: CellTable) -> bool:
    return names.share_of(names.is_variant, found.variants) > 0.5


def _has_counts(found: CellTable) -> bool:
    """Return whether a table's values are reads, and it is no list of one tumour's variants."""
    if len(found.cells) < 2 or _ONE_TUMOUR.issuperset(map(key, found.cells)):
        return False
    if found.partners is not None:
        return True
    if not (genotypes.has_genotypes_with_reads(found) or genotypes.has_reads(found)):
        return False
    top = found.values[:50, :50].ravel()
    return 2 * sum(bool(re.match(r" *\d+ ?[:/,;|] ?\d", str(value))) for value in top) > len(top)
