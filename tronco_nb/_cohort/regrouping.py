"""Edits that give events new names, and merge those that come to share one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tronco_nb._cohort import barcodes
from tronco_nb._cohort.event_table import Event, EventTable, label_of
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.kinds import names_a_class
from tronco_nb._cohort.load import Loads
from tronco_nb._cohort.selection import kind_names
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.options import check_choice, check_mapping, check_names, check_text


def rename(
    table: EventTable,
    *,
    genes: Any = None,
    kinds: Any = None,
    events: Any = None,
    samples: Any = None,
    keep_order: bool = False,
) -> EventTable:
    """Return the table under new names. The options are those of `Cohort.rename`.

    With `keep_order`, results go on following the old names, so that none changes. Without it the
    new ones count as the names that were read, as is right for a reader that tidies them.
    """
    new_genes = {
        str(old): check_text("A gene's new name", new)
        for old, new in check_mapping("genes", genes).items()
    }
    for old in new_genes:
        if table.find(old) and old not in table.by_gene:
            raise TroncoError(f"{old!r} is an event, not a gene. Rename it with events=.")
    new_kinds = {
        "" if old is None else str(old): _kind("A kind's new name", new)
        for old, new in check_mapping("kinds", kinds).items()
    }
    table.find_kinds(new_kinds)
    renamed = [
        (new_genes.get(gene, gene), new_kinds.get(kind, kind)) for gene, kind in table.events
    ]
    # kinds= says what the data was all along, whereas events= may just give an event a nickname.
    restated = {column for column, (_, kind) in enumerate(table.events) if kind in new_kinds}
    for old, new in check_mapping("events", events).items():
        for column in table.find(str(old)):
            renamed[column] = _event(old, new)
            if renamed[column][1] != table.events[column][1] and names_a_class(renamed[column][1]):
                restated.add(column)
    # A renamed kind takes its colour along, unless it joins a kind that has one.
    colors = {new_kinds[kind]: table.colors[kind] for kind in new_kinds if kind}
    colors |= {kind: color for kind, color in table.colors.items() if kind not in new_kinds}
    pathways = {
        name: tuple(dict.fromkeys(new_genes.get(gene, gene) for gene in members))
        for name, members in table.pathways.items()
    }
    annotations = table.samples.set_axis(sample_frame(_sample_names(table, samples)).index)
    chromosomes = {
        new: table.chromosomes[old]
        for (old, _), (new, _) in zip(table.events, renamed, strict=True)
        if old in table.chromosomes
    }
    first_events = table.first_events or table.events
    if not keep_order:
        names = zip(first_events, table.events, renamed, strict=True)
        first_events = tuple(new if first == old else first for first, old, new in names)
    return replace(
        table,
        events=tuple(renamed),
        samples=annotations,
        colors=colors,
        pathways=pathways,
        chromosomes=chromosomes,
        first_loads=_renamed_loads(table, renamed, restated),
        first_events=first_events,
    )


def _renamed_loads(table: EventTable, renamed: Sequence[Event], restated: set[int]) -> Loads | None:
    """Return the loads under new names. In the `restated` columns, the new kind is the true one."""
    changed = [column for column, event in enumerate(renamed) if event != table.events[column]]
    genes = {c: renamed[c][0] for c in changed if renamed[c][0] != table.events[c][0]}
    if table.first_loads is None and not genes and restated.issuperset(changed):
        return None
    origins = table.loads.origins
    kinds = [renamed[c][1] if c in restated else kind for c, kind in enumerate(origins.kinds)]
    return replace(table.loads, origins=origins.renamed(genes, kinds))


def shorten(table: EventTable, length: int) -> EventTable:
    names = barcodes.shortened(table.sample_names, length)
    return replace(table, samples=table.samples.set_axis(sample_frame(names).index))


def _kind(option: str, kind: Any) -> str:
    return "" if kind is None else check_text(option, kind)


def _event(old: object, new: Any) -> Event:
    if not (isinstance(new, tuple | list) and len(new) == 2):
        raise TroncoError(f"The new name of {old!r} must be a pair (gene, kind), not {new!r}.")
    return check_text("The new gene", new[0]), _kind("The new kind", new[1])


def _sample_names(table: EventTable, samples: Any) -> list[Any]:
    if callable(samples):
        return [samples(name) for name in table.sample_names]
    new = {str(old): name for old, name in check_mapping("samples", samples).items()}
    table.find_samples(new)
    return [new.get(name, name) for name in table.sample_names]


def _merged(table: EventTable, targets: Sequence[Event]) -> EventTable:
    """Return the table with column i sent to ``targets[i]``. Columns that meet are merged."""
    groups: dict[Event, list[int]] = {}
    for column, target in enumerate(targets):
        groups.setdefault(target, []).append(column)
    return table.regroup(groups)


def merge_events(table: EventTable, events: Any, *, gene: Any, kind: Any) -> EventTable:
    columns = table.find_all(check_names("events", events))
    if len(columns) < 2:
        found = listing(table.labels[column] for column in columns)
        raise TroncoError(f"Merging needs at least two events, but the names stand for {found}.")
    genes, kinds = (sorted({table.events[column][part] for column in columns}) for part in (0, 1))
    target = (
        "/".join(genes) if gene is None else check_text("gene", gene),
        "/".join(filter(None, kinds)) if kind is None else check_text("kind", kind),
    )
    if table.by_label.get(label_of(*target), columns[0]) not in columns:
        raise TroncoError(
            f"The cohort already has an event {label_of(*target)!r}. "
            "Choose another name, or list that event among those to merge."
        )
    pathways = {
        name: tuple(dict.fromkeys([*members, target[0]])) if set(genes) <= set(members) else members
        for name, members in table.pathways.items()
    }
    left = [
        name for name, held in pathways.items() if set(genes) & set(held) and target[0] not in held
    ]
    if left:
        warn(
            f"The merged event {label_of(*target)!r} is not in {listing(left)}, "
            "since only some of its genes were.",
            NoteKind.CAUTION,
        )
    targets = [target if column in columns else event for column, event in enumerate(table.events)]
    return replace(_merged(table, targets), pathways=pathways)


def merge_kinds(table: EventTable, kinds: Any, *, into: Any) -> EventTable:
    columns = set(table.find_kinds(kind_names("kinds", kinds)))
    new = check_text("into", into)
    return _merged(
        table,
        [(gene, new if c in columns else kind) for c, (gene, kind) in enumerate(table.events)],
    )


def collapse(table: EventTable, to: Any, *, kind: Any) -> EventTable:
    new = _kind("kind", kind)
    if check_choice("to", to, ["genes", "pathways"]) == "genes":
        return _merged(table, [(gene, new) for gene, _ in table.events])
    if not table.pathways:
        raise TroncoError(
            "This cohort has no pathways. Add them with annotate(pathways={'RAS': ['KRAS', ...]})."
        )
    members = {
        name: table.find_all(filter(table.knows, genes)) for name, genes in table.pathways.items()
    }
    groups = {name: columns for name, columns in members.items() if columns}
    if not groups:
        raise TroncoError(f"No gene of {listing(members)} is in this cohort.")
    empty = [name for name in members if name not in groups]
    if empty:
        warn(
            f"Pathways with no gene in this cohort are left out: {listing(empty)}.",
            NoteKind.LEFT_OUT,
        )
    collapsed = table.regroup({(name, new): columns for name, columns in groups.items()})
    return replace(collapsed, pathways={})
