"""The headings by which columns are recognised."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

SAMPLE_HEADINGS = {
    *("sample", "samples", "sampleid", "samplename", "sampleidentifier", "tumorsamplebarcode"),
    *("patient", "patients", "patientid", "case", "caseid", "cell", "cellid", "barcode", "tumor"),
    *("tumour", "region", "bcrpatientbarcode", "studyidsampleid", "samplebarcode", "tumorid"),
    *("tumourid", "tumoursamplebarcode", "patientidentifier", "patientbarcode", "subjectid"),
    *("participantid", "donorid", "cellline", "depmapid", "modelid"),
}
GENE_HEADINGS = {
    *("gene", "genes", "symbol", "genesymbol", "hugosymbol", "genename", "event", "events"),
    *("mutation", "mutations", "variant", "alteration", "hugogenesymbol", "hgncsymbol", "common"),
}
NAME_HEADINGS = {"id", "name", *SAMPLE_HEADINGS, *GENE_HEADINGS}
GENE_IDENTIFIERS = {"entrezgeneid", "geneid", "locusid", "cytoband", "entrezid"}
SUMMARIES = {
    *("total", "totals", "grandtotal", "sum", "mean", "average", "altered", "frequency", "freq"),
    *("nmutated", "naltered", "nsamples", "mutatedsamples", "alteredsamples"),
}


def key(cell: Any) -> str:
    """Return a heading with letter case, spaces and signs taken out."""
    return _key_of_text("" if cell is None else str(cell))


@lru_cache(maxsize=4096)
def _key_of_text(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def warn_of_twins(name: str, what: str, names: Iterable[str]) -> None:
    """Warn of distinct names that differ only in case, a closing stop or their Unicode form."""
    spellings: dict[str, list[str]] = {}
    for each in names:
        plain = unicodedata.normalize("NFKC", each).casefold().rstrip(".,;")
        spellings.setdefault(plain, []).append(each)
    twins = [each for group in spellings.values() if len(group) > 1 for each in group]
    if twins:
        warn(f"{name} has almost equal {what}, which were kept apart: {listing(twins)}.")


def position_of(keys: list[str], wanted: Iterable[str]) -> int | None:
    """Return the column of the first of the `wanted` keys that a header has."""
    return next((keys.index(name) for name in wanted if name in keys), None)
