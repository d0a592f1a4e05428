"""The result of `survival`."""

from collections.abc import Sequence
from typing import Self

import pandas as pd

from tronco_nb._io.result import Report, Result, lines, table_text
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._questions.survival import wording
from tronco_nb._questions.survival.estimates import (
    Estimates,
    Row,
    decode_estimates,
    encode_estimates,
)
from tronco_nb._questions.survival.picture import survival_picture
from tronco_nb._render.markup import block
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import Picture
from tronco_nb._stats.kaplan_meier import Steps
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_int, check_text

_FIRST_COLUMNS = ["event", "hazard_ratio", "low", "high", "q_value", "verdict"]
_ROWS_PRINTED = 20


class Survival(Result, saved_as="Survival"):
    """What `survival` returns. In a notebook it shows as a forest plot and survival curves."""

    __slots__ = ("_estimates",)

    def __init__(self, estimates: Estimates) -> None:
        self._estimates = estimates

    @property
    def table(self) -> pd.DataFrame:
        """A row per event, findings first; or, with `by`, per group other than the reference.

        ``event``, ``group``, ``reference``
            What divides the patients, the group that the row is about, and the one that it is
            compared with.
        ``hazard_ratio``, ``low``, ``high``
            The group's rate of death over the reference's, and its 95% interval. They are missing
            where the fit does not converge, as when nobody in the group died.
        ``p_value``, ``q_value``
            The likelihood-ratio test, which needs no convergence, and its false discovery rate.
        ``verdict``
            ``"shorter"`` or ``"longer"`` survival at q ≤ 0.05; ``"confounded"`` if load could
            explain that; ``"chance"``; or ``"untested"``, as for an event in under 5 patients.
        ``patients``, ``deaths``, ``group_patients``, ``group_deaths``
            The numbers in the whole comparison, and in the group. For an endpoint such as
            progression, ``deaths`` counts its events.
        ``log_rank_p``, ``median``, ``reference_median``
            The log-rank test of all the groups, and the median times, missing if not reached.
            These allow for nothing.
        ``hazard_ratio_given_load``
            Where q ≤ 0.05, the hazard ratio once load is allowed for too.
        ``proportional``
            False where the hazard ratio plainly changes with time.
        """
        table = pd.DataFrame(self._estimates.rows, columns=Row._fields)
        return table[[*_FIRST_COLUMNS, *table.columns.drop(_FIRST_COLUMNS)]]

    @property
    def curves(self) -> pd.DataFrame:
        """The Kaplan-Meier curves of the groups in `by`, or of the first four events.

        There is a row for each ``event``, ``group`` and ``time`` at which a patient died or was
        last seen, with the numbers ``at_risk``, of ``deaths`` and ``censored``, the ``survival``
        just after, and its 95% interval from ``low`` to ``high``.
        """
        frames = [
            pd.DataFrame({"event": each.comparison, "group": each.group, **each.steps._asdict()})
            for each in self._estimates.curves
        ]
        if not frames:
            return pd.DataFrame(columns=["event", "group", *Steps._fields])
        return pd.concat(frames, ignore_index=True)

    @property
    def medians(self) -> pd.DataFrame:
        """A row per curve, with its ``patients``, ``deaths``, ``median``, ``low`` and ``high``.

        The last two are the median's 95% interval. A time that was not reached is missing.
        """
        rows = [
            (event, group, steps.at_risk[0], steps.deaths.sum(), *medians)
            for event, group, steps, medians in self._estimates.curves
        ]
        columns = ["event", "group", "patients", "deaths", "median", "low", "high"]
        return pd.DataFrame(rows, columns=columns)

    def plot(self, *, max_events: int = 20, curves: int = 2, title: str | None = None) -> Picture:
        """Return a `Picture` of the hazard ratios as a forest plot, with Kaplan-Meier curves.

        Without `by`, it has the first `max_events` rows, and the curves of the first `curves`.
        """
        heading = wording.title(self._estimates) if title is None else check_text("title", title)
        rows, panels = (
            check_int("max_events", max_events, 1, 200),
            check_int("curves", curves, 0, 4),
        )
        return Picture(survival_picture(self._estimates, heading, rows, panels))

    def _headline(self) -> str:
        return wording.headline(self._estimates)

    def _sentence(self, row: int) -> str:
        """Return what the tested row at this position of `table` shows, with its numbers."""
        return wording.sentence(self._estimates, self._estimates.rows[row])

    def _notes(self) -> Sequence[Note]:
        return self._estimates.notes

    def _text(self) -> str:
        estimates = self._estimates
        named = ["group", *_FIRST_COLUMNS[1:]] if estimates.kind == "annotation" else _FIRST_COLUMNS
        shown = self.table.query("verdict != 'untested'")[named].head(_ROWS_PRINTED)
        rounded = shown.round(dict.fromkeys(["hazard_ratio", "low", "high"], 2))
        more = len(estimates.tested) - len(shown)
        return lines(
            f"{wording.title(estimates)} ({wording.summary(estimates)})",
            self._headline(),
            table_text(rounded.assign(q_value=shown["q_value"].map("{:.2g}".format))),
            f"The table has {counted(more, 'more test')}." if more else "",
        )

    def _html(self) -> str:
        return block(self.plot()._repr_html_())

    def _report(self) -> Report:
        estimates = self._estimates
        settings = {
            "endpoint": estimates.endpoint,
            "unit": estimates.unit or None,
            "adjusted_for": estimates.adjusted_for or None,
        }
        sections = {
            "Survival": "",
            "Hazard ratios": html_table(self.table.query("verdict != 'untested'")),
            "Medians": html_table(self.medians),
            "Settings": settings_table(settings),
        }
        title, summary = wording.title(estimates), wording.summary(estimates)
        return Report(title, summary, sections, self.notes, ("Survival", self.plot()))

    def _encode(self) -> Saved:
        return encode_estimates(self._estimates)

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        return cls(decode_estimates(saved))
