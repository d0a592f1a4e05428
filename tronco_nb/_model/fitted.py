"""The data inside a model: what a method decided about each pair of nodes, and how often."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._evidence.within_tumours import node_wins
from tronco_nb._model.evidence.assessment import Evidence, assess
from tronco_nb._model.fit import EdgeStatus, Fit
from tronco_nb._model.method import Method
from tronco_nb._stats.counts import joint_counts, log_overlap_p
from tronco_nb._stats.local_scores import SCORE_TITLES, LocalScores
from tronco_nb._stats.precedence import Wins
from tronco_nb._utils.arrays import Counts, Floats, Index, Matrix
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import Note, NoteKind, without

BOOTSTRAP_KINDS = ("nonparametric", "statistical", "parametric")


@dataclass(frozen=True, eq=False)
class BootstrapCounts:
    """How often the replicates of one bootstrap found each edge, no parent, and the whole model."""

    replicates: int
    seed: int
    rates: Mapping[str, float]
    edges: Counts
    roots: Counts
    whole: int


@dataclass(frozen=True, eq=False)
class Fitted:
    table: EventTable
    hypotheses: tuple[Hypothesis, ...]
    nodes: Nodes
    method: Method
    settings: Mapping[str, Any]
    fit: Fit
    error_rates: Mapping[str, float] | None = None
    bootstraps: Mapping[str, BootstrapCounts] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    """The warnings that the fit gave."""
    adjusted_for: tuple[str, ...] = ()
    """The annotations that the test of each link allows for."""
    saved_wins: Wins | None = None
    """The comparisons within tumours that a file was saved with."""

    @property
    def samples(self) -> int:
        return len(self.nodes.matrix)

    @property
    def score_name(self) -> str:
        return str(self.settings.get("score", "bic"))

    @property
    def method_name(self) -> str:
        details = [SCORE_TITLES[self.score_name]] if "score" in self.settings else []
        if self.settings.get("clock") == "clonality":
            details.append("clonality clock")
        return f"{self.method.title} ({', '.join(details)})" if details else self.method.title

    @property
    def cautions(self) -> list[Note]:
        """The notes but that on events set aside, which pictures and widgets word more briefly."""
        return without(self.notes, NoteKind.SET_ASIDE)

    @property
    def replicate_noun(self) -> str:
        """What a sentence calls one replicate of the leading bootstrap."""
        is_usual = self.leading_kind == "nonparametric"
        return "bootstrap replicate" if is_usual else f"{self.leading_kind} bootstrap replicate"

    @property
    def leading_kind(self) -> str | None:
        """The bootstrap that plain "confidence" means: the one that resamples patients, if run."""
        return (
            "nonparametric"
            if "nonparametric" in self.bootstraps
            else next(iter(self.bootstraps), None)
        )

    @property
    def prima_facie(self) -> Matrix:
        if self.method.tests_suppes:
            return np.asarray(self.fit.status >= EdgeStatus.PRIMA_FACIE)
        counts, usable = self.joint.diagonal(), self.fit.usable
        raising = self.joint * self.samples > np.outer(counts, counts)
        return np.asarray(raising & (counts[:, None] > counts) & np.outer(usable, usable))

    @cached_property
    def joint(self) -> Counts:
        return joint_counts(self.nodes.matrix)

    @cached_property
    def local_scores(self) -> LocalScores:
        return LocalScores(self.nodes.matrix, self.score_name)

    @cached_property
    def wins(self) -> Wins | None:
        """Who came first in each patient, or None if the nodes have no fractions."""
        return self.saved_wins or node_wins(self.table, self.nodes)

    @cached_property
    def evidence(self) -> Evidence:
        return assess(
            self.table,
            self.nodes,
            self.joint,
            self.fit.edges,
            wins=self.wins,
            usable=self.fit.usable,
            annotations=self.adjusted_for,
            signs=self._signs(),
        )

    def _signs(self) -> Index | None:
        """Return the signs that `assess` takes, or None if the method cannot see inhibition."""
        if self.method.arrows.signed:
            return self.fit.signs
        return None if self.method.arrows.mean_time else np.where(self.inhibits, -1, 0)

    @cached_property
    def inhibits(self) -> Matrix:
        """Nodes × nodes: the edges that stand for inhibition, or for avoiding each other."""
        if self.method.arrows.mean_time:
            return self.fit.signs < 0
        # An ordinary Bayesian network also joins events that avoid each other.
        counts = self.joint.diagonal()
        avoid = self.joint * len(self.nodes.matrix) < np.outer(counts, counts)
        return np.asarray(self.fit.edges & avoid)

    @cached_property
    def parents(self) -> list[list[int]]:
        return [np.flatnonzero(column).tolist() for column in self.fit.edges.T]

    @cached_property
    def score_and_likelihood(self) -> tuple[float, float]:
        if self.method.scores is not None:
            return self.method.scores(self.fit, self.settings)
        usable = np.flatnonzero(self.fit.usable).tolist()
        score, likelihood = (
            sum(local_scores.score(node, self.parents[node]) for node in usable)
            for local_scores in (self.local_scores, LocalScores(self.nodes.matrix, "likelihood"))
        )
        return score, likelihood

    def weights(self, sources: Sequence[int], target: int) -> Floats:
        """Return the method's own weights, or what each edge adds to the score beside the rest."""
        if self.fit.weight is not None:
            return self.fit.weight[list(sources), target]
        local_scores, parents = self.local_scores, self.parents[target]
        current = local_scores.score(target, parents)
        gains = {
            p: current - local_scores.score(target, [o for o in parents if o != p]) for p in parents
        }
        if new := [source for source in sources if source not in gains]:
            larger = np.array([[*parents, source] for source in new], dtype=np.intp)
            gains.update(zip(new, local_scores.scores(target, larger) - current, strict=True))
        return np.array([gains[source] for source in sources])

    def p_overlap(self, sources: Index, targets: Index, signs: Index | None = None) -> Floats:
        """Return the chance of so large an overlap, or of so small a one where the sign is -1."""
        if signs is None:
            signs = self.fit.signs[sources, targets]
        counts = self.joint.diagonal()
        both, first, second = self.joint[sources, targets], counts[sources], counts[targets]
        # To avoid a node is to go with its absence.
        both = np.where(signs < 0, first - both, both)
        second = np.where(signs < 0, self.samples - second, second)
        return np.exp(log_overlap_p(both, first, second, self.samples))

    @property
    def chosen_settings(self) -> Mapping[str, float]:
        choose = self.method.chosen_settings
        return {} if choose is None else choose(self.fit)

    @property
    def used_settings(self) -> dict[str, Any]:
        """The settings, with any that the fit chose for itself."""
        return {**self.settings, **self.chosen_settings}

    @cached_property
    def rates(self) -> Floats | None:
        """The log rates over the usable events, if the method fits any. See `Method.rates`."""
        return None if self.method.rates is None else self.method.rates(self.fit)

    def confidence(self, kind: str | None = None) -> Floats | None:
        run = self.bootstraps.get(kind or self.leading_kind or "")
        return None if run is None else run.edges / run.replicates

    def find(self, name: object) -> list[int]:
        """Return the nodes that a label, a gene or a hypothesis (by name or formula) stands for."""
        positions = self.nodes.positions
        name = name.name if isinstance(name, Hypothesis) else name
        if not isinstance(name, str):
            raise TroncoError(f"Expected the name of an event or a hypothesis, not {name!r}.")
        if name in positions:
            return [positions[name]]
        if name in self.table.by_gene:
            return sorted(positions[self.table.labels[c]] for c in self.table.by_gene[name])
        for hypothesis in self.hypotheses:
            if name == hypothesis.formula:
                return [positions[hypothesis.name]]
        hint = suggestion(name, [*positions, *self.table.by_gene])
        raise TroncoError(f"No event or hypothesis {listing([name])} in this model. {hint}")
