"""The numbers of a table as alterations: 0 and 1, counts, or allele frequencies."""

import math
from array import array
from collections.abc import Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from tronco_nb._cohort.calls import Calls
from tronco_nb._io.text import grid
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import warn


class CellValues:
    """What the numbers of one table mean: 0 and 1, or values to hold against a threshold."""

    def __init__(self, threshold: Any, missing_code: Any) -> None:
        self._given, self._missing_code = threshold, missing_code
        self._in_percent = isinstance(threshold, str) and threshold.strip().endswith("%")
        number = threshold
        if self._in_percent:
            number = grid.number_of(threshold.strip().removesuffix("%"))
        if threshold is not None and not (
            isinstance(number, Real) and 0 < float(number) < math.inf
        ):
            raise TroncoError(f"threshold must be a number above 0, not {threshold!r}.")
        self._threshold = None if threshold is None else float(number)
        self._smallest = self._largest = 0.0
        self._all_whole, self._has_percent_signs = True, False
        self._kept = array("d")
        self._cached_number = lru_cache(maxsize=10_000)(self._number)

    @property
    def has_threshold(self) -> bool:
        return self._threshold is not None

    def _number(self, cell: Any) -> float:
        """Return a cell's value, in percent if the threshold is; NaN if it has none."""
        if self._in_percent and isinstance(cell, str):
            cell = cell.strip().removesuffix("%")
        number = grid.number_of(cell)
        return math.nan if number is None else number

    def code(self, cell: Any) -> int:
        """Return 1 for an alteration, 0 for none, or one of the grid's codes for no value."""
        if self._is_missing_code(cell):
            return grid.NO_VALUE
        if grid.number_of(cell) is None:
            if grid.says_not_measured(cell):
                return grid.NOT_MEASURED
            raise grid.BadCell(
                cell,
                "That is no number. If the column holds no alterations, name it in ignore=; "
                "if the cell means missing, pass it as missing_code=.",
            )
        number = self._number(cell)
        if math.isnan(number):
            return grid.NO_VALUE
        if self._threshold is not None:
            self._check_scale(cell, number, self._threshold)
            return int(number >= self._threshold)
        if number not in (0, 1):
            raise grid.BadCell(
                cell,
                "Values must be 0 or 1. For counts or 0/1/2 genotypes pass threshold=1, and for "
                "allele frequencies a threshold= such as 0.05; for a code that means missing, "
                "missing_code=; for a column of other things, ignore=; for copy number, use "
                "read_gistic.",
            )
        return int(number)

    def _is_missing_code(self, cell: Any) -> bool:
        if self._missing_code is None:
            return False
        number = grid.number_of(cell)
        same_number = number is not None and number == grid.number_of(self._missing_code)
        return same_number or str(cell).strip() == str(self._missing_code)

    def _check_scale(self, cell: Any, number: float, threshold: float) -> None:
        has_sign = str(cell).strip().endswith("%")
        self._has_percent_signs |= has_sign
        self._smallest, self._largest = min(self._smallest, number), max(self._largest, number)
        self._all_whole &= number % 1 == 0
        if self._in_percent:
            return
        if threshold < 1 < number:
            raise grid.BadCell(
                cell,
                "That is above 1. If it is a percentage, give the threshold in percent too: "
                f"threshold='{100 * threshold:g}%'. For counts, give threshold=1. If the column "
                "holds no frequencies, name it in ignore=.",
            )
        if threshold > 1 and has_sign:
            raise grid.BadCell(cell, "With percent signs, give threshold= as a share: 0.05 for 5%.")

    def check(self, name: str, codes: grid.Codes) -> None:
        """Refuse a threshold that is on another scale than the table."""
        if self._in_percent and not self._has_percent_signs and self._largest <= 1:
            raise TroncoError(
                f"No value in {name} is above 1, so they are not in percent. Give the threshold "
                "as a share: 0.05 for 5%."
            )
        if self._threshold is not None and not (codes == 1).any():
            raise TroncoError(f"No value in {name} reaches threshold={self._given!r}. 0.05 is 5%.")
        if self._smallest < 0 and self._all_whole:
            warn(
                f"Values below 0 in {name} count as not altered. If {self._smallest:g} means "
                "missing, pass it as missing_code=; if it is a deletion, leave out threshold=."
            )

    def keep_row(self, _: list[Any], values: Sequence[Any]) -> None:
        """Keep a row's numbers, from which `fractions` takes those of the alterations."""
        self._kept.extend(map(self._cached_number, values))

    def fractions(self, codes: grid.Codes, was_transposed: bool) -> Calls | None:
        """Return the alterations' values if they are frequencies. `codes` has a row per sample."""
        scale = self._frequency_scale()
        if scale is None:
            return None
        numbers = np.frombuffer(self._kept, dtype=np.float64)
        if was_transposed:
            numbers = numbers.reshape(codes.T.shape).T
        rows, columns = np.nonzero(codes == 1)
        values = numbers.reshape(codes.shape)[rows, columns]
        return Calls.of(rows, columns, vaf=values / scale)

    def listed_fractions(self, rows: list[int], columns: list[int]) -> Calls | None:
        """Return the same for a long table, given the cell of each value that was kept."""
        scale = self._frequency_scale()
        if scale is None:
            return None
        return Calls.of(rows, columns, vaf=np.array(self._kept) / scale)

    def _frequency_scale(self) -> int | None:
        """Return 1 if the values are shares, 100 if they are percentages, and otherwise None."""
        if self._threshold is None or self._smallest < 0 or self._largest > 100:
            return None
        if self._in_percent:
            return 100
        # Whole numbers are counts, and values that stay below 10 are scores or dosages.
        if self._all_whole or 1 < self._largest < 10:
            return None
        return 100 if self._largest > 1 else 1
