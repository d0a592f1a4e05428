"""A model's part of a saved file."""

import math
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._cohort.hypotheses.lifting import lift
from tronco_nb._evidence.within_tumours import labelled_fractions
from tronco_nb._inference.clocks import uses_clonality
from tronco_nb._inference.methods import METHODS
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_cohort import decode_table, encode_table
from tronco_nb._io.saved.saved_file import Saved, register
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._io.saved.saved_wins import decode_wins, encode_wins, wins_in_version_2
from tronco_nb._model.fit import EdgeStatus, Estimates, Fit, Hazards
from tronco_nb._model.fitted import BOOTSTRAP_KINDS, BootstrapCounts, Fitted
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._stats.precedence import with_hypotheses
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.options import check_choice, check_int, check_number

# Letters of the file's own, so that the statuses can be renumbered or added to.
_LETTERS = {
    EdgeStatus.SET_ASIDE: "x",
    EdgeStatus.NOT_TESTED: "-",
    EdgeStatus.NO_RAISING: "r",
    EdgeStatus.NOT_EARLIER: "t",
    EdgeStatus.REVERSED: "v",
    EdgeStatus.ON_CYCLE: "c",
    EdgeStatus.PRIMA_FACIE: "p",
    EdgeStatus.INDEPENDENT: "i",
    EdgeStatus.OUTWEIGHED: "o",
    EdgeStatus.EDGE: "E",
    EdgeStatus.CLOSES_LOOP: "l",
    EdgeStatus.NOT_CHOSEN: "n",
    EdgeStatus.SEPARATED: "s",
}
_MATRICES = ("weight", "p_temporal", "p_raising")
_LARGEST_LOG_RATE = 300


def encode_model(model: Model) -> Saved:
    """Return a model as JSON. A result that holds models saves each with this."""
    fitted = fitted_of(model)
    comparisons = fitted.wins and encode_wins(fitted.wins)
    own = encode_fitted(fitted) | {"comparisons": comparisons}
    return {"cohort": encode_table(fitted.table), "model": own}


def decode_model(saved: Saved) -> Model:
    fitted = decode_fitted(decode_table(saved["cohort"]), saved["model"])
    nodes, wins = fitted.nodes, None
    if saved["model"].get("comparisons") is not None:
        wins = decode_wins(saved["model"]["comparisons"], nodes.matrix)
    elif calls := labelled_fractions(fitted.table, nodes.labels):
        among_events = wins_in_version_2(fitted.table, nodes.labels, calls)
        wins = with_hypotheses(among_events, nodes.matrix, nodes.atoms)
    if uses_clonality(fitted.settings):
        if wins is None:
            raise ValueError("the clonality clock has no fractions")
        nodes = nodes.over(nodes.matrix, wins.counts())
    return Model(replace(fitted, nodes=nodes, saved_wins=wins))


def _numbers(matrix: Floats | None) -> list[list[float | None]] | None:
    if matrix is None:
        return None
    return [[value if math.isfinite(value) else None for value in row] for row in matrix.tolist()]


def encode_fitted(fitted: Fitted) -> Saved:
    fit = fitted.fit
    return {
        "settings": fitted.settings,
        "hypotheses": [
            {"formula": h.formula, "name": h.name, "causes": h.causes, "effects": h.effects}
            for h in fitted.hypotheses
        ],
        "nodes": fitted.nodes.labels,
        "usable": fit.usable.tolist(),
        "verdicts": ["".join(_LETTERS[status] for status in row) for row in fit.status.tolist()],
        **{name: _numbers(getattr(fit, name)) for name in _MATRICES},
        "optimal": fit.optimal,
        **({"estimates": fit.estimates._asdict()} if fit.estimates else {}),
        **({"hazards": _encode_hazards(fit.hazards)} if fit.hazards else {}),
        "error_rates": fitted.error_rates,
        **encode_notes(fitted.notes),
        "adjusted_for": fitted.adjusted_for,
        "bootstraps": {
            kind: {**vars(run), "edges": run.edges.tolist(), "roots": run.roots.tolist()}
            for kind, run in fitted.bootstraps.items()
        },
    }


def _encode_hazards(hazards: Hazards) -> Saved:
    return hazards._asdict() | {"theta": hazards.theta.tolist()}


def _decode_hazards(saved: Saved | None, size: int) -> Hazards | None:
    if saved is None:
        return None
    theta = np.array(saved["theta"], dtype=float).reshape(size + 1, size)
    if not (np.abs(theta) < _LARGEST_LOG_RATE).all():
        raise ValueError("a rate is no number, or out of range")
    penalty = check_number("penalty", saved["penalty"], 0, 100)
    return Hazards(theta, penalty, float(saved["log_likelihood"]), float(saved["score"]))


def _decode_estimates(saved: Saved | None, size: int) -> Estimates | None:
    if not saved:
        return None
    probabilities = np.array(saved["probabilities"], dtype=float).reshape(size).tolist()
    positive, negative = map(float, saved["rates"])
    return Estimates(float(saved["log_likelihood"]), probabilities, (positive, negative))


def decode_fitted(table: EventTable, saved: Saved) -> Fitted:
    hypotheses = tuple(Hypothesis(**each) for each in saved["hypotheses"])
    size = len(saved["nodes"])
    if size != len(table.events) + len(hypotheses) or size != len(saved["verdicts"]):
        raise ValueError("the nodes do not fit the cohort")
    statuses = {letter: status for status, letter in _LETTERS.items()}

    def shaped(values: Any, dtype: Any, *shape: int) -> Any:
        return np.array(values, dtype=dtype).reshape(shape)

    fit = Fit(
        shaped(
            [[statuses[letter] for letter in row] for row in saved["verdicts"]], np.int8, size, size
        ),
        shaped(saved["usable"], bool, size),
        **{
            name: None if saved[name] is None else shaped(saved[name], float, size, size)
            for name in _MATRICES
        },
        optimal=saved["optimal"],
        estimates=_decode_estimates(saved.get("estimates"), size),
        hazards=_decode_hazards(saved.get("hazards"), size),
    )
    nodes = lift(table, hypotheses)
    if list(nodes.labels) != saved["nodes"]:
        raise ValueError("the nodes do not fit the cohort")
    method = METHODS[check_choice("method", saved["settings"]["method"], [*METHODS])]
    settings, notes = method.settings(saved["settings"]), decode_notes(saved)
    fitted = Fitted(
        table, hypotheses, nodes, method, settings, fit, saved["error_rates"], notes=notes
    )
    if (method.rates is not None) != (fit.hazards is not None):
        raise ValueError("the rates do not fit the method")
    if not method.arrows.signed:
        TopologicalSorter(dict(enumerate(fitted.parents))).prepare()
    bootstraps = {}
    for kind, each in saved["bootstraps"].items():
        edges, roots = (
            shaped(each["edges"], np.int64, size, size),
            shaped(each["roots"], np.int64, size),
        )
        check_int("replicates", each["replicates"], max(1, edges.max(), roots.max(), each["whole"]))
        bootstraps[check_choice("kind", kind, BOOTSTRAP_KINDS)] = BootstrapCounts(
            **each | {"edges": edges, "roots": roots}
        )
    adjusted_for = texts_of(saved.get("adjusted_for", ()))
    for name in adjusted_for:
        table.annotation(name)
    return replace(fitted, bootstraps=bootstraps, adjusted_for=adjusted_for)


register("Model", Model, encode_model, decode_model)
