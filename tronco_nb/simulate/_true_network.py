"""A known progression network: its probabilities, picture, report and saved form."""

import math
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from tronco_nb._analysis.bootstrap.sampling import draw_samples
from tronco_nb._cohort.cohort import Names
from tronco_nb._io.result import Report, Result
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.graphs import graph_with_edges
from tronco_nb._io.writers.report import html_table
from tronco_nb._model.graph_builder import DIRECTIONS, MAX_EDGES
from tronco_nb._model.method import MAX_NODES
from tronco_nb._render.cards import Node
from tronco_nb._render.graph import Edge, Graph
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import BLUE
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.options import (
    check_choice,
    check_fraction,
    check_int,
    check_mapping,
    check_names,
    check_text,
)

LOGICS = ("and", "or", "xor")

_MAX_GENOTYPES = 2**18

Logic = Literal["and", "or", "xor"]


class Network(Result, saved_as="simulate.Network"):
    """A true progression, to draw cohorts from and to judge methods against.

    Parameters
    ----------
    parents
        From each event to its parent or parents. An event that is only named as a parent is a root.
    probabilities
        Of each event, given that its parents allow it: one number, or a dict by event. This is not
        its frequency, which is lower and is worked out in `probabilities`.
    logic
        What allows an event: all its parents (``"and"``), any (``"or"``) or exactly one
        (``"xor"``). One word, or a dict for the events that are not ``"and"``.

    Examples
    --------
    >>> network = tn.simulate.Network({"B": "A"}, probabilities={"A": 0.8, "B": 0.5})
    >>> network.probabilities["marginal"].to_dict()
    {'A': 0.8, 'B': 0.4}
    """

    __slots__ = ("_labels", "_logics", "_parents", "_probabilities")

    def __init__(
        self,
        parents: Mapping[str, Names],
        *,
        probabilities: float | Mapping[str, float] = 0.5,
        logic: Logic | Mapping[str, Logic] = "and",
    ) -> None:
        given = {
            check_text("An event's name", event): sorted(check_names("parents", above))
            for event, above in check_mapping("parents", parents).items()
        }
        try:
            labels = list(TopologicalSorter(dict(sorted(given.items()))).static_order())
        except CycleError as error:
            raise TroncoError(f"The parents form a cycle: {' → '.join(error.args[1])}.") from None
        check_int("The number of events", len(labels), 1, MAX_NODES)
        self._labels = labels
        self._parents = [[labels.index(p) for p in given.get(event, ())] for event in labels]
        self._probabilities = [
            check_fraction(f"The probability of {event!r}", value)
            for event, value in zip(
                labels, _each("probabilities", probabilities, labels, None), strict=True
            )
        ]
        self._logics = [
            check_choice("logic", v, LOGICS) for v in _each("logic", logic, labels, "and")
        ]

    @property
    def edges(self) -> pd.DataFrame:
        """A row per edge: its ``source`` and ``target``."""
        return pd.DataFrame(sorted(self._pairs()), columns=["source", "target"], dtype=str)

    @property
    def probabilities(self) -> pd.DataFrame:
        """Each event's ``parents`` and ``logic``, and its exact probability.

        That is given that they allow it (``conditional``), and over all samples (``marginal``). The
        marginal is missing for the rare event with too many ancestors to sum over.
        """
        columns = {
            "parents": [tuple(self._labels[p] for p in above) for above in self._parents],
            "logic": self._logics,
            "conditional": self._probabilities,
            "marginal": [self._frequency(event) for event in range(len(self._labels))],
        }
        return pd.DataFrame(columns, pd.Index(self._labels, name="event")).sort_index()

    def _pairs(self) -> set[tuple[str, str]]:
        labels = self._labels
        return {(labels[p], labels[e]) for e, above in enumerate(self._parents) for p in above}

    def _allowed(self, event: int, genotypes: Matrix) -> Matrix:
        present, needed = genotypes[:, self._parents[event]].sum(axis=1), len(self._parents[event])
        if needed == 0 or self._logics[event] == "and":
            return np.asarray(present == needed)
        return np.asarray(present > 0 if self._logics[event] == "or" else present == 1)

    def _frequency(self, event: int) -> float:
        lineage = {event}
        for earlier in range(event, -1, -1):
            lineage.update(self._parents[earlier] if earlier in lineage else ())
        if all(self._logics[each] == "and" or len(self._parents[each]) < 2 for each in lineage):
            return math.prod(self._probabilities[each] for each in sorted(lineage))
        genotypes, weights = np.zeros((1, event + 1), dtype=bool), np.ones(1)
        for each in sorted(lineage):
            if len(weights) > _MAX_GENOTYPES:
                return math.nan
            allowed, chance = self._allowed(each, genotypes), self._probabilities[each]
            grown = genotypes[allowed] | (np.arange(event + 1) == each)
            weights = np.append(weights * (1 - chance * allowed), weights[allowed] * chance)
            genotypes = np.vstack([genotypes, grown])
        return float(weights @ genotypes[:, event])

    def _draw(self, samples: int, rates: Mapping[str, float], rng: np.random.Generator) -> Matrix:
        shape = samples, len(self._labels)
        return draw_samples(shape, enumerate(self._probabilities), self._allowed, rng, **rates)

    def plot(
        self, *, direction: Literal["auto", "right", "down"] = "auto", title: str | None = None
    ) -> Picture:
        """Return a `Picture` of the network, with the options of `Model.plot`."""
        if len(self._pairs()) > MAX_EDGES:
            raise TroncoError(f"A picture holds {MAX_EDGES} edges, not {len(self._pairs()):,}.")
        nodes, edges = [], []
        for event, label in enumerate(self._labels):
            frequency = np.nan_to_num(self._frequency(event))
            given = ""
            if self._parents[event]:
                given = f"{percent(self._probabilities[event])} if allowed"
            nodes.append(Node(label, given, f"{percent(frequency)} in all", frequency, BLUE))
        for event, above in enumerate(self._parents):
            if len(above) > 1 and self._logics[event] != "and":
                nodes.append(Node(self._logics[event].upper(), operator=True))
                edges += [Edge(parent, len(nodes) - 1, member=True) for parent in above]
                above = [len(nodes) - 1]
            edges += [Edge(parent, event) for parent in above]
        name = "True network" if title is None else title and check_text("title", title)
        way = check_choice("direction", direction, DIRECTIONS)
        return Picture(Graph(Caption(name, self._summary()), nodes, edges, {}, {}, way))

    def _summary(self) -> str:
        return f"{counted(len(self._labels), 'event')} · {counted(len(self._pairs()), 'edge')}"

    def _identity(self) -> tuple[Any, ...]:
        return frozenset(self._pairs()), self.probabilities

    def _text(self) -> str:
        return f"Network: {self._summary()}\n{self.probabilities.round(3).to_string(max_rows=40)}"

    def _html(self) -> str:
        return self.plot()._repr_html_()

    def _report(self) -> Report:
        sections = {"Events": html_table(self.probabilities.reset_index())}
        if len(self._pairs()) <= MAX_EDGES:
            sections = {"Network": self.plot()._report_html(), **sections}
        return Report("True network", self._summary(), sections)

    def _graph(self) -> Any:
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        for label, row in self.probabilities.drop(columns="parents").to_dict("index").items():
            graph.add_node(str(label), **{str(k): v for k, v in row.items() if pd.notna(v)})
        return graph_with_edges(graph, self.edges)

    def _encode(self) -> Saved:
        return {
            "events": self._labels,
            "parents": self._parents,
            "probabilities": self._probabilities,
            "logic": self._logics,
        }

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        labels = texts_of(saved["events"])
        parents = [
            [labels[check_int("A parent", p, 0)] for p in above] for above in saved["parents"]
        ]
        network = cls(
            dict(zip(labels, parents, strict=True)),
            probabilities=dict(zip(labels, saved["probabilities"], strict=True)),
            logic=dict(zip(labels, saved["logic"], strict=True)),
        )
        # Samples are drawn event by event, so the same seed needs the same order of events.
        places = [network._labels.index(label) for label in labels]
        network._parents = [[labels.index(name) for name in sorted(above)] for above in parents]
        if any(parent >= event for event, above in enumerate(network._parents) for parent in above):
            raise ValueError("an event comes before its parent")
        network._labels = list(labels)
        network._probabilities = [network._probabilities[place] for place in places]
        network._logics = [network._logics[place] for place in places]
        return network


def _each(option: str, value: Any, labels: list[str], otherwise: Any) -> list[Any]:
    if not isinstance(value, Mapping | pd.Series):
        return [value] * len(labels)
    if unknown := [name for name in dict(value) if name not in labels]:
        raise TroncoError(f"{option} names {listing(unknown)}, which parents does not.")
    if otherwise is None and (lacking := [label for label in labels if label not in value]):
        raise TroncoError(f"{option} lacks {listing(lacking)}. Give one for every event.")
    return [value.get(label, otherwise) for label in labels]
