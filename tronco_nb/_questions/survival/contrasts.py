"""The groups of patients whose survival is compared."""

import reprlib
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.formula import names_in
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis, column_of, resolve
from tronco_nb._evidence.adjustment import MAX_CODES
from tronco_nb._evidence.within_tumours import compare_events
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import NoteKind, warn

MIN_PATIENTS = 5
"""The smallest group that is tested unasked."""
MAX_GROUPS = 30

Kind = Literal["events", "event", "annotation", "order"]


class Contrast(NamedTuple):
    name: str
    labels: Sequence[str]
    """The groups. Each of the others is compared with the first."""
    groups: Index
    """Each patient's group, or -1 for a patient who takes no part."""
    columns: Sequence[int] = ()
    """The events that define the groups."""


def event_contrasts(table: EventTable, rows: Index) -> Iterator[Contrast]:
    """Yield each event's carriers against the other patients who were measured for it."""
    measured, names = table.measured_matrix(), short_names(table)
    for column in table.in_standard_order():
        carries, known = table.matrix[rows, column], measured[rows, column]
        yield _carriers(table.labels[column], names[column], carries, known, [column])


def short_names(table: EventTable) -> list[str]:
    """Return what to call each event: its gene, unless the kind is needed to tell it apart."""
    return [gene for gene, _ in table.events] if len(table.by_kind) == 1 else table.labels


def chosen_contrast(table: EventTable, rows: Index, by: object) -> tuple[Kind, Contrast]:
    """Return the groups that `by` asks for."""
    if isinstance(by, list | tuple) and len(by) == 2 and all(isinstance(n, str) for n in by):
        return "order", _orders(table, rows, *by)
    if isinstance(by, Hypothesis):
        return "event", _formula(table, rows, by)
    if not isinstance(by, str):
        raise TroncoError(
            "by must be an annotation, a gene, a formula such as 'KRAS and TP53', or a pair such "
            f"as ('KRAS', 'TP53') to compare their two orders, not {reprlib.repr(by)}."
        )
    if by in table.samples.columns:
        if table.knows(by):
            warn(f"{by!r} is both an annotation and a gene. The annotation was used.")
        return "annotation", _annotation(by, table.samples[by].iloc[rows])
    if table.knows(by):
        columns = table.find(by)
        return "event", _holding(table, rows, by, table.any_of([columns])[:, 0], columns)
    if not {"and", "or", "xor", "not"} & set(by.lower().split()) and not set(by) & set('&|^~!("'):
        hint = suggestion(by, [*table.samples.columns, *table.by_gene, *table.labels])
        raise TroncoError(f"No annotation or gene {by!r} in this cohort. {hint}")
    return "event", _formula(table, rows, Hypothesis(by))


def _carriers(
    name: str, short_name: str, carries: Matrix, known: Matrix, columns: Sequence[int]
) -> Contrast:
    return Contrast(name, ("Others", short_name), np.where(known, carries, -1), columns)


def _formula(table: EventTable, rows: Index, hypothesis: Hypothesis) -> Contrast:
    formula = resolve(hypothesis, table)
    columns = table.find_all(names_in(formula))
    return _holding(table, rows, hypothesis.name, column_of(formula, table), columns)


def _holding(
    table: EventTable, rows: Index, name: str, holds: Matrix, columns: list[int]
) -> Contrast:
    known = np.asarray(table.measured_matrix()[:, columns][rows].all(axis=1))
    carriers, measured = int((holds[rows] & known).sum()), int(known.sum())
    if carriers in (0, measured):
        raise TroncoError(
            f"{name!r} is found in {'all' if carriers else 'none'} of the "
            f"{counted(measured, 'patient')} who were measured for it and have survival data, so "
            "there are no two groups to compare."
        )
    return _carriers(name, name, holds[rows], known, columns)


def _annotation(name: str, column: pd.Series) -> Contrast:
    """Return its groups. The reference is the lowest if they have an order, else the largest."""
    is_number = column.dtype.kind in "iuf"
    if is_number and column.nunique() > MAX_CODES:
        values = column.to_numpy(dtype=float, na_value=np.nan)
        middle = np.nanmedian(values)
        is_high, labels = values > middle, [f"{middle:g} or less", f"above {middle:g}"]
        if not is_high.any():
            is_high, labels = values >= middle, [f"below {middle:g}", f"{middle:g}"]
        return Contrast(name, labels, np.where(np.isnan(values), -1, is_high))

    has_order = is_number or column.dtype.kind == "b" or getattr(column.dtype, "ordered", False)
    texts = column if has_order else column.astype(str).where(column.notna())
    codes, levels = pd.factorize(texts, sort=True)
    labels = [str(level).removesuffix(".0") if is_number else str(level) for level in levels]
    if not 2 <= len(labels) <= MAX_GROUPS:
        raise TroncoError(
            f"{name!r} has {counted(len(labels), 'value')} among the patients with survival data. "
            f"From 2 to {MAX_GROUPS} groups can be compared."
        )
    sizes = np.bincount(codes[codes >= 0])
    kept = np.flatnonzero(sizes >= MIN_PATIENTS).tolist()
    if len(kept) < 2:
        kept = list(range(len(labels)))
    if small := [label for code, label in enumerate(labels) if code not in kept]:
        warn(
            f"Left out the groups of {name!r} with fewer than {MIN_PATIENTS} patients: "
            f"{listing(small)}.",
            NoteKind.LEFT_OUT,
        )
    if not has_order:
        kept.sort(key=lambda code: code != sizes.argmax())
    places = np.full(len(labels) + 1, -1)
    places[kept] = range(len(kept))
    return Contrast(name, [labels[code] for code in kept], places[codes])


def _orders(table: EventTable, rows: Index, first: str, second: str) -> Contrast:
    """Return the patients in whom `first` came first, against those in whom `second` did."""
    columns = table.find(first), table.find(second)
    if set(columns[0]) & set(columns[1]):
        raise TroncoError(f"An order needs two different events, not {first!r} and {second!r}.")
    pair = table.regroup({(first, ""): columns[0], (second, ""): columns[1]})
    found = compare_events(pair, pair.labels)
    if found is None:
        raise TroncoError(
            f"This cohort has no allele fractions for {first} and {second}, so their order in "
            f"each patient is unknown. To compare the patients who have both with the rest, pass "
            f"by='{first} and {second}'."
        )
    wins, groups = found.wins, np.full(len(table.matrix), -1)
    groups[wins.patient[wins.ordered]] = wins.earlier[wins.ordered] == 0
    groups = groups[rows]
    second_first, first_first = np.bincount(groups[groups >= 0], minlength=2)
    if min(first_first, second_first) < MIN_PATIENTS:
        both = counted(int(pair.matrix[rows].all(axis=1).sum()), "patient")
        raise TroncoError(
            f"Too few patients show the order of {first} and {second} to compare their survival. "
            f"Of {both} with both, {first} came first in {first_first:,} and {second} in "
            f"{second_first:,}. Each order needs at least {MIN_PATIENTS}."
        )
    labels = f"{second} before {first}", f"{first} before {second}"
    return Contrast(labels[1], labels, groups, [*columns[0], *columns[1]])
