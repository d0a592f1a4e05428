"""TCGA barcodes, which name one patient at several lengths."""

import re
from collections.abc import Iterable, Sequence

from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn

LENGTHS = {"patient": 12, "sample": 15}

_BARCODE = re.compile(r"TCGA[-._]\w\w[-._][0-9A-Z]{4}([-._]\d\d[A-Z]?([-._][0-9A-Z]+)*)?", re.I)


def standard(name: str) -> str | None:
    """Return a barcode with dashes for R's dots or a database's underscores; None if it is none."""
    return re.sub("[._]", "-", name.upper()) if _BARCODE.fullmatch(name) else None


def cut(name: str, length: int) -> str:
    """Return a barcode cut to a length, and any other name as it is."""
    barcode = standard(name)
    return barcode[:length] if barcode else name


def shortened(names: Iterable[str], length: int) -> list[str]:
    """Return barcodes cut to a length, and other names as they are. Collisions are refused."""
    owners: dict[str, list[str]] = {}
    for name in names:
        owners.setdefault(cut(name, length), []).append(name)
    clashes = [name for group in owners.values() if len(group) > 1 for name in group]
    if clashes:
        raise TroncoError(
            f"Several samples have the same first {length} characters: {listing(clashes)}. "
            "Keep one of each patient first, as cohort.one_per_patient() does."
        )
    normals = [n for group in owners.values() for n in group if (standard(n) or "")[13:14] == "1"]
    if normals and length < LENGTHS["sample"]:
        warn(
            f"These are normal tissue, which their short names no longer show: {listing(normals)}.",
            NoteKind.CAUTION,
        )
    return list(owners)


def common_length(lists: Sequence[Sequence[str]]) -> int | None:
    """Return the length at which lists of barcodes can be matched, if they are written differently.

    That is the patient, or the patient's sample where every barcode tells it.
    """
    forms = [{(len(n), n[4]) for n in names if standard(n)} for names in lists]
    if not all(forms) or all(form == forms[0] for form in forms):
        return None
    return min(LENGTHS["sample"], *(length for form in forms for length, _ in form))
