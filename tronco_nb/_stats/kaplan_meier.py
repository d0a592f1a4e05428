"""Kaplan-Meier curves, their medians, and the log-rank test."""

import math
from typing import NamedTuple

import numpy as np

from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix

Z_95 = 1.959963984540054


class Steps(NamedTuple):
    """A curve, with an entry for each time at which a patient died or was last seen."""

    time: Floats
    at_risk: Counts
    deaths: Counts
    censored: Counts
    survival: Floats
    low: Floats
    high: Floats


def kaplan_meier(times: Floats, died: Matrix) -> Steps:
    """Return the curve. Its 95% interval is Greenwood's, on the log-log scale."""
    time, step, leaving = np.unique(times, return_inverse=True, return_counts=True)
    deaths = np.bincount(step[died], minlength=len(time))
    at_risk = leaving[::-1].cumsum()[::-1]
    survival = np.cumprod(1 - deaths / at_risk)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = np.sqrt(np.cumsum(deaths / at_risk / (at_risk - deaths))) / -np.log(survival)
        low, high = survival ** np.exp(Z_95 * error), survival ** np.exp(-Z_95 * error)
    return Steps(time, at_risk, deaths, leaving - deaths, survival, low, high)


def median(time: Floats, survival: Floats) -> float:
    """Return when a curve falls to a half, or NaN. If it rests there, that is halfway along."""
    reached, passed = time[survival < 0.5 + 1e-9], time[survival < 0.5 - 1e-9]
    if not len(reached):
        return math.nan
    return float((reached[0] + passed[0]) / 2 if len(passed) else reached[0])


def log_rank(times: Floats, died: Matrix, groups: Index) -> float:
    """Return the p-value for groups numbered from 0, or NaN if no death tells them apart."""
    from scipy.special import chdtrc

    time, step = np.unique(times, return_inverse=True)
    shape = len(time), int(groups.max()) + 1
    cells = step * shape[1] + groups
    leaving, deaths = (
        np.bincount(each, minlength=shape[0] * shape[1]).reshape(shape)
        for each in (cells, cells[died])
    )
    at_risk = leaving[::-1].cumsum(axis=0)[::-1]
    everyone, dying = at_risk.sum(axis=1), deaths.sum(axis=1)
    shares = at_risk / everyone[:, None]
    excess = deaths.sum(axis=0) - dying @ shares
    weights = dying * (everyone - dying) / np.maximum(everyone - 1, 1)
    variances, axes = np.linalg.eigh(np.diag(weights @ shares) - (shares.T * weights) @ shares)
    free = variances > 1e-9
    if not free.any():
        return math.nan
    return float(chdtrc(free.sum(), ((excess @ axes[:, free]) ** 2 / variances[free]).sum()))
