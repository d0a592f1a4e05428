"""Random networks, cohorts drawn from them, distances and grids."""

import math
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import chain, edges_of, prose_of, refused, texts_of
from tests.support.facts import states
from tronco_nb import simulate
from tronco_nb.simulate._generators import TOPOLOGIES


def graph_of(network):
    graph = nx.DiGraph(list(edges_of(network)))
    graph.add_nodes_from(network.probabilities.index)
    return graph


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_topologies(topology):
    widest, roots = 0, set()
    for seed in range(30):
        network = simulate.random_network(topology, 12, seed=seed)
        graph = graph_of(network)
        sources = [node for node, degree in graph.in_degree if degree == 0]
        assert len(graph) == 12 and len(sources) == nx.number_weakly_connected_components(graph)
        assert (len(sources) == 1) == (topology in ("tree", "connected_dag"))
        assert (max(dict(graph.in_degree).values()) > 1) == ("dag" in topology)
        assert nx.dag_longest_path_length(graph) < math.ceil(math.log(12))
        assert network.probabilities["conditional"].between(0.05, 0.95).all()
        widest, roots = max(widest, *dict(graph.in_degree).values()), roots | set(sources)
    assert widest == (3 if "dag" in topology else 1) and len(roots) > 6
    assert simulate.random_network(topology, seed=1) == simulate.random_network(topology, seed=1)


@pytest.mark.parametrize(
    ("logic", "allows"), [("and", all), ("or", any), ("xor", lambda p: sum(p) == 1)]
)
def test_what_is_drawn_is_the_conditional_probability(logic, allows):
    network = simulate.random_network("connected_dag", 9, logic=logic, seed=3)
    frame = simulate.sample(network, 60_000).to_frame()
    assert frame.mean().to_numpy() == pytest.approx(
        network.probabilities["marginal"].to_numpy(), abs=0.008
    )
    counts = frame.value_counts().reset_index()
    for event, about in network.probabilities.iterrows():
        if about["parents"]:
            ready = counts[list(about["parents"])].apply(allows, axis=1)
            assert not counts.loc[~ready, event].any()
            share = np.average(counts.loc[ready, event], weights=counts.loc[ready, "count"])
            assert share == pytest.approx(about["conditional"], abs=0.06)


def test_noise_is_twice_each_error_rate():
    network = simulate.Network({"A": [], "B": []}, probabilities={"A": 0, "B": 1})
    frequencies = simulate.sample(network, 50_000, noise=0.2).events["frequency"]
    assert frequencies.tolist() == pytest.approx([0.1, 0.9], abs=0.005)
    with refused("not both"):
        simulate.sample(network, 5, noise=0.1, false_positive_rate=0.1)


def test_a_cohort_from_a_model_says_that_it_is_simulated():
    real = chain().annotate(title="Real")
    drawn = simulate.sample(tn.capri(real), 20_000)
    assert states(drawn.title, "simulated", "Real") and drawn.samples.empty
    assert drawn.events["frequency"].to_numpy() == pytest.approx(real.events["frequency"], abs=0.01)
    noisy = simulate.sample(tn.capri(real), 20_000, false_negative_rate=0.4)
    assert noisy.events["frequency"].to_numpy() == pytest.approx(
        real.events["frequency"] * 0.6, abs=0.01
    )


def test_a_model_that_is_not_conjunctive_says_so():
    either = simulate.Network(
        {"D": ["B", "C"]}, probabilities={"B": 0.4, "C": 0.4, "D": 0.5}, logic="or"
    )
    model = tn.capri(simulate.sample(either, 2000))
    for use in (partial(simulate.sample, samples=5), tn.next_events):
        with pytest.warns(tn.TroncoWarning, match="parents.*without.*'D'"):
            use(model)


def test_mistakes_in_a_network():
    with refused("cycle: (A → B → A|B → A → B)"):
        simulate.Network({"A": "B", "B": "A"})
    with refused("probabilities lacks 'A'"):
        simulate.Network({"B": "A"}, probabilities={"B": 0.5})
    with refused("names 'C'"):
        simulate.Network({"B": "A"}, logic={"C": "or"})
    with refused("samples must be"):
        simulate.sample(simulate.random_network(), 10**9)
    assert "XOR" in texts_of(simulate.Network({"C": ["A", "B"]}, logic="xor").plot())


def edit_distance_by_mappings(first, second):
    """Tai's definition: the cheapest matching that keeps both preorder and ancestry."""

    def preorder(graph):
        roots = sorted(node for node, degree in graph.in_degree if degree == 0)
        return [
            n for root in roots for n in nx.dfs_preorder_nodes(graph, root, sort_neighbors=sorted)
        ]

    def ancestry(graph, nodes):
        return [nx.has_path(graph, a, b) for a, b in combinations(nodes, 2)]

    ours, theirs = preorder(first), preorder(second)
    return min(
        2 * (len(ours) - size) + sum(a != b for a, b in zip(left, right, strict=True))
        for size in range(len(ours) + 1)
        for left in combinations(ours, size)
        for right in combinations(theirs, size)
        if ancestry(first, left) == ancestry(second, right)
    )


@pytest.mark.parametrize("seed", range(12))
def test_distances(seed):
    def forest(rng):
        names = rng.permutation(list("ABCDEF")).tolist()
        return simulate.Network(
            {name: names[:n][rng.integers(n + 1) :][:1] for n, name in enumerate(names)}
        )

    rng = np.random.default_rng(seed)
    first, second = forest(rng), forest(rng)
    found = simulate.accuracy(first, second)
    assert found["tree_edit_distance"] == edit_distance_by_mappings(
        graph_of(first), graph_of(second)
    )
    tables = (nx.to_numpy_array(graph_of(each), list("ABCDEF")) for each in (first, second))
    assert found["hamming_distance"] == np.abs(next(tables) - next(tables)).sum()


def test_precision_recall_and_hypotheses():
    truth = simulate.Network(
        {"C": ["A", "B"]}, logic="xor", probabilities={"A": 0.5, "B": 0.4, "C": 0.7}
    )
    found = simulate.accuracy(tn.capri(simulate.sample(truth, 500), "A xor B"), truth)
    assert found["hamming_distance"] == 0 and math.isnan(found["tree_edit_distance"])
    half = simulate.accuracy(simulate.Network({"C": "A"}), truth)
    assert (half["precision"], half["recall"]) == (1, 0.5)


def test_a_grid_is_the_same_on_workers_and_when_extended():
    run = partial(
        simulate.grid, topologies=["tree", "forest"], events=6, noise=[0, 0.1], networks=2
    )
    small = run("caprese", samples=60)
    large = run(
        {"caprese": "caprese", "own": partial(tn.capri, resamples=0)}, samples=[2, 60], n_jobs=2
    )
    part = large[(large["method"] == "caprese") & (large["samples"] == 60)]
    pd.testing.assert_frame_equal(part.reset_index(drop=True), small)
    assert len(large) == 32 and not small.equals(run("caprese", samples=60, seed=1))
    with refused("cbn takes at most 16"):
        simulate.grid("cbn", events=17)
    with refused("A method must be"):
        simulate.grid("capry")


def test_the_chart_of_a_grid():
    results = pd.DataFrame(
        {
            "method": ["<a>"] * 4,
            "samples": [10, 10, 20, 20],
            "network": [0, 1] * 2,
            "recall": [0, 1, 1, 1],
        }
    )
    picture = simulate.plot(results, "recall", panels=None)
    assert "<a>" in texts_of(picture) and "of 2 networks" in prose_of(picture)
    marks = [
        shape.points
        for shape, _, _ in picture._scene.shapes()
        if hasattr(shape, "points") and hasattr(shape, "fill")
    ]
    ticks = {
        shape.text: shape.y for shape, _, _ in picture._scene.shapes() if hasattr(shape, "text")
    }
    assert [np.mean(points, axis=0)[1] for points in marks[:2]] == pytest.approx(
        [(ticks["0"] + ticks["1"]) / 2, ticks["1"]]
    )
    with refused("No column 'topology'"):
        simulate.plot(results, "recall")
