"""Simulation grids: many methods on many random networks, and charts of the results."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._inference.methods import METHODS
from tronco_nb._model.model import Model
from tronco_nb._render.chart import MAX_SERIES, Axis, Series, draw_chart
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._utils import workers
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_choice, check_fraction, check_int
from tronco_nb._utils.progress import Progress
from tronco_nb.simulate._accuracy import MEASURES, graph_of, measures
from tronco_nb.simulate._generators import TOPOLOGIES, random_network, sample
from tronco_nb.simulate._true_network import LOGICS, Logic

MAX_FITS = 10_000_000

Method = Callable[[Cohort], Model]

_SETTINGS = ("topology", "events", "network", "samples", "noise", "dataset", "method")


def grid(
    methods: str | Iterable[str] | Mapping[Any, str | Method],
    *,
    topologies: str | Iterable[str] = TOPOLOGIES,
    events: int | Iterable[int] = 10,
    samples: int | Iterable[int] = (50, 100, 250),
    noise: float | Iterable[float] = 0.1,
    logic: Logic = "and",
    networks: int = 10,
    datasets: int = 1,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Return a DataFrame of each method's accuracy on random networks, for every mix of settings.

    There is a row per fit: its ``topology``, ``events``, ``network``, ``samples``, ``noise``,
    ``dataset`` and ``method``, and the measures of `accuracy`. All methods see the same cohorts,
    and a row does not change when others are added to the grid. A cohort in which no two events
    vary counts as giving no edges.

    Parameters
    ----------
    methods
        Names such as ``"capri"``, or a dict from your own names to those or to functions from a
        cohort to a model.
    topologies, events, logic
        As for `random_network`.
    samples, noise
        As for `sample`.
    networks, datasets
        How many networks of each topology and size, and cohorts from each at each setting.
    seed, n_jobs, client, progress
        As for `bootstrap`.

    Examples
    --------
    >>> tn.simulate.grid(["caprese", "oncotree"], topologies="tree", samples=100, networks=3).shape
    (6, 11)
    """
    shapes = _levels("topologies", topologies, lambda v: check_choice("topology", v, TOPOLOGIES))
    sizes = _levels("events", events, lambda v: check_int("events", v, 2))
    job = _Trial(
        _methods(methods),
        list(product(shapes, sizes)),
        check_int("networks", networks, 1),
        _levels("samples", samples, lambda v: check_int("samples", v, 2)),
        _levels("noise", noise, lambda v: check_fraction("noise", v)),
        check_int("datasets", datasets, 1),
        check_choice("logic", logic, LOGICS),
        check_int("seed", seed, 0),
    )
    total = len(job.shapes) * job.networks
    fits = total * len(job.samples) * len(job.noise) * job.datasets * len(job.methods)
    if fits > MAX_FITS:
        raise TroncoError(f"This grid has {fits:,} fits, and the limit is {MAX_FITS:,}.")
    rows: list[tuple[Any, ...]] = []
    workers.run(
        job, total, rows.extend, n_jobs=n_jobs, client=client, progress=progress, title="Grid"
    )
    return pd.DataFrame(rows, columns=[*_SETTINGS, *MEASURES]).astype({"tree_edit_distance": float})


def _levels(option: str, value: Any, check: Callable[[Any], Any]) -> list[Any]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    levels = list(dict.fromkeys(map(check, value if several else [value])))
    if not levels:
        raise TroncoError(f"{option} is empty.")
    return levels


def _methods(methods: Any) -> dict[Any, Method]:
    def function(method: Any) -> Any:
        if callable(method):
            return method
        return METHODS[check_choice("A method", method, [*METHODS])].function

    if not isinstance(methods, Mapping):
        listed = _levels("methods", methods, lambda method: method)
        methods = {getattr(method, "__name__", method): method for method in listed}
        if len(methods) < len(listed) or not all(isinstance(name, str) for name in methods):
            raise TroncoError("Give these methods in a dict, so that each has a name of its own.")
    if not methods:
        raise TroncoError("methods is empty.")
    return {name: function(method) for name, method in methods.items()}


@dataclass(frozen=True)
class _Trial:
    """Gives the rows of each numbered network."""

    methods: dict[Any, Method]
    shapes: list[tuple[Any, int]]
    networks: int
    samples: list[int]
    noise: list[float]
    datasets: int
    logic: Any
    seed: int

    def _seed(self, *key: int) -> int:
        return int(np.random.SeedSequence(self.seed, spawn_key=key).generate_state(1, np.uint64)[0])

    def __call__(self, numbers: range) -> list[list[tuple[Any, ...]]]:
        return list(map(self._rows, numbers))

    def _rows(self, number: int) -> list[tuple[Any, ...]]:
        # The shapes take turns, so that a method which refuses one says so at the start.
        network, which = divmod(number, len(self.shapes))
        topology, size = self.shapes[which]
        key = TOPOLOGIES.index(topology), size, network
        truth = random_network(topology, size, logic=self.logic, seed=self._seed(*key))
        (events, true), rows = graph_of(truth), []
        for samples, noise, dataset in product(self.samples, self.noise, range(self.datasets)):
            cohort = sample(truth, samples, noise=noise, seed=self._seed(*key, samples, dataset))
            idle = len(cohort.constant_events()) + sum(map(len, cohort.identical_events()))
            for name, method in self.methods.items():
                with collecting_warnings():  # of events that chance has made constant or identical
                    found = graph_of(method(cohort))[1] if size - idle > 1 else set()
                scores = measures(found, true, events).values()
                rows.append((topology, size, network, samples, noise, dataset, name, *scores))
        return rows


def plot(
    results: pd.DataFrame,
    measure: str = "hamming_distance",
    *,
    x: str = "samples",
    lines: str | None = "method",
    panels: str | None = "topology",
    title: str | None = None,
) -> Picture:
    """Return a `Picture` of a grid's mean `measure` against `x`, in `lines` and `panels`.

    Any setting not shown is averaged over. The bars are one standard error, taken between networks
    where the table has that column, since cohorts from one network are not independent.
    """
    if not isinstance(results, pd.DataFrame) or results.empty:
        raise TroncoError("results must be a table with some rows, such as tn.simulate.grid gives.")
    if lines is None:
        results, lines = results.assign(**{" ": "all"}), " "
    shown = [*filter(None, [panels]), lines, x]
    for column in (measure, *shown):
        if column not in results:
            raise TroncoError(f"No column {column!r} in the results. {suggestion(column, results)}")
    if len({measure, *shown}) <= len(shown):
        raise TroncoError(f"Choose different columns, not {listing([measure, *shown])}.")
    for column in (measure, x):
        if not pd.api.types.is_numeric_dtype(results[column]) or results[column].isna().all():
            raise TroncoError(f"The column {column!r} holds no numbers to chart.")
    for column, most in ({lines: MAX_SERIES} | ({panels: 12} if panels else {})).items():
        if (count := results[column].nunique()) > most:
            raise TroncoError(f"{column!r} has {count:,} values, and a chart has room for {most}.")
    gaps = results[measure].isna().groupby(results[lines], sort=False).mean()
    listed = "; ".join(f"{percent(gap)} for {lines} {name!s}" for name, gap in gaps.items() if gap)
    caveats = (
        [f"Runs for which the measure is undefined were left out: {listed}."] if listed else []
    )
    units = [
        name for name in ("topology", "events", "network") if name not in shown and name in results
    ]
    if "network" in units:
        results = results.groupby([*shown, *units], sort=False, as_index=False)[[measure]].mean()
    means = results.groupby(shown, sort=False)[measure].agg(["mean", "sem", "count"]).reset_index()
    names, charts = list(means[lines].unique()), {}
    for panel, rows in means.groupby(panels, sort=False) if panels else [("", means)]:
        heading = panel.replace("_", " ") if isinstance(panel, str) else f"{panels} {panel!s}"
        charts[heading.replace(" dag", " DAG")] = [
            Series(names.index(name), *part.sort_values(x)[[x, "mean", "sem"]].to_numpy(float).T)
            for name, part in rows.dropna(subset="mean").groupby(lines, sort=False)
        ]
    words = measure.replace("_", " ").capitalize()
    over = counted(int(means["count"].max()), "network" if "network" in units else "run")
    if means["count"].nunique() > 1:
        over = f"up to {over}"
    heading = f"{words} in simulation" if title is None else title
    caption = Caption(
        heading, f"Mean of {over} at each point, with its standard error", caveats=caveats
    )
    values = sorted(means[x].unique())
    across = Axis(
        x.capitalize(), log=values[0] > 0 and values[-1] >= 20 * values[0] and x == "samples"
    )
    return Picture(
        draw_chart(caption, charts, across, Axis(words), lines.capitalize(), list(map(str, names)))
    )
