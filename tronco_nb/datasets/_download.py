"""Finding a study's file: in the user's folder, in the cache, or at its pinned address."""

import hashlib
import os
from pathlib import Path
from typing import NamedTuple

from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.files import write_whole

TIMEOUT_SECONDS = 20
_MAX_BYTES = 2**27
"""Far more than any study's file, so that an endless answer cannot fill the memory."""


class Source(NamedTuple):
    address: str
    sha256: str

    @property
    def name(self) -> str:
        return self.address.rpartition("/")[2]


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("tronco_nb"))


def fetch(source: Source) -> Path:
    """Return the path of a copy whose checksum is right."""
    folder = os.environ.get("TRONCO_NB_DATA")
    if folder and (own := Path(folder).expanduser() / source.name).is_file():
        if not _intact(own, source):
            raise TroncoError(
                f"{own} is not the expected file: its SHA-256 should be {source.sha256}. "
                f"Replace it with {source.address}"
            )
        return own
    cached = cache_folder() / source.name
    if cached.is_file() and _intact(cached, source):
        return cached
    if os.environ.get("TRONCO_NB_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise _unavailable(source, cached, "TRONCO_NB_OFFLINE forbids downloads")
    try:
        cached.parent.mkdir(parents=True, exist_ok=True)
        content = _download(source.address)
    except (OSError, ValueError) as error:  # the errors of the requests library are among these
        raise _unavailable(source, cached, _failure(source, error)) from error
    if hashlib.sha256(content).hexdigest() != source.sha256:
        reason = "what was downloaded has the wrong SHA-256"
        if content.lstrip().startswith(b"<"):
            reason = "a web page came instead, as from a proxy or a network that needs a sign-in"
        raise _unavailable(source, cached, reason)
    write_whole(cached, content)
    return cached


def copy_into(folder: Path, source: Source) -> None:
    """Put the file in a folder. Only in the cache is a wrong file of that name replaced."""
    target = folder / source.name
    if target.is_file() and _intact(target, source):
        return
    if target.exists() and folder != cache_folder().resolve():
        raise TroncoError(f"{target} is not the expected file, and was left alone. Move it away.")
    write_whole(target, fetch(source).read_bytes())


def _intact(path: Path, source: Source) -> bool:
    return hashlib.sha256(path.read_bytes()).hexdigest() == source.sha256


def _download(address: str) -> bytes:
    import requests

    content = bytearray()
    with requests.get(address, timeout=TIMEOUT_SECONDS, stream=True) as response:
        response.raise_for_status()
        for chunk in response.iter_content(2**16):
            content += chunk
            if len(content) > _MAX_BYTES:
                break
    return bytes(content)


def _failure(source: Source, error: Exception) -> str:
    """Say why a download failed. The error's own words may hold a proxy's password."""
    import requests

    status = getattr(getattr(error, "response", None), "status_code", None)
    reason = f"the download failed ({f'HTTP {status}' if status else type(error).__name__})"
    proxies = requests.utils.get_environ_proxies(source.address)
    if requests.utils.select_proxy(source.address, proxies):
        reason += ". This computer is set to use a proxy: check it, and HTTPS_PROXY"
    return reason


def _unavailable(source: Source, cached: Path, reason: str) -> TroncoError:
    state = "is damaged in the cache" if cached.is_file() else "is not on this computer"
    folder = os.environ.get("TRONCO_NB_DATA")
    other = f"in {folder} (TRONCO_NB_DATA)" if folder else "in a folder that TRONCO_NB_DATA names"
    if folder and not Path(folder).expanduser().is_dir():
        other += ", a folder that does not exist"
    return TroncoError(
        f"{source.name} {state}, and {reason}. Get it from\n    {source.address}\n"
        f"and save it as\n    {cached}\nor {other}."
    )
