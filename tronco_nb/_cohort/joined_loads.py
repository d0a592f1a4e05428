"""The loads of a joined cohort, in which no gene counts twice and each sample keeps its panel."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from tronco_nb._cohort.coverage import Coverage, checksums
from tronco_nb._cohort.joined_evidence import Part, Shape, overlaid
from tronco_nb._cohort.load import Load, Loads
from tronco_nb._cohort.origins import Origins
from tronco_nb._utils.arrays import Floats, Index, Matrix

SAME_PANEL_RATIO = 1.25
"""Two lists of variants from one panel name only the genes that were hit, so their sizes differ."""


class _Piece(NamedTuple):
    """One part's load, with the places of its samples in the whole."""

    load: Load
    rows: Index


def joined_loads(parts: Sequence[Part], shape: Shape, how: str) -> Loads | None:
    """Return the loads, or None if the joined matrix tells them. `how` is that of the join."""
    if all(part.table.first_loads is None for part in parts):
        return None
    origins = _joined_origins(parts, shape[1])
    mutations = [_Piece(part.table.loads.mutations, part.rows) for part in parts]
    copy_number = [_Piece(part.table.loads.copy_number, part.rows) for part in parts]
    return Loads(
        _joined_load(mutations, origins, shape[0], how),
        _joined_load(copy_number, origins, shape[0], how),
        origins,
    )


def _joined_origins(parts: Sequence[Part], events: int) -> Origins:
    genes: list[tuple[str, ...]] = [()] * events
    kinds = [""] * events
    later: dict[str, tuple[str, ...]] = {}
    for table, _, columns in parts:
        own = table.loads.origins
        for column, names, kind in zip(columns.tolist(), own.genes, own.kinds, strict=True):
            genes[column] = tuple(dict.fromkeys(genes[column] + names))
            kinds[column] = kinds[column] or kind
        for first, names in own.later_names.items():
            later[first] = tuple(dict.fromkeys(later.get(first, ()) + names))
    return Origins(tuple(genes), tuple(kinds), later)


def _joined_load(pieces: Sequence[_Piece], origins: Origins, samples: int, how: str) -> Load:
    """Return the load on the genes that the pieces hold, and on those that they have dropped."""
    pieces = [piece for piece in pieces if piece.load.gene_count]
    genes = tuple(dict.fromkeys(gene for load, _ in pieces for gene in load.genes))
    column_of = {gene: column for column, gene in enumerate(genes)}
    blocks = [
        (load.altered, rows, np.array([column_of[gene] for gene in load.genes], dtype=np.intp))
        for load, rows in pieces
    ]
    altered = overlaid(blocks, (samples, len(genes)))
    if not pieces:
        return Load(np.zeros(samples), 0, genes, altered)

    totals = np.full((len(pieces), samples), np.nan)
    present = np.zeros(totals.shape, dtype=bool)
    for number, (load, rows) in enumerate(pieces):
        totals[number, rows], present[number, rows] = load.totals, True
    outside, gene_count = np.zeros(samples), len(genes)
    for group in _by_cohort(pieces, totals):
        own = [pieces[number].load for number in group]
        held = {gene for load in own for gene in load.genes}
        others = np.flatnonzero((present & present[group].any(axis=0)).any(axis=1))
        beside = {gene for number in others for gene in pieces[number].load.genes} - held
        back = _brought_back(own[0], held, beside, origins)
        inside = _count_altered([blocks[number] for number in group], (samples, len(genes)))
        inside += altered[:, [column_of[gene] for gene in back]].sum(axis=1)
        outside += np.fmax(np.fmax.reduce(totals[group]) - inside, 0)
        gene_count += max(own[0].gene_count - len(held) - len(back), 0)
    joined = outside + altered.sum(axis=1, dtype=np.int32)
    joined[np.isnan(totals).all(axis=0)] = np.nan
    if how != "unmeasured":
        joined[~present.any(axis=0)] = 0
    counted = pieces[0].load.counted
    if any(load.counted != counted for load, _ in pieces[1:]):
        counted = tuple(dict.fromkeys(chain.from_iterable(load.counted for load, _ in pieces)))
    return Load(joined, gene_count, genes, altered, counted, _coverage(pieces, present, how))


def _count_altered(blocks: Sequence[tuple[Matrix, Index, Index]], shape: Shape) -> Index:
    """Return in how many genes each sample is altered, by any of the blocks."""
    if len(blocks) > 1:
        return np.asarray(overlaid(blocks, shape).sum(axis=1))
    block, rows, _ = blocks[0]
    counts = np.zeros(shape[0], dtype=np.intp)
    counts[rows] = block.sum(axis=1, dtype=np.int32)
    return counts


def _by_cohort(pieces: Sequence[_Piece], totals: Floats) -> list[list[int]]:
    """Group the pieces that are selections from one cohort, whose loads must not be added."""

    def is_same(first: int, second: int) -> bool:
        ours, theirs = pieces[first].load, pieces[second].load
        shared = ~np.isnan(totals[first] + totals[second])
        return bool(
            ours.gene_count == theirs.gene_count >= len({*ours.genes, *theirs.genes})
            and shared.any()
            and np.array_equal(totals[first, shared], totals[second, shared])
        )

    groups: list[list[int]] = []
    for number in range(len(pieces)):
        group = next((group for group in groups if is_same(group[0], number)), None)
        if group is None:
            groups.append([number])
        else:
            group.append(number)
    return groups


def _brought_back(load: Load, held: set[str], beside: set[str], origins: Origins) -> set[str]:
    """Return the genes of other pieces that a load has counted, but no longer holds."""
    if not beside:
        return set()
    dropped = {name for gene in load.counted if gene not in held for name in origins.names_of(gene)}
    return {gene for gene in beside if not dropped.isdisjoint(origins.names_of(gene))}


def _coverage(pieces: Sequence[_Piece], present: Matrix, how: str) -> Coverage | None:
    """Return each sample's panel: all that was looked at by the pieces that have the sample."""
    counts = [load.gene_count for load, _ in pieces]
    if all(load.coverage is None for load, _ in pieces):
        alike = how != "unmeasured" and max(counts) <= SAME_PANEL_RATIO * min(counts)
        if alike or how == "outer" or present.all():
            return None
    sizes, gaps = Coverage.whole(present.shape[1], 0)
    named = [set(load.counted or load.genes) for load, _ in pieces]
    every = set().union(*named)
    for (load, rows), names in zip(pieces, named, strict=True):
        own = load.coverage or Coverage.whole(len(rows), load.gene_count)
        sizes[rows] += own.sizes
        gaps[rows] += own.gaps + (checksums(every - names).sum() if how == "unmeasured" else 0)
    return Coverage(sizes, gaps)
