"""Which rows of a file are no calls: withdrawn, never called, or failed by their caller."""

import re

from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.text.headings import key
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import listing

ADVICE = "keep_rejected=True keeps rejected and uncalled rows."

# cBioPortal loads no row with one of these.
_UNCALLED = {"none", "loh", "wildtype", "uncalled"}
_WITHDRAWN = {"redacted", "wildtype"}

# Other tags are no failures: TCGA's `wga` marks whole studies, and MuSE ranks its calls in tiers.
_FAILURES = {
    "any caller": """fail failed reject rejected filtered lowqual low_quality low_qual lowq
        low_depth low_vaf low_af artifact artefact falsepositive false_positive pon""",
    "Mutect2": """germline germline_risk weak_evidence t_lod t_lod_fstar panel_of_normals
        normal_artifact artifact_in_normal alt_allele_in_normal clustered_events haplotype
        bad_haplotype homologous_mapping_event multi_event_alt_allele_in_normal multiallelic
        triallelic_site str_contraction slippage strand_bias strand_artifact strict_strand
        base_qual base_quality map_qual mapping_quality fragment fragment_length position
        read_position contamination orientation orientation_bias read_orientation_artifact
        duplicate duplicate_evidence n_ratio low_allele_frac possible_numt""",
    "Strelka, Manta": """lowevs lowdepth highdepth qss_ref qsi_ref bcnoise spandel lowgqx
        minsomaticscore maxdepth maxmq0frac""",
    "DeepSomatic, DRAGEN": "refcall nocall noisy_normal non_homref_normal systematic_noise",
    "VarScan": "str10 indelerror",
    "SAGE": "mintumorqual mintumorvaf maxgermlinevaf maxgermlinerelrawbasequal",
}
_FAILURE_TAGS = {tag for tags in _FAILURES.values() for tag in tags.split()}


def tags_of(cell: str) -> list[str]:
    return [tag for tag in re.split(r"[;,|\s]+", cell) if tag]


def is_failure(tag: str) -> bool:
    return tag.casefold() in _FAILURE_TAGS


def rejected_rows(records: Records, among: Matrix, is_large: Matrix) -> dict[str, Matrix]:
    """Return, by reason, the rejected rows `among` some. A row goes under its first reason."""
    found, remaining = {}, among.copy()
    # Beside a gain, a loss or a fusion, a status such as LOH is no sign of a failed call.
    for field, heading, words, judged in [
        ("status", "status", _UNCALLED, ~is_large),
        ("validation", "validation status", _WITHDRAWN, among),
    ]:
        column = records[field]
        rows = remaining & judged & column.among(words, key)
        found[f"with the {heading} {listing(column.at(rows), last='or')}"] = rows
        remaining &= ~rows
    # Of a table's tags only the known ones fail. A VCF's reader has left only those that do.
    known = records["filter"].recoded(lambda cell: ";".join(filter(is_failure, tags_of(cell))))
    failed = records["failed"]
    rows = remaining & (known.map(bool) | failed.map(bool))
    tags = {tag for cell in [*known.at(rows), *failed.at(rows)] for tag in tags_of(cell)}
    found[f"that failed the filter {listing(sorted(tags), 3, 'or')}"] = rows
    return found


def germline_rows(records: Records) -> Matrix:
    return records["status"].map(lambda cell: "germline" in cell.casefold())
