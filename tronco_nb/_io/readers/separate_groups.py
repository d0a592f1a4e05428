"""Files that share no sample, whose patients may have nothing in common."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from tronco_nb._cohort import barcodes, patients
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import joined
from tronco_nb._utils.notes import NoteKind, warn

FEWEST_PATIENTS = 10
"""Fewer are no group of their own: pipelines write a file for each sample or patient."""
NOTABLE_GAP = 0.2
"""Batches of one study are joined without a word, unless a frequency differs by this much."""


def comparable_names(lists: Sequence[Sequence[str]]) -> list[list[str]]:
    """Return lists of names with their barcodes cut to the length at which they can match."""
    length = barcodes.common_length([names for names in lists if names])
    return [[barcodes.cut(name, length) if length else name for name in names] for names in lists]


def warn_of_separate_groups(table: EventTable, files: Sequence[tuple[str, Sequence[str]]]) -> None:
    """Warn if some files, each given with its samples, have none of the other files' patients."""
    if len(files) < 2:
        return
    own, *by_file = comparable_names([table.sample_names, *(names for _, names in files)])
    patient_of = dict(zip(own, patients.patient_ids(table), strict=True))
    graph: nx.Graph[int | str] = nx.Graph()
    for number, names in enumerate(by_file):
        graph.add_edges_from((number, patient_of[name]) for name in names if name in patient_of)
    groups = [
        group
        for group in nx.connected_components(graph)
        if sum(isinstance(node, str) for node in group) >= FEWEST_PATIENTS
    ]
    if len(groups) < 2:
        return
    # The group of the fewest files, and then the last, is most likely the one that was added.
    group = min(reversed(groups), key=lambda nodes: sum(isinstance(node, int) for node in nodes))
    names = [name for number, (name, _) in enumerate(files) if number in group]
    inside = np.array([patient_of[name] in group for name in own])
    difference = _greatest_difference(table, inside)
    if not difference:
        return
    warn(
        f"{joined(names) if len(names) < 4 else f'{names[0]} and {len(names) - 1:,} more files'} "
        f"{'has' if len(names) == 1 else 'have'} {counted(int(inside.sum()), 'sample')}, none of "
        "them in the other files. The frequencies now mix separate groups of patients."
        f"{difference} If the groups differ in kind, read each alone.",
        NoteKind.CAUTION,
    )


def _greatest_difference(table: EventTable, inside: np.ndarray) -> str:
    """Return a sentence on the frequency that differs most, or nothing if none does by much."""
    here, there = (
        table.take_samples(np.flatnonzero(rows).tolist()).frequencies for rows in (inside, ~inside)
    )
    gaps = np.nan_to_num(np.abs(here - there))
    at = int(gaps.argmax())
    if gaps[at] < NOTABLE_GAP:
        return ""
    gene, kind = table.events[at]
    return (
        f" {f'{gene} ({kind.lower()})' if kind else gene} is found in {here[at]:.0%} of that group "
        f"and in {there[at]:.0%} of the other samples."
    )
