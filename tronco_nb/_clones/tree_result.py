"""One patient's tree of clones: its tables, picture, report and exports."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd

from tronco_nb._clones.cell_picture import MOST_CELLS_DRAWN, draw_cells
from tronco_nb._clones.clone_picture import CloneRow, draw_clones
from tronco_nb._clones.signatures import decode_version_2
from tronco_nb._clones.tree import (
    Clone,
    Columns,
    Conflict,
    Tree,
    ancestors,
    decode_tree,
    encode_tree,
)
from tronco_nb._cohort.cohort import Cohort, Names
from tronco_nb._cohort.cohort_picture import heading
from tronco_nb._io.result import Report, Result
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.graphs import graph_with_edges
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_names

_SEEMS_LATER = "A mutation that is missed or lost more often than the others can seem later."


class ClonalTree(Result, saved_as="ClonalTree"):
    """What `clonal_tree` returns. In a notebook it shows as the tree beside its samples."""

    __slots__ = ("_names", "_tree")

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._names = [
            "Trunk",
            *(f"C{n}" for n in range(1, len(tree.clones))),
            *(f"X{n + 1}" for n in range(len(tree.conflicts))),
        ]

    @property
    def cohort(self) -> Cohort:
        """The regions or cells that it was inferred from."""
        return Cohort(self._tree.table)

    @property
    def settings(self) -> dict[str, Any]:
        """The options it ran with, and the method and any error rates that were chosen for it."""
        return dict(self._tree.settings)

    @property
    def clones(self) -> pd.DataFrame:
        """A row per clone, parents first: ``parent``, ``mutations``, ``samples``, ``confidence``.

        ``mutations`` are those new in the clone, and ``samples`` the regions or cells that have
        them. ``confidence`` is the share of replicates with the clone directly below this parent.
        A tree of cells adds each clone's ``share`` of them, without those of its descendants. The
        rest of the cells have no mutation.
        """
        clones = self._tree.clones
        rows = [
            (None if c.parent is None else self._names[c.parent], *self._contents(c), c.confidence)
            for c in clones
        ]
        names = pd.Index(self._names[: len(clones)], name="clone", dtype=str)
        table = pd.DataFrame(rows, names, ["parent", "mutations", "samples", "confidence"])
        return table.assign(share=[c.share for c in clones]) if self._tree.cells else table

    @property
    def table(self) -> pd.DataFrame:
        """The same as `clones`."""
        return self.clones

    @property
    def cells(self) -> pd.DataFrame:
        """A row per cell: its likeliest ``clone``, the ``probability`` of that, and ``doublet``.

        The clone of a cell without any of the mutations is ``"Unmutated"``. ``doublet`` is the
        probability that two cells of different branches were read as one.
        """
        if self._tree.cells is None:
            raise TroncoError(
                'Only method="likelihood" places each cell in one clone. For the samples that have '
                "each clone's mutations, see tree.clones."
            )
        table = pd.DataFrame(self._tree.cells._asdict(), self._tree.table.samples.index.copy())
        return table.assign(clone=np.array([*self._names, "Unmutated"])[self._tree.cells.clone])

    @property
    def conflicts(self) -> pd.DataFrame:
        """A row per signature left out: ``mutations``, ``samples``, and what it ``conflicts_with``.

        A conflict may be a missed call, a lost mutation, or a region that mixes two clones.
        """
        rows = [
            (*self._contents(each), tuple(self._names[rival] for rival in each.rivals))
            for each in self._tree.conflicts
        ]
        names = pd.Index(self._names[len(self._tree.clones) :], name="signature", dtype=str)
        return pd.DataFrame(rows, names, ["mutations", "samples", "conflicts_with"], dtype=object)

    @property
    def edges(self) -> pd.DataFrame:
        """A row per clone below the trunk: ``source``, ``target`` and ``confidence``."""
        table = self.clones.iloc[1:].reset_index()
        return table.rename(columns={"parent": "source", "clone": "target"})[
            ["source", "target", "confidence"]
        ]

    @property
    def pairs(self) -> pd.DataFrame:
        """A row per mutation (``source``) and later one (``target``), with its ``confidence``.

        The target arose in a cell that already had the source. Two mutations of one clone, or of
        different branches, have no row.
        """
        rows = [
            (source, target, order.confidence)
            for order in self._tree.orders
            for source in self._labels(order.earlier)
            for target in self._labels(order.later)
        ]
        kinds = {"source": str, "target": str, "confidence": float}
        return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)

    def to_newick(self) -> str:
        """Return the tree in Newick format, for tools such as ape, Biopython and iTOL.

        A node is named by its clone and its new mutations, whose number is its branch's length.

        Examples
        --------
        >>> import pandas as pd
        >>> regions = pd.DataFrame({"VHL": [1, 1, 1], "PTEN": [1, 1, 0], "ATM": [0, 0, 1]})
        >>> tn.clonal_tree(tn.Cohort.from_frame(regions)).to_newick()
        "('C1 PTEN':1,'C2 ATM':1)'Trunk VHL':1;"
        """
        clones = self._tree.clones
        below: dict[int | None, list[str]] = {}
        for place, clone in reversed(list(enumerate(clones))):
            words = " ".join([self._names[place], *self._labels(clone.mutations)]).split()
            label = " ".join(words).replace("'", "''")
            children = f"({','.join(reversed(below[place]))})" if place in below else ""
            below.setdefault(clone.parent, []).append(f"{children}'{label}':{len(clone.mutations)}")
        return f"{below[None][0]};"

    def _labels(self, columns: Columns) -> tuple[str, ...]:
        return tuple(sorted(self._tree.table.labels[column] for column in columns))

    def _contents(self, group: Clone | Conflict) -> tuple[tuple[str, ...], tuple[str, ...]]:
        names = self._tree.table.sample_names
        return self._labels(group.mutations), tuple(names[n] for n in np.flatnonzero(group.samples))

    def plot(self, *, genes: Names | None = None, title: str | None = None) -> Picture:
        """Return a `Picture` of the tree, with each clone's samples and the conflicts.

        Parameters
        ----------
        genes
            The genes to name at their clones. By default, those in the cohort's pathways; without
            pathways, all the mutations of a clone that has at most three. A tree of cells names
            every mutation, and these in bold.
        title
            Replaces the cohort's title.
        """
        return self._picture(genes, title, named=True)

    def _picture(self, genes: Names | None, title: str | None, *, named: bool) -> Picture:
        tree, table = self._tree, self._tree.table
        wanted = {
            gene for members in table.pathways.values() for gene in members if table.knows(gene)
        }
        wanted = wanted if genes is None else set(check_names("genes", genes))
        origins = table.loads.origins.genes
        marked = {column for column, own in enumerate(origins) if wanted.intersection(own)}
        renamed = {gene for gene in wanted if not table.knows(gene)}.intersection(chain(*origins))
        marked.update(table.find_all(wanted - renamed))

        def row(name: str, group: Clone | Conflict) -> CloneRow:
            few = not marked and genes is None and len(group.mutations) <= 3
            labels = self._labels(tuple(c for c in group.mutations if few or c in marked))
            plain = CloneRow(name, len(group.mutations), labels, group.samples)
            if isinstance(group, Conflict):
                return plain
            share = None if np.isnan(group.confidence) else group.confidence
            return plain._replace(parent=group.parent, confidence=share)

        caption = self._caption(title)
        if tree.cells:
            return Picture(draw_cells(caption, tree, tree.cells, self._names, marked))
        groups: list[Clone | Conflict] = [*tree.clones, *tree.conflicts]
        rows = list(map(row, self._names, groups))
        clones, conflicts = rows[: len(tree.clones)], rows[len(tree.clones) :]
        return Picture(
            draw_clones(caption, clones, conflicts, samples=table.sample_names, named=named)
        )

    def _caption(self, title: str | None) -> Caption:
        tree, caveats, legend = self._tree, self.notes, list(self._tree.legend)
        if not tree.settings["replicates"]:
            why = "No other trees were drawn" if tree.cells else "No bootstrap was run"
            caveats.insert(0, f"{why}, so the stability of this tree is unknown.")
        note = ""
        if tree.cells:
            note = "" if caveats else _SEEMS_LATER
            if len(tree.table.matrix) > MOST_CELLS_DRAWN:
                legend.append(f"About {MOST_CELLS_DRAWN} evenly spaced cells are drawn.")
        name = heading(tree.table, title, "Clonal tree")
        return Caption(name, self._summary(), legend, note=note, caveats=caveats)

    def _summary(self) -> str:
        tree = self._tree
        inside = sum(len(clone.mutations) for clone in tree.clones)
        if tree.cells:
            clones = sum(bool(clone.mutations) for clone in tree.clones)
            sizes = {"cell": len(tree.table.matrix), "mutation": inside, "clone": clones}
            return " · ".join(counted(size, noun) for noun, size in sizes.items())
        aside = sum(len(conflict.mutations) for conflict in tree.conflicts)
        return " · ".join(
            [
                counted(len(tree.table.matrix), "sample"),
                f"{counted(inside + aside, 'mutation')}, {aside:,} in conflict",
                f"{counted(len(tree.clones) - 1, 'clone')} below the trunk",
            ]
        )

    def _notes(self) -> Sequence[Note]:
        return self._tree.notes

    def _identity(self) -> tuple[Any, ...]:
        tables = self.clones, self.conflicts, self.pairs
        return self.cohort, self.settings, *tables, self._tree.cells

    def _text(self) -> str:
        tree, lines = self._tree, [f"Clonal tree: {self._summary()}"]
        groups: list[Clone | Conflict] = [*tree.clones, *tree.conflicts]
        for place, (name, group) in enumerate(zip(self._names, groups, strict=True)):
            mutations, samples = self._contents(group)
            where = ", ".join(samples) if 0 < len(samples) <= 8 else counted(len(samples), "sample")
            depth, remark = 1, " (conflict)"
            if isinstance(group, Clone):
                depth += len(ancestors(tree.clones, place))
                remark = "" if np.isnan(group.confidence) else f" ({percent(group.confidence)})"
            size = counted(len(mutations), "mutation")
            if tree.cells and mutations:
                size = ", ".join(mutations)
                where = f"{percent(len(samples) / len(group.samples))} of the cells"
            lines.append(f"{'  ' * depth}{name}{remark}: {size} in {where}")
        return "\n".join(lines)

    def _html(self) -> str:
        return self.plot()._repr_html_()

    def _report(self) -> Report:
        sections = {
            "Tree": self._picture(None, None, named=False)._report_html(),
            "Clones": html_table(_with_sample_counts(self.clones).reset_index()),
            "Conflicts": html_table(_with_sample_counts(self.conflicts).reset_index()),
            "Settings": settings_table(self.settings),
        }
        if self._tree.cells:
            del sections["Conflicts"]
            sections["Orders"] = html_table(self.pairs)
        title = self._tree.table.title or "Clonal tree"
        return Report(title, self._summary(), sections, self.notes)

    def _graph(self) -> Any:
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph(**self.settings)
        for name, clone in zip(self._names, self._tree.clones, strict=False):
            mutations = ", ".join(self._labels(clone.mutations))
            graph.add_node(name, mutations=mutations, count=int(clone.samples.sum()))
            if self._tree.cells:
                graph.nodes[name]["share"] = float(clone.share)
        return graph_with_edges(graph, self.edges)

    def _encode(self) -> Saved:
        return encode_tree(self._tree)

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        return cls(decode_version_2(saved) if "members" in saved else decode_tree(saved))


def _with_sample_counts(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(samples=table["samples"].map(len))
