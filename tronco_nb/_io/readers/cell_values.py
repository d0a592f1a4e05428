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
from tronco_nb._io.text.table import Table
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.errors import TroncoError, listing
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
        self._has_percent_signs = False
        self._ahead: set[float] = set()
        self._kept = array("d")
        self._cached_number = lru_cache(maxsize=10_000)(self._number)

    @property
    def has_threshold(self) -> bool:
        return self._threshold is not None

    def look_ahead(self, table: Table, header: int, columns: Sequence[int]) -> None:
        """Note a table's first values, so that advice on one of them holds for the others too."""
        rows = [cells for _, cells in table.head[header + 1 :]]
        values = {cells[n] for cells in rows for n in columns[:500] if n < len(cells)}
        self._ahead = {number for number in map(self._number, values) if not math.isnan(number)}

    def _number(self, cell: Any) -> float:
        """Return a cell's value, in percent if the threshold is; NaN if it has none."""
        if grid.is_code(cell, self._missing_code):
            return math.nan
        if self._in_percent and isinstance(cell, str):
            cell = cell.strip().removesuffix("%")
        number = grid.number_of(cell)
        return math.nan if number is None else number

    def code(self, cell: Any) -> int:
        """Return 1 for an alteration, 0 for none, or one of the grid's codes for no value."""
        if grid.number_of(cell) is None and not grid.is_code(cell, self._missing_code):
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
        if self._threshold is None:
            if number not in (0, 1):
                raise grid.BadCell(cell, f"Values must be 0 or 1. {self._advice(number)}")
            return int(number)
        has_sign = str(cell).strip().endswith("%")
        self._has_percent_signs |= has_sign
        if self._threshold > 1 and has_sign and not self._in_percent:
            raise grid.BadCell(cell, "With percent signs, give threshold= as a share: 0.05 for 5%.")
        if self._threshold < 1 and number > 100 and not self._in_percent:
            raise grid.BadCell(
                cell, "That is above 1. If the column holds no frequencies, name it in ignore=."
            )
        return int(number >= self._threshold)

    def _advice(self, number: float) -> str:
        """Return what to do about a value other than 0 and 1, given the table's first values."""
        seen = np.array([number, *self._ahead])
        other_column = "If the column holds something else, name it in ignore=."
        if (seen % 1).any():
            if seen.min() < 0:
                return "To count measurements from some level upwards as altered, pass threshold=."
            example = "0.05" if _are_shares(seen) else "'5%'"
            return f"For allele frequencies, pass a threshold= such as {example}. {other_column}"
        if seen.min() == -2:
            return "For calls of copy number, use read_gistic."
        if number < 0 or (seen.max() == 3 and seen.min() >= 0):
            code = f"{number:g}" if number < 0 else "3"
            advice = (
                f"If {code} means missing, as it does in genotypes of single cells, pass "
                f"missing_code={code}, missing='keep' and threshold=1."
            )
            if number > 0:
                advice += " If it counts three mutations, pass only threshold=1."
            return advice
        if seen.max() > 20:
            return (
                "If the values are percentages, pass a threshold= such as '5%', and if they count "
                f"variant reads, the least number that makes a mutation. {other_column}"
            )
        return (
            "If the values count mutations, or are genotypes of 0, 1 and 2, pass threshold=1. If "
            "they are calls of copy number, use read_gistic, and add ploidy=2 if they count "
            f"copies. {other_column}"
        )

    def check(self, name: str, codes: grid.Codes) -> None:
        """Refuse a threshold that is on another scale than the table."""
        if self._threshold is None:
            return
        numbers = np.frombuffer(self._kept, dtype=np.float64)
        are_shares = _are_shares(numbers) and not self._has_percent_signs
        if self._in_percent and are_shares:
            raise TroncoError(
                f"Hardly a value in {name} is above 1, so they are not in percent. Give the "
                "threshold as a share: 0.05 for 5%."
            )
        if self._threshold < 1 and not self._in_percent and not _are_shares(numbers):
            raise TroncoError(
                f"{name} has values above 1, such as {np.nanmax(numbers):g}. If it is a "
                "percentage, give the threshold in percent too: "
                f"threshold='{100 * self._threshold:g}%'. For counts, give threshold=1. If a "
                "column holds no frequencies, name it in ignore=."
            )
        if not (codes == 1).any():
            raise TroncoError(f"No value in {name} reaches threshold={self._given!r}. 0.05 is 5%.")
        scale = self._frequency_scale()
        if scale is not None and (odd := numbers[numbers > scale]).size:
            warn(
                f"{name} holds allele frequencies up to {scale}, but also "
                f"{listing(np.unique(odd).tolist(), 3)}. Such a value counts as an alteration "
                "whose frequency is not known."
            )
        if (numbers < 0).any() and not (numbers % 1 > 0).any():
            warn(
                f"Values below 0 in {name} count as not altered. If {np.nanmin(numbers):g} means "
                "missing, pass it as missing_code=; if it is a deletion, leave out threshold=."
            )

    def counts_threes(self) -> bool:
        """Return whether the values are 0 to 3, and a 3 counts as an alteration."""
        numbers = np.frombuffer(self._kept, dtype=np.float64)
        return bool((numbers == 3).any() and not ((numbers > 3) | (numbers % 1 > 0)).any())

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
        return Calls.of(rows, columns, vaf=_shares(values, scale))

    def listed_fractions(self, rows: list[int], columns: list[int]) -> Calls | None:
        """Return the same for a long table, given the cell of each value that was kept."""
        scale = self._frequency_scale()
        if scale is None:
            return None
        return Calls.of(rows, columns, vaf=_shares(np.array(self._kept), scale))

    def _frequency_scale(self) -> int | None:
        """Return 1 if the values are shares, 100 if they are percentages, and otherwise None."""
        numbers = np.frombuffer(self._kept, dtype=np.float64)
        if self._threshold is None or (numbers < 0).any() or not _are_shares(numbers, 100):
            return None
        if self._in_percent:
            return 100
        # Whole numbers are counts, and values that stay below 10 are scores or dosages.
        if not (numbers % 1 > 0).any():
            return None
        if _are_shares(numbers):
            return 1
        return 100 if (numbers >= 10).any() else None


def _are_shares(numbers: Floats, whole: int = 1) -> bool:
    """Return whether numbers are shares of a whole, but for a stray one or a few just above it."""
    above = numbers[numbers > whole]
    within = int(np.count_nonzero((numbers > 0) & (numbers <= whole)))
    is_stray = within >= 2 and len(above) <= max(1, within // 100)
    return not len(above) or is_stray or (len(above) < within and float(above.max()) < 1.2 * whole)


def _shares(numbers: Floats, whole: int) -> Floats:
    return np.where(numbers > whole, np.nan, numbers / whole)
