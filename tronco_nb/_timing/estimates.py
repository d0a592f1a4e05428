"""What a cohort's fractions say of each event: its place, and how often it is in all cells."""

from typing import NamedTuple

import numpy as np

from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._stats.clonality import Comparisons
from tronco_nb._stats.ranking import Ranking, rank_by_chances
from tronco_nb._stats.shares import Shares
from tronco_nb._utils.arrays import Counts, Floats
from tronco_nb._utils.options import check_flag

LEADERS = 3
"""A ranking leans on frequency if so many of its first events would change without it."""
_DECIMALS = 4


class Estimates(NamedTuple):
    ranking: Ranking
    subclonal: Shares
    imbalanced: Shares
    higher: Counts
    """As `Comparisons.higher`."""
    leans_on_frequency: bool
    is_purity_uncertain: bool


def estimates_of(found: Comparisons, patients: Counts) -> Estimates:
    """Return the estimates, given how many patients have each event."""
    ranking, unaided = (
        rank_by_chances(found.wins, found.chances, patients),
        rank_by_chances(found.wins, found.chances, patients, frequency_weight=0),
    )
    leaders, unaided_leaders = (np.argsort(-each.scores)[:LEADERS] for each in (ranking, unaided))
    leans = not found.wins.ordered.any() or not np.array_equal(leaders, unaided_leaders)
    scores, low, high = np.round(ranking[:3], _DECIMALS) + 0.0
    return Estimates(
        Ranking(scores, low, high, ranking.groups),
        Shares(*np.round(found.subclonal, _DECIMALS)),
        Shares(*np.round(found.imbalanced, _DECIMALS)),
        found.higher,
        leans,
        found.is_purity_uncertain,
    )


def encode_estimates(estimates: Estimates) -> Saved:
    def numbers(rows: tuple[Floats, ...]) -> list[list[float | None]]:
        return [[None if np.isnan(value) else value for value in row.tolist()] for row in rows]

    return estimates._asdict() | {
        "ranking": numbers(estimates.ranking),  # type: ignore[arg-type]
        "subclonal": numbers(estimates.subclonal),
        "imbalanced": numbers(estimates.imbalanced),
        "higher": estimates.higher.tolist(),
    }


def decode_estimates(saved: Saved, events: int) -> Estimates:
    scores, low, high, groups = np.array(saved["ranking"], dtype=float).reshape(4, events)
    subclonal, imbalanced = (
        Shares(*np.array(saved[name], dtype=float).reshape(3, events))
        for name in ("subclonal", "imbalanced")
    )
    return Estimates(
        Ranking(scores, low, high, groups.astype(np.intp)),
        subclonal,
        imbalanced,
        np.array(saved["higher"], dtype=np.int64).reshape(events, events),
        check_flag("leans_on_frequency", saved["leans_on_frequency"]),
        check_flag("is_purity_uncertain", saved["is_purity_uncertain"]),
    )
