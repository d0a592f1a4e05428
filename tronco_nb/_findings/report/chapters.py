"""The analyses of a report: one chapter for a cohort, or one for each of its cancer types."""

import re
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from tronco_nb._analysis.bootstrap.replicates import bootstrap
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import EventTable, table_of
from tronco_nb._cohort.patients import patient_ids
from tronco_nb._findings.analysis import MIN_PATIENTS, findings
from tronco_nb._findings.result import Findings
from tronco_nb._findings.samples import cancer_type_heading
from tronco_nb._inference.capri import capri
from tronco_nb._model.model import Model
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings

REPLICATES = 100
MAX_CHAPTERS = 100

Say = Callable[[str], object]

_OTHER_TYPE_HEADINGS = re.compile(
    r"(cancer|tumou?r)([ ._-]?type)?([ ._-]?(detailed|acronym|abbreviation))?|oncotree[ ._-]?code"
    r"|project([ ._-]?(id|code))?|disease([ ._-]?type)?|primary[ ._-]?(disease|site)",
    re.IGNORECASE,
)


class Chapter(NamedTuple):
    name: str
    """Its cancer type, or the empty string for a whole cohort."""
    findings: Findings
    by: str | None
    model: Model | None
    gaps: tuple[str, ...]
    """A sentence on each part that could not be made."""

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return its tables by the names of their files. None of them names a sample."""
        found = self.findings
        tables = {"findings": found.table, "events": found._drivers.events.reset_index()}
        if found.timing is not None:
            tables["order"] = found.timing.ranking.reset_index()
            tables["order_pairs"] = found.timing.pairs
        for name in ("interactions", "differences", "survival"):
            if (result := getattr(found, name)) is not None:
                tables[name] = result.table
        if self.model is not None:
            tables["model_edges"] = self.model.edges
            tables["model_evidence"] = self.model.evidence
        return tables


def whole_chapter(cohort: Cohort, by: str | None, say: Say) -> Chapter:
    say(f"Analysing {counted(len(cohort), 'sample')}.")
    return _with_model("", findings(cohort, by=by), by, [], say)


def chapters_by(
    cohort: Cohort, heading: str, by: str | None, say: Say
) -> tuple[list[Chapter], list[str]]:
    """Return a chapter per value of an annotation, the largest first, and what was left out."""
    if by == heading:
        raise TroncoError(f"--by and --each both name {by!r}, so no section would have two groups.")
    parts, left_out = _large_parts(cohort, heading)
    chapters, refusals = [], []
    for number, (name, part) in enumerate(parts.items(), start=1):
        say(f"Analysing {name} ({number} of {len(parts)}), {counted(len(part), 'sample')}.")
        try:
            found, compared, gaps = findings(part, by=by), by, []
        except TroncoError as error:
            if by is None:
                raise
            refusals.append(error)
            if len(refusals) == len(parts):
                raise
            found, compared = findings(part), None
            gaps = [f"The groups of {by!r} could not be compared here. {error}"]
        chapters.append(_with_model(name, found, compared, gaps, say))
    return chapters, left_out


def type_heading(table: EventTable) -> str:
    """Return the annotation that holds the cancer types, or refuse a cohort that has none."""
    usual = [str(name) for name in table.samples if _OTHER_TYPE_HEADINGS.fullmatch(str(name))]
    varying = [name for name in usual if table.samples[name].nunique() > 1]
    heading = cancer_type_heading(table) or next(iter([*varying, *usual]), None)
    if heading is None:
        advice = "These files have no annotations, so give a clinical table too."
        if len(table.samples.columns):
            advice = f"Name one after --each. There are {listing(table.samples.columns, 12)}."
        raise TroncoError(f"No annotation has a usual name for the cancer type. {advice}")
    return heading


def _large_parts(cohort: Cohort, heading: str) -> tuple[dict[str, Cohort], list[str]]:
    table = table_of(cohort)
    values = table.annotation(heading)
    patients = pd.Series(patient_ids(table), values.index).groupby(values, observed=True).nunique()
    large = patients[patients >= MIN_PATIENTS].sort_values(ascending=False, kind="stable")
    if not 0 < len(large) <= MAX_CHAPTERS:
        raise TroncoError(
            f"{heading!r} has {counted(len(large), 'value')} with at least {MIN_PATIENTS} "
            f"patients, and --each needs from 1 to {MAX_CHAPTERS}."
        )
    left_out = []
    if len(small := patients.drop(large.index)):
        left_out.append(
            f"Left out, having fewer than {MIN_PATIENTS} patients: {listing(small.index, 20)}."
        )
    if unknown := int(values.isna().sum()):
        left_out.append(f"Left out {counted(unknown, 'sample')} with no {heading!r}.")
    parts = cohort.split(values.where(values.isin(large.index)))
    named = {str(value): parts[value].annotate(title=str(value)) for value in large.index}
    return named, left_out


def _with_model(name: str, found: Findings, by: str | None, gaps: list[str], say: Say) -> Chapter:
    model = None
    if found.interactions is not None:  # there are enough patients, and two events
        say(f"Inferring a model, and again from {REPLICATES} resamples.")
        try:
            model = _model(found)
        except TroncoError as error:
            gaps = [*gaps, f"No progression model could be inferred. {error}"]
    for gap in gaps:
        say(gap)
    return Chapter(name, found, by, model, tuple(gaps))


def _model(found: Findings) -> Model:
    drivers = found._drivers
    is_ordered = found.timing is not None and found.timing.pairs["decided"].any()
    with collecting_warnings():  # the model keeps them as notes
        model = capri(drivers, clock="clonality" if is_ordered else "frequency")
        if cancer := cancer_type_heading(table_of(model.cohort)):
            model = model.adjust_for(cancer)
        return bootstrap(model, REPLICATES)
