"""Edits that describe a cohort: title, colours, pathways and sample annotations."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from tronco_nb._cohort import barcodes, patients
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.evidence_frames import fractions_from_frame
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
    names = _keys(table, frame.index)
    length = barcodes.common_length([names, list(frame.index)])
    if length:
        # Several of a patient's samples may share the patient's row.
        names = [barcodes.cut(name, length) for name in names]
        frame = frame.rename(index=lambda name: barcodes.cut(name, length))
    matching = frame[frame.index.isin(names)]
    if len(matching) == 0:
        raise TroncoError(
            f"{option} names none of the cohort's samples: it has {listing(frame.index, 2)}, "
            f"and the cohort has {listing(table.sample_names, 2)}."
        )
    if len(matching) < min(len(frame), len(set(names)) / 2):
        unused = listing(frame.index[~frame.index.isin(names)], 2)
        warn(
            f"{option} matches only {len(matching):,} of the {len(table.matrix):,} samples. "
            f"It has names such as {unused}, and the cohort {listing(table.sample_names, 2)}.",
            NoteKind.CAUTION,
        )
    refuse_repeats(f"samples in {option}", matching.index, "Keep one row for each.")
    return matching.reindex(names).set_axis(table.samples.index)


def _keys(table: EventTable, index: pd.Index) -> list[str]:
    """Return the name to look up for each sample: its own, or its patient's if that fits better."""
    names, ids = table.sample_names, patients.study_ids(table)
    if ids is None:
        return names
    given = set(index)
    by_patient, by_name = given.intersection(ids), given.intersection(names)
    # A patient's first sample often has the patient's id as its name.
    alike = all(name == patient for name, patient in zip(names, ids, strict=True) if name in given)
    declared = patients.is_patient_heading(index.name)
    if by_patient and (declared or alike or len(by_patient) > len(by_name)):
        return [patient or name for name, patient in zip(names, ids, strict=True)]
    return names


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
