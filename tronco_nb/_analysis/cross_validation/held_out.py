"""The probability that a model gives to samples that it has not seen."""

from graphlib import TopologicalSorter

import numpy as np

from tronco_nb._analysis.bootstrap.sampling import values_of
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._model.fit import Fit
from tronco_nb._model.method import Method
from tronco_nb._stats.logistic import sigmoid
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.context import FitContext

_SHARES = np.linspace(1, 0, 5)
"""The parts of a hypothesis's weight that are tried."""
_COSTS = 2 * (1 - _SHARES)
"""What each must gain in log-likelihood, so that an event too rare to tell keeps all the weight."""
_ROUNDS = 2


def overall_frequencies(training: Matrix) -> Floats:
    """Return each node's frequency, with half a sample added to either side. Shape (nodes,)."""
    return np.asarray((training.sum(axis=0) + 0.5) / (len(training) + 1))


def sample_losses(
    method: Method, fit: Fit, training: Nodes, asked: Matrix, scored: Matrix, context: FitContext
) -> Floats:
    """Return minus the log-probability of each asked sample's genotype over the `scored` events.

    The result has shape (2, samples): under the fit, and under independent events. `scored` must
    hold all the events that took part in the fit. The others are taken to be independent.
    """
    overall = overall_frequencies(training.matrix)
    baseline = -np.log(np.where(asked, overall, 1 - overall))
    if method.log_probabilities is None:
        predicted = held_out_probabilities(training, fit.edges, training.matrix, asked)
        losses = -np.log(np.where(asked, predicted, 1 - predicted))[:, scored].sum(axis=1)
    else:
        losses = baseline[:, scored & ~fit.usable].sum(axis=1)
        if fit.usable.any():
            losses -= method.log_probabilities(fit, len(training.matrix), asked, context)
    return np.array([losses, baseline[:, scored].sum(axis=1)])


def standard_error(values: Floats) -> float:
    """Return the standard error of the mean of several values."""
    return float(values.std(ddof=1) / np.sqrt(len(values)))


def held_out_probabilities(nodes: Nodes, edges: Matrix, training: Matrix, asked: Matrix) -> Floats:
    """Return the probability that each event is present, given the sample's earlier events.

    `training` and `asked` have shape (samples, nodes), and the result has the shape of `asked`.
    Only its events' columns count. By the chain rule they multiply to a distribution over
    genotypes, so minus their log is a proper loss.

    An event starts from its frequency given its parents. An edge into a hypothesis H then
    weighs each outcome of H by P(H | parents) / P(H), and the events of H share that weight.
    An event's own parents and its several hypotheses may all say the same, so a weight is cut
    back where that clearly improves the fit to the training samples.
    """
    targets = [node for node in nodes.formulas if edges[:, node].any()]
    if not targets:
        return _from_parents(edges, training, asked)

    rows = np.vstack([training, asked])
    overall, probabilities = overall_frequencies(training), _from_parents(edges, training, rows)
    # An event whose turn has not come stands at its overall frequency, and so gives nothing away.
    known = np.tile(overall, (len(rows), 1))
    for event in _event_order(nodes, edges):
        holding = [target for target in targets if event in nodes.atoms[target]]
        shifts = np.zeros((len(holding), len(rows)))
        for shift, target in zip(shifts, holding, strict=True):
            if_true = probabilities[:, target] / overall[target]
            if_false = (1 - probabilities[:, target]) / (1 - overall[target])
            for value, sign in ((0, -1), (1, 1)):
                known[:, event] = value
                holds = values_of(nodes, known, target)
                shift += sign * np.log(holds * if_true + (1 - holds) * if_false)
        if holding:
            log_odds = np.log(probabilities[:, event] / (1 - probabilities[:, event]))
            seen = slice(len(training))
            shares = _best_shares(log_odds[seen], shifts[:, seen], training[:, event])
            probabilities[:, event] = sigmoid(log_odds + shares @ shifts)
        known[:, event] = rows[:, event]
    return probabilities[len(training) :]


def _from_parents(edges: Matrix, training: Matrix, asked: Matrix) -> Floats:
    """Return the probability of each node given its parents alone, in the shape of `asked`."""
    overall = overall_frequencies(training)
    probabilities = np.tile(overall, (len(asked), 1))
    for node in np.flatnonzero(edges.any(axis=0)):
        parents = edges[:, node]
        probabilities[:, node] = _given_parents(
            training[:, node], training[:, parents], asked[:, parents], overall[node]
        )
    return probabilities


def _best_shares(log_odds: Floats, shifts: Floats, present: Matrix) -> Floats:
    """Return how much of each shift (shifts by samples) to add to the log odds, from 0 to 1."""
    shares, signs = np.ones(len(shifts)), np.where(present, 1, -1)
    for _ in range(_ROUNDS):
        for number, shift in enumerate(shifts):
            shares[number] = 0
            trials = log_odds + shares @ shifts + _SHARES[:, None] * shift
            losses = np.logaddexp(0, -signs * trials).sum(axis=1)
            shares[number] = _SHARES[(losses + _COSTS).argmin()]
    return shares


def _given_parents(column: Matrix, parents: Matrix, asked: Matrix, overall: float) -> Floats:
    """Return the frequency under each asked pattern of parents, with one sample at `overall`."""
    patterns, cells = np.unique(np.vstack([parents, asked]), axis=0, return_inverse=True)
    seen, wanted = np.split(cells.ravel(), [len(parents)])
    altered = np.bincount(seen, column, len(patterns))
    total = np.bincount(seen, minlength=len(patterns))
    return np.asarray((altered[wanted] + overall) / (total[wanted] + 1))


def _event_order(nodes: Nodes, edges: Matrix) -> list[int]:
    """Return the events, each after those that it or a hypothesis of it depends on."""
    earlier: dict[int, set[int]] = {e: set() for e in np.flatnonzero(~nodes.is_hypothesis).tolist()}
    for source, target in np.argwhere(edges).tolist():
        for event in nodes.atoms[target]:
            earlier[event].update(nodes.atoms[source])
    return list(TopologicalSorter(earlier).static_order())
