"""Edits that describe a cohort: title, colours, pathways and sample annotations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from tronco_nb._cohort import patients
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.evidence_frames import fractions_from_frame
from tronco_nb._cohort.matching import Match, match
from tronco_nb._render.numbers import counted
from tronco_nb._render.palette import hex_color
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.options import check_mapping, check_names, check_text


def by_sample(table: EventTable, option: str, values: Any) -> pd.DataFrame:
    """Return values keyed by sample or patient in the cohort's order, missing where none is."""
    if isinstance(values, Mapping):
        values = pd.Series(dict(values))
    if not isinstance(values, pd.Series | pd.DataFrame):
        raise TroncoError(
            f"{option} must be keyed by sample name (a dict, Series or DataFrame), "
            f"not a {type(values).__name__}."
        )
    frame = pd.DataFrame(values).rename(index=str, columns=str)
    refuse_repeats(f"columns in {option}", frame.columns, "Keep one of each.")
    given = list(frame.index)
    found = match(table.sample_names, patients.study_ids(table), given, frame.index.name)
    # A name that is spelled differently is only pointed out here, where the caller can mend it.
    near = found.respelled
    found = Match([[row for row in rows if given[row] not in near] for rows in found.rows], {})
    used = found.used
    refuse_repeats(f"samples in {option}", frame.index[used], "Keep one row for each.")
    rows = matched_rows(table, option, frame, found)
    if near or (len(used) < len(frame) and 2 * found.count < len(table.matrix)):
        lacking = [name for name, own in zip(rows.index, found.rows, strict=True) if not own]
        note = unmatched_note(option, frame.index, found, lacking)
        if near:
            note += f" Its {listing(near, 3)} may mean {listing(near.values(), 3)}."
        warn(note, NoteKind.CAUTION)
    return rows


def matched_rows(table: EventTable, name: str, frame: pd.DataFrame, found: Match) -> pd.DataFrame:
    """Return each sample's row. Of several, such as a patient's vials, take what they agree on."""
    if not found.count:
        raise TroncoError(
            f"{name} names none of the cohort's samples: it has {listing(frame.index, 2)}, "
            f"and the cohort has {listing(table.sample_names, 2)}."
        )
    if found.respelled:
        warn(
            f"The names {listing(found.respelled, 3)} in {name} were taken for the cohort's "
            f"{listing(found.respelled.values(), 3)}.",
            NoteKind.READING,
        )
    frame = frame.reset_index(drop=True)
    if all(len(rows) < 2 for rows in found.rows):
        places = [rows[0] if rows else -1 for rows in found.rows]
        return frame.reindex(places).set_axis(table.samples.index)
    owners = [sample for sample, rows in enumerate(found.rows) for _ in rows]
    grouped = frame.iloc[[row for rows in found.rows for row in rows]].groupby(pd.Index(owners))
    differs = grouped.nunique() > 1
    if differs.any(axis=None):
        samples = [table.sample_names[sample] for sample in differs.index[differs.any(axis=1)]]
        warn(
            f"{name} has several rows for {listing(samples, 3)}. They disagree on "
            f"{listing(differs.columns[differs.any()])}, so those values were left missing.",
            NoteKind.READING,
        )
    agreed = grouped.first().mask(differs)
    return agreed.reindex(range(len(found.rows))).set_axis(table.samples.index)


def unmatched_note(name: str, given: pd.Index, found: Match, lacking: Sequence[str]) -> str:
    """Return sentences that name the samples with no row, and the rows with no sample."""
    spare = dict.fromkeys(given.delete(found.used))
    note = (
        f"{name} matches only {found.count:,} of the {counted(len(found.rows), 'sample')}, and "
        f"has no row for {listing(lacking)}."
    )
    return f"{note} It has rows that were not used, for {listing(spare, 4)}." if spare else note


def annotate(
    table: EventTable,
    *,
    title: Any,
    colors: Any,
    pathways: Any,
    samples: Any,
    stages: Any,
    fractions: Any = None,
) -> EventTable:
    changes: dict[str, Any] = {"colors": {**table.colors, **_colors(table, colors)}}
    if title is not None:
        changes["title"] = "" if title == "" else check_text("title", title)
    if pathways is not None:
        changes["pathways"] = {
            check_text("A pathway's name", name): tuple(check_names(f"Pathway {name!r}", genes))
            for name, genes in check_mapping("pathways", pathways).items()
        }
        _warn_of_case(table, changes["pathways"])
    if fractions is not None:
        given = fractions_from_frame(table, fractions)
        changes["calls"] = table.calls.with_fractions(given) if table.calls else given
        changes["first_calls"] = None
    annotations = table.samples.copy()
    if samples is not None:
        if isinstance(samples, Mapping) or getattr(samples, "name", "") is None:
            raise TroncoError(
                "samples must be a DataFrame or a named Series, indexed by sample, "
                "so that each annotation has a name."
            )
        for name, column in by_sample(table, "samples", samples).items():
            annotations[name] = column
    if stages is not None:
        annotations["stage"] = by_sample(table, "stages", stages).iloc[:, 0]
    return replace(table, samples=annotations, **changes)


def _warn_of_case(table: EventTable, pathways: Mapping[str, tuple[str, ...]]) -> None:
    """Warn of a pathway's genes that the cohort has in another case. It may lack any others."""
    folded = {gene.casefold(): gene for gene in table.by_gene}
    near = [g for genes in pathways.values() for g in genes if g.strip().casefold() in folded]
    slips = [gene for gene in near if gene not in table.by_gene]
    if slips:
        meant = listing(folded[gene.strip().casefold()] for gene in slips)
        warn(
            f"The pathways name {listing(slips)}, where this cohort has {meant}.", NoteKind.CAUTION
        )


def _colors(table: EventTable, colors: Any) -> dict[str, str]:
    found = {}
    for kind, color in check_mapping("colors", colors).items():
        key = "" if kind is None else str(kind)
        table.find_kinds([key])
        resolved = hex_color(color)
        if resolved is None:
            raise TroncoError(
                f"{color!r} is not a colour. Give {kind!r} a name such as 'teal' "
                "or a code such as '#0072b2'."
            )
        found[key] = resolved
    return found
