"""The columns and rows that describe samples, in a table whose others hold alterations."""

import math
import re
from typing import Any

from tronco_nb._cohort import genes
from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.clinical import is_clinical_heading
from tronco_nb._io.readers.table_side import gene_share
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import SUMMARIES, key
from tronco_nb._io.text.table import Table

_OUTCOMES = {
    *("pfi", "dfi", "efs", "ttp", "censor", "censored", "cnsr", "died", "progressed", "relapsed"),
    *("progression", "recurred", "chemo", "chemotherapy", "radiation", "radiotherapy"),
}
_LESION = re.compile(
    r"(?<![a-z\d])(chr|del|amp|gain|loss)?(\d\d?|X|Y)[pq]|^(t|inv|del)[\W_]*\d|somy|^[+-]\d", re.I
)


def is_outcome(heading: str) -> bool:
    """Return whether a heading is clinical, or says how a patient fared."""
    parts = re.split(r"[\W_]+", heading.casefold())
    return is_clinical_heading(heading) or not _OUTCOMES.isdisjoint(parts)


def descriptive_rows(table: Table, layout: wide.Layout) -> list[int]:
    """Return the places in `table.head` of rows such as "Age", in a table of genes by samples."""
    at = layout.name_at
    if at is None or layout.from_portal or gene_share(layout.headings) >= 0.5:
        return []
    rows = {n: cells for n, (_, cells) in enumerate(table.head) if n > layout.header}
    names = {n: table.text(cells[at]) for n, cells in rows.items() if at < len(cells)}
    found = []
    for n, name in names.items():
        if is_outcome(name) and not gene_share([name]) and table.filled(rows[n]) > 1:
            values = (table.text(cell) for column, cell in enumerate(rows[n]) if column != at)
            if not any(map(words.is_known, values)):
                found.append(n)
    return found if gene_share(names[n] for n in names if n not in found) >= 0.5 else []


def gene_columns(table: Table, layout: wide.Layout) -> list[int]:
    """Return the columns that are headed by a gene, and whose first cells all are calls."""
    return [
        column
        for column in layout.value_columns
        if gene_share([layout.headings[column]])
        and all(_is_plain(cell) or words.is_known(cell) for cell in _top(table, layout, column))
    ]


def descriptive_columns(table: Table, layout: wide.Layout) -> list[int]:
    """Return the columns that describe the rows, such as a stage, judged by their first cells."""
    found: list[int] = []
    if layout.studies:  # the columns are samples
        return found
    columns = layout.value_columns
    among_genes = gene_share(layout.headings[n] for n in columns) >= 0.5
    # Where a few genes stand among other things, a column of 0 and 1 is most likely no event.
    few_genes = not among_genes and len(gene_columns(table, layout)) > 1
    for column in columns:
        heading = layout.headings[column]
        if gene_share([heading]):
            continue
        cells = _top(table, layout, column)
        telling = [cell for cell in cells if not _is_plain(cell)]
        if not among_genes and not few_genes:
            telling = [cell for cell in telling if not words.is_vague(cell)]
        has_wild_type = any(key(cell) in ("wt", "wildtype") for cell in cells)
        known = sum(map(words.is_known, telling))
        is_text = 2 * known < len(telling) and not has_wild_type
        is_other = few_genes and not has_wild_type and not _may_be_an_event(heading)
        if is_text or (not known and (is_other or is_outcome(heading))):
            found.append(column)
    return found if len(found) < len(columns) else []


def _may_be_an_event(heading: str) -> bool:
    """Return whether a heading has a gene's older name, or is such as ``del17p`` or ``t(8;21)``."""
    first = re.split(r"[\W_]", heading)[0]
    is_gene = len(first) > 2 and first.isupper() and genes.is_gene(first)
    return (is_gene and not is_outcome(heading)) or bool(_LESION.search(heading))


def top_rows(table: Table, layout: wide.Layout) -> list[list[Any]]:
    """Return the first rows below the header, less those that are sums."""
    rows = table.head[layout.header + 1 :]
    return [cells for _, cells in rows if key(cells[0]) not in SUMMARIES]


def _top(table: Table, layout: wide.Layout, column: int) -> set[str]:
    return {table.text(cells[column]) for cells in top_rows(table, layout) if column < len(cells)}


def _is_plain(cell: str) -> bool:
    """Return whether a cell is 0, 1, missing or wild type, which any column of genes may hold."""
    number = grid.number_of(cell)
    if number is None:
        return words.is_unaltered(cell) or words.is_undecided(cell) or grid.says_not_measured(cell)
    return math.isnan(number) or number in (0, 1)
