"""`compare`: several models in one table and one picture."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from tronco_nb._analysis.comparison import differences, picture, ranking, tables
from tronco_nb._analysis.comparison.edges import (
    agreement,
    confidence_source,
    holders,
    with_distinct_names,
)
from tronco_nb._analysis.comparison.tables import key_columns
from tronco_nb._evidence import group_wording
from tronco_nb._evidence.groups import DIFFERENT, GroupDifferences
from tronco_nb._inference.saved_model import decode_model, encode_model
from tronco_nb._io.result import MAX_ROWS_SHOWN, Report, Result, lines, table_text
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.graphs import graph_with_edges
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.methods_paragraph import methods_html, methods_paragraph
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._model.view_content import ViewContent, view_content
from tronco_nb._render.markup import block, escape_html
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.palette import SERIES
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats, suggestion
from tronco_nb._utils.notes import Note, NoteKind, warn
from tronco_nb._utils.options import check_text
from tronco_nb._utils.progress import Progress

_TABLE_KEY = (
    "A tick marks an edge that the model has. Brackets give the confidence of an edge that it "
    "lacks."
)


class Comparison(Result, saved_as="Comparison"):
    """What `compare` returns. In a notebook it shows as a picture above a table."""

    __slots__ = ("_differences", "_fits", "_models")
    _live_view = "_widgets.graph.model_view:ModelView"

    def __init__(self, models: Mapping[str, Model]) -> None:
        if not 2 <= len(models) <= len(SERIES):
            raise TroncoError(f"Compare 2 to {len(SERIES)} models, not {len(models)}.")
        self._models = dict(models)
        self._fits = with_distinct_names({name: fitted_of(model) for name, model in models.items()})
        self._differences = differences.assess_differences(self._fits)
        columns = [
            *key_columns(self._fits),
            *self._fits,
            *(f"{name} confidence" for name in models),
        ]
        if self._differences is not None:
            columns += ["difference", "q_difference"]
        refuse_repeats("columns of the comparison", columns, "Name the models otherwise.")

    @property
    def models(self) -> dict[str, Model]:
        """The models, by name."""
        return dict(self._models)

    @property
    def events(self) -> pd.DataFrame | None:
        """Which events are commoner in one model's cohort, as in `Differences.table`.

        It has the events that all the models have. It is None if there are none, or if the models
        are of one cohort.
        """
        found = self._event_differences()
        return None if found is None else group_wording.event_table(found)

    @property
    def edges(self) -> pd.DataFrame:
        """A row per edge of any model, the most widely shared first.

        Each model has a column, under its name, of whether it has the edge. A bootstrapped one
        also has ``<name> confidence``, given for the edges that it did not choose too.
        With an `mhn` model there is a ``sign``, and an inhibiting edge never matches another kind.

        Where the cohorts differ, ``difference`` is ``"shared"``, ``"different"`` or ``"too little
        data to tell"``. An edge is different if an exact test finds its odds ratio to differ
        between a cohort with the edge and one without. ``q_difference`` is the false discovery
        rate, which must be at most 0.1 over all the pairs that could have been edges. It is missing
        if the other model lacks one of the events. The test takes the cohorts to share no patient.
        """
        return tables.edges(self._fits, self._differences)

    def rank(
        self,
        folds: int = 5,
        *,
        seed: int = 0,
        n_jobs: int | None = None,
        client: Any = None,
        progress: Progress = True,
    ) -> pd.DataFrame:
        """Return a DataFrame that ranks models of one cohort by how well they predict.

        Each is inferred again without each fold, as in `cross_validate`, and all get the same
        folds. There is a row per model, the best first:

        ``loss``
            Minus the log-likelihood per held-out sample; lower is better.
        ``gain``, ``gain_se``
            How far that is below the loss of independent events, and its standard error.
        ``behind``, ``behind_se``
            How far it is above the best model's loss, and its standard error.
        ``verdict``
            ``"best"``; ``"worse"`` if behind by more than two standard errors, and otherwise
            ``"close to the best"``; or ``"no clear gain"`` if the gain is within two of 0 or below.

        ``attrs["answer"]`` says it in a sentence. The errors come from the differences sample by
        sample, and leave out how the fits would vary, so they are somewhat too small. To predict
        genotypes well is not to have their order right.

        Examples
        --------
        >>> drivers = tn.datasets.lung().select(min_frequency=0.09)
        >>> tn.compare(tn.capri(drivers), tn.caprese(drivers)).rank().shape
        (2, 6)
        """
        how = {"n_jobs": n_jobs, "client": client, "progress": progress}
        fits = {name: fitted_of(model) for name, model in self._models.items()}
        return ranking.rank(fits, folds, seed, how)

    @property
    def summary(self) -> pd.DataFrame:
        """A row per model: its size, log-likelihood, bootstrap and whole-model confidence.

        The likelihoods are missing unless all models have the same data and hypotheses, since
        otherwise they are likelihoods of different things. Those of `cbn` and `mhn` are of other
        families of models. All flatter the model with more parameters; `rank` does not.
        """
        return tables.summary(self._fits)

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
        strongest: int | None = 10,
    ) -> Picture:
        """Return a `Picture` of all the models as one graph, with the options of `Model.plot`.

        An edge that all share is drawn once. Any other is drawn for each model that has it, in
        that model's colour and dashes. A line is hidden if none of its models reaches
        `min_confidence`. Beside its `strongest` links, an `mhn` model shows those that another
        model shares, or that differ between the cohorts.
        """
        return picture.picture(
            self._fits,
            self._differences,
            labels=labels,
            min_confidence=min_confidence,
            expand=expand,
            isolated=isolated,
            pathways=pathways,
            max_edges=max_edges,
            direction=direction,
            title=title,
            evidence=evidence,
            supported_only=supported_only,
            strongest=strongest,
        )

    def _notes(self) -> list[Note]:
        return [note.about(name) for name, fit in self._fits.items() for note in fit.cautions]

    def _event_differences(self) -> GroupDifferences | None:
        return None if self._differences is None else self._differences.events

    def _event_table(self) -> pd.DataFrame:
        """Return the events that differ, as text."""
        found = self._event_differences()
        if found is None:
            return pd.DataFrame()
        return group_wording.display_table(found, len(found.with_verdict(DIFFERENT)))

    def _display_table(self) -> pd.DataFrame:
        edges = self.edges
        table = edges[["source", "target"]].copy()
        if "sign" in key_columns(self._fits):
            table.insert(1, " ", ["inhibits" if sign < 0 else "→" for sign in edges["sign"]])
        for name in self._fits:
            shares = edges.get(f"{name} confidence", pd.Series(np.nan, index=edges.index))
            table[name] = list(map(_cell, edges[name], shares))
        if self._differences is not None:
            table["difference"] = edges["difference"]
        return table

    def __getitem__(self, name: str) -> Model:
        """Return one of the models, by its name in any letter case."""
        for own in sorted(self._fits, key=lambda own: own != name):
            if own.casefold() == str(name).casefold():
                return self._models[own]
        raise TroncoError(f"No model {name!r} in this comparison. {suggestion(name, self._fits)}")

    __iter__ = None  # or Python would try the numbers from 0 as names

    def _identity(self) -> tuple[Any, ...]:
        return frozenset(self._models), self._models

    def _text(self) -> str:
        heading = " · ".join(filter(None, [agreement(self._fits), confidence_source(self._fits)]))
        body = table_text(self._display_table()) or listing(self._fits)
        headline, events = differences.headline(self._differences), table_text(self._event_table())
        return lines(f"Comparison: {heading}", headline, events and f"{events}\n", body)

    def _html(self) -> str:
        table = self._display_table()
        keyed = len(table) and any(fit.bootstraps for fit in self._fits.values())
        key = f"<small>{_TABLE_KEY}</small>" if keyed else ""
        shown = [
            each.to_html(index=False, max_rows=MAX_ROWS_SHOWN, border=0)
            for each in (self._event_table(), table)
            if len(each)
        ]
        return block(self.plot()._repr_html_() + "".join(shown) + key)

    def _report(self) -> Report:
        found, sections = self._event_differences(), {}
        if found is not None:
            words = [group_wording.headline(found), *found.notes]
            table = group_wording.display_table(found, len(found.events))
            sections["Events"] = "".join(
                f"<p>{escape_html(text)}</p>" for text in words
            ) + html_table(table)
        sections |= {
            "Models": html_table(self.summary.reset_index()),
            "Edges": f"{html_table(self._display_table())}<p>{_TABLE_KEY}</p>",
        }
        for name, model in self.models.items():
            sections[f"Evidence of {name}"] = html_table(model.evidence)
            sections[f"Settings of {name}"] = settings_table(model.settings)
        paragraphs = [f"{name}. {methods_paragraph(fit)}" for name, fit in self._fits.items()]
        if found is not None:
            paragraphs.append(group_wording.method(found))
        if self._differences is not None:
            paragraphs.append(differences.METHOD)
        sections["Methods"] = methods_html(paragraphs)
        return Report(
            "Models compared",
            agreement(self._fits),
            sections,
            self._notes(),
            ("Models", self.plot()),
        )

    def _graph(self) -> Any:
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        for fit in self._fits.values():
            nodes = Model(fit)._graph().nodes(data=True)
            graph.add_nodes_from([(label, about) for label, about in nodes if label not in graph])
        edges = self._edge_table()
        if "sign" in key_columns(self._fits):
            # A graph has one edge to a pair. Where the models give it both signs, its sign is 0.
            for name in self._fits:
                edges[f"{name} sign"] = edges["sign"].where(edges[name]).astype("Int64")
            merged = dict.fromkeys(edges.columns[2:], "first") | dict.fromkeys(self._fits, "any")
            edges = edges.groupby(["source", "target"], as_index=False).agg(
                merged | {"sign": "sum"}
            )
        return graph_with_edges(graph, edges)

    def _edge_table(self) -> pd.DataFrame:
        table = self.edges
        for name, fit in self._fits.items():
            judged = [
                fit.evidence.edges[edge.pair] if name in names else None
                for edge, names in holders(self._fits).items()
            ]
            table[f"{name} link"] = [edge.link if edge else None for edge in judged]
            table[f"{name} order"] = [edge.order if edge else None for edge in judged]
        return table

    def _encode(self) -> Saved:
        models = [encode_model(model) for model in self._models.values()]
        return {"names": list(self._models), "models": models}

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        names = texts_of(saved["names"])
        refuse_repeats("model names", names, "")
        return cls(dict(zip(names, map(decode_model, saved["models"]), strict=True)))


def _cell(chosen: bool, confidence: float) -> str:
    if np.isnan(confidence):
        return "✓" if chosen else ""
    return f"✓ {percent(confidence)}" if chosen else f"({percent(confidence)})"


@view_content.register
def _view(comparison: Comparison) -> ViewContent:
    models = {name: Model(fit) for name, fit in comparison._fits.items()}
    return ViewContent(
        models, comparison.plot, table=comparison._display_table, table_key=_TABLE_KEY
    )


def compare(*models: Model | Mapping[str, Model] | Iterable[Model], **named: Model) -> Comparison:
    """Return a `Comparison` of two to six models, edge by edge.

    Give them one by one or in a list, to have them named by method and by the settings in which
    they differ; or name them yourself, by keyword or in a dict. Of models of one cohort,
    `Comparison.rank` says which predicts best. Of models of different cohorts, `Comparison.events`
    and `Comparison.edges` say what really differs. A hypothesis whose name stands for different
    formulas is shown with its model's name.

    Examples
    --------
    >>> drivers = tn.datasets.lung().select(min_frequency=0.09)
    >>> list(tn.compare(tn.capri(drivers), tn.capri(drivers, score="aic")).models)
    ['CAPRI (BIC)', 'CAPRI (AIC)']
    """
    given: list[tuple[Any, Any]] = []
    for item in (*models, named):
        if isinstance(item, Mapping):
            given += [(check_text("A model's name", str(k)), v) for k, v in item.items()]
        elif isinstance(item, Iterable) and not isinstance(item, str | pd.DataFrame):
            given += [(None, model) for model in item]
        else:
            given.append((None, item))
    fits = [fitted_of(model) for _, model in given]
    names = [name or own for (name, _), own in zip(given, _names(fits), strict=True)]
    refuse_repeats("model names", names, "Name each model once.")
    kinds = sorted({fit.leading_kind for fit in fits if fit.leading_kind})
    if len(kinds) > 1:
        warn(
            f"Confidences from different bootstraps do not compare: {listing(kinds)}.",
            NoteKind.CAUTION,
        )
    return Comparison(dict(zip(names, map(Model, fits), strict=True)))


def _names(fits: list[Fitted]) -> list[str]:
    """Return the method, and whatever sets a model apart from others of that method."""
    traits = [
        {f"{key}={value}" for key, value in fit.settings.items()}
        | {fit.table.title, counted(len(fit.hypotheses), "hypothesis", "hypotheses")}
        for fit in fits
    ]
    names = []
    for fit, own in zip(fits, traits, strict=True):
        peers = [t for f, t in zip(fits, traits, strict=True) if f.method_name == fit.method_name]
        names.append(", ".join([fit.method_name, *sorted(own - set.intersection(*peers) - {""})]))
    return [f"{name} #{n}" if names.count(name) > 1 else name for n, name in enumerate(names, 1)]
