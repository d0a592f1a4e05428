"""`differences`: which events are commoner in one group of samples than in another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import table_of
from tronco_nb._evidence import group_wording
from tronco_nb._evidence.adjustment import check_adjustable
from tronco_nb._evidence.groups import VERDICTS, EventDifference, GroupDifferences, assess_events
from tronco_nb._io.result import MAX_ROWS_SHOWN, Report, Result, lines, table_text
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model.methods_paragraph import methods_html
from tronco_nb._questions.differences.forest import MAX_ROWS, forest
from tronco_nb._questions.differences.grouping import grouping_values, members_of
from tronco_nb._render.markup import block
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import Note, NoteKind, warn
from tronco_nb._utils.options import check_int, check_names, check_text

MAX_CELLS = 20_000_000
"""The most samples times events."""


class Differences(Result, saved_as="Differences"):
    """What `differences` returns. In a notebook it shows as a forest plot."""

    __slots__ = ("_by", "_cohort_title", "_found")

    def __init__(self, found: GroupDifferences, by: str, cohort_title: str) -> None:
        self._found, self._by, self._cohort_title = found, by, cohort_title

    @property
    def table(self) -> pd.DataFrame:
        """A row per ``event``. Those that differ come first, and then the confounded ones.

        ``<group>``, ``<group> altered``, ``<group> measured``
            Under each group's name, the event's frequency in it; and the two counts behind that.
        ``group``, ``odds_ratio``, ``low``, ``high``
            The odds of the event in that group over its odds in all the others, with a 95%
            interval. Of two groups it is the first, and of more the one that stands out most. The
            ratio is not adjusted. If a count is zero, a half is added to all four.
        ``crude_q_value``, ``q_value``
            The false discovery rate by Fisher's exact test alone; and once load, panel and
            `adjust_for` are allowed for too. Only events that pass the first get the second test.
        ``verdict``
            ``"different"`` if ``q_value`` is at most 0.1; ``"confounded"`` if only
            ``crude_q_value`` is, and the adjustment weakened the evidence; or else ``"chance"``.
        """
        return group_wording.event_table(self._found)

    @property
    def groups(self) -> dict[str, int]:
        """The number of samples compared in each group, by its name."""
        return dict(zip(self._found.groups, self._found.sizes, strict=True))

    def plot(self, *, max_events: int = 25, title: str | None = None) -> Picture:
        """Return a forest plot of the first `max_events` rows, with each group's percentages."""
        heading = self._title() if title is None else title and check_text("title", title)
        limit = check_int("max_events", max_events, 1, MAX_ROWS)
        names = self._group_names()
        return Picture(forest(self._found, names, heading, self._summary(), limit))

    def _group_names(self) -> list[str]:
        """Return the groups as a sentence names them."""
        groups = self._found.groups
        if group_wording.speak_for_themselves(groups):
            return list(groups)
        return [f"{self._by} {name}" for name in groups]

    def _title(self) -> str:
        subject = f"ifferences by {self._by}"
        return f"{self._cohort_title}: d{subject}" if self._cohort_title else f"D{subject}"

    def _summary(self) -> str:
        found = self._found
        samples, events = counted(sum(found.sizes), "sample"), counted(len(found.events), "event")
        return f"{samples} in {len(found.groups)} groups · {events}"

    def _headline(self) -> str:
        return group_wording.headline(self._found, self._group_names())

    def _notes(self) -> Sequence[Note]:
        return self._found.notes

    def _text(self) -> str:
        shown = group_wording.display_table(self._found, MAX_ROWS_SHOWN // 2)
        more = len(self._found.events) - len(shown)
        return lines(
            f"{self._title()} ({self._summary()})",
            self._headline(),
            table_text(shown),
            f"and {more:,} more" if more else "",
        )

    def _html(self) -> str:
        return block(self.plot()._repr_html_())

    def _report(self) -> Report:
        settings = {"by": self._by, "allowed_for": self._found.allowed_for or None}
        sections = {
            "Forest plot": "",
            "Events": html_table(self.table),
            "Settings": settings_table(settings),
            "Methods": methods_html([group_wording.method(self._found)]),
        }
        figure = "Forest plot", self.plot()
        return Report(self._title(), self._summary(), sections, self.notes, figure)

    def _encode(self) -> Saved:
        found = self._found
        return {
            "title": self._cohort_title,
            "by": self._by,
            "groups": list(found.groups),
            "sizes": list(found.sizes),
            "allowed_for": list(found.allowed_for),
            "doubt": found.doubt,
            "events": [event._asdict() for event in found.events],
            **encode_notes(found.notes),
        }

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        groups, sizes = texts_of(saved["groups"]), tuple(map(int, saved["sizes"]))
        events = tuple(_decode_event(event, sizes) for event in saved["events"])
        if not events or len(set(groups)) != len(sizes):
            raise ValueError("the groups do not fit their events")
        allowed_for, notes = texts_of(saved["allowed_for"]), decode_notes(saved)
        by, title, doubt = texts_of([saved["by"], saved["title"], saved["doubt"]])
        return cls(GroupDifferences(groups, sizes, events, allowed_for, notes, doubt), by, title)


def _decode_event(saved: Saved, sizes: Sequence[int]) -> EventDifference:
    gene, kind, verdict = texts_of([saved["gene"], saved["kind"], saved["verdict"]])
    if verdict not in VERDICTS:
        raise ValueError(f"{verdict!r} is no verdict")
    altered, measured = (tuple(map(int, saved[name])) for name in ("altered", "measured"))
    group, q_chance, q_value = (
        int(saved["group"]),
        float(saved["q_chance"]),
        float(saved["q_value"]),
    )
    fit = all(0 <= a <= m <= size for a, m, size in zip(altered, measured, sizes, strict=True))
    if not (fit and 0 <= group < len(sizes) and 0 < measured[group] < sum(measured)):
        raise ValueError("an event's counts do not fit the groups")
    return EventDifference(gene, kind, altered, measured, group, q_chance, q_value, verdict)


def differences(
    cohort: Cohort,
    by: str | Mapping[str, Any] | pd.Series,
    *,
    groups: Iterable[Any] | None = None,
    adjust_for: str | Iterable[str] = (),
) -> Differences:
    """Return which events are commoner in one group of samples than in the others.

    An event is called different only if neither chance, nor the groups' load, nor their gene panels
    explain it. Load is counted on the genes that were not selected, so select the genes of interest
    from the whole file. Each event is compared among the samples measured for it, and a patient
    counts once in a group.

    Parameters
    ----------
    by
        The annotation that forms the groups, or a Series or dict from sample to group.
    groups
        The values to compare, in order. By default, all that at least five samples have.
    adjust_for
        Other annotations to allow for, such as stage or age.

    Examples
    --------
    >>> drivers = tn.datasets.lung().select(min_frequency=0.09)
    >>> has_kras = drivers.to_frame().filter(like="KRAS").any(axis=1).rename("KRAS")
    >>> list(tn.differences(drivers.drop(genes="KRAS"), has_kras).groups)
    ['False', 'True']
    """
    table = table_of(cohort)
    if table.matrix.size > MAX_CELLS:
        samples, events = table.matrix.shape
        raise TroncoError(
            f"At most {MAX_CELLS // samples:,} events can be compared in {samples:,} samples, not "
            f"{events:,}. Select some first, as in cohort.select(min_frequency=0.05)."
        )
    covariates = [] if adjust_for is None else check_names("adjust_for", adjust_for)
    name, values = grouping_values(table, by)
    if isinstance(by, str) and by in covariates:
        raise TroncoError(f"{by!r} forms the groups, so it cannot be in adjust_for too.")
    for covariate in covariates:
        check_adjustable(table, covariate)
    members, notes = members_of(values, name, groups)
    found = assess_events(table, members, covariates, by=name)
    found = replace(found, notes=(*notes, *found.notes))
    for note in found.notes:
        if note.kind is NoteKind.LEFT_OUT:
            warn(note)
    return Differences(found, name, table.title)
