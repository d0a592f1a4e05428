"""A DataFrame to an event table, refusing anything that is not plainly 0 or 1."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import Event, EventTable, label_of
from tronco_nb._cohort.measured import Measured
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.options import check_choice, check_flag, check_text


def table_from_frame(
    frame: object, kind: str | None, labels: bool | None, missing: str = "error"
) -> EventTable:
    """Return the table of a DataFrame. The options are those of `Cohort.from_frame`."""
    keep_missing = check_choice("missing", missing, ["error", "keep"]) == "keep"
    if not isinstance(frame, pd.DataFrame):
        raise TroncoError(
            "A cohort is made from a pandas DataFrame with a row per sample, "
            f"not from a {type(frame).__name__}."
        )
    if frame.index.nlevels > 1:
        raise TroncoError("The rows have several index levels. Keep one: the sample's name.")
    events = _events(frame.columns, kind)
    if frame.columns.nlevels == 1 and kind is None:
        events = _from_labels(events, labels)
    elif labels:
        raise TroncoError("labels=True is for plain columns, and takes the place of kind=.")
    samples = sample_frame(frame.index)
    matrix, measured = _cells(frame, events, keep_missing)
    return EventTable(matrix, events, samples, measured=measured)


def sample_frame(names: Iterable[Any]) -> pd.DataFrame:
    """Return the annotations of samples that have none yet."""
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
        kinds = ["" if kind is None else check_text("kind", kind)] * len(genes)
    elif kind is None:
        kinds = ["" if _blank(name) else str(name) for name in columns.get_level_values(1)]
        # What pandas.read_csv makes of an empty cell in the second header row.
        kinds = [re.sub(r"^Unnamed: \d+_level_1$", "", name) for name in kinds]
    else:
        raise TroncoError("The columns already name their kinds, so leave out kind=.")
    return tuple(zip(genes, kinds, strict=True))


def _from_labels(events: tuple[Event, ...], labels: bool | None) -> tuple[Event, ...]:
    parts = [name.partition(":") for name, _ in events]
    if labels is None:
        endings = Counter(kind for _, _, kind in parts if kind[:1].isalpha())
        if max(endings.values(), default=0) > 1:
            example = next(name for name, _ in events if ":" in name)
            warn(
                f"Columns such as {example!r} are taken as genes with no kind. Pass labels=True "
                "to split them into gene and kind, or labels=False to keep them whole.",
                NoteKind.READING,
            )
    elif check_flag("labels", labels):
        return tuple(
            (gene, kind) if gene and kind else (gene + colon + kind, "")
            for gene, colon, kind in parts
        )
    return events


def _cells(
    frame: pd.DataFrame, events: tuple[Event, ...], keep_missing: bool
) -> tuple[Matrix, Measured | None]:
    """Return where the table has 1, and where it has a value at all."""
    values = frame.to_numpy()

    def first(bad: Matrix) -> tuple[Any, str]:
        row, column = divmod(int(bad.argmax()), bad.shape[1])
        others = f" (and {bad.sum() - 1:,} more)" if bad.sum() > 1 else ""
        place = f"sample {str(frame.index[row])!r}, event {label_of(*events[column])!r}"
        return values[row, column], place + others

    missing = np.asarray(pd.isna(values))
    measured = None
    if missing.any():
        if not keep_missing:
            raise TroncoError(
                f"A value is missing at {first(missing)[1]}. Drop those samples or events, pass "
                "missing='keep' if they were not measured, or use frame.fillna(0) if missing "
                "really means not altered."
            )
        values, measured = np.where(missing, 0, values), Measured.from_matrix(~missing)
    if values.dtype.kind not in "biuf":
        values = values.astype(object)
    ones, zeros = values == 1, values == 0
    if values.dtype == object:  # a table read as text, to keep sample names such as 001
        ones, zeros = ones | (values == "1"), zeros | (values == "0")
    other = ~(ones | zeros)
    if other.any():
        value, place = first(other)
        shown, advice = str(value), "Apply a threshold first, as in frame > 0."
        if isinstance(value, str):
            shown = repr(value)
            advice = (
                "If that column names the samples, make it the index. "
                "If it holds calls, compare them first, as in frame == 'MUT'."
            )
        elif values.dtype != object and (values < 0).any():
            advice = (
                "For copy number, make one cohort of frame == 2 and one of frame == -2, "
                "each with its kind, and use join_events."
            )
        raise TroncoError(f"Values must be 0 or 1, but {shown} stands at {place}. {advice}")
    return np.asarray(ones, dtype=bool), measured
