"""Inferring one patient's tree of clones, by the method that suits its regions or cells."""

from typing import Any, Literal

from tronco_nb._clones.cells import cell_tree
from tronco_nb._clones.signatures import region_tree
from tronco_nb._clones.tree import Tree, tree_settings
from tronco_nb._clones.tree_result import ClonalTree as ClonalTree
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.patients import repeated_patients
from tronco_nb._utils.context import FitContext, fit_context
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.progress import Progress

_MORE_THAN_REGIONS = 100


def clonal_tree(
    cohort: Cohort,
    *,
    method: Literal["auto", "signatures", "likelihood"] = "auto",
    min_support: int = 3,
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
    replicates: int = 200,
    resample: Literal["samples", "mutations"] = "samples",
    seed: int = 0,
    progress: Progress = True,
) -> ClonalTree:
    """Order the clones of one tumour, from a cohort whose samples are its regions or cells.

    Returns the tree, with each clone's mutations and samples, and a confidence for each order.

    Parameters
    ----------
    method
        ``"likelihood"`` is for single cells. It finds the tree of mutations that best explains
        every call, allowing for errors, missing calls and doublets. Mutations that the cells
        cannot order share a clone. It takes 500 mutations, or fewer in over 200 cells: 223 in
        1,000 cells, and 100 in 5,000.

        ``"signatures"`` is for regions. Events in every sample form the trunk. Events with the
        same *signature*, the samples that have them, form a clone. Two signatures that overlap
        with neither inside the other fit no tree, so the worse supported is set aside as a
        conflict. CAPRESE orders the rest. Samples that were not measured for every mutation are
        left out, with a warning.

        ``"auto"`` takes the likelihood for a cohort that was read as single cells, or that has
        100 or more samples and missing calls.
    min_support
        The mutations that a signature needs to stay in the tree against any rival.
    false_positive_rate, false_negative_rate
        The errors of the calls. The likelihood estimates those that are not given. Among
        signatures, they excuse gaps in the trunk and small overlaps, and correct CAPRESE's
        weights. With 15 or more samples, signatures that differ by no more than errors form one
        clone; and if no rates are given and most mutations conflict, they are guessed, with a
        warning.
    replicates
        The number of trees behind the confidences; 0 for none. The likelihood draws them by how
        well they fit, and signatures use a bootstrap.
    resample
        For that bootstrap. ``"samples"`` asks whether other regions would give each clone the same
        parent. ``"mutations"`` asks it of other mutations, which suits a few regions with many.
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
            "method": method,
            "min_support": min_support,
            "false_positive_rate": false_positive_rate,
            "false_negative_rate": false_negative_rate,
            "replicates": replicates,
            "resample": resample,
            "seed": seed,
        }
    )
    _refuse_several_patients(table)
    with fit_context("Clonal tree", settings["seed"], progress) as context:
        tree = infer_tree(table, settings, context)
    return ClonalTree(tree._replace(notes=(*context.notes, *tree.notes)))


def infer_tree(table: EventTable, settings: dict[str, Any], context: FitContext) -> Tree:
    """Return one patient's tree, by the method that suits its samples."""
    method = settings["method"]
    if method == "auto" and settings["resample"] == "samples":
        with_gaps = table.measured is not None and len(table.matrix) >= _MORE_THAN_REGIONS
        method = "likelihood" if table.of_cells or with_gaps else method
    return (cell_tree if method == "likelihood" else region_tree)(table, settings, context)


def _refuse_several_patients(table: EventTable) -> None:
    patients = repeated_patients(table)
    if len(patients) > 1:
        raise TroncoError(
            f"A clonal tree describes one patient, but this cohort has several samples of each of "
            f"{len(patients):,} patients. Use tn.clonal_trees(cohort) for a tree of each."
        )
