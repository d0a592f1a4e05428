"""A graph's connected parts, each laid out alone and then set on the page, the strongest first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tronco_nb._render.label_places import with_clear_labels
from tronco_nb._render.layout import CAREFUL_UP_TO, Layout, Link, Route, Size, dot_layout
from tronco_nb._render.scene import Point

_SCREEN_WIDTH = 1_050
_PACKED_WIDTH = 760
"""Small parts go side by side up to this width, or that of the widest part."""
_GAP_ACROSS, _GAP_DOWN = 30, 12
_LABEL_ROOM = 20
_NARROW_LAYERS = (6, 4, 3, 2, 1)
"""The nodes to a layer that are tried in turn for a part that is too wide."""


class _Part(NamedTuple):
    nodes: list[int]
    links: list[int]


def layered(
    sizes: Sequence[Size], links: Sequence[Link], direction: str, room: float | None = None
) -> Layout:
    """Lay a graph out in layers. Given `room`, a part that is wider is made taller instead.

    With the direction "auto", time runs right unless down fits the width better. Given `room`, the
    parts are turned and their labels stacked so as to make the whole short.
    """
    parts = _parts(len(sizes), links)

    def laid_out(way: str) -> Layout:
        layouts = [_part_layout(part, sizes, links, way, room) for part in parts]
        return _packed(parts, layouts, room)

    if direction != "auto":
        return laid_out(direction)
    if room is not None:
        return _shortest(parts, [_choices(part, sizes, links, room) for part in parts], room)
    across = laid_out("right")
    if across.width <= _SCREEN_WIDTH or len(links) > CAREFUL_UP_TO:
        return across
    down = laid_out("down")
    return down if down.width < across.width else across


def _parts(count: int, links: Sequence[Link]) -> list[_Part]:
    part_of = list(range(count))
    for link in links:
        old, new = part_of[link.source], part_of[link.target]
        part_of = [new if part == old else part for part in part_of]
    parts = {part: _Part([], []) for part in part_of}
    for node, part in enumerate(part_of):
        parts[part].nodes.append(node)
    for number, link in enumerate(links):
        parts[part_of[link.source]].links.append(number)

    def rank(part: _Part) -> tuple[float, int]:
        return max((links[n].strength for n in part.links), default=0), len(part.links)

    return sorted(parts.values(), key=rank, reverse=True)


def _choices(
    part: _Part, sizes: Sequence[Size], links: Sequence[Link], room: float
) -> list[Layout]:
    """Return the layouts of a part that fit, or else the narrowest. The usual one is first."""
    layouts = [_part_layout(part, sizes, links, "right", room)]
    if len(links) <= CAREFUL_UP_TO:
        across = _part_layout(part, sizes, list(map(_stacked, links)), "right", room, tight=True)
        layouts.append(replace(across, routes=[replace(r, stacked=True) for r in across.routes]))
    if len(links) <= CAREFUL_UP_TO or layouts[0].width > room:
        layouts.append(_part_layout(part, sizes, links, "down", room, tight=True))
    return [each for each in layouts if each.width <= room] or [min(layouts, key=_width)]


def _stacked(link: Link) -> Link:
    if link.stacked_label is None:
        return link
    width, height = link.stacked_label
    return replace(link, label=(width, height + 4))


def _shortest(parts: list[_Part], choices: list[list[Layout]], room: float) -> Layout:
    """Pack one layout of each part. The usual ones give way only to a clearly shorter whole."""
    rules: list[Callable[[list[Layout]], Layout]] = [
        lambda own: own[min(1, len(own) - 1)],
        lambda own: min(own, key=lambda each: each.height),
        lambda own: min(own, key=lambda each: each.height * each.width),
    ]
    usual = _packed(parts, [own[0] for own in choices], room)
    others = (_packed(parts, [rule(own) for own in choices], room) for rule in rules)
    best = min(others, key=lambda each: each.height)
    return best if usual.height - best.height > max(60, usual.height / 10) else usual


def _part_layout(
    part: _Part,
    sizes: Sequence[Size],
    links: Sequence[Link],
    way: str,
    room: float | None,
    *,
    tight: bool = False,
) -> Layout:
    place = {node: number for number, node in enumerate(part.nodes)}
    own_sizes = [sizes[node] for node in part.nodes]
    own_links = [
        replace(links[n], source=place[links[n].source], target=place[links[n].target])
        for n in part.links
    ]
    best = dot_layout(own_sizes, own_links, way, tight=tight)
    if way == "down" and room is not None:
        for per_layer in (None, *_NARROW_LAYERS):
            if best.width > room:
                narrower = dot_layout(own_sizes, own_links, way, per_layer, room, tight=tight)
                best = min(best, narrower, key=_width)
    if way == "right" and own_links:
        strongest = max(own_links, key=lambda link: link.strength)
        level = best.centres[strongest.source][1] + best.centres[strongest.target][1]
        if strongest.strength and level > best.height:
            best = _moved(best, 0, best.height, flip=True)
        if tight:  # the label of a fork's outer edge needs room on the outside
            best = replace(_moved(best, 0, _LABEL_ROOM), height=best.height + 2 * _LABEL_ROOM)
        if len(own_links) <= CAREFUL_UP_TO:
            best = with_clear_labels(best, own_sizes, own_links)
        if tight:
            best = _trimmed(best, own_sizes, own_links)
    return best


def _trimmed(layout: Layout, sizes: Sequence[Size], links: Sequence[Link]) -> Layout:
    """Return the layout without the empty space above and below it."""
    spans = [(y, height) for (_, y), (_, height) in zip(layout.centres, sizes, strict=True)]
    for route, link in zip(layout.routes, links, strict=True):
        spans += [(y, 8) for _, y in route.points]
        if route.label and link.label:
            spans.append((route.label[1], link.label[1]))
    top = min(y - height / 2 for y, height in spans)
    bottom = max(y + height / 2 for y, height in spans)
    return replace(_moved(layout, 0, -top), height=bottom - top)


def _width(layout: Layout) -> float:
    return layout.width


def _moved(layout: Layout, dx: float, dy: float, *, flip: bool = False) -> Layout:
    def moved(point: Point) -> Point:
        return point[0] + dx, dy - point[1] if flip else dy + point[1]

    routes = [
        Route(
            [moved(point) for point in route.points],
            None if route.tip is None else moved(route.tip),
            None if route.label is None else moved(route.label),
            route.stacked,
            None if route.back_tip is None else moved(route.back_tip),
        )
        for route in layout.routes
    ]
    return Layout(layout.width, layout.height, [moved(p) for p in layout.centres], routes)


def _packed(parts: list[_Part], layouts: list[Layout], room: float | None) -> Layout:
    """Put each part in turn at the highest free place, and of those the leftmost."""
    area = sum((each.width + _GAP_ACROSS) * (each.height + _GAP_DOWN) for each in layouts)
    usual = min(max(_PACKED_WIDTH, area**0.5), 2 * _SCREEN_WIDTH)
    width = max(room or usual, *(each.width for each in layouts))
    taken: list[tuple[float, float, float]] = []  # left, right and bottom, with the gaps
    centres: dict[int, Point] = {}
    routes: dict[int, Route] = {}
    for part, layout in zip(parts, layouts, strict=True):
        places = []
        for x in {0.0, *(right for _, right, _ in taken)}:
            end = x + layout.width
            if end <= width:
                above = (
                    low for left, right, low in taken if left < end + _GAP_ACROSS and x < right
                )
                places.append((max(above, default=0), x))
        y, x = min(places)
        taken.append((x, x + layout.width + _GAP_ACROSS, y + layout.height + _GAP_DOWN))
        placed = _moved(layout, x, y)
        centres.update(zip(part.nodes, placed.centres, strict=True))
        routes.update(zip(part.links, placed.routes, strict=True))
    return Layout(
        max(right for _, right, _ in taken) - _GAP_ACROSS,
        max(bottom for _, _, bottom in taken) - _GAP_DOWN,
        [centres[node] for node in sorted(centres)],
        [routes[number] for number in sorted(routes)],
    )
