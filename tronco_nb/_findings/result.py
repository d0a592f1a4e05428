"""The result of `findings`."""

from collections.abc import Sequence
from functools import cached_property
from itertools import starmap
from typing import Any, Self

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._findings import sentences
from tronco_nb._findings.answers import Answers
from tronco_nb._findings.map_content import gene_map
from tronco_nb._findings.map_picture import GeneMap, drawing
from tronco_nb._io.result import Report, Result, lines
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_cohort import decode_table, encode_table
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._questions.differences.result import Differences
from tronco_nb._questions.interactions.result import Interactions
from tronco_nb._questions.survival.result import Survival
from tronco_nb._render.markup import block, escape_html
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import Picture
from tronco_nb._timing.timing_result import Timing
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_text

_PARTS: dict[str, Any] = {
    "timing": Timing,
    "interactions": Interactions,
    "differences": Differences,
    "survival": Survival,
}


class Findings(Result, saved_as="Findings"):
    """What `findings` returns. In a notebook it shows as its sentences and its map."""

    _live_view = "_widgets.findings.findings_view:FindingsView"

    def __init__(self, answers: Answers) -> None:
        self._answers = answers

    @property
    def table(self) -> pd.DataFrame:
        """A row per sentence, the strongest first. It has none if nothing was found.

        ``question``
            ``"order"``, ``"pairs"``, ``"groups"`` or ``"survival"``.
        ``events``, ``text``, ``q_value``
            The labels of the events that the sentence names, its words, and its least q-value.
        """
        return pd.DataFrame(self._findings, columns=sentences.Finding._fields)

    @property
    def timing(self) -> Timing | None:
        """The order of the chosen events within tumours, or None without fractions."""
        return self._answers.timing

    @property
    def interactions(self) -> Interactions | None:
        """Every pair of the chosen events, or None if there are no two."""
        return self._answers.interactions

    @property
    def differences(self) -> Differences | None:
        """The chosen events in each group, or None if no groups were compared."""
        return self._answers.differences

    @property
    def survival(self) -> Survival | None:
        """Survival with and without each chosen event, or None without survival data."""
        return self._answers.survival

    def plot(self, *, title: str | None = None) -> Picture:
        """Return the map, a `Picture` of the main genes from early to late, with their pairs."""
        return Picture(drawing(self._map(None if title is None else check_text("title", title))))

    @cached_property
    def _findings(self) -> list[sentences.Finding]:
        return sentences.findings(self._answers)

    @property
    def _drivers(self) -> Cohort:
        """The samples and events that were analysed."""
        return Cohort(self._answers.table)

    def _map(self, title: str | None = None) -> GeneMap:
        return gene_map(self._answers, title or self._answers.table.title or "Map of the cohort")

    def _title(self) -> str:
        title = self._answers.table.title
        return f"{title}: findings" if title else "Findings"

    def _summary(self) -> str:
        samples, events = self._answers.table.matrix.shape
        if not self._answers.is_cohort:
            return counted(samples, "cell" if self._answers.table.of_cells else "sample")
        return f"{counted(samples, 'patient')}, {counted(events, 'alteration')}"

    def _remarks(self) -> list[str]:
        """Return the sentences on what was not found, and on what could not be asked."""
        return sentences.remarks(self._answers)

    def _notes(self) -> Sequence[Note]:
        answers = self._answers
        notes = list(answers.notes)
        if answers.results:
            notes.append(
                Note(
                    "A q-value is a p-value corrected for the number of tests. Since several "
                    "questions are asked at once, a result is listed only if q ≤ "
                    f"{answers.level:.2g}. An analysis of one question alone may show more. The "
                    "findings are associations, and do not show causes."
                )
            )
        for question, result in answers.results.items():
            notes += [note.about(question.capitalize()) for note in result._notes()]
        return notes

    def _text(self) -> str:
        found = (f"- {finding.text}" for finding in self._findings)
        return lines(f"{self._title()} ({self._summary()})", *found, *self._remarks())

    def _sentences_html(self) -> str:
        def marked(words: str, is_claim: bool) -> str:
            text = escape_html(words)
            return f'<span style="font-weight:600">{text}</span>' if is_claim else text

        found = ("".join(starmap(marked, sentences.pieces(each.text))) for each in self._findings)
        items = "".join(f"<li>{html}</li>" for html in found)
        remarks = escape_html(" ".join(self._remarks()))
        return (items and f"<ul>{items}</ul>") + (remarks and f"<p>{remarks}</p>")

    def _notes_html(self) -> str:
        return "".join(f"<p>{escape_html(note)}</p>" for note in self._notes())

    def _html(self) -> str:
        heading = f"<p><b>{escape_html(self._title())}</b> ({self._summary()})</p>"
        notes = self._notes_html()
        folded = notes and f"<details><summary>What was done</summary>{notes}</details>"
        words = (
            f'<div style="max-width:70em;line-height:1.5">{heading}{self._sentences_html()}</div>'
        )
        picture = self.plot()._repr_html_() if self._answers.is_cohort else ""
        return block(words + picture + folded)

    def _report(self) -> Report:
        sections = {
            "Findings": self._sentences_html(),
            "Map": self.plot()._report_html() if self._answers.is_cohort else "",
            "What was done": self._notes_html(),
        }
        filled = {heading: html for heading, html in sections.items() if html}
        return Report(self._title(), self._summary(), filled)

    def _encode(self) -> Saved:
        answers = self._answers
        parts = {name: getattr(answers, name) for name in _PARTS}
        return {
            "cohort": encode_table(answers.table),
            **{name: part._encode() for name, part in parts.items() if part is not None},
            "is_cohort": answers.is_cohort,
            "unasked": list(answers.unasked),
            **encode_notes(answers.notes),
        }

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        parts = {name: kind._decode(saved[name]) for name, kind in _PARTS.items() if name in saved}
        answers = Answers(
            decode_table(saved["cohort"]),
            **parts,
            is_cohort=bool(saved["is_cohort"]),
            unasked=texts_of(saved["unasked"]),
            notes=decode_notes(saved),
        )
        found = cls(answers)
        found._map()  # parts that do not fit each other fail here, and so count as damage
        return found
