"""Clinical tables that give a sample several rows, the GDC's and long ones, as one row each."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from tronco_nb._io.readers.clinical_values import is_known
from tronco_nb._io.text.headings import key, position_of
from tronco_nb._io.text.notes import remark
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

Row = tuple[str, ...]

_FOLLOW_UP = re.compile(r"daysto(last)?followup$")
_REPEATABLE = re.compile(
    "treatment|therap|regimen|^(followups|exposures|familyhistories|pathologydetails"
    "|moleculartests|otherclinicalattributes)"
)
"""What a case of the GDC may have many of."""
_ATTRIBUTES = (
    *("clinicalattributeid", "attributeid", "attrid", "attribute", "attributename", "category"),
    *("variable", "variablename", "parameter", "param", "characteristic", "field", "property"),
    *("measure", "measurement", "trait", "annotation", "feature", "key", "name"),
)
_VALUES = ("value", "values", "val", "attrvalue", "attributevalue", "result")


def is_from_gdc(headings: Sequence[str]) -> bool:
    return any(key(heading).endswith("submitterid") for heading in headings)


def _grouped(rows: Sequence[Row], name_at: int) -> list[list[Row]]:
    by_name: dict[str, list[Row]] = {}
    for row in rows:
        by_name.setdefault(row[name_at], []).append(row)
    return list(by_name.values())


def one_row_per_case(
    name: str, headings: list[str], rows: list[Row], name_at: int
) -> tuple[list[Row], set[str]]:
    """Return the GDC's rows, one for each case, and the columns in which values were joined.

    A case has a row for each diagnosis and treatment. Those of its primary diagnosis count.
    Rows that differ in anything else stay apart.
    """
    keys = [key(heading) for heading in headings]
    cases = _grouped(rows, name_at)
    if len(cases) == len(rows):
        return rows, set()
    merged, joined, undecided = [], set(), {}
    for own in cases:
        cells = []
        for at, column in enumerate(zip(*_of_primary_diagnosis(keys, own), strict=True)):
            known = list(dict.fromkeys(filter(is_known, column)))
            if len(set(column)) == 1:
                cells.append(column[0])
            elif _FOLLOW_UP.search(keys[at]) and all(
                re.fullmatch(r"-?\d+(\.\d+)?", c) for c in known
            ):
                cells.append(max(known, key=float, default=""))
            elif known and _REPEATABLE.search(keys[at]):
                cells.append("; ".join(column))
                joined.add(headings[at])
            elif len(known) < 2:
                cells.append("".join(known))
            elif keys[at].startswith("diagnoses"):
                cells.append("")
                undecided[own[0][name_at]] = headings[at]
            else:
                return rows, set()
        merged.append(tuple(cells))
    remark(
        f"{name} has several rows for a patient. Those of the primary diagnosis were made one, "
        "with the latest follow-up, and with semicolons between treatments."
    )
    if undecided:
        warn(
            f"{name} has no single primary diagnosis for {listing(undecided, 3)}. Where their "
            f"diagnoses differ, as in {listing(sorted(set(undecided.values())), 2)}, the value "
            "was left missing."
        )
    return merged, joined


def _of_primary_diagnosis(keys: list[str], rows: list[Row]) -> list[Row]:
    flags = [at for at, name in enumerate(keys) if name.endswith("diagnosisisprimarydisease")]
    classes = [at for at, name in enumerate(keys) if name.endswith("classificationoftumor")]

    def rank(row: Row) -> tuple[bool, bool, bool]:
        said = {key(row[at]) for at in flags}
        is_primary = any(key(row[at]) == "primary" for at in classes)
        return bool(said & {"true", "yes", "1"}), not said & {"false", "no", "0"}, is_primary

    best = max(map(rank, rows))
    return [row for row in rows if rank(row) == best]


def _plain(attribute: str) -> str:
    """Return an attribute's name without what differs by a slip: case, a stop, its Unicode form."""
    return unicodedata.normalize("NFKC", attribute).casefold().rstrip(".")


def long_columns(headings: list[str], rows: list[Row], name_at: int) -> tuple[int, int] | None:
    """Return the columns of attributes and of values, if each row holds one value of a sample."""
    keys = ["" if at == name_at else key(heading) for at, heading in enumerate(headings)]
    attribute_at, value_at = position_of(keys, _ATTRIBUTES), position_of(keys, _VALUES)
    if attribute_at is None or value_at is None or not all(row[attribute_at] for row in rows):
        return None
    has_repeats = len({row[name_at] for row in rows}) < len(rows)
    has_one_attribute = len({_plain(row[attribute_at]) for row in rows}) == 1
    return (attribute_at, value_at) if has_repeats or has_one_attribute else None


def widened(
    name: str, headings: list[str], rows: list[Row], name_at: int, columns: tuple[int, int]
) -> tuple[list[str], list[Row]]:
    """Return a long table with the names first, and a column for each attribute."""
    attribute_at, value_at = columns
    written = Counter(sorted(row[attribute_at] for row in rows))
    usual = {_plain(spelling): spelling for spelling, _ in reversed(written.most_common())}
    samples, attributes = _grouped(rows, name_at), sorted(usual.values())
    others = [at for at in range(len(headings)) if at not in (name_at, *columns) and headings[at]]
    kept = [at for at in others if all(len({row[at] for row in own}) == 1 for own in samples)]
    if lost := [headings[at] for at in others if at not in kept]:
        warn(f"In {name}, a sample has no single value for {listing(lost)}, which was left out.")
    wide = []
    several: set[str] = set()
    for own in samples:
        values: dict[str, set[str]] = {attribute: set() for attribute in attributes}
        for row in own:
            if is_known(row[value_at]):
                values[usual[_plain(row[attribute_at])]].add(row[value_at])
        several.update(attribute for attribute in attributes if len(values[attribute]) > 1)
        cells = ("; ".join(sorted(each)) for each in values.values())
        wide.append((*(own[0][at] for at in (name_at, *kept)), *cells))
    if several:
        warn(
            f"In {name}, some samples have several values of {listing(sorted(several))}. They "
            "were joined, with semicolons between them."
        )
    return [*(headings[at] for at in (name_at, *kept)), *attributes], wide
