"""A DataFrame to an event table, refusing anything that is not plainly 0 or 1."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb.core import options
from tronco_nb.core.errors import TroncoError
from tronco_nb.core.table import Event, EventTable, Matrix, label_of


def table_from_frame(frame: object, kind: str | None) -> EventTable:
    if not isinstance(frame, pd.DataFrame):
        raise TroncoError(
            "A cohort is made from a pandas DataFrame with a row per sample, "
            f"not from a {type(frame).__name__}."
        )
    if frame.index.nlevels > 1:
        raise TroncoError("The rows have several index levels. Keep one: the sample's name.")
    events = _events(frame.columns, kind)
    samples = sample_frame(frame.index)
    return EventTable(_matrix(frame, events), events, samples)


def sample_frame(names: Iterable[Any]) -> pd.DataFrame:
    """The annotations of samples that have none yet."""
    return pd.DataFrame(index=pd.Index(_names(names, "Row", "sample"), name="sample"))


def _blank(name: Any) -> bool:
    return not name.strip() if isinstance(name, str) else pd.isna(name) is True


def _names(names: Iterable[Any], place: str, what: str) -> list[str]:
    found = list(names)
    for position, name in enumerate(found, start=1):
        if _blank(name):
            raise TroncoError(
                f"{place} {position} has no {what} name. If the name is 'NA', "
                "read the table with keep_default_na=False."
            )
    return [str(name) for name in found]


def _events(columns: pd.Index, kind: str | None) -> tuple[Event, ...]:
    if columns.nlevels > 2:
        raise TroncoError(
            f"The columns have {columns.nlevels} levels. Use one (gene) or two (gene, kind)."
        )
    genes = _names(columns.get_level_values(0), "Column", "gene")
    if columns.nlevels == 1:
        kinds = ["" if kind is None else options.text("kind", kind)] * len(genes)
    elif kind is None:
        kinds = ["" if _blank(name) else str(name) for name in columns.get_level_values(1)]
    else:
        raise TroncoError("The columns already name their kinds, so leave out kind=.")
    return tuple(zip(genes, kinds, strict=True))


def _matrix(frame: pd.DataFrame, events: tuple[Event, ...]) -> Matrix:
    values = frame.to_numpy()

    def first(bad: Matrix) -> tuple[Any, str]:
        row, column = divmod(int(bad.argmax()), bad.shape[1])
        others = f" (and {bad.sum() - 1:,} more)" if bad.sum() > 1 else ""
        place = f"sample {str(frame.index[row])!r}, event {label_of(*events[column])!r}"
        return values[row, column], place + others

    missing = np.asarray(pd.isna(values))
    if missing.any():
        raise TroncoError(
            f"A value is missing at {first(missing)[1]}. Drop those samples or events, "
            "or use frame.fillna(0) if missing really means not altered."
        )
    if values.dtype.kind not in "biuf":
        values = values.astype(object)
    ones, zeros = values == 1, values == 0
    if values.dtype == object:  # a table read as text, to keep sample names such as 001
        ones, zeros = ones | (values == "1"), zeros | (values == "0")
    other = ~(ones | zeros)
    if other.any():
        value, place = first(other)
        if isinstance(value, str):
            shown, advice = repr(value), "If that column names the samples, make it the index."
        else:
            shown, advice = str(value), "Apply a threshold first, as in frame > 0."
        raise TroncoError(f"Values must be 0 or 1, but {shown} stands at {place}. {advice}")
    return np.asarray(ones, dtype=bool)
