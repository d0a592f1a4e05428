"""From the choices in an event selector to a cohort, and to the code for it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.alleles import allele_counts
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import is_mutation
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import code

LEAST_ALLELE = 3
"""The fewest samples that give a protein change an event of its own."""


def can_split(table: EventTable, gene: str, least: int) -> bool:
    """Say whether some protein change of the gene is in `least` samples or more."""
    kinds = table.loads.origins.kinds
    columns = [column for column in table.by_gene.get(gene, ()) if is_mutation(kinds[column])]
    if table.calls is None or table.counts[columns].sum() < least:
        return False
    return bool((allele_counts(table, columns) >= least).any())


@dataclass(frozen=True)
class Selection:
    genes: tuple[str, ...] | None
    pathways: tuple[str, ...]
    kinds: tuple[str | None, ...] | None
    min_frequency: float | None
    keep: tuple[str, ...]
    drop: tuple[str, ...]
    annotations: Mapping[str, tuple[str | None, ...]]
    ranges: Mapping[str, tuple[float | None, float | None]]
    merge: tuple[tuple[str, ...], ...]
    drop_constant: bool
    min_count: int | None
    max_load: int | None
    sequenced_only: bool
    split_alleles: tuple[str, ...] = ()
    collapse: bool = False

    @property
    def least_allele(self) -> int:
        return max(self.min_count or 0, LEAST_ALLELE)

    def scope(self, cohort: Cohort) -> Cohort:
        """Return the samples and kinds over which the threshold counts; all, if none is left."""
        mask, _ = self._samples(cohort, "")
        if mask is None and self.kinds is None:
            return cohort
        try:
            return cohort.select(samples=mask, kinds=self.kinds)
        except TroncoError:
            return cohort

    def narrow(self, cohort: Cohort, source: str) -> tuple[Cohort, dict[str, Any]]:
        """Return the cohort before any merging, and the options of `select` as written."""
        mask, condition = self._samples(cohort, source)
        if mask is not None and not mask.any():
            raise TroncoError("No sample passes all of the sample filters.")
        if self.kinds == ():
            raise TroncoError("No kind of alteration is ticked.")
        options: dict[str, Any] = {
            "genes": self._listed(cohort),
            "kinds": self.kinds,
            "min_frequency": self.min_frequency,
            "min_count": self.min_count,
            "keep": self.keep or None,
            "drop": self.drop or None,
        }
        return cohort.select(samples=mask, **options), options | {"samples": condition}

    def apply(self, cohort: Cohort, source: str) -> tuple[Cohort, list[str], list[str]]:
        """Return the selected cohort, the lines that make it, and its genes before any merging."""
        result = code.result_name(source)
        selected, options = self.narrow(cohort, source)
        genes, lines = selected.genes, [f"{result} = {source}"]
        if any(option is not None for option in options.values()):
            lines = [code.call(f"{result} = {source}.select", **options)]
        for group in self.merge:
            # A merge waits, unused, while other choices leave out one of its events.
            if all(label in table_of(selected).by_label for label in group):
                selected = selected.merge_events(group)
                lines.append(code.call(f"{result} = {result}.merge_events", group))
        # A split also waits, while the gene is not selected or has no common change.
        least = self.least_allele
        split = [gene for gene in self.split_alleles if can_split(table_of(selected), gene, least)]
        if self.collapse:
            selected = selected.collapse()
            lines.append(f"{result} = {result}.collapse()")
        elif split:
            selected = selected.split_alleles(split, min_count=least)
            written = None if least == LEAST_ALLELE else least
            lines.append(code.call(f"{result} = {result}.split_alleles", split, min_count=written))
        constant = selected.constant_events() if self.drop_constant else []
        if constant:
            selected = selected.drop(events=constant)
            lines.append(f"{result} = {result}.drop(events={result}.constant_events())")
        return selected, lines, genes

    def too_rare(self, cohort: Cohort) -> list[str]:
        """Return the events that would be selected but for `min_count`, the commonest first."""
        if self.min_count is None:
            return []
        try:
            with collecting_warnings():
                table = table_of(replace(self, min_count=None).narrow(cohort, "")[0])
        except TroncoError:
            return []
        pinned = set(table.find_all(filter(table.knows, self.keep)))
        rare = [c for c in np.flatnonzero(table.counts < self.min_count) if c not in pinned]
        return [table.labels[c] for c in sorted(rare, key=lambda c: -table.counts[c])]

    def below_threshold(self, cohort: Cohort, selected_genes: Collection[str]) -> list[str]:
        """Return the names in `genes` that only `min_frequency` leaves out."""
        if not self.genes or self.min_frequency is None:
            return []
        try:
            with collecting_warnings():
                table = table_of(replace(self, min_frequency=None).narrow(cohort, "")[0])
        except TroncoError:
            return []
        return [
            name
            for name in filter(table.knows, self.genes)
            if table.events[table.find(name)[0]][0] not in selected_genes
        ]

    def _listed(self, cohort: Cohort) -> list[str] | None:
        if self.genes is None and not self.pathways:
            return None
        table = table_of(cohort)
        members = [
            gene for name in self.pathways for gene in table.pathways[name] if table.knows(gene)
        ]
        return list(dict.fromkeys([*(self.genes or ()), *members]))

    def _samples(self, cohort: Cohort, variable: str) -> tuple[pd.Series | None, str | None]:
        frame, source = cohort.samples, f"{variable}.samples"
        tests: list[tuple[pd.Series, str]] = []
        for name, levels in self.annotations.items():
            column, written = frame[name], f"{source}[{code.literal(name)}]"
            wanted = [level for level in levels if level is not None]
            as_text = "" if pd.api.types.is_string_dtype(column) else ".map(str)"
            mask = (column.map(str) if as_text else column).isin(wanted)
            test = f"{written}{as_text}.isin({code.literal(wanted)})"
            if None in levels:
                mask, test = mask | column.isna(), f"({test} | {written}.isna())"
            tests.append((mask, test))
        for name, (low, high) in self.ranges.items():
            column, written = frame[name], f"{source}[{code.literal(name)}]"
            if low is not None:
                tests.append((column >= low, f"({written} >= {low!r})"))
            if high is not None:
                tests.append((column <= high, f"({written} <= {high!r})"))
        if self.sequenced_only and cohort.mutation_load.isna().any():
            tests.append((cohort.mutation_load.notna(), f"{variable}.mutation_load.notna()"))
        if self.max_load is not None:
            # Written so that a sample whose load is not known stays.
            written = f"~({variable}.mutation_load > {self.max_load})"
            tests.append((~(cohort.mutation_load > self.max_load), written))
        if not tests:
            return None, None
        passing = pd.concat([mask.fillna(False).astype(bool) for mask, _ in tests], axis=1)
        return passing.all(axis=1), code.Source("\n    & ".join(test for _, test in tests))
