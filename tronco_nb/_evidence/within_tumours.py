"""Who came first in each of a cohort's patients, by the fractions that its files carried."""

from collections.abc import Sequence

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._evidence.original_genes import on_sex_chromosome
from tronco_nb._stats.clonality import wins_from_fractions
from tronco_nb._stats.precedence import Wins, with_hypotheses
from tronco_nb._utils.arrays import Floats

_SEX_COLUMNS = ("sex", "gender")
_IS_MALE = {"male": 1.0, "m": 1.0, "man": 1.0, "female": 0.0, "f": 0.0, "woman": 0.0}


def event_wins(table: EventTable, labels: Sequence[str]) -> Wins | None:
    """Return the comparisons among these labels, or None if the cohort has no fractions for them.

    The labels are numbered as given. One that is no event of the cohort takes no part.
    """
    place = np.full(len(table.events), -1)
    on_x = np.zeros((len(table.matrix), len(labels)), dtype=bool)
    if table.fractions is None:
        return None
    for number, label in enumerate(labels):
        if label in table.by_label:
            place[table.by_label[label]] = number
            on_x[:, number] = on_sex_chromosome(table, table.by_label[label])
    calls = table.fractions.take(np.flatnonzero(place[table.fractions.columns] >= 0))
    if len(calls.rows) == 0:
        return None
    cells, shape = (calls.rows, place[calls.columns]), (len(table.matrix), len(labels))
    fractions, depths = np.full((2, *shape), np.nan)
    of_cells = np.zeros(shape, dtype=bool)
    # The two measures do not compare, so a patient's cancer-cell fractions are used only if that
    # leaves no fewer mutations than their allele fractions would.
    with_ccf, with_vaf = (
        np.bincount(calls.rows, ~np.isnan(values), shape[0]) for values in (calls.ccf, calls.vaf)
    )
    use_ccf = ~np.isnan(calls.ccf) & ((with_ccf >= with_vaf)[calls.rows] | np.isnan(calls.vaf))
    fractions[cells] = np.where(use_ccf, calls.ccf, calls.vaf)
    depths[cells], of_cells[cells] = calls.depth, use_ccf
    return wins_from_fractions(
        fractions, depths=depths, cell_fractions=of_cells, on_x=on_x, male=_male(table)
    )


def node_wins(table: EventTable, nodes: Nodes) -> Wins | None:
    """Return the comparisons among a model's events and hypotheses, or None without fractions."""
    wins = event_wins(table, nodes.labels)
    if wins is None or not nodes.formulas:
        return wins
    return with_hypotheses(wins, nodes.matrix, nodes.atoms)


def _male(table: EventTable) -> Floats | None:
    for name in table.samples:
        if str(name).lower() in _SEX_COLUMNS:
            words = table.samples[name].tolist()
            return np.array([_IS_MALE.get(str(word).strip().lower(), np.nan) for word in words])
    return None
