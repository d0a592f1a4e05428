"""CAPRI: Suppes' conditions choose the candidates, and a penalised likelihood the edges.

Ramazzotti et al. (2015), "CAPRI: efficient inference of cancer progression models from
cross-sectional data", Bioinformatics 31(18).
"""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference import clocks, suppes
from tronco_nb._inference.inferring import infer
from tronco_nb._inference.preparation import usable_nodes
from tronco_nb._model.fit import EdgeStatus, Fit
from tronco_nb._model.method import RECOMMENDED, Method, Option, Settings, word_option
from tronco_nb._model.model import Model
from tronco_nb._stats.counts import joint_counts, log_overlap_p
from tronco_nb._stats.cycles import cyclic, on_cycles
from tronco_nb._stats.local_scores import LocalScores
from tronco_nb._stats.mann_whitney import mann_whitney
from tronco_nb._stats.parent_search import SEARCHES, best_parents
from tronco_nb._utils.arrays import Counts, Floats
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_int, check_number
from tronco_nb._utils.progress import Progress

MAX_RESAMPLES = 10_000


def capri(
    cohort: Cohort,
    hypotheses: Hypotheses = (),
    *,
    score: Literal["bic", "aic"] = "bic",
    resamples: int = 100,
    alpha: float = 0.05,
    search: Literal["auto", "exact", "hill_climb", "tabu"] = "auto",
    clock: Literal["frequency", "clonality"] = "frequency",
    seed: int = 0,
    progress: Progress = True,
) -> Model:
    """Return a `Model` of progression, in which an event may have several parents.

    Parameters
    ----------
    cohort
        Constant and identical events take no part, with one warning.
    hypotheses
        Formulas to test beside the events. One that is constant, or equal to an event or
        another hypothesis, is refused.
    score
        ``"aic"`` keeps more edges than ``"bic"``, true and false.
    resamples
        The resamples behind the tests of Suppes' conditions. With 0, the observed counts are
        compared directly.
    alpha
        The significance level of those tests.
    search
        ``"auto"`` finds the best parents exactly where that is quick, and climbs elsewhere;
        ``model.optimal`` says whether all were proven. ``"exact"`` works far longer, and refuses
        what it cannot prove. ``"hill_climb"`` (with restarts) and ``"tabu"`` are local searches.
    clock
        What says which of two events is the earlier. ``"frequency"`` is the published method: the
        commoner. ``"clonality"`` finds the links in the same way, turns each by which mutation is
        in more of a tumour's cells, and chooses the parents again. No arrow then goes against an
        order that the patients decide. It needs ``cohort.fractions``, and falls back on frequency
        for events that they do not order.
    seed
        Fixes the resamples.
    progress
        Whether a slow fit shows a bar, or a function to call with (done, total). If that function
        raises an exception, the fit stops.

    Examples
    --------
    >>> drivers = tn.datasets.lung().select(min_frequency=0.09)
    >>> model = tn.capri(drivers, ["KRAS or BRAF"])
    >>> model.optimal
    True
    """
    return infer(
        CAPRI,
        cohort,
        hypotheses,
        score=score,
        resamples=resamples,
        alpha=alpha,
        search=search,
        clock=clock,
        seed=seed,
        progress=progress,
    )


def check_alpha(alpha: object) -> float:
    level = check_number("alpha", alpha, 0, 0.5)
    if not 0 < level <= 0.5:
        raise TroncoError(f"alpha must be above 0 and at most 0.5, not {alpha!r}.")
    return level


def _check_settings(settings: Settings) -> None:
    if settings["resamples"]:
        _check_power(settings["resamples"], settings["alpha"])


@lru_cache(maxsize=32)
def _check_power(resamples: int, alpha: float) -> None:
    """Refuse so few resamples that even values which never overlap would fail the test."""
    ranks = np.linspace(0, 1, 2 * resamples)[None]
    least, _ = mann_whitney(ranks[:, resamples:], ranks[:, :resamples])
    if least[0] >= alpha:
        raise TroncoError(
            f"With resamples={resamples}, no test can be relied on to reach alpha={alpha}. "
            "Use more, or resamples=0 to compare the observed counts."
        )


def fit_capri(nodes: Nodes, settings: Settings, context: FitContext) -> Fit:
    """Find the prima facie relations, break their cycles, and choose each node's parents."""
    joint = joint_counts(nodes.matrix)
    usable = usable_nodes(nodes, joint)
    if settings["resamples"]:
        status, p_temporal, p_raising = suppes.resampled(
            nodes,
            joint,
            usable,
            resamples=settings["resamples"],
            alpha=settings["alpha"],
            context=context,
        )
    else:
        status, p_temporal, p_raising = suppes.observed(nodes, joint, usable), None, None
    _break_cycles(status, nodes, joint, p_raising)

    optimal = _choose_parents(status, nodes, settings, context)
    if nodes.win_counts is not None:
        status, links = clocks.turned(status, nodes.win_counts, joint.diagonal())
        # The other prima facie relations are recorded, but were passed over by the first search.
        others = (status == EdgeStatus.PRIMA_FACIE) & ~links
        status[others] = EdgeStatus.NOT_CHOSEN
        _break_cycles(status, nodes, joint, p_raising)
        optimal &= _choose_parents(status, nodes, settings, context)
        status[others] = EdgeStatus.PRIMA_FACIE
        p_temporal = None  # It tests frequencies, which no longer give the order.
    return Fit(status, usable, p_temporal=p_temporal, p_raising=p_raising, optimal=optimal)


def _choose_parents(
    status: suppes.Statuses, nodes: Nodes, settings: Settings, context: FitContext
) -> bool:
    """Mark each node's best parents as edges in `status`. Return whether all are proven best."""
    local_scores = LocalScores(nodes.matrix, settings["score"], context.tick)
    optimal = True
    for child, column in enumerate(status.T == EdgeStatus.PRIMA_FACIE):
        candidates = column.nonzero()[0].tolist()
        if not candidates:
            continue
        context.advance(child, len(status))
        parents, proven = best_parents(local_scores, child, candidates, settings["search"])
        if not proven and settings["search"] == "exact":
            raise TroncoError(
                f"{nodes.labels[child]!r} has {len(candidates)} candidate parents, too many "
                "for an exact search. Use search='auto', or select fewer events."
            )
        status[list(parents), child] = EdgeStatus.EDGE
        optimal &= proven
    return optimal


def _break_cycles(
    status: suppes.Statuses, nodes: Nodes, joint: Counts, p_raising: Floats | None
) -> None:
    """Mark in `status` the least confident prima facie relation of each cycle."""
    candidates, counts = status == EdgeStatus.PRIMA_FACIE, joint.diagonal()
    if not nodes.formulas and not (candidates & (counts[:, None] <= counts)).any():
        return  # every edge leads to a rarer event, so no path can come back
    sources, targets = np.nonzero(cyclic(candidates, nodes.membership))
    # In logs, since in a large cohort the p-values of all strong edges would round to 0.
    both = joint[sources, targets]
    log_p = log_overlap_p(both, counts[sources], counts[targets], len(nodes.matrix))
    if p_raising is not None:
        with np.errstate(divide="ignore"):
            log_p = np.logaddexp(log_p, np.log(p_raising[sources, targets]))
    # Single precision, so that equal p-values are tied on every machine and go by label.
    order = np.argsort(log_p.astype(np.float32), kind="stable")
    sources, targets = sources[order], targets[order]
    dropped = on_cycles(list(zip(sources.tolist(), targets.tolist(), strict=True)), nodes.atoms)
    status[sources[dropped], targets[dropped]] = EdgeStatus.ON_CYCLE


class _Capri(Method):
    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the settings, in which the published method names no clock."""
        chosen = super().settings(given)
        if not clocks.uses_clonality(chosen):
            del chosen["clock"]
        return chosen


ALPHA = Option("alpha", "Significance level", check_alpha, step=0.01)
SCORES = {"bic": "BIC: fewer edges", "aic": "AIC: more edges"}

CAPRI = _Capri(
    name="capri",
    title="CAPRI",
    citation="CAPRI (Ramazzotti et al. 2015)",
    about="Allows several parents per event, and tests hypotheses. It keeps an edge only if that "
    "clearly improves the fit.",
    function=capri,
    fit=fit_capri,
    options=(
        word_option("score", "Score", SCORES),
        clocks.CLOCK,
        Option(
            "resamples",
            "Resamples in CAPRI's own tests (0 for none)",
            partial(check_int, "resamples", low=0, high=MAX_RESAMPLES),
            step=10,
        ),
        ALPHA,
        word_option("search", "Search", SEARCHES),
        Option("seed", "Seed", partial(check_int, "seed", low=0)),
    ),
    check=_check_settings,
    group=RECOMMENDED,
    takes_hypotheses=True,
    tests_suppes=True,
)
