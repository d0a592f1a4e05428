"""The groups that an annotation forms."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.annotation import by_sample
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._evidence.adjustment import MAX_CODES
from tronco_nb._evidence.groups import SMALL_GROUP
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats, suggestion
from tronco_nb._utils.notes import Note, NoteKind

MAX_GROUPS = 50


def group_name(value: object) -> str:
    """Return a value as text. A column of whole numbers with a gap holds floats."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def grouping_values(table: EventTable, by: object) -> tuple[str, pd.Series]:
    """Return the name of what `by` groups the samples by, and each sample's value of it."""
    if isinstance(by, str):
        return by, table.annotation(by)
    if not isinstance(by, Mapping | pd.Series):
        raise TroncoError(
            "by must be the name of an annotation, or a Series or dict from sample to group, "
            f"not a {type(by).__name__}."
        )
    return str(getattr(by, "name", None) or "group"), by_sample(table, "by", by).iloc[:, 0]


def members_of(values: pd.Series, by: str, groups: Any) -> tuple[dict[str, list[int]], list[Note]]:
    """Return the rows of each group to compare, and notes on the samples that are in none."""
    members: dict[str, list[int]] = {}
    for row in np.flatnonzero(values.notna()).tolist():
        members.setdefault(group_name(values.iloc[row]), []).append(row)
    members.pop("", None)
    if groups is not None:
        return {name: members[name] for name in _chosen(groups, members, by)}, []

    _check_values(values, members, by)
    notes = []
    if missing := len(values) - sum(map(len, members.values())):
        notes.append(f"Left out {counted(missing, 'sample')} with no value of {by!r}.")
    names = _in_order(values, members)
    small = [name for name in names if len(members[name]) < SMALL_GROUP]
    if small and len(names) - len(small) >= 2:
        names = [name for name in names if name not in small]
        notes.append(
            f"Left out {counted(len(small), 'group')} with fewer than {SMALL_GROUP} samples: "
            f"{listing(small)}."
        )
    if len(names) > MAX_GROUPS:
        raise TroncoError(
            f"{by!r} forms {len(names):,} groups, and at most {MAX_GROUPS} can be compared. "
            "Name some with groups=."
        )
    return {name: members[name] for name in names}, [Note(n, NoteKind.LEFT_OUT) for n in notes]


def _check_values(values: pd.Series, members: dict[str, list[int]], by: str) -> None:
    if len(members) < 2:
        held = f"only the value {listing(members)}" if members else "no values"
        raise TroncoError(f"{by!r} has {held} in this cohort, so there are no groups to compare.")
    if len(members) <= MAX_CODES:
        return
    if values.dtype.kind in "iufMm":
        raise TroncoError(
            f"{by!r} is a measurement with {len(members):,} different values. Cut it into groups "
            f"first, as in by=pd.qcut(cohort.samples[{by!r}], 2), or name values with groups=."
        )
    if len(members) > values.count() / 2:
        raise TroncoError(
            f"{by!r} has {len(members):,} different values in {values.count():,} samples, so it "
            "forms no groups to compare. Group its values first, or name some with groups=."
        )


def _in_order(values: pd.Series, members: dict[str, list[int]]) -> list[str]:
    """Return the names in the order of the categories or numbers, or else of the alphabet."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.cat.codes
    if values.dtype.kind in "iuf":
        return sorted(members, key=lambda name: values.iloc[members[name][0]])
    return sorted(members, key=lambda name: (name.casefold(), name))


def _chosen(groups: Any, members: dict[str, list[int]], by: str) -> list[str]:
    is_list = isinstance(groups, Iterable) and not isinstance(groups, str)
    names = [group_name(group) for group in (groups if is_list else [groups])]
    if not 2 <= len(names) <= MAX_GROUPS:
        raise TroncoError(f"groups must list 2 to {MAX_GROUPS} values of {by!r}, not {len(names)}.")
    refuse_repeats("groups", names, "Name each once.")
    for name in names:
        if name not in members:
            hint = suggestion(name, sorted(members))
            raise TroncoError(f"No sample has {name!r} as its {by!r}. {hint}")
    return sorted(names) if isinstance(groups, set | frozenset) else names
