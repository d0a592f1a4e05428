"""A model's patients, ready to be drawn again with all that its method reads of them."""

from dataclasses import dataclass, replace

import numpy as np

from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference.clocks import uses_clonality
from tronco_nb._model.fitted import Fitted
from tronco_nb._stats.counts import distinct_rows, name_free_order
from tronco_nb._stats.precedence import Wins
from tronco_nb._utils.arrays import Floats, Index


@dataclass(frozen=True, eq=False)
class Patients:
    """The rows are in a standard order, so that no result depends on the samples' own."""

    nodes: Nodes
    wins: Wins | None
    """Who came first in each row, if the model uses the clonality clock."""

    @classmethod
    def of(cls, fitted: Fitted) -> "Patients":
        nodes = fitted.nodes
        wins = fitted.wins if uses_clonality(fitted.settings) else None
        if wins is None:
            return cls(nodes.over(nodes.matrix[np.repeat(*distinct_rows(nodes.matrix))]), None)
        rows = np.lexsort([_fingerprints(wins), *nodes.matrix.T[::-1]])
        renumbered = replace(wins, patient=np.argsort(rows)[wins.patient])
        return cls(nodes.over(nodes.matrix[rows], nodes.win_counts), renumbered)

    def name_free_rows(self) -> Index:
        """Return the rows in an order that depends on no name of an event, first or present."""
        nodes, wins = self.nodes, self.wins
        events = np.flatnonzero(~nodes.is_hypothesis)
        events = events[name_free_order(nodes.matrix[:, events])]
        keys = [*nodes.matrix[:, events].T]
        if wins is None:
            return np.lexsort(keys)
        place = np.zeros(wins.nodes, dtype=np.intp)  # Hypotheses follow from events, and share 0.
        place[events] = np.arange(len(events))
        a, b = place[wins.earlier], place[wins.later]
        swap = ~wins.ordered & (a > b)  # A tie has no direction.
        placed = replace(wins, earlier=np.where(swap, b, a), later=np.where(swap, a, b))
        return np.lexsort([_fingerprints(placed), *keys])

    def take(self, rows: Index) -> Nodes:
        """Return the nodes in these rows, which may repeat."""
        matrix = self.nodes.matrix.take(rows, axis=0)
        if self.wins is None:
            return self.nodes.over(matrix)
        repeats = np.bincount(rows, minlength=self.wins.patients)
        return self.nodes.over(matrix, self.wins.counts(repeats))


def _fingerprints(wins: Wins) -> Floats:
    """Return a number for each patient that two share only if their comparisons are the same."""
    # Whole numbers of this size add up exactly, in any order.
    codes = np.random.default_rng(0).integers(2**32, size=(2, wins.nodes, wins.nodes))
    own = codes[wins.ordered.astype(np.intp), wins.earlier, wins.later]
    return np.asarray(np.bincount(wins.patient, own, wins.patients), dtype=np.float64)
