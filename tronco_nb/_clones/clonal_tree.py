"""Inferring one patient's tree of clones, by the method that suits its regions or cells."""

from typing import Any, Literal

from tronco_nb._clones.signatures import region_tree
from tronco_nb._clones.tree import Tree, tree_settings
from tronco_nb._clones.tree_result import ClonalTree as ClonalTree
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.patients import repeated_patients
from tronco_nb._utils.context import FitContext, fit_context
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.progress import Progress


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
    return region_tree(table, settings, context)


def _refuse_several_patients(table: EventTable) -> None:
    patients = repeated_patients(table)
    if len(patients) > 1:
        raise TroncoError(
            f"A clonal tree describes one patient, but this cohort has several samples of each of "
            f"{len(patients):,} patients. Use tn.clonal_trees(cohort) for a tree of each."
        )
