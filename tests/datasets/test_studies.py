"""The published aCML and ovarian results, on the studies' own data."""

import pytest

import tronco_nb as tn
from tests.support.builders import edges_of, refused
from tests.support.facts import facts
from tests.support.study_data import load

HYPOTHESES = ["ASXL1 xor SF3B1", "TET2 xor IDH2"]
SETBP1_ASXL1 = ("SETBP1:Missense point", "ASXL1:Nonsense point")
ACML_EDGES = {
    SETBP1_ASXL1,
    ("TET2:Missense point", "EZH2:Ins/Del"),
    ("TET2:Missense point", "CBL:Ins/Del"),
    ("EZH2:Missense point", "TET2:Ins/Del"),
    ("ASXL1 xor SF3B1", "CBL:Missense point"),
}
OVARIAN_TREE = [("8q+", "3q+"), ("8q+", "8p-"), ("5q-", "4q-"), ("8p-", "Xp-")]


def column(model, name):
    return model.edges.set_index(["source", "target"])[name]


@pytest.fixture(scope="module")
def drivers():
    return load("acml").select(min_frequency=0.05, keep=["IDH2", "SF3B1"])


@pytest.fixture(scope="module")
def walk_through():
    return load("acml").select(min_frequency=0.05, keep=["IDH2", "SF3B1", "KRAS"])


def test_acml_data(drivers):
    cohort = load("acml")
    assert (cohort.shape, len(cohort.genes), len(cohort.kinds)) == ((64, 31), 23, 4)
    assert cohort.to_frame()["SETBP1:Missense point"].tolist() == [1] * 14 + [0] * 50
    assert (drivers.shape, len(drivers.genes)) == ((64, 16), 9)


@pytest.mark.parametrize("seed", range(30))
def test_acml_model(drivers, seed):
    model = tn.capri(drivers, HYPOTHESES, seed=seed)
    assert edges_of(model) == ACML_EDGES
    assert model.optimal


def test_acml_overlap_counts_the_observed_value(drivers):
    p = column(tn.capri(drivers, HYPOTHESES), "p_overlap")[SETBP1_ASXL1]
    assert p == pytest.approx(0.006827, abs=5e-7)


def test_acml_walk_through(walk_through):
    stated = ["NRAS xor KRAS", "SF3B1 xor ASXL1", "TET2 xor IDH2", "TET2 or IDH2"]
    per_gene = tn.gene_hypotheses(walk_through, existing=stated)
    model = tn.capri(walk_through, [*stated, *per_gene])
    assert (model.cohort.shape[1], len(model.hypotheses)) == (17, 9)
    assert {h.name for h in per_gene} == {
        f"any {g}" for g in ["TET2", "EZH2", "CBL", "ASXL1", "CSF3R"]
    }
    assert SETBP1_ASXL1 in edges_of(model)
    with refused(facts("'NRAS or KRAS'", "duplicates", "'NRAS xor KRAS'")):
        tn.capri(walk_through, [*stated, "NRAS or KRAS"])


def test_acml_caprese(walk_through):
    model = tn.caprese(walk_through)
    assert len(model.edges) == 13
    assert column(model, "weight")[SETBP1_ASXL1] == pytest.approx(0.7199, abs=5e-5)
    assert (model.edges["source_count"] > model.edges["target_count"]).all()


def test_ovarian_caprese():
    cohort = load("ovarian")
    assert cohort.shape == (87, 7)
    assert edges_of(tn.caprese(cohort, shrinkage=0.01)) == set(OVARIAN_TREE)
    expected = dict(zip(OVARIAN_TREE, [0.3041, 0.3604, 0.3456, 0.3594], strict=True))
    assert column(tn.caprese(cohort), "weight").to_dict() == pytest.approx(expected, abs=5e-5)


def test_ovarian_oncotree():
    model = tn.oncotree(load("ovarian"))
    assert edges_of(model) == set(OVARIAN_TREE) ^ {("8q+", "8p-"), ("5q-", "8p-")}
    expected = {"false_positive_rate": 0.208, "false_negative_rate": 0.027}
    assert model.error_rates == pytest.approx(expected, abs=5e-4)


def test_ovarian_capri():
    assert edges_of(tn.capri(load("ovarian"))) == {*OVARIAN_TREE, ("5q-", "8p-")}


# Two runs of 1,000 replicates differ by a standard error of at most 0.022, and by 0.011 near 0.07.
# The tolerances are three of those.


@pytest.mark.parametrize("seed", range(3))
def test_ovarian_confidence_is_that_of_r(seed):
    model = tn.bootstrap(tn.caprese(load("ovarian")), 1000, seed=seed)
    expected = dict(zip(OVARIAN_TREE, [0.92, 0.50, 0.54, 0.62], strict=True))
    assert column(model, "confidence").to_dict() == pytest.approx(expected, abs=0.067)
    assert model.bootstraps["model_confidence"].item() == pytest.approx(0.07, abs=0.034)


def test_ovarian_oncotree_confidence_is_that_of_table_3_1():
    table = tn.bootstrap(tn.oncotree(load("ovarian")), 1000).confidence()
    published = {
        ("(no parent)", "8q+"): 0.99,
        ("(no parent)", "5q-"): 0.51,
        ("(no parent)", "1q+"): 0.80,
        ("8q+", "8p-"): 0.40,
        ("5q-", "8p-"): 0.39,
        ("4q-", "5q-"): 0.27,
        ("3q+", "1q+"): 0.09,
    }
    assert {cell: table.loc[cell] for cell in published} == pytest.approx(published, abs=0.067)


@pytest.mark.parametrize(
    ("method", "rates", "published"),
    [
        (tn.oncotree, (0.21, 0.027), 0.17),
        (tn.caprese, (0.21, 0.027), 0.32),
        (tn.oncotree, (0, 0), 0.866),
        (tn.caprese, (0, 0), 0.909),
    ],
)
def test_ovarian_parametric_confidence(method, rates, published):
    model = tn.bootstrap(
        method(load("ovarian")),
        1000,
        kind="parametric",
        false_positive_rate=rates[0],
        false_negative_rate=rates[1],
    )
    assert model.bootstraps["model_confidence"].item() == pytest.approx(published, abs=0.063)
