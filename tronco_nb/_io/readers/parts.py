"""Joining what was read from several files into one cohort, sample by sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import combinations
from typing import Any

import numpy as np

from tronco_nb._cohort import barcodes, genes, joining, regrouping
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.measured import Measured
from tronco_nb._io.readers.alteration_words import MUTATION
from tronco_nb._io.readers.clinical import ClinicalTable
from tronco_nb._io.readers.clinical_join import with_clinical
from tronco_nb._io.readers.separate_groups import warn_of_separate_groups
from tronco_nb._io.readers.word_calls import assay_of
from tronco_nb._io.text.notes import remark
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn


@dataclass(frozen=True)
class Part:
    """What one file held: events, or the annotations of a clinical table."""

    name: str
    format: str
    content: EventTable | ClinicalTable
    lists_hits: bool = False
    """Whether a gene that it does not name is unaltered in its samples, and not unmeasured."""
    has_roster: bool = False
    inputs: tuple[Any, ...] = ()
    """The `formats.Input` values that it was read from."""
    files: tuple[tuple[str, Sequence[str]], ...] = ()
    """The name and the samples of each file, where several were read together."""

    def samples_by_file(self) -> Sequence[tuple[str, Sequence[str]]]:
        if not isinstance(self.content, EventTable):
            return []
        return self.files or [(self.name, self.content.sample_names)]


class _Relation(IntEnum):
    """How two pieces stand to each other. Those that most plainly belong together come first."""

    BATCHES = auto()
    """Other samples, with the same assays in the same format."""
    SAME_SAMPLES = auto()
    SAME_EVENTS = auto()
    CONFLICT = auto()
    """Both give an event for the same sample."""
    UNRELATED = auto()


@dataclass(frozen=True)
class _Piece:
    """Parts that are joined so far."""

    name: str
    format: str
    table: EventTable
    complete: dict[str, frozenset[str]]
    """For each assay, the samples in which it looked at every gene."""


def join_parts(parts: Sequence[Part]) -> Cohort:
    """Return the cohort of all samples and events. What a sample's files lack is not measured."""
    holding = [part for part in parts if isinstance(part.content, EventTable)]
    if not holding:
        raise TroncoError(
            f"{parts[0].name} seems to be a clinical table, with no alterations. Give it together "
            "with a file of alterations, or use read_clinical. If it does hold alterations, pass "
            "format='matrix' or format='words', and name its other columns in ignore=."
        )
    tables = [part.content for part in parts if isinstance(part.content, EventTable)]
    whole = tables[0] if len(tables) == 1 else _join_tables(holding, tables)
    warn_of_separate_groups(whole, [file for part in parts for file in part.samples_by_file()])
    clinical = [part.content for part in parts if isinstance(part.content, ClinicalTable)]
    if all(each.format in ("variants", "long") and not each.has_roster for each in holding):
        for table in clinical:
            _remark_on_others(whole, table)
    return Cohort(with_clinical(whole, clinical))


def _remark_on_others(table: EventTable, clinical: ClinicalTable) -> None:
    """Say if a clinical table has more samples than a list of alterations, which may lack some."""
    names = clinical.columns[clinical.name_at]
    others = len(names) - len(table.matrix)
    is_by_sample = not set(names).isdisjoint(table.sample_names)
    if others > 0 and is_by_sample:
        remark(
            f"{clinical.name} has {len(names):,} samples, {others:,} more than the cohort. If all "
            "were sequenced, pass it as roster=, or the frequencies are too high."
        )


def _join_tables(parts: list[Part], tables: list[EventTable]) -> EventTable:
    if length := barcodes.common_length([table.sample_names for table in tables]):
        tables = [regrouping.shorten(table, length) for table in tables]
    tables = _with_kinds(parts, tables)
    everyone = list(dict.fromkeys(name for table in tables for name in table.sample_names))
    pieces = []
    for part, table in zip(parts, tables, strict=True):
        if part.format == "structural" and not part.has_roster:
            table = _with_everyone(part.name, table, everyone, tables)
        complete = {}
        if part.lists_hits and table.measured is None:
            complete = {assay_of(kind): frozenset(table.sample_names) for kind in table.by_kind}
        pieces.append(_Piece(part.name, part.format, table, complete))
    while len(pieces) > 1:
        pieces = _join_two(pieces)
    whole = pieces[0].table
    # The empty events of copy number only served to show which genes were measured.
    listed = {
        event
        for part, table in zip(parts, tables, strict=True)
        if part.format != "copy_number"
        for event in table.events
    }
    wanted = [n for n, event in enumerate(whole.events) if whole.counts[n] or event in listed]
    return whole if len(wanted) in (0, len(whole.events)) else whole.take_events(wanted)


def _with_kinds(parts: list[Part], tables: list[EventTable]) -> list[EventTable]:
    """Give a kind to events that have none, where another file has a kind of the same gene."""
    with_kind = {gene for table in tables for gene, kind in table.events if kind}
    found = []
    for part, table in zip(parts, tables, strict=True):
        if any(gene in with_kind and not kind for gene, kind in table.events):
            warn(f"The events of {part.name} were taken for mutations. kind= names another kind.")
            table = regrouping.rename(
                table, genes=None, kinds={None: MUTATION}, events=None, samples=None
            )
        found.append(table)
    return found


def _with_everyone(
    name: str, table: EventTable, everyone: list[str], tables: list[EventTable]
) -> EventTable:
    """Add the other samples to a list of rearrangements, which names only those that have one."""
    own = set(table.sample_names)
    others = [sample for sample in everyone if sample not in own]
    is_related = any(not own.isdisjoint(each.sample_names) for each in tables if each is not table)
    if not others or not is_related:
        return table
    warn(
        f"{name} names only samples with a rearrangement, so the other {len(others):,} count as "
        "having none. If some were not tested, read it alone with roster=, and use "
        "join_events(how='unmeasured')."
    )
    nothing = np.zeros((len(others), len(table.events)), dtype=bool)
    return joining.join_samples(
        [table, EventTable(nothing, table.events, sample_frame(others))], "exact"
    )


def _events(piece: _Piece) -> set[Event]:
    return {(genes.identity(gene), kind) for gene, kind in piece.table.events}


def _assays(piece: _Piece) -> set[str]:
    return set(map(assay_of, piece.table.by_kind))


def _join_two(pieces: list[_Piece]) -> list[_Piece]:
    """Join the two pieces that most plainly belong together."""
    samples = [set(piece.table.sample_names) for piece in pieces]
    events = [_events(piece) for piece in pieces]

    def relation_of(pair: tuple[int, int]) -> _Relation:
        first, second = pair
        same_events = not events[first].isdisjoint(events[second])
        if not samples[first].isdisjoint(samples[second]):
            return _Relation.CONFLICT if same_events else _Relation.SAME_SAMPLES
        same_assays = _assays(pieces[first]) == _assays(pieces[second])
        same_format = pieces[first].format == pieces[second].format
        if same_assays and same_format and (same_events or pieces[first].format != "matrix"):
            return _Relation.BATCHES
        is_like = pieces[first].complete.keys() & pieces[second].complete.keys()
        return _Relation.SAME_EVENTS if same_events or is_like else _Relation.UNRELATED

    pair = min(combinations(range(len(pieces)), 2), key=relation_of)
    relation = relation_of(pair)
    first, second = (pieces[position] for position in pair)
    if relation is _Relation.CONFLICT:
        raise TroncoError(
            f"{first.name} and {second.name} both have "
            f"{listing(sorted(gene for gene, _ in events[pair[0]] & events[pair[1]]), 2)} for "
            f"{listing(sorted(samples[pair[0]] & samples[pair[1]]), 2)}. Leave one of them out, or "
            "read each alone, give it a kind of its own with rename, and use join_events."
        )
    if relation is _Relation.UNRELATED:
        raise TroncoError(
            f"{first.name} and {second.name} have no sample in common: one has "
            f"{listing(first.table.sample_names, 2)}, the other "
            f"{listing(second.table.sample_names, 2)}. Read each alone, make the names match with "
            "rename(samples=...), and use join_events."
        )
    if relation is _Relation.SAME_SAMPLES:
        _warn_of_gaps(first, second)
        table = joining.join_events([first.table, second.table], "unmeasured")
    else:
        padded = [_with_events_of(first, second), _with_events_of(second, first)]
        table = joining.join_samples(padded, "unmeasured")
    complete = dict(first.complete)
    for assay, names in second.complete.items():
        complete[assay] = names | complete.get(assay, frozenset())
    format = first.format if first.format == second.format else "several"
    joined = _Piece(f"{first.name} with {second.name}", format, table, complete)
    return [joined if n == pair[0] else piece for n, piece in enumerate(pieces) if n != pair[1]]


def _warn_of_gaps(first: _Piece, second: _Piece) -> None:
    for piece, other in ((first, second), (second, first)):
        own = set(piece.table.sample_names)
        lacking = [name for name in other.table.sample_names if name not in own]
        if not lacking:
            continue
        message = (
            f"{piece.name} lacks {counted(len(lacking), 'sample')} ({listing(lacking, 2)}), in "
            "which its events count as not measured."
        )
        if piece.format in ("variants", "long"):
            message += " If they were tested and had none, pass all tested samples as roster=."
        warn(message)


def _with_events_of(piece: _Piece, other: _Piece) -> EventTable:
    """Add the other's events that no sample of this piece has, although they were looked for."""
    table, own = piece.table, _events(piece)
    sibling = {
        (genes.identity(gene), assay_of(kind)): column
        for column, (gene, kind) in enumerate(table.events)
    }
    complete = {
        assay: np.array([name in names for name in table.sample_names])
        for assay, names in piece.complete.items()
    }
    measured = table.measured_matrix()
    added: dict[Event, Matrix] = {}
    for gene, kind in other.table.events:
        identity, assay = genes.identity(gene), assay_of(kind)
        if (identity, kind) in own or not kind:
            continue
        if (identity, assay) in sibling:
            added[gene, kind] = measured[:, sibling[identity, assay]]
        elif assay in complete:
            added[gene, kind] = complete[assay]
    if not added:
        return table
    nothing = np.zeros((len(table.matrix), len(added)), dtype=bool)
    looked_at = Measured.from_matrix(np.array(list(added.values())).T)
    padding = EventTable(
        nothing, tuple(added), sample_frame(table.sample_names), measured=looked_at
    )
    return joining.join_events([table, padding], "exact")
