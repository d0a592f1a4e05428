"""Inferring one patient's tree of clones from several regions or cells, with its bootstrap."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from tronco_nb._clones.lineage import (
    CONFLICT,
    MANY_SAMPLES,
    TRUNK,
    Lineage,
    likeliest_rates,
    lineage,
)
from tronco_nb._clones.tree_result import ClonalTree as ClonalTree
from tronco_nb._clones.tree_result import Solution, tree_settings
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.measured_samples import fully_measured
from tronco_nb._inference.error_rates import RATES
from tronco_nb._stats.counts import distinct_rows
from tronco_nb._stats.identical import identical_groups
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.context import FitContext, fit_context
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.progress import Progress

MAX_SIGNATURES = 500


def clonal_tree(
    cohort: Cohort,
    *,
    min_support: int = 3,
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
    replicates: int = 200,
    resample: Literal["samples", "mutations"] = "samples",
    seed: int = 0,
    progress: Progress = True,
) -> ClonalTree:
    """Order the clones of one tumour, from a cohort whose samples are its regions or cells.

    Events in every sample form the trunk. Events with the same *signature*, the samples that have
    them, form a clone. Two signatures that overlap with neither inside the other fit no tree, so
    the worse supported is set aside as a conflict. CAPRESE orders the rest. Samples that were not
    measured for every mutation are left out, with a warning.

    Parameters
    ----------
    min_support
        The mutations that a signature needs to stay in the tree against any rival.
    false_positive_rate, false_negative_rate
        The errors of the calls. They excuse gaps in the trunk and small overlaps, and correct
        CAPRESE's weights. With 15 or more samples, signatures that differ by no more than errors
        form one clone; and if no rates are given and most mutations conflict, they are guessed,
        with a warning.
    replicates
        Of the bootstrap; 0 for none.
    resample
        ``"samples"`` asks whether other regions or cells would give each clone the same parent.
        ``"mutations"`` asks it of other mutations, which suits a few regions with many.
    progress
        As for `bootstrap`.

    Examples
    --------
    >>> import pandas as pd
    >>> regions = pd.DataFrame({"VHL": [1, 1, 1], "PTEN": [1, 1, 0], "ATM": [1, 0, 0]})
    >>> tn.clonal_tree(tn.Cohort.from_frame(regions)).clones["mutations"].to_dict()
    {'Trunk': ('VHL',), 'C1': ('PTEN',), 'C2': ('ATM',)}
    """
    table = table_of(cohort)
    settings = tree_settings(
        {
            "min_support": min_support,
            "false_positive_rate": false_positive_rate,
            "false_negative_rate": false_negative_rate,
            "replicates": replicates,
            "resample": resample,
            "seed": seed,
        }
    )
    with fit_context("Clonal tree", settings["seed"], progress) as context:
        solution = _solve(table, settings, context)
    return ClonalTree(solution._replace(notes=tuple(context.notes)))


def _solve(table: EventTable, settings: dict[str, Any], context: FitContext) -> Solution:
    if table.measured is not None:
        # An event that no sample has is no part of the tree, so its gaps cost no sample.
        table = fully_measured(table.take_events(np.flatnonzero(table.counts).tolist()))
    if len(table.matrix) < 2:
        raise TroncoError("A clonal tree needs several regions or cells, but the cohort has one.")
    columns = table.in_standard_order(np.flatnonzero(table.counts).tolist())
    groups = identical_groups(table.matrix[:, columns])
    members = [[columns[place] for place in group] for group in groups]
    if not 0 < len(members) <= MAX_SIGNATURES:
        raise TroncoError(
            f"A clonal tree takes 1 to {MAX_SIGNATURES} different signatures, and this cohort has "
            f"{len(members):,}. Its samples should be the regions or cells of one patient."
        )
    matrix = table.matrix[:, [group[0] for group in members]]
    mutations = np.array(list(map(len, members)))
    found = lineage(matrix, mutations, settings)
    if (
        len(matrix) >= MANY_SAMPLES
        and not settings.keys() & RATES
        and _lost(found, mutations) > 0.5
    ):
        rates = likeliest_rates(matrix, mutations, settings, context.tick)
        settings = tree_settings(settings | rates)
        found = lineage(matrix, mutations, settings)
        guess = " and ".join(f"{name}={rate}" for name, rate in rates.items())
        warn(
            f"Taken as exact, most of these mutations fit no tree, so it was inferred with "
            f"{guess}. That is a rough guess: give the rates if you know them.",
            NoteKind.CAUTION,
        )
    confidence = _confidence(matrix, mutations, found, settings, context)
    return Solution(table, members, found, confidence, settings)


def _lost(found: Lineage, mutations: Index) -> float:
    return float(
        mutations[found.clone == CONFLICT].sum() / max(1, mutations[found.clone != TRUNK].sum())
    )


def _confidence(
    matrix: Matrix,
    mutations: Index,
    found: Lineage,
    settings: Mapping[str, Any],
    context: FitContext,
) -> Floats:
    """Return how often each clone is still a clone of its own, directly below its parent."""
    rng, kept = context.rng, np.zeros(len(mutations))
    ordered = matrix[np.repeat(*distinct_rows(matrix))]
    for done in range(settings["replicates"]):
        context.advance(done, settings["replicates"])
        if settings["resample"] == "samples":
            again = lineage(
                ordered[rng.integers(len(matrix), size=len(matrix))], mutations, settings
            )
        else:
            again = lineage(
                matrix, rng.multinomial(mutations.sum(), mutations / mutations.sum()), settings
            )
        parents = np.where(found.parent >= 0, again.clone[np.maximum(found.parent, 0)], TRUNK)
        kept += (again.clone >= 0) & (again.parent == parents)
    return kept / settings["replicates"] if settings["replicates"] else kept * np.nan
