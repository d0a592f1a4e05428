"""The layout of a table of samples by genes: its header, its names, and which way round it is."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from tronco_nb._io.readers.alteration_words import is_known
from tronco_nb._io.readers.cells.names import CELL_HEADINGS
from tronco_nb._io.readers.clinical import is_clinical_heading
from tronco_nb._io.readers.table_side import gene_share, side_of
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import (
    GENE_HEADINGS,
    GENE_IDENTIFIERS,
    NAME_HEADINGS,
    key,
    position_of,
)
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.table import Table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice, check_names

KIND_ROW = "#kind"
_SYMBOL_HEADINGS = ("hugosymbol", "genesymbol", "hugogenesymbol", "symbol", "common", "genename")
_PORTAL_COLUMNS = {"studyid", "sampleid", "patientid", "studyidsampleid", "altered"}
_OF_A_VARIANT = {
    *("chr", "chrom", "chromosome", "pos", "position", "start", "end", "startposition", "strand"),
    *("endposition", "ref", "alt", "effect", "consequence", "variant", "variantclassification"),
    *("proteinchange", "aachange", "hgvsp", "hgvsc", "transcript"),
}
_PLACES = {"pos", "position", "start", "end", "startposition", "endposition"}
_NO_SAMPLES = re.compile(
    r"(mis|non)sense|splice|inframe|frameshift|driver|category|type|class|role|length|rank|score"
    r"|[pq](val(ue)?|adj)|fdr|log2?(fc|foldchange|ratio)|(tum|tumou?r|t)?(vaf|depth)|ccf|count"
    r"|[tn]?(ref|alt|var)(counts?|reads)|(min|max)?copynumber|protein|cds|description|pathway"
    r"|(major|minor|normal|total)cn|ad|dp|af|gt|qual|filter"
)
_VARIANT_NAMES = (
    *("proteinchange", "aachange", "hgvsp", "variant", "hgvsc", "pos", "position", "start"),
    "startposition",
)


@dataclass(frozen=True)
class Layout:
    """Where things stand in a table. `header` is a position in the table's `head`."""

    header: int
    headings: list[str]
    name_at: int | None
    skip: frozenset[int] = frozenset()
    corner: str = ""
    """The key of the heading that says what the rows are."""
    kinds: list[str] | None = None
    """The kind of each column, from the second header row that `write_matrix` may write."""
    spare_name_at: int | None = None
    from_portal: bool = False
    """Whether it is from the Download tab of cBioPortal."""
    study_at: int | None = None
    patient_at: int | None = None
    studies: list[str] = field(default_factory=list)
    """The study of each column, in the portal's transposed tables."""
    variant_columns: list[int] = field(default_factory=list)
    """The columns that say which variant of its gene a row is."""

    @property
    def value_columns(self) -> list[int]:
        return [n for n in range(len(self.headings)) if n != self.name_at and n not in self.skip]


@dataclass(frozen=True)
class WideTable:
    """A table's codes with a row per sample, whichever way round the file has them."""

    grid: grid.Grid
    was_transposed: bool
    patients: tuple[str, ...] | None


def check_rows(rows: Any) -> str | None:
    """Return the checked value of the option `rows`."""
    return None if rows is None else check_choice("rows", rows, ["samples", "genes"])


def layout_of(table: Table, name_column: str | None = None, ignore: Any = ()) -> Layout:
    """Find a table's header, its column of names, and the columns that hold no alterations."""
    header = header_of(table)
    headings = grid.headings_of(table, header)
    keys = [key(heading) for heading in headings]
    if "uniquename" in keys[:2]:
        raise TroncoError(
            f"{table.name} lists GISTIC's peaks, not calls for genes. "
            "Use GISTIC's all_thresholded.by_genes.txt."
        )
    skip = {table.column(headings, name) for name in check_names("ignore", ignore)}
    if grid.row_numbers(table, header, headings):
        skip.add(0)
    if name_column is None and (portal := _portal_layout(table, header, headings, skip)):
        return portal
    name_at = _names_column(table, header, headings, name_column)
    identifiers = [n for n, name in enumerate(keys) if name in GENE_IDENTIFIERS]
    skip.update(identifiers)
    described = []
    of_variants = name_at is not None and (keys[name_at] in GENE_HEADINGS or _has_places(keys))
    if of_variants:
        described = sorted(_variant_columns(table, header, keys) - {name_at})
    skip.update(described)
    kinds = None
    below = table.head[header + 1 : header + 2]
    if below and below[0][1][0] == KIND_ROW:
        header += 1
        cells = [*below[0][1], *[""] * len(headings)][: len(headings)]
        kinds = [table.text(c) for n, c in enumerate(cells) if n != name_at and n not in skip]
    return Layout(
        header,
        headings,
        name_at,
        frozenset(skip),
        corner="gene" if described else "" if name_at is None else keys[name_at],
        kinds=kinds,
        spare_name_at=next((n for n in identifiers if keys[n] != "cytoband"), None),
        variant_columns=described,
    )


def _variant_columns(table: Table, header: int, keys: list[str]) -> set[int]:
    """Return the columns that describe each row's variant. A sample may be called REF too."""
    rows = [cells for _, cells in table.head[header + 1 :]]
    found = set()
    for column, name in enumerate(keys):
        if name in _OF_A_VARIANT:
            numbers = [grid.number_of(cells[column]) for cells in rows if column < len(cells)]
            is_place = name.startswith("chr") or (name in _PLACES and _has_places(keys))
            if is_place or any(each is None or each > 100 for each in numbers):
                found.add(column)
    return found


def _has_places(keys: list[str]) -> bool:
    """Return whether a table gives each row a chromosome and a position."""
    first = set(keys[:10])
    return bool(first & {"chr", "chrom", "chromosome"} and first & _PLACES)


def _portal_layout(table: Table, header: int, headings: list[str], skip: set[int]) -> Layout | None:
    """Return the layout of a table from cBioPortal's Download tab, or None for any other."""
    keys = [key(heading) for heading in headings]
    below = table.head[header + 1 : header + 2]
    if keys[:1] == ["studyid"] and below and key(below[0][1][0]) == "sampleid":
        samples = grid.headings_of(table, header + 1)
        return Layout(header + 1, samples, 0, corner="gene", from_portal=True, studies=headings[1:])
    if "studyidsampleid" not in keys and not {"studyid", "sampleid"} <= set(keys):
        return None
    return Layout(
        header,
        headings,
        position_of(keys, ["sampleid", "studyidsampleid"]),
        frozenset(skip | {n for n, name in enumerate(keys) if name in _PORTAL_COLUMNS}),
        corner="sample",
        from_portal=True,
        study_at=position_of(keys, ["studyid"]),
        patient_at=position_of(keys, ["patientid"]),
    )


def read_wide(
    table: Table,
    layout: Layout,
    coder: grid.Coder,
    rows: str | None,
    *,
    usual_rows: str | None = None,
    watch: Callable[[list[Any], Sequence[Any]], object] | None = None,
) -> WideTable:
    """Read the cells. Where nothing tells what the rows are, they are `usual_rows`."""
    studies, patients, variants = list(layout.studies), [], []
    keys = [key(heading) for heading in layout.headings]
    naming = (n for name in _VARIANT_NAMES for n in layout.variant_columns if keys[n] == name)
    variant_at = next(naming, None)

    def keep_names(cells: list[Any], values: Sequence[Any]) -> None:
        if layout.study_at is not None:
            studies.append(table.text(cells[layout.study_at]))
        if layout.patient_at is not None:
            patients.append(table.text(cells[layout.patient_at]))
        if variant_at is not None:
            variants.append(table.text(cells[variant_at]))
        if watch is not None:
            watch(cells, values)

    found = grid.read_grid(
        table,
        layout.header,
        layout.headings,
        layout.name_at,
        layout.skip,
        coder,
        layout.spare_name_at,
        keep_names,
    )
    if layout.name_at is None:
        numbers = [str(row) for row in range(len(found.rows))]
        found = grid.Grid(numbers, found.columns, found.codes)
    if layout.variant_columns:
        passed_over = listing(layout.headings[n] for n in layout.variant_columns)
        remark(f"Every row of {table.name} counts, whatever it has under {passed_over}.")
    if variants:
        uses = Counter(found.rows)
        pairs = zip(found.rows, variants, strict=True)
        names = [f"{gene} {variant}" if uses[gene] > 1 else gene for gene, variant in pairs]
        found = grid.Grid(names, found.columns, found.codes)
    if rows is None and layout.from_portal:
        rows = "genes" if layout.corner == "gene" else "samples"
    side = rows or side_of(table.name, layout.corner, found.rows, found.columns, usual_rows)
    transposed = side == "genes"
    if transposed:
        if rows is None:
            _check_samples(table.name, found.columns)
        found = found.transposed()
    if layout.from_portal:
        found = grid.Grid(_portal_samples(found.rows, studies), found.columns, found.codes)
    return WideTable(found, transposed, tuple(patients) if patients and not transposed else None)


def facts_among(headings: list[str]) -> list[str]:
    """Return the headings such as "depth" that name no samples, if a third or more are such."""
    facts = [heading for heading in headings if _NO_SAMPLES.fullmatch(key(heading))]
    return facts if 3 * len(facts) >= len(headings) else []


def _check_samples(name: str, headings: list[str]) -> None:
    """Refuse a row for each gene whose columns are facts about the gene, and no samples."""
    if facts := facts_among(headings):
        raise TroncoError(
            f"{name} has a row for each gene, but columns such as {listing(facts, 3)} do not seem "
            "to be samples. If the table lists alterations, add a column 'sample' that says whose "
            "they are. If its other columns are samples, name these in ignore=."
        )


def _portal_samples(names: list[str], studies: list[str]) -> list[str]:
    """Return the names as a study's other files have them: with the study only if two share one."""
    if len(studies) == len(names):
        pairs = list(zip(studies, names, strict=True))
    else:
        pairs = [(name.partition(":")[0], name.split(":", 1)[-1]) for name in names]
    uses = Counter(sample for _, sample in pairs)
    return [f"{study}:{sample}" if uses[sample] > 1 else sample for study, sample in pairs]


def _holds_values(cells: list[Any]) -> bool:
    """Return whether a row ends as rows of data do, and not in names or in numbered columns."""
    numbers = [grid.number_of(cell) for cell in cells[1:] if cell != ""]
    ending = takewhile(lambda number: number is not None, reversed(numbers))
    tail = [number for number in ending if number is not None]
    least = 0 if len(tail) > 5 else 1
    numbered = len(set(tail)) == len(tail) > 1 and all(n >= least and n % 1 == 0 for n in tail)
    return len(tail) >= max(1, min(2, len(numbers))) and not numbered


def header_of(table: Table) -> int:
    """Return the position of the header in the table's `head`."""
    first = table.first_full_row()
    # Where most cells are empty, as in a table of words, the header is the fullest row.
    for position, (_, cells) in enumerate(table.head[first : first + 4], start=first):
        if table.filled(table.head[first][1]) > 1 or str(cells[0]).startswith("#"):
            break
        if table.filled(cells) > 1 and key(cells[0]) in {"", "studyid", *NAME_HEADINGS}:
            return position
    cells = table.head[first][1]
    if key(cells[0]) in {"", *NAME_HEADINGS, *CELL_HEADINGS, *_OF_A_VARIANT} or not _holds_values(
        cells
    ):
        return first
    # A header may begin with #, or be too narrow without its corner to have been noticed.
    above = [n for n in range(first) if table.width(table.head[n][1]) >= table.width(cells) - 1]
    if headed := [n for n in above if key(table.head[n][1][0]) in NAME_HEADINGS]:
        return headed[-1]
    if not above:
        raise TroncoError(
            f"{table.name} has no header: its first row already holds values. Add one, "
            "or for a table of bare values pass row_names=."
        )
    if len(above) > 1:
        warn(f"{table.name}: line {table.head[above[-1]][0]} was taken for the header.")
    return above[-1]


def _names_column(table: Table, header: int, headings: list[str], given: str | None) -> int | None:
    """Return the column given, or headed as names, or else the first; None if that has values."""
    if given is not None:
        return table.column(headings, given)
    keys = [key(heading) for heading in headings]
    if keys[0] in {"", *NAME_HEADINGS, *CELL_HEADINGS} and not grid.row_numbers(
        table, header, headings
    ):
        return 0
    gene = position_of(keys, [*_SYMBOL_HEADINGS, "gene"])
    if keys[0] in _OF_A_VARIANT and gene is not None:
        return gene
    symbols = position_of(keys[:5], _SYMBOL_HEADINGS)
    if keys[0] in GENE_IDENTIFIERS and symbols is not None:
        return symbols
    rows = [cells for _, cells in table.head[header + 1 :] if table.filled(cells) > 1]

    def top(column: int) -> list[str]:
        return [table.text(cells[column]) for cells in rows if column < len(cells)]

    def has_names(column: int) -> bool:
        texts = top(column)
        is_text = all(grid.number_of(text) is None and not is_known(text) for text in texts)
        return is_text and len(set(texts)) == len(texts) and not gene_share([headings[column]])

    firsts = [grid.number_of(text) for text in top(0) if not grid.says_not_measured(text)]
    headed = [n for n, name in enumerate(keys) if name in NAME_HEADINGS]
    is_no_name = None not in firsts or not has_names(0) or is_clinical_heading(headings[0])
    if headed and is_no_name:
        return headed[0]
    if keys[0] in GENE_IDENTIFIERS:
        return 0
    has_values = all(number is not None and not number > 1 for number in firsts)
    if has_values or _has_places(keys) or (is_clinical_heading(headings[0]) and not has_names(0)):
        others = (n for n in range(1, len(keys)) if keys[n] not in _OF_A_VARIANT and has_names(n))
        return next(others, None if has_values else 0)
    return 0
