"""What, other than selection, could make events go together: load, panel and annotations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._evidence.lesions import holds_copy_number
from tronco_nb._evidence.panels import crossed, measured_panels
from tronco_nb._render.numbers import counted
from tronco_nb._stats.covariates import Covariates
from tronco_nb._utils.arrays import Floats, Index
from tronco_nb._utils.errors import TroncoError, joined

MUTATION_LOAD = "mutation load"
COPY_NUMBER_LOAD = "copy-number load"
GENE_PANEL = "gene panel"

MAX_CODES = 8
"""A column of numbers with no more values than this is taken for categories."""
MAX_COMMON_CODES = 30
SAMPLES_PER_CODE = 15
"""So is one with up to 30 values, such as numbered sites, if there are 15 samples to a value."""


@dataclass(frozen=True, eq=False)
class Adjustment:
    """What a test allows for, and what it cannot."""

    covariates: Covariates = field(default_factory=Covariates)
    allowed_for: tuple[str, ...] = ()
    uncounted: tuple[str, ...] = ()
    """The loads that could not be counted, since the cohort had no other genes."""
    constant: tuple[str, ...] = ()
    """What could not be allowed for, being the same in every sample."""
    rough: tuple[str, ...] = ()
    """The loads that are allowed for, but counted on too few alterations to rule them out."""
    missing: tuple[tuple[str, int], ...] = ()
    """The annotations that are allowed for but have gaps, with the number of samples in those."""

    def limits(self, tested: str = "the model") -> list[str]:
        """Return a sentence for each thing that could not be checked. `tested` names the events."""
        sentences = []
        if self.uncounted:
            names = joined(self.uncounted).capitalize()
            sentences.append(
                f"{names} could not be checked: the data has no genes outside {tested}."
            )
        if self.covariates.unseen is not None:
            sentences.append(
                f"The panel of {counted(int(self.covariates.unseen.sum()), 'sample')} has no "
                f"altered gene outside {tested}, so only the other samples were used to rule out "
                "load."
            )
        if self.constant:
            names = joined(self.constant)
            sentences.append(
                f"All samples have the same {names}, so there was nothing to allow for."
            )
        for name, samples in self.missing:
            sentences.append(
                f"{name!r} could not be allowed for in the {counted(samples, 'sample')} without it."
            )
        if self.rough:
            sentences.append(
                f"{joined(self.rough).capitalize()} could be checked only roughly: "
                f"few genes outside {tested} are altered."
            )
        return sentences


def adjustment_for(table: EventTable, adjust_for: Sequence[str] = ()) -> Adjustment:
    """Return what to allow for in tests of this table's events, with the named annotations.

    Load is counted on the genes that the table no longer has. In a true chain the number of the
    tested events fixes the genotype, so allowing for that number would erase real progression.
    Copy-number load matters only beside a change of copy number.
    """
    relevant = {MUTATION_LOAD: table.loads.mutations}
    if any(holds_copy_number(table, column) for column in range(len(table.events))):
        relevant[COPY_NUMBER_LOAD] = table.loads.copy_number
    outside = {name: load.outside() for name, load in relevant.items()}
    loads = {name: counts for name, counts in outside.items() if counts is not None}

    categories: dict[str, Index] = {}
    numbers: dict[str, Floats] = {}
    gaps = {}
    for name in adjust_for:
        column = table.annotation(name)
        is_taken = name in (MUTATION_LOAD, COPY_NUMBER_LOAD, GENE_PANEL)
        label = f"the annotation {name!r}" if is_taken else name
        gaps[label] = name, int(column.isna().sum())
        if _is_measurement(column):
            numbers[label] = np.asarray(column.rank().to_numpy(dtype=float, na_value=np.nan))
        else:
            categories[label] = _codes(column)

    panels = [
        _codes(column)
        for name, column in table.samples.items()
        if name not in adjust_for and _names_panels(str(name), column)
    ]
    unseen = np.zeros(len(table.matrix), dtype=bool)
    for name, load in relevant.items():
        found = measured_panels(load.coverage) if load.coverage else None
        if found is None:
            continue
        if not any(_tells(codes, found) for codes in categories.values()):
            panels.append(found)
        if name in loads and (loads[name] > 0).any():
            unseen |= (np.bincount(found, loads[name] > 0) == 0)[found]
    if panels:
        categories = {GENE_PANEL: crossed(panels), **categories}

    covariates = Covariates(loads, categories, numbers, unseen if unseen.any() else None)
    constant = covariates.constant()
    return Adjustment(
        covariates,
        tuple(name for name in [*loads, *categories, *numbers] if name not in constant),
        tuple(name for name, load in relevant.items() if name not in loads and load.genes),
        constant,
        covariates.rough(),
        tuple(gap for label, gap in gaps.items() if gap[1] and label not in constant),
    )


def check_adjustable(table: EventTable, name: str) -> None:
    """Refuse an annotation that cannot be allowed for."""
    column = table.annotation(name)
    distinct = column.nunique()
    if not _is_measurement(column) and distinct > max(MAX_CODES, column.count() / 2):
        raise TroncoError(
            f"{name!r} has {distinct:,} different values in {column.count():,} samples, so it "
            "forms no groups to compare within. Group its values first."
        )


def _names_panels(name: str, column: pd.Series) -> bool:
    named = re.search(r"panel|^seq_assay_id$", name, re.IGNORECASE)
    return bool(named) and column.nunique() > 1 and not _is_measurement(column)


def _tells(codes: Index, panels: Index) -> bool:
    """Return whether a sample's code gives away its panel."""
    return bool(crossed([codes, panels]).max() + 1 == len(np.unique(codes)))


def _is_measurement(column: pd.Series) -> bool:
    most = max(MAX_CODES, min(MAX_COMMON_CODES, column.count() / SAMPLES_PER_CODE))
    return column.dtype.kind in "iufMm" and column.nunique() > most


def _codes(column: pd.Series) -> Index:
    """Return codes in order of name, so that they do not depend on the order of the samples."""
    return np.asarray(pd.factorize(column.astype(str).where(column.notna()), sort=True)[0])
