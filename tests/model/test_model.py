"""What a model tells of itself."""

import json
import pickle
import re
from itertools import permutations

import networkx as nx
import pytest
from hypothesis import given, settings

import tronco_nb as tn
from tests.support import oracle
from tests.support.builders import chain, edges_of, frames, patterns, quietly, refused
from tests.support.facts import facts, states


@pytest.fixture(scope="module")
def model():
    return tn.capri(chain())


def test_edges_and_settings(model):
    frame, row = chain().to_frame(), model.edges.iloc[1]
    assert row.tolist()[:5] == ["B", "C", 40, 20, 20]
    assert row["p_overlap"] == pytest.approx(oracle.p_overlap(frame, "B", "C"))
    with_edge, without = (oracle.family_score(frame, "C", parents, "bic") for parents in ("B", ""))
    assert row["weight"] == pytest.approx(with_edge - without)
    assert "confidence" not in model.edges
    assert edges_of(model.prima_facie.query("not selected")) == {("A", "C")}
    options = model.settings
    assert getattr(tn, options.pop("method"))(model.cohort, model.hypotheses, **options) == model


def test_probabilities(model):
    assert model.probabilities.loc["B"].tolist() == [("A",), 0.5, 2 / 3, 0]
    assert model.probabilities.loc["A"].tolist()[:3] == [(), 0.75, 0.75]
    assert model.probability("C") == 0.25
    assert model.probability("C", given="A") == 1 / 3
    assert model.probability("B and D", given=tn.Hypothesis("not C")) == 1 / 6
    with refused("holds in no sample"):
        model.probability("D", given="C and not B")


def test_the_graph_holds_plain_values():
    cohort = patterns(none=60, AB=15, A=10, B=10, AC=20, BC=20)
    graph = tn.bootstrap(tn.capri(cohort, "A xor B", resamples=0), 5).to_networkx()
    assert list(graph.edges) == [("A xor B", "C")]
    assert graph.nodes["A xor B"] == {"formula": "A xor B", "count": 60, "frequency": 60 / 135}
    assert graph.edges["A xor B", "C"]["confidence"] == 1
    json.dumps(nx.node_link_data(graph, edges="edges"), allow_nan=False)


def test_a_model_is_a_value(model):
    model.settings.clear()
    edges = model.edges
    edges.loc[0, "joint_count"] = 0
    assert model.edges.loc[0, "joint_count"] == 40
    assert pickle.loads(pickle.dumps(model)) == model == tn.capri(chain())
    assert len({model, tn.capri(chain()), tn.capri(chain(), seed=1), tn.bootstrap(model, 2)}) == 3


def test_text_repr(model):
    lines = repr(tn.bootstrap(model, 10)).splitlines()
    assert states(lines[0], "CAPRI", "BIC", "80 samples", "4 events", "2 edges")
    assert states(lines[2], "A → B", "100%", 40, "supported", "assumed")
    assert "1 not seen together" in repr(tn.capri(patterns(A=5, B=3)))


CYCLE = patterns(none=60, A=12, AC=14, ABC=4, BC=10, C=2, B=8)
TWINS = patterns(ABC=5, C=5, D=4, none=5)
LIMITED = tn.Hypothesis("C or D", name="H", causes="A")


@pytest.mark.parametrize(
    ("infer", "pair", "answer"),
    [
        (lambda: tn.capri(chain()), "AB", facts("A → B", "in the model", 40, 60)),
        (lambda: tn.capri(chain()), "BA", facts("not", "first", 40, "A", 60)),
        (lambda: tn.capri(chain()), "BA", facts("A → B")),
        (lambda: tn.capri(chain()), "AC", facts("B", "BIC", 4.4)),
        (lambda: tn.capri(chain()), "AC", facts("A → B → C")),
        (lambda: tn.caprese(chain()), "AD", facts("A", "not raise", "D")),
        (lambda: tn.caprese(chain()), "AC", facts("B", "weight", 0.667, 0.571)),
        (lambda: tn.capri(patterns(A=5, B=3)), "AB", "never occur together"),
        (lambda: tn.caprese(patterns(AB=9, A=1, B=1, none=9)), "AB", facts("both", 10)),
        (
            lambda: tn.caprese(patterns(AB=26, A=29, B=19, none=26)),
            "AB",
            "a progression of its own",
        ),
        (lambda: tn.capri(TWINS), "CA", facts("A", "same samples", "B")),
        (lambda: tn.capri(chain(), LIMITED), "HC", facts("C", "part of", "H")),
        (lambda: tn.capri(chain(), LIMITED), "BH", facts("B", "not", "causes", "H")),
        (lambda: tn.capri(chain(), [LIMITED, "A and D"]), ["H", "A and D"], "against another"),
        (lambda: tn.capri(chain(), LIMITED), ["C or D", "D"], facts("D", "part of", "H")),
        (lambda: tn.capri(CYCLE, "A or B", resamples=0), "CB", facts("weakest", "cycle")),
        (lambda: tn.bootstrap(tn.capri(chain()), 5), "BA", facts("missing", "0%")),
    ],
)
def test_explanations(infer, pair, answer):
    with quietly():
        assert re.search(answer, infer().explain(*pair))


def test_an_unsettled_order_keeps_one_direction():
    model = tn.capri(patterns(AB=20, A=3, B=3, none=20))
    ((source, target),) = edges_of(model)
    assert "do not settle the order" in model.explain(target, source)


@settings(max_examples=15)
@given(frames)
def test_every_pair_has_an_answer(frame):
    cohort = tn.Cohort.from_frame(frame.assign(never=0))
    with quietly():
        models = [tn.capri(cohort), tn.caprese(cohort), tn.oncotree(cohort)]
    for model in models:
        edges = edges_of(model)
        for pair in permutations(cohort.genes, 2):
            assert model.explain(*pair).startswith("There is no edge") == (pair not in edges)


def test_explaining_genes_and_strangers():
    model = tn.caprese(tn.datasets.lung().select(genes=["DAB2", "RAB25"]))
    assert len(model.explain("RAB25", "DAB2").splitlines()) == 4
    with refused(facts("'DAB'", "mean", "'DAB2'")):
        model.explain("DAB", "RAB25")
    with refused("two different nodes"):
        model.explain("DAB2:Mutation", "DAB2:Mutation")
