"""Joining what was read from several files into one cohort, sample by sample."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from tronco_nb._cohort import annotation, barcodes, genes, joining, patients, regrouping
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.measured import Measured
from tronco_nb._io.readers.alteration_words import MUTATION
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
    content: EventTable | pd.DataFrame
    lists_hits: bool = False
    """Whether a gene that it does not name is unaltered in its samples, and not unmeasured."""
    has_roster: bool = False
    inputs: tuple[Any, ...] = ()
    """The `formats.Input` values that it was read from."""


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
    clinical = [(p.name, p.content) for p in parts if isinstance(p.content, pd.DataFrame)]
    # A table of samples comes first, since it may give the ids by which a table of patients goes.
    clinical.sort(key=lambda pair: not _names_samples(whole, pair[1].index))
    for name, frame in clinical:
        frame = by_matching_column(whole, name, frame)
        whole = _annotated(whole, name, frame)
        if all(each.format in ("variants", "long") and not each.has_roster for each in holding):
            _remark_on_others(whole, name, frame)
    return Cohort(whole)


def _names_samples(table: EventTable, names: Iterable[Any]) -> bool:
    """Return whether any of the names is that of a sample in the table, or of its patient."""
    given = list(map(str, names))
    own = [*table.sample_names, *filter(None, patients.study_ids(table) or ())]
    if length := barcodes.common_length([table.sample_names, given]):
        own, given = ([barcodes.cut(name, length) for name in each] for each in (own, given))
    return not set(own).isdisjoint(given)


def by_matching_column(table: EventTable, name: str, clinical: pd.DataFrame) -> pd.DataFrame:
    """Return a clinical table by the column that names the samples, if its own names do not."""
    if _names_samples(table, clinical.index):
        return clinical
    for column, values in clinical.items():
        is_text = not is_numeric_dtype(values) and values.notna().all()
        if is_text and values.is_unique and _names_samples(table, values):
            remark(f"{name} was matched to the samples by its column {column!r}.")
            return clinical.set_index(column).rename_axis("sample")
    return clinical


def _remark_on_others(table: EventTable, name: str, clinical: pd.DataFrame) -> None:
    """Say if a clinical table has more samples than a list of alterations, which may lack some."""
    others = len(clinical) - len(table.matrix)
    if others > 0 and clinical.index.isin(table.sample_names).any():
        remark(
            f"{name} has {len(clinical):,} samples, {others:,} more than the cohort. If all were "
            "sequenced, pass it as roster=, or the frequencies are too high."
        )


def _annotated(table: EventTable, name: str, clinical: pd.DataFrame) -> EventTable:
    samples = table.samples.copy()
    for column, values in annotation.by_sample(table, name, clinical).items():
        if column in samples:  # two tables may describe different samples
            values = values.astype(object).combine_first(samples[column]).infer_objects()
        samples[column] = values
    return replace(table, samples=samples)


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

    def rank(pair: tuple[int, int]) -> int:
        first, second = pair
        same_events = not events[first].isdisjoint(events[second])
        if not samples[first].isdisjoint(samples[second]):
            return 3 if same_events else 1
        same_assays = _assays(pieces[first]) == _assays(pieces[second])
        same_format = pieces[first].format == pieces[second].format
        if same_assays and same_format and (same_events or pieces[first].format != "matrix"):
            return 0
        is_like = pieces[first].complete.keys() & pieces[second].complete.keys()
        return 2 if same_events or is_like else 4

    pair = min(combinations(range(len(pieces)), 2), key=rank)
    first, second = (pieces[position] for position in pair)
    if rank(pair) == 3:
        raise TroncoError(
            f"{first.name} and {second.name} both have "
            f"{listing(sorted(gene for gene, _ in events[pair[0]] & events[pair[1]]), 2)} for "
            f"{listing(sorted(samples[pair[0]] & samples[pair[1]]), 2)}. Leave one of them out, or "
            "read each alone, give it a kind of its own with rename, and use join_events."
        )
    if rank(pair) == 4:
        raise TroncoError(
            f"{first.name} and {second.name} have no sample in common: one has "
            f"{listing(first.table.sample_names, 2)}, the other "
            f"{listing(second.table.sample_names, 2)}. Read each alone, make the names match with "
            "rename(samples=...), and use join_events."
        )
    if rank(pair) == 1:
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
