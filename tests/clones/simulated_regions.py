"""Simulated patients: a random tree of clones, mixed into regions and sequenced."""

import io

import numpy as np
import pandas as pd

import tronco_nb as tn
from tests.support.builders import quietly


def true_clones(rng, clones, regions):
    """Give whether each clone is at or above each other, and their fractions. 0 is the trunk."""
    above = np.eye(clones, dtype=bool)
    for clone in range(1, clones):
        above[:, clone] |= above[:, rng.integers(clone)]
    found = rng.random((clones, regions)) < 0.5
    found[np.arange(clones), rng.integers(regions, size=clones)] = True
    found[0] |= ~found.any(axis=0)
    shares = found * rng.gamma(2, size=found.shape)
    return above, above @ (shares / shares.sum(axis=0))


def patient(rng, *, clones=6, regions=4, mutations=10, depth=400, with_reads=False):
    """Give a cohort of pure diploid regions, and its true pairs of ancestor and descendant."""
    above, fractions = true_clones(rng, clones, regions)
    clone_of = np.repeat(np.arange(clones), mutations)
    reads = rng.binomial(depth, fractions[clone_of] / 2)
    rows = pd.DataFrame(
        [
            ("P", f"R{region}", f"M{n}", 2 * count / depth, count, depth - count)
            for (n, region), count in np.ndenumerate(reads)
        ],
        columns=["patient", "sample", "gene", "ccf", "t_alt_count", "t_ref_count"],
    )
    pairs = (above & ~np.eye(clones, dtype=bool))[np.ix_(clone_of, clone_of)]
    cohort = read_rows(rows if with_reads else rows.iloc[:, :4])
    return cohort, {(f"M{a}", f"M{b}") for a, b in np.argwhere(pairs)}


def read_rows(rows):
    with quietly():
        return tn.read(io.BytesIO(rows.to_csv(index=False).encode()))


def claimed(tree):
    """Give the tree's pairs of ancestor and descendant, by gene."""
    return {
        (source.partition(":")[0], target.partition(":")[0])
        for source, target in tree.pairs[["source", "target"]].to_numpy()
    }
