"""The genes that a file's cells name, with one name for each gene."""

import re
from collections.abc import Iterable, Sequence

from tronco_nb._cohort import genes
from tronco_nb._io.readers.table_side import gene_share
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

_NO_GENE = {"", ".", "-", "--", "unknowngene", "__unknown__", "none", "nan", "n/a", "null", "0"}
_ID = re.compile(r"[1-9]\d*|ENSG\d+(\.\d+)?")
# Names such as G1 and P2 are more often made up than they are the aliases that they spell.
_LABEL = re.compile(r"[A-Za-z]\d*")
# ANNOVAR and Arriba add a transcript or a distance, and STAR-Fusion an id.
_DETAIL = re.compile(r"\((NM_|NR_|ENST|uc\d|dist=)[^)]*\)|\(\d+\)|\^ENS\w+(\.\d+)?|_ENST\d+$")


def _names_in(cell: str, is_list: bool) -> list[str]:
    if is_list:
        parts = [part.strip() for part in re.split("[,;]", cell) if part.strip()]
        if len(parts) < 2 or gene_share(parts) < 0.5:  # one name, such as t(8;21)
            parts = [cell]
    else:
        parts = re.split(r"[;,|&]|\\x3b", _DETAIL.sub("", cell))
    return [part.strip() for part in parts if part.strip().casefold() not in _NO_GENE]


def _name_and_identity(symbol: str, gene_id: str) -> tuple[str, str]:
    """Return what to call a gene, and a text that is the same under all of its names."""
    by_id = genes.official_symbol(gene_id) if gene_id else None
    if not symbol or (by_id and symbol in ("Unknown", "NA")):
        return by_id or gene_id, by_id or gene_id
    by_symbol = None if _LABEL.fullmatch(symbol) else genes.official_symbol(symbol)
    if _ID.fullmatch(symbol):
        return by_symbol or symbol, by_symbol or symbol
    # An id outranks an old symbol. It does not make one gene of two that are both current.
    if by_symbol == symbol:
        return symbol, symbol
    return symbol, by_id or by_symbol or (f"id {gene_id}" if gene_id else symbol)


def genes_of(cells: Sequence[tuple[str, ...]], *, are_lists: bool) -> list[list[str]]:
    """Return the genes for each pair of a symbol cell and an id cell.

    Of several genes at one variant, those count that the file also names alone, or else all.
    Where the cells `are_lists` of altered genes, all count.
    """
    named = []
    for cell, id_cell in cells:
        symbols = _names_in(cell, are_lists)
        gene_id = id_cell.removesuffix(".0")
        if len(symbols) > 1 or not _ID.fullmatch(gene_id):
            gene_id = ""
        if gene_id and not symbols:
            symbols = [""]
        named.append([_name_and_identity(symbol, gene_id) for symbol in symbols])
    spelled = {symbol for cell, _ in cells for symbol in _names_in(cell, are_lists)}
    spelling = _one_spelling((pair for pairs in named for pair in pairs), spelled)
    found = [list(dict.fromkeys(spelling[name] for name, _ in pairs)) for pairs in named]
    if are_lists:
        return found
    alone = {names[0] for names in found if len(names) == 1}
    return [[name for name in names if name in alone] or names for names in found]


def _one_spelling(pairs: Iterable[tuple[str, str]], spelled: set[str]) -> dict[str, str]:
    """Map each name to the one that its gene goes by: the file's own, the current if it has it."""
    identities: dict[str, str] = {}
    for name, identity in sorted(set(pairs)):
        if identities.get(name, name) == name:
            identities[name] = identity
    groups: dict[str, list[str]] = {}
    for name, identity in identities.items():
        groups.setdefault(identity, []).append(name)
    spelling: dict[str, str] = {}
    merged = []
    for identity, names in groups.items():
        own = [name for name in names if name in spelled] or names
        chosen = identity if identity in own else own[0]
        spelling |= dict.fromkeys(names, chosen)
        merged += [f"{name} = {chosen}" for name in own if name != chosen]
    if merged:
        warn(f"Names of one gene were counted together: {listing(merged, 4)}.")
    return spelling
