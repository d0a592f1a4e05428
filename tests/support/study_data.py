"""Where the tests and benchmarks find the studies' data, which the repository does not hold.

Run as a module, it downloads what is missing, and parses what is slow to parse.
"""

import fcntl
import os
import sys
from functools import cache
from pathlib import Path

import pytest

import tronco_nb as tn
from tronco_nb.datasets import _download, _parsed, _sources

SHARED = Path(__file__).resolve().parents[3] / "shared"
FILES = {
    "acml": "aCML.RData",
    "ovarian": "ov.cgh.rda",
    "colorectal": """MAFCRC.rds GISTICCRC.rds TCGA-clusters.csv crc_clinical_sheet.txt
        TCGA_fun.Rdata mss_results.txt msi_results.txt""",
    "renal": "RMH004.txt EV007.txt",
    "aml": "AMLSG_Genetic.txt AMLSG_Classification.txt",
    "aml_trees": "AML_tree_df_Morita_2020.csv",
    "aml_cells": "AML-90-001_variants.csv",
    "msk_met": "MSK_genomic_data.rda MSK_clinical_data.rda",
}
LESSONS = {
    "04_acml": ["acml"],
    "05_ovarian": ["ovarian"],
    "07_colorectal": ["colorectal"],
    "08_renal": ["renal"],
    "11_aml": ["aml", "aml_trees"],
    "12_hazards": ["aml"],
    "13_pancreas": ["msk_met"],
    "14_clones": ["aml_cells", "aml_trees"],
}
_NO_STUDY = "data is absent: run `make data`, or set TRONCO_NB_DATA to its folder."
_NO_REAL_FILES = "The maintainers' folder of real input files is absent; they may not be shared."


def use_local_copies():
    mirror = SHARED / "data" / "mirror"
    if mirror.is_dir():
        os.environ.setdefault("TRONCO_NB_DATA", str(mirror))


def _fetch(study):
    for source in _sources.SOURCES:
        if source.name in FILES[study].split():
            _download.fetch(source)


def download_missing():
    """Fetch each study's data, unless it is found or downloads are forbidden."""
    for study in FILES:
        try:
            _fetch(study)
        except tn.TroncoError as error:
            reason = str(error).partition(" Get it from")[0]
            print(f"Going on without the {study} data: {reason}", file=sys.stderr)


def is_excused(skip_reason):
    """Say whether CI may skip a test for this reason: absent data, on anyone's but our machines."""
    return not SHARED.is_dir() and (_NO_STUDY in skip_reason or _NO_REAL_FILES in skip_reason)


@cache
def why_missing(study):
    """None if the data is there. A file that is there but wrong is a failure, not a skip."""
    try:
        _fetch(study)
    except tn.TroncoError as error:
        if "is not on this computer" in str(error):
            return f"The {study} {_NO_STUDY}"
    return None


def why_lesson_cannot_run(name):
    """Return why a notebook lacks its data, or None if it has all that it needs."""
    for study in LESSONS.get(name, []):
        if reason := why_missing(study):
            return reason
    return None


def real_file(name):
    """One of the real files that the readers are checked on."""
    path = SHARED / "data" / name
    if not path.exists():
        pytest.skip(_NO_REAL_FILES)
    return path


@cache
def _parse_msk_met():
    """Fill the cache. Other test processes wait for it, and do not parse the files again."""
    folder = _download.cache_folder()
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "tests.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        for source in (_sources.MSK_CLINICAL, _sources.MSK_MUTATIONS):
            _parsed.parsed_table(source, progress=False)


def load(study, *arguments):
    if reason := why_missing(study):
        pytest.skip(reason)
    if study == "msk_met":
        _parse_msk_met()
    return getattr(tn.datasets, study)(*arguments)


if __name__ == "__main__":
    use_local_copies()
    download_missing()
    if not why_missing("msk_met"):
        _parse_msk_met()
