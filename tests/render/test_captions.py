"""A figure draws one line of notes, and its caption holds everything."""

import pytest
from PIL import Image

import tronco_nb as tn
from tests.support.builders import chain, patterns, random_frame, texts_of
from tests.support.driver import User
from tronco_nb._render.fonts import text_width
from tronco_nb._render.page import MIN_WIDTH, NOTE_SIZE, Caption, PageStyle
from tronco_nb._render.scene import Text
from tronco_nb._widgets.graph.model_view import ModelView


def wide():
    return tn.Cohort.from_frame(random_frame(1, 300, 12))


def timed():
    cohort = patterns(none=20, A=20, AB=40)
    return cohort.annotate(fractions=cohort.to_frame().where(lambda x: x == 1) * [0.45, 0.1])


FIGURES = {
    "model": lambda: tn.capri(chain()).plot(),
    "capped": lambda: tn.bootstrap(tn.capri(wide()), 5).plot(max_edges=2, min_confidence=0.9),
    "hazards": lambda: tn.mhn(chain(), penalty=0.01).plot(),
    "heat map": lambda: tn.mhn(chain(), penalty=0.01).plot_effects(),
    "comparison": lambda: tn.compare(a=tn.capri(chain()), b=tn.caprese(chain())).plot(),
    "validation": lambda: tn.validate(tn.capri(chain()), patterns(none=9, AB=9, AC=9, D=9)).plot(),
    "timeline": lambda: tn.timing(timed()).plot(),
    "order validation": lambda: tn.validate(tn.capri(timed()), tn.timing(timed())).plot(),
    "oncoprint": lambda: wide().plot(max_rows=3),
    "cohorts": lambda: tn.side_by_side(wide(), wide(), max_rows=3),
    "models": lambda: tn.side_by_side(tn.capri(chain()), tn.capri(wide())),
    "clones": lambda: tn.clonal_tree(patterns(A=1, AB=1, AC=1), replicates=0).plot(),
}


@pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")
@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_draws_at_most_one_line_of_notes(name):
    picture = FIGURES[name]()

    def lines(style):
        return sum(isinstance(shape, Text) for shape, _, _ in picture._styled(style).shapes())

    assert lines(PageStyle()) - lines(PageStyle(notes=False)) == (name != "timeline")
    assert len(picture.caption) > len(texts_of(picture)[-1])


def test_the_line_is_the_first_caveat_and_points_to_the_others():
    assert Caption("", "", ["A key."], caveats=["One."]).line == "One."
    assert Caption("", "", caveats=["", "One.", "Two.", "Three."]).line == (
        "One. See the caption for more."
    )
    long = Caption("Title", "size", caveats=["word " * 60, "Two."])
    assert "caption" in long.line
    assert text_width(long.line, NOTE_SIZE) <= MIN_WIDTH
    assert all(caveat in str(long) for caveat in long.caveats)
    assert Caption("", "").line == ""


def test_hidden_edges_are_owned_up_to_in_the_picture_itself():
    model = tn.bootstrap(tn.capri(wide()), 5)
    total = len(model.edges)
    assert f"2 best supported of {total} edges" in texts_of(model.plot(max_edges=2))[-1]
    twice = model.plot(max_edges=1, min_confidence=0.9)
    assert f"1 of the {total} edges" in texts_of(twice)[-1]
    assert "confidence below 90%" in twice.caption
    beside = tn.side_by_side(tn.capri(chain()), model, max_edges=2)
    assert f"2 best supported of {total} edges" in beside.caption


def test_the_caption_is_folded_in_a_notebook_and_open_in_a_report(tmp_path):
    model = tn.capri(chain())
    caption = model.plot().caption
    assert "No bootstrap was run" in caption
    assert "No bootstrap was run" not in " ".join(texts_of(model.plot()))
    assert f"</summary>{caption}</details>" in model._repr_html_()
    assert '" open' not in model._repr_html_()
    tn.write_report(model, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<details") == page.count('mathjax_ignore" open') == 2
    assert caption in User(ModelView(model)).text


def test_a_saved_figure_carries_its_caption(tmp_path):
    picture = tn.capri(chain()).plot(title="Tumeurs α")
    picture.save(tmp_path / "figure.png", dpi=40, notes=False)
    with Image.open(tmp_path / "figure.png") as image:
        assert image.info["Description"] == picture.caption
