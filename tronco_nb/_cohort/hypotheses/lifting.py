"""Lifting: hypotheses become columns beside the events, as the nodes of a model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.formula import Formula, names_in
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis, column_of, first_name, resolve
from tronco_nb._stats.identical import column_keys
from tronco_nb._stats.precedence import WinCounts
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.errors import TroncoError, listing


@dataclass(frozen=True, eq=False)
class Nodes:
    """Events and hypotheses, sorted by the labels that they had before any renaming.

    So no result depends on the cohort's order, or changes with a name. Tables list the nodes
    by their present labels, through `alphabetical` and `pairs`.
    """

    labels: tuple[str, ...]
    matrix: Matrix
    formulas: Mapping[int, Formula]
    """The hypotheses, by position, as formulas over event labels."""
    allowed: Matrix
    """Whether the edge from row to column may be tested."""
    win_counts: WinCounts | None = None
    """Who came first within these samples. Only the clonality clock has them counted."""

    def over(self, matrix: Matrix, win_counts: WinCounts | None = None) -> "Nodes":
        """Return the same nodes in other samples, without working out their parts again."""
        other = Nodes(self.labels, matrix, self.formulas, self.allowed, win_counts)
        for name in ("positions", "atoms", "membership", "shadows", "is_hypothesis"):
            vars(other)[name] = getattr(self, name)
        return other

    @cached_property
    def positions(self) -> dict[str, int]:
        return {label: position for position, label in enumerate(self.labels)}

    @cached_property
    def alphabetical(self) -> Index:
        """The nodes in order of their labels."""
        return np.array(sorted(range(len(self.labels)), key=self.labels.__getitem__))

    def pairs(self, chosen: Matrix) -> tuple[Index, Index]:
        """Return the sources and the targets of the chosen pairs, in order of their labels."""
        order = self.alphabetical
        sources, targets = np.nonzero(chosen[np.ix_(order, order)])
        return order[sources], order[targets]

    @cached_property
    def atoms(self) -> list[tuple[int, ...]]:
        """The events that each node is made of; an event is made of itself."""
        return [
            tuple(sorted({self.positions[name] for name in names_in(self.formulas.get(n, label))}))
            for n, label in enumerate(self.labels)
        ]

    @cached_property
    def membership(self) -> NDArray[np.float32]:
        """The same as a matrix of 0 and 1, nodes by their events."""
        matrix = np.eye(len(self.labels), dtype=np.float32)
        for node in self.formulas:
            matrix[node, node], matrix[node, list(self.atoms[node])] = 0, 1
        return matrix

    @cached_property
    def shadows(self) -> Matrix:
        """Whether the row's node sits out if it equals the column's."""
        pattern, same = self.is_hypothesis, np.eye(len(self.labels), dtype=bool)
        return np.asarray((~pattern | pattern[:, None] & np.tri(len(same), dtype=bool)) & ~same)

    @cached_property
    def is_hypothesis(self) -> Matrix:
        return np.array([node in self.formulas for node in range(len(self.labels))])


class ColumnIndex:
    """The columns met so far, to say why a further hypothesis cannot join them."""

    def __init__(self, table: EventTable) -> None:
        self.table = table
        self._names = set(table.labels)
        self._seen = {
            key: f"the event {label!r}"
            for label, key in zip(table.labels, column_keys(table.matrix), strict=True)
        }

    def admit(self, hypothesis: Hypothesis, column: Matrix) -> str | None:
        """Record the hypothesis, or return the reason for refusing it."""
        (key,) = column_keys(column[:, None])
        if not column.any():
            return "holds in no sample"
        if column.all():
            return "holds in every sample"
        if key in self._seen:
            return f"duplicates {self._seen[key]}: they hold in exactly the same samples"
        borrowed = hypothesis.name in self.table.by_gene and hypothesis.name != hypothesis.formula
        if hypothesis.name in self._names or borrowed:
            return "has a name that is already taken"
        self._names.add(hypothesis.name)
        self._seen[key] = f"the hypothesis {hypothesis.name!r}"
        return None


class Lifted(NamedTuple):
    formula: Formula
    column: Matrix
    causes: set[str]
    effects: set[str]


def lift_one(index: ColumnIndex, hypothesis: Hypothesis) -> Lifted:
    """Add a hypothesis to the index, or raise the reason why a model could not take it."""
    table = index.table
    formula = resolve(hypothesis, table)
    column, inside = column_of(formula, table), set(names_in(formula))
    causes = _partners(table, hypothesis, "cause", hypothesis.causes, inside)
    effects = _partners(table, hypothesis, "effect", hypothesis.effects, inside)
    reason = index.admit(hypothesis, column)
    if reason:
        raise TroncoError(f"The hypothesis {hypothesis.name!r} {reason}. Change or remove it.")
    return Lifted(formula, column, causes, effects)


def lift(table: EventTable, hypotheses: Iterable[Hypothesis] = ()) -> Nodes:
    index = ColumnIndex(table)
    lifted, first_labels = {}, dict(zip(table.labels, table.first_labels, strict=True))
    for hypothesis in hypotheses:
        lifted[hypothesis.name] = lift_one(index, hypothesis)
        first_labels[hypothesis.name] = first_name(hypothesis, table)
    columns = dict(zip(table.labels, table.matrix.T, strict=True))
    columns |= {name: each.column for name, each in lifted.items()}

    labels = tuple(sorted(columns, key=lambda label: (first_labels[label], label)))
    position = {label: node for node, label in enumerate(labels)}
    is_event = np.array([label in table.by_label for label in labels])
    allowed = np.outer(is_event, is_event) & ~np.eye(len(labels), dtype=bool)
    for name, each in lifted.items():
        allowed[[position[label] for label in each.causes], position[name]] = True
        allowed[position[name], [position[label] for label in each.effects]] = True
    matrix = np.column_stack([columns[label] for label in labels])
    return Nodes(labels, matrix, {position[n]: each.formula for n, each in lifted.items()}, allowed)


def _partners(
    table: EventTable,
    hypothesis: Hypothesis,
    role: str,
    names: tuple[str, ...] | None,
    inside: set[str],
) -> set[str]:
    if names is None:
        return set(table.labels) - inside
    try:
        found = {name: {table.labels[column] for column in table.find(name)} for name in names}
    except TroncoError as error:
        raise TroncoError(f"Among the {role}s of {hypothesis.name!r}: {error}") from None
    own = [name for name, labels in found.items() if labels <= inside]
    if own:
        raise TroncoError(
            f"{listing(own)} is part of {hypothesis.name!r}, so it cannot also be its {role}."
        )
    return {label for labels in found.values() for label in labels} - inside
