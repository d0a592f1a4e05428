"""A report's chapters as one page, with a paragraph on the methods."""

from collections.abc import Mapping, Sequence

from tronco_nb._evidence import group_wording
from tronco_nb._findings.report.chapters import Chapter
from tronco_nb._io.result import Report, Result, lines
from tronco_nb._io.writers.report import html_table, program
from tronco_nb._model.methods_paragraph import methods_html, methods_paragraph
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._render.markup import escape_html
from tronco_nb._render.numbers import counted
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import joined

_MODEL_KEY = (
    "A progression model joins each alteration to those that seem to make it more likely. It "
    "draws every link that improves its fit, so trust only those that it marks as "
    "supported. The percentage on an arrow says how often resampled patients gave that arrow."
)


class Page(Result):
    """The whole report. As text, it is the findings alone."""

    def __init__(
        self, title: str, chapters: Sequence[Chapter], each: str | None, notes: Sequence[str]
    ) -> None:
        self._title, self._chapters, self._each, self._top_notes = title, chapters, each, notes

    def _text(self) -> str:
        return lines(*(chapter.findings._text() for chapter in self._chapters))

    def _html(self) -> str:
        return _under_headings(self._report().sections)

    def _identity(self) -> tuple[object, ...]:
        return self._title, tuple(self._chapters), self._each

    def _report(self) -> Report:
        if self._each is None:
            (chapter,) = self._chapters
            summary = chapter.findings._summary()
            return Report(self._title, summary, _sections(chapter), self._top_notes)
        sections = {"Contents": self._contents()}
        for number, chapter in enumerate(self._chapters, start=1):
            summary = escape_html(chapter.findings._summary())
            start = f'<p id="part-{number}" style="scroll-margin-top:5em">{summary}</p>'
            sections[f"{number}. {chapter.name}"] = start + _under_headings(_sections(chapter))
        summary = f"{counted(len(self._chapters), 'section')}, by {self._each}"
        return Report(self._title, summary, sections, self._top_notes)

    def _contents(self) -> str:
        items = []
        for number, chapter in enumerate(self._chapters, start=1):
            first = next(iter(chapter.findings.table["text"]), "Nothing stands out.")
            link = f'<a href="#part-{number}">{escape_html(chapter.name)}</a>'
            items.append(f"<li>{link}: {escape_html(first)}</li>")
        caveat = "Each section is corrected for its own tests, and not for those of the others."
        return f"<ol>{''.join(items)}</ol><p>{caveat}</p>"


def _under_headings(sections: Mapping[str, str]) -> str:
    return "".join(f"<h3>{escape_html(name)}</h3>{html}" for name, html in sections.items())


def _sections(chapter: Chapter) -> dict[str, str]:
    found = chapter.findings
    sections = dict(found._report().sections)
    done = sections.pop("What was done", "")
    sections["Findings"] = sections.get("Findings", "") + _notes(chapter.gaps)
    if found.interactions is not None:
        sections["Findings"] += (
            f'<p class="source">These sentences and the map take only results with q ≤ '
            f"{found._answers.level:.2g}, since several questions are asked at once. The other "
            "figures use a false discovery rate of 10%, or 5% for survival, and so may mark "
            "more.</p>"
        )
    sections["Oncoprint"] = _oncoprint(chapter)._report_html()
    details = {
        "Order within tumours": found.timing,
        "Pairs": found.interactions,
        "Groups": found.differences,
        "Survival": found.survival,
    }
    for heading, result in details.items():
        if result is not None:
            sections[heading] = result.plot()._report_html()
    if chapter.model is not None:
        sections["Progression model"] = _model_html(chapter.model)
    sections["What was done"] = done
    if found.interactions is not None:
        sections["Methods"] = methods_html(_methods(chapter))
    return {heading: html for heading, html in sections.items() if html}


def _notes(texts: Sequence[str]) -> str:
    return "".join(f'<p class="note">{escape_html(text)}</p>' for text in texts)


def _oncoprint(chapter: Chapter) -> Picture:
    drivers = chapter.findings._drivers
    return drivers.plot(sample_names=False, annotations=[], group_by=chapter.by)._anonymous()


def _model_html(model: Model) -> str:
    edges = html_table(model.evidence.sort_values("q_value", kind="stable"))
    folded = f"<details><summary>The evidence for each arrow</summary>{edges}</details>"
    return f"<p>{_MODEL_KEY}</p>{_notes(model.notes)}{model.plot()._report_html()}{folded}"


def _methods(chapter: Chapter) -> list[str]:
    """Return paragraphs on what was done in this chapter, and on nothing else."""
    found = chapter.findings
    patients, events = found._drivers.shape
    sentences = [
        f"We analysed {counted(events, 'recurrent alteration')} in {counted(patients, 'patient')} "
        f"with {program()}."
    ]
    if found.timing is not None:
        sentences.append(
            "The order of two mutations was tested by a sign test over the patients who had both, "
            "comparing the shares of cancer cells that their read counts imply."
        )
    if found.interactions is not None:
        sentences.append(found.interactions._tested.method())
    if found.differences is not None:
        sentences.append(group_wording.method(found.differences._found))
    if found.survival is not None:
        adjusted_for = found.survival._estimates.adjusted_for
        adjusted = f", adjusted for {joined(adjusted_for)}" if adjusted_for else ""
        sentences.append(
            "Survival was estimated by the Kaplan-Meier method, and each alteration's hazard "
            f"ratio by a Cox model of its own{adjusted}."
        )
    sentences.append(
        f"A result was stated as a finding only at q ≤ {found._answers.level:.2g}, with q-values "
        "computed for each question apart (Benjamini and Hochberg 1995)."
    )
    model = [] if chapter.model is None else [methods_paragraph(fitted_of(chapter.model))]
    return [" ".join(sentences), *model]
