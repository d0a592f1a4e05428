"""Edits that keep some of a cohort's samples and events."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.annotation import by_sample
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.genes import common_spellings
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.options import check_fraction, check_int, check_names


def kind_names(option: str, kinds: Any) -> list[str]:
    """Return kinds as the table spells them: None, the lack of a kind, is the empty string."""
    if isinstance(kinds, Iterable) and not isinstance(kinds, str):
        kinds = ["" if kind is None else kind for kind in kinds]
    return check_names(option, kinds)


def present(table: EventTable, names: list[str]) -> list[str]:
    """Return the names that the cohort has, with a warning for the rest."""
    absent = [name for name in names if not table.knows(name)]
    if absent:
        message = f"Not in this cohort, so left out: {listing(absent, 20)}."
        spellings = common_spellings([absent, table.by_gene])
        if spellings:
            pairs = listing(f"{new} as {old}" for old, new in spellings.items())
            message += f" Under another name it has {pairs}."
        warn(message, NoteKind.LEFT_OUT)
    return [name for name in names if table.knows(name)]


def sample_rows(table: EventTable, samples: Any) -> list[int]:
    """Return the rows that a list of names, or a mask of flags or of 0 and 1, stands for."""
    if isinstance(samples, pd.Series) and _is_mask(samples, len(samples)):
        chosen = samples.index[samples.fillna(False).astype(bool)]
        return sorted(table.find_samples(map(str, chosen)))
    if isinstance(samples, Iterable) and not isinstance(samples, str | set | pd.Index):
        samples = list(samples)
        if samples and _is_mask(pd.Series(samples), len(table.matrix)):
            if len(samples) != len(table.matrix):
                raise TroncoError(
                    f"The mask has {len(samples)} values for {len(table.matrix)} samples."
                )
            return [row for row, wanted in enumerate(samples) if wanted]
    return table.find_samples(check_names("samples", samples))


def _is_mask(values: pd.Series, size: int) -> bool:
    """Return whether values are flags, or a 0 or a 1 for each of more than two samples."""
    if pd.api.types.is_bool_dtype(values):
        return True
    numeric = pd.api.types.is_numeric_dtype(values)
    return numeric and len(values) == size > 2 and bool(values.isin([0, 1]).all())


def select(
    table: EventTable,
    *,
    genes: Any,
    events: Any,
    kinds: Any,
    samples: Any,
    min_frequency: Any,
    min_count: Any = None,
    keep: Any,
    drop: Any,
    ignore_missing: bool,
) -> EventTable:
    keep = check_names("keep", () if keep is None else keep)

    def named(option: str, value: Any) -> set[int]:
        names = check_names(option, () if value is None else value)
        return set(table.find_all(present(table, names) if ignore_missing else names))

    if samples is not None:
        table = table.take_samples(sample_rows(table, samples))
    eligible = set(range(len(table.events)))
    if kinds is not None:
        eligible = set(table.find_kinds(kind_names("kinds", kinds)))
    chosen = eligible if genes is None else eligible & named("genes", genes)
    if events is not None:
        chosen = chosen & named("events", events)
    reason = "no event fits all of the selection"
    if min_frequency is not None and chosen:
        threshold = check_fraction("min_frequency", min_frequency)
        frequency = _gene_frequencies(table, eligible, chosen)
        top = max(frequency, key=frequency.__getitem__)
        chosen = {column for column in chosen if frequency[table.events[column][0]] > threshold}
        if not chosen:
            reason = (
                f"no gene is altered in more than {threshold * 100:.4g}% of the samples. "
                f"The most frequent is {top!r}, at {frequency[top]:.1%}"
            )
    if min_count is not None and chosen:
        least = check_int("min_count", min_count, 0)
        best = max(sorted(chosen), key=lambda column: table.counts[column])
        chosen = {column for column in chosen if table.counts[column] >= least}
        if not chosen:
            reason = (
                f"no event is in at least {least:,} samples. "
                f"The most frequent is {table.labels[best]!r}, in {table.counts[best]:,}"
            )
    kept = named("keep", keep)
    if not kept <= eligible:
        _warn_of_other_kinds(table, keep, eligible)
    chosen = (chosen | (kept & eligible)) - named("drop", drop)
    if not chosen:
        raise TroncoError(f"The cohort would be empty: {reason}.")
    return table.take_events(sorted(chosen))


def _gene_frequencies(table: EventTable, eligible: set[int], chosen: set[int]) -> dict[str, float]:
    genes = sorted({table.events[column][0] for column in chosen})
    groups = [[c for c in table.by_gene[gene] if c in eligible] for gene in genes]
    shares = np.nan_to_num(table.group_frequencies(groups))
    return dict(zip(genes, shares.tolist(), strict=True))


def _warn_of_other_kinds(table: EventTable, keep: list[str], eligible: set[int]) -> None:
    lost = [name for name in keep if table.knows(name) and eligible.isdisjoint(table.find(name))]
    if lost:
        warn(
            f"Not kept, being of none of the chosen kinds: {listing(lost)}. To keep them, "
            "list the wanted events with events= in place of kinds=.",
            NoteKind.LEFT_OUT,
        )


def drop(table: EventTable, *, genes: Any, events: Any, kinds: Any, samples: Any) -> EventTable:
    gone = set(table.find_all(check_names("genes", genes) + check_names("events", events)))
    gone.update(table.find_kinds(kind_names("kinds", kinds)))
    rows = set(sample_rows(table, samples))
    table = table.take_events([c for c in range(len(table.events)) if c not in gone])
    return table.take_samples([row for row in range(len(table.matrix)) if row not in rows])


def trim(table: EventTable, *, samples: bool) -> EventTable:
    if not table.counts.any():
        raise TroncoError("The cohort would be empty: no sample has any alteration.")
    table = table.take_events(np.flatnonzero(table.counts).tolist())
    if samples:
        table = table.take_samples(np.flatnonzero(table.matrix.any(axis=1)).tolist())
    return table


def split(table: EventTable, by: Any) -> dict[Hashable, EventTable]:
    values = table.annotation(by) if isinstance(by, str) else by_sample(table, "by", by).iloc[:, 0]
    rows: dict[Hashable, list[int]] = {}
    for row, value in enumerate(values.tolist()):
        rows.setdefault(None if pd.isna(value) else value, []).append(row)

    def order(value: Hashable) -> tuple[bool, float, str]:
        return value is None, value if isinstance(value, int | float) else 0, str(value)

    parts = {}
    for value in sorted(rows, key=order):
        part = "not known" if value is None else str(value)
        part = f"{by} {part}" if isinstance(by, str) else part
        title = f"{table.title}, {part}" if table.title else part
        parts[value] = replace(table.take_samples(rows[value]), title=title)
    return parts
