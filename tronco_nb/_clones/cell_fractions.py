"""The tree of a patient's regions from their cancer-cell fractions, with its bootstrap."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tronco_nb._clones.tree import (
    Clone,
    Columns,
    Conflict,
    Order,
    Tree,
    ancestors,
    bootstrap_legend,
)
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._stats import sum_rule
from tronco_nb._stats.fraction_clusters import USUAL_NOISE, cluster_fractions, relative_variance
from tronco_nb._stats.sum_rule import ROOT
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.errors import joined, listing
from tronco_nb._utils.notes import Note, NoteKind, caution, warn

_TRUNK_SLACK = 0.1
"""A misjudged purity can lower every fraction by this much."""
_TRUNK_DEVIATIONS = 2.5
_TRACE = 0.01
"""A clone counts as present in a region from this fraction on."""


class _Group(NamedTuple):
    """Mutations with the same fractions but for noise."""

    columns: Columns
    fractions: Floats
    """Mutations × regions."""

    @property
    def centre(self) -> Floats:
        # Fractions are cut off at 1, which would lower a mean.
        return np.asarray(np.median(self.fractions, axis=0))


def cell_fractions(table: EventTable) -> Floats | None:
    """Return events × regions, with NaN where unknown, or None if they add nothing to the calls.

    Allele fractions are not used, since they also depend on purity and copy number.
    """
    calls = table.fractions
    if calls is None:
        return None
    fractions = np.where(table.matrix.T, np.nan, 0)
    fractions[calls.columns, calls.rows] = np.minimum(calls.ccf, 1)
    known = fractions[(table.counts > 0) & ~np.isnan(fractions).any(axis=1)]
    is_graded = ((known > 0) & (known < 1)).any()
    return fractions if is_graded and 2 * len(known) >= np.count_nonzero(table.counts) else None


def fraction_tree(
    table: EventTable, fractions: Floats, settings: Mapping[str, Any], context: FitContext
) -> Tree:
    """Return the orders that hold in every tree that fits the `cell_fractions` of a table."""
    columns = np.array(table.in_standard_order(np.flatnonzero(table.counts).tolist()))
    is_known = ~np.isnan(fractions[columns]).any(axis=1)
    trunk, columns = _placed_without_fractions(table, columns[~is_known]), columns[is_known]
    fractions = fractions[:, by_name := np.argsort(table.sample_names)]
    labels, noise = cluster_fractions(fractions[columns], _least_noise(table))
    groups = []
    for label in range(labels.max() + 1):
        own = columns[labels == label]
        group = _Group(tuple(own.tolist()), fractions[own])
        if _is_in_every_cell(group, noise):
            trunk += group.columns
        else:
            groups.append(group)
    groups.sort(key=lambda group: (-group.centre.sum(), *-group.centre))
    legend = [
        "The clones were ordered by their cancer-cell fractions, allowing for errors of about "
        f"{noise:.0%} in a fraction near 100%."
    ]
    everywhere = np.full(len(table.matrix), bool(trunk))
    clones = [Clone(None, trunk, everywhere, fractions=np.ones(len(table.matrix)))]
    if not groups:
        return Tree(table, settings, clones, [], legend=legend)

    centres = np.array([group.centre for group in groups])
    sizes = np.array([len(group.columns) for group in groups])
    variances = sum_rule.breach_variances(centres, sizes, noise)
    fits = sum_rule.fitting_clones(centres, variances, sizes, context.tick)
    kept, fitted = np.flatnonzero(fits), (centres[fits], variances[np.append(fits, True)])
    parents = sum_rule.shared_parents(*fitted, context.tick)
    direct, above = _confidence([groups[n] for n in kept], noise, parents, settings, context)

    shown = centres[:, np.argsort(by_name)]
    walk = _depth_first(parents, ROOT)
    for n in walk[1:]:
        own = shown[kept[n]]
        clones.append(
            Clone(walk.index(parents[n]), groups[kept[n]].columns, own >= _TRACE, direct[n], own)
        )
    orders = [
        Order(clones[earlier].mutations, clone.mutations, above[walk[earlier], walk[later]])
        for later, clone in enumerate(clones)
        for earlier in ancestors(clones, later)
    ]
    places = np.concatenate([kept[walk[1:]], np.flatnonzero(~fits)])
    rivals = sum_rule.rival_clones(centres, variances)[:, places]
    conflicts = [
        Conflict(
            groups[n].columns, shown[n] >= _TRACE, tuple((np.flatnonzero(rivals[n]) + 1).tolist())
        )
        for n in np.flatnonzero(~fits)
    ]
    notes = _other_trees(sum_rule.movable_clones(*fitted, parents, context.tick)[walk[1:]])
    legend += bootstrap_legend(settings)
    return Tree(table, settings, clones, orders, conflicts, notes, legend)


def _placed_without_fractions(table: EventTable, columns: Index) -> Columns:
    """Return those of these events that are in every region, and warn of them all."""
    everywhere = table.matrix[:, columns].all(axis=0)
    fates = {
        "They are in every region, and so were put in the trunk": columns[everywhere],
        "They were left out of the tree": columns[~everywhere],
    }
    for fate, own in fates.items():
        if len(own):
            names = listing(table.labels[column] for column in own)
            warn(f"Some events lack a cancer-cell fraction. {fate}: {names}.", NoteKind.CAUTION)
    return tuple(columns[everywhere].tolist())


def _least_noise(table: EventTable) -> float:
    """Return the noise that the numbers of reads imply, if that is more than the usual."""
    calls = table.fractions
    assert calls is not None
    reads = calls.vaf * calls.depth
    known = (reads > 0) & (calls.ccf > 0) & (calls.vaf <= 1)
    ccf = np.minimum(calls.ccf[known], 1)
    variances = ccf**2 * (1 - calls.vaf[known]) / reads[known] / relative_variance(ccf)
    return max(USUAL_NOISE, float(np.sqrt(np.median(variances)))) if known.any() else USUAL_NOISE


def _is_in_every_cell(group: _Group, noise: float) -> bool:
    lacking = 1 - group.centre
    error = _TRUNK_DEVIATIONS * noise / np.sqrt(len(group.columns))
    return bool(
        lacking.max() <= max(_TRUNK_SLACK, noise + error) + 1e-9
        and lacking.mean() <= max(_TRUNK_SLACK, noise / 2 + error / np.sqrt(len(lacking))) + 1e-9
    )


def _depth_first(parents: Index, top: int) -> list[int]:
    children = np.flatnonzero(parents == top).tolist()
    return [top, *(each for child in children for each in _depth_first(parents, child))]


def _other_trees(movable: Matrix) -> list[Note]:
    names = [f"C{place + 1}" for place in np.flatnonzero(movable)]
    note = caution(
        "Several trees fit these fractions, and only the orders that they all share are shown. "
        f"{joined(names)} may belong further down."
    )
    return [note] if names else []


def _confidence(
    groups: Sequence[_Group],
    noise: float,
    parents: Index,
    settings: Mapping[str, Any],
    context: FitContext,
) -> tuple[Floats, Floats]:
    """Return how often each clone is directly below its parent, and anywhere below each other.

    The second has a row for each ancestor, and a last row for the trunk.
    """
    rng, size = context.rng, len(groups)
    sizes = np.array([len(group.columns) for group in groups])
    centres = np.array([group.centre for group in groups])
    direct, above = np.zeros(size), np.zeros((size + 1, size))
    solved: dict[bytes, Index] = {}
    for done in range(settings["replicates"]):
        context.advance(done, settings["replicates"])
        if settings["resample"] == "samples":
            drawn = centres[:, np.sort(rng.integers(centres.shape[1], size=centres.shape[1]))]
        else:
            drawn = np.array(
                [np.median(rng.choice(g.fractions, len(g.fractions)), axis=0) for g in groups]
            )
        seen = np.flatnonzero((drawn >= _TRACE).any(axis=1))
        if not len(seen):
            continue
        if drawn.tobytes() not in solved:
            variances = sum_rule.breach_variances(drawn[seen], sizes[seen], noise)
            found = sum_rule.shared_parents(drawn[seen], variances, context.tick)
            solved[drawn.tobytes()] = np.append(seen, ROOT)[found]
        again = np.full(size, ROOT)
        again[seen] = solved[drawn.tobytes()]
        direct[seen] += again[seen] == parents[seen]
        for clone in seen:
            ancestor = clone
            while ancestor != ROOT:
                ancestor = again[ancestor]
                above[ancestor, clone] += 1
    replicates = settings["replicates"] or np.nan
    return direct / replicates, above / replicates
