"""The files that a reader of variants is given: one, a list, or a folder."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._io.readers.sample_names import is_placeholder
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.text.source import existing, is_clutter, name_of
from tronco_nb._io.text.table import Table, open_table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

_PACKED = r"(\.(gz|bgz|bz2|xz|zip))?$"
_ENDINGS = re.compile(rf"(\.(maf|vcf|txt|tsv|csv|xlsx))?{_PACKED}", re.I)
_MAF = re.compile(rf"\.maf(\.(txt|tsv|csv))?{_PACKED}", re.I)
_VCF = re.compile(rf"\.vcf{_PACKED}", re.I)
_TABLE = re.compile(rf"\.(txt|tsv|csv|xlsx){_PACKED}", re.I)
# What callers and annotators add to a sample's name.
_STEPS = re.compile(
    r"([._-](somatic|snvs?|snps?|indels?|filtered|pass|vep|ann|snpeff|annotated|mutect2?|strelka2?"
    r"|\w\w\d\d_multianno))+$",
    re.I,
)


_CALLERS_OWN = re.compile(r"somatic|variants|results|output|strelka2?|mutect2?", re.I)


def files_of(source: Any, fits: Callable[[Table], bool]) -> list[Any]:
    """Return the files. Of a folder, take the MAFs, or else the VCFs, or the tables that fit."""
    if isinstance(source, str | os.PathLike) and existing(source).is_dir():
        return _in_folder(existing(source), fits)
    is_one = isinstance(source, str | pd.DataFrame) or hasattr(source, "read")
    files = list(source) if isinstance(source, Iterable) and not is_one else [source]
    if not files:
        raise TroncoError("The list of files is empty.")
    return files


def _in_folder(folder: Path, fits: Callable[[Table], bool]) -> list[Path]:
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(map(is_clutter, path.relative_to(folder).parts))
    ]
    mafs, vcfs, tables = (
        [path for path in paths if ending.search(path.name)] for ending in (_MAF, _VCF, _TABLE)
    )
    if mafs and vcfs:
        warn(f"The folder's MAFs were read, and not its VCFs: {listing(map(name_of, vcfs), 3)}.")
    if mafs or vcfs:
        return mafs or vcfs
    fitting = [path for path in tables if _table_fits(path, fits)]
    if not fitting:
        raise TroncoError(
            f"The folder {str(folder)!r} holds no file ending in .maf or .vcf, gzipped or not, "
            "and no table of variants."
        )
    others = sorted(set(tables) - set(fitting))
    if others:
        warn(f"These hold no variants, and were not read: {listing(map(name_of, others), 3)}.")
    return fitting


def _table_fits(path: Path, fits: Callable[[Table], bool]) -> bool:
    try:
        with open_table(path, prefer=fits) as table:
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
    if isinstance(file, str | os.PathLike) and _CALLERS_OWN.fullmatch(name):
        folders = (folder.name for folder in Path(file).absolute().parents)
        return next((each for each in folders if not _CALLERS_OWN.fullmatch(each)), "") or name
    return name


def check_distinct(names: Sequence[str]) -> None:
    """Refuse to name samples after files that have the same name."""
    if len(set(names)) < len(names):
        raise TroncoError(
            "Some of the files have the same name, so it cannot name their samples. "
            "Give each file its sample's name."
        )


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
        merged = replaced.at(rows[is_real[rows]])
        if len(merged) > 1:
            warn(f"name_by_file made one sample of {listing(merged, 3)} in {origin.name}.")
