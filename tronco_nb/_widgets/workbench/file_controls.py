"""What a workbench shows of one open file: what it gave, and the options for reading it."""

from typing import Any

from tronco_nb._io.readers.formats import FORMATS
from tronco_nb._io.text.table import open_table
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import to_number
from tronco_nb._widgets.workbench.file_options import COLUMNS, LISTS, SWITCHES, TEXTS
from tronco_nb._widgets.workbench.open_files import ROSTER, OpenFile, Reading
from tronco_nb._widgets.workbench.wording import in_words

MAX_HEADINGS = 300


def _is_unrecognised(file: OpenFile) -> bool:
    return bool(file.problem) and file.used is None and not file.format


def _offered(file: OpenFile) -> list[str]:
    if file.format == ROSTER:
        return []
    offered = file.offered
    if file.format:
        own = [name for name in FORMATS[file.format].options if name != "name"]
        offered = own + [name for name in offered if name == "name"]  # which only an R file has
    if _is_unrecognised(file):
        return list(dict.fromkeys([*offered, "columns"]))
    return offered


def reading_of(file: OpenFile) -> Reading:
    """Return how the file's controls say to read it."""
    offered = _offered(file)
    options = {name: file.typed[name] for name in offered if file.typed.get(name)}
    if "threshold" in options and not options["threshold"].endswith("%"):
        text = options["threshold"].replace(",", ".")
        options["threshold"] = to_number("The threshold", text, 0, 10**9)
    if "ploidy" in options:
        options["ploidy"] = to_number("The ploidy", options["ploidy"], 1, 100)
    if "ignore" in options:
        options["ignore"] = [name.strip() for name in options["ignore"].split(",") if name.strip()]
    columns = {role: file.typed[role] for role in COLUMNS if file.typed.get(role)}
    if columns and "columns" in offered:
        options["columns"] = columns
    return Reading(file.format, options)


def card(file: OpenFile, key: list[Any], *, alone: str) -> ui.Element:
    """Return a file's entry. `alone` labels the button that opens it in place of the rest."""
    remove = ui.button("×", "remove", key, label=f"Remove {file.name}", css="quiet")
    parts: list[ui.Child] = [ui.row(ui.element("b", file.name, css="grow"), remove)]
    if file.used is not None:
        parts.append(ui.muted(file.gave))
    if file.problem:
        state = "Not used." if file.used is None else "It stays as it was read."
        buttons = []
        if alone and file.used is None and not file.is_waiting:
            if "matrix" in file.told:
                # Subtypes that are coded 0 and 1 look like alterations.
                words = "Use as a clinical table"
                buttons.append(ui.button(words, "clinical", key, label=f"{words}: {file.name}"))
            buttons.append(ui.button(alone, "alone", key, label=f"{alone}: {file.name}"))
        tone = "note" if file.is_waiting else "error"
        parts.append(
            ui.message(tone, f"{state} {in_words(file.problem)}", buttons and ui.row(buttons))
        )
    if file.told != ["saved"]:
        parts.append(_options(file, key))
    return ui.element("div", parts, css="file", key=key, role="group", aria_label=file.name)


def _options(file: OpenFile, key: list[Any]) -> ui.Element:
    titles = {"": "what its content tells"} | {name: each.title for name, each in FORMATS.items()}
    titles[ROSTER] = "roster of sequenced samples"
    controls = [ui.field(f"Read {file.name} as", ui.select("format", file.format, titles, key))]
    offered = _offered(file)
    for name in offered:
        value, arg = file.typed.get(name, ""), [key, name]
        if name in LISTS:
            label, choices = LISTS[name]
            controls.append(ui.field(label, ui.select("option", value, choices, arg)))
        elif name in SWITCHES:
            controls.append(ui.row(ui.checkbox(SWITCHES[name], "option", value, arg)))
        elif name in TEXTS:
            controls.append(ui.field(TEXTS[name], ui.text("option", value, arg=arg)))
    if "columns" in offered:
        controls += _columns(file, key)
    again = ui.button("Read again", "read", key, label=f"Read {file.name} again")
    is_open = bool(file.problem) and not file.is_waiting
    summary = ui.element("summary", "Options", aria_label=f"Options of {file.name}")
    return ui.element("details", summary, controls, ui.row(again), open=is_open)


def _columns(file: OpenFile, key: list[Any]) -> list[ui.Element]:
    headings = _headings(file, file.typed.get("sheet") or None)
    if not headings:
        return []
    choices = {"": "As its heading tells"} | {heading: heading for heading in headings}
    controls = [
        ui.field(label, ui.select("option", file.typed.get(role, ""), choices, [key, role]))
        for role, label in COLUMNS.items()
    ]
    if _is_unrecognised(file):
        controls.insert(0, ui.muted("If it has a row for each variant, name its columns:"))
    return controls


def _headings(file: OpenFile, sheet: str | None) -> list[str]:
    """Return the first row of a table that is about as wide as any, or none of any other file."""
    if sheet not in file.headings:
        try:
            with collecting_warnings(), open_table(file.source(), sheet=sheet) as table:
                rows = [[*filter(None, map(table.text, cells))] for _, cells in table.head]
        except TroncoError:
            rows = [[]]
        widest = max(map(len, rows))
        file.headings[sheet] = next(row for row in rows if len(row) >= widest - 1)[:MAX_HEADINGS]
    return file.headings[sheet]
