"""The panel on which each sample's load was counted, which outlasts any selection of genes."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.measured import Measured, any_of
from tronco_nb._utils.arrays import Counts


class Coverage(NamedTuple):
    """Two samples had the same panel if both their numbers agree. Each has shape (samples,)."""

    sizes: Counts
    """The number of genes that were looked at."""
    gaps: Counts
    """The sum of the `checksums` of the genes that were not."""

    @classmethod
    def whole(cls, samples: int, genes: int) -> "Coverage":
        """Return the coverage of samples in which all of so many genes were looked at."""
        return cls(np.full(samples, genes, dtype=np.int64), np.zeros(samples, dtype=np.int64))

    def take_samples(self, rows: Sequence[int]) -> "Coverage":
        return Coverage(self.sizes[list(rows)], self.gaps[list(rows)])


def checksums(genes: Iterable[str]) -> Counts:
    """Return a number for each gene, by whose sum a set of genes is known in any order."""
    return np.array([zlib.crc32(gene.encode(errors="replace")) for gene in genes], dtype=np.int64)


def coverage_of(measured: Measured, columns: Mapping[str, Sequence[int]]) -> Coverage | None:
    """Return the coverage of genes with these columns, or None if all were always looked at."""
    missed = ~any_of(measured.panels, columns.values())
    patchy = np.asarray(missed.any(axis=0))
    if not patchy.any():
        return None
    missed = missed[:, patchy]
    codes = checksums(gene for gene, has_gap in zip(columns, patchy, strict=True) if has_gap)
    sizes, gaps = len(columns) - missed.sum(axis=1), np.einsum("pg,g->p", missed, codes)
    return Coverage(sizes[measured.panel_of], gaps[measured.panel_of])
