"""`findings`: which questions a cohort allows, and asking them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import EventTable, table_of
from tronco_nb._cohort.patients import patient_ids
from tronco_nb._findings.answers import Answers
from tronco_nb._findings.drivers import choose_events
from tronco_nb._findings.result import Findings
from tronco_nb._findings.samples import (
    HYPERMUTATED,
    cancer_type_heading,
    choose_samples,
    usual_grouping,
)
from tronco_nb._questions.differences.grouping import grouping_values
from tronco_nb._questions.differences.result import differences
from tronco_nb._questions.interactions.analysis import interactions
from tronco_nb._questions.survival.analysis import survival
from tronco_nb._questions.survival.columns import survival_columns
from tronco_nb._render.numbers import counted
from tronco_nb._timing.timing_sources import timing
from tronco_nb._utils.errors import TroncoError, joined
from tronco_nb._utils.notes import Note, collecting_warnings

MIN_PATIENTS = 10


def findings(cohort: Cohort, *, by: str | Mapping[str, Any] | pd.Series | None = None) -> Findings:
    """Return one page on a whole cohort: up to eight sentences, and a map of its genes.

    It picks up to 25 common alterations, of likely driver genes if the file has many genes. It
    keeps one sample of each patient, and leaves out hypermutated tumours. It then asks what comes
    first, what goes together, how the groups differ, and what goes with survival. The page's
    ``.notes`` say what was done, so it gives no warnings.

    Parameters
    ----------
    cohort
        The whole file, with no genes selected, since the others tell of each tumour's load.
    by
        The annotation that forms groups to compare, or a Series or dict from sample to group. By
        default metastases are compared with primary tumours, if ``SAMPLE_TYPE`` tells them apart.

    Examples
    --------
    >>> list(tn.findings(tn.datasets.lung()).table.columns)
    ['question', 'events', 'text', 'q_value']
    """
    table, heading = _with_grouping(table_of(cohort), by)
    if advice := _why_no_cohort(table):
        return Findings(Answers(choose_events(table)[0], is_cohort=False, unasked=(advice,)))
    with collecting_warnings():  # each result keeps its own as notes
        table, sample_notes = choose_samples(table, heading)
        table, event_notes = choose_events(table)
        return Findings(_ask(table, heading, [*event_notes, *sample_notes]))


def _with_grouping(table: EventTable, by: object) -> tuple[EventTable, str | None]:
    """Return the table with its groups as an annotation, and the name of that."""
    if by is None:
        return table, None
    name, values = grouping_values(table, by)
    if isinstance(by, str):
        return table, name
    if name in table.samples:
        name = f"{name} group"
    samples = table.samples.copy()
    samples[name] = values
    return replace(table, samples=samples), name


def _why_no_cohort(table: EventTable) -> str:
    """Return why these samples are no cohort of patients, or nothing if they are one."""
    tree = "tn.clonal_tree(cohort) shows how"
    if table.of_cells:
        return f"These are single cells, and findings need many patients. {tree} their tumour grew."
    patients, samples = len(set(patient_ids(table))), len(table.matrix)
    if patients >= MIN_PATIENTS:
        return ""
    need = f"and findings need at least {MIN_PATIENTS} patients"
    if patients < samples:
        return (
            f"These {samples:,} samples come from {counted(patients, 'patient')}, {need}. "
            f"For the samples of one patient, {tree} the tumour grew."
        )
    regions = f" If they are regions of one tumour, {tree} it grew." if samples > 1 else ""
    return f"This cohort has only {counted(samples, 'sample')}, {need}.{regions}"


def _ask(table: EventTable, by: str | None, notes: list[Note]) -> Answers:
    drivers, cancer = Cohort(table), cancer_type_heading(table)
    adjust_for = [cancer] if cancer else []
    if cancer:
        notes.append(
            Note(f"The cohort mixes several cancers, so the tests allow for {cancer!r}. The "
                 "frequencies and the order of mutations are those of all of them together.")
        )  # fmt: skip
    beyond = [*adjust_for, HYPERMUTATED] if HYPERMUTATED in table.samples else adjust_for
    results: dict[str, Any] = {}
    lacking, unasked = {}, []

    if len(table.events) < 2:
        unasked.append("Pairs and order need two alterations that recur, and there are not two.")
    else:
        results["interactions"] = interactions(drivers, adjust_for=beyond)
        if table.fractions is not None and len(np.unique(table.fractions.columns)) > 1:
            results["timing"] = timing(drivers)
        else:
            lacking["allele fractions"] = "what comes first"

    grouping = usual_grouping(table) if by is None else (by, None)
    if grouping is not None:
        heading, groups = grouping
        others = [name for name in adjust_for if name != heading]
        results["differences"] = differences(drivers, heading, groups=groups, adjust_for=others)

    if not _has_survival(table):
        lacking["survival data"] = "what goes with survival"
    else:
        try:
            results["survival"] = survival(drivers, adjust_for=beyond)
        except TroncoError as error:
            unasked.append("Survival could not be analysed, and a note says why.")
            notes.append(Note(f"Survival could not be analysed. {error}"))
    if lacking:
        unasked.insert(
            0,
            f"The cohort has no {joined(list(lacking), 'or')}, so it cannot show "
            f"{joined(list(lacking.values()), 'or')}.",
        )
    return Answers(table, **results, unasked=tuple(unasked), notes=tuple(notes))


def _has_survival(table: EventTable) -> bool:
    try:
        return bool(survival_columns(table, None, None))
    except TroncoError:
        return False
