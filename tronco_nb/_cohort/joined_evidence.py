"""What a join makes of the cohorts' cells, panels, fractions, patients and first names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.calls import Calls, GeneCalls
from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.measured import Measured
from tronco_nb._utils.arrays import Index, Matrix


class Part(NamedTuple):
    """One of the joined tables, with the place of each of its samples and events in the whole."""

    table: EventTable
    rows: Index
    columns: Index


Shape = tuple[int, int]


def overlaid(blocks: Sequence[tuple[Matrix, Index, Index]], shape: Shape) -> Matrix:
    """Return a matrix that is true wherever a block is. Each comes with its rows and columns."""
    # Keeping the layout in memory, and filling runs as slices, is many times faster.
    by_column = bool(blocks) and blocks[0][0].flags.f_contiguous
    whole = np.zeros(shape, dtype=bool, order="F" if by_column else "C")
    for block, rows, columns in blocks:
        if block.size == 0:
            continue
        down, across = _as_slice(rows), _as_slice(columns)
        if isinstance(down, slice) or isinstance(across, slice):
            whole[down, across] |= block
        else:
            whole[np.ix_(rows, columns)] |= block
    return whole


def _as_slice(positions: Index) -> slice | Index:
    """Return positions as a slice if they are a run, and otherwise as they are."""
    if (np.diff(positions) == 1).all():
        return slice(positions[0], positions[-1] + 1)
    return positions


def joined_measured(parts: Sequence[Part], shape: Shape, *, rest: bool) -> Measured | None:
    """Return what was measured. `rest` tells whether the cells that no part has were."""
    if rest and all(part.table.measured is None for part in parts):
        return None
    # Samples share a panel of the whole if they share one in each part. -1 is for being absent.
    numbers = np.full((shape[0], len(parts)), -1)
    owns = [part.table.measured or Measured.everywhere(*part.table.matrix.shape) for part in parts]
    for position, (part, own) in enumerate(zip(parts, owns, strict=True)):
        numbers[part.rows, position] = own.panel_of
    distinct, panel_of = np.unique(numbers, axis=0, return_inverse=True)
    panels = np.full((len(distinct), shape[1]), rest)
    for part, own, chosen in zip(parts, owns, distinct.T, strict=True):
        present = np.flatnonzero(chosen >= 0)
        panels[np.ix_(present, part.columns)] = own.panels[chosen[present]]
    return Measured.from_panels(panel_of.ravel(), panels)


def joined_calls(parts: Sequence[Part]) -> Calls | None:
    return Calls.together(
        [table.calls and table.calls.moved(rows, columns) for table, rows, columns in parts]
    )


def joined_first_calls(parts: Sequence[Part]) -> GeneCalls | None:
    """Return the fractions of every gene that a part has had, or None if the whole tells them."""
    if all(part.table.first_calls is None for part in parts):
        return None
    return GeneCalls.together(
        [(table.gene_calls, rows) for table, rows, _ in parts if table.gene_calls is not None]
    )


def joined_patients(parts: Sequence[Part], samples: int) -> tuple[str, ...]:
    """Return each sample's patient, from the first part that names one."""
    patients = [""] * samples
    for table, rows, _ in parts:
        if table.patients is not None:
            for row, patient in zip(rows.tolist(), table.patients, strict=True):
                patients[row] = patients[row] or patient
    return tuple(patients)


def joined_first_events(parts: Sequence[Part], events: Sequence[Event]) -> tuple[Event, ...] | None:
    """Return each event's name before any renaming, or its present one where the parts disagree."""
    if all(part.table.first_events is None for part in parts):
        return None
    found: list[set[Event]] = [set() for _ in events]
    for table, _, columns in parts:
        for column, first in zip(columns.tolist(), table.first_events or table.events, strict=True):
            found[column].add(first)
    return tuple(
        firsts.pop() if len(firsts) == 1 else event
        for firsts, event in zip(found, events, strict=True)
    )
