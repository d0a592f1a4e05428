"""The pipeline's steps, and pictures side by side."""

from html import unescape

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import (
    chain,
    cohort_of,
    edges_of,
    patterns,
    quietly,
    random_frame,
    refused,
    texts_of,
)
from tests.support.facts import facts, states
from tronco_nb import pipeline
from tronco_nb._inference.methods import METHODS


def mixture():
    """A → B → C in one subtype, C → B → A in another, and a third of three samples."""
    parts = {
        "first": chain(),
        "second": chain().rename(genes={"A": "C", "C": "A"}),
        "tiny": patterns(AB=1, C=1, D=1),
    }
    named = [
        part.rename(samples=lambda name, subtype=subtype: f"{subtype}{name}")
        for subtype, part in parts.items()
    ]
    cohort = named[0].join_samples(*named[1:])
    subtypes = cohort.samples.index.to_series().str.rstrip("0123456789").rename("subtype")
    return cohort.annotate(samples=subtypes, pathways={"P": ["A", "B"], "Q": ["C", "Z"]})


def test_subtypes_by_annotation_name_the_samples_without_one():
    cohort = cohort_of({"A": "1100"}).annotate(stages={"s1": "I", "s2": "I", "s3": "II"})
    with pytest.warns(tn.TroncoWarning, match="no subtype: 1 sample .'s4'"):
        parts = pipeline.subtypes(cohort, "stage")
    assert {name: len(part) for name, part in parts.items()} == {"I": 2, "II": 1}
    with refused("exactly one of"):
        pipeline.subtypes(cohort, "stage", clusters=2)


def test_a_mutation_load_counts_genes_and_no_copy_number():
    cohort = cohort_of(
        {"A:Missense": "111", "A:Nonsense": "110", "B:Missense": "100", "C:Gain": "111"}
    )
    assert list(pipeline.subtypes(cohort, mutation_load=2)["high load"].samples.index) == ["s1"]
    with refused("needs mutations"):
        pipeline.subtypes(cohort.select(kinds="Gain"), mutation_load=1)


def test_clustering_finds_planted_subtypes_in_any_order():
    rng = np.random.default_rng(0)
    truth = np.repeat([0, 1, 2], [90, 60, 30])
    frame = pd.DataFrame(
        rng.random((180, 30)) < np.where(np.arange(30) // 10 == truth[:, None], 0.6, 0.05)
    )

    def members(table):
        parts = pipeline.subtypes(tn.Cohort.from_frame(table), clusters=3)
        return [sorted(map(int, part.samples.index)) for part in parts.values()]

    found = members(frame)
    assert sum((truth[rows] == number).sum() for number, rows in enumerate(found)) >= 175
    assert members(frame.iloc[::-1, ::-1]) == found
    with refused(facts(2, "profiles", 3)):
        pipeline.subtypes(patterns(A=5, none=5), clusters=3)


def test_drivers():
    cohort = cohort_of(
        {"A": "111100", "B": "100000", "C": "011100", "D": "011100", "E": "111111", "F": "000000"}
    ).annotate(pathways={"P": ["A", "B", "Z"]})
    assert pipeline.drivers(cohort, min_frequency=0.2, pathways="P").genes == ["A"]
    kept = pipeline.drivers(cohort, min_frequency=0.2, pathways=True, groups=[["B", "F", "Z"]])
    assert kept.genes == ["A", "B"]
    with pytest.warns(tn.TroncoWarning) as heard:
        assert pipeline.drivers(cohort, groups=[["D", "B"]]).genes == ["A", "B", "D"]
    assert "every sample: 'E'" in str(heard[0].message) and "'C' (as 'D')" in str(heard[1].message)
    with pytest.warns(tn.TroncoWarning, match="left out: 'Y'"):
        assert pipeline.drivers(cohort, genes=["C", "Y"]).genes == ["C"]
    with refused("No pathway 'Wnt'"):
        pipeline.drivers(cohort, pathways="Wnt")
    with refused(r"list of groups, as in \[\["):
        pipeline.drivers(cohort, groups=["A", "B"])


def test_hypotheses_from_groups():
    cohort = cohort_of({"A:x": "100000", "A:y": "010000", "B:x": "001100", "C:x": "000110"})
    groups = pd.DataFrame({"genes": [("A", "B", "Z"), ("C", "Y")], "name": ["mine", None]})
    with pytest.warns(tn.TroncoWarning) as heard:
        made = pipeline.hypotheses(cohort, groups)
    assert [(h.name, h.formula) for h in made] == [
        ("mine", '("A:x" xor "A:y") or B'),
        ("any A", '"A:x" xor "A:y"'),
    ]
    shortened, skipped = (str(warning.message) for warning in heard)
    assert states(shortened, "'mine'", "without", "'Z'")
    assert states(skipped, "'C, Y'", "skipped", "'Y'")


def test_a_run_names_what_it_leaves_out_and_goes_on():
    with pytest.warns(tn.TroncoWarning, match="(?s)first: .*'Z'.*tiny: Not modelled. It has 3"):
        study = pipeline.run(mixture(), "subtype", groups={"first": [["C", "Z"]]}, replicates=5)
    assert list(study) == ["first", "second"] and "tiny" not in study
    assert edges_of(study["first"].models["BIC"]) == {("A", "B"), ("B", "C")}
    assert edges_of(study["second"].models["BIC"]) == {("C", "B"), ("B", "A")}
    assert study["second"].summary["replicates"].tolist() == [5, 5]
    assert study.summary["samples"].to_dict() == {"first": 80, "second": 80, "tiny": 3}
    assert "tiny: Not modelled" in repr(study) and "tiny: Not modelled" in study._repr_html_()
    with refused("tiny: Not modelled"):
        study["tiny"]


def test_a_run_equals_its_steps():
    cohort = patterns(A=20, AC=15, B=18, BC=12, none=25, C=1, D=9)
    study = pipeline.run(cohort, fdr=0.05, replicates=3, seed=4)
    groups = pipeline.exclusive_groups(cohort, fdr=0.05)
    drivers = pipeline.drivers(cohort, groups=groups)
    steps = pipeline.infer(drivers, pipeline.hypotheses(drivers, groups), replicates=3, seed=4)
    assert study["all"] == steps and steps.models["BIC"].hypotheses
    pd.testing.assert_frame_equal(study.groups["all"], groups)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"groups": {"frist": [["A", "B"]]}}, "no subtype 'frist'"),
        ({"pathways": "R"}, "^No pathway 'R'"),
        ({"min_samples": 500}, "No subtype could be modelled"),
        ({"replicates": -1}, "^replicates"),
        ({"n_jobs": 0}, "^n_jobs"),
        ({"method": "mnh"}, "^method .*'mhn'.*'mnh'"),
        ({"clock": "vaf"}, "^clock .*'clonality'.*'vaf'"),
        ({"clock": "clonality"}, "first: .*fractions"),
    ],
)
def test_a_mistake_stops_the_run(options, cause):
    with refused(cause):
        pipeline.run(mixture(), "subtype", **options)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "capri"])
def test_another_method_stands_beside_capri(method):
    cohort = tn.Cohort.from_frame(random_frame(1, 150, 5))
    models = pipeline.infer(cohort, method=method, replicates=0).models
    assert list(models.values()) == [getattr(tn, method)(cohort), tn.capri(cohort)]


def test_a_study_by_mhn_gives_its_hypotheses_to_capri_and_says_so(tmp_path):
    cohort = patterns(A=20, AC=15, B=18, BC=12, none=25, C=1, D=9)
    with pytest.warns(tn.TroncoWarning, match="MHN.*hypotheses.*'A or B'"):
        study = pipeline.run(cohort, groups=[["A", "B"]], method="mhn", replicates=3, seed=4)
    hazards, capri = tn.mhn(cohort, seed=4), tn.capri(cohort, "A or B", seed=4)
    assert study["all"].models == {
        "MHN": tn.bootstrap(hazards, 3, seed=4),
        "CAPRI": tn.bootstrap(capri, 3, seed=4),
    }
    assert study.summary.loc["all"].to_dict() == {
        "samples": 100,
        "events": 4,
        "hypotheses": 1,
        "mhn_edges": len(hazards.edges),
        "capri_edges": len(capri.edges),
    }
    tn.save(study, tmp_path / "study.tronco")
    assert tn.load(tmp_path / "study.tronco") == study
    tn.write_report(study, tmp_path / "study.html")
    report = unescape((tmp_path / "study.html").read_text(encoding="utf-8"))
    assert "Schill" in report and study.notes["all"][0] in report


def test_a_subtype_that_the_method_refuses_does_not_stop_the_others():
    parts = {"small": chain(), "large": tn.Cohort.from_frame(random_frame(1, 200, 17))}
    with pytest.warns(tn.TroncoWarning, match="large: .*cbn.*17"):
        study = pipeline.run(parts, method="cbn", replicates=0)
    assert list(study) == ["small"]
    assert study.summary["cbn_edges"].isna().tolist() == [False, True]


def test_the_clock_reaches_each_of_capris_models():
    cohort = chain()
    cohort = cohort.annotate(fractions=cohort.to_frame()[["A", "B"]] * [0.1, 0.45])
    for method, names in ("capri", ["BIC", "AIC"]), ("caprese", ["CAPRI"]):
        models = pipeline.run(cohort, method=method, clock="clonality", replicates=0)["all"].models
        assert [name for name in models if ("B", "A") in edges_of(models[name])] == names


def test_a_warning_that_both_models_give_is_given_once():
    cohort = patterns(none=10, A=10, ABC=10, D=10)
    with pytest.warns(tn.TroncoWarning, match="'B'.*'C'") as given:
        pipeline.infer(cohort, method="caprese", replicates=0)
    assert len(given) == 1


def test_a_row_per_pathway():
    cohort = cohort_of({"A:x": "1100", "B:x": "0110", "B:y": "0001", "C:x": "1000"})
    texts = texts_of(
        cohort.annotate(pathways={"P": ["A", "B"], "Q": "C", "R": "Z"}).plot(rows="pathways")
    )
    assert [texts[texts.index(name) + 1] for name in "PQ"] == ["100%", "25%"] and "R" not in texts
    with refused("no gene of any pathway"):
        cohort.plot(rows="pathways")


def test_cohorts_side_by_side_share_their_rows(tmp_path):
    first, second = cohort_of({"A": "1110", "B": "1000"}), cohort_of({"B": "11", "<C>": "10"})
    picture = tn.side_by_side(first, second)
    texts = texts_of(picture)
    rows = [(text, texts[n + 1]) for n, text in enumerate(texts) if text in ("A", "B", "<C>")]
    assert rows == [
        *[("B", "25%"), ("A", "75%"), ("<C>", "no data")],
        *[("B", "100%"), ("A", "no data"), ("<C>", "50%")],
    ]
    picture.save(tmp_path / "both.pdf")
    assert (tmp_path / "both.pdf").read_bytes().startswith(b"%PDF")


def test_models_side_by_side():
    with quietly():
        models = [tn.capri(chain()), tn.caprese(chain())]
    sizes = [(model.plot()._scene.width, model.plot()._scene.height) for model in models]
    assert tn.side_by_side(models)._scene.width <= 1000
    assert tn.side_by_side(models, columns=2)._scene.width == sum(width for width, _ in sizes)
    stacked, heights = tn.side_by_side(models, columns=1)._scene, [height for _, height in sizes]
    assert stacked.height == pytest.approx(sum(heights), abs=20)  # they share one line of notes
    with refused(facts("option", "'isolate'", "'isolated'")):
        tn.side_by_side(models, isolate=False)
    with refused("not a DataFrame|not a str"):
        tn.side_by_side(models[0], "model")
