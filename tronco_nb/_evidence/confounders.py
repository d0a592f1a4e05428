"""What, other than selection, could make two events go together in a cohort."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from tronco_nb._cohort import genes
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import copy_number_call, is_copy_number, is_structural
from tronco_nb._cohort.load import Load
from tronco_nb._stats.covariates import Covariates
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.errors import TroncoError

MUTATION_LOAD = "mutation load"
COPY_NUMBER_LOAD = "copy-number load"
GENE_PANEL = "gene panel"

MAX_CODES = 8
"""A column of numbers with no more values than this is taken for categories."""
MAX_COMMON_CODES = 30
SAMPLES_PER_CODE = 15
"""So is one with up to 30 values, such as numbered sites, if there are 15 samples to a value."""


def covariates_of(table: EventTable, annotations: Sequence[str]) -> tuple[Covariates, list[str]]:
    """Return what to allow for, and the loads that matter here but cannot be counted.

    Load is counted on the genes outside the model. In a true chain the number of the model's own
    events fixes the genotype, so allowing for that number would erase real progression.
    Copy-number load matters only to a model with a change of copy number.
    """
    loads: dict[str, Floats] = {}
    uncounted = []
    both = {MUTATION_LOAD: table.loads.mutations, COPY_NUMBER_LOAD: table.loads.copy_number}
    for name, load in both.items():
        if name == COPY_NUMBER_LOAD and not _holds_copy_number(table):
            continue
        outside = load.outside()
        if outside is not None:
            loads[name] = outside
        elif load.genes:
            uncounted.append(name)

    categories: dict[str, Index] = {}
    numbers: dict[str, Floats] = {}
    panels = [name for name in map(str, table.samples) if _names_panels(table, name, annotations)]
    if panels:
        categories[GENE_PANEL] = _codes(table.samples[panels].astype(str).agg(" ".join, axis=1))
    for name in annotations:
        column = table.annotation(name)
        label = f"the annotation {name!r}" if name in {*both, GENE_PANEL} else name
        if _is_measurement(column):
            numbers[label] = np.asarray(column.rank().to_numpy(dtype=float, na_value=np.nan))
        else:
            categories[label] = _codes(column)
    return Covariates(loads, categories, numbers), uncounted


def _holds_copy_number(table: EventTable) -> bool:
    """Return whether an event is a change of copy number, or was merged from one."""
    if any(map(is_copy_number, table.by_kind)):
        return True
    loads = table.loads
    if not loads.copy_number.genes:
        return False
    # A merged event has any kind, but shows itself in a carrier with no mutation of its genes.
    for column, (_, kind) in enumerate(table.events):
        own = loads.sources[column]
        changed, mutated = (_carriers(load, own) for load in (loads.copy_number, loads.mutations))
        if not is_structural(kind) and (table.matrix[:, column] & changed & ~mutated).any():
            return True
    return False


def _carriers(load: Load, wanted: Sequence[str]) -> Matrix:
    return np.asarray(load.take_genes(set(wanted)).altered.any(axis=1))


def check_adjustable(table: EventTable, name: str) -> None:
    """Refuse an annotation that cannot be allowed for."""
    column = table.annotation(name)
    distinct = column.nunique()
    if not _is_measurement(column) and distinct > max(MAX_CODES, column.count() / 2):
        raise TroncoError(
            f"{name!r} has {distinct:,} different values in {column.count():,} samples, so it "
            "forms no groups to compare within. Group its values first."
        )


def _names_panels(table: EventTable, name: str, annotations: Sequence[str]) -> bool:
    named = re.search(r"panel|^seq_assay_id$", name, re.IGNORECASE)
    if not named or name in annotations:
        return False
    column = table.samples[name]
    return column.nunique() > 1 and not _is_measurement(column)


def _is_measurement(column: pd.Series) -> bool:
    most = max(MAX_CODES, min(MAX_COMMON_CODES, column.count() / SAMPLES_PER_CODE))
    return column.dtype.kind in "iufMm" and column.nunique() > most


def _codes(column: pd.Series) -> Index:
    """Return codes in order of name, so that they do not depend on the order of the samples."""
    return np.asarray(pd.factorize(column.astype(str).where(column.notna()), sort=True)[0])


def shared_lesion(
    table: EventTable, first: Sequence[int], second: Sequence[int], together: Matrix
) -> str:
    """Return why two nodes may be a single lesion, or the empty string.

    `first` and `second` are the cohort's columns that each is made of, and `together` marks the
    samples that have both.
    """
    if len(first) == len(second) == 1:
        (gene, kind), (other_gene, other_kind) = table.events[first[0]], table.events[second[0]]
        if _is_same_change(kind, other_kind) and _arm(gene):
            if _arm(gene) == _arm(other_gene):
                return f"both are the same change of copy number on {_arm(gene)}"
            return ""
        if is_structural(kind) and is_structural(other_kind):
            if 2 * together.sum() >= table.counts[[*first, *second]].min():
                return "two genes that are mostly rearranged together are often fused"
            return ""
        if kind and kind == other_kind:
            return ""
    return _shared_arm_within(table, first, second, together)


def unplaced_genes(table: EventTable, first: Sequence[int], second: Sequence[int]) -> set[str]:
    """Return the genes whose unknown place keeps `shared_lesion` from judging two nodes."""
    if len(first) != 1 or len(second) != 1:
        return set()
    (gene, kind), (other_gene, other_kind) = table.events[first[0]], table.events[second[0]]
    if not _is_same_change(kind, other_kind):
        return set()
    return {name for name in (gene, other_gene) if not _arm(name)}


def _is_same_change(kind: str, other: str) -> bool:
    """Return whether two kinds change copy number the same way, if to different degrees."""
    if kind == other:
        return is_copy_number(kind)
    return copy_number_call(kind) * copy_number_call(other) > 0


def _shared_arm_within(
    table: EventTable, first: Sequence[int], second: Sequence[int], together: Matrix
) -> str:
    """Look inside merged events and hypotheses for neighbours whose copy number changes as one."""
    load = table.loads.copy_number
    position = {gene: column for column, gene in enumerate(load.genes)}

    def members(columns: Sequence[int]) -> list[str]:
        kinds = {table.events[column][1] for column in columns}
        if len(columns) == 1 and kinds != {""} and not any(map(is_copy_number, kinds)):
            return []
        return sorted({g for c in columns for g in table.loads.sources[c] if g in position})

    kinds = {table.events[column][1] for column in (*first, *second)}
    if len(first) == len(second) == 1 and all(map(is_copy_number, kinds)):
        return ""  # a gain and a loss
    for a, b in product(members(first), members(second)):
        changed = load.altered[:, position[a]] & load.altered[:, position[b]] & together
        if a != b and _arm(a) and _arm(a) == _arm(b) and 2 * changed.sum() >= together.sum():
            return f"in most of those patients {a} and {b}, both on {_arm(a)}, changed copy number"
    return ""


def _arm(name: str) -> str | None:
    """Return the arm of a gene, or of a region named as in ``8q24.21``."""
    region = re.match(r"(?:chr)?((?:\d\d?|X|Y)[pq])(?![a-z])", name)
    return region[1] if region else genes.arm(name)
