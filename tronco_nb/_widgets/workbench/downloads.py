"""What a workbench gives out: its code, and downloads of what is on screen."""

from typing import Any

from tronco_nb._io.saved.saved_file import saved_bytes
from tronco_nb._io.writers.graphs import graph_bytes
from tronco_nb._io.writers.report import report_bytes
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_choice, check_flag
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base.frontend import Reply
from tronco_nb._widgets.workbench import provenance
from tronco_nb._widgets.workbench.fitting import Fitting
from tronco_nb._widgets.workbench.outlook import Outlook

ANALYSIS = "Analysis, to open again"

DOWNLOADS = {
    "Picture (PDF)": "graph.pdf",
    "Picture (SVG)": "graph.svg",
    "Picture (PNG)": "graph.png",
    "Oncoprint (PDF)": "oncoprint.pdf",
    "Oncoprint (SVG)": "oncoprint.svg",
    "Oncoprint (PNG)": "oncoprint.png",
    "Edge table (CSV)": "edges.csv",
    "Report (HTML)": "report.html",
    "Code (Python)": "code.py",
    ANALYSIS: "analysis.tronco",
}
"""The end of each file's name."""

WIDTHS = {
    "180mm": "180 mm: a page",
    "120mm": "120 mm: a column and a half",
    "85mm": "85 mm: a column",
    "": "As wide as it needs",
}
PARTS = {"title": "Title", "legend": "Legend", "notes": "Notes, with the data and settings"}


class Downloading(Fitting):
    def __init__(self) -> None:
        super().__init__()
        self._width = "180mm"
        self._parts = dict.fromkeys(PARTS, True)
        self._saving_line = ""
        """The code for the figure that was last downloaded."""
        self._outlook = Outlook(self._view_lock, self._announce)
        self._own(self._outlook.panel)
        self._pane.on_change = self._announce

    def _announce(self) -> None:
        self._outlook.show(self._models.get(""))
        if self._result is None:
            reason = "Nothing is selected." if self._is_open else "No cohort is open yet."
            self._publish(None, code.nothing(self._notice[1] or reason))
            return
        result = "model" if self.compare_by is None else "comparison"
        selected = code.result_name(self._selector._source)
        lines = [
            *self._result_lines(),
            *self._outlook.lines(),
            code.call(f"oncoprint = {selected}.plot", **self._selector._plot_keywords()),
            code.call(f"figure = {result}.plot", **self._pane.plot_options()),
        ]
        if self._saving_line:
            lines.append(self._saving_line)
        self._publish(self._result, code.program(lines, result))

    def _data_names(self) -> list[str]:
        names = [self._opener.base_title, *(file.name for file in self._opener.plan)]
        return [name for name in names if name]

    def _source_line(self, *, with_method: bool = True) -> str:
        settings = ""
        if with_method:
            options = self._options()
            if self.seed:
                options["seed"] = self.seed
            words = [self._method.title, *(f"{name}={value}" for name, value in options.items())]
            settings = ", ".join(words)
        return provenance.source_line(self._data_names(), self._selection(), settings)

    def _picture(self) -> Picture | None:
        if self._result is None:
            return None
        return self._pane.picture()._with_source(self._source_line())

    def _oncoprint(self) -> Picture | None:
        picture = self._selector._picture()
        if picture is None:
            return None
        return picture._with_source(self._source_line(with_method=False))

    def _available(self) -> list[str]:
        """Return the downloads that there is something for."""
        if self._result is not None:
            return [*DOWNLOADS]
        if self._selector.value is None:
            return [ANALYSIS]
        return [what for what in DOWNLOADS if what.startswith(("Oncoprint", ANALYSIS))]

    def _file_name(self, ending: str) -> str:
        stem = provenance.file_stem(self._data_names(), self._selection(), self.compare_by)
        method = "" if ending.startswith("oncoprint") else self.method
        return "_".join(filter(None, [stem, method, ending]))

    def _on_width(self, _: None, width: str) -> None:
        self._width = check_choice("width", width, [*WIDTHS])

    def _on_part(self, name: str, wanted: bool) -> None:
        self._parts[check_choice("part", name, [*PARTS])] = check_flag(name, wanted)

    def _on_download(self, named: str | None, picked: str) -> Reply:
        what = named or picked
        if not what:
            return {}
        if what not in self._available():
            raise TroncoError("There is no model to download.")
        name = self._file_name(DOWNLOADS[what])
        with collecting_warnings() as warnings:
            content = self._content(DOWNLOADS[what], name)
        self._remark = " ".join(warnings) or self._remark
        return {"download": name, "bytes": content}

    def _content(self, ending: str, name: str) -> bytes:
        subject, file_format = ending.split(".")
        if subject == "analysis":
            return saved_bytes(self)
        if subject == "code":
            return f"{self.code}\n".encode()
        if subject == "edges":
            return graph_bytes(self._result, ".csv")
        if subject == "report":
            figures: dict[str, Any] = {"figure": self._picture(), "oncoprint": self._oncoprint()}
            return report_bytes(self._result, source=self._source_line(), **figures)
        picture = self._picture() if subject == "graph" else self._oncoprint()
        assert picture is not None
        options: dict[str, Any] = {"width": self._width or None}
        options |= {part: False for part, wanted in self._parts.items() if not wanted}
        content = picture._drawn(file_format, **options)
        # A comment, since running a widget's code must not write over a file.
        variable = "figure" if subject == "graph" else "oncoprint"
        saving = code.call(f"{variable}.save", name, **options)
        self._saving_line = "\n".join(f"# {line}" for line in saving.split("\n"))
        self._announce()
        return content
