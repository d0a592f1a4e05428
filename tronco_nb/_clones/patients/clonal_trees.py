"""Inferring a tree of clones for each patient, in parallel."""

import inspect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tronco_nb._clones.clonal_tree import clonal_tree
from tronco_nb._clones.patients.result import ClonalTrees
from tronco_nb._clones.tree import Clone, Tree, tree_settings
from tronco_nb._clones.tree_result import ClonalTree
from tronco_nb._clones.twins import split_twins
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.patients import patient_ids, repeated_patients, study_ids
from tronco_nb._utils import workers
from tronco_nb._utils.errors import TroncoError, refuse_repeats, suggestion
from tronco_nb._utils.notes import caution, collecting_warnings, warn
from tronco_nb._utils.progress import Progress


class _Patient(NamedTuple):
    table: EventTable
    rows: Sequence[int]


def clonal_trees(
    cohort: Cohort | Mapping[str, Cohort],
    *,
    by: str | None = None,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
    **options: Any,
) -> ClonalTrees:
    """Infer a tree of clones for each patient, from their regions or single cells.

    Returns a `ClonalTrees`, which maps each patient's name to a `ClonalTree`. Give it to `timing`
    to see the steps that recur. A patient with one sample or one mutation gets only a trunk. One
    whose tree cannot be inferred is named in a warning, and the others go on.

    Parameters
    ----------
    cohort
        The samples of all the patients, or a dict with a cohort for each patient.
    by
        The annotation that names each sample's patient, if the files did not.
    n_jobs, client, progress
        As for `bootstrap`.
    options
        Those of `clonal_tree`, such as ``replicates`` and ``seed``.

    Examples
    --------
    >>> import pandas as pd
    >>> regions = tn.Cohort.from_frame(pd.DataFrame({"VHL": [1, 1], "PTEN": [1, 0]}))
    >>> trees = tn.clonal_trees({"P1": regions, "P2": regions})
    >>> tn.timing(trees).steps[["source", "target", "patients"]].to_numpy().tolist()
    [['VHL', 'PTEN', 2]]
    """
    settings, patients = _settings(options), _patients(cohort, by)
    names = sorted(patients)
    results: list[ClonalTree | str] = []
    job = partial(_infer, [patients[name] for name in names], names, options, settings)
    workers.run(
        job,
        len(names),
        results.append,
        n_jobs=n_jobs,
        client=client,
        progress=progress,
        title="Clonal trees",
    )
    found = dict(zip(names, results, strict=True))
    failures = {name: each for name, each in found.items() if isinstance(each, str)}
    if len(failures) == len(names):
        raise TroncoError(f"No patient got a tree. For {names[0]!r}: {failures[names[0]]}")
    trees = {name: each for name, each in found.items() if isinstance(each, ClonalTree)}
    result = ClonalTrees(trees, failures, cohort.title or "" if isinstance(cohort, Cohort) else "")
    for note in result._limits():
        warn(note)
    return result


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Check the options once, so that a mistake in them is not blamed on every patient."""
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(clonal_tree).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    for name in sorted(options.keys() - defaults.keys()):
        raise TroncoError(f"A clonal tree has no option {name!r}. {suggestion(name, defaults)}")
    return tree_settings(defaults | dict(options))


def _patients(cohort: Cohort | Mapping[str, Cohort], by: str | None) -> dict[str, _Patient]:
    if isinstance(cohort, Mapping):
        if by is not None or not cohort:
            raise TroncoError("A dict needs a cohort for each patient, and takes no by=.")
        refuse_repeats("patients", map(str, cohort), "Name each once.")
        return {str(name): _Patient(table_of(own), range(len(own))) for name, own in cohort.items()}
    table = table_of(cohort)
    if by is not None:
        column = table.annotation(by)
        if column.isna().any():
            raise TroncoError(f"{by!r} names no patient for {column.index[column.isna()][0]!r}.")
        names = list(map(str, column))
    elif study_ids(table) is None and not repeated_patients(table):
        raise TroncoError(
            "The cohort does not say which patient each sample is from. Name the annotation that "
            "does, as in by='case'. For the samples of one patient, use tn.clonal_tree."
        )
    else:
        names = patient_ids(table)
    rows = defaultdict(list)
    for row, name in enumerate(names):
        rows[name].append(row)
    return {name: _Patient(table, own) for name, own in rows.items()}


def _infer(
    patients: Sequence[_Patient],
    names: Sequence[str],
    options: Mapping[str, Any],
    settings: Mapping[str, Any],
    numbers: range,
) -> list[ClonalTree | str]:
    """Return each patient's tree, or why there is none."""
    results: list[ClonalTree | str] = []
    for number in numbers:
        try:
            with collecting_warnings():  # the tree keeps them as its notes
                results.append(_tree_of(patients[number], names[number], options, settings))
        except TroncoError as error:
            results.append(str(error))
        except (ValueError, ArithmeticError, MemoryError) as error:
            results.append(f"The work failed with {error!r}.")
    return results


def _tree_of(
    patient: _Patient, name: str, options: Mapping[str, Any], settings: Mapping[str, Any]
) -> ClonalTree:
    table = patient.table.take_samples(patient.rows)
    if not table.counts.any():
        raise TroncoError("None of the samples has a mutation.")
    table = replace(table.take_events(np.flatnonzero(table.counts).tolist()), title=name)
    if len(table.matrix) > 1 and len(split_twins(table).events) > 1:
        return clonal_tree(Cohort(table), progress=False, **options)
    trunk = Clone(None, tuple(range(len(table.events))), np.asarray(table.matrix.any(axis=1)))
    note = caution("With one sample or one mutation nothing is ordered, so there is only a trunk.")
    return ClonalTree(Tree(table, settings, [trunk], [], notes=[note]))
