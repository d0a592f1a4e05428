"""The one walker of folders and archives, with its limits. Nothing is ever extracted."""

import os
import re
import tarfile
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from tronco_nb._io.text import source as sources
from tronco_nb._io.text.notes import remark
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

MAX_FILES = 20_000

PACKED = r"(\.(gz|bgz|bz2|xz|zip))?$"
MAF = re.compile(rf"\.maf(\.(txt|tsv|csv))?{PACKED}", re.I)
VCF = re.compile(rf"\.vcf{PACKED}", re.I)
_TABLE = re.compile(rf"\.(maf|vcf|txt|tsv|csv|tab|xlsx|rds|rda|rdata|tronco){PACKED}", re.I)
_ABOUT = r"readme|licen[cs]e|(gdc_)?manifest|notes?|md5sums?"
_MAY_BE_ABOUT = re.compile(rf"({_ABOUT})(?![a-z0-9])", re.I)
# Documents, pictures, logs, indexes and the lock of an open workbook.
_HOLDS_NO_DATA = re.compile(
    rf"({_ABOUT})(\.txt)?|annotations\.txt|~\$.*"
    r"|.*\.(md|rst|pdf|docx?|png|jpe?g|svg|log|parcel|tbi|csi|idx|md5|py|r|sh|ipynb)",
    re.I,
)
_LEFT_BY_A_SYSTEM = re.compile(r"__MACOSX|\._.*|\.DS_Store")


@dataclass(frozen=True)
class Member:
    """A file in a folder or an archive."""

    open: Callable[[], Any]
    size: int = 0
    """Unpacked bytes, for a file in an archive."""
    on_disk: Path | None = None


Files = dict[PurePosixPath, Member]


def _kind_of(source: Any) -> str | None:
    """Return "folder", "zip" or "tar", or None for any other source. A workbook is no zip."""
    if isinstance(source, str | os.PathLike):
        if sources.existing(source).is_dir():
            return "folder"
    elif isinstance(source, pd.DataFrame) or not getattr(source, "seekable", bool)():
        return None
    with sources.rewinding(source), sources.raw(source) as stream:
        if sources.peek(stream, 4) == b"PK\x03\x04":
            return None if "xl/workbook.xml" in zipfile.ZipFile(stream).namelist() else "zip"
    with sources.rewinding(source), sources.unpacked(source) as stream:
        return "tar" if stream.peek(512)[257:262] == b"ustar" else None


def holds_files(source: Any) -> bool:
    """Return whether a source is a folder, or a tar or zip archive."""
    return _kind_of(source) is not None


@contextmanager
def open_files(source: Any) -> Iterator[Files]:
    """Yield the files of a folder or an archive, at any depth, less the hidden ones.

    A file object is put back where it stood.
    """
    source = sources.rereadable(source)
    name, kind = sources.name_of(source), _kind_of(source)
    if kind is None:
        raise TroncoError(f"{name} is neither a folder nor a tar or zip archive.")
    if kind == "folder":
        yield _within_limits(name, _in_folder(sources.existing(source)))
        return
    with sources.rewinding(source), sources.raw(source) as stream:
        yield _within_limits(name, (_in_zip if kind == "zip" else _in_tar)(name, stream))


def _is_hidden(part: str) -> bool:
    return part != ".." and sources.is_clutter(part)


def _in_folder(folder: Path) -> Iterator[tuple[str, Member]]:
    def refuse(error: OSError) -> None:
        raise TroncoError(f"Cannot read the folder {error.filename!r}: {error.strerror}.")

    walked = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := Path(parent).resolve()) in walked:  # a link led back here
            folders.clear()
            continue
        walked.add(real)
        hidden = list(filter(_is_hidden, folders))
        folders[:] = sorted(set(folders).difference(hidden))
        for path in (Path(parent, name) for name in sorted([*names, *hidden])):
            yield path.relative_to(folder).as_posix(), Member(partial(_open, path), on_disk=path)


def _open(path: Path) -> Any:
    try:
        return path.open("rb")
    except OSError as error:
        raise TroncoError(f"Cannot read {path.name}: {error.strerror}.") from error


def _in_zip(name: str, stream: Any) -> Iterator[tuple[str, Member]]:
    archive = zipfile.ZipFile(stream)
    for each in archive.infolist():
        if each.flag_bits & 1:
            raise TroncoError(f"{name} has a password. Unpack it first.")
        if not each.is_dir():
            yield each.filename, Member(partial(archive.open, each), each.file_size)


def _in_tar(name: str, stream: Any) -> Iterator[tuple[str, Member]]:
    archive = tarfile.open(fileobj=stream)  # noqa: SIM115 (it does not own the stream)
    links = []
    for each in archive:
        if each.isfile():
            yield each.name, Member(partial(archive.extractfile, each), each.size)
        elif not each.isdir():
            links.append(each.name)
    if links:
        warn(f"The links in {name} were not followed: {listing(links)}.")


def _within_limits(name: str, members: Iterator[tuple[str, Member]]) -> Files:
    files: Files = {}
    hidden, size = [], 0
    for count, (inside, member) in enumerate(members, start=1):
        size += member.size
        if size > sources.MAX_UNPACKED:
            raise sources.too_large(name, sources.MAX_UNPACKED)
        if count > MAX_FILES:
            raise TroncoError(f"{name} holds more than {MAX_FILES:,} files, which is the limit.")
        path = PurePosixPath(inside)
        if path in files:
            warn(f"{name} holds {inside!r} more than once. The last copy was read.")
        if not any(map(_is_hidden, path.parts)):
            files[path] = member
        elif not any(map(_LEFT_BY_A_SYSTEM.fullmatch, path.parts)):
            hidden.append(inside)
    if hidden:
        remark(f"What is hidden in {name} was passed over: {listing(hidden)}.")
    return files


def lists_variants(path: PurePosixPath) -> bool:
    """Return whether a file is named as a MAF or a VCF."""
    return bool(MAF.search(path.name) or VCF.search(path.name))


def tables_among(files: Files) -> list[PurePosixPath]:
    """Return the files whose names say that they hold data, in order."""
    return [
        path
        for path in sorted(files)
        if _TABLE.search(path.name)
        and not _HOLDS_NO_DATA.fullmatch(path.name)
        and (lists_variants(path) or not _MAY_BE_ABOUT.match(path.name))
    ]


def as_sources(name: str, files: Files, paths: Collection[PurePosixPath]) -> list[Any]:
    """Return some of the files for the readers: paths, or copies of an archive's members."""
    if sum(files[path].size for path in paths) > sources.MAX_IN_MEMORY:
        raise TroncoError(
            f"{name} unpacks to more than {sources.MAX_IN_MEMORY / 2**30:g} GiB, which is the "
            "limit for an archive of several files. Unpack it, and give the folder."
        )
    found: dict[PurePosixPath, Any] = dict.fromkeys(paths)
    # In the archive's own order, since going back in a packed tar means unpacking it again.
    for path in filter(found.__contains__, files):
        found[path] = files[path].on_disk
        if found[path] is None:
            with files[path].open() as stream:
                found[path] = sources.named(stream.read(), str(path))
    return list(found.values())


def name_the_rest(name: str, files: Files, read: Collection[PurePosixPath], why: str) -> None:
    """Name the files that were not `read`: in a warning that says `why`, if they may hold data."""
    rest = sorted(files.keys() - read)
    documents = [str(path) for path in rest if _HOLDS_NO_DATA.fullmatch(path.name)]
    others = [str(path) for path in rest if not _HOLDS_NO_DATA.fullmatch(path.name)]
    if documents:
        remark(f"The documents and indexes in {name} were passed over: {listing(documents)}.")
    if others:
        warn(f"These files in {name} were not read: {listing(others, 12)}. {why}")


def is_one_packed_file(source: Any, files: Files) -> bool:
    """Return whether this is a zip of one file, which a reader unpacks as it goes."""
    return len(files) == 1 and _kind_of(source) == "zip"
