"""The groups of samples that a workbench compares, and a result as its models by group."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tronco_nb._analysis.comparison.result import Comparison
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._cohort.hypotheses.lifting import ColumnIndex, lift_one
from tronco_nb._model.model import Model
from tronco_nb._render.palette import SERIES
from tronco_nb._utils.errors import TroncoError
from tronco_nb._widgets.base import code

LEAST_SAMPLES = 5
MAX_GROUPS = len(SERIES)
MAX_LEVELS = 12
"""An annotation with more values is not offered by mouse."""

Models = Mapping[str, Model]
"""By the group's name. A model of all the selected samples has the empty name."""


def result_of(models: Models) -> Model | Comparison | None:
    if not models:
        return None
    return models[""] if "" in models else Comparison(models)


def readable(level: str) -> str:
    """Return "1" for "1.0", which is how a whole number reads in a column that has gaps."""
    return re.sub(r"(^|\s)(-?\d+)\.0$", r"\1\2", level)


def level_counts(table: EventTable, annotation: str) -> dict[str, int]:
    """Return how many samples have each value, as text, the commonest first."""
    counts = table.annotation(annotation).dropna().map(str).value_counts()
    ordered = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
    return {str(level): int(count) for level, count in ordered}


def comparable(table: EventTable) -> list[str]:
    """Return the annotations that form a few groups, two or more of them large enough."""
    few = [name for name, distinct in table.samples.nunique().items() if distinct <= MAX_LEVELS]
    return [str(name) for name in few if len(large_levels(table, str(name))) >= 2]


def large_levels(table: EventTable, annotation: str) -> list[str]:
    counts = level_counts(table, annotation)
    return [level for level, count in counts.items() if count >= LEAST_SAMPLES]


def _prefix(table: EventTable, annotation: str) -> str:
    """Return what goes before each level to name its group, since "1" or "YES" says nothing."""
    levels = large_levels(table, annotation)
    mute = ("", "yes", "no", "y", "n", "true", "false", "source", "target")
    if any(level.casefold() in mute or not level[:1].isalpha() for level in levels):
        return f"{annotation} "
    return ""


def _names(prefix: str, levels: Sequence[str]) -> dict[str, str]:
    """Return the name of each level's group."""
    are_distinct = len({*map(readable, levels)}) == len(levels)
    return {level: prefix + (readable(level) if are_distinct else level) for level in levels}


def split(cohort: Cohort, annotation: str | None) -> dict[str, Cohort]:
    """Return the cohort of each group, by name."""
    if annotation is None:
        return {"": cohort}
    table = table_of(cohort)
    levels = large_levels(table, annotation)
    if not 2 <= len(levels) <= MAX_GROUPS:
        raise TroncoError(
            f"A comparison needs 2 to {MAX_GROUPS} groups of at least {LEAST_SAMPLES} samples, and "
            f"{annotation!r} has {len(levels):,} among the selected samples."
        )
    prefix, values = _prefix(table, annotation), table.annotation(annotation).map(str)
    names = _names(prefix, levels)
    return {names[level]: cohort.select(samples=values == level) for level in levels}


def usable_in(group: Cohort, hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
    """Return the hypotheses that a model of this group can take: some hold in none of it."""
    if not hypotheses:
        return []
    index, usable = ColumnIndex(table_of(group).measured_for()), []
    for hypothesis in hypotheses:
        try:
            lift_one(index, hypothesis)
        except TroncoError:
            continue
        usable.append(hypothesis)
    return usable


def comparison_lines(
    models: Models, cohort: Cohort, source: str, annotation: str, options: dict[str, Any]
) -> list[str]:
    """Return the lines that make ``comparison`` from the cohort, whose variable is `source`."""
    table = table_of(cohort)
    prefix, levels = _prefix(table, annotation), large_levels(table, annotation)
    column = f"{source}.samples[{code.literal(annotation)}]"
    if not pd.api.types.is_string_dtype(table.annotation(annotation)):
        column += ".map(str)"

    def steps(model: Model, level: str, name: str) -> list[str]:
        return [
            f"group = {source}.select(samples={column}.isin([{level}]))",
            *code.model_lines(model, "group", options),
            f"models[{name}] = model",
        ]

    lines = ["models = {}"]
    name = f"{code.literal(prefix)} + level" if prefix else "level"
    first, *others = (steps(model, "level", name) for model in models.values())
    if all(other == first for other in others) and [*models] == [prefix + n for n in levels]:
        lines.append(f"for level in {code.literal(levels)}:")
        lines += ["    " + line.replace("\n", "\n    ") for line in first]
    else:
        for level, (name, model) in zip(levels, models.items(), strict=True):
            lines += steps(model, code.literal(level), code.literal(name))
    return [*lines, "comparison = tn.compare(models)"]
