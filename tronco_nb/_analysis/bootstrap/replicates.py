"""Bootstrap confidence: how often the same method finds each edge again."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any, Literal, TypeVar, cast

import numpy as np

from tronco_nb._analysis.bootstrap.patients import Patients
from tronco_nb._analysis.bootstrap.sampling import AnySampler, sampler_of
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference.clocks import uses_clonality
from tronco_nb._inference.error_rates import RATES, given_rates
from tronco_nb._model.fit import Fit
from tronco_nb._model.fitted import BOOTSTRAP_KINDS, BootstrapCounts, Fitted
from tronco_nb._model.method import Method
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._stats.counts import BLOCK, joint_counts
from tronco_nb._utils import workers
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_choice, check_int
from tronco_nb._utils.progress import Progress

MAX_REPLICATES = 1_000_000

Value = TypeVar("Value")


def bootstrap(
    model: Value,
    replicates: int = 100,
    *,
    kind: Literal["nonparametric", "statistical", "parametric"] = "nonparametric",
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> Value:
    """Infer the model again many times, and return it with the confidence of each edge.

    The edges stay as they are. Kinds accumulate, and running a kind again replaces it. See
    ``model.edges``, ``model.confidence()`` and ``model.bootstraps`` for the results. An interrupt
    stops the workers and leaves `model` as it was.

    The replicates of an `mhn` model keep its penalty and start from its rates. An effect counts
    only if it has the same sign as in the model.

    A causal network is learned again on resampled rows, with its ties broken at random, and comes
    back with intervals in its ``scores``. It has only the nonparametric kind.

    Parameters
    ----------
    replicates
        With 100, a confidence near one half is good to about ±0.1; with 1,000, to ±0.03.
    kind
        ``"nonparametric"`` resamples the patients: would other patients give this edge?
        ``"statistical"`` keeps the data and redraws CAPRI's resamples: does it hang on the seed?
        ``"parametric"`` simulates from the model: if it were true, would the method find it?
        With ``clock="clonality"``, each patient is resampled with their fractions, and the
        parametric kind is refused, because a model cannot simulate fractions.
    false_positive_rate, false_negative_rate
        The errors of a parametric bootstrap. By default ``model.error_rates``, or else 0.
    seed
        The result depends on this alone, not on the number of workers.
    n_jobs
        The number of joblib workers; -1 for all cores, -2 for all but one. By default, that of
        an enclosing ``joblib.parallel_config``. Without one, a run that proves to be long uses
        all cores, and a short one starts none.
    client
        A ``dask.distributed.Client``, to run on its cluster instead.
    progress
        Whether to show a bar, or a function to call with (done, total). If that function
        raises an exception, the run stops.

    Examples
    --------
    >>> model = tn.caprese(tn.datasets.lung().select(min_frequency=0.09))
    >>> tn.bootstrap(model, 50).bootstraps["replicates"].to_dict()
    {'nonparametric': 50}
    """
    replicates = check_int("replicates", replicates, 1, MAX_REPLICATES)
    spelled = "nonparametric" if str(kind).lower() == "non-parametric" else kind
    chosen = check_choice("kind", spelled, BOOTSTRAP_KINDS)
    seed = check_int("seed", seed, 0)
    rates = given_rates(false_positive_rate, false_negative_rate)
    how: dict[str, Any] = {"n_jobs": n_jobs, "client": client, "progress": progress}
    if type(model) in bootstrap_of.registry:
        if chosen != "nonparametric" or rates:
            raise TroncoError(
                f"A {type(model).__name__} has only the nonparametric bootstrap, with no rates."
            )
        return cast(Value, bootstrap_of(model, replicates, seed, **how))
    run = Run(fitted_of(model), chosen, seed, rates)
    run.go(replicates, **how)
    return cast(Value, run.model())


@singledispatch
def bootstrap_of(value: object, replicates: int, seed: int, **how: Any) -> object:
    """Return a result with its bootstrap. Each type that has one, but `Model`, registers it."""
    raise TroncoError(f"Expected a Model, not a {type(value).__name__}.")


def _rates(fitted: Fitted, kind: str, given: Mapping[str, float]) -> dict[str, float]:
    if kind == "parametric":
        return given_rates(*({**(fitted.error_rates or {}), **given}.get(n, 0) for n in RATES))
    if given:
        raise TroncoError(f"{next(iter(given))} applies only to kind='parametric'.")
    return {}


@dataclass(frozen=True)
class _Replicate:
    """Gives the edges of the numbered replicates, as flat positions, the same on any worker."""

    patients: Patients
    method: Method
    settings: Mapping[str, Any]
    kind: str
    seed: int
    sampler: AnySampler | None
    first: Fit | None
    """The model's own fit, if the method's replicates build on it."""

    @property
    def together(self) -> int:
        """Return how many to fit in one go. A forest needs only counts, which can be stacked."""
        samples, size = self.patients.nodes.matrix.shape
        stackable = self.method.fit_counts is not None
        return max(1, min(100, BLOCK // 8 // (size * max(size, samples)))) if stackable else 1

    def _draw(self, number: int) -> tuple[Nodes, np.random.Generator]:
        key = (BOOTSTRAP_KINDS.index(self.kind), number)
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
        nodes = self.patients.nodes
        samples = len(nodes.matrix)
        if self.sampler is not None:
            nodes = nodes.over(self.sampler.draw(samples, rng))
        elif self.kind == "nonparametric":
            nodes = self.patients.take(rng.integers(samples, size=samples))
        return nodes, rng

    def __call__(self, numbers: range) -> list[Index]:
        settings, draws = self.settings, map(self._draw, numbers)
        found: Iterable[Matrix]
        if self.method.fit_counts is not None:
            counts = joint_counts(np.array([nodes.matrix for nodes, _ in draws]))
            found = self.method.fit_counts(self.patients.nodes, counts, settings).edges
        else:
            found = (self._edges(nodes, FitContext(rng)) for nodes, rng in draws)
        return [edges.ravel().nonzero()[0] for edges in found]

    def _edges(self, nodes: Nodes, context: FitContext) -> Matrix:
        if self.method.refit is None or self.first is None:
            return self.method.fit(nodes, self.settings, context).edges
        return self.method.refit(nodes, self.settings, self.first, context).edges


class Run:
    """One bootstrap as it goes. After n replicates it is just what a bootstrap of n would give."""

    def __init__(self, fitted: Fitted, kind: str, seed: int, rates: Mapping[str, float]) -> None:
        self._fitted, self._kind, self._seed = fitted, kind, seed
        self._rates = _rates(fitted, kind, rates)
        if kind == "statistical" and not fitted.settings.get("resamples"):
            raise TroncoError(
                "The statistical bootstrap redraws CAPRI's resamples, and this model used none, "
                "so every replicate would be the same. Use kind='nonparametric'."
            )
        if kind == "parametric" and uses_clonality(fitted.settings):
            raise TroncoError(
                "The parametric bootstrap simulates patients from the model, and they would have "
                "no fractions for the clonality clock to read. Use kind='nonparametric'."
            )
        size = len(fitted.nodes.labels)
        self._original = np.flatnonzero(fitted.fit.edges).tobytes()
        self._edges, self._children = (
            np.zeros(size * size, dtype=np.int64),
            np.zeros(size, dtype=np.int64),
        )
        self._done = self._whole = 0

    def go(self, replicates: int, **how: Any) -> None:
        fitted = self._fitted
        patients = Patients.of(fitted)
        sampler = sampler_of(fitted, **self._rates) if self._kind == "parametric" else None
        first = None if fitted.method.refit is None else fitted.fit
        job = _Replicate(
            patients, fitted.method, fitted.settings, self._kind, self._seed, sampler, first
        )
        workers.run(job, replicates, self._add, step=job.together, title="Bootstrap", **how)

    def _add(self, edges: Index) -> None:
        self._edges[edges] += 1
        self._children[edges % len(self._children)] += 1  # once, however often an index repeats
        self._whole += edges.tobytes() == self._original
        self._done += 1

    def model(self) -> Model:
        edges, roots = (
            self._edges.reshape(len(self._children), -1).copy(),
            self._done - self._children,
        )
        run = BootstrapCounts(self._done, self._seed, self._rates, edges, roots, self._whole)
        return Model(replace(self._fitted, bootstraps={**self._fitted.bootstraps, self._kind: run}))
