"""Leaving out the samples that were not measured, for work that knows only 0 and 1."""

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._utils.notes import NoteKind, warn


def fully_measured(table: EventTable) -> EventTable:
    """Return the samples that were measured for every event, and warn of any others."""
    kept = table.measured_for()
    if len(kept.matrix) < len(table.matrix):
        warn(
            f"Left out {len(table.matrix) - len(kept.matrix):,} of the {len(table.matrix):,} "
            "samples, which were not measured for all of the events.",
            NoteKind.UNMEASURED,
        )
    return kept
