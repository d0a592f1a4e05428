"""Grouping one patient's mutations into clones, by their cancer-cell fractions in each region."""

from typing import NamedTuple

import numpy as np

from tronco_nb._utils.arrays import Floats, Index, Matrix

USUAL_NOISE = 0.05
"""The standard deviation of a fraction near 1, unless the data show more.

That of a smaller fraction is less, as for a count of reads: see `relative_variance`.
"""
MAX_CLUSTERS = 30

_FLOOR = 0.03
"""Added to a fraction in working out its noise, since even one of 0 is not known exactly."""
_ABSENT, _FULL = np.arccos([1 - _FLOOR - 1e-9, -_FLOOR + 1e-9])
"""Fractions of 0 and 1, on the scale of the points."""
_PRIOR_WEIGHT = 12
"""The noise that is expected counts as much as so many fractions."""
_ROUNDS = 8
_MOST_LINKED = 2_000
"""Linkage takes time and memory by the square, so further mutations join the nearest cluster."""


class Clusters(NamedTuple):
    labels: Index
    """Each mutation's cluster, numbered from 0."""
    noise: float


def relative_variance(fractions: Floats) -> Floats:
    """Return the variance of fractions, as a multiple of that of a fraction near 1."""
    return (fractions + _FLOOR) * (2 - fractions - _FLOOR)


def cluster_fractions(fractions: Floats, noise: float = USUAL_NOISE) -> Clusters:
    """Return the clusters of a mutations × regions matrix, whose noise is at least `noise`.

    Of the cuts through Ward's tree, it takes the one that makes the fractions most probable.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    if len(fractions) == 1:
        return Clusters(np.zeros(1, dtype=np.intp), noise)
    points = np.arccos(1 - fractions - _FLOOR)  # on this scale all fractions have the same noise
    linked = np.lexsort(points.T)[:: -(-len(points) // _MOST_LINKED)]
    tree = linkage(points[linked], "ward")
    cuts = []
    for count in range(1, min(len(linked), MAX_CLUSTERS) + 1):
        labels = _numbered(fcluster(tree, count, "maxclust").astype(np.intp))
        labels = _reassigned(points, points[linked], labels, noise)
        for _ in range(_ROUNDS):
            labels = _reassigned(points, points, labels, noise)
        cuts.append(_judged(points, labels, noise))
    return max(cuts, key=lambda cut: cut[0])[1]


def _numbered(labels: Index) -> Index:
    return np.unique(labels, return_inverse=True)[1]


def _reassigned(points: Floats, labelled: Floats, labels: Index, noise: float) -> Index:
    """Return the likeliest cluster of each point, among those of the `labelled` points."""
    centres = _means(labelled, labels)
    spread = ((labelled - centres[labels]) ** 2).sum() / max(1, _is_noisy(labelled).sum())
    distances = (centres**2).sum(axis=1) - 2 * points @ centres.T
    costs = distances / (2 * max(spread, noise**2)) - np.log(np.bincount(labels))
    return _numbered(costs.argmin(axis=1))


def _is_noisy(points: Floats) -> Matrix:
    """Return the points that show their noise. Those that were cut off at 0 or 1 do not."""
    return np.asarray((points > _ABSENT) & (points < _FULL))


def _means(points: Floats, labels: Index) -> Floats:
    sums = np.column_stack([np.bincount(labels, column) for column in points.T])
    return np.asarray(sums / np.bincount(labels)[:, None])


def _judged(points: Floats, labels: Index, noise: float) -> tuple[float, Clusters]:
    """Return the log probability of the points with these labels, and the clusters.

    In each region a cluster is in no cell, all cells or any share. The labels follow a Chinese
    restaurant process.
    """
    from scipy.special import gammaln

    sizes, centres = np.bincount(labels), _means(points, labels)
    squares = ((points - centres[labels]) ** 2).sum()
    partial = _is_noisy(centres)
    seen = _is_noisy(points).sum()
    free = max(0, seen - partial.sum())
    expected = _PRIOR_WEIGHT * noise**2
    variance = max(noise**2, (squares + expected) / (free + _PRIOR_WEIGHT))
    fit = -(seen + _PRIOR_WEIGHT) / 2 * np.log(variance) - (squares + expected) / (2 * variance)
    widths = np.log(np.sqrt(2 * np.pi * variance / sizes) / (_FULL - _ABSENT))
    choices = widths @ partial.sum(axis=1) + gammaln(sizes).sum()
    return float(fit + choices), Clusters(labels, float(np.sqrt(variance)))
