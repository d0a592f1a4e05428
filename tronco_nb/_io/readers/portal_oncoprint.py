"""The table that cBioPortal's oncoprint downloads: a row for each track, a column per sample."""

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.kinds import STRUCTURAL
from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers.alteration_words import MUTATION, Alteration
from tronco_nb._io.readers.clinical import typed
from tronco_nb._io.readers.word_calls import WordCalls, assay_of
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import MISSING, Table, open_table
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

# Each type of track that holds alterations, with one of the kinds that it finds.
_TRACKS = {
    "mutations": MUTATION,
    "cna": "Amplification",
    "structuralvariant": STRUCTURAL,
    "fusion": STRUCTURAL,
    "mrna": "High expression",
    "protein": "High protein",
}
_PROFILES = {
    "mutation": MUTATION,
    "copynumber": "Amplification",
    "structural": STRUCTURAL,
    "fusion": STRUCTURAL,
}


def oncoprint_header(table: Table) -> int | None:
    """Return the position of an oncoprint download's header, or None for any other table."""
    for position, (_, cells) in enumerate(table.head):
        if {"trackname", "tracktype"} <= {key(cell) for cell in [*cells[:3], *cells[-3:]]}:
            return position
    return None


def read_oncoprint(
    source: Source, *, by_class: bool = False, sheet: str | None = None, encoding: str | None = None
) -> Cohort:
    """Read the tracks of alterations as events, and the clinical tracks as annotations."""
    with open_table(source, encoding=encoding, sheet=sheet) as table:
        header = oncoprint_header(table)
        if header is None:
            raise TroncoError(f"{table.name} has no columns 'track_name' and 'track_type'.")
        headings = grid.headings_of(table, header)
        keys = [key(heading) for heading in headings]
        name_at, type_at = keys.index("trackname"), keys.index("tracktype")
        # A column before the tracks' own numbers the rows, unless those stand last.
        start = min(name_at, type_at) if max(name_at, type_at) < len(keys) - 1 else 0
        columns = [
            n for n in range(start, len(keys)) if headings[n] and n not in (name_at, type_at)
        ]
        calls = WordCalls(table.name, [headings[n] for n in columns], by_class)
        annotations, others, tracks = {}, [], []
        unprofiled: dict[str, Matrix] = {}
        for line, row in table.after(header):
            if table.width(row) > len(headings):
                count = table.width(row)
                raise table.error(line, f"{count} cells, where the header has {len(headings)}.")
            texts = [*map(table.text, row), *[""] * len(headings)][: len(headings)]
            name, track, cells = texts[name_at], key(texts[type_at]), [texts[n] for n in columns]
            if track in _TRACKS:
                tracks.append((name.partition(":")[0].strip(), _TRACKS[track], cells))
            elif track == "clinical":
                annotations[name] = typed(name, cells)
                for kind in _profiled_kinds(name):
                    says_no = np.array([key(cell) == "no" for cell in cells])
                    unprofiled[kind] = says_no & unprofiled.get(kind, True)
            else:
                others.append(name)
    for gene, kind, cells in tracks:
        _add_track(calls, gene, kind, cells, unprofiled.get(kind))
    if others:
        warn(
            f"{table.name}: tracks such as heat maps hold no alterations, and were left out: "
            f"{listing(others, 3)}."
        )
    return Cohort(calls.table(annotations=pd.DataFrame(annotations) if annotations else None))


def _profiled_kinds(track: str) -> list[str]:
    """Return the kinds that a clinical track such as "Profiled for mutations" speaks of."""
    if not key(track).startswith("profiled"):
        return []
    return [kind for word, kind in _PROFILES.items() if word in key(track)]


def _add_track(
    calls: WordCalls, gene: str, usual_kind: str, cells: list[str], unprofiled: Matrix | None
) -> None:
    unmeasured = np.array([grid.says_not_measured(cell) for cell in cells])
    gaps = unmeasured if unprofiled is None else unmeasured | unprofiled
    calls.set_unmeasured(gene, assay_of(usual_kind), gaps)
    for position, cell in enumerate(cells):
        if cell.casefold() in MISSING or unmeasured[position]:
            continue
        found = words.alterations_in(cell)
        if found and usual_kind == STRUCTURAL:
            found = (Alteration(STRUCTURAL, STRUCTURAL),)
        elif usual_kind == MUTATION:
            found = tuple(Alteration(each.kind or MUTATION, each.spelling) for each in found)
        calls.add(gene, found, [position])
