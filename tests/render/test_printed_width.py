"""Figures laid out for the width that a journal asks for."""

import re
from xml.etree import ElementTree

import pytest

import tronco_nb as tn
from tests.support import study_data
from tests.support.builders import SVG, chain, quietly, random_frame, refused


def saved(picture, folder, **options):
    """The width and height in millimetres, the smallest text in points, and the words."""
    picture.save(folder / "figure.svg", **options)
    root = ElementTree.parse(folder / "figure.svg").getroot()
    width, height = (float(root.get(side).removesuffix("mm")) for side in ("width", "height"))
    points_per_unit = width / 25.4 * 72 / float(root.get("viewBox").split()[2])
    texts = list(root.iter(f"{SVG}text"))
    smallest = min(float(text.get("font-size")) for text in texts) * points_per_unit
    return width, height, smallest, " ".join(text.text for text in texts)


@pytest.mark.parametrize("width", [85, 180])
@pytest.mark.parametrize(
    "make",
    [
        lambda: tn.caprese(tn.Cohort.from_frame(random_frame(1, 300, 12))),
        lambda: tn.capri(chain()),
        lambda: tn.datasets.lung().select(min_frequency=0.09),
    ],
)
def test_the_width_is_met_with_legible_text(make, width, tmp_path):
    found, _, smallest, _ = saved(make().plot(), tmp_path, width=f"{width}mm")
    assert found == pytest.approx(width, abs=0.05)
    assert smallest >= 6


def test_a_pdf_has_that_width_too(tmp_path):
    tn.capri(chain()).plot().save(tmp_path / "figure.pdf", width="8.5cm")
    box = re.search(rb"/MediaBox \[ ?0 0 ([\d.]+)", (tmp_path / "figure.pdf").read_bytes())
    assert float(box[1]) == pytest.approx(85 / 25.4 * 72, abs=0.1)


def test_the_title_the_legend_and_the_notes_can_be_left_out(tmp_path):
    picture = tn.capri(chain()).plot()
    parts = {"title": "Progression model", "legend": "Link supported", "notes": "Mutation load"}
    for part in parts:
        words = saved(picture, tmp_path, width="180mm", **{part: False})[3]
        assert [name for name in parts if parts[name] not in words] == [part]


def test_a_figure_taller_than_a_page_is_said_to_be_so(tmp_path):
    model = tn.caprese(tn.Cohort.from_frame(random_frame(1, 400, 45)))
    with pytest.warns(tn.TroncoWarning, match="too tall for a page.*180mm.*max_edges") as caught:
        height = saved(model.plot(), tmp_path, width="85mm")[1]
    assert height > 247
    assert f"{height:.0f} mm tall" in str(caught[0].message)
    assert saved(model.plot(), tmp_path, width="180mm")[1] < 247
    assert saved(model.plot(max_edges=8), tmp_path, width="85mm")[1] < 247


def test_too_much_for_the_width_is_said(tmp_path):
    picture = tn.capri(chain()).plot(direction="right")
    with pytest.warns(tn.TroncoWarning, match=r"needs about \d+ mm") as caught:
        picture.save(tmp_path / "figure.svg", width="50mm")
    needed = re.search(r"about (\d+) mm", str(caught[0].message))[1]
    assert saved(picture, tmp_path, width=f"{needed}mm")[2] >= 6


@pytest.mark.parametrize("width", [180, "180", "wide", "5mm", "-90mm"])
def test_a_width_needs_a_unit_and_a_sensible_size(width, tmp_path):
    with refused("such as '180mm'"):
        tn.capri(chain()).plot().save(tmp_path / "figure.svg", width=width)


def test_the_mss_model_fits_a_page_with_its_best_edge_first(tmp_path):
    with quietly():
        cohort = tn.pipeline.subtypes(study_data.load("colorectal"), "msi_status")["MSS"]
        groups = tn.datasets.colorectal_groups()["MSS"]
        drivers = tn.pipeline.drivers(cohort, pathways=True, groups=groups)
        model = tn.capri(drivers, tn.pipeline.hypotheses(drivers, groups))
    picture = tn.bootstrap(model, 20, n_jobs=1).plot()
    assert saved(picture, tmp_path, width="180mm")[1] < 170
    texts = [(y + shape.y, shape) for shape, _, y in picture._scene.shapes() if hasattr(shape, "y")]
    highest_gene = min((each for each in texts if each[1].italic), key=lambda each: each[0])[1]
    assert highest_gene.text == "PIK3CA"
