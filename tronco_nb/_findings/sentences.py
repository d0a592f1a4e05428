"""The page in words: its findings, and what a gene or a line of the map stands for."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from tronco_nb._cohort.event_table import label_of
from tronco_nb._findings.answers import Answers
from tronco_nb._questions.survival.wording import equals, ratio
from tronco_nb._render.numbers import counted, percent
from tronco_nb._timing import wording as timing_wording
from tronco_nb._utils.errors import joined

MAX_FINDINGS = 8
MAX_OF_A_KIND = 3
"""The most sentences on exclusions, on links, or on groups."""
NAMED, PARTNERS = 3, 2
"""The most events in a sentence on groups or survival, and the most partners in one on pairs."""
RARE_SHARE, RARE_ODDS = 0.1, 0.2

_NUMBERS = re.compile(r"(: (?:it |for example).*| \([^()]*q [=<] [^()]*\)[.,]?)")
_VERBS = {"mutation": "mutated", "alteration": "altered", "": "found"}
_CARRIERS = {
    "mutation": "{}-mutant tumours",
    "alteration": "{}-altered tumours",
    "": "tumours with {}",
}


class Finding(NamedTuple):
    question: str
    events: tuple[str, ...]
    text: str
    q_value: float
    """The least in the sentence."""


def findings(answers: Answers) -> list[Finding]:
    """Return the strongest findings first. Each kind gets a place before any gets two."""
    kinds = [
        _order(answers),
        _pairs(answers, "exclusive"),
        _pairs(answers, "together"),
        _groups(answers),
        _survival(answers),
    ]
    turns = [(turn, each.q_value, each) for kind in kinds for turn, each in enumerate(kind)]
    chosen = sorted(turns, key=lambda entry: entry[:2])[:MAX_FINDINGS]
    return sorted((each for *_, each in chosen), key=lambda each: each.q_value)


def pieces(text: str) -> list[tuple[str, bool]]:
    """Return a finding's words in turn, each with whether it is the claim and not its numbers."""
    parts = _NUMBERS.split(text)
    return [
        (re.sub("q ([=<]) ", "q\u00a0\\1\u00a0", part), number % 2 == 0)
        for number, part in enumerate(parts)
        if part
    ]


def remarks(answers: Answers) -> list[str]:
    """Return a sentence on the questions that found nothing, and those on any left unasked."""
    lacking = {
        "order": (answers.orders, "an order of mutations within tumours"),
        "pairs": (answers.pairs, "pairs that occur together or avoid each other"),
        "groups": (answers.different, "alterations that differ between the groups"),
        "survival": (answers.prognostic, "a link between an alteration and survival"),
    }
    empty = [question for question in answers.results if lacking[question][0].empty]
    sentences = []
    if answers.timing is not None and timing_wording.cannot_tell(answers.timing._orders):
        empty.remove("order")
        sentences.append(timing_wording.CANNOT_TELL)
    if "groups" in empty and answers.differences is not None:
        names = answers.differences._group_names()
        groups = f"{joined(names)} samples" if len(names) <= NAMED else "the groups"
        lacking["groups"] = answers.different, f"a difference between {groups}"
    if empty:
        what = joined([f"of {lacking[question][1]}" for question in empty], "or")
        sentences.insert(0, f"These data give no clear evidence {what}.")
    return [*sentences, *answers.unasked]


def _q(row: Any) -> str:
    return equals("q", row.q_value)


def _alterations(answers: Answers, rows: Sequence[Any], numbers: Sequence[str], last: str) -> str:
    """Return "mutations in KRAS (numbers) and TP53 (numbers)", or the like for other events."""
    names, changes = zip(
        *((answers.name(r.event), answers.change(r.event)) for r in rows), strict=True
    )
    shared = changes[0] if len(set(changes)) == 1 else ""
    if not shared:
        names = tuple(" ".join(words).strip() for words in zip(names, changes, strict=True))
    listed = joined([f"{name} ({own})" for name, own in zip(names, numbers, strict=True)], last)
    return f"{shared}s in {listed}" if shared else listed


def _order(answers: Answers) -> list[Finding]:
    """Return one sentence on the commonest early events, and the commonest that follow them."""
    rows: list[Any] = list(answers.orders.itertuples())
    if not rows:
        return []

    def commonest(labels: Iterable[str]) -> list[str]:
        return sorted(set(labels), key=answers.table.by_label.__getitem__)[:NAMED]

    phase = answers.phases.get
    named = [row for row in rows if (phase(row.source), phase(row.target)) == ("early", "later")]
    later = commonest(row.target for row in named)
    early = commonest(row.source for row in named if row.target in later)
    named = [row for row in named if row.source in early and row.target in later] or rows[:1]
    early, later = commonest(row.source for row in named), commonest(row.target for row in named)
    best = named[0]
    source, target = answers.name(best.source), answers.name(best.target)
    numbers = (
        f"in {counted(best.source_first, 'patient')} and after it in {_few(best.target_first)}"
    )
    text = f"{source} tends to come earlier than {target}: it came before {target} {numbers}"
    if len(named) > 1:
        firsts, lasts = (joined([answers.name(e) for e in labels]) for labels in (early, later))
        verb = "tends" if len(early) == 1 else "tend"
        text = (
            f"{firsts} {verb} to come early, and {lasts} later: for example, {source} came before "
            f"{target} {numbers}"
        )
    return [Finding("order", (*early, *later), f"{text} ({_q(best)}).", best.q_value)]


def _few(count: int) -> str:
    return f"{count:,}" if count else "none"


def _pairs(answers: Answers, verdict: str) -> list[Finding]:
    """Return a sentence for each of a few events, on its clearest partners.

    A pair is passed over once both of its events have been named, since it would add little.
    """
    rows: list[Any] = list(answers.pairs[answers.pairs["verdict"] == verdict].itertuples())
    found: list[Finding] = []
    named: set[str] = set()
    leads: set[str] = set()
    while len(found) < MAX_OF_A_KIND:
        rows = [
            row
            for row in rows
            if not {row.source, row.target} <= named and not {row.source, row.target} & leads
        ]
        if not rows:
            break
        # The subject is whichever of the clearest pair is in another, best of like strength.
        alike = sorted(rows, key=lambda row: _is_rare(row) != _is_rare(rows[0]))
        ends = rows[0].target, rows[0].source
        lead = next(
            (e for row in alike[1:] for e in ends if e in (row.source, row.target)), ends[0]
        )
        own = [row for row in alike if lead in (row.source, row.target)][:PARTNERS]
        if _is_rare(own[0]) and not _is_rare(own[-1]):
            own = own[:1]  # a weaker partner would water the claim down
        events = (lead, *(_partner(row, lead) for row in own))
        found.append(Finding("pairs", events, _partners(answers, lead, own), own[0].q_value))
        named.update(events)
        leads.add(lead)
    return found


def _partner(row: Any, label: str) -> str:
    return str(row.target if row.source == label else row.source)


def _is_rare(row: Any) -> bool:
    """Return whether a pair is so seldom found together that a sentence may say "rarely"."""
    is_few = row.patients <= RARE_SHARE * min(row.source_patients, row.target_patients)
    return bool(is_few and max(row.odds_ratio, row.crude_odds_ratio) < RARE_ODDS)


def _partners(answers: Answers, lead: str, rows: Sequence[Any]) -> str:
    """Return how often an event is found with and without each of its partners."""
    partners = [_partner(row, lead) for row in rows]
    names = list(map(answers.name, partners))
    each = ", and also with ".join(names)
    if rows[0].verdict == "together":
        claim = f"occurs more often than expected with {each}"
    elif _is_rare(rows[0]):
        claim = f"is rarely found together with {joined(names, 'or')}"
    else:
        claim = f"occurs less often than expected with {each}"
    shares: list[str] = []
    for row, partner, name in zip(rows, partners, names, strict=True):
        own, other = row.source_patients, row.target_patients
        own, other = (own, other) if row.source == lead else (other, own)
        inside = percent(row.patients / other) + " of" if row.patients else f"none of the {other:,}"
        outside = percent((own - row.patients) / (row.measured - other))
        carriers = _CARRIERS[answers.change(partner)].format(name)
        rest = "" if shares else " of the rest"
        shares.append(f"in {inside} {carriers} against {outside}{rest} ({_q(row)})")
    verb = _VERBS[answers.change(lead)]
    text = f"{answers.name(lead)} {claim}: it is {verb} {', and '.join(shares)}"
    assert answers.interactions is not None
    if rows[0].verdict == "together" and answers.interactions._tested.is_load_unchecked:
        return f"{text}, though mutation load could not be ruled out."
    return f"{text}."


def _groups(answers: Answers, only: str | None = None) -> list[Finding]:
    if answers.differences is None:
        return []
    result = answers.differences
    names = result._group_names()
    differences = {label_of(each.gene, each.kind): each for each in result._found.events}
    claims: dict[tuple[int, bool], list[Any]] = {}
    for row in answers.different.itertuples():
        if only in (None, row.event):
            difference = differences[str(row.event)]
            own, others = (altered / measured for altered, measured in difference.sides)
            claims.setdefault((difference.group, own > others), []).append(row)
    found = []
    for (group, is_commoner), every in list(claims.items())[:MAX_OF_A_KIND]:
        rows = every[:NAMED]
        numbers = [
            " against ".join(percent(a / n) for a, n in differences[row.event].sides)
            + f", {_q(row)}"
            for row in rows
        ]
        rest = f"{names[1 - group]} samples" if len(names) == 2 else "the other groups"
        text = (
            f"Compared with {rest}, {names[group]} samples {'more' if is_commoner else 'less'} "
            f"often have {_alterations(answers, rows, numbers, 'and')}."
        )
        found.append(Finding("groups", tuple(row.event for row in rows), text, rows[0].q_value))
    return found


def _survival(answers: Answers, only: str | None = None) -> list[Finding]:
    if answers.survival is None:
        return []
    endpoint = answers.survival._estimates.endpoint
    found = []
    for verdict, group in answers.prognostic.groupby("verdict", sort=False):
        rows: list[Any] = [row for row in group.itertuples() if only in (None, row.event)][:NAMED]
        if not rows:
            continue
        numbers = [
            _q(row)
            if math.isnan(row.hazard_ratio)
            else f"hazard ratio {ratio(row.hazard_ratio)}, {_q(row)}"
            for row in rows
        ]
        text = (
            f"{endpoint[0].upper()}{endpoint[1:]} is {verdict} in patients with "
            f"{_alterations(answers, rows, numbers, 'or')}."
        )
        found.append(Finding("survival", tuple(row.event for row in rows), text, rows[0].q_value))
    return found


def about_order(answers: Answers, row: Any) -> str:
    source, target = answers.name(row.source), answers.name(row.target)
    return (
        f"Among {counted(row.patients, 'patient')} with both, {source} came before {target} in "
        f"{row.source_first:,} and after it in {_few(row.target_first)} ({_q(row)})."
    )


def about_pair(answers: Answers, row: Any) -> str:
    caveat = "That is an association, and does not show that one affects the other."
    return f"{_partners(answers, row.target, [row])} {caveat}"


def about_event(answers: Answers, label: str) -> str:
    """Return all that the page knows of one event."""
    table, column = answers.table, answers.table.by_label[label]
    measured = int(table.measured_counts[column])
    share = table.frequencies[column] if measured else 0
    verb = _VERBS[answers.change(label)]
    sentences = [
        f"{answers.name(label)} is {verb} in {round(share * measured):,} of "
        f"{counted(measured, 'patient')} ({percent(share)})."
    ]
    orders, pairs = answers.orders, answers.pairs
    pairs = pairs[(pairs["source"] == label) | (pairs["target"] == label)]
    relations = {
        "come before": orders[orders["source"] == label],
        "come after": orders[orders["target"] == label],
        "occur together with": pairs[pairs["verdict"] == "together"],
        "avoid": pairs[pairs["verdict"] == "exclusive"],
    }
    for words, rows in relations.items():
        names = [answers.name(_partner(row, label)) for row in rows.itertuples()]
        if len(names) > NAMED + 1:
            names[NAMED:] = [f"{len(names) - NAMED} others"]
        if names:
            sentences.append(f"It tends to {words} {joined(names)}.")
    sentences += [each.text for each in (*_groups(answers, label), *_survival(answers, label))]
    return " ".join(sentences)
