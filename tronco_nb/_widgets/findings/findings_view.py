"""What findings show as in a notebook."""

from itertools import starmap

from tronco_nb._findings.result import Findings
from tronco_nb._findings.sentences import pieces
from tronco_nb._render.numbers import counted
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import App
from tronco_nb._widgets.base.frontend import Panel
from tronco_nb._widgets.findings.live_map import LiveMap


def sentences_of(findings: Findings) -> ui.Element:
    """Return the findings as a list, and below it what was not found or could not be asked."""

    def marked(words: str, is_claim: bool) -> ui.Element:
        return ui.element("span", words, css="claim" if is_claim else "muted")

    items = [ui.element("li", starmap(marked, pieces(text))) for text in findings.table["text"]]
    remarks = " ".join(findings._remarks())
    return ui.element(
        "div", items and ui.element("ul", items), remarks and ui.muted(remarks), css="findings"
    )


def notes_of(findings: Findings) -> ui.Element | None:
    notes = [ui.element("p", note) for note in findings.notes]
    return ui.fold("What was done", counted(len(notes), "note"), notes) if notes else None


class FindingsView(App):
    def __init__(self, findings: Findings) -> None:
        super().__init__()
        self._header.show(ui.heading(findings._title(), findings._summary()))
        above, live_map, below = Panel(), LiveMap(), Panel("tn-map-notes")
        above.show(sentences_of(findings))
        live_map.show(findings._map())
        below.show(notes_of(findings))
        self._arrange(above, live_map, below)
