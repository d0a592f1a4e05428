"""Text can be read on either ground, and colours that differ in meaning look different."""

from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

import tronco_nb as tn
from tests.support.builders import SVG, chain, random_frame
from tronco_nb._render import palette as p

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
THEMES = pytest.mark.parametrize("theme", [{}, p.DARK], ids=["light", "dark"])


def linear(color, theme):
    values = np.array(list(bytes.fromhex(theme.get(color, color)[1:]))) / 255
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def contrast(color, ground, theme):
    low, high = sorted(TO_XYZ[1] @ linear(each, theme) + 0.05 for each in (color, ground))
    return high / low


def cielab(color, vision, theme):
    xyz = TO_XYZ @ np.clip(np.array(vision) @ linear(color, theme), 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@THEMES
def test_text_of_every_colour_has_a_contrast_of_four_and_a_half(theme):
    colors = {*p.CATEGORIES, *p.SERIES, p.BROWN, p.ACCENT, p.PROMOTING, p.INHIBITING}
    pairs = [
        (c, ground) for c in {*colors, p.FAINT, p.MUTED, p.INK} for ground in (p.PAPER, p.CARD)
    ]
    pairs += [(p.INK, tint) for tint in (*p.PROMOTING_TINTS, *p.INHIBITING_TINTS)]
    pairs.append((p.MUTED, p.EMPTY))
    assert [pair for pair in pairs if contrast(p.text_color(pair[0]), pair[1], theme) < 4.5] == []


@THEMES
def test_the_labels_of_six_compared_models_are_written_in_those_shades(theme):
    models = {f"m{n}": tn.caprese(tn.Cohort.from_frame(random_frame(n, 200, 5))) for n in range(6)}
    for picture, least in (tn.compare(models).plot(), 7), (tn.mhn(chain(), penalty=0.01).plot(), 3):
        fills = {t.get("fill") for t in ElementTree.fromstring(picture.to_svg()).iter(f"{SVG}text")}
        assert len(fills) >= least
        assert min(contrast(fill, p.PAPER, theme) for fill in fills) >= 4.5


@THEMES
@pytest.mark.parametrize("vision", VISION)
def test_effects_and_a_contradicted_head_look_different_to_everyone(vision, theme):
    seen = [cielab(color, VISION[vision], theme) for color in (p.PROMOTING, p.INHIBITING, p.RED)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 25
    assert np.linalg.norm(seen[0] - seen[2]) > 40


def test_no_compared_model_has_the_colour_of_a_contradicted_head():
    assert len({*p.SERIES} - {p.RED}) == 6
