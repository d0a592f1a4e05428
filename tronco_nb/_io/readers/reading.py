"""`tn.read`: the one way in."""

import os
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._io.readers import file_sets
from tronco_nb._io.readers.cbioportal.study_files import looks_like_study
from tronco_nb._io.readers.clinical import ClinicalTable, clinical_table
from tronco_nb._io.readers.clinical_join import describes_samples
from tronco_nb._io.readers.formats import FORMATS, Input, identify, read_part
from tronco_nb._io.readers.parts import Part, join_parts
from tronco_nb._io.readers.rosters import read_names
from tronco_nb._io.readers.variants.panels import read_panels, with_panels
from tronco_nb._io.readers.variants.variant_files import collecting_samples
from tronco_nb._io.text.notes import collecting_remarks, one_note
from tronco_nb._io.text.source import Source, existing, name_of, rereadable, rewinding
from tronco_nb._io.text.table import open_table
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_choice, check_flag

Request = tuple[Any, Mapping[str, Any], str | None]
"""A source, its options, and the format that was asked for, if any."""

_MAY_BE_CLINICAL = ("matrix", "words", "long", "copy_number")


def read(
    *sources: Source | Cohort | Iterable[Source] | Mapping[Any, Mapping[str, Any]],
    format: str | None = None,
    quiet: bool = False,
    **options: Any,
) -> Cohort:
    """Return the `Cohort` in one or more files, whose formats are told from their content.

    That is a variant table or annotated VCF, copy number, structural variants, a table of 0 and 1,
    counts, frequencies or words, a long table, single cells, a cBioPortal study or download, an R
    file, or a saved cohort. One line says what was read, and one warning says what was left out.

    Parameters
    ----------
    sources
        Files, folders, archives, file objects, DataFrames or cohorts, one by one or as a list.
        Several are joined by sample, and a clinical table among them gives the annotations. It is
        matched by the column that holds the samples' names, and replaces no annotation. Where a
        file lacks a sample, its events count as not measured in that sample. A dict gives files
        options of their own: ``{"a.maf": {"by_class": True}, "b.csv": {"format": "clinical"}}``.
    format
        What the files are, where the content misleads: ``"variants"``, ``"structural"``,
        ``"copy_number"``, ``"matrix"``, ``"words"``, ``"long"``, ``"cells"``, ``"read_counts"``,
        ``"oncoprint"``, ``"mutex"``, ``"cbioportal"``, ``"tronco"`` or ``"saved"``. A clinical
        table among several stays one.
    quiet
        Leave out the line that says what was read.
    options
        Those of `read_maf`, `read_matrix`, `read_gistic`, `read_cbioportal`, `read_rdata` and
        `read_clinical`. Each goes to the files whose reader has it.

    Examples
    --------
    >>> import io
    >>> calls = io.StringIO("sample,KRAS,PTEN\\na,MUT;AMP,WT\\nb,WT,HOMDEL\\nc,NP,WT")
    >>> cohort = tn.read(calls, io.StringIO("sample,age\\na,61\\nb,48\\nc,70"), quiet=True)
    >>> cohort.events["frequency"].round(2).to_dict()
    {'KRAS:Amplification': 0.5, 'KRAS:Mutation': 0.5, 'PTEN:Deep deletion': 0.33}
    """
    quiet = check_flag("quiet", quiet)
    if format is not None:
        format = check_choice("format", format, list(FORMATS))
    with one_note(), collecting_remarks() as remarks:
        inputs = _identified(_flattened(sources), options, format)
        cohort = join_parts(read_parts(inputs, options))
    if not quiet:
        # A script's own output stays clean, and a notebook does not show the line as an alarm.
        stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
        print(describe(inputs, cohort), *dict.fromkeys(remarks), sep="\n", file=stream)
    return cohort


def _flattened(sources: Sequence[Any]) -> list[Any]:
    found: list[Any] = []
    for source in sources:
        is_one = isinstance(source, str | bytes | os.PathLike | pd.DataFrame | Mapping | Cohort)
        if isinstance(source, Iterable) and not is_one and not hasattr(source, "read"):
            found.extend(sorted(source, key=str) if isinstance(source, set) else source)
        else:
            found.append(source)
    return found


def files_in(source: Any, beside: Collection[Path] = ()) -> list[Any]:
    """Return the files of data in a folder or an archive. Any other source, or a study, is one.

    Those `beside` it were given by their own paths, and are left to those.
    """
    source = rereadable(source)
    if not file_sets.holds_files(source):
        return [source]
    name = name_of(source) or "this folder"
    with file_sets.open_files(source) as files:
        if looks_like_study(files) or file_sets.is_one_packed_file(source, files):
            return [source]
        paths = file_sets.tables_among(files)
        if not paths:
            raise TroncoError(
                f"There is no table, MAF, VCF or R file in {name}. It has "
                f"{listing(map(str, files))}."
            )
        why = "Their names do not say that they are tables of data."
        # Beside a file for each sample, other tables are most often a pipeline's logs and metrics.
        if len(variants := list(filter(file_sets.lists_variants, paths))) > 1:
            paths, why = variants, "Only its MAFs and VCFs were."
        given = {
            p for p, file in files.items() if file.on_disk and file.on_disk.resolve() in beside
        }
        why += " To add one, give its path too."
        file_sets.name_the_rest(name, files, {*paths, *given}, why)
        return file_sets.as_sources(name, files, [path for path in paths if path not in given])


def _identified(sources: list[Any], options: Mapping[str, Any], format: str | None) -> list[Input]:
    """Return each file with its format, and with the options that a dict gave for it alone."""
    pairs: list[tuple[Any, Any]] = []
    for source in sources:
        pairs += source.items() if isinstance(source, Mapping) else [(source, {})]
    if not all(isinstance(own, Mapping) for _, own in pairs):
        raise TroncoError(
            "A dict gives each file's own options, as in {'a.maf': {'by_class': True}}. "
            "To read a table that is in a dict, make it a DataFrame."
        )
    paths = {existing(path).resolve() for path, _ in pairs if isinstance(path, str | os.PathLike)}
    files = [(file, own) for source, own in pairs for file in files_in(source, paths)]
    if not files:
        raise TroncoError("Give a file to read, as in tn.read('study.maf').")
    requests = []
    for file, given in files:
        own = dict(given)
        own_format = own.pop("format", None)
        merged = {**options, **own}
        if own_format is not None:
            own_format = check_choice("format", own_format, list(FORMATS))
        elif format is not None:
            own_format = "clinical" if len(files) > 1 and _is_clinical(file, merged) else format
        requests.append((file, merged, own_format, own))
    found = identify_together([request[:3] for request in requests])
    return [replace(each, own=request[3]) for each, request in zip(found, requests, strict=True)]


def identify_together(requests: Sequence[Request], *, has_company: bool = False) -> list[Input]:
    """Return each source as an input. `has_company` says that alterations come from elsewhere.

    Beside alterations, a table of flags with clinical headings is a clinical table.
    """
    found: list[Input | TroncoError] = []
    for source, options, format in requests:
        try:
            is_cohort = isinstance(source, Cohort)
            found.append(
                Input(source, "the cohort", "saved")
                if is_cohort
                else identify(source, options, format)
            )
        except TroncoError as error:
            found.append(error)
    if has_company or len(requests) > 1:
        clinical = [_as_clinical(*pair) or pair[1] for pair in zip(requests, found, strict=True)]
        if has_company or any(
            isinstance(e, TroncoError) or e.format != "clinical" for e in clinical
        ):
            found = clinical
    inputs = []
    for each in found:
        if isinstance(each, TroncoError):
            raise each
        inputs.append(each)
    return inputs


def _as_clinical(request: Request, told: Input | TroncoError) -> Input | None:
    """Return a table as a clinical input, if its headings speak of patients and not of genes."""
    source, options, format = request
    if format is not None or (isinstance(told, Input) and told.format not in _MAY_BE_CLINICAL):
        return None
    if isinstance(told, Input) and told.mostly_clinical:
        return replace(told, format="clinical")
    try:
        with collecting_warnings(), collecting_remarks():
            found = identify(source, options, "clinical") if isinstance(told, TroncoError) else told
            found = replace(found, format="clinical")
            return found if describes_samples(_clinical(found, options, head_only=True)) else None
    except TroncoError:
        return None


def _is_clinical(file: Any, options: Mapping[str, Any]) -> bool:
    try:
        return not isinstance(file, Cohort) and identify(file, options).format == "clinical"
    except TroncoError:  # the content misleads, which is why a format was given
        return False


def _clinical(found: Input, options: Mapping[str, Any], head_only: bool = False) -> ClinicalTable:
    given = {**options, **found.own}
    with (
        rewinding(found.source),
        open_table(found.source, encoding=given.get("encoding"), sheet=given.get("sheet")) as table,
    ):
        return clinical_table(table, given.get("name_column"), head_only=head_only)


def read_parts(inputs: Sequence[Input], options: Mapping[str, Any]) -> list[Part]:
    """Return what each reader gives, before the join. Clinical tables come last."""
    for each in inputs:
        _check_options([each], each.own)
    if any(each.format != "clinical" for each in inputs):
        _check_options(inputs, {name: options[name] for name in options if name != "panels"})
    groups = _groups(inputs)
    roster = options.get("roster")
    if roster is not None and len(groups) > 1:  # a file object can be read only once
        options = {**options, "roster": read_names("roster", roster)}
    clinical = {id(each): _clinical(each, options) for each in inputs if each.format == "clinical"}
    groups = [group for group in groups if group[0].format != "clinical"]
    panels = replace(read_panels(options.get("panels")), in_clinical=list(clinical.values()))
    # Beside variants, the panels are theirs: copy number may well come from the whole genome.
    readers_apply_panels = any("panels" in each.options for each in inputs)
    parts = []
    for group in groups:
        if "panels" in group[0].own:
            own_panels = replace(
                read_panels(group[0].own["panels"]), in_clinical=panels.in_clinical
            )
            own = {**group[0].own, "panels": own_panels}
            group = [replace(each, own=own) for each in group]
        part = _part(group, {**options, "panels": panels}, joined=len(groups) > 1)
        if not readers_apply_panels and isinstance(part.content, EventTable):
            part = replace(part, content=with_panels(part.content, panels))
        parts.append(part)
    described = [each for each in inputs if each.format == "clinical"]
    return parts + [Part(e.name, e.format, clinical[id(e)], inputs=(e,)) for e in described]


def _part(group: list[Input], options: Mapping[str, Any], *, joined: bool) -> Part:
    first = group[0]
    if isinstance(first.source, Cohort):
        return Part(first.name, first.format, table_of(first.source), inputs=(first,))
    with collecting_samples() as samples:
        part = read_part(group, options, joined=joined)
    if len(group) == 1:
        return part
    names = [each.name for each in group]
    name = " with ".join(names) if len(names) == 2 else f"The set of {len(names):,} files"
    files = tuple(zip(names, samples, strict=True)) if len(samples) == len(names) else ()
    return replace(part, name=name, files=files)


def _check_options(inputs: Sequence[Input], options: Mapping[str, Any]) -> None:
    known = list(dict.fromkeys(name for each in inputs for name in each.options))
    for name in options:
        if name not in known:
            hint = suggestion(name, known) if known else "It has none."
            raise TroncoError(f"The reader of {_named(inputs)} has no option {name!r}. {hint}")


def _groups(inputs: Sequence[Input]) -> list[list[Input]]:
    """Return the inputs as they go to the readers: all variant tables at once, others singly."""
    groups: list[list[Input]] = []
    for each in inputs:
        alike = (group for group in groups if _are_read_together(group[0], each))
        group = next(alike, None)
        if group is None:
            groups.append([each])
        else:
            group.append(each)
    return groups


def _are_read_together(first: Input, second: Input) -> bool:
    if first.format != second.format or not FORMATS[first.format].takes_several:
        return False
    try:
        return first.own == second.own
    except ValueError:  # an option is an array or a DataFrame
        return False


def _named(inputs: Sequence[Input]) -> str:
    by_format: dict[str, list[str]] = {}
    phrases = []
    for each in inputs:
        if isinstance(each.source, Cohort):
            phrases.append(each.name)
        else:
            by_format.setdefault(each.format, []).append(each.name)
    for format, names in by_format.items():
        files = f"{len(names):,} files" if len(names) > 2 else " and ".join(names)
        phrases.append(f"{files.replace('The table', 'the table')} ({FORMATS[format].title})")
    return ", ".join(phrases)


def describe(inputs: Sequence[Input], cohort: Cohort) -> str:
    """Return the line that says what was read."""
    samples, events = cohort.shape
    unit = "cell" if table_of(cohort).of_cells else "sample"
    # Among cells each variant is an event, so the kinds are as many as the events.
    kinds = f" ({listing(cohort.kinds, 4)})" if cohort.kinds and unit == "sample" else ""
    return f"Read {_named(inputs)}: {counted(samples, unit)}, {counted(events, 'event')}{kinds}."
