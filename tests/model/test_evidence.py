"""Is each link real, and is its order known? On cohorts whose truth is planted."""

from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

import tronco_nb as tn
from tests.support.builders import SVG, chain, patterns, prose_of, random_frame, refused, texts_of
from tests.support.driver import User
from tronco_nb._inference.methods import METHODS
from tronco_nb._render.palette import RED
from tronco_nb._widgets.graph.model_view import ModelView

COLUMNS = "source target patients q_value link order source_first target_first"


def judged(model, column):
    table = model.evidence
    return dict(zip(table["source"] + table["target"], table[column], strict=True))


def loaded_cohort():
    """A selects for B. C and D share nothing but a liking for hypermutated tumours."""
    rng = np.random.default_rng(0)
    hyper = rng.random(900) < 0.25
    rates = np.where(hyper, 0.5, 0.03)[:, None]
    frame = pd.DataFrame(rng.random((900, 150)) < rates).add_prefix("other")
    frame["A"] = rng.random(900) < 0.5
    frame["B"] = frame["A"] & (rng.random(900) < 0.5)
    frame["C"] = rng.random(900) < np.where(hyper, 0.8, 0.1)
    frame["D"] = rng.random(900) < np.where(hyper, 0.6, 0.03)
    return tn.Cohort.from_frame(frame).select(genes=["A", "B", "C", "D"])


def with_fractions(cohort, **shares):
    return cohort.annotate(fractions=cohort.to_frame().mul(pd.Series(shares)).replace(0, np.nan))


@pytest.mark.parametrize("name", METHODS)
def test_every_method_has_a_row_for_each_edge(name):
    model = METHODS[name].function(chain())
    sees_exclusion = name in ("mhn", "hill_climb", "pc", "iamb")
    assert list(model.evidence) == COLUMNS.split() + ["sign"] * sees_exclusion
    assert model.evidence[["source", "target"]].equals(model.edges[["source", "target"]])
    assert model.evidence["patients"].equals(model.edges["joint_count"])
    # Nothing in a chain inhibits, so the evidence must not back an inhibiting edge.
    promoting = model.edges.get("sign", pd.Series(1, model.edges.index)) > 0
    assert promoting.any() and (model.evidence["link"] == "supported").equals(promoting)


def test_no_edges_gives_an_empty_table():
    assert list(tn.capri(patterns(A=5, B=3)).evidence) == COLUMNS.split()


def test_q_values_are_corrected_over_all_pairs_and_not_only_the_edges():
    frame = random_frame(3, 90, 7)
    pairs = [(a, b) for a in frame for b in frame if a < b]
    tables = (pd.crosstab(frame[a], frame[b]) for a, b in pairs)
    p_values = [fisher_exact(table, alternative="greater").pvalue for table in tables]
    expected = dict(zip(pairs, false_discovery_control(p_values), strict=True))
    evidence = tn.capri(tn.Cohort.from_frame(frame), score="aic").evidence
    assert set(evidence["link"]) == {"supported", "chance"}
    for row in evidence.itertuples():
        q = expected[tuple(sorted([row.source, row.target]))]
        assert (row.link == "supported") == (q <= 0.1)
        if q < 0.3:
            assert row.q_value == pytest.approx(q)


def test_mutation_load_explains_one_link_and_not_the_other():
    model = tn.capri(loaded_cohort())
    assert judged(model, "link") == {"AB": "supported", "CD": "confounded"}
    assert "could be due to mutation load" in model.explain("C", "D")
    sentence = (
        "A and B occur together more often than expected. The link between C and D could be due "
        "to chance or mutation load. The data does not decide which events come first."
    )
    assert sentence in prose_of(model.plot())
    assert sentence in repr(model)
    assert sentence in User(ModelView(model)).text


def test_a_chain_with_no_other_genes_says_that_load_could_not_be_checked():
    model = tn.capri(chain())
    for said in (model.explain("A", "B"), prose_of(model.plot()), model.evidence.attrs["notes"][0]):
        assert "Mutation load could not be checked" in said


def subtyped(annotation):
    parts = [patterns(none=4, A=16, B=6, AB=24), patterns(none=72, A=18, B=8, AB=2)]
    frame = pd.concat([part.to_frame() for part in parts] * 3, ignore_index=True)
    values = pd.Series((["x"] * 50 + ["y"] * 100) * 3, name=annotation)
    return tn.Cohort.from_frame(frame).annotate(samples=values)


def test_adjusting_for_an_annotation(tmp_path):
    model = tn.capri(subtyped("subtype"))
    adjusted = model.adjust_for("subtype")
    assert (judged(model, "link"), judged(adjusted, "link")) == (
        {"AB": "supported"},
        {"AB": "confounded"},
    )
    assert adjusted != model == adjusted.adjust_for([])
    tn.save(tn.bootstrap(adjusted, 3), tmp_path / "model.tronco")
    assert tn.load(tmp_path / "model.tronco").evidence.equals(adjusted.evidence)
    with refused("Did you mean 'subtype'"):
        model.adjust_for("subtyp")


def test_adjusting_for_a_number_and_refusing_an_identifier():
    cohort = subtyped("subtype")
    age = (cohort.samples["subtype"] == "x") * 40 + np.arange(len(cohort)) % 17
    extra = pd.DataFrame({"age": age, "id": "p" + cohort.samples.index})
    model = tn.capri(cohort.annotate(samples=extra))
    assert judged(model.adjust_for("age"), "link") == {"AB": "confounded"}
    with refused("forms no groups"):
        model.adjust_for("id")


def test_the_gene_panel_is_allowed_for_unasked():
    model = tn.capri(subtyped("GENE_PANEL"))
    assert judged(model, "link") == {"AB": "confounded"}
    assert "gene panel" in model.explain("A", "B")


@pytest.mark.parametrize(
    ("first", "second", "link"),
    [
        (("CDKN2A", "Deletion"), ("CDKN2B", "Deletion"), "confounded"),
        (("8q24.21", "Gain"), ("8q22", "Gain"), "confounded"),
        (("ERG", "Structural variant"), ("TMPRSS2", "Structural variant"), "confounded"),
        (("CDKN2A", "Deletion"), ("PTEN", "Deletion"), "supported"),
        (("CDKN2A", "Deletion"), ("JAK2", "Amplification"), "supported"),
        (("CDKN2A", "Mutation"), ("CDKN2B", "Mutation"), "supported"),
    ],
)
def test_two_events_that_may_be_one_lesion(first, second, link):
    cohort = patterns(none=60, A=10, AB=30).rename(events={"A": first, "B": second})
    model = tn.capri(cohort)
    assert model.evidence["link"].tolist() == [link]
    answer, both = model.explain(first[0], second[0]), " and ".join(sorted([first[0], second[0]]))
    reasons = "lie on the same chromosome arm", "are mostly rearranged together"
    assert any(f"{both} {reason}" in answer for reason in reasons) == (link == "confounded")


def test_the_headline_names_a_lesion_apart_from_the_supported_links():
    neighbours = {"A": ("CDKN2A", "Deletion"), "B": ("CDKN2B", "Deletion")}
    strong = patterns(none=60, A=10, AB=30, C=10, CD=30).rename(events=neighbours)
    assert "C and D occur together more often than chance can explain." in repr(tn.capri(strong))
    assert "CDKN2B deletion may come from a single change" in repr(tn.capri(strong))
    assert "one deletion may have removed both" in tn.capri(strong).explain("CDKN2A", "CDKN2B")
    lung = tn.datasets.lung().select(min_frequency=0.04, min_count=3)
    weak = tn.capri(lung.merge_events(["MAP2K4:Deep deletion", "MAPK7:Deep deletion"]))
    assert weak.evidence["q_value"].min() > 0.1
    assert "may come from a single change" in repr(weak)


def test_one_lesion_is_seen_through_collapsed_genes():
    frame = patterns(none=60, A=10, AB=30).to_frame().set_axis(["CDKN2A", "CDKN2B"], axis=1)
    cohort = tn.Cohort.from_frame(frame, kind="Deletion").collapse()
    assert tn.capri(cohort).evidence["link"].tolist() == ["confounded"]


ORDERS = {
    "supported": lambda: with_fractions(patterns(none=60, A=30, AB=30), A=0.48, B=0.1),
    "contradicted": lambda: with_fractions(patterns(none=60, A=30, AB=30), A=0.1, B=0.48),
    "assumed": lambda: with_fractions(patterns(none=60, A=30, AB=30), A=0.4, B=0.4),
    "unknown": lambda: patterns(none=60, A=5, B=4, AB=30),
}


@pytest.mark.parametrize(
    ("order", "counts"),
    [("supported", [30, 0]), ("contradicted", [0, 30]), ("assumed", [0, 0]), ("unknown", [0, 0])],
)
def test_each_order_in_the_table_the_words_and_the_picture(order, counts):
    model = tn.caprese(ORDERS[order]())
    (row,) = model.evidence.itertuples()
    assert [row.order, row.source_first, row.target_first] == [order, *counts]
    explained, summed_up = {
        "supported": ("decided:", "1 pair: A comes before B."),
        "contradicted": ("decided, and the arrow points the wrong way", "but B comes first"),
        "assumed": ("only assumed", "does not decide which"),
        "unknown": ("unknown", "does not decide which"),
    }[order]
    assert f"The order is {explained}" in model.explain("A", "B")
    assert summed_up in model.plot().caption
    assert ("decided" in texts_of(model.plot())) == (order == "supported")

    heads = ElementTree.fromstring(model.plot().to_svg()).iter(f"{SVG}polygon")
    looks = {
        "red" if h.get("fill") == RED else "open" if h.get("stroke") else "filled" for h in heads
    }
    expected = {"supported": {"filled"}, "contradicted": {"open", "red"}, "assumed": {"open"}}
    assert looks == expected.get(order, set())
    (live,) = User(ModelView(model)).graph.edges
    assert (live.data["arrow"] == "none") == (order == "unknown")
    assert (live.data["opposing"] != "none") == (order == "contradicted")


def test_a_hypothesis_is_ordered_by_the_events_that_make_it_hold():
    cohort = with_fractions(patterns(none=90, A=20, B=20, AC=25, BC=25), A=0.1, B=0.1, C=0.48)
    evidence = tn.capri(cohort, "A or B").evidence.set_index("source").loc["A or B"]
    assert [evidence["order"], evidence["target_first"]] == ["contradicted", 50]


def test_a_weak_link_is_never_drawn_bolder_than_a_supported_one():
    model = tn.bootstrap(tn.capri(loaded_cohort()), 10)
    assert model.edges["confidence"].tolist() == [1, 1]
    strong, weak = model.plot()._content.edges
    assert (strong.width > 3 * weak.width, strong.dash, bool(weak.dash)) == (True, (), True)
    assert {"100%", f"n = {model.edges['joint_count'][0]}"} <= set(texts_of(model.plot()))
    assert [edge.width for edge in model.plot(evidence=False)._content.edges] == [4.8, 4.8]
    assert "Hidden: 1 edge with no supported link" in prose_of(model.plot(supported_only=True))

    user = User(ModelView(model))
    user.click("Weak links")
    assert set(user.edges()) == {("A", "B")}


def test_comparisons_exports_and_the_report_carry_it(tmp_path):
    model = tn.capri(loaded_cohort())
    both = tn.compare(first=model, second=tn.caprese(model.cohort))
    assert "supports 1 of the 2 links in first and 1 of the 2" in prose_of(both.plot())
    assert [edge.supported for edge in both.plot()._content.edges] == [True, False]
    for name in ("m.csv", "m.graphml", "m.dot"):
        tn.write_graph(model, tmp_path / name)
    tn.write_graph(both, tmp_path / "both.csv")
    tn.write_report(model, tmp_path / "m.html")
    links = ["supported", "confounded"]
    assert pd.read_csv(tmp_path / "m.csv")["link"].tolist() == links
    assert pd.read_csv(tmp_path / "both.csv")["second link"].tolist() == links
    assert [
        link for *_, link in nx.read_graphml(tmp_path / "m.graphml").edges(data="link")
    ] == links
    assert (tmp_path / "m.dot").read_text().count('style="dashed"') == 1
    report = (tmp_path / "m.html").read_text()
    assert "<td>confounded</td>" in report


def test_the_inspector_gives_the_confidence_in_either_direction():
    model = tn.bootstrap(tn.capri(ORDERS["unknown"]()), 40)
    confidence = model.confidence()
    assert 0 < confidence.loc["B", "A"] < confidence.loc["A", "B"] < 1
    user = User(ModelView(model))
    user.set("Inspect", "e0")
    assert "In either direction 100%" in user.text
    assert "The order is unknown" in user.text


def test_the_tumours_do_not_contradict_an_effect_that_points_both_ways():
    frame = pd.DataFrame([[1, 1]] * 90 + [[1, 0], [0, 1]] * 15 + [[0, 0]] * 200, columns=["A", "B"])
    cohort = tn.Cohort.from_frame(frame)
    model = tn.mhn(
        cohort.annotate(fractions=cohort.to_frame().where(lambda x: x == 1) * [0.45, 0.1])
    )
    assert sorted(model.evidence["order"]) == ["contradicted", "supported"]
    assert "1 pair: A comes before B." in repr(model)


@pytest.mark.parametrize("method", [tn.pc, tn.iamb, tn.hill_climb])
def test_an_edge_between_exclusive_events_is_tested_for_exclusion(method):
    model = method(patterns(none=48, A=150, B=100, AB=2))
    ((source, target, link, order),) = model.evidence[["source", "target", "link", "order"]].values
    assert (link, order) == ("supported", "unknown")
    # Fisher's test for too little overlap, doubled since either sign could have been found.
    expected = 2 * fisher_exact([[2, 150], [100, 48]], alternative="less").pvalue
    assert model.evidence["q_value"].item() == pytest.approx(expected, rel=1e-6, abs=0)
    assert "avoid each other" in model.explain(source, target)
    assert f"{source} ⊣ {target}" in repr(model)


@pytest.mark.parametrize("name", ["mhn", "hill_climb"])
def test_an_exclusion_is_shown_as_one(name, tmp_path):
    model = METHODS[name].function(patterns(A=90, B=60, AB=2, none=48))
    assert set(zip(model.evidence["link"], model.evidence["sign"], strict=True)) == {
        ("supported", -1)
    }
    assert "A and B tend to exclude each other" in repr(model)
    tn.write_report(model, tmp_path / "model.html")
    assert "marks an exclusion" in (tmp_path / "model.html").read_text("utf-8")
    tn.write_graph(model, tmp_path / "model.graphml")
    graph = nx.read_graphml(tmp_path / "model.graphml")
    assert {sign for _, _, sign in graph.edges(data="sign")} == {-1}
