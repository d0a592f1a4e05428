"""A report's methods paragraph, pictures and provenance."""

import pandas as pd

import tronco_nb as tn
from tests.support.builders import chain
from tests.support.facts import states
from tronco_nb._io.writers.report import report_bytes
from tronco_nb._model.methods_paragraph import methods_paragraph
from tronco_nb._model.model import fitted_of
from tronco_nb._render.picture import unfolded


def test_the_methods_say_what_was_done_and_nothing_else():
    model = tn.capri(chain(), score="aic")
    plain = methods_paragraph(fitted_of(model))
    assert states(plain, "4 events", "80 samples", "CAPRI", "Ramazzotti", 2015)
    assert "score = aic" in plain
    assert "No order was tested" in plain
    assert "bootstrap" not in plain
    assert "logistic" not in plain
    resampled = methods_paragraph(fitted_of(tn.bootstrap(model, 4, seed=7)))
    assert states(resampled, "nonparametric", "4 replicates", "seed", 7)


def test_only_cited_works_are_listed():
    page = report_bytes(tn.caprese(chain())).decode()
    assert "PLoS ONE 9:e108358" in page
    assert "Bioinformatics 31" not in page
    both = report_bytes(tn.compare(tn.caprese(chain()), tn.capri(chain()))).decode()
    assert both.count("Bioinformatics 31") == both.count("Controlling the false") == 1


def test_given_pictures_replace_the_usual_ones_but_name_no_sample():
    cohort = chain()
    ids = pd.DataFrame({"id": "secret" + cohort.samples.index}, cohort.samples.index)
    model = tn.capri(cohort.annotate(samples=ids))
    figure = model.plot(labels="q_value")._with_source("From a.maf.")
    oncoprint = model.cohort.plot(group_by="id", sample_names=True, title="Mine")
    page = report_bytes(model, figure=figure, oncoprint=oncoprint, source="<a.maf>").decode()
    assert page.count("<img") == 2
    assert unfolded(figure._repr_html_()) in page
    assert "&lt;a.maf&gt;" in page
    assert "From a.maf." in figure.to_svg()
    assert unfolded(oncoprint._anonymous()._repr_html_()) in page
    assert "secret" in oncoprint.to_svg()
    assert "secret" not in oncoprint._anonymous().to_svg()
