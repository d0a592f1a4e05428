"""One patient's tree of clones: its tables, picture, report and saved form."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tronco_nb._clones.clone_picture import CloneRow, draw_clones
from tronco_nb._clones.lineage import (
    ABSENT,
    CONFLICT,
    TRUNK,
    Lineage,
)
from tronco_nb._cohort.cohort import Cohort, Names
from tronco_nb._cohort.cohort_picture import heading
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._inference.error_rates import RATES, given_rates
from tronco_nb._io.result import Report, Result
from tronco_nb._io.saved.saved_cohort import decode_table, encode_table
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._io.writers.graphs import graph_with_edges
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._utils.arrays import Floats, Index, Matrix
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_choice, check_int, check_names

MAX_REPLICATES = 100_000


def tree_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options of `clonal_tree`, checked, without the error rates that are not given."""
    return {
        "min_support": check_int("min_support", given["min_support"], 1),
        **given_rates(*(given.get(name) for name in RATES)),
        "replicates": check_int("replicates", given["replicates"], 0, MAX_REPLICATES),
        "resample": check_choice("resample", given["resample"], ["samples", "mutations"]),
        "seed": check_int("seed", given["seed"], 0),
    }


class Solution(NamedTuple):
    table: EventTable
    members: list[list[int]]
    """The cohort's columns that have each signature."""
    lineage: Lineage
    confidence: Floats
    settings: Mapping[str, Any]
    notes: tuple[Note, ...] = ()


class _Entry(NamedTuple):
    parent: str | None
    mutations: tuple[str, ...]
    samples: Matrix
    confidence: float


class ClonalTree(Result, saved_as="ClonalTree"):
    """What `clonal_tree` returns. In a notebook it shows as the tree beside its samples."""

    __slots__ = ("_clones", "_conflicts", "_rivals", "_settings", "_solution", "_table")

    def __init__(self, solved: Solution) -> None:
        table, members, found, confidence, settings, _ = solved
        self._solution = solved
        self._table, self._settings = table, settings

        def entry(group: Matrix, above: str | None, share: float = np.nan) -> _Entry:
            labels = sorted(
                table.labels[c] for each in np.flatnonzero(group) for c in members[each]
            )
            return _Entry(above, tuple(labels), found.signatures[:, group].sum(axis=1) > 0, share)

        def largest_first(chosen: Matrix) -> list[int]:
            sizes = found.signatures.sum(axis=0)
            return sorted(
                np.unique(found.head[chosen]).tolist(), key=lambda s: (-sizes[s], -len(members[s]))
            )

        self._clones = {"Trunk": entry(found.clone == TRUNK, None)}
        names, waiting = {TRUNK: "Trunk"}, largest_first(found.parent == TRUNK)[::-1]
        while waiting:
            each = waiting.pop()
            names[each] = f"C{len(names)}"
            above = names[found.parent[each]]
            self._clones[names[each]] = entry(found.head == each, above, confidence[each])
            waiting += largest_first(found.parent == each)[::-1]
        aside = largest_first(found.clone == CONFLICT)
        self._conflicts = {
            f"X{n}": entry(found.head == s, None) for n, s in enumerate(aside, start=1)
        }
        names |= dict(zip(aside, self._conflicts, strict=True))
        self._rivals = [
            tuple(
                name
                for other, name in names.items()
                if other != TRUNK and found.crossed[each, other]
            )
            for each in aside
        ]

    @property
    def cohort(self) -> Cohort:
        """The regions or cells that it was inferred from."""
        return Cohort(self._table)

    @property
    def settings(self) -> dict[str, Any]:
        """The options it ran with, and any error rates that were chosen for it."""
        return dict(self._settings)

    @property
    def clones(self) -> pd.DataFrame:
        """A row per clone, parents first: ``parent``, ``mutations``, ``samples``, ``confidence``.

        ``mutations`` are those new in the clone, and ``samples`` the regions or cells that have
        them. ``confidence`` is the share of replicates with the clone directly below this parent.
        """
        return self._frame(self._clones, "clone")

    @property
    def conflicts(self) -> pd.DataFrame:
        """A row per signature left out: ``mutations``, ``samples``, and what it ``conflicts_with``.

        A conflict may be a missed call, a lost mutation, or a region that mixes two clones.
        """
        table = self._frame(self._conflicts, "signature")[["mutations", "samples"]]
        return table.assign(conflicts_with=pd.Series(self._rivals, table.index, dtype=object))

    @property
    def edges(self) -> pd.DataFrame:
        """A row per clone below the trunk: ``source``, ``target`` and ``confidence``."""
        table = self.clones.iloc[1:].reset_index()
        return table.rename(columns={"parent": "source", "clone": "target"})[
            ["source", "target", "confidence"]
        ]

    def _frame(self, entries: Mapping[str, _Entry], name: str) -> pd.DataFrame:
        samples = np.array(self._table.sample_names, dtype=object)
        rows = [e._replace(samples=tuple(samples[e.samples])) for e in entries.values()]  # type: ignore[arg-type]
        return pd.DataFrame(rows, pd.Index(entries, name=name, dtype=str), _Entry._fields)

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
        table, settings = self._table, self._settings
        wanted = {
            gene for members in table.pathways.values() for gene in members if table.knows(gene)
        }
        wanted = wanted if genes is None else set(check_names("genes", genes))
        marked = {table.labels[column] for column in table.find_all(wanted)}

        def row(name: str, entry: _Entry) -> CloneRow:
            few = not marked and genes is None and len(entry.mutations) <= 3
            labels = [label for label in entry.mutations if few or label in marked]
            above = None if entry.parent is None else list(self._clones).index(entry.parent)
            share = None if np.isnan(entry.confidence) else entry.confidence
            return CloneRow(name, len(entry.mutations), labels, entry.samples, above, share)

        notes, caveats = [], self.notes
        if settings["replicates"]:
            notes.append(
                f"On the branches: the share of {counted(settings['replicates'], 'resample')} of "
                f"the {settings['resample']} that put the clone directly below this parent."
            )
        else:
            caveats.insert(0, "Not bootstrapped, so the stability of this tree is unknown.")
        if rates := [f"{n.replace('_', ' ')} {settings[n]:g}" for n in RATES if n in settings]:
            notes.append(
                f"Errors allowed for: {', '.join(rates)}. A row is the consensus of its mutations."
            )
        name = heading(table, title, "Clonal tree")
        caption = Caption(name, self._summary(), notes, caveats=caveats)
        rows = ([row(*item) for item in each.items()] for each in (self._clones, self._conflicts))
        return Picture(draw_clones(caption, *rows, samples=table.sample_names, named=named))

    def _summary(self) -> str:
        inside, aside = (
            sum(len(e.mutations) for e in each.values()) for each in (self._clones, self._conflicts)
        )
        return " · ".join(
            [
                counted(len(self._table.matrix), "sample"),
                f"{counted(inside + aside, 'mutation')}, {aside:,} in conflict",
                f"{counted(len(self._clones) - 1, 'clone')} below the trunk",
            ]
        )

    def _notes(self) -> Sequence[Note]:
        return self._solution.notes

    def _identity(self) -> tuple[Any, ...]:
        return self.cohort, self.settings, self.clones, self.conflicts

    def _text(self) -> str:
        lines, depth = [f"Clonal tree: {self._summary()}"], dict[str | None, int]({None: 0})
        for name, entry in [*self._clones.items(), *self._conflicts.items()]:
            depth[name] = depth[entry.parent] + 1
            samples = np.array(self._table.sample_names)[entry.samples].tolist()
            where = ", ".join(samples) if 0 < len(samples) <= 8 else counted(len(samples), "sample")
            share = "" if np.isnan(entry.confidence) else f" ({percent(entry.confidence)})"
            if name in self._conflicts:
                share += " (conflict)"
            size = counted(len(entry.mutations), "mutation")
            lines.append(f"{'  ' * depth[name]}{name}{share}: {size} in {where}")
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
        return Report(self._table.title or "Clonal tree", self._summary(), sections, self.notes)

    def _graph(self) -> Any:
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph(**self.settings)
        for name, entry in self._clones.items():
            graph.add_node(
                name, mutations=", ".join(entry.mutations), count=int(entry.samples.sum())
            )
        return graph_with_edges(graph, self.edges)

    def _encode(self) -> Saved:
        table, members, found, confidence, settings, notes = self._solution
        return {
            "cohort": encode_table(table),
            "settings": settings,
            **encode_notes(notes),
            "members": members,
            "head": found.head.tolist(),
            "clone": found.clone.tolist(),
            "parent": found.parent.tolist(),
            "signatures": [np.flatnonzero(column).tolist() for column in found.signatures.T],
            "crossed": [np.flatnonzero(column).tolist() for column in found.crossed.T],
            "confidence": [None if np.isnan(share) else share for share in confidence.tolist()],
        }

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        table = decode_table(saved["cohort"])
        members = [
            [check_int("An event", column, 0, len(table.events) - 1) for column in group]
            for group in saved["members"]
        ]
        size = len(members)

        def numbers(name: str) -> Index:
            values = [check_int(name, value, ABSENT, size - 1) for value in saved[name]]
            return np.array(values, dtype=np.intp).reshape(size)

        def flags(name: str, height: int) -> Matrix:
            matrix = np.zeros((height, size), dtype=bool)
            for column, rows in zip(range(size), saved[name], strict=True):
                matrix[[check_int(name, row, 0) for row in rows], column] = True
            return matrix

        found = Lineage(
            numbers("head"),
            numbers("clone"),
            numbers("parent"),
            flags("signatures", len(table.matrix)),
            flags("crossed", size),
        )
        in_clone = found.clone >= 0
        heads = found.head[in_clone]
        placed = (found.head[heads] == heads) & (found.parent[heads] == found.parent[in_clone])
        if not placed.all() or (heads < 0).any() or (found.parent[~in_clone] != ABSENT).any():
            raise ValueError("the clones do not form a tree")
        confidence = np.array(saved["confidence"], dtype=float).reshape(size)
        if (confidence < 0).any() or (confidence > 1).any():
            raise ValueError("a confidence is no share")
        settings, notes = tree_settings(saved["settings"]), decode_notes(saved)
        tree = cls(Solution(table, members, found, confidence, settings, notes))
        if len(tree._clones) != 1 + len(np.unique(heads)):
            raise ValueError("a clone does not descend from the trunk")
        return tree


def _with_sample_counts(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(samples=table["samples"].map(len))
