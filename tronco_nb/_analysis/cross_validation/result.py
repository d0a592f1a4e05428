"""How well a model predicts patients that it was not inferred from."""

from typing import Any, Self

import numpy as np
import pandas as pd

from tronco_nb._analysis.cross_validation.folds import run_folds, scored_events
from tronco_nb._io.result import Report, Result, table_text
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._render.markup import block, escape_html
from tronco_nb._utils.arrays import Floats, Index
from tronco_nb._utils.options import check_flag, check_int
from tronco_nb._utils.progress import Progress

_MEASURES = ["loss", "baseline_loss", "error", "baseline_error"]


def cross_validate(
    model: Model,
    folds: int = 10,
    *,
    refit: bool = True,
    seed: int = 0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: Progress = True,
) -> "CrossValidation":
    """Return a `CrossValidation`, which predicts each of `folds` parts of a cohort from the rest.

    Each event is predicted from its parents, by its frequency among the training samples with the
    same pattern of parents, to which one sample at its overall frequency is added. An edge into a
    hypothesis helps to predict the events in it. The baseline does the same with no edges. A model
    that does not beat it has learnt nothing that carries over.

    `mhn` and `cbn` are judged by their own likelihoods instead. Either way the loss is minus the
    log-probability of a whole genotype, so it compares between methods, as in `Comparison.rank`.

    Parameters
    ----------
    folds
        From 2 to the number of samples.
    refit
        Infer the edges again without each fold. With False, the model's own edges are kept, which
        flatters it: they were chosen with the held-out samples in view. `mhn` and `cbn` then keep
        their rates too. The clonality clock reads only
        the fractions of the training samples.
    seed, n_jobs, client, progress
        As for `bootstrap`.

    Examples
    --------
    >>> model = tn.capri(tn.datasets.lung().select(min_frequency=0.09))
    >>> tn.cross_validate(model, 5).folds["samples"].tolist()
    [35, 35, 34, 34, 34]
    """
    fitted = fitted_of(model)
    how = {"n_jobs": n_jobs, "client": client, "progress": progress}
    done = run_folds(fitted, folds, check_flag("refit", refit), seed, how)
    labels = [fitted.nodes.labels[node] for node in np.flatnonzero(scored_events(fitted))]
    sizes = np.array([fold.losses.shape[1] for fold in done])
    totals = None
    if fitted.method.log_probabilities is not None:
        totals = np.array([fold.losses[0].sum() for fold in done])
    order = sorted(range(len(labels)), key=labels.__getitem__)
    sums = np.array([fold.sums[order] for fold in done])
    return CrossValidation(sums, sizes, sorted(labels), totals)


class CrossValidation(Result, saved_as="CrossValidation"):
    """What `cross_validate` returns. A loss is minus the log-likelihood per held-out sample."""

    __slots__ = ("_labels", "_sizes", "_sums", "_totals")

    def __init__(
        self, sums: Floats, sizes: Index, labels: list[str], totals: Floats | None = None
    ) -> None:
        """`sums` has shape (folds, events, measures), and `sizes` counts each fold's samples.

        `totals` has each fold's summed loss, where that is not the sum over the events.
        """
        self._sums, self._sizes, self._labels, self._totals = sums, sizes, labels, totals

    @property
    def loss(self) -> float:
        """The loss of the whole genotype; lower is better."""
        if self._totals is not None:
            return float(self._totals.sum() / self._sizes.sum())
        return float(self.events["loss"].sum())

    @property
    def baseline_loss(self) -> float:
        """The same for a model with no edges."""
        return float(self.events["baseline_loss"].sum())

    @property
    def folds(self) -> pd.DataFrame:
        """Each fold's ``samples``, ``loss`` and ``baseline_loss``."""
        losses = self._sums.sum(axis=1)[:, :2] / self._sizes[:, None]
        if self._totals is not None:
            losses[:, 0] = self._totals / self._sizes
        table = pd.DataFrame(losses, pd.RangeIndex(1, len(losses) + 1, name="fold"), _MEASURES[:2])
        table.insert(0, "samples", self._sizes)
        return table

    @property
    def events(self) -> pd.DataFrame:
        """Each event's ``loss`` and ``error``, with their baselines.

        The error is the share of samples in which the likelier of 0 and 1 was wrong. The
        likelihoods of `mhn` and `cbn` do not split by event, so for them this table judges only the
        edges, as for any other graph, and its losses do not add up to `loss`.
        """
        shares = self._sums.sum(axis=0) / self._sizes.sum()
        return pd.DataFrame(shares, pd.Index(self._labels, name="event"), _MEASURES)

    def _heading(self) -> str:
        folds = self.folds
        gaps = (folds["loss"] - folds["baseline_loss"]).to_numpy()
        spread = gaps.std(ddof=1) / np.sqrt(len(gaps))
        heading = (
            f"{len(folds)}-fold cross-validation: a loss of {self.loss:.3f} per sample, against "
            f"{self.baseline_loss:.3f} with no edges. Lower is better; the standard error of the "
            f"difference is about {spread:.2g}."
        )
        if self._totals is None:
            return heading
        return f"{heading} That is by the method's own likelihood; the table judges only its edges."

    def _text(self) -> str:
        return f"{self._heading()}\n{table_text(self.events.round(3), index=True)}"

    def _html(self) -> str:
        table = self.events.to_html(max_rows=60, border=0, float_format="{:.3f}".format)
        return block(f"<p>{escape_html(self._heading())}</p>{table}")

    def _report(self) -> Report:
        sections = {
            "Events": html_table(self.events.reset_index()),
            "Folds": html_table(self.folds.reset_index()),
            "Settings": settings_table({"folds": len(self._sizes)}),
        }
        return Report("Cross-validation", self._heading(), sections)

    def _encode(self) -> Saved:
        return {
            "events": self._labels,
            "fold_sizes": self._sizes.tolist(),
            "sums": self._sums.tolist(),
            "totals": None if self._totals is None else self._totals.tolist(),
        }

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        labels = list(texts_of(saved["events"]))
        sizes = np.array([check_int("A fold's size", size, 1) for size in saved["fold_sizes"]])
        check_int("The number of folds", len(sizes), 2)
        sums = np.array(saved["sums"], dtype=float).reshape(len(sizes), len(labels), len(_MEASURES))
        totals = saved.get("totals")
        if totals is not None:
            totals = np.array(totals, dtype=float).reshape(len(sizes))
        losses = sums if totals is None else np.append(sums, totals)
        if not (np.isfinite(losses) & (losses >= 0)).all():
            raise ValueError("a loss is negative or no number")
        return cls(sums, sizes, labels, totals)
