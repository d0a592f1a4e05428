"""Which of a file's samples the page is about, and how they are grouped."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypermutation import greatest_usual_load
from tronco_nb._cohort.patients import one_per_patient, patient_ids, repeated_patients
from tronco_nb._evidence.adjustment import GENE_PANEL, adjustment_for
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.notes import Note, NoteKind

LEAST_GENES_FOR_LOAD = 100
"""On fewer genes, a tumour with many drivers cannot be told from a hypermutated one."""
MOST_LOST = 0.2
"""Hypermutated tumours stay if a group would lose more than this share of its patients."""
LEAST_IN_USUAL_GROUP = 20
HYPERMUTATED = "hypermutated by load"
"""The annotation that marks such tumours where they stay."""

_CANCER_TYPE = re.compile(r"(cancer|tumou?r)[ ._-]?type|project[ ._-]?id", re.IGNORECASE)
_SAMPLE_TYPE = re.compile(r"sample[ ._-]?type", re.IGNORECASE)


def cancer_type_heading(table: EventTable) -> str | None:
    """Return the annotation that says that the cohort mixes several cancers, if there is one."""
    for name, column in table.samples.items():
        if _CANCER_TYPE.fullmatch(str(name)) and 1 < column.nunique() <= column.count() / 5:
            return str(name)
    return None


def usual_grouping(table: EventTable) -> tuple[str, list[str]] | None:
    """Return the annotation that tells metastases from primary tumours, and those two values.

    It is the one comparison that is made unasked, since its meaning does not depend on the study.
    """
    for name, column in table.samples.items():
        if _SAMPLE_TYPE.fullmatch(str(name)):
            sizes = column.value_counts()
            common = [str(value) for value in sizes.index[sizes >= LEAST_IN_USUAL_GROUP]]
            found = [[v for v in common if v.lower().startswith(w)] for w in ("metasta", "primary")]
            if all(len(values) == 1 for values in found):
                return str(name), [values[0] for values in found]
    return None


def choose_samples(table: EventTable, by: str | None) -> tuple[EventTable, list[Note]]:
    """Return one sequenced tumour of usual load per patient, and a note on each step."""
    notes = []
    unsequenced = np.isnan(table.loads.mutations.totals)
    if 0 < unsequenced.sum() < len(unsequenced):
        table = _without(table, unsequenced)
        notes.append(
            f"Left out {counted(int(unsequenced.sum()), 'sample')} in which mutations were not "
            "looked for."
        )
    if repeated := repeated_patients(table):
        rows = one_per_patient(table) if by is None else _one_per_patient_by(table, by)
        how = "a primary tumour where that is known" if by is None else "so as to keep every group"
        notes.append(
            f"For the {counted(len(repeated), 'patient')} with several samples, one is kept, {how}."
        )
        table = table.take_samples(rows)
    hypermutated = _hypermutated(table)
    if hypermutated.any():
        tumours = counted(int(hypermutated.sum()), "hypermutated tumour")
        lost = None if by is None else pd.Series(hypermutated).groupby(_values(table, by)).mean()
        if lost is not None and lost.max() > MOST_LOST:
            notes.append(
                f"The analysis includes {tumours}, since they make up much of the group "
                f"{lost.idxmax()}. The tests of pairs and of survival allow for that."
            )
            table = replace(table, samples=table.samples.assign(**{HYPERMUTATED: hypermutated}))
        else:
            least = int(table.loads.mutations.totals[hypermutated].min())
            notes.append(f"Left out {tumours}, with {least:,} or more mutated genes.")
            table = _without(table, hypermutated)
    return table, [Note(text, NoteKind.LEFT_OUT) for text in notes]


def _without(table: EventTable, dropped: Matrix) -> EventTable:
    return table.take_samples(np.flatnonzero(~dropped).tolist())


def _values(table: EventTable, name: str) -> pd.Series:
    column = table.annotation(name).reset_index(drop=True)
    return column.astype(str).where(column.notna())


def _one_per_patient_by(table: EventTable, by: str) -> list[int]:
    """Return a row per patient. One with samples in several groups goes to the smallest so far."""
    patients, values = patient_ids(table), _values(table, by)
    choices: dict[str, dict[str, int]] = {}
    for value, members in values.groupby(values):
        rows = members.index.tolist()
        for place in one_per_patient(table.take_samples(rows)):
            choices.setdefault(patients[rows[place]], {})[str(value)] = rows[place]
    kept = [row for row in one_per_patient(table) if patients[row] not in choices]
    sizes: Counter[str] = Counter()
    for patient in sorted(choices, key=lambda name: (len(choices[name]), name)):
        group = min(choices[patient], key=sizes.__getitem__)
        sizes[group] += 1
        kept.append(choices[patient][group])
    return sorted(kept)


def _hypermutated(table: EventTable) -> Matrix:
    """Return the tumours whose load stands out among those of the same panel and cancer.

    It must stand out on a log scale too, where the long tail of a cancer caused by tobacco or
    sunlight does not.
    """
    load = table.loads.mutations
    found = np.zeros(len(table.matrix), dtype=bool)
    if load.gene_count < LEAST_GENES_FOR_LOAD:
        return found
    strata = pd.DataFrame({"all": found})
    strata["panel"] = adjustment_for(table.take_events([0])).covariates.categories.get(
        GENE_PANEL, 0
    )
    if heading := cancer_type_heading(table):
        strata["cancer"] = _values(table, heading).fillna("")
    for rows in strata.groupby(list(strata)).indices.values():
        loads = load.totals[rows]
        limit = greatest_usual_load(loads)
        if limit is not None:
            lower, upper = np.maximum(np.nanquantile(loads, [0.25, 0.75]), 1)
            found[rows] = loads > max(limit, upper * (upper / lower) ** 1.5)
    return found
