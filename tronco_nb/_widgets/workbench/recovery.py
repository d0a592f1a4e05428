"""Recovery copies of a workbench, kept where Jupyter keeps the notebook's own checkpoints.

A copy belongs to the cell that showed the workbench. A cell's id is saved with its notebook, while
the name that a kernel knows is stale after a rename, and passes to the next untitled notebook.
"""

import hashlib
import os
import re
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from IPython import get_ipython

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.files import write_whole

DELAY_SECONDS = 0.5
REST = 10
"""After a copy, the next waits this many times as long as that took."""
MAX_COPIES = 3
"""For each cell and cohort. Every run of the cell that is then used makes one."""

_shown_by: list[str] = []
"""The latest run of a cell that showed a workbench, once for each that it showed."""


class Copy(NamedTuple):
    path: Path
    time: float
    holds: str

    @property
    def when(self) -> str:
        return time.strftime("%d %b at %H:%M", time.localtime(self.time)).lstrip("0")


def notebook_path() -> Path | None:
    """Return the notebook that a Jupyter server started this kernel for, if one did.

    Voila names none, so one visitor is never offered another's work.
    """
    path = Path(os.environ.get("JPY_SESSION_NAME", ""))
    if path.suffix != ".ipynb":
        return None
    return path if path.is_absolute() and path.parent.is_dir() else Path.cwd() / path.name


def _place() -> str:
    """Return the running cell's id and how many workbenches it has shown, if the page tells."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    cell = request.get("metadata", {}).get("cellId")
    if not cell:
        return ""
    run = request["header"]["msg_id"]
    _shown_by[:] = [*(each for each in _shown_by if each == run), run]
    return f"{cell} {len(_shown_by)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def _fingerprint(cohort: Cohort | None) -> str:
    if cohort is None:
        return "opened"
    table = table_of(cohort)
    return _digest(repr((table.sample_names, table.labels, table.counts.tolist())))


class Recovery:
    """Writes one workbench's copy, in the background and a moment after it is asked to."""

    def __init__(
        self,
        notebook: Path,
        given: Cohort | None,
        content: Callable[[], tuple[bytes, str]],
        changed: Callable[[], object],
    ) -> None:
        """`changed` is called, from another thread, when writing starts or ceases to fail."""
        self._folder, self._stem = notebook.parent / ".ipynb_checkpoints", notebook.stem
        self._cell = f"-workbench-{_digest(_place() or notebook.stem)}"
        self._own = f"{self._cell}-{_fingerprint(given)}-"
        self._content, self._changed = content, changed
        self._timer: threading.Timer | None = None
        self._is_due = False
        self._writing = threading.Lock()
        self._delay, self._written = DELAY_SECONDS, 0.0
        self.path = self._folder / f"{self._stem}{self._own}{secrets.token_hex(3)}.tronco"
        self.is_on = not self._switches()
        self.problem = ""

    def _is_of_notebook(self, path: Path) -> bool:
        """Return whether a file has this notebook's name, unless any new notebook may have it."""
        is_named = not re.fullmatch(r"Untitled\d*", self._stem)
        return is_named and path.name.startswith(f"{self._stem}-workbench-")

    def _files(self, suffix: str) -> list[Path]:
        try:
            return [path for path in self._folder.iterdir() if path.suffix == suffix]
        except OSError:
            return []

    def _switches(self) -> list[Path]:
        """Return the empty files that say that this cell, or its notebook, keeps no copies."""
        return [p for p in self._files(".off") if self._cell in p.name or self._is_of_notebook(p)]

    def _copies(self, wanted: Callable[[Path], bool]) -> list[Copy]:
        """Return the copies of other workbenches, the newest first."""
        copies = []
        for path in filter(wanted, self._files(".tronco")):
            holds = ""
            with suppress(OSError):
                holds = path.with_suffix(".txt").read_text(encoding="utf-8", errors="replace")
            with suppress(OSError):
                copies.append(Copy(path, path.stat().st_mtime, holds))
        return sorted((c for c in copies if c.path != self.path), key=lambda copy: -copy.time)

    def earlier(self) -> list[Copy]:
        """Return the copies that earlier runs of this cell left, of the same cohort."""
        return self._copies(lambda path: self._own in path.name)

    def others(self) -> list[Copy]:
        """Return the notebook's other copies, such as those of a cell that was deleted."""
        return self._copies(lambda path: self._own not in path.name and self._is_of_notebook(path))

    def ask(self) -> None:
        if self._is_due:  # It will hold this change too. Putting it off could go on for ever.
            return
        self._is_due = True
        # No daemon, so that a kernel that is shutting down still writes it.
        self._timer = threading.Timer(self._delay, self._write)
        self._timer.daemon = False
        self._timer.start()

    def stop(self) -> None:
        self._is_due = False
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def switch(self, *, on: bool) -> None:
        """Turn copies on, or off for later runs too. Turning them off removes this cell's."""
        self.is_on, self.problem = on, ""
        if on:
            for path in self._switches():
                _remove(path)
            return
        self.stop()
        with self._writing:
            for path in self._files(".tronco"):
                if self._cell in path.name:
                    _remove(path)
        with suppress(OSError):  # where nothing can be written, no copy can be either
            self._folder.mkdir(exist_ok=True)
            (self._folder / f"{self._stem}{self._cell}.off").touch()

    def _write(self) -> None:
        self._is_due = False
        start, problem = time.monotonic(), ""
        try:
            content, holds = self._content()
            with self._writing:
                if self._timer is None or self._written > start:  # stopped, or overtaken
                    return
                self._written = start
                self._folder.mkdir(exist_ok=True)
                write_whole(self.path.with_suffix(".txt"), holds.encode())
                write_whole(self.path, content)
                for copy in self.earlier()[MAX_COPIES - 1 :]:
                    _remove(copy.path)
        except (OSError, TroncoError) as error:
            problem = str(error)
        self._delay = max(DELAY_SECONDS, min(60, REST * (time.monotonic() - start)))
        if problem != self.problem and self._timer is not None:
            self.problem = problem
            self._changed()


def _remove(path: Path) -> None:
    for each in (path, path.with_suffix(".txt")):
        with suppress(OSError):
            each.unlink()
