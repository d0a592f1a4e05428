"""MUTEX's input, read as a cohort: a row per gene, with codes from 0 to 5."""

import re
from typing import Any

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.alteration_words import MUTATION, Alteration
from tronco_nb._io.readers.word_calls import WordCalls
from tronco_nb._io.text import grid
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import open_table
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

_CODES_OF_KIND = {MUTATION: (1, 4, 5), "Amplification": (2, 4), "Deletion": (3, 5)}
_PATTERN = re.compile(r"(X?OR|AND)_.+")


def read_mutex_input(
    source: Source, *, sheet: str | None = None, encoding: str | None = None
) -> Cohort:
    """Read the table that `write_mutex` writes. TRONCO's patterns in it are left out."""
    with open_table(source, encoding=encoding, sheet=sheet) as table:
        found = wide.read_wide(table, wide.layout_of(table), grid.Coder(_code), "genes").grid
    if patterns := [gene for gene in found.columns if _PATTERN.fullmatch(gene)]:
        warn(
            f"{table.name}: rows that are patterns of genes were left out: {listing(patterns, 3)}."
        )
    else:
        warn(
            f"{table.name} was read in MUTEX's codes, where 2 is an amplification and 3 a "
            "deletion. If its numbers are counts, pass threshold=1."
        )
    calls = WordCalls(table.name, found.rows, by_class=False)
    for gene, codes in zip(found.columns, found.codes.T, strict=True):
        if gene in patterns:
            continue
        calls.add(gene, (), [])
        for kind, wanted in _CODES_OF_KIND.items():
            altered = np.isin(codes, wanted)
            if altered.any():
                calls.add(gene, [Alteration(kind, kind)], altered)
    return Cohort(calls.table())


def _code(cell: Any) -> int:
    number = grid.number_of(cell)
    if number is None or number not in range(6):
        raise grid.BadCell(cell, "MUTEX's codes are 0 to 5. For counts, pass threshold=1.")
    return int(number)
