"""What a hazard ratio allows for, as the terms of a Cox model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._evidence.adjustment import (
    COPY_NUMBER_LOAD,
    MAX_CODES,
    MUTATION_LOAD,
    adjustment_for,
)
from tronco_nb._evidence.lesions import holds_copy_number
from tronco_nb._render.numbers import counted
from tronco_nb._stats.covariates import MAX_LEVELS, Covariates, build_design
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn

MIN_LOAD_GENES = 20
"""On fewer genes, a count of the altered ones is no measure of load."""


class Terms:
    """The terms for the patients in these rows of a table."""

    def __init__(self, table: EventTable, rows: Index, adjust_for: Sequence[str]) -> None:
        self._table, self._rows = table, rows
        self._loads = {
            MUTATION_LOAD: table.loads.mutations,
            COPY_NUMBER_LOAD: table.loads.copy_number,
        }
        self._panels = {
            name: codes[rows] for name, codes in adjustment_for(table).covariates.categories.items()
        }
        self.asked_loads = [n for n in adjust_for if n in self._loads and n not in table.samples]
        self.described: list[str] = []
        blocks = {}
        for name in adjust_for:
            if name not in self.asked_loads:
                blocks[name] = self._annotation_terms(name, table.annotation(name).iloc[rows])
            elif self._loads[name].gene_count < 2:
                raise TroncoError(f"This cohort has no other genes on which to count {name}.")
            else:
                self.described.append(name)
        self._annotations = np.hstack([np.zeros((len(rows), 0)), *blocks.values()])
        self.complete: Matrix = np.asarray(np.isfinite(self._annotations).all(axis=1))
        if not self.complete.any():
            raise TroncoError(f"No patient with survival data has all of {listing(adjust_for)}.")
        if not self.complete.all():
            gaps = [name for name, block in blocks.items() if not np.isfinite(block).all()]
            warn(
                f"Left out {counted(int((~self.complete).sum()), 'patient')} with no value for "
                f"{listing(gaps, last='or')}.",
                NoteKind.LEFT_OUT,
            )

    def _annotation_terms(self, name: str, column: pd.Series) -> Floats:
        """Return one term for a measurement, or one for each group. A gap is NaN."""
        distinct = column.nunique()
        if distinct < 2:
            warn(f"{name!r} does not differ between patients, so it could not be allowed for.")
            return np.zeros((len(column), 0))
        if column.dtype.kind in "Mm":
            column = (column - column.min()).dt.total_seconds()
        if column.dtype.kind in "iuf" and distinct > MAX_CODES:
            self.described.append(f"{name} (as a number)")
            return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))[:, None]
        if distinct > min(MAX_LEVELS, max(MAX_CODES, column.count() / 2)):
            raise TroncoError(
                f"{name!r} has {distinct:,} different values in {column.count():,} patients, which "
                "is too many groups to allow for. Group its values, or make them numbers."
            )
        self.described.append(f"{name} (as {distinct} groups)")
        codes, _ = pd.factorize(column.astype(str).where(column.notna()), sort=True)
        return np.where(codes[:, None] < 0, np.nan, codes[:, None] == np.arange(distinct))

    def loads_to_check(self, columns: Sequence[int]) -> list[str]:
        """Return the loads that could explain a result on these events, and were not asked for."""
        relevant = [MUTATION_LOAD] if columns else []
        if any(holds_copy_number(self._table, column) for column in columns):
            relevant.append(COPY_NUMBER_LOAD)
        countable = [name for name in relevant if self._loads[name].gene_count >= MIN_LOAD_GENES]
        return [name for name in countable if name not in self.asked_loads]

    def of(self, patients: Matrix, columns: Sequence[int], loads: Sequence[str] = ()) -> Floats:
        """Return the terms that were asked for, with further `loads`, for a test of some events.

        A load is counted on all genes, so it needs no selection. The events' own count too: of
        two tumours with as many other genes altered, a carrier is likely to mutate faster. Only
        among few genes are they left out, since there they would be much of the count.
        """
        terms = self._annotations[patients]
        own = {gene for column in columns for gene in self._table.loads.origins.genes[column]}
        counts = {}
        for name in (*self.asked_loads, *loads):
            load = self._loads[name]
            counts[name] = load.totals[self._rows[patients]]
            if load.gene_count < MIN_LOAD_GENES:
                counts[name] -= load.take_genes(own).altered[self._rows[patients]].sum(axis=1)
        if not counts:
            return terms
        panels = {name: codes[patients] for name, codes in self._panels.items()}
        return np.hstack([terms, build_design(Covariates(counts, panels), len(terms)).columns])
