"""Names that do not tell samples apart."""

from collections import Counter
from collections.abc import Sequence

from tronco_nb._io.text.headings import key
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.table import MISSING
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

_PLACEHOLDERS = {"unknown", "tumor", "tumour", "sample", "na", "nan", ""}


def is_placeholder(sample: str) -> bool:
    return not sample[-1:].isdigit() and key(sample) in _PLACEHOLDERS


def with_patients(file: str, pairs: Sequence[tuple[str, str]], *, expected: bool) -> list[str]:
    """Return a name for each distinct pair of a patient and a sample.

    That is the sample's own, unless patients share names such as "primary" or "R1". This is
    cause for a warning, unless it is `expected` of the layout.
    """
    known = {
        (patient, sample)
        for patient, sample in pairs
        if sample and patient.casefold() not in MISSING
    }
    uses = Counter(sample for _, sample in known)
    shared = sorted(sample for sample, count in uses.items() if count > 1)
    if not shared:
        return [sample for _, sample in pairs]
    example = ":".join(min(known))
    (remark if expected else warn)(
        f"{file}: several patients have a sample called {listing(shared, 2, 'or')}, so samples "
        f"are named with their patient, as in {example!r}."
    )
    return [":".join(pair) if pair in known else pair[1] for pair in pairs]
