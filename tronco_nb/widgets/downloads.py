"""What a workbench offers to download."""

from collections.abc import Callable

from tronco_nb.core.model import Model
from tronco_nb.io.graphs import graph_bytes
from tronco_nb.io.report import report_bytes
from tronco_nb.io.saving import saved_bytes

DOWNLOADS: dict[str, tuple[str, Callable[[Model], bytes]]] = {
    "Picture (SVG)": ("model.svg", lambda model: model.plot()._drawn("svg")),
    "Picture (PNG)": ("model.png", lambda model: model.plot()._drawn("png")),
    "Picture (PDF)": ("model.pdf", lambda model: model.plot()._drawn("pdf")),
    "Oncoprint (SVG)": ("oncoprint.svg", lambda model: model.cohort.plot()._drawn("svg")),
    "Edge table (CSV)": ("edges.csv", lambda model: graph_bytes(model, ".csv")),
    "Report (HTML)": ("report.html", report_bytes),
    "Analysis, to open again": ("analysis.tronco", saved_bytes),
}
