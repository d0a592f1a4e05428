"""The TCGA colorectal study: two cohorts, five pathways and the exclusive groups."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.readers.clinical import read_clinical
from tronco_nb._io.readers.mutex import read_mutex
from tronco_nb._io.readers.r_objects import read_rdata
from tronco_nb._io.text.r_files import read_r_objects
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_flag
from tronco_nb.datasets import _sources
from tronco_nb.datasets._download import fetch

_PATHWAYS = {
    "Wnt": "APC CTNNB1 DKK1 DKK2 DKK3 DKK4 LRP5 FZD10 FAM123B AXIN2 TCF7L2 FBXW7 ARID1A SOX9",
    "RAS": "ERBB2 ERBB3 NRAS KRAS BRAF",
    "PI3K": "IGF2 IRS2 PIK3CA PIK3R1 PTEN",
    "TGF-β": "TGFBR1 TGFBR2 ACVR1B ACVR2A SMAD2 SMAD3 SMAD4",
    "P53": "TP53 ATM",
}
_KNOWN_GROUPS = [
    ("Wnt group", ("APC", "CTNNB1"), "literature"),
    ("RAF group", ("KRAS", "NRAS", "BRAF"), "literature"),
    ("MEMO group", ("ERBB2", "IGF2", "PIK3CA", "PTEN"), "MEMo"),
]
_HYPERMUTATED = 500


def colorectal(*, validation: bool = False) -> Cohort:
    """Return a `Cohort` of TCGA's colorectal cancers, with genome-wide mutations and copy number.

    These are the patients of TCGA's 2012 study (Nature 487) who have both kinds of data, as
    prepared by Caravagna et al., PNAS 2016. Silent mutations count. ``.samples`` has
    ``msi_status`` and ``stage``, and ``.pathways`` the study's five. Downloaded on first use.

    With `validation`, the 238 other patients who were sequenced later. Their ``msi_status`` was not
    measured: it is ``"MSI-H"`` from 500 mutated genes up. Their stage is not known.
    """
    if check_flag("validation", validation):
        mutations, title = _validation(fetch(_sources.COLORECTAL_VALIDATION)), "validation cohort"
    else:
        mutations, title = _dataset(fetch(_sources.COLORECTAL_MUTATIONS)), "cancer"
        with collecting_warnings():  # of the table's last row, which is a total
            status = read_clinical(fetch(_sources.COLORECTAL_SUBTYPES))["MSI_status"]
        stages = read_clinical(fetch(_sources.COLORECTAL_CLINICAL))["tumor_stage"]
        mutations = mutations.annotate(
            samples=status.where(status.str.startswith("MS")).rename("msi_status"),
            stages=stages.str.extract("^Stage (IV|I+)", expand=False),
        )
    copy_number = _dataset(fetch(_sources.COLORECTAL_COPY_NUMBER))
    cohort = mutations.join_events(copy_number, how="inner", match_genes=False).trim()
    return cohort.annotate(
        title=f"TCGA colorectal {title}",
        pathways={name: genes.split() for name, genes in _PATHWAYS.items()},
    )


def colorectal_groups() -> dict[str, pd.DataFrame]:
    """Return, by subtype, a DataFrame of the exclusive groups that the colorectal study tested.

    Each table has the ``genes``, ``name`` and ``source`` of a group: first those known from the
    literature and from TCGA's run of MEMo, then those that MUTEX scored below 0.2, with its
    ``score`` and ``q_value``. Downloaded on first use.
    """
    known = pd.DataFrame(_KNOWN_GROUPS, columns=["name", "genes", "source"])
    return {
        subtype: pd.concat(
            [known, read_mutex(fetch(source)).assign(source="MUTEX")], ignore_index=True
        )
        for subtype, source in {"MSS": _sources.MUTEX_MSS, "MSI-H": _sources.MUTEX_MSI}.items()
    }


# R's files take seconds to parse. A path is only ever given with its checksum verified.
@lru_cache(maxsize=2)
def _dataset(path: Path) -> Cohort:
    read = read_rdata(path)
    # Without the file's colours, which not everyone can tell apart.
    usual = {"Mutation": "#009e73", "Amplification": "#d55e00", "Deletion": "#0072b2"}
    return read.annotate(colors={kind: usual[kind] for kind in read.kinds})


@lru_cache(maxsize=1)
def _validation(path: Path) -> Cohort:
    calls = read_r_objects(path)["tcga.f.ag"].set_index("gene").astype(bool).T
    calls = calls.rename(index=lambda barcode: barcode[:12].replace("_", "-"))
    status = calls.sum(axis=1).map(lambda load: "MSI-H" if load >= _HYPERMUTATED else "MSS")
    return Cohort.from_frame(calls, kind="Mutation").annotate(samples=status.rename("msi_status"))
