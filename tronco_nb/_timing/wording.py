"""A timing in words: what it shows, why each pair is decided or not, and what limits it."""

import numpy as np

from tronco_nb._render.numbers import counted
from tronco_nb._stats.precedence import MIN_ORDERED, WinCounts, decide
from tronco_nb._timing.observed_orders import ObservedOrders
from tronco_nb._utils.arrays import Index, Matrix
from tronco_nb._utils.errors import joined
from tronco_nb._utils.notes import Note, caution

NAMED = 3
"""The most events that a sentence calls early, and the most that it calls later."""

CANNOT_TELL = (
    "These data cannot tell a lost allele from an early mutation, so no order is decided. Most "
    "tumours are impure, have few mutations, and have no stated purity."
)


def summary(orders: ObservedOrders) -> str:
    """Return the source and its size, in one line."""
    basis = "From fractions" if orders.basis == "fractions" else "From mutation trees"
    sizes = counted(len(orders.patients), "patient"), counted(len(orders.events), "event")
    decided = counted(int(orders.decisions.before.sum()), "decided pair")
    return " · ".join([basis, *sizes, decided])


def phases(orders: ObservedOrders) -> tuple[Matrix, Matrix]:
    """Return which events are early and which late.

    An early one is decided to come before some event and after none. A late one is decided to come
    after more events than it comes before.
    """
    before = orders.decisions.before
    won, lost = before.sum(axis=1), before.sum(axis=0)
    return (won > 0) & (lost == 0), lost > won


def early_and_later(orders: ObservedOrders) -> tuple[list[int], list[int]]:
    """Return the commonest early events, and the commonest that are decided to follow those."""
    before, patients = orders.decisions.before, orders.present.sum(axis=0)

    def commonest(chosen: Matrix) -> list[int]:
        events = orders.ranked[chosen[orders.ranked]]
        return list(events[np.sort(np.argsort(-patients[events], kind="stable")[:NAMED])])

    # Where every event that leads also follows, those that follow the fewest are the earliest.
    lost = before.sum(axis=0)
    leads = before.any(axis=1)
    early = commonest(leads & (lost == lost[leads].min(initial=len(lost))))
    follows = np.asarray(before[early].any(axis=0))
    follows[early] = False
    late = follows & phases(orders)[1]
    return early, commonest(late if late.any() else follows)


def _explained(orders: ObservedOrders) -> Matrix:
    """Return the pairs whose row would come first, had purity and copy number been ignored."""
    first, compared, _ = orders.counts
    if orders.estimates is None:
        return np.zeros(first.shape, dtype=bool)
    higher = orders.estimates.higher
    seem_ordered = decide(WinCounts(higher, compared)).before
    return np.asarray(seem_ordered & (3 * (first - first.T) < higher - higher.T))


def cannot_tell(orders: ObservedOrders) -> bool:
    uncertain = orders.estimates is not None and orders.estimates.is_purity_uncertain
    return uncertain and not orders.decisions.before.any()


def headline(orders: ObservedOrders) -> str:
    """Return the one sentence that says what the patients settle."""
    early, later = ([orders.names[n] for n in events] for events in early_and_later(orders))
    if early and later:
        verb = "comes" if len(early) == 1 else "come"
        return f"{joined(early)} {verb} early, and {joined(later)} later."
    if cannot_tell(orders):
        return CANNOT_TELL
    explained = _explained(orders)
    if explained.any():
        a, b = np.unravel_index((explained * orders.counts.compared).argmax(), explained.shape)
        return (
            f"No order is decided. {orders.names[a]} has higher fractions than {orders.names[b]}, "
            "but a lost or gained allele could explain that."
        )
    if not orders.wins.ordered.any():
        return "In no patient does one event clearly come before another."
    return "Too few patients agree to decide the order of any pair, so the ranking is only a hint."


def limits(orders: ObservedOrders) -> list[Note]:
    """Return the reasons to read a timing of fractions with care."""
    estimates, doubts, before = orders.estimates, orders.wins.doubts, orders.decisions.before
    if estimates is None or doubts is None:
        return []
    sentences = []
    if cannot_tell(orders):
        sentences.append(
            "Without purity, a lost allele looks like an early mutation. Add each sample's purity "
            "as an annotation, or read the file with all its genes and select them afterwards."
        )
    elif estimates.is_purity_uncertain:
        sentences.append(
            "Most tumours are impure, have few mutations, and have no stated purity. Only large "
            "gaps could be told from a lost allele, so some true orders will have been missed."
        )
    if estimates.leans_on_frequency:
        sentences.append(
            "The ranking rests partly on frequency: where the fractions say little, the commoner "
            "event is put first."
        )
    low = [orders.names[n] for n in np.flatnonzero(doubts.reads_low & before.any(axis=0))]
    if low:
        sentences.append(
            f"{joined(low[:NAMED])} may be earlier than shown. In most tumours, the fraction is "
            "lower than expected by about the same amount. That could mean that sequencing "
            "missed some reads, as often happens with insertions."
        )
    return [caution(sentence) for sentence in sentences]


def reasons(orders: ObservedOrders, sources: Index, targets: Index) -> list[str]:
    """Return why each pair is decided or not. No source came first less often than its target."""
    (first, _, doubts), (before, _, significant) = orders.counts, orders.decisions
    explained = _explained(orders)
    won, lost = first[sources, targets], first[targets, sources]
    tie = "No patient's tree has one above the other."
    if orders.basis == "fractions":
        tie = "In no patient is one in clearly more cancer cells than the other."
    lead = "a slight bias" if doubts is None else "a lost allele, or reads that were missed,"
    cases = {
        "Clearly more patients have the source first.": before[sources, targets],
        "One has higher fractions, but purity or a lost or gained allele could explain that.": (
            (explained | explained.T)[sources, targets]
        ),
        tie: won == 0,
        f"Fewer than {MIN_ORDERED} patients show an order.": won + lost < MIN_ORDERED,
        "The lead could be due to chance.": ~significant[sources, targets],
    }
    small = f"The lead is so small that {lead} could give it."
    return list(np.select(list(cases.values()), list(cases), small).tolist())
