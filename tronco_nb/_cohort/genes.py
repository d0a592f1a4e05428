"""The bundled table of human genes: their symbols, other names, ids and cytobands.

The table is read on first use. Names that it lacks, such as those of other species, are never an
error. tools/gene_table.py builds it. An alias that could mean two genes serves in suggestions, and
is never taken for either.
"""

import lzma
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property
from pathlib import Path

from tronco_nb._utils.errors import listing, suggestion

TABLE = Path(__file__).parent.parent / "datasets" / "bundled" / "human_genes.txt.xz"

_ENSEMBL = re.compile(r"ENSG(\d{11})(\.\d+)?")

_USUAL_MEANINGS = {"MLL2": "KMT2D", "MLL4": "KMT2B", "MT-CO2": "COX2"}
"""Each name has been given to two genes, but cancer studies mean these."""


class _Genes:
    """The table's indexes, each built when it is first needed."""

    def __init__(self) -> None:
        # The file has a line per column, so that like values compress together.
        lines = lzma.decompress(TABLE.read_bytes()).decode().splitlines()
        self._symbols = lines[0].split("\t")
        self._entrez, self._ensembl, self._cytobands, self._aliases, self._shared = lines[1:]

    def _cells(self, line: str) -> Iterator[tuple[str, str]]:
        return zip(line.split("\t"), self._symbols, strict=True)

    def _words(self, line: str) -> Iterator[tuple[str, str]]:
        return ((word, symbol) for cell, symbol in self._cells(line) for word in cell.split())

    @cached_property
    def by_symbol(self) -> dict[str, str]:
        """Return the symbols by their spelling in capitals."""
        return dict(zip(map(str.upper, self._symbols), self._symbols, strict=True))

    @cached_property
    def by_alias(self) -> dict[str, str]:
        return dict(self._words(self._aliases)) | _USUAL_MEANINGS

    @cached_property
    def by_entrez(self) -> dict[str, str]:
        return dict(self._cells(self._entrez))

    @cached_property
    def by_ensembl(self) -> dict[str, str]:
        """Return the symbols by the number in their Ensembl id, without leading zeros."""
        return dict(self._words(self._ensembl))

    @cached_property
    def shared(self) -> dict[str, list[str]]:
        """Return the symbols of each alias that several genes have."""
        found: dict[str, list[str]] = {}
        for alias, symbol in self._words(self._shared):
            found.setdefault(alias, []).append(symbol)
        return found

    @cached_property
    def cytobands(self) -> dict[str, str]:
        return {symbol: band for band, symbol in self._cells(self._cytobands)}


@cache
def _genes() -> _Genes:
    return _Genes()


def official_symbol(name: str) -> str | None:
    """Return the current symbol for a symbol, an alias, or an Entrez or Ensembl id; else None.

    Case is ignored.
    """
    genes, key = _genes(), name.strip().upper()
    if key.isdigit():
        return genes.by_entrez.get(key)
    ensembl = _ENSEMBL.fullmatch(key)
    if ensembl:
        return genes.by_ensembl.get(ensembl[1].lstrip("0"))
    return genes.by_symbol.get(key) or genes.by_alias.get(key)


def identity(name: str) -> str:
    """Return one name for all the names of a gene, or the name itself if it is no known gene."""
    return official_symbol(name) or name


def is_gene(name: str, *, entrez: bool = False) -> bool:
    """Return whether a name is that of a human gene. A number is one only with `entrez`.

    Some aliases, such as ``S1`` and ``P2``, are also common names of samples. `is_symbol` is the
    stricter test.
    """
    if name.strip().isdigit() and not entrez:
        return False
    return bool(_meanings(name))


def _meanings(name: str) -> list[str]:
    """Return the symbol of each gene that a name can stand for."""
    symbol = official_symbol(name)
    return [symbol] if symbol else _genes().shared.get(name.strip().upper(), [])


def is_symbol(name: str) -> bool:
    """Return whether a name is the current symbol of a human gene, in any case."""
    return name.strip().upper() in _genes().by_symbol


def cytoband(name: str) -> str | None:
    """Return a gene's cytoband, such as ``17p13.1``, or None if it is unknown."""
    return _genes().cytobands.get(official_symbol(name) or "") or None


def arm(name: str) -> str | None:
    """Return a gene's chromosome arm, such as ``17p``, or None if it is unknown."""
    found = re.match(r"(\d+|X|Y)[pq]", cytoband(name) or "")
    return found[0] if found else None


def chromosome(name: str) -> str | None:
    """Return a gene's chromosome, such as ``17``, or None if it is unknown."""
    found = re.match(r"\d+|X|Y|MT", cytoband(name) or "")
    return found[0] if found else None


def chromosome_name(value: object) -> str | None:
    """Return a human chromosome as ``1`` to ``22``, ``X``, ``Y`` or ``MT``; None if it is blank."""
    name = str(value).strip().upper().removeprefix("CHR").removesuffix(".0")
    if name in ("", ".", "-", "NA", "NAN", "NONE", "<NA>"):
        return None
    return {"23": "X", "24": "Y", "M": "MT"}.get(name, name)


def common_spellings(lists: Sequence[Collection[str]]) -> dict[str, str]:
    """Return the renaming that gives each gene one name in all of these lists.

    The first spelling is kept, unless it is an id. Two names within one list are never merged.
    Nor are two aliases, or names in lower case, which may well be something other than human genes.
    """
    shared = set(lists[0]).intersection(*lists[1:])
    own = [
        [name for name in names if name not in shared and _is_human_style(name)] for names in lists
    ]
    if sum(bool(names) for names in own) < 2:
        return {}
    by_gene: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for names in own for name in names):
        symbol = official_symbol(name)
        if symbol is not None:
            by_gene.setdefault(symbol, []).append(name)
    spellings = {}
    for symbol, names in by_gene.items():
        if len(names) < 2 or any(sum(name in each for name in names) > 1 for each in lists):
            continue
        words = [name for name in names if not (name.isdigit() or _ENSEMBL.fullmatch(name))]
        if symbol in words or len(words) < 2:
            kept = (words or names)[0]
            spellings.update({name: kept for name in names if name != kept})
    return spellings


def _is_human_style(name: str) -> bool:
    return len(name) > 1 and name.replace("orf", "ORF") == name.upper()


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the same gene under a known name, or else the nearest name."""
    names, meanings = list(known), set(_meanings(name))
    if meanings and name.strip().casefold() not in map(str.casefold, names):
        same = [other for other in names if official_symbol(other) in meanings]
        if not same and len(meanings) == 1:
            same = [other for other in names if meanings.intersection(_meanings(other))]
        if same:
            return f"Did you mean {listing(same, last='or')}? The gene has several names."
    return suggestion(name, names)
