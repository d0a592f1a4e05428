"""From files to a report and its tables. Nothing is written until all of it is made."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tronco_nb._cohort.event_table import table_of
from tronco_nb._findings.report.chapters import (
    Chapter,
    Say,
    chapters_by,
    type_heading,
    whole_chapter,
)
from tronco_nb._findings.report.page import Page
from tronco_nb._io.readers.reading import read
from tronco_nb._io.writers.report import program, report_bytes
from tronco_nb._io.writers.tables import delimited
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, joined
from tronco_nb._utils.files import target_of, write_whole
from tronco_nb._utils.notes import collecting_warnings

MAX_FILES_NAMED = 4
"""More files than this may be one for each sample, whose names a report does not give."""


def write_cohort_report(
    files: Sequence[str],
    output: str,
    *,
    by: str | None,
    each: str | None,
    tables: str | None,
    say: Say,
) -> None:
    """Write the page, and the tables if a folder is given.

    `each` is the annotation that forms the sections, or the empty string for the cancer type.
    """
    target = target_of(output, [".html", ".htm"])
    if target.is_dir():
        raise TroncoError(f"{output!r} is a folder. Give the name of a file to write.")
    _check_folder(target.parent)
    folder = None if tables is None else Path(tables).expanduser()
    if folder is not None:
        _check_folder(folder)

    paths = [Path(name).expanduser() for name in files]
    say(f"Reading {_named(paths)}.")
    with collecting_warnings() as warnings:
        cohort = read(paths)
    for warning in warnings:
        say(warning)
    if by is not None:
        table_of(cohort).annotation(by)
    notes = []
    if warnings:  # they may name samples
        notes.append("Reading the files gave a warning, which the command printed as it ran.")

    if each is None:
        chapters = [whole_chapter(cohort, by, say)]
    else:
        each = each or type_heading(table_of(cohort))
        chapters, left_out = chapters_by(cohort, each, by, say)
        notes += left_out
    say("Drawing the figures.")
    page = Page(cohort.title or "What the cohort shows", chapters, each, notes)
    source = f"Made by {program()} from {_named(paths)}, with {counted(len(cohort), 'sample')}."
    content = report_bytes(page, source=source)
    if folder is not None:
        _write_tables(folder, _csv_files(chapters), paths)
        say(f"The tables are in {folder}.")
    write_whole(target, content)
    say(f"The report is in {target}.")


def _named(paths: Sequence[Path]) -> str:
    if len(paths) > MAX_FILES_NAMED:
        return counted(len(paths), "file")
    return joined([path.absolute().name for path in paths])


def _check_folder(folder: Path) -> None:
    """Refuse a folder that could not be made or written to, before any work is done."""
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    if not nearest.is_dir():
        raise TroncoError(f"{str(nearest)!r} is a file, and a folder is needed there.")
    if not os.access(nearest, os.W_OK):
        raise TroncoError(f"You may not write to the folder {str(nearest)!r}.")


def _csv_files(chapters: Sequence[Chapter]) -> dict[str, bytes]:
    """Return each file's content. Several chapters share a file, whose first column names them."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for chapter in chapters:
        for name, table in chapter.tables().items():
            cells = table.astype(object)
            if chapter.name:
                cells.insert(0, "section", chapter.name)
            parts.setdefault(f"{name}.csv", []).append(cells)
    files = {}
    for name, frames in parts.items():
        whole = pd.concat(frames)
        rows = ([_cell(value) for value in row] for row in whole.itertuples(index=False))
        files[name] = delimited([list(whole.columns), *rows], ".csv")
    return files


def _cell(value: object) -> object:
    if isinstance(value, tuple | list):
        return "; ".join(map(str, value))
    return "" if pd.isna(value) else value


def _write_tables(folder: Path, files: dict[str, bytes], inputs: Sequence[Path]) -> None:
    given = {path.resolve() for path in inputs}
    for name in files:
        place = (folder / name).resolve()
        if place.exists() and not given.isdisjoint([place, *place.parents]):
            raise TroncoError(
                f"The table {name!r} would replace a file that was read. Give --tables a folder "
                "apart from the data."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_whole(folder / name, content)
