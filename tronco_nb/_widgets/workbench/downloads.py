"""A workbench's Download panel: the visible tab's figures, tables and code, and the analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_choice
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import Controller
from tronco_nb._widgets.base.frontend import Reply
from tronco_nb._widgets.workbench import provenance
from tronco_nb._widgets.workbench.tabs.tab import Desk, Tab
from tronco_nb._widgets.workbench.wording import in_words

ANALYSIS = "Analysis, to open again"
FORMATS = ("PDF", "SVG", "PNG")
WIDTHS = {
    "180mm": "180 mm: a page",
    "120mm": "120 mm: a column and a half",
    "85mm": "85 mm: a column",
    "": "As wide as it needs",
}
PARTS = {"title": "Title", "legend": "Legend", "notes": "Notes, with the data and settings"}


class Downloads(Controller):
    def __init__(self, desk: Desk, tab: Callable[[], Tab], analysis: Callable[[], bytes]) -> None:
        self._desk, self._view_lock, self._history = desk, desk.view_lock, desk.history
        self._tab, self._analysis = tab, analysis
        self._warnings: list[str] = []
        self.panel = self._panel()

    def offered(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        """Return each download that there is something for, with its file's name and content."""
        tab, stem = self._tab(), provenance.file_stem(self._history.record)
        own = {**tab.files(), ANALYSIS: ("analysis.tronco", self._analysis)}
        has_result = len(own) > 1
        if has_result:
            own["Code (Python)"] = "code.py", lambda: f"{tab.code()}\n".encode()

        def named(ending: str) -> str:
            return "_".join(filter(None, [stem, ending]))

        files = {what: (named(tab.file_name(end)), make) for what, (end, make) in own.items()}
        for each in FORMATS:
            if has_result and tab.has_figure():
                name = named(tab.file_name(f"figure.{each.lower()}"))
                files[f"Picture ({each})"] = name, partial(self._drawn, "figure", tab.figure, name)
            if tab.scope is not None and tab.scope.selected is not None:
                name = named(f"oncoprint.{each.lower()}")
                picture = partial(provenance.oncoprint, tab.scope)
                files[f"Oncoprint ({each})"] = (
                    name,
                    partial(self._drawn, "oncoprint", picture, name),
                )
        return files

    def _drawn(self, variable: str, make: Callable[[], Picture | None], name: str) -> bytes:
        record, picture = self._history.record, make()
        assert picture is not None
        options: dict[str, Any] = {"width": record.width or None}
        options |= dict.fromkeys((part for part in PARTS if part in record.omitted), False)
        content = picture._drawn(name.rpartition(".")[2], **options)
        if f"\n{variable} = " in self._tab().code():
            # A comment, since running a widget's code must not write over a file.
            saving = code.call(f"{variable}.save", name, **options)
            self._tab().saving_line = "\n".join(f"# {line}" for line in saving.split("\n"))
            self._desk.refresh()
        return content

    def download(self, what: str) -> Reply:
        offered = self.offered()
        if what not in offered:
            raise TroncoError("There is no result to download yet.")
        name, make = offered[what]
        with collecting_warnings() as warnings:
            content = make()
        self._warnings = [*warnings]
        return {"download": name, "bytes": content}

    def _on_download(self, what: str, _: object) -> Reply:
        return self.download(what)

    def _on_width(self, _: None, width: str) -> None:
        self._history.change(width=check_choice("width", width, [*WIDTHS]))

    def _on_part(self, name: str, wanted: bool) -> None:
        omitted, part = self._history.record.omitted, {check_choice("part", name, [*PARTS])}
        self._history.change(omitted=omitted - part if wanted else omitted | part)

    def _draw(self) -> None:
        record, offered = self._history.record, self.offered()

        def button(text: str, what: str, css: str = "") -> ui.Element:
            label, is_absent = f"Download: {what}", what not in offered
            return ui.button(text, "download", what, label=label, css=css, disabled=is_absent)

        def formats(subject: str) -> ui.Element:
            buttons = [button(each, f"{subject} ({each})") for each in FORMATS]
            return ui.row(ui.element("span", subject, css="grow subject"), buttons)

        ticks = [ui.checkbox(PARTS[n], "part", n not in record.omitted, n) for n in PARTS]
        results = [*self._tab().files(), "Code (Python)"]
        sections: list[ui.Child] = [
            ui.section(
                "Figures, as on screen",
                ui.field("Printed width", ui.select("width", record.width, WIDTHS)),
                ui.element("div", ticks, css="checks"),
                formats("Picture"),
                formats("Oncoprint"),
                [ui.message("warning", in_words(text)) for text in self._warnings],
            ),
            ui.section(
                f"Results of the {record.tab} tab",
                ui.row([button(what.partition(" (")[0], what) for what in results]),
            ),
            ui.section(
                "To carry on later",
                ui.muted("One file with your files, choices and models. Open it under Data."),
                ui.row(button("Download the analysis", ANALYSIS, "primary")),
            ),
        ]
        self._fill((self.panel, sections))
