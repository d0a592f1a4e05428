"""Splitting a cohort into subtypes: by annotation, by mutation load, or by clustering."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import is_mutation
from tronco_nb._cohort.load import count_loads
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_int

MAX_CLUSTERS = 20

_PROFILE_GENES = 200
_STARTS = 20


def subtypes(
    cohort: Cohort,
    by: str | Mapping[str, Any] | pd.Series | None = None,
    *,
    mutation_load: int | None = None,
    clusters: int | None = None,
    seed: int = 0,
) -> dict[str, Cohort]:
    """Return a dict with a `Cohort` for each subtype, split in one of three ways.

    Parameters
    ----------
    by
        An annotation, or a mapping from sample to subtype. Samples with no value are left out,
        with a warning.
    mutation_load
        Samples with at least this many mutated genes are ``"high load"``, and the rest
        ``"low load"``. The genes now in the cohort are counted; to split by those first read, give
        ``by=cohort.mutation_load >= 10``. Copy number and structural variants do not count; events
        with no kind do. Samples in which no mutation was measured are left out.
    clusters
        Cluster the samples by their 200 most often altered genes, into ``"cluster 1"`` (the
        largest) and so on. Any cohort can be cut up this way, early from late tumours too, so look
        at the parts before you take them for subtypes.
    seed
        Fixes the clustering's random starts.

    Examples
    --------
    >>> parts = tn.pipeline.subtypes(tn.datasets.lung(), mutation_load=2)
    >>> list(parts), sum(map(len, parts.values()))
    (['high load', 'low load'], 172)
    """
    table = table_of(cohort)
    if sum(way is not None for way in (by, mutation_load, clusters)) != 1:
        raise TroncoError("Give exactly one of by, mutation_load and clusters.")
    if mutation_load is not None:
        loads = _loads(table)
        high = loads >= check_int("mutation_load", mutation_load, 1)
        by = pd.Series(np.where(high, "high load", "low load"), index=table.samples.index)
        by = by.where(~np.isnan(loads))
    elif clusters is not None:
        count = check_int("clusters", clusters, 2, MAX_CLUSTERS)
        numbers = _cluster(_profiles(table), count, check_int("seed", seed, 0))
        names = [f"cluster {number + 1}" for number in numbers]
        by = pd.Series(names, index=table.samples.index)
    assert by is not None
    parts = cohort.split(by)
    unknown = parts.pop(None, None)
    if unknown is not None:
        names = list(unknown.samples.index)
        warn(f"Left out, having no subtype: {counted(len(names), 'sample')} ({listing(names, 3)}).")
    if len(parts) < (clusters or 2) and (clusters or mutation_load):
        warn(f"All the samples fall into {listing(parts)}.")
    title = f"{table.title}, " if table.title else ""
    return {
        str(name): Cohort(replace(table_of(part), title=f"{title}{name}"))
        for name, part in parts.items()
    }


def _loads(table: EventTable) -> NDArray[np.float64]:
    """Return the number of the cohort's present genes that are mutated in each sample."""
    load = count_loads(table.matrix, table.events, table.by_kind, table.measured).mutations
    if not load.gene_count:
        raise TroncoError(
            f"A mutation load needs mutations, but this cohort has only {listing(table.by_kind)}."
        )
    if table.measured is not None:
        columns = table.find_kinds(filter(is_mutation, table.by_kind))
        if (table.measured.touched(columns) != table.measured.complete(columns)).any():
            warn(
                "The samples were measured for different genes, so a smaller panel lowers the load."
            )
    return load.totals


def _profiles(table: EventTable) -> Matrix:
    """Return the most often altered genes, of those that were measured in every sample."""
    everywhere = table.measured_counts == len(table.matrix)
    groups = [[c for c in table.by_gene[gene] if everywhere[c]] for gene in sorted(table.by_gene)]
    if not everywhere.any():
        raise TroncoError(
            "No event was measured in every sample, so clusters would only tell the panels apart. "
            "Select the samples of one panel first."
        )
    if not everywhere.all():
        warn(
            f"Clustered by the {counted(int(everywhere.sum()), 'event')} measured in every sample."
        )
    altered = table.any_of(filter(None, groups))
    return altered[:, np.argsort(-altered.sum(axis=0), kind="stable")[:_PROFILE_GENES]]


def _cluster(profiles: Matrix, count: int, seed: int) -> Index:
    """Return each sample's cluster, for profiles of shape (samples, genes).

    The model is a mixture in which each cluster has its own frequency of each gene, fitted by EM.
    """
    distinct, pattern_of, repeats = np.unique(
        profiles, axis=0, return_inverse=True, return_counts=True
    )
    if len(distinct) < count:
        raise TroncoError(
            f"The samples have {counted(len(distinct), 'different profile')}, "
            f"too few for {count} clusters."
        )
    rng, values = np.random.default_rng(seed), distinct.astype(float)
    best, chosen = -np.inf, np.zeros(len(values), dtype=np.intp)
    for _ in range(_STARTS):
        shares, fit = rng.dirichlet(np.ones(count), len(values)), -np.inf
        for step in range(300):
            weights = shares * repeats[:, None]
            sizes = weights.sum(axis=0) + 1
            probabilities = (values.T @ weights + 0.5) / sizes
            joint = (
                values @ np.log(probabilities)
                + (1 - values) @ np.log1p(-probabilities)
                + np.log(sizes)
            )
            totals = np.logaddexp.reduce(joint, axis=1)
            shares, before, fit = np.exp(joint - totals[:, None]), fit, float(totals @ repeats)
            if step > 20 and abs(fit - before) < 1e-4:
                break
        if fit > best + 1e-3:
            best, chosen = fit, shares.argmax(axis=1)
    largest_first = np.argsort(-np.bincount(chosen, repeats, count), kind="stable")
    return np.argsort(largest_first)[chosen][pattern_of.ravel()]
