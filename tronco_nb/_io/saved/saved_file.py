"""Saved values, as gzipped JSON. The format, in FORMAT.md, is kept for good.

Each type registers how it is written and read, so this module knows none of them.
"""

import gzip
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from tronco_nb._io.text.source import Source, name_of, read_whole
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_int

FORMAT = "tronco_nb"
VERSION = 3
START = b'{"format":"tronco_nb"'
_OPENING = re.compile(
    rb'(\xef\xbb\xbf)?\s*\{\s*"(format"\s*:\s*"tronco_nb"|cohort"|model"|network")'
)

Saved = dict[str, Any]
Value = TypeVar("Value")


class _Codec(NamedTuple):
    type: type
    encode: Callable[[Any], Saved]
    decode: Callable[[Saved], Any]


_CODECS: dict[str, _Codec] = {}


def register(
    name: str,
    value_type: type[Value],
    encode: Callable[[Value], Saved],
    decode: Callable[[Saved], Value],
) -> None:
    """Make a type savable. `name` is its public name after ``tn.``, such as ``pipeline.Study``.

    `decode` must read what every earlier version of the format wrote. Any lookup, type or value
    error that it raises is reported as damage to the file.
    """
    _CODECS[name] = _Codec(value_type, encode, decode)


def saved_bytes(value: object) -> bytes:
    """Return the content of the file that holds a value."""
    for name, codec in _CODECS.items():
        if isinstance(value, codec.type):
            saved = {"format": FORMAT, "version": VERSION, "type": name, **codec.encode(value)}
            text = json.dumps(saved, separators=(",", ":"), allow_nan=False)
            return gzip.compress(text.encode(), 6, mtime=0)
    raise TroncoError(
        f"Only a Cohort, a Model or another result of tronco_nb can be saved, not a "
        f"{type(value).__name__}. The value comes first, as in tn.save(model, 'model.tronco')."
    )


def looks_saved(start: bytes) -> bool:
    """Return whether content begins as a saved file does, even one laid out or sorted anew."""
    return _OPENING.match(start) is not None


def read_saved(source: Source) -> Saved:
    """Return a file's JSON, whose ``type`` is the name that its value was registered under."""
    name = name_of(source)
    foreign = TroncoError(f"{name} was not written by tn.save. For other files, see tn.read.")

    def accept(start: bytes) -> None:
        if not looks_saved(start):
            raise foreign

    content = read_whole(source, accept)
    try:
        saved = json.loads(content)
    except (ValueError, RecursionError):
        saved = {"format": FORMAT} if content.startswith(START) else None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise foreign
    with _damage_named(name):
        version = check_int("version", saved["version"], 1)
    if version > VERSION:
        raise TroncoError(
            f"{name} has format version {version}, and this release reads up to {VERSION}. "
            "Upgrade tronco_nb."
        )
    if version == 1:
        saved["type"] = _type_in_version_1(saved)
    if not isinstance(saved.get("type"), str):
        raise TroncoError(f"{name} is damaged: it does not say what it holds.")
    return saved


def _type_in_version_1(saved: Saved) -> str:
    if "network" in saved:
        return "discrimination.CausalNetwork"
    return "Model" if "model" in saved else "Cohort"


def decode(name: str, saved: Saved) -> Any:
    """Return the value in the JSON of the file called `name`. Its type must be imported."""
    if saved["type"] not in _CODECS:
        raise TroncoError(
            f"{name} holds a {saved['type']!r}, which this release does not know. "
            "Upgrade tronco_nb."
        )
    with _damage_named(name):
        return _CODECS[saved["type"]].decode(saved)


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise TroncoError(f"{name} is damaged ({type(error).__name__}: {error}).") from error
