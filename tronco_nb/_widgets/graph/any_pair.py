"""The link and the order of any two nodes of a model, whether or not an edge joins them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from tronco_nb._analysis.comparison.edges import same_samples
from tronco_nb._evidence.pairs import assess_pairs
from tronco_nb._model.evidence import wording
from tronco_nb._model.evidence.assessment import EdgeEvidence, Evidence
from tronco_nb._model.fitted import Fitted
from tronco_nb._questions.interactions.analysis import MAX_EVENTS
from tronco_nb._render.numbers import counted, p_value
from tronco_nb._stats.precedence import decide
from tronco_nb._utils.arrays import Counts, Matrix
from tronco_nb._utils.errors import joined
from tronco_nb._utils.notes import collecting_warnings


class AnyPair:
    """Answers for one model. `others` are the models that are shown with it.

    A pair has one q-value: that on its edge if a model of these samples has one, and otherwise
    that of the test of all pairs.
    """

    def __init__(self, fitted: Fitted, others: Sequence[Fitted] = ()) -> None:
        self.fitted, self._others = fitted, others

    @cached_property
    def _of_same_samples(self) -> list[Fitted]:
        return [self.fitted, *(fit for fit in self._others if same_samples(self.fitted, fit))]

    @cached_property
    def _tests(self) -> tuple[dict[frozenset[str], Any], tuple[str, ...]]:
        """The row of each pair of events, and what the tests allow for."""
        with collecting_warnings():
            pairs = assess_pairs(self.fitted.table, self.fitted.adjusted_for)
        rows = {
            frozenset((row["source"], row["target"])): row for row in pairs.table.to_dict("records")
        }
        return rows, pairs.adjustment.allowed_for

    @cached_property
    def _orders(self) -> tuple[Counts, Matrix] | None:
        """How often each node came before each other, and whether that decides it."""
        if self.fitted.wins is None:
            return None
        counts = self.fitted.wins.counts()
        return counts.first, decide(counts).before

    def link(self, source: str, target: str) -> str:
        """Return the sentences on whether the two go together."""
        for fit in self._of_same_samples:
            for pair in [(source, target), (target, source)]:
                if pair in fit.evidence.edges:
                    return _link_of_edge(fit.evidence.edges[pair], fit.evidence, source, target)
        table = self.fitted.table
        if source not in table.by_label or target not in table.by_label:
            return "The link with a hypothesis is tested only where the model has that edge."
        if len(table.events) > MAX_EVENTS:
            return f"To test the link of a pair with no edge, select at most {MAX_EVENTS} events."
        rows, allowed_for = self._tests
        return _link_of_pair(rows[frozenset((source, target))], allowed_for, source, target)

    def order(self, source: str, target: str) -> str:
        """Return the sentences on which of the two comes first."""
        edge = self.fitted.evidence.edges.get((source, target))
        if edge is not None and edge.sign >= 0:
            return wording.order_sentence(edge, source, target)
        if self._orders is None:
            return "The order cannot be checked, since the data has no allele fractions."
        (first, before), positions = self._orders, self.fitted.nodes.positions
        a, b = positions[source], positions[target]
        if first[b, a] > first[a, b]:
            a, b, source, target = b, a, target, source
        if not first[a, b]:
            return "The order is unknown, since no tumour shows which of the two came first."
        return (
            f"The order is {'' if before[a, b] else 'not '}decided: within tumours, {source} came "
            f"first in {counted(int(first[a, b]), 'patient')} and {target} in {first[b, a]:,}."
        )


def _link_of_edge(edge: EdgeEvidence, evidence: Evidence, source: str, target: str) -> str:
    """Word the link with the q-value that labels the edge, and not the unadjusted one."""
    if edge.lesion or edge.link == "supported":
        return wording.link_sentence(edge, evidence, source, target)
    if edge.link == "chance":
        return wording.link_sentence(edge._replace(q_chance=edge.q_value), evidence, source, target)
    return _confounded(source, target, edge.sign >= 0, evidence.allowed_for, edge.q_value)


def _link_of_pair(row: Any, allowed_for: Sequence[str], source: str, target: str) -> str:
    q = p_value(row["q_value"]) if row["q_value"] >= 0 else ""
    if row["verdict"] in ("together", "exclusive"):
        return (
            f"The link is supported: {_often(source, target, row['verdict'] == 'together')} than "
            f"{joined(['chance', *allowed_for])} can explain (q = {q})."
        )
    if row["verdict"] == "confounded":
        often = _often(source, target, row["crude_odds_ratio"] > 1)
        return f"The link is confounded (q = {q}): {often} than expected. {row['reason']}"
    return row["reason"] or (
        f"No link is shown: {source} and {target} occur together neither more nor less often than "
        f"chance can explain, given all the pairs that were tried (q = {q})."
    )


def _confounded(source: str, target: str, more: bool, causes: Sequence[str], q: float) -> str:
    return (
        f"The link is confounded: {_often(source, target, more)} than chance can explain, but that "
        f"could be due to {joined(causes, 'or')} (q = {p_value(q)})."
    )


def _often(source: str, target: str, more: bool) -> str:
    return f"{source} and {target} occur together {'more' if more else 'less'} often"
