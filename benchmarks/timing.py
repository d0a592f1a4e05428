"""Order within solid tumours: which gene comes first, and how long it takes to tell."""

from dataclasses import replace
from functools import partial

import tronco_nb as tn
from benchmarks.report import JOB, measure, require, row, table, timed
from tronco_nb._cohort.cohort import table_of

KNOWN_FIRST = {
    "PAAD": "KRAS",
    "CRC MSS": "APC",
    "CCRCC": "VHL",
    "PRAD": "SPOP",
    "BLCA": "TERT",
    "UCEC ENDO": "PTEN",
    "HGSOC": "TP53",
    "LUSC": "TP53",
    "THPA": "BRAF",
    "GIST": "KIT",
    "SCLC": "TP53 RB1",
    "ESCA": "TP53",
    "SKCM": "BRAF NRAS TERT",
    "ILC HR+HER2-": "CDH1",
    "LUAD": "KRAS EGFR TP53",
}
"""The genes that are commonly held to start each cancer. The list is model-labelled."""
REQUIRED = ("PAAD", "CRC MSS", "CCRCC")


def first_genes() -> None:
    table("The first gene", "cancer", "patients", "expected", "ranked first", "pairs decided")
    for cancer, expected in KNOWN_FIRST.items():
        cohort = tn.datasets.msk_met(cancer)
        result = tn.timing(cohort.select(events=cohort.events["count"].nlargest(25).index))
        first = [label.partition(":")[0] for label in result.ranking.index[:3]]
        decided = result.pairs["decided"].sum()
        row(cancer, f"{len(cohort):,}", " or ".join(expected.split()), ", ".join(first), decided)
        if cancer in REQUIRED:
            require(f"the first gene of {cancer}", first[0] == expected)


def _unfitted_timing(cohort: tn.Cohort) -> tuple[object, object]:
    result = tn.timing(tn.Cohort(replace(table_of(cohort))))  # a copy, which has no fit yet
    return result.pairs, result.ranking


def timing_times() -> None:
    table("Timing", *JOB)
    lung = tn.datasets.msk_met("LUAD")
    copies = [lung.rename(samples=f"{number}-{{}}".format) for number in range(10)]
    for cohort, target, most in ((lung, 2, 500), (copies[0].join_samples(*copies[1:]), 20, None)):
        name = f"lung cancer, {len(cohort):,} patients by {cohort.shape[1]} genes"
        timed(name, *measure(partial(_unfitted_timing, cohort)), target, most)
    model = tn.capri(tn.datasets.aml().select(min_frequency=0.02), clock="clonality")
    bootstrap = partial(tn.bootstrap, model, 100, n_jobs=1, progress=False)
    timed("100 replicates of the clonality clock on AML", *measure(bootstrap))


def timing() -> None:
    first_genes()
    timing_times()
