"""The hypothesis: a formula over events, to be tested as a cause or an effect."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import CohortBase, EventTable, table_of
from tronco_nb._cohort.hypotheses.formula import (
    Formula,
    combine,
    evaluate,
    names_in,
    substitute,
    write,
)
from tronco_nb._cohort.hypotheses.parser import error_at_name, parse
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_names, check_text

ANY_OF_GENE = "any "
"""Begins the name of the hypothesis that a gene has any of its alterations."""


class Hypothesis:
    """A pattern of events that may select for other events, or be selected for by them.

    A plain string serves wherever a hypothesis is taken.

    Parameters
    ----------
    formula
        Genes and event labels joined by ``and``, ``or``, ``xor`` and ``not`` (or ``∧ ∨ ⊕ ¬``),
        with parentheses. A gene stands for any of its alterations. Quotes hold names with
        spaces or signs. ``a xor b xor c`` means exactly one of the three.
    name
        Its name in tables and pictures. By default, the formula.
    causes, effects
        The genes or events that may lead to the pattern, and that it may lead to. By default,
        every event outside it; an empty list allows none.

    Examples
    --------
    >>> ras = tn.Hypothesis("KRAS ⊕ HRAS", causes=[])
    >>> ras
    Hypothesis('KRAS xor HRAS', causes=[])
    >>> int(ras.evaluate(tn.datasets.lung()).sum())
    57
    """

    __slots__ = ("_causes", "_effects", "_name", "_tree")

    def __init__(
        self,
        formula: str,
        *,
        name: str | None = None,
        causes: str | Iterable[str] | None = None,
        effects: str | Iterable[str] | None = None,
    ) -> None:
        if not isinstance(formula, str):
            raise TroncoError(f"A formula is text such as 'KRAS or BRAF', not {formula!r}.")
        self._tree = parse(formula)
        self._name = self.formula if name is None else check_text("name", name)
        self._causes = None if causes is None else tuple(check_names("causes", causes))
        self._effects = None if effects is None else tuple(check_names("effects", effects))
        if self._causes == () and self._effects == ():
            raise TroncoError(f"{self._name!r} may have no cause and no effect: nothing to test.")

    @property
    def formula(self) -> str:
        """The formula, in standard spelling."""
        return write(self._tree)

    @property
    def name(self) -> str:
        """Its name in tables and pictures."""
        return self._name

    @property
    def causes(self) -> tuple[str, ...] | None:
        """What may lead to it; None for every event outside it."""
        return self._causes

    @property
    def effects(self) -> tuple[str, ...] | None:
        """What it may lead to; None for every event outside it."""
        return self._effects

    def evaluate(self, cohort: CohortBase) -> pd.Series:
        """Return 1 for each sample of the cohort where the formula holds, else 0.

        An event that was not measured counts as absent here, as in `Cohort.to_frame`.
        """
        table = table_of(cohort)
        values = column_of(resolve(self, table), table).astype(np.int64)
        return pd.Series(values, index=table.samples.index.copy(), name=self._name)

    def _key(self) -> tuple[object, ...]:
        return self._tree, self._name, self._causes, self._effects

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Hypothesis) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        arguments = [repr(self.formula)]
        if self._name != self.formula:
            arguments.append(f"name={self._name!r}")
        for option, names in (("causes", self._causes), ("effects", self._effects)):
            if names is not None:
                arguments.append(f"{option}={list(names)!r}")
        return f"Hypothesis({', '.join(arguments)})"


Hypotheses = str | Hypothesis | Iterable[str | Hypothesis]


def as_hypotheses(value: Any) -> tuple[Hypothesis, ...]:
    """Return one hypothesis or several, each given as a value or as text, as a tuple."""
    if value is None:
        return ()
    if isinstance(value, pd.DataFrame):
        raise TroncoError("For a table of groups, give tn.pipeline.hypotheses(cohort, groups).")
    several = isinstance(value, Iterable) and not isinstance(value, str | dict)
    items = list(value) if several else [value]
    for item in items:
        if not isinstance(item, str | Hypothesis):
            raise TroncoError(
                f"A hypothesis is a Hypothesis or a formula as text, not a {type(item).__name__}. "
                "To combine lists of them, write [*first, *second]."
            )
    return tuple(item if isinstance(item, Hypothesis) else Hypothesis(item) for item in items)


def resolve(hypothesis: Hypothesis, table: EventTable) -> Formula:
    """Return the formula over event labels alone: each gene becomes the `or` of its events."""

    def events(name: str) -> Formula:
        try:
            columns = table.find(name)
        except TroncoError as error:
            raise error_at_name(hypothesis.formula, name, str(error)) from None
        return combine("or", [*sorted(table.labels[column] for column in columns)])

    return substitute(hypothesis._tree, events)


def first_name(hypothesis: Hypothesis, table: EventTable) -> str:
    """Return what the hypothesis would be called had none of the cohort's events been renamed."""
    first_events = table.first_events
    if first_events is None:
        return hypothesis.name

    def at_first(name: str) -> str:
        if name in table.by_gene:
            return first_events[table.by_gene[name][0]][0]
        return table.first_labels[table.by_label[name]] if name in table.by_label else name

    if hypothesis.name.startswith(ANY_OF_GENE):
        return ANY_OF_GENE + at_first(hypothesis.name.removeprefix(ANY_OF_GENE))
    try:
        named = parse(hypothesis.name)
    except TroncoError:
        return hypothesis.name
    is_formula = write(named) == hypothesis.name
    return write(substitute(named, at_first)) if is_formula else hypothesis.name


def column_of(resolved: Formula, table: EventTable) -> Matrix:
    return evaluate(resolved, lambda label: table.matrix[:, table.by_label[label]]) > 0


def coverage(hypothesis: Hypothesis, table: EventTable) -> tuple[int, int, int]:
    """Return how many samples it holds in, have any of the names in it, and have two or more."""
    holds = column_of(resolve(hypothesis, table), table)
    present = table.any_of(map(table.find, set(names_in(hypothesis._tree)))).sum(axis=1)
    return int(holds.sum()), int((present > 0).sum()), int((present > 1).sum())
