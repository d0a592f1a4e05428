"""The values of a table of cells as genotypes, or as counts of reads."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._io.readers.cells import names
from tronco_nb._io.readers.cells.layout import CellTable, Texts
from tronco_nb._io.text import grid
from tronco_nb._io.text.notes import remark
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import warn

GAP_CODES = (-1, 3)
_WITH_GENOTYPE = re.compile(r"\d+:\d+:([0-3])")
_PAIR = re.compile(r"(\d+) ?[:/,;|] ?(\d+)")


def per_value(values: Texts, meaning: Callable[[Any], Any]) -> Floats:
    """Return the numbers that each value stands for. Each distinct one is worked out once."""
    places, distinct = pd.factorize(values.ravel(), use_na_sentinel=False)
    numbers = np.array([meaning(value) for value in distinct], dtype=np.float32)
    return np.asarray(numbers[places].reshape(*values.shape, *numbers.shape[1:]))


def number_in(value: Any) -> float:
    """Return a value's number, or COMPASS's genotype: NaN for a gap, and infinity for text."""
    if found := _WITH_GENOTYPE.fullmatch(str(value).strip()):
        return float(found[1])
    number = grid.number_of(value)
    if number is None:
        return math.nan if grid.says_not_measured(value) or value == "-" else math.inf
    return number


def has_genotypes_with_reads(found: CellTable) -> bool:
    """Return whether the values are COMPASS's ``reference reads:variant reads:genotype``."""
    return any(_WITH_GENOTYPE.fullmatch(str(value).strip()) for value in _some(found))


def has_reads(found: CellTable) -> bool:
    """Return whether the values are pairs of counts. Genotypes such as 0/1 are not."""
    if found.partners is not None:
        return True
    pairs = [pair for value in _some(found) if (pair := _PAIR.fullmatch(str(value).strip()))]
    # 0,5 is a half.
    is_decimal = all(pair[0].startswith(("0,", "1,0")) for pair in pairs)
    return not is_decimal and any(int(count) > 2 for pair in pairs for count in pair.groups())


def _some(found: CellTable) -> Texts:
    return found.values[:200, :200].ravel()


def numbers_in(found: CellTable, missing_code: Any) -> Floats:
    """Return each value's number, with NaN for a gap and infinity for text."""
    return per_value(
        found.values,
        lambda value: math.nan if grid.is_code(value, missing_code) else number_in(value),
    )


def genotype_codes(found: CellTable, missing_code: Any) -> grid.Codes:
    """Return 1 for the genotypes 1 and 2, 0 for 0, and the grid's code for a gap."""
    numbers = numbers_in(found, missing_code)
    _refuse_odd(
        found,
        np.isin(numbers, (0, 1, 2, *GAP_CODES)) | np.isnan(numbers),
        "A genotype is 0, 1 or 2, and -1 or 3 if it is missing. If this value means missing too, "
        "pass it as missing_code=.",
    )
    gaps = [str(code) for code in GAP_CODES if (numbers == code).any()]
    if gaps == ["-1"] and not names.share_of(names.is_variant, found.variants):
        warn(
            f"In {found.name}, -1 was taken for a missing call, and 1 for a mutation. If they are "
            "losses and gains, pass format='copy_number' and low_level=True."
        )
    elif gaps:
        remark(f"In {found.name}, a genotype of {' or '.join(gaps)} was taken for a missing call.")
    is_gap = np.isin(numbers, GAP_CODES) | np.isnan(numbers)
    return np.where(is_gap, grid.NO_VALUE, numbers > 0).astype(np.uint8)


def counts_in(found: CellTable, values: Texts) -> Floats:
    """Return a table of counts of reads. A gap counts none."""
    counts = np.nan_to_num(per_value(values, number_in), posinf=-1)
    _refuse_odd(found, (counts >= 0) & (counts % 1 == 0), "That is no count of reads.", values)
    return counts


def reads_in(found: CellTable) -> tuple[Floats, Floats]:
    """Return the variant reads and the total reads of a table of pairs."""
    if found.partners is not None:
        variant, other = counts_in(found, found.values), counts_in(found, found.partners)
        total = other if found.partners_are_totals else variant + other
        _refuse_odd(found, variant <= total, "That is more variant reads than reads in all.")
        return variant, total
    first, second = np.moveaxis(per_value(found.values, _pair_in), 2, 0)
    _refuse_odd(found, first >= 0, "That is no pair of counts, such as 3/20.")
    # Most cells lack most variants, so the count that is more often 0 is that of the variant.
    variant_is_first = (first == 0).sum() > (second == 0).sum()
    if (first <= second).all():
        variant, total, order = first, second, "variant reads and total reads"
    elif "reference" in found.facts or (second == 0).sum() > (first == 0).sum():
        variant, total, order = second, first + second, "reference reads and variant reads"
    elif variant_is_first and (first > second).sum() > 1:
        variant, total, order = first, first + second, "variant reads and reference reads"
    else:
        _refuse_odd(
            found,
            first <= second,
            "Nothing tells which count of a pair is the variant's. Write each pair as variant "
            "reads and total reads, such as 3/20.",
        )
    remark(f"Each pair of numbers in {found.name} was taken for {order}.")
    return variant, total


def _pair_in(value: Any) -> tuple[float, float]:
    if found := _PAIR.fullmatch(str(value).strip()):
        return float(found[1]), float(found[2])
    number = number_in(value)
    return (0, 0) if number == 0 or math.isnan(number) else (-1, -1)


def _refuse_odd(found: CellTable, is_fine: Any, advice: str, values: Texts | None = None) -> None:
    if not is_fine.all():
        cell, variant = np.argwhere(~is_fine)[0]
        value = (found.values if values is None else values)[cell, variant]
        raise TroncoError(
            f"{found.name} has {str(value)!r} for {found.variants[variant]!r} in "
            f"{found.cells[cell]!r}. {advice}"
        )
