"""Telling apart several mutations of one gene in one patient, which may be in different clones."""

from dataclasses import replace

import numpy as np

from tronco_nb._cohort.event_table import Event, EventTable


def split_twins(table: EventTable) -> EventTable:
    """Return the table with an event for each such mutation, as in ``TP53:Mutation (R175H)``."""
    twins = _twins(table)
    if not twins:
        return table
    groups: dict[Event, list[int]] = {}
    changes: list[str] = []
    for column, (gene, kind) in enumerate(table.events):
        for change in twins.get(column, [""]):
            groups[gene, f"{kind} ({change})".strip() if change else kind] = [column]
            changes.append(change)
    # Each new event starts with all of the gene's calls, and keeps just its own.
    whole = table.regroup(groups)
    assert whole.calls is not None
    wanted = np.array(changes, dtype=object)
    own = wanted[whole.calls.columns]
    calls = whole.calls.take(np.flatnonzero((own == "") | (own == whole.calls.changes)))
    matrix = whole.matrix & (wanted == "")
    matrix[calls.rows, calls.columns] = True
    return replace(whole, matrix=matrix, calls=calls)


def _twins(table: EventTable) -> dict[int, list[str]]:
    """Return the changes of each event whose calls all name one, if they differ in their cells."""
    calls = table.calls
    if calls is None or not (calls.changes != "").any():
        return {}
    seen: dict[int, dict[str, dict[int, float]]] = {}
    entries = zip(calls.columns, calls.changes, calls.rows, np.nan_to_num(calls.ccf), strict=True)
    for column, change, row, fraction in entries:
        seen.setdefault(column, {}).setdefault(change, {})[row] = fraction
    return {
        column: sorted(own)
        for column, own in seen.items()
        if "" not in own
        and len({frozenset(places.items()) for places in own.values()}) > 1
        and len(set[int]().union(*own.values())) == table.counts[column]
    }


def comparable_events(table: EventTable) -> list[Event]:
    """Return what each event is called when patients are compared: no one mutation, but a gene."""
    if table.of_cells:
        origins = table.loads.origins
        return [
            (genes[0], "") if len(genes) == 1 else event
            for genes, event in zip(origins.genes, table.events, strict=True)
        ]
    events = list(table.events)
    if table.calls is not None:
        for column, change in set(zip(table.calls.columns, table.calls.changes, strict=True)):
            gene, kind = events[column]
            if change and kind.endswith(f"({change})"):
                events[column] = gene, kind.removesuffix(f"({change})").rstrip()
    return events
