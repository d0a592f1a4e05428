"""Exports, read back by other programs' readers."""

import base64
import csv
import json
import re
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pygraphviz
import pytest
from scipy.io import loadmat

import tronco_nb as tn
from tests.analysis.gaps import with_gaps
from tests.render.test_picture import tags_of
from tests.support.builders import SVG, chain, cohort_of, edges_of, refused

KINDS = cohort_of(
    {
        "A:Missense": "0100110",
        "A:Amplification": "0010100",
        "A:Deep deletion": "0001010",
        "B c:other": "0100000",
    }
)
NAMES = {"A": "=SUM(A1)", "B": '<b>"é"&amp;', "C": "\\N]; x -> y\\"}


@pytest.fixture(scope="module")
def model():
    cohort = chain().rename(genes=NAMES, samples=lambda name: f"private{name}")
    pattern = tn.Hypothesis('"=SUM(A1)" and D', name="<script>")
    return tn.bootstrap(tn.capri(cohort.annotate(title="</title><i>"), pattern, resamples=0), 5)


def test_mutex(tmp_path):
    tn.write_mutex(KINDS, tmp_path / "a")
    assert (tmp_path / "a").read_text().split("\n")[1:3] == [
        "A\t0\t1\t2\t3\t4\t5\t0",
        "B_c\t0\t1\t0\t0\t0\t0\t0",
    ]
    with refused("both gained and lost in 's1'"):
        tn.write_mutex(cohort_of({"A:Gain": "1", "A:Loss": "1"}), tmp_path / "a")


def test_oncoprinter(tmp_path):
    tn.write_oncoprinter(KINDS.select(samples=["s1", "s2", "s4"]), tmp_path / "a")
    assert (tmp_path / "a").read_text().splitlines()[1:] == [
        "s1", "s2\tA\tMissense\tMISSENSE", "s2\tB_c\tother\tOTHER", "s4\tA\tHOMDEL\tCNA",
    ]  # fmt: skip


def test_nbs(tmp_path):
    with pytest.warns(tn.TroncoWarning, match="no Entrez number: 'B c'"):
        tn.write_nbs(KINDS, tmp_path / "a.mat", entrez={"A": 7})
    saved = loadmat(tmp_path / "a.mat")
    assert saved["gene_indiv_mat"].T.tolist() == [[0, 1, 1, 1, 1, 1, 0]]
    assert (
        saved["gene_id_all"].item(),
        saved["gene_id_symbol"].item()[0],
        saved["sample_id"].shape,
    ) == (7, "A", (7, 1))


def test_gene_table(tmp_path):
    tn.write_gene_table(KINDS.rename(genes={"B c": "\\input{x}_%"}), tmp_path / "a.tex")
    lines = (tmp_path / "a.tex").read_text().splitlines()
    assert lines[5] == r"A & 2 & 2 & 3 & 0 & 5 & 71.4\% \\"
    assert lines[6].startswith(r"\textbackslash{}input\{x\}\_\% & 0")


def test_graphs(model, tmp_path):
    for ending in ("graphml", "cyjs", "dot", "csv"):
        tn.write_graph(model, tmp_path / f"a.{ending}")
    expected = {(row.source, row.target): row.confidence for row in model.edges.itertuples()}
    cytoscape = nx.cytoscape_graph(json.loads((tmp_path / "a.cyjs").read_text()))
    graphml = nx.read_graphml(tmp_path / "a.graphml")
    for graph in (nx.relabel_nodes(graphml, dict(graphml.nodes(data="label"))), cytoscape):
        assert nx.get_edge_attributes(graph, "confidence") == expected
    dot = pygraphviz.AGraph(str(tmp_path / "a.dot"))
    drawn = ElementTree.fromstring(dot.draw(format="svg", prog="dot"))
    assert {*NAMES.values(), "<script>"} <= {text.text for text in drawn.iter(f"{SVG}text")}
    assert dot.number_of_edges() == len(expected)
    edges = pd.read_csv(tmp_path / "a.csv")
    assert edges_of(edges) == {(a.replace("=", "'="), b) for a, b in expected}
    with refused("must end in"):
        tn.write_graph(model, tmp_path / "a.gexf")


def test_report(model, tmp_path):
    tn.write_report(model, tmp_path / "a.html")
    html = (tmp_path / "a.html").read_text(encoding="utf-8")
    tags = tags_of(html)
    assert not {tag for tag, _ in tags} & {"script", "b", "i", "link", "a"}
    assert [about["src"][:5] for _, about in tags if "src" in about] == ["data:"] * 2
    for words in (
        "&lt;script&gt;",
        "<td>nonparametric</td><td>5</td>",
        "<td>resamples</td><td>0</td>",
    ):
        assert words in html
    assert "private" not in html


@pytest.mark.parametrize("name", ["A\r=1+1", "\r=1+1", "A\n=1+1"])
def test_a_line_break_in_a_name_starts_no_row(name, tmp_path):
    model = tn.capri(chain().rename(genes={"A": name}))
    tn.write_graph(model, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as stream:
        rows = list(csv.reader(stream))
    assert len(rows) == 1 + len(model.edges)
    assert not any(cell.strip().startswith("=") for row in rows for cell in row)


def test_cytoscape_gets_positions_and_values_and_the_graphs_data_first(tmp_path):
    network = tn.discrimination.learn(tn.datasets.berkeley())
    tn.write_graph(network, tmp_path / "a.cyjs")
    elements = json.loads((tmp_path / "a.cyjs").read_text())["elements"]
    nodes = {node["data"]["id"]: node for node in elements["nodes"]}
    assert nodes["sex:female"]["data"]["value"] == "female"
    assert len({tuple(node["position"].values()) for node in nodes.values()}) == len(nodes)
    for edge in elements["edges"]:
        source, target = (nodes[edge["data"][end]]["position"] for end in ("source", "target"))
        assert source["x"] < target["x"]
    tn.write_graph(network, tmp_path / "a.graphml")
    graph = ElementTree.parse(tmp_path / "a.graphml").find("{*}graph")
    tags = [child.tag.partition("}")[2] for child in graph]
    assert list(dict.fromkeys(tags)) == ["data", "node", "edge"] and tags[-1] == "edge"


def test_oncoprinter_types(tmp_path):
    kinds = ["Splice site", "Fusion", "Structural variant", "Promoter", "Nonsense"]
    tn.write_oncoprinter(cohort_of({f"A:{kind}": "1" for kind in kinds}), tmp_path / "a")
    types = [line.split("\t")[3] for line in (tmp_path / "a").read_text().splitlines()[1:]]
    assert types == ["SPLICE", "FUSION", "FUSION", "PROMOTER", "TRUNC"]


def test_gene_table_with_greek_letters_and_many_kinds(tmp_path):
    columns = {f"TGFβΔ:Long kind {n}": "10" for n in range(8)}
    tn.write_gene_table(cohort_of(columns), tmp_path / "a.tex")
    text = (tmp_path / "a.tex").read_text(encoding="ascii")
    assert r"TGF$\beta$$\Delta$ & \raggedright Long kind 0~1, Long kind 1~1" in text


def test_writers_do_not_take_not_measured_for_wild_type(tmp_path):
    cohort = with_gaps(cohort_of({"A": "1100", "B": "1000"}), B=[2, 3])
    tn.write_matrix(cohort, tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv")["B"].isna().tolist() == [False, False, True, True]
    tn.write_gene_table(cohort, tmp_path / "a.tex")
    assert r"B & 1 & 50.0\%" in (tmp_path / "a.tex").read_text()
    with pytest.warns(tn.TroncoWarning, match="Left out 2 of the 4 samples"):
        tn.write_oncoprinter(cohort, tmp_path / "a")
    assert "s4" not in (tmp_path / "a").read_text()
    with pytest.warns(tn.TroncoWarning, match="Left out 2 of the 4 samples"):
        tn.write_nbs(cohort, tmp_path / "a.mat", entrez={"A": 1, "B": 2})


def test_a_report_draws_no_identifier(tmp_path):
    cohort = cohort_of({"A": "111100", "B": "110000"})
    names = list(cohort.samples.index)
    about = {"record": [f"private{name}" for name in names], "arm": ["treated", "control"] * 3}
    cohort = cohort.annotate(samples=pd.DataFrame(about, names))
    tn.write_report(tn.caprese(cohort), tmp_path / "a.html")
    html = (tmp_path / "a.html").read_text(encoding="utf-8")
    pictures = b"".join(map(base64.b64decode, re.findall(r"base64,([^\"]+)", html))).decode()
    assert "treated" in pictures and "private" not in html + pictures
