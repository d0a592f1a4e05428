"""Which rows of a table describe each sample, where the two write names differently."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from tronco_nb._cohort import barcodes, patients


@dataclass(frozen=True)
class Match:
    rows: list[list[int]]
    """For each sample, the rows that describe it equally well."""
    respelled: dict[str, str]
    """The table's names that were taken for others, such as 7 for 007."""

    @property
    def count(self) -> int:
        """The number of samples that have a row."""
        return sum(map(bool, self.rows))

    @property
    def used(self) -> list[int]:
        """The rows that describe some sample."""
        return sorted({row for rows in self.rows for row in rows})


def match(
    samples: Sequence[str], patient_ids: Sequence[str] | None, given: Sequence[str], heading: object
) -> Match:
    """Return the match of the `given` names with the samples', or else with their patients'."""
    if patient_ids is None:
        return _match(samples, given)
    pairs = list(zip(samples, patient_ids, strict=True))
    of_patients, listed = [patient or name for name, patient in pairs], set(given)
    by_patient, by_name = listed.intersection(patient_ids), listed.intersection(samples)
    # A patient's first sample often has the patient's id as its name.
    alike = all(name == patient for name, patient in pairs if name in listed)
    declared = patients.is_patient_heading(heading)
    if by_patient and (declared or alike or len(by_patient) > len(by_name)):
        return _match(of_patients, given)
    found = _match(samples, given)
    # A barcode that fits no sample is of other tissue, and must not pass for its patient's.
    if found.count or any(map(barcodes.standard, listed)):
        return found
    return _match(of_patients, given)


def _match(names: Sequence[str], given: Sequence[str]) -> Match:
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(given):
        rows_of.setdefault(name, []).append(row)
    own = dict.fromkeys(names)
    lacking = [name for name in own if name not in rows_of]
    if not lacking:
        return Match([rows_of[name] for name in names], {})
    of_patient: dict[str, list[str]] = {}
    for name in filter(barcodes.standard, rows_of):
        of_patient.setdefault(barcodes.cut(name, barcodes.LENGTHS["patient"]), []).append(name)
    meant = {}
    for name in filter(barcodes.standard, lacking):
        candidates = of_patient.get(barcodes.cut(name, barcodes.LENGTHS["patient"]), [])
        # The row of one sample of the cohort is not lent to another vial.
        free = [other for other in candidates if other not in own or name.startswith(other)]
        meant[name] = _nearest_barcodes(name, free)
    spare = _by_spelling(name for name in rows_of if name and name not in own)
    respelled = {
        spare[spelling]: name
        for spelling, name in _by_spelling(n for n in lacking if n not in meant).items()
        if spelling in spare
    }
    meant |= {name: [other] for other, name in respelled.items()}
    rows = [
        rows_of.get(name) or [row for other in meant.get(name, []) for row in rows_of[other]]
        for name in names
    ]
    return Match(rows, respelled)


def _nearest_barcodes(name: str, of_patient: list[str]) -> list[str]:
    """Return those of a patient's barcodes that best fit one: its own vial, sample or tumour."""
    own = barcodes.standard(name) or ""
    ranks = {}
    for other in of_patient:
        barcode = barcodes.standard(other) or ""
        own_type, other_type = own[13:15], barcode[13:15]
        if own_type and other_type and own_type != other_type:
            continue
        shared = sum(len(own) >= end and own[:end] == barcode[:end] for end in (15, 16, len(own)))
        code = int(other_type or 1)
        ranks[other] = own == barcode, shared, code < 10, code in (1, 3, 9)
    return [other for other, rank in ranks.items() if rank == max(ranks.values())]


def _by_spelling(names: Iterable[str]) -> dict[str, str]:
    """Return the names by their loose spelling, less those that share it."""
    spellings = {name: _loosely(name) for name in names}
    uses = Counter(spellings.values())
    return {spelling: name for name, spelling in spellings.items() if uses[spelling] == 1}


@lru_cache(maxsize=2**16)
def _loosely(name: str) -> str:
    """Return a name without what R and spreadsheets change: case, signs, an X and leading zeros."""
    plain = re.sub(r"^x(?=\d)", "", name.strip().casefold())
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[-._ ]", "-", plain))
