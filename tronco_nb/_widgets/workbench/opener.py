"""A workbench's Data tab: files are added, read again and removed, or an example is opened."""

from collections.abc import Sequence
from typing import Any

from tronco_nb import datasets
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_choice
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import Controller, ViewLock
from tronco_nb._widgets.workbench import file_controls
from tronco_nb._widgets.workbench.open_data import EXAMPLES, Base, Listener, OpenData
from tronco_nb._widgets.workbench.open_files import (
    ROSTER,
    OpenFile,
)

MAX_UPLOAD = 200 * 10**6
"""Bytes. The file is held in memory, of which Binder has little."""


class Opener(OpenData, Controller):
    def __init__(self, view_lock: ViewLock, listener: Listener) -> None:
        self._view_lock, self._listener = view_lock, listener
        self.panel = self._panel("tn-opener")
        self._incoming = bytearray()
        self.reset(None, [], [])

    def reset(self, base: Base | None, files: list[OpenFile], warnings: Sequence[str]) -> None:
        super().reset(base, files, list(warnings))
        self._arrived: list[OpenFile] = []
        """The files of an upload whose last file has yet to come."""
        self._proposed = ""
        """An example that waits for the user's word, since it would close their data."""

    def close(self) -> None:
        self._incoming = bytearray()
        self.reset(None, [], [])

    def _draw(self) -> None:
        def upload(label: str, purpose: str) -> ui.Element:
            control = ui.element(
                "input", type="file", on="upload", arg=purpose, multiple=purpose != ROSTER,
                data_most=MAX_UPLOAD,
            )  # fmt: skip
            return ui.field(label, control, css="minor" if purpose else "")

        is_open = self.base is not None or bool(self.plan)
        cards = [self._base_card()]
        for file in self.files:
            alone = "Replace the other" if self._namesake(file) else "Open it alone"
            can_stand_alone = is_open and file.format != ROSTER and file.told != ["clinical"]
            cards.append(file_controls.card(file, id(file), alone=alone if can_stand_alone else ""))
        kinds = (
            "MAF, VCF, copy number, a table (CSV, TSV, Excel), a clinical table, a cBioPortal "
            "download, an R file or a saved analysis. Several files make one cohort."
        )
        takes_roster = any("roster" in file.offered for file in self.plan)
        has_roster = any(file.format == ROSTER for file in self.files)
        roster = None
        if takes_roster and not has_roster:
            why = "A list of variants omits the samples that have none, which raises frequencies."
            roster = [upload("Add a roster of all samples", ROSTER), ui.muted(why)]
        warnings = [ui.muted(text) for text in self.warnings]
        examples = [ui.button(title, "example", name) for name, title in EXAMPLES.items()]
        sections = [
            ui.section(
                "Your data",
                cards,
                upload("Add files" if is_open else "Open files", ""),
                None if self.files else ui.muted(kinds),
                roster,
            ),
            warnings and ui.fold("Notes on reading", str(len(warnings)), warnings, open=True),
            ui.section("Examples", ui.row(examples), self._question()),
        ]
        self._fill((self.panel, sections))

    def _base_card(self) -> ui.Element | None:
        if self.base is None:
            return None
        samples, events = self.base.cohort.shape
        origin = "An example" if self.base.example else "From the notebook"
        size = f"{origin}: {counted(samples, 'sample')}, {counted(events, 'event')}."
        name = ui.element("b", self.base_title or "Your cohort")
        return ui.element("div", name, ui.muted(size), css="file", key="base")

    def _question(self) -> ui.Element | None:
        if not self._proposed:
            return None
        what = listing([file.name for file in self.files], 3) if self.files else "your cohort"
        answers = ui.row(
            ui.button("Open the example", "example", self._proposed),
            ui.button("Keep my data", "decline"),
        )
        return ui.message("warning", f"This closes {what}, with your choices.", answers)

    def _on_example(self, name: str, _: object) -> None:
        name = check_choice("example", name, [*EXAMPLES])
        has_own = bool(self.files) or (self.base is not None and not self.base.example)
        if has_own and self._proposed != name:
            self._proposed = name
            return
        with collecting_warnings() as warnings:
            cohort = getattr(datasets, name)()
        self.reset(Base(cohort, name), [], warnings)
        self._listener._opened(cohort, [], afresh=True)

    def _on_decline(self, *_: object) -> None:
        self._proposed = ""

    def _on_upload(self, purpose: str, part: dict[str, Any]) -> None:
        if part["size"] > MAX_UPLOAD:
            self._read_arrivals()
            raise TroncoError(
                f"An upload may have {MAX_UPLOAD // 10**6} MB, and {part['name']} has "
                f"{part['size'] / 1e6:,.0f}. Compress the file, or read it in a cell."
            )
        self._incoming[part["offset"] :] = part["bytes"]
        if len(self._incoming) < part["size"]:
            return
        self._arrived.append(OpenFile(part["name"], bytes(self._incoming), purpose))
        self._incoming = bytearray()
        if not part.get("more"):
            self._read_arrivals()

    def _read_arrivals(self) -> None:
        arrived, self._arrived = self._arrived, []
        for file in arrived:  # A file that was not used gives way to its mended copy.
            self.files = [each for each in self.files if each.used or each.name != file.name]
            self.files.append(file)
        if arrived:
            self._read(arrived)

    def _file(self, key: int) -> OpenFile:
        for file in self.files:
            if id(file) == key:
                return file
        raise TroncoError("That file is no longer open.")

    def _on_format(self, key: int, format: str) -> None:
        self._file(key).format = format

    def _on_option(self, what: list[Any], value: Any) -> None:
        key, name = what
        self._file(key).typed[name] = value

    def _on_read(self, key: int, _: object) -> None:
        self._read([self._file(key)])

    def _on_clinical(self, key: int, _: object) -> None:
        self._on_format(key, "clinical")
        self._on_read(key, None)

    def _on_remove(self, key: int, _: object) -> None:
        file = self._file(key)
        was_used = file.used is not None
        if was_used:
            self._use_without(file)
        self.files.remove(file)
        if was_used:
            self._read([each for each in self.files if each.used is None])

    def _on_alone(self, key: int, _: object) -> None:
        """Let a file take the place of its namesake, or else of all that is open."""
        file = self._file(key)
        namesake = self._namesake(file)
        if namesake is not None and file.told != ["saved"]:
            file.format = file.format or namesake.format
            file.typed = namesake.typed | file.typed
            file.offered = namesake.offered
            plan = {file if each is namesake else each: how for each, how in self.plan.items()}
            plan[file] = self._reading(file)
            self._use({each: plan[each] for each in self.files if each in plan})
            self.files.remove(namesake)
        elif not self._open_saved(file):
            self._use({file: self._reading(file)}, alone=True)
