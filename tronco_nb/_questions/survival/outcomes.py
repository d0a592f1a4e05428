"""Each patient's time and status, read from the columns that hold them."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.patients import one_per_patient, patient_ids, repeated_patients
from tronco_nb._io.text.headings import key
from tronco_nb._questions.survival.columns import OVERALL, Columns, survival_columns, unit_of
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.errors import TroncoError, joined, listing
from tronco_nb._utils.notes import Note, NoteKind, caution

_EVENT = re.compile(
    "dead|deceased|died|death|expired|deadwithtumou?r|(dead|died)ofdisease|event"
    "|(recurred|recurrence|progressed|progression|relapsed?)+"
)
_NO_EVENT = re.compile(
    "alive|living|censor(ed)?|aliveordeadtumou?rfree|(disease|progression|recurrence|relapse)free"
    "|no(event|recurrence|progression|relapse)|notrecurred"
)
_UNKNOWN = re.compile(
    "|na|nan|unknown|notreported|notavailable|notapplicable|notevaluated|discrepancy|missing"
)
_RECODE = "To be sure, give status= a column of the words 'event' and 'censored'."
_FLAGS = {"yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0}


class Outcomes(NamedTuple):
    """One entry for each patient, in order of time."""

    rows: Index
    times: Floats
    died: Matrix
    columns: Columns
    unit: str
    notes: list[Note]


def event_noun(endpoint: str) -> str:
    """Return the word for what ends a patient's time."""
    return "death" if endpoint in (OVERALL, "disease-specific survival") else "event"


def read_outcomes(
    table: EventTable, time: str | None = None, status: str | None = None
) -> Outcomes:
    """Return the outcomes of the preferred endpoint, with notes on how they were read."""
    if table.of_cells:
        raise TroncoError("Survival needs patients, and these samples are single cells.")
    columns, *others = survival_columns(table, time, status)
    events, coding, doubt = _statuses(columns.status, table.samples[columns.status])
    times = np.full(len(events), np.nan)
    for heading in columns.times:
        times = np.where(np.isnan(times), _times(heading, table.samples[heading]), times)
    if columns.death_time is not None:
        to_death = _times(columns.death_time, table.samples[columns.death_time])
        times = np.where(events == 1, to_death, times)

    usable = np.isfinite(times) & (times >= 0) & ~np.isnan(events)
    rows, lacking = _each_patient_once(table, usable)
    if not len(rows):
        raise TroncoError(
            f"No patient has both a time and a status in {listing(columns.headings)}."
        )
    noun, unit = event_noun(columns.endpoint), unit_of(table, columns.times[0])
    if not events[rows].any():
        raise TroncoError(
            f"{columns.status!r} records no {noun} among the {counted(len(rows), 'patient')} "
            "with a time, so there is nothing to compare."
        )
    notes = [Note(_source(columns, unit, coding, others))]
    notes += [caution(f"{doubt} {_RECODE}")] if doubt else []
    notes += _left_out(times[lacking], events[lacking], noun, all_died=bool(events[rows].all()))
    notes += _repeats(table, usable, len(rows), times, events)
    names = np.array(table.sample_names)[rows]
    rows = rows[np.lexsort([names, events[rows], times[rows]])]
    return Outcomes(rows, times[rows], events[rows] == 1, columns, unit, notes)


def _statuses(heading: str, column: pd.Series) -> tuple[Floats, str, str]:
    """Return 1 for an event, 0 for none or NaN; the values that are events; and any doubt."""
    texts = column.astype(object).where(column.notna(), "").astype(str).str.strip()
    meanings: dict[str, float] = {}
    codes: dict[str, float] = {}
    strange = []
    for text in sorted(set(texts)):
        if prefix := re.match(r"([01])\s*:", text):
            meanings[text] = int(prefix[1])
        elif _EVENT.fullmatch(key(text)) or _NO_EVENT.fullmatch(key(text)):
            meanings[text] = bool(_EVENT.fullmatch(key(text)))
        elif key(text) in _FLAGS or re.fullmatch(r"\d+(\.0*)?", text):
            codes[text] = _FLAGS[key(text)] if key(text) in _FLAGS else float(text)
        elif not _UNKNOWN.fullmatch(key(text)):
            strange.append(text)
    event_code, doubt = _event_code(heading, set(codes.values()))
    if strange or event_code is None:
        raise TroncoError(
            f"It is not clear which values of {heading!r} are events: it holds "
            f"{listing(strange or [text.removesuffix('.0') for text in codes])}. Give status= a "
            "column with 1 for an event, such as death, and 0 for none."
        )
    meanings |= {text: code == event_code for text, code in codes.items()}
    coding = [text.removesuffix(".0") for text, is_event in meanings.items() if is_event]
    events = np.array([meanings.get(text, np.nan) for text in texts], dtype=float)
    return events, listing(dict.fromkeys(coding), last="or"), doubt


def _event_code(heading: str, codes: set[float]) -> tuple[int | None, str]:
    """Return the number that marks an event, if that can be told, and the doubt about it."""
    name = key(heading)
    if not codes:
        return 1, ""
    if name.endswith("cnsr"):
        return 0, ""
    if re.search("cens|alive|living", name):
        doubt = (
            f"Going by its heading, 1 or yes in {heading!r} was taken to mean that a patient had "
            "no event. Some studies mean the opposite."
        )
        return 0 if codes <= {0, 1} else None, doubt
    if codes == {1, 2}:
        return 2, f"{heading!r} holds 1 and 2, so 2 was taken as the event, as is usual in R."
    if codes == {1}:
        return 1, f"{heading!r} holds only 1, which was taken to mean that all had the event."
    if "vital" in name:
        return 1 if codes <= {0, 1} else None, f"In {heading!r}, 1 was taken to mean dead."
    return 1 if codes <= {0, 1} else None, ""


def _times(heading: str, column: pd.Series) -> Floats:
    if column.dtype.kind == "m":
        column = column.dt.total_seconds() / 86_400
    if column.dtype.kind in "Mb":
        raise TroncoError(
            f"{heading!r} holds {'dates' if column.dtype.kind == 'M' else 'flags'}. The time must "
            "be a length of time, such as the months from diagnosis."
        )
    numbers = pd.to_numeric(column.astype(object), errors="coerce")
    texts = {str(text) for text in column[numbers.isna() & column.notna()]}
    if strange := sorted(text for text in texts if not _UNKNOWN.fullmatch(key(text))):
        raise TroncoError(f"The times in {heading!r} must be numbers, not {listing(strange, 3)}.")
    return np.asarray(numbers.to_numpy(dtype=float, na_value=np.nan))


def _each_patient_once(table: EventTable, usable: Matrix) -> tuple[Index, Index]:
    """Return a row for each patient who has a usable one, and one for each who has none."""
    if not repeated_patients(table):
        return np.flatnonzero(usable), np.flatnonzero(~usable)

    def chosen(among: Matrix) -> Index:
        rows = np.flatnonzero(among)
        return rows[one_per_patient(table.take_samples(rows.tolist()))] if len(rows) else rows

    patients = pd.Series(patient_ids(table))
    return chosen(usable), chosen(~patients.isin(patients[usable]).to_numpy())


def _source(columns: Columns, unit: str, coding: str, others: list[Columns]) -> str:
    times = listing(columns.times, last="or else")
    if columns.death_time is not None:
        times = f"{columns.death_time!r} for the dead and {times} for the living"
    text = (
        f"{columns.endpoint[0].upper()}{columns.endpoint[1:]} was read from {times}, in "
        f"{unit or 'a unit that the heading does not state'}. "
        f"{'A death' if event_noun(columns.endpoint) == 'death' else 'An event'} is {coding} in "
        f"{columns.status!r}; other patients count until they were last seen."
    )
    also = {each.endpoint: each.status for each in others if each.endpoint != columns.endpoint}
    if also:
        choices = [f"status={status!r} for {endpoint}" for endpoint, status in also.items()]
        text += f" Pass {joined(choices, 'or')}."
    return text


def _left_out(times: Floats, events: Floats, noun: str, *, all_died: bool) -> list[Note]:
    """Return a note on the patients who have no usable outcome. It warns if that may mislead."""
    if not len(times):
        return []
    no_time = np.isnan(times)
    reasons = {
        "whose time is negative or infinite": (times < 0) | np.isinf(times),
        f"whose {noun} has no time": no_time & (events == 1),
    }
    is_wrong = np.logical_or(*reasons.values())
    reasons["whose time or status is missing"] = ~is_wrong
    parts = [
        f"{counted(int(has.sum()), 'patient')} {reason}"
        for reason, has in reasons.items()
        if has.any()
    ]
    text = f"Left out {joined(parts)}."
    if lost := int((events == 1).sum()):
        text += f" That removes {counted(lost, noun)}, so survival may look longer than it was."
    only_events_remain = all_died and (events == 0).any()
    if only_events_remain:
        text += f" Only patients with {noun}s remain, so survival looks shorter than it was."
    return [
        Note(text, NoteKind.LEFT_OUT if is_wrong.any() or only_events_remain else NoteKind.GENERAL)
    ]


def _repeats(
    table: EventTable, usable: Matrix, patients: int, times: Floats, events: Floats
) -> list[Note]:
    if usable.sum() == patients:
        return []
    notes = [
        Note(
            f"Each patient counts once, by the primary tumour where that is known, which sets "
            f"aside {counted(int(usable.sum()) - patients, 'sample')}."
        )
    ]
    known = pd.DataFrame({"patient": patient_ids(table), "time": times, "event": events})[usable]
    if differing := int((known.drop_duplicates()["patient"].value_counts() > 1).sum()):
        notes.append(
            caution(
                f"The samples of {counted(differing, 'patient')} differ in time or status. Those "
                "of the sample that counts were used."
            )
        )
    return notes
