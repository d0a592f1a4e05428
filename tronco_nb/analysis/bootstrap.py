"""Bootstrap confidence: how often the same method finds each edge again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from tronco_nb.analysis import workers
from tronco_nb.analysis.progress import Progress
from tronco_nb.analysis.sampling import Sampler
from tronco_nb.core import options
from tronco_nb.core.counts import Index, distinct_rows
from tronco_nb.core.errors import TroncoError
from tronco_nb.core.fitted import BOOTSTRAP_KINDS, Fitted, Tally
from tronco_nb.core.lifting import Nodes
from tronco_nb.core.model import Model, fitted_of
from tronco_nb.inference.methods import FITS

MAX_REPLICATES = 1_000_000


def bootstrap(
    model: Model,
    replicates: int = 100,
    *,
    kind: Literal["nonparametric", "statistical", "parametric"] = "nonparametric",
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> Model:
    """Infer the model again many times, and return it with the confidence of each edge.

    The edges stay as they are. Kinds accumulate, and running a kind again replaces it. See
    ``model.edges``, ``model.confidence()`` and ``model.bootstraps`` for the results. An interrupt
    stops the workers and leaves `model` as it was.

    Parameters
    ----------
    replicates
        With 100, a confidence near one half is good to about ±0.1; with 1,000, to ±0.03.
    kind
        ``"nonparametric"`` resamples the patients: would other patients give this edge?
        ``"statistical"`` keeps the data and redraws CAPRI's resamples: does it hang on the seed?
        ``"parametric"`` simulates from the model: if it were true, would the method find it?
    false_positive_rate, false_negative_rate
        The errors of a parametric bootstrap. By default ``model.error_rates``, or else 0.
    seed
        The result depends on this alone, not on the number of workers.
    n_jobs
        The number of joblib workers; -1 for all cores. By default, a run that proves to be
        long uses all cores, and a short one starts none.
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
    fitted = fitted_of(model)
    replicates = options.whole("replicates", replicates, 1, MAX_REPLICATES)
    spelled = "nonparametric" if str(kind).lower() == "non-parametric" else kind
    chosen = options.choice("kind", spelled, BOOTSTRAP_KINDS)
    seed = options.whole("seed", seed, 0)
    rates = _rates(
        fitted,
        chosen,
        {"false_positive_rate": false_positive_rate, "false_negative_rate": false_negative_rate},
    )
    if chosen == "statistical" and not fitted.settings.get("resamples"):
        raise TroncoError(
            "The statistical bootstrap redraws CAPRI's resamples, and this model used none, "
            "so every replicate would be the same. Use kind='nonparametric'."
        )
    # Rows in a standard order, so that the result does not depend on the samples' own.
    rows = np.repeat(*distinct_rows(fitted.nodes.matrix))
    nodes = replace(fitted.nodes, matrix=fitted.nodes.matrix[rows])
    sampler = Sampler.of(fitted, **rates) if chosen == "parametric" else None
    counter = _Counter(fitted)
    workers.run(
        _Replicate(nodes, fitted.settings, chosen, seed, sampler),
        replicates,
        counter.add,
        n_jobs=n_jobs,
        client=client,
        progress=progress,
        title="Bootstrap",
    )
    tally = Tally(replicates, seed, rates, counter.edges, counter.roots, counter.whole)
    return Model(replace(fitted, tallies={**fitted.tallies, chosen: tally}))


def _rates(fitted: Fitted, kind: str, given: Mapping[str, Any]) -> dict[str, float]:
    rates = {name: options.fraction(name, v) for name, v in given.items() if v is not None}
    if kind != "parametric":
        if rates:
            raise TroncoError(f"{next(iter(rates))} applies only to kind='parametric'.")
        return {}
    rates = dict.fromkeys(given, 0.0) | dict(fitted.error_rates or {}) | rates
    if sum(rates.values()) >= 1:
        raise TroncoError(
            "false_positive_rate and false_negative_rate must add up to less than 1, "
            "or the data would say nothing of the truth."
        )
    return rates


@dataclass(frozen=True)
class _Replicate:
    """Gives the edges of replicate number n, as flat positions, the same on any worker."""

    nodes: Nodes
    settings: Mapping[str, Any]
    kind: str
    seed: int
    sampler: Sampler | None

    def __call__(self, number: int) -> Index:
        key = (BOOTSTRAP_KINDS.index(self.kind), number)
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
        matrix = self.nodes.matrix
        if self.sampler is not None:
            matrix = self.sampler.draw(len(matrix), rng)
        elif self.kind == "nonparametric":
            matrix = matrix[rng.integers(len(matrix), size=len(matrix))]
        fit = FITS[self.settings["method"]](replace(self.nodes, matrix=matrix), self.settings, rng)
        return np.flatnonzero(fit.edges)


class _Counter:
    def __init__(self, fitted: Fitted) -> None:
        size = len(fitted.nodes.labels)
        self._original = np.flatnonzero(fitted.fit.edges)
        self.edges = np.zeros((size, size), dtype=np.int64)
        self.roots = np.zeros(size, dtype=np.int64)
        self.whole = 0

    def add(self, edges: Index) -> None:
        size = len(self.roots)
        self.edges.flat[edges] += 1
        self.roots += np.bincount(edges % size, minlength=size) == 0
        self.whole += np.array_equal(edges, self._original)
