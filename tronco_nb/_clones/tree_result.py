"""One patient's tree of clones: its tables, picture, report and exports."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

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
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_names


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
        """
        clones = self._tree.clones
        rows = [
            (None if c.parent is None else self._names[c.parent], *self._contents(c), c.confidence)
            for c in clones
        ]
        names = pd.Index(self._names[: len(clones)], name="clone", dtype=str)
        return pd.DataFrame(rows, names, ["parent", "mutations", "samples", "confidence"])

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

    def _labels(self, columns: Columns) -> tuple[str, ...]:
        return tuple(sorted(self._tree.table.labels[column] for column in columns))

    def _contents(self, group: Clone | Conflict) -> tuple[tuple[str, ...], tuple[str, ...]]:
        names = self._tree.table.sample_names
        return self._labels(group.mutations), tuple(names[n] for n in np.flatnonzero(group.samples))

    def plot(self, *, genes: Names | None = None, title: str | None = None) -> Picture:
        """Draw the tree, with each clone's samples beside it and the conflicts below.

        Parameters
        ----------
        genes
            The genes to name at their clones. By default, those in the cohort's pathways; without
            pathways, all the mutations of a clone that has at most three.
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
        marked = set(table.find_all(wanted))

        def row(name: str, group: Clone | Conflict) -> CloneRow:
            few = not marked and genes is None and len(group.mutations) <= 3
            labels = self._labels(tuple(c for c in group.mutations if few or c in marked))
            plain = CloneRow(name, len(group.mutations), labels, group.samples)
            if isinstance(group, Conflict):
                return plain
            share = None if np.isnan(group.confidence) else group.confidence
            return plain._replace(parent=group.parent, confidence=share)

        caveats = self.notes
        if not tree.settings["replicates"]:
            caveats.insert(0, "Not bootstrapped, so the stability of this tree is unknown.")
        name = heading(table, title, "Clonal tree")
        caption = Caption(name, self._summary(), tree.legend, caveats=caveats)
        rows = list(map(row, self._names, [*tree.clones, *tree.conflicts]))
        clones, conflicts = rows[: len(tree.clones)], rows[len(tree.clones) :]
        return Picture(
            draw_clones(caption, clones, conflicts, samples=table.sample_names, named=named)
        )

    def _summary(self) -> str:
        tree = self._tree
        inside = sum(len(clone.mutations) for clone in tree.clones)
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
        return self.cohort, self.settings, self.clones, self.conflicts, self.pairs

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
            lines.append(f"{'  ' * depth}{name}{remark}: {size} in {where}")
        return "\n".join(lines)

    def _html(self) -> str:
        return self.plot()._repr_html_()

    def _report(self) -> Report:
        sections = {
            "Tree": self._picture(None, None, named=False)._repr_html_(),
            "Clones": html_table(_with_sample_counts(self.clones).reset_index()),
            "Conflicts": html_table(_with_sample_counts(self.conflicts).reset_index()),
            "Settings": settings_table(self.settings),
        }
        title = self._tree.table.title or "Clonal tree"
        return Report(title, self._summary(), sections, self.notes)

    def _graph(self) -> Any:
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph(**self.settings)
        for name, clone in zip(self._names, self._tree.clones, strict=False):
            mutations = ", ".join(self._labels(clone.mutations))
            graph.add_node(name, mutations=mutations, count=int(clone.samples.sum()))
        return graph_with_edges(graph, self.edges)

    def _encode(self) -> Saved:
        return encode_tree(self._tree)

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        return cls(decode_version_2(saved) if "members" in saved else decode_tree(saved))


def _with_sample_counts(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(samples=table["samples"].map(len))
