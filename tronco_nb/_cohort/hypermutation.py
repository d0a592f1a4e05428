"""Telling the samples whose mutation load sets them apart from the rest."""

import math

import numpy as np
from numpy.typing import NDArray

MIN_SAMPLES = 20
MIN_LOAD = 10
TIMES_THE_MEDIAN = 3


def greatest_usual_load(loads: NDArray[np.float64]) -> int | None:
    """Return the load above which a sample looks hypermutated, or None if no sample does.

    The limit is Tukey's fence for far-out values: three interquartile ranges above the upper
    quartile. It needs no knowledge of how much was sequenced. So that a tight spread cannot make
    it flag ordinary tumours, a load must also be over three times the median, and 10 or more.
    """
    known = loads[~np.isnan(loads)]
    if len(known) < MIN_SAMPLES:
        return None
    lower, median, upper = np.quantile(known, [0.25, 0.5, 0.75])
    limit = math.floor(max(upper + 3 * (upper - lower), TIMES_THE_MEDIAN * median, MIN_LOAD - 1))
    return limit if known.max() > limit else None
