"""A tree of clones as every method gives it, with its options and its saved form."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._inference.error_rates import RATES, given_rates
from tronco_nb._io.saved.saved_cohort import decode_table, encode_table
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._render.numbers import counted
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_choice, check_fraction, check_int, check_names

METHODS = ("auto", "signatures", "likelihood")
MAX_REPLICATES = 100_000
UNMUTATED = -1

Columns = tuple[int, ...]
"""Mutations, as columns of the tree's table."""


def tree_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options of `clonal_tree`, checked, without the error rates that are not given."""
    return {
        "method": check_choice("method", given["method"], METHODS),
        "min_support": check_int("min_support", given["min_support"], 1),
        **given_rates(*(given.get(name) for name in RATES)),
        "replicates": check_int("replicates", given["replicates"], 0, MAX_REPLICATES),
        "resample": check_choice("resample", given["resample"], ["samples", "mutations"]),
        "seed": check_int("seed", given["seed"], 0),
    }


class Clone(NamedTuple):
    """The mutations that arose together, as far as the samples can tell."""

    parent: int | None
    """Its parent's place among the clones. None for the trunk."""
    mutations: Columns
    samples: Matrix
    """Whether each sample has these mutations."""
    confidence: float = np.nan
    """That it lies directly below this parent."""
    fractions: Floats | None = None
    """For regions: the share of each one's tumour cells that have these mutations."""
    share: float = np.nan
    """For cells: the share that belong to this clone itself, and not to a descendant."""


class Conflict(NamedTuple):
    """Mutations that were left out of the tree."""

    mutations: Columns
    samples: Matrix
    rivals: tuple[int, ...]
    """Places among the clones followed by the conflicts."""


class Order(NamedTuple):
    """The claim that each `earlier` mutation is an ancestor of each `later` one."""

    earlier: Columns
    later: Columns
    confidence: float = np.nan


class CellPlaces(NamedTuple):
    """Where each single cell belongs."""

    clone: Index
    """The place of its likeliest clone, or UNMUTATED."""
    probability: Floats
    doublet: Floats
    """The probability that it is two cells of different branches."""


class Tree(NamedTuple):
    """All that a `ClonalTree` holds."""

    table: EventTable
    settings: Mapping[str, Any]
    clones: Sequence[Clone]
    """The trunk, which may have no mutations, and then each clone followed by its descendants."""
    orders: Sequence[Order]
    """It may leave out orders that the clones imply, where another tree fits as well."""
    conflicts: Sequence[Conflict] = ()
    notes: Sequence[Note] = ()
    legend: Sequence[str] = ()
    """The method's sentences on how to read its numbers. They go in the picture's caption."""
    cells: CellPlaces | None = None


def ancestors(clones: Sequence[Clone], place: int) -> list[int]:
    """Return the places of a clone's ancestors, from the trunk down."""
    found: list[int] = []
    while (parent := clones[place].parent) is not None:
        found.append(place := parent)
    return found[::-1]


def bootstrap_legend(settings: Mapping[str, Any]) -> list[str]:
    """Return what the percentages on the branches of a tree of regions mean, if it has any."""
    if not settings["replicates"]:
        return []
    times = counted(settings["replicates"], "time")
    return [
        f"The {settings['resample']} were redrawn at random {times}. The percentage on a branch "
        "says how often the clone then had this parent."
    ]


def encode_tree(tree: Tree) -> Saved:
    def number(value: float) -> float | None:
        return None if np.isnan(value) else float(value)

    def members(group: Clone | Conflict) -> Saved:
        return {"mutations": group.mutations, "samples": np.flatnonzero(group.samples).tolist()}

    def clone(each: Clone) -> Saved:
        return members(each) | {
            "parent": each.parent,
            "confidence": number(each.confidence),
            "fractions": None if each.fractions is None else list(map(number, each.fractions)),
            "share": number(each.share),
        }

    return {
        "cohort": encode_table(tree.table),
        "settings": tree.settings,
        **encode_notes(tree.notes),
        "tree": {
            "clones": list(map(clone, tree.clones)),
            "orders": [[earlier, later, number(share)] for earlier, later, share in tree.orders],
            "conflicts": [members(each) | {"rivals": each.rivals} for each in tree.conflicts],
            "legend": tree.legend,
            "cells": tree.cells and [each.tolist() for each in tree.cells],
        },
    }


def decode_tree(saved: Saved) -> Tree:
    table, parts = decode_table(saved["cohort"]), saved["tree"]
    height, width = table.matrix.shape

    def places(values: Iterable[object], size: int) -> tuple[int, ...]:
        return tuple(check_int("A position", value, 0, size - 1) for value in values)

    def share(value: object) -> float:
        return np.nan if value is None else check_fraction("A share", value)

    def members(group: Saved) -> tuple[Columns, Matrix]:
        rows = places(group["samples"], height)
        return places(group["mutations"], width), np.isin(np.arange(height), rows)

    def clone(place: int, each: Saved) -> Clone:
        fractions = each["fractions"]
        return Clone(
            check_int("A parent", each["parent"], 0, place - 1) if place else None,
            *members(each),
            share(each["confidence"]),
            None if fractions is None else np.array(fractions, dtype=float).reshape(height),
            share(each["share"]),
        )

    clones = [clone(*each) for each in enumerate(parts["clones"])]
    if not clones:
        raise ValueError("the tree has no trunk")
    cells = None
    if parts["cells"] is not None:
        homes, *chances = parts["cells"]
        homes = [check_int("A clone", home, UNMUTATED, len(clones) - 1) for home in homes]
        chances = [list(map(share, each)) for each in chances]
        cells = CellPlaces(*(np.reshape(each, height) for each in (homes, *chances)))
    groups = len(clones) + len(parts["conflicts"])
    return Tree(
        table,
        tree_settings(saved["settings"]),
        clones,
        [Order(places(a, width), places(b, width), share(c)) for a, b, c in parts["orders"]],
        [Conflict(*members(each), places(each["rivals"], groups)) for each in parts["conflicts"]],
        decode_notes(saved),
        check_names("The legend", parts["legend"]),
        cells,
    )
