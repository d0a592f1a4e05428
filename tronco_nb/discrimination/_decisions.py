"""The data inside a causal network: people by attributes, each value of which is a node."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._stats.counts import joint_counts
from tronco_nb._utils.arrays import Counts, Floats, Matrix
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats, suggestion
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_names

Groups = str | Iterable[str] | Mapping[str, Any]
Codes = NDArray[np.int16]

MISSING = -1
MISSING_VALUE = "(missing)"
"""The value that gaps have under ``missing="category"``."""


def value_name(value: object) -> str:
    """Return a value as trimmed text, with 1.0 as 1: a gap turns whole numbers into floats."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


@dataclass(frozen=True, eq=False)
class Decisions:
    """The decision is the last attribute, and the last two nodes are its negative and positive."""

    title: str
    attributes: tuple[str, ...]
    levels: tuple[int, ...]
    values: tuple[tuple[str, ...], ...]
    codes: Codes
    """Attributes by rows: the place of each value among its attribute's, or MISSING."""
    rows: pd.Index
    missing: str

    def __post_init__(self) -> None:
        refuse_repeats("node names", self.labels, "Rename a column or a value.")

    @cached_property
    def nodes(self) -> list[tuple[int, str]]:
        """Each node's attribute, by number, and value."""
        return [(number, value) for number, values in enumerate(self.values) for value in values]

    @cached_property
    def labels(self) -> list[str]:
        return [f"{self.attributes[attribute]}:{value}" for attribute, value in self.nodes]

    @cached_property
    def starts(self) -> list[int]:
        """Each attribute's first node, and the number of nodes."""
        return [0, *np.cumsum(list(map(len, self.values))).tolist()]

    @property
    def node_levels(self) -> Counts:
        return np.repeat(self.levels, np.diff(self.starts))

    def matrix(self, nodes: Iterable[int]) -> Matrix:
        """Return rows × nodes. It is not kept: for a census it is a hundred megabytes."""
        return np.array([self.holds([node]) for node in nodes]).T

    @cached_property
    def joint(self) -> Counts:
        return joint_counts(self.matrix(range(len(self.nodes))))

    @cached_property
    def raising(self) -> Floats:
        """P(column | row) − P(column | not row); 0 where the row is everyone."""
        counts, total = self.joint.diagonal(), len(self.rows)
        spread = np.maximum(counts * (total - counts), 1)[:, None]
        return np.asarray((self.joint * total - np.outer(counts, counts)) / spread)

    def holds(self, nodes: Iterable[int]) -> Matrix:
        """Return the rows that have, for each attribute named, one of its named values."""
        by_attribute: dict[int, Any] = {}
        for node in nodes:
            attribute = self.nodes[node][0]
            has = self.codes[attribute] == node - self.starts[attribute]
            by_attribute[attribute] = by_attribute.get(attribute, False) | has
        return np.asarray(np.all(list(by_attribute.values()), axis=0))

    def attribute(self, name: object) -> int:
        if name not in self.attributes:
            hint = suggestion(name, self.attributes)
            raise TroncoError(f"No attribute {name!r} in this network. {hint}")
        return self.attributes.index(name)

    def find(self, option: str, groups: Any, *, whole_attributes: bool = False) -> list[int]:
        """Return the nodes that labels, or a dict from attribute to values, stand for."""
        if isinstance(groups, Mapping):
            listed = (
                (a, v if isinstance(v, list | tuple | set) else [v]) for a, v in groups.items()
            )
            groups = [f"{name}:{value_name(v)}" for name, values in listed for v in values]
        found: list[int] = []
        for name in check_names(option, groups):
            if name in self.labels:
                found.append(self.labels.index(name))
            elif name in self.attributes:
                own = range(*self.starts[self.attribute(name) :][:2])
                if not whole_attributes:
                    choices = listing((self.labels[node] for node in own), last="or")
                    raise TroncoError(f"{name!r} is an attribute. Name its value: {choices}.")
                found += own
            else:
                raise TroncoError(
                    f"No group {name!r} in this network. {suggestion(name, self.labels)}"
                )
        if decided := [self.labels[node] for node in found if node >= self.starts[-2]]:
            raise TroncoError(f"{option} cannot hold the decision itself: {listing(decided)}.")
        return list(dict.fromkeys(found))

    def codes_of(self, frame: object, used: int) -> Codes:
        """Return the codes of other people's first `used` attributes. Shape (used, rows)."""
        if not isinstance(frame, pd.DataFrame):
            raise TroncoError(f"frame must be a DataFrame, not a {type(frame).__name__}.")
        frame = frame.rename(columns=str)
        if absent := [name for name in self.attributes[:used] if name not in frame]:
            raise TroncoError(f"The table lacks the attributes {listing(absent)}.")
        rows = []
        for name, values in zip(self.attributes[:used], self.values, strict=False):
            codes, distinct = pd.factorize(frame[name])
            known = {value: code for code, value in enumerate(values)}
            gap = known.get(MISSING_VALUE, MISSING) if self.missing == "category" else MISSING
            known[""] = gap  # blank text is missing, as it is in learning
            names = list(map(value_name, distinct))
            if unknown := [value for value in names if value not in known]:
                warn(
                    f"The network has no node for {listing(unknown)} of {name!r}: taken as missing."
                )
            rows.append(np.array([*(known.get(value, MISSING) for value in names), gap])[codes])
        return np.array(rows, dtype=np.int16)

    def equals(self, other: "Decisions") -> bool:
        return (
            (self.title, self.attributes, self.levels, self.values, self.missing)
            == (other.title, other.attributes, other.levels, other.values, other.missing)
            and np.array_equal(self.codes, other.codes)
            and self.rows.equals(other.rows)
        )
