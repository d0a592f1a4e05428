"""Several models of one cohort, ranked by their loss on the same held-out samples."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._analysis.comparison.edges import same_samples
from tronco_nb._analysis.cross_validation.folds import run_folds
from tronco_nb._analysis.cross_validation.held_out import standard_error
from tronco_nb._model.edge_drawing import Fits
from tronco_nb._utils.errors import TroncoError, joined

BEST, CLOSE, WORSE, NO_GAIN = "best", "close to the best", "worse", "no clear gain"
CLEAR_ERRORS = 2
"""A difference is clear once it passes this many standard errors."""


def rank(fits: Fits, folds: int, seed: int, how: Mapping[str, Any]) -> pd.DataFrame:
    """Return the table of `Comparison.rank`."""
    (first_name, first), *others = fits.items()
    for name, fit in others:
        if set(fit.table.labels) != set(first.table.labels) or not same_samples(first, fit):
            raise TroncoError(
                f"Losses compare only on the same samples and events, and those of {first_name!r} "
                f"and {name!r} differ. Infer all the models from one cohort."
            )
    losses, gains = {}, {}
    for name, fit in fits.items():
        own, baseline = np.hstack([fold.losses for fold in run_folds(fit, folds, True, seed, how)])
        losses[name], gains[name] = own, baseline - own
    names = sorted(losses, key=lambda name: round(float(losses[name].mean()), 10))
    rows = []
    for name in names:
        gain, behind = gains[name], losses[name] - losses[names[0]]
        if not _is_clear(gain):
            verdict = NO_GAIN
        elif name == names[0]:
            verdict = BEST
        else:
            verdict = WORSE if _is_clear(behind) else CLOSE
        rows.append(
            {
                "loss": losses[name].mean(),
                "gain": gain.mean(),
                "gain_se": standard_error(gain),
                "behind": behind.mean(),
                "behind_se": standard_error(behind),
                "verdict": verdict,
            }
        )
    table = pd.DataFrame(rows, pd.Index(names, name="model"))
    close = [name for name in names[1:] if not _is_clear(losses[name] - losses[names[0]])]
    table.attrs["answer"] = _answer(table["verdict"].tolist(), names[0], close)
    return table


def _is_clear(differences: Any) -> bool:
    return bool(differences.mean() > CLEAR_ERRORS * standard_error(differences) + 1e-10)


def _answer(verdicts: list[str], best: str, close: list[str]) -> str:
    if set(verdicts) == {NO_GAIN}:
        return "None of these predicts held-out samples clearly better than independent events do."
    if close:
        rivals = joined(close, "or")
        return f"{best} predicts held-out samples best, but not clearly better than {rivals}."
    return f"{best} predicts held-out samples best, by more than two standard errors."
