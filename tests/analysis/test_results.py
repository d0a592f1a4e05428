"""Every kind of result saves, loads in a fresh process, reports and compares equal."""

import base64
import gzip
import json
import re
import subprocess
import sys
import warnings

import networkx as nx
import pygraphviz
import pytest

import tronco_nb as tn
from tests.support.builders import chain, cohort_of, edges_of, patterns, refused

KINDS = ["Comparison", "Validation", "CrossValidation", "ClonalTree", "Study", "Network"]
GRAPHS = [kind for kind in KINDS if kind not in ("CrossValidation", "Study")]


def private(cohort):
    return cohort.rename(samples=lambda name: f"private{name}")


def make(kind, other=False):
    """A result, or with `other` one that differs a little."""
    cohort = private(chain())
    model = tn.bootstrap(tn.capri(cohort, ["B or D"], resamples=0), 3)
    with warnings.catch_warnings(action="ignore", category=tn.TroncoWarning):
        if kind == "Comparison":
            return tn.compare(
                {'A "b"': model, "edge": tn.caprese(cohort, shrinkage=0.5 - other / 9)}
            )
        if kind == "Validation":
            return tn.validate(model, private(patterns(none=9 + other, A=7, AB=6, ABC=3)))
        if kind == "CrossValidation":
            return tn.cross_validate(model, 3, seed=int(other))
        if kind == "ClonalTree":
            regions = cohort_of({"A": "1111", "B": "1100", "C": "1000", "D": "0011", "E": "0110"})
            return tn.clonal_tree(private(regions), replicates=5 + other)
        if kind == "Study":
            parts = {"large": cohort, "small": private(patterns(A=2, B=2))}
            return tn.pipeline.run(parts, replicates=2 + other, fdr=1)
        return tn.simulate.random_network("connected_dag", 6, logic="xor", seed=int(other))


@pytest.fixture(scope="module")
def results():
    return {kind: make(kind) for kind in KINDS}


@pytest.mark.parametrize("kind", KINDS)
def test_saved_and_loaded(kind, results, tmp_path):
    tn.save(results[kind], tmp_path / "a.tronco")
    loaded = tn.load(tmp_path / "a.tronco")
    assert loaded == results[kind] == make(kind)
    assert loaded != make(kind, other=True)
    assert (repr(loaded), hash(loaded)) == (repr(results[kind]), hash(results[kind]))


@pytest.mark.parametrize("kind", KINDS)
def test_loaded_in_a_fresh_process(kind, results, tmp_path):
    tn.save(results[kind], tmp_path / "a")
    program = "import sys, tronco_nb as tn; tn.save(tn.load(sys.argv[1]), sys.argv[2])"
    subprocess.run([sys.executable, "-c", program, tmp_path / "a", tmp_path / "b"], check=True)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@pytest.mark.parametrize("kind", KINDS)
def test_damage_is_caught(kind, results, tmp_path):
    path = tmp_path / "a.tronco"
    tn.save(results[kind], path)
    saved = json.loads(gzip.decompress(path.read_bytes()))
    for key in saved.keys() - {"format", "version", "type"}:
        damages = [7, [7]]
        if isinstance(saved[key], list) and saved[key] and key != "notes":
            damages.append(saved[key][:-1])
        for damage in damages:
            path.write_text(json.dumps(saved | {key: damage}))
            with refused("is damaged"):
                tn.load(path)


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_names_no_sample(kind, results, tmp_path):
    tn.write_report(results[kind], tmp_path / "a.html")
    html = (tmp_path / "a.html").read_text(encoding="utf-8")
    pictures = b"".join(map(base64.b64decode, re.findall(r"base64,([^\"]+)", html))).decode()
    assert "<td>" in html and ("<svg" in pictures or kind == "CrossValidation")
    assert "private" not in html + pictures
    if kind == "Validation":
        assert "not an independent test" in html and "not an independent" in repr(results[kind])


@pytest.mark.parametrize("kind", KINDS)
def test_graphs(kind, results, tmp_path):
    if kind not in GRAPHS:
        with refused("not one graph"):
            tn.write_graph(results[kind], tmp_path / "a.dot")
        return
    for ending in ("graphml", "cyjs", "dot", "csv"):
        tn.write_graph(results[kind], tmp_path / f"a.{ending}")
    expected = edges_of(results[kind].edges)
    assert set(nx.read_graphml(tmp_path / "a.graphml").edges) == expected != set()
    assert set(nx.cytoscape_graph(json.loads((tmp_path / "a.cyjs").read_text())).edges) == expected
    assert pygraphviz.AGraph(str(tmp_path / "a.dot")).number_of_edges() == len(expected)


def test_a_loaded_network_draws_the_same_samples(tmp_path):
    network = tn.simulate.Network({"A": "Z", "B": "Y", "C": ["A", "B"]})
    tn.save(network, tmp_path / "a")
    assert tn.simulate.sample(tn.load(tmp_path / "a"), 50) == tn.simulate.sample(network, 50)


def test_a_report_does_not_name_the_patients_who_count_twice(tmp_path):
    cohort = chain().rename(samples=lambda n: f"TCGA-AA-{int(n) // 2:04}-0{int(n) % 2 + 1}A")
    with pytest.warns(tn.TroncoWarning, match="40 patients with 80 samples"):
        tn.write_report(tn.capri(cohort), tmp_path / "model.html")
    page = (tmp_path / "model.html").read_text()
    assert "count more than once" in page
    assert "TCGA-AA" not in page
