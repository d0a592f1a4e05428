"""What the words in a row say of its gene: which alterations, none, or that nobody looked."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort import kinds
from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers.alteration_words import MUTATION, SILENT, Alteration
from tronco_nb._io.readers.variants.classes import class_of, class_of_variant
from tronco_nb._io.readers.variants.protein_changes import is_silent, short_change
from tronco_nb._io.readers.variants.records import Column, Records, combinations
from tronco_nb._io.readers.variants.variant_columns import WORD_FIELDS
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.table import MISSING
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError

LISTED = "(listed)"
"""The word of each row of a file that has no column of words."""

_SMALL, _SAME = "(small)", "(same)"
_ONE_BASE = {"snv", "snp", "sub", "substitution", "pointmutation"}
_FEW_BASES = {*_ONE_BASE, "ins", "insertion", "indel"}
_SO_TERM = re.compile(r"[a-z\d]+(_[a-z\d]+)+")
_ALLELES = re.compile(r"(?<![A-Za-z])[ACGT-]+[>/:_][ACGT-]+$")
_OF_PURPLE = {
    "partialamp": "Amplification",
    "homdeldisruption": "Deletion",
    "homdupdisruption": kinds.STRUCTURAL,
    "disruption": kinds.STRUCTURAL,
}


class Meaning(NamedTuple):
    """One alteration that a row names."""

    kind: str
    """The broad kind, such as ``Mutation``; empty if the word is not known."""
    word: str
    """The file's word for it, or the empty text if the row only lists a variant."""
    maf_class: str | None = None

    @property
    def is_large(self) -> bool:
        """Whether it is a change of copy number, a fusion or the like, and no small variant."""
        return self.kind not in ("", MUTATION, SILENT)


class Meanings:
    """The meanings of all rows. Each distinct row is worked out once, with the whole file in view.

    With `own_words`, a row means each word that it has. Otherwise it means its most severe class.
    """

    def __init__(self, name: str, records: Records, has_reads: Matrix, *, own_words: bool) -> None:
        self._own_words = own_words
        signs = records["change"].recoded(_sign_of_change)
        reads = Column(has_reads.astype(np.int32), ["", _SMALL])
        said = [records[field] for field in WORD_FIELDS]
        rows, self.of_row = combinations(
            signs, reads, records["variant_type"], records["region"], *said
        )
        """For each row, its position in `distinct`."""
        cells = [[_with_region(first, region), *rest] for _, _, _, region, first, *rest in rows]
        self.terms = sorted({cell for row in cells for cell in row if cell not in ("", LISTED)})
        self._survey(cells, np.bincount(self.of_row).tolist())
        self.distinct: list[tuple[Meaning, ...] | None] = []
        """None stands for a gene that was not measured."""
        for row, (sign, read, variant_type, *_) in zip(cells, rows, strict=True):
            try:
                self.distinct.append(self._meaning(row, sign or read, variant_type))
            except grid.BadCell as bad:
                place = records.places(self.of_row == len(self.distinct))
                raise TroncoError(f"{name}, {place}: {bad.args[0]!r} {bad.args[1]}") from None

    def _survey(self, rows: list[list[str]], counts: list[int]) -> None:
        """Note what the file as a whole says, on which the meaning of some words depends."""
        classed = others = 0
        for row, count in zip(rows, counts, strict=True):
            if any(map(is_class, row)):
                classed += count
            elif row[0] != LISTED and not _is_gap(row[0]) and not large_changes(row[0]):
                others += count
        self.has_classes = not self._own_words and 2 * classed >= max(others, 1)
        """Whether the file speaks an annotator's language, so that other words are in doubt."""
        # Where wild type is spelled out, a gap does not mean it.
        self._has_wild_type = any(words.is_unaltered(term) and key(term) for term in self.terms)
        self._lists_few_bases = not _FEW_BASES.difference(["snv"]).isdisjoint(map(key, self.terms))
        self._has_copy_number = any(
            kinds.is_copy_number(each.kind) and each.kind != "Deletion"
            for term in self.terms
            for each in large_changes(term)
        )

    def _meaning(self, row: list[str], sign: str, variant_type: str) -> tuple[Meaning, ...] | None:
        if row[0] == LISTED or not self.terms:
            # The column of protein changes may hold other words too.
            says_more = sign not in ("", _SMALL, _SAME)
            row, sign = ([sign], "") if says_more else ([LISTED], sign)
        cells = [
            "Indel" if self._is_small_deletion(cell, row, sign, variant_type) else cell
            for cell in row
        ]
        if not self._own_words:
            for cell in filter(is_class, cells):
                return (Meaning(MUTATION, cell, class_of(cell, variant_type)), *large_changes(cell))
            for cell in [*cells, "" if key(variant_type) in ("del", "deletion") else variant_type]:
                if large := large_changes(cell):
                    return large
        is_absent = words.is_unaltered(cells[0]) and key(cells[0]) not in ("", "none")
        says_none = is_absent or grid.says_not_measured(cells[0])
        if self.has_classes and cells[0] != LISTED and not says_none:
            # Beside a class, a word such as SNV says how the DNA changed, and no more.
            term = cells[0]
            is_plain = words.is_known(term) and not _SO_TERM.fullmatch(term)
            kind = words.alterations_in(term)[0].kind if is_plain else ""
            return (Meaning(kind, term, class_of_variant(term)),)
        if sign == _SMALL or not self._own_words:
            cells = [MUTATION if _ALLELES.search(cell) else cell for cell in cells]
        filled = [cell for cell in cells if not _is_gap(cell)]
        if sign == _SAME and all(map(_allows_silence, filled)):
            return (Meaning(SILENT, SILENT, SILENT),)
        if cells[0] == LISTED or (sign in (_SMALL, _SAME) and not filled):
            return (Meaning(MUTATION, ""),)
        if not filled and (self._has_wild_type or any(map(words.is_undecided, cells))):
            return None
        if self.has_classes:
            cells = cells[:1]
        return _in_words(cells) if filled or self._own_words else (Meaning(MUTATION, ""),)

    def _is_small_deletion(self, cell: str, row: list[str], sign: str, variant_type: str) -> bool:
        """Return whether a cell's "deletion" is of a few bases, and no loss of the gene."""
        if key(cell) not in ("del", "deletion") or kinds.is_copy_number(f"({variant_type})"):
            return False
        if sign in (_SMALL, _SAME) or key(variant_type) in {"del", *_FEW_BASES}:
            return True
        if any(map(class_of, row)):
            return True
        is_usual = self._lists_few_bases or (self.has_classes and key(cell) == "deletion")
        return is_usual and not self._has_copy_number


def is_class(cell: str) -> bool:
    """Return whether a cell says what a variant does to its gene, which "Indel" does not."""
    return class_of(cell) not in (None, "Indel")


def _sign_of_change(cell: str) -> str:
    """Return what the cell of a protein change tells of the row's class."""
    if change := short_change(cell):
        return _SAME if is_silent(change) else _SMALL
    is_telling = words.is_unaltered(cell) and key(cell) not in ("", "none")
    return cell if is_telling or grid.says_not_measured(cell) or large_changes(cell) else ""


def _with_region(effect: str, region: str) -> str:
    """Return a row's terms. ANNOVAR tells of splicing and of non-coding places in its region."""
    if not region:
        return effect
    if effect.casefold() in MISSING or effect == LISTED:
        return region
    return f"{effect};splicing" if key(effect) == "unknown" and "splicing" in region else effect


def _is_gap(cell: str) -> bool:
    return cell.casefold() in MISSING or words.is_undecided(cell)


def _allows_silence(cell: str) -> bool:
    """Return whether a cell, such as SNV or c.3A>G, leaves open whether the protein changes."""
    return cell == LISTED or key(cell) in _ONE_BASE or words.is_protein_change(cell)


def large_changes(cell: str) -> tuple[Meaning, ...]:
    found = []
    for part in re.split("[,&;|]", cell):
        if kind := _OF_PURPLE.get(key(part)):
            found.append(Meaning(kind, kind))
        elif key(part) in ("cna", "cnv"):
            found.append(Meaning(part, part))
        elif words.is_known(part) and not class_of(part):
            found += [Meaning(*each) for each in words.alterations_in(part)]
    return tuple(each for each in found if each.is_large)


def _in_words(cells: Sequence[str]) -> tuple[Meaning, ...] | None:
    """Return what the most telling of a row's cells names, or None if it was not measured."""
    known = [_named_in(cell) for cell in cells if words.is_known(cell)]
    # A change of DNA or a word such as SNV does not say whether the protein changes.
    silent = [found for found in known if all(each.kind == SILENT for each in found)]
    if known:
        return (silent or known)[0]
    for cell in cells:
        number = grid.number_of(cell)
        if grid.says_not_measured(cell):
            return None
        if number is None:
            return _named_in(cell)
        if number in (0, 1):
            return (Meaning(MUTATION, MUTATION),) if number else ()
        if not math.isnan(number):
            raise grid.BadCell(cell, "is a number, where other rows name an alteration in words.")
    return ()


def _named_in(cell: str) -> tuple[Meaning, ...]:
    def meaning(found: Alteration) -> Meaning:
        if key(found.spelling) == "sub":
            return Meaning(MUTATION, found.spelling)
        name = class_of(found.spelling)
        kind = MUTATION if name and found.kind != SILENT else found.kind
        return Meaning(kind, found.spelling, name)

    return tuple(map(meaning, words.alterations_in(cell)))
