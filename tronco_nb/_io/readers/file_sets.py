"""The files in a folder or an archive that is no cBioPortal study."""

import os
import re
import tarfile
import zipfile
from pathlib import Path
from typing import IO, Any

import pandas as pd

from tronco_nb._io.readers.cbioportal.folder import is_study
from tronco_nb._io.text import source as sources
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

_PACKED = r"(\.(gz|bgz|bz2|xz))?$"
_VARIANTS = re.compile(rf"\.(maf|vcf){_PACKED}", re.I)
_TABLES = re.compile(rf"\.(maf|vcf|txt|tsv|csv|tab|xlsx|rds|rda|rdata|tronco){_PACKED}", re.I)
_ABOUT = re.compile(r"(readme|licen[cs]e|manifest|notes?|md5sums?|annotations\.txt$|~\$)", re.I)


def files_in(source: Any) -> list[Any]:
    """Return the files of data in a folder or an archive, or else the source by itself."""
    if isinstance(source, pd.DataFrame):
        return [source]
    source = sources.rereadable(source)
    with sources.rewinding(source):
        if is_study(source):
            return [source]
    if isinstance(source, str | os.PathLike) and sources.existing(source).is_dir():
        folder = sources.existing(source)
        inside = [str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()]
        return [folder / name for name in _chosen(folder.resolve().name, inside)]
    name = sources.name_of(source)
    with sources.rewinding(source), sources.raw(source) as stream:
        if sources.peek(stream, 4) == b"PK\x03\x04":
            return _zip_members(name, stream) or [source]
    with sources.rewinding(source), sources.unpacked(source) as stream:
        if stream.peek(512)[257:262] == b"ustar":
            return _tar_members(name, stream)
    return [source]


def _is_data(name: str) -> bool:
    is_hidden = any(map(sources.is_clutter, Path(name).parts))
    return bool(_TABLES.search(name)) and not is_hidden and not _ABOUT.match(Path(name).name)


def _chosen(holder: str, names: list[str]) -> list[str]:
    """Return the names of data, in order. Others that a user may have meant are named."""
    chosen = sorted(filter(_is_data, names))
    if not chosen:
        raise TroncoError(f"{holder} holds no table, MAF, VCF or R file. It has {listing(names)}.")
    others = [name for name in chosen if not _VARIANTS.search(name)]
    # Beside a file for each sample, other tables are most often a pipeline's logs and metrics.
    if others and len(chosen) - len(others) > 1:
        warn(
            f"Of {holder}, only the MAFs and VCFs were read, not {listing(others, 3)}. To add "
            "one, give its path too."
        )
        return [name for name in chosen if _VARIANTS.search(name)]
    return chosen


def _check_size(name: str, size: int) -> None:
    if size > sources.MAX_IN_MEMORY:
        raise TroncoError(
            f"{name} unpacks to more than {sources.MAX_IN_MEMORY / 2**30:g} GiB, which is the "
            "limit for an archive of several files. Unpack it, and give the folder."
        )


def _zip_members(name: str, stream: IO[bytes]) -> list[Any]:
    """Return the members, or none of a workbook or of one packed file: the readers open those."""
    with zipfile.ZipFile(stream) as archive:
        members = {
            member.filename: member
            for member in archive.infolist()
            if not (member.is_dir() or sources.is_clutter(member.filename))
        }
        is_locked = any(member.flag_bits & 1 for member in members.values())
        if len(members) < 2 or is_locked or "xl/workbook.xml" in members:
            return []
        chosen = _chosen(name, list(members))
        _check_size(name, sum(members[each].file_size for each in chosen))
        return [sources.named(archive.read(each), each) for each in chosen]


def _tar_members(name: str, stream: IO[bytes]) -> list[Any]:
    names, held, size = [], {}, 0
    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            if not member.isfile():
                continue
            names.append(os.path.normpath(member.name))
            if _is_data(names[-1]):
                size += member.size
                _check_size(name, size)
                content = archive.extractfile(member)
                held[names[-1]] = content.read() if content else b""
    return [sources.named(held[each], each) for each in _chosen(name, names)]
