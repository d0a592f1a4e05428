"""The evidence in plain words, for pictures, explanations and reports."""

from collections.abc import Mapping

from tronco_nb._cohort.kinds import in_a_sentence
from tronco_nb._model.evidence.assessment import EdgeEvidence, Evidence, Pair
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.numbers import counted, p_value
from tronco_nb._utils.errors import joined, listing

ORDER_WORDS = {
    "supported": "decided",
    "contradicted": "contradicted",
    "assumed": "assumed",
    "unknown": "unknown",
}
"""What a sentence calls each value of the column ``order``."""


def name_of(fitted: Fitted, label: str) -> str:
    """Return a node as a sentence names it: an event by its gene, with its kind if kinds differ."""
    table = fitted.table
    if label not in table.by_label:
        return f"'{label}'"
    gene, kind = table.events[table.by_label[label]]
    if len(table.by_kind) == 1:
        return gene
    return f"{gene} {in_a_sentence(kind)}".strip()


def headline(fitted: Fitted) -> str:
    """Return the few sentences that sum up a model's edges, or nothing if it has none."""
    ranked = sorted(
        links_of(fitted.evidence).items(),
        key=lambda item: (item[1].q_value, -item[1].patients, item[0]),
    )
    links = {(name_of(fitted, a), name_of(fitted, b)): edge for (a, b), edge in ranked}
    if not links:
        return ""
    return " ".join([*_link_sentences(links, fitted.evidence), _order_summary(links)])


def _link_sentences(links: Mapping[Pair, EdgeEvidence], evidence: Evidence) -> list[str]:
    """Name the strongest pair of each class, and count the others."""
    supported = [pair for pair, edge in links.items() if edge.link == "supported"]
    lesions = [pair for pair, edge in links.items() if edge.lesion]
    together = [pair for pair in supported if links[pair].sign >= 0]
    apart = [pair for pair in supported if links[pair].sign < 0]
    rest = [pair for pair in links if pair not in supported and pair not in lesions]
    causes = ["chance", *evidence.allowed_for]
    bar = "expected" if rest else f"{joined(causes)} can explain"  # the causes are named once
    sentences = []
    for pairs, claim in [
        (together, f"occur together more often than {bar}"),
        (apart, "tend to exclude each other"),
    ]:
        if pairs:
            verb = "does" if len(pairs) == 2 else "do"
            others = f", as {verb} {counted(len(pairs) - 1, 'other pair')}" if pairs[1:] else ""
            sentences.append(f"{joined(pairs[0])} {claim}{others}.")
    if lesions:
        others = f", and so may {counted(len(lesions) - 1, 'other')}" if lesions[1:] else ""
        sentences.append(
            f"The link between {joined(lesions[0])} may come from a single change to the "
            f"DNA{others}."
        )
    if len(rest) == 1:
        subject = f"The link between {joined(rest[0])}"
    elif sentences:
        subject = f"The other {len(rest):,} links"
    else:
        subject = "Both links" if len(rest) == 2 else f"All {len(rest):,} links"
    if rest:
        sentences.append(f"{subject} could be due to {joined(causes, 'or')}.")
    return sentences


def _order_summary(links: Mapping[Pair, EdgeEvidence]) -> str:
    # The example is the best supported link, which a picture is the least likely to leave out.
    # A mutual effect points both ways, so this never counts the arrows that agree.
    right, wrong = (
        [pair for pair, edge in links.items() if edge.order == order]
        for order in ("supported", "contradicted")
    )
    if not right and not wrong:
        return "The data does not decide which events come first."
    decided = len(right) + len(wrong)
    start = f"The tumours decide the order of {counted(decided, 'pair')}"
    if not wrong:
        source, target = right[0]
        return f"{start}: {'for example, ' * (decided > 1)}{source} comes before {target}."
    source, target = wrong[0]
    example = f"the arrow runs from {source} to {target}, but {target} comes first"
    if decided == 1:
        return f"{start}: {example}."
    if len(wrong) == 1:
        return f"{start}, and one of those goes against the model: {example}."
    return f"{start}, and {len(wrong):,} of those go against the model. For example, {example}."


def links_of(evidence: Evidence) -> dict[Pair, EdgeEvidence]:
    """Return the edges with each mutual effect once, in the direction that the tumours favour."""
    links = {}
    for (source, target), edge in evidence.edges.items():
        back = evidence.edges.get((target, source))
        if back is not None and back.sign == edge.sign:
            own_rank = edge.order != "supported", source
            if own_rank > (back.order != "supported", target):
                continue
        links[source, target] = edge
    return links


def limits(evidence: Evidence, only: EdgeEvidence | None = None) -> list[str]:
    """Return a sentence for each thing that could not be checked, for all edges or `only` one."""
    if not evidence.edges:
        return []
    sentences = evidence.adjustment.limits()
    edges = evidence.edges.values() if only is None else [only]
    is_doubted = any(edge.link == "confounded" and not edge.lesion for edge in edges)
    if evidence.adjustment.rough and is_doubted:
        sentences.append(
            "Mutation load was counted on the genes outside the model. If those are drivers too, "
            "a true link can look confounded, so try to include them."
        )
    if evidence.unplaced:
        sentences.append(
            f"The chromosome arm of {listing(evidence.unplaced)} is not known, so a link may be "
            "due to one deletion or gain that covers both genes."
        )
    if evidence.ignores_purity:
        sentences.append(
            "These orders were saved by an earlier release, which could take a lost allele for an "
            "early mutation. Infer the model again to allow for that."
        )
    if not evidence.has_fractions:
        sentences.append("Order could not be checked: the data has no allele fractions.")
    return sentences


def link_sentence(edge: EdgeEvidence, evidence: Evidence, source: str, target: str) -> str:
    q, allowed_for = p_value(edge.q_value), evidence.allowed_for
    if edge.lesion:
        return f"{edge.lesion} The link is therefore counted as confounded."
    seen = f"{source} and {target} occur together {'less' if edge.sign < 0 else 'more'} often than"
    if edge.link == "supported":
        causes = joined(["chance", *allowed_for])
        return f"The link is supported: {seen} {causes} can explain (q = {q})."
    if edge.link == "confounded":
        return (
            f"The link is confounded: {seen} chance can explain (q = {p_value(edge.q_chance)}), "
            f"but that could be due to {joined(allowed_for, 'or')} (q = {q})."
        )
    verb = "has" if edge.patients == 1 else "have"
    sentence = (
        f"The link may be chance: {counted(edge.patients, 'patient')} {verb} both {source} and "
        f"{target}, which does not stand out among all the pairs that were tried "
        f"(q = {p_value(edge.q_chance)})."
    )
    if edge.sign:
        sentence += (
            " That test looks at these two events alone, so it can miss an effect that other "
            "events hide."
        )
    return sentence


def order_sentence(edge: EdgeEvidence, source: str, target: str) -> str:
    counts = (
        f"within tumours, {source} came first in {counted(edge.source_first, 'patient')} and "
        f"{target} in {edge.target_first:,}"
    )
    if edge.order == "supported":
        return f"The order is decided: {counts}."
    if edge.order == "contradicted":
        return f"The order is decided, and the arrow points the wrong way: {counts}."
    if edge.sign < 0:
        return "An inhibition says nothing about order."
    if edge.sign > 0:
        sentence = (
            "The order is unknown: an arrow of a hazard network does not show which event came "
            "first."
        )
    elif edge.order == "assumed":
        sentence = f"The order is only assumed, because {source} is the more frequent."
    else:
        sentence = f"The order is unknown, since the frequencies do not clearly put {source} first."
    if edge.source_first + edge.target_first:
        return f"{sentence} The allele fractions do not decide it: {counts}."
    if edge.compared:
        return f"{sentence} No patient's allele fractions show which came first."
    return sentence
