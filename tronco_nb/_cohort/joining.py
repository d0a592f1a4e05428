"""Edits that make one cohort from several."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tronco_nb._cohort import barcodes, genes, joined_evidence
from tronco_nb._cohort.event_table import Event, EventTable, label_of
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.joined_evidence import Part
from tronco_nb._cohort.joined_loads import joined_loads
from tronco_nb._cohort.regrouping import rename, shorten
from tronco_nb._utils.arrays import Index
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats
from tronco_nb._utils.notes import NoteKind, caution, warn
from tronco_nb._utils.options import check_choice, check_flag

Key = TypeVar("Key", bound=Hashable)

_WAYS = ["exact", "inner", "outer", "unmeasured"]


def join_samples(
    tables: Sequence[EventTable], how: Any, *, match_genes: bool | None = True
) -> EventTable:
    """Return the table with the samples of all. The options are those of `Cohort.join_samples`."""
    how = check_choice("how", how, _WAYS)
    names = [name for table in tables for name in table.sample_names]
    refuse_repeats(
        "sample names", names, "Rename them, or use join_events if they are the same samples."
    )
    if match_genes is None or check_flag("match_genes", match_genes):
        tables = _one_spelling(tables, only_warn=match_genes is None, may_share_events=True)
    events = _agree("events", [table.events for table in tables], how, lambda e: label_of(*e))
    parts, start = [], 0
    for table in tables:
        kept, columns = _places(table.events, events)
        rows = np.arange(start, start + len(table.matrix))
        parts.append(Part(table.take_events(kept), rows, columns))
        start += len(rows)
    return _joined(parts, events, pd.concat([table.samples for table in tables]), how)


def join_events(
    tables: Sequence[EventTable], how: Any, *, match_genes: bool | None = True
) -> EventTable:
    """Return the table with the events of all. The options are those of `Cohort.join_events`."""
    how = check_choice("how", how, _WAYS)
    refuse_repeats(
        "event names",
        [label for table in tables for label in table.labels],
        "Give them different kinds, or use join_samples if the samples differ.",
    )
    if match_genes is None or check_flag("match_genes", match_genes):
        tables = _one_spelling(tables, only_warn=match_genes is None, may_share_events=False)
    length = barcodes.common_length([table.sample_names for table in tables])
    if length:
        tables = [shorten(table, length) for table in tables]
    names = _agree("samples", [table.sample_names for table in tables], how, str)
    parts, start = [], 0
    for table in tables:
        kept, rows = _places(table.sample_names, names)
        columns = np.arange(start, start + len(table.events))
        parts.append(Part(table.take_samples(kept), rows, columns))
        start += len(columns)
    events = [event for table in tables for event in table.events]
    return _joined(parts, events, _annotations(tables, names), how)


def _one_spelling(
    tables: Sequence[EventTable], *, only_warn: bool, may_share_events: bool
) -> list[EventTable]:
    """Return the tables with one name for a gene that they call by different names."""
    spellings = genes.common_spellings([table.by_gene for table in tables])
    if not may_share_events:
        # Two events that would get the same label stay apart, under the names that they have.
        seen: set[Event] = set()
        clashing: set[str] = set()
        for table in tables:
            events = {(spellings.get(gene, gene), kind) for gene, kind in table.events}
            clashing.update(gene for gene, _ in events & seen)
            seen |= events
        spellings = {old: new for old, new in spellings.items() if new not in clashing}
    if not spellings:
        return list(tables)
    pairs = listing((f"{old} as {new}" for old, new in spellings.items()), 4)
    if only_warn:
        warn(
            "The cohorts have different names for the same genes, which stay apart. "
            f"With match_genes=True the join takes {pairs}.",
            NoteKind.CAUTION,
        )
        return list(tables)
    warn(
        f"The cohorts have different names for the same genes, so the join takes {pairs}.",
        NoteKind.READING,
    )
    return [
        rename(table, genes={old: new for old, new in spellings.items() if old in table.by_gene})
        for table in tables
    ]


def _agree(
    what: str, lists: Sequence[Sequence[Key]], how: str, show: Callable[[Key], str]
) -> list[Key]:
    """Return the samples or the events that the joined table has."""
    every = list(dict.fromkeys(key for keys in lists for key in keys))
    shared = set(every).intersection(*lists)
    if not shared:
        firsts = listing(show(keys[0]) for keys in lists)
        message = f"The cohorts have no {what} in common. Their first are {firsts}."
        if how in ("exact", "inner"):
            raise TroncoError(f"{message} Use rename to make the names match.")
        if how == "outer":
            warn(caution(f"{message} Joined so, their events only seem to exclude each other."))
        else:
            warn(caution(f"{message} Joined so, no sample is measured for all events."))
    if how == "exact" and len(shared) < len(every):
        odd = listing((show(key) for key in every if key not in shared), 4)
        raise TroncoError(
            f"The cohorts have different {what}: not all have {odd}. Pass how='inner' to keep "
            f"the {len(shared):,} that all have, how='unmeasured' to count the rest as not "
            "measured, or how='outer' to count it as not altered."
        )
    return [key for key in every if key in shared] if how == "inner" else every


def _places(has: Sequence[Key], wanted: Sequence[Key]) -> tuple[list[int], Index]:
    """Return the positions of the keys that are wanted, and their positions among the wanted."""
    places = {key: place for place, key in enumerate(wanted)}
    found = np.array([places.get(key, -1) for key in has], dtype=np.intp)
    return np.flatnonzero(found >= 0).tolist(), found[found >= 0]


def _annotations(tables: Sequence[EventTable], names: list[str]) -> pd.DataFrame:
    joined = sample_frame(names)
    for table in tables:
        for name, new in table.samples.reindex(joined.index).items():
            if name not in joined:
                joined[name] = new
                continue
            known = joined[name].notna() & new.notna()
            ours, theirs = joined[name][known].astype(object), new[known].astype(object)
            differing = ours.index[ours != theirs]
            if len(differing):
                raise TroncoError(
                    f"The cohorts disagree on {name!r} for {listing(differing, 3)}. "
                    "Correct it in one of them with annotate(samples=...)."
                )
            joined[name] = joined[name].astype(object).combine_first(new).infer_objects()
    return joined


def _joined(
    parts: Sequence[Part], events: Sequence[Event], samples: pd.DataFrame, how: str
) -> EventTable:
    tables, shape = [part.table for part in parts], (len(samples), len(events))
    blocks = [(table.matrix, rows, columns) for table, rows, columns in parts]
    chromosomes: dict[str, str] = {}
    colors: dict[str, str] = {}
    pathways: dict[str, tuple[str, ...]] = {}
    for table in tables:
        # Each cohort drew its colours from the same palette, so two kinds may hold the same one.
        taken = set(colors.values())
        colors = {k: color for k, color in table.colors.items() if color not in taken} | colors
        chromosomes = {**table.chromosomes, **chromosomes}
        for name, members in table.pathways.items():
            pathways[name] = tuple(dict.fromkeys([*pathways.get(name, ()), *members]))
    title = " + ".join(dict.fromkeys(table.title for table in tables if table.title))
    rest = how != "unmeasured"
    return EventTable(
        joined_evidence.overlaid(blocks, shape),
        tuple(events),
        samples,
        title,
        colors,
        pathways,
        measured=joined_evidence.joined_measured(parts, shape, rest=rest),
        calls=joined_evidence.joined_calls(parts),
        chromosomes=chromosomes,
        patients=joined_evidence.joined_patients(parts, len(samples)),
        first_loads=joined_loads(parts, shape, how),
        first_events=joined_evidence.joined_first_events(parts, events),
        first_calls=joined_evidence.joined_first_calls(parts),
        of_cells=any(table.of_cells for table in tables),
    )
