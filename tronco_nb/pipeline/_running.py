"""The pipeline's last step, and the whole of it for each subtype."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import pandas as pd

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES, bootstrap
from tronco_nb._analysis.comparison.result import Comparison
from tronco_nb._cohort.cohort import Cohort, Names, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses, Hypothesis, as_hypotheses
from tronco_nb._inference import inferring
from tronco_nb._inference.capri import CAPRI
from tronco_nb._inference.clocks import CLOCK
from tronco_nb._inference.methods import METHODS
from tronco_nb._model.method import Method
from tronco_nb._model.model import Model
from tronco_nb._render.numbers import counted
from tronco_nb._utils import workers
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import Note, NoteKind, collecting_warnings, warn
from tronco_nb._utils.options import (
    check_choice,
    check_flag,
    check_fraction,
    check_int,
    check_names,
)
from tronco_nb._utils.progress import Progress
from tronco_nb.pipeline._drivers import Groups, as_groups, candidates, drivers, hypotheses
from tronco_nb.pipeline._exclusivity import exclusive_groups
from tronco_nb.pipeline._study import Outcome, Study
from tronco_nb.pipeline._subtypes import subtypes

MAX_DRIVERS = 300
"""Events. More is a genome, not a list of drivers, and its bootstrap would take hours."""


def infer(
    cohort: Cohort,
    hypotheses: Hypotheses = (),
    *,
    method: str = "capri",
    clock: Literal["frequency", "clonality"] = "frequency",
    replicates: int = 100,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> Comparison:
    """Infer two models, each bootstrapped unless `replicates` is 0, and return their comparison.

    By default they are CAPRI's, as published: ``.models["BIC"]`` and ``.models["AIC"]``.

    Parameters
    ----------
    method
        The name of a method, which runs with its own defaults. Any other than CAPRI is set beside
        CAPRI with BIC, so ``"mhn"`` gives ``.models["MHN"]`` and ``.models["CAPRI"]``. The
        hypotheses then go to CAPRI alone, with a warning.
    clock
        As for `capri`. It applies to CAPRI's models, since no other method has a clock.
    replicates, seed, n_jobs, client, progress
        As for `bootstrap`.

    Examples
    --------
    >>> drivers = tn.datasets.lung().select(min_frequency=0.09)
    >>> tn.pipeline.infer(drivers, replicates=10).summary["replicates"].to_dict()
    {'BIC': 10, 'AIC': 10}
    """
    replicates = check_int("replicates", replicates, 0, MAX_REPLICATES)
    models = _two_models(cohort, as_hypotheses(hypotheses), _method(method), clock, seed, progress)
    if replicates:
        how: dict[str, Any] = {
            "seed": seed,
            "n_jobs": n_jobs,
            "client": client,
            "progress": progress,
        }
        models = {name: bootstrap(model, replicates, **how) for name, model in models.items()}
    return Comparison(models)


def _method(name: str) -> Method:
    return METHODS[check_choice("method", name, [*METHODS])]


def _two_models(
    cohort: Cohort,
    tested: tuple[Hypothesis, ...],
    method: Method,
    clock: str,
    seed: int,
    progress: Progress,
) -> dict[str, Model]:
    # A function that follows the progress hears only of the bootstraps.
    fit = partial(inferring.infer, seed=seed, clock=clock, progress=progress is True)
    published = fit(CAPRI, cohort, tested)
    with collecting_warnings() as notes:
        if method is CAPRI:
            models = {"BIC": published, "AIC": fit(CAPRI, cohort, tested, score="aic")}
        else:
            own = fit(method, cohort, tested if method.takes_hypotheses else ())
            models = {method.title: own, CAPRI.title: published}
    for note in notes:
        if note not in published.notes:
            warn(note)
    if tested and not method.takes_hypotheses:
        warn(
            f"{method.title} takes no hypotheses, so only CAPRI tests "
            f"{listing(each.name for each in tested)}.",
            NoteKind.LEFT_OUT,
        )
    return models


def run(
    cohort: Cohort | Mapping[str, Cohort],
    by: str | Mapping[str, Any] | pd.Series | None = None,
    *,
    mutation_load: int | None = None,
    clusters: int | None = None,
    min_samples: int = 20,
    min_frequency: float = 0.05,
    genes: Names | None = None,
    pathways: Names | bool | None = None,
    groups: Groups | Mapping[str, Groups] = (),
    fdr: float | None = None,
    method: str = "capri",
    clock: Literal["frequency", "clonality"] = "frequency",
    replicates: int = 100,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> Study:
    """Return a `Study`, with drivers, hypotheses and models for each subtype of a cohort.

    A subtype that cannot be modelled does not stop the others. It is named, with all else that was
    left out, in one warning and in ``.notes``.

    Parameters
    ----------
    cohort
        A cohort, or subtypes by name.
    by, mutation_load, clusters
        As for `subtypes`. Without any, the cohort is one subtype, ``"all"``.
    min_samples
        A smaller subtype is not modelled.
    min_frequency, genes, pathways
        As for `drivers`.
    groups
        Groups of exclusive genes for all subtypes, or a dict of them by subtype.
    fdr
        Also search for groups, among `genes` and `pathways` or else among the drivers, and use
        those within this false-discovery rate.
    method, clock, replicates, seed, n_jobs, client, progress
        As for `infer`.
    """
    least = check_int("min_samples", min_samples, 2)
    frequency = check_fraction("min_frequency", min_frequency)
    rate = None if fdr is None else check_fraction("fdr", fdr)
    how: dict[str, Any] = {
        "method": _method(method).name,
        "clock": CLOCK.check(clock),
        "replicates": check_int("replicates", replicates, 0, MAX_REPLICATES),
        "seed": check_int("seed", seed, 0),
        "progress": progress if callable(progress) else check_flag("progress", progress),
        "n_jobs": n_jobs,
        "client": client,
    }
    workers.check(n_jobs, client)
    parts = _parts(cohort, by, mutation_load, clusters, seed)
    given = _groups_by_subtype(groups, list(parts))
    pool: dict[str, Any] = {
        "genes": None if genes is None else check_names("genes", genes),
        "pathways": None if pathways is False else pathways,
    }
    for part in parts.values():  # a mistake of the user's is not one subtype's problem
        candidates(table_of(part), **pool)

    outcomes = {}
    for name, part in parts.items():
        models = found = None
        with collecting_warnings() as notes:
            try:
                if len(part) < least:
                    raise TroncoError(
                        f"It has {counted(len(part), 'sample')}, and min_samples is {least}."
                    )
                chosen = given[name]
                if rate is not None:
                    found = exclusive_groups(
                        _searched(part, frequency, pool), fdr=rate, progress=progress
                    )
                    chosen = pd.concat([chosen, found[["genes"]]], ignore_index=True)
                selected = drivers(part, min_frequency=frequency, groups=chosen, **pool)
                if selected.shape[1] > MAX_DRIVERS:
                    raise TroncoError(
                        f"It has {selected.shape[1]:,} driver events, and the limit is "
                        f"{MAX_DRIVERS}. Give genes or pathways, or raise min_frequency."
                    )
                models = infer(selected, hypotheses(selected, chosen), **how)
            except TroncoError as error:
                warn(f"Not modelled. {error}", NoteKind.LEFT_OUT)
        lines = [Note(n.replace(":\n  ", ": ").replace("\n  ", "; "), n.kind) for n in notes]
        outcomes[name] = Outcome(len(part), models, found, lines)
    study = Study(outcomes)
    if not study:
        raise TroncoError("\n  ".join(["No subtype could be modelled.", *study._notes()]))
    if study._notes():
        heading = "The pipeline went on without some things:"
        warn("\n  ".join([heading, *study._notes()]), NoteKind.LEFT_OUT)
    return study


def _parts(cohort: Any, by: Any, load: Any, clusters: Any, seed: int) -> dict[str, Cohort]:
    split = any(way is not None for way in (by, load, clusters))
    if isinstance(cohort, Mapping):
        if split:
            raise TroncoError(
                "These are subtypes already: leave out by, mutation_load and clusters."
            )
        return {str(name): Cohort(table_of(part)) for name, part in cohort.items()}
    if split:
        return subtypes(cohort, by, mutation_load=load, clusters=clusters, seed=seed)
    return {"all": Cohort(table_of(cohort))}


def _groups_by_subtype(groups: Any, names: list[str]) -> dict[str, pd.DataFrame]:
    def table(value: Any) -> pd.DataFrame:
        return pd.DataFrame(as_groups(value), columns=["genes", "name"])

    if not isinstance(groups, Mapping):
        return dict.fromkeys(names, table(groups))
    given = {str(name): table(value) for name, value in groups.items()}
    if unknown := [name for name in given if name not in names]:
        raise TroncoError(
            f"groups is a dict by subtype, but there is no subtype {listing(unknown, last='or')}: "
            f"they are {listing(names, 12)}."
        )
    return {name: given.get(name, table(())) for name in names}


def _searched(part: Cohort, frequency: float, pool: dict[str, Any]) -> Cohort:
    if (named := candidates(table_of(part), **pool)) is None:
        return part.select(min_frequency=frequency)
    return part.select(genes=list(filter(table_of(part).knows, named)))
