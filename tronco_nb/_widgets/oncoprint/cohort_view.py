"""The interactive oncoprint, with its selection as a value."""

from collections.abc import Mapping
from typing import Any

from tronco_nb._cohort.cohort import Cohort, Names, table_of
from tronco_nb._cohort.cohort_picture import MAX_ROWS
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import NARROW_SCREEN, Picture
from tronco_nb._utils.options import check_int, check_names
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.editor import Choice, Editor
from tronco_nb._widgets.oncoprint.canvas import OncoprintCanvas
from tronco_nb._widgets.oncoprint.plot_options import check_plot_options


def _samples(view: "CohortView", value: Any) -> tuple[str, ...]:
    table = table_of(view._cohort)
    rows = sorted(table.find_samples(check_names("samples", value)))
    return tuple(table.sample_names[row] for row in rows)


def _events(view: "CohortView", value: Any) -> tuple[str, ...]:
    table = table_of(view._cohort)
    return tuple(table.labels[column] for column in table.find_all(check_names("events", value)))


class CohortView(Editor):
    """The interactive oncoprint that a cohort shows as, made by hand to read its selection.

    ``value`` is the cohort of the selected samples and events, all of either if none is selected,
    and ``code`` is Python that makes it. Both can be observed, and each option can also be read,
    set and observed as an attribute.

    Parameters
    ----------
    samples, events
        What is selected. A gene stands for its events.
    max_rows
        How many of the most often altered genes have a row.
    plot_options
        The oncoprint's ``annotations``, ``group_by``, ``sort_by`` and ``color_by``, as for
        `Cohort.plot`. They do not change the value.
    """

    samples = Choice(_samples)
    events = Choice(_events)
    max_rows = Choice(lambda _, value: check_int("max_rows", value, 1, MAX_ROWS))
    plot_options = Choice(lambda view, value: check_plot_options(view._cohort, value))

    def __init__(
        self,
        cohort: Cohort,
        *,
        samples: Names = (),
        events: Names = (),
        max_rows: int = 30,
        plot_options: Mapping[str, Any] | None = None,
    ) -> None:
        table_of(cohort)
        super().__init__()
        self._cohort = cohort
        self._canvas = OncoprintCanvas(
            selectable=True, restyled=lambda options: self._act("plot", None, options)
        )
        self._status = self._panel()
        self._options_shown: dict[str, Any] | None = None
        self._arrange(self._canvas, self._status, self._code_panel)
        self._canvas.observe(self._selected, "selection")
        with self._building():
            self._choose(
                samples=samples, events=events, max_rows=max_rows, plot_options=plot_options
            )

    def _selected(self, change: Any) -> None:
        if change.new != self._selection():
            self._act("select", None, change.new)

    def _selection(self) -> dict[str, list[str]]:
        return {"samples": list(self.samples), "events": list(self.events)}

    def _on_select(self, _: None, selection: dict[str, list[str]]) -> None:
        self._choose(**selection)

    def _on_clear(self, *_: object) -> None:
        self._choose(samples=(), events=())

    def _on_rows(self, _: None, count: str) -> None:
        self._choose(max_rows=int(count), plot_options=self.plot_options | {"max_rows": None})

    def _on_plot(self, _: None, changes: dict[str, Any]) -> None:
        self.plot_options = self.plot_options | changes

    def _plot_keywords(self) -> dict[str, Any]:
        """Return the keywords with which the whole cohort's ``plot`` draws what is on screen."""
        rows = {} if self.max_rows == 30 else {"max_rows": self.max_rows}
        return {**rows, **self.plot_options}

    def _evaluate(self) -> None:
        chosen: dict[str, Any] = {name: names for name, names in self._selection().items() if names}
        source = code.variable_of(self._cohort)
        lines = []
        if self.plot_options:
            lines.append(code.call(f"oncoprint = {source}.plot", **self._plot_keywords()))
        if not chosen:
            self._publish(self._cohort, code.program(lines, source))
            return
        result = code.result_name(source)
        lines.append(code.call(f"{result} = {source}.select", **chosen))
        self._publish(self._cohort.select(**chosen), code.program(lines, result))

    def _draw(self) -> None:
        if self._options_shown != self._plot_keywords():
            self._options_shown = self._plot_keywords()
            self._canvas.show(self._cohort, **self._options_shown)
        self._canvas.selection = self._selection()
        parts = [
            counted(len(names), what[:-1]) for what, names in self._selection().items() if names
        ]
        hint = "Drag across samples, or click genes, to select them."
        status = f"Selected: {' and '.join(parts)}." if parts else hint
        counts = {str(count): str(count) for count in sorted({15, 30, 50, 100, self.max_rows})}
        tools = [
            ui.element("span", status, css="muted grow", role="status"),
            parts and ui.button("Clear the selection", "clear"),
            len(self._cohort.genes) > 15
            and ui.inline("Genes", ui.select("rows", str(self.max_rows), counts)),
        ]
        self._header.show(ui.heading(self._cohort.title or "Cohort", ""))
        self._fill((self._status, [ui.element("div", tools, css="toolbar")]))
        self._code_panel.layout.display = None if parts or self.plot_options else "none"

    def _picture(self) -> Picture:
        shown: Cohort = self.value
        options = self._plot_keywords()
        options["max_rows"] = min(options.get("max_rows", 30), 30)  # more would swell the notebook
        if table_of(shown).classes is None:
            options.pop("color_by", None)
        options["width"] = NARROW_SCREEN
        return shown.plot(**options)
