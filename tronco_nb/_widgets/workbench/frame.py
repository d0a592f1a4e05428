"""The layout of a workbench: the panels at its side, the row of tabs, and the visible tab."""

from collections.abc import Callable, Mapping
from typing import Any

from tronco_nb._render.numbers import counted
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.frontend import Panel, Reply, box, release
from tronco_nb._widgets.workbench.editors import Editors
from tronco_nb._widgets.workbench.record import History
from tronco_nb._widgets.workbench.tabs.tab import Tab

SIDES = ("Data", "Events", "Hypotheses", "Method", "Download")
_OF_THE_MODEL = ("Hypotheses", "Method")


class Frame:
    def __init__(
        self,
        act: Callable[[str, Any, Any], Reply],
        tabs: Mapping[str, Tab],
        sides: Mapping[str, list[Any]],
    ) -> None:
        """`sides` has the panels that outlast a cohort, by the side that they are on."""
        self._tabs, self._sides = tabs, sides
        self._side_row, self._tab_row = Panel(act=act), Panel("tn-tab-row", act=act)
        self._left, self._right = box("tn-side"), box("tn-main")
        self.body = box("tn-body", self._left, self._right, across=True)
        self.side = "Events"

    def draw(self, editors: Editors | None, tab: Tab) -> None:
        if editors is None:
            self._left.children = self._right.children = ()
            _show(self._sides["Data"], visible=True)
            return
        offered = [name for name in SIDES if tab.name == "Model" or name not in _OF_THE_MODEL]
        if self.side not in offered:
            self.side = "Events"
        names = [name for name, each in self._tabs.items() if each.is_offered(editors.cohort)]
        self._side_row.show(_row("side", offered, self.side, "Panels"))
        self._tab_row.show(_row("tab", names, tab.name, "Questions"))

        sides = {**self._sides, "Events": [editors.events], "Hypotheses": [editors.hypotheses]}
        for name, panels in sides.items():
            _show(panels, visible=name == self.side)
        for each in self._tabs.values():
            _show([each.widget], visible=each is tab)
        editors.show_composer(visible=self.side == "Hypotheses")
        _show([editors.preview], visible=self.side == "Hypotheses")
        _show([editors.oncoprint], visible=tab.has_oncoprint)
        _show([editors.notices], visible=tab.has_notices)
        # The selector's notices go with the oncoprint. Moving them would make the page draw anew.
        (self._right.add_class if tab.has_oncoprint else self._right.remove_class)(
            "tn-notices-last"
        )
        self._left.children = (self._side_row, *(p for panels in sides.values() for p in panels))
        self._right.children = (
            self._tab_row, editors.preview, editors.notices,
            *(each.widget for each in self._tabs.values()), editors.oncoprint,
        )  # fmt: skip

    def close(self) -> None:
        for widget in (self.body, self._side_row, self._tab_row):
            release(widget)


def _show(widgets: list[Any], *, visible: bool) -> None:
    for widget in widgets:
        widget.layout.display = None if visible else "none"


def _row(action: str, names: list[str], active: str, label: str) -> ui.Element:
    buttons = [ui.button(name, action, name, pressed=name == active) for name in names]
    return ui.element("div", buttons, css="tabs", role="group", aria_label=label)


def header(history: History, tab: Tab) -> list[ui.Child]:
    steps = [
        history.future and ui.button("Redo", "redo"),
        ui.button("Undo", "undo", disabled=not history.past),
    ]
    buttons = ui.element("span", steps, css="steps")
    if tab.scope is None:
        heading = ui.heading("Workbench", "Open your own data, or an example")
        return [heading, (history.past or history.future) and buttons]
    size = "Nothing is selected"
    if tab.scope.selected is not None:
        samples, events = tab.scope.selected.shape
        size = f"{counted(samples, 'sample')} · {counted(events, 'event')} selected"
    title = tab.scope.cohort.title or next(iter(history.record.data.names), "Workbench")
    return [ui.heading(title, tab.subtitle() or size), buttons]


def code_fold(program: str) -> ui.Element:
    copy = ui.button("Copy", "copy", program, label="Copy the code")
    return ui.fold(
        "Python", "code that gives what this tab shows", copy, ui.element("pre", program)
    )
