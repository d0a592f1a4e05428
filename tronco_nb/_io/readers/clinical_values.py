"""The cells of a clinical column as numbers or text, however a spreadsheet wrote them."""

import re
from collections.abc import Iterable
from typing import Any

from tronco_nb._io.text.table import MISSING
from tronco_nb._utils.errors import joined, listing
from tronco_nb._utils.notes import warn

_NOT_KNOWN = MISSING | {
    *("'--", "--", "[not available]", "[not applicable]", "[not evaluated]", "[unknown]"),
    *("[pending]", "[discrepancy]", "[completed]", "[not reported]", "[not submitted]"),
    "[null]",
    *("#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!"),
    *("#nv", "#wert!", "#zahl!", "#bezug!", "#valeur!", "#nombre!"),
}
# These are values in a column of text, and gaps in a column of numbers.
_NO_NUMBER = {
    *("inf", "-inf", "+inf", "infinity", "-infinity", "-", "\u2013", "\u2014", "unknown", "unk"),
    *("not available", "not applicable", "not reported", "not evaluated", "not collected"),
    *("not released", "missing", "nd", "n.d.", "n.a.", "pending", "discrepancy"),
}
_GROUP_SIGNS = " '\u2019\u00a0\u202f\u2009"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"0|[1-9]\d{{0,14}}|[1-9]\d{{0,2}}([{thousands}{_GROUP_SIGNS}]\d{{3}}){{1,4}}"
    return re.compile(rf"[-+\u2212]?(({whole})([{decimal}]\d+)?|[{decimal}]\d+)([eE][-+]?\d+)?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.,-"}
_BOUNDED = re.compile(r"(?:[<>]=?|[≤≥])\s*(.+)")


def is_known(cell: str) -> bool:
    """Return whether a cell holds a value, and no mark of a missing one."""
    return cell.casefold() not in _NOT_KNOWN


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, with either decimal sign."""
    return any(pattern.fullmatch(cell) for pattern in _NUMBERS.values())


def decimal_sign(cells: Iterable[str]) -> str | None:
    """Return the decimal sign, if the numbers that fit only one sign all agree on it."""
    signs = set()
    for cell in set(cells):
        fitting = [sign for sign, pattern in _NUMBERS.items() if pattern.fullmatch(cell)]
        if len(fitting) == 1:
            signs.add(fitting[0])
    return signs.pop() if len(signs) == 1 else None


def typed(
    name: str, cells: list[str], decimal_comma: bool = False, decimal: str | None = None
) -> list[Any]:
    """Return the cells as numbers if all that are known are numbers, or else as text.

    A missing value is None. Where the column leaves it open whether 1,064 has decimals, the
    table's other numbers decide (`decimal`), and then its semicolons (`decimal_comma`).
    """
    values = _without_bounds(name, [_narrow(c) if is_known(c) else None for c in cells])
    known = [value for value in values if value is not None and value.casefold() not in _NO_NUMBER]
    distinct = dict.fromkeys(known)
    odd = [value for value in distinct if not is_number(value)]
    if odd or not known:
        _warn_of_odd_cells(name, known, odd)
        return list(values)
    sign = decimal_sign(distinct) or decimal
    if sign is None:
        sign = _guess_sign(name, list(distinct), decimal_comma)
    if sign is None:
        return list(values)
    digits = {value: _plain_digits(value, sign) for value in distinct}
    number = int if all(text.lstrip("+-").isdigit() for text in digits.values()) else float
    return [number(digits[value]) if value in digits else None for value in values]


def _narrow(cell: str) -> str:
    """Return a number in full-width digits in plain ones, and other text as it is."""
    if cell.isascii():
        return cell
    plain = cell.translate(_FULL_WIDTH)
    return plain if is_number(plain) else cell


def _without_bounds(name: str, values: list[str | None]) -> list[str | None]:
    """Return a column of numbers with 89 for >89, which is how studies hide great ages."""
    distinct = [
        v for v in dict.fromkeys(values) if v is not None and v.casefold() not in _NO_NUMBER
    ]
    bounds = {v: found[1] for v in distinct if (found := _BOUNDED.fullmatch(v))}
    plain = {value for value in distinct if value not in bounds}
    if not bounds or not plain or not all(map(is_number, [*plain, *bounds.values()])):
        return values
    if len(plain) < 10 and not plain.isdisjoint(bounds.values()):
        return values  # classes, such as 0, 1, 2 and >2
    changes = [f"{bounded} as {number}" for bounded, number in bounds.items()]
    warn(f"To keep {name!r} a column of numbers, the reader took {joined(changes[:4])}.")
    return [bounds.get(value, value) if value else value for value in values]


def _guess_sign(name: str, numbers: list[str], decimal_comma: bool) -> str | None:
    """Return the likelier decimal sign where no number proves one, or None if neither is."""
    commas = [number for number in numbers if "," in number]
    if not commas or not all(map(_NUMBERS["."].fullmatch, commas)):
        return "."
    if decimal_comma:
        return ","
    if any(number.isdigit() and len(number) in (2, 3) for number in numbers):
        warn(f"In {name!r}, the comma of {listing(commas, 2)} was taken to mark thousands.")
        return "."
    warn(
        f"{name!r} stays text: in {listing(commas, 2)} the comma could mark thousands or decimals."
    )
    return None


def _plain_digits(number: str, sign: str) -> str:
    """Return a number as Python reads it. One that fits only the other sign goes by that."""
    if not _NUMBERS[sign].fullmatch(number):
        sign = "," if sign == "." else "."
    thousands = "," if sign == "." else "."
    ungrouped = re.sub(f"[{thousands}{_GROUP_SIGNS}]", "", number)
    return ungrouped.replace(",", ".").replace("\u2212", "-")


def _warn_of_odd_cells(name: str, known: list[str], odd: list[str]) -> None:
    """Warn if a few cells keep a column of numbers as text. Codes such as 007 are meant so."""
    if not odd or any(value.isdigit() for value in odd):
        return
    strange = set(odd)
    count = sum(value in strange for value in known)
    if count <= max(1, len(known) // 10) and 2 * count < len(known):
        warn(
            f"{name!r} stays text, because it has {listing(odd, 3)} among its numbers. "
            "Correct or empty such cells to get numbers."
        )
