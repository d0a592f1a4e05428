"""The evidence in plain words, for pictures, explanations and reports."""

from tronco_nb._model.evidence.assessment import EdgeEvidence, Evidence
from tronco_nb._render.numbers import counted, p_value
from tronco_nb._stats.links import FALSE_DISCOVERY_RATE
from tronco_nb._utils.errors import joined, listing


def headline(evidence: Evidence) -> str:
    """Return the one sentence that sums up a model's edges, or nothing if it has none."""
    edges = links_of(evidence)
    if not edges:
        return ""
    supported = sum(edge.link == "supported" for edge in edges)
    bar = f"stronger than {joined(['chance', *evidence.allowed_for])}"
    if len(edges) == 1 and edges[0].lesion:
        links = "The one link may be a single lesion"
    elif len(edges) == 1:
        links = f"The one link is {bar}" if supported else f"The one link is no {bar}"
    else:
        links = f"{_share(supported, len(edges))} {bar}"
        lesions = [edge for edge in edges if edge.lesion]
        strong = sum(edge.q_value <= FALSE_DISCOVERY_RATE for edge in lesions)
        if strong:
            links += f", not counting {strong:,} that may be one lesion"
        elif lesions:
            links += f", and {len(lesions):,} may be one lesion"
    return f"{links}; {_orders(evidence)}.{_exclusions(evidence)}"


def _exclusions(evidence: Evidence) -> str:
    """Return a sentence on the supported links in which two events avoid each other, or nothing."""
    pairs = {
        " and ".join(sorted(pair))
        for pair, edge in evidence.edges.items()
        if edge.sign < 0 and edge.link == "supported"
    }
    if len(pairs) > 1:
        return f" In {len(pairs):,} of the supported links, the two events exclude each other."
    return f" {pairs.pop()} exclude each other." if pairs else ""


def _share(supported: int, total: int) -> str:
    if total == 2 and supported != 1:
        return "Both links are" if supported else "Neither link is"
    if supported == 0:
        return f"None of the {total:,} links is"
    return f"{supported:,} of {total:,} links {'are' if supported > 1 else 'is'}"


def links_of(evidence: Evidence) -> list[EdgeEvidence]:
    """Return the edges with each mutual effect once, in the direction that the tumours favour."""
    links = []
    for (source, target), edge in evidence.edges.items():
        back = evidence.edges.get((target, source))
        if back is not None and back.sign == edge.sign:
            own_rank = edge.order != "supported", source
            if own_rank > (back.order != "supported", target):
                continue
        links.append(edge)
    return links


def _orders(evidence: Evidence) -> str:
    edges = links_of(evidence)
    right, wrong = (sum(e.order == order for e in edges) for order in ("supported", "contradicted"))
    # A mutual effect points both ways, so the tumours would bear it out whichever came first.
    if right + wrong and len(edges) < len(evidence.edges):
        ordered = f"the tumours order {right + wrong:,} of the {len(edges):,}"
        if len(edges) == 1:
            return "the tumours order it"
        return f"{ordered}, {wrong:,} against the arrow" if wrong else ordered
    if right and wrong:
        return f"the tumours bear out {counted(right, 'arrow')} and contradict {wrong:,}"
    if right or wrong:
        return (
            f"the tumours {'bear out' if right else 'contradict'} {counted(right + wrong, 'arrow')}"
        )
    return "the data orders none of them" if len(edges) > 1 else "the data does not order it"


def limits(evidence: Evidence) -> list[str]:
    """Return a sentence for each thing that could not be checked."""
    if not evidence.edges:
        return []
    sentences = evidence.adjustment.limits()
    is_doubted = any(e.link == "confounded" and not e.lesion for e in evidence.edges.values())
    if evidence.adjustment.rough and is_doubted:
        sentences.append(
            "If those genes belong to the progression, they can make a true link look "
            "confounded: keep them in the model to tell."
        )
    if evidence.unplaced:
        sentences.append(
            f"One lesion could not be ruled out for {listing(evidence.unplaced)}: "
            "the chromosome arm is unknown."
        )
    if evidence.ignores_purity:
        sentences.append(
            "These orders were saved by an earlier release, which could take a lost allele for an "
            "early mutation. Infer the model again to allow for that."
        )
    if not evidence.has_fractions:
        sentences.append("Order could not be checked: the data has no allele fractions.")
    return sentences


def link_sentence(edge: EdgeEvidence, evidence: Evidence) -> str:
    q, allowed_for = p_value(edge.q_value), evidence.allowed_for
    if edge.lesion:
        return f"The link may be one lesion and no selection: {edge.lesion}."
    if edge.link == "supported":
        bar = joined(["chance", *allowed_for])
        if edge.sign < 0:
            return f"The link is supported as an exclusion: it is stronger than {bar} (q = {q})."
        return f"The link is supported: it is stronger than {bar} (q = {q})."
    if edge.link == "confounded":
        verb = "is" if len(allowed_for) == 1 else "are"
        return (
            f"The link is confounded: it is stronger than chance (q = {p_value(edge.q_chance)}), "
            f"but not once {joined(allowed_for)} {verb} allowed for (q = {q})."
        )
    verb = "has" if edge.patients == 1 else "have"
    sentence = (
        f"The link may be chance: with {counted(edge.patients, 'patient')} who {verb} both, it "
        f"does not stand out among all the pairs that were tried (q = {p_value(edge.q_chance)})."
    )
    if edge.sign:
        sentence += " That test sees the pair alone, and misses an effect that other events mask."
    return sentence


def order_sentence(edge: EdgeEvidence, source: str, target: str) -> str:
    counts = (
        f"within tumours, {source} came first in {counted(edge.source_first, 'patient')} and "
        f"{target} in {edge.target_first:,}"
    )
    if edge.order in ("supported", "contradicted"):
        return f"The order is {edge.order}: {counts}."
    if edge.sign < 0:
        return "Inhibition implies no order."
    if edge.sign > 0:
        sentence = "The order is unknown: the direction of an effect is no proof of it."
    elif edge.order == "assumed":
        sentence = f"The order is only assumed, because {source} is the more frequent."
    else:
        sentence = f"The order is unknown: frequency does not clearly put {source} first."
    if edge.source_first + edge.target_first:
        return f"{sentence} The fractions do not settle it: {counts}."
    if edge.compared:
        return f"{sentence} In no patient do their fractions tell them apart."
    return sentence
