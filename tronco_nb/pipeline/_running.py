"""The pipeline's last step, and the whole of it for each subtype."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES, bootstrap
from tronco_nb._analysis.comparison.result import Comparison
from tronco_nb._cohort.cohort import Cohort, Names, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses, as_hypotheses
from tronco_nb._inference.capri import capri
from tronco_nb._render.numbers import counted
from tronco_nb._utils import workers
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings, warn
from tronco_nb._utils.options import check_flag, check_fraction, check_int, check_names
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
    replicates: int = 100,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> Comparison:
    """Run CAPRI with BIC and with AIC, each bootstrapped unless `replicates` is 0.

    The two are ``.models["BIC"]`` and ``.models["AIC"]``. The options are those of `bootstrap`.

    Examples
    --------
    >>> drivers = tn.datasets.lung().select(min_frequency=0.09)
    >>> tn.pipeline.infer(drivers, replicates=10).summary["replicates"].to_dict()
    {'BIC': 10, 'AIC': 10}
    """
    replicates = check_int("replicates", replicates, 0, MAX_REPLICATES)
    tested = as_hypotheses(hypotheses)
    models = {"BIC": capri(cohort, tested, seed=seed)}
    with collecting_warnings():  # the same ones again
        models["AIC"] = capri(cohort, tested, score="aic", seed=seed)
    if replicates:
        how: dict[str, Any] = {
            "seed": seed,
            "n_jobs": n_jobs,
            "client": client,
            "progress": progress,
        }
        models = {name: bootstrap(model, replicates, **how) for name, model in models.items()}
    return Comparison(models)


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
    replicates: int = 100,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> Study:
    """Split a cohort, then choose drivers, state hypotheses and infer models for each subtype.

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
    replicates, seed, n_jobs, client, progress
        As for `infer`.
    """
    least = check_int("min_samples", min_samples, 2)
    frequency = check_fraction("min_frequency", min_frequency)
    rate = None if fdr is None else check_fraction("fdr", fdr)
    how: dict[str, Any] = {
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
                notes.append(f"Not modelled. {error}")
        notes = [note.replace(":\n  ", ": ").replace("\n  ", "; ") for note in notes]
        outcomes[name] = Outcome(len(part), models, found, notes)
    study = Study(outcomes)
    if not study:
        raise TroncoError("\n  ".join(["No subtype could be modelled.", *study._lines()]))
    if study._lines():
        warn("\n  ".join(["The pipeline went on without some things:", *study._lines()]))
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
