"""A quick look for pairs of events that inhibit each other, to suggest as hypotheses."""

import numpy as np

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._stats.counts import distinct_rows, joint_counts
from tronco_nb._stats.hazards.lattice import build_lattice
from tronco_nb._utils.arrays import Matrix

MAX_EVENTS = 25
MAX_SUBSETS = 60_000
"""Rare events are left out until the distinct samples have no more subsets than this."""
STRENGTH = 2.0
"""The penalty times the number of samples."""
STRONG_RATIO = 0.5


def inhibiting_pairs(cohort: Cohort, limit: int = 10) -> list[tuple[str, str, float]]:
    """Return pairs of common events with the lower of their two rate ratios, the lowest first.

    One must at least halve the other's rate in a hazard network, and the two must share fewer
    samples than chance would give. The commoner event of each pair comes first.
    """
    from tronco_nb._stats.hazards.likelihood import Likelihood
    from tronco_nb._stats.hazards.penalised_fit import fit_network
    from tronco_nb._stats.hazards.readable import readable_effects

    table = table_of(cohort)
    counts = table.matrix.sum(axis=0)
    varying = np.flatnonzero((counts > 1) & (counts < len(table.matrix))).tolist()
    columns = sorted(varying, key=lambda c: (-counts[c], table.labels[c]))[:MAX_EVENTS]
    while _subsets(table.matrix[:, columns]) > MAX_SUBSETS and len(columns) > 2:
        columns.pop()
    if len(columns) < 2:
        return []
    chosen = table.take_events(columns)
    genotypes = chosen.matrix[chosen.measured_matrix().all(axis=1)]
    if len(genotypes) < 2:
        return []

    likelihood = Likelihood(build_lattice(genotypes))
    theta = fit_network(likelihood, STRENGTH / len(genotypes)).theta
    ratios = np.where(readable_effects(likelihood, theta), np.exp(theta[:-1]), 1)
    lowest, joint = np.minimum(ratios, ratios.T), joint_counts(genotypes)
    apart = joint * len(genotypes) < np.outer(joint.diagonal(), joint.diagonal())
    pairs = [
        (chosen.labels[a], chosen.labels[b], float(lowest[a, b]))
        for a, b in np.argwhere(np.triu(apart & (lowest <= STRONG_RATIO), 1)).tolist()
    ]
    return sorted(pairs, key=lambda pair: pair[2])[:limit]


def _subsets(genotypes: Matrix) -> float:
    rows, _ = distinct_rows(genotypes)
    return float((2.0 ** genotypes[rows].sum(axis=1)).sum())
