"""The files that are open in a workbench, and the one cohort that they make."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any, NamedTuple

from tronco_nb._cohort import patients
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._io.readers.clinical import ClinicalTable
from tronco_nb._io.readers.clinical_join import column_of_names
from tronco_nb._io.readers.formats import FORMATS, Input
from tronco_nb._io.readers.parts import Part, join_parts
from tronco_nb._io.readers.r_objects import dataset_hypotheses
from tronco_nb._io.readers.reading import files_in, identify_together, read_parts
from tronco_nb._io.readers.rosters import read_names
from tronco_nb._io.readers.separate_groups import comparable_names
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


def identified(plan: Plan, *, has_company: bool) -> dict[OpenFile, list[Input]]:
    """Return what each file holds beside the others, and note its formats and options on it."""
    members = [(file, each) for file in plan for each in files_in(file.source())]
    requests = [(each, plan[file].options, plan[file].format or None) for file, each in members]
    inputs = identify_together(requests, has_company=has_company)
    held: dict[OpenFile, list[Input]] = {file: [] for file in plan}
    for (file, _), each in zip(members, inputs, strict=True):
        own = {name: value for name, value in plan[file].options.items() if name in each.options}
        held[file].append(replace(each, own=own))
    for file, found in held.items():
        file.told = list(dict.fromkeys(each.format for each in found))
        offered = (n for each in found for n in each.options if n != "name" or each.from_r)
        file.offered = list(dict.fromkeys(offered))
    return held


def join_files(plan: Plan, base: Cohort | None) -> Joined:
    """Return the cohort of these files, as `tn.read` makes it. They can only annotate a `base`."""
    rosters = [file for file, reading in plan.items() if reading.format == ROSTER]
    if len(rosters) > 1:
        raise TroncoError(f"There can be one roster, and {rosters[0].name} is that.")
    with collecting_warnings() as warnings, collecting_remarks() as remarks:
        options = {"roster": read_names("roster", rosters[0].source())} if rosters else {}
        data = {file: plan[file] for file in plan if file not in rosters}
        held = identified(data, has_company=base is not None)
        inputs = [each for own in held.values() for each in own]
        _check_company({each.format for each in inputs}, base, has_roster=bool(rosters))
        parts = read_parts(inputs, options)
        given = [] if base is None else [Part("the cohort", "saved", table_of(base))]
        cohort = join_parts([*given, *parts])
    gave = {}
    if rosters:
        gave[rosters[0]] = f"Roster of {counted(len(set(options['roster'])), 'sample')}."
    accounts = _accounts(parts, table_of(cohort))
    for file, own in held.items():
        texts = [accounts[id(each.source)] for each in own]
        if len(own) > 1:
            texts = [f"{each.name}: {text}" for each, text in zip(own, texts, strict=True)]
        if len(texts) > 4:
            texts[3:] = [f"It has {len(texts) - 3:,} more files."]
        gave[file] = " ".join(texts)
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


def _accounts(parts: list[Part], whole: EventTable) -> dict[int, str]:
    """Return what each input gave, by the id of its source."""
    files = [(part, names) for part in parts for _, names in part.samples_by_file()]
    comparable = comparable_names([names for _, names in files])
    holders = Counter(name for names in comparable for name in set(names))
    sharing = iter([sum(holders[name] > 1 for name in set(names)) for names in comparable])
    accounts = {}
    for part in parts:
        title = FORMATS[part.format].title
        title = title[0].upper() + title[1:]
        if isinstance(part.content, ClinicalTable):
            texts = [f"{title}: {_clinical_account(part.content, whole)}"]
        else:
            texts = [
                f"{title}: {_account(part, names, next(sharing), len(files) - 1)}"
                for _, names in part.samples_by_file()
            ]
        for each, text in zip(part.inputs, cycle(texts)):
            accounts[id(each.source)] = text
    return accounts


def _clinical_account(table: ClinicalTable, whole: EventTable) -> str:
    at, found = column_of_names(table, whole.sample_names, patients.study_ids(whole))
    return (
        f"{counted(len(table.headings) - 1, 'annotation')} in "
        f"{counted(len(table.columns[at]), 'row')}, which match {found.count:,} of the "
        f"{counted(len(whole.matrix), 'sample')}."
    )


def _account(part: Part, samples: Sequence[str], shared: int, other_files: int) -> str:
    """Return a file's samples, how many of them the other files have, and its events."""
    table = part.content
    assert isinstance(table, EventTable)
    text = counted(len(samples), "sample")
    if not part.files:
        kinds = [kind for kind in table.by_kind if kind]
        text += f", {counted(int((table.counts > 0).sum()), 'event')}"
        text += f" ({listing(kinds, 3)})" if kinds else ""
    if not other_files:
        return f"{text}."
    others = "the other file" if other_files == 1 else "the other files"
    if not part.files:
        verb = "is" if shared < 2 else "are"
        return f"{text}. {f'{shared:,}' if shared else 'None'} of its samples {verb} in {others}."
    return f"{text}, {f'{shared:,}' if shared else 'none'} of them in {others}."


def reading_lines(plan: Plan, base: str | None) -> list[str]:
    """Return the code that makes ``cohort`` of these files, or of them and the variable `base`."""
    if not plan:
        return []
    lines = [f"# With the {'file' if len(plan) == 1 else 'files'} beside this notebook:"]
    return [*lines, _read_call(plan, [] if base is None else [code.Source(base)])]


def _read_call(plan: Plan, given: list[code.Source]) -> str:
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
    if len(plan) + len(given) == 1 or (
        is_alike and not shared.keys() & {"format", "columns", "threshold"}
    ):
        return code.call(
            "cohort = tn.read", *given, *(file.name for file in plan), **shared, roster=roster
        )
    entries = [f"{code.literal(file.name)}: {code.literal(own[file])}," for file in plan]
    files = "\n        ".join(["{", *entries]) + "\n    }"
    return code.call("cohort = tn.read", *given, code.Source(files), roster=roster)
