"""Finding the patients that two cohorts share."""

import math

import numpy as np

from tronco_nb._cohort import barcodes
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.patients import patient_ids
from tronco_nb._stats.identical import column_keys
from tronco_nb._utils.arrays import Floats, Index

_EVIDENCE = 12.0
"""Minus the log of the greatest probability at which an agreement of calls is not chance."""
_LEAST_AGREEMENT = 0.9
_LONGEST_STRETCH = 200
_FEWEST_ROWS = 20


def shared_samples(first: EventTable, second: EventTable) -> list[str]:
    """Return the samples of `second` whose patients are in `first` too.

    Barcodes and a study's patient ids are compared by patient. Row numbers name nobody, so
    numbered samples count only where their calls agree far beyond chance.
    """
    known = {name for names in _names(first) for name in names}
    found = np.array([not known.isdisjoint(names) for names in _names(second)])
    if _is_numbered(first) or _is_numbered(second):
        found |= _same_calls(first, second)
    return sorted(second.sample_names[row] for row in np.flatnonzero(found))


def _is_row_numbers(names: list[str]) -> bool:
    distinct = set(names)
    return any(distinct == set(map(str, range(start, start + len(distinct)))) for start in (0, 1))


def _is_numbered(table: EventTable) -> bool:
    return all(name.isdecimal() for name in table.sample_names)


def _names(table: EventTable) -> list[set[str]]:
    """Return the names that each sample's patient goes by, without row numbers."""
    own = [barcodes.cut(name, barcodes.LENGTHS["patient"]) for name in table.sample_names]
    kinds = [names for names in (own, patient_ids(table)) if not _is_row_numbers(names)]
    return [{names[row] for names in kinds} for row in range(len(own))]


def _same_calls(first: EventTable, second: EventTable) -> np.ndarray:
    """Return which samples of `second` repeat `first`, by number or in a stretch of rows."""
    labels = [label for label in first.labels if label in second.by_label]
    if not labels:
        return np.zeros(len(second.matrix), dtype=bool)
    calls = [t.matrix[:, [t.by_label[label] for label in labels]] for t in (first, second)]
    numbers: dict[object, int] = {}
    keys = column_keys(np.vstack(calls).T)
    genotypes = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    ours, theirs = np.split(genotypes, [len(first.matrix)])
    surprise = -np.log(np.bincount(genotypes)[theirs] / len(genotypes))
    # In a sorted table, a row that repeats the one above it is no surprise.
    surprise[1:][theirs[1:] == theirs[:-1]] = 0

    found = _in_shared_stretch(ours, theirs, surprise)
    row_of = {name: row for row, name in enumerate(first.sample_names)}
    rows = np.array([row_of.get(name, -1) for name in second.sample_names])
    agree = (rows >= 0) & (ours[rows] == theirs)
    needed = _LEAST_AGREEMENT * (rows >= 0).sum()
    if _is_grouped(theirs):  # two sorted tables agree in most rows, though not in all
        needed = (rows >= 0).sum()
    if agree.sum() >= needed and surprise[agree].sum() >= _EVIDENCE:
        found |= agree
    # A selection keeps its rows' numbers. Two independent tables would both count from the start.
    is_selection = not all(_is_row_numbers(list(t.sample_names)) for t in (first, second))
    all_agree = agree.sum() == (rows >= 0).sum() >= _FEWEST_ROWS
    if is_selection and all_agree and len(set(theirs[agree])) > 1:
        found |= agree
    return found


def _is_grouped(genotypes: Index) -> bool:
    """Return whether many rows repeat, and always next to each other, as in a sorted table."""
    runs = 1 + np.count_nonzero(np.diff(genotypes))
    return bool(runs == len(np.unique(genotypes)) and runs < 0.9 * len(genotypes))


def _in_shared_stretch(ours: Index, theirs: Index, surprise: Floats) -> np.ndarray:
    """Return which of `theirs` lie in an unlikely stretch of genotypes that `ours` has too."""
    found = np.zeros(len(theirs), dtype=bool)
    if _is_grouped(theirs) or not surprise.any():
        return found
    needed = _EVIDENCE + math.log(len(ours) * len(theirs))
    length = min(_LONGEST_STRETCH, math.ceil(1.25 * needed / surprise.mean()))
    stretches = {ours[at : at + length].tobytes() for at in range(len(ours) - length + 1)}
    for at in range(len(theirs) - length + 1):
        part = slice(at, at + length)
        if theirs[part].tobytes() in stretches and surprise[part].sum() >= needed:
            found[part] = True
    return found
