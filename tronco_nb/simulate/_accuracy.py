"""How far an inferred graph is from the true one."""

import math
from collections.abc import Iterable
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from tronco_nb._model.model import Model, fitted_of
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb.simulate._true_network import Network

Pairs = set[tuple[str, str]]

MAX_TREE_EVENTS = 100
MEASURES = ("hamming_distance", "precision", "recall", "tree_edit_distance")


def accuracy(model: Model | Network, truth: Model | Network) -> dict[str, float]:
    """Return a dict of measures that compare a model's edges with the true ones.

    An edge of a hypothesis counts as one of each of its events. An inhibiting edge is no step
    of a progression, and is left out. The measures are:

    ``hamming_distance``
        The false edges plus the missed ones, so a reversed edge counts twice.
    ``precision``, ``recall``
        The share of the model's edges that are true, and of the true edges that it has. Missing
        where there are none to share.
    ``tree_edit_distance``
        The fewest events to delete, insert or rename, with siblings in order of name (Zhang and
        Shasha). Missing unless both are forests, of at most 100 events.

    Examples
    --------
    >>> truth = tn.simulate.Network({"B": "A", "C": "B"})
    >>> tn.simulate.accuracy(tn.simulate.Network({"B": "A", "C": "A"}), truth)
    {'hamming_distance': 2, 'precision': 0.5, 'recall': 0.5, 'tree_edit_distance': 2}
    """
    (found_events, found), (true_events, true) = graph_of(model), graph_of(truth)
    if not found_events & true_events:
        raise TroncoError(
            f"The two share no event: one has {listing(sorted(found_events), 3)}, "
            f"and the other {listing(sorted(true_events), 3)}."
        )
    return measures(found, true, found_events | true_events)


def graph_of(value: Any) -> tuple[set[str], Pairs]:
    if isinstance(value, Network):
        return set(value._labels), value._pairs()
    fitted = fitted_of(value)
    labels, atoms = fitted.nodes.labels, fitted.nodes.atoms
    return set(fitted.table.labels), {
        (labels[a], labels[b])
        for source, target in np.argwhere(fitted.fit.edges & (fitted.fit.signs > 0)).tolist()
        for a in atoms[source]
        for b in atoms[target]
    }


def measures(found: Pairs, true: Pairs, events: set[str]) -> dict[str, float]:
    forests = _is_forest(found) and _is_forest(true)
    right = len(found & true)
    values = (
        len(found ^ true),
        right / len(found) if found else math.nan,
        right / len(true) if true else math.nan,
        _edit_distance(found, true, events)
        if forests and len(events) <= MAX_TREE_EVENTS
        else math.nan,
    )
    return dict(zip(MEASURES, values, strict=True))


def _is_forest(edges: Pairs) -> bool:
    parents = {target: [source] for source, target in edges}
    try:
        TopologicalSorter(parents).prepare()
    except CycleError:
        return False
    return len(parents) == len(edges)


def _postorder(edges: Pairs, events: Iterable[str]) -> tuple[list[str], list[int]]:
    """Return the events, children first, and where each one's descendants begin."""
    parent, names, starts = {b: a for a, b in edges}, list[str](), list[int]()
    children: dict[str | None, list[str]] = {}
    for event in sorted(events):
        children.setdefault(parent.get(event), []).append(event)

    def visit(above: str | None) -> None:
        for event in children.get(above, ()):
            start = len(names)
            visit(event)
            names.append(event)
            starts.append(start)

    visit(None)
    return names, starts


def _edit_distance(first: Pairs, second: Pairs, events: set[str]) -> int:
    if first == second:
        return 0
    (names, starts), (others, other_starts) = _postorder(first, events), _postorder(second, events)

    # Between two forests, each a stretch of the postorder: the last root of one is deleted, or
    # that of the other inserted, or the two are matched, and then so are their descendants.
    @cache
    def distance(low: int, high: int, other_low: int, other_high: int) -> int:
        if low == high or other_low == other_high:
            return high - low + other_high - other_low
        last, other = high - 1, other_high - 1
        return min(
            distance(low, last, other_low, other_high) + 1,
            distance(low, high, other_low, other) + 1,
            distance(low, starts[last], other_low, other_starts[other])
            + distance(starts[last], last, other_starts[other], other)
            + (names[last] != others[other]),
        )

    return distance(0, len(names), 0, len(others))
