"""The oncoprint: genes down, samples across, and a glyph for each alteration."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tronco_nb._render.numbers import percent
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import INK
from tronco_nb._render.tracks import UNKNOWN, Track

Mask = NDArray[np.bool_]

BAND = 0.42
"""The share of its height that a mutation fills in a cell that may also show copy number."""
PARTLY = 0.25
"""The share of its height that is grey in a cell that was measured for only some of its kinds."""
MAX_PERCENT_GROUPS = 12


@dataclass(frozen=True)
class Row:
    label: str
    layers: Mapping[str | None, Mask]
    """The altered samples by kind. The kind None marks where a formula holds."""
    group: str = ""
    absent: str = ""
    """Why the cohort lacks it, if it only keeps the rows level with another's."""
    unmeasured: Mask | None = None
    """The samples that were measured for none of the row's events."""
    incomplete: Mask | None = None
    """The samples that were not measured for all of them."""
    counted: Mask | None = None
    """The samples that its frequency is taken over, if not all."""
    gene: str = ""
    """The gene's symbol with which the label starts, if it does. That part is italic."""
    events: Sequence[str] = ()

    @cached_property
    def altered(self) -> Mask:
        return np.asarray(np.any(list(self.layers.values()), axis=0))

    @cached_property
    def frequency(self) -> float:
        """Return the share of the measured samples that is altered, or NaN if there are none."""
        altered = self.altered if self.counted is None else self.altered[self.counted]
        return float(altered.mean()) if len(altered) else math.nan

    @property
    def percent(self) -> str:
        return "n/a" if math.isnan(self.frequency) else percent(self.frequency)

    def percent_in(self, samples: Mask) -> str:
        """Return the percentage among those of these samples that were measured."""
        altered = self.altered[samples if self.counted is None else samples & self.counted]
        return percent(float(altered.mean())) if len(altered) else "n/a"

    @cached_property
    def greys(self) -> dict[str, tuple[Mask, float]]:
        """Return the grey samples and the share of the cell that is grey, by legend entry."""
        if self.unmeasured is None or self.incomplete is None:
            return {}
        greys = {
            "Not measured": (self.unmeasured, 1.0),
            "Partly measured": (self.incomplete & ~self.unmeasured, PARTLY),
        }
        return {name: grey for name, grey in greys.items() if grey[0].any()}


class PercentColumn(NamedTuple):
    """One group's percentage in each row."""

    name: str
    color: str
    percents: list[str]


@dataclass(frozen=True)
class Oncoprint:
    caption: Caption
    rows: Sequence[Row]
    colors: Mapping[str, str]
    burden: Mapping[str, NDArray[np.int64]]
    """The alterations of each sample, by kind."""
    order: NDArray[np.intp]
    """The samples from left to right."""
    blocks: NDArray[np.intp]
    """Each sample's block. A gap parts neighbours of different blocks."""
    tracks: Sequence[Track]
    marks: Mapping[str, tuple[str, str]]
    sample_names: Sequence[str] | None
    width: int
    copy_number: frozenset[str] = frozenset()
    """The kinds in the rows that are changes of copy number."""
    block_names: Mapping[int, str] = field(default_factory=dict)
    names_optional: bool = False
    """Whether the samples' names may be left out where a printed width has no room for them."""

    @property
    def groups(self) -> list[tuple[str, int, int]]:
        """Return the name, first column and size of each named block."""
        if not self.block_names:
            return []
        found = np.unique(self.blocks[self.order], return_index=True, return_counts=True)
        return [
            (self.block_names[block], start, size)
            for block, start, size in np.column_stack(found).tolist()
        ]

    @cached_property
    def percent_columns(self) -> list[PercentColumn]:
        """Return a column for each group with a known value, or none for one group or for many."""
        groups = [(name, self.order[start]) for name, start, _ in self.groups if name != UNKNOWN]
        if not 2 <= len(groups) <= MAX_PERCENT_GROUPS:
            return []
        track = self.tracks[0]  # it forms the groups
        return [
            PercentColumn(
                name,
                track.levels[track.codes[first]][1],
                [row.percent_in(self.blocks == self.blocks[first]) for row in self.rows],
            )
            for name, first in groups
        ]

    @property
    def description(self) -> str:
        return str(self.caption)

    @property
    def layer_colors(self) -> dict[str | None, str]:
        return dict([(None, INK), *self.colors.items()])

    @property
    def grey_keys(self) -> list[tuple[str, float]]:
        """Return the legend's entries for grey cells, with the share of the cell that is grey."""
        keys = {name: share for row in self.rows for name, (_, share) in row.greys.items()}
        return sorted(keys.items())

    def share_of_height(self, kind: str | None) -> float:
        """Return 1, or less for a kind that lies over copy number as a band, as in cBioPortal."""
        banded = self.copy_number and kind is not None and kind not in self.copy_number
        return BAND if banded else 1


def exclusivity_order(rows: Sequence[Row], *tie_breaks: NDArray[Any]) -> NDArray[np.intp]:
    """Return the samples in an order that makes the rows form a staircase."""
    keys = [~row.altered for row in rows]
    keys += [~layer for row in rows if len(row.layers) > 1 for layer in row.layers.values()]
    keys += [mask for row in rows for mask, _ in row.greys.values()]
    return np.lexsort([*keys, *tie_breaks][::-1])
