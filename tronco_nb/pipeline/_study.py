"""The pipeline's result: the models of each subtype, and what was left out."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import pandas as pd

from tronco_nb._analysis.comparison.result import Comparison
from tronco_nb._io.result import Report, Result
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._io.writers.report import html_table
from tronco_nb._render.markup import block, escape_html
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, suggestion
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_int
from tronco_nb.pipeline._exclusivity import GROUP_COLUMNS


class Outcome(NamedTuple):
    samples: int
    models: Comparison | None
    groups: pd.DataFrame | None
    notes: list[Note]


class Study(Result, Mapping[str, Comparison], saved_as="pipeline.Study"):
    """What `run` returns: from each modelled subtype's name to its two models; see `infer`."""

    __slots__ = ("_outcomes",)

    def __init__(self, outcomes: Mapping[str, Outcome]) -> None:
        self._outcomes = dict(outcomes)

    @property
    def summary(self) -> pd.DataFrame:
        """A row per subtype, modelled or not: its samples, events, hypotheses and edges.

        Each model has a column of edges under its name, such as ``bic_edges`` or ``mhn_edges``.
        """
        rows = {name: {"samples": outcome.samples} for name, outcome in self._outcomes.items()}
        for subtype, comparison in self.items():
            row, models = rows[subtype], comparison.models
            row["events"] = max(model.cohort.shape[1] for model in models.values())
            row["hypotheses"] = max(len(model.hypotheses) for model in models.values())
            for name, model in models.items():
                row[re.sub(r"\W", "_", f"{name.lower()}_edges")] = len(model.edges)
        columns = list(dict.fromkeys(column for row in rows.values() for column in row))
        table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="subtype"), columns)
        return table.astype("Int64")

    @property
    def groups(self) -> dict[str, pd.DataFrame]:
        """By subtype, the exclusive groups that the search found. Empty if none was run."""
        return {n: o.groups.copy() for n, o in self._outcomes.items() if o.groups is not None}

    @property
    def notes(self) -> dict[str, list[str]]:  # type: ignore[override]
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

    def _notes(self) -> list[Note]:
        return [note.about(name) for name, each in self._outcomes.items() for note in each.notes]

    def _shown(self) -> pd.DataFrame:
        return self.summary.astype("string").fillna("–").rename_axis(None)

    def __eq__(self, other: object) -> bool:
        """A study also equals a dict of its comparisons, as any mapping does."""
        base = Result if isinstance(other, Study) else Mapping
        return base.__eq__(self, other)

    __hash__ = Result.__hash__

    def _identity(self) -> tuple[Any, ...]:
        return frozenset(self._outcomes), self._outcomes

    def _text(self) -> str:
        return self._shown().to_string()

    def _html(self) -> str:
        notes = "".join(f"<li>{escape_html(note)}</li>" for note in self._notes())
        return block(f"{self._shown().to_html(border=0)}<ul>{notes}</ul>")

    def _graph(self) -> Any:
        raise TroncoError(
            "Expected a Model, not a Study, which is not one graph. Write its graphs one by one, "
            "as in tn.write_graph(study[subtype], path)."
        )

    def _report(self) -> Report:
        # A subtype of one sample may bear that sample's name.
        shown = {name: each for name, each in self._outcomes.items() if each.samples > 1}
        sections = {"Subtypes": html_table(Study(shown).summary.reset_index())}
        notes: list[str] = [*Study(shown)._notes()]
        if len(shown) < len(self._outcomes):
            lone = counted(len(self._outcomes) - len(shown), "subtype")
            notes.append(f"Not listed: {lone} of one sample.")
        for name, outcome in shown.items():
            if outcome.models is not None:
                report = outcome.models._report()
                own = dict(report.sections)
                if report.figure is not None:
                    heading, picture = report.figure
                    own[heading] = picture._anonymous()._report_html() + own.get(heading, "")
                sections |= {f"{name}: {heading}": html for heading, html in own.items()}
            if outcome.groups is not None:
                sections[f"{name}: Exclusive groups"] = html_table(outcome.groups)
        return Report("Study", f"{counted(len(self), 'subtype')} modelled", sections, notes)

    def _encode(self) -> Saved:
        subtypes = {}
        for name, (samples, models, groups, notes) in self._outcomes.items():
            subtypes[name] = {
                "samples": samples,
                "models": None if models is None else models._encode(),
                "groups": None if groups is None else groups.to_numpy().tolist(),
                **encode_notes(notes),
            }
        return {"subtypes": subtypes}

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        outcomes = {}
        for name, each in saved["subtypes"].items():
            models = None if each["models"] is None else Comparison._decode(each["models"])
            groups, notes = None, list(decode_notes(each))
            if each["groups"] is not None:
                rows = [(texts_of(genes), *numbers) for genes, *numbers in each["groups"]]
                groups = pd.DataFrame(rows, columns=list(GROUP_COLUMNS)).astype(GROUP_COLUMNS)
            if models is None and not notes:
                raise ValueError("a subtype has neither models nor a reason")
            outcomes[name] = Outcome(
                check_int("samples", each["samples"], 1), models, groups, notes
            )
        return cls(outcomes)


class _NoSubtype(TroncoError, KeyError):
    __str__ = TroncoError.__str__
