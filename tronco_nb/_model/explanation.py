"""Plain answers to why a model has, or lacks, an edge."""

from collections import Counter

import numpy as np

from tronco_nb._model.evidence import wording
from tronco_nb._model.fit import EdgeStatus
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.heat_map import ratio_text
from tronco_nb._render.markup import block, escape_html
from tronco_nb._render.numbers import counted, p_value, percent
from tronco_nb._stats.identical import identical_pairs
from tronco_nb._stats.precedence import WinCounts, decide
from tronco_nb._utils.errors import TroncoError


class Explanation(str):
    """Text that a notebook or a prompt shows as prose, with no need for print."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return block("".join(f"<p>{escape_html(line)}</p>" for line in self.split("\n")))


def explain(fitted: Fitted, source: object, target: object) -> str:
    pairs = [(a, b) for a in fitted.find(source) for b in fitted.find(target) if a != b]
    if not pairs:
        raise TroncoError(f"An edge needs two different nodes, but both are {source!r}.")
    return Explanation("\n".join(_Pair(fitted, a, b).answer() for a, b in pairs))


def why_no_edges(fitted: Fitted) -> str:
    """Say which step removed how many pairs."""
    status = fitted.fit.status
    furthest = np.maximum(status, status.T)[np.triu_indices(len(status), 1)]
    steps = {
        EdgeStatus.SET_ASIDE: "with a constant or identical event",
        EdgeStatus.NOT_TESTED: "not to be tested",
        EdgeStatus.NO_RAISING: "not seen together more often than by chance",
        EdgeStatus.NOT_EARLIER: "with no usable order",
        EdgeStatus.ON_CYCLE: "on a cycle",
        EdgeStatus.PRIMA_FACIE: f"too weak for the {fitted.score_name.upper()} score",
        EdgeStatus.INDEPENDENT: "too weakly linked to share a tree",
        EdgeStatus.NOT_CHOSEN: fitted.method.arrows.not_chosen,
        EdgeStatus.SEPARATED: "independent, alone or given other events",
    }
    if fitted.nodes.win_counts is not None:
        steps[EdgeStatus.NOT_EARLIER] = "with no direction that the clonality clock allows"
    tally = Counter(furthest.tolist())
    parts = "; ".join(f"{tally[step]:,} {phrase}" for step, phrase in steps.items() if tally[step])
    lenient = fitted.settings.get("score") == "bic" and tally[EdgeStatus.PRIMA_FACIE]
    advice = " score='aic' asks for less evidence." if lenient else ""
    if fitted.fit.estimates and all(
        fitted.settings.get(f"false_{n}_rate") == 0 for n in ("positive", "negative")
    ):
        advice = " With both error rates at 0, a single exception rules an edge out."
    return f"No edges. Of {counted(len(furthest), 'pair')}: {parts}.{advice}"


class _Pair:
    def __init__(self, fitted: Fitted, source: int, target: int) -> None:
        self.fitted, self.source, self.target = fitted, source, target
        self.a, self.b = self.name(source), self.name(target)
        joint = fitted.joint
        self.first, self.second = int(joint[source, source]), int(joint[target, target])
        self.both = int(joint[source, target])
        self.signed = fitted.method.arrows.signed

    def label(self, node: int) -> str:
        label = self.fitted.nodes.labels[node]
        return f"({label})" if node in self.fitted.nodes.formulas else label

    def name(self, node: int) -> str:
        """Return a node's label, or its gene alone if all the events are of one kind."""
        fitted = self.fitted
        if node in fitted.nodes.formulas or len(fitted.table.by_kind) > 1:
            return self.label(node)
        return wording.name_of(fitted, self.label(node))

    def answer(self) -> str:
        fitted = self.fitted
        status = EdgeStatus(fitted.fit.status[self.source, self.target])
        inhibits = fitted.inhibits[self.source, self.target]
        arrow = f"{self.label(self.source)} {'⊣' if inhibits else '→'} {self.label(self.target)}"
        if status == EdgeStatus.EDGE:
            p = fitted.p_overlap(np.array([self.source]), np.array([self.target]))[0]
            sentences = [f"{arrow} is in the model.", self.effect(), self.rates()]
            overlap = f"For this pair alone, the overlap has p = {p_value(p)}."
            if inhibits and not self.signed:
                overlap = "The two avoid each other."
            sentences += [overlap, *self.evidence()]
        else:
            sentences = [f"There is no edge {arrow}.", self.reason(status), self.other_route()]
        confidence = fitted.confidence()
        if confidence is not None and status > EdgeStatus.NOT_TESTED:
            share = percent(confidence[self.source, self.target])
            subject = "The edge" if status == EdgeStatus.EDGE else "The missing edge"
            sentences.append(f"{subject} appears in {share} of the {fitted.replicate_noun}s.")
        return " ".join(filter(None, sentences))

    def effect(self) -> str:
        """Return what the source does to the target's rate, in a hazard network."""
        if not self.signed:
            return ""
        log_ratio = self.fitted.weights([self.source], self.target)[0]
        if log_ratio == 0:
            return f"The fit gives {self.a} no effect on the rate of {self.b}."
        sentence = f"{self.a} multiplies the rate of {self.b} by {ratio_text(np.exp(log_ratio))}"
        if not self.fitted.fit.edges[self.source, self.target]:
            return f"{sentence}, which is too small an effect, or rests on too few samples."
        back = ratio_text(np.exp(self.fitted.weights([self.target], self.source)[0]))
        return f"{sentence}, and {self.b} multiplies the rate of {self.a} by {back}."

    def evidence(self) -> list[str]:
        labels, evidence = self.fitted.nodes.labels, self.fitted.evidence
        edge = evidence.edges[labels[self.source], labels[self.target]]
        return [
            wording.link_sentence(edge, evidence, self.a, self.b),
            wording.order_sentence(edge, self.a, self.b),
            *wording.limits(evidence, edge),
        ]

    def reason(self, status: EdgeStatus) -> str:
        return {
            EdgeStatus.SET_ASIDE: self.set_aside,
            EdgeStatus.NOT_TESTED: self.not_tested,
            EdgeStatus.NO_RAISING: self.no_raising,
            EdgeStatus.NOT_EARLIER: self.not_earlier,
            EdgeStatus.REVERSED: self.reversed,
            EdgeStatus.ON_CYCLE: self.on_cycle,
            EdgeStatus.PRIMA_FACIE: self.not_selected,
            EdgeStatus.INDEPENDENT: self.independent,
            EdgeStatus.OUTWEIGHED: self.outweighed,
            EdgeStatus.CLOSES_LOOP: self.closes_loop,
            EdgeStatus.NOT_CHOSEN: self.not_chosen,
            EdgeStatus.SEPARATED: self.separated,
        }[status]()

    def rates(self) -> str:
        rest, alone = self.fitted.samples - self.first, self.second - self.both
        return (
            f"{self.b} is in {self.both} of the {counted(self.first, 'sample')} with {self.a} "
            f"({percent(self.both / self.first)}) and in {alone} of the {rest} without "
            f"({percent(alone / rest)})."
        )

    def set_aside(self) -> str:
        fitted = self.fitted
        node = self.target if fitted.fit.usable[self.source] else self.source
        counts = fitted.joint.diagonal()
        if counts[node] in (0, fitted.samples):
            why = f"it is in {'every' if counts[node] else 'no'} sample"
        else:
            twins = np.flatnonzero(identical_pairs(fitted.joint)[node])
            others = " and ".join(self.name(twin) for twin in twins.tolist() if twin != node)
            why = f"it is in exactly the same samples as {others}. Merge them, or drop all but one"
        return f"{self.name(node)} takes no part in the model, because {why}."

    def not_tested(self) -> str:
        nodes = self.fitted.nodes
        if self.source in nodes.formulas and self.target in nodes.formulas:
            return "One hypothesis is never tested against another."
        if self.source in nodes.formulas:
            pattern, event, role = self.source, self.target, "effects"
        else:
            pattern, event, role = self.target, self.source, "causes"
        relation = "part of" if event in nodes.atoms[pattern] else f"not among the {role} given for"
        return f"It was not tested: {self.name(event)} is {relation} {self.name(pattern)}."

    def no_raising(self) -> str:
        if self.both == 0:
            return (
                f"They never occur together, so {self.a} cannot raise the probability of {self.b}."
            )
        p = self.fitted.fit.p_raising
        if p is not None and self.both * self.fitted.samples > self.first * self.second:
            return (
                f"{self.a} does not clearly raise the probability of {self.b} "
                f"(p = {p_value(p[self.source, self.target])} over the resamples): {self.rates()}"
            )
        return f"{self.a} does not raise the probability of {self.b}: {self.rates()}"

    def not_earlier(self) -> str:
        if self.fitted.nodes.win_counts is not None:
            return self.against_the_clock(self.fitted.nodes.win_counts)
        if self.first == self.second:
            return (
                f"Both are in {counted(self.first, 'sample')}, so neither is known to be earlier."
            )
        return (
            f"{self.a} does not come first: it is in {counted(self.first, 'sample')} and {self.b} "
            f"in {self.second}, and the more frequent event is taken to be the earlier."
        )

    def against_the_clock(self, counts: WinCounts) -> str:
        forward, backward = (self.source, self.target), (self.target, self.source)
        ours, theirs = int(counts.first[forward]), int(counts.first[backward])
        seen = (
            f"within tumours, {self.b} came first in {counted(theirs, 'patient')} and {self.a} "
            f"in {ours:,}"
        )
        if decide(counts).before[backward]:
            return f"The clonality clock refuses that direction: {seen}."
        if theirs > ours:
            return (
                f"The clonality clock leans the other way, though the order is not decided: {seen}."
            )
        if ours:
            return (
                f"The clonality clock does not put {self.a} first: {seen}, but that is outweighed "
                "by their frequencies and by how each is ordered against other events."
            )
        return (
            f"No tumour orders the two, so the clonality clock goes by their frequencies "
            f"({self.first:,} and {self.second:,} samples) and by how each is ordered against "
            f"other events. That does not put {self.a} first."
        )

    def reversed(self) -> str:
        return (
            f"Their frequencies ({self.first} and {self.second} samples) do not settle the order. "
            "Both directions passed the tests, and the opposite one was kept."
        )

    def on_cycle(self) -> str:
        note = ". An edge of a hypothesis counts here as an edge of each of its events"
        return (
            "It meets Suppes' conditions, but it was the weakest edge on a cycle, which a model "
            f"cannot have{note if self.fitted.hypotheses else ''}."
        )

    def not_selected(self) -> str:
        fitted = self.fitted
        loss = -fitted.weights([self.source], self.target)[0]
        if loss < -1e-6 and fitted.nodes.win_counts is not None:
            return (
                "It meets Suppes' conditions, but the clonality clock only turns the links that "
                f"CAPRI finds by frequency, and this is not among those it kept. {self.rates()}"
            )
        parents = " and ".join(map(self.name, fitted.parents[self.target]))
        amount = f"{loss:.2g}" if loss < 10 else f"{loss:,.0f}"
        change = f"lower the {fitted.score_name.upper()} score by {amount}"
        beside = f" to what {parents} can already explain" if parents else ""
        return (
            f"It meets Suppes' conditions, but adds too little{beside}, so keeping it would "
            f"{change if loss > 1e-6 else 'leave the score as it is'}. {self.rates()}"
        )

    def independent(self) -> str:
        return (
            f"It meets Suppes' conditions, but no earlier event is linked to {self.b} strongly "
            f"enough, so {self.b} starts a progression of its own. {self.rates()}"
        )

    def outweighed(self) -> str:
        parent = self.fitted.parents[self.target][0]
        theirs, ours = self.fitted.weights([parent, self.source], self.target)
        status = "the same weight and comes first by name" if theirs == ours else "a higher weight"
        return (
            "It meets Suppes' conditions, but a tree gives each event one parent, and "
            f"{self.name(parent)} has {status} ({theirs:.3f} against {ours:.3f})."
        )

    def closes_loop(self) -> str:
        return (
            "It meets Suppes' conditions, but edges that are at least as strong already connect "
            "the two, and a tree has no loop."
        )

    def not_chosen(self) -> str:
        if self.signed:
            return f"{self.effect()} {self.rates()}"
        return f"The search found no model that scores better with this edge. {self.rates()}"

    def separated(self) -> str:
        if self.fitted.fit.edges[self.target, self.source]:
            return "The two are linked, but their edge was given the other direction."
        return f"A test found the two independent, alone or given other events. {self.rates()}"

    def other_route(self) -> str:
        parents = self.fitted.parents
        if self.target in parents[self.source]:
            inhibits = self.fitted.inhibits[self.target, self.source]
            return f"The model has {self.b} {'⊣' if inhibits else '→'} {self.a}."
        if self.signed:
            return ""  # a chain of effects of either sign is no route
        paths = {self.target: [self.target]}
        queue = [self.target]
        for node in queue:
            for parent in parents[node]:
                if parent not in paths:
                    paths[parent] = [parent, *paths[node]]
                    queue.append(parent)
        if self.source not in paths:
            return ""
        return f"The model joins them by the path {' → '.join(map(self.name, paths[self.source]))}."
