"""The mutual hazard network: each event multiplies the rate of every other, up or down.

The model is that of Schill et al. (2020), with the observation event of Schill et al. (2024).
The kernels load SciPy, so they are imported only when a network is fitted.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference.inferring import infer
from tronco_nb._inference.preparation import statuses_of, usable_nodes
from tronco_nb._model.fit import EdgeStatus, Fit, Hazards, cells_of
from tronco_nb._model.method import EFFECTS, RECOMMENDED, Method, Option, Settings, flag_option
from tronco_nb._model.model import Model
from tronco_nb._render.numbers import counted
from tronco_nb._stats.counts import joint_counts
from tronco_nb._stats.hazards.lattice import TooManyStatesError, build_lattice
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_int, check_number
from tronco_nb._utils.progress import Progress

MAX_EVENTS = 300
_NAMED_SAMPLES = 10


def mhn(
    cohort: Cohort,
    *,
    penalty: float | None = None,
    observation: bool = True,
    seed: int = 0,
    progress: Progress = True,
) -> Model:
    """Return a mutual hazard network, a `Model` in which events promote or inhibit each other.

    Each event has a base rate, which every event already present multiplies by a rate ratio.
    ``model.effects`` holds them all. The edges are the effects that change a rate at least
    1.5-fold and rest on enough samples, and they may form cycles. Genotypes say little about which
    of two linked events acts on the other, so an arrow is no proof of order.

    The work doubles with each event that a sample has. A cohort past the limit, such as one with
    20 events in a sample, is refused at once with the names of those samples. At most 300 events.

    Parameters
    ----------
    penalty
        What effects cost, against the mean log-likelihood per sample. A larger one leaves fewer.
        By default cross-validation chooses it, and ``model.settings["penalty"]`` has the choice.
    observation
        Let events also change how soon a tumour is found. Without that, two events that each
        bring a tumour to the clinic seem to inhibit each other.
    seed
        Deals the folds that choose the penalty.
    progress
        As for `capri`.

    Examples
    --------
    >>> import pandas as pd
    >>> calls = [[1, 0]] * 90 + [[0, 1]] * 60 + [[1, 1]] * 2 + [[0, 0]] * 48
    >>> cohort = tn.Cohort.from_frame(pd.DataFrame(calls, columns=["A", "B"]))
    >>> tn.mhn(cohort, observation=False).edges[["source", "target", "sign"]]
      source target  sign
    0      A      B    -1
    1      B      A    -1
    """
    return infer(
        MHN, cohort, penalty=penalty, observation=observation, seed=seed, progress=progress
    )


def fit_mhn(nodes: Nodes, settings: Settings, context: FitContext) -> Fit:
    return _fit(nodes, settings.get("penalty"), settings["observation"], None, context)


def _hazards(fit: Fit) -> Hazards:
    assert fit.hazards is not None
    return fit.hazards


def _refit(nodes: Nodes, settings: Settings, first: Fit, context: FitContext) -> Fit:
    """Fit a replicate with the model's penalty, starting from the model's network."""
    own = _hazards(first)
    fit = _fit(nodes, own.penalty, settings["observation"], own.theta, context)
    # An effect of the other sign is no support for the model's.
    fit.status[fit.edges & (fit.effect_signs * first.effect_signs < 0)] = EdgeStatus.NOT_CHOSEN
    return fit


def _fit(
    nodes: Nodes,
    penalty: float | None,
    observation: bool,
    start: Floats | None,
    context: FitContext,
) -> Fit:
    from tronco_nb._stats.hazards.likelihood import Likelihood
    from tronco_nb._stats.hazards.penalised_fit import choose_penalty, fit_network
    from tronco_nb._stats.hazards.readable import readable_effects

    samples, size = nodes.matrix.shape
    usable = usable_nodes(nodes, joint_counts(nodes.matrix))
    theta, edges = np.zeros((size + 1, size)), np.zeros((size, size), dtype=bool)
    log_likelihood = score = 0.0
    if usable.any():
        lattice = build_lattice(nodes.matrix[:, usable], tick=context.tick)
        likelihood, cells = Likelihood(lattice, context.tick), cells_of(usable)
        if penalty is None:
            penalty = choose_penalty(
                likelihood, context.rng, observation=observation, advance=context.advance
            ).penalty
        own_start = None if start is None else start[cells]
        found = fit_network(likelihood, penalty, observation=observation, start=own_start)
        if not found.converged:
            context.caution(
                "The search for the hazard network ran out of steps, so its rates are rough. "
                "A larger penalty would let it finish."
            )
        theta[cells] = found.theta
        edges[np.ix_(usable, usable)] = readable_effects(likelihood, found.theta).T
        log_likelihood = float(np.sort(likelihood.log_probabilities(found.theta)).sum())
        score = samples * found.objective
    weight = theta[:-1].T.copy()
    np.fill_diagonal(weight, 0)
    hazards = Hazards(theta, penalty or 1.0, log_likelihood, score)
    return Fit(statuses_of(edges, usable, EdgeStatus.NOT_CHOSEN), usable, weight, hazards=hazards)


def _log_probabilities(fit: Fit, samples: int, asked: Matrix, context: FitContext) -> Floats:
    from tronco_nb._stats.hazards.likelihood import Likelihood

    lattice = build_lattice(asked[:, fit.usable], tick=context.tick)
    return Likelihood(lattice, context.tick).log_probabilities(_rates(fit))


def _rates(fit: Fit) -> Floats:
    return np.asarray(_hazards(fit).theta[cells_of(fit.usable)])


def _scores(fit: Fit, settings: Settings) -> tuple[float, float]:
    return _hazards(fit).score, _hazards(fit).log_likelihood


def _chosen_settings(fit: Fit) -> dict[str, float]:
    return {"penalty": _hazards(fit).penalty}


def _describe(settings: Settings) -> list[str]:
    sentences = []
    if settings["observation"]:
        sentences.append("Events could change the rate of detection (Schill et al. 2024).")
    if "penalty" not in settings:
        sentences.append("The penalty was chosen by cross-validation.")
    return sentences


def _check_samples(genotypes: Matrix, names: Sequence[str], context: FitContext) -> None:
    """Refuse samples with too many events between them, and name the fullest."""
    try:
        build_lattice(genotypes, tick=context.tick)
    except TooManyStatesError as error:
        sizes = genotypes.sum(axis=1)
        rows = sorted(error.rows, key=lambda row: (-sizes[row], names[row]))
        named = ", ".join(f"{names[row]!r} ({sizes[row]})" for row in rows[:_NAMED_SAMPLES])
        if len(rows) > _NAMED_SAMPLES:
            named += f" and {len(rows) - _NAMED_SAMPLES:,} more"
        raise TroncoError(
            "A mutual hazard network sums over every genotype that a sample may have passed "
            f"through, and here those pass the limit of {error.limit:,}. Select fewer events, or "
            f"leave out the {counted(len(rows), 'sample')} with more than {error.most_events} "
            f"events: {named}."
        ) from None


def _check_penalty(value: object) -> float | None:
    return None if value is None else check_number("penalty", value, 1e-9, 100)


MHN = Method(
    name="mhn",
    title="MHN",
    citation="a mutual hazard network (Schill et al. 2020)",
    about="Events promote or inhibit each other's rates. Usually predicts new patients best.",
    function=mhn,
    fit=fit_mhn,
    options=(
        Option("penalty", "Penalty (blank: by cross-validation)", _check_penalty, step=0.001),
        flag_option("observation", "Events change how soon a tumour is found"),
        Option("seed", "Seed", partial(check_int, "seed", low=0)),
    ),
    group=RECOMMENDED,
    arrows=EFFECTS,
    max_events=MAX_EVENTS,
    quick_events=12,
    check_samples=_check_samples,
    refit=_refit,
    log_probabilities=_log_probabilities,
    scores=_scores,
    rates=_rates,
    chosen_settings=_chosen_settings,
    describe=_describe,
)
