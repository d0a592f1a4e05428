"""Alterations that were read as words, gathered into a table of events."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tronco_nb._cohort import kinds
from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.measured import Measured
from tronco_nb._io.readers.alteration_words import MUTATION, Alteration
from tronco_nb._io.text.headings import warn_of_twins
from tronco_nb._io.text.table import check_cells, check_genes
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag

ANY_ASSAY = ""


def assay_of(kind: str) -> str:
    """Return the broad kind that stands for all those which one measurement finds."""
    if kinds.is_copy_number(kind):
        return "Amplification"
    if kinds.is_structural(kind):
        return kinds.STRUCTURAL
    if kind.endswith(("expression", " protein")):
        return f"High {kind.split()[-1]}"
    return MUTATION


class WordCalls:
    """The samples that have each event, and those in which each gene was not looked at."""

    def __init__(self, name: str, samples: list[str], by_class: bool) -> None:
        self._name, self.samples = name, samples
        self._by_class = check_flag("by_class", by_class)
        self._genes: dict[str, dict[str, Matrix]] = {}
        self._unmeasured: dict[tuple[str, str], Matrix] = {}
        self._spellings: dict[str, str] = {}
        self._unknown: dict[str, None] = {}
        self._events = 0

    def add(
        self, gene: str, alterations: Iterable[Alteration], where: Matrix | list[int]
    ) -> list[str]:
        """Record a gene's alterations, if any, in the samples `where`. Return their kinds."""
        by_kind = self._genes.setdefault(gene, {})
        found = [self._kind(alteration) for alteration in alterations]
        for kind in found:
            if kind not in by_kind:
                self._events += 1
                check_cells(self._name, self._events * len(self.samples))
                by_kind[kind] = np.zeros(len(self.samples), dtype=bool)
            by_kind[kind][where] = True
        return found

    def set_unmeasured(self, gene: str, assay: str, where: Matrix) -> None:
        """Record where an assay did not look. It is measured if any column or row says so."""
        self._genes.setdefault(gene, {})
        self._unmeasured[gene, assay] = where & self._unmeasured.get((gene, assay), True)

    def _kind(self, alteration: Alteration) -> str:
        if not alteration.kind:
            self._unknown[alteration.spelling] = None
        elif not self._by_class:
            return alteration.kind
        # "missense" and "Missense" are one kind, spelled as it first was.
        return self._spellings.setdefault(alteration.spelling.casefold(), alteration.spelling)

    def table(
        self,
        *,
        empty_kind: str = MUTATION,
        annotations: pd.DataFrame | None = None,
        patients: tuple[str, ...] | None = None,
    ) -> EventTable:
        """Return the events. A gene that no sample has altered gets an empty one."""
        if not self._genes:
            raise TroncoError(f"{self._name} names no gene.")
        self._warn_of_words()
        check_genes(self._name, self._genes)
        warn_of_twins(self._name, "genes", self._genes)
        nobody = np.zeros(len(self.samples), dtype=bool)
        columns: dict[Event, Matrix] = {}
        for gene, by_kind in self._genes.items():
            for kind, altered in (by_kind or {empty_kind: nobody}).items():
                columns[gene, kind] = altered
        matrix = np.array(list(columns.values())).T
        measured = None
        if any(where.any() for where in self._unmeasured.values()):
            gaps = []
            for gene, kind in columns:
                of_gene = self._unmeasured.get((gene, ANY_ASSAY), nobody)
                gaps.append(self._unmeasured.get((gene, assay_of(kind)), of_gene))
            measured = Measured.from_matrix(~np.array(gaps).T | matrix)
        samples = sample_frame(self.samples)
        if annotations is not None:
            samples = annotations.set_axis(samples.index)
        return EventTable(matrix, tuple(columns), samples, measured=measured, patients=patients)

    def _warn_of_words(self) -> None:
        if self._unknown:
            warn(
                f"{self._name} has words that are not known here: {listing(self._unknown)}. Each "
                "became a kind of its own; cohort.drop(kinds=...) removes a false one."
            )
