"""Which samples were read on the same gene panel, by what the cohort measured and by name."""

from collections.abc import Iterable

import numpy as np

from tronco_nb._cohort.coverage import Coverage
from tronco_nb._utils.arrays import Index

OWN_PANEL_SHARE = 0.05
"""A set of genes that this share of the samples was read on is a panel of its own."""
SIZE_RATIO = 1.5
"""Rarer sets, such as scattered missing cells make, are grouped by size to within this factor."""
FEWEST_SAMPLES = 5


def measured_panels(coverage: Coverage) -> Index | None:
    """Return the number of each sample's panel, or None if there is just one.

    A sample that was not assayed at all has no panel to allow for, and goes with the commonest.
    """
    distinct, set_of, counts = np.unique(
        coverage.sizes + 1j * coverage.gaps, return_inverse=True, return_counts=True
    )
    assayed, log_sizes = distinct.real > 0, np.log(np.maximum(distinct.real, 1))
    needed = max(FEWEST_SAMPLES, OWN_PANEL_SHARE * counts[assayed].sum())
    own = np.flatnonzero(assayed & (counts >= needed)).tolist()
    centres = list(own)

    def near(centre: int) -> np.ndarray:
        return np.asarray(np.abs(log_sizes - log_sizes[centre]) <= np.log(SIZE_RATIO))

    left = assayed & ~np.any([near(centre) for centre in own], axis=0)
    size_of = np.unique(log_sizes, return_inverse=True)[1]
    of_its_size = np.bincount(size_of, counts)[size_of]
    while left.any():
        centre = int(np.argmax(of_its_size * left))
        if counts[left & near(centre)].sum() >= FEWEST_SAMPLES:
            centres.append(centre)
        left &= ~near(centre)
    if len(centres) < 2:
        return None
    panel_of = np.abs(log_sizes[:, None] - log_sizes[centres]).argmin(axis=1)
    panel_of[own] = np.arange(len(own))
    panel_of[~assayed] = np.bincount(panel_of[assayed], counts[assayed]).argmax()
    return np.asarray(panel_of[set_of])


def crossed(groupings: Iterable[Index]) -> Index:
    """Return groups whose samples are together in each of the groupings."""
    return np.unique(np.column_stack([*groupings]), axis=0, return_inverse=True)[1].ravel()
