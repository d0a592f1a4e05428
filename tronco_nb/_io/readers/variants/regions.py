"""Tables of several regions of each tumour: REVOLVER's, PyClone's, CONIPHER's and ASCETIC's."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tronco_nb._io.readers.sample_names import with_patients
from tronco_nb._io.readers.variants.meanings import LISTED
from tronco_nb._io.readers.variants.records import Column, Records, combinations
from tronco_nb._io.readers.variants.variant_columns import Layout
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.table import MISSING, Table

Rows = Iterable[tuple[int, Sequence[Any]]]

_PACKED = re.compile(r"([^:;]+:\s*([\d.,eE+-]+|NA|NaN)\s*(;|$))+")
_BAND = r"(chr)?(\d\d?|X|Y)[pq][\d.]*"
_LARGE_CHANGES = {
    "Gain": rf"\+{_BAND}|gain[(_ ]{_BAND}\)?",
    "Loss": rf"-{_BAND}|(del|loss)[(_ ]{_BAND}\)?",
    "Amplification": rf"amp[(_ ]{_BAND}\)?",
    "LOH": rf"(upd|loh)[(_ ]{_BAND}\)?",
}


def is_of_one_patient(layout: Layout) -> bool:
    """Return whether a table is PyClone's input or result, which names no patient."""
    has_own_heading = not {"cellularprevalence", "majorcn"}.isdisjoint(map(key, layout.headings))
    has_ids = "mutationid" in map(key, layout.headings)
    return has_own_heading and has_ids and "patient" not in layout.columns


def packs_regions(table: Table, layout: Layout) -> bool:
    """Return whether a cell holds the fractions of all regions, as in ``R1:0.9;R2:0``."""
    at = layout.columns.get("ccf")
    rows = (row for _, row in table.head[layout.header + 1 :])
    return at is not None and any(_PACKED.fullmatch(str(row[at])) for row in rows if at < len(row))


def unpacked(table: Table, fields: list[str], rows: Rows) -> tuple[list[str], Rows]:
    """Return the fields and the rows of such a table, with a row for each region."""
    wanted = list(dict.fromkeys([*fields, "tumour_region", "mutation", "effect"]))

    def each_region() -> Iterator[tuple[int, list[Any]]]:
        for line, cells in rows:
            row = dict(zip(fields, map(table.text, cells), strict=True))
            word = row.get("effect") or _kind_in_name(row["gene"])
            # Two mutations of a gene may have one name, and are then told apart by their fractions.
            row["mutation"] = f"{row.get('mutation', '')} {row['ccf']}"
            for part in row["ccf"].strip("; ").split(";"):
                row["tumour_region"], _, row["ccf"] = map(str.strip, part.rpartition(":"))
                row["effect"] = "not measured" if row["ccf"].casefold() in MISSING else word
                yield line, [row[name] for name in wanted]

    return wanted, each_region()


def _kind_in_name(name: str) -> str:
    """Return the change of copy number that a name such as ``+8q`` spells, if it spells one."""
    kinds = (kind for kind, form in _LARGE_CHANGES.items() if re.fullmatch(form, name, re.I))
    return next(kinds, LISTED)


def named_by_position(table: Table, fields: list[str], rows: Rows) -> tuple[list[str], Rows]:
    """Return the fields and the rows of a table with no genes, with names like ``15:693:T>A``."""

    def name(cells: Sequence[Any]) -> str:
        row = dict(zip(fields, map(table.text, cells), strict=True))
        alleles = f":{row['ref']}>{row['alt']}" if row.get("ref") and row.get("alt") else ""
        has_place = row["position"].casefold() not in MISSING
        return f"{row['chromosome']}:{row['position']}{alleles}" if has_place else ""

    return [*fields, "gene"], ((line, [*cells, name(cells)]) for line, cells in rows)


def samples_and_patients(name: str, records: Records) -> tuple[Column, Column]:
    """Return each row's sample and patient. Samples that share a name get their patient's too."""
    samples, patients = records["sample"], records["patient"]
    if not records.has("patient") and not records.has("tumour_region"):
        return samples, patients
    rows, places = combinations(patients, samples, records["tumour_region"])
    # Where no tumour has two regions, the samples' own names will do.
    split = len({sample for _, sample, _ in rows}) < len({row[1:] for row in rows})
    pairs = [
        (sample, region) if region and split else (patient or (region and sample), sample)
        for patient, sample, region in rows
    ]
    names = with_patients(name, pairs, expected=records.has("ccf"))
    return Column.of(names, places), Column.of([patient for patient, _ in pairs], places)


def twin_labels(records: Records, patients: Column) -> NDArray[np.object_]:
    """Return a label, such as ``P1 #2``, for each of a gene's several mutations in one patient.

    With no protein change, nothing else would tell which call of one region is which of another.
    """
    fields = ("gene", "mutation", "position", "cluster")
    rows, places = combinations(patients, *(records[field] for field in fields))
    twins = defaultdict(list)
    for row in sorted(rows):
        twins[row[:2]].append(row)
    labels = {
        row: f"{patient} #{number}"
        for (patient, _), own in twins.items()
        if patient and len(own) > 1
        for number, row in enumerate(own, 1)
    }
    return np.array([labels.get(row, "") for row in rows], object)[places]
