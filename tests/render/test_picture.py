"""Saving and showing pictures."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

import tronco_nb as tn
from tests.support.builders import SVG, chain, refused, texts_of

NAMES = {"A": "<b>é&amp;", "B": '"];x->y', "C": "$\\frac{", "D": "a\x00\nb"}


def awkward_cohort():
    cohort = chain().rename(genes=NAMES, kinds={None: "<i>'"}, samples=lambda n: f"<u>{n}")
    return cohort.annotate(
        title='"><script>alert(1)</script>',
        pathways={"</svg>": [NAMES["A"]]},
        stages={"<u>0": "<img src=x>"},
    )


def tags_of(html):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(html)
    return found


@pytest.fixture(params=["cohort", "model", "comparison"])
def value(request):
    cohort = awkward_cohort()
    model = tn.capri(cohort)
    comparison = tn.compare({"<em>": model, "other": tn.caprese(cohort)})
    return {"cohort": cohort, "model": model, "comparison": comparison}[request.param]


def test_names_stay_text(value):
    assert {NAMES["A"], NAMES["B"], NAMES["C"], "</svg>"} <= set(texts_of(value.plot()))
    tags = tags_of(value._repr_html_())
    own = {"div", "img", "details", "summary", "table", "thead", "tbody", "tr", "th", "td"}
    assert {tag for tag, _ in tags} <= own
    (image,) = (attributes for tag, attributes in tags if tag == "img")
    assert set(image) == {"class", "alt", "style", "src"}
    assert image["alt"].startswith('"><script>')
    drawn = ElementTree.fromstring(base64.b64decode(image["src"].partition(",")[2]))
    known = {"svg", "title", "style", "g", "rect", "path", "polygon", "text"}
    assert {element.tag.removeprefix(SVG) for element in drawn.iter()} <= known


def test_names_stay_text_in_explanations():
    answer = tn.capri(awkward_cohort()).explain(NAMES["A"], NAMES["B"])
    assert [tag for tag, _ in tags_of(answer._repr_html_())] == ["div", "p"]
    assert repr(answer) == answer


def test_saving(value, tmp_path):
    picture, settings = value.plot(), dict(matplotlib.rcParams.copy())
    picture.save(tmp_path / "a.svg")
    picture.save(str(tmp_path / "a.PDF"))
    with matplotlib.rc_context({"savefig.bbox": "tight", "savefig.facecolor": "black"}):
        picture.save(tmp_path / "a.png", dpi=192)
    svg = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert svg.find(f"{SVG}style") is None
    assert (tmp_path / "a.PDF").read_bytes().startswith(b"%PDF")
    pixels = imread(tmp_path / "a.png")
    assert pixels.shape[:2] == pytest.approx(
        (2 * int(svg.get("height")), 2 * int(svg.get("width"))), abs=1
    )
    assert (pixels[:8] == 1).all()
    wanted = matplotlib.colors.to_rgba(awkward_cohort().colors["<i>'"])
    assert (np.abs(pixels - wanted).max(axis=2) < 0.01).sum() > 1000
    assert matplotlib.rcParams["pdf.fonttype"] == settings["pdf.fonttype"]


def test_saving_goes_wrong(tmp_path):
    picture = tn.datasets.lung().plot()
    (tmp_path / "folder.svg").mkdir()
    with refused("must end in '.svg', '.png' or '.pdf'"):
        picture.save(tmp_path / "a.gif")
    with refused("no folder"):
        picture.save(tmp_path / "absent" / "a.svg")
    with refused("Cannot write"):
        picture.save(tmp_path / "folder.svg")
    with refused("million pixels"):
        picture.save(tmp_path / "a.png", dpi=2400)
    assert [path.name for path in tmp_path.iterdir()] == ["folder.svg"]
