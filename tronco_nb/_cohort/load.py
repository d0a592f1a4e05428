"""How many genes were altered in each sample when a cohort was first read or made.

Selecting events must leave that number as it is. A test of whether load explains a link also needs
the part of it that lies outside the genes that the cohort still has. So an edited cohort keeps the
totals, and the first state of just those genes that its events stem from.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort.coverage import Coverage, coverage_of
from tronco_nb._cohort.kinds import is_copy_number, is_mutation
from tronco_nb._cohort.measured import Measured, any_of
from tronco_nb._cohort.origins import Origins
from tronco_nb._utils.arrays import Matrix


@dataclass(frozen=True, eq=False)
class Load:
    """The load of one class of alteration: mutations, or changes of copy number."""

    totals: NDArray[np.float64]
    """The altered genes in each sample; NaN if it was not assayed. Shape (samples,)."""
    gene_count: int
    """The number of genes that the totals were counted on."""
    genes: tuple[str, ...]
    """Those of them that the cohort's events stem from, under their first names."""
    altered: Matrix
    """Where those genes were altered at first. Shape (samples, genes)."""
    counted: tuple[str, ...] = ()
    """The first names of all the genes that the totals were counted on, as far as known."""
    coverage: Coverage | None = None
    """Each sample's panel. None if every sample was read for all those genes."""

    def outside(self) -> NDArray[np.float64] | None:
        """Return the load on the genes that the cohort no longer has, or None if there are none."""
        if self.gene_count <= len(self.genes):
            return None
        return np.asarray(np.maximum(self.totals - self.altered.sum(axis=1), 0))

    def carriers(self, wanted: Iterable[str]) -> Matrix:
        """Return whether each sample had any of these genes altered, by their first names."""
        return np.asarray(self.of_genes(wanted).any(axis=1))

    def of_genes(self, wanted: Iterable[str]) -> Matrix:
        """Return the columns of `altered` for those of these genes that it has."""
        return self.altered[:, [self._columns[gene] for gene in wanted if gene in self._columns]]

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {gene: column for column, gene in enumerate(self.genes)}

    def take_samples(self, rows: Sequence[int]) -> "Load":
        totals, altered = self.totals[list(rows)], self.altered[list(rows)]
        coverage = self.coverage.take_samples(rows) if self.coverage else None
        return replace(self, totals=totals, altered=altered, coverage=coverage)

    def take_genes(self, wanted: set[str]) -> "Load":
        kept = [column for column, gene in enumerate(self.genes) if gene in wanted]
        if len(kept) == len(self.genes):
            return self
        genes = tuple(self.genes[column] for column in kept)
        return replace(self, genes=genes, altered=self.altered[:, kept])


@dataclass(frozen=True, eq=False)
class Loads:
    """Both loads of a cohort, and the genes that each of its events stems from."""

    mutations: Load
    copy_number: Load
    origins: Origins

    def take_samples(self, rows: Sequence[int]) -> "Loads":
        mutations, copy_number = self.mutations, self.copy_number
        return Loads(mutations.take_samples(rows), copy_number.take_samples(rows), self.origins)

    def of_events(self, origins: Origins) -> "Loads":
        """Return the loads of a cohort whose events, selected or merged, have these origins."""
        wanted = {gene for genes in origins.genes for gene in genes}
        return Loads(
            self.mutations.take_genes(wanted), self.copy_number.take_genes(wanted), origins
        )


def count_loads(
    matrix: Matrix,
    events: Sequence[tuple[str, str]],
    by_kind: Mapping[str, list[int]],
    measured: Measured | None,
) -> Loads:
    """Return the loads of a cohort that has not been edited."""
    loads = []
    for is_counted in (is_mutation, is_copy_number):
        columns = sorted(c for kind in by_kind if is_counted(kind) for c in by_kind[kind])
        groups: dict[str, list[int]] = {}
        for column in columns:
            groups.setdefault(events[column][0], []).append(column)
        altered = matrix if len(groups) == len(events) else any_of(matrix, groups.values())
        totals = altered.sum(axis=1, dtype=np.int32).astype(np.float64)
        if measured is not None and columns:
            totals[~measured.touched(columns) & (totals == 0)] = np.nan
        coverage = coverage_of(measured, groups) if measured is not None and columns else None
        genes = tuple(groups)
        loads.append(Load(totals, len(genes), genes, altered, genes, coverage))
    origins = Origins(tuple((gene,) for gene, _ in events), tuple(kind for _, kind in events))
    return Loads(loads[0], loads[1], origins)
