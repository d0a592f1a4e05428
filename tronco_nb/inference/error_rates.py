"""A tree's false positive and false negative rates, after Szabo and Boucher (2002)."""

from typing import Any

import numpy as np

from tronco_nb.core.counts import joint_counts
from tronco_nb.core.fitted import Fit
from tronco_nb.core.lifting import Nodes

_HIGHEST = 0.49


def estimate_error_rates(nodes: Nodes, fit: Fit) -> dict[str, float]:
    """The rates under which the tree's event frequencies come closest to the observed ones."""
    from scipy.optimize import minimize

    together = joint_counts(nodes.matrix) / len(nodes.matrix)
    seen = together.diagonal()
    parent = {int(child): int(source) for source, child in np.argwhere(fit.edges)}
    parents_first = [node for node in np.argsort(-seen).tolist() if fit.usable[node]]

    def misfit(rates: Any) -> Any:
        positive, negative = rates
        signal = 1 - positive - negative
        # Few edges leave many rates that fit equally well; this faint pull picks the smallest.
        total = 1e-7 * (positive**2 + negative**2)
        true: dict[int, Any] = {}
        for node in parents_first:
            if (above := parent.get(node)) is None:
                true[node] = np.clip((seen[node] - positive) / signal, 0, 1)
            else:
                both = together[above, node] - positive * (seen[above] + seen[node] - positive)
                step = both / np.maximum((seen[above] - positive) * signal, 1e-12)
                true[node] = true[above] * np.clip(step, 0, 1)
            total = total + (positive + signal * true[node] - seen[node]) ** 2
        return total

    # Clipping leaves flat stretches, so a grid finds the valley before the simplex descends it.
    steps = np.linspace(0, _HIGHEST, 50)
    grid = np.reshape(np.meshgrid(steps, steps), (2, -1))
    start = grid[:, np.argmin(misfit(grid))]
    simplex = start + np.array([[0, 0], [0.01, 0], [0, 0.01]])
    found = minimize(
        misfit,
        start,
        method="Nelder-Mead",
        bounds=[(0, _HIGHEST)] * 2,
        options={"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-14},
    )
    positive, negative = np.round(found.x, 5).tolist()
    return {"false_positive_rate": positive, "false_negative_rate": negative}
