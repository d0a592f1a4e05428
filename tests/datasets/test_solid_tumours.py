"""Order within impure tumours, where the first gene is well known."""

import pytest

import tronco_nb as tn
from tests.support.study_data import load


@pytest.mark.parametrize(
    ("cancer", "first"), [("PAAD", "KRAS"), ("CRC MSS", "APC"), ("CCRCC", "VHL")]
)
@pytest.mark.parametrize("genes", [25, None])
def test_the_gene_that_starts_a_cancer_comes_first(cancer, first, genes):
    cohort = load("msk_met", cancer)
    if genes:
        cohort = cohort.select(events=cohort.events["count"].nlargest(genes).index)
    result, label = tn.timing(cohort), f"{first}:Mutation"
    assert result.ranking.index[0] == label
    decided = result.pairs.query("decided")
    assert label in set(decided["source"]) and label not in set(decided["target"])
    assert result.ranking.loc["TP53:Mutation", "imbalance_high"] > 0.3
