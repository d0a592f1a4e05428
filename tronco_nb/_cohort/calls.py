"""What a cohort knows of each variant: its fractions, its class and its protein change."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tronco_nb._cohort.mutation_classes import NAMES
from tronco_nb._utils.arrays import Floats, Index, Matrix

MEASURES = ("vaf", "depth", "ccf")


@dataclass(frozen=True, eq=False)
class Calls:
    """One entry for each variant of which something is known. A cell may have several.

    All arrays have shape (entries,), and NaN stands for unknown. Make one with `of`.
    """

    rows: Index
    columns: Index
    vaf: Floats
    """The share of reads that show the variant."""
    depth: Floats
    """The number of reads at the variant's position."""
    ccf: Floats
    """The share of cancer cells that carry the variant. Estimates can exceed 1."""
    classes: NDArray[np.int8]
    """Positions in `mutation_classes.NAMES`, or -1."""
    changes: NDArray[np.object_]
    """Protein changes, such as ``G12C``, or the empty string."""

    @classmethod
    def of(
        cls,
        rows: ArrayLike,
        columns: ArrayLike,
        *,
        vaf: ArrayLike | None = None,
        depth: ArrayLike | None = None,
        ccf: ArrayLike | None = None,
        classes: ArrayLike | None = None,
        changes: ArrayLike | None = None,
    ) -> "Calls | None":
        """Return these calls, or None if nothing is known of any."""
        rows, columns = np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp)
        size = len(rows)
        calls = cls(
            rows,
            columns,
            _numbers(vaf, size),
            _numbers(depth, size),
            _numbers(ccf, size),
            np.full(size, -1, np.int8) if classes is None else np.asarray(classes, np.int8),
            np.full(size, "", object) if changes is None else np.asarray(changes, object),
        )
        known = calls.has_fraction | (calls.classes >= 0)
        # A variant of which nothing is known still tells its cell from one that has only a hotspot.
        if changes is not None and (calls.changes != "").any():
            return calls
        return calls.where(known)

    @classmethod
    def together(cls, parts: Sequence["Calls | None"]) -> "Calls | None":
        """Return the calls of all the parts."""
        arrays = [part._arrays() for part in parts if part is not None]
        return cls(*map(np.concatenate, zip(*arrays, strict=True))) if arrays else None

    def _arrays(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    @property
    def has_fraction(self) -> Matrix:
        return np.asarray(~(np.isnan(self.vaf) & np.isnan(self.ccf)))

    def take(self, entries: Index) -> "Calls":
        """Return the entries at these positions."""
        return Calls(*(array[entries] for array in self._arrays()))

    def where(self, kept: Matrix) -> "Calls | None":
        """Return the entries that a mask picks, or None if it picks none."""
        if not kept.any():
            return None
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def moved(self, rows: Index, columns: Index) -> "Calls":
        """Return the calls in a larger table, given the new place of each row and column."""
        return replace(self, rows=rows[self.rows], columns=columns[self.columns])

    def take_samples(self, rows: Sequence[int], samples: int) -> "Calls | None":
        """Return the calls of these distinct rows of a cohort that has `samples` rows."""
        new_row = np.full(samples, -1)
        new_row[list(rows)] = np.arange(len(rows))
        moved = replace(self, rows=new_row[self.rows])
        return moved.where(moved.rows >= 0)

    def regroup(self, groups: Sequence[Sequence[int]]) -> "Calls | None":
        """Return a column per group of columns, with the calls of all of the group."""
        old = np.array([column for group in groups for column in group], dtype=np.intp)
        new = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        order = np.argsort(old, kind="stable")
        copies = np.bincount(old, minlength=self.columns.max() + 1)
        entries = np.repeat(np.arange(len(self.rows)), copies[self.columns])
        if len(entries) == 0:
            return None
        kept = self.take(entries)
        nth = np.arange(len(entries)) - np.searchsorted(entries, entries)
        return replace(kept, columns=new[order[(copies.cumsum() - copies)[kept.columns] + nth]])

    def highest(self) -> "Calls | None":
        """Return one call for each cell that has a fraction, sorted by column and then by row.

        That is the one with the highest cancer-cell fraction, then that with the highest allele
        fraction, then the deepest.
        """
        calls = self.where(self.has_fraction)
        return calls and calls._last_in_cell([calls.depth, calls.vaf, calls.ccf])

    def most_severe(self) -> "Calls | None":
        """Return one call for each cell that has a class, sorted as by `highest`."""
        calls = self.where(self.classes >= 0)
        return calls and calls._last_in_cell([len(NAMES) - calls.classes])

    def _last_in_cell(self, ranks: Sequence[NDArray[Any]]) -> "Calls":
        cells = self.columns * (int(self.rows.max()) + 1) + self.rows
        order = np.argsort(cells, kind="stable")
        cells = cells[order]
        as_next = np.append(cells[1:] == cells[:-1], False)
        # Only the few calls that share a cell need ranking. The best ends up last in its cell.
        shared = np.flatnonzero(as_next | np.roll(as_next, 1))
        rivals = order[shared]
        keys = [np.nan_to_num(values[rivals], nan=-1) for values in ranks]
        order[shared] = rivals[np.lexsort([*keys, cells[shared]])]
        return self.take(order[~as_next])

    def with_fractions(self, given: "Calls | None") -> "Calls | None":
        """Return the calls with the fractions of `given`, cell by cell, in place of their own."""
        values = np.full((len(MEASURES), len(self.rows)), np.nan)
        new = given and given.highest()
        if new is not None:
            ours, theirs = (pd.MultiIndex.from_arrays([c.rows, c.columns]) for c in (self, new))
            places = theirs.get_indexer(ours)
            found = np.array([new.vaf, new.depth, new.ccf])
            values = np.where(places >= 0, found[:, places], np.nan)
            new = new.where(~theirs.isin(ours))
        vaf, depth, ccf = values
        return Calls.together([replace(self, vaf=vaf, depth=depth, ccf=ccf), new])

    def best(self) -> Floats:
        """Return each entry's cancer-cell fraction, or its allele fraction where it has none."""
        return np.where(np.isnan(self.ccf), self.vaf, self.ccf)

    def __eq__(self, other: object) -> bool:
        """Calls are equal if they have the same fractions in the same places."""
        return isinstance(other, Calls) and all(
            np.array_equal(getattr(self, name), getattr(other, name), equal_nan=True)
            for name in ("rows", "columns", *MEASURES)
        )


@dataclass(frozen=True, eq=False)
class GeneCalls:
    """The fractions in every gene that a cohort has had. They tell of each tumour's purity."""

    calls: Calls
    """Their columns are positions in `genes`."""
    genes: tuple[str, ...]
    """Under their first names."""
    chromosomes: tuple[str, ...]
    """That of each gene if a file gave it, or else the empty string."""

    def take_samples(self, rows: Sequence[int], samples: int) -> "GeneCalls | None":
        calls = self.calls.take_samples(rows, samples)
        return None if calls is None else replace(self, calls=calls)

    @classmethod
    def together(cls, parts: Sequence[tuple["GeneCalls", Index]]) -> "GeneCalls | None":
        """Return the calls of several cohorts, each given with the new places of its rows."""
        places: dict[str, int] = {}
        chromosomes: dict[str, str] = {}
        moved = []
        for part, rows in parts:
            columns = [places.setdefault(gene, len(places)) for gene in part.genes]
            for gene, chromosome in zip(part.genes, part.chromosomes, strict=True):
                chromosomes[gene] = chromosomes.get(gene) or chromosome
            moved.append(part.calls.moved(rows, np.array(columns, dtype=np.intp)))
        calls = Calls.together(moved)
        return None if calls is None else cls(calls, tuple(places), tuple(chromosomes.values()))


def _numbers(given: ArrayLike | None, size: int) -> Floats:
    """Return numbers with NaN in place of any that is negative or infinite."""
    if given is None:
        return np.full(size, np.nan)
    values = np.asarray(given, dtype=np.float64)
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)
