"""The cohorts of the published studies."""

from importlib.resources import files
from typing import Literal

import pandas as pd

from tronco_nb._cohort import regrouping
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._io.readers.r_objects import read_rdata
from tronco_nb._io.text.r_files import read_r_objects
from tronco_nb._utils.options import check_choice, check_fraction
from tronco_nb.datasets._download import fetch
from tronco_nb.datasets._sources import ACML, EV007, OVARIAN, RMH004


def acml() -> Cohort:
    """Return a `Cohort` of atypical chronic myeloid leukaemia: 64 patients, 31 events in 23 genes.

    From Piazza et al., Nature Genetics 2013, as distributed with the R package TRONCO (GPL-3).
    Downloaded on first use.
    """
    # Through a frame, to leave behind the file's colours, which not everyone can tell apart.
    cohort = Cohort.from_frame(read_rdata(fetch(ACML)).to_frame(two_level=True))
    return cohort.annotate(title="Atypical chronic myeloid leukaemia")


def ovarian() -> Cohort:
    """Return a `Cohort` of ovarian cancer: gains and losses of 7 chromosome arms in 87 tumours.

    From the SKY/M-FISH database (Knutsen et al. 2005), as distributed with the R package
    Oncotree (GPL). Downloaded on first use.
    """
    frame = read_r_objects(fetch(OVARIAN))["ov.cgh"]
    return Cohort.from_frame(frame).annotate(title="Ovarian cancer")


def renal(patient: Literal["RMH004", "EV007"] = "RMH004", *, threshold: float = 0.03) -> Cohort:
    """Return a `Cohort` of the regions of one clear cell renal carcinoma.

    From Gerlinger et al., Nature Genetics 2014, as distributed with LICHeE (Popic et al. 2015,
    MIT). A mutation is in a region if its allele frequency there is at least `threshold`. The
    tables name no genes. Four rows of RMH004 were matched, by their allele frequencies, to the
    genes in El-Kebir et al. 2015; they are its pathway ``"Named genes"``. Downloaded on first use.
    """
    patient_id = check_choice("patient", patient, ["rmh004", "ev007"]).upper()
    least = check_fraction("threshold", threshold)
    table = pd.read_csv(
        fetch(RMH004 if patient_id == "RMH004" else EV007), sep="\t", index_col="DESC"
    )
    frequencies = table.drop(columns=["#chrom", "pos", "Normal"]).T
    cohort = Cohort.from_frame((frequencies >= least) & (frequencies > 0))
    if patient_id == "RMH004":
        named = {"desc27": "ATM", "desc46": "SMARCA4", "desc50": "ARID1A", "desc91": "MSH6"}
        cohort = Cohort(regrouping.rename(table_of(cohort), genes=named))
        cohort = cohort.annotate(pathways={"Named genes": named.values()})
    return cohort.annotate(title=f"Renal carcinoma {patient_id}")


def lung() -> Cohort:
    """Return a `Cohort` of lung adenocarcinoma: 172 patients, 26 genes of RAS-MAPK signalling.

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
