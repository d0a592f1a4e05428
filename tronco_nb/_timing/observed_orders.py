"""The data inside a timing: which events each patient has, and which of them came first."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._io.saved.saved_wins import decode_wins, encode_wins
from tronco_nb._stats.precedence import Decisions, WinCounts, Wins, decide, wins_from_ancestry
from tronco_nb._stats.ranking import Ranking, rank_events
from tronco_nb._timing.estimates import Estimates, decode_estimates, encode_estimates
from tronco_nb._utils.arrays import Counts, Index, Matrix
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import Note, NoteKind, warn
from tronco_nb._utils.options import check_choice, check_flag

MAX_EVENTS = 1_000
BASES = ("fractions", "trees")

Event = tuple[str, str]
"""A gene and its kind of alteration, which may be the empty string."""


class PatientTree(NamedTuple):
    events: set[Event]
    ancestry: set[tuple[Event, Event]]
    """Each event with each of its descendants, at any depth."""
    trunk: set[Event]
    """The events of the first clone, from which all the others descend."""


def label_of(event: Event) -> str:
    gene, kind = event
    return f"{gene}:{kind}" if kind else gene


@dataclass(frozen=True, eq=False)
class ObservedOrders:
    """Patients and events are in a standard order, so that the input's own plays no part."""

    title: str
    basis: str
    """One of `BASES`."""
    patients: tuple[str, ...]
    events: tuple[Event, ...]
    present: Matrix
    """Patients by events."""
    wins: Wins
    notes: tuple[Note, ...] = ()
    estimates: Estimates | None = None
    """None for trees, and for fractions that an earlier release compared."""
    trunk: Matrix | None = None
    """Like `present`. None for fractions, and for trees that an earlier release compared."""
    shows_steps: bool = False
    """Whether its picture is the steps that recur, unless the timeline is asked for."""

    @cached_property
    def labels(self) -> list[str]:
        return [label_of(event) for event in self.events]

    @cached_property
    def counts(self) -> WinCounts:
        return self.wins.counts()

    @cached_property
    def decisions(self) -> Decisions:
        return decide(self.counts)

    @cached_property
    def ranking(self) -> Ranking:
        return rank_events(self.wins) if self.estimates is None else self.estimates.ranking

    @cached_property
    def ranked(self) -> Index:
        """The events that have a score, group by group and from early to late."""
        order = np.lexsort((-self.ranking.scores.round(7), self.ranking.groups))
        return np.asarray(order[self.ranking.groups[order] >= 0])

    @cached_property
    def ordered_in(self) -> Counts:
        """For each event, the patients in whom it came before or after another."""
        wins, seen = self.wins, np.zeros_like(self.present)
        for ends in (wins.earlier, wins.later):
            seen[wins.patient[wins.ordered], ends[wins.ordered]] = True
        return np.asarray(seen.sum(axis=0))

    @cached_property
    def names(self) -> list[str]:
        """What a sentence calls each event: its gene alone, if no other event has that gene."""
        genes = Counter(gene for gene, _ in self.events)
        return [event[0] if genes[event[0]] == 1 else label_of(event) for event in self.events]

    def table(self) -> EventTable:
        """Return the events that each patient has, each under its label alone."""
        events = tuple((label, "") for label in self.labels)
        return EventTable(self.present, events, sample_frame(self.patients))

    def equals(self, other: "ObservedOrders") -> bool:
        return encode_orders(self) == encode_orders(other)


def from_trees(trees: Mapping[str, PatientTree], title: str) -> ObservedOrders:
    """Return the orders in the trees of the named patients."""
    carriers = Counter(event for tree in trees.values() for event in tree.events)
    events = sorted(carriers, key=label_of)
    if len(events) > MAX_EVENTS:
        events = [event for event in events if carriers[event] > 1]
        if len(events) > MAX_EVENTS:
            raise TroncoError(
                f"A timing may have {MAX_EVENTS:,} events, and these trees have {len(events):,} "
                "that recur. Keep the likely drivers."
            )
        if len(events) < 2:
            raise TroncoError(
                f"A timing may have {MAX_EVENTS:,} events, and these trees have {len(carriers):,}, "
                "too few of which recur to choose by that. Keep the likely drivers, or name the "
                "mutations by their genes."
            )
        rare = len(carriers) - len(events)
        warn(f"Left out {rare:,} events that only one patient has.", NoteKind.LEFT_OUT)
    if len(events) < 2:
        raise TroncoError("A timing needs at least two events, and these trees have fewer.")
    patients, number = sorted(trees), {event: n for n, event in enumerate(events)}
    present = np.zeros((len(patients), len(events)), dtype=bool)
    trunk, ancestry = np.zeros_like(present), []
    for row, patient in enumerate(patients):
        tree = trees[patient]
        present[row, [number[event] for event in tree.events if event in number]] = True
        trunk[row, [number[event] for event in tree.trunk if event in number]] = True
        ancestry += [
            (row, number[a], number[b]) for a, b in tree.ancestry if {a, b} <= number.keys()
        ]
    wins = wins_from_ancestry(present, np.array(ancestry, dtype=np.intp))
    return ObservedOrders(
        title, "trees", tuple(patients), tuple(events), present, wins, trunk=trunk
    )


def encode_orders(orders: ObservedOrders) -> Saved:
    return {
        "title": orders.title,
        "basis": orders.basis,
        "patients": orders.patients,
        "events": orders.events,
        "carriers": _rows_of(orders.present),
        "trunk": None if orders.trunk is None else _rows_of(orders.trunk),
        "shows_steps": orders.shows_steps,
        "comparisons": encode_wins(orders.wins),
        "estimates": orders.estimates and encode_estimates(orders.estimates),
        **encode_notes(orders.notes),
    }


def decode_orders(saved: Saved) -> ObservedOrders:
    (title,), patients = texts_of([saved["title"]]), texts_of(saved["patients"])
    events = tuple((gene, kind) for gene, kind in map(texts_of, saved["events"]))
    if len(events) != len(saved["carriers"]) or not 2 <= len(events) <= MAX_EVENTS:
        raise ValueError("the events do not fit their carriers")
    present = _matrix_of(saved["carriers"], len(patients))
    trunk = None if saved.get("trunk") is None else _matrix_of(saved["trunk"], len(patients))
    if trunk is not None and (trunk.shape != present.shape or (trunk & ~present).any()):
        raise ValueError("the trunks do not fit the carriers")
    wins, basis = (
        decode_wins(saved["comparisons"], present),
        check_choice("basis", saved["basis"], BASES),
    )
    estimates = saved.get("estimates") and decode_estimates(saved["estimates"], len(events))
    notes, steps = decode_notes(saved), check_flag("shows_steps", saved.get("shows_steps", False))
    return ObservedOrders(
        title, basis, patients, events, present, wins, notes, estimates, trunk, steps
    )


def _rows_of(matrix: Matrix) -> list[list[int]]:
    return [np.flatnonzero(column).tolist() for column in matrix.T]


def _matrix_of(columns: list[list[int]], height: int) -> Matrix:
    matrix = np.zeros((height, len(columns)), dtype=bool)
    for column, rows in enumerate(columns):
        matrix[rows, column] = True
    return matrix
