import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

import tronco_nb as tn
from tests.support import oracle
from tests.support.builders import (
    SVG,
    chain,
    patterns,
    prose_of,
    quietly,
    random_frame,
    refused,
    texts_of,
)
from tronco_nb._render.layout import Link
from tronco_nb._render.numbers import p_value, percent
from tronco_nb._render.packing import layered

EITHER = patterns(none=60, AB=15, A=10, B=10, AC=20, BC=20, D=9)


def shapes(picture, tag):
    return list(ElementTree.fromstring(picture.to_svg()).iter(SVG + tag))


def test_labels_follow_what_is_known():
    model = tn.capri(chain())
    assert "n = 40" in texts_of(model.plot())
    p = p_value(oracle.p_overlap(chain().to_frame(), "A", "B"))
    assert f"p = {p}" in texts_of(model.plot(labels="p_overlap"))
    assert "No bootstrap was run" in prose_of(model.plot())
    sure = tn.bootstrap(model, 20)
    assert "from 20 bootstrap replicates" in prose_of(sure.plot())
    assert "p = " not in prose_of(sure.plot())
    assert "do not measure evidence" in prose_of(sure.plot(labels=["confidence", "p_raising"]))
    assert "On the edges" not in prose_of(sure.plot(labels=[]))


def test_width_follows_confidence_and_size_follows_frequency():
    cohort = tn.Cohort.from_frame(random_frame(1, 60, 6))
    model = tn.bootstrap(tn.capri(cohort), 40)
    picture = model.plot(evidence=False)
    widths = [float(path.get("stroke-width")) for path in shapes(picture, "path")][
        : len(model.edges)
    ]
    assert np.corrcoef(widths, sorted(model.edges["confidence"]))[0, 1] > 0.999
    discs = [
        float(r.get("rx")) for r in shapes(picture, "rect") if r.get("fill") == cohort.colors[None]
    ]
    linked = list({*model.edges["source"], *model.edges["target"]})
    areas, frequencies = np.sort(discs) ** 2, np.sort(cohort.events["frequency"][linked])
    assert areas / areas.max() == pytest.approx(frequencies / frequencies.max(), abs=0.01)


def test_formulas_expanded_and_collapsed():
    model = tn.capri(EITHER.annotate(pathways={"RAS": ["A"], "unused": ["Z"]}), "A xor B")
    expanded = set(texts_of(model.plot(isolated=False)))
    assert {"XOR", "A", "B", "C", "is part of", "RAS"} <= expanded
    assert not {"D", "unused"} & expanded
    collapsed = set(texts_of(model.plot(expand=False, isolated=False)))
    assert "A xor B" in collapsed
    assert not {"XOR", "A"} & collapsed
    assert "D" in texts_of(model.plot())
    assert "RAS" not in texts_of(model.plot(pathways=False))


def test_no_edges_still_draws_the_events_and_says_why():
    picture = tn.capri(patterns(A=9, AB=1, B=5, C=4, none=9)).plot(isolated=False)
    assert {"A", "B", "C"} <= set(texts_of(picture))
    assert "Of 3 pairs: 3 not seen together more often than by chance." in prose_of(picture)
    weak = tn.capri(patterns(A=9, AB=4, B=2, none=9)).plot()
    assert "1 too weak for the BIC score. score='aic'" in prose_of(weak)


def test_events_that_took_no_part_are_not_drawn_as_unlinked():
    with quietly():
        picture = tn.capri(tn.Cohort.from_frame(chain().to_frame().assign(E=0))).plot()
    assert "E" not in texts_of(picture)
    assert re.search(r"took no part[^.]*: 'E'\.", prose_of(picture))


def test_hidden_edges_are_owned_up_to():
    model = tn.bootstrap(tn.capri(tn.Cohort.from_frame(random_frame(1, 60, 6))), 40)
    weak, total = (model.edges["confidence"] < 0.9).sum(), len(model.edges)
    assert len(model.plot(min_confidence=0.9)._content.edges) == total - weak
    assert f"Hidden: {weak} edge" in prose_of(model.plot(min_confidence=0.9))
    assert f"Only the 1 best supported of {total}" in prose_of(model.plot(max_edges=1))


@pytest.mark.parametrize("direction", ["right", "down"])
def test_layout_keeps_nodes_apart_and_in_order(direction):
    rng = np.random.default_rng(0)
    sizes = rng.uniform(30, 150, (15, 2)).tolist()
    links = [Link(*sorted(rng.permutation(15)[:2].tolist()), (30, 12), 10) for _ in range(25)]
    layout, axis = layered(sizes, links, direction), direction == "down"
    for a, b in combinations(range(15), 2):
        apart = np.abs(np.subtract(layout.centres[a], layout.centres[b]))
        assert (apart > np.add(sizes[a], sizes[b]) / 2).any()
    for link, route in zip(links, layout.routes, strict=True):
        assert layout.centres[link.source][axis] < layout.centres[link.target][axis]
        from_centre = np.abs(np.subtract(route.tip, layout.centres[link.target]))
        assert (from_centre < np.divide(sizes[link.target], 2) + 3).all()


def test_many_small_parts_fill_the_width():
    layout = layered(
        [(120, 36)] * 160, [Link(n, n + 1, (30, 12), 10) for n in range(0, 160, 2)], "auto"
    )
    assert 0.4 < layout.width / layout.height < 2.5
    for x, y in [*layout.centres, *(route.label for route in layout.routes)]:
        assert 0 < x < layout.width and 0 < y < layout.height


def test_numbers_never_round_to_certainty():
    assert [percent(v) for v in (0, 0.004, 0.125, 0.996, 1)] == ["0%", "<1%", "13%", ">99%", "100%"]
    assert [p_value(p) for p in (0.006827, 3.2e-7, 1)] == ["0.0068", "3e-7", "1"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": "confidence"}, "Run tn.bootstrap"),
        ({"min_confidence": 0.5}, "Run tn.bootstrap"),
        ({"labels": "p_raising"}, "Only CAPRI with resamples"),
        ({"labels": "hg"}, "A label must be"),
        ({"direction": "up"}, "direction"),
        ({"max_edges": 1000}, "max_edges"),
    ],
)
def test_impossible_options(options, message):
    with refused(message):
        tn.caprese(chain()).plot(**options)


def test_an_event_whose_edges_are_hidden_is_not_said_to_have_none():
    model = tn.capri(chain())
    assert "Without an edge:" in texts_of(model.plot())
    weak = tn.bootstrap(tn.capri(tn.datasets.lung().select(min_frequency=0.09)), 50)
    hiding = texts_of(weak.plot(min_confidence=weak.edges["confidence"].max()))
    assert "With no edge drawn:" in hiding and "Without an edge:" not in hiding
