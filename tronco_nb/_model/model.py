"""The model: which events select for which, how it was inferred, and how sure that is."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis, as_hypotheses, column_of, resolve
from tronco_nb._evidence.adjustment import check_adjustable
from tronco_nb._io.result import Report, Result
from tronco_nb._io.writers.graphs import graph_with_edges
from tronco_nb._model import effects_picture, explanation, model_picture, model_tables
from tronco_nb._model.fitted import BOOTSTRAP_KINDS, Fitted
from tronco_nb._model.model_report import model_report
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_choice, check_names

if TYPE_CHECKING:
    import networkx as nx


class Model(Result):
    """A progression model, as `capri` and the other methods return it.

    Its nodes are the cohort's events and the hypotheses. A model never changes; `bootstrap`
    returns a new one with confidences. In a notebook it shows as a graph.
    """

    __slots__ = ("_fitted",)
    _live_view = "_widgets.graph.model_view:ModelView"

    def __init__(self, fitted: Fitted) -> None:
        if not isinstance(fitted, Fitted):
            raise TroncoError("A model comes from a method, such as tn.capri(cohort).")
        self._fitted = fitted

    @property
    def cohort(self) -> Cohort:
        """The cohort it was inferred from."""
        return Cohort(self._fitted.table)

    @property
    def hypotheses(self) -> list[Hypothesis]:
        """The hypotheses that were tested."""
        return list(self._fitted.hypotheses)

    @property
    def settings(self) -> dict[str, Any]:
        """The ``method`` and the options it ran with, including a penalty that `mhn` chose."""
        return self._fitted.used_settings

    @property
    def edges(self) -> pd.DataFrame:
        """A row per edge, sorted by ``source`` and ``target``.

        ``source_count``, ``target_count``, ``joint_count``
            The samples with the source, the target, and both.
        ``p_temporal``, ``p_raising``
            CAPRI's Mann-Whitney tests; missing where nothing was resampled. They shrink with the
            number of resamples, so they do not measure evidence.
        ``p_overlap``
            The chance of so large an overlap between independent events, not corrected for the
            number of pairs. For an inhibiting edge, the chance of so small a one.
        ``weight``
            The method's own: CAPRESE's shrinkage estimator, the oncotree's log weight, Edmonds'
            and Chow-Liu's information, `mhn`'s log rate ratio; for the others, what the edge adds
            to the score.
        ``sign``, ``rate_ratio``
            Only for `mhn`: 1 if the source promotes the target and -1 if it inhibits it, and the
            factor by which it multiplies the target's rate.
        ``confidence``
            After a bootstrap, the share of replicates with the edge: from the non-parametric one
            if that was run, else from the first. The other kinds also have columns of their own,
            ``confidence_statistical`` and ``confidence_parametric``.
        """
        return model_tables.relations(self._fitted, self._fitted.fit.edges)

    @property
    def effects(self) -> pd.DataFrame | None:
        """All the rates of an `mhn` model, drawn as edges or not. None for other methods.

        A cell is the factor by which its column's event multiplies the rate of its row's. The
        diagonal holds the base rates, where an unaltered tumour is found at rate 1. The last row,
        ``(observation)``, holds the factors on that rate, if they were fitted.
        """
        return model_tables.effects(self._fitted)

    @property
    def evidence(self) -> pd.DataFrame:
        """A row per edge, in the order of `edges`: is the link real, and is the order known?

        ``patients``
            The samples with both ends.
        ``q_value``
            The false discovery rate at which the link passes, over all pairs that the method could
            have chosen. It allows for mutation load, copy-number load and gene panel, as far as the
            data tells them, and for whatever was given to `adjust_for`.
        ``link``
            ``"supported"`` if that is at most 0.1. ``"confounded"`` if the link is stronger than
            chance but not once those are allowed for, or if its ends may be one lesion. Otherwise
            ``"chance"``.
        ``order``
            ``"supported"`` or ``"contradicted"`` by the fractions within tumours. Failing that,
            ``"assumed"`` if the source is clearly the more frequent, and otherwise ``"unknown"``.
        ``source_first``, ``target_first``
            The patients whose fractions put the source, or the target, first.
        ``sign``
            -1 for an exclusion, in which the two events avoid each other, and otherwise 1. Only
            the methods that can find exclusions have this column.

        An inhibiting link is tested for too few shared samples, and its order is unknown. `mhn`
        assumes no order from frequency.

        The table's ``attrs["notes"]`` says what could not be checked, as do the picture and
        `explain`.

        Examples
        --------
        >>> truth = tn.simulate.Network({"B": "A"}, probabilities=0.6)
        >>> tn.capri(tn.simulate.sample(truth, 200)).evidence[["link", "order"]]
                link    order
        0  supported  assumed
        """
        return model_tables.evidence(self._fitted)

    def adjust_for(self, annotations: str | Iterable[str]) -> "Model":
        """Return the same model, with `evidence` that also allows for these annotations.

        A link that holds only because a subtype, a site or an age makes both events common is then
        confounded. The edges stay as they are, and the annotations replace any given before.
        Numbers with few values, such as numbered sites, form groups. Others are fitted as a curve.
        """
        names = tuple(check_names("annotations", annotations))
        for name in names:
            check_adjustable(self._fitted.table, name)
        return Model(replace(self._fitted, adjusted_for=names))

    @property
    def prima_facie(self) -> pd.DataFrame:
        """The relations that meet Suppes' conditions, once cycles are broken.

        The columns are those of `edges`, and ``selected`` for the ones that became edges. For a
        method that does not use the conditions, they are judged on the observed counts.
        """
        fit, candidates = self._fitted.fit, self._fitted.prima_facie
        return model_tables.relations(self._fitted, candidates).assign(
            selected=fit.edges[self._fitted.nodes.pairs(candidates)]
        )

    @property
    def probabilities(self) -> pd.DataFrame:
        """Each node's ``parents`` and its observed probability.

        That is over all samples (``marginal``), over those with all its parents
        (``conditional``), and over the rest (``otherwise``).
        """
        return model_tables.probabilities(self._fitted)

    def probability(
        self, event: str | Hypothesis, *, given: str | Hypothesis | None = None
    ) -> float:
        """Return the observed probability of a node or any formula, perhaps given another.

        Examples
        --------
        >>> model = tn.caprese(tn.datasets.lung().select(min_frequency=0.1))
        >>> round(model.probability("BRAF", given="not KRAS"), 3)
        0.111
        """
        holds = self._holds(event)
        if given is not None:
            holds = holds[self._holds(given)]
        if len(holds) == 0:
            raise TroncoError(f"{given!r} holds in no sample, so nothing can be given it.")
        return float(holds.mean())

    def _holds(self, what: str | Hypothesis) -> Matrix:
        nodes, table = self._fitted.nodes, self._fitted.table
        if isinstance(what, str) and (what in nodes.positions or table.knows(what)):
            return np.asarray(nodes.matrix[:, self._fitted.find(what)].any(axis=1))
        return column_of(resolve(as_hypotheses([what])[0], table), table)

    @property
    def log_likelihood(self) -> float:
        """Of the graph as a Bayesian network, over the events and hypotheses that took part.

        For `cbn`, it is that of the hidden genotypes and their errors. For `mhn`, it is that of
        all its rates.
        """
        return self._fitted.score_and_likelihood[1]

    @property
    def score(self) -> float:
        """The log-likelihood less the penalty; higher is better.

        A method with no penalty of its own is given BIC's. Scores compare only between models with
        the same nodes, samples and penalty.
        """
        return self._fitted.score_and_likelihood[0]

    @property
    def optimal(self) -> bool | None:
        """Whether no other choice among the candidate edges is proven to score higher.

        False means not proven, and None that the method does not search for the best score.
        """
        return self._fitted.fit.optimal

    @property
    def error_rates(self) -> dict[str, float] | None:
        """The ``false_positive_rate`` and ``false_negative_rate``, where given or estimated."""
        rates = self._fitted.error_rates
        return None if rates is None else dict(rates)

    @property
    def bootstraps(self) -> pd.DataFrame:
        """A row per kind of bootstrap run, with its options.

        ``model_confidence`` is the share of replicates that gave exactly this model's edges.
        """
        return model_tables.bootstraps(self._fitted)

    def confidence(self, kind: str | None = None) -> pd.DataFrame:
        """Return a DataFrame with the confidence of every possible edge, chosen or not.

        Rows are sources and columns targets. The first row, ``(no parent)``, is how often each
        node had none. `kind` defaults to the one in ``edges["confidence"]``.
        """
        fitted = self._fitted
        if kind is None:
            kind = fitted.leading_kind or "nonparametric"
        kind = check_choice("kind", kind, BOOTSTRAP_KINDS)
        if kind not in fitted.bootstraps:
            raise TroncoError(
                f"This model has had no {kind} bootstrap. "
                f"Run model = tn.bootstrap(model, kind={kind!r}) first."
            )
        return model_tables.confidence(fitted, fitted.bootstraps[kind])

    def explain(self, source: str | Hypothesis, target: str | Hypothesis) -> str:
        """Return text that says why an edge is missing, or how far to believe it.

        A gene with several events gets a line for each.

        Examples
        --------
        >>> model = tn.capri(tn.datasets.lung().select(min_frequency=0.1))
        >>> model.explain("KRAS:Mutation", "BRAF:Mutation")
        There is no edge KRAS:Mutation → BRAF:Mutation. KRAS:Mutation does not raise the ...
        """
        return explanation.explain(self._fitted, source, target)

    def to_networkx(self) -> "nx.DiGraph[str]":
        """Return the graph, with counts on its nodes, and `edges` and `evidence` on its edges."""
        return model_tables.graph(self._fitted)

    def plot(
        self,
        *,
        labels: str | Iterable[str] | None = None,
        expand: bool | None = None,
        isolated: bool = True,
        pathways: bool = True,
        min_confidence: float = 0,
        max_edges: int = 150,
        direction: Literal["auto", "right", "down"] = "auto",
        title: str | None = None,
        evidence: bool = True,
        supported_only: bool = False,
        effects: bool = True,
        strongest: int | None = model_picture.STRONGEST,
    ) -> Picture:
        """Return a `Picture` of the model as a layered graph.

        Parameters
        ----------
        labels
            Columns of `edges`, or ``q_value``, to write on the edges. By default the confidence,
            if there is one, and ``joint_count``, or for `mhn` ``rate_ratio``.
        expand
            Draw each formula as operator nodes joined to its events, or else as one node. By
            default they are expanded unless that would crowd the picture.
        isolated
            List the events that have no edge below the graph. If False, a note names the commonest.
        pathways
            Mark each gene's pathways.
        min_confidence
            Hide the edges below this bootstrap confidence, and say so.
        max_edges
            Draw only this many of the best supported edges, and say so. At most 400.
        direction
            The way time runs. By default to the right, or down if that fits a page better.
        title
            Replaces the cohort's title.
        evidence
            Let supported links stand out, and each arrowhead say how the order is known. With
            False, every edge is an arrow as wide as its confidence, as in the published figures.
        supported_only
            Hide the edges whose link is not supported, and say so.
        effects
            For an `mhn` model, set the heat map of `plot_effects` beside or below the graph.
        strongest
            For an `mhn` model, draw only this many of the best supported links, and say so. A
            mutual effect is one link. None draws them all.
        """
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
            effects=effects,
            strongest=strongest,
        )

    def plot_effects(self, *, title: str | None = None) -> Picture:
        """Return a `Picture` of an `mhn` model's `effects` as a heat map, commonest first."""
        return effects_picture.picture(self._fitted, title)

    # It is saved by `_inference/saved_model.py`, which knows the methods.

    def _notes(self) -> Sequence[Note]:
        return self._fitted.notes

    def _identity(self) -> tuple[Any, ...]:
        fitted = self._fitted
        order = fitted.nodes.alphabetical
        pairs = np.ix_(order, order)
        runs = {
            kind: vars(replace(run, edges=run.edges[pairs], roots=run.roots[order]))
            for kind, run in fitted.bootstraps.items()
        }
        choices = dict(fitted.settings), set(fitted.hypotheses), set(fitted.adjusted_for)
        return (
            tuple(sorted(fitted.nodes.labels)),
            fitted.fit.status[pairs],
            fitted.table,
            choices,
            runs,
        )

    def _text(self) -> str:
        return model_picture.text(self._fitted)

    def _html(self) -> str:
        return self.plot()._repr_html_()

    def _report(self) -> Report:
        return model_report(self._fitted, self.plot())

    def _graph(self) -> Any:
        graph = self.to_networkx()
        for _, about in graph.nodes(data=True):
            if "gene" in about:
                about["color"] = self._fitted.table.colors[about.get("kind", "")]
        return graph

    def _graph_with(self, edges: pd.DataFrame) -> Any:
        """Return the exported graph with another table's figures on its edges."""
        graph = self._graph()
        graph.clear_edges()
        return graph_with_edges(graph, edges)

    def _edge_table(self) -> pd.DataFrame:
        return model_tables.judged_edges(self._fitted)


def fitted_of(model: object) -> Fitted:
    """A model's data, for the package's own functions."""
    if isinstance(model, Model):
        return model._fitted
    advice = " Infer one first, as in tn.capri(cohort)." if isinstance(model, Cohort) else ""
    raise TroncoError(f"Expected a Model, not a {type(model).__name__}.{advice}")
