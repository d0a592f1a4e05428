"""Several models drawn as one graph."""

from dataclasses import replace
from typing import Any

from tronco_nb._analysis.comparison import differences
from tronco_nb._analysis.comparison.differences import Differences
from tronco_nb._analysis.comparison.edges import agreement, confidence_source, holders
from tronco_nb._cohort.cohort_picture import heading
from tronco_nb._model.edge_drawing import Fits, Mark, Marks, draw_edges
from tronco_nb._model.evidence import wording
from tronco_nb._render.graph import Edge
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import DASHES, INK, SERIES
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import joined
from tronco_nb._utils.options import check_flag

_REMARKS = {differences.DIFFERENT: "different", differences.UNCLEAR: "unclear"}


def picture(
    fits: Fits, found: Differences | None, *, title: Any, evidence: Any, **options: Any
) -> Picture:
    """Return the picture of `Comparison.plot`."""
    with_evidence, marks = check_flag("evidence", evidence), _marks(fits, found)
    first, name = next(iter(fits.values())), "Models compared"
    if title is not None or len({fit.table.title for fit in fits.values()}) == 1:
        name = heading(first.table, title, name)
    links = _supported_links(fits) if with_evidence and marks.edges else ""
    headline = f"{differences.headline(found)} {links}".strip()
    return draw_edges(
        fits,
        marks,
        Caption(
            name,
            agreement(fits),
            _notes(fits, found),
            headline=headline,
            caveats=_caveats(fits, with_evidence),
        ),
        why_empty=lambda: "None of these models has an edge.",
        evidence=evidence,
        cohorts_differ=found is not None,
        **options,
    )


def _marks(fits: Fits, found: Differences | None) -> Marks:
    """Mark an edge that all models share once, and any other for each model that has it."""
    shared = Edge(0, 0, color=INK)
    styles = {
        name: Edge(0, 0, color=color, dash=dash)
        for name, color, dash in zip(fits, SERIES, DASHES, strict=False)
    }
    # Where no edge differs, the headline says so, and "unclear" on every line would add nothing.
    verdicts = {each.verdict for each in (found or {}).values()}
    remarks, marks = _REMARKS if differences.DIFFERENT in verdicts else {}, []
    for edge, names in holders(fits).items():
        verdict = "" if found is None else found[edge].verdict
        pinned = len(names) > 1 or verdict == differences.DIFFERENT
        for group in [names] if len(names) == len(fits) else [[name] for name in names]:
            style = shared if len(group) > 1 else styles[group[0]]
            style = replace(style, models=group, remark=remarks.get(verdict, ""))
            marks.append(Mark(edge.pair, style, tuple(group), pinned))
    return Marks(marks, "Model", {"All models": shared, **styles}, "most widely shared")


def _supported_links(fits: Fits) -> str:
    counts = {}
    for name, fit in fits.items():
        links = [edge.link for edge in wording.links_of(fit.evidence).values()]
        counts[name] = links.count("supported"), len(links)
    if not any(supported for supported, _ in counts.values()):
        return "No model has a supported link."
    if all(supported == total for supported, total in counts.values()):
        return "In every model, all the links are supported."
    parts = [
        f"{supported:,} of the {counted(total, 'link')} in {name}"
        for name, (supported, total) in counts.items()
    ]
    return f"The data supports {joined(parts)}."


def _caveats(fits: Fits, with_evidence: bool) -> list[str]:
    sentences: list[str] = []
    if with_evidence:
        sentences += dict.fromkeys(s for fit in fits.values() for s in wording.limits(fit.evidence))
    for name, fit in fits.items():
        if fit.method.arrows.signed:
            sentences.append(f"For {name}: {fit.method.arrows.caveat}")
    return sentences


def _notes(fits: Fits, found: Differences | None) -> list[str]:
    notes = [f"The {source}."] if (source := confidence_source(fits)) else []
    if found is not None:
        sizes = [f"{name} ({counted(fit.samples, 'sample')})" for name, fit in fits.items()]
        notes.append(f"A node gives its frequency in {' / '.join(sizes)}.")
        if differences.headline(found):
            notes.append(differences.key(found))
    return notes
