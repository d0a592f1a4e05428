"""Which column of a variant table holds what."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from tronco_nb._io.readers.variants.classes import class_of_variant
from tronco_nb._io.readers.variants.rejection import is_failure, tags_of
from tronco_nb._io.text.grid import headings_of
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.table import MISSING, Table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice, check_text

# For each field, its headings as `key` spells them, the most trusted first.
_HEADINGS = {
    "sample": """tumorsamplebarcode tumoursamplebarcode sampleid sample samplename tumorsampleid
        tumoursampleid tumorsample tumoursample tumorid tumourid tumorname tumorbarcode modelid
        depmapid icgcsampleid icgcspecimenid samplebarcode sampleidentifier specimenid specimen
        cellline celllinename samples icgcdonorid patientid patient donorid caseid case subjectid
        subject individual patientbarcode upn""",
    "gene": """hugosymbol genesymbol symbol hugogenesymbol genehugogenesymbol hgncsymbol
        generefgene gene genename hugo genes anngene geneaffected geneknowngene geneensgene
        mutatedgene ann0gene""",
    "gene_id": "entrezgeneid entrezid entrez geneentrezgeneid ensemblgeneid geneid gene",
    "effect": """variantclassification consequence consequencetype variantinfo exonicfunc
        mutationtype effect consequences variantconsequence mostsevereconsequence vepconsequence
        oneconsequence anneffect varianteffect mutationclassification mutationdescription
        ann0effect""",
    "region": "funcrefgene",
    "variant_type": "varianttype",
    "change": """hgvspshort proteinchange aachange aminoacidchange hgvsp hgvsprotein aamutation
        mutationaa proteinvariant pchange annhgvsp ann0hgvsp protein""",
    "chromosome": "chromosome chrom chr chromosomename seqnames contig",
    "vaf": """vaf tvaf tumorvaf tumourvaf dnavaf tumordnavaf tumorf itumorf itumorvafwu tumorvafwu
        vaftumor vaftumour variantallelefrequency variantallelefraction variantallelicfrequency
        variantallelefreq allelefreqt tumoraf tumouraf taf tumorallelefrequency tumorvarfreq
        tvarfreq varfreq mutantallelefrequency mutantallelefraction allelefraction mutintum
        allelefrequency allelefreq af""",
    "depth": """tdepth tumordepth tumourdepth tumdepth totalreadcount totaldepth readdepth
        totalreads depth dp tdp coverage""",
    "ccf": """ccf cancercellfraction cancercellfrac ccfhat tumorccf ccfexpectedcopies
        ascnccfexpectedcopies cellularprevalence""",
    "alt_count": """taltcount tumoraltcount tumouraltcount altcount altcounts
        mutantallelereadcount altreads varreads variantreads varcounts varcount mutreads
        tumorvarcount tumorreads2 itumorvarreadswu tumorvarreadswu italtcount altdepth""",
    "ref_count": """trefcount tumorrefcount tumourrefcount refcount refcounts refreads
        referencereads tumorreads1 tumorrefreadswu itrefcount refdepth""",
    "status": "mutationstatus somaticstatus svstatus ms",
    "validation": "validationstatus vs",
    "filter": "filter filters judgement ijudgement",
    "patient": "patientid icgcdonorid patient donorid subjectid patientbarcode",
    "panel": "genepanel genepanelid seqassayid panel",
}
HEADINGS = {name: headings.split() for name, headings in _HEADINGS.items()}
CHOOSABLE = ("sample", "gene", "effect", "vaf", "depth", "ccf", "chromosome")

# These head the classes only if the cells below them are classes.
_VAGUE_EFFECTS = """variantclass mutationclass varianttype type class classification function
    annotation mutationeffect functionalclass impact alterationtype alteration mutation""".split()  # noqa: SIM905
_COPY_NUMBER = {"amp", "amplification", "homdel", "deepdeletion", "gain", "loss", "fusion"}
_MAF_NAMES = {
    "gene": "Hugo_Symbol",
    "effect": "Variant_Classification",
    "sample": "Tumor_Sample_Barcode",
}
_ANNOVAR = re.compile(
    r"(exonicfunc|func|gene|aachange)(refgene|ensgene|knowngene|wgencode|ncbirefseq)\w*"
)
_ANNOVAR_FILTER = "otherinfo10"  # where it copies the FILTER of a VCF
READ_FIELDS = ("vaf", "depth", "ccf", "alt_count", "ref_count")
_TUMOUR = re.compile("tumou?r", re.I)
_NORMAL = re.compile("normal|germline|blood|control", re.I)
_PERCENT = re.compile("%|percent|pct", re.I)


@dataclass(frozen=True)
class Layout:
    header: int
    headings: list[str]
    columns: dict[str, int]
    is_one_sample: bool
    """Whether the format is an annotator's output, which names no sample since it has one."""

    def percent_fields(self) -> list[str]:
        return [name for name, at in self.columns.items() if _PERCENT.search(self.headings[at])]


def plain_heading(heading: str) -> str:
    """Return a heading's key, less a unit or the name of ANNOVAR's database."""
    match = _ANNOVAR.fullmatch(heading)
    if match is None:
        return re.sub("(?<=vaf|ccf)(percent|pct|inpercent)$", "", heading)
    if match[1] == "gene":
        return "geneensgene" if match[2] == "ensgene" else "generefgene"
    return "funcrefgene" if match[1] == "func" else match[1]


def has_heading(keys: set[str], *fields: str) -> bool:
    plain = {plain_heading(heading) for heading in keys}
    return any(not plain.isdisjoint(HEADINGS[name]) for name in fields)


def is_maf_header(keys: set[str]) -> bool:
    """Tell whether headings, as `key` spells them, name genes and classes of variants."""
    return has_heading(keys, "gene", "gene_id") and has_heading(keys, "effect", "region")


def check_columns(columns: Any) -> dict[str, str]:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise TroncoError("columns must be a dict, such as {'sample': 'Case', 'gene': 'Symbol'}.")
    return {
        check_choice("A key of columns", name, CHOOSABLE): check_text("A heading", heading)
        for name, heading in columns.items()
    }


def find_layout(table: Table, chosen: Mapping[str, str]) -> Layout:
    """Find the header and the fields that it has. `chosen` names the headings of some."""
    header = _find_header(table, {key(heading) for heading in chosen.values()})
    own = [table.text(cell) for cell in table.head[header][1]]
    # ANNOVAR puts any number of cells under its last heading.
    headings = own if key(own[-1]) == "otherinfo" else headings_of(table, header)
    keys = [plain_heading(key(heading)) for heading in headings]
    is_annotators = not {"funcrefgene", "exonicfunc", "uploadedvariation"}.isdisjoint(keys)
    if is_annotators or not {"afraf", "afafr", "taltcount"}.isdisjoint(keys):
        keys = ["" if name == "af" else name for name in keys]  # a frequency in the population
    columns = {}
    for name, known in HEADINGS.items():
        present = [keys.index(heading) for heading in known if heading in keys]
        if name in ("sample", "gene", "change", *READ_FIELDS):
            present.sort(key=lambda at: not _cells(table, header, at))  # empty columns come last
        if present:
            columns[name] = present[0]
    effect = _find_effect(table, header, keys)
    if effect is not None:
        columns["effect"] = effect
    columns |= {name: table.column(headings, heading) for name, heading in chosen.items()}
    if "gene" in chosen or columns.get("gene_id") == columns.get("gene"):
        columns.pop("gene_id", None)
    if "effect" in chosen:
        columns.pop("region", None)
    if columns.get("patient") == columns.get("sample"):
        columns.pop("patient", None)
    if "filter" not in columns and _ANNOVAR_FILTER in keys:
        cells = _cells(table, header, keys.index(_ANNOVAR_FILTER))
        if any(tag == "PASS" or is_failure(tag) for cell in cells for tag in tags_of(cell)):
            columns["filter"] = keys.index(_ANNOVAR_FILTER)
    columns = with_tumour_reads(table, header, headings, columns)
    return Layout(header, headings, columns, is_annotators and "sample" not in columns)


def with_tumour_reads(
    table: Table, header: int, headings: list[str], columns: dict[str, int]
) -> dict[str, int]:
    """Return the columns, with the tumour's wherever several have the same heading for reads.

    A paper's table may repeat its headings under "Normal" and "Tumour" in the row above. Where
    nothing tells such columns apart, none of them is used.
    """
    columns, groups = dict(columns), _groups_above(table, header, len(headings))
    for field in [name for name in READ_FIELDS if name in columns]:
        heading = headings[columns[field]]
        twins = [at for at, other in enumerate(headings) if key(other) == key(heading)]
        twins = [at for at in twins if _cells(table, header, at)]
        if len({tuple(_cells(table, header, at)) for at in twins}) < 2:
            continue
        named = [at for at in twins if _TUMOUR.search(groups[at])]
        fitting = named or [at for at in twins if not _NORMAL.search(groups[at])]
        if len(fitting) == 1:
            columns[field] = fitting[0]
        else:
            del columns[field]
            warn(
                f"{table.name} has {len(twins)} columns called {heading!r}, and none was used. "
                "Rename or remove all but the tumour's."
            )
    return columns


def _groups_above(table: Table, header: int, width: int) -> list[str]:
    """Return what the row above the header says of each column. A cell holds until the next."""
    above = table.head[header - 1][1] if header else []
    groups, current = [], ""
    for at in range(width):
        if 0 < at < len(above):  # a title stands in the first column
            current = table.text(above[at]) or current
        groups.append(current)
    return groups


def _find_header(table: Table, chosen: set[str]) -> int:
    def has_genes(keys: set[str]) -> bool:
        return len(keys) > 1 and has_heading(keys, "gene", "gene_id")

    tests: list[Callable[[set[str]], bool]] = [is_maf_header, has_genes]
    if chosen:
        tests = [chosen.issubset, *tests, lambda keys: not chosen.isdisjoint(keys)]
    for fits in tests:
        header = table.find_header(fits)
        if header is not None:
            return header
    return table.first_full_row()


def _cells(table: Table, header: int, at: int) -> list[str]:
    """Return what the first rows hold in a column."""
    texts = [table.text(row[at]) for _, row in table.head[header + 1 :] if len(row) > at]
    return [text for text in texts if text.casefold() not in MISSING]


def _find_effect(table: Table, header: int, keys: list[str]) -> int | None:
    """Find the column of classes by its cells, since headings such as Mutation_Type mislead."""
    for heading in [*HEADINGS["effect"], *_VAGUE_EFFECTS]:
        if heading not in keys:
            continue
        cells = _cells(table, header, keys.index(heading))
        if cells and heading in ("variantclassification", "exonicfunc"):
            return keys.index(heading)
        # A column of SNV, insertion and deletion says how the DNA changed, and no more.
        known = [class_of_variant(cell) not in (None, "Indel") for cell in cells]
        if known and 3 * sum(known) >= len(known):
            return keys.index(heading)
    return next((keys.index(heading) for heading in HEADINGS["effect"] if heading in keys), None)


def is_variant_layout(table: Table) -> bool:
    """Tell whether a table has a row per variant, and not per alteration of any kind."""
    if table.find_header(lambda keys: has_heading(keys, "gene", "gene_id")) is None:
        return False
    layout = find_layout(table, {})
    if "region" in layout.columns:
        return True
    if "effect" not in layout.columns:
        return False
    at = layout.columns["effect"]
    heading = plain_heading(key(layout.headings[at]))
    if heading == "variantclassification":
        return True
    cells = {key(cell) for cell in _cells(table, layout.header, at)}
    if "missensemutation" in cells:  # the portal's table of mutations has some fusions among them
        cells.discard("fusion")
    if not _COPY_NUMBER.isdisjoint(cells):
        return False
    evidence = {"chromosome", "vaf", "ccf", "alt_count"}
    return heading in HEADINGS["effect"] or not evidence.isdisjoint(layout.columns)


def require(table: Table, layout: Layout, fields: list[str]) -> None:
    """Refuse a table that lacks one of the fields, and say how to go on."""
    present = set(layout.columns)
    if "gene_id" in present:
        present.add("gene")
    if "region" in present:
        present.add("effect")
    lacking = [name for name in _MAF_NAMES if name in fields and name not in present]
    if not lacking:
        return
    example = ", ".join(f"{name!r}: ..." for name in lacking)
    advice = f"Say which to use with columns={{{example}}}."
    if lacking == ["sample"]:
        advice += " If the file holds one sample, pass name_by_file=True."
        advice += " If each sample has a column of numbers, pass threshold= to tn.read."
    if lacking == ["effect"]:
        advice += " Or pass variants='all' to count every row."
    names = listing((_MAF_NAMES[name] for name in lacking), last="or")
    raise TroncoError(
        f"{table.name} is not a MAF: it has no column {names}. "
        f"Its columns are {listing(layout.headings, 12)}. {advice}"
    )
