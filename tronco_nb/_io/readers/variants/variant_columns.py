"""Which column of a table with a row for each alteration holds what."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers.table_side import gene_share
from tronco_nb._io.readers.variants import row_headings as known
from tronco_nb._io.readers.variants.classes import class_of
from tronco_nb._io.readers.variants.protein_changes import short_change
from tronco_nb._io.readers.variants.rejection import is_failure, tags_of
from tronco_nb._io.readers.variants.row_headings import HEADINGS, READ_FIELDS, has_heading
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import NAME_HEADINGS, key
from tronco_nb._io.text.table import MISSING, Table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice, check_text

CHOOSABLE = ("sample", "gene", "effect", "vaf", "depth", "ccf", "chromosome")
WORD_FIELDS = ("effect", "second_effect", "third_effect")
"""The fields that may say what a row's alteration is, the most telling first."""
MOST_COLUMNS = 40
"""Of a table that is known by vague headings alone."""

_MAF_NAMES = {
    "gene": "Hugo_Symbol",
    "effect": "Variant_Classification",
    "sample": "Tumor_Sample_Barcode",
}
_VAGUE_FILTERS = ("otherinfo10", "status")  # ANNOVAR copies the FILTER of a VCF to the first
_PURPLE = "likelihoodmethod"  # a heading of its catalogue of one sample's drivers
_TUMOUR = re.compile("tumou?r", re.I)
_NORMAL = re.compile("normal|germline|blood|control", re.I)
_PERCENT = re.compile("%|percent|pct", re.I)
_CODE = re.compile(r"(?!exon|intron|chr|rs\d|[NX][MPR]_|ENS|COS|[cgp]\.)[A-Za-z][\w.-]*\d[\w.-]*")
_CODES_OF_OTHER_THINGS = re.compile(
    "tier|level|exon|clust|clon|batch|run|band|transcript|call|build|genome|study|cohort|signat"
)
_SAY_NOTHING = {"", "studyid", "end", "endposition", "stop", "to"}


@dataclass(frozen=True)
class Layout:
    header: int
    headings: list[str]
    columns: dict[str, int]
    """The position of each field. The field ``value`` is a number that stands for the call."""
    is_one_sample: bool = False
    """Whether the format is a tool's output that names no sample, since it has one."""
    sample_is_guessed: bool = False
    unexplained: tuple[str, ...] = ()
    """Headings that may say whether a row is altered, where no column is known to."""

    def key_of(self, field: str) -> str:
        at = self.columns.get(field)
        return "" if at is None else known.plain_heading(self.headings[at])

    @property
    def has_reads(self) -> bool:
        return _has_reads(self.columns)

    @property
    def names_rows(self) -> bool:
        """Whether each row has a gene, or else a position that can stand for one."""
        by_position = "position" in self.columns and self.has_reads and not self.unexplained
        return "gene" in self.columns or by_position

    @property
    def has_symbols(self) -> bool:
        return self.key_of("gene") in HEADINGS["gene"]

    @property
    def is_annotated(self) -> bool:
        """Whether its classes stand under an annotator's heading, as a MAF's do."""
        return self.key_of("effect") in HEADINGS["effect"] or "region" in self.columns

    @property
    def describes_variants(self) -> bool:
        return self.is_annotated or self.has_reads or "chromosome" in self.columns

    def percent_fields(self) -> list[str]:
        return [name for name, at in self.columns.items() if _PERCENT.search(self.headings[at])]


def _has_reads(columns: Mapping[str, int]) -> bool:
    return not {"vaf", "ccf", "alt_count"}.isdisjoint(columns)


def check_columns(columns: Any) -> dict[str, str]:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise TroncoError("columns must be a dict, such as {'sample': 'Case', 'gene': 'Symbol'}.")
    return {
        check_choice("A key of columns", name, CHOOSABLE): check_text("A heading", heading)
        for name, heading in columns.items()
    }


def find_layout(table: Table, chosen: Mapping[str, str], *, threshold: bool = False) -> Layout:
    """Find the header and the fields that it has. `chosen` names the headings of some.

    With `threshold`, an allele fraction may be the number that stands for the call.
    """
    header, headings = _find_header(table, {key(heading) for heading in chosen.values()})
    return _Search(table, header, headings, chosen).layout(threshold)


def require(table: Table, layout: Layout, fields: list[str]) -> None:
    """Refuse a table that lacks one of the fields, and say how to go on."""
    present = set(layout.columns)
    if layout.names_rows:
        present.add("gene")
    if not layout.unexplained and "value" not in present:
        present.add("effect")
    lacking = [name for name in _MAF_NAMES if name in fields and name not in present]
    if not lacking:
        return
    example = ", ".join(f"{name!r}: ..." for name in lacking)
    advice = f"Say which to use with columns={{{example}}}."
    if lacking == ["sample"]:
        advice += " If the file holds one sample, pass name_by_file=True."
        if not layout.has_reads:
            advice += " If each sample has a column of numbers, pass threshold= to tn.read."
    if lacking == ["effect"]:
        advice += " Or, if every row is a mutation, pass variants='all'."
    names = listing((_MAF_NAMES[name] for name in lacking), last="or")
    raise TroncoError(
        f"{table.name} is not a MAF: it has no column {names}. "
        f"Its columns are {listing(layout.headings, 12)}. {advice}"
    )


def _find_header(table: Table, chosen: set[str]) -> tuple[int, list[str]]:
    """Return the header's row and its headings, which a bare list only implies."""

    def has_genes(keys: set[str]) -> bool:
        return len(keys) > 1 and has_heading(keys, "gene", "gene_id")

    def has_classes(keys: set[str]) -> bool:
        return has_genes(keys) and (has_heading(keys, "effect") or has_heading(keys, "change"))

    def has_samples(keys: set[str]) -> bool:
        is_list = has_genes(keys) or has_heading(keys, "mutation", "position")
        return has_heading(keys, "sample") and (is_list or not keys.isdisjoint(known.VAGUE_GENES))

    tests: list[Callable[[set[str]], bool]] = [has_classes, has_samples, has_genes]
    if chosen:
        tests = [chosen.issubset, *tests, lambda keys: not chosen.isdisjoint(keys)]
    header = next((at for at in map(table.find_header, tests) if at is not None), None)
    if header is None:
        header = table.first_full_row()
        if implied := _implied_headings(table, header):
            return header - 1, implied
    own = [table.text(cell) for cell in table.head[header][1]]
    # ANNOVAR puts any number of cells under its last heading.
    return header, own if key(own[-1]) == "otherinfo" else grid.headings_of(table, header)


def _implied_headings(table: Table, first: int) -> list[str]:
    """Return headings for rows of a sample and a gene that have none, as OncoPrinter's input."""
    rows = [cells for _, cells in table.head[first:] if table.width(cells) > 1]
    width = max(map(table.width, rows), default=0)
    if len(rows) < 2 or width > 4 or key(rows[0][0]) in {"", *NAME_HEADINGS}:
        return []
    samples, genes = ([table.text(cells[column]) for cells in rows] for column in (0, 1))
    if not gene_share(genes[:1]) or gene_share(genes[1:]) <= 0.8 or gene_share(samples) >= 0.5:
        return []
    return ["sample", "gene", "alteration", "type"][:width]


class _Search:
    """Gives the columns their fields: by their headings, and where those are vague by the cells."""

    def __init__(
        self, table: Table, header: int, headings: list[str], chosen: Mapping[str, str]
    ) -> None:
        self._table, self._header, self._headings = table, header, headings
        self._rows = [row for _, row in table.head[header + 1 :]]
        self._chosen = {name: table.column(headings, heading) for name, heading in chosen.items()}
        keys = [known.plain_heading(heading) for heading in headings]
        tools = {"funcrefgene", "exonicfunc", "uploadedvariation", _PURPLE}
        self._is_of_one_sample = not tools.isdisjoint(keys)
        if self._is_of_one_sample or not {"afraf", "afafr", "taltcount"}.isdisjoint(keys):
            keys = ["" if name == "af" else name for name in keys]  # a frequency in the population
        self._keys = keys
        self._columns: dict[str, int] = {}

    def layout(self, threshold: bool) -> Layout:
        columns = self._columns
        for field in HEADINGS.keys() - {"effect"}:
            fitting = [at for at in self._under(HEADINGS[field]) if self._fits(field, at)]
            if field in ("sample", "gene", "change", *READ_FIELDS):
                fitting.sort(key=lambda at: not self._cells(at))  # empty columns come last
            if fitting:
                columns[field] = fitting[0]
        columns |= self._chosen
        self._find_reads_by_words()
        self._choose_tumours_reads()
        self._find_gene()
        self._find_vague_filter()
        unexplained = self._find_calls(threshold)
        is_guessed = "sample" not in columns and self._guess_sample()
        self._find_tumour_regions()
        self._drop_unused()
        is_one_sample = self._is_of_one_sample and "sample" not in columns
        return Layout(self._header, self._headings, columns, is_one_sample, is_guessed, unexplained)

    def _under(self, headings: Iterable[str]) -> list[int]:
        return [self._keys.index(heading) for heading in headings if heading in self._keys]

    def _free(self) -> list[int]:
        taken = set(self._columns.values())
        return [at for at in range(len(self._keys)) if at not in taken]

    def _cells(self, at: int) -> list[str]:
        """Return what the first rows hold in a column."""
        texts = [self._table.text(row[at]) for row in self._rows if len(row) > at]
        return [text for text in texts if text.casefold() not in MISSING]

    def _share(self, at: int, test: Callable[[str], Any]) -> float:
        cells = self._cells(at)
        return sum(bool(test(cell)) for cell in cells) / max(1, len(cells))

    def _holds_numbers(self, at: int) -> bool:
        cells = [cell for cell in self._cells(at) if not grid.says_not_measured(cell)]
        return 2 * sum(grid.number_of(cell) is not None for cell in cells) > len(cells)

    def _repeats(self, at: int) -> bool:
        return len(set(self._cells(at))) < len(self._cells(at))

    def _fits(self, field: str, at: int) -> bool:
        """Return whether the cells bear out a heading that other things have too."""
        heading = self._keys[at]
        if field == "sample" and heading in known.VAGUE_SAMPLES:
            is_call = set(self._cells(at)) <= {"0", "1"} or self._share(at, _is_no_name) > 0.5
            if self._is_of_one_sample or is_call:
                return False
            return heading != "id" or (self._repeats(at) and not self._under(HEADINGS["alt"]))
        if field == "region" and heading != "funcrefgene":
            return self._share(at, lambda cell: key(cell) in ("exonic", "splicing")) > 0
        if heading == "caseid" and field == "patient":  # the GDC's is no name that people use
            return "tumorsamplebarcode" not in self._keys
        return heading != "protein" or self._share(at, short_change) > 0

    def _find_reads_by_words(self) -> None:
        found: dict[str, list[int]] = {}
        for at in self._free():
            field = known.read_field_of(self._headings[at])
            if field is not None and field not in self._columns and self._holds_numbers(at):
                found.setdefault(field, []).append(at)
        for field, columns in found.items():
            marks = {at: set(known.words_of(self._headings[at])) for at in columns}
            tumours = [at for at in columns if marks[at] & {"t", "tum", "tumor", "tumour"}]
            # N stands for the normal sample, unless nothing else could be the tumour's fraction.
            alone = field == "vaf" and not _has_reads(self._columns) and "alt_count" not in found
            fitting = tumours or [at for at in columns if "n" not in marks[at]]
            if alone and not fitting:
                fitting = [at for at in columns if self._share(at, _is_above_noise) > 0.5]
            if len(fitting) == 1:
                self._columns[field] = fitting[0]
            elif fitting and field in ("vaf", "ccf"):
                warn(
                    f"{self._table.name} has several columns of fractions, and none was used: "
                    f"{listing(self._headings[at] for at in fitting)}. To use one, pass "
                    f"columns={{{field!r}: ...}}."
                )

    def _choose_tumours_reads(self) -> None:
        """Take the tumour's column wherever several have the same heading for reads.

        A paper's table may repeat its headings under "Normal" and "Tumour" in the row above. Where
        nothing tells such columns apart, none of them is used.
        """
        columns, groups = self._columns, self._groups_above()
        for field in [name for name in READ_FIELDS if name in columns]:
            heading = self._headings[columns[field]]
            twins = [at for at, other in enumerate(self._headings) if key(other) == key(heading)]
            twins = [at for at in twins if self._cells(at)]
            if len({tuple(self._cells(at)) for at in twins}) < 2:
                continue
            named = [at for at in twins if _TUMOUR.search(groups[at])]
            fitting = named or [at for at in twins if not _NORMAL.search(groups[at])]
            if len(fitting) == 1:
                columns[field] = fitting[0]
            else:
                del columns[field]
                warn(
                    f"{self._table.name} has {len(twins)} columns called {heading!r}, and none was "
                    "used. Rename or remove all but the tumour's."
                )

    def _groups_above(self) -> list[str]:
        """Return what the row above the header says of each column. A cell holds until the next."""
        above = self._table.head[self._header - 1][1] if self._header > 0 else []
        groups, current = [], ""
        for at in range(len(self._headings)):
            if 0 < at < len(above):  # a title stands in the first column
                current = self._table.text(above[at]) or current
            groups.append(current)
        return groups

    def _find_gene(self) -> None:
        columns = self._columns
        if "gene" in self._chosen or columns.get("gene_id") == columns.get("gene"):
            columns.pop("gene_id", None)
        if "gene" in columns:
            return
        if "gene_id" in columns:
            columns["gene"] = columns.pop("gene_id")
        elif "sample" in columns and len(self._keys) <= MOST_COLUMNS:
            # A clinical table may have a "category" too, but it has one row for each sample.
            is_list = len(self._keys) <= 3 or _has_reads(columns)
            for at in self._under(known.VAGUE_GENES)[:1]:
                if self._repeats(columns["sample"]) or (is_list and self._names_genes(at)):
                    columns["gene"] = at
            if "gene" not in columns and "mutation" in columns and _has_reads(columns):
                columns["gene"] = columns["mutation"]

    def _names_genes(self, at: int) -> bool:
        return gene_share(self._cells(at)) >= 0.5

    def _find_vague_filter(self) -> None:
        for at in self._under(_VAGUE_FILTERS):
            tags = [tag for cell in self._cells(at) for tag in tags_of(cell)]
            if "PASS" in tags or (self._keys[at] != "status" and any(map(is_failure, tags))):
                self._columns.setdefault("filter", at)

    def _find_calls(self, threshold: bool) -> tuple[str, ...]:
        """Find the words or the number that say what a row is. Return what else might."""
        columns = self._columns
        if "gene" not in columns:
            unnamed = [self._headings[at] for at in self._free() if self._names_genes(at)]
            if unnamed or not {"sample", "chromosome", "position"} <= columns.keys():
                return tuple(unnamed or self._headings)
        if "effect" in self._chosen:
            columns.pop("region", None)
            return ()
        found = self._word_columns()
        is_annotated = "region" in columns or any(
            self._keys[at] in HEADINGS["effect"] for at in found
        )
        if not is_annotated and not any(self._share(at, words.is_known) > 0.5 for at in found):
            numbers = self._under(known.CALLS if _has_reads(columns) else known.NUMBERS)
            numbers = [at for at in numbers if at in self._free() and self._holds_numbers(at)]
            if threshold and "vaf" in columns:
                numbers.append(columns["vaf"])
            if numbers and len(self._keys) <= MOST_COLUMNS:
                columns["value"] = numbers[0]
                return ()
        columns.update(zip(WORD_FIELDS, found, strict=False))
        lists_variants = _has_reads(columns) or "change" in columns or "alt" in columns
        return () if found or is_annotated or lists_variants else self._find_unknown_calls()

    def _word_columns(self) -> list[int]:
        if _PURPLE in self._keys:
            return self._under(["driver"])
        free = [*self._free(), *self._under(["varianttype"])]
        found = [at for at in self._under([*HEADINGS["effect"], *known.WORDS]) if at in free]
        if found and self._keys[found[0]] == "variantclassification" and self._cells(found[0]):
            return found[:1]
        found = [at for at in found if not self._holds_numbers(at)]
        classes = [at for at in found if self._share(at, class_of) >= 1 / 3]
        if classes:
            return classes if self._keys[found[0]] in HEADINGS["effect"] else self._best(found)
        # Headings such as Mutation_Type mislead, so any column of classes will do.
        others = [at for at in free if at not in found]
        found += [at for at in others if self._share(at, class_of) > 0.5][:1]
        if not _has_reads(self._columns) and not any(self._holds_calls(at) for at in found):
            found += [at for at in others if self._share(at, words.is_known) > 0.5]
        return self._best(found)

    def _best(self, found: list[int]) -> list[int]:
        """Return as many columns as there are fields for, less those that say least."""
        while len(found) > len(WORD_FIELDS):
            found.remove(min(found[:0:-1], key=lambda at: self._share(at, words.is_known)))
        return found

    def _holds_calls(self, at: int) -> bool:
        return self._share(at, words.is_known) > 0.5 or self._share(at, words.is_unaltered) > 0

    def _find_unknown_calls(self) -> tuple[str, ...]:
        """Take a list's only other column for its calls. Of several, return those that might be."""
        names = {*_SAY_NOTHING, *HEADINGS["sample"], *HEADINGS["gene"], *HEADINGS["gene_id"]}
        spare = [self._columns[name] for name in ("status", "depth") if name in self._columns]
        rest = [at for at in [*self._free(), *spare] if self._keys[at] not in names]
        if len(rest) == 1:
            self._columns["value" if self._holds_numbers(rest[0]) else "effect"] = rest[0]
            return ()
        telling = [at for at in rest if self._holds_numbers(at) or self._holds_calls(at)]
        return tuple(self._headings[at] for at in telling)

    def _guess_sample(self) -> bool:
        """Take the one column of codes such as PD123 that each go with several genes."""
        if self._is_of_one_sample or "gene" not in self._columns or not _has_reads(self._columns):
            return False
        gene, fitting = self._columns["gene"], []
        for at in self._free():
            if _CODES_OF_OTHER_THINGS.search(self._keys[at]) or self._names_genes(at):
                continue
            pairs = {
                (str(row[at]), str(row[gene])) for row in self._rows if len(row) > max(at, gene)
            }
            codes = {code for code, _ in pairs}
            if 1 < len(codes) < len(pairs) and self._share(at, _CODE.fullmatch) > 0.9:
                fitting.append(at)
        if len(fitting) == 1:
            self._columns["sample"] = fitting[0]
        return len(fitting) == 1

    def _find_tumour_regions(self) -> None:
        """Find the regions of each tumour, where the other names are only the patients'."""
        columns = self._columns
        if (
            "sample" not in columns
            or columns.get("patient", columns["sample"]) != columns["sample"]
        ):
            return
        columns.pop("patient", None)
        if "ccf" in columns or (_has_reads(columns) and "effect" not in columns):
            for at in self._under(known.TUMOUR_REGIONS):
                if at in self._free() and self._share(at, _is_place_in_genome) == 0:
                    columns.setdefault("tumour_region", at)

    def _drop_unused(self) -> None:
        """Forget the columns that no rule will ask for, since each takes time to read."""
        columns = self._columns
        unused = ["variant_type"] if columns.get("variant_type") == columns.get("effect") else []
        if "value" in columns:
            unused += READ_FIELDS
        if "gene" in columns:
            unused += ["ref", "alt"]
        if "ccf" not in columns:
            unused += ["mutation", "cluster"]
            if "gene" in columns and ("alt_count" in columns or "vaf" not in columns):
                unused.append("position")
        for field in unused:
            columns.pop(field, None)


def _is_above_noise(cell: str) -> bool:
    return (grid.number_of(cell) or 0) > 0.02


def _is_place_in_genome(cell: str) -> bool:
    return bool(class_of(cell) or re.match(r"exon|intron|chr|cds|coding|\d+[pq]", cell, re.I))


def _is_no_name(cell: str) -> bool:
    """Return whether a cell is a call, a place or a variant's id, and so names no sample."""
    number = grid.number_of(cell)
    if number is not None:
        return number < 1 or number % 1 > 0
    is_call = words.is_known(cell) or words.is_unaltered(cell)
    return is_call or _is_place_in_genome(cell) or re.fullmatch(r"rs\d+", cell) is not None
