"""The samples of an oncoprint: their tracks, their groups and their order."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._render.tracks import UNKNOWN, Track, is_number, make_tracks, suits_a_track
from tronco_nb._utils.options import check_names

BY_COUNT, BY_NAME = "alterations per sample", "sample name"
"""What ``sort_by`` takes besides annotations."""
DEFAULT_TRACKS = 4

_CLINICAL = re.compile(
    r"subtype|stage|grade|msi|histolog|cancer.?type|oncotree|cluster", re.IGNORECASE
)


def track_names(table: EventTable, annotations: Any, group_by: Any, sort_by: Any) -> list[str]:
    """Return the annotations to draw: those asked for, and those that order the samples."""
    if annotations is None:
        names = _default_tracks(table.samples)
    else:
        names = [*check_names("annotations", annotations)]
    if group_by is not None:
        names.insert(0, group_by)
    if sort_by not in (None, BY_COUNT, BY_NAME):
        names.append(sort_by)
    for name in names:
        table.annotation(name)
    return list(dict.fromkeys(names))


def _default_tracks(samples: pd.DataFrame) -> list[str]:
    """Return a few annotations that vary: subtypes and stages first, and numbers last."""
    suitable = [str(name) for name in samples if suits_a_track(samples[name])]

    def rank(name: str) -> tuple[bool, bool, bool]:
        constant = samples[name].astype(str).nunique() < 2
        return constant, _CLINICAL.search(name) is None, is_number(samples[name])

    best = sorted(suitable, key=rank)[:DEFAULT_TRACKS]
    return [name for name in suitable if name in best]


def shared_tracks(
    tables: Sequence[EventTable], names: Sequence[Sequence[str]], taken: Iterable[str]
) -> list[list[Track]]:
    """Return each table's tracks. A colour stands for the same value or range in all of them."""
    shades: dict[str, Mapping[str, str]] = {}
    for table in tables:
        shades = {**table.shades, **shades}
    holders = {
        name: [n for n, own in enumerate(names) if name in own] for own in names for name in own
    }
    columns = [pd.concat([tables[n].samples[name] for n in holders[name]]) for name in holders]
    found: list[dict[str, Track]] = [{} for _ in tables]
    for whole in make_tracks(columns, shades, taken):
        start = 0
        for number in holders[whole.name]:
            end = start + len(tables[number].matrix)
            found[number][whole.name] = replace(whole, codes=whole.codes[start:end])
            start = end
    return [[tracks[name] for name in own] for tracks, own in zip(found, names, strict=True)]


def sort_keys(table: EventTable, sort_by: str, tracks: Sequence[Track]) -> NDArray[Any]:
    """Return a key for each sample. Samples with no value come last."""
    if sort_by in table.samples.columns:
        values = table.samples[sort_by]
        if is_number(values):
            return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
        drawn = [track for track in tracks if track.name == sort_by]
        if drawn:
            return blocks_of(values, drawn[0])[0]
    if sort_by == BY_COUNT:
        return np.asarray(-table.matrix.sum(axis=1))
    # Digits are padded, so that S2 comes before S10.
    names = pd.Series(table.sample_names).str.casefold()
    return np.array(names.str.replace(r"\d+", lambda run: run[0].zfill(20), regex=True), dtype=str)


def blocks_of(values: pd.Series, drawn: Track) -> tuple[NDArray[np.intp], dict[int, str]]:
    """Return each sample's block, and their names: one per range of numbers, or else per value."""
    if is_number(values):
        return drawn.codes, {code: label for code, (label, _) in enumerate(drawn.levels)}
    texts = np.where(values.notna(), np.array(values.map(str), dtype=str), UNKNOWN)
    _, within = np.unique(texts, return_inverse=True)
    blocks = drawn.codes * len(values) + within
    return blocks, dict(zip(blocks.tolist(), texts.tolist(), strict=True))
