"""Causal networks: the published results, the walks against a simulation, and bad tables."""

import re
import sys
from functools import cache
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support import oracle
from tests.support.builders import edges_of, prose_of, refused, texts_of
from tests.support.driver import User
from tests.support.facts import facts
from tronco_nb.discrimination import bin_numbers, learn


@cache
def learned(name):
    return learn(getattr(tn.datasets, name)())


def people(seed=0, rows=600):
    rng = np.random.default_rng(seed)
    sex = rng.integers(2, size=rows)
    school = rng.binomial(2, 0.3 + 0.3 * sex)
    job = rng.binomial(1, 0.15 + 0.3 * school)
    paid = rng.random(rows) < 0.1 + 0.4 * job + 0.15 * school
    return pd.DataFrame(
        {"sex": np.take(["f", "m"], sex), "school": school, "job": job, "paid": paid}
    )


def network_of(frame, levels=("sex", ["school", "job"]), **options):
    return learn(frame, levels, **{"decision": "paid", "negative": False} | options)


def test_berkeley():
    network = learned("berkeley")
    routes = {"female": ("CDEF", "denied"), "male": ("AB", "admitted")}
    assert edges_of(network) == {
        edge
        for sex, (departments, result) in routes.items()
        for name in departments
        for edge in [
            (f"sex:{sex}", f"department:{name}"),
            (f"department:{name}", f"admission:{result}"),
        ]
    }
    explained = network.explainable("department")
    assert explained.loc["sex:female", "explainable_negative"] == pytest.approx(1)
    assert explained.loc["sex:male", "explainable_positive"] == pytest.approx(1)
    assert network.scores.loc["sex:female", "risk_difference"] == pytest.approx(0.133, abs=5e-4)


def test_adult():
    network = learned("adult")
    scores = network.scores["discrimination"]
    assert 225 <= len(network.edges) <= 245 and len(network.individuals()) == 48_842
    high = ["race:Black", "age:young", "marital_status:Never-married", "relationship:Unmarried"]
    low = ["relationship:Husband", "marital_status:Married-civ-spouse", "sex:Male", "age:old"]
    assert (scores[high] > 0.98).all() and (scores[low] < 0.03).all()
    # This one hangs on ties within a level. Other rules for them give 0.74 to 0.96.
    assert 0.8 < scores["sex:Female"] < 0.98
    assert network.scores.loc["race:Black", "risk_difference"] == pytest.approx(0.13, abs=5e-3)
    communities = network.communities()
    assert communities["income:<=50K"] == communities["age:young"] != communities["income:>50K"]


def test_german_credit():
    scores = learned("german_credit").scores
    foreign = scores.loc["foreign_worker:yes"]
    assert (foreign["count"], round(foreign["risk_difference"], 3)) == (963, 0.199)
    assert np.isnan(foreign["discrimination"]) and np.isnan(foreign["favoritism"])
    assert list(scores[scores["attribute"] == "duration"]["value"]) == [
        "<=17.6",
        ">17.6 to 31.2",
        ">31.2",
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_graph_is_acyclic_meets_the_conditions_and_no_move_gains(seed):
    frame = people(seed)
    network = network_of(frame)
    nodes, edges = pd.get_dummies(frame.astype(str), prefix_sep=":").astype(int), edges_of(network)
    level = {name: {"sex": 1, "paid": 3}.get(name.split(":")[0], 2) for name in nodes}
    raising = {
        (a, b): nodes[b][nodes[a] == 1].mean() - nodes[b][nodes[a] == 0].mean()
        for a, b in permutations(nodes, 2)
    }
    allowed = {(a, b) for (a, b), weight in raising.items() if weight > 0 and level[a] <= level[b]}
    assert edges <= allowed and any(level[a] == level[b] for a, b in edges)
    assert nx.is_directed_acyclic_graph(network.to_networkx())
    assert network.edges["weight"].tolist() == pytest.approx(
        [raising[e.source, e.target] for e in network.edges.itertuples()]
    )
    best = oracle.graph_score(nodes, edges, "bic")
    for a, b in allowed:
        other = (edges ^ {(a, b)}) - {(b, a)}
        if nx.is_directed_acyclic_graph(nx.DiGraph(list(other))):
            assert oracle.graph_score(nodes, other, "bic") <= best + 1e-6
    assert edges_of(network_of(frame.iloc[::-1, ::-1], {"job": 5, "school": 5, "sex": 0})) == edges


def walks_from(graph, start, ends, count):
    """Walks that reach a decision. One that is stuck starts again."""
    rng, found = np.random.default_rng(0), []
    choices = {
        n: (list(out), np.cumsum([e["weight"] for e in out.values()]))
        for n, out in graph.adj.items()
    }
    while len(found) < count:
        path = [start]
        while choices[path[-1]][0]:
            targets, bounds = choices[path[-1]]
            path.append(targets[bounds.searchsorted(rng.random() * bounds[-1])])
        found += [path] * (path[-1] in ends)
    return found


@pytest.mark.parametrize(
    "group", ["native_country:United-States", "relationship:Not-in-family", "sex:Female"]
)
def test_the_exact_scores_equal_a_simulated_walk(group):
    network, ends = learned("adult"), {"income:<=50K": "negative", "income:>50K": "positive"}
    mediators = {"education:HS-grad", "occupation:Other-service", "education:Bachelors"}
    paths = walks_from(network.to_networkx(), group, ends, 20_000)
    row = pd.concat([network.scores, network.explainable(mediators)], axis=1).loc[group]
    assert row["discrimination"] == pytest.approx(
        np.mean([p[-1] == "income:<=50K" for p in paths]), abs=0.01
    )
    for end, side in ends.items():
        own = [path for path in paths if path[-1] == end]
        assert row[f"steps_to_{side}"] == pytest.approx(np.mean([len(p) - 1 for p in own]), abs=0.1)
        assert row[f"explainable_{side}"] == pytest.approx(
            np.mean([bool(mediators & {*p[1:]}) for p in own]), abs=0.04
        )
    alone = network.subgroup(group, mediators=mediators).iloc[0]
    shared = alone.index.intersection(row.index)
    assert alone[shared].tolist() == pytest.approx(row[shared].tolist()) and len(shared) == 8


@pytest.mark.parametrize("damping", [0.85, 0.5])
def test_pagerank_equals_networkx(damping):
    network, frame = learned("adult"), tn.datasets.adult()
    graph, scores = network.to_networkx(), network.individuals(damping=damping)
    for row in [0, 14, 48_841]:
        values = frame.iloc[row, :-1].dropna().to_dict()
        start = {f"{name}:{value}": 1 for name, value in values.items()}
        rank = nx.pagerank(graph, damping, start, tol=1e-13, max_iter=1000)
        negative, positive = rank["income:<=50K"], rank["income:>50K"]
        expected = [negative, positive, negative / (negative + positive)]
        assert scores.iloc[row].tolist() == pytest.approx(expected)
        assert network.subgroup(values, damping=damping)[scores.columns].iloc[
            0
        ].tolist() == pytest.approx(expected)
    pd.testing.assert_frame_equal(network.individuals(frame[10:20], damping=damping), scores[10:20])


def test_a_subgroup_counts_its_rows():
    frame = people()
    row = network_of(frame).subgroup({"sex": "f", "school": [0, 1]}).iloc[0]
    inside = (frame["sex"] == "f") & (frame["school"] < 2)
    assert row["count"] == inside.sum()
    assert row["risk_difference"] == pytest.approx(
        frame["paid"][~inside].mean() - frame["paid"][inside].mean()
    )
    with refused(facts("attribute", "'sex:f'", "'sex:m'")):
        network_of(frame).subgroup("sex")
    with pytest.warns(tn.TroncoWarning, match=facts("node", "'x'", "'sex'")):
        network_of(frame).individuals(frame.assign(sex="x"))


def test_an_empty_subgroup_has_no_score_and_a_mediator_explains_itself():
    with pytest.warns(tn.TroncoWarning, match="Nobody is in all of"):
        row = learned("adult").subgroup(["sex:Male", "relationship:Wife", "education:Doctorate"])
    assert row.drop(columns="count").isna().all(axis=None)
    row = learned("berkeley").subgroup(["sex:female", "department:C"], mediators="department")
    assert row["explainable_negative"].item() == pytest.approx(1)


def test_stray_spaces_and_other_spellings_read_like_the_clean_table():
    frame = people()
    messy = frame.assign(
        sex=frame["sex"] + np.resize(["", " "], 600), paid=frame["paid"].astype(int)
    )
    assert network_of(messy).scores.equals(network_of(frame).scores)
    with refused("'sex' has 1 missing value"):
        network_of(frame.assign(sex=[" ", *frame["sex"][1:]]))


def test_missing_values():
    frame = people()
    frame.loc[7:16, "school"] = np.nan
    with refused(facts("'school'", 10, "missing", 7)):
        network_of(frame)
    with pytest.warns(tn.TroncoWarning, match=facts(10, 600, "rows")):
        counts = {
            p: network_of(frame, missing=p).scores["count"]
            for p in ("zero", "category", "drop_rows")
        }
    assert [each[["sex:f", "sex:m"]].sum() for each in counts.values()] == [600, 600, 590]
    assert (
        counts["category"]["school:(missing)"] == 10
        and counts["zero"].filter(like="school").sum() == 590
    )
    assert "school:1" in counts["zero"]


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"height": 1}, {}, facts("level", "'height'")),
        ({"paid": np.arange(600) % 3}, {}, facts("'paid'", "two", 3)),
        ({"job": np.arange(600)}, {}, facts("'job'", 600, "bin")),
        ({"job": [f"p{n}" for n in range(600)]}, {}, "'job' has 600 .* identifier"),
        ({}, {"negative": "no"}, facts("'paid'", "'False'", "'True'")),
        ({}, {"negative": None}, "Say which is negative"),
        ({}, {"decision": "Paid"}, facts("'Paid'", "decision", "'paid'")),
        ({}, {"levels": ["sex", "school", "jobs"]}, facts("'jobs'", "column")),
        ({}, {"levels": ["sex", "paid", ["school", "job"]]}, facts("'paid'", "last")),
        ({"paid": [None, *[True, False] * 299, True]}, {"missing": "zero"}, "'paid' has 1 missing"),
    ],
)
def test_bad_tables(columns, options, cause):
    with refused(cause):
        network_of(people().assign(**columns), **options)


def test_bins():
    numbers = pd.Series([1, 2, 2, 3, 9, None], name="n")
    assert (
        bin_numbers(numbers, [2], labels=["low", "high"]).tolist()[:5] == ["low"] * 3 + ["high"] * 2
    )
    assert bin_numbers(numbers).isna().tolist() == [False] * 5 + [True]
    assert bin_numbers(pd.Series(range(100)), 4).value_counts().tolist() == [25] * 4
    assert bin_numbers([1] * 4 + [2] * 6).value_counts().to_dict() == {"<=1": 4, ">1": 6}
    assert not isinstance(
        bin_numbers(numbers.to_numpy()), pd.Series
    )  # it would bring its own index
    with refused("must rise"):
        bin_numbers(numbers, [3, 2])
    with refused("'n' holds no numbers"):
        bin_numbers(numbers.astype(str))


def awkward():
    frame = people().rename(columns={"sex": '<b>"é'}).replace({"f": "=1+1 <i>"})
    return network_of(frame.set_axis([f"p{n}" for n in frame.index]), ['<b>"é', ["school", "job"]])


def test_saving_and_exports(tmp_path):
    network = awkward()
    tn.save(network, tmp_path / "network.tronco")
    again = tn.load(tmp_path / "network.tronco")
    assert again == network and again.settings == network.settings
    pd.testing.assert_frame_equal(again.individuals(), network.individuals())
    for name in ("n.graphml", "n.json", "n.dot", "n.csv"):
        tn.write_graph(network, tmp_path / name)
    graph = nx.read_graphml(tmp_path / "n.graphml")
    assert set(nx.relabel_nodes(graph, dict(graph.nodes(data="label"))).edges) == edges_of(network)
    assert len(pd.read_csv(tmp_path / "n.csv")) == len(network.edges)
    tn.write_report(network, tmp_path / "n.html")
    report = (tmp_path / "n.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;" in report and "<i>" not in report


def test_pictures(monkeypatch):
    network = learned("adult")
    for groups in ((), "sex:Female"):
        graph = network.plot(groups=groups, max_edges=20)._content
        drawn = nx.DiGraph(
            [(graph.nodes[e.source].label, graph.nodes[e.target].label) for e in graph.edges]
        )
        assert 10 < len(drawn.edges) <= 20 and set(drawn.edges) < edges_of(network)
        assert {node for node, degree in drawn.out_degree if not degree} <= {
            "income:<=50K",
            "income:>50K",
        }
    assert [node for node, degree in drawn.in_degree if not degree] == ["sex:Female"]
    assert {"Community", "negative decision · 76%"} <= set(
        texts_of(network.plot(color="community"))
    )
    assert "234 edges" in prose_of(network.plot_weights())
    assert {"young", "old"} <= set(texts_of(network.plot_pagerank(by="age")))
    assert "age: old" in texts_of(network.plot_individuals(by="age"))
    assert "sex:Female (16,192)" in texts_of(network.plot_subgroups(["sex:Female"]))
    monkeypatch.setitem(sys.modules, "igraph", None)
    with refused("pip install igraph"):
        network.communities()


def test_a_table_with_no_pattern():
    network = network_of(
        pd.DataFrame({"a": [0, 1] * 20, "paid": [False, False, True, True] * 10}), ["a"]
    )
    assert network.scores["discrimination"].isna().all() and network.communities().isna().all()
    assert "No path leads" in repr(network) and "No path leads" in prose_of(network.plot())
    assert "No score for 40 rows" in prose_of(network.plot_individuals())


def test_the_explorer():
    network = learned("berkeley")
    explorer = tn.discrimination.Explorer(network)
    user = User(explorer)
    assert explorer.value is None and set(user.edges()) == edges_of(network)
    user.set("Add a group…", "sex:female")
    assert sum(edge.data["line"] == "solid" for edge in user.graph.edges) == 8
    user.set("Add a mediator…", "department:C")
    weights = network.edges.query("source == 'sex:female'").set_index("target")["weight"]
    assert f"Negative explained {weights['department:C'] / weights.sum():.0%}" in user.text
    (node,) = [n for n in user.graph.nodes if n.data["name"] == "department:E"]
    explorer._act("tap", node.data["id"])
    assert explorer.mediators == ("department:C", "department:E")
    user.click("Remove sex:female")
    assert explorer.value is None
    explorer.close()


def test_the_explorer_says_where_its_figures_could_mislead():
    network, people = learned("berkeley"), tn.datasets.berkeley()
    explorer = tn.discrimination.Explorer(network, "sex:female", mediators="department")
    user = User(explorer)
    median = network.individuals()["pagerank_score"][people["sex"] == "female"].median()
    assert f"median PageRank {median:.2f}" in user.text
    assert "Positive explained no path" in user.text and "Some walks" not in user.text
    explorer.groups = ["sex:female", "department:A"]
    denied = people.query("sex == 'female' and department == 'A'")["admission"] == "denied"
    assert re.search(rf"Some walks .*department:C.* {denied.mean():.0%} of them", user.text)
    explorer.close()


def test_the_explorer_writes_its_code():
    network, names = awkward(), {}
    explorer = tn.discrimination.Explorer(network, {'<b>"é': "=1+1 <i>"}, mediators="job")
    exec(explorer.code, {"network": network}, names)
    pd.testing.assert_frame_equal(names["scores"], explorer.value)
    with refused("No group 'job:7'"):
        explorer.groups = "job:7"
    explorer.close()
