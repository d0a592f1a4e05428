"""What a workbench shows of its recovery copies: the offer to carry on, and the tick."""

from collections.abc import Callable
from pathlib import Path

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._utils.errors import TroncoError
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import Controller
from tronco_nb._widgets.base.frontend import Reply
from tronco_nb._widgets.workbench.downloads import ANALYSIS, Downloads
from tronco_nb._widgets.workbench.recovery import Copy, Recovery, notebook_path
from tronco_nb._widgets.workbench.tabs.tab import Desk


class Keeper(Controller):
    def __init__(
        self,
        desk: Desk,
        downloads: Downloads,
        content: Callable[[], tuple[bytes, str]],
        reopen: Callable[[Path], object],
    ) -> None:
        """`content` gives the saved workbench, and a line on what it holds."""
        self._view_lock, self._history = desk.view_lock, desk.history
        self._downloads, self._content, self._reopen = downloads, content, reopen
        self.alerts, self.tick = self._panel("tn-alerts"), self._panel()
        self.listing = self._panel("tn-copies")
        self.recovery: Recovery | None = None
        """There is one once the workbench is on show in a notebook."""
        self.is_reloaded = False
        self._is_offering = True
        self._is_used = False
        """Whether anything was chosen by mouse. What Python chose is in the notebook already."""

    def begin(self, given: Cohort | None) -> None:
        notebook = notebook_path()
        if notebook is not None and self.recovery is None:
            self.recovery = Recovery(notebook, given, self._content, self.draw)
            self._draw()

    def keep(self, *, by_user: bool) -> None:
        """Have a copy written soon, since the record or its models have changed."""
        self._is_used |= by_user
        if self.recovery is None:
            return
        if self._is_used and self._is_open and self.recovery.is_on:
            self.recovery.ask()
        else:
            self.recovery.stop()

    def close(self) -> None:
        if self.recovery is not None:
            self.recovery.stop()

    @property
    def _is_open(self) -> bool:
        return self._history.record.data.cohort is not None

    @property
    def _is_safe(self) -> bool:
        return self.recovery is not None and self.recovery.is_on and not self.recovery.problem

    @property
    def has_work(self) -> bool:
        return self._is_safe and self._is_used

    def draw(self) -> None:
        with self._view_lock.lock:
            self._draw()

    def _draw(self) -> None:
        tick = listing = None
        if self.recovery is not None:
            words = "Keep a recovery copy beside the notebook"
            tick = ui.section("", ui.checkbox(words, "copy_kept", self.recovery.is_on))
            copies = self.recovery.earlier() + self.recovery.others()
            if copies:
                listing = ui.fold("Recovery copies", str(len(copies)), [*map(_entry, copies)])
        self._fill(
            (self.alerts, [self._offer(), self._risk()]),
            (self.tick, [tick]),
            (self.listing, [listing]),
        )

    def _offer(self) -> ui.Element | None:
        copies = self.recovery.earlier() if self.recovery and self._is_offering else []
        if not copies:
            return None
        text = f"Your work in this cell was kept on {copies[0].when}. {copies[0].holds}"
        if len(copies) > 1:
            text += " Older copies are listed under Data."
        answers = ui.row(
            ui.button("Carry on", "recover", copies[0].path.name, css="primary"),
            ui.button("Not now", "dismiss"),
        )
        return ui.message("note", text, answers)

    def _risk(self) -> ui.Element | None:
        risks = []
        if self.is_reloaded and not self._is_safe:
            risks.append("This page was reloaded, so saving the notebook keeps no later choice.")
        if self.recovery is not None and self.recovery.problem:
            risks.append(f"No recovery copy can be kept. {self.recovery.problem}")
        if risks:
            button = ui.button("Download the analysis", "download")
            return ui.message("warning", " ".join(risks), self._is_open and ui.row(button))
        if not self.is_reloaded:
            return None
        return ui.message(
            "note",
            "This page was reloaded, so the picture and code that the notebook saves no longer "
            "follow. Your work is kept: run the cell again, and choose Carry on.",
        )

    def _on_download(self, *_: object) -> Reply:
        return self._downloads.download(ANALYSIS)

    def _on_recover(self, name: str, _: object) -> None:
        assert self.recovery is not None
        for copy in self.recovery.earlier() + self.recovery.others():
            if copy.path.name == name:
                self._reopen(copy.path)
                self._is_offering = False
                return
        raise TroncoError("That copy is no longer there.")

    def _on_dismiss(self, *_: object) -> None:
        self._is_offering = False

    def _on_copy_kept(self, _: None, wanted: bool) -> None:
        assert self.recovery is not None
        self.recovery.switch(on=wanted)
        self.keep(by_user=False)


def _entry(copy: Copy) -> ui.Element:
    label = f"Open the copy of {copy.when}"
    button = ui.button("Open", "recover", copy.path.name, label=label)
    heading = ui.row(ui.element("b", copy.when, css="grow"), button)
    return ui.element("div", heading, ui.muted(copy.holds), css="file", key=copy.path.name)
