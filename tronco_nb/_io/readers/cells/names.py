"""What the names in a table say: that they are variants, single cells or whole tumours."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from tronco_nb._cohort import barcodes, genes
from tronco_nb._cohort.event_table import Event

CELL_HEADINGS = (
    *("cell", "cells", "cellid", "cellname", "cellbarcode", "cellidxmutid", "cellidmutid"),
    "singlecell",
)
_TUMOUR_HEADINGS = {"patient", "patientid", "case", "caseid", "region", "tumorsamplebarcode"}
_NAMES_LOOKED_AT = 200
_CHROMOSOME = r"(\d\d?|X|Y|MT?)"
# A range, such as chr1:100-900, is a segment of copy number.
_POSITION = re.compile(
    rf"((?<![a-z])chr{_CHROMOSOME}[\W_](g\.)?\d++|(?<![a-z\d]){_CHROMOSOME}[:_]\d{{3,}}+)"
    r"(?![-_:.]\d+$|\.\d)",
    re.I,
)
_CHANGE = re.compile(
    r"[\W_]([pc]\.\S*\d|[A-Z]\d+([A-Z*]|fs|del|ins|dup|_)|[A-Z][a-z]{2}\d+([A-Z*]|fs))"
)
_A_CELL = re.compile(r"(?<![a-z])(cell|sc)[\W_]?\d|(?-i:[ACGT]{8})", re.I)
_A_TUMOUR = re.compile(
    r"(^|[\W_])([prst]|pt|sample|patient|case|region|tumou?r|met|primary|relapse)[\W_]?\d*$", re.I
)


def is_variant(name: str) -> bool:
    """Return whether a name has a position or a change, as ``chr2:100`` and ``KRAS G12D`` do."""
    return bool(_POSITION.search(name) or (_CHANGE.search(name) and split_variant(name)[1]))


def share_of(test: Callable[[str], object], names: Sequence[str]) -> float:
    """Return the share of the first names that pass a test."""
    first = names[:_NAMES_LOOKED_AT]
    return sum(bool(test(name)) for name in first) / max(1, len(first))


def are_cells(corner: str, names: Sequence[str]) -> bool:
    """Return whether samples are plainly single cells, by their heading or their names."""
    return corner in CELL_HEADINGS or share_of(_A_CELL.search, names) > 0.5


def are_tumours(corner: str, names: Sequence[str]) -> bool:
    """Return whether samples are plainly patients or regions, and so no single cells."""
    if are_cells(corner, names):
        return False
    is_named_so = share_of(lambda name: barcodes.standard(name) or _A_TUMOUR.search(name), names)
    return corner in _TUMOUR_HEADINGS or is_named_so > 0.5


def split_variant(name: str) -> Event:
    """Return the gene of a variant and the rest of its name, or the whole if it names no gene."""
    if genes.is_symbol(name):
        return name, ""
    # The first tries keep a hyphen, for genes such as HLA-A.
    for pattern in (r"[\s:_|.(]", r"[\s:_|.(-]"):
        first, *rest = re.split(pattern, name, maxsplit=1)
        before_position = rest and _POSITION.match(rest[0]) and first[:1].isalpha()
        if rest and not _POSITION.match(name) and (_is_gene(first) or before_position):
            return first, rest[0].strip(" ()")
    if (last := re.fullmatch(r"(.+)[\s:_|](\w+)", name)) and _POSITION.match(name):
        return (last[2], last[1]) if _is_gene(last[2]) else (name, "")
    return name, ""


def _is_gene(word: str) -> bool:
    """Return whether a word is a gene, and could not as well be an allele or a code like M1."""
    is_code = re.fullmatch(r"[ACGT]+|mut", word, re.I) or re.fullmatch(r"[A-Za-z]\d*", word)
    return genes.is_gene(word) and not is_code


def kept_apart(events: Sequence[Event], positions: Sequence[str]) -> list[Event]:
    """Return events that all differ. Where names do not, positions or else numbers are added."""
    uses, of_gene = Counter(events), Counter(gene for gene, _ in events)
    placed = [
        (gene, f"{kind} at {position}".strip())
        if position and (uses[gene, kind] > 1 or (not kind and of_gene[gene] > 1))
        else (gene, kind)
        for (gene, kind), position in zip(events, positions, strict=True)
    ]
    uses, so_far, found = Counter(placed), Counter[Event](), []
    for gene, kind in placed:
        so_far[gene, kind] += 1
        is_unclear = uses[gene, kind] > 1 or (not kind and of_gene[gene] > 1)
        found.append((gene, f"{kind or 'variant'} {so_far[gene, kind]}" if is_unclear else kind))
    return found
