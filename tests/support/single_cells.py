"""Simulated single cells of one tumour, whose tree is known."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import tronco_nb as tn


class Tumour(NamedTuple):
    mutated: np.ndarray
    measured: np.ndarray
    ancestry: np.ndarray
    """Whether each mutation is in a clone above that of each other one."""
    genotypes: np.ndarray
    """Of each cell; for a doublet, of its first cell."""
    doublets: np.ndarray

    @property
    def names(self):
        return [f"M{column:03}" for column in range(len(self.ancestry))]

    @property
    def pairs(self):
        return {(self.names[a], self.names[b]) for a, b in np.argwhere(self.ancestry)}

    def cohort(self):
        calls = pd.DataFrame(np.where(self.measured, self.mutated, np.nan), columns=self.names)
        return tn.Cohort.from_frame(calls, missing="keep")


def tumour(
    clones, cells, seed, *, missing=0.1, rates=(0.01, 0.15), doublets=0, evenness=None, each=1
):
    """Each clone has `each` mutations, and descends from any earlier one or from normal cells.

    The clones are equally large, unless `evenness` gives the Dirichlet parameter of their shares.
    """
    rng = np.random.default_rng(seed)
    carries = np.zeros((clones + 1, clones + 1), dtype=bool)
    for clone in range(1, clones + 1):
        carries[clone] = carries[rng.integers(clone)]
        carries[clone, clone] = True
    homes = rng.permutation(np.repeat(np.arange(1, clones + 1), each))
    shares = None if evenness is None else rng.dirichlet([evenness] * (clones + 1))
    first, second = carries[:, homes][rng.choice(clones + 1, (2, cells), p=shares)]
    double = rng.random(cells) < doublets
    true = first | (second & double[:, None])
    mutated = true ^ (rng.random(true.shape) < np.where(true, rates[1], rates[0]))
    measured = rng.random(true.shape) >= missing
    ancestry = carries[np.ix_(homes, homes)].T & (homes[:, None] != homes)
    return Tumour(mutated & measured, measured, ancestry, first, double)


def pairs_of(tree):
    return set(zip(tree.pairs["source"], tree.pairs["target"], strict=True))


def f1(found, true):
    return 2 * len(found & true) / (len(found) + len(true))
