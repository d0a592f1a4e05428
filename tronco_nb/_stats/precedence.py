"""Who came first in each patient, and which orders that settles for the cohort."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tronco_nb._stats.significance import q_values, sign_test
from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

ALPHA = 0.05
FALSE_DISCOVERY_RATE = 0.1

MIN_ORDERED = 6
"""With fewer patients than this, no sign test can reach `ALPHA`."""

MIN_LEAD = 0.15
"""The winner's lead as a share of the patients compared. A slight bias can give a smaller one."""


LEAD_FROM_READS = 0.1
"""The same where copy number has been allowed for."""
ONE_SIDED_LEAD, ONE_SIDED = 0.02, 6
"""There a far smaller lead will do if the winner is first this many times as often."""


class Doubts(NamedTuple):
    """What comparisons of fractions must clear to decide a pair."""

    p_cutoffs: Floats
    """For each node, the greatest p-value that passes. It does not depend on the other nodes."""
    reads_high: Matrix
    """For each node, whether its other allele is often lost or outnumbered."""
    reads_low: Matrix
    """For each node, whether its fractions fall a little short in most tumours."""

    def of_groups(self, groups: Sequence[Sequence[int]]) -> "Doubts":
        """Return the doubts about nodes that are each made of some of these."""
        high, low = (np.array([flags[list(group)].any() for group in groups]) for flags in self[1:])
        return Doubts(np.array([self.p_cutoffs[list(group)].min() for group in groups]), high, low)


class WinCounts(NamedTuple):
    first: Counts
    """Nodes by nodes: in how many patients the row came before the column."""
    compared: Counts
    """Nodes by nodes, symmetric: in how many the two were compared, with a winner or without."""
    doubts: Doubts | None = None


@dataclass(frozen=True, eq=False)
class Wins:
    """Comparisons within patients, as parallel arrays with one entry per patient and pair."""

    patients: int
    nodes: int
    patient: Index
    earlier: Index
    later: Index
    ordered: Matrix
    """False for a tie, in which `earlier` and `later` are the two nodes in no special order."""
    doubts: Doubts | None = None

    def counts(self, weights: Counts | None = None) -> WinCounts:
        """Return the totals. For a bootstrap, `weights` says how often each patient was drawn."""
        cells = self.earlier * self.nodes + self.later
        repeats = np.ones(len(cells)) if weights is None else weights[self.patient]
        first, listed = (
            np.bincount(cells, each, self.nodes**2).astype(np.int64).reshape(self.nodes, self.nodes)
            for each in (repeats * self.ordered, repeats)
        )
        return WinCounts(first, listed + listed.T, self.doubts)

    def in_order(self, patients: Index) -> "Wins":
        """Return the comparisons with these patients numbered from 0 on, and listed in turn."""
        patient = np.argsort(patients)[self.patient]
        order = np.argsort(patient, kind="stable")
        return replace(
            self,
            patient=patient[order],
            earlier=self.earlier[order],
            later=self.later[order],
            ordered=self.ordered[order],
        )


class Decisions(NamedTuple):
    before: Matrix
    """Nodes by nodes: whether the row decisively comes before the column."""
    p_values: Floats
    """Nodes by nodes, symmetric: the two-sided sign test."""
    significant: Matrix
    """Nodes by nodes, symmetric: whether that test is passed."""


def pairs_in_runs(values: Index) -> tuple[Index, Index]:
    """Return the two positions of every pair of equal entries in a sorted array."""
    entries = np.arange(len(values))
    following = np.searchsorted(values, values, side="right") - entries - 1
    left = np.repeat(entries, following)
    right = left + 1 + np.arange(len(left)) - np.repeat(following.cumsum() - following, following)
    return left, right


def pairs_within(present: Matrix) -> tuple[Index, Index, Index]:
    """Return the row and the two columns of every pair of true cells that share a row."""
    rows, columns = np.nonzero(present)
    left, right = pairs_in_runs(rows)
    return rows[left], columns[left], columns[right]


def wins_from_ancestry(present: Matrix, ancestry: Index) -> Wins:
    """Return the comparisons in patients' mutation trees.

    `present` is patients by events. Each row of `ancestry` is a patient, an event and one of its
    descendants at any depth. Two events tie if neither descends from the other, or if each does,
    as can happen to a gene that is hit twice.
    """
    patients, size = present.shape
    patient, a, b = pairs_within(present)
    shape = (patients, size, size)
    known = np.ravel_multi_index(tuple(ancestry.reshape(-1, 3).T), shape)
    forward = np.isin(np.ravel_multi_index((patient, a, b), shape), known)
    backward = np.isin(np.ravel_multi_index((patient, b, a), shape), known)
    earlier, later = np.where(backward, b, a), np.where(backward, a, b)
    return Wins(patients, size, patient, earlier, later, forward != backward)


def with_hypotheses(wins: Wins, matrix: Matrix, atoms: Sequence[Sequence[int]]) -> Wins:
    """Add the comparisons between hypotheses and the events outside them.

    `wins` and `matrix` (patients by nodes) number the nodes alike, and `atoms` lists the events
    that each node is made of. Where a hypothesis holds, it comes before an event if all of its
    events that the patient has do, and after it likewise. Anything else is a tie.
    """
    parts = [(wins.patient, wins.earlier, wins.later, wins.ordered)]
    for node, members in enumerate(atoms):
        if list(members) == [node]:
            continue
        inside = np.isin(np.arange(wins.nodes), members)
        leads = inside[wins.earlier]
        used = (leads != inside[wins.later]) & matrix[wins.patient, node]
        others = np.where(leads, wins.later, wins.earlier)[used]
        cells, cell_of = np.unique(wins.patient[used] * wins.nodes + others, return_inverse=True)
        patient, other = np.divmod(cells, wins.nodes)
        lead = np.bincount(cell_of, (np.where(leads, 1, -1) * wins.ordered)[used], len(cells))
        unanimous = np.abs(lead) == matrix[:, inside].sum(axis=1)[patient]
        earlier, later = np.where(lead > 0, node, other), np.where(lead > 0, other, node)
        parts.append((patient, earlier, later, unanimous))
    patient, earlier, later, ordered = (np.concatenate(each) for each in zip(*parts, strict=True))
    doubts = wins.doubts and wins.doubts.of_groups(atoms)
    return Wins(wins.patients, wins.nodes, patient, earlier, later, ordered, doubts)


def p_cutoff(first: Counts) -> float:
    """Return the greatest p-value that passes, alone and corrected for all pairs that could."""
    tested = np.triu(first + first.T >= MIN_ORDERED)
    passed = q_values(sign_test(first[tested], first.T[tested])) <= FALSE_DISCOVERY_RATE
    return min(ALPHA, FALSE_DISCOVERY_RATE * max(int(passed.sum()), 1) / max(len(passed), 1))


def decide(counts: WinCounts) -> Decisions:
    """Return the pairs whose order the patients settle.

    A pair must pass a sign test, corrected for all pairs, and have a lead that no slight bias
    could give. Where copy number or low reads favour the winner, it must be one-sided too.
    """
    first, compared, doubts = counts
    p_values, lead = sign_test(first, first.T), first - first.T
    if doubts is None:
        significant = p_values <= p_cutoff(first)
        return Decisions(significant & (lead >= MIN_LEAD * compared), p_values, significant)
    significant = p_values <= np.minimum.outer(doubts.p_cutoffs, doubts.p_cutoffs)
    one_sided = first >= ONE_SIDED * first.T
    favoured = doubts.reads_high[:, None] | doubts.reads_low
    clear = (lead >= LEAD_FROM_READS * compared) & (one_sided | ~favoured)
    clear |= (lead >= ONE_SIDED_LEAD * compared) & one_sided & ~doubts.reads_low
    return Decisions(significant & clear, p_values, significant)


def more_frequent(joint: Counts, sources: Index, targets: Index) -> Matrix:
    """Return whether each source is significantly commoner than its target (McNemar's test)."""
    both = joint[sources, targets]
    source_only, target_only = joint[sources, sources] - both, joint[targets, targets] - both
    return np.asarray((source_only > target_only) & (sign_test(source_only, target_only) <= ALPHA))


def order_verdicts(
    before: Matrix, joint: Counts, sources: Index, targets: Index
) -> tuple[str, ...]:
    """Return "supported", "contradicted", "assumed" or "unknown" for each arrow."""
    verdicts = np.select(
        [
            before[sources, targets],
            before[targets, sources],
            more_frequent(joint, sources, targets),
        ],
        ["supported", "contradicted", "assumed"],
        "unknown",
    )
    return tuple(verdicts.tolist())
