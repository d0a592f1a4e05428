import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn


@pytest.fixture(scope="module")
def cohort():
    """Mutations of A and B go together. Twelve genes are mutated and amplified at random."""
    rng = np.random.default_rng(0)
    columns = pd.MultiIndex.from_product([list("ABCDEFGHIJKL"), ["Mutation", "Amplification"]])
    frame = pd.DataFrame(rng.random((300, 24)) < 0.3, columns=columns)
    frame["B", "Mutation"] = frame["A", "Mutation"] & (rng.random(300) < 0.7)
    return tn.Cohort.from_frame(frame)


def test_copy_number_load_is_allowed_for_only_beside_a_change_of_copy_number(cohort):
    both = cohort.select(genes=["A", "B"])
    for with_copy_number in (both, both.collapse(), both.collapse(kind="Mutation")):
        assert "copy-number load" in repr(tn.capri(with_copy_number))
    mutations = both.select(kinds="Mutation")
    for without in (mutations, mutations.collapse(), cohort.select(kinds="Mutation")):
        text = repr(tn.capri(without)).lower()
        assert "mutation load" in text
        assert "copy-number load" not in text


@pytest.fixture(scope="module")
def by_site():
    """Three independent events are all common at six of fourteen sites, and rare elsewhere."""
    rng = np.random.default_rng(0)
    site = rng.integers(0, 14, 1200)
    common = rng.permutation(14)[site] < 6
    calls = rng.random((1200, 3)) < np.where(common[:, None], [0.7, 0.6, 0.5], 0.05)
    cohort = tn.Cohort.from_frame(pd.DataFrame(calls, columns=list("ABC")))
    known = {
        "site": site,
        "score": common * 5 + rng.normal(0, 0.5, 1200),
        "noise": rng.random(1200),
        "patchy": np.where(np.arange(1200) < 800, None, common),
    }
    return tn.capri(cohort.annotate(samples=pd.DataFrame(known, cohort.samples.index)))


@pytest.mark.parametrize(
    ("name", "link"), [("site", "confounded"), ("score", "confounded"), ("noise", "supported")]
)
def test_numbered_groups_and_a_measurement_with_a_step_are_allowed_for(by_site, name, link):
    assert set(by_site.adjust_for(name).evidence["link"]) == {link}


def test_the_gaps_in_an_annotation_are_owned_up_to(by_site):
    note = "'patchy' could not be allowed for in the 800 samples without it."
    assert note in by_site.adjust_for("patchy").evidence.attrs["notes"]
    assert "without it" not in repr(by_site.adjust_for("site"))


def test_a_chain_cut_short_says_that_its_rest_passes_for_load():
    rng = np.random.default_rng(0)
    calls = np.cumprod(rng.random((500, 8)) < 0.75, axis=1) ^ (rng.random((500, 8)) < 0.02)
    chain = tn.Cohort.from_frame(pd.DataFrame(calls, columns=list("ABCDEFGH")))
    assert "include them" in tn.capri(chain.select(genes=list("ABC"))).explain("A", "B")
    assert "confounded" not in set(tn.capri(chain).evidence["link"])


def linked_changes(first, second):
    calls = [[1, 1]] * 60 + [[1, 0]] * 30 + [[0, 0]] * 110
    frame = pd.DataFrame(calls, columns=pd.MultiIndex.from_tuples([first, second]))
    return tn.capri(tn.Cohort.from_frame(frame)).evidence


@pytest.mark.parametrize(("kind", "link"), [("Gain", "confounded"), ("Deletion", "supported")])
def test_a_gain_beside_an_amplification_may_be_one_lesion(kind, link):
    assert linked_changes(("MDM2", "Amplification"), ("CDK4", kind))["link"].tolist() == [link]


def test_a_gene_on_no_known_arm_is_named_as_unchecked():
    unknown, known = (
        " ".join(linked_changes(("MDM2", "Gain"), (gene, "Gain")).attrs["notes"])
        for gene in ("peak 7", "MYC")
    )
    assert "chromosome arm of 'peak 7' is not known" in unknown
    assert "lesion" not in known
