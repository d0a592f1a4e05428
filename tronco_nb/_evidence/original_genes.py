"""The genes behind each event, and where they lie, whatever the event is called now."""

import re

import numpy as np

from tronco_nb._cohort import genes
from tronco_nb._cohort.calls import GeneCalls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._utils.arrays import Matrix

_REGION = re.compile(r"(?:chr)?((?:\d\d?|X|Y)[pq])(?![a-z])")
_SERIAL = re.compile(r"[A-Za-z]?\d*")
"""Names such as 7 and G1 number a table's columns, though they may also be ids or aliases."""
_SEX_CHROMOSOMES = ("X", "Y")


def original_genes(table: EventTable, column: int) -> dict[str, str]:
    """Return an event's genes, each from its first name to the name that says which gene it is.

    That is the first name too, unless it is no known gene and a later one is.
    """
    origins = table.loads.origins
    firsts = origins.genes[column]
    present = [table.events[column][0]] if len(firsts) == 1 else []
    return {first: _telling_name([*origins.names_of(first), *present]) for first in firsts}


def _telling_name(names: list[str]) -> str:
    if len(set(names)) == 1:
        return names[0]
    known = [name for name in names if genes.official_symbol(name) or _REGION.match(name)]
    sure = [name for name in known if genes.is_symbol(name) or not _SERIAL.fullmatch(name)]
    return (sure or known or names[-1:])[0]


def original_kind(table: EventTable, column: int) -> str:
    """Return the kind of alteration that an event stands for."""
    return table.loads.origins.kinds[column]


def arm_of(name: str) -> str | None:
    """Return the arm of a gene, or of a region named as in ``8q24.21``; None if it is unknown."""
    region = _REGION.match(name)
    return region[1] if region else genes.arm(name)


def sex_linked_genes(table: EventTable, calls: GeneCalls) -> Matrix:
    """Return whether each gene of a cohort's first calls lies on X or Y."""
    origins = table.loads.origins
    chromosomes = [
        given or genes.chromosome(_telling_name([*origins.names_of(gene)]))
        for gene, given in zip(calls.genes, calls.chromosomes, strict=True)
    ]
    return np.array([chromosome in _SEX_CHROMOSOMES for chromosome in chromosomes])
