"""The folds of a cross-validation, which are the same for every model of a cohort."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tronco_nb._analysis.bootstrap.patients import Patients
from tronco_nb._analysis.cross_validation.held_out import (
    held_out_probabilities,
    overall_frequencies,
    sample_losses,
)
from tronco_nb._model.fit import Fit
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.method import Method, Settings
from tronco_nb._utils import workers
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.options import check_int


class Fold(NamedTuple):
    sums: Floats
    """Scored events × (loss, its baseline, errors, their baseline), as predicted from parents."""
    losses: Floats
    """Each held-out sample's loss, and below it the baseline's."""


def scored_events(fitted: Fitted) -> Matrix:
    """Return the nodes that a loss covers. A hypothesis follows from its events, so it is none."""
    return np.asarray(fitted.fit.usable & ~fitted.nodes.is_hypothesis)


def run_folds(
    fitted: Fitted, folds: int, refit: bool, seed: int, how: Mapping[str, Any]
) -> list[Fold]:
    """Hold out each fold in turn. Any model of the cohort gets the same genotypes in each place."""
    folds, seed = check_int("folds", folds, 2, fitted.samples), check_int("seed", seed, 0)
    patients = Patients.of(fitted)
    rows = np.random.default_rng(seed).permutation(patients.name_free_rows())
    kept = None if refit else fitted.fit
    job = _Job(
        patients, rows, folds, fitted.method, fitted.settings, kept, scored_events(fitted), seed
    )
    done: list[Fold] = []
    workers.run(job, folds, done.append, title="Folds", **how)
    return done


@dataclass(frozen=True)
class _Job:
    """Gives the result of each numbered fold."""

    patients: Patients
    rows: Index
    """The patients in shuffled order, which are dealt to the folds in turn."""
    folds: int
    method: Method
    settings: Settings
    kept: Fit | None
    scored: Matrix
    seed: int

    def __call__(self, numbers: range) -> list[Fold]:
        return list(map(self._fold, numbers))

    def _fold(self, number: int) -> Fold:
        held_out = np.arange(len(self.rows)) % self.folds == number
        training = self.patients.take(self.rows[~held_out])
        truth = self.patients.nodes.matrix[self.rows[held_out]]
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(number,)))
        context = FitContext(rng)
        fit = self.kept or self.method.fit(training, self.settings, context)
        predicted = held_out_probabilities(training, fit.edges, training.matrix, truth)
        baseline = np.broadcast_to(overall_frequencies(training.matrix), truth.shape)
        both = np.array([predicted, baseline])
        losses = -np.log(np.where(truth, both, 1 - both)).sum(axis=1)
        errors = ((both > 0.5) != truth).sum(axis=1)
        return Fold(
            np.vstack([losses, errors]).T[self.scored],
            sample_losses(self.method, fit, training, truth, self.scored, context),
        )
