"""Which of a cohort's annotations hold survival, going by their headings."""

import re
from typing import NamedTuple

import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._io.text.headings import key
from tronco_nb._utils.errors import TroncoError, listing

OVERALL, PLAIN = "overall survival", "survival"
_SPELLINGS = {
    OVERALL: "os|overallsurvival|overall|survival|surv",
    "disease-specific survival": "dss|diseasespecificsurvival",
    "progression-free survival": "pfs|progressionfreesurvival",
    "progression-free interval": "pfi|progressionfreeinterval",
    "disease-free survival": "dfs|diseasefreesurvival",
    "disease-free interval": "dfi|diseasefreeinterval",
    "relapse-free survival": "rfs|(?:relapse|recurrence)freesurvival",
    "event-free survival": "efs|eventfreesurvival",
    PLAIN: "",
}
"""The endpoints, the preferred first."""
_UNIT = "(?:in)?(?:days?|weeks?|months?|mos?|years?|yrs?)"
_TIME = re.compile(f"(.*?)(?:time(?:{_UNIT})?|{_UNIT})|(?:time|{_UNIT})(.*)")
_STATUS = re.compile("(.*?)(?:status|event|ind|cnsr|cens|censor|censored)|(?:status|event)(.*)")
_PLAIN_TIME = re.compile(f"aval|futime|(timetoevent|(last)?followup(time)?)({_UNIT})?")
_VITAL = re.compile("vitalstatus|dead|death|died|deceased|death(status|event)")
_TO_DEATH = re.compile("daystodeath|deathdaysto")
_TO_FOLLOW_UP = re.compile("daysto(last)?followup|lastcontactdaysto")
_UNITS = {"day": "days", "week": "weeks", "month": "months", "mo": "months"}
_UNITS |= {"year": "years", "yr": "years"}
_EXAMPLE = "Name them, as in time='OS_MONTHS', status='OS_STATUS'."


class Columns(NamedTuple):
    endpoint: str
    status: str
    times: tuple[str, ...]
    """A patient's time is in the first of these that has one."""
    death_time: str | None = None
    """If given, it holds the times of the dead, and `times` only those of the living."""

    @property
    def headings(self) -> list[str]:
        return [*filter(None, [self.death_time]), *self.times, self.status]


def survival_columns(table: EventTable, time: str | None, status: str | None) -> list[Columns]:
    """Return the sets of columns that could be meant, the preferred first. There is always one."""
    for name in (time, status):
        if name is not None:
            table.annotation(name)
    samples = table.samples
    if time is not None and status is not None:
        if time == status:
            raise TroncoError(f"time and status must be two annotations, but both are {time!r}.")
        named = _status_of(status, samples[status]), _time_of(time, samples[time])
        return [Columns(next((e for e in named if e and e != PLAIN), PLAIN), status, (time,))]

    filled = sorted(str(name) for name, column in samples.items() if column.notna().any())
    statuses = {name: _status_of(name, samples[name]) for name in ([status] if status else filled)}
    times = {name: _time_of(name, samples[name]) for name in ([time] if time else filled)}
    found = []
    for name, endpoint in statuses.items():
        if endpoint is None or not (status or time or _is_surely_status(endpoint, samples[name])):
            continue
        own = [each for each in times if times[each] == endpoint]
        found += [Columns(endpoint, name, (each,)) for each in own if not _is_gdc_time(each)]
        if endpoint == OVERALL and (gdc := _gdc_columns(name, own)):
            found.append(gdc)
    rank = {endpoint: place for place, endpoint in enumerate(_SPELLINGS)}
    found.sort(
        key=lambda each: (
            rank.get(each.endpoint, len(rank)),
            _is_gdc_time(each.headings[0]),
            bool(_VITAL.fullmatch(_key(each.status))),
        )
    )
    found = found or _loosely_paired(statuses, times, time or status)
    if found:
        return found
    if time or status:
        lacking = "status" if time else "time"
        raise TroncoError(f"No {lacking} was found to go with {time or status!r}. Give {lacking}=.")
    if samples.columns.empty:
        raise TroncoError(
            "This cohort has no annotations, and so no survival data. Read its clinical table "
            "with it, as in tn.read('study.maf', 'clinical.tsv')."
        )
    raise TroncoError(
        f"No survival time and status were found among {listing(samples.columns, 12)}. {_EXAMPLE}"
    )


def unit_of(table: EventTable, heading: str) -> str:
    """Return the unit of a column of times, or nothing if the cohort does not state it."""
    if table.samples[heading].dtype.kind == "m" or _is_gdc_time(heading):
        return "days"
    if key(heading) == "aval":
        stated = [column for name, column in table.samples.items() if key(name) == "avalu"]
        heading = str(stated[0].dropna().iloc[0]) if stated and stated[0].nunique() == 1 else ""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", heading)
    units = [_UNITS.get(word.lower().removesuffix("s")) for word in words]
    return next(filter(None, units), "")


def _key(heading: str) -> str:
    """Return a heading's key, without the name of the GDC's table before or after it."""
    for part in map(key, heading.split(".")):
        if part == "vitalstatus" or _TO_DEATH.fullmatch(part) or _TO_FOLLOW_UP.fullmatch(part):
            return part
    return key(heading)


def _is_gdc_time(heading: str) -> bool:
    return any(pattern.fullmatch(_key(heading)) for pattern in (_TO_DEATH, _TO_FOLLOW_UP))


def _endpoint(stem: str) -> str | None:
    return next((name for name, words in _SPELLINGS.items() if re.fullmatch(words, stem)), None)


def _named_endpoint(pattern: re.Pattern[str], heading: str) -> str | None:
    """Return the endpoint in a heading. One that is not known goes by its own letters."""
    match = pattern.fullmatch(_key(heading))
    if match is None:
        return None
    stem = match[1] or match[2] or ""
    return _endpoint(stem) or f"{stem.upper()} survival"


def _status_of(heading: str, column: pd.Series) -> str | None:
    """Return the endpoint whose status a column seems to hold. A bare ``OS`` may be either part."""
    name = _key(heading)
    if _VITAL.fullmatch(name):
        return OVERALL
    if name == "fustat":
        return PLAIN
    if name and _endpoint(name):
        return None if _holds_times(column) else _endpoint(name)
    return _named_endpoint(_STATUS, heading)


def _time_of(heading: str, column: pd.Series) -> str | None:
    name = _key(heading)
    if _is_gdc_time(heading):
        return OVERALL
    if _PLAIN_TIME.fullmatch(name):
        return PLAIN
    if name and _endpoint(name):
        return _endpoint(name) if _holds_times(column) else None
    return _named_endpoint(_TIME, heading)


def _holds_times(column: pd.Series) -> bool:
    return column.dtype.kind in "iufm" and column.nunique() > 3


def _is_surely_status(endpoint: str, column: pd.Series) -> bool:
    """Return whether this is no look-alike, as ``SMOKING_STATUS`` beside ``SMOKING_YEARS`` is."""
    return endpoint in _SPELLINGS or bool(column.astype(str).str.match(r"\s*1\s*:").any())


def _gdc_columns(status: str, times: list[str]) -> Columns | None:
    deaths = [name for name in times if _TO_DEATH.fullmatch(_key(name))]
    follow_ups = [name for name in times if _TO_FOLLOW_UP.fullmatch(_key(name))]
    follow_ups.sort(key=lambda name: "last" not in _key(name))
    if deaths and follow_ups:
        return Columns(OVERALL, status, tuple(follow_ups), deaths[0])
    return Columns(OVERALL, status, (*follow_ups, *deaths)) if follow_ups or deaths else None


def _loosely_paired(
    statuses: dict[str, str | None], times: dict[str, str | None], given: str | None
) -> list[Columns]:
    """Return the only time with the only status, if just one of them names an endpoint."""
    status, time = (
        [name for name, endpoint in each.items() if endpoint in _SPELLINGS or name == given]
        for each in (statuses, times)
    )
    if len(status) != 1 or len(time) != 1 or status == time:
        return []
    named = {statuses[status[0]], times[time[0]]} - {PLAIN, None}
    if len(named) > 1:
        return []
    return [Columns(next(filter(None, named), PLAIN), status[0], (time[0],))]
