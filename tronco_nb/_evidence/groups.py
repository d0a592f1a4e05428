"""Which of a cohort's events differ between groups of its samples, without any model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort import patients
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import is_copy_number
from tronco_nb._cohort.load import Load
from tronco_nb._evidence.adjustment import (
    COPY_NUMBER_LOAD,
    GENE_PANEL,
    MUTATION_LOAD,
    Adjustment,
    adjustment_for,
)
from tronco_nb._evidence.lesions import holds_copy_number
from tronco_nb._evidence.original_genes import original_kind
from tronco_nb._render.numbers import counted
from tronco_nb._stats.covariates import ROUGH_LOAD
from tronco_nb._stats.group_tests import OwnLoad, assess_groups, group_counts
from tronco_nb._stats.links import FALSE_DISCOVERY_RATE
from tronco_nb._utils.arrays import Counts, Floats, Index
from tronco_nb._utils.errors import TroncoError, joined, listing
from tronco_nb._utils.notes import Note, NoteKind, caution

DIFFERENT, CONFOUNDED, CHANCE = VERDICTS = ("different", "confounded", "chance")
SMALL_GROUP = 5
"""A group with fewer samples than this can show next to nothing."""
FEWEST_GENES = 5
"""A count on fewer genes than this is no load: it says only how those genes differ."""
MANY_GENES = 20
"""From this many tested genes on, they can stand in for a load that the other genes do not give."""
COMMON_SHARE = 0.2


class EventDifference(NamedTuple):
    gene: str
    kind: str
    altered: tuple[int, ...]
    measured: tuple[int, ...]
    """The samples of each group that have the event, and those in which it was looked for."""
    group: int
    """The group that is set against all the others."""
    q_chance: float
    q_value: float
    verdict: str

    @property
    def shares(self) -> list[float]:
        """The event's frequency in each group, or NaN where it was not measured."""
        return [a / n if n else math.nan for a, n in zip(self.altered, self.measured, strict=True)]

    @property
    def sides(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The altered and the measured samples of its `group`, and then of all the others."""
        altered, measured = self.altered[self.group], self.measured[self.group]
        return (altered, measured), (sum(self.altered) - altered, sum(self.measured) - measured)

    @property
    def odds_ratio(self) -> tuple[float, float, float]:
        """The unadjusted odds ratio and Woolf's 95% interval, or NaN if the event does not vary.

        If a cell is empty, a half is added to all four.
        """
        (a, own), (c, others) = self.sides
        if a + c in (0, own + others):
            return math.nan, math.nan, math.nan
        cells = [a, own - a, c, others - c]
        w, x, y, z = (cell + (0 if all(cells) else 0.5) for cell in cells)
        ratio, spread = w * z / (x * y), math.exp(1.96 * math.sqrt(1 / w + 1 / x + 1 / y + 1 / z))
        return ratio, ratio / spread, ratio * spread


@dataclass(frozen=True)
class GroupDifferences:
    groups: tuple[str, ...]
    sizes: tuple[int, ...]
    events: tuple[EventDifference, ...]
    """Those that differ come first, and within a verdict the clearest."""
    allowed_for: tuple[str, ...]
    notes: tuple[Note, ...]
    doubt: str = ""
    """A short sentence, if load could not be ruled out."""

    def with_verdict(self, verdict: str) -> list[EventDifference]:
        return [event for event in self.events if event.verdict == verdict]


def assess_events(
    table: EventTable,
    members: Mapping[str, Sequence[int]],
    adjust_for: Sequence[str] = (),
    *,
    by: str = "",
) -> GroupDifferences:
    """Test every event between the groups, each given as its name and its rows of the table.

    `by` is the annotation that they come from, which is never taken for a panel to allow for.
    """
    members, notes = _each_patient_once(table, members)
    names = table.sample_names
    rows = [sorted(own, key=names.__getitem__) for own in members.values()]
    groups = np.repeat(np.arange(len(rows)), [len(own) for own in rows])
    table = table.take_samples([row for own in rows for row in own])
    measured = table.measured_matrix()
    altered, sizes = group_counts(table.matrix & measured, groups), group_counts(measured, groups)
    comparable = np.count_nonzero(sizes, axis=1) >= 2
    if not comparable.any():
        raise TroncoError("No event was measured in two of the groups, so none can be compared.")
    if not comparable.all():
        lost = [table.labels[c] for c in table.in_standard_order(np.flatnonzero(~comparable))]
        text = f"Left out {counted(len(lost), 'event')} that no two groups were measured for"
        notes.append(Note(f"{text}: {listing(lost)}.", NoteKind.LEFT_OUT))

    adjustment, own_loads, remarks = _adjustment(table, adjust_for, by)
    # An event of one group alone has nothing to be compared with, which makes it constant.
    tests = assess_groups(
        table.matrix & comparable, measured, groups, adjustment.covariates, own_loads
    )
    explained = tests.weakened & (tests.q_chance <= FALSE_DISCOVERY_RATE)
    holds = tests.q_adjusted <= FALSE_DISCOVERY_RATE
    verdicts = np.select([holds, explained], [DIFFERENT, CONFOUNDED], CHANCE)
    events = [
        EventDifference(
            *table.events[column],
            tuple(altered[column].tolist()),
            tuple(sizes[column].tolist()),
            int(tests.standing_out[column]),
            float(tests.q_chance[column]),
            float(tests.q_adjusted[column]),
            str(verdicts[column]),
        )
        for column in table.in_standard_order(np.flatnonzero(comparable).tolist())
    ]
    events.sort(key=_rank)
    remarks += _inseparable(adjustment, groups)
    if small := [name for name, own in members.items() if len(own) < SMALL_GROUP]:
        remarks.append(
            f"With fewer than {SMALL_GROUP} samples in {listing(small)}, even a large difference "
            "may not show."
        )
    return GroupDifferences(
        tuple(members),
        tuple(map(len, rows)),
        tuple(events),
        adjustment.allowed_for,
        (*notes, *map(caution, remarks)),
        _doubt(adjustment),
    )


def _doubt(adjustment: Adjustment) -> str:
    if adjustment.uncounted:
        return f"{joined(adjustment.uncounted).capitalize()} could not be checked."
    if adjustment.rough:
        return f"{joined(adjustment.rough).capitalize()} could be checked only roughly."
    return ""


def _rank(event: EventDifference) -> tuple[int, float, float, int]:
    q_value = event.q_value if event.verdict == DIFFERENT else event.q_chance
    return VERDICTS.index(event.verdict), q_value, event.q_chance, -sum(event.altered)


def _each_patient_once(
    table: EventTable, members: Mapping[str, Sequence[int]]
) -> tuple[Mapping[str, Sequence[int]], list[Note]]:
    """Return the groups with one sample of each patient in each, and notes on what that did."""
    if table.of_cells or not patients.repeated_patients(table):
        return members, []
    kept = {
        name: [rows[place] for place in patients.one_per_patient(table.take_samples(rows))]
        for name, rows in members.items()
    }
    notes, every = [], [row for rows in kept.values() for row in rows]
    if extra := sum(map(len, members.values())) - len(every):
        text = f"Left out {counted(extra, 'sample')}, so that a patient counts once in a group."
        notes.append(Note(text, NoteKind.LEFT_OUT))
    if shared := len(patients.repeated_patients(table.take_samples(every))):
        notes.append(
            caution(
                f"{counted(shared, 'patient has', 'patients have')} samples in more than one "
                "group. The test does not pair them, so it may miss a difference."
            )
        )
    return kept, notes


def _adjustment(
    table: EventTable, adjust_for: Sequence[str], by: str
) -> tuple[Adjustment, dict[str, OwnLoad], list[str]]:
    """Return what to allow for, how each load bears on each event, and sentences about that.

    Mutations are adjusted for mutation load, and changes of copy number for theirs. Where a whole
    file is tested, no genes are left to count a load on, so each event's is counted on the others.
    """
    if by in table.samples and by not in adjust_for:
        table = replace(table, samples=table.samples.drop(columns=by))
    adjustment, columns = adjustment_for(table, adjust_for), range(len(table.events))
    classes = {
        MUTATION_LOAD: (
            table.loads.mutations,
            np.array([not is_copy_number(original_kind(table, c)) for c in columns]),
        ),
        COPY_NUMBER_LOAD: (
            table.loads.copy_number,
            np.array([holds_copy_number(table, c) for c in columns]),
        ),
    }
    loads: dict[str, Floats | Counts] = {}
    own_loads, recounted, uncounted = {}, [], []
    for name, (load, applies) in classes.items():
        if not applies.any():
            continue
        outside = adjustment.covariates.loads.get(name)
        is_poor = outside is None or np.nansum(outside) < ROUGH_LOAD * np.isfinite(outside).sum()
        if is_poor and len(load.genes) >= MANY_GENES:
            loads[name], inside = _load_with_tested_genes(load, table.loads.origins.genes)
            own_loads[name] = OwnLoad(applies, inside)
            recounted.append(name)
        elif outside is not None and load.gene_count - len(load.genes) >= FEWEST_GENES:
            loads[name], own_loads[name] = outside, OwnLoad(applies)
        elif load.genes:
            uncounted.append(name)

    unseen = None if recounted or not loads else adjustment.covariates.unseen
    covariates = replace(adjustment.covariates, loads=loads, unseen=unseen)
    constant = covariates.constant()
    names = [*loads, *covariates.categories, *covariates.numbers]
    adjustment = replace(
        adjustment,
        covariates=covariates,
        allowed_for=tuple(name for name in names if name not in constant),
        uncounted=tuple(uncounted),
        constant=constant,
        rough=covariates.rough(),
    )
    remarks = [
        f"Too few genes lie outside those compared, so in the test of each gene, {name} was "
        "counted on the other compared genes too."
        for name in recounted
    ]
    if uncounted:
        remarks.append(
            f"{joined(uncounted).capitalize()} could not be checked: the data has too few genes "
            "outside those compared."
        )
    remarks += replace(adjustment, uncounted=()).limits("those compared")
    return adjustment, own_loads, remarks


def _load_with_tested_genes(
    load: Load, origins: Sequence[Sequence[str]]
) -> tuple[Floats, NDArray[np.int16]]:
    """Return a load that counts the tested genes too, and each event's own part of it.

    The few commonest are left out, since they are mostly drivers, which say little about the rate.
    """
    shares = load.altered.mean(axis=0)
    is_common = shares > max(COMMON_SHARE, float(np.quantile(shares, 0.8)))
    common = {gene for gene, flag in zip(load.genes, is_common, strict=True) if flag}
    inside = np.zeros((len(load.totals), len(origins)), dtype=np.int16, order="F")
    for column, genes in enumerate(origins):
        inside[:, column] = load.of_genes(set(genes) - common).sum(axis=1)
    return np.maximum(load.totals - load.of_genes(common).sum(axis=1), 0), inside


def _inseparable(adjustment: Adjustment, groups: Index) -> list[str]:
    """Return a sentence on the categories that give away every sample's group, if any do."""
    names = [
        f"the {name}" if name == GENE_PANEL else name
        for name, codes in adjustment.covariates.categories.items()
        if len(set(zip(codes.tolist(), groups.tolist(), strict=True))) == len(np.unique(codes))
    ]
    if not names:
        return []
    return [
        f"The groups differ completely in {joined(names)}, so that could explain any difference."
    ]
