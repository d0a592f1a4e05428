"""Telling the format of a table from its content."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.cells.recognition import bare_format, cells_format, may_hold_cells
from tronco_nb._io.readers.clinical import is_clinical_heading
from tronco_nb._io.readers.gistic import counts_copies
from tronco_nb._io.readers.portal_oncoprint import oncoprint_header
from tronco_nb._io.readers.side_columns import (
    descriptive_columns,
    descriptive_rows,
    gene_columns,
    is_outcome,
    top_rows,
)
from tronco_nb._io.readers.table_side import gene_share
from tronco_nb._io.readers.variants.recognition import has_rows, rows_format
from tronco_nb._io.readers.variants.structural import has_gene_pairs
from tronco_nb._io.readers.variants.vcf import is_vcf
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import GENE_HEADINGS, GENE_IDENTIFIERS, key
from tronco_nb._io.text.notes import collecting_remarks
from tronco_nb._io.text.source import Source, rewinding
from tronco_nb._io.text.table import Table, open_table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings

MOSTLY_CLINICAL = "mostly clinical"
"""Stands for a format: a few genes among clinical columns, which are events only if read alone."""

_CELLS_LOOKED_AT = 2_000_000
_WIDEST_LIST = 1000
"""Columns. Searching a wider table for headings is slow."""
_COLUMNS_JUDGED = 200
_MATRIX_OPTIONS = {"kind", "missing_code", "row_names"}
_CALLS = {-2, -1.5, -1, 0, 1, 2}


def table_format(source: Source, options: Mapping[str, Any]) -> str:
    """Return the name of a table's format. Options such as `threshold` help to tell it."""

    @contextmanager
    def opened() -> Iterator[Table]:
        encoding, sheet = options.get("encoding"), options.get("sheet")
        with (
            collecting_warnings(),  # the reader will give the same
            collecting_remarks(),
            rewinding(source),
            open_table(source, encoding=encoding, sheet=sheet, prefer=has_rows) as table,
        ):
            yield table

    with opened() as table:
        if is_vcf(table):
            return "variants"
        _refuse_other_tables(table)
        if oncoprint_header(table) is not None:
            return "oncoprint"
        if found := bare_format(table, source, options):
            return found
        if not may_hold_cells(table, options):
            return _other_format(table, options)
        if found := cells_format(table, options):
            return found
    with opened() as table:
        return _other_format(table, options)


def _other_format(table: Table, options: Mapping[str, Any]) -> str:
    if options.get("ploidy") is not None or _is_one_samples_copies(table):
        return "copy_number"
    if found := rows_format(table, options):
        return found
    found = _wide_format(table, options)
    return MOSTLY_CLINICAL if found == "clinical" and _has_genes(table) else found


def _is_one_samples_copies(table: Table) -> bool:
    return _has_headings(table, ["geneid"], ["copynumber"], ["mincopynumber"])


def _has_genes(table: Table) -> bool:
    """Return whether a table has the calls of several genes, whatever else it has."""
    layout = wide.layout_of(table)
    return not layout.from_portal and len(gene_columns(table, layout)) > 1


def _refuse_other_tables(table: Table) -> None:
    """Name the tables that come with cohorts, and hold no alterations by sample and gene."""
    if _has_headings(table, ["numsamplesaltered", "profiledsamples"]):
        raise TroncoError(
            f"{table.name} has a count for each gene, not each sample's alterations. From "
            "cBioPortal's Download tab, take the mutations, the copy number or the sample matrix."
        )
    if _has_headings(table, ["score"], ["members"]):
        raise TroncoError(f"{table.name} holds MUTEX's groups, not a cohort. Use read_mutex.")
    if _has_headings(table, ["segmean", "segmentmean"]):
        raise TroncoError(
            f"{table.name} holds segments of copy number, not calls for genes. Use GISTIC's "
            "all_thresholded.by_genes.txt, or cBioPortal's data_cna.txt."
        )


def _has_headings(table: Table, *groups: Collection[str]) -> bool:
    """Return whether a row at the top of a table has a heading of each group."""
    rows = ({*map(key, cells[:40])} for _, cells in table.head[: table.first_full_row() + 3])
    return any(all(keys.intersection(group) for group in groups) for keys in rows)


def _cells(
    table: Table, header: int, columns: Collection[int], options: Mapping[str, Any]
) -> Counter[str]:
    """Count the cells of some columns that hold a value, from the top of the table."""
    found: Counter[Any] = Counter()
    for _, cells in islice(table.after(header), _CELLS_LOOKED_AT // max(10, len(columns))):
        if not table.is_aside(0, table.text(cells[0]), cells):
            found.update([cells[column] for column in columns if column < len(cells)])
    code = options.get("missing_code")
    codes = set() if code is None else {str(code), grid.number_of(code)} - {None}
    texts: Counter[str] = Counter()
    for cell, count in found.most_common(5000):
        text = table.text(cell)
        number = grid.number_of(text)
        is_gap = grid.says_not_measured(text) if number is None else math.isnan(number)
        if not is_gap and text not in codes and number not in codes:
            texts[text] += count
    return texts


def _numbers(cells: Iterable[str]) -> set[float]:
    return {number for number in map(grid.number_of, cells) if number is not None}


def _is_copy_number(numbers: set[float]) -> bool:
    """Return whether the numbers are calls that neither counts nor genotypes could be."""
    return numbers <= _CALLS and (
        min(numbers, default=0) < 0 or (2 in numbers and 1 not in numbers)
    )


def _wide_format(table: Table, options: Mapping[str, Any]) -> str:
    """Return the format of a table with a row for each sample, or for each gene."""
    if all(table.width(cells) < 2 for _, cells in table.head):
        raise TroncoError(
            f"{table.name} has one column ({listing((cells[0] for _, cells in table.head), 2)}), "
            "so it holds no alterations. A list of all samples serves as roster= for mutations, "
            "and a list of genes as row_names= for a table of bare values."
        )
    try:
        layout = wide.layout_of(table)
    except TroncoError:
        return "matrix"  # which takes bare values, and otherwise says what is wrong
    columns = [n for n in layout.value_columns if not _is_passed_over(layout.headings[n], options)]
    cells = _cells(table, layout.header, columns, options)
    texts = [text for text in cells if grid.number_of(text) is None]
    numbers = _numbers(cells)
    # The portal's own clinical download has the same first columns, but not Altered.
    has_alterations = layout.from_portal and "altered" in map(key, layout.headings)
    if not has_alterations and _is_clinical(table, layout, columns):
        if has_gene_pairs(table):
            raise TroncoError(
                f"{table.name} lists pairs of genes. If they are the partners of fusions, pass "
                "format='structural'. To keep them as annotations, pass format='clinical'."
            )
        return "clinical"
    if layout.from_portal:
        return _portal_format(table, layout, texts, numbers, options)
    if options.get("threshold") is not None:
        return "matrix"
    if any(
        words.is_known(text) or words.is_unaltered(text) or words.is_vague(text) for text in texts
    ):
        return "words"
    if _MATRIX_OPTIONS.isdisjoint(options) and (
        _has_clinical_columns(table, layout, columns) or _has_clinical_rows(table, layout, columns)
    ):
        return "words"  # whose reader makes annotations of them
    if _MATRIX_OPTIONS.isdisjoint(options) and counts_copies(cells):
        return "copy_number"
    if layout.corner == "symbol" and max(numbers, default=0) > 1 and numbers <= set(range(6)):
        return "mutex"
    identifiers = GENE_IDENTIFIERS.intersection(map(key, layout.headings))
    from_gistic = bool(identifiers & {"cytoband", "locusid"}) and numbers != {0, 1}
    has_calls = "entrezgeneid" in identifiers and 2 in numbers and numbers <= _CALLS
    return "copy_number" if from_gistic or has_calls or _is_copy_number(numbers) else "matrix"


def _has_clinical_columns(table: Table, layout: wide.Layout, columns: list[int]) -> bool:
    """Return whether genes of 0 and 1 stand beside columns such as sex or age."""
    if layout.kinds is not None or len(columns) > _WIDEST_LIST:
        return False
    genes = [n for n in columns if gene_share([layout.headings[n]])]
    others = [n for n in columns if n not in genes and ":" not in layout.headings[n]]
    are_most = 2 * len(genes) >= len(columns)
    if not are_most and len(genes) < 2:
        return False
    describing = set(descriptive_columns(table, layout)).intersection(others)
    if not any(
        _is_unlike_calls(table, layout, n) or (are_most and is_outcome(layout.headings[n]))
        for n in describing
    ):
        return False
    return _numbers_are_0_or_1(table, top_rows(table, layout), genes)


def _is_unlike_calls(table: Table, layout: wide.Layout, column: int) -> bool:
    """Return whether most of a column is neither 0 nor 1, so that no slip explains it."""
    rows = [cells for _, cells in table.head[layout.header + 1 :] if column < len(cells)]
    return 2 * sum(grid.number_of(cells[column]) in (0, 1) for cells in rows) < len(rows)


def _has_clinical_rows(table: Table, layout: wide.Layout, columns: list[int]) -> bool:
    """Return whether rows of genes with 0 and 1 stand among rows such as sex or age."""
    clinical = descriptive_rows(table, layout)
    if not clinical:
        return False
    below = range(layout.header + 1, len(table.head))
    rows = [table.head[position][1] for position in below if position not in clinical]
    return _numbers_are_0_or_1(table, rows, columns)


def _numbers_are_0_or_1(table: Table, rows: list[list[Any]], columns: list[int]) -> bool:
    numbers = _numbers(table.text(cells[n]) for cells in rows for n in columns if n < len(cells))
    return all(number in (0, 1) or math.isnan(number) for number in numbers)


def _is_passed_over(heading: str, options: Mapping[str, Any]) -> bool:
    ignored = options.get("ignore") or ()
    names = [ignored] if isinstance(ignored, str) else list(ignored)
    return key(heading) in {key(name) for name in [*names, options.get("name_column")] if name}


def _portal_format(
    table: Table,
    layout: wide.Layout,
    texts: list[str],
    numbers: set[float],
    options: Mapping[str, Any],
) -> str:
    if not numbers or (texts and numbers <= {0, 1} and any(map(words.is_known, texts))):
        return "words"
    if options.get("threshold") is not None or "altered" in map(key, layout.headings):
        return "matrix"
    if key(layout.headings[layout.name_at or 0]) == "studyidsampleid":
        return "matrix"
    if not numbers <= _CALLS and not texts:
        raise TroncoError(
            f"{table.name} holds measurements, such as expression, and no calls of alterations. "
            "To count the values from some level upwards as altered, pass threshold=."
        )
    return "copy_number"


def _is_clinical(table: Table, layout: wide.Layout, columns: list[int]) -> bool:
    """Return whether at least half the columns describe the samples, and few are genes."""
    headings = [layout.headings[column] for column in columns]
    if layout.corner in GENE_HEADINGS | GENE_IDENTIFIERS or gene_share(headings) >= 0.5:
        return False
    rows = [cells for _, cells in table.head[layout.header + 1 :]]

    def texts(column: int) -> list[str]:
        return [table.text(cells[column]) for cells in rows if column < len(cells)]

    if gene_share(texts(layout.name_at or 0)) >= 0.5:
        return False
    judged = columns[:_COLUMNS_JUDGED]
    describing = sum(_describes(layout.headings[column], texts(column)) for column in judged)
    return 2 * describing >= len(judged) > 0


def _describes(heading: str, cells: list[str]) -> bool:
    """Return whether a column has a clinical heading, or text that is no alteration."""
    texts = [cell for cell in cells if grid.number_of(cell) is None]
    texts = [
        text for text in texts if not (words.is_unaltered(text) or grid.says_not_measured(text))
    ]
    known = sum(map(words.is_known, texts))
    if 2 * known > len(texts):
        return False
    numbers = [number for number in _numbers(cells) if not math.isnan(number)]
    is_text = len(texts) > sum(grid.number_of(cell) in numbers for cell in cells)
    is_measurement = min(numbers, default=0) > 2  # no sample is without it
    return is_clinical_heading(heading) or is_text or is_measurement
