"""A model in the forms that other graph tools read."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.result import Result
from tronco_nb._io.writers.tables import DELIMITERS, delimited
from tronco_nb._render.markup import legal
from tronco_nb._render.numbers import percent
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.files import FilePath, target_of, write_whole

ENDINGS = (".graphml", ".cyjs", ".json", ".dot", ".gv", *DELIMITERS)

_DOT_KEYWORDS = ("node", "edge", "graph", "digraph", "subgraph", "strict")


def write_graph(model: object, path: FilePath) -> None:
    """Write a graph with its statistics, in the form that `path` ends in.

    It takes a model, a comparison, a validation, a clonal tree, or a true or causal network.
    ``.graphml`` for GraphML, ``.cyjs`` or ``.json`` for Cytoscape, ``.dot`` or ``.gv`` for
    Graphviz, and ``.csv`` or ``.tsv`` for the table of edges. GraphML allows no spaces or
    brackets in an id, so those become ``_``, and each node has its exact name as ``label``.
    """
    target = target_of(path, ENDINGS)
    write_whole(target, graph_bytes(model, target.suffix.lower()))


def graph_bytes(model: object, ending: str) -> bytes:
    if not isinstance(model, Result):
        advice = " Infer one first, as in tn.capri(cohort)." if isinstance(model, Cohort) else ""
        raise TroncoError(f"Expected a Model, not a {type(model).__name__}.{advice}")
    graph = model._graph()
    if ending in DELIMITERS:
        edges = model._edge_table()
        rows = [
            ["" if pd.isna(cell) else cell for cell in row] for row in edges.to_numpy().tolist()
        ]
        return delimited([list(edges.columns), *rows], ending)
    if ending == ".graphml":
        return _graphml(graph).encode()
    if ending in (".cyjs", ".json"):
        return json.dumps(_cytoscape(graph), indent=1, allow_nan=False).encode()
    return _dot(graph).encode()


def graph_with_edges(graph: Any, edges: pd.DataFrame) -> Any:
    """Add a table's rows to a networkx graph as edges, without the missing values."""
    for row in edges.to_dict("records"):
        source, target = row.pop("source"), row.pop("target")
        graph.add_edge(source, target)
        graph.edges[source, target].update({k: v for k, v in row.items() if pd.notna(v)})
    return graph


def _graphml(graph: Any) -> str:
    import networkx as nx
    from networkx.readwrite.graphml import GraphMLWriter

    writer: Any = GraphMLWriter(named_key_ids=False)  # type: ignore[no-untyped-call, unused-ignore]
    ids = _tokens(graph)
    named = nx.relabel_nodes(graph, ids)
    for label, token in ids.items():
        # Gephi shows the label, and Cytoscape the name.
        named.nodes[token].update({"label": label, "name": label} | graph.nodes[label])
    writer.add_graph_element(named)
    keys = writer.xml.findall("key")
    names = _tokens(key.get("attr.name") for key in keys)
    for key in keys:
        if (name := key.get("attr.name")) != names[name]:
            key.set("attr.name", names[name])
            ElementTree.SubElement(key, "desc").text = name
    # Cytoscape gives data that follows the edges to the last edge, so the graph's own goes first.
    element = writer.xml.find("graph")
    element[:] = sorted(element, key=lambda child: child.tag != "data")
    ElementTree.indent(writer.xml)
    text = ElementTree.tostring(writer.xml, encoding="unicode").replace("\r", "&#13;")
    return legal(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n')


def _tokens(names: Iterable[str]) -> dict[str, str]:
    """Return a distinct XML token for each name. A name that is one already stays as it is."""
    tokens = {name: "".join(map(_in_token, name)) or "_" for name in names}
    taken = {name for name, token in tokens.items() if name == token}
    for name in sorted(tokens.keys() - taken):
        while tokens[name] in taken:
            tokens[name] += "_"
        taken.add(tokens[name])
    return tokens


@cache
def _in_token(character: str) -> str:
    """Return a character if XML's parser allows it within a name, and otherwise an underscore."""
    with suppress(ElementTree.ParseError, UnicodeError):
        if character == ":" or ElementTree.fromstring(f"<a{character}/>").tag == f"a{character}":
            return character
    return "_"


def _cytoscape(graph: Any) -> dict[str, Any]:
    import networkx as nx

    content = nx.cytoscape_data(graph) | {"data": dict(graph.graph)}
    positions = _positions(graph)
    for label, node in zip(graph, content["elements"]["nodes"], strict=True):
        node["data"] |= graph.nodes[label]  # networkx overwrites an attribute called "value"
        node["position"] = positions[label]
    return content


def _positions(graph: Any) -> dict[str, dict[str, float]]:
    """Return a place for each node, in columns from the roots on. Cytoscape applies no layout."""
    import networkx as nx

    linked = graph.subgraph(label for label in graph if graph.degree(label))
    merged = nx.condensation(linked)  # effects may be mutual, and compared models may disagree
    columns = [
        sorted(label for part in parts for label in merged.nodes[part]["members"])
        for parts in nx.topological_generations(merged)
    ]
    alone = [label for label in graph if label not in linked]
    height = max([10, *map(len, columns)])
    columns += [alone[start : start + height] for start in range(0, len(alone), height)]
    return {
        label: {"x": 220.0 * number, "y": 70 * (row - (len(column) - 1) / 2)}
        for number, column in enumerate(columns)
        for row, label in enumerate(column)
    }


def _dot(graph: Any) -> str:
    def attributes(about: dict[str, Any]) -> str:
        def quoted(value: object) -> str:  # Graphviz reads escapes and entities inside quotes
            text = re.sub(r'(["\\])', r"\\\1", legal(str(value))).replace("&", "&amp;")
            return '"' + text.replace("\n", r"\n") + '"'

        def key(name: str) -> str:  # a comparison's attributes are named by the user
            plain = re.fullmatch(r"[a-z_]+", name) and name not in _DOT_KEYWORDS
            return name if plain else quoted(name)

        return ", ".join(f"{key(name)}={quoted(value)}" for name, value in about.items())

    numbers = {label: number for number, label in enumerate(graph)}
    lines = ["digraph {", "  rankdir=LR;", "  node [shape=box, style=rounded];"]
    for label, about in graph.nodes(data=True):
        lines.append(f"  n{numbers[label]} [{attributes({'label': label} | about)}];")
    for source, target, about in graph.edges(data=True):
        # To Graphviz, an edge's weight is an order about the layout.
        about = {"method_weight" if name == "weight" else name: v for name, v in about.items()}
        if "confidence" in about:
            about |= {
                "label": percent(about["confidence"]),
                "penwidth": round(0.8 + 4 * about["confidence"], 2),
            }
        if "link" in about:
            about |= _evidence_style(about)
        if "rate_ratio" in about:
            about["label"] = f"×{about['rate_ratio']:.2g} {about.get('label', '')}".strip()
            about["arrowhead"] = "normal" if about.get("order") == "supported" else "empty"
        if about.get("sign") == -1:
            about["arrowhead"] = "tee"
        lines.append(f"  n{numbers[source]} -> n{numbers[target]} [{attributes(about)}];")
    return "\n".join([*lines, "}\n"])


def _evidence_style(about: Mapping[str, Any]) -> dict[str, Any]:
    """Return the attributes that make Graphviz draw an edge's evidence as our pictures do."""
    supported = about["link"] == "supported"
    color = "black" if supported else "gray60"
    return {
        "penwidth": 2.6 if supported else 1,
        "style": "dashed" if about["link"] == "confounded" else "solid",
        "color": "orangered" if about["order"] == "contradicted" else color,
        "arrowhead": {"supported": "normal", "unknown": "none"}.get(about["order"], "empty"),
    }
