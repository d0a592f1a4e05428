"""The live graph of a model or a comparison, with its tools, legend and details."""

from collections.abc import Callable, Mapping
from typing import Any

from tronco_nb._model.edge_labels import default_labels
from tronco_nb._model.fit import EdgeStatus
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import fitted_of
from tronco_nb._model.model_tables import labelled_edges
from tronco_nb._model.view_content import ViewContent, view_content
from tronco_nb._render.arrangement import unlinked_words
from tronco_nb._render.graph import Graph
from tronco_nb._render.numbers import percent
from tronco_nb._render.picture import Picture
from tronco_nb._render.svg import cut_out, data_address
from tronco_nb._utils.errors import joined
from tronco_nb._utils.options import (
    check_choice,
    check_flag,
    check_fraction,
    check_int,
    check_names,
    keyword_defaults,
)
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.advice import without_python
from tronco_nb._widgets.base.app import Controller, ViewLock, to_number
from tronco_nb._widgets.base.frontend import Heartbeat, box, release
from tronco_nb._widgets.graph import details
from tronco_nb._widgets.graph.any_pair import AnyPair
from tronco_nb._widgets.graph.stage import Stage

MANY_EDGES = 30
"""A graph with more opens on its supported links, if it has any."""

_LABEL_NAMES = {
    "confidence joint_count": "Confidence, patients",
    "rate_ratio confidence": "Rate ratio, confidence",
    "rate_ratio": "Rate ratio",
    "confidence": "Confidence",
    "joint_count": "Patients with both",
    "q_value": "q-value",
    "confidence_statistical": "Statistical confidence",
    "confidence_parametric": "Parametric confidence",
    "p_overlap": "Overlap p",
    "p_temporal": "Temporal priority p",
    "p_raising": "Probability raising p",
    "weight": "Weight",
}
"""By the columns that each choice stands for, joined by spaces."""
_SWITCHES = ("expand", "isolated", "supported_only", "strongest")
"""The options that change the layout."""
MAX_NAMED = 12


class GraphPane(Controller):
    """The user's ways of looking (threshold, labels, what is inspected) outlast the model shown.

    What it shows is the content of `picture`, so that a download cannot differ from the screen.
    """

    def __init__(self, heartbeat: Heartbeat, view_lock: ViewLock, *, isolated: bool) -> None:
        self._view_lock, self._heartbeat = view_lock, heartbeat
        self.on_change: Callable[[], object] = lambda: None
        """Called after the user has changed the plot options."""
        self.use_aic: Callable[[], object] | None = None
        """If set, it is offered where the BIC score has left no edge."""
        self._value: ViewContent | None = None
        self._fits: dict[str, Fitted] = {}
        self._known: set[str] = set()
        """The columns that labels can show."""
        self._links: list[str] = []
        self._crowded = False
        self._wishes: dict[str, Any] = {"isolated": isolated}
        """The options that the user has set. One that the model shown cannot meet waits."""
        self._whole: Graph | None = None
        """The graph with no threshold and the usual labels, which sets the layout."""
        self._shown: Graph | None = None
        self._hidden: set[str] = set()
        self._inspected: tuple[str, ...] = ()
        self._is_asked = False
        """Whether the inspected pair was chosen by name, and so need not be drawn."""
        self._answers: dict[str, AnyPair] = {}

        self._tools, self._details = self._panel(), self._panel("tn-details")
        self._footer = self._panel("tn-footnotes")
        self._stage = Stage(heartbeat, self._act)
        graph = box("tn-graph", self._stage.widget, self._details, across=True)
        self.widget = box("tn-pane", self._tools, graph, self._footer)
        heartbeat.observe(self._themed, "dark")

    def show(self, value: object) -> None:
        """Show a result that has registered its `view_content`, or nothing for None."""
        self._value = None if value is None else view_content(value)
        if value is None:
            self._stage.graph = None  # a hidden graph loses its size, so the next is drawn anew
        self.widget.layout.display = "none" if value is None else None
        if self._value is not None:
            self._fits = {name: fitted_of(model) for name, model in self._value.models.items()}
            self._answers = {
                name: AnyPair(fit, [other for other in self._fits.values() if other is not fit])
                for name, fit in self._fits.items()
            }
            tables = [table for table in map(labelled_edges, self._fits.values()) if len(table)]
            self._known = {str(c) for table in tables for c in table if table[c].notna().all()}
            self._links = [link for table in tables for link in table["link"]]
            pairs = {pair for fitted in self._fits.values() for pair in fitted.evidence.edges}
            self._crowded = len(pairs) > MANY_EDGES
            self._rebuild()
            self._draw()

    def close(self) -> None:
        self._stage.close()
        release(self.widget)
        self._value, self._fits, self._whole, self._shown = None, {}, None, None
        self._answers, self.on_change, self.use_aic = {}, lambda: None, None

    def plot_options(self) -> dict[str, Any]:
        """Return the keywords with which the value's ``plot`` draws what is on screen.

        Those that are at their default are left out. With nothing on show, return what is set.
        """
        if self._value is None:
            return dict(self._wishes)
        options = dict(self._wishes)
        if "confidence" not in self._known:
            options.pop("min_confidence", None)
        labels = options.get("labels")
        if labels is not None and (labels == self._usual_labels() or not self._known >= {*labels}):
            del options["labels"]
        if not any(fitted.hypotheses for fitted in self._fits.values()):
            options.pop("expand", None)
        if not self._has_rates:
            options.pop("strongest", None)
        mixed = {link == "supported" for link in self._links} == {True, False}
        options["supported_only"] = mixed and options.get("supported_only", self._crowded)
        defaults = keyword_defaults(self._value.plot)
        return {n: options[n] for n in defaults if n in options and options[n] != defaults[n]}

    def set_plot_options(self, options: Mapping[str, Any]) -> None:
        """Look at the value, now or once it is shown, as `plot_options` once gave."""
        wishes: dict[str, Any] = {}
        for name, option in options.items():
            check_choice("A plot option", name, ["labels", "min_confidence", *_SWITCHES])
            if name == "strongest":
                wishes[name] = None if option is None else check_int(name, option, 1)
            elif option is None:
                continue
            elif name == "labels":
                wishes[name] = list(check_names(name, option))
            elif name == "min_confidence":
                wishes[name] = check_fraction(name, option)
            else:
                wishes[name] = check_flag(name, option)
        with self._view_lock.lock:
            self._wishes = {"supported_only": False, **wishes}
            if self._value is not None:
                self._rebuild()
                self._draw()

    def picture(self) -> Picture:
        """Return what is on screen as a picture."""
        assert self._value is not None
        return self._value.plot(**self.plot_options())

    def _graph_of(self, options: Mapping[str, Any]) -> Graph:
        assert self._value is not None
        graph = self._value.plot(**options)._content
        assert isinstance(graph, Graph)
        return graph

    def _rebuild(self) -> None:
        options = self.plot_options()
        self._whole = self._graph_of({name: options[name] for name in _SWITCHES if name in options})
        self._narrow()

    def _narrow(self) -> None:
        assert self._whole is not None
        options = self.plot_options()
        self._shown = self._whole if options.keys() <= {*_SWITCHES} else self._graph_of(options)
        self._hidden = self._stage.show_part(self._shown, self._whole)

    @property
    def _graph(self) -> Graph | None:
        return self._stage.graph

    @property
    def _has_rates(self) -> bool:
        return any(fitted.method.arrows.signed for fitted in self._fits.values())

    def _usual_labels(self) -> list[str]:
        return default_labels(self._fits.values())

    def _themed(self, change: Any) -> None:
        with self._view_lock.lock:
            self._draw()

    def _wish(self, name: str, option: Any) -> None:
        self._wishes[name] = option
        if name in _SWITCHES:
            self._rebuild()
        else:
            self._narrow()
        self.on_change()

    def _on_threshold(self, _: None, value: str) -> None:
        self._wish("min_confidence", to_number("The least confidence", value, 0, 100) / 100)

    def _on_label(self, _: None, value: str) -> None:
        self._wish("labels", [] if value == "none" else value.split())

    def _on_switch(self, name: str, value: bool) -> None:
        self._wish(name, value)

    def _on_weak(self, _: None, wanted: bool) -> None:
        self._wish("supported_only", not wanted)

    def _on_strongest(self, _: None, value: str) -> None:
        self._wish("strongest", None if value == "all" else int(value))

    def _on_room(self, *_: object) -> None:
        if self._value is not None:
            self._stage.fit_room()
            self._narrow()

    def _on_tap(self, element: str, _: None) -> None:
        self._inspected, self._is_asked = self._subjects().get(element, ()), False

    def _on_ask(self, *_: object) -> None:
        """Open on what is being inspected, made up to a pair with the commonest nodes."""
        labels = self._labels()
        start = [label for label in self._inspected if label in labels]
        self._inspected, self._is_asked = tuple(dict.fromkeys([*start, *labels]))[:2], True

    def _on_end(self, end: int, label: str) -> None:
        pair = list(self._inspected)
        if len(pair) == 2 and label in self._labels():
            if label == pair[1 - end]:
                pair.reverse()
            pair[end] = label
            self._inspected, self._is_asked = tuple(pair), True

    def _on_swap(self, *_: object) -> None:
        self._inspected, self._is_asked = self._inspected[::-1], True

    def _on_aic(self, *_: object) -> None:
        if self.use_aic is not None:
            self.use_aic()

    def _on_all_links(self, *_: object) -> None:
        self._wishes |= {"supported_only": False, "min_confidence": 0}
        self._wish("strongest", None)

    def _labels(self) -> list[str]:
        """Return every model's nodes: events before hypotheses, and the commonest first."""
        ranks: dict[str, tuple[bool, int]] = {}
        for fitted in self._fits.values():
            for label, node in fitted.nodes.positions.items():
                rank = node in fitted.nodes.formulas, -int(fitted.joint[node, node])
                ranks.setdefault(label, rank)
        return sorted(ranks, key=lambda label: (ranks[label], label))

    def _on_inspect(self, _: None, element: str) -> None:
        self._on_tap(element, None)

    def _subjects(self) -> dict[str, tuple[str, ...]]:
        """Return what each element that can be inspected stands for: two labels or one."""
        assert self._graph is not None
        nodes, edges = self._graph.nodes, self._graph.edges
        found: dict[str, tuple[str, ...]] = {
            f"e{n}": (nodes[e.source].label, nodes[e.target].label)
            for n, e in enumerate(edges)
            if not e.member
        }
        found |= {f"n{n}": (node.label,) for n, node in enumerate(nodes) if node.label}
        return {element: each for element, each in found.items() if element not in self._hidden}

    def _draw(self) -> None:
        if self._value is None or self._shown is None or self._graph is None:
            return
        subjects, content = self._subjects(), self._stage.elements
        for element in (*content.nodes, *content.edges):
            if element.data["id"] in self._hidden:
                element.classes = "hidden"
            else:
                inspected = subjects.get(element.data["id"]) == self._inspected
                element.classes = "chosen" if inspected else ""
        headline = self._shown.caption.headline
        is_open = self._inspected in subjects.values() or (
            self._is_asked and {*self._inspected} <= {*self._labels()}
        )
        self._fill(
            (
                self._tools,
                [self._toolbar(subjects), headline and ui.element("p", headline, css="headline")],
            ),
            (self._details, self._inspection() if is_open else []),
            (self._footer, self._footnotes(self._shown)),
        )

    def _toolbar(self, subjects: dict[str, tuple[str, ...]]) -> ui.Element:
        assert self._value is not None
        assert self._shown is not None
        options = keyword_defaults(self._value.plot) | self.plot_options()
        elements = {subject: element for element, subject in subjects.items()}
        listed = {"": "Click, or choose…"} | {e: self._name(s) for s, e in elements.items()}
        labels = self._usual_labels() if options["labels"] is None else options["labels"]
        label = " ".join(labels) or "none"
        names = {key: name for key, name in _LABEL_NAMES.items() if self._known >= {*key.split()}}
        names["none"] = "None"
        names.setdefault(label, ", ".join(labels))
        threshold = options["min_confidence"]
        slider = ui.number("threshold", threshold * 100, type="range", min=0, max=100, step=5)
        expanded = options["expand"]
        if expanded is None:
            expanded = any(edge.member for edge in self._shown.edges)
        mixed = {link == "supported" for link in self._links} == {True, False}
        formulas = any(fitted.hypotheses for fitted in self._fits.values())
        return ui.element(
            "div",
            "confidence" in self._known
            and ui.inline("Hide edges below", slider, percent(threshold)),
            self._links and ui.inline("Edge label", ui.select("label", label, names)),
            self._has_rates and "strongest" in options and _strongest_list(options["strongest"]),
            formulas and ui.checkbox("Expand formulas", "switch", expanded, "expand"),
            mixed and ui.checkbox("Weak links", "weak", not options["supported_only"]),
            self._links
            and ui.checkbox("Unlinked events", "switch", options["isolated"], "isolated"),
            ui.inline("Inspect", ui.select("inspect", elements.get(self._inspected, ""), listed)),
            len(self._labels()) > 1 and ui.button("Ask about two events", "ask"),
            css="toolbar",
        )

    def _name(self, subject: tuple[str, ...]) -> str:
        return details.edge_name(self._fits, *subject) if len(subject) == 2 else subject[0]

    def _pair_controls(self) -> ui.Element:
        choices = {label: label for label in sorted(self._labels(), key=str.casefold)}
        source, target = (
            ui.select("end", label, choices, end, aria_label=("First event", "Second event")[end])
            for end, label in enumerate(self._inspected)
        )
        swap = ui.button("⇄", "swap", label="Swap the two events")
        return ui.element("div", source, swap, target, css="pair")

    def _inspection(self) -> list[ui.Child]:
        title = ui.element("span", self._name(self._inspected), css="heading grow")
        close = ui.button("×", "tap", "", label="Close the details", css="quiet")
        if len(self._inspected) == 2:
            body = [self._pair_controls(), details.pair_details(self._answers, *self._inspected)]
        else:
            body = details.node_details(self._fits, *self._inspected)
        return [
            ui.element(
                "section", ui.row(title, close), body, aria_label="Details", aria_live="polite"
            )
        ]

    def _why_empty(self, graph: Graph) -> ui.Element:
        is_strict = not self._links and any(
            fit.settings.get("score") == "bic" and (fit.fit.status == EdgeStatus.PRIMA_FACIE).any()
            for fit in self._fits.values()
        )
        lenient = is_strict and self.use_aic and ui.button("Ask for less evidence (AIC)", "aic")
        return ui.message("note", without_python(graph.loose_heading), lenient)

    def _undrawn_lines(self, graph: Graph) -> list[ui.Child]:
        """Name the nodes that neither the picture nor its list of unlinked events has."""
        fits, drawn = self._fits.values(), {node.label for node in graph.nodes}
        linked = {end for fit in fits for pair in fit.evidence.edges for end in pair}
        formulas = {hypothesis.name for fit in fits for hypothesis in fit.hypotheses}
        absent = [label for label in self._labels() if label not in drawn]
        groups = {
            "With links that are not drawn: ": [label for label in absent if label in linked],
            "Hypotheses without an edge: ": [n for n in absent if n in formulas - linked],
        }
        remedies = [ui.button("Draw all links", "all_links"), None]
        lines = []
        for (title, labels), remedy in zip(groups.items(), remedies, strict=True):
            more = [f"{len(labels) - MAX_NAMED:,} more"] * (len(labels) > MAX_NAMED)
            if labels:
                names = f"{joined([*labels[:MAX_NAMED], *more])}. "
                lines.append(ui.element("p", ui.element("b", title), names, remedy, css="unlinked"))
        return lines

    def _footnotes(self, graph: Graph) -> list[ui.Child]:
        panel = None
        if graph.panel is not None:
            drawn = cut_out(graph.panel(self._stage.room), dark=self._heartbeat.dark)
            panel = ui.element("img", src=data_address(drawn), alt="The effects as a heat map")
        return [
            not graph.edges and self._why_empty(graph),
            _unlinked_line(graph),
            graph.edges and self._undrawn_lines(graph),
            panel,
            self._stage.legend(graph),
            graph.caption.line and ui.muted(without_python(graph.caption.line)),
            ui.element(
                "details",
                ui.element("summary", "Caption"),
                ui.muted(without_python(graph.description)),
                key="caption",
            ),
        ]


def _strongest_list(count: int | None) -> ui.Element:
    choices = {str(each): str(each) for each in sorted({5, 10, 15, 30, count or 15})}
    return ui.inline(
        "Links drawn", ui.select("strongest", str(count or "all"), choices | {"all": "All"})
    )


def _unlinked_line(graph: Graph) -> ui.Child:
    words: list[ui.Child] = []
    for node, (name, rest) in zip(graph.unlinked, unlinked_words(graph), strict=True):
        words += [ui.element("i" if node.italic else "span", name), f" {rest} "]
    if not words:
        return None
    heading = ui.element("b", f"{graph.unlinked_heading}: ")
    return ui.element("p", heading, words, css="unlinked")
