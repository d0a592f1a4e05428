"""The Suppes-Bayes causal network of a table of decisions, and its scores of discrimination."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd

from tronco_nb._analysis.bootstrap.replicates import bootstrap_of
from tronco_nb._io.result import Report, Result
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.graphs import graph_with_edges
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._render.picture import Picture
from tronco_nb._utils import workers
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag, check_fraction, check_int, check_keywords
from tronco_nb.discrimination import _charts, _network_picture
from tronco_nb.discrimination._decisions import Decisions, Groups
from tronco_nb.discrimination._saved_network import (
    decode_network,
    decode_resampled,
    encode_network,
    encode_resampled,
)
from tronco_nb.discrimination._search import INTERVAL, Replicate, Resampled, score_intervals
from tronco_nb.discrimination._walks import Walks, ratio

if TYPE_CHECKING:
    import networkx as nx

MAX_KEPT_SCORES = 2_000_000
"""The most replicates times nodes of a bootstrap."""

_EXPLAINABLE = ["explainable_negative", "explainable_positive"]
_PAGERANK = ["pagerank_negative", "pagerank_positive", "pagerank_score"]


class CausalNetwork(Result, saved_as="discrimination.CausalNetwork"):
    """What `learn` returns: a node per value of each attribute, labelled as in ``sex:Female``.

    Its scores follow random walks, which leave a node by each edge in proportion to its weight.
    They describe patterns in one table under the levels that you chose, and prove no
    discrimination. Wherever groups are asked for, give labels or a dict from attribute to value.
    """

    __slots__ = ("_data", "_edges", "_resampled", "_walks")
    _live_view = "discrimination._explorer:Explorer"

    def __init__(self, data: Decisions, edges: Matrix, resampled: Resampled | None = None) -> None:
        if not isinstance(data, Decisions):
            raise TroncoError("A causal network comes from tn.discrimination.learn(frame).")
        self._data, self._edges, self._walks = data, edges, Walks(data.raising * edges)
        self._resampled = resampled

    @property
    def settings(self) -> dict[str, Any]:
        """The ``levels``, ``decision``, ``negative``, ``positive`` and ``missing`` it was given."""
        data = self._data
        pairs = list(zip(data.attributes, data.levels, strict=True))
        return {
            "levels": [
                [a for a, own in pairs if own == level] for level in range(1, data.levels[-1])
            ],
            "decision": data.attributes[-1],
            **dict(zip(["negative", "positive"], data.values[-1], strict=True)),
            "missing": data.missing,
        }

    @property
    def edges(self) -> pd.DataFrame:
        """A row per edge: its ends, their counts, and its ``weight``, P(b | a) − P(b | not a)."""
        data, (sources, targets) = self._data, np.nonzero(self._edges)
        labels, counts = np.array(data.labels, dtype=object), data.joint.diagonal()
        columns = {
            "source": pd.Series(labels[sources], dtype=str),
            "target": pd.Series(labels[targets], dtype=str),
            "source_count": counts[sources],
            "target_count": counts[targets],
            "joint_count": data.joint[sources, targets],
            "weight": data.raising[sources, targets],
        }
        return pd.DataFrame(columns)

    @property
    def scores(self) -> pd.DataFrame:
        """A row per group, that is per node but for the decisions.

        ``attribute``, ``value``, ``level``, ``count``
            What the group is, and its rows.
        ``discrimination``, ``favoritism``
            Of the walks from the group that reach a decision, the shares that reach the negative
            and the positive one. Missing if none does.
        ``steps_to_negative``, ``steps_to_positive``
            The mean length of those walks.
        ``risk_difference``
            For contrast: the group's share of negative decisions, less everyone else's.
        ``discrimination_low``, ``discrimination_high``, ``scored_share``
            After ``tn.bootstrap(network)``: the range of the middle 95% of the replicates' scores,
            and the share of replicates in which the group has a score.
        """
        data, walks = self._data, self._walks
        counts = data.joint.diagonal()
        shares = ratio(walks.arrival, walks.arrival.sum(axis=1, keepdims=True))
        steps = ratio(walks.lengths, walks.arrival)
        columns = {
            "attribute": [data.attributes[attribute] for attribute, _ in data.nodes],
            "value": [value for _, value in data.nodes],
            "level": data.node_levels,
            "count": counts,
            "discrimination": shares[:, 0],
            "favoritism": shares[:, 1],
            "steps_to_negative": steps[:, 0],
            "steps_to_positive": steps[:, 1],
            "risk_difference": np.where(counts < len(data.rows), data.raising[:, -2], np.nan),
        }
        if self._resampled is not None:
            columns |= dict(zip(INTERVAL, score_intervals(self._resampled.arrivals).T, strict=True))
        return pd.DataFrame(columns, pd.Index(data.labels, name="group")).iloc[:-2]

    def explainable(self, mediators: Groups) -> pd.DataFrame:
        """Return each group's share of walks to each decision that pass any of the mediators.

        Mediators are the grounds that you accept as legitimate. An attribute's name stands for all
        its values, and a group that is itself a mediator is wholly explained. The share is missing
        where no walk reaches that decision.

        Examples
        --------
        >>> network = tn.discrimination.learn(tn.datasets.berkeley())
        >>> float(network.explainable("department").loc["sex:female", "explainable_negative"])
        1.0
        """
        nodes = self._data.find("mediators", mediators, whole_attributes=True)
        shares = ratio(self._walks.through(nodes), self._walks.arrival)
        return pd.DataFrame(shares, pd.Index(self._data.labels, name="group"), _EXPLAINABLE).iloc[
            :-2
        ]

    def subgroup(
        self, groups: Groups, *, mediators: Groups = (), damping: float = 0.85
    ) -> pd.DataFrame:
        """Return one row of scores for the people who are in all these groups.

        Several values of one attribute are alternatives. Walks start from each attribute equally
        often, and from its values as often as these people have them. Only the attributes named
        count, so naming one more changes the scores even if it leaves the same people. A walk may
        pass values that none of these people have. The columns are as in `scores`, `explainable`
        and `individuals`.
        """
        data, walks = self._data, self._walks
        nodes = data.find("groups", groups)
        if not nodes:
            raise TroncoError("A subgroup needs at least one group.")
        inside, denied = data.holds(nodes), data.codes[-1] == 0
        count = int(inside.sum())
        if count == 0:
            warn(f"Nobody is in all of {listing(data.labels[node] for node in nodes)}: no scores.")
        starts = np.array([(inside & data.holds([node])).sum() for node in nodes], dtype=float)
        arrival = starts @ walks.arrival[nodes]
        between = data.find("mediators", mediators, whole_attributes=True)
        values: dict[tuple[str, ...], Floats] = {
            ("discrimination", "favoritism"): ratio(arrival, arrival.sum()),
            ("steps_to_negative", "steps_to_positive"): ratio(
                starts @ walks.lengths[nodes], arrival
            ),
            (*_EXPLAINABLE,): ratio(starts @ walks.through(between)[nodes], arrival),
            (*_PAGERANK,): _pagerank(starts[None] @ self._visits(damping)[nodes])[0],
        }
        if self._resampled is not None:
            arrivals = starts[None] @ self._resampled.arrivals[:, nodes]
            values[*INTERVAL] = score_intervals(arrivals)[0]
        row = {"count": count} | {
            n: v for names, each in values.items() for n, v in zip(names, each, strict=True)
        }
        comparable = 0 < count < len(inside)
        risk = denied[inside].mean() - denied[~inside].mean() if comparable else np.nan
        name = ", ".join(data.labels[node] for node in nodes)
        return pd.DataFrame(row | {"risk_difference": risk}, pd.Index([name], name="group"))

    def individuals(
        self,
        frame: pd.DataFrame | None = None,
        *,
        damping: float = 0.85,
        own_decision: bool = False,
    ) -> pd.DataFrame:
        """Return for every row the PageRank of each decision, personalised on its own values.

        ``pagerank_score`` is the negative decision's share of the two; missing if neither is
        reached.

        Parameters
        ----------
        frame
            Other people, with the same attributes. By default, those it was learned from.
        damping
            The chance that the walker goes on at each step, and does not jump back.
        own_decision
            Start from each row's own decision too. The score then mostly repeats that decision.
        """
        data, visits = self._data, self._visits(damping)
        used = len(data.attributes)
        if not check_flag("own_decision", own_decision):
            used -= 1
        codes = data.codes if frame is None else data.codes_of(frame, used)
        totals = np.zeros((codes.shape[1], 3))
        for attribute in range(used):
            own = visits[data.starts[attribute] : data.starts[attribute + 1]]
            totals += np.vstack([own, np.zeros(3)]).take(codes[attribute], axis=0)  # MISSING is -1
        rows = data.rows if frame is None else frame.index
        return pd.DataFrame(_pagerank(totals), rows.copy(deep=True), _PAGERANK)

    def _visits(self, damping: float) -> Floats:
        if not 0 < check_fraction("damping", damping) < 1:
            raise TroncoError(f"damping must be above 0 and below 1, not {damping!r}.")
        return self._walks.visits(damping)

    def communities(self, steps: int = 8) -> pd.Series:
        """Return each node's Walktrap community, from 1 for the largest; missing if it has no edge.

        It needs igraph: ``pip install igraph``. `steps` is the length of Walktrap's walks.
        """
        try:
            import igraph
        except ImportError:
            raise TroncoError(
                "Communities need the package igraph, which is under the GPL and so is not "
                "installed with tronco_nb. Run: pip install igraph"
            ) from None
        length = check_int("steps", steps, 1, 100)
        found = pd.Series(pd.NA, pd.Index(self._data.labels, name="node"), "Int64", "community")
        linked = np.flatnonzero((self._edges | self._edges.T).any(axis=1))
        if len(linked):
            pairs = np.argwhere(self._edges[np.ix_(linked, linked)])
            weights = self._data.raising[self._edges].tolist()
            tree = igraph.Graph(len(linked), pairs.tolist()).community_walktrap(weights, length)
            for number, members in enumerate(sorted(tree.as_clustering(), key=len, reverse=True)):
                found.iloc[linked[members]] = number + 1
        return found

    def to_networkx(self) -> "nx.DiGraph[str]":
        """Return the graph, with `scores` on its nodes and the columns of `edges` on its edges."""
        import networkx as nx

        data = self._data
        graph: nx.DiGraph[str] = nx.DiGraph(title=data.title)
        for label, row in self.scores.to_dict("index").items():
            graph.add_node(str(label), **{str(k): v for k, v in row.items() if pd.notna(v)})
        for node, side in [(-2, "negative"), (-1, "positive")]:
            about = {
                "attribute": data.attributes[-1],
                "value": data.nodes[node][1],
                "decision": side,
            }
            graph.add_node(
                data.labels[node], **about, level=data.levels[-1], count=int(data.joint[node, node])
            )
        graph_with_edges(graph, self.edges)
        return graph

    def plot(
        self,
        *,
        groups: Groups = (),
        mediators: Groups = (),
        color: Literal["score", "level", "community"] = "score",
        max_edges: int = 25,
        direction: Literal["auto", "right", "down"] = "auto",
        title: str | None = None,
    ) -> Picture:
        """Return a `Picture` of the network, or of as much of it as can be read.

        Parameters
        ----------
        groups, mediators
            Light up the paths from these groups to the decisions, and those through these
            mediators.
        color
            What the nodes' colours show.
        max_edges
            Of a larger network, draw only the likeliest paths to the decisions, and say so.
        direction, title
            As for `Model.plot`.
        """
        return _network_picture.picture(self, groups, mediators, color, max_edges, direction, title)

    def plot_weights(self) -> Picture:
        """Return a `Picture` with a histogram of the edges' weights."""
        return _charts.weights(self._data, self._data.raising[self._edges])

    def plot_pagerank(self, *, by: str | None = None, **scoring: Any) -> Picture:
        """Return a `Picture` of each row's PageRank of one decision against the other's.

        The dots are coloured `by` an attribute.

        The other options are those of `individuals`.
        """
        return _charts.pagerank(self._scored(scoring), by)

    def plot_individuals(self, *, by: str | None = None, **scoring: Any) -> Picture:
        """Return a `Picture` of the rows' PageRank scores, in all or `by` an attribute."""
        return _charts.individuals(self._scored(scoring), by)

    def plot_subgroups(self, subgroups: Iterable[Groups], **scoring: Any) -> Picture:
        """Return a `Picture` of the share of each subgroup that reaches each PageRank score."""
        listed = [subgroups] if isinstance(subgroups, str | Mapping) else subgroups
        return _charts.subgroups(self._scored(scoring), list(listed))

    def _scored(self, scoring: dict[str, Any]) -> _charts.Scored:
        scores = self.individuals(**check_keywords(CausalNetwork.individuals, scoring))
        return _charts.Scored(self._data, scores.to_numpy(), scoring.get("own_decision", False))

    def _identity(self) -> tuple[Any, ...]:
        return self._edges.tobytes(), self._data, encode_resampled(self._resampled)

    def _text(self) -> str:
        return _network_picture.text(self)

    def _html(self) -> str:
        return self.plot()._repr_html_()

    def _report(self) -> Report:
        settings = self.settings
        if self._resampled is not None:
            settings |= {
                "replicates": len(self._resampled.arrivals),
                "seed": self._resampled.seed,
            }
        settings["levels"] = "; then ".join(map(", ".join, settings["levels"]))
        scores = self.scores.sort_values(["discrimination", "count"], ascending=False)
        sections = {
            "Network": self.plot()._report_html(),
            "Groups": f"{html_table(scores)}<p>{_NETWORK_CAUTION}</p>",
            "Individuals": self.plot_individuals()._report_html(),
            "Edges": html_table(self.edges),
            "Settings": settings_table(settings),
        }
        return Report(
            self._data.title or "Causal network", _network_picture.summary(self), sections
        )

    def _graph(self) -> Any:
        return self.to_networkx()

    def _encode(self) -> Saved:
        saved = {"network": encode_network(self._data, self._edges)}
        return saved | encode_resampled(self._resampled)

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        data, edges = decode_network(saved["network"])
        return cls(data, edges, decode_resampled(saved, len(edges)))


def _pagerank(visits: Floats) -> Floats:
    both = visits[:, :2].sum(axis=1)
    return np.column_stack([ratio(visits[:, :2], visits[:, 2:]), ratio(visits[:, 0], both)])


_NETWORK_CAUTION = (
    "A score says which decision a group's paths lead to, not how large the effect is, nor that it "
    "is unjust. It depends on the levels, the bins and the attributes that were recorded."
)


@bootstrap_of.register
def _bootstrap(network: CausalNetwork, replicates: int, seed: int, **how: Any) -> CausalNetwork:
    data = network._data
    check_int("replicates", replicates, 1, MAX_KEPT_SCORES // len(data.nodes))
    arrivals: list[Floats] = []
    workers.run(Replicate.of(data, seed), replicates, arrivals.append, title="Bootstrap", **how)
    return CausalNetwork(data, network._edges, Resampled(seed, np.array(arrivals)))
