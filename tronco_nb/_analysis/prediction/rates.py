"""The rates at which a model's events arrive: a hazard network's own, or those a graph implies."""

from collections.abc import Iterable, Iterator
from itertools import permutations, product

import numpy as np

from tronco_nb._analysis.bootstrap.sampling import Sampler, checked_sampler, values_of
from tronco_nb._cohort.hypotheses.formula import Formula, Operation, evaluate, names_in
from tronco_nb._model.fitted import Fitted
from tronco_nb._stats.counts import joint_counts
from tronco_nb._stats.hazards.histories import next_log_rates
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn

Genotype = frozenset[int]


def rates_of(fitted: Fitted) -> "HazardRates | ConjunctiveRates":
    """Return the model's rates, or refuse a model that knows nothing of time."""
    if not fitted.method.arrows.mean_time:
        raise TroncoError(
            f"The arrows of {fitted.method_name} need not point forward in time, so they "
            "predict no order. Use capri, caprese or cbn, or mhn."
        )
    return ConjunctiveRates(fitted) if fitted.rates is None else HazardRates(fitted, fitted.rates)


class HazardRates:
    """A hazard network's rates, with all its effects and not only those drawn as edges."""

    def __init__(self, fitted: Fitted, theta: Floats) -> None:
        self._parents, self._theta = fitted.parents, theta
        self._events: list[int] = np.flatnonzero(fitted.fit.usable).tolist()

    def _log_rates(self, present: Genotype) -> Floats:
        return next_log_rates(self._theta, np.array([event in present for event in self._events]))

    def shares(self, present: Genotype) -> dict[int, float]:
        """Return the chance of each event that can come next."""
        logs = self._log_rates(present)[:-1]
        if np.isneginf(logs).all():
            return {}
        shares = np.exp(logs - np.logaddexp.reduce(logs)).tolist()
        return {event: share for event, share in zip(self._events, shares, strict=True) if share}

    def conditional(self, event: int, present: Genotype) -> float:
        """Return the chance that the event comes before the sampling, if nothing else changes."""
        logs = self._log_rates(present)
        own = logs[self._events.index(event)]
        return float(np.exp(own - np.logaddexp(own, logs[-1])))

    def parents(self, event: int, present: Genotype) -> list[int]:
        """Return the present events that have an edge to this one."""
        return [parent for parent in self._parents[event] if parent in present]

    def warn_of(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Do nothing, since the rates already hold any exclusivity."""


class ConjunctiveRates:
    """The rates of a graph in which an event needs all its parents."""

    def __init__(self, fitted: Fitted) -> None:
        self._fitted = fitted
        self._sampler = checked_sampler(fitted)
        self._parents = {event: parents for event, parents, _ in self._sampler.steps}
        self._probabilities = {
            event: chance for event, _, chance in self._sampler.steps if fitted.fit.usable[event]
        }
        self._rivals = _rivals_of(fitted)
        self._rates = {
            event: self._rate(fitted, event)
            for event, probability in self._probabilities.items()
            if probability > 1e-5
        }
        self._known: dict[Genotype, dict[int, float]] = {}

    def _rate(self, fitted: Fitted, event: int) -> float:
        """Return an event's rate, where that of sampling is 1.

        The event races its rivals and the sampling, and each wins in proportion to its rate. Where
        the sampling never won, it is given half a sample.
        """
        probability, rivals_won = self._probabilities[event], 0.0
        matrix = fitted.nodes.matrix
        ready = matrix[:, self._parents[event]].all(axis=1)
        if event in self._rivals and ready.any():
            rivals_won = float(matrix[ready][:, sorted(self._rivals[event])].any(axis=1).mean())
        least = 0.5 / fitted.samples
        return min(probability, 1 - least) / max(1 - probability - rivals_won, least)

    def shares(self, present: Genotype) -> dict[int, float]:
        """Return the chance of each event that can come next."""
        if present not in self._known:
            holding = present | set(self._patterns(present))
            ready = [
                event
                for event in self._rates
                if event not in present
                and holding.issuperset(self._parents[event])
                and present.isdisjoint(self._rivals.get(event, ()))
            ]
            total = sum(self._rates[event] for event in ready)
            self._known[present] = {event: self._rates[event] / total for event in ready}
        return self._known[present]

    def conditional(self, event: int, present: Genotype) -> float:
        """Return the event's probability once all its parents are there."""
        return self._probabilities[event]

    def parents(self, event: int, present: Genotype) -> list[int]:
        """Return the nodes that the event needs."""
        return self._parents[event]

    def warn_of(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Warn of predicted pairs whose exclusivity these rates ignore."""
        _warn_of_exclusive_pairs(self._fitted, self._sampler, pairs)

    def _patterns(self, present: Genotype) -> Iterable[int]:
        nodes = self._sampler.nodes
        row = np.zeros((1, len(nodes.labels)))
        row[0, list(present)] = 1
        needed = {p for parents in self._parents.values() for p in parents if p in nodes.formulas}
        return (node for node in needed if values_of(nodes, row, node)[0])


_DRAWS = 5000


def _rivals_of(fitted: Fitted) -> dict[int, set[int]]:
    """Return, for each event, those that rule it out.

    They stand on another side of an ``xor`` of which no sample has two sides.
    """
    nodes = fitted.nodes
    rivals: dict[int, set[int]] = {}
    for formula in nodes.formulas.values():
        for choice in _exclusive_choices(formula):
            held = [
                evaluate(side, lambda label: nodes.matrix[:, nodes.positions[label]])
                for side in choice.operands
            ]
            if np.sum(held, axis=0).max() > 1:
                continue
            sides = [[nodes.positions[name] for name in names_in(side)] for side in choice.operands]
            for one, other in permutations(sides, 2):
                for event, rival in product(one, other):
                    if fitted.joint[event, rival] == 0:
                        rivals.setdefault(event, set()).add(rival)
    return rivals


def _exclusive_choices(formula: Formula) -> Iterator[Operation]:
    if isinstance(formula, Operation):
        if formula.operator == "xor":
            yield formula
        for operand in formula.operands:
            yield from _exclusive_choices(operand)


def _warn_of_exclusive_pairs(
    fitted: Fitted, sampler: Sampler, pairs: Iterable[tuple[int, int]]
) -> None:
    """Warn of predicted pairs that the cohort has far more seldom than the model expects."""
    distinct = sorted({(min(pair), max(pair)) for pair in pairs})
    if not distinct:
        return
    drawn = joint_counts(sampler.draw(_DRAWS, np.random.default_rng(0)))
    expected = drawn * fitted.samples / _DRAWS
    seldom = fitted.joint < np.minimum(expected / 4, expected - 3 * np.sqrt(expected))
    labels = fitted.nodes.labels
    named = [f"{labels[a]} with {labels[b]}" for a, b in distinct if seldom[a, b]]
    if named:
        warn(
            f"This ignores the exclusivity of {listing(named)}, which the cohort seldom or never "
            "has together. Predictions allow for exclusivity only where an xor hypothesis holds "
            "without exception.",
            NoteKind.CAUTION,
        )
