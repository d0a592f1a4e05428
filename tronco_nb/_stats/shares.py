"""The share of each event's calls that are in some state, where a call's state may be in doubt."""

from typing import NamedTuple

import numpy as np

from tronco_nb._utils.arrays import Floats, Index

_LOG_RATIOS = np.linspace(-10, 10, 81)
_SHARES = np.sin(np.linspace(0, np.pi / 2, 402)[1:-1]) ** 2
"""Equal weights on these are Jeffreys' prior."""


class Shares(NamedTuple):
    """One value per event, or NaN. The ends are those of a 95% interval."""

    share: Floats
    low: Floats
    high: Floats


def shares_of(chances: Floats, events: Index, size: int) -> Shares:
    """Return the shares, given each call's chance before and after its reads were seen.

    `chances` is 2 × calls, with NaN where unknown. The interval rests on what the reads added, so
    a call whose state stays in doubt narrows it less than a clear one.
    """
    known = np.flatnonzero(~np.isnan(chances[1]))
    known = known[np.argsort(chances[1, known])]  # so that no sum depends on the samples' order
    chances, events = chances[:, known], events[known]
    calls = np.bincount(events, minlength=size)
    share = np.bincount(events, chances[1], size) / np.where(calls, calls, np.nan)

    before, after = np.log(chances + 1e-9) - np.log(np.maximum(1 - chances, 0) + 1e-9)
    steps = np.rint(np.interp(after - before, _LOG_RATIOS, np.arange(len(_LOG_RATIOS))))
    cells = events * len(_LOG_RATIOS) + steps.astype(np.intp)
    counts = np.bincount(cells, minlength=size * len(_LOG_RATIOS)).reshape(size, -1)
    logs = counts @ np.log(1 - _SHARES + np.exp(_LOG_RATIOS)[:, None] * _SHARES)
    below = np.exp(logs - logs.max(axis=1, keepdims=True)).cumsum(axis=1)
    low, high = (_SHARES[(below < end * below[:, -1:]).sum(axis=1)] for end in (0.025, 0.975))
    return Shares(share, np.minimum(low, share), np.maximum(high, share))
