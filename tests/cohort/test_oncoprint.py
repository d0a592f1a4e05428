import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import SVG, cohort_of, prose_of, refused, texts_of
from tests.support.facts import states


def colors_at(picture):
    """Reads the drawing back: the colours, top to bottom, of the cell of a row and a sample."""
    body = list(ElementTree.fromstring(picture.to_svg()).findall(f"{SVG}g"))[2]
    texts = {
        t.text: (float(t.get("x")), float(t.get("y"))) for t in reversed(body.findall(f"{SVG}text"))
    }
    rects = [
        (*map(float, rect), path.get("fill"))
        for path in body.findall(f"{SVG}path")
        for rect in re.findall(r"M([\d.]+) ([\d.]+)h([\d.]+)v([\d.]+)", path.get("d"))
    ]

    def cell(row, sample, reach=8):
        x, middle = texts[sample][0] - 3.5, texts[row][1] - 4
        seen = [
            [
                fill
                for left, top, w, h, fill in rects
                if left <= x < left + w and top <= y < top + h
            ][-1]
            for y in middle + np.arange(-reach, reach + 0.5, 0.5)
        ]
        return [color for n, color in enumerate(seen) if seen[n - 1 : n] != [color]]

    return cell


def columns(picture):
    return [text for text in texts_of(picture) if re.fullmatch(r"s\d+", text)]


def test_every_cell_shows_its_alterations():
    lung = tn.datasets.lung()
    cohort = lung.select(samples=lung.samples.index[:40], min_frequency=0.04)
    cell, frame = colors_at(cohort.plot(sample_names=True)), cohort.to_frame(two_level=True)
    for sample, row in frame.iterrows():
        for gene in cohort.genes:
            expected = {cohort.colors[kind] for kind, altered in row[gene].items() if altered}
            assert set(cell(gene, sample)) & set(cohort.colors.values()) == expected


def test_kinds_in_one_cell_are_all_drawn():
    cohort = cohort_of({"A:Amplification": "110", "A:Missense": "101", "A:Nonsense": "100"})
    gain, missense, nonsense = (cohort.colors[kind] for kind in cohort.kinds)
    cell = colors_at(cohort.plot())
    assert cell("A", "s1") == [gain, missense, nonsense, gain]
    assert cell("A", "s2") == [gain]
    assert cell("A", "s3")[1:2] == [missense]


def test_sorting_and_grouping():
    cohort = cohort_of({"B": "10010", "A": "00111"})
    assert columns(cohort.plot()) == ["s4", "s3", "s5", "s1", "s2"]
    assert columns(cohort.plot(sort=False)) == ["s1", "s2", "s3", "s4", "s5"]
    staged = cohort.annotate(stages={"s1": "I", "s2": "II", "s3": "I", "s5": "II"})
    assert columns(staged.plot(group_by="stage")) == ["s3", "s1", "s5", "s2", "s4"]
    assert {"stage", "I", "II", "not known"} <= set(texts_of(staged.plot()))
    assert "stage" not in texts_of(staged.plot(annotations=[]))


def test_pathways_hypotheses_and_event_rows():
    cohort = cohort_of({"A:x": "1110", "B:x": "0110", "C:y": "1000"}).annotate(pathways={"P": "C"})
    picture = cohort.plot(hypotheses="B or C")
    wanted = [
        "C",
        "25%",
        "A",
        "75%",
        "B",
        "50%",
        "B or C",
        "75%",
        "P",
        "Other genes",
        "Hypotheses",
    ]
    assert [text for text in texts_of(picture) if text in wanted] == wanted
    cell = colors_at(picture)
    assert cell("B or C", "s1") == cell("B or C", "s2") != cell("B or C", "s4")
    assert "P" not in texts_of(cohort.plot(pathways=False))
    assert "C:y" in texts_of(cohort.plot(rows="events"))


def test_tracks_of_every_type():
    cohort = tn.Cohort.from_frame(pd.DataFrame({"A": [1, 0] * 10}))
    notes = pd.DataFrame(
        {
            "age": [*range(40, 59), np.inf],
            "smoker": [True, False] * 10,
            "id": [f"n{n}" for n in range(20)],
            "grade": pd.Categorical(["low", "high"] * 10, categories=["low", "high"]),
            "blank": np.nan,
        }
    )
    cohort = cohort.annotate(samples=notes)
    texts = texts_of(cohort.plot())
    assert {"40 to 43", "55 to 58", "not known", "True"} <= set(texts)
    assert texts.index("low") < texts.index("high")
    assert not {"id", "blank"} & set(texts)
    assert "12 more" in texts_of(cohort.plot(annotations=["id", "blank"]))


def test_a_value_keeps_its_colour_and_its_block():
    cohort = cohort_of({"A": "101"}).annotate(stages={"s1": "I", "s2": "II", "s3": "III"})
    whole, part = colors_at(cohort.plot()), colors_at(cohort.drop(samples="s1").plot())
    assert whole("stage", "s3", 4) == part("stage", "s3", 4) != part("stage", "s2", 4)
    many = cohort_of({"A": "1" * 12 + "0" * 12})
    many = many.annotate(stages={f"s{n + 1}": f"site {n % 12:02}" for n in range(24)})
    assert columns(many.plot(group_by="stage"))[-4:] == ["s11", "s23", "s12", "s24"]


def test_a_genome_wide_cohort_shows_its_top_genes():
    matrix = np.random.default_rng(0).random((600, 25_000)) < 0.01
    matrix[:300, 12_345] = True
    cohort = tn.Cohort.from_frame(pd.DataFrame(matrix).add_prefix("G"))
    genes = [text for text in texts_of(cohort.plot()) if re.fullmatch(r"G\d+", text)]
    assert (len(genes), genes[0]) == (30, "G12345")
    assert states(prose_of(cohort.plot()), 30, "25,000", "genes")
    assert "and 24,990 more" in repr(cohort)


def test_very_many_samples_keep_their_area():
    frame = pd.DataFrame(np.random.default_rng(0).random((10_000, 14)) < 0.3).add_prefix("G")
    cohort = tn.Cohort.from_frame(frame)
    paths = ElementTree.fromstring(cohort.plot().to_svg()).iter(f"{SVG}path")
    widths = [[*map(float, re.findall(r"h([\d.]+)v18h", path.get("d")))] for path in paths]
    grounds, altered = ([row for row in widths if row][start::2] for start in (0, 1))
    shares = [sum(cells) / sum(ground) for ground, cells in zip(grounds, altered, strict=True)]
    assert shares == pytest.approx(sorted(frame.mean(), reverse=True), abs=0.005)
    assert max(map(len, altered)) < 500


def test_the_smallest_cohort():
    assert states(prose_of(cohort_of({"A": "0"}).plot()), "1 sample", "0%", "1 event")


@pytest.mark.parametrize(
    "options",
    [
        {"rows": "kinds"},
        {"max_rows": 0},
        {"max_rows": 501},
        {"width": 10},
        {"sort": "no"},
        {"title": 3},
    ],
)
def test_impossible_options(options):
    with refused(next(iter(options))):
        cohort_of({"A": "10"}).plot(**options)
