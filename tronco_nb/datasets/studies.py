"""The cohorts of the published studies."""

from importlib.resources import files

import pandas as pd

from tronco_nb.core.cohort import Cohort
from tronco_nb.datasets.download import Source, fetch
from tronco_nb.io.r_objects import read_r_objects, read_rdata

_GITHUB = "https://raw.githubusercontent.com"
ACML = Source(
    f"{_GITHUB}/BIMIB-DISCo/TRONCO/4ccf4b303dd8507233efa050e231d516ba615d1b/data/aCML.RData",
    "d1926c7e6d3e7207b99f0b0e7fe1d5bfa5d3cfd0b8b69d1aa15cc35df76b7f26",
)
OVARIAN = Source(
    f"{_GITHUB}/cran/Oncotree/e874fd4c0e6d86724c9123951a0a4e4255cd4e9a/data/ov.cgh.rda",
    "c8d0866097bf6117be41566a4f5f2c74ed5f1c3bd47d8416e76c132cbc58fa66",
)


def acml() -> Cohort:
    """Atypical chronic myeloid leukaemia: 64 patients, 31 events in 23 genes.

    From Piazza et al., Nature Genetics 2013, as distributed with the R package TRONCO (GPL-3).
    Downloaded on first use.
    """
    # Through a frame, to leave behind the file's colours, which not everyone can tell apart.
    cohort = Cohort.from_frame(read_rdata(fetch(ACML)).to_frame(two_level=True))
    return cohort.annotate(title="Atypical chronic myeloid leukaemia")


def ovarian() -> Cohort:
    """Ovarian cancer: gains and losses of 7 chromosome arms in 87 tumours.

    From the SKY/M-FISH database (Knutsen et al. 2005), as distributed with the R package
    Oncotree (GPL). Downloaded on first use.
    """
    frame = read_r_objects(fetch(OVARIAN))["ov.cgh"]
    return Cohort.from_frame(frame).annotate(title="Ovarian cancer")


def lung() -> Cohort:
    """Lung adenocarcinoma: 172 patients, 26 genes of RAS-MAPK signalling.

    From The Cancer Genome Atlas, through cBioPortal and the R package ComplexHeatmap. It is
    bundled, so it needs no network. Four genes are altered in no patient; each has one empty
    mutation event.

    Examples
    --------
    >>> cohort = tn.datasets.lung()
    >>> len(cohort), len(cohort.genes), cohort.kinds
    (172, 26, ['Mutation', 'Amplification', 'Deep deletion'])
    """
    with (files("tronco_nb.datasets") / "bundled" / "lung.csv").open("rb") as stream:
        calls = pd.read_csv(stream, index_col=0, keep_default_na=False)
    kinds = {"MUT": "Mutation", "AMP": "Amplification", "HOMDEL": "Deep deletion"}
    columns = {}
    for gene in calls:
        found = {kind: calls[gene].str.contains(code) for code, kind in kinds.items()}
        for kind in [kind for kind in found if found[kind].any()] or ["Mutation"]:
            columns[gene, kind] = found[kind]
    return Cohort.from_frame(pd.DataFrame(columns)).annotate(title="TCGA lung adenocarcinoma")
