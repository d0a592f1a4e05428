"""Which of a file's genes the page is about."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import bdtrc, pdtrc

from tronco_nb._cohort import genes
from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.kinds import copy_number_call, is_copy_number, is_mutation
from tronco_nb._cohort.mutation_classes import NAMES
from tronco_nb._evidence.lesions import shared_lesion
from tronco_nb._evidence.original_genes import arm_of, original_genes, original_kind
from tronco_nb._utils.errors import joined
from tronco_nb._utils.notes import Note, NoteKind

MAX_EVENTS = 25
TIERS = ((20, MAX_EVENTS), (5, 12), (2, 8))
"""Events in 20 patients may fill every place, those in 5 the first twelve, and those in 2 the first
eight. A rare event can show little, and each further test weakens all the others."""
USUAL_COUNT, LEAST_COUNT = 5, 2
MAX_CHOSEN_GENES = 150
"""Somebody chose the genes of a table that has no more than this, so all of them may be drivers."""
MAX_CANDIDATES = 300
"""Of each kind of alteration, only so many of the commonest genes may join the listed ones."""

LONGEST_GENE = "TTN"
LONGEST_SHARE, LONGEST_IN_GENES = 0.006, 10
"""The most that one passenger gene is taken to draw of a tumour's mutations: 0.6%, which is about
twice TTN's share of all coding sequence, or on a panel the share of ten average genes."""
HOTSPOT_SHARE = 0.3
USUAL_TRUNCATING = 0.2
"""A generous share of passenger mutations that cut the protein short."""
SURPRISING = 1e-4
COMMON_CHANGE = 0.1
"""An amplification or a deep deletion of an unlisted gene must be in this share of tumours."""

_TRUNCATING = [NAMES.index("Truncating"), NAMES.index("Splice site")]
_NAMED = 4


@cache
def known_drivers() -> frozenset[str]:
    """Return the current symbols of the 299 driver genes of Bailey et al. (2018)."""
    symbols = genes.TABLE.with_name("driver_genes.txt").read_text(encoding="ascii").split()
    return frozenset(map(genes.identity, symbols))


def choose_events(table: EventTable) -> tuple[EventTable, list[Note]]:
    """Return the likely drivers, commonest first, and sentences that say how they were chosen.

    All mutations of a gene become one event. Its changes of copy number stay apart.
    """
    groups = _grouped(table)
    counts = dict(zip(groups, table.any_of(groups.values()).sum(axis=0).tolist(), strict=True))
    ranked = sorted(groups, key=lambda event: -counts[event])
    ranked = [event for event in ranked if counts[event] >= LEAST_COUNT] or ranked[:1]
    groups = {event: groups[event] for event in ranked}
    likely, unlisted = _likely_drivers(table, groups, counts)
    pool = likely or ranked
    chosen, passengers = _one_per_lesion(table, {event: groups[event] for event in pool}, unlisted)

    which = "The analysis covers the commonest alteration"
    if len(chosen) > 1:
        which = f"The analysis covers the {len(chosen)} commonest alterations"
    sentences = [f"{which}."]
    if likely is not None:
        sentences = [f"{which} of known driver genes (Bailey et al. 2018)."]
        added = list(dict.fromkeys(event[0] for event in chosen if event in unlisted))
        if added:
            verb = "is" if len(added) == 1 else "are"
            sentences.append(
                f"{joined(added)} {verb} not on that list, but plainly recurrent here."
            )
    if likely == []:
        sentences = [f"{which}. No known driver gene recurs, so these may well be passengers."]
    if passengers:
        more = " among others" if len(passengers) > _NAMED else ""
        sentences.append(
            "Neighbouring genes that are gained or lost together are counted once, which leaves "
            f"out {joined(passengers[:_NAMED])}{more}."
        )
    merged = table.regroup(chosen)
    return replace(merged, pathways={}), [Note(" ".join(sentences), NoteKind.GENERAL)]


def _grouped(table: EventTable) -> dict[Event, list[int]]:
    """Return the columns of each event that the page may use, in a standard order.

    A change by a single copy mostly spans a whole arm, so it is used only if there is nothing else.
    """
    kinds = table.loads.origins.kinds
    mutation = {kind: is_mutation(kind) for kind in set(kinds)}
    shallow = {kind: abs(copy_number_call(kind)) == 1 for kind in mutation}
    columns = table.in_standard_order()
    columns = [column for column in columns if not shallow[kinds[column]]] or columns
    own = {table.events[column][1] for column in columns if mutation[kinds[column]]}
    merged_kind = own.pop() if len(own) == 1 else "Mutation"
    groups: dict[Event, list[int]] = {}
    for column in columns:
        gene, kind = table.events[column]
        groups.setdefault((gene, merged_kind if mutation[kinds[column]] else kind), []).append(
            column
        )
    return groups


def _likely_drivers(
    table: EventTable, groups: dict[Event, list[int]], counts: dict[Event, int]
) -> tuple[list[Event] | None, set[Event]]:
    """Return the events of listed or plainly recurrent genes, and those that are only the latter.

    The first is None where the list does not apply: the genes are few, or are not human.
    """
    symbols = {
        event: {genes.official_symbol(name) for name in original_genes(table, columns[0]).values()}
        for event, columns in groups.items()
    }
    longest = [counts[e] for e in groups if symbols[e] == {LONGEST_GENE}]
    are_human = 2 * sum(None not in own for own in symbols.values()) > len(symbols)
    # No panel has TTN, so a short table with it was cut from exomes by frequency alone.
    if not are_human or (len(table.by_gene) <= MAX_CHOSEN_GENES and not longest):
        return None, set()
    load = table.loads.mutations
    share = max(LONGEST_SHARE, LONGEST_IN_GENES / max(load.gene_count, MAX_CHOSEN_GENES))
    by_chance = max(np.nansum(-np.expm1(-share * load.totals)), *longest, 1)
    listed = {event for event in groups if symbols[event] & known_drivers()}
    recurrent, seen = set(), Counter[str]()
    for event, columns in groups.items():
        kind = original_kind(table, columns[0])
        seen[event[1]] += 1
        if event in listed or counts[event] < USUAL_COUNT or seen[event[1]] > MAX_CANDIDATES:
            continue
        if is_mutation(kind):
            is_too_common = pdtrc(counts[event] - 1, by_chance) < SURPRISING
            if is_too_common or _shows_selection(table, columns, counts[event]):
                recurrent.add(event)
        elif not is_copy_number(kind) or _is_common_and_placed(table, columns[0]):
            recurrent.add(event)
    return [event for event in groups if event in listed or event in recurrent], recurrent


def _is_common_and_placed(table: EventTable, column: int) -> bool:
    """Return whether a change of copy number is common, and can be told from its neighbours'."""
    is_placed = all(map(arm_of, original_genes(table, column).values()))
    return is_placed and bool(table.frequencies[column] >= COMMON_CHANGE)


def _shows_selection(table: EventTable, columns: Sequence[int], patients: int) -> bool:
    """Return whether a gene's mutations pile up on one amino acid, or mostly cut its protein."""
    calls = table.calls and table.calls.where(np.isin(table.calls.columns, columns))
    if calls is None:
        return False
    places = [found and found[0] for found in (re.search(r"\d+", text) for text in calls.changes)]
    hottest = pd.Series(calls.rows).groupby(pd.Series(places)).nunique().to_numpy().max(initial=0)
    if hottest >= max(USUAL_COUNT, HOTSPOT_SHARE * patients):
        return True
    classed = int((calls.classes >= 0).sum())
    cut = len(set(calls.rows[np.isin(calls.classes, _TRUNCATING)]))
    return bool(2 * cut > classed and bdtrc(cut - 1, classed, USUAL_TRUNCATING) < SURPRISING)


def _one_per_lesion(
    table: EventTable, groups: dict[Event, list[int]], unlisted: set[Event]
) -> tuple[dict[Event, list[int]], list[str]]:
    """Return the first events that are lesions of their own, and the genes passed over for that.

    An unlisted gene gives way to a listed neighbour, even to one that is a little rarer.
    """
    listed = [columns for event, columns in groups.items() if event not in unlisted][:MAX_EVENTS]
    chosen: dict[Event, list[int]] = {}
    passengers = []

    def rides_along(event: Event, other: list[int]) -> bool:
        columns = groups[event]
        kind = original_kind(table, columns[0])
        if is_mutation(kind):
            return False
        own, others = table.any_of([columns, other]).T
        both = own & others
        if 2 * both.sum() <= own.sum():
            return False
        # An unlisted gene may also lie on the other arm of a chromosome that was gained whole.
        is_alike = is_copy_number(kind) and kind == original_kind(table, other[0])
        return (event in unlisted and is_alike) or bool(shared_lesion(table, columns, other, both))

    for event, columns in groups.items():
        count = table.any_of([columns]).sum()
        if len(chosen) >= next((places for least, places in TIERS if count >= least), 1):
            break
        rivals = [*(listed if event in unlisted else []), *chosen.values()]
        if any(rides_along(event, other) for other in rivals):
            passengers.append(event[0])
        else:
            chosen[event] = columns
    return chosen, passengers
