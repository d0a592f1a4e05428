"""The columns of a long table, which has a row for each sample and gene."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tronco_nb._cohort.genes import official_symbol
from tronco_nb._io.readers import alteration_words
from tronco_nb._io.readers.table_side import gene_share
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import (
    NAME_HEADINGS,
    SAMPLE_HEADINGS,
    key,
    position_of,
    warn_of_twins,
)
from tronco_nb._io.text.table import Table, check_cells
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

_SAMPLES = (
    *("sampleid", "tumorsamplebarcode", "sample", "samplename"),
    *sorted(SAMPLE_HEADINGS - {"region", "tumor", "tumour"}),
    *("tumor", "tumour", "region", "id"),
)
_GENES = (
    *("hugosymbol", "hugogenesymbol", "genesymbol", "hgncsymbol", "symbol", "genename", "gene"),
    *("genes", "mutatedgenes", "alteredgenes", "category", "event", "feature", "entrezgeneid"),
    *("geneid", "mutation", "mutations"),
)
_WORDS = (
    *("alterationtype", "type", "alteration", "alterations", "value", "kind", "class", "status"),
    *("eventtype", "event", "call", "cna", "cnv", "copynumber", "mutation", "variant", "category"),
    *("mutationtype", "varianttype", "variantclassification", "variantclass", "effect"),
    *("consequence", "aberration"),
)
_NUMBERS = (
    *(
        "value",
        "alteration",
        "cna",
        "cnv",
        "cn",
        "copynumber",
        "gistic",
        "call",
        "status",
        "mutated",
    ),
    *("altered", "present", "genotype", "count", "n", "vaf", "af"),
)
_VAGUE_GENES = ("category", "event", "feature", "mutation", "mutations")
_MOST_COLUMNS = 40

LongRow = tuple[int, str, str, list[Any]]
"""A row's line, sample, gene and cells."""


@dataclass(frozen=True)
class LongColumns:
    """Positions in the header. With neither `words` nor `number`, each row is an alteration."""

    header: int
    headings: list[str]
    sample: int
    gene: int
    spare_gene: int | None
    patient: int | None
    words: list[int]
    """The columns that name the alteration, the most telling first."""
    number: int | None


def header_with(table: Table, *groups: Collection[str]) -> int | None:
    """Return the row at the top of a table that has a heading of each group, if one has."""
    for position, (_, cells) in enumerate(table.head[: table.first_full_row() + 3]):
        keys = {key(cell) for cell in cells[:_MOST_COLUMNS]}
        if all(keys.intersection(group) for group in groups):
            return position
    return None


def long_columns(table: Table) -> LongColumns | None:
    """Return the columns of a long table, or None if the table has another shape."""
    header = header_with(table, _SAMPLES, _GENES)
    if header is not None:
        headings = [heading.removeprefix("#") for heading in grid.headings_of(table, header)]
    else:
        header, headings = table.first_full_row() - 1, _implied_headings(table)
    keys = [key(heading) for heading in headings]
    sample, gene = position_of(keys, _SAMPLES), position_of(keys, _GENES)
    if sample is None or gene is None or len(keys) > _MOST_COLUMNS:
        return None

    def cells(column: int) -> list[str]:
        found = (row[column] for _, row in table.head[header + 1 :] if column < len(row))
        return [text for text in map(table.text, found) if text]

    # A clinical table may have a "category", and a matrix an "ID" beside its genes.
    is_vague = keys[gene] in _VAGUE_GENES or keys[sample] == "id"
    is_repeated = len(set(cells(sample))) < len(cells(sample))
    if is_vague and not is_repeated:
        names_genes = gene_share(cells(gene)) >= 0.5
        if keys[sample] == "id" or len(keys) > 3 or not names_genes:
            return None
    others = [n for n in range(len(keys)) if n not in (sample, gene)]
    words = [keys.index(name) for name in _WORDS if name in keys and keys.index(name) in others]
    words = [n for n in words if not _are_numbers(cells(n))]
    if not any(_are_calls(cells(n)) for n in words):
        words += [n for n in others if n not in words and _are_alterations(cells(n))]
    numbers = [keys.index(name) for name in _NUMBERS if name in keys]
    number = next((n for n in numbers if n in others and _are_numbers(cells(n))), None)
    if not words and number is None:
        rest = [n for n in others if keys[n] not in {"", "studyid", *_SAMPLES, *_GENES}]
        if len(rest) > 1:
            return None
        if rest and _are_numbers(cells(rest[0])):
            number = rest[0]
        else:
            words = rest
    if number is not None and any(_are_alterations(cells(n)) for n in words):
        number = None
    return LongColumns(
        header,
        headings,
        sample,
        gene,
        spare_gene=position_of(keys, ["entrezgeneid", "geneid"]),
        patient=position_of(keys, ["patientid", "patient"]),
        words=words if number is None else [],
        number=number,
    )


def _implied_headings(table: Table) -> list[str]:
    """Return headings for rows of a sample and a gene that have none, as OncoPrinter's input."""
    rows = [cells for _, cells in table.head[table.first_full_row() :] if table.width(cells) > 1]
    width = max(map(table.width, rows), default=0)
    if len(rows) < 2 or width > 4 or key(rows[0][0]) in {"", *NAME_HEADINGS}:
        return []
    samples, genes = ([table.text(cells[column]) for cells in rows] for column in (0, 1))
    if not gene_share(genes[:1]) or gene_share(genes[1:]) <= 0.8:
        return []
    if gene_share(samples) >= 0.5:  # pairs of genes
        return []
    return ["sample", "gene", "alteration", "type"][:width]


def _are_numbers(cells: list[str]) -> bool:
    numbers = [grid.number_of(cell) for cell in cells if not grid.says_not_measured(cell)]
    return bool(numbers) and 2 * numbers.count(None) < len(numbers)


def _are_alterations(cells: list[str]) -> bool:
    return 2 * sum(map(alteration_words.is_known, cells)) > len(cells)


def _are_calls(cells: list[str]) -> bool:
    return _are_alterations(cells) or any(map(alteration_words.is_unaltered, cells))


def long_rows(table: Table, columns: LongColumns) -> Iterator[LongRow]:
    """Yield each row. A row with no gene only names a sample."""
    width, nameless = len(columns.headings), []
    samples: dict[str, None] = {}
    for line, cells in table.after(columns.header):
        if table.width(cells) > width:
            raise table.error(line, f"{table.width(cells)} cells, where the header has {width}.")
        cells = [*cells, *[""] * (width - len(cells))]
        sample, gene = table.text(cells[columns.sample]), table.text(cells[columns.gene])
        if (sample, gene) == (columns.headings[columns.sample], columns.headings[columns.gene]):
            continue  # files joined end to end repeat the header
        if table.is_aside(line, table.text(cells[0]), cells):
            continue
        if not gene and columns.spare_gene is not None:
            gene = table.text(cells[columns.spare_gene])
            gene = official_symbol(gene) or gene
        if sample:
            samples[sample] = None
            yield line, sample, gene, cells
        else:
            nameless.append(line)
    if nameless:
        warn(f"{table.name}: rows with no sample were left out, on line {listing(nameless)}.")
    warn_of_twins(table.name, "samples", samples)


def pivot(
    table: Table,
    columns: LongColumns,
    coder: grid.Coder,
    *,
    unaltered: int,
    sparse: bool = False,
    watch: Callable[[int, int, Any], object] | None = None,
    listed: Iterable[LongRow] | None = None,
) -> grid.Grid:
    """Return a long table of numbers as samples by genes.

    A table that lists no `unaltered` pair lists alterations only, so the pairs that it leaves out
    are unaltered, as they are with `sparse`. In any other table they were not measured.
    `listed` stands in for the table's own rows.
    """
    assert columns.number is not None
    samples: dict[str, int] = {}
    genes: dict[str, int] = {}
    rows, places, codes = [], [], bytearray()
    for line, sample, gene, cells in long_rows(table, columns) if listed is None else listed:
        row, cell = samples.setdefault(sample, len(samples)), cells[columns.number]
        if not gene:
            continue
        try:
            codes.append(coder[cell])
        except grid.BadCell as bad:
            heading = columns.headings[columns.number]
            message = f"{table.text(cell)!r} in column {heading!r}. {bad.args[1]}"
            raise table.error(line, message) from None
        rows.append(row)
        places.append(genes.setdefault(gene, len(genes)))
        if watch is not None:
            watch(row, places[-1], cell)
    if not codes:
        raise TroncoError(f"{table.name} has a header, but no rows below it.")
    warn_of_twins(table.name, "genes", genes)
    check_cells(table.name, len(samples) * len(genes))
    left_out = grid.NOT_MEASURED if unaltered in codes and not sparse else unaltered
    matrix = np.full((len(samples), len(genes)), left_out, np.uint8)
    _fill(matrix, rows, places, codes, unaltered)
    return grid.Grid(list(samples), list(genes), matrix)


def _fill(
    matrix: grid.Codes,
    rows: Sequence[int],
    places: Sequence[int],
    listed: bytearray,
    unaltered: int,
) -> None:
    """Write the listed codes into the matrix. Of a pair listed twice, the greater change counts."""
    codes = np.frombuffer(listed, dtype=np.uint8)
    change = np.where(codes >= grid.NOT_MEASURED, -1, np.abs(codes.astype(np.int16) - unaltered))
    at_row, at_place = np.array(rows), np.array(places)
    for size in np.unique(change):
        chosen = change == size
        matrix[at_row[chosen], at_place[chosen]] = codes[chosen]
