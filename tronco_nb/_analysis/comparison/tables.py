"""The tables of a comparison."""

from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._analysis.comparison.differences import Differences
from tronco_nb._analysis.comparison.edges import confidence, holders
from tronco_nb._model.edge_drawing import Fits


def key_columns(fits: Fits) -> list[str]:
    """Return the columns that tell one edge from another."""
    signed = any(fit.method.arrows.signed for fit in fits.values())
    return ["source", "target", "sign"] if signed else ["source", "target"]


def edges(fits: Fits, judged: Differences | None) -> pd.DataFrame:
    """Return the table of `Comparison.edges`."""
    held = holders(fits)
    columns: dict[str, Any] = {
        "source": pd.Series([edge.source for edge in held], dtype=str),
        "target": pd.Series([edge.target for edge in held], dtype=str),
    }
    if "sign" in key_columns(fits):
        columns["sign"] = np.array([edge.sign for edge in held], dtype=int)
    for name, fit in fits.items():
        columns[name] = np.array([name in names for names in held.values()], dtype=bool)
        if fit.bootstraps:
            values = [confidence(fit, edge) for edge in held]
            columns[f"{name} confidence"] = np.array(values, dtype=float)
    if judged is not None:
        found = [judged[edge] for edge in held]
        columns["difference"] = pd.Series([each.verdict for each in found], dtype=str)
        columns["q_difference"] = np.array([each.q_value for each in found], dtype=float)
    return pd.DataFrame(columns)


def summary(fits: Fits) -> pd.DataFrame:
    """Return the table of `Comparison.summary`."""
    first, *others = (fit.nodes for fit in fits.values())
    alike = all(np.array_equal(first.matrix, other.matrix) for other in others)
    rows = {}
    for name, fit in fits.items():
        run = fit.bootstraps.get(fit.leading_kind or "")
        rows[name] = {
            "samples": fit.samples,
            "nodes": int(fit.fit.usable.sum()),
            "edges": int(fit.fit.edges.sum()),
            "log_likelihood": fit.score_and_likelihood[1] if alike else np.nan,
            "bootstrap": fit.leading_kind,
            "replicates": run.replicates if run else 0,
            "model_confidence": run.whole / run.replicates if run else np.nan,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
