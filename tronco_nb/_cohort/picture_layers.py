"""The colours of an oncoprint's cells: by kind of alteration, or by class of mutation."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import is_mutation, kind_colors
from tronco_nb._cohort.mutation_classes import NAMES
from tronco_nb._render.oncoprint import Mask
from tronco_nb._render.palette import BROWN, GREEN, ORANGE, WINE, YELLOW

COLORINGS = ("kind", "class")

_CLASS_COLORS = dict(zip(NAMES, (WINE, ORANGE, BROWN, GREEN, YELLOW), strict=True))
_UNCLASSIFIED = "Class not known"


def _rest(kind: str) -> str:
    """Return the name, in a picture by class, of the calls of a kind that have no class."""
    return _UNCLASSIFIED if kind and is_mutation(kind) else kind


def layers_of(table: EventTable, columns: Sequence[int], by_class: bool) -> dict[str | None, Mask]:
    """Return the samples altered in any of these events, by the name of their colour."""
    layers: dict[str | None, Mask] = {}
    for column in sorted(columns, key=lambda column: table.events[column][1]):
        kind, altered = table.events[column][1], table.matrix[:, column]
        parts = {kind: altered}
        if by_class:
            codes = np.full(len(altered), -1)
            if table.classes is not None:
                own = slice(*np.searchsorted(table.classes.columns, [column, column + 1]))
                codes[table.classes.rows[own]] = table.classes.classes[own]
            parts = {name: codes == code for code, name in enumerate(NAMES)}
            parts[_rest(kind)] = altered & (codes < 0)
        for name, mask in parts.items():
            layers[name] = layers.get(name, False) | mask
    if by_class:
        # A row with no call at all keeps one empty layer.
        return {name: mask for name, mask in layers.items() if mask.any()} or {NAMES[0]: altered}
    return layers


def burden_of(table: EventTable, by_class: bool) -> dict[str, NDArray[np.int64]]:
    """Return the alterations of each sample, by the name of their colour."""
    by_kind = {k: table.matrix[:, table.by_kind[k]].sum(axis=1) for k in sorted(table.by_kind)}
    if not by_class:
        return by_kind
    classes, samples = table.classes, len(table.matrix)
    burden = {}
    if classes is not None:
        for code, name in enumerate(NAMES):
            burden[name] = np.bincount(classes.rows[classes.classes == code], minlength=samples)
    for kind, counts in by_kind.items():
        if classes is not None:
            classified = classes.rows[np.isin(classes.columns, table.by_kind[kind])]
            counts = counts - np.bincount(classified, minlength=samples)
        burden[_rest(kind)] = burden.get(_rest(kind), 0) + counts
    return {name: counts for name, counts in burden.items() if counts.any()}


def shared_colors(tables: Sequence[EventTable], by_class: bool) -> dict[str, str]:
    """Return one colour for each kind or class. Where two tables' kinds clash, the later yields."""
    given = dict(_CLASS_COLORS) if by_class else {}
    names = set(given)
    for table in tables:
        taken = set(given.values())
        for kind, color in table.colors.items():
            name = _rest(kind) if by_class else kind
            names.add(name)
            if color not in taken:
                given.setdefault(name, color)
    return kind_colors(names, given)
