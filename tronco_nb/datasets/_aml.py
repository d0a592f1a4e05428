"""Acute myeloid leukaemia: a cohort with allele fractions, other patients' trees, and cells."""

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.readers.cells.reader import read_cells
from tronco_nb._io.readers.maf import read_maf
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb.datasets._download import fetch
from tronco_nb.datasets._sources import AML_CELLS, AML_CLASSES, AML_MUTATIONS, AML_TREES

_CLASSES = {
    "NPM1": "NPM1",
    "CEBPA_bi": "Biallelic CEBPA",
    "inv16": "inv(16)",
    "t15_17": "t(15;17)",
    "t8_21": "t(8;21)",
    "t6_9": "t(6;9)",
    "inv3": "inv(3)",
    "t_MLL": "KMT2A fusion",
    "chromatin_spliceosome": "Chromatin-spliceosome",
    "p53_aneuploidy": "TP53-aneuploidy",
    "IDH2_p172": "IDH2 R172",
    "Ambiguous_classification": "Ambiguous",
    "No_drivers": "No drivers",
    "No_class": "No class",
}
_REARRANGEMENTS = ["inv16", "t15_17", "t8_21", "t6_9", "inv3", "t_MLL"]


def aml() -> Cohort:
    """Return a `Cohort` of 1,540 patients with acute myeloid leukaemia, with allele fractions.

    From three trials of the AMLSG (Papaemmanuil et al., NEJM 2016), as distributed by Gerstung et
    al., Nature Genetics 2017 (GPL-3). Downloaded on first use.

    The patients are those of the study's classification, with or without a mutation; calls in
    other samples are left out. Genes have the study's symbols, so SRSF2 is ``SFRS2``. The
    annotation ``subtype`` is the study's genomic class, which is partly defined by these very
    mutations. ``rearrangement`` is the class-defining fusion or inversion, which is not.
    """
    classes = pd.read_csv(fetch(AML_CLASSES), sep="\t", index_col="ID")
    calls = pd.read_csv(fetch(AML_MUTATIONS), sep="\t", dtype=str, keep_default_na=False)
    calls = calls[calls["SAMPLE_NAME"].isin(classes.index)]
    cohort = read_maf(calls, variants="all", roster=classes.index.tolist())
    found = classes[_REARRANGEMENTS].rename(columns=_CLASSES)
    annotations = {
        "subtype": classes["Overall_classification"].map(_CLASSES),
        "rearrangement": found.idxmax(axis=1).where(found.any(axis=1), "No fusion"),
    }
    return cohort.annotate(title="Acute myeloid leukaemia", samples=pd.DataFrame(annotations))


def aml_cells() -> Cohort:
    """Return a `Cohort` of 5,681 cells and 8 mutations from one acute myeloid leukaemia.

    Patient AML-90-001 of Morita et al., Nature Communications 2020, as prepared for COMPASS
    (Sollier et al. 2023, GPL-3). Downloaded on first use. Give it to `tn.clonal_tree`.

    A missing call counts as not measured. An intronic variant of NF1 is left out, because it is
    common in the population and so was probably inherited.
    """
    path = fetch(AML_CELLS)
    with collecting_warnings():
        cells = read_cells(path)
    return cells.annotate(title="Acute myeloid leukaemia, patient 90")


def aml_trees() -> pd.DataFrame:
    """Return a DataFrame of the single-cell trees of 123 patients with acute myeloid leukaemia.

    From Morita et al., Nature Communications 2020, as distributed with FiTree (Luo et al., MIT).
    Downloaded on first use. Give it to `tn.timing`.

    There is a row per mutation: its ``patient``, its ``gene``, its ``node`` and the ``parent``
    node, which is 0 at the top of a tree. A gene may recur in a tree. The trees were themselves
    inferred, so some of their orders are weak.
    """
    names = {"Patient": "patient", "Mutation": "gene", "Node_ID": "node", "Parent_ID": "parent"}
    trees = pd.read_csv(fetch(AML_TREES))[list(names)].rename(columns=names)
    trees.attrs["title"] = "Acute myeloid leukaemia, single cells"
    return trees
