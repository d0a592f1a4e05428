"""The conjunctive Bayesian network: the order that best explains the data as truth plus errors.

The model is the hidden CBN of Gerstung et al. (2009). The order is found by a local search.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._inference.capri import fit_capri
from tronco_nb._inference.cbn_likelihood import log_probabilities
from tronco_nb._inference.error_rates import RATES, check_rates, rate_options
from tronco_nb._inference.inferring import infer
from tronco_nb._inference.preparation import statuses_of
from tronco_nb._model.fit import EdgeStatus, Estimates, Fit
from tronco_nb._model.method import RECOMMENDED, Method, Option, Settings
from tronco_nb._model.model import Model
from tronco_nb._stats import orders
from tronco_nb._stats.hidden_genotypes import Part, Rates
from tronco_nb._stats.orders import Move, Order
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.options import check_number
from tronco_nb._utils.progress import Progress

MAX_EVENTS = 16
"""A sparse graph allows nearly all 2^events genotypes."""

BUDGET = 45_000_000_000
"""The work after which the search takes no new step, in multiplications or their equivalent.

It is counted and not timed, so that the result is the same on every machine.
"""

_START = {"score": "bic", "resamples": 0, "search": "auto"}
_FIRST_RATE, _HIGHEST_RATE = 0.05, 0.45
_SCREENING_STEPS, _STEPS = 4, 200
_PATIENCE = 8
"""Moves that are fitted in full and fail, before the rest of a round's are passed over."""


def cbn(
    cohort: Cohort,
    *,
    penalty: float = 2.0,
    false_positive_rate: float | None = None,
    false_negative_rate: float | None = None,
    progress: Progress = True,
) -> Model:
    """Infer a conjunctive network whose true genotypes are hidden behind errors.

    An event can truly occur only once all its parents have, and any sample that says otherwise is
    put down to errors. So noise does not turn into extra edges, as it does in CAPRI. But an event
    that can arise by either of two routes gets neither. At most 16 events.

    The search has a fixed budget of work. If that runs out, the best network so far is returned
    with a warning.

    ``model.error_rates`` holds the estimate, and an edge's ``weight`` is the log-likelihood that
    it adds.

    Parameters
    ----------
    penalty
        The log-likelihood that each edge must add.
    false_positive_rate, false_negative_rate
        The rates of error, where they are known. A rate not given is estimated; if neither is
        given, the two are taken to be equal.
    progress
        As for `capri`.

    Examples
    --------
    >>> truth = tn.simulate.Network({"B": "A", "C": "B"}, probabilities=0.7)
    >>> model = tn.cbn(tn.simulate.sample(truth, 2000, noise=0.1))
    >>> model.edges["target"].tolist(), round(model.error_rates["false_positive_rate"], 2)
    (['B', 'C'], 0.05)
    """
    return infer(
        CBN,
        cohort,
        penalty=penalty,
        false_positive_rate=false_positive_rate,
        false_negative_rate=false_negative_rate,
        progress=progress,
    )


def _error_rates(nodes: Nodes, settings: Settings, fit: Fit) -> dict[str, float] | None:
    """Return the rates, and warn if an estimate is at its bound."""
    assert fit.estimates is not None
    if not fit.edges.any() and not all(name in settings for name in RATES):
        return None  # with no edge, nothing tells an error from an alteration
    rates = dict(zip(RATES, fit.estimates.rates, strict=True))
    bound = _highest(settings.get(name) for name in RATES) - 1e-5
    stuck = [name for name, rate in rates.items() if name not in settings and rate >= bound]
    if stuck:
        warn(
            f"The estimate of {stuck[0]} ran into its upper bound, so do not trust this model.",
            NoteKind.CAUTION,
        )
    return rates


def fit_cbn(nodes: Nodes, settings: Settings, context: FitContext) -> Fit:
    start = fit_capri(nodes, _START, context)
    usable, size = np.flatnonzero(start.usable), len(start.usable)
    first_edges = start.edges[np.ix_(usable, usable)]
    search = _Search(nodes.matrix[:, usable], first_edges, settings, context)
    while search.improve():
        search.estimate()
    if search.cut_short:
        context.caution(
            "The search for a conjunctive network used up its budget of work, so a better network "
            "may exist. With fewer events it would run to its end."
        )
    edges, weight = np.zeros((size, size), dtype=bool), np.full((size, size), np.nan)
    for (source, target), gain in search.weights().items():
        edges[usable[source], usable[target]], weight[usable[source], usable[target]] = True, gain
    probabilities = np.asarray(nodes.matrix.mean(axis=0))
    probabilities[usable] = search.probabilities
    positive, negative = (round(rate, 5) for rate in search.rates)
    estimates = Estimates(
        search.fit_of(search.order)[0], probabilities.tolist(), (positive, negative)
    )
    status = statuses_of(edges, start.usable, EdgeStatus.NOT_CHOSEN)
    return Fit(status, start.usable, weight, optimal=False, estimates=estimates)


def _scores(fit: Fit, settings: Settings) -> tuple[float, float]:
    assert fit.estimates is not None
    likelihood = fit.estimates.log_likelihood
    return likelihood - settings["penalty"] * int(fit.edges.sum()), likelihood


def _highest(given: Iterable[float | None]) -> float:
    """Return the upper bound for an estimated error rate. The two must sum to less than 1."""
    return min(_HIGHEST_RATE, 0.9 * (1 - sum(rate or 0 for rate in given)))


class _Search:
    """Takes turns between the graph, at fixed rates, and the rates, for a fixed graph.

    At fixed rates, parts that no edge connects have likelihoods of their own, and are fitted apart.
    """

    def __init__(
        self, matrix: Matrix, edges: Matrix, settings: Settings, context: FitContext
    ) -> None:
        self._context, self._spent = context, 0
        self.cut_short = False
        bits = 1 << np.arange(matrix.shape[1])
        self._observed, self._repeats = np.unique(matrix @ bits, return_counts=True)
        self._penalty, self._given = settings["penalty"], [settings.get(name) for name in RATES]
        self.order = orders.reduced(tuple((bits @ edges).tolist()))
        self.probabilities: Floats = np.full(len(bits), 0.5)
        self.rates = Rates(
            *(
                min(_FIRST_RATE, _highest(self._given)) if rate is None else rate
                for rate in self._given
            )
        )
        self._fits: dict[tuple[int, ...], tuple[float, Floats]] = {}
        self.estimate()

    def _part(self, events: int, order: Order) -> Part:
        return Part(events, order, self._observed, self._repeats, self._spend)

    def _spend(self, work: int) -> None:
        self._spent += work
        self._context.advance(min(100 * self._spent // BUDGET, 99), 100)

    def _out_of_budget(self) -> bool:
        """Say whether the next step must be left out, and remember that one was."""
        self.cut_short = self._spent > BUDGET
        return self.cut_short

    def estimate(self) -> None:
        """Run EM on the probabilities and the rates together."""
        parts = [self._part(each, self.order) for each in sorted({*orders.components(self.order)})]
        if not parts:
            return
        before = -np.inf
        for _ in range(_STEPS):
            fit, calls = 0.0, np.zeros(4)
            for part in parts:
                own, self.probabilities[part.members], counts = part.expectations(
                    self.probabilities, self.rates
                )
                fit, calls = fit + own, calls + counts
            wrong, hits, missed, rest = calls.tolist()
            found = [wrong / (wrong + rest), missed / (missed + hits)]
            if self._given == [None, None]:
                found = [(wrong + missed) / calls.sum()] * 2
            pairs = zip(self._given, np.clip(found, 0, _highest(self._given)).tolist(), strict=True)
            self.rates = Rates(*(new if given is None else given for given, new in pairs))
            if fit - before < 5e-3:
                break
            before = fit
        self._fits.clear()

    def fit_of(self, order: Order, events: int = -1) -> tuple[float, Floats]:
        """Return the log-likelihood of the parts among these events, and the probabilities."""
        total, probabilities = 0.0, self.probabilities.copy()
        for part in sorted({each for each in orders.components(order) if each & events}):
            members = orders.members(part)
            key = (part, *(order[event] for event in members))
            if key not in self._fits:
                start = self.probabilities if order == self.order else self._loosened()
                fit, theta = self._part(part, order).fit(start, self.rates, [None], _STEPS)
                self._fits[key] = float(fit[0]), theta[:, 0]
            own, probabilities[members] = self._fits[key]
            total += own
        return total, probabilities

    def _loosened(self) -> Floats:
        """Return the probabilities moved away from 0 and 1, which EM is slow to leave."""
        return np.clip(self.probabilities, 0.03, 0.97)

    def _cost(self, order: Order) -> float:
        return float(self._penalty * sum(mask.bit_count() for mask in order))

    def _screened(self) -> list[Move]:
        """Return the moves that a few steps of EM find promising, the best first."""
        parts, gains = orders.components(self.order), {}
        for base, moves in orders.neighbours(self.order):
            batches: dict[int, list[Move]] = {}
            for move in moves:
                touched = {parts[event] for event in (*(move.dropped or ()), *(move.added or ()))}
                batches.setdefault(sum(touched), []).append(move)
            for events, batch in batches.items():
                if self._out_of_budget():
                    return []
                added = [move.added for move in batch]
                part = self._part(events, base)
                fits, _ = part.fit(self._loosened(), self.rates, added, _SCREENING_STEPS)
                changes = (fits - self.fit_of(self.order, events)[0]).tolist()
                for move, change in zip(batch, changes, strict=True):
                    if change <= -3 * self._penalty - 3:
                        continue
                    order = orders.after(self.order, move)
                    if order is not None:
                        gains[move] = round(change - self._cost(order) + self._cost(self.order), 6)
        return sorted((move for move in gains if gains[move] > -3), key=lambda move: -gains[move])

    def improve(self) -> bool:
        """Make every promising move that still gains once fitted in full."""
        start, failed = self.order, set()
        score = self.fit_of(start)[0] - self._cost(start)
        for move in self._screened():
            order = orders.after(self.order, move)
            if order is None or order == self.order:
                continue
            if self._out_of_budget():
                break
            fit, probabilities = self.fit_of(order)
            if fit - self._cost(order) > score + 0.02:
                self.order, self.probabilities = order, probabilities
                score = fit - self._cost(order)
            else:
                failed.add(order)
                if len(failed) == _PATIENCE:
                    break
        return self.order != start

    def weights(self) -> dict[tuple[int, int], float]:
        """Return the log-likelihood that each edge adds."""
        fit = self.fit_of(self.order)[0]
        return {
            edge: fit - self.fit_of(orders.without(self.order, edge, False))[0]
            for edge in orders.edges_of(self.order)
        }


CBN = Method(
    name="cbn",
    title="CBN",
    citation="a hidden conjunctive Bayesian network (Gerstung et al. 2009)",
    about="An event needs all its parents; exceptions are errors. Best on large, noisy cohorts.",
    function=cbn,
    fit=fit_cbn,
    options=(
        Option(
            "penalty",
            "Penalty per edge",
            partial(check_number, "penalty", low=0, high=1000),
            step=0.5,
        ),
        *rate_options("estimate it"),
    ),
    check=check_rates,
    group=RECOMMENDED,
    max_events=MAX_EVENTS,
    quick_events=6,
    error_rates=_error_rates,
    log_probabilities=log_probabilities,
    scores=_scores,
)
