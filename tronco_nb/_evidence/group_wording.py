"""Differences between groups, in sentences and in a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import label_of
from tronco_nb._cohort.kinds import in_a_sentence, is_copy_number, names_a_class
from tronco_nb._evidence.adjustment import COPY_NUMBER_LOAD, GENE_PANEL, MUTATION_LOAD
from tronco_nb._evidence.groups import CONFOUNDED, DIFFERENT, EventDifference, GroupDifferences
from tronco_nb._render.numbers import counted, p_value, percent
from tronco_nb._stats.links import FALSE_DISCOVERY_RATE
from tronco_nb._utils.errors import joined

_NAMED = 3
_COLUMNS = ("event", "group", "odds_ratio", "low", "high", "crude_q_value", "q_value", "verdict")


def names_of(found: GroupDifferences, events: Sequence[EventDifference]) -> list[str]:
    """Return the events' names, which leave out a kind that all of the result's events share."""
    if len({event.kind for event in found.events}) == 1:
        return [event.gene for event in events]
    return [f"{event.gene} {in_a_sentence(event.kind)}".strip() for event in events]


def speak_for_themselves(groups: Sequence[str]) -> bool:
    """Return whether groups can be named without their annotation, which 0 or Yes cannot."""
    bare = {"true", "false", "yes", "no", "y", "n"}
    return all(name[:1].isalpha() and name.lower() not in bare for name in groups)


def causes(found: GroupDifferences, events: Sequence[EventDifference], last: str = "or") -> str:
    """Return what was allowed for in these events, as part of a sentence."""
    kinds = {event.kind for event in events}
    applies = {
        MUTATION_LOAD: not all(map(is_copy_number, kinds)),
        COPY_NUMBER_LOAD: any(is_copy_number(kind) or not names_a_class(kind) for kind in kinds),
    }
    names = [name for name in found.allowed_for if applies.get(name, True)] or found.allowed_for
    return joined([f"the {name}" if name == GENE_PANEL else name for name in names], last)


def headline(found: GroupDifferences, groups: Sequence[str] = (), *, brief: bool = False) -> str:
    """Return the sentences that name the clearest differences. `groups` renames the groups.

    If `brief`, the confounded events are named only where no event differs.
    """
    groups = groups or found.groups
    different, confounded = found.with_verdict(DIFFERENT), found.with_verdict(CONFOUNDED)
    claims: dict[str, list[EventDifference]] = {}
    for event in different[:_NAMED]:
        claims.setdefault(_claim(event, groups), []).append(event)
    sentences = []
    for claim, events in claims.items():
        names = names_of(found, events)
        shown = [f"{name} ({_shares(e)})" for name, e in zip(names, events, strict=True)]
        sentences.append(f"{joined(shown)} {'is' if len(shown) == 1 else 'are'} {claim}.")
    if rest := different[_NAMED:]:
        sentences.append(f"{_some(found, rest)} also {'differs' if len(rest) == 1 else 'differ'}.")
    if confounded and not (brief and different):
        noun = "difference" if len(confounded) == 1 else "differences"
        sentences.append(
            f"The {noun} in {_some(found, confounded)} could be due to {causes(found, confounded)}."
        )
    if found.doubt and different:
        sentences.append(found.doubt)
    return " ".join(sentences) or "No event's frequency is shown to differ between the groups."


def _claim(event: EventDifference, groups: Sequence[str]) -> str:
    (altered, measured), (other_altered, other_measured) = event.sides
    word = "more" if altered * other_measured > other_altered * measured else "less"
    others = [name for n, name in enumerate(groups) if n != event.group and event.measured[n]]
    rest = others[0] if len(others) == 1 else "the other groups"
    return f"{word} common in {groups[event.group]} than in {rest}"


def _shares(event: EventDifference) -> str:
    return " against ".join(percent(altered / measured) for altered, measured in event.sides)


def _some(found: GroupDifferences, events: Sequence[EventDifference]) -> str:
    if len(events) <= _NAMED + 1:
        return joined(names_of(found, events))
    more = counted(len(events) - _NAMED, "other event")
    return joined([*names_of(found, events[:_NAMED]), more])


def method(found: GroupDifferences) -> str:
    """Return the sentences of a report's methods."""
    text = "Each event's frequency was compared between the groups by Fisher's exact test"
    if len(found.groups) > 2:
        text += ", each group against all the others, with Bonferroni's correction for the groups"
    if found.allowed_for:
        text += (
            f". To be called different, it also had to pass a likelihood-ratio test in a logistic "
            f"regression that allowed for {causes(found, found.events, 'and')}"
        )
    return (
        f"{text}. The false discovery rate was {percent(FALSE_DISCOVERY_RATE)} "
        "(Benjamini and Hochberg 1995)."
    )


def event_table(found: GroupDifferences) -> pd.DataFrame:
    """Return the table of `Differences.table`."""
    events, shape = found.events, (len(found.events), len(found.groups))
    shares = np.reshape([event.shares for event in events], shape)
    ratios = np.reshape([event.odds_ratio for event in events], (-1, 3))
    counts = {
        f"{name} {what}": np.array([getattr(event, what)[n] for event in events], dtype=int)
        for n, name in enumerate(found.groups)
        for what in ("altered", "measured")
    }
    clash = not {*_COLUMNS, *counts}.isdisjoint(found.groups)
    headings = [f"{name} frequency" if clash else name for name in found.groups]
    columns: dict[str, Any] = {
        "event": pd.Series([label_of(event.gene, event.kind) for event in events], dtype=str),
        **dict(zip(headings, shares.T, strict=True)),
        "group": pd.Series([found.groups[event.group] for event in events], dtype=str),
        **dict(zip(("odds_ratio", "low", "high"), ratios.T, strict=True)),
        "crude_q_value": np.array([event.q_chance for event in events]),
        "q_value": np.array([event.q_value for event in events]),
        "verdict": pd.Series([event.verdict for event in events], dtype=str),
    }
    return pd.DataFrame(columns | counts)


def display_table(found: GroupDifferences, limit: int) -> pd.DataFrame:
    """Return the first events as text, as people read them."""
    rows = [
        [
            label_of(event.gene, event.kind),
            *(
                f"{percent(a / n)} ({a:,} of {n:,})" if n else "not measured"
                for a, n in zip(event.altered, event.measured, strict=True)
            ),
            p_value(event.q_value),
            event.verdict,
        ]
        for event in found.events[:limit]
    ]
    return pd.DataFrame(rows, columns=["event", *found.groups, "q-value", "verdict"])
