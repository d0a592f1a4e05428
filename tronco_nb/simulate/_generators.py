"""Random progression networks, and cohorts drawn from a network or a model."""

import math
from typing import Any, Literal

import numpy as np

from tronco_nb._analysis.bootstrap.sampling import checked_sampler, sampler_of
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._inference.error_rates import RATES, given_rates
from tronco_nb._model.method import MAX_NODES
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import (
    check_choice,
    check_fraction,
    check_int,
)
from tronco_nb.simulate._true_network import Logic, Network

TOPOLOGIES = ("tree", "forest", "connected_dag", "disconnected_dag")
MAX_CELLS = 50_000_000


def random_network(
    topology: Literal["tree", "forest", "connected_dag", "disconnected_dag"] = "tree",
    events: int = 10,
    *,
    logic: Logic = "and",
    max_parents: int = 3,
    seed: int = 0,
) -> Network:
    """Return a random network, as in the thesis's appendix D.2.

    A connected part of n events has one root and ⌈ln n⌉ levels, at least two; each event takes its
    parents from the level above. A forest or a disconnected DAG has two to four such parts. So that
    a small DAG is not just a tree, each of its parts has, where there is room, four events, three
    levels and an event with several parents. What is drawn, between 0.05 and 0.95, is each event's
    probability *given its parents*. The names are shuffled, so that they tell nothing of the order.

    Examples
    --------
    >>> len(tn.simulate.random_network("tree", 10).edges)
    9
    """
    shape = check_choice("topology", topology, TOPOLOGIES)
    several = shape in ("forest", "disconnected_dag")
    size = check_int("events", events, 4 if several else 2, MAX_NODES)
    widest = check_int("max_parents", max_parents, 1) if shape.endswith("dag") else 1
    rng = np.random.default_rng(check_int("seed", seed, 0))
    names = [f"E{n + 1:0{len(str(size))}}" for n in rng.permutation(size)]
    least = 4 if widest > 1 and size >= 8 else 2
    count = int(rng.integers(2, max(2, min(4, size // max(3, least))) + 1)) if several else 1
    sizes = least + rng.multinomial(size - least * count, np.full(count, 1 / count))
    parents: dict[str, list[str]] = {}
    for part in np.split(np.array(names), sizes.cumsum()[:-1]):
        joining = widest > 1 and len(part) >= 4
        depth = max(3 if joining else 2, math.ceil(math.log(len(part))))
        certain = [*range(depth), 1] if joining else list(range(depth))
        levels = np.append(certain, rng.integers(1, depth, len(part) - len(certain)))
        for place, (name, level) in enumerate(zip(part.tolist(), levels, strict=True)):
            above = rng.permutation(part[levels == level - 1]).tolist()
            fewest = 2 if joining and place == 2 else 1
            parents[name] = above[: rng.integers(fewest, widest + 1)]
    probabilities = dict(zip(names, rng.uniform(0.05, 0.95, size).tolist(), strict=True))
    return Network(parents, probabilities=probabilities, logic=logic)


def _event(label: str) -> tuple[str, str]:
    gene, _, kind = label.partition(":")
    return (gene, kind) if gene and kind else (label, "")


def sample(
    source: Network | Model,
    samples: int,
    *,
    noise: float | None = None,
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
    seed: int = 0,
) -> Cohort:
    """Return a `Cohort` simulated from a network, or from a fitted model.

    An `mhn` model is simulated from its own rates. Any other is taken as a conjunctive network,
    and a warning names the events that it then makes far rarer or commoner than they were.

    Parameters
    ----------
    noise
        The chance that an entry is replaced by a coin toss, as in the thesis. That is a false
        positive and a false negative rate of half as much.
    false_positive_rate, false_negative_rate
        The errors, given apart instead. Without any, a model's ``error_rates`` apply, or none.

    Examples
    --------
    >>> tn.simulate.sample(tn.simulate.random_network(), 200, noise=0.1).shape
    (200, 10)
    """
    rates = given_rates(false_positive_rate, false_negative_rate)
    if noise is not None:
        if rates:
            raise TroncoError("Give noise or the two error rates, not both.")
        rates = dict.fromkeys(RATES, check_fraction("noise", noise) / 2)
    rng, exact = np.random.default_rng(check_int("seed", seed, 0)), dict.fromkeys(RATES, 0.0)
    if isinstance(source, Network):
        labels = source._labels
        count = check_int("samples", samples, 1, MAX_CELLS // len(labels))
        matrix = source._draw(count, exact | rates, rng)[:, np.argsort(labels)]
        events, like = tuple(_event(label) for label in sorted(labels)), {}
        title = "Simulated cohort"
    elif isinstance(source, Model):
        fitted = fitted_of(source)
        table, own = fitted.table, exact | dict(fitted.error_rates or {})
        count = check_int("samples", samples, 1, MAX_CELLS // len(fitted.nodes.labels))
        if fitted.rates is None:
            drawn = checked_sampler(fitted).with_rates(**own | rates).draw(count, rng)
        else:
            drawn = sampler_of(fitted, **own | rates).draw(count, rng)
        matrix = drawn[:, [fitted.nodes.positions[label] for label in table.labels]]
        events, like = table.events, {"colors": table.colors, "pathways": table.pathways}
        title = f"Simulated from a model of {table.title}" if table.title else "Simulated cohort"
    else:
        raise TroncoError(f"Expected a Network or a Model, not a {type(source).__name__}.")
    described: dict[str, Any] = like
    names = sample_frame(map(str, range(count)))
    return Cohort(EventTable(matrix, events, names, title, **described))
