"""Turning numbers into a few ordered values."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_int, check_names, check_number

MAX_VALUES = 100


def bin_numbers(
    values: pd.Series | Sequence[float],
    cuts: int | Iterable[float] = 2,
    *,
    labels: Sequence[str] | None = None,
) -> Any:
    """Return the numbers as a few ordered categories. Missing ones stay missing.

    A Series gives a Series with the same index, and a list or an array a Categorical.

    Parameters
    ----------
    cuts
        The upper bounds of all bins but the last, each included in its bin. Or a number of bins, to
        be about equally full; there are fewer if many values are the same.
    labels
        A name for each bin. By default, its bounds.

    Examples
    --------
    >>> import pandas as pd
    >>> tn.discrimination.bin_numbers(pd.Series([20, 30, 45, 70]), [30, 50]).tolist()
    ['<=30', '<=30', '>30 to 50', '>50']
    """
    if np.ndim(values) != 1:
        raise TroncoError("Bin one column of numbers at a time, as in bin_numbers(frame['age']).")
    column = pd.Series(values)
    if not pd.api.types.is_any_real_numeric_dtype(column) or column.isna().all():
        name = "" if column.name is None else f" {column.name!r}"
        raise TroncoError(f"The column{name} holds no numbers to bin: its type is {column.dtype}.")
    numbers = column.to_numpy(dtype=float, na_value=np.nan)
    if isinstance(cuts, Iterable):
        bounds = [check_number("A cut", cut, -1e300, 1e300) for cut in cuts]
        if not bounds or any(low >= high for low, high in pairwise(bounds)):
            raise TroncoError(f"cuts must rise, as in [30, 50], not {bounds}.")
    else:
        shares = np.linspace(0, 1, check_int("cuts", cuts, 2, MAX_VALUES) + 1)[1:-1]
        distinct = np.unique(numbers[~np.isnan(numbers)])
        if len(distinct) < 2:
            raise TroncoError(f"Every number is {distinct[0]:g}, so there is nothing to bin.")
        quantiles = np.nanquantile(numbers, shares, method="lower")
        bounds = np.unique(np.minimum(quantiles, distinct[-2])).tolist()  # no bin is left empty
    texts = [f"{bound:.12g}" for bound in bounds]
    names = [
        f"<={texts[0]}",
        *(f">{low} to {high}" for low, high in pairwise(texts)),
        f">{texts[-1]}",
    ]
    if labels is not None and len(given := check_names("labels", labels)) != len(names):
        raise TroncoError(f"These cuts make {len(names)} bins, so give as many different labels.")
    codes = np.where(np.isnan(numbers), -1, np.searchsorted(bounds, numbers))
    bins = pd.Categorical.from_codes(
        codes, pd.Index(names if labels is None else given), ordered=True
    )
    return (
        pd.Series(bins, column.index, name=column.name) if isinstance(values, pd.Series) else bins
    )
