"""The methods that choose a tree or forest among Suppes' prima facie relations.

CAPRESE is from Olde Loohuis et al. (2014), the oncogenetic tree from Desper et al. (1999), and
the spanning trees from Edmonds (1967) and Chow and Liu (1968).
"""

from functools import partial
from typing import Any

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference import suppes
from tronco_nb._inference.error_rates import (
    RATES,
    check_rates,
    corrected,
    estimate_error_rates,
    rate_options,
)
from tronco_nb._inference.inferring import infer
from tronco_nb._inference.preparation import usable_nodes
from tronco_nb._model.fit import EdgeStatus, Fit
from tronco_nb._model.method import Method, Option, Settings
from tronco_nb._model.model import Model
from tronco_nb._stats.counts import joint_counts
from tronco_nb._utils.arrays import Counts, Floats
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.options import check_fraction


def caprese(
    cohort: Cohort,
    *,
    shrinkage: float = 0.5,
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
) -> Model:
    """Return a `Model` in which each event follows the one that best raises its probability.

    Parameters
    ----------
    cohort
        Constant and identical events take no part, with one warning.
    shrinkage
        From 0 to 1: how far an edge's weight leans from probability raising towards
        correlation. The default is the published one; in our simulations 0.01 does better.
    false_positive_rate, false_negative_rate
        Known rates of error, as of single-cell calls. The weights are corrected for them.

    Examples
    --------
    >>> model = tn.caprese(tn.datasets.lung().select(min_frequency=0.09))
    >>> model.edges["target"].is_unique
    True
    """
    return infer(
        CAPRESE,
        cohort,
        shrinkage=shrinkage,
        false_positive_rate=false_positive_rate,
        false_negative_rate=false_negative_rate,
    )


def edmonds(
    cohort: Cohort,
    *,
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
) -> Model:
    """Return a `Model` with each event's prima facie parent of most pointwise mutual information.

    The candidates have no cycle, so this is Edmonds' maximum branching. On clean data it strings
    events into chains, since it prefers the rarest parent. The rates are as for `caprese`.
    """
    return infer(
        EDMONDS,
        cohort,
        false_positive_rate=false_positive_rate,
        false_negative_rate=false_negative_rate,
    )


def chow_liu(
    cohort: Cohort,
    *,
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
) -> Model:
    """Return a `Model` that is the forest of prima facie edges with the most mutual information.

    Each edge points to the rarer event, so an event may have several parents. The rates are as for
    `caprese`.
    """
    return infer(
        CHOW_LIU,
        cohort,
        false_positive_rate=false_positive_rate,
        false_negative_rate=false_negative_rate,
    )


def oncotree(cohort: Cohort) -> Model:
    """Return the oncogenetic tree of Desper and others as a `Model`, in Szabo and Boucher's form.

    ``model.error_rates`` holds the false positive and false negative rates under which the tree
    best gives the observed frequencies. Constant and identical events take no part, with one
    warning. A parent must be the more frequent, so an unrestricted maximum branching can differ.
    """
    return infer(ONCOTREE, cohort)


def _given_rates(nodes: Nodes, settings: Settings, fit: Fit) -> dict[str, float] | None:
    if not settings.keys() & RATES:
        return None
    return {name: settings.get(name, 0.0) for name in RATES}


def fit_forest(nodes: Nodes, settings: Settings, context: FitContext) -> Fit:
    return forests(nodes, joint_counts(nodes.matrix), settings)


def forests(nodes: Nodes, seen: Counts, settings: Settings) -> Fit:
    """Give each event its best parent.

    `seen` has the joint counts, as events × events. A stack of them gives a fit of stacks.
    """
    samples, method = len(nodes.matrix), settings["method"]
    joint = corrected(seen, samples, settings)
    cause, effect = suppes.margins(joint)
    with np.errstate(divide="ignore", invalid="ignore"):  # constant events are never candidates
        if method == "caprese":
            # P(b|a) against P(b|not a), and P(a and b) against P(a)P(b), each over one denominator.
            excess, shrinkage = joint * samples - cause * effect, settings["shrinkage"]
            raising = excess / (joint * (samples - cause) + (effect - joint) * cause)
            correlation = excess / (joint * samples + cause * effect)
            weight = (1 - shrinkage) * raising + shrinkage * correlation
        else:
            source = cause + effect if method == "oncotree" else cause
            weight = np.log(joint * samples / (effect * source))
    usable = usable_nodes(nodes, seen)
    status = suppes.observed(nodes, seen, usable)
    rivals = candidate = status == EdgeStatus.PRIMA_FACIE
    if method != "edmonds":
        # An event hangs from the root unless some earlier event's oncotree weight matches the
        # root's, 1 / (1 + P(b)). This is CAPRESE's filter for independent progressions too.
        rivals = rivals & (joint * (samples + effect) >= effect * (cause + effect))
    attached = rivals.any(axis=-2, keepdims=True)
    best = np.where(candidate, weight, -np.inf).argmax(axis=-2, keepdims=True)
    status[candidate] = EdgeStatus.INDEPENDENT
    status[candidate & attached] = EdgeStatus.OUTWEIGHED
    status[attached & (best == np.arange(len(nodes.labels))[:, None])] = EdgeStatus.EDGE
    return Fit(status, usable, weight=weight)


def fit_chow_liu(nodes: Nodes, settings: Settings, context: FitContext) -> Fit:
    seen, samples = joint_counts(nodes.matrix), len(nodes.matrix)
    both = corrected(seen, samples, settings) / samples
    second = both.diagonal()
    first = second[:, None]

    def entropy(*shares: Floats) -> Any:
        return -sum(share * np.log(np.maximum(share, 1e-300)) for share in shares)

    weight = entropy(first, 1 - first) + entropy(second, 1 - second)
    weight -= entropy(both, first - both, second - both, np.maximum(1 - first - second + both, 0))
    usable = usable_nodes(nodes, seen)
    status = suppes.observed(nodes, seen, usable)
    candidates, tree_of = np.argwhere(status == EdgeStatus.PRIMA_FACIE), np.arange(len(usable))
    status[status == EdgeStatus.PRIMA_FACIE] = EdgeStatus.CLOSES_LOOP
    for a, b in candidates[np.argsort(-weight[*candidates.T].round(12), kind="stable")].tolist():
        if tree_of[a] != tree_of[b]:
            tree_of[tree_of == tree_of[b]], status[a, b] = tree_of[a], EdgeStatus.EDGE
    return Fit(status, usable, weight=weight)


CAPRESE = Method(
    name="caprese",
    title="CAPRESE",
    citation="CAPRESE (Olde Loohuis et al. 2014)",
    about="One parent per event: the earlier one that best raises its probability.",
    function=caprese,
    fit=fit_forest,
    options=(
        Option("shrinkage", "Shrinkage", partial(check_fraction, "shrinkage"), step=0.05),
        *rate_options("none"),
    ),
    check=check_rates,
    tests_suppes=True,
    error_rates=_given_rates,
    fit_counts=forests,
)

ONCOTREE = Method(
    name="oncotree",
    title="Oncotree",
    citation="an oncogenetic tree (Desper et al. 1999; Szabo and Boucher 2002)",
    about="One parent per event: the earlier one most correlated with it.",
    function=oncotree,
    fit=fit_forest,
    tests_suppes=True,
    error_rates=estimate_error_rates,
    fit_counts=forests,
)

EDMONDS = Method(
    name="edmonds",
    title="Edmonds",
    citation="a branching (Edmonds 1967) of the prima facie causes",
    about="One parent per event: the earlier one of highest pointwise mutual information.",
    function=edmonds,
    fit=fit_forest,
    options=rate_options("none"),
    check=check_rates,
    tests_suppes=True,
    error_rates=_given_rates,
    fit_counts=forests,
)

CHOW_LIU = Method(
    name="chow_liu",
    title="Chow-Liu",
    citation="a Chow-Liu tree (Chow and Liu 1968) of the prima facie relations",
    about="The tree of highest mutual information, pointing to the rarer events.",
    function=chow_liu,
    fit=fit_chow_liu,
    options=rate_options("none"),
    check=check_rates,
    tests_suppes=True,
    error_rates=_given_rates,
)
