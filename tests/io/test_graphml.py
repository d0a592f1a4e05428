"""GraphML's schema wants ids and the names of attributes to be XML tokens."""

import re
from xml.etree import ElementTree

import networkx as nx

import tronco_nb as tn
from tests.support.builders import chain, edges_of


def test_ids_are_distinct_tokens_and_labels_are_whole(tmp_path):
    model = tn.capri(chain().rename(genes={"A": "x y", "B": "x_y", "C": "x(y"}))
    tn.write_graph(tn.compare({"one group": model, "β": model}), tmp_path / "both.graphml")
    tn.write_graph(model, tmp_path / "one.graphml")
    for path in tmp_path.iterdir():
        for element in ElementTree.parse(path).iter():
            for name in {"id", "source", "target", "attr.name"} & element.attrib.keys():
                assert re.fullmatch(r"[\w.:-]+", element.get(name))
        graph = nx.read_graphml(path)
        labels = dict(graph.nodes(data="label"))
        assert labels["x_y"] == "x_y"
        assert set(nx.relabel_nodes(graph, labels).edges) == edges_of(model) != set()
    assert "<desc>one group" in (tmp_path / "both.graphml").read_text("utf-8")


def test_a_name_that_the_schema_allows_stays_the_id(tmp_path):
    names = {"A": "NKX2-1:del.5", "B": "Łódź_ё", "C": "変異"}
    model = tn.capri(chain().rename(genes=names))
    tn.write_graph(model, tmp_path / "one.graphml")
    assert set(nx.read_graphml(tmp_path / "one.graphml").edges) == edges_of(model) != set()
