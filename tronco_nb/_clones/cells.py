"""The tree of a patient's single cells, by likelihood."""

from typing import Any

import numpy as np

from tronco_nb._clones.tree import UNMUTATED, CellPlaces, Clone, Order, Tree, ancestors
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._inference.error_rates import RATES
from tronco_nb._render.numbers import counted
from tronco_nb._stats.cells.fit import CellFit, fit_cells
from tronco_nb._stats.cells.mixture import Mixture
from tronco_nb._stats.cells.mutation_tree import CellCalls
from tronco_nb._stats.counts import name_free_order
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.errors import TroncoError

MAX_MUTATIONS = 500
MAX_WORK = 50_000_000
"""Mutations² × cells: 100 mutations in 5,000 cells."""
MAX_CELLS = 100_000
_POOR_FIT = 0.1, 0.35
"""Estimated rates from here on say more of the model than of the sequencing."""


def cell_tree(table: EventTable, settings: dict[str, Any], context: FitContext) -> Tree:
    """Return the tree of a patient's cells. Mutations that no cell has take no part."""
    if settings["resample"] != "samples":
        raise TroncoError('resample="mutations" belongs to method="signatures", not "likelihood".')
    _check_size(len(table.matrix), int(np.count_nonzero(table.counts)))
    columns = np.array(table.in_standard_order(np.flatnonzero(table.counts).tolist()))
    mutated = table.matrix[:, columns]
    measured = table.measured_matrix()[:, columns] | mutated
    order = name_free_order(np.vstack([mutated, ~measured]))
    columns, mutated, measured = columns[order], mutated[:, order], measured[:, order]

    given = settings.get(RATES[0]), settings.get(RATES[1])
    calls = CellCalls.of(mutated, measured)
    fit = fit_cells(
        calls, given, settings["replicates"], context.rng, context.advance, context.tick
    )
    found = fit.mixture.parameters
    rates = dict(zip(RATES, (found.positive, found.negative), strict=True))
    estimated = {name: float(f"{rate:.3g}") for name, rate in rates.items() if name not in settings}
    for name, highest in zip(RATES, _POOR_FIT, strict=True):
        if estimated.get(name, 0) >= highest:
            context.caution(
                f"The estimated {name.replace('_', ' ')} is {estimated[name]:.0%}, so these cells "
                "fit a tree poorly. Mutations may have been lost, or the calls may be unreliable."
            )

    heads, members = _clone_nodes(fit)
    shares = members @ found.shares
    cells = _places(fit.mixture, members, mutated, measured)
    clones: list[Clone] = []
    for head, nodes, share in zip(heads, members, shares, strict=False):
        parent = heads.index(fit.heads[fit.mixture.tree.parents[head]]) if clones else None
        confidence = fit.direct[head] if clones else np.nan
        own = tuple(columns[nodes[:-1]].tolist())
        clones.append(Clone(parent, own, cells.clone == len(clones), confidence, share=share))
    for clone in clones[:0:-1]:
        clones[clone.parent or 0].samples[clone.samples] = True
    node_of = {column: node for node, column in enumerate(columns.tolist())}
    orders = [
        Order((earlier,), (later,), fit.above[node_of[earlier], node_of[later]])
        for place, clone in enumerate(clones)
        for ancestor in ancestors(clones, place)
        for earlier in clones[ancestor].mutations
        for later in clone.mutations
    ]
    settings = settings | estimated | {"method": "likelihood"}
    return Tree(table, settings, clones, orders, legend=_legend(settings, estimated), cells=cells)


def _check_size(cells: int, mutations: int) -> None:
    if cells < 2:
        raise TroncoError("A clonal tree needs several regions or cells, but the cohort has one.")
    if not mutations:
        raise TroncoError("None of these cells has a mutation, so there is no tree to infer.")
    if cells > MAX_CELLS:
        raise TroncoError(
            f"A tree of cells takes at most {MAX_CELLS:,} cells, and this cohort has {cells:,}. "
            "Keep a random part of them with cohort.select(samples=...)."
        )
    most = min(MAX_MUTATIONS, int((MAX_WORK / cells) ** 0.5))
    if mutations > most:
        raise TroncoError(
            f"A tree of {cells:,} cells takes at most {most:,} mutations, and this cohort has "
            f"{mutations:,}. Keep fewer, as with cohort.select(min_frequency=0.05)."
        )


def _clone_nodes(fit: CellFit) -> tuple[list[int], Matrix]:
    """Return each clone's first node, and a row of its nodes. A last row holds the root alone.

    Larger branches come first. If no mutation is above all others, the root heads an empty trunk.
    """
    tree = fit.mixture.tree
    sizes = tree.over_subtrees(np.add, fit.mixture.parameters.shares[:, None])[:, 0]
    heads, waiting = [], [tree.root]
    while waiting:
        node = waiting.pop()
        if fit.heads[node] == node and (node != tree.root or len(tree.children[node]) > 1):
            heads.append(node)
        waiting += sorted(tree.children[node], key=lambda child: sizes[child])
    members = fit.heads == np.array([*heads, tree.root])[:, None]
    members[:-1, tree.root] = False
    return heads, members


def _places(fitted: Mixture, members: Matrix, mutated: Matrix, measured: Matrix) -> CellPlaces:
    def rounded(chances: Floats) -> Floats:
        return chances.clip(0, 1).round(4)

    present, absent = mutated.T.astype(float), (measured & ~mutated).T.astype(float)
    calls = CellCalls(present, absent, np.ones(len(mutated)))
    mixture = Mixture(fitted.tree, calls, fitted.parameters)
    chances = members @ mixture.singles / mixture.totals
    best = chances.argmax(axis=0)
    best[best == len(members) - 1] = UNMUTATED
    return CellPlaces(best, rounded(chances.max(axis=0)), rounded(mixture.doubles / mixture.totals))


def _legend(settings: dict[str, Any], estimated: dict[str, float]) -> list[str]:
    rates = (
        f"the {name.replace('_', ' ')} was {'estimated at' if name in estimated else 'given as'} "
        f"{100 * settings[name]:.2g}%"
        for name in RATES
    )
    legend = [
        "A disc's area shows the estimated share of the cells that belong to the clone itself. "
        "It allows for missing calls, so it can differ from the number of cells drawn. Mutations "
        "that the cells cannot order share a clone.",
        f"For the calls, {', and '.join(rates)}.",
    ]
    if settings["replicates"]:
        legend.append(
            "The confidence is the probability that a clone lies directly below its parent, from "
            f"{counted(settings['replicates'], 'tree')} drawn by how well they fit the cells."
        )
    return [
        *legend,
        "The tree and its confidences assume that each mutation arose once and was never lost, "
        "and that all have the same error rates.",
    ]
