"""A path or a file object as a stream of bytes, unpacked if it is compressed."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import pandas as pd

from tronco_nb._utils.errors import TroncoError, listing, suggestion

Source = str | os.PathLike[str] | IO[Any] | pd.DataFrame

MAX_UNPACKED = 8 * 2**30
"""Bytes that are read as a stream. The largest public MAF unpacks to under half of this."""
MAX_IN_MEMORY = 2**30
"""Bytes of a file that must be held whole: a workbook, an R object, a saved analysis."""

_SMALL = 2**25
"""Bytes that are held before it is known that the whole file is within its limit."""
_CHUNK = 2**20
_BEST_GZIP_RATIO = 1032
_FRAME_NAME = "tronco_nb.name"

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}


def name_of(source: object) -> str:
    """Return what messages call a source."""
    if isinstance(source, pd.DataFrame):
        return str(source.attrs.get(_FRAME_NAME, "The table"))
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(name).name if isinstance(name, str | os.PathLike) else "The table"


def named(content: bytes, name: str) -> io.BytesIO:
    """Return bytes as a file object that messages call `name`."""
    stream = io.BytesIO(content)
    stream.name = name
    return stream


def named_frame(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return a DataFrame that messages call `name`."""
    frame = frame.copy(deep=False)
    frame.attrs[_FRAME_NAME] = name
    return frame


def existing(source: str | os.PathLike[str]) -> Path:
    """Return the path of a file or folder that is there, or suggest one of a similar name."""
    path = Path(source).expanduser()
    if "\n" in str(source) or "://" in str(source):
        raise TroncoError("Give the path of a file, or a file object; not its text or an address.")
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        near = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggestion(path.name, near) if near else ""
        message = f"There is no file {str(path)!r}."
        raise TroncoError(f"{message} {hint}" if hint.startswith("Did") else message)
    return path


def too_large(name: str, limit: int) -> TroncoError:
    return TroncoError(f"{name} unpacks to more than {limit / 2**30:g} GiB, which is the limit.")


def is_clutter(name: str) -> bool:
    """Return whether this is what an operating system leaves in folders and archives."""
    return name.startswith("__MACOSX") or Path(name).name.startswith(".")


class _Capped(io.RawIOBase):
    def __init__(self, stream: IO[bytes], name: str, limit: int) -> None:
        self._stream, self._name, self._limit, self._count = stream, name, limit, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        self._count += len(data)
        if self._count > self._limit:
            raise too_large(self._name, self._limit)
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def raw(source: Any) -> Iterator[IO[bytes]]:
    """Yield the bytes as they are, seekable. A failure to read them becomes a TroncoError."""
    try:
        if isinstance(source, str | os.PathLike):
            if (path := existing(source)).is_dir():
                raise TroncoError(f"{str(path)!r} is a folder, not a file.")
            with path.open("rb") as stream:
                yield _unless_zeros(stream, source)
        elif not hasattr(source, "read"):
            raise TroncoError(f"Give a path or a file object, not a {type(source).__name__}.")
        elif isinstance(source.read(0), bytes) and _is_seekable(source):
            yield _unless_zeros(source, source)
        else:
            with tempfile.SpooledTemporaryFile(_SMALL) as copy:
                _copy(source, copy)
                yield copy
    except (*DAMAGE, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise TroncoError(f"Cannot read {name_of(source)}: {cause}.") from error


def _unless_zeros(stream: IO[bytes], source: Any) -> IO[bytes]:
    """Refuse a file of zeros, which the test for a tar archive would read to its end."""
    if peek(stream, 16) == bytes(16):
        raise TroncoError(
            f"{name_of(source)} is not a table: it begins with zero bytes, as a file does whose "
            "download or copy never finished. Get it again."
        )
    return stream


def _is_seekable(stream: Any) -> bool:
    return hasattr(stream, "seekable") and bool(stream.seekable())


def _copy(source: IO[Any], copy: IO[bytes]) -> None:
    while chunk := source.read(_CHUNK):
        copy.write(chunk.encode("utf-8", "surrogateescape") if isinstance(chunk, str) else chunk)
        if copy.tell() > MAX_UNPACKED:
            raise too_large(name_of(source), MAX_UNPACKED)
    copy.seek(0)


def rereadable(source: Any) -> Any:
    """Return the source itself, or a copy of a file object that can be read only once."""
    if isinstance(source, pd.DataFrame) or not hasattr(source, "read"):
        return source
    with raw(source) as stream:
        if stream is source:
            return source
        if stream.seek(0, os.SEEK_END) > MAX_IN_MEMORY:
            raise TroncoError(
                f"{name_of(source)} has more than {MAX_IN_MEMORY / 2**30:g} GiB, which is the "
                "limit for a stream or a file opened as text. Give its path."
            )
        stream.seek(0)
        return named(stream.read(), name_of(source))


@contextmanager
def rewinding(source: Any) -> Iterator[None]:
    """Put a file object from `rereadable` back where it stood, after a look at its content."""
    if isinstance(source, pd.DataFrame) or not hasattr(source, "read"):
        yield
        return
    start = source.tell()
    try:
        yield
    finally:
        source.seek(start)


def peek(stream: IO[bytes], size: int) -> bytes:
    """Return the next bytes without moving on."""
    start = stream.tell()
    head = stream.read(size)
    stream.seek(start)
    return head


@contextmanager
def unpacked(source: Any, limit: int | None = None) -> Iterator[io.BufferedReader]:
    """Yield the content of a plain, gzip, bzip2, xz or one-file zip. A workbook stays whole."""
    name, limit = name_of(source), limit or MAX_UNPACKED
    with raw(source) as stream, ExitStack() as stack:
        head, start = peek(stream, 6), stream.tell()
        if _stated_size(stream, head) > limit:
            raise too_large(name, limit)
        if head.startswith(b"PK\x03\x04"):
            archive = stack.enter_context(zipfile.ZipFile(stream))
            members = [m for m in archive.infolist() if not (m.is_dir() or is_clutter(m.filename))]
            workbook = "xl/workbook.xml" in archive.namelist()
            most = MAX_IN_MEMORY if workbook else limit
            if sum(member.file_size for member in members) > most:
                raise too_large(name, most)
            if workbook:
                stream.seek(start)
            elif len(members) == 1 and not members[0].flag_bits & 1:
                stream = stack.enter_context(archive.open(members[0]))
            else:
                held = listing(member.filename for member in members)
                raise TroncoError(f"{name} must hold one file, with no password. It holds {held}.")
        for magic, opener in _PACKERS.items():
            if head.startswith(magic):
                stream = stack.enter_context(opener(stream))
        yield io.BufferedReader(_Capped(stream, name, limit), _CHUNK)


def _stated_size(stream: IO[bytes], head: bytes) -> int:
    """Return the unpacked size as far as it is known without reading: a lower bound."""
    if not isinstance(stream, io.BufferedReader | io.BytesIO):
        return 0  # to find the end of another stream may mean unpacking all of it
    start = stream.tell()
    size = stream.seek(0, os.SEEK_END) - start
    if head.startswith(b"\x1f\x8b") and size > 4:
        stream.seek(-4, os.SEEK_END)
        stated = int.from_bytes(stream.read(4), "little")
        # A file that was cut short ends in other bytes, which seldom pass both tests.
        if 100 * size < stated <= _BEST_GZIP_RATIO * size:
            size = stated
    stream.seek(start)
    return size


def read_whole(source: Any, accept: Callable[[bytes], object] | None = None) -> bytes:
    """Return the unpacked content. `accept` sees its start first, and raises to refuse it.

    A large file is measured before it is held, so that one past the limit takes no memory.
    """
    source = rereadable(source)
    with rewinding(source), unpacked(source, MAX_IN_MEMORY) as content:
        if accept is not None:
            accept(content.peek(4096)[:4096])
        start = content.read(_SMALL)
        if len(start) < _SMALL:
            return start
        del start
        while content.read(_CHUNK):
            pass
    with unpacked(source, MAX_IN_MEMORY) as content:
        return content.read()
