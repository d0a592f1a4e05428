"""The result of `clonal_trees`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import pandas as pd

from tronco_nb._clones.patients.gallery import draw_gallery
from tronco_nb._clones.tree_result import ClonalTree
from tronco_nb._cohort.cohort import Names
from tronco_nb._io.result import Report, Result, lines, table_text
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.report import html_table
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import Caption
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import Note, NoteKind, caution
from tronco_nb._utils.options import check_int, check_names, check_text


class ClonalTrees(Result, Mapping[str, ClonalTree], saved_as="ClonalTrees"):
    """What `clonal_trees` returns: each patient's `ClonalTree`, by name. It shows as a gallery."""

    __slots__ = ("_failures", "_title", "_trees")

    def __init__(
        self, trees: Mapping[str, ClonalTree], failures: Mapping[str, str], title: str
    ) -> None:
        self._trees, self._failures, self._title = dict(trees), dict(failures), title

    def __getitem__(self, patient: str) -> ClonalTree:
        if patient not in self._trees:
            raise KeyError(self._why_missing(patient))
        return self._trees[patient]

    def __iter__(self) -> Iterator[str]:
        return iter(self._trees)

    def __len__(self) -> int:
        return len(self._trees)

    def _why_missing(self, patient: str) -> str:
        why = self._failures.get(patient) or suggestion(patient, self._trees)
        return f"There is no tree of {patient!r}. {why}"

    @property
    def table(self) -> pd.DataFrame:
        """A row per ``patient``, with the numbers of ``samples`` and of ``mutations``.

        ``in_trunk`` and ``in_conflict`` count mutations, and ``clones`` those below the trunk.
        ``notes`` has the tree's notes. A patient with no tree has the reason there, and no numbers.
        """
        rows: dict[str, list[Any]] = {n: [None] * 5 + [why] for n, why in self._failures.items()}
        for name, result in self._trees.items():
            tree = result._tree
            placed = [len(clone.mutations) for clone in tree.clones]
            aside = sum(len(conflict.mutations) for conflict in tree.conflicts)
            counts = len(tree.table.matrix), sum(placed) + aside, placed[0], aside, len(placed) - 1
            rows[name] = [*counts, " ".join(result.notes)]
        numbers = ["samples", "mutations", "in_trunk", "in_conflict", "clones"]
        table = pd.DataFrame.from_dict(rows, "index", columns=[*numbers, "notes"])
        return table.astype(dict.fromkeys(numbers, "Int64")).rename_axis("patient").sort_index()

    def plot(
        self, *, patients: Names | None = None, max_patients: int = 60, title: str | None = None
    ) -> Picture:
        """Return a `Picture` with a small tree per patient, those with the most clones first.

        Parameters
        ----------
        patients
            The patients to draw. By default, the first `max_patients` by name.
        """
        names = list(self)[: check_int("max_patients", max_patients, 1)]
        if patients is not None:
            names = list(check_names("patients", patients))
        for name in names:
            if name not in self:
                raise TroncoError(self._why_missing(name))
        if not names:
            raise TroncoError("patients must name at least one patient.")
        caveats = self.notes
        if patients is None and len(names) < len(self):
            caveats.insert(0, f"Only {len(names):,} of the {len(self):,} patients are drawn.")
        caption = Caption(
            self._heading() if title is None else check_text("title", title),
            self._summary(),
            ["Each clone lists its new mutations, starting with those that most patients have."],
            caveats=caveats,
        )
        trees = {name: result._tree for name, result in self._trees.items()}
        return Picture(draw_gallery(caption, trees, names))

    def _heading(self) -> str:
        return self._title or "Clonal trees"

    def _summary(self) -> str:
        trees = [result._tree for result in self.values()]
        samples = counted(sum(len(tree.table.matrix) for tree in trees), "sample")
        branched = counted(sum(len(tree.clones) > 1 for tree in trees), "tree")
        return f"{counted(len(trees), 'patient')} · {samples} · {branched} with more than a trunk"

    def _limits(self) -> list[Note]:
        """Return the notes that also bear on a comparison of the patients."""
        failed = defaultdict(list)
        for name, why in self._failures.items():
            failed[why].append(name)
        notes = [
            Note(f"There is no tree of {listing(names)}. {why}", NoteKind.LEFT_OUT)
            for why, names in failed.items()
        ]
        if single := [name for name, tree in self.items() if len(tree.cohort) == 1]:
            notes.append(
                caution(
                    "Where a patient has one sample, every mutation counts as part of the trunk. "
                    f"That is so for {listing(single)}."
                )
            )
        return notes

    def _notes(self) -> Sequence[Note]:
        notes = self._limits()
        if noted := [name for name, tree in self.items() if tree.notes and len(tree.cohort) > 1]:
            notes.append(
                caution(f"Some trees have notes of their own, in the table: {listing(noted)}.")
            )
        return notes

    def _identity(self) -> tuple[Any, ...]:
        return tuple(self), self._title, self._trees, self._failures

    def _text(self) -> str:
        table = table_text(self.table.drop(columns="notes"), index=True)
        return lines(f"{self._heading()}: {self._summary()}", table)

    def _html(self) -> str:
        return self.plot()._repr_html_()

    def _report(self) -> Report:
        sections = {
            "Trees": self.plot(max_patients=len(self))._report_html(),
            "Patients": html_table(self.table.reset_index()),
        }
        return Report(self._heading(), self._summary(), sections, self.notes)

    def _encode(self) -> Saved:
        trees = {name: tree._encode() for name, tree in self.items()}
        return {"title": self._title, "trees": trees, "failures": self._failures}

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        trees = {name: ClonalTree._decode(tree) for name, tree in saved["trees"].items()}
        if not trees:
            raise ValueError("there is no tree")
        title, *reasons = texts_of([saved["title"], *saved["failures"].values()])
        return cls(trees, dict(zip(saved["failures"], reasons, strict=True)), title)
