"""The sign test, and the correction for testing many things at once."""

import numpy as np

from tronco_nb._stats.counts import log_factorials
from tronco_nb._utils.arrays import Counts, Floats


def sign_test(first: Counts, second: Counts) -> Floats:
    """Return the exact two-sided p-value of each split into `first` and `second`."""
    totals, fewer = first + second, np.minimum(first, second)
    p_values = np.ones(totals.shape)
    # A power of two, so that bootstrap replicates share one cached table.
    log_factorial = log_factorials(1 << int(totals.max(initial=0)).bit_length())
    tested = np.flatnonzero(first != second)
    tested = tested[np.argsort(totals.flat[tested])]
    sizes, starts = np.unique(totals.flat[tested], return_index=True)
    for total, cells in zip(sizes, np.split(tested, starts)[1:], strict=True):
        heads = np.arange(total // 2 + 1)
        log_ways = log_factorial[total] - log_factorial[heads] - log_factorial[total - heads]
        tails = np.exp(log_ways - total * np.log(2)).cumsum()
        p_values.flat[cells] = np.minimum(2 * tails[fewer.flat[cells]], 1)
    return p_values


def q_values(p_values: Floats) -> Floats:
    """Return the least false discovery rate at which each p-value of a flat array passes.

    The procedure is that of Benjamini and Hochberg (1995). NaN stands for a test that did not
    run: it stays NaN, and does not count. SciPy's ``false_discovery_control`` gives the same, but
    importing ``scipy.stats`` takes far longer than inferring a small model.
    """
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]  # NaN sorts last
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    rates = np.full(len(p_values), np.nan)
    rates[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return rates
