"""Samples drawn from a fitted model: by its own rates, or from its graph read as a conjunction."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort.hypotheses.formula import evaluate
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference.error_rates import RATES
from tronco_nb._model.fitted import Fitted
from tronco_nb._stats.counts import distinct_rows
from tronco_nb._stats.hazards.histories import sample_genotypes
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn


def values_of(nodes: Nodes, events: NDArray[Any], node: int) -> Floats:
    """Return a node's column, given the events' columns: a hypothesis follows from its events."""
    formula = nodes.formulas.get(node, nodes.labels[node])
    return evaluate(formula, lambda label: events[:, nodes.positions[label]])


def draw_samples(
    shape: tuple[int, int],
    steps: Iterable[tuple[int, float]],
    allowed: Callable[[int, Matrix], Matrix],
    rng: np.random.Generator,
    *,
    false_positive_rate: float,
    false_negative_rate: float,
) -> Matrix:
    """Return the observed calls of a progression. Shape (samples, nodes).

    `steps` gives each event with its probability once it is allowed, parents first.
    ``allowed(event, genotypes)`` says in which samples its parents allow it.
    """
    uniform, noise = rng.random((2, *shape))
    true = np.zeros(shape, dtype=bool)
    for event, probability in steps:
        true[:, event] = allowed(event, true) & (uniform[:, event] < probability)
    return np.asarray(np.where(true, noise >= false_negative_rate, noise < false_positive_rate))


@dataclass(frozen=True)
class Sampler:
    """The model as a conjunctive network: an event may occur once all its parents have."""

    nodes: Nodes
    steps: list[tuple[int, list[int], float]]
    """Each event with its parents and its probability given them, parents first."""
    false_positive_rate: float
    false_negative_rate: float

    @classmethod
    def of(
        cls, fitted: Fitted, *, false_positive_rate: float, false_negative_rate: float
    ) -> "Sampler":
        nodes, needs = fitted.nodes, _needs(fitted)
        rows, repeats = distinct_rows(nodes.matrix)
        # The observed frequencies already hold the errors. Each corrected value has the true
        # one as its expectation, so the errors are not counted twice when they are added back.
        signal = 1 - false_positive_rate - false_negative_rate
        true = (nodes.matrix[rows] - false_positive_rate) / signal
        earlier = {e: {a for p in parents for a in nodes.atoms[p]} for e, parents in needs.items()}
        steps, rates = [], (false_positive_rate, false_negative_rate)
        for event in TopologicalSorter(earlier).static_order():
            ready = repeats * np.prod([values_of(nodes, true, p) for p in needs[event]], axis=0)
            chance = ready @ true[:, event] / ready.sum() if ready.sum() > 0 else 0
            own = fitted.fit.estimates
            if own is not None and own.rates == rates:
                chance = own.probabilities[event]
            steps.append((event, needs[event], float(np.clip(chance, 0, 1))))
        return cls(nodes, steps, false_positive_rate, false_negative_rate)

    def with_rates(self, **rates: Any) -> "Sampler":
        """Return the same network, seen through other errors."""
        return replace(self, **rates)

    def draw(self, samples: int, rng: np.random.Generator) -> Matrix:
        """Return a matrix with the model's nodes as columns."""
        nodes = self.nodes
        parents_of = {event: parents for event, parents, _ in self.steps}

        def allowed(event: int, genotypes: Matrix) -> Matrix:
            ready = np.ones(samples, dtype=bool)
            for parent in parents_of[event]:
                ready &= values_of(nodes, genotypes, parent) > 0
            return ready

        seen = draw_samples(
            (samples, len(nodes.labels)),
            [(event, probability) for event, _, probability in self.steps],
            allowed,
            rng,
            false_positive_rate=self.false_positive_rate,
            false_negative_rate=self.false_negative_rate,
        )
        for node in nodes.formulas:
            seen[:, node] = values_of(nodes, seen, node) > 0
        return seen


def checked_sampler(fitted: Fitted) -> Sampler:
    """Return the sampler with the model's error rates, and warn if it is unlike the cohort."""
    sampler = Sampler.of(fitted, **dict.fromkeys(RATES, 0.0) | dict(fitted.error_rates or {}))
    nodes, seen = fitted.nodes, fitted.nodes.matrix.mean(axis=0)
    drawn = sampler.draw(5000, np.random.default_rng(0)).mean(axis=0)
    chance = 3 * np.sqrt(seen * (1 / fitted.samples + 1 / 5000))
    unlike = (np.abs(drawn - seen) > np.maximum(chance, seen / 4)) & ~nodes.is_hypothesis
    for event, parents, _ in sampler.steps:
        unlike[event] &= (nodes.matrix[:, event] & ~nodes.matrix[:, parents].all(axis=1)).any()
    if unlike.any():
        warn(
            "This calculation assumes that an event needs all its parents. These events often "
            "occur without them, so their chances here are too low: "
            f"{listing(np.array(nodes.labels)[unlike].tolist())}. tn.cbn fits such a network "
            "directly.",
            NoteKind.CAUTION,
        )
    return sampler


def _needs(fitted: Fitted) -> dict[int, list[int]]:
    """Return each event's parents. An edge into a hypothesis leads into each of its events."""
    nodes = fitted.nodes
    needs: dict[int, set[int]] = {e: set() for e in np.flatnonzero(~nodes.is_hypothesis).tolist()}
    unaltered = np.zeros((1, len(nodes.labels)))
    for node, parents in enumerate(fitted.parents):
        if parents and values_of(nodes, unaltered, node)[0]:
            raise TroncoError(
                f"The model has an edge into {nodes.labels[node]!r}, which holds with no "
                "alteration at all, so no progression can lead to it and none can be simulated. "
                "Give that hypothesis causes=[], or use the nonparametric bootstrap."
            )
        for event in nodes.atoms[node]:
            needs[event].update(parents)
    return {event: sorted(parents) for event, parents in needs.items()}


@dataclass(frozen=True)
class HazardSampler:
    """A hazard network's own rates. An event that took no part keeps its frequency."""

    rates: Floats
    usable: Matrix
    frequencies: Floats
    false_positive_rate: float
    false_negative_rate: float

    def draw(self, samples: int, rng: np.random.Generator) -> Matrix:
        """Return a matrix with the model's nodes as columns."""
        uniform, noise = rng.random((2, samples, len(self.frequencies)))
        true = uniform < self.frequencies
        true[:, self.usable] = sample_genotypes(self.rates, samples, rng)
        seen = np.where(true, noise >= self.false_negative_rate, noise < self.false_positive_rate)
        return np.asarray(seen)


AnySampler = Sampler | HazardSampler


def sampler_of(fitted: Fitted, **rates: float) -> AnySampler:
    """Return the sampler of a model's own rates, or else of its graph as a conjunctive network."""
    if fitted.rates is None:
        return Sampler.of(fitted, **rates)
    return HazardSampler(fitted.rates, fitted.fit.usable, fitted.nodes.matrix.mean(axis=0), **rates)
