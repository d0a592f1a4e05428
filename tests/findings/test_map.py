"""The map's geometry, checked on the shapes that are drawn."""

from itertools import combinations

import numpy as np
import pytest

from tronco_nb._findings.map_picture import Gene, GeneMap, Line, body, drawing
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._render.scene import Box, Curve, Polygon, Text


def random_map(seed):
    """Any names, sizes and lines, with more lines on a gene than findings would ever draw."""
    rng = np.random.default_rng(seed)
    size, is_timed = int(rng.integers(1, 14)), rng.random() < 0.7
    placed = rng.integers(1, size + 1) if is_timed and rng.random() < 0.4 else size
    genes = [
        Gene(
            "".join(rng.choice(list("WMI1ABC-"), rng.choice([1, 3, 5, 7, 40]))),
            rng.choice(["", "", "", "amplification", "deep deletion"]),
            rng.choice([0.001, 0.03, 0.2, 1]) * rng.uniform(0.5, 1),
            rng.choice(["early", "later", "not decided"]) if is_timed else "",
            number < placed,
            True,
            "",
        )
        for number in range(size)
    ]
    lines = []
    for pair in rng.permutation(list(combinations(range(size), 2)))[: rng.integers(20)]:
        kind = rng.choice(["together", "exclusive", "order"])
        is_directed = kind == "order" or (kind == "together" and rng.random() < 0.5)
        lines.append(Line(*rng.permutation(pair).tolist(), kind, is_directed, rng.random(), ""))
    return GeneMap(Caption("Title", "subtitle"), genes, lines)


def points_along(path):
    t = np.linspace(0, 1, 200)[:, None]
    weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]
    segments = [np.array(path[start : start + 4]) for start in range(0, len(path) - 1, 3)]
    return np.vstack([sum(w * p for w, p in zip(weights, each, strict=True)) for each in segments])


def bounds(text):
    if text.upright:
        half = np.array([text.size, text.width]) / 2
        return np.array([text.x, text.y]) - half, np.array([text.x, text.y]) + half
    left = text.x - {"start": 0, "middle": 0.5, "end": 1}[text.anchor] * text.width
    return np.array([left, text.y - text.size / 2]), np.array(
        [left + text.width, text.y + text.size / 2]
    )


def distance(points, box):
    return np.linalg.norm(points - np.clip(points, *box), axis=-1).min()


@pytest.mark.parametrize("room", [None, 300, 363, 804])
def test_nothing_crosses_a_label_or_a_gene(room):
    for seed in range(40):
        content = random_map(seed)
        laid_out = body(content, room)
        shapes = [shape for shape, _, _ in laid_out.scene.shapes()]
        labels = [bounds(shape) for shape in shapes if isinstance(shape, Text)]
        discs = [
            (np.array(shape.rect[:2]) + shape.radius, shape.radius)
            for shape in shapes
            if isinstance(shape, Box) and shape.rect[2] == shape.rect[3] == 2 * shape.radius
        ]
        strokes = [(points_along(s.points), s.width / 2) for s in shapes if isinstance(s, Curve)]
        heads = [s for s in shapes if isinstance(s, Polygon) and len(s.points) == 3]
        assert len(discs) == len(content.genes)
        assert len(heads) == sum(line.is_directed for line in content.lines)
        assert len(strokes) >= len(content.lines)

        for (low, high), (other_low, other_high) in combinations(labels, 2):
            assert (high <= other_low).any() or (other_high <= low).any(), seed
        for (a, a_radius), (b, b_radius) in combinations(discs, 2):
            assert np.linalg.norm(a - b) > a_radius + b_radius, seed
        for centre, radius in discs:
            assert all(distance(centre, label) > radius for label in labels), seed
        for points, half in [*strokes, *((np.array(head.points), 0) for head in heads)]:
            assert all(distance(points, label) > half for label in labels), seed
            assert all(np.linalg.norm(points - c, axis=1).min() > r + half for c, r in discs), seed
            assert (points >= 0).all()
            assert (points <= [laid_out.scene.width, laid_out.scene.height]).all()
        assert laid_out.scene.width <= (room or np.inf) + 1e-6


@pytest.mark.parametrize("room", [363, 804])
def test_a_line_ends_at_its_own_genes_and_points_at_its_target(room):
    for seed in range(40):
        content = random_map(seed)
        laid_out = body(content, room)
        areas = [(np.array(a[:2]), np.add(a[:2], a[2:])) for a in laid_out.areas]
        shapes = [shape for shape, _, _ in laid_out.scene.shapes()]
        tips = {s.points[0] for s in shapes if isinstance(s, Polygon) and len(s.points) == 3}
        for line, path in zip(content.lines, laid_out.paths, strict=True):
            assert distance(np.array(path[0]), areas[line.source]) < 1e-6
            assert distance(np.array(path[-1]), areas[line.target]) < 1e-6
            assert (path[-1] in tips, path[0] in tips) == (line.is_directed, False)


@pytest.mark.parametrize("width", ["85mm", "180mm"])
def test_any_map_is_legible_in_print(width):
    for seed in range(15):
        # Text under 6 pt gives a warning, which fails the test.
        svg = Picture(drawing(random_map(seed)))._drawn("svg", width=width).decode()
        assert f'width="{width}"' in svg
