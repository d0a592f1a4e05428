"""Four real cohorts with their drivers, and shuffles of them in which no link is left."""

import warnings

import numpy as np
import pandas as pd

import tronco_nb as tn
from tests.support.study_data import load, real_file

COLORECTAL_DRIVERS = """APC TP53 KRAS PIK3CA FBXW7 SMAD4 NRAS BRAF TCF7L2 ARID1A SOX9 ATM SMAD2
    CTNNB1 ERBB2 ERBB3 PTEN ACVR2A ACVR1B FAM123B"""


def _with_commonest(cohort, count):
    events = cohort.events.sort_index().sort_values("count", ascending=False, kind="stable")
    return cohort, events["gene"].head(count).tolist()


def _colorectal():
    return load("colorectal").select(kinds="Mutation"), COLORECTAL_DRIVERS.split()


def _tcga_aml():
    return _with_commonest(tn.read_maf(real_file("formats/tcga_laml.maf.gz")), 15)


def _amlsg():
    return _with_commonest(load("aml"), 25)


def _nsclc():
    mutations = real_file("formats/cbioportal_nsclc/data_mutations.txt")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Names of one gene")
        return _with_commonest(tn.read_maf(mutations), 19)


COHORTS = {"colorectal": _colorectal, "TCGA AML": _tcga_aml, "AMLSG": _amlsg, "NSCLC": _nsclc}
"""Each gives a cohort's mutations in all genes, and the genes to model."""


def shuffled(cohort, seed):
    """Shuffle the calls, keeping every sample's and every event's count (Strona et al. 2014)."""
    frame, rng = cohort.to_frame(two_level=True), np.random.default_rng(seed)
    matrix = frame.to_numpy(dtype=bool, copy=True)
    for a, b in rng.integers(len(matrix), size=(20 * len(matrix), 2)):
        traded = np.flatnonzero(matrix[a] != matrix[b])
        matrix[a, traded] = rng.permutation(matrix[a, traded])
        matrix[b, traded] = ~matrix[a, traded]
    return tn.Cohort.from_frame(pd.DataFrame(matrix, frame.index, frame.columns))


def supported_links(model):
    """The supported links, each as its two genes in alphabetical order."""
    rows = model.evidence.query("link == 'supported'")
    pairs = zip(rows["source"], rows["target"], strict=True)
    return sorted(tuple(sorted(label.partition(":")[0] for label in pair)) for pair in pairs)


def agreement(arrows):
    """Of rows of `OrderValidation.edges`: those testable and backwards, and the share agreeing."""
    agreeing, against = arrows["source_first"].sum(), arrows["target_first"].sum()
    backwards = int((arrows["status"] == "backwards").sum())
    return int(arrows["testable"].sum()), backwards, agreeing / (agreeing + against)


def against_trees(trees, arrows):
    """Hold arrows between the cohort's events against the trees, as `validate` does."""
    first = {}
    for pair in trees.pairs.to_dict("records"):
        first[pair["source"], pair["target"]] = pair["source_first"]
        first[pair["target"], pair["source"]] = pair["target_first"]
    genes = [[end.partition(":")[0].replace("SFRS2", "SRSF2") for end in ends] for ends in arrows]
    votes = np.array([[first.get((a, b), 0), first.get((b, a), 0)] for a, b in genes])
    tested = votes[votes.sum(axis=1) >= 3]
    return len(tested), int((tested[:, 0] < tested[:, 1]).sum()), votes[:, 0].sum() / votes.sum()
