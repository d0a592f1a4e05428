"""Telling genes from samples, and so which way round a table is."""

import re
from collections.abc import Iterable

from tronco_nb._cohort import barcodes, genes
from tronco_nb._io.readers.cells.names import are_cells, is_variant, share_of
from tronco_nb._io.text.headings import GENE_HEADINGS, GENE_IDENTIFIERS, SAMPLE_HEADINGS
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

_LIKE_A_SAMPLE = re.compile(
    r"(s|p|pt|sample|patient|case|cell|tumou?r|region)[-_. ]?\d+|\d+|P-\d+-.*", re.I
)
_MSK_SAMPLE = re.compile(r"(GENIE[-.]\w+[-.])?P[-.]\d{7}([-.]\w+)*")
_NAMES_LOOKED_AT = 200


def gene_share(names: Iterable[str]) -> float:
    """Return the share of names that begin with a human gene, as ``KRAS`` and ``Kras_mut`` do."""
    found = []
    for name in list(names)[:_NAMES_LOOKED_AT]:
        word = re.split(r"[\s:_|.(]", name, maxsplit=1)[0]
        # Short codes such as C2 are genes, and far more often samples.
        is_code = re.fullmatch(r"[A-Za-z]\d*", word) or _LIKE_A_SAMPLE.fullmatch(word)
        found.append(not is_code and (genes.is_symbol(word.upper()) or word[:4] == "ENSG"))
    return sum(found) / max(1, len(found))


def _is_barcode(name: str) -> bool:
    return bool(barcodes.standard(name) or _MSK_SAMPLE.fullmatch(name))


def side_of(
    name: str, corner: str, rows: list[str], columns: list[str], usual: str | None = None
) -> str:
    """Return what the rows are: "samples" or "genes"."""
    down, across = rows[:_NAMES_LOOKED_AT], columns[:_NAMES_LOOKED_AT]
    # The names outrank the corner, which some write to describe the header and not the column.
    if all(map(_is_barcode, down)):
        return "samples"
    if all(map(_is_barcode, across)):
        return "genes"
    genes_down, genes_across = (
        max(gene_share(names), share_of(is_variant, names)) for names in (down, across)
    )
    if abs(genes_down - genes_across) > 0.5:
        side = "genes" if genes_down > genes_across else "samples"
        if corner in (SAMPLE_HEADINGS if side == "genes" else GENE_HEADINGS):
            warn(
                f"The rows of {name} ({listing(rows, 3)}) were taken for {side}, though "
                "its corner says otherwise. Pass rows='samples' or rows='genes' to settle it."
            )
        return side
    if corner in SAMPLE_HEADINGS or are_cells(corner, []):
        return "samples"
    if corner in GENE_HEADINGS | GENE_IDENTIFIERS:
        return "genes"
    samples_down, samples_across = (
        are_cells("", names)
        or all(_is_barcode(each) or _LIKE_A_SAMPLE.fullmatch(each) for each in names)
        for names in (down, across)
    )
    if samples_down != samples_across:
        return "samples" if samples_down else "genes"
    if usual is None:
        warn(
            f"Nothing in {name} says which way round it is. Its rows "
            f"({listing(rows, 3)}) were taken for samples. Pass rows='samples' or "
            "rows='genes' to settle it."
        )
    return usual or "samples"
