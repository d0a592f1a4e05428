"""The nodes of one or more models, gathered into a graph to draw."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tronco_nb._cohort import genes
from tronco_nb._cohort.hypotheses.formula import Formula, flatten, names_in, write
from tronco_nb._cohort.kinds import kind_colors
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.cards import Node
from tronco_nb._render.graph import Edge, Graph
from tronco_nb._render.numbers import percent
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import FAINT, pathway_marks
from tronco_nb._render.picture import Picture
from tronco_nb._render.scene import Scene
from tronco_nb._utils.errors import listing
from tronco_nb._utils.options import check_choice, check_flag

DIRECTIONS = ("auto", "right", "down")
MAX_EDGES = 400
MAX_MEMBER_LINES = 300
UNCROWDED_LINES = 12
MAX_ISOLATED = 60
NAMED_WHEN_LISTED, NAMED_WHEN_HIDDEN = 12, 3
MAX_MEANINGS = 12


class GraphBuilder:
    """Nodes are made as edges ask for them, each from the first model that has it.

    With `cohorts_differ`, a node gives its frequency in each model, in place of one count.
    """

    def __init__(
        self,
        models: Sequence[Fitted],
        *,
        expand: Any,
        isolated: Any,
        pathways: Any,
        direction: Any,
        cohorts_differ: bool = False,
    ) -> None:
        self._models, self._cohorts_differ = models, cohorts_differ
        self._expand = expand is None or check_flag("expand", expand)
        self._member_lines = UNCROWDED_LINES if expand is None else MAX_MEMBER_LINES
        self._isolated = check_flag("isolated", isolated)
        self._direction = check_choice("direction", direction, DIRECTIONS)
        self._owners: dict[str, Fitted] = {}
        self._pathways: dict[str, tuple[str, ...]] = {}
        colors: dict[str, str] = {}
        for model in models:
            self._owners = dict.fromkeys(model.nodes.labels, model) | self._owners
            colors = dict(model.table.colors) | colors
            if check_flag("pathways", pathways):
                self._pathways = dict(model.table.pathways) | self._pathways
        self._colors = kind_colors(colors, colors)
        self._kinds: set[str] = set()
        self._nodes: list[Node] = []
        self._numbers: dict[object, int] = {}
        self._edges: list[Edge] = []
        self._wanted: list[tuple[str, str, Edge]] = []

    def connect(self, source: str, target: str, style: Edge) -> None:
        self._wanted.append((source, target, style))

    def picture(
        self,
        caption: Caption,
        *,
        why_empty: str,
        series: Mapping[str, Edge] | None = None,
        series_title: str = "",
        keys: Mapping[str, Mapping[str, Edge]] | None = None,
        linked: Collection[str] = (),
        panel: Callable[[float | None], Scene] | None = None,
    ) -> Picture:
        """Draw it. `why_empty` is written where the graph would be, if there are no edges.

        The nodes in `linked` have an edge, drawn or not, so they are never listed as lacking one.
        """
        notes, caveats = [*caption.notes, *self._add_edges()], list(caption.caveats)
        aside = [n for n, m in self._owners.items() if not m.fit.usable[m.nodes.positions[n]]]
        if aside:
            caveats.append(
                "These took no part, since each is in every sample, in none, or in the same "
                f"samples as another: {listing(sorted(aside))}."
            )
        loose = sorted(
            self._owners.keys() - {*self._numbers, *aside, *linked},
            key=lambda label: (self._formula(label) is not None, -self._count(label), label),
        )
        events, unlinked = [label for label in loose if self._formula(label) is None], []
        if not self._wanted:
            self._expand = False
            for label in loose[:MAX_ISOLATED]:
                self._node(label)
            if len(loose) > MAX_ISOLATED:
                caveats.insert(0, f"{len(loose) - MAX_ISOLATED:,} more nodes are not drawn.")
        elif self._isolated:
            unlinked = [self._mention(label) for label in events[:NAMED_WHEN_LISTED]]
        elif events:
            caveats.append(self._hidden_note(events))
        nodes = self._with_weak_nodes_receding()
        kinds = {kind: self._colors[kind] for kind in sorted(self._kinds) if kind}
        line_colors = {edge.color for edge in [*self._edges, *(series or {}).values()]}
        if any(node.color in line_colors for node in nodes if node.color):
            # A colour means one thing. The cards name their kinds, so the discs can do without.
            nodes = [replace(node, color=FAINT) if node.color else node for node in nodes]
            kinds = dict.fromkeys(kinds, FAINT) if len(self._colors) == 1 else {}
        ends = {end for model in self._models for pair in model.evidence.edges for end in pair}
        has_hidden_edges = not ends.isdisjoint(events)
        graph = Graph(
            replace(caption, notes=notes, caveats=caveats),
            nodes,
            self._edges,
            kinds,
            pathway_marks(self._pathways),
            self._direction,
            "" if self._wanted else why_empty,
            series or {},
            series_title,
            keys=keys or {},
            unlinked=unlinked,
            unnamed=len(events) - len(unlinked) if unlinked else 0,
            unlinked_heading="With no edge drawn" if has_hidden_edges else "Without an edge",
            panel=panel,
        )
        return Picture(graph)

    def _add_edges(self) -> list[str]:
        """Make the edges and the nodes at their ends. Return any notes on the formulas."""
        notes = []
        ends = {label for source, target, _ in self._wanted for label in (source, target)}
        owners = [(self._owners[label].nodes, label) for label in ends]
        member_lines = sum(len(nodes.atoms[nodes.positions[end]]) - 1 for nodes, end in owners)
        if self._expand and member_lines > self._member_lines:
            self._expand = False
            if self._member_lines == MAX_MEMBER_LINES:
                notes.append("There are too many formulas to expand, so each is drawn as one card.")
        for source, target, style in self._wanted:
            edge = replace(style, source=self._node(source), target=self._node(target))
            self._edges.append(edge)
        meanings = "" if self._expand else self._meanings(sorted(ends))
        return [*notes, meanings] if meanings else notes

    def _with_weak_nodes_receding(self) -> list[Node]:
        if not any(edge.supported for edge in self._edges):
            return self._nodes
        strong = {end for e in self._edges if e.supported for end in (e.source, e.target)}
        for edge in reversed(self._edges):  # a formula's line comes after those of its parts
            if edge.member and edge.target in strong:
                strong.add(edge.source)
        return [replace(node, recedes=n not in strong) for n, node in enumerate(self._nodes)]

    def _mention(self, label: str) -> Node:
        """Return an event as it is named in a line of text: with its kind only if kinds differ."""
        model = self._owners[label]
        share = self._shares(label)
        gene, kind = model.table.events[model.table.by_label[label]]
        detail = kind.lower() if len(self._colors) > 1 else ""
        return Node(gene, detail, share, label=label, italic=genes.is_gene(gene))

    def _hidden_note(self, labels: list[str]) -> str:
        named = [self._mention(label) for label in labels[:NAMED_WHEN_HIDDEN]]
        words = ", ".join(" ".join(filter(None, [n.title, n.detail, n.tally])) for n in named)
        more = f" and {len(labels) - len(named):,} more" if len(labels) > len(named) else ""
        return f"Without an edge here: {words}{more}."

    def _meanings(self, labels: list[str]) -> str:
        """Return the formulas behind those names that do not spell them out."""
        found = []
        for label in labels:
            hypothesis = next((h for h in self._owners[label].hypotheses if h.name == label), None)
            if hypothesis and hypothesis.formula != label:
                members = {name.partition(":")[0] for name in names_in(hypothesis._tree)}
                if not all(gene in label for gene in members):
                    found.append(f"{label} = {hypothesis.formula.replace(chr(34), '')}.")
        return " ".join(found[:MAX_MEANINGS])

    def _count(self, label: str) -> int:
        model = self._owners[label]
        return int(model.joint.diagonal()[model.nodes.positions[label]])

    def _shares(self, label: str) -> str:
        """Return a node's frequency as text, for each model if their cohorts differ."""
        shares = []
        for model in self._models if self._cohorts_differ else [self._owners[label]]:
            node = model.nodes.positions.get(label)
            shares.append("–" if node is None else percent(model.joint[node, node] / model.samples))
        return " / ".join(shares)

    def _formula(self, label: str) -> Formula | None:
        nodes = self._owners[label].nodes
        return nodes.formulas.get(nodes.positions[label])

    def _add(self, key: object, node: Node) -> int:
        self._numbers[key] = len(self._nodes)
        self._nodes.append(replace(node, label=key) if isinstance(key, str) else node)
        return self._numbers[key]

    def _node(self, label: str) -> int:
        if label in self._numbers:
            return self._numbers[label]
        model, formula = self._owners[label], self._formula(label)
        frequency = self._count(label) / model.samples
        tally = self._shares(label)
        if not self._cohorts_differ:
            tally = f"{self._count(label):,} ({tally})"
        if formula is None:
            gene, kind = model.table.events[model.table.by_label[label]]
            self._kinds.add(kind)
            pathways = [name for name, members in self._pathways.items() if gene in members]
            detail = kind if len(self._colors) > 1 else ""  # the legend names a lone kind
            card = Node(gene, detail, tally, frequency, self._colors[kind], pathways)
            return self._add(label, replace(card, italic=genes.is_gene(gene)))
        if not self._expand or isinstance(formula, str):
            return self._add(label, Node(label, "Hypothesis", tally, frequency))
        return self._operator(label, flatten(formula), label, tally)

    def _operator(self, key: object, formula: Formula, name: str = "", tally: str = "") -> int:
        if isinstance(formula, str):
            return self._node(formula)
        if key not in self._numbers:
            self._add(key, Node(formula.operator.upper(), name, tally, operator=True))
            for operand in dict.fromkeys(formula.operands):
                # A part that several formulas share is drawn once.
                part = self._operator(("part", write(operand)), operand)
                self._edges.append(Edge(part, self._numbers[key], member=True))
        return self._numbers[key]
