"""Saying which files, samples and settings a download comes from."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tronco_nb._inference.methods import METHODS
from tronco_nb._model.model import fitted_of
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import Picture
from tronco_nb._widgets.workbench.editors import SELECTION, selection_of
from tronco_nb._widgets.workbench.groups import Models, readable
from tronco_nb._widgets.workbench.method_choices import option_of, options_of
from tronco_nb._widgets.workbench.open_data import Data
from tronco_nb._widgets.workbench.record import Record, Scope

MAX_NAMED = 4
MAX_STEM = 40


def _some(names: Sequence[object], last: str = "and", *, most: int = MAX_NAMED) -> str:
    words = ["missing" if name is None else readable(str(name)) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} {last} {len(words) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def _sample_filters(selection: Mapping[str, Any]) -> list[str]:
    filters = [f"{name} {_some(levels, 'or')}" for name, levels in selection["annotations"].items()]
    for name, (low, high) in selection["ranges"].items():
        ends = [f"{word} {end:g}" for word, end in (("from", low), ("to", high)) if end is not None]
        filters.append(" ".join([name, *ends]))
    if selection["sequenced_only"]:
        filters.append("with data on mutations")
    if selection["max_load"] is not None:
        filters.append(f"at most {selection['max_load']:,} mutated genes")
    return filters


def _event_filters(selection: Mapping[str, Any]) -> list[str]:
    filters = [_some(selection[name]) for name in ("kinds", "genes", "pathways") if selection[name]]
    if selection["min_frequency"]:
        filters.append(f"genes altered in more than {100 * selection['min_frequency']:g}%")
    if selection["min_count"]:
        filters.append(f"in at least {selection['min_count']:,} samples")
    for name, word in (("keep", "with"), ("drop", "without")):
        if selection[name]:
            filters.append(f"{word} {_some(selection[name])}")
    if selection["merge"]:
        filters.append(f"merged {_some([' + '.join(group) for group in selection['merge']])}")
    if selection["collapse"]:
        filters.append("one event for each gene")
    elif selection["split_alleles"]:
        filters.append(f"{_some(selection['split_alleles'])} split by allele")
    if selection["drop_constant"]:
        filters.append("without constant events")
    return filters


def _written(options: Mapping[str, Any]) -> list[str]:
    def value(option: Any) -> str:
        if isinstance(option, Mapping):
            return _some([f"{role} in {name}" for role, name in option.items()])
        return _some(option) if isinstance(option, list | tuple) else str(option)

    return [f"{name}={value(option)}" for name, option in options.items()]


def _data(data: Data) -> str:
    """Return the data's names, each with how it was read if that was not left to its content."""
    how = {
        file.name: ", ".join(filter(None, [reading.format, *_written(reading.options)]))
        for file, reading in data.plan.items()
    }
    names = [f"{name} (read with {how[name]})" if how.get(name) else name for name in data.names]
    return _some(names, most=len(names) if any(how.values()) else MAX_NAMED)


def settings(method: str, options: Mapping[str, Any]) -> str:
    return ", ".join([method, *_written(options)])


def model_settings(record: Record, models: Models) -> str:
    """Return the method, with the options, hypotheses and adjustments that made these models."""
    options = options_of(record)
    if seed := option_of(record, "seed"):
        options["seed"] = seed
    parts = [settings(METHODS[record.method].title, options)]
    formulas = [each.formula for model in models.values() for each in model.hypotheses]
    if formulas:
        parts.append(f"hypotheses: {_some([*dict.fromkeys(formulas)], most=2 * MAX_NAMED)}")
    if any(fitted_of(model).adjusted_for for model in models.values()):
        parts.append(f"adjusted for: {_some(record.adjust_for, most=len(record.adjust_for))}")
    return "; ".join(parts)


def source_line(record: Record, settings: str = "", *, only: Collection[str] = SELECTION) -> str:
    """Return one line on the data, the selector's choices or `only` some, and the settings."""
    selection = vars(selection_of(record, only=only))
    parts = {
        "Data": _data(record.data),
        "samples": ", ".join(_sample_filters(selection)) or "all",
        "events": ", ".join(_event_filters(selection)) or "all",
        "method": settings,
    }
    line = "; ".join(f"{name}: {text}" for name, text in parts.items() if text)
    return f"{line[0].upper()}{line[1:]}."


def summary(record: Record) -> str:
    """Return a sentence by which the user can tell one saved analysis from another."""
    assert record.data.cohort is not None
    name = _some(record.data.names) or "your cohort"
    selection, method = vars(selection_of(record)), METHODS[record.method].title
    choices = [*_sample_filters(selection), *_event_filters(selection), method]
    if record.hypotheses:
        choices.append(counted(len(record.hypotheses), "hypothesis", "hypotheses"))
    size = counted(len(record.data.cohort), "sample")
    return f"It holds {name} ({size}), with these choices: {'; '.join(choices)}."


def oncoprint(scope: Scope | None) -> Picture | None:
    """Return the oncoprint on screen, with its source."""
    if scope is None or scope.selected is None:
        return None
    return scope.selected.plot(**scope.oncoprint)._with_source(source_line(scope.record))


def _slug(text: str) -> str:
    return re.sub(r"[^\w-]+", "-", text).strip("-_")[:MAX_STEM]


def file_stem(record: Record) -> str:
    """Return the start of a download's name, such as ``crc_MSS-vs-MSI-H``."""
    data, selection, compare_by = record.data.names, record.selection, record.compare_by
    parts = [re.sub(r"(\.[A-Za-z]\w{1,5}){1,2}$", "", name) for name in data[:1]]
    for name, levels in list(selection["annotations"].items())[:2]:
        words = ["missing" if level is None else readable(level) for level in levels]
        text = ("-vs-" if name == compare_by else "-").join(words)
        is_telling = all(len(word) > 1 and word[0].isalpha() for word in words)
        parts.append(text if is_telling else f"{name}-{text}")
    if compare_by is not None and compare_by not in selection["annotations"]:
        parts.append(f"by-{compare_by}")
    return "_".join(filter(None, map(_slug, parts)))
