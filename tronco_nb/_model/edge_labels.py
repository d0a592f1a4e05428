"""The numbers that can be written on an edge, and what each means."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from tronco_nb._model.fitted import Fitted
from tronco_nb._model.method import PROGRESSION
from tronco_nb._render.heat_map import ratio_text
from tronco_nb._render.numbers import p_value, percent
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.options import check_choice, check_names

LABELS: Mapping[str, tuple[Callable[[float], str], str]] = {
    "confidence": (percent, "bootstrap confidence"),
    "confidence_statistical": (lambda v: f"stat. {percent(v)}", "statistical bootstrap (stat.)"),
    "confidence_parametric": (lambda v: f"par. {percent(v)}", "parametric bootstrap (par.)"),
    "q_value": (lambda v: f"q = {p_value(v)}", "false discovery rate of the link (q)"),
    "p_overlap": (lambda v: f"p = {p_value(v)}", "p-value of the overlap, uncorrected (p)"),
    "p_temporal": (lambda v: f"tp = {p_value(v)}", "p-value of temporal priority (tp)"),
    "p_raising": (lambda v: f"pr = {p_value(v)}", "p-value of probability raising (pr)"),
    "weight": (lambda v: f"w = {v:.2f}", "the method's weight (w)"),
    "rate_ratio": (lambda v: f"×{ratio_text(v)}", "the factor on the target's rate (×)"),
    "joint_count": (lambda v: f"n = {v:,}", "patients with both (n)"),
}


def default_labels(fits: Collection[Fitted]) -> list[str]:
    """Return the columns that a picture of these models shows unless it is asked for others."""
    arrows = next(iter(fits)).method.arrows if len(fits) == 1 else PROGRESSION
    bootstrapped = any(fit.bootstraps for fit in fits)
    return [column for column in arrows.labels if bootstrapped or column != "confidence"]


def label_columns(edges: pd.DataFrame, labels: Any) -> list[str]:
    """Return the columns that `labels` names, or refuse one that these edges lack."""
    columns = [check_choice("A label", name, [*LABELS]) for name in check_names("labels", labels)]
    if "rate_ratio" in columns and "rate_ratio" not in edges:
        raise TroncoError("Only a model from tn.mhn has 'rate_ratio'. Try 'weight'.")
    absent = [column for column in columns if column not in edges]
    if absent:
        raise TroncoError(f"This model has no {listing(absent)} yet. Run tn.bootstrap first.")
    blank = [column for column in columns if edges[column].isna().any()]
    if blank:
        raise TroncoError(f"Only CAPRI with resamples has {listing(blank)}. Try 'p_overlap'.")
    return columns


def line_labels(values: Mapping[str, Sequence[Sequence[float]]]) -> list[str]:
    """Return a line's labels, given for each column the values of each of its models."""
    labels = []
    for column, by_model in values.items():
        texts = [_label(column, own) if own else "–" for own in by_model]
        if any(by_model):
            labels.append(" / ".join(dict.fromkeys(texts) if column == "joint_count" else texts))
    return labels


def _label(column: str, values: Sequence[float]) -> str:
    """Return a line's label. A mutual effect has two values, which must not read as an interval."""
    low, high = (LABELS[column][0](value) for value in (min(values), max(values)))
    return low if low == high else f"{low}, {high.split()[-1]}"


def label_key(columns: Sequence[str], *, several: bool) -> str:
    """Return the sentences that say what these labels mean, for one model or for several."""
    key = f"On the edges: {'; '.join(LABELS[column][1] for column in columns)}." if columns else ""
    if {"p_temporal", "p_raising"} & set(columns):
        key += " The values tp and pr are steps of the method, and do not measure evidence."
    if several and set(columns) - {"joint_count"}:
        key += " A shared edge is labelled for each model, in the order of the legend."
    return key
