"""The data inside a cohort: one matrix, with its event and sample names, always consistent."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import starmap

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tronco_nb._cohort.calls import Calls, GeneCalls
from tronco_nb._cohort.genes import suggest
from tronco_nb._cohort.kinds import kind_colors
from tronco_nb._cohort.load import Loads, count_loads
from tronco_nb._cohort.measured import Measured, any_of
from tronco_nb._render.tracks import annotation_colors
from tronco_nb._stats.identical import identical_groups
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats, suggestion

Event = tuple[str, str]
"""A gene and a kind. The kind is the empty string where there is none."""


def label_of(gene: str, kind: str) -> str:
    return f"{gene}:{kind}" if kind else gene


@dataclass(frozen=True, eq=False)
class EventTable:
    """Samples by events. Every edit builds a new one, so these checks see them all."""

    matrix: Matrix
    events: tuple[Event, ...]
    samples: pd.DataFrame
    title: str = ""
    colors: Mapping[str, str] = field(default_factory=dict)
    pathways: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    shades: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The colour of each value of each annotation that has few."""
    measured: Measured | None = None
    """What was looked for in each sample, whatever was found. None if that was everything."""
    calls: Calls | None = None
    """What is known of each variant behind the matrix."""
    chromosomes: Mapping[str, str] = field(default_factory=dict)
    """The chromosome of each gene for which a file gave one."""
    patients: tuple[str, ...] | None = None
    """The study's id of each sample's patient, or the empty string."""
    first_loads: Loads | None = None
    """The loads before any edit. None as long as the matrix itself tells them."""
    first_events: tuple[Event, ...] | None = None
    """What the events would be called had none been renamed. None if that is what they are."""
    first_calls: GeneCalls | None = None
    """The fractions before any event was dropped or merged. None as long as `calls` tells them."""
    of_cells: bool = False
    """Whether the samples are single cells."""
    shaded: pd.DataFrame | None = field(default=None, repr=False)
    """The annotations for which `shades` is known to hold, so that edits need not work it out."""

    def __post_init__(self) -> None:
        if 0 in self.matrix.shape:
            lacking = "samples" if self.matrix.shape[0] == 0 else "events"
            raise TroncoError(f"The cohort would be empty: it has no {lacking}.")
        refuse_repeats("event names", self.labels, "Rename them, or merge them into one event.")
        refuse_repeats("sample names", self.sample_names, "Give each sample a name of its own.")
        for position, label in enumerate(self.labels):
            if self.by_gene.get(label, [position]) != [position]:
                raise TroncoError(
                    f"{label!r} would name both one event and a gene with other events. "
                    "Give the event a kind, as in rename(kinds={None: 'Mutation'})."
                )
        self._check_evidence()
        self.matrix.flags.writeable = False
        # Colours are fixed now and handed on, so a kind keeps its colour through every edit.
        object.__setattr__(self, "colors", kind_colors(self.by_kind, self.colors))
        if self.shaded is not self.samples:
            object.__setattr__(self, "shades", annotation_colors(self.samples, self.shades))
            object.__setattr__(self, "shaded", self.samples)

    def _check_evidence(self) -> None:
        """Check the optional fields against the matrix, and drop what in them says nothing."""
        if self.measured is not None:
            if self.measured.shape != self.matrix.shape:
                raise ValueError("what was measured does not fit the samples and events")
            if self.measured.panels.all():
                object.__setattr__(self, "measured", None)
        if self.calls is not None:
            altered = self.matrix[self.calls.rows, self.calls.columns]
            object.__setattr__(self, "calls", self.calls.where(altered))
        if self.patients is not None:
            if len(self.patients) != len(self.matrix):
                raise ValueError("the patients do not fit the samples")
            object.__setattr__(
                self, "patients", tuple(self.patients) if any(self.patients) else None
            )
        if self.chromosomes:
            known = {gene: self.chromosomes.get(gene) for gene in self.by_gene}
            object.__setattr__(self, "chromosomes", {g: name for g, name in known.items() if name})
        if self.first_loads is not None:
            shape = len(self.first_loads.mutations.totals), len(self.first_loads.origins.genes)
            if shape != self.matrix.shape:
                raise ValueError("the loads do not fit the samples and events")
        if self.first_events == self.events:
            object.__setattr__(self, "first_events", None)
        if self.first_events is not None and len(self.first_events) != len(self.events):
            raise ValueError("the first names do not fit the events")

    @cached_property
    def labels(self) -> list[str]:
        return [label_of(gene, kind) for gene, kind in self.events]

    @cached_property
    def first_labels(self) -> list[str]:
        """Return the labels that the events would have, had none been renamed."""
        if self.first_events is None:
            return self.labels
        return [label_of(gene, kind) for gene, kind in self.first_events]

    def in_standard_order(self, columns: Iterable[int] | None = None) -> list[int]:
        """Return these columns, or all, in an order that no reordering or renaming changes."""
        chosen = range(len(self.events)) if columns is None else columns
        return sorted(chosen, key=lambda column: (self.first_labels[column], self.labels[column]))

    @cached_property
    def sample_names(self) -> list[str]:
        return list(self.samples.index.to_numpy())

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        return np.asarray(self.matrix.sum(axis=0), dtype=np.int64)

    @cached_property
    def measured_counts(self) -> NDArray[np.int64]:
        """Return the number of samples measured for each event."""
        if self.measured is None:
            return np.full(len(self.events), len(self.matrix), dtype=np.int64)
        return self.measured.counts()

    @cached_property
    def frequencies(self) -> NDArray[np.float64]:
        """Return each event's share of the samples measured for it; NaN if there are none."""
        if self.measured is None:
            return self.counts / len(self.matrix)
        return _shares(self.matrix, self.measured)

    @cached_property
    def loads(self) -> Loads:
        """Return the loads of the cohort as it was first read or made."""
        if self.first_loads is not None:
            return self.first_loads
        return count_loads(self.matrix, self.events, self.by_kind, self.measured)

    @cached_property
    def fractions(self) -> Calls | None:
        """Return the call with the highest fraction in each cell that has one."""
        return self.calls and self.calls.highest()

    @cached_property
    def classes(self) -> Calls | None:
        """Return the most severe call in each cell whose class is known. Only pictures use it."""
        return self.calls and self.calls.most_severe()

    @cached_property
    def gene_calls(self) -> GeneCalls | None:
        """Return the fractions of the cohort as it was first read or made, by gene."""
        if self.first_calls is not None or self.calls is None:
            return self.first_calls
        calls = self.calls.where(self.calls.has_fraction)
        if calls is None:
            return None
        genes = tuple("/".join(names) for names in self.loads.origins.genes)
        chromosomes = tuple(self.chromosomes.get(gene, "") for gene, _ in self.events)
        by_event = GeneCalls(calls, genes, chromosomes)
        return GeneCalls.together([(by_event, np.arange(len(self.matrix)))])

    @cached_property
    def by_label(self) -> dict[str, int]:
        return {label: position for position, label in enumerate(self.labels)}

    @cached_property
    def by_gene(self) -> dict[str, list[int]]:
        return _positions(gene for gene, _ in self.events)

    @cached_property
    def by_kind(self) -> dict[str, list[int]]:
        return _positions(kind for _, kind in self.events)

    def knows(self, name: str) -> bool:
        return name in self.by_gene or name in self.by_label

    def find(self, name: str) -> list[int]:
        """Return the columns that a gene or an event label stands for."""
        if name in self.by_gene:
            return self.by_gene[name]
        if name in self.by_label:
            return [self.by_label[name]]
        gene = name.partition(":")[0]
        if gene in self.by_gene:
            siblings = [self.labels[position] for position in self.by_gene[gene]]
            raise TroncoError(f"No event {name!r} in this cohort. {suggestion(name, siblings)}")
        raise TroncoError(f"No gene {gene!r} in this cohort. {suggest(gene, self.by_gene)}")

    def find_all(self, names: Iterable[str]) -> list[int]:
        return sorted({position for name in names for position in self.find(name)})

    def find_kinds(self, kinds: Iterable[str]) -> list[int]:
        return sorted(p for found in _look_up("kind", kinds, self.by_kind) for p in found)

    def find_samples(self, names: Iterable[str]) -> list[int]:
        wanted = list(names)
        rows = _positions(self.sample_names) if wanted else {}
        return [row for found in _look_up("sample", wanted, rows) for row in found]

    def annotation(self, name: object) -> pd.Series:
        if not isinstance(name, str) or name not in self.samples.columns:
            hint = suggestion(name, self.samples.columns)
            raise TroncoError(f"No annotation {name!r} in this cohort. {hint}")
        return self.samples[name]

    def any_of(self, groups: Iterable[Sequence[int]]) -> Matrix:
        """Return one column per group of columns: true where any of the group is."""
        return any_of(self.matrix, groups)

    def commonest(self, columns: Sequence[int]) -> int:
        """Return the event of a group whose measured samples are the group's denominator.

        With every sample that was measured for anything, those that have copy number alone would
        dilute a gene that is mostly mutated.
        """
        return max(columns, key=lambda column: (self.counts[column], self.measured_counts[column]))

    def group_frequencies(self, groups: Sequence[Sequence[int]]) -> NDArray[np.float64]:
        """Return each group's altered share of the samples measured for its commonest event."""
        altered = self.any_of(groups)
        if self.measured is None:
            return np.asarray(altered.sum(axis=0) / len(altered))
        return _shares(altered, self.measured.take_events([self.commonest(g) for g in groups]))

    def measured_matrix(self) -> Matrix:
        """Return whether each event was looked for in each sample. Shape (samples, events)."""
        if self.measured is None:
            return np.ones(self.matrix.shape, dtype=bool)
        return self.measured.to_matrix()

    def measured_for(self, columns: Sequence[int] | None = None) -> "EventTable":
        """Return the table of the samples measured for all these events, by default for all."""
        if self.measured is None:
            return self
        complete = self.measured.complete(columns)
        if not complete.any():
            asked = range(len(self.events)) if columns is None else columns
            worst = sorted(asked, key=lambda column: self.measured_counts[column])
            names = listing(self.labels[column] for column in worst[:3])
            raise TroncoError(
                f"No sample was measured for all of the events. The least measured are {names}."
            )
        return self if complete.all() else self.take_samples(np.flatnonzero(complete).tolist())

    def with_load(self, mutated: ArrayLike, *, genes: int) -> "EventTable":
        """Return the table with each sample's number of mutated genes, counted on `genes` genes."""
        totals = np.asarray(mutated, dtype=np.float64)
        mutations = replace(self.loads.mutations, totals=totals, gene_count=genes)
        return replace(self, first_loads=replace(self.loads, mutations=mutations))

    def take_events(self, columns: Sequence[int]) -> "EventTable":
        columns = list(columns)
        if columns == list(range(len(self.events))):
            return self
        return replace(
            self,
            matrix=self.matrix[:, columns],
            events=tuple(self.events[column] for column in columns),
            measured=self.measured.take_events(columns) if self.measured else None,
            calls=self.calls and self.calls.regroup([[c] for c in columns]),
            first_calls=self.gene_calls,
            first_loads=self.loads.of_events(self.loads.origins.take(columns)),
            first_events=self.first_events and tuple(self.first_events[c] for c in columns),
        )

    def take_samples(self, rows: Sequence[int]) -> "EventTable":
        rows = list(rows)
        if rows == list(range(len(self.matrix))):
            return self
        samples = self.samples.iloc[rows]
        return replace(
            self,
            matrix=self.matrix[rows],
            samples=samples,
            shaded=samples,
            measured=self.measured.take_samples(rows) if self.measured else None,
            calls=self.calls and self.calls.take_samples(rows, len(self.matrix)),
            first_calls=self.first_calls and self.first_calls.take_samples(rows, len(self.matrix)),
            patients=tuple(self.patients[row] for row in rows) if self.patients else None,
            first_loads=self.first_loads.take_samples(rows) if self.first_loads else None,
        )

    def regroup(self, groups: Mapping[Event, Sequence[int]]) -> "EventTable":
        """Return a table with an event for each group of columns, set where any of the group is.

        It counts as measured only where the whole group was. Otherwise some samples would count
        only when they are altered, which raises frequencies and makes false links.
        """
        members = list(groups.values())
        origins = self.loads.origins.regroup(members, [kind for _, kind in groups])
        chromosomes = {}
        if self.chromosomes:
            by_gene: dict[str, set[str]] = {}
            for (gene, _), columns in groups.items():
                found = {self.chromosomes.get(self.events[column][0], "") for column in columns}
                by_gene.setdefault(gene, set()).update(found)
            chromosomes = {gene: found.pop() for gene, found in by_gene.items() if len(found) == 1}
        return replace(
            self,
            matrix=self.any_of(members),
            events=tuple(groups),
            measured=self.measured.all_of(members) if self.measured else None,
            calls=self.calls and self.calls.regroup(members),
            first_calls=self.gene_calls,
            chromosomes=chromosomes,
            first_loads=self.loads.of_events(origins),
            first_events=self.first_events and tuple(starmap(self._first_event, groups.items())),
        )

    def _first_event(self, merged: Event, columns: Sequence[int]) -> Event:
        """Return what a merged event would be called had none of its parts been renamed."""

        def first_name(part: int) -> str:
            now, at_first = (
                "/".join(sorted({events[column][part] for column in columns} - {""}))
                for events in (self.events, self.first_events or self.events)
            )
            return at_first if merged[part] == now else merged[part]

        return first_name(0), first_name(1)

    def constant_columns(self) -> list[int]:
        """Return the events found in none or in all of the samples measured for them."""
        varying = (self.frequencies > 0) & (self.frequencies < 1)
        return [int(position) for position in np.flatnonzero(~varying)]

    def identical_columns(self) -> list[list[int]]:
        """Return the groups of varying events that are found in exactly the same samples."""
        constant = set(self.constant_columns())
        groups = identical_groups(self.matrix)
        return [group for group in groups if len(group) > 1 and group[0] not in constant]

    def equals(self, other: "EventTable") -> bool:
        return (
            (self.events, self.title, self.colors, self.pathways, self.sample_names)
            == (other.events, other.title, other.colors, other.pathways, other.sample_names)
            and np.array_equal(self.matrix, other.matrix)
            and (self.measured, self.fractions, self.patients, self.of_cells)
            == (other.measured, other.fractions, other.patients, other.of_cells)
            and ((self.samples.empty and other.samples.empty) or self.samples.equals(other.samples))
        )


class CohortBase:
    """The part of a cohort that holds its table, for the code that `Cohort` itself imports."""

    __slots__ = ("_table",)

    def __init__(self, table: EventTable) -> None:
        if not isinstance(table, EventTable):
            raise TroncoError("Make a cohort with Cohort.from_frame(frame).")
        self._table = table


def table_of(cohort: object) -> EventTable:
    """Return a cohort's data, for the package's own functions."""
    if isinstance(cohort, CohortBase):
        return cohort._table
    message = f"Expected a Cohort, not a {type(cohort).__name__}."
    if isinstance(cohort, pd.DataFrame):
        message += " Make one with tn.Cohort.from_frame(frame)."
    raise TroncoError(message)


def _shares(altered: Matrix, measured: Measured) -> NDArray[np.float64]:
    """Return for each column the share of its measured samples that are altered, or NaN."""
    found = measured.to_matrix()
    found &= altered
    totals = measured.counts()
    return np.asarray(found.sum(axis=0) / np.where(totals > 0, totals, np.nan))


def _positions(names: Iterable[str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        found.setdefault(name, []).append(position)
    return found


def _look_up(what: str, names: Iterable[str], known: Mapping[str, list[int]]) -> list[list[int]]:
    wanted = list(names)
    for name in wanted:
        if name not in known:
            hint = suggestion(name, filter(None, known))
            raise TroncoError(f"No {what} {name or None!r} in this cohort. {hint}")
    return [known[name] for name in wanted]
