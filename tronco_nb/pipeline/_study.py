"""The pipeline's result: the models of each subtype, and what was left out."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from tronco_nb._analysis.comparison.result import Comparison, decode_comparison, encode_comparison
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved, register
from tronco_nb._io.writers.report import Report, html_table, report_of
from tronco_nb._render.markup import block, escape_html
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, suggestion
from tronco_nb._utils.options import check_int
from tronco_nb.pipeline._exclusivity import GROUP_COLUMNS


class Outcome(NamedTuple):
    samples: int
    models: Comparison | None
    groups: pd.DataFrame | None
    notes: list[str]


class Study(Mapping[str, Comparison]):
    """What `run` returns: from each modelled subtype's name to its BIC and AIC models."""

    __slots__ = ("_outcomes",)

    def __init__(self, outcomes: Mapping[str, Outcome]) -> None:
        self._outcomes = dict(outcomes)

    @property
    def summary(self) -> pd.DataFrame:
        """A row per subtype, modelled or not: its samples, events, hypotheses and edges."""
        rows = {}
        for name, outcome in self._outcomes.items():
            rows[name] = {"samples": outcome.samples}
            for score, model in (outcome.models.models if outcome.models else {}).items():
                rows[name] |= {"events": model.cohort.shape[1], "hypotheses": len(model.hypotheses)}
                rows[name][f"{score.lower()}_edges"] = len(model.edges)
        columns = ["samples", "events", "hypotheses", "bic_edges", "aic_edges"]
        table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="subtype"), columns)
        return table.astype("Int64")

    @property
    def groups(self) -> dict[str, pd.DataFrame]:
        """By subtype, the exclusive groups that the search found. Empty if none was run."""
        return {n: o.groups.copy() for n, o in self._outcomes.items() if o.groups is not None}

    @property
    def notes(self) -> dict[str, list[str]]:
        """By subtype, what was left out and why."""
        return {name: list(outcome.notes) for name, outcome in self._outcomes.items()}

    def __getitem__(self, subtype: str) -> Comparison:
        if subtype not in self._outcomes:
            raise _NoSubtype(f"No subtype {subtype!r}. {suggestion(subtype, self._outcomes)}")
        if (outcome := self._outcomes[subtype]).models is None:
            raise _NoSubtype(f"{subtype}: {outcome.notes[-1]}")
        return outcome.models

    def __iter__(self) -> Iterator[str]:
        return (name for name, outcome in self._outcomes.items() if outcome.models is not None)

    def __len__(self) -> int:
        return len(list(iter(self)))

    def _lines(self) -> list[str]:
        return [f"{name}: {note}" for name, notes in self.notes.items() for note in notes]

    def _shown(self) -> pd.DataFrame:
        return self.summary.astype("string").fillna("–").rename_axis(None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Study):
            return super().__eq__(other)
        groups = other.groups
        return (
            super().__eq__(other)
            and self.notes == other.notes
            and self.summary.sort_index().equals(other.summary.sort_index())
            and self.groups.keys() == groups.keys()
            and all(table.equals(groups[name]) for name, table in self.groups.items())
        )

    def __hash__(self) -> int:
        return hash(frozenset(self._outcomes))

    def __repr__(self) -> str:
        return "\n".join([self._shown().to_string(), *self._lines()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape_html(line)}</li>" for line in self._lines())
        return block(f"{self._shown().to_html(border=0)}<ul>{notes}</ul>")


class _NoSubtype(TroncoError, KeyError):
    __str__ = TroncoError.__str__


@report_of.register
def _report(study: Study) -> Report:
    # A subtype of one sample may bear that sample's name.
    shown = {name: each for name, each in study._outcomes.items() if each.samples > 1}
    sections = {"Subtypes": html_table(Study(shown).summary.reset_index())}
    notes = Study(shown)._lines()
    if len(shown) < len(study._outcomes):
        lone = counted(len(study._outcomes) - len(shown), "subtype")
        notes.append(f"Not listed: {lone} of one sample.")
    for name, outcome in shown.items():
        if outcome.models is not None:
            report = report_of(outcome.models)
            own = dict(report.sections)
            if report.figure is not None:
                heading, picture = report.figure
                own[heading] = picture._anonymous()._repr_html_() + own.get(heading, "")
            sections |= {f"{name}: {heading}": html for heading, html in own.items()}
        if outcome.groups is not None:
            sections[f"{name}: Exclusive groups"] = html_table(outcome.groups)
    return Report("Study", f"{counted(len(study), 'subtype')} modelled", sections, notes)


def _encode(study: Study) -> Saved:
    subtypes = {}
    for name, (samples, models, groups, notes) in study._outcomes.items():
        subtypes[name] = {
            "samples": samples,
            "models": None if models is None else encode_comparison(models),
            "groups": None if groups is None else groups.to_numpy().tolist(),
            "notes": notes,
        }
    return {"subtypes": subtypes}


def _decode(saved: Saved) -> Study:
    outcomes = {}
    for name, each in saved["subtypes"].items():
        models = None if each["models"] is None else decode_comparison(each["models"])
        groups, notes = None, list(texts_of(each["notes"]))
        if each["groups"] is not None:
            rows = [(texts_of(genes), *numbers) for genes, *numbers in each["groups"]]
            groups = pd.DataFrame(rows, columns=list(GROUP_COLUMNS)).astype(GROUP_COLUMNS)
        if models is None and not notes:
            raise ValueError("a subtype has neither models nor a reason")
        outcomes[name] = Outcome(check_int("samples", each["samples"], 1), models, groups, notes)
    return Study(outcomes)


register("pipeline.Study", Study, _encode, _decode)
