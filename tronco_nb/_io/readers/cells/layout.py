"""A table of cells by variants, whichever way round the file has it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._cohort import genes
from tronco_nb._cohort.event_table import Event
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.cells import names
from tronco_nb._io.readers.side_columns import is_outcome
from tronco_nb._io.readers.table_side import side_of
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import GENE_HEADINGS, NAME_HEADINGS, key, position_of
from tronco_nb._io.text.lines import Row
from tronco_nb._io.text.table import MISSING, Table, check_cells
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_names

Texts = NDArray[np.object_]

_FACTS = {
    "chromosome": "chr|chrom|chromosome",
    "position": "pos|position|start|startposition",
    "reference": "ref|reference|refallele",
    "allele": "alt|alternate|altallele",
    "gene": "gene|symbol|genesymbol|hugosymbol|genename|region",
    "name": "name|id|variant|variantid|mutation|mutationid|mutid|snv|proteinchange|aachange|hgvsp",
    "population": r"freq|pop(ulation)?(af|freq|frequency)|(gnomad|exac|1000g)\w*|maxaf",
    "status": "status|mutationstatus|origin",
    "other": "end|endposition|strand|effect|consequence|variantclassification|hgvsc|transcript",
}
_READS = {
    "variant": "v|var|variant|alt|mut|ad|nv",
    "total": "t|tot|total|dp|depth|cov|coverage|nr",
    "reference": "r|ref|rd|wt",
}
_OF_READS = re.compile(
    r"(.+?)[._: -]({})([._ ]?(reads?|counts?))?".format("|".join(_READS.values())), re.I
)
_ABOUT_A_CELL = {"sample", "sampleid", "clone", "cloneid", "label", "celltype", "doublet"}


@dataclass(frozen=True)
class CellTable:
    name: str
    corner: str
    """The key of the heading above the cells' names, if they have one."""
    cells: list[str]
    variants: list[str]
    values: Texts
    """What the file has. Shape (cells, variants)."""
    facts: dict[str, list[str]] = field(default_factory=dict)
    """What other columns say of each variant, by the keys of `_FACTS`."""
    annotations: dict[str, list[str]] = field(default_factory=dict)
    partners: Texts | None = None
    """Where `values` counts variant reads, the second count of each pair."""
    partners_are_totals: bool = True
    """Whether those are all reads, and not the reference's."""

    def fact(self, name: str) -> list[str]:
        return self.facts.get(name, [""] * len(self.variants))

    def events(self) -> list[Event]:
        """Return an event for each variant, whose kind is what tells it from its gene's others."""
        events = []
        for variant, given in zip(self.variants, self.fact("gene"), strict=True):
            gene, kind = names.split_variant(variant)
            # COMPASS gives the chromosome as the region of a variant outside genes.
            if given and not kind and not re.fullmatch(r"(chr)?(\d+|X|Y)", given):
                gene, kind = given, variant.removeprefix(given).strip(" :_-")
            events.append((gene, kind.removeprefix("p.")))
        return names.kept_apart(events, self.fact("position"))


def fact_columns(headings: list[str]) -> dict[int, str]:
    """Return the columns that describe variants, if the table has a row for each variant."""
    found = {
        column: fact
        for column, heading in enumerate(headings)
        if column < 20 or column >= len(headings) - 5
        for fact, pattern in _FACTS.items()
        if re.fullmatch(pattern, key(heading))
    }
    is_telling = (
        key(headings[column]) in GENE_HEADINGS or fact in ("chromosome", "position", "population")
        for column, fact in found.items()
    )
    return found if any(is_telling) else {}


def cell_table(
    table: Table,
    *,
    rows: str | None = None,
    name_column: str | None = None,
    ignore: Any = (),
    only_head: bool = False,
) -> CellTable:
    """Return a table that has a header, or with `only_head` its first rows."""
    header = wide.header_of(table)
    headings = grid.headings_of(table, header)
    skip = {table.column(headings, name) for name in check_names("ignore", ignore)}
    if grid.row_numbers(table, header, headings):
        skip.add(0)
    facts = {} if rows == "samples" else fact_columns(headings)
    facts = {column: fact for column, fact in facts.items() if column not in skip}
    keys = ["#" if column in skip else key(heading) for column, heading in enumerate(headings)]
    name_at = position_of(keys, [*names.CELL_HEADINGS, "barcode"])
    if name_column is not None:
        name_at = table.column(headings, name_column)
        facts = {**facts, name_at: "name"} if facts else {}
    elif name_at is None or facts:
        headed = (column for column, name in enumerate(keys) if name in {"", *NAME_HEADINGS})
        name_at = min(facts) if facts else next(headed, 0)
    below = table.head[header + 1 :] if only_head else table.after(header)
    body = _body(table, below, len(headings), name_at)
    known = {facts[column]: _texts(table, body[:, column]) for column in sorted(facts)[::-1]}
    down = _texts(table, body[:, name_at])
    if known and name_column is None and keys[0]:
        down = _variant_names(known, down)
    elif known and name_column is None and 0 not in skip:
        down, skip = _texts(table, body[:, 0]), {0, *skip}
    columns = [n for n in range(len(headings)) if n != name_at and n not in skip and n not in facts]
    if facts:  # further columns may hold remarks on the variants
        columns = [n for n in columns if not _holds_remarks(body[:200, n])]
    if not columns:
        raise TroncoError(f"{table.name} has no columns of genotypes or reads.")
    across, first, second, are_totals = _pairs([headings[column] for column in columns])
    values, partners = body[:, np.take(columns, first)], None
    if second:
        partners = body[:, np.take(columns, second)]
    side = "genes" if facts else rows or side_of(table.name, keys[name_at], down, across)
    if side == "genes":
        turned = None if partners is None else partners.T
        found = CellTable(table.name, "", across, down, values.T, known, {}, turned, are_totals)
    else:
        unpaired = sorted({*range(len(columns))} - {*first, *second})
        others = {headings[columns[n]]: _texts(table, body[:, columns[n]]) for n in unpaired}
        corner = keys[name_at]
        found = CellTable(
            table.name, corner, down, across, values, {}, others, partners, are_totals
        )
    return found if partners is not None or facts else _with_annotations(table, found)


def bare_table(table: Table, variants: list[str]) -> CellTable:
    """Return a table of values alone, with a row for each variant, as SCITE takes it."""
    first = table.first_full_row()
    values = _body(table, table.after(first - 1), table.width(table.head[first][1]), 0)
    if len(variants) != len(values):
        raise TroncoError(
            f"{table.name} has {len(values):,} rows, but there are {len(variants):,} names "
            "for them."
        )
    cells = [str(number + 1) for number in range(values.shape[1])]
    return CellTable(table.name, "cell", cells, variants, values.T)


def _body(table: Table, below: Iterable[Row], width: int, name_at: int) -> Texts:
    rows = []
    for line, cells in below:
        cells = grid.fitted(table, line, cells, width)
        if not table.is_aside(line, table.text(cells[name_at]), cells):
            rows.append(cells)
            check_cells(table.name, 10 * len(rows) * width)
    if not rows:
        raise TroncoError(f"{table.name} has a header, but no rows below it.")
    return np.array(rows, dtype=object)


def _holds_remarks(column: Texts) -> bool:
    """Return whether a column has words and gaps, and no genotype or count."""
    texts = [str(cell).strip() for cell in column if str(cell).strip().casefold() not in MISSING]
    return bool(texts) and all(
        text[0].isalpha() and grid.number_of(text) is None and not grid.says_not_measured(text)
        for text in texts
    )


def _texts(table: Table, cells: Texts) -> list[str]:
    return [table.text(cell) for cell in cells]


def _variant_names(facts: dict[str, list[str]], firsts: list[str]) -> list[str]:
    """Return each variant's own name, or else its position and alleles, or else its gene."""
    found = []
    for row, first in enumerate(firsts):
        own = {fact: cells[row] for fact, cells in facts.items() if cells[row] not in ("", ".")}
        place = ""
        if "chromosome" in own and "position" in own:
            alleles = "/".join(own[fact] for fact in ("reference", "allele") if fact in own)
            chromosome = own["chromosome"].removeprefix("chr")
            place = f"chr{chromosome}:{own['position']}:{alleles}".removesuffix(":")
        found.append(own.get("name") or place or own.get("gene") or first)
    return found


def _pairs(headings: list[str]) -> tuple[list[str], list[int], list[int], bool]:
    """Return names, their columns of variant reads and of other reads, and whether those are all.

    The pairs are such as ``APC_v`` and ``APC_t``. Without pairs, each column stands alone.
    """
    columns: dict[str, dict[str, int]] = {role: {} for role in _READS}
    for column, heading in enumerate(headings):
        if found := _OF_READS.fullmatch(heading):
            role = next(role for role in _READS if found[2].lower() in _READS[role].split("|"))
            columns[role][found[1]] = column
    for role in ("total", "reference"):
        stems = [stem for stem in columns["variant"] if stem in columns[role]]
        if 2 * sum(stem in own for stem in stems for own in columns.values()) > len(headings):
            first, second = ([columns[each][stem] for stem in stems] for each in ("variant", role))
            return stems, first, second, role == "total"
    return headings, list(range(len(headings))), [], True


def _with_annotations(table: Table, found: CellTable) -> CellTable:
    """Return the table with what is no variant, such as ``cluster_id``, as annotations."""
    among_variants = names.share_of(names.is_variant, found.variants) >= 0.5

    def describes(name: str) -> bool:
        if names.is_variant(name) or genes.is_gene(names.split_variant(name)[0]):
            return False
        is_word = among_variants and not re.search(r"\d", name)
        return is_word or is_outcome(name) or key(name) in _ABOUT_A_CELL

    others = [column for column, name in enumerate(found.variants) if describes(name)]
    if len(others) in (0, len(found.variants)):
        return found
    annotations = {found.variants[n]: _texts(table, found.values[:, n]) for n in others}
    cells = found.cells
    sample = next((own for name, own in annotations.items() if key(name) == "sample"), None)
    if sample and not pd.Index(cells).is_unique:  # Tapestri's runs share their barcodes
        cells = [f"{run}:{cell}" for run, cell in zip(sample, cells, strict=True)]
    return replace(
        found,
        cells=cells,
        variants=[name for name in found.variants if name not in annotations],
        values=np.delete(found.values, others, axis=1),
        annotations=annotations,
    )
