"""Matching the nodes, edges and confidences of several models."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._model.edge_drawing import Fits
from tronco_nb._model.evidence.assessment import Pair
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.numbers import counted


class SignedPair(NamedTuple):
    source: str
    target: str
    sign: int
    """-1 for an inhibiting edge, and 1 for any other."""

    @property
    def pair(self) -> Pair:
        return self.source, self.target


def holders(fits: Fits) -> dict[SignedPair, list[str]]:
    """Return the models that have each edge, the most widely shared edge first."""
    found: dict[SignedPair, list[str]] = {}
    for name, fit in fits.items():
        labels, signs = fit.nodes.labels, fit.fit.signs
        for source, target in np.argwhere(fit.fit.edges).tolist():
            edge = SignedPair(labels[source], labels[target], int(signs[source, target]))
            found.setdefault(edge, []).append(name)
    return dict(sorted(found.items(), key=lambda item: (-len(item[1]), item[0])))


def with_distinct_names(fits: Fits) -> dict[str, Fitted]:
    """Return the models, to be shown together, with each label meaning one thing.

    A hypothesis whose name means something else in another model gains its own models' names.
    """
    users: dict[str, dict[str, list[str]]] = {}
    for name, fit in fits.items():
        meanings = dict.fromkeys(fit.table.labels, "") | {h.name: h.formula for h in fit.hypotheses}
        for label, formula in meanings.items():
            users.setdefault(label, {}).setdefault(formula, []).append(name)
    distinct = {}
    for name, fit in fits.items():
        new_names = {
            h.name: f"{h.name} ({', '.join(users[h.name][h.formula])})"
            for h in fit.hypotheses
            if len(users[h.name]) > 1
        }
        distinct[name] = _renamed(fit, new_names) if new_names else fit
    return distinct


def _renamed(fit: Fitted, names: Mapping[str, str]) -> Fitted:
    hypotheses = tuple(
        Hypothesis(h.formula, name=names.get(h.name, h.name), causes=h.causes, effects=h.effects)
        for h in fit.hypotheses
    )
    labels = tuple(names.get(label, label) for label in fit.nodes.labels)
    return replace(fit, hypotheses=hypotheses, nodes=replace(fit.nodes, labels=labels))


def same_samples(first: Fitted, second: Fitted) -> bool:
    """Say whether two models have the same samples, with the same calls on the events of both."""
    one, other = first.table, second.table
    if set(one.sample_names) != set(other.sample_names):
        return False
    labels = [label for label in one.labels if label in other.by_label]
    calls, other_calls = (
        table.matrix[:, [table.by_label[label] for label in labels]][np.argsort(table.sample_names)]
        for table in (one, other)
    )
    return np.array_equal(calls, other_calls)


def confidence(fit: Fitted, edge: SignedPair) -> float | None:
    """Return a model's confidence in an edge, or None if its replicates did not look for it."""
    run, positions = fit.bootstraps.get(fit.leading_kind or ""), fit.nodes.positions
    if run is None or edge.source not in positions or edge.target not in positions:
        return None
    source, target = positions[edge.source], positions[edge.target]
    if fit.fit.effect_signs[source, target] * edge.sign < 0:
        return None
    return float(run.edges[source, target] / run.replicates)


def confidence_source(fits: Fits) -> str:
    runs = {
        name: counted(fit.bootstraps[fit.leading_kind].replicates, fit.replicate_noun)
        for name, fit in fits.items()
        if fit.leading_kind
    }
    same = len(set(runs.values())) == 1
    parts = {run if same else f"{run} for {name}": None for name, run in runs.items()}
    return f"confidence is from {', '.join(parts)}" if runs else ""


def agreement(fits: Fits) -> str:
    edges = holders(fits)
    shared = sum(len(names) == len(fits) for names in edges.values())
    return (
        f"{len(fits)} models · {counted(len(edges), 'edge')}, {shared:,} shared by all the models"
    )
