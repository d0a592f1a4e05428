"""`survival`: whether events, or groups of patients, go with a longer or a shorter life."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import EventTable, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._questions.survival import wording
from tronco_nb._questions.survival.contrasts import (
    MIN_PATIENTS,
    Kind,
    chosen_contrast,
    event_contrasts,
)
from tronco_nb._questions.survival.covariates import Terms
from tronco_nb._questions.survival.estimates import CLAIMS, Estimates
from tronco_nb._questions.survival.fitting import Comparison, Test, judge
from tronco_nb._questions.survival.outcomes import Outcomes, read_outcomes
from tronco_nb._questions.survival.result import Survival
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import NoteKind, keeping_notes, warn
from tronco_nb._utils.options import check_names

MAX_EVENTS, MAX_CELLS = 2_000, 5_000_000
"""The most events that are tested, and the most events times patients."""
CURVES_KEPT = 4


def survival(
    cohort: Cohort,
    *,
    time: str | None = None,
    status: str | None = None,
    by: str | Hypothesis | Sequence[str] | None = None,
    adjust_for: str | Iterable[str] = (),
) -> Survival:
    """Compare the survival of patients with and without each event, or of the groups in `by`.

    Returns a `Survival`, with Cox hazard ratios, log-rank tests and Kaplan-Meier curves. Each
    patient counts once, and each event is tested alone, among the patients measured for it.

    time, status
        The annotations with each patient's time, and with whether it ended in an event such as
        death. The usual headings are found unasked, overall survival first; ``.notes`` says which.
    by
        An annotation, whose numbers are split at the median if they have over 8 values; a gene;
        a formula such as ``"KRAS and not TP53"``; or a pair such as ``("KRAS", "TP53")``, to
        compare the patients in whom the first came first with those in whom the second did.
    adjust_for
        Annotations that the hazard ratios allow for, and ``"mutation load"`` or
        ``"copy-number load"``. Numbers with over 8 values enter as they are, all else as groups.
    """
    table = table_of(cohort)
    allowed_for = [] if adjust_for is None else check_names("adjust_for", adjust_for)
    outcomes = read_outcomes(table, time, status)
    _refuse_circles(by, allowed_for, outcomes)
    kind: Kind = "events"
    with keeping_notes() as warned:
        terms = Terms(table, outcomes.rows, allowed_for)
        if by is None:
            tests = _each_event(table, outcomes, terms)
        else:
            kind, contrast = chosen_contrast(table, outcomes.rows, by)
            tests = Comparison(contrast, outcomes, terms).tested()
        judge(tests, outcomes, terms)
        if by is None:
            tests.sort(key=_strength)
            drawn = [test.contrast for test in tests if test.row.verdict != "untested"]
            counted = terms.complete
        else:
            drawn, counted = [contrast], terms.complete & (contrast.groups >= 0)
        comparisons = [Comparison(each, outcomes, terms) for each in drawn[:CURVES_KEPT]]
        estimates = Estimates(
            table.title,
            kind,
            outcomes.columns.endpoint,
            outcomes.unit,
            int(counted.sum()),
            int(outcomes.died[counted].sum()),
            tuple(terms.described),
            tuple(test.row for test in tests),
            tuple(curve for each in comparisons for curve in each.curves()),
            (),
        )
        limits = wording.limits(estimates, tests, terms, len(outcomes.rows))
        for note in [*outcomes.notes, *limits]:
            if note.kind is not NoteKind.GENERAL:
                warn(note)
    return Survival(
        replace(estimates, notes=tuple(dict.fromkeys([*outcomes.notes, *warned, *limits])))
    )


def _refuse_circles(by: object, allowed_for: list[str], outcomes: Outcomes) -> None:
    named = [by] if isinstance(by, str) else []
    for name in (*named, *allowed_for):
        if name in outcomes.columns.headings:
            raise TroncoError(f"{name!r} is the outcome itself, so it cannot explain survival.")
    if named and by in allowed_for:
        raise TroncoError(f"{by!r} defines the groups, so it cannot also be in adjust_for.")


def _each_event(table: EventTable, outcomes: Outcomes, terms: Terms) -> list[Test]:
    common = int((table.counts >= MIN_PATIENTS).sum())
    most = min(MAX_EVENTS, MAX_CELLS // len(outcomes.rows))
    if common > most:
        raise TroncoError(
            f"With {len(outcomes.rows):,} patients, at most {most:,} events can be tested, and "
            f"this cohort has {common:,} that are common enough. Select some first, as in "
            "cohort.select(min_frequency=0.05)."
        )
    tests = []
    for contrast in event_contrasts(table, outcomes.rows):
        comparison = Comparison(contrast, outcomes, terms)
        if comparison.sizes.min() >= MIN_PATIENTS:
            tests += comparison.tested()
        else:  # the groups are not kept, since an exome has thousands of such events
            empty = contrast._replace(groups=contrast.groups[:0].copy())
            tests += [replace(test, contrast=empty) for test in comparison.untested()]
    return tests


def _strength(test: Test) -> tuple[bool, float]:
    """Return a key that puts findings first, and that rounding errors do not change."""
    p_value = np.nan_to_num(test.row.p_value, nan=2)
    return test.row.verdict not in CLAIMS, float(f"{p_value:.6g}")
