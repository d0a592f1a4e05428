"""`timing`, and the three sources that it takes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._clones.patients.result import ClonalTrees
from tronco_nb._clones.tree_result import ClonalTree
from tronco_nb._clones.twins import comparable_events
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.patients import repeated_patients
from tronco_nb._evidence.within_tumours import compare_events
from tronco_nb._inference.clocks import WHERE_FRACTIONS_COME_FROM
from tronco_nb._io.text.source import Source
from tronco_nb._render.numbers import counted
from tronco_nb._timing.estimates import estimates_of
from tronco_nb._timing.observed_orders import (
    MAX_EVENTS,
    Event,
    ObservedOrders,
    PatientTree,
    from_trees,
)
from tronco_nb._timing.timing_result import Timing
from tronco_nb._timing.tree_table import read_trees
from tronco_nb._utils.errors import TroncoError, refuse_repeats
from tronco_nb._utils.notes import NoteKind, keeping_notes, warn


def timing(
    source: Cohort | pd.DataFrame | Source | Sequence[ClonalTree] | Mapping[str, ClonalTree],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    purity: str | None = None,
) -> Timing:
    """Count which of each two events came first within tumours, and rank them from early to late.

    Returns a `Timing`. From allele fractions it estimates each tumour's purity, and how often each
    gene loses or gains an allele. Two mutations are ordered only where neither explains the gap
    between them. Genes that the cohort has dropped still count in that, so the counts for a pair do
    not depend on the selection. Cancer-cell fractions are used as they are.

    Parameters
    ----------
    source
        A cohort with ``fractions``, in which the mutation in clearly more cells came first; a
        table of patients' mutation trees, as a DataFrame or a file; or the result of
        `clonal_trees`, or several `ClonalTree` in a list or by name. Trees of single cells are
        compared by gene.
    columns
        The headings of a table, where they are not the usual ones. It has a row per mutation, with
        its ``"patient"``, its ``"gene"``, its ``"node"`` and that node's ``"parent"``, which is 0
        or blank at the top of a tree. A gene may recur, and a node may hold several. Without
        nodes, the parent is a gene. If ``"tree"`` numbers a patient's alternative trees, only the
        orders on which they all agree count.
    sheet
        The sheet of a workbook.
    purity
        The annotation that gives each sample's share of cancer cells, if it is not under a usual
        heading such as ``purity``. It is taken as a rough guide, and none is needed.

    Examples
    --------
    >>> import pandas as pd
    >>> trees = pd.DataFrame(
    ...     {"patient": [1, 1, 2, 2], "gene": ["APC", "KRAS"] * 2, "parent": ["", "APC"] * 2}
    ... )
    >>> tn.timing(trees).ranking.index.tolist()
    ['APC', 'KRAS']
    """
    is_table = isinstance(source, pd.DataFrame | str | PathLike) or hasattr(source, "read")
    if not is_table and (columns is not None or sheet is not None):
        raise TroncoError("columns and sheet apply only to a table of mutation trees.")
    if not isinstance(columns, Mapping | None):
        raise TroncoError("columns must be a dict, such as {'gene': 'Symbol'}.")
    if purity is not None and not isinstance(source, Cohort):
        raise TroncoError("purity names an annotation, and so applies only to a cohort.")
    with keeping_notes() as notes:
        if is_table:
            title = source.attrs.get("title", "") if isinstance(source, pd.DataFrame) else ""
            orders = from_trees(read_trees(source, columns or {}, sheet), str(title))
        elif isinstance(source, Cohort):
            orders = _from_fractions(table_of(source), purity)
        elif isinstance(source, ClonalTrees):
            orders = replace(from_trees(_patient_trees(source), source._title), shows_steps=True)
            for note in source._limits():
                warn(note)
        else:
            orders = from_trees(_patient_trees(source), "")
    return Timing(replace(orders, notes=tuple(notes)))


def _from_fractions(table: EventTable, purity: str | None) -> ObservedOrders:
    if len(table.events) > MAX_EVENTS:
        raise TroncoError(
            f"A timing may have {MAX_EVENTS:,} events, not {len(table.events):,}. "
            "Choose the likely drivers first, as in cohort.select(min_frequency=0.02)."
        )
    if len(table.events) < 2:
        raise TroncoError("A timing needs at least two events, but the cohort has one.")
    columns = table.in_standard_order()
    found = compare_events(table, [table.labels[column] for column in columns], purity)
    if found is None:
        raise TroncoError(
            "A cohort's timing needs allele or cancer-cell fractions, and these events have none. "
            f"{WHERE_FRACTIONS_COME_FROM}"
        )
    repeated = repeated_patients(table)
    if repeated:
        warn(
            f"The cohort has several samples of {counted(len(repeated), 'patient')}, which "
            "overstates the evidence. Use cohort.one_per_patient() first.",
            NoteKind.CAUTION,
        )
    events = tuple(table.events[column] for column in columns)
    rows = np.argsort(np.array(table.sample_names))
    names, present = tuple(table.sample_names[row] for row in rows), table.matrix[rows][:, columns]
    wins, estimates = found.wins.in_order(rows), estimates_of(found, table.counts[columns])
    return ObservedOrders(table.title, "fractions", names, events, present, wins, (), estimates)


def _patient_trees(source: Any) -> dict[str, PatientTree]:
    if isinstance(source, ClonalTree):
        source = [source]
    if isinstance(source, list | tuple):
        source = dict(enumerate(source, start=1))
    values = list(source.values()) if isinstance(source, Mapping) else [source]
    wrong = [type(value).__name__ for value in values if not isinstance(value, ClonalTree)]
    if wrong or not values:
        found = f"a {wrong[0]}" if wrong else "an empty collection"
        raise TroncoError(
            "A timing is made from a Cohort, a table of mutation trees, or a list or dict of "
            f"ClonalTrees, not from {found}."
        )
    refuse_repeats("patients", map(str, source), "Name each once.")
    return {str(name): _patient_tree(tree) for name, tree in source.items()}


def _patient_tree(tree: ClonalTree) -> PatientTree:
    """Return the orders in a clonal tree. Mutations that conflict with it take no part."""
    found = tree._tree
    names = comparable_events(found.table)

    def events(columns: Iterable[int]) -> set[Event]:
        return {names[column] for column in columns}

    steps = (product(events(order.earlier), events(order.later)) for order in found.orders)
    return PatientTree(
        events(column for clone in found.clones for column in clone.mutations),
        {(a, b) for a, b in chain.from_iterable(steps) if a != b},
        events(found.clones[0].mutations),
    )
