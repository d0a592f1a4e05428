"""Ordinary Bayesian networks, which know nothing of time: hill climbing, PC and IAMB."""

from typing import Literal

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference.capri import ALPHA, SCORES
from tronco_nb._inference.inferring import infer
from tronco_nb._inference.preparation import statuses_of, usable_nodes
from tronco_nb._model.fit import EdgeStatus, Fit
from tronco_nb._model.method import ASSOCIATIONS, Method, Settings, word_option
from tronco_nb._model.model import Model
from tronco_nb._stats.counts import joint_counts
from tronco_nb._stats.graph_search import best_graph
from tronco_nb._stats.independence import IndependenceTests, iamb_skeleton, pc_skeleton
from tronco_nb._stats.local_scores import LocalScores
from tronco_nb._stats.orientation import orient
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.progress import Progress

MAX_EVENTS = 200
TABU_STEPS = 20


def hill_climb(
    cohort: Cohort, *, score: Literal["bic", "aic", "bde"] = "bic", progress: Progress = True
) -> Model:
    """Return a `Model` that scores well among all acyclic graphs, without Suppes' conditions.

    It adds, drops and reverses edges, and looks twenty steps past each peak. Where both directions
    of an edge score the same, the names decide: an arrow here says little about time. ``"bde"`` is
    the Bayesian Dirichlet score with a uniform prior worth one sample. At most 200 events.

    Examples
    --------
    >>> tn.hill_climb(tn.datasets.lung().select(min_frequency=0.09), score="bde").settings
    {'method': 'hill_climb', 'score': 'bde'}
    """
    return infer(HILL_CLIMB, cohort, score=score, progress=progress)


def pc(cohort: Cohort, *, alpha: float = 0.05, progress: Progress = True) -> Model:
    """Return a `Model` that joins two events unless some others make them independent.

    This is the stable PC algorithm.

    The test is the G-test at level `alpha`. Edges that the tests leave undirected are oriented by
    likelihood, and then by name: an arrow here says little about time. At most 200 events.

    The tests have a fixed budget of work. Where many events are all linked, as through mutation
    load, it runs out. Then only the likeliest sets of others are tried, with a warning, and a
    cohort for which even that is too much is refused.
    """
    return infer(PC, cohort, alpha=alpha, progress=progress)


def iamb(cohort: Cohort, *, alpha: float = 0.05, progress: Progress = True) -> Model:
    """Return a `Model` that joins each event to its neighbours in its Markov blanket.

    The blanket is found by incremental association.

    The tests, the orientation of the edges and the limit on events are as for `pc`.
    """
    return infer(IAMB, cohort, alpha=alpha, progress=progress)


def fit_hill_climb(nodes: Nodes, settings: Settings, context: FitContext) -> Fit:
    usable = usable_nodes(nodes, joint_counts(nodes.matrix))
    local_scores = LocalScores(nodes.matrix, settings["score"])
    allowed = nodes.allowed & np.outer(usable, usable)
    edges = best_graph(local_scores, allowed, tabu_steps=TABU_STEPS, tick=context.tick)
    return Fit(statuses_of(edges, usable, EdgeStatus.NOT_CHOSEN), usable, optimal=False)


def fit_constraints(nodes: Nodes, settings: Settings, context: FitContext) -> Fit:
    usable = usable_nodes(nodes, joint_counts(nodes.matrix))
    tests = IndependenceTests(nodes.matrix, settings["alpha"], context.tick)
    find = pc_skeleton if settings["method"] == "pc" else iamb_skeleton
    skeleton = find(tests, usable, context)
    if skeleton.narrowed_from is not None:
        context.caution(
            f"pc used up its budget of work, so of the sets of {skeleton.narrowed_from} or more "
            "events that might separate a pair it tried only the likeliest. A full search might "
            "remove more edges. So many links often come from mutation load: select fewer events, "
            "or leave out hypermutated samples."
        )
    edges = orient(skeleton.joined, skeleton.separators, tests)
    return Fit(statuses_of(edges, usable, EdgeStatus.SEPARATED), usable)


HILL_CLIMB = Method(
    name="hill_climb",
    title="Hill climbing",
    citation="a Bayesian network found by hill climbing",
    about="An ordinary Bayesian network, by score. Its arrows show no order.",
    function=hill_climb,
    fit=fit_hill_climb,
    options=(word_option("score", "Score", SCORES | {"bde": "BDe: Bayesian"}),),
    arrows=ASSOCIATIONS,
    max_events=MAX_EVENTS,
    quick_events=20,
)

PC = Method(
    name="pc",
    title="PC",
    citation="the PC algorithm (Colombo and Maathuis 2014)",
    about="An ordinary Bayesian network, by tests of independence. Its arrows show no order.",
    function=pc,
    fit=fit_constraints,
    options=(ALPHA,),
    arrows=ASSOCIATIONS,
    max_events=MAX_EVENTS,
    quick_events=20,
)

IAMB = Method(
    name="iamb",
    title="IAMB",
    citation="the IAMB algorithm (Tsamardinos et al. 2003)",
    about="An ordinary Bayesian network, by Markov blankets. Its arrows show no order.",
    function=iamb,
    fit=fit_constraints,
    options=(ALPHA,),
    arrows=ASSOCIATIONS,
    max_events=MAX_EVENTS,
    quick_events=20,
)
