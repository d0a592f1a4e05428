"""The headings by which columns are recognised."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import warn

RANKED_SAMPLE_HEADINGS = """tumorsamplebarcode tumoursamplebarcode sampleid sample samplename
    tumorsampleid tumoursampleid tumorsample tumoursample tumorid tumourid tumorname tumorbarcode
    modelid depmapid icgcsampleid icgcspecimenid samplebarcode sampleidentifier studyidsampleid
    specimenid specimen cellline celllinename cellid samples icgcdonorid patientid patient donorid
    caseid case subjectid subject individual patientbarcode bcrpatientbarcode patientidentifier
    participantid patients upn barcode cell tumor tumour region id""".split()  # noqa: SIM905
"""The headings of a column of samples, the most trusted first."""
SAMPLE_HEADINGS = set(RANKED_SAMPLE_HEADINGS) - {"id"}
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
