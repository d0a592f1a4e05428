import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import chain, patterns, prose_of, refused, texts_of
from tronco_nb._render.palette import SERIES

BOTH = patterns(none=40, A=44, B=40, AB=8, ABC=32)


def test_table_and_picture():
    tree, network = tn.bootstrap(tn.caprese(BOTH), 50), tn.capri(BOTH)
    comparison = tn.compare(tree, network)
    edges = comparison.edges
    assert edges.columns.tolist()[2:] == ["CAPRESE", "CAPRESE confidence", "CAPRI (BIC)"]
    assert edges[["source", "CAPRESE", "CAPRI (BIC)"]].to_numpy().tolist() == [
        ["B", True, True],
        ["A", False, True],
    ]
    assert edges["CAPRESE confidence"].tolist() == tree.confidence().loc[["B", "A"], "C"].tolist()
    assert comparison.summary["edges"].to_dict() == {"CAPRESE": 1, "CAPRI (BIC)": 2}
    assert comparison.summary["log_likelihood"].tolist() == [
        tree.log_likelihood,
        network.log_likelihood,
    ]
    assert {"All models", "CAPRESE", "CAPRI (BIC)"} <= set(texts_of(comparison.plot()))
    assert "2 edges, 1 shared by all" in repr(comparison)
    assert "1 most widely shared of 2 edges" in prose_of(comparison.plot(max_edges=1))


def test_names():
    one, other = tn.caprese(chain()), tn.caprese(chain(), shrinkage=0.1)
    assert list(tn.compare([one, other]).models) == [
        "CAPRESE, shrinkage=0.5",
        "CAPRESE, shrinkage=0.1",
    ]
    assert list(tn.compare(one, one).models) == ["CAPRESE #1", "CAPRESE #2"]
    assert tn.compare(x=one, y=other) == tn.compare({"x": one, "y": other})


def test_models_of_different_cohorts():
    full, part = tn.caprese(chain()), tn.caprese(chain().drop(genes="C", samples=["0"]))
    comparison = tn.compare(full=full, part=tn.bootstrap(part, 5))
    assert pd.isna(comparison.edges["part confidence"]).tolist() == [False, True]
    assert "frequency in full (80 samples) / part (79 samples)" in prose_of(comparison.plot())
    assert comparison.summary["log_likelihood"].isna().all()


def test_different_bootstraps_are_named():
    model = tn.capri(chain())
    with pytest.warns(tn.TroncoWarning, match="different bootstraps"):
        comparison = tn.compare(
            a=tn.bootstrap(model, 2), b=tn.bootstrap(model, 3, kind="statistical")
        )
    assert "2 bootstrap replicates for a, 3 statistical" in prose_of(comparison.plot())
    assert comparison.summary["bootstrap"].tolist() == ["nonparametric", "statistical"]


def test_models_without_edges():
    empty = tn.capri(patterns(A=5, B=3))
    comparison = tn.compare(empty, empty)
    assert comparison.edges.empty
    assert "None of these models has an edge" in comparison._repr_html_()


@pytest.mark.parametrize("count", [0, 1, 7])
def test_how_many(count):
    with refused(f"2 to 6 models, not {count}"):
        tn.compare([tn.caprese(chain())] * count)


def test_other_mistakes():
    model = tn.caprese(chain())
    with refused("Expected a Model"):
        tn.compare(model, chain())
    with refused("Repeated columns"):
        tn.compare(source=model, other=model)


def test_no_colour_stands_for_both_a_model_and_a_kind():
    cohort = chain().rename(kinds={None: "Deletion"}).annotate(colors={"Deletion": SERIES[0]})
    graph = tn.compare(tn.capri(cohort), tn.caprese(cohort)).plot()._content
    assert SERIES[0] in {line.color for line in graph.series.values()}
    assert SERIES[0] not in {*graph.kinds.values(), *(node.color for node in graph.nodes)}
