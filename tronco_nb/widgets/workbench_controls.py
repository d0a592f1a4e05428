"""What a workbench shows of its method and its bootstrap."""

from collections.abc import Mapping
from typing import Any

from tronco_nb.widgets import elements as ui
from tronco_nb.widgets.downloads import DOWNLOADS

TABS = ("Data", "Events", "Hypotheses", "Method")

METHODS = {
    "capri": (
        "CAPRI",
        "Several parents per event, and hypotheses. Keeps an edge only if it pays for itself.",
    ),
    "caprese": (
        "CAPRESE",
        "One parent per event: the earlier one that best raises its probability.",
    ),
    "oncotree": ("Oncotree", "One parent per event: the earlier one most correlated with it."),
}
_SCORES = {"bic": "BIC: fewer edges", "aic": "AIC: more edges"}
_SEARCHES = {
    "auto": "Exact where quick",
    "exact": "Exact",
    "hill_climb": "Hill climbing",
    "tabu": "Tabu",
}
_KINDS = {
    "nonparametric": "Resample the patients",
    "statistical": "Redraw CAPRI's resamples",
    "parametric": "Simulate from the model",
}


def tabs(active: str) -> ui.Element:
    buttons = [ui.button(name, "tab", name, pressed=name == active) for name in TABS]
    return ui.element("div", buttons, css="tabs", role="group", aria_label="Steps")


def method(chosen: Mapping[str, Any], kind: str) -> list[ui.Child]:
    def word(label: str, name: str, choices: Mapping[str, str]) -> ui.Element:
        return ui.field(label, ui.select("word", chosen[name], choices, name))

    def number(label: str, name: str, step: float) -> ui.Element:
        return ui.field(label, ui.number("number", chosen[name], name, min=0, step=step))

    resampling = chosen["method"] == "capri" and chosen["resamples"]
    kinds = {name: text for name, text in _KINDS.items() if resampling or name != "statistical"}
    own = {
        "capri": [
            word("Score", "score", _SCORES),
            word("Search", "search", _SEARCHES),
            number("Resamples for the tests (0 for none)", "resamples", 10),
            number("Significance level", "alpha", 0.01),
        ],
        "caprese": [number("Shrinkage", "shrinkage", 0.05)],
    }
    return [
        ui.section(
            "",
            word("Method", "method", {name: title for name, (title, _) in METHODS.items()}),
            ui.muted(METHODS[chosen["method"]][1]),
            own.get(chosen["method"]),
        ),
        ui.section(
            "",
            ui.field("Kind of bootstrap", ui.select("kind", kind, kinds)),
            number("Seed", "seed", 1),
        ),
    ]


def bootstrap(replicates: int, progress: tuple[int, int] | None, *, possible: bool) -> ui.Element:
    """The button stays the same element as it becomes Cancel, so that it keeps the focus."""
    if progress is None:
        count = ui.inline("Replicates", ui.number("replicates", replicates, min=0, step=100))
        parts = [ui.button("Bootstrap", "bootstrap", css="primary", disabled=not possible), count]
    else:
        done, total = progress
        parts = [
            ui.button("Cancel", "bootstrap"),
            ui.element(
                "progress", value=done, max=total, aria_label="Bootstrap progress", css="grow"
            ),
            ui.element("span", f"{done:,} of {total:,}", css="muted"),
        ]
    parts[0]["attributes"]["data-once"] = True  # a double click would start it and cancel it
    offered = possible and ui.picker("download", "Download…", DOWNLOADS)
    return ui.element("div", parts, offered, css="toolbar ruled")
