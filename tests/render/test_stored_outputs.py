"""The PNG that a notebook stores beside a picture's HTML, and other pictures at print size."""

import base64
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageFilter

import tronco_nb as tn
from tests.support.builders import SVG, chain
from tronco_nb._render.figure import to_bytes
from tronco_nb._render.picture import output_forms
from tronco_nb._render.preview import preview
from tronco_nb._render.svg import data_address


def network():
    table = tn.datasets.berkeley()
    return tn.discrimination.learn(
        table, ["sex", "department"], decision="admission", negative="denied"
    )


PICTURES = {
    "oncoprint": lambda: tn.datasets.lung().plot(),
    "pair": lambda: tn.side_by_side(tn.datasets.lung(), tn.datasets.lung(), max_rows=4),
    "models": lambda: tn.side_by_side(tn.capri(chain()), tn.caprese(chain())),
    "tree": lambda: tn.clonal_tree(chain().select(samples=["20", "45", "70"])).plot(),
    "chart": lambda: network().plot_individuals(by="sex"),
    "network": lambda: network().plot(),
}


@pytest.mark.parametrize("name", PICTURES)
def test_the_stored_png_looks_like_the_saved_one(name):
    picture = PICTURES[name]()
    stored = base64.b64decode(picture._repr_mimebundle_()["image/png"])
    assert len(stored) < 40_000
    drawn = to_bytes(picture._screen_scene, "", "png", 96, 1.0)
    images = [Image.open(io.BytesIO(png)).convert("RGB") for png in (stored, drawn)]
    ours, saved = (np.asarray(i.filter(ImageFilter.BoxBlur(3)), dtype=float) for i in images)
    height, width, _ = np.minimum(ours.shape, saved.shape)
    ours, saved = ours[:height, :width], saved[:height, :width]
    assert np.abs(ours - saved).sum() < 0.3 * (255 - saved).sum()


def test_an_output_with_no_picture_has_no_png():
    assert output_forms("<p>text</p>") == {"text/html": "<p>text</p>"}


@pytest.mark.parametrize("millimetres", [85, 180])
@pytest.mark.parametrize("name", PICTURES)
def test_each_kind_of_picture_fits_a_column_and_a_page(name, millimetres):
    root = ElementTree.fromstring(PICTURES[name]()._drawn("svg", width=f"{millimetres}mm"))
    assert root.get("width") == f"{millimetres}mm"
    points_per_unit = millimetres / 25.4 * 72 / float(root.get("viewBox").split()[2])
    assert min(float(t.get("font-size")) for t in root.iter(f"{SVG}text")) * points_per_unit >= 6


def test_a_translucent_band_does_not_hide_what_lies_under_it():
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20">'
        '<polygon points="5,5 15,5 15,15 5,15" fill="#000000"/>'
        '<polygon points="2,2 18,2 18,18 2,18" fill="#ffffff" fill-opacity="0.2"/></svg>'
    )
    png = preview(f'<img class="tronco-picture" src="{data_address(svg)}">')
    assert Image.open(io.BytesIO(png)).convert("L").getpixel((10, 10)) == pytest.approx(51, abs=8)
