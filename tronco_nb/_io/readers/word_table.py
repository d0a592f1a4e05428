"""Tables of samples by genes whose cells are words, such as ``MUT;AMP``, ``G12C`` or ``WT``."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import STRUCTURAL
from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.alteration_words import MUTATION, Alteration
from tronco_nb._io.readers.clinical import typed
from tronco_nb._io.readers.event_names import events_named, kind_in_heading
from tronco_nb._io.readers.side_columns import descriptive_columns, descriptive_rows
from tronco_nb._io.readers.word_calls import ANY_ASSAY, WordCalls, assay_of
from tronco_nb._io.text import grid
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import Table, open_table
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

_BLANK, _UNALTERED = 0, 1
_A_MUTATION = (Alteration(MUTATION, MUTATION),)
_A_REARRANGEMENT = (Alteration(STRUCTURAL, STRUCTURAL),)
_REARRANGED = re.compile(r"of \d+ exon|within transcript|intragenic|fusion|\{\w+:\w+\}", re.I)
"""How cBioPortal describes a structural variant, often with words that a mutation has too."""


def read_words(
    source: Source,
    *,
    rows: Literal["samples", "genes"] | None = None,
    by_class: bool | None = None,
    missing: grid.Policy | None = None,
    name_column: str | None = None,
    ignore: str | Iterable[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Read a table of words, either way round. Columns of other text become annotations.

    With `by_class`, a word such as ``Missense`` is a kind; without, it is a ``Mutation``. By
    default that is so for all tables but cBioPortal's.
    """
    policy, side = grid.check_policy(missing), wide.check_rows(rows)
    with open_table(source, encoding=encoding, sheet=sheet) as table:
        layout = wide.layout_of(table, name_column, ignore)
        tracks = _take_descriptive_rows(table, layout) if side != "samples" else {}
        texts: dict[int, list[str]] = {n: [] for n in descriptive_columns(table, layout)}

        def keep_texts(cells: list[Any], _: Sequence[Any]) -> None:
            for column, found in texts.items():
                found.append(table.text(cells[column]))

        cells = _Cells(table, layout.from_portal)
        layout = replace(layout, skip=layout.skip | texts.keys())
        side = "genes" if tracks else side
        found = wide.read_wide(table, layout, grid.Coder(cells.code), side, watch=keep_texts)
    named = {layout.headings[column]: values for column, values in texts.items()}
    annotations = None
    if found.was_transposed:
        if named:
            warn(f"{table.name}: {listing(named)} held no alterations, and was left out.")
        named = {name: [row[s] for s in found.grid.rows] for name, row in tracks.items()}
    if named:
        warn(f"{table.name}: {listing(named)} held no alterations, and became annotations.")
        annotations = pd.DataFrame({name: typed(name, values) for name, values in named.items()})
    by_class = not layout.from_portal if by_class is None else by_class
    return Cohort(_events(table.name, found, cells, annotations, by_class, policy))


def _take_descriptive_rows(table: Table, layout: wide.Layout) -> dict[str, dict[str, str]]:
    """Take those rows out of the table, and return each one's cells by heading."""
    positions, tracks = descriptive_rows(table, layout), {}
    for position in positions:
        cells = [*map(table.text, table.head[position][1]), *[""] * len(layout.headings)]
        tracks[cells[layout.name_at or 0]] = dict(zip(layout.headings, cells, strict=False))
    table.head = [row for position, row in enumerate(table.head) if position not in positions]
    return tracks


class _Cells:
    """A code for each distinct set of alterations that a cell names."""

    def __init__(self, table: Table, from_portal: bool) -> None:
        self._table, self.from_portal = table, from_portal
        self.codes: dict[tuple[Alteration, ...], int] = {}

    def code(self, cell: Any) -> int:
        text = self._table.text(cell)
        number = grid.number_of(text)
        if not text.strip(" ;"):
            return _BLANK
        if words.is_undecided(text) or (number is not None and math.isnan(number)):
            return grid.NO_VALUE
        if grid.says_not_measured(text):
            return grid.NOT_MEASURED
        if number not in (None, 0, 1):
            raise grid.BadCell(cell, "That is no alteration. Name the column in ignore=.")
        found = _A_MUTATION if number == 1 else words.alterations_in(text)
        if number == 0 or not found:
            return _UNALTERED
        if self.from_portal:  # its free text is a protein change, or describes a rearrangement
            found = tuple(each if each.kind else Alteration("", "") for each in found)
            if _REARRANGED.search(text):
                parts = [part for part in text.split(",") if not _REARRANGED.search(part)]
                found = (*_A_REARRANGEMENT, *words.alterations_in(",".join(parts)))
        code = self.codes.setdefault(tuple(sorted(set(found))), len(self.codes) + 2)
        if code >= grid.NOT_MEASURED:
            raise grid.BadCell(
                cell,
                "The table has too many different words to be one of alterations. Name its "
                "columns of other text in ignore=.",
            )
        return code


def _events(
    name: str,
    found: wide.WideTable,
    cells: _Cells,
    annotations: pd.DataFrame | None,
    by_class: bool,
    policy: str | None,
) -> EventTable:
    samples, headings = found.grid.rows, found.grid.columns
    meanings = {code: alterations for alterations, code in cells.codes.items()}
    empty_kind = MUTATION
    if cells.from_portal and _lists_rearrangements(found.grid.codes, meanings):
        meanings, empty_kind = dict.fromkeys(meanings, _A_REARRANGEMENT), STRUCTURAL
    codes = _with_gaps_settled(found.grid.codes, cells.from_portal)
    absent = grid.absent_cells(codes, policy)
    keep_samples, keep_genes = grid.settle_missing(name, absent, samples, headings, policy)
    unmeasured = ~grid.measured_cells(codes, policy)
    calls = WordCalls(name, samples, by_class)
    events, assays = events_named(headings), [ANY_ASSAY] * len(headings)
    if cells.from_portal:
        events = [(_portal_heading(heading)[0], "") for heading in headings]
        assays = [_portal_heading(heading)[1] for heading in headings]
    own_columns = {(gene, assay) for (gene, _), assay in zip(events, assays, strict=True)}
    for column in np.flatnonzero(keep_genes).tolist():
        (gene, own_kind), assay = events[column], assays[column]
        if not cells.from_portal and own_kind:
            assay = assay_of(own_kind)
        calls.set_unmeasured(gene, assay, unmeasured[:, column])
        for code in sorted(meanings.keys() & np.unique(codes[:, column]).tolist()):
            alterations: Sequence[Alteration] = meanings[code]
            if cells.from_portal:
                alterations = _of_portal_column(alterations, assay)
                if assay == ANY_ASSAY:  # it sums up the gene's other columns, which say more
                    alterations = [
                        each
                        for each in alterations
                        if (gene, assay_of(each.kind)) not in own_columns
                    ]
            elif own_kind and alterations == _A_MUTATION:  # a 1 below "KRAS:Amplification"
                alterations = (Alteration(own_kind, own_kind),)
            elif alterations == _A_MUTATION and (named := kind_in_heading(gene)):
                alterations = (Alteration(named, named),)
            calls.add(gene, alterations, codes[:, column] == code)
    table = calls.table(empty_kind=empty_kind, annotations=annotations, patients=found.patients)
    if keep_samples.all():
        return table
    return table.take_samples(np.flatnonzero(keep_samples).tolist())


def _with_gaps_settled(codes: grid.Codes, from_portal: bool) -> grid.Codes:
    """Return the codes with empty cells and NA as unaltered or as missing.

    A table has one way of saying "unaltered". That is WT if it has any, or else the empty cell,
    or else NA. The other two are missing values. cBioPortal has NP for those.
    """
    codes = codes.copy()
    blank: Matrix = codes == _BLANK
    if from_portal:
        codes[codes == grid.NO_VALUE] = _UNALTERED
    elif (codes == _UNALTERED).any():
        codes[blank] = grid.NO_VALUE
    elif not blank.any():
        codes[codes == grid.NO_VALUE] = _UNALTERED
    return codes


def _lists_rearrangements(codes: grid.Codes, meanings: dict[int, tuple[Alteration, ...]]) -> bool:
    """Return whether a portal's table is that of structural variants, which never says WT."""
    if (codes == _UNALTERED).any():
        return False
    return not any(_A_MUTATION[0] in alterations for alterations in meanings.values())


def _portal_heading(heading: str) -> tuple[str, str]:
    """Return the gene of a heading such as ``KRAS: AMP``, and the assay if it names just one."""
    gene, _, query = heading.partition(":")
    query = query.strip().upper()
    if query.startswith(("EXP", "PROT")):
        return gene.strip(), "High expression" if query.startswith("EXP") else "High protein"
    named = words.alterations_in(query)
    assays = {assay_of(alteration.kind) for alteration in named if alteration.kind}
    return gene.strip(), assays.pop() if len(assays) == 1 else ANY_ASSAY


def _of_portal_column(alterations: Iterable[Alteration], assay: str) -> list[Alteration]:
    """Return a cell's alterations, with free text taken for what the column holds."""
    alterations = list(alterations)
    if assay == STRUCTURAL:
        return list(_A_REARRANGEMENT)
    if assay == "High protein":  # the cell says only HIGH or LOW
        named = [each.kind.replace("expression", "protein") for each in alterations if each.kind]
        return [Alteration(kind, kind) for kind in named]
    known = [each for each in alterations if each.kind]
    return known or (list(_A_MUTATION) if assay in (ANY_ASSAY, MUTATION) else [])
