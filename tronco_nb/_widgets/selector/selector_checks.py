"""Checks on an event selector's choices, which also make each immutable."""

import math
from numbers import Real
from typing import Any

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.selection import kind_names
from tronco_nb._render.tracks import is_number
from tronco_nb._utils.errors import TroncoError, suggestion
from tronco_nb._utils.options import (
    check_flag,
    check_fraction,
    check_int,
    check_mapping,
    check_names,
)


def names(table: EventTable, value: Any) -> tuple[str, ...]:
    found = check_names("A list of genes", value)
    table.find_all(found)
    return tuple(found)


def genes(table: EventTable, value: Any) -> tuple[str, ...] | None:
    return None if value is None else names(table, value)


def kinds(table: EventTable, value: Any) -> tuple[str | None, ...] | None:
    if value is None:
        return None
    found = kind_names("kinds", value)
    table.find_kinds(found)
    return tuple(kind or None for kind in found)


def min_frequency(table: EventTable, value: Any) -> float | None:
    return None if value is None else check_fraction("min_frequency", value)


def min_count(table: EventTable, value: Any) -> int | None:
    return None if value is None else check_int("min_count", value, 0) or None


def max_load(table: EventTable, value: Any) -> int | None:
    return None if value is None else check_int("max_load", value, 0)


def sequenced_only(table: EventTable, value: Any) -> bool:
    return check_flag("sequenced_only", value)


def pathways(table: EventTable, value: Any) -> tuple[str, ...]:
    found = check_names("pathways", value)
    for name in found:
        if name not in table.pathways:
            raise TroncoError(
                f"No pathway {name!r} in this cohort. {suggestion(name, table.pathways)}"
            )
    return tuple(found)


def levels_of(table: EventTable, name: str) -> list[str | None]:
    """Return an annotation's values as text, and None if some sample has none."""
    column = table.annotation(name)
    levels: list[str | None] = [*sorted(set(column.map(str)[column.notna()]))]
    if column.isna().any():
        levels.append(None)
    return levels


def annotations(table: EventTable, value: Any) -> dict[str, tuple[str | None, ...]]:
    found = {}
    for name, given in check_mapping("annotations", value).items():
        known = levels_of(table, name)
        wanted = [level or None for level in kind_names(f"The values of {name!r}", given)]
        for level in wanted:
            if level not in known:
                raise TroncoError(f"No sample has {name} {level!r}. {suggestion(level, known)}")
        found[name] = tuple(wanted)
    return found


def ranges(table: EventTable, value: Any) -> dict[str, tuple[float | None, float | None]]:
    found = {}
    for name, ends in check_mapping("ranges", value).items():
        if not is_number(table.annotation(name)):
            raise TroncoError(f"{name!r} holds no numbers. Choose its values with annotations=.")
        pair = isinstance(ends, tuple | list) and len(ends) == 2
        if not pair or not all(
            e is None or (isinstance(e, Real) and math.isfinite(e)) for e in ends
        ):
            raise TroncoError(f"The range of {name!r} must be (least, greatest), not {ends!r}.")
        found[name] = _plain_number(ends[0]), _plain_number(ends[1])
    return found


def _plain_number(end: Any) -> float | None:
    """Return the end of a range as the Python number that reads best in code."""
    if end is None:
        return None
    return int(end) if end == int(end) else float(end)


def merge(table: EventTable, value: Any) -> tuple[tuple[str, ...], ...]:
    groups = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(group, list | tuple) and len(group) > 1 for group in groups):
        raise TroncoError("merge must be a list of groups, each of two or more event labels.")
    known = set(table.labels)
    for group in groups:
        for label in group:
            if label not in known:
                raise TroncoError(f"No event {label!r} to merge. {suggestion(label, known)}")
    return tuple(tuple(group) for group in groups)


def split_alleles(table: EventTable, value: Any) -> tuple[str, ...]:
    """Any name passes, since the choice outlasts the data. A notice tells what was not split."""
    return tuple(dict.fromkeys(check_names("split_alleles", value)))


def collapse(table: EventTable, value: Any) -> bool:
    return check_flag("collapse", value)


def drop_constant(table: EventTable, value: Any) -> bool:
    return check_flag("drop_constant", value)
