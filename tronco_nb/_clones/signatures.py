"""The tree of a patient's regions, from the signatures of its mutations, with its bootstrap."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tronco_nb._clones.cell_fractions import cell_fractions, fraction_tree
from tronco_nb._clones.lineage import (
    ABSENT,
    CONFLICT,
    MANY_SAMPLES,
    TRUNK,
    Lineage,
    likeliest_rates,
    lineage,
)
from tronco_nb._clones.tree import (
    Clone,
    Columns,
    Conflict,
    Order,
    Tree,
    ancestors,
    bootstrap_legend,
    tree_settings,
)
from tronco_nb._clones.twins import split_twins
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.measured_samples import fully_measured
from tronco_nb._inference.error_rates import RATES
from tronco_nb._io.saved.saved_cohort import decode_table
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes
from tronco_nb._stats.counts import distinct_rows
from tronco_nb._stats.identical import identical_groups
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import NoteKind, caution, warn
from tronco_nb._utils.options import check_int

MAX_SIGNATURES = 500
MAX_DRIVERS = 40
"""So few mutations are taken for drivers alone, with no passengers to settle a conflict."""
_SIDE_TAKEN = caution(
    "Some mutations conflict, so that no tree can hold them all, and the evidence for either "
    "side is weak. The side with more mutations, or else in more regions, was kept, but the "
    "other may be the true one."
)


def region_tree(table: EventTable, settings: dict[str, Any], context: FitContext) -> Tree:
    """Return the tree of a patient's regions.

    The method "auto" uses their cancer-cell fractions if they have any, and then keeps its name.
    """
    if table.measured is not None:
        # An event that no sample has is no part of the tree, so its gaps cost no sample.
        table = fully_measured(table.take_events(np.flatnonzero(table.counts).tolist()))
    if len(table.matrix) < 2:
        raise TroncoError("A clonal tree needs several regions or cells, but the cohort has one.")
    if not table.of_cells:
        table = split_twins(table)
    if settings["method"] == "auto" and (fractions := cell_fractions(table)) is not None:
        return fraction_tree(table, fractions, settings, context)
    settings = settings | {"method": "signatures"}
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
    are_drivers = len(columns) <= MAX_DRIVERS and not settings.keys() & RATES
    sided = lineage(matrix, mutations, settings, takes_sides=True) if are_drivers else found
    takes_sides = _lost(sided, mutations) < _lost(found, mutations)
    found = sided if takes_sides else found
    direct, above = _confidence(matrix, mutations, found, settings, context, takes_sides)
    tree = _tree(table, settings, members, found, direct, above)
    return tree._replace(notes=[_SIDE_TAKEN] if takes_sides else [])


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
    takes_sides: bool,
) -> tuple[Floats, Floats]:
    """Return how often each clone is directly below its parent, and anywhere below each other.

    The second has a row for each ancestor, and a last row for the trunk.
    """
    rng, kept = context.rng, np.zeros(len(mutations))
    above = np.zeros((len(mutations) + 1, len(mutations)))
    ordered = matrix[np.repeat(*distinct_rows(matrix))]
    for done in range(settings["replicates"] if (found.clone >= 0).any() else 0):
        context.advance(done, settings["replicates"])
        if settings["resample"] == "samples":
            drawn = ordered[rng.integers(len(matrix), size=len(matrix))], mutations
        else:
            drawn = matrix, rng.multinomial(mutations.sum(), mutations / mutations.sum())
        again = lineage(*drawn, settings, takes_sides=takes_sides)
        parents = np.where(found.parent >= 0, again.clone[np.maximum(found.parent, 0)], TRUNK)
        kept += (again.clone >= 0) & (again.parent == parents)
        above[TRUNK] += again.clone >= 0
        ancestor = again.parent
        while (ancestor != ABSENT).any():
            above[:TRUNK] += (again.clone[:, None] == ancestor) & (ancestor != ABSENT)
            ancestor = np.where(ancestor >= 0, again.parent[np.maximum(ancestor, 0)], ABSENT)
    replicates = settings["replicates"] or np.nan
    return kept / replicates, above / replicates


def _tree(
    table: EventTable,
    settings: Mapping[str, Any],
    members: list[list[int]],
    found: Lineage,
    direct: Floats,
    above: Floats,
) -> Tree:
    """Return a lineage as a tree. `members` are the table's columns that have each signature."""

    def contents(group: Matrix) -> tuple[Columns, Matrix]:
        columns = tuple(column for each in np.flatnonzero(group) for column in members[each])
        return columns, found.signatures[:, group].sum(axis=1) > 0

    def largest_first(chosen: Matrix) -> list[int]:
        sizes = found.signatures.sum(axis=0)
        heads: list[int] = np.unique(found.head[chosen]).tolist()
        return sorted(heads, key=lambda head: (-sizes[head], -len(members[head])))

    clones, heads = [Clone(None, *contents(found.clone == TRUNK))], [TRUNK]
    waiting = largest_first(found.parent == TRUNK)[::-1]
    while waiting:
        heads.append(head := waiting.pop())
        parent = heads.index(found.parent[head])
        clones.append(Clone(parent, *contents(found.head == head), direct[head]))
        waiting += largest_first(found.parent == head)[::-1]
    orders = [
        Order(clones[earlier].mutations, clone.mutations, above[heads[earlier], heads[later]])
        for later, clone in enumerate(clones)
        for earlier in ancestors(clones, later)
    ]
    heads += largest_first(found.clone == CONFLICT)
    conflicts = [
        Conflict(
            *contents(found.head == head),
            tuple(n for n, other in enumerate(heads) if n and found.crossed[head, other]),
        )
        for head in heads[len(clones) :]
    ]
    return Tree(table, settings, clones, orders, conflicts, legend=_legend(settings))


def _legend(settings: Mapping[str, Any]) -> list[str]:
    legend = bootstrap_legend(settings)
    if rates := [f"{n.replace('_', ' ')} {settings[n]:g}" for n in RATES if n in settings]:
        legend.append(
            f"Errors allowed for: {', '.join(rates)}. A clone is drawn as present where the calls "
            "of its mutations, taken together, say so."
        )
    return legend


def decode_version_2(saved: Saved) -> Tree:
    """Return the tree in a file of version 2, which has no confidences for its pairs."""
    table = decode_table(saved["cohort"])
    members = [
        [check_int("An event", column, 0, len(table.events) - 1) for column in group]
        for group in saved["members"]
    ]
    size = len(members)

    def numbers(name: str) -> Index:
        values = [check_int(name, value, ABSENT, size - 1) for value in saved[name]]
        return np.array(values, dtype=np.intp).reshape(size)

    def flags(name: str, height: int) -> Matrix:
        matrix = np.zeros((height, size), dtype=bool)
        for column, rows in zip(range(size), saved[name], strict=True):
            matrix[[check_int(name, row, 0) for row in rows], column] = True
        return matrix

    found = Lineage(
        numbers("head"),
        numbers("clone"),
        numbers("parent"),
        flags("signatures", len(table.matrix)),
        flags("crossed", size),
    )
    in_clone = found.clone >= 0
    heads = found.head[in_clone]
    placed = (found.head[heads] == heads) & (found.parent[heads] == found.parent[in_clone])
    if not placed.all() or (heads < 0).any() or (found.parent[~in_clone] != ABSENT).any():
        raise ValueError("the clones do not form a tree")
    confidence = np.array(saved["confidence"], dtype=float).reshape(size)
    if (confidence < 0).any() or (confidence > 1).any():
        raise ValueError("a confidence is no share")
    settings = tree_settings(saved["settings"] | {"method": "signatures"})
    tree = _tree(table, settings, members, found, confidence, np.full((size + 1, size), np.nan))
    if len(tree.clones) != 1 + len(np.unique(heads)):
        raise ValueError("a clone does not descend from the trunk")
    return tree._replace(notes=decode_notes(saved))
