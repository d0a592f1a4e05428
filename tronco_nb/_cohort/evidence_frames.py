"""A cohort's fractions and loads as pandas tables, and fractions from such tables."""

from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.calls import MEASURES, Calls
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn

# A cancer-cell fraction is an estimate, and copy number can push it past 1.
_GREATEST = {"vaf": 1.0, "depth": np.inf, "ccf": 5.0}


def by_event(table: EventTable, values: Any) -> pd.DataFrame:
    """Return an array of shape (samples, events) with its labels."""
    columns = pd.Index(table.labels, name="event")
    return pd.DataFrame(values, index=table.samples.index.copy(), columns=columns, copy=False)


def wide_fractions(table: EventTable) -> pd.DataFrame:
    values = np.full(table.matrix.shape, np.nan)
    if table.fractions is not None:
        values[table.fractions.rows, table.fractions.columns] = table.fractions.best()
    return by_event(table, values)


def long_fractions(table: EventTable) -> pd.DataFrame:
    nowhere, nothing = np.zeros(0, dtype=np.intp), np.zeros(0)
    calls = table.fractions
    rows, columns = (nowhere, nowhere) if calls is None else (calls.rows, calls.columns)
    names = {"sample": table.samples.index[rows], "event": pd.Index(table.labels)[columns]}
    return pd.DataFrame(names | {name: getattr(calls, name, nothing) for name in MEASURES})


def mutation_load(table: EventTable) -> pd.Series:
    totals = table.loads.mutations.totals
    values = totals.copy() if np.isnan(totals).any() else totals.astype(np.int64)
    return pd.Series(values, index=table.samples.index.copy(), name="mutation_load")


def fractions_from_frame(table: EventTable, frame: object) -> Calls | None:
    """Return the fractions in a table laid out as `wide_fractions` or as `long_fractions`."""
    if not isinstance(frame, pd.DataFrame):
        raise TroncoError(f"fractions must be a DataFrame, not a {type(frame).__name__}.")
    if "sample" not in frame.columns:
        frame = _melted(frame)
    elif "event" not in frame.columns or not {"vaf", "ccf"} & set(frame.columns):
        raise TroncoError(
            "A table of fractions with a 'sample' column also needs 'event', and 'vaf' or 'ccf'. "
            "If it has a column per event, make the samples its index."
        )
    samples, events = frame["sample"].map(str), frame["event"].map(str)
    # A gene stands for its event if it has just one.
    column_of = {gene: found[0] for gene, found in table.by_gene.items() if len(found) == 1}
    column_of |= table.by_label
    vague = [name for name in events.unique() if name in table.by_gene and name not in column_of]
    if vague:
        example = table.labels[table.by_gene[vague[0]][0]]
        raise TroncoError(
            f"fractions names genes that have several events: {listing(vague)}. "
            f"Use event labels, such as {example!r}."
        )
    rows = table.samples.index.get_indexer(pd.Index(samples))
    columns = events.map(column_of).fillna(-1).to_numpy(dtype=np.intp)
    known = (rows >= 0) & (columns >= 0)
    if len(frame) and not known.any():
        raise TroncoError(
            f"fractions names none of the cohort's cells. It starts with sample "
            f"{samples.iloc[0]!r} and event {events.iloc[0]!r}, and the cohort with "
            f"{table.sample_names[0]!r} and {table.labels[0]!r}."
        )
    vaf, depth, ccf = (_numbers(frame, name) for name in MEASURES)
    altered = known & table.matrix[rows, columns]
    stray = np.flatnonzero(known & ~altered & (np.fmax(vaf, ccf) > 0))
    if len(stray):
        warn(
            f"Fractions where the cohort has no alteration are left out: {len(stray):,}, the first "
            f"at sample {samples.iloc[stray[0]]!r}, event {events.iloc[stray[0]]!r}.",
            NoteKind.LEFT_OUT,
        )
    return Calls.of(
        rows[altered], columns[altered], vaf=vaf[altered], depth=depth[altered], ccf=ccf[altered]
    )


def _melted(frame: pd.DataFrame) -> pd.DataFrame:
    values = frame.to_numpy()
    rows, columns = np.nonzero(pd.notna(values))
    cells = {"sample": frame.index[rows], "event": frame.columns[columns]}
    return pd.DataFrame(cells | {"vaf": values[rows, columns]})


def _numbers(frame: pd.DataFrame, name: str) -> Floats:
    if name not in frame.columns:
        return np.full(len(frame), np.nan)
    values = pd.to_numeric(frame[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    fits = np.isfinite(values) & (values >= 0) & (values <= _GREATEST[name])
    wrong = frame[~fits & frame[name].notna().to_numpy()]
    if len(wrong):
        first = wrong.iloc[0]
        rule = "Fractions are shares from 0 to 1; divide percentages by 100."
        if name == "depth":
            rule = "A depth is a number of reads."
        raise TroncoError(
            f"The {name} of sample {str(first['sample'])!r}, event {str(first['event'])!r} is "
            f"{first[name]}. {rule}"
        )
    return values
