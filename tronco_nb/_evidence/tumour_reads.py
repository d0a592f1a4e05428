"""A cohort's calls made ready for the model of purity, and that model fitted to them."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._cohort.calls import Calls, GeneCalls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._evidence.original_genes import sex_linked_genes
from tronco_nb._evidence.sample_facts import is_male, stated_purity
from tronco_nb._stats.clonality import DEFAULT_DEPTH, Comparisons, compare_calls
from tronco_nb._stats.precedence import p_cutoff
from tronco_nb._stats.purity import PURITIES, Mixture, Reads, fit_mixture
from tronco_nb._utils.arrays import Floats, Index, Matrix

MIN_CALLS, MAX_GENES = 8, 300
"""Genes with fewer calls, and all but so many of the commonest, share one mixture."""
TESTED_GENES = (30, 150)
"""A p-value is corrected for all pairs of the commonest genes, whichever of them are selected: of
the first number if both its genes are among those, and else of the second."""
FEW_CALLS = 4
IMPURE = 0.6
"""Below this purity, a lost allele seldom lifts a fraction clearly past a half."""

_POOLED, _POOLED_ON_X = 0, 1
_KNOWN: WeakKeyDictionary[GeneCalls, tuple[bytes, "TumourReads"]] = WeakKeyDictionary()
"""Selections from one cohort share its calls, and so need only one fit."""


def tumour_reads(table: EventTable, purity: str | None) -> "TumourReads":
    """Return the reads of every gene that a cohort with fractions has had."""
    first = table.gene_calls
    assert first is not None
    facts = stated_purity(table, purity), is_male(table), sex_linked_genes(table, first)
    key = b"".join(each.tobytes() for each in facts)
    known = _KNOWN.get(first)
    if known is None or known[0] != key:
        known = _KNOWN[first] = key, TumourReads(first.calls, first.genes, *facts)
    return known[1]


class TumourReads:
    """Nothing here depends on the order of the samples, nor on which events are selected."""

    def __init__(
        self, calls: Calls, genes: tuple[str, ...], stated: Floats, male: Floats, on_x: Matrix
    ) -> None:
        self._genes, self._stated, self._male, self._on_x = genes, stated, male, on_x
        by_name = np.argsort(np.array(genes, dtype=object))
        self._places = np.argsort(by_name)
        keys = {"gene": self._places[calls.columns], "vaf": calls.vaf, "ccf": calls.ccf}
        entries = pd.DataFrame(keys | {"depth": calls.depth, "row": calls.rows}).drop_duplicates()
        self._calls = calls = calls.take(entries.sort_values([*keys, "depth"]).index.to_numpy())
        # The two measures do not compare, so a patient's cancer-cell fractions are used only if
        # that leaves no fewer mutations than their allele fractions would.
        with_ccf, with_vaf = (self._per_tumour(values >= 0) for values in (calls.ccf, calls.vaf))
        self._prefers_ccf = with_ccf >= with_vaf
        self._has_reads = (calls.vaf > 0) & ~self._uses_ccf(calls)

        counts = np.bincount(calls.columns[self._has_reads], minlength=len(genes))
        commonest = by_name[np.argsort(-counts[by_name], kind="stable")][:MAX_GENES]
        own = commonest[counts[commonest] >= MIN_CALLS]
        unsure = on_x & (np.isnan(male).mean() > 0.5)
        self._mixture_of = np.where(unsure, _POOLED_ON_X, _POOLED)
        self._mixture_of[own] = 2 + np.arange(len(own))
        self._maybe_single = np.append([False, True], unsure[own])

    def _per_tumour(self, values: NDArray[Any]) -> Floats:
        sums = np.bincount(self._calls.rows, np.nan_to_num(values), len(self._stated))
        return np.asarray(sums, dtype=np.float64)

    def _uses_ccf(self, calls: Calls) -> Matrix:
        return ~np.isnan(calls.ccf) & (self._prefers_ccf[calls.rows] | np.isnan(calls.vaf))

    def _reads(self, calls: Calls, genes: Index) -> Reads:
        """Return the calls' reads. One copy of a man's X counts as one copy of two."""
        copies = np.where(self._on_x[genes] & (self._male[calls.rows] == 1), 2, 1)
        depths = np.where(calls.depth > 0, calls.depth, DEFAULT_DEPTH)
        fractions = np.minimum(calls.vaf, 1) / copies
        return Reads(calls.rows, self._mixture_of[genes], fractions, depths * copies)

    @cached_property
    def mixture(self) -> Mixture:
        calls = self._calls.take(np.flatnonzero(self._has_reads))
        reads = self._reads(calls, calls.columns)
        # Rounding errors depend on the order of a sum, so the tumours get one of their own.
        traits = self._calls.vaf, self._calls.depth, self._places[self._calls.columns] + 1.0
        order = np.lexsort([self._stated, self._male, *map(self._per_tumour, traits)])
        places = np.argsort(order)
        reads = reads._replace(tumours=places[reads.tumours])
        reads = reads.take(np.lexsort([reads.tumours, reads.genes]))
        fitted = fit_mixture(reads, self._stated[order], self._maybe_single)
        return Mixture(fitted.purities[places], fitted.states, fitted.levels, fitted.usual_levels)

    @property
    def is_purity_uncertain(self) -> bool:
        """Whether most tumours are impure, with few mutations and no stated purity."""
        calls = self._per_tumour(self._has_reads)
        compared = calls > 1
        if not compared.any():
            return False
        few = (calls < FEW_CALLS) & np.isnan(self._stated)
        impure = np.median(self.mixture.purities[compared] @ PURITIES) < IMPURE
        return bool(impure and few[compared].mean() > 0.5)

    @cached_property
    def p_cutoffs(self) -> Floats:
        """For each gene, the greatest p-value that passes."""
        counts = np.bincount(self._calls.columns, minlength=len(self._genes))
        tested = np.lexsort([self._places, -counts])[: TESTED_GENES[1]]
        calls = self._calls.regroup([[gene] for gene in tested])
        highest = calls and calls.highest()
        assert highest is not None
        first = self.compare(highest, tested[highest.columns], len(tested)).wins.counts().first
        common = slice(TESTED_GENES[0])
        cutoffs = np.full(len(self._genes), p_cutoff(first))
        cutoffs[tested[common]] = p_cutoff(first[common, common])
        return cutoffs

    def genes_of(self, calls: Calls, origins: list[tuple[str, ...]]) -> Index:
        """Return the gene of each call, given the first names of each column's genes."""
        number = {gene: place for place, gene in enumerate(self._genes)}
        own = [
            [number[gene] for gene in (*names, "/".join(names)) if gene in number] or [0]
            for names in origins
        ]
        genes = np.array([each[0] for each in own])[calls.columns]
        for column in (column for column, each in enumerate(own) if len(set(each)) > 1):
            # A merged event has the highest call of its genes.
            theirs = self._calls.regroup([own[column]])
            best = theirs and theirs.highest()
            if best is not None:
                same = np.isin(self._calls.columns, own[column])
                value = np.full(len(self._stated), np.nan)
                value[best.rows] = best.best()
                same &= self._calls.best() == value[self._calls.rows]
                gene_of = np.full(len(self._stated), own[column][0])
                gene_of[self._calls.rows[same]] = self._calls.columns[same]
                genes = np.where(calls.columns == column, gene_of[calls.rows], genes)
        return np.asarray(genes)

    def compare(self, calls: Calls, genes: Index, columns: int) -> Comparisons:
        """Return the comparisons between calls, of which each cell has at most one."""
        of_cells = self._uses_ccf(calls)
        kept = np.flatnonzero(np.where(of_cells, calls.ccf, calls.vaf) > 0)
        kept = kept[np.lexsort([calls.depth[kept], calls.vaf[kept], calls.columns[kept]])]
        calls, genes, of_cells = calls.take(kept), genes[kept], of_cells[kept]
        return compare_calls(
            self._reads(calls, genes),
            calls.columns,
            np.where(of_cells, calls.ccf, np.nan),
            None if of_cells.all() else self.mixture,
            (len(self._stated), columns),
        )
