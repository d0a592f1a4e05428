"""Allele fractions, depths and cancer-cell fractions, from the numbers that a file gives."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tronco_nb._io.readers.variants.records import Origin, Records, combinations
from tronco_nb._io.text.grid import number_of
from tronco_nb._io.text.notes import remark
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

Numbers = NDArray[np.float64]

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.' \xa0\u202f]\d{3})+")
_NAMES = {"vaf": "allele fractions", "ccf": "cancer-cell fractions", "purity": "purities"}
# An estimate of a cancer-cell fraction may well come out above 1.
_LARGEST_SHARE = {"vaf": 1.0, "ccf": 5.0, "purity": 1.0}


@dataclass(frozen=True)
class Reads:
    """A number for each record, NaN where unknown. Fractions are shares of 1."""

    vaf: Numbers
    depth: Numbers
    ccf: Numbers
    none_seen: Matrix
    """Where the file says that no read shows the variant."""
    in_no_cell: Matrix
    """Where it says that no cell has the variant, and no read says otherwise."""
    uncovered: Matrix
    """Where it says that there is no read at all."""


def read_numbers(records: Records) -> Reads:
    alt, ref, depth = _counts(records)
    in_count = _shares_among_counts(records)
    alt[~np.isnan(in_count)] = ref[~np.isnan(in_count)] = np.nan
    for origin in records.origins:
        rows = origin.rows
        # A column of nothing but zeros was filled in to satisfy a format.
        if not (alt[rows] > 0).any() and not ((ref[rows] > 0) | (depth[rows] > 0)).any():
            alt[rows] = np.nan
        if not (ref[rows] > 0).any() and (depth[rows] > alt[rows]).any():
            ref[rows] = np.nan
        if not (depth[rows] > 0).any():
            depth[rows] = np.nan
    no_reads = np.where(np.isnan(depth), alt + ref, depth + np.nan_to_num(ref)) == 0
    depth = np.where(depth > 0, depth, alt + ref)
    depth[~(depth > 0) | (alt > depth)] = np.nan
    vaf, ccf = shares(records, "vaf", alt / depth), shares(records, "ccf")
    vaf = np.where(np.isnan(vaf), in_count, vaf)
    for origin in records.origins:
        rows = origin.rows
        _forget_placeholders(records, origin, vaf, alt)
        if not (ccf[rows] > 0).any():
            ccf[rows] = np.nan
        if origin.is_table:
            # Some callers count only a part of the reads, so the depth is not that of the counts.
            both = alt[rows] + ref[rows]
            apart = (both > 0) & ~(vaf[rows] > 0) & ~(abs(both - depth[rows]) <= depth[rows] / 10)
            depth[rows] = np.where(apart, both, depth[rows])
    seen = (alt > 0) | (vaf > 0)
    uncovered = no_reads & ~seen & ~(ccf > 0) & ((alt == 0) | (vaf == 0))
    none_seen = ~seen & ((alt == 0) | ((vaf == 0) & ~(ccf > 0)))
    vaf = np.where(vaf > 0, vaf, alt / depth)
    return Reads(
        vaf, depth, ccf, none_seen & ~uncovered, (ccf == 0) & ~seen & ~uncovered, uncovered
    )


def _forget_placeholders(records: Records, origin: Origin, vaf: Numbers, alt: Numbers) -> None:
    """Make a file's fractions of 0 unknown, if it writes 0 where it has none for a called variant.

    A true 0 is listed because the variant was found in another sample. These mostly were not.
    """
    inside = np.zeros(len(records), dtype=bool)
    inside[origin.rows] = True
    zeros, found = inside & (vaf == 0) & np.isnan(alt), inside & (vaf > 0)
    if not zeros.any():
        return
    if found.any():
        change, position = records["change"], records["position"]
        _, variant = combinations(records["gene"], change, position)
        is_named = (change.codes > 0) | (position.codes > 0)
        if 2 * (zeros & is_named & ~np.isin(variant, variant[found])).sum() <= zeros.sum():
            return
    vaf[zeros] = np.nan
    remark(
        f"{origin.name} gives an allele fraction of 0 in {counted(int(zeros.sum()), 'row')}. "
        "That seems to stand for an unknown fraction, so they count as mutations."
    )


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
    if _THOUSANDS.fullmatch(cell):
        return float(re.sub(r"\D", "", cell))
    number = _number(cell)
    is_two = "," in cell and number % 1  # as in "12,3"
    return math.nan if is_two or cell.endswith("%") else number


def _counts(records: Records) -> list[Numbers]:
    """Return the variant, reference and total reads. A file's ``1.000`` is a thousand reads,
    unless nearly all of its counts have those three decimals.
    """
    columns = [records[field] for field in ("alt_count", "ref_count", "depth")]
    counts = [column.map(_count, float) for column in columns]
    if any(text.endswith(".000") for column in columns for text in column.texts):
        padded = np.array([column.map(lambda cell: cell.endswith(".000")) for column in columns])
        decimals = [column.map(_number, float) for column in columns]
        given = ~np.isnan(counts)
        for rows in (origin.rows for origin in records.origins):
            for at in range(len(columns)):
                own, small = padded[at, rows], decimals[at][rows]
                # One column may be written so, too. Its reads are then not all under ten thousand.
                is_alone = own.sum() == given[at, rows].sum() and (small >= 10).any()
                if is_alone or padded[:, rows].sum() >= 0.8 * given[:, rows].sum():
                    counts[at][rows] = small
    return counts


def _shares_among_counts(records: Records) -> Numbers:
    """Return the fractions, such as ``30%``, that stand where variant reads are counted."""

    def share(cell: str) -> float:
        number = _number(cell)
        return number if 0 < number < 1 or (cell.endswith("%") and number <= 1) else math.nan

    column = records["alt_count"]
    found = column.map(share, float)
    if odd := column.at(~np.isnan(found)):
        warn(
            f"These are no counts of reads, and were taken as allele fractions: {listing(odd, 3)}."
        )
    return found


def shares(records: Records, field: str, expected: Numbers | None = None) -> Numbers:
    """Return a field as shares. Whether its numbers are percent is decided file by file."""
    column, largest = records[field], _LARGEST_SHARE[field]
    values = column.map(_number, float)
    bare = column.map(lambda cell: not cell.endswith("%")) & (values > 0)
    for origin in records.origins:
        part, unsigned = values[origin.rows], bare[origin.rows]
        others = None if expected is None else expected[origin.rows][unsigned]
        if field in origin.percent or _are_percent(origin.name, field, part[unsigned], others):
            part[unsigned] /= 100
    odd = [cell for cell in column.at(np.isnan(values)) if _is_odd(cell)]
    odd += column.at(values > largest)
    if odd:
        warn(f"These are no {_NAMES[field]}, and were taken as unknown: {listing(odd, 3)}.")
    values[values > largest] = np.nan
    return np.asarray(np.minimum(values, 1))


def _are_percent(name: str, field: str, values: Numbers, expected: Numbers | None) -> bool:
    """Go by the read counts, or else by how many values are plainly too large for a share."""
    if expected is not None and 2 * (expected > 0).sum() > len(values):
        return 30 < float(np.median(values[expected > 0] / expected[expected > 0])) < 300 or (
            _are_percent(name, field, values, None) and float(np.median(values)) > 1
        )
    large = int((values > 1.1 * _LARGEST_SHARE[field]).sum())
    if not large or 20 * large < len(values) or (large == 1 and len(values) > 2):
        return False
    if 2 * (values > 1).sum() < len(values):
        warn(
            f"The {_NAMES[field]} in {name} were read as percent, since {large:,} of them are too "
            "large for shares, though most are below 1."
        )
    return True


def _is_odd(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and cell not in ("-1", "-1.0") and cell[0] != "#"
