"""Allele fractions, depths and cancer-cell fractions, from the numbers that a file gives."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.text.grid import number_of
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

Numbers = NDArray[np.float64]

_THOUSANDS = re.compile(r"\d{1,3}([,.' \xa0\u202f]\d{3})+")
_NAMES = {"vaf": "allele fractions", "ccf": "cancer-cell fractions"}
# An estimate of a cancer-cell fraction may well come out above 1.
_LARGEST_SHARE = {"vaf": 1.0, "ccf": 5.0}


@dataclass(frozen=True)
class Reads:
    """A number for each record, NaN where unknown. Fractions are shares of 1."""

    vaf: Numbers
    depth: Numbers
    ccf: Numbers
    none_seen: Matrix
    """Where the file says that no read shows the variant."""


def read_numbers(records: Records) -> Reads:
    alt, ref, depth = (
        records[field].map(_count, float) for field in ("alt_count", "ref_count", "depth")
    )
    vaf = _shares(records, "vaf")
    for origin in records.origins:
        rows = origin.rows
        # A column of nothing but zeros was filled in to satisfy a format.
        if not (alt[rows] > 0).any() and not ((ref[rows] > 0) | (depth[rows] > 0)).any():
            alt[rows] = np.nan
        if not (ref[rows] > 0).any() and (depth[rows] > alt[rows]).any():
            ref[rows] = np.nan
    depth = np.where(depth > 0, depth, alt + ref)
    depth[~(depth > 0) | (alt > depth)] = np.nan
    none_seen = (alt == 0) & ~(vaf > 0)
    # Studies write a fraction of 0 where they have none, for variants that they did call.
    vaf = np.where(vaf > 0, vaf, alt / depth)
    return Reads(vaf, depth, _shares(records, "ccf"), none_seen)


def _number(cell: str) -> float:
    try:
        number: float | None = float(cell)
    except ValueError:
        if "/" in cell or "|" in cell:  # two numbers, and here no genotype
            return math.nan
        number = number_of(unicodedata.normalize("NFKC", cell))
    # The portal writes -1 for a number that it lacks.
    return number if number is not None and 0 <= number < math.inf else math.nan


def _count(cell: str) -> float:
    if _THOUSANDS.fullmatch(cell) and not cell.endswith(".000"):
        return float(re.sub(r"\D", "", cell))
    number = _number(cell)
    return math.nan if "," in cell and number % 1 else number  # "12,3" is two counts


def _shares(records: Records, field: str) -> Numbers:
    """Return a field as shares. Whether its numbers are percent is decided file by file."""
    column = records[field]
    values = column.map(_number, float)
    bare = column.map(lambda cell: not cell.endswith("%")) & ~np.isnan(values)
    for origin in records.origins:
        part, unsigned = values[origin.rows], bare[origin.rows]
        above = part[unsigned] > _LARGEST_SHARE[field]
        if field in origin.percent or above.any():
            if field not in origin.percent and 10 * (part[unsigned] > 1).sum() < len(above):
                warn(
                    f"The {_NAMES[field]} in {origin.name} were read as percent, since one is "
                    f"{part[unsigned].max():g}, though most are below 1."
                )
            part[unsigned] /= 100
    odd = [cell for cell in column.at(np.isnan(values)) if _is_odd(cell)]
    too_large = values > _LARGEST_SHARE[field]
    odd += column.at(too_large)
    if odd:
        warn(f"These are no {_NAMES[field]}, and were taken as unknown: {listing(odd, 3)}.")
    values[too_large] = np.nan
    return np.asarray(np.minimum(values, 1))


def _is_odd(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and cell not in ("-1", "-1.0") and cell[0] != "#"
