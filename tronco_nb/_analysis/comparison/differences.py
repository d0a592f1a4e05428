"""What really differs between the cohorts of several models: their events, and their edges."""

import math
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from tronco_nb._analysis.comparison.edges import SignedPair, holders, same_samples
from tronco_nb._analysis.comparison.events import compare_events
from tronco_nb._cohort.hypotheses.formula import evaluate
from tronco_nb._evidence import group_wording
from tronco_nb._evidence.groups import GroupDifferences
from tronco_nb._model.edge_drawing import Fits
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.numbers import counted, percent
from tronco_nb._stats.links import FALSE_DISCOVERY_RATE
from tronco_nb._stats.odds_ratios import odds_ratio_p
from tronco_nb._stats.significance import q_values
from tronco_nb._utils.arrays import Matrix

SHARED, DIFFERENT, UNCLEAR = "shared", "different", "too little data to tell"
METHOD = (
    "An edge that one cohort's model had and another's lacked was called different only if the "
    "odds ratio of its two events differed between the cohorts, at a false discovery rate of "
    f"{percent(FALSE_DISCOVERY_RATE)} (Benjamini and Hochberg 1995)."
)


class Difference(NamedTuple):
    verdict: str
    q_value: float
    """NaN if the edge is shared, or could not be tested."""


class Differences(dict[SignedPair, Difference]):
    """The verdict on each edge."""

    events: GroupDifferences | None = None
    """The verdicts on the events' frequencies, if the cohorts have events in common."""


def assess_differences(fits: Fits) -> Differences | None:
    """Judge the events and the edges, or return None if all the models are of one cohort."""
    apart = {
        frozenset(names)
        for names in combinations(fits, 2)
        if not same_samples(fits[names[0]], fits[names[1]])
    }
    if not apart:
        return None
    held = holders(fits)
    p_values: dict[frozenset[str], float] = {}
    for edge, names in held.items():
        others = [name for name in fits if name not in names]
        tests = [
            _p_value(fits[own], fits[other], edge)
            for own, other in product(names, others)
            if frozenset([own, other]) in apart
        ]
        done = [p for p in tests if p is not None]
        if done:
            p, link = min(min(done) * len(done), 1), frozenset(edge.pair)
            p_values[link] = max(p, p_values.get(link, 0))

    # An edge was chosen for standing out in its own cohort, and would do so here again by chance.
    # So the pairs that were not chosen count among the tests too.
    family = np.ones(max(_candidates(fits), len(p_values)))
    family[: len(p_values)] = list(p_values.values())
    rates = dict(zip(p_values, q_values(family).tolist(), strict=False))
    judged = Differences()
    judged.events = compare_events(fits)
    for edge, names in held.items():
        q = rates.get(frozenset(edge.pair), math.nan)
        if len(names) == len(fits):
            judged[edge] = Difference(SHARED, math.nan)
        else:
            judged[edge] = Difference(DIFFERENT if q <= FALSE_DISCOVERY_RATE else UNCLEAR, q)
    return judged


def _column_in(other: Fitted, own: Fitted, node: int) -> Matrix | None:
    """Return a node of one model in the samples of another, if that has all its events."""
    nodes, table = own.nodes, other.table
    if any(nodes.labels[event] not in table.by_label for event in nodes.atoms[node]):
        return None
    formula = nodes.formulas.get(node, nodes.labels[node])
    return np.asarray(evaluate(formula, lambda label: table.matrix[:, table.by_label[label]]) > 0)


def _p_value(own: Fitted, other: Fitted, edge: SignedPair) -> float | None:
    ends = [own.nodes.positions[label] for label in edge.pair]
    source, target = (_column_in(other, own, node) for node in ends)
    if source is None or target is None:
        return None
    return odds_ratio_p(own.nodes.matrix[:, ends], np.column_stack([source, target]))


def _candidates(fits: Fits) -> int:
    """Count the pairs that some model could have joined, and another has the events to test."""
    labels = sorted({label for fit in fits.values() for label in fit.nodes.labels})
    pairs = np.zeros((len(labels), len(labels)), dtype=bool)
    for own, other in product(fits.values(), repeat=2):
        if own is not other:
            known = np.array([label in other.table.by_label for label in own.nodes.labels])
            testable = own.fit.usable & [known[list(atoms)].all() for atoms in own.nodes.atoms]
            places = np.searchsorted(labels, own.nodes.labels)
            pairs[np.ix_(places, places)] |= own.nodes.allowed & np.outer(testable, testable)
    return int(np.triu(pairs | pairs.T, 1).sum())


def headline(differences: Differences | None) -> str:
    """Return the sentences that name the events that differ, and then sum up the edges."""
    if differences is None:
        return ""
    events = group_wording.headline(differences.events, brief=True) if differences.events else ""
    return f"{events} {_edge_headline(differences)}".strip()


def _edge_headline(differences: Differences) -> str:
    verdicts = [each.verdict for each in differences.values() if each.verdict != SHARED]
    if not verdicts:
        return ""
    different, unclear = verdicts.count(DIFFERENT), verdicts.count(UNCLEAR)
    doubt = "There is too little data to tell whether"
    if not different:
        verb = "differs" if unclear == 1 else "differ"
        return f"{doubt} the {counted(unclear, 'unshared edge')} really {verb} between the cohorts."
    found = f"The groups differ in {counted(different, 'edge')} by more than chance."
    return f"{found} For {unclear:,} more, there is too little data to tell." if unclear else found


def key(differences: Differences) -> str:
    """Return the sentences that say what a picture's headline and remarks rest on."""
    events = differences.events
    sentences = [group_wording.method(events), *events.notes] if events else []
    if _edge_headline(differences):
        sentences.append(_edge_key(differences))
    return " ".join(sentences)


def _edge_key(differences: Differences) -> str:
    words = (
        "An edge is marked as different if the link between its events differs between the "
        f"cohorts, at a false discovery rate of {percent(FALSE_DISCOVERY_RATE)}. Otherwise it is "
        "unclear, with too little data to tell."
    )
    untested = sum(d.verdict == UNCLEAR and math.isnan(d.q_value) for d in differences.values())
    if untested:
        words += (
            f" That includes {counted(untested, 'edge')} with an event that the other model "
            "lacks; give all models the same events to test every edge."
        )
    return words
