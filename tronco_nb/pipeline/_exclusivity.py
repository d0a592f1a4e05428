"""A search for groups of genes that are seldom altered together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.measured_samples import fully_measured
from tronco_nb._stats.counts import as_numbers
from tronco_nb._stats.hypergeometric import exclusivity_p, low_overlaps
from tronco_nb._utils.arrays import Counts, Floats, Matrix
from tronco_nb._utils.context import FitContext, fit_context
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_fraction, check_int
from tronco_nb._utils.progress import Progress

MAX_GENES = 300
MAX_SIZE = 8
GROUP_COLUMNS = {
    "genes": object,
    "covered": int,
    "overlap": int,
    "p_value": float,
    "q_value": float,
}

_PROMISING = 0.05
"""Only a group with at most this p-value is reported, or tried with a further gene."""
_EXTENDED = 200
"""The most groups of one size that are tried with a further gene."""

Group = tuple[int, ...]


def exclusive_groups(
    cohort: Cohort, *, fdr: float = 1, max_size: int = 5, progress: Progress = True
) -> pd.DataFrame:
    """Return a DataFrame of groups of genes that are altered together less often than by chance.

    Each member is tested exactly against the rest of its group, and the group's ``p_value`` is its
    weakest member's, so no gene rides on the others. Every pair is tested, and promising groups
    grow a gene at a time. ``q_value`` is the false-discovery rate, over all those tests, of the
    list down to that group. ``covered`` and ``overlap`` count the samples with at least one member
    and with several. The best group comes first.

    Parameters
    ----------
    cohort
        The likely drivers of one subtype: at most 300 genes. Mixed subtypes look exclusive.
        Samples that were not measured for all of them are left out, with a warning.
    fdr
        List only the groups with at most this ``q_value``. By default every group with p ≤ 0.05
        is listed, and most of those may be due to chance.
    max_size
        The most genes in a group.
    progress
        As for `bootstrap`.

    Examples
    --------
    >>> tn.pipeline.exclusive_groups(tn.datasets.lung()).columns.tolist()
    ['genes', 'covered', 'overlap', 'p_value', 'q_value']
    """
    table = table_of(cohort)
    level, largest = check_fraction("fdr", fdr), check_int("max_size", max_size, 2, MAX_SIZE)
    genes = sorted(table.by_gene)
    if len(genes) > MAX_GENES:
        raise TroncoError(
            f"The search for exclusive groups takes {MAX_GENES} genes, not {len(genes):,}. "
            "Choose the likely drivers first, as in cohort.select(min_frequency=0.05)."
        )
    matrix = fully_measured(table).any_of(table.by_gene[gene] for gene in genes)
    with fit_context("Exclusive groups", 0, progress) as context:
        found, tests = _search(matrix, largest, context)
    ranked = sorted(found, key=lambda group: (_rounded(found[group]), len(group), group))
    p_values = np.array([found[group] for group in ranked])
    # Benjamini and Hochberg's rule, with the exact number of p-values that chance makes so small.
    rates = tests.expected_below(p_values) / np.arange(1, len(ranked) + 1)
    q_values = np.minimum(np.minimum.accumulate(rates[::-1])[::-1], 1)
    counts, rows = matrix.sum(axis=0), []
    for group, p, q in zip(ranked, p_values, q_values, strict=True):
        if q <= level:
            members = matrix[:, group].sum(axis=1)
            names = tuple(genes[gene] for gene in sorted(group, key=lambda g: -counts[g]))
            rows.append((names, int((members > 0).sum()), int((members > 1).sum()), p, q))
    return pd.DataFrame(rows, columns=list(GROUP_COLUMNS)).astype(GROUP_COLUMNS)


@dataclass
class _Tests:
    """Every test made of a gene against a group: the counts of the two."""

    samples: int
    first: Counts
    second: Counts

    def expected_below(self, levels: Floats) -> Floats:
        """Return how many would have a p-value within each level, if all were of chance alone.

        That is well under the level times their number: a rare gene cannot reach a small p-value.
        """
        low, high = np.minimum(self.first, self.second), np.maximum(self.first, self.second)
        sizes, repeats = np.unique(low * (self.samples + 1) + high, return_counts=True)
        expected = np.zeros(len(levels) + 1)
        for part, probabilities in low_overlaps(*np.divmod(sizes, self.samples + 1), self.samples):
            first_level = np.searchsorted(levels * (1 + 1e-6), probabilities.cumsum(axis=1))
            weights = probabilities * repeats[part, None]
            expected += np.bincount(first_level.ravel(), weights.ravel(), len(expected))
        return expected.cumsum()[:-1]


def _rounded(p_value: float) -> float:
    """Return a p-value to seven digits, so that rounding errors break no ties, however small."""
    return float(f"{p_value:.6e}")


def _search(matrix: Matrix, largest: int, context: FitContext) -> tuple[dict[Group, float], _Tests]:
    samples, counts = len(matrix), matrix.sum(axis=0)
    numbers = as_numbers(matrix, samples)
    found: dict[Group, float] = {}
    tests = _Tests(samples, counts[:0], counts[:0])
    bases: list[Group] = [(gene,) for gene in range(len(counts))]
    for size in range(2, largest + 1):
        context.advance(size - 2, largest - 1)
        unions = np.array([matrix[:, base].any(axis=1) for base in bases])
        both, covered = (as_numbers(unions, samples) @ numbers).astype(np.int64), unions.sum(axis=1)
        # A group that several bases lead to is tested once, from the best of them.
        ways: dict[Group, tuple[int, int]] = {}
        for row, base in enumerate(bases):
            for gene in set(range(len(counts))).difference(base):
                ways.setdefault(tuple(sorted((*base, gene))), (row, gene))
        rows, added = np.array(list(ways.values()), dtype=np.intp).reshape(-1, 2).T
        tests.first = np.append(tests.first, covered[rows])
        tests.second = np.append(tests.second, counts[added])
        newcomers = exclusivity_p(both[rows, added], covered[rows], counts[added], samples)
        hopeful = [group for group, p in zip(ways, newcomers, strict=True) if p <= _PROMISING]
        weakest = dict(zip(hopeful, _weakest_members(matrix, hopeful, size, context), strict=True))
        promising = {group: p for group, p in weakest.items() if p <= _PROMISING}
        found |= promising
        bases = sorted(promising, key=lambda g: (_rounded(promising[g]), g))[:_EXTENDED]
        if not bases:
            break
    return found, tests


def _weakest_members(
    matrix: Matrix, groups: list[Group], size: int, context: FitContext
) -> list[float]:
    """Return, for each group, the greatest p-value of a member against the rest."""
    packed = np.packbits(matrix.T, axis=1)
    counts, members = matrix.sum(axis=0), np.array(groups, dtype=np.intp).reshape(-1, size)
    weakest = np.zeros(len(groups))
    for place in range(size):
        context.tick()
        rest = np.bitwise_or.reduce(packed[np.delete(members, place, axis=1)], axis=1)
        both, covered = (
            np.bitwise_count(bits).sum(axis=1, dtype=np.int64)
            for bits in (rest & packed[members[:, place]], rest)
        )
        p_values = exclusivity_p(both, covered, counts[members[:, place]], len(matrix))
        weakest = np.maximum(weakest, p_values)
    return list(weakest.tolist())
