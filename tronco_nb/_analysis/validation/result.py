"""How a model fared in an independent cohort."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._analysis.cross_validation.folds import scored_events
from tronco_nb._analysis.cross_validation.held_out import sample_losses, standard_error
from tronco_nb._analysis.validation.edges import nodes_in, retested_edges
from tronco_nb._inference.saved_model import (
    decode_fitted,
    decode_model,
    encode_fitted,
    encode_model,
)
from tronco_nb._io.saved.saved_cohort import decode_table, encode_table
from tronco_nb._io.saved.saved_file import Saved, register
from tronco_nb._io.writers.graphs import graph_of, graph_with_edges
from tronco_nb._io.writers.report import Report, html_table, report_of, settings_table
from tronco_nb._model import model_picture
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._model.view_content import ViewContent, view_content
from tronco_nb._render.graph import Edge
from tronco_nb._render.markup import block
from tronco_nb._render.numbers import counted, p_value
from tronco_nb._render.palette import BLUE, FAINT, GREEN, RED
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.display import show

_STYLES = {
    "selected": Edge(0, 0, color=GREEN),
    "prima facie": Edge(0, 0, color=BLUE, dash=(9, 3)),
    "not supported": Edge(0, 0, color=RED, dash=(3, 3)),
    "not testable": Edge(0, 0, color=FAINT, dash=(9, 3, 2, 3)),
}


class Validation:
    """What `validate` returns. In a notebook it shows as the model, with each edge marked."""

    __slots__ = ("_fitted", "_known_losses", "_there")

    def __init__(self, fitted: Fitted, there: Fitted) -> None:
        self._fitted, self._there = fitted, there
        self._known_losses: Floats | None = None

    def _losses(self) -> Floats:
        if self._known_losses is None:
            fitted, context = self._fitted, FitContext(np.random.default_rng(0))
            asked, scored = self._there.nodes.matrix, scored_events(fitted)
            self._known_losses = sample_losses(
                fitted.method, fitted.fit, fitted.nodes, asked, scored, context
            )
        return self._known_losses

    @property
    def loss(self) -> float:
        """Minus the log-likelihood per sample of the other cohort, under the model as it stands.

        Lower is better. It is on the scale of `cross_validate`, and compares between methods that
        were given the same events.
        """
        return float(self._losses()[0].mean())

    @property
    def baseline_loss(self) -> float:
        """The same for independent events, at their frequencies in the model's own cohort."""
        return float(self._losses()[1].mean())

    def _prediction(self) -> str:
        sentence = (
            f"The loss there is {self.loss:.3f} per sample, against {self.baseline_loss:.3f} with "
            "no edges. Lower is better"
        )
        if self._there.samples < 2:
            return f"{sentence}."
        own, baseline = self._losses()
        spread = standard_error(own - baseline)
        return f"{sentence}; the standard error of the difference is {spread:.2g}."

    @property
    def model(self) -> Model:
        """The model that was tested."""
        return Model(self._fitted)

    @property
    def notes(self) -> list[str]:
        """What limits the test, such as patients that both cohorts have."""
        return list(self._there.notes)

    @property
    def edges(self) -> pd.DataFrame:
        """A row per edge of the model. All but its ends describe the other cohort.

        ``testable``, ``prima_facie``, ``selected``
            Whether both ends vary there and can be told from other events; whether the edge is
            among the prima facie relations there; and whether the method chooses it there.
        ``status``, ``reason``
            The furthest of those in words, and why it got no further.
        ``source_count``, ``target_count``, ``joint_count``, ``p_overlap``
            As in `Model.edges`. About half of all chance pairs hold prima facie, so read
            ``p_overlap`` too. An inhibiting edge holds prima facie if its ends share fewer samples
            than chance would give, and is selected only with the same sign.
        """
        return retested_edges(self._fitted, self._there)

    def plot(
        self,
        *,
        labels: str | Iterable[str] | None = None,
        expand: bool | None = None,
        isolated: bool = False,
        pathways: bool = True,
        min_confidence: float = 0,
        max_edges: int = 150,
        direction: Literal["auto", "right", "down"] = "auto",
        title: str | None = None,
        evidence: bool = True,
        supported_only: bool = False,
        strongest: int | None = model_picture.STRONGEST,
    ) -> Picture:
        """Draw the model, each edge in its status's colour and dashes. Options as `Model.plot`."""
        name = self._there.table.title or "the other cohort"
        marks = model_picture.Marks(
            "In validation",
            _STYLES,
            {
                (row["source"], row["target"]): row["status"]
                for row in self.edges.to_dict("records")
            },
            f"Validated in {name} ({counted(self._there.samples, 'sample')}): {self._tally()}. "
            + " ".join(["The counts and labels drawn are the model's own.", *self.notes]),
        )
        return model_picture.picture(
            self._fitted,
            labels=labels,
            expand=expand,
            isolated=isolated,
            pathways=pathways,
            min_confidence=min_confidence,
            max_edges=max_edges,
            direction=direction,
            title=title,
            evidence=evidence,
            supported_only=supported_only,
            strongest=strongest,
            marks=marks,
        )

    def _tally(self) -> str:
        counts = self.edges["status"].value_counts()
        return ", ".join(f"{counts.get(status, 0):,} {status}" for status in _STYLES)

    def _display_table(self) -> pd.DataFrame:
        edges = self.edges
        edges = edges.iloc[np.lexsort([edges["p_overlap"], edges["status"].map([*_STYLES].index)])]
        columns: dict[str, Any] = {name: edges[name] for name in ("source", "target", "status")}
        columns["with both"] = edges["joint_count"].map("{:,}".format)
        columns["overlap p"] = edges["p_overlap"].map(lambda p: p_value(p) if p == p else "")
        return pd.DataFrame(columns | {"reason": edges["reason"]})

    def _heading(self) -> str:
        return f"Validation in {counted(self._there.samples, 'sample')}: {self._tally()}"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Validation):
            return NotImplemented
        return (
            self.model == other.model
            and self._there.table.equals(other._there.table)
            and np.array_equal(self._there.fit.status, other._there.fit.status)
        )

    def __hash__(self) -> int:
        return hash((self.model, self._there.fit.status.tobytes()))

    def __repr__(self) -> str:
        table, lines = self._display_table(), [self._heading()]
        if len(table):
            lines.append(table.to_string(index=False, max_rows=60))
        return "\n".join([*lines, self._prediction(), *self.notes])

    def _repr_html_(self) -> str:
        table = self._display_table()
        html = table.to_html(index=False, max_rows=60, border=0) if len(table) else ""
        return block(self.plot()._repr_html_() + f"<p>{self._prediction()}</p>" + html)

    def _ipython_display_(self) -> None:
        show(self, "_widgets.graph.model_view:ModelView")


@view_content.register
def _view(validation: Validation) -> ViewContent:
    return ViewContent({"": validation.model}, validation.plot, table=validation._display_table)


@report_of.register
def _report(validation: Validation) -> Report:
    sections = {
        "Model": validation.plot()._repr_html_(),
        "Edges in the other cohort": html_table(validation.edges),
        "Prediction": f"<p>{validation._prediction()}</p>",
        "Settings": settings_table(validation.model.settings),
    }
    title = validation._fitted.table.title or "Progression model"
    notes = [*validation.notes, *validation._fitted.cautions]
    return Report(title, validation._heading(), sections, notes)


@graph_of.register
def _graph(validation: Validation) -> Any:
    graph = graph_of(validation.model)
    graph.clear_edges()
    return graph_with_edges(graph, validation.edges)


def _encode(validation: Validation) -> Saved:
    there = validation._there
    return {
        **encode_model(validation.model),
        "other_cohort": encode_table(there.table),
        "other_fit": encode_fitted(there),
    }


def _decode(saved: Saved) -> Validation:
    fitted, table = fitted_of(decode_model(saved)), decode_table(saved["other_cohort"])
    # The other fit has the model's nodes, some of which its own cohort may lack.
    there = decode_fitted(fitted.table, saved["other_fit"])
    if there.nodes.labels != fitted.nodes.labels or not set(table.labels) <= {*there.nodes.labels}:
        raise ValueError("the other cohort does not fit the model")
    return Validation(fitted, replace(there, table=table, nodes=nodes_in(fitted.nodes, table)))


register("Validation", Validation, _encode, _decode)
