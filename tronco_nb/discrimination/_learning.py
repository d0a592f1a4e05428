"""Learning a Suppes-Bayes causal network from a table of decisions."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._model.method import MAX_NODES
from tronco_nb._render.numbers import counted
from tronco_nb._stats.binning import MAX_VALUES
from tronco_nb._utils.context import fit_context
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats, suggestion
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice, check_names, check_number, check_text
from tronco_nb._utils.progress import Progress
from tronco_nb.discrimination._decisions import MISSING, MISSING_VALUE, Codes, Decisions, value_name
from tronco_nb.discrimination._network import CausalNetwork
from tronco_nb.discrimination._search import best_edges

MAX_NUMBERS = 12
"""Different numbers in an attribute. More are a measurement, and need bins."""
MAX_CELLS = 500_000_000

_POLICIES = ("refuse", "zero", "category", "drop_rows")


def learn(
    frame: pd.DataFrame,
    levels: Iterable[str | Iterable[str]] | Mapping[str, float] | None = None,
    *,
    decision: str | None = None,
    negative: Any = None,
    positive: Any = None,
    missing: Literal["refuse", "zero", "category", "drop_rows"] | None = None,
    title: str | None = None,
    progress: Progress = True,
) -> CausalNetwork:
    """Return a `CausalNetwork` of which values lead to which others, and to the decision.

    An edge may run to the same level or a later one, if it raises the probability of its target.
    Among those, hill climbing seeks the acyclic graph of best BIC. Within a level the data often
    cannot tell the direction; the edge then leaves the commoner value. An option that is not given
    is taken from ``frame.attrs``, as the example tables have them.

    Parameters
    ----------
    frame
        A row per person. Every column but the decision is an attribute, with at most 100 values.
    levels
        The attributes in the order in which they are settled in life: a list with a name or a list
        of names for each level, or a dict from name to number. The decision comes after them all.
    decision, negative, positive
        The column of decisions, and its two values. One of the two is enough.
    missing
        What to do with missing values: ``"refuse"`` them (the default), set no node for them
        (``"zero"``), give them a node of their own (``"category"``), or ``"drop_rows"``. Only the
        last gets past a missing decision. Blank text counts as missing.
    title
        The heading of its pictures.
    progress
        As for `bootstrap`.

    Examples
    --------
    >>> table, levels = tn.datasets.berkeley(), ["sex", "department"]
    >>> network = tn.discrimination.learn(table, levels, decision="admission", negative="denied")
    >>> len(network.edges)
    12
    """
    if not isinstance(frame, pd.DataFrame):
        raise TroncoError(f"frame must be a DataFrame, not a {type(frame).__name__}.")
    own, frame = frame.attrs, frame.rename(columns=str)
    refuse_repeats("columns", frame.columns, "Give each a name of its own.")
    if decision in (None, own.get("decision")) and negative is None and positive is None:
        negative, positive = own.get("negative"), own.get("positive")
    decision = own.get("decision") if decision is None else str(decision)
    if decision is None or (levels is None and "levels" not in own):
        raise TroncoError("Give the attributes' levels, and the name of the decision column.")
    if decision not in frame:
        raise TroncoError(f"No column {decision!r} for the decision. {suggestion(decision, frame)}")
    ranks = _levels(frame, decision, own["levels"] if levels is None else levels, levels is None)
    policy = check_choice("missing", missing or own.get("missing", "refuse"), _POLICIES)
    frame = _without_gaps(_blanks_as_missing(frame), decision, policy)
    encoded = [_attribute(frame[name], policy) for name in ranks]
    encoded.append(_decision(frame[decision], negative, positive))
    size = sum(len(values) for values, _ in encoded)
    if size > MAX_NODES or size * len(frame) > MAX_CELLS:
        raise TroncoError(
            f"These attributes give {size:,} nodes in {len(frame):,} rows. A network may have "
            f"{MAX_NODES:,} nodes, and {MAX_CELLS:,} nodes times rows."
        )
    data = Decisions(
        str(own.get("title", "")) if title is None else title and check_text("title", title),
        (*ranks, decision),
        (*ranks.values(), max(ranks.values()) + 1),
        tuple(values for values, _ in encoded),
        np.array([codes for _, codes in encoded]),
        frame.index.to_flat_index().map(str)
        if frame.index.nlevels > 1
        else frame.index.copy(deep=True),
        policy,
    )
    # Ties go to the earlier node, so the commonest come first, as in Suppes' temporal priority.
    order = np.argsort(-data.joint.diagonal(), kind="stable")
    with fit_context("Causal network", 0, progress) as context:
        edges = best_edges(data, order, context.tick)
    return CausalNetwork(data, edges)


def _levels(frame: pd.DataFrame, decision: str, levels: Any, inherited: bool) -> dict[str, int]:
    """Return each attribute's level, from 1 up, in order of level and then of name."""
    if isinstance(levels, Mapping):
        given = [
            (str(n), check_number(f"The level of {n!r}", v, -1e9, 1e9)) for n, v in levels.items()
        ]
    elif isinstance(levels, Iterable) and not isinstance(levels, str | set):
        given = [
            (n, rank)
            for rank, names in enumerate(levels)
            for n in check_names("A level", names if isinstance(names, Iterable) else [names])
        ]
    else:
        raise TroncoError(f"levels must be a list, earliest first, or a dict, not {levels!r}.")
    refuse_repeats("attributes in levels", (name for name, _ in given), "Give each one level.")
    ranks = {name: rank for name, rank in given if name in frame or not inherited}
    for name in ranks.keys() - set(frame.columns):
        raise TroncoError(f"levels names {name!r}, which is no column. {suggestion(name, frame)}")
    if ranks.pop(decision, np.inf) <= max(ranks.values(), default=-np.inf) and not inherited:
        raise TroncoError(f"The decision {decision!r} must be alone in the last level, or in none.")
    if unplaced := [name for name in frame.columns if name != decision and name not in ranks]:
        raise TroncoError(
            f"No level is given for {listing(unplaced)}. Add it to levels, or drop the column."
        )
    if not ranks:
        raise TroncoError("The table has no attribute besides the decision.")
    order = sorted(set(ranks.values()))
    return {
        name: order.index(ranks[name]) + 1 for name in sorted(ranks, key=lambda n: (ranks[n], n))
    }


def _blanks_as_missing(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn blank text into missing values, in place. The frame is already a copy."""
    for name in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[name]):
            try:
                distinct = frame[name].unique()
            except TypeError:
                raise TroncoError(
                    f"The column {name!r} holds lists or the like, not values."
                ) from None
            if blanks := [v for v in distinct if isinstance(v, str) and not v.strip()]:
                frame[name] = frame[name].mask(frame[name].isin(blanks))
    return frame


def _without_gaps(frame: pd.DataFrame, decision: str, policy: str) -> pd.DataFrame:
    if policy == "drop_rows":
        rows, frame = len(frame), frame.dropna()
        if 0 < len(frame) < rows:
            warn(f"Dropped {rows - len(frame):,} of the {rows:,} rows, for their missing values.")
    for name in frame.columns if policy == "refuse" else [decision]:
        if (gaps := frame[name].isna()).any():
            ways = "'drop_rows'" if name == decision else "'zero', 'category' or 'drop_rows'"
            raise TroncoError(
                f"The column {name!r} has {counted(int(gaps.sum()), 'missing value')}, the first "
                f"in row {gaps.idxmax()!s}. Choose missing={ways}."
            )
    if frame.empty:
        lacking = "complete rows" if policy == "drop_rows" else "rows"
        raise TroncoError(f"The table has no {lacking}.")
    return frame


def _encoded(column: pd.Series) -> tuple[list[str], Codes]:
    """Return the values that occur, by name or in their categories' order, and each row's code."""
    codes, distinct = pd.factorize(column)
    names = list(map(value_name, distinct))
    values = sorted(set(names))
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        values = [name for name in map(value_name, column.cat.categories) if name in values]
    # Too many for the codes are refused by the callers, which can say why.
    place = {value: code % 2**15 for code, value in enumerate(values)}
    return values, np.array([*map(place.get, names), MISSING], dtype=np.int16)[codes]


def _attribute(column: pd.Series, policy: str) -> tuple[tuple[str, ...], Codes]:
    values, codes = _encoded(column)
    numeric = pd.api.types.is_any_real_numeric_dtype(column)
    spread = f"The column {column.name!r} has {len(values):,} different"
    if len(values) > MAX_NUMBERS and numeric:
        raise TroncoError(
            f"{spread} numbers. Bin it with tn.discrimination.bin_numbers; or drop it, if it is an "
            "identifier; or use .astype(str), if they are codes."
        )
    if len(values) > MAX_VALUES or (len(values) > len(column) / 2 and len(values) > 5):
        raise TroncoError(
            f"{spread} values in {len(column):,} rows, so it looks like an identifier or unbinned "
            f"numbers. Drop it, or group its values: an attribute may have {MAX_VALUES}."
        )
    if policy == "category" and (codes == MISSING).any():
        codes[codes == MISSING] = len(values)
        values.append(MISSING_VALUE)
    return tuple(values), codes


def _decision(column: pd.Series, negative: Any, positive: Any) -> tuple[tuple[str, ...], Codes]:
    values, codes = _encoded(column)
    if len(values) != 2:
        raise TroncoError(
            f"The decision {column.name!r} must have two values, but it has {len(values):,}: "
            f"{listing(values)}."
        )
    twins = {"0": "False", "1": "True", "False": "0", "True": "1"}
    given = [None if value is None else value_name(value) for value in (negative, positive)]
    given = [twins[name] if name in twins and name not in values else name for name in given]
    if given[0] == given[1] or not {*given} <= {*values, None}:
        raise TroncoError(
            f"The decision {column.name!r} has the values {listing(values)}. Say which is negative "
            f"and which positive; you gave negative={negative!r} and positive={positive!r}."
        )
    in_order = given[0] == values[0] or given[1] == values[1]
    return (
        (tuple(values), codes) if in_order else (tuple(values[::-1]), (1 - codes).astype(np.int16))
    )
