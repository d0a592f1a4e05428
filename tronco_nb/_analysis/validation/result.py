"""How a model fared in an independent cohort."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal, Self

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
from tronco_nb._io.result import Report, Result, lines, picture_and_table, table_text
from tronco_nb._io.saved.saved_cohort import decode_table, encode_table
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model import model_picture
from tronco_nb._model.edge_drawing import Mark, Marks, best_first
from tronco_nb._model.evidence.wording import name_of
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._model.view_content import ViewContent, view_content
from tronco_nb._render.graph import Edge
from tronco_nb._render.numbers import counted, p_value
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import BLUE, FAINT, GREEN, RED
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.notes import Note

_STYLES = {
    "selected": Edge(0, 0, color=GREEN),
    "prima facie": Edge(0, 0, color=BLUE, dash=(9, 3)),
    "not supported": Edge(0, 0, color=RED, dash=(3, 3)),
    "not testable": Edge(0, 0, color=FAINT, dash=(9, 3, 2, 3)),
}


class Validation(Result, saved_as="Validation"):
    """What `validate` returns. In a notebook it shows as the model, with each edge marked."""

    __slots__ = ("_fitted", "_known_losses", "_validation_fit")
    _live_view = "_widgets.graph.model_view:ModelView"

    def __init__(self, fitted: Fitted, validation_fit: Fitted) -> None:
        self._fitted, self._validation_fit = fitted, validation_fit
        self._known_losses: Floats | None = None

    def _losses(self) -> Floats:
        if self._known_losses is None:
            fitted, context = self._fitted, FitContext(np.random.default_rng(0))
            asked, scored = self._validation_fit.nodes.matrix, scored_events(fitted)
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
            "In these samples the loss, which measures how badly the model predicts, is "
            f"{self.loss:.3f} per sample, against {self.baseline_loss:.3f} with no edges. Lower "
            "is better"
        )
        if self._validation_fit.samples < 2:
            return f"{sentence}."
        own, baseline = self._losses()
        spread = standard_error(own - baseline)
        return f"{sentence}; the standard error of the difference is {spread:.2g}."

    @property
    def model(self) -> Model:
        """The model that was tested."""
        return Model(self._fitted)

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
        return retested_edges(self._fitted, self._validation_fit)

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
        """Return a `Picture` of each edge's status, with the options of `Model.plot`."""
        statuses = self.edges.set_index(["source", "target"])["status"]
        marks = [Mark(pair, _STYLES[statuses[pair]]) for pair in best_first(self._fitted)]
        return model_picture.picture(
            self._fitted,
            Marks(marks, "In validation", _STYLES),
            self._captioned,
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
        )

    def _captioned(self, caption: Caption) -> Caption:
        """Return the model's caption, with the validation first."""
        name = self._validation_fit.table.title or "the other cohort"
        size = counted(self._validation_fit.samples, "sample")
        notes = [
            f"Validated in {name} ({size}): {self._tally()}. An edge is selected if the method "
            "chooses it there too, and prima facie if it only passes the method's first tests.",
            caption.headline and f"In the model's own cohort: {caption.headline}",
            *caption.notes,
        ]
        own = "The counts and confidences drawn are from the first cohort."
        caveats = [own, *self.notes, *caption.caveats]
        return replace(caption, headline=self._headline(name, size), notes=notes, caveats=caveats)

    def _headline(self, name: str, size: str) -> str:
        edges = self.edges
        if not edges["testable"].any():
            return f"No edge could be tested in {name} ({size})."
        start = (
            f"In {name} ({size}), {edges['testable'].sum():,} of the model's "
            f"{counted(len(edges), 'edge')} could be tested"
        )
        again = edges[edges["selected"]].sort_values("p_overlap", kind="stable")
        if again.empty:
            return f"{start}, and none was selected again."
        ends = [name_of(self._fitted, again[end].iloc[0]) for end in ("source", "target")]
        verb = "was selected again:" if len(again) == 1 else "were selected again, such as"
        return f"{start}, and {len(again):,} {verb} the one from {ends[0]} to {ends[1]}."

    def _tally(self) -> str:
        counts = self.edges["status"].value_counts()
        return ", ".join(f"{counts.get(status, 0):,} {status}" for status in _STYLES)

    def _display_table(self) -> pd.DataFrame:
        edges = self.edges
        edges = edges.iloc[np.lexsort([edges["p_overlap"], edges["status"].map([*_STYLES].index)])]
        columns: dict[str, Any] = {"edge": edges["source"] + " → " + edges["target"]}
        columns["status"] = edges["status"]
        columns["with both"] = edges["joint_count"].map("{:,}".format)
        columns["overlap p"] = edges["p_overlap"].map(lambda p: p_value(p) if p == p else "")
        return pd.DataFrame(columns | {"reason": edges["reason"]})

    def _heading(self) -> str:
        return f"Validation in {counted(self._validation_fit.samples, 'sample')}: {self._tally()}"

    def _notes(self) -> Sequence[Note]:
        return self._validation_fit.notes

    def _identity(self) -> tuple[Any, ...]:
        return self.model, self._validation_fit.table, self._validation_fit.fit.status

    def _text(self) -> str:
        return lines(self._heading(), table_text(self._display_table()), self._prediction())

    def _html(self) -> str:
        prediction = f"<p>{self._prediction()}</p>"
        return picture_and_table(self.plot(), self._display_table(), below=prediction)

    def _report(self) -> Report:
        sections = {
            "Model": self.plot()._report_html(),
            "Edges in the other cohort": html_table(self.edges),
            "Prediction": f"<p>{self._prediction()}</p>",
            "Settings": settings_table(self.model.settings),
        }
        title = self._fitted.table.title or "Progression model"
        notes = [*self.notes, *self._fitted.cautions]
        return Report(title, self._heading(), sections, notes)

    def _graph(self) -> Any:
        return self.model._graph_with(self.edges)

    def _encode(self) -> Saved:
        there = self._validation_fit
        return {
            **encode_model(self.model),
            "other_cohort": encode_table(there.table),
            "other_fit": encode_fitted(there),
        }

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        fitted, table = fitted_of(decode_model(saved)), decode_table(saved["other_cohort"])
        # The other fit has the model's nodes, some of which its own cohort may lack.
        there = decode_fitted(fitted.table, saved["other_fit"])
        if there.nodes.labels != fitted.nodes.labels or not set(table.labels) <= {
            *there.nodes.labels
        }:
            raise ValueError("the other cohort does not fit the model")
        return cls(fitted, replace(there, table=table, nodes=nodes_in(fitted.nodes, table)))


@view_content.register
def _view(validation: Validation) -> ViewContent:
    return ViewContent({"": validation.model}, validation.plot, table=validation._display_table)
