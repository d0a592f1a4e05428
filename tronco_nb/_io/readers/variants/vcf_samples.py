"""Which of a VCF's sample columns are normals, by its header and their names."""

import re
from collections.abc import Callable, Sequence

from tronco_nb._cohort import barcodes

_PEDIGREE_ENTRY = re.compile(r'(\w+)="?([^,>"]+)')
_DECLARED_NAME = re.compile(r"##SAMPLE=<ID=([^,>]+),(?:.*,)?(?:NAME|SampleName)=\"?([^,>\"]+)")
_NORMAL = re.compile(r"(?<![a-z])(normal|germline)(?![a-z])|(?<![a-z\d])gl$", re.I)
_TUMOUR = re.compile(r"(?<![a-z])(t|tum|tumou?r|met|metastasis|primary|relapse)(?![a-z])", re.I)
_NORMAL_OF_PAIR = re.compile(
    r"(?<![a-z])(n|norm|blood|pbmc|control|ref|reference)\d*$|^n[-_.]", re.I
)
_NORMAL_MARK = re.compile(
    r"(?<![a-z])(n|norm|normal|germline|blood|pbmc|control|ref|reference)(?![a-z])", re.I
)
_TUMOUR_MARK = "(t|tum|tumou?r|r|m|met|primary|relapse)"


def find_normals(names: Sequence[str], declarations: Sequence[str]) -> list[int]:
    """Return the positions of the normal samples, unless all of them seem to be normal."""
    declared = _declared("normal_sample", declarations) | _pedigree_roots(declarations)
    tumours = _declared("tumor_sample", declarations)
    tests: list[Callable[[str], object]] = [
        declared.__contains__,
        lambda name: len(names) == 2 and bool(tumours) and name not in tumours,
        lambda name: _is_named_normal(name, names),
        lambda name: len(names) == 2 and _NORMAL_OF_PAIR.search(name),
    ]
    for is_normal in tests:
        found = [at for at, name in enumerate(names) if is_normal(name)]
        if 0 < len(found) < len(names):
            return found
    return []


def possible_normals(names: Sequence[str], declarations: Sequence[str]) -> list[int]:
    """Return the columns that are normals if they have no call: one of two, or p1R beside p1T."""
    tumours = _declared("tumor_sample", declarations)
    return [
        at
        for at, name in enumerate(names)
        if not (name in tumours or _TUMOUR.search(name))
        and (len(names) == 2 or (name.endswith("R") and f"{name[:-1]}T" in names))
    ]


def is_region_name(name: str) -> bool:
    """Tell whether a name is one that any patient's sample might have, such as R1 or Primary."""
    return re.fullmatch(rf"({_TUMOUR_MARK}|region|metastasis)[-_. ]?\d?\d?", name, re.I) is not None


def declares_one_patient(declarations: Sequence[str]) -> bool:
    return bool(_declared("tumor_sample", declarations) or _pedigree_roots(declarations))


def _declared(what: str, declarations: Sequence[str]) -> set[str]:
    return {line.partition("=")[2] for line in declarations if line.startswith(f"##{what}=")}


def _pedigree_roots(declarations: Sequence[str]) -> set[str]:
    """Return the samples that others derive from, and that derive from none."""
    lines = [dict(_PEDIGREE_ENTRY.findall(line)) for line in _declared("PEDIGREE", declarations)]
    lines = [line for line in lines if "Original" in line]
    derived = {line.get("ID") or line.get("Derived") for line in lines}
    roots = {line["Original"] for line in lines if line["Original"] not in derived}
    return {root for root in roots if _NORMAL.search(root) or not _TUMOUR.search(root)}


def _is_named_normal(name: str, names: Sequence[str]) -> bool:
    if name.endswith("-match") and name.removesuffix("-match") in names:  # VarDict's
        return True
    if _NORMAL.search(name) or (barcodes.standard(name) or "")[13:14] == "1":
        return True
    return bool(_NORMAL_MARK.search(name)) and any(_are_a_pair(name, other) for other in names)


def normal_of(tumour: str, names: Sequence[str], normals: Sequence[int]) -> int | None:
    """Return the position of a tumour's own normal: the only one, or the one named like it."""
    own = normals if len(normals) == 1 else [n for n in normals if _are_a_pair(names[n], tumour)]
    return own[0] if own else None


def _are_a_pair(normal: str, tumour: str) -> bool:
    """Return whether two names are those of one patient's normal and tumour, as p1_N and p1_T."""
    first, second = barcodes.standard(normal), barcodes.standard(tumour)
    if first and second:
        return first[:12] == second[:12] and first[13:14] == "1" and second[13:14] != "1"
    if normal == f"{tumour}-match":
        return True
    if not _NORMAL_MARK.search(normal) or _NORMAL_MARK.search(tumour):
        return False
    before, _, after = _NORMAL_MARK.split(normal, maxsplit=1)
    # After the patient's name, a tumour may have a number of its own.
    ending = r"[-_.]?\d*" if before and not after.strip("0123456789") else re.escape(after)
    return bool(re.fullmatch(f"{re.escape(before)}{_TUMOUR_MARK}{ending}", tumour, re.I))


def declared_names(declarations: Sequence[str]) -> dict[str, str]:
    """Return the real names that the header gives for columns such as ``TUMOR``."""
    return {match[1]: match[2] for match in map(_DECLARED_NAME.match, declarations) if match}
