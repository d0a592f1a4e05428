"""Tables of structural variants and fusions. Each gene at a breakpoint gets an event."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.kinds import STRUCTURAL
from tronco_nb._io.readers.alteration_words import is_known, is_unaltered, is_undecided
from tronco_nb._io.readers.rosters import unmutated_samples
from tronco_nb._io.readers.variants import variant_files
from tronco_nb._io.readers.variants.mutations import Counting, Mutations
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.readers.variants.row_headings import HEADINGS, VAGUE_SAMPLES, has_heading
from tronco_nb._io.readers.variants.variant_columns import Layout
from tronco_nb._io.readers.variants.variant_rows import checked_rows
from tronco_nb._io.text.grid import headings_of, number_of, says_not_measured
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.notes import one_note
from tronco_nb._io.text.source import Source, name_of
from tronco_nb._io.text.table import MISSING, Table, open_table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.options import check_flag

KIND = STRUCTURAL

# The headings of the two partners in the files of fusion callers.
_PAIRS = [
    ("site1gene", "site2gene"),
    ("leftgene", "rightgene"),
    ("gene1symbol5endfusionpartner", "gene2symbol3endfusionpartner"),
    ("5gene", "3gene"),
    ("gene5", "gene3"),
    ("gene5p", "gene3p"),
    ("5pgene", "3pgene"),
    ("fiveprimegene", "threeprimegene"),
]
# cBioPortal gives each site by its symbol, its id or both, and may leave out the second.
_SITES = [(f"site{n}hugosymbol", f"site{n}entrezgeneid") for n in (1, 2)]
# Many tables of gene pairs have these, so a heading must also speak of fusions.
_PLAIN_PAIRS = [("gene1", "gene2"), ("genea", "geneb")]
_SPEAKS_OF_FUSIONS = re.compile("fusion|breakpoint|^sv|splitreads|rearrangement")
_WHOLE = ("fusion", "fusionname", "fusiongene", "fusiongenes", "genefusion")
_FIELDS = ("gene", "gene_id", "sample", "status", "validation", "filter", "patient", "fault")


def _partner_headings(keys: set[str]) -> tuple[str, ...]:
    """Return the headings of the genes: two, or one that names a gene or both; else none."""
    sites = tuple(symbol if symbol in keys else own for symbol, own in _SITES)
    if keys.issuperset(sites):
        return sites
    pairs = _PAIRS
    if any(map(_SPEAKS_OF_FUSIONS.search, keys)):
        pairs = _PAIRS + _PLAIN_PAIRS
    for pair in pairs:
        if keys.issuperset(pair):
            return pair
    if sites[0] in keys:
        return sites[:1]
    whole = [heading for heading in _WHOLE if heading in keys]
    if whole and "variantclassification" not in keys and has_heading(keys, "sample"):
        # cBioPortal's older data_fusions.txt has a row for each partner.
        return ("hugosymbol",) if "hugosymbol" in keys else (whole[0],)
    return ()


def _plain_pair(keys: set[str]) -> tuple[str, ...]:
    """Return the two headings such as Gene1 and Gene2, or none."""
    return next((pair for pair in _PLAIN_PAIRS if keys.issuperset(pair)), ())


def is_structural_table(table: Table) -> bool:
    header = table.find_header(lambda keys: bool(_partner_headings(keys)))
    if header is None:
        return False
    partners = _partner_headings({*map(key, table.head[header][1])})
    if partners[0] not in _WHOLE:
        return _names_genes(table, header, partners)
    # A column of flags or of a clinical table may be called Fusion too.
    cells = _cells(table, header, partners)
    return 2 * sum(len(_partners_in(cell)) == 2 for cell in cells) > len(cells)


def has_gene_pairs(table: Table) -> bool:
    """Return whether a table has genes under headings such as Gene1 and Gene2."""
    header = table.find_header(lambda keys: bool(_plain_pair(keys)))
    if header is None:
        return False
    return _names_genes(table, header, _plain_pair({*map(key, table.head[header][1])}))


def _cells(table: Table, header: int, headings: tuple[str, ...]) -> list[str]:
    keys = [key(cell) for cell in headings_of(table, header)]
    rows = [row for _, row in table.head[header + 1 :]]
    return [
        table.text(row[at]) for at in map(keys.index, headings) for row in rows if len(row) > at
    ]


def _names_genes(table: Table, header: int, headings: tuple[str, ...]) -> bool:
    """Return whether columns hold names. In a matrix, gene3 and gene5 hold calls."""
    if headings[0].startswith(("site1", "hugo")):
        return True
    cells = [cell for cell in _cells(table, header, headings) if cell.casefold() not in MISSING]
    calls = [c for c in cells if number_of(c) is not None or is_known(c) or not _names_a_gene(c)]
    return 2 * len(calls) <= len(cells)


def _partners_in(fusion: str) -> list[str]:
    """Split a name such as BCR::ABL1, EML4--ALK or TMPRSS2-ERG fusion."""
    name = re.sub(r"\s+fusion.*", "", fusion, flags=re.I)
    for sign in ("::", "--", "/", ">>", "_", ":"):
        if sign in name:
            return name.split(sign)
    # The hyphens in NKX2-1, HLA-A and FOXP4-AS1 part no genes.
    return re.split(r"-(?!\d+(?:-|$)|[A-Z](?:-|$)|AS\d)", name)


def add_structural(table: Table, records: Records, own_name: str | None = None) -> None:
    """Add a record for each gene of each row, under `own_name` if that is given."""
    header = table.find_header(lambda keys: bool(_partner_headings(keys) or _plain_pair(keys)))
    if header is None:
        raise TroncoError(
            f"{table.name} is no table of structural variants: it has no column "
            "'Site1_Hugo_Symbol' or 'Fusion', nor 'Gene1' and 'Gene2'."
        )
    headings = headings_of(table, header)
    keys = [key(heading) for heading in headings]
    columns = {}
    for field in _FIELDS[2:-1]:
        known = [heading for heading in HEADINGS[field] if heading not in VAGUE_SAMPLES]
        present = [keys.index(heading) for heading in known if heading in keys]
        if present:
            columns[field] = present[0]
    if own_name is None and "sample" not in columns:
        raise TroncoError(
            f"{table.name} has no column of samples. Its columns are {listing(headings)}. "
            "If the file holds one sample, pass name_by_file=True."
        )
    if own_name is not None:
        records.declared_samples.add(own_name)
        columns.pop("sample", None)
    if columns.get("patient") == columns.get("sample"):
        columns.pop("patient", None)
    partners = _partner_headings(set(keys)) or _plain_pair(set(keys))
    layout = Layout(header, headings, columns | {"gene": keys.index(partners[0])})
    records.add(
        table.name,
        ["gene", "gene_id", "fault", *columns],
        _rows(table, layout, partners, list(columns.values())),
        text=table.text,
        constants=None if own_name is None else {"sample": own_name},
    )


def _rows(
    table: Table, layout: Layout, partners: tuple[str, ...], others: list[int]
) -> Iterator[tuple[int, list[Any]]]:
    at = {key(heading): position for position, heading in enumerate(layout.headings)}
    for line, cells in checked_rows(table, layout, range(len(layout.headings))):
        found = []
        for heading in partners:
            symbol = table.text(cells[at[heading]])
            id_heading = heading.replace("hugosymbol", "entrezgeneid")
            gene_id = table.text(cells[at[id_heading]]) if id_heading in at else ""
            for name in _partners_in(symbol) if heading in _WHOLE else [symbol]:
                if _names_a_gene(name):
                    found.append((name, gene_id))
                elif gene_id.isdigit() and int(gene_id):
                    found.append(("", gene_id))
        for gene in found or [("", "")]:
            yield line, [*gene, cells[-1], *(cells[position] for position in others)]


def _names_a_gene(name: str) -> bool:
    if name.casefold() in MISSING or key(name) in ("intragenic", "intergenic", "no", "nofusion"):
        return False
    return not (is_unaltered(name) or is_undecided(name) or says_not_measured(name))


def read_structural(
    source: Source | Iterable[Source],
    *,
    roster: Source | Iterable[str] | None = None,
    name_by_file: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    keep_rejected: bool = False,
    germline: bool = True,
) -> Cohort:
    """Read structural variants. The options are those of `read_maf`."""
    counting = Counting(kind=KIND, keep_rejected=keep_rejected, germline=germline)
    with one_note():
        files, records = variant_files.files_of(source, is_structural_table), Records()
        if check_flag("name_by_file", name_by_file):
            variant_files.check_distinct([name_of(file) for file in files])
        for file in files:
            with open_table(
                file, encoding=encoding, sheet=sheet, prefer=is_structural_table
            ) as table:
                add_structural(
                    table, records, variant_files.stem_of(file) if name_by_file else None
                )
        variant_files.check_sample_names(records)
        name = variant_files.name_for(files)
        found = Mutations(name, records, counting, unit="breakpoint")
        whole = found.table(sorted([*found.samples, *unmutated_samples(roster, found.samples)]))
        if whole is None:
            raise TroncoError(f"{name} holds no structural variant that counts. {found.summary()}")
        found.report()
    return Cohort(whole)
