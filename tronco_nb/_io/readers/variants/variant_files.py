"""The files that a reader of variants is given: one, a list, a folder or an archive."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._io.readers import file_sets
from tronco_nb._io.readers.sample_names import is_placeholder
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.text.source import name_of, rewinding
from tronco_nb._io.text.table import Table, open_table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting, warn

_ENDINGS = re.compile(rf"(\.(maf|vcf|txt|tsv|csv|xlsx))?{file_sets.PACKED}", re.I)
# What callers and annotators add to a sample's name.
_STEPS = re.compile(
    r"([._-](somatic|snvs?|snps?|indels?|filtered|pass|vep|ann|snpeff|annotated|mutect2?|strelka2?"
    r"|\w\w\d\d_multianno))+$",
    re.I,
)
_CALLERS_OWN = re.compile(r"somatic|variants|results|output|strelka2?|mutect2?", re.I)
_SAMPLES: ContextVar[list[list[str]] | None] = ContextVar("samples by file", default=None)


def files_of(source: Any, fits: Callable[[Table], bool]) -> list[Any]:
    """Return the files. Of a folder or an archive: its MAFs, or VCFs, or the tables that fit."""
    if file_sets.holds_files(source):
        with file_sets.open_files(source) as inside:
            if not file_sets.is_one_packed_file(source, inside):
                return _chosen(name_of(source), inside, fits)
    is_one = isinstance(source, str | pd.DataFrame) or hasattr(source, "read")
    files = list(source) if isinstance(source, Iterable) and not is_one else [source]
    if not files:
        raise TroncoError("The list of files is empty.")
    return files


def _chosen(name: str, files: file_sets.Files, fits: Callable[[Table], bool]) -> list[Any]:
    tables = file_sets.tables_among(files)
    for title, ending in (("MAFs", file_sets.MAF), ("VCFs", file_sets.VCF)):
        if paths := [path for path in tables if ending.search(path.name)]:
            file_sets.name_the_rest(name, files, paths, f"Only its {title} were.")
            return file_sets.as_sources(name, files, paths)
    opened = zip(tables, file_sets.as_sources(name, files, tables), strict=True)
    fitting = {path: source for path, source in opened if _table_fits(source, fits)}
    if not fitting:
        raise TroncoError(
            f"{name} holds no file ending in .maf or .vcf, gzipped or not, and no table of "
            f"variants. It has {listing(map(str, files))}."
        )
    file_sets.name_the_rest(name, files, fitting, "They hold no variants.")
    return list(fitting.values())


def _table_fits(source: Any, fits: Callable[[Table], bool]) -> bool:
    try:
        with rewinding(source), open_table(source, prefer=fits) as table:
            return fits(table)
    except TroncoError:
        return False


def name_for(files: Sequence[Any]) -> str:
    return name_of(files[0]) if len(files) == 1 else f"The set of {len(files):,} files"


def stem_of(file: Any) -> str:
    return _ENDINGS.sub("", name_of(file), count=1)


def sample_in_name(file: Any) -> str:
    """Return a file's name less its endings, so that p1.snvs.vcf and p1.indels.vcf are both p1.

    Where the name is only a caller's, as in p1/results/somatic.snvs.vcf, a folder gives it.
    """
    name = _STEPS.sub("", stem_of(file)) or stem_of(file)
    if _CALLERS_OWN.fullmatch(name):
        is_path = isinstance(file, str | os.PathLike)
        path = Path(file).absolute() if is_path else Path(file.name)
        folders = (folder.name for folder in path.parents)
        return next((each for each in folders if not _CALLERS_OWN.fullmatch(each)), "") or name
    return name


def check_distinct(names: Sequence[str]) -> None:
    """Refuse to name samples after files that have the same name."""
    if len(set(names)) < len(names):
        raise TroncoError(
            "Some of the files have the same name, so it cannot name their samples. "
            "Give each file its sample's name."
        )


def collecting_samples() -> AbstractContextManager[list[list[str]]]:
    """Gather the samples of each file of variants, which their one cohort no longer tells apart."""
    return collecting(_SAMPLES)


def check_sample_names(records: Records) -> None:
    """Refuse a file that names no sample, and say if naming after files made one of several."""
    column, replaced = records["sample"], records["replaced_sample"]
    unnamed = column.map(lambda name: is_placeholder(name) and name not in records.declared_samples)
    is_real = ~replaced.map(is_placeholder)
    for origin in records.origins:
        rows = np.arange(origin.rows.start, origin.rows.stop)
        if len(rows) and unnamed[rows].all():
            raise TroncoError(
                f"{origin.name}: the sample is {column.at(rows)[-1]!r}, a placeholder. If each "
                "file holds one sample, pass name_by_file=True to name it after the file."
            )
        if (by_file := _SAMPLES.get()) is not None:
            by_file.append(column.at(rows))
        merged = replaced.at(rows[is_real[rows]])
        if len(merged) > 1:
            warn(f"name_by_file made one sample of {listing(merged, 3)} in {origin.name}.")
