"""CAPRESE and the oncotree: each event takes its one best earlier parent, or none."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tronco_nb.core import options
from tronco_nb.core.cohort import Cohort, table_of
from tronco_nb.core.counts import Counts, Floats, joint_counts
from tronco_nb.core.fitted import Fit, Fitted, Verdict
from tronco_nb.core.lifting import Nodes
from tronco_nb.core.model import Model
from tronco_nb.inference import suppes
from tronco_nb.inference.error_rates import estimate_error_rates
from tronco_nb.inference.preparation import prepare, usable_nodes


def caprese(cohort: Cohort, *, shrinkage: float = 0.5) -> Model:
    """Infer a forest: each event gets the earlier event that best raises its probability.

    Parameters
    ----------
    cohort
        Constant and identical events take no part, with one warning.
    shrinkage
        From 0 to 1: how far an edge's weight leans from probability raising towards
        correlation. 0.5 suits noisy data, and a small value such as 0.01 clean data.

    Examples
    --------
    >>> model = tn.caprese(tn.datasets.lung().select(min_frequency=0.09))
    >>> model.edges["target"].is_unique
    True
    """
    table = table_of(cohort)
    settings = {"method": "caprese", "shrinkage": options.fraction("shrinkage", shrinkage)}
    nodes = prepare(table)
    return Model(Fitted(table, (), nodes, settings, fit_caprese(nodes, settings)))


def oncotree(cohort: Cohort) -> Model:
    """Infer the oncogenetic tree of Desper and others, in Szabo and Boucher's form.

    ``model.error_rates`` holds the false positive and false negative rates under which the tree
    best gives the observed frequencies. Constant and identical events take no part, with one
    warning.
    """
    table = table_of(cohort)
    settings = {"method": "oncotree"}
    nodes = prepare(table)
    fit = fit_oncotree(nodes, settings)
    return Model(Fitted(table, (), nodes, settings, fit, estimate_error_rates(nodes, fit)))


def fit_caprese(nodes: Nodes, settings: Mapping[str, Any], rng: object = None) -> Fit:
    joint, samples = joint_counts(nodes.matrix), len(nodes.matrix)
    effect = joint.diagonal()
    cause = effect[:, None]
    # P(b|a) against P(b|not a), and P(a and b) against P(a)P(b), each over one denominator.
    excess = joint * samples - cause * effect
    with np.errstate(divide="ignore", invalid="ignore"):  # constant events are never candidates
        raising = excess / (joint * (samples - cause) + (effect - joint) * cause)
        correlation = excess / (joint * samples + cause * effect)
    shrinkage = settings["shrinkage"]
    return _forest(nodes, joint, (1 - shrinkage) * raising + shrinkage * correlation)


def fit_oncotree(nodes: Nodes, settings: Mapping[str, Any], rng: object = None) -> Fit:
    joint = joint_counts(nodes.matrix)
    counts = joint.diagonal()
    with np.errstate(divide="ignore", invalid="ignore"):
        weight = np.log(joint * len(nodes.matrix) / (counts * (counts[:, None] + counts)))
    return _forest(nodes, joint, weight)


def _forest(nodes: Nodes, joint: Counts, weight: Floats) -> Fit:
    usable = usable_nodes(nodes, joint)
    verdict = suppes.observed(nodes, joint, usable)
    candidate = verdict == Verdict.PRIMA_FACIE
    # An event hangs from the root unless some earlier event's oncotree weight matches the
    # root's, 1 / (1 + P(b)). This is CAPRESE's filter for independent progressions too.
    counts = joint.diagonal()
    rivals_root = joint * (len(nodes.matrix) + counts) >= counts * (counts[:, None] + counts)
    attached = (candidate & rivals_root).any(axis=0)
    verdict[candidate] = Verdict.INDEPENDENT
    verdict[candidate & attached] = Verdict.OUTWEIGHED
    best = np.where(candidate, weight, -np.inf).argmax(axis=0)
    verdict[best[attached], attached] = Verdict.EDGE
    return Fit(verdict, usable, weight=weight)
