"""The cohorts of the published studies."""

from importlib.resources import files

import pandas as pd

from tronco_nb.core.cohort import Cohort
from tronco_nb.datasets.download import fetch
from tronco_nb.datasets.sources import ACML, OVARIAN
from tronco_nb.io.r_objects import read_r_objects, read_rdata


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
