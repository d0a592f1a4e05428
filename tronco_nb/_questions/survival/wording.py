"""A survival analysis in sentences."""

import math
from collections.abc import Sequence

from tronco_nb._questions.survival.contrasts import MIN_PATIENTS
from tronco_nb._questions.survival.covariates import Terms
from tronco_nb._questions.survival.estimates import CLAIMS, FALSE_DISCOVERY_RATE, Estimates, Row
from tronco_nb._questions.survival.fitting import Test
from tronco_nb._questions.survival.outcomes import event_noun
from tronco_nb._render.numbers import counted, p_value
from tronco_nb._utils.errors import joined
from tronco_nb._utils.notes import Note, caution

FEW_DEATHS = 10
"""With fewer deaths than this in a group, an interval is rough."""
_NAMED, _SHORT = 4, 40


def title(estimates: Estimates) -> str:
    endpoint = estimates.endpoint
    if estimates.title:
        return f"{estimates.title}, {endpoint}"
    return endpoint[0].upper() + endpoint[1:]


def summary(estimates: Estimates) -> str:
    deaths = counted(estimates.deaths, event_noun(estimates.endpoint))
    return f"{counted(estimates.patients, 'patient')}, {deaths}"


def ratio(value: float) -> str:
    return f"{value:.2f}" if 0.095 <= value < 9.995 else f"{float(f'{value:.2g}'):g}"


def duration(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def equals(name: str, p: float) -> str:
    """Return ``p = 0.03``, or ``p < 1e-300``."""
    return f"{name} = {p_value(p)}".replace("= <", "< ")


def headline(estimates: Estimates) -> str:
    """Return the sentence that sums the analysis up."""
    endpoint, tested = estimates.endpoint, estimates.tested
    if not tested:
        return f"There are too few patients or {event_noun(endpoint)}s to compare {endpoint}."
    if estimates.kind != "events" and len(estimates.rows) == 1:
        return sentence(estimates, tested[0])
    found = {claim: [row.group for row in tested if row.verdict == claim] for claim in CLAIMS}
    if estimates.kind == "annotation":
        return _groups_headline(estimates, found)
    parts = [f"{claim} in {_carriers(names)}" for claim, names in found.items() if names]
    if parts:
        return f"{endpoint[0].upper()}{endpoint[1:]} is {', and '.join(parts)}."
    beyond = (
        "chance or mutation load"
        if any(row.verdict == "confounded" for row in tested)
        else "chance"
    )
    if len(tested) == 1:
        return sentence(estimates, tested[0])
    return (
        f"None of the {len(tested):,} alterations tested shows a difference in {endpoint} beyond "
        f"what {beyond} would explain."
    )


def sentence(estimates: Estimates, row: Row) -> str:
    """Return what one tested row shows, with its numbers."""
    who, others = _carriers([row.group]), "the others"
    if estimates.kind == "annotation":
        who = f"patients whose {row.event} is {row.group}"
        others = f"those in whom it is {row.reference}"
    elif estimates.kind == "order":
        others = f"those with {row.reference}"
    elif set(row.group.split()) & {"and", "or", "xor", "not"}:
        who = f"patients with “{row.group}”"
    numbers = equals("q", row.q_value) if len(estimates.tested) > 1 else equals("p", row.p_value)
    if not math.isnan(row.hazard_ratio):
        numbers = (
            f"{'adjusted ' if estimates.adjusted_for else ''}hazard ratio "
            f"{ratio(row.hazard_ratio)}, 95% interval {ratio(row.low)} to {ratio(row.high)}, "
            f"{numbers}"
        )
    if row.verdict in CLAIMS:
        return f"P{who[1:]} have {row.verdict} {estimates.endpoint} than {others} ({numbers})."
    cause = (
        "the number of altered genes in their tumours" if row.verdict == "confounded" else "chance"
    )
    return (
        f"The difference in {estimates.endpoint} between {who} and {others} could be due to "
        f"{cause} ({numbers})."
    )


def caveat(estimates: Estimates, drawn: Sequence[Row]) -> str:
    """Return the one short line that goes below a picture of these rows."""
    if drifting := [_name(row) for row in drawn if not row.proportional]:
        names = _some(drifting, 1)
        if len(names) < _SHORT:
            return f"The hazard ratio changes with time for {names}."
        return "The hazard ratio changes with time; see the caption."
    if estimates.adjusted_for:
        return "Only the hazard ratios are adjusted."
    return "A difference in survival does not show what caused it."


def _groups_headline(estimates: Estimates, found: dict[str, list[str]]) -> str:
    first = estimates.tested[0]
    parts = [f"{claim} in {_some(names)}" for claim, names in found.items() if names]
    if parts:
        return (
            f"Compared with patients whose {first.event} is {first.reference}, "
            f"{estimates.endpoint} is {', and '.join(parts)}."
        )
    if first.log_rank_p <= FALSE_DISCOVERY_RATE and not estimates.adjusted_for:
        return (
            f"The groups of {first.event} differ in {estimates.endpoint}, though no single group "
            f"clearly differs from {first.reference}."
        )
    return (
        f"No group of {first.event} clearly differs from {first.reference} in {estimates.endpoint}."
    )


def _name(row: Row) -> str:
    """Return a row's group, after its annotation if it has one."""
    is_own_name = row.event == row.group or row.event.startswith(f"{row.group}:")
    return row.group if is_own_name else f"{row.event} {row.group}"


def _some(names: Sequence[str], most: int = _NAMED, last: str = "and") -> str:
    if len(names) <= most + 1:
        return joined(names, last)
    return f"{', '.join(names[:most])} {last} {len(names) - most:,} more"


def _carriers(names: Sequence[str]) -> str:
    """Return "patients with …". A bare gene name needs "an alteration of" before it."""
    are_genes = not any(" " in name for name in names)
    return f"patients with {'an alteration of ' if are_genes else ''}{_some(names, last='or')}"


def limits(estimates: Estimates, tests: Sequence[Test], terms: Terms, patients: int) -> list[Note]:
    """Return what limits the estimates. `patients` counts all who have survival data."""
    noun, notes = event_noun(estimates.endpoint), []
    if estimates.adjusted_for:
        notes.append(
            Note(
                f"The hazard ratios allow for {joined(estimates.adjusted_for)}. The curves, "
                "medians and log-rank tests do not."
            )
        )
    notes += _who_counts(estimates, patients)
    notes += _unfitted(estimates)
    notes += _on_load(estimates, tests, terms)
    if drifting := [test for test in tests if not test.row.proportional]:
        first = drifting[0]
        notes.append(
            caution(
                f"The hazards are not proportional for {_some([_name(t.row) for t in drifting])}, "
                f"so one hazard ratio is only an average over time. That of {_name(first.row)} is "
                f"much {'higher' if first.drift > 0 else 'lower'} after "
                f"{duration(first.halfway)} {estimates.unit or 'units of time'} than before. Go by "
                "the curves."
            )
        )
    rough = [
        _name(row)
        for row in estimates.tested
        if (row.verdict in CLAIMS or estimates.kind != "events")
        and not math.isnan(row.hazard_ratio)
        and min(row.group_deaths, row.deaths - row.group_deaths) < FEW_DEATHS
    ]
    if rough:
        notes.append(
            Note(
                f"The numbers for {_some(rough)} are rough, since a group has fewer than "
                f"{FEW_DEATHS} {noun}s."
            )
        )
    return notes


def _who_counts(estimates: Estimates, patients: int) -> list[Note]:
    rows = estimates.rows
    if estimates.kind == "order":
        return [
            Note(
                f"Only the {counted(estimates.patients, 'patient')} whose allele fractions order "
                "the two mutations are compared. Where both are in all of a tumour's cells, their "
                "order cannot be seen."
            )
        ]
    if estimates.kind == "events":
        partial = [row.group for row in estimates.tested if row.patients < estimates.patients]
        text = f"The results for {_some(partial)} use only the patients who were measured for them."
        if len(partial) == 1:
            text = f"The result for {partial[0]} uses only the patients who were measured for it."
        return [Note(text)] if partial else []
    if estimates.patients == patients:
        return []
    return [
        Note(
            f"Of {patients:,} patients with survival data, {estimates.patients:,} had all that is "
            f"needed to compare them by {rows[0].event}."
        )
    ]


def _unfitted(estimates: Estimates) -> list[Note]:
    """Return notes on the rows that have no hazard ratio."""
    noun = event_noun(estimates.endpoint)
    rare: list[Row] = []
    failed: dict[str, list[str]] = {}
    for row in estimates.rows:
        if not math.isnan(row.hazard_ratio):
            continue
        smallest = min(row.group_patients, row.patients - row.group_patients)
        if estimates.kind == "events" and smallest < MIN_PATIENTS:
            rare.append(row)
            continue
        if row.group_deaths == 0:
            reason = f"there were no {noun}s among those patients"
        elif row.group_deaths == row.deaths:
            reason = f"there were no {noun}s among the other patients"
        elif row.verdict == "untested" and estimates.adjusted_for:
            reason = "the groups cannot be told apart from what was allowed for"
        else:
            reason = f"the {noun}s of the groups do not overlap"
        failed.setdefault(reason, []).append(_name(row))
    notes = [
        caution(
            f"There is no hazard ratio for {_some(names, 10)}: the fit does not converge, since "
            f"{reason}."
        )
        for reason, names in failed.items()
    ]
    if rare:
        rare.sort(key=lambda row: -row.group_patients)
        notes.append(
            Note(
                f"A test needs {MIN_PATIENTS} patients with an alteration and {MIN_PATIENTS} "
                f"without, so there is none for {_some([row.group for row in rare])}."
            )
        )
    return notes


def _on_load(estimates: Estimates, tests: Sequence[Test], terms: Terms) -> list[Note]:
    notes = []
    if explained := [test for test in tests if test.row.verdict == "confounded"]:
        loads = joined(list(dict.fromkeys(name for t in explained for name in t.loads)), "or")
        text = (
            f"{loads.capitalize()}, the number of altered genes in a tumour, could explain "
            f"the result for {_some([test.row.group for test in explained])}."
        )
        row = explained[0].row
        if not math.isnan(row.hazard_ratio + row.hazard_ratio_given_load):
            text += (
                f" Allowing for it takes the hazard ratio of {row.group} from "
                f"{ratio(row.hazard_ratio)} to {ratio(row.hazard_ratio_given_load)}."
            )
        notes.append(Note(text))
    unchecked = any(test.row.verdict in CLAIMS and not test.loads for test in tests)
    if unchecked and estimates.kind != "annotation" and not terms.asked_loads:
        notes.append(Note("Mutation load could not be ruled out, since the data has few genes."))
    return notes
