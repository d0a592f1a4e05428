"""What a model expects to happen next, and in which order."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._analysis.prediction.rates import Genotype, rates_of
from tronco_nb._cohort.cohort import Names
from tronco_nb._cohort.patients import patient_ids
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._stats.hazards.histories import likeliest_orders
from tronco_nb._stats.hazards.lattice import TooManyStatesError
from tronco_nb._stats.precedence import decide
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.options import check_int, check_mapping, check_names

MAX_GENOTYPES = 20_000
"""The most genotypes that the search for orders may visit."""

Orders = list[tuple[tuple[int, ...], float]]


def next_events(
    model: Model, genotype: Names | Mapping[str, int] = (), *, patient: str | None = None
) -> pd.DataFrame:
    """Return the events that a tumour with these alterations could gain next, likeliest first.

    ``probability`` is the chance of being the very next among the model's events. It describes the
    cohort, and is no forecast for a patient. Events that took no part in the model are left out.
    A warning names any step that goes against a pair that the cohort's fractions decide.

    An `mhn` model answers from its own rates. ``conditional`` is then the chance that the event
    would come before the tumour is sampled, were nothing else to change, and ``parents`` are the
    present events with an edge to it, promoting or inhibiting.

    Any other graph is taken to be right, with events that need all their ``parents``, are never
    lost and arrive at steady rates, in tumours sampled at a random time. ``conditional`` is then
    the event's probability once its parents are there: the share seen among such samples, corrected
    for ``model.error_rates`` if there are any, or `cbn`'s own estimate. The parents of a hypothesis
    count as parents of its events. The sides of an ``xor`` hypothesis that no sample breaks rule
    each other out. Any other exclusivity is ignored, with a warning where it bears on the answer.

    Parameters
    ----------
    genotype
        Event labels, or genes that have one event; or 0 and 1 by event, as in a row of
        ``cohort.to_frame()``.
    patient
        A sample or patient of the model's cohort, whose genotype to take instead.

    Examples
    --------
    >>> truth = tn.simulate.Network({"B": "A", "C": "B"}, probabilities=0.7)
    >>> tn.next_events(tn.capri(tn.simulate.sample(truth, 500)), "A").index.tolist()
    ['B']
    """
    fitted = fitted_of(model)
    present = _present(fitted, genotype, patient)
    rates, labels = rates_of(fitted), fitted.nodes.labels
    shares, rows = rates.shares(present), []
    for event, share in shares.items():
        parents = tuple(labels[parent] for parent in rates.parents(event, present))
        rows.append((labels[event], share, rates.conditional(event, present), parents))
    rates.warn_of(product(present, shares))
    likeliest = sorted(shares, key=lambda event: -shares[event])
    _warn_of_backward_steps(fitted, [(had, new) for new in likeliest for had in sorted(present)])
    table = pd.DataFrame(rows, columns=["event", "probability", "conditional", "parents"])
    return table.sort_values(["probability", "event"], ascending=[False, True]).set_index("event")


def likely_orders(
    model: Model,
    top: int = 10,
    *,
    length: int = 3,
    genotype: Names | Mapping[str, int] | None = None,
    patient: str | None = None,
) -> pd.DataFrame:
    """Return the `top` most probable orders of a tumour's first `length` events.

    ``order`` holds the events, and ``probability`` the chance of just that beginning, among tumours
    followed until they have so many events or can gain no more. The assumptions are those of
    `next_events`, as is the warning where an order goes against the tumours' own.

    Given a `genotype` or a `patient`, as for `next_events`, an `mhn` model returns the likeliest
    histories of that tumour instead. Each is an order of all its events, whatever `length` is,
    with its probability given that the tumour was sampled with just those.

    Examples
    --------
    >>> truth = tn.simulate.Network({"B": "A", "C": "B"}, probabilities=0.7)
    >>> tn.likely_orders(tn.capri(tn.simulate.sample(truth, 500)))["order"].tolist()
    [('A', 'B', 'C')]
    """
    fitted = fitted_of(model)
    top, length = check_int("top", top, 1, 1000), check_int("length", length, 1)
    if genotype is None and patient is None:
        orders = _beginnings(fitted, top, length)
    else:
        present = _present(fitted, () if genotype is None else genotype, patient)
        orders = _histories(fitted, present, top)
    steps = [step for order, _ in orders for step in combinations(order, 2)]
    _warn_of_backward_steps(fitted, steps)
    rows = [(tuple(fitted.nodes.labels[e] for e in order), share) for order, share in orders]
    return pd.DataFrame(
        rows, pd.RangeIndex(1, len(rows) + 1, name="rank"), ["order", "probability"]
    )


def _warn_of_backward_steps(fitted: Fitted, steps: Iterable[tuple[int, int]]) -> None:
    """Warn of the steps from one event to another that the cohort's tumours show the other way."""
    if fitted.wins is None:
        return
    counts, labels = fitted.wins.counts(), fitted.nodes.labels
    before = decide(counts).before
    backward = [
        f"{labels[b]} comes before {labels[a]} ({counts.first[b, a]:,} patients to "
        f"{counts.first[a, b]:,})"
        for a, b in dict.fromkeys(steps)
        if before[b, a]
    ]
    if backward:
        more = f"; and {len(backward) - 3:,} more" if len(backward) > 3 else ""
        warn(
            "Some of these predictions go against the order that is decided within tumours, where "
            f"{'; '.join(backward[:3])}{more}. Trust that order over the model's.",
            NoteKind.CAUTION,
        )


def _histories(fitted: Fitted, present: Genotype, top: int) -> Orders:
    if fitted.rates is None:
        raise TroncoError(
            f"A tumour's history needs a rate for every step, and {fitted.method_name} rules some "
            "steps out. Use tn.mhn(cohort)."
        )
    events = np.flatnonzero(fitted.fit.usable).tolist()
    aside = sorted(fitted.nodes.labels[event] for event in present.difference(events))
    if aside:
        warn(
            f"Left out of the history, having taken no part in the model: {listing(aside)}.",
            NoteKind.LEFT_OUT,
        )
    genotype = np.array([event in present for event in events])
    try:
        orders = likeliest_orders(fitted.rates, genotype, top)
    except TooManyStatesError as error:
        most = error.limit.bit_length() - 1
        raise TroncoError(f"A history may have {most} events, not {genotype.sum()}.") from None
    return [(tuple(events[place] for place in order), share) for order, share in orders]


def _beginnings(fitted: Fitted, top: int, length: int) -> Orders:
    rates = rates_of(fitted)
    rows: Orders = []
    # Best first. What follows depends on the genotype alone, so each is left at most `top` times.
    queue: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    visits = Counter[frozenset[int]]()
    pairs: set[tuple[int, int]] = set()
    while queue and len(rows) < top:
        surprise, order = heapq.heappop(queue)
        present = frozenset(order)
        visits[present] += 1
        if visits[present] > top:
            continue
        if len(visits) > MAX_GENOTYPES:
            raise TroncoError(
                f"Orders of {length} events are too many and too even to rank: the search passed "
                f"{MAX_GENOTYPES:,} genotypes. Ask for a smaller length."
            )
        shares = rates.shares(present) if len(order) < length else {}
        for event, share in shares.items():
            heapq.heappush(queue, (surprise - math.log(share), (*order, event)))
        if not shares:
            rows.append((order, math.exp(-surprise)))
            pairs.update(combinations(order, 2))
    rates.warn_of(pairs)
    return rows


def _present(fitted: Fitted, given: Any, patient: object) -> Genotype:
    """Return the events of a genotype in any of its forms, or those of a patient."""
    if patient is not None:
        if len(given):
            raise TroncoError("Give a genotype or a patient, not both.")
        row = fitted.nodes.matrix[_row_of(fitted, str(patient))]
        return frozenset(np.flatnonzero(row & ~fitted.nodes.is_hypothesis).tolist())
    if isinstance(given, pd.DataFrame):
        if len(given) != 1:
            raise TroncoError(f"A genotype is one row, but this table has {len(given):,}.")
        given = given.iloc[0]
    if isinstance(given, Mapping) or (isinstance(given, pd.Series) and given.dtype.kind in "biuf"):
        calls = check_mapping("genotype", given)
        odd = [name for name, call in calls.items() if call not in (0, 1)]
        if odd:
            raise TroncoError(f"A genotype's values are 0 and 1, but not those of {listing(odd)}.")
        given = [name for name, call in calls.items() if call]
    return frozenset(_event(fitted, name) for name in check_names("genotype", given))


def _row_of(fitted: Fitted, patient: str) -> int:
    names = list(fitted.table.sample_names)
    if patient in names:
        return names.index(patient)
    rows = [row for row, own in enumerate(patient_ids(fitted.table)) if own and own == patient]
    if len(rows) > 1:
        samples = listing([names[row] for row in rows], last="or")
        raise TroncoError(f"{patient!r} has several samples. Say which: {samples}.")
    if not rows:
        raise TroncoError(f"The model has no sample {patient!r}. {suggestion(patient, names)}")
    return rows[0]


def _event(fitted: Fitted, name: str) -> int:
    found = [fitted.table.labels[column] for column in fitted.table.find(name)]
    if len(found) > 1:
        raise TroncoError(f"{name!r} has several events. Say which: {listing(found, last='or')}.")
    return fitted.nodes.positions[found[0]]
