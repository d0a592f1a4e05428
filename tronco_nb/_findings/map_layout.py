"""Where the map's genes and lines go.

The genes stand in one row on a band, each in a slot of its own that holds its disc and its label.
A line leaves the band straight from one slot, arches outside it, and comes straight back into
another. So no line can cross a label or a third gene, whatever the genes and the lines.

Places are given as (along, across) the band. Discs are centred on across = 0, and labels lie on the
positive side. The picture turns that into a row on a wide page, and a column on a narrow one.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from tronco_nb._render.scene import Point

PORT_GAP = 8
"""Between the lines that meet one gene. It leaves room for their arrowheads."""
CLEARANCE = 3
"""Between a disc and the ends of its lines."""
_ROUNDNESS = 0.5523
"""The length of a Bézier handle that draws a quarter of a circle of radius 1."""
_ARCH_POWER = 0.85
"""Long arches are flatter than short ones, but always higher."""


class Slot(NamedTuple):
    centre: float
    radius: float


def slot_lengths(
    radii: Sequence[float], labels: Sequence[float], sides: Sequence[Sequence[tuple[int, int]]]
) -> list[float]:
    """Return the length of band that each gene needs for its disc, its label and its lines."""
    ports = [
        max(sum(gene in pair for pair in pairs) for pairs in sides) for gene in range(len(radii))
    ]
    return [
        max(2 * (radius + CLEARANCE), label, PORT_GAP * count)
        for radius, label, count in zip(radii, labels, ports, strict=True)
    ]


def centres(lengths: Sequence[float], gaps: Sequence[float]) -> list[float]:
    """Return the middle of each slot, given the gap before each."""
    ends = accumulate(length + gap for length, gap in zip(lengths, gaps, strict=True))
    return [end - length / 2 for end, length in zip(ends, lengths, strict=True)]


def arches(
    slots: Sequence[Slot], pairs: Sequence[tuple[int, int]], edge: float, most_height: float
) -> list[list[Point]]:
    """Return a Bézier path from the first gene of each pair to the second.

    The arches stand on the band's `edge`. On the discs' side they reach in to the discs, and on the
    labels' side they stop at the edge.
    """
    offsets = _port_offsets(pairs)
    feet = [(slots[a].centre + offsets[a, b], slots[b].centre + offsets[b, a]) for a, b in pairs]
    widest = max((abs(end - start) for start, end in feet), default=1)
    paths = []
    for (a, b), (start, end) in zip(pairs, feet, strict=True):
        span = abs(end - start)
        height = min(0.5 * span, min(most_height, 0.36 * widest) * (span / widest) ** _ARCH_POWER)
        top = edge + math.copysign(height, edge)
        middle, shoulder = (start + end) / 2, edge + (top - edge) * _ROUNDNESS
        handle = (end - middle) * _ROUNDNESS
        path = [(start, edge), (start, shoulder), (middle - handle, top), (middle, top)]
        path += [(middle + handle, top), (end, shoulder), (end, edge)]
        if edge < 0:
            first = start, -_reach(slots[a], a, b, offsets)
            last = end, -_reach(slots[b], b, a, offsets)
            path = [first, first, path[0], *path, path[-1], last, last]
        paths.append(path)
    return paths


def _port_offsets(pairs: Sequence[tuple[int, int]]) -> dict[tuple[int, int], float]:
    """Return where the line to each partner meets a gene. Lines that share a gene never cross."""
    partners: dict[int, list[int]] = {}
    for a, b in pairs:
        partners.setdefault(a, []).append(b)
        partners.setdefault(b, []).append(a)
    offsets = {}
    for gene, others in partners.items():
        before, after = [n for n in others if n < gene], [n for n in others if n > gene]
        for place, other in enumerate(sorted(before)[::-1] + sorted(after)[::-1]):
            offsets[gene, other] = (place - (len(others) - 1) / 2) * PORT_GAP
    return offsets


def _reach(slot: Slot, gene: int, other: int, offsets: dict[tuple[int, int], float]) -> float:
    """Return how far from the band's axis a line ends: on a ring around the disc."""
    outermost = max(abs(offset) for (own, _), offset in offsets.items() if own == gene)
    ring = max(slot.radius, outermost) + CLEARANCE
    return math.sqrt(ring**2 - offsets[gene, other] ** 2)
