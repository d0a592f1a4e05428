"""Clinical tables beside a cohort: telling them from tables of events, and matching their rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from tronco_nb._cohort import annotation, genes, patients
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.matching import Match, match
from tronco_nb._io.readers import alteration_words
from tronco_nb._io.readers.clinical import ClinicalTable, is_clinical_heading
from tronco_nb._io.readers.clinical_rows import is_from_gdc
from tronco_nb._io.readers.clinical_values import is_number
from tronco_nb._io.text.headings import GENE_HEADINGS, GENE_IDENTIFIERS, NAME_HEADINGS, key
from tronco_nb._io.text.notes import remark
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

# These tell of a clinical table only where no heading is a gene: KRAS_status is an event.
_CLINICAL_STEMS = re.compile(
    r"status|event|censor|cnsr|progress|recur|relaps|metasta|died|deaths?|surviv|follow|respon"
    r"|chemo|radi(o|ation)|surg|adjuvant|prior|smok|alcohol|diabet|hypertens|biops|elevated|ecog"
    r"|invasion|lymph|node|(mets?|pfi|dfi|efs|msi|wgd|hpv|ebv|ldh|er|pr|bmi|pcr|arm)$"
)
_EVENT = re.compile(
    r"^(chr[\dxy]|[-+]\d|t\(?\d|inv\(?\d)|\d[pq](?![a-z])|trisomy|monosomy"
    r"|(?<![a-z])(del|amp|gain|loss|mut|fusion)(?![a-z])",
    re.I,
)


def describes_samples(table: ClinicalTable) -> bool:
    """Return whether a table beside a file of alterations is clinical, though it may hold flags."""
    if is_from_gdc(table.headings):
        return True
    if not (GENE_HEADINGS | GENE_IDENTIFIERS).isdisjoint({*map(key, table.headings)} - {"event"}):
        return False
    names = table.columns[table.name_at][:200]
    if 2 * sum(map(_is_gene, names)) >= len(names):
        return False
    headings = [heading for at, heading in enumerate(table.headings) if at != table.name_at]
    events = [heading for heading in headings if _is_gene(heading) or _EVENT.search(heading)]
    clinical = sum(_is_clinical(heading) for heading in headings if heading not in events)
    if table.was_long and not events:
        cells = {cell for column in table.columns[1:] for cell in column if not is_number(cell)}
        return clinical > 0 or (any(cells) and not any(map(alteration_words.is_known, cells)))
    return clinical > 3 * len(events) and 4 * clinical >= len(headings)


def _is_gene(name: str) -> bool:
    word = re.split(r"[\s:_|.(]", name, maxsplit=1)[0]
    return genes.is_symbol(word) and not re.fullmatch(r"[A-Za-z]\d*", word)


def _is_clinical(heading: str) -> bool:
    words = re.split(r"[\W_]+", heading.casefold())
    return is_clinical_heading(heading) or any(map(_CLINICAL_STEMS.match, words))


def column_of_names(
    table: ClinicalTable, samples: Sequence[str], patient_ids: Sequence[str] | None = None
) -> tuple[int, Match]:
    """Return the column that names the most samples, and its match with them.

    One that the user or a heading points to gives way only to a much better one.
    """

    def matched(at: int) -> Match:
        return match(samples, patient_ids, table.columns[at], table.headings[at])

    own = matched(table.name_at)
    if own.count == len(samples) or (own.count and table.is_chosen):
        return table.name_at, own
    best, found = table.name_at, own
    least = 2 * own.count if table.is_headed else own.count
    for at in range(len(table.headings)):
        if at != table.name_at and _may_hold_names(table.headings[at], table.columns[at]):
            other = matched(at)
            if other.count > least:
                best, found, least = at, other, other.count
    return best, found


def _may_hold_names(heading: str, cells: Sequence[str]) -> bool:
    """Rule out ages and counts, which match by chance where the samples are numbered."""
    if key(heading) in NAME_HEADINGS or re.search("(id|no|nr|number|code)$", key(heading)):
        return True
    if not all(is_number(cell) for cell in cells if cell):
        return True
    return len(set(cells)) == len(cells) and not _is_clinical(heading)


def values_for(table: ClinicalTable, heading: str, samples: Sequence[str]) -> dict[str, str]:
    """Return one column's cell for each of the samples that has a row."""
    cells, (_, found) = (
        table.columns[table.headings.index(heading)],
        column_of_names(table, samples),
    )
    return {name: cells[rows[0]] for name, rows in zip(samples, found.rows, strict=True) if rows}


def with_clinical(cohort: EventTable, tables: Sequence[ClinicalTable]) -> EventTable:
    """Return the cohort with the tables' columns as annotations. None replaces another."""
    own = cohort.sample_names
    # A table of samples comes first, since it may give the ids by which a table of patients goes.
    ordered = sorted(tables, key=lambda table: not column_of_names(table, own)[1].count)
    gaps = []
    for table in ordered:
        if not table.columns[table.name_at]:
            warn(f"{table.name} has a header, but no rows below it, and was passed over.")
            continue
        at, found = column_of_names(table, own, patients.study_ids(cohort))
        if at != table.name_at or not (table.is_headed or table.is_chosen):
            remark(f"{table.name} was matched to the samples by its column {table.headings[at]!r}.")
        frame = table.frame(at)
        new = annotation.matched_rows(cohort, table.name, frame, found)
        samples, columns = _side_by_side(cohort.samples, new, table.name)
        cohort = replace(cohort, samples=samples)
        gaps.append((table.name, frame.index, found, columns))
    for name, given, found, columns in gaps:
        # Two tables may describe different samples.
        is_filled = cohort.samples[columns].notna().all(axis=1) & bool(columns)
        lacking = [
            sample
            for sample, rows, filled in zip(own, found.rows, is_filled, strict=True)
            if not (rows or filled)
        ]
        if lacking:
            # Rows to spare hint at names that differ. Without them, the table is just shorter.
            say = warn if len(found.used) < len(given) else remark
            say(annotation.unmatched_note(name, given, found, lacking))
    return cohort


def _side_by_side(
    old: pd.DataFrame, new: pd.DataFrame, name: str
) -> tuple[pd.DataFrame, list[str]]:
    """Return both tables' annotations, and the headings under which the new ones stand."""
    shared = [str(column) for column in new if column in old]
    earlier, later = old[shared].astype(object), new[shared].astype(object)
    differs = earlier.where(earlier.notna(), None).ne(later.where(later.notna(), None))
    clashes = (differs & earlier.notna() & later.notna()).any()
    renamed = {}
    if clashes.any():
        # Its other columns must not fill gaps either: a status belongs with its own time.
        for column in map(str, differs.columns[(differs & later.notna()).any()]):
            renamed[column] = f"{column} ({PurePath(name).stem})"
            while renamed[column] in old or renamed[column] in new:
                renamed[column] += "'"
        warn(
            f"{name} disagrees with earlier annotations on {listing(clashes.index[clashes])}. Both "
            f"were kept, and its values are under {listing(renamed.values())}."
        )
    new = new.rename(columns=renamed)
    samples = old.copy()
    for column in shared:
        if column not in renamed and (differs[column] & later[column].notna()).any():
            samples[column] = earlier[column].combine_first(later[column]).infer_objects()
    added = new.drop(columns=old.columns, errors="ignore")
    return pd.concat([samples, added], axis="columns"), list(new.columns)
