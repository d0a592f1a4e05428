"""The numbers of a survival analysis, as they are kept and saved."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._questions.survival.contrasts import Kind
from tronco_nb._stats.kaplan_meier import Steps
from tronco_nb._utils.notes import Note

FALSE_DISCOVERY_RATE = 0.05
CLAIMS = ("shorter", "longer")


class Row(NamedTuple):
    """A group against its reference. `Survival.table` describes the fields."""

    event: str
    group: str
    reference: str
    patients: int
    deaths: int
    group_patients: int
    group_deaths: int
    hazard_ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    p_value: float = np.nan
    q_value: float = np.nan
    verdict: str = "untested"
    log_rank_p: float = np.nan
    median: float = np.nan
    reference_median: float = np.nan
    hazard_ratio_given_load: float = np.nan
    proportional: bool = True


class GroupCurve(NamedTuple):
    comparison: str
    group: str
    steps: Steps
    medians: tuple[float, float, float]
    """The median, and its 95% interval."""


@dataclass(frozen=True, eq=False)
class Estimates:
    title: str
    kind: Kind
    endpoint: str
    unit: str
    patients: int
    deaths: int
    adjusted_for: tuple[str, ...]
    rows: tuple[Row, ...]
    curves: tuple[GroupCurve, ...]
    notes: tuple[Note, ...]

    @property
    def tested(self) -> list[Row]:
        return [row for row in self.rows if row.verdict != "untested"]


_PLAIN_FIELDS = ("title", "kind", "endpoint", "unit", "patients", "deaths")
_COUNTS = ("at_risk", "deaths", "censored")


def encode_estimates(estimates: Estimates) -> Saved:
    def plain(value: object) -> object:
        return None if value != value else value

    return {
        **{name: getattr(estimates, name) for name in _PLAIN_FIELDS},
        "adjusted_for": list(estimates.adjusted_for),
        "rows": {name: [plain(getattr(r, name)) for r in estimates.rows] for name in Row._fields},
        "curves": [
            {
                "comparison": curve.comparison,
                "group": curve.group,
                "medians": list(map(plain, curve.medians)),
                **{name: list(map(plain, v.tolist())) for name, v in curve.steps._asdict().items()},
            }
            for curve in estimates.curves
        ],
        **encode_notes(estimates.notes),
    }


def decode_estimates(saved: Saved) -> Estimates:
    columns = [
        [np.nan if value is None else kind(value) for value in saved["rows"][name]]
        for name, kind in Row.__annotations__.items()
    ]
    curves = []
    for curve in saved["curves"]:
        steps = Steps._make(
            np.array(curve[n], int if n in _COUNTS else float) for n in Steps._fields
        )
        middle, low, high = np.array(curve["medians"], float).tolist()
        comparison, group = texts_of([curve["comparison"], curve["group"]])
        curves.append(GroupCurve(comparison, group, steps, (middle, low, high)))
    return Estimates(
        **{name: saved[name] for name in _PLAIN_FIELDS},
        adjusted_for=texts_of(saved["adjusted_for"]),
        rows=tuple(map(Row._make, zip(*columns, strict=True))),
        curves=tuple(curves),
        notes=decode_notes(saved),
    )
