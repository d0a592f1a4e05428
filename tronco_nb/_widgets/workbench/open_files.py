"""The files that are open in a workbench, and the one cohort that they make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from tronco_nb._cohort import annotation, barcodes
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._io.readers.formats import FORMATS, Input, identify
from tronco_nb._io.readers.parts import Part, by_matching_column, join_parts
from tronco_nb._io.readers.r_objects import dataset_hypotheses
from tronco_nb._io.readers.reading import files_in, read_parts
from tronco_nb._io.readers.rosters import read_names
from tronco_nb._io.text.notes import collecting_remarks
from tronco_nb._io.text.source import Source, named
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import code

ROSTER = "roster"
"""In place of a format: the file lists the samples that were sequenced."""


class Reading(NamedTuple):
    """How a file is read."""

    format: str
    """Empty to go by the content."""
    options: Mapping[str, Any]


@dataclass(eq=False)
class OpenFile:
    name: str
    content: bytes
    format: str = ""
    typed: dict[str, Any] = field(default_factory=dict)
    """What its controls hold. With `format`, it takes effect when the file is read again."""
    used: Reading | None = None
    """How it was read for the open cohort; None if it is no part of that."""
    told: list[str] = field(default_factory=list)
    """The formats that were found in it. An archive may have several."""
    offered: list[str] = field(default_factory=lambda: ["name", "sheet"])
    """The options of those formats."""
    headings: dict[str | None, list[str]] = field(default_factory=dict)
    """Its columns, by the sheet that was asked for."""
    gave: str = ""
    problem: str = ""
    is_waiting: bool = False
    """Whether it lacks only another file to go with."""

    def source(self) -> Source:
        return named(self.content, self.name)


class Waiting(TroncoError):
    """The files are of use only together with one that is not there yet."""


class Joined(NamedTuple):
    cohort: Cohort
    gave: dict[OpenFile, str]
    warnings: list[str]
    hypotheses: list[Hypothesis]
    """Those of a TRONCO dataset."""


Plan = dict[OpenFile, Reading]


def identified(file: OpenFile, reading: Reading) -> list[Input]:
    """Return what a file holds, and note its formats and their options on it."""
    members = files_in(file.source())
    inputs = [identify(each, reading.options, reading.format or None) for each in members]
    file.told = list(dict.fromkeys(each.format for each in inputs))
    file.offered = list(dict.fromkeys(name for each in inputs for name in each.options))
    own = reading.options
    return [replace(each, own={k: own[k] for k in own if k in each.options}) for each in inputs]


def join_files(plan: Plan, base: Cohort | None) -> Joined:
    """Return the cohort of these files, as `tn.read` makes it. They can only annotate a `base`."""
    rosters = [file for file, reading in plan.items() if reading.format == ROSTER]
    if len(rosters) > 1:
        raise TroncoError(f"There can be one roster, and {rosters[0].name} is that.")
    with collecting_warnings() as warnings, collecting_remarks() as remarks:
        options = {"roster": read_names("roster", rosters[0].source())} if rosters else {}
        held = {file: identified(file, plan[file]) for file in plan if file not in rosters}
        inputs = [each for own in held.values() for each in own]
        _check_company({each.format for each in inputs}, base, has_roster=bool(rosters))
        parts = read_parts(inputs, options)
        cohort = join_parts(parts) if base is None else _annotated(base, parts)
    gave = {}
    if rosters:
        gave[rosters[0]] = f"Roster of {counted(len(set(options['roster'])), 'sample')}."
    with collecting_warnings():  # the join has given them
        summaries = [_summary(part, parts, cohort) for part in parts]
    place = {id(each.source): n for n, part in enumerate(parts) for each in part.inputs}
    for file, own in held.items():
        numbers = sorted({place[id(each.source)] for each in own})
        gave[file] = " ".join(summaries[number] for number in numbers)
    datasets = [each.source for each in inputs if each.format == "tronco"]
    hypotheses = [each for dataset in datasets for each in dataset_hypotheses(dataset)]
    return Joined(cohort, gave, list(dict.fromkeys([*warnings, *remarks])), hypotheses)


def _check_company(formats: set[str], base: Cohort | None, *, has_roster: bool) -> None:
    if base is not None and formats - {"clinical"}:
        raise TroncoError("Only a clinical table can be added to the cohort that is open.")
    if has_roster and not any("roster" in FORMATS[format].options for format in formats):
        raise Waiting("A roster waits for a list of variants, whose unmutated samples it adds.")
    if base is None and not formats - {"clinical"}:
        raise Waiting(
            "This seems to be a clinical table, so it waits for a file of alterations. If it "
            "holds alterations itself, say how to read it."
        )


def _annotated(cohort: Cohort, parts: list[Part]) -> Cohort:
    for part in parts:
        assert isinstance(part.content, pd.DataFrame)
        cohort = cohort.annotate(samples=part.content)
    return cohort


def _summary(part: Part, parts: list[Part], cohort: Cohort) -> str:
    """Return what a reader gave, and how many of its samples the other files have."""
    title, content = FORMATS[part.format].title, part.content
    title = title[0].upper() + title[1:]
    if isinstance(content, pd.DataFrame):
        content = by_matching_column(table_of(cohort), part.name, content)
        rows = pd.Series(1, index=content.index)
        matched = int(annotation.by_sample(table_of(cohort), part.name, rows).count().sum())
        return (
            f"{title}: {counted(content.shape[1], 'annotation')} in {counted(len(content), 'row')}"
            f", which match {matched:,} of the {counted(len(cohort), 'sample')}."
        )
    if len(part.inputs) > 1:
        title += f", one of {len(part.inputs):,} read together"
    events = int((content.counts > 0).sum())
    kinds = [kind for kind, columns in content.by_kind.items() if kind and len(columns)]
    text = f"{title}: {counted(len(content.matrix), 'sample')}, {counted(events, 'event')}"
    text += f" ({listing(kinds, 3)})." if kinds else "."
    others = [
        other.content.sample_names
        for other in parts
        if other is not part and not isinstance(other.content, pd.DataFrame)
    ]
    if others:
        elsewhere = "the other file" if len(others) == 1 else "another file"
        text += f" {_shared(content.sample_names, others):,} of its samples are in {elsewhere}."
    return text


def _shared(own: Sequence[str], others: list[list[str]]) -> int:
    elsewhere = [name for names in others for name in names]
    length = barcodes.common_length([own, *others])
    if length:
        own = [barcodes.cut(name, length) for name in own]
        elsewhere = [barcodes.cut(name, length) for name in elsewhere]
    return len(set(own) & set(elsewhere))


def reading_lines(plan: Plan, base: str | None) -> list[str]:
    """Return the code that makes ``cohort`` of these files, or of them and the variable `base`."""
    if not plan:
        return []
    lines = [f"# With the {'file' if len(plan) == 1 else 'files'} beside this notebook:"]
    if base is None:
        return [*lines, _read_call(plan)]
    for file, reading in plan.items():
        table = code.call("tn.read_clinical", file.name, **reading.options)
        lines.append(code.call(f"cohort = {base}.annotate", samples=code.Source(table)))
        base = "cohort"
    return lines


def _read_call(plan: Plan) -> str:
    roster = next((file.name for file in plan if plan[file].format == ROSTER), None)
    plan = {file: reading for file, reading in plan.items() if reading.format != ROSTER}
    own = {file: dict(reading.options) for file, reading in plan.items()}
    shared = {name: value for options in own.values() for name, value in options.items()}
    is_alike = all(
        options.get(name) == value
        for file, options in own.items()
        for name, value in shared.items()
        if name in file.offered
    )
    for file, reading in plan.items():
        if reading.format:
            own[file]["format"] = shared["format"] = reading.format
    if len(plan) == 1 or (is_alike and not shared.keys() & {"format", "columns", "threshold"}):
        return code.call("cohort = tn.read", *(file.name for file in plan), **shared, roster=roster)
    entries = [f"{code.literal(file.name)}: {code.literal(own[file])}," for file in plan]
    files = "\n        ".join(["{", *entries]) + "\n    }"
    return code.call("cohort = tn.read", code.Source(files), roster=roster)
