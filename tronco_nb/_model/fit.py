"""A method's answer, as plain arrays."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tronco_nb._utils.arrays import Floats, Index, Matrix


class EdgeStatus(IntEnum):
    """How far a possible edge got. The later the step that removed it, the greater."""

    SET_ASIDE = 0
    NOT_TESTED = 1
    NO_RAISING = 2
    NOT_EARLIER = 3
    REVERSED = 4
    ON_CYCLE = 5
    PRIMA_FACIE = 6
    INDEPENDENT = 7
    OUTWEIGHED = 8
    EDGE = 9
    CLOSES_LOOP = 10
    NOT_CHOSEN = 11
    """By the score of a method that does not start from Suppes' conditions."""
    SEPARATED = 12


class Estimates(NamedTuple):
    """What a method with a likelihood of its own has fitted."""

    log_likelihood: float
    probabilities: list[float]
    """Each node's, given all its parents."""
    rates: tuple[float, float]


class Hazards(NamedTuple):
    """A fitted mutual hazard network."""

    theta: Floats
    """Shape (nodes + 1, nodes), as in `_stats.hazards`. Zero for the nodes that took no part."""
    penalty: float
    log_likelihood: float
    score: float


def cells_of(events: Matrix) -> tuple[Any, ...]:
    """Return the index of the part of `Hazards.theta` that belongs to these events."""
    return np.ix_(np.append(events, True), events)


@dataclass(frozen=True, eq=False)
class Fit:
    """A method's answer, as matrices from source (row) to target (column)."""

    status: NDArray[np.int8]
    usable: Matrix
    weight: Floats | None = None
    """None where an edge's weight is what it adds to the score."""
    p_temporal: Floats | None = None
    p_raising: Floats | None = None
    optimal: bool | None = None
    estimates: Estimates | None = None
    hazards: Hazards | None = None
    """With these, `weight` holds the log rate ratios, and the edges may form cycles."""

    @property
    def edges(self) -> Matrix:
        return np.asarray(self.status == EdgeStatus.EDGE)

    @property
    def effect_signs(self) -> Index:
        """For each pair, the sign of the source's effect: 1 for a method that fits none."""
        if self.hazards is None:
            return np.ones(self.status.shape, dtype=np.intp)
        return np.sign(self.hazards.theta[:-1].T).astype(np.intp)

    @property
    def signs(self) -> Index:
        """For each pair, -1 if it is an inhibiting edge and otherwise 1."""
        return np.where(self.edges & (self.effect_signs < 0), -1, 1)
