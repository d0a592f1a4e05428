"""A workbench's Data panel: files are added, read again and removed, or an example is opened."""

from typing import Any

from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import Note, NoteKind
from tronco_nb._utils.options import check_choice
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import Controller, ViewLock
from tronco_nb._widgets.workbench import file_controls
from tronco_nb._widgets.workbench.open_data import EXAMPLES, Data, Listener, OpenData
from tronco_nb._widgets.workbench.open_files import (
    ROSTER,
    OpenFile,
)
from tronco_nb._widgets.workbench.wording import in_words

MAX_UPLOAD = 200 * 10**6
"""Bytes. The file is held in memory, of which Binder has little."""


class Opener(Controller):
    def __init__(self, view_lock: ViewLock, listener: Listener) -> None:
        self._view_lock, self._open = view_lock, OpenData(listener)
        self.panel = self._panel("tn-opener")
        self._incoming = bytearray()
        self._arrived: list[OpenFile] = []
        """The files of an upload whose last file has yet to come."""
        self._proposed = ""
        """An example that waits for the user's word, since it would close their data."""

    def follow(self, data: Data) -> None:
        if data is not self._open.data:
            self._open.reset(data)
            self._proposed, self._mistake = "", None
        self._draw()

    def close(self) -> None:
        self._incoming, self._arrived = bytearray(), []
        self._open.reset(Data())

    def _draw(self) -> None:
        def upload(label: str, purpose: str) -> ui.Element:
            control = ui.element(
                "input", type="file", on="upload", arg=purpose, multiple=purpose != ROSTER,
                data_most=MAX_UPLOAD,
            )  # fmt: skip
            return ui.field(label, control, css="minor" if purpose else "")

        is_open = self._open.base is not None or bool(self._open.plan)
        cards = [self._base_card()]
        for place, file in enumerate(self._open.files):
            alone = "Replace the other" if self._open.namesake_of(file) else "Open it alone"
            can_stand_alone = is_open and file.format != ROSTER and file.told != ["clinical"]
            key = [place, file.name]
            cards.append(file_controls.card(file, key, alone=alone if can_stand_alone else ""))
        kinds = (
            "MAF, VCF, copy number, a table (CSV, TSV, Excel), a clinical table, a cBioPortal "
            "download, an R file or a saved analysis. Several files make one cohort."
        )
        takes_roster = any("roster" in file.offered for file in self._open.plan)
        has_roster = any(file.format == ROSTER for file in self._open.files)
        roster = None
        if takes_roster and not has_roster:
            why = "A list of variants omits the samples that have none, which raises frequencies."
            roster = [upload("Add a roster of all samples", ROSTER), ui.muted(why)]
        warnings = []
        for text in self._open.warnings:
            if isinstance(text, Note) and text.kind is NoteKind.CAUTION:
                cards.append(ui.message("warning", in_words(text)))
            else:
                warnings.append(ui.muted(in_words(text)))
        current = self._open.base and self._open.base.example
        examples = [
            ui.button(title, "example", name, disabled=name == current)
            for name, title in EXAMPLES.items()
        ]
        sections = [
            ui.section(
                "Your data",
                cards,
                upload("Add files" if is_open else "Open files", ""),
                None if self._open.files else ui.muted(kinds),
                roster,
            ),
            warnings and ui.fold("Notes on reading", str(len(warnings)), warnings, open=True),
            ui.section("Examples", ui.row(examples), self._question()),
        ]
        if self._mistake:
            action, arg, reason = self._mistake
            self._mistake = action, arg, in_words(reason)
        self._fill((self.panel, sections))

    def _base_card(self) -> ui.Element | None:
        if self._open.base is None:
            return None
        samples, events = self._open.base.cohort.shape
        origin = "An example" if self._open.base.example else "From the notebook"
        size = f"{origin}: {counted(samples, 'sample')}, {counted(events, 'event')}."
        name = ui.element("b", self._open.base.title or "Your cohort")
        return ui.element("div", name, ui.muted(size), css="file", key="base")

    def _question(self) -> ui.Element | None:
        if not self._proposed:
            return None
        what = (
            listing([file.name for file in self._open.files], 3)
            if self._open.files
            else "your cohort"
        )
        answers = ui.row(
            ui.button("Open the example", "example", self._proposed),
            ui.button("Keep my data", "decline"),
        )
        return ui.message("warning", f"This closes {what}, with your choices.", answers)

    def _on_example(self, name: str, _: object) -> None:
        name, base = check_choice("example", name, [*EXAMPLES]), self._open.base
        has_own = bool(self._open.files) or (base is not None and not base.example)
        if base is not None and base.example == name:
            return
        if has_own and self._proposed != name:
            self._proposed = name
            return
        self._proposed = ""
        with self._open.changing():
            self._open.open_example(name)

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
        if arrived:
            with self._open.changing():
                self._open.add(arrived)

    def _file(self, key: list[Any]) -> OpenFile:
        for place, file in enumerate(self._open.files):
            if [place, file.name] == key:
                return file
        raise TroncoError("That file is no longer open.")

    def _on_format(self, key: list[Any], format: str) -> None:
        with self._open.changing():
            self._file(key).format = format

    def _on_option(self, what: list[Any], value: Any) -> None:
        key, name = what
        with self._open.changing():
            self._file(key).typed[name] = value

    def _on_read(self, key: list[Any], _: object) -> None:
        with self._open.changing():
            self._open.read([self._file(key)])

    def _on_clinical(self, key: list[Any], _: object) -> None:
        with self._open.changing():
            self._file(key).format = "clinical"
            self._open.read([self._file(key)])

    def _on_remove(self, key: list[Any], _: object) -> None:
        with self._open.changing():
            self._open.remove(self._file(key))

    def _on_alone(self, key: list[Any], _: object) -> None:
        with self._open.changing():
            self._open.open_alone(self._file(key))
