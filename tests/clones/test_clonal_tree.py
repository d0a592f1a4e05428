"""Clonal trees of regions and of cells."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import cohort_of, prose_of, quietly, refused, texts_of
from tests.support.facts import facts, states
from tests.support.study_data import load


def parents_by_mutation(tree):
    clones = tree.clones
    return {row.mutations[0]: clones["mutations"][row.parent][0] for row in clones[1:].itertuples()}


def test_the_renal_patient():
    tree = tn.clonal_tree(load("renal"))
    clones = tree.clones
    assert tree.cohort.shape == (6, 127) and len(clones["mutations"]["Trunk"]) == 18

    def lineage(gene):
        (name,) = clones.index[[gene in mutations for mutations in clones["mutations"]]]
        while name != "Trunk":
            yield set(clones["samples"][name])
            name = clones["parent"][name]

    assert list(lineage("SMARCA4")) == [{"R3"}] and list(lineage("ARID1A")) == [{"VT"}]
    assert list(lineage("ATM")) == [{"R4", "R2", "R8"}, {"R10", "R4", "R2", "R8"}]
    assert list(lineage("MSH6")) == [{"R2"}, *lineage("ATM")]
    assert tree.conflicts["mutations"].map(len).tolist() == [2, 1, 1]
    assert {"ATM", "MSH6"} <= set(texts_of(tree.plot()))
    assert any(states(text, "conflict", "left out") for text in texts_of(tree.plot()))
    assert tn.datasets.renal("EV007").shape == (8, 60)


@pytest.mark.parametrize("seed", range(25))
def test_any_regions_give_a_true_tree_and_lose_no_mutation(seed):
    rng = np.random.default_rng(seed)
    signatures = rng.random((5, 7)) < 0.5
    frame = pd.DataFrame(np.repeat(signatures, rng.integers(1, 6, 7), axis=1)).assign(trunk=True)
    cohort = tn.Cohort.from_frame(frame)
    tree = tn.clonal_tree(cohort, replicates=3)
    sets = tree.clones["samples"].map(set)
    assert all(a <= b or b <= a or not a & b for a, b in combinations(sets, 2))
    for name, parent in tree.clones["parent"][1:].items():
        assert sets[parent] == min((s for s in sets if s > sets[name]), key=len)
    placed = [
        m for table in (tree.clones, tree.conflicts) for each in table["mutations"] for m in each
    ]
    assert sorted(placed) == sorted(cohort.trim().events.index)
    assert tree.conflicts["conflicts_with"].map(len).gt(0).all()
    again = tn.clonal_tree(tn.Cohort.from_frame(frame.iloc[::-1, ::-1]), replicates=3)
    pd.testing.assert_frame_equal(
        again.clones.drop(columns="samples"), tree.clones.drop(columns="samples")
    )


def test_the_better_supported_of_two_rivals_stays():
    rows = {**dict.fromkeys("ABCD", "110"), **dict.fromkeys("XYZ", "011")}
    tree = tn.clonal_tree(cohort_of(rows))
    assert tree.clones["mutations"].to_dict() == {"Trunk": (), "C1": tuple("ABCD")}
    assert tree.conflicts.loc["X1"].tolist() == [tuple("XYZ"), ("s2", "s3"), ("C1",)]
    assert len(tn.clonal_tree(cohort_of(rows | {"W": "011"})).conflicts) == 2


def test_confidence_is_the_chance_that_the_clone_can_be_told_apart():
    cohort = cohort_of({"T": "111", "A": "100", "B": "100"})
    by_samples = tn.clonal_tree(cohort, replicates=1500).edges["confidence"].item()
    assert by_samples == pytest.approx(1 - (2 / 3) ** 3 - (1 / 3) ** 3, abs=0.04)
    by_mutations = tn.clonal_tree(cohort, replicates=1500, resample="mutations")
    assert by_mutations.edges["confidence"].item() == pytest.approx(1 - (1 / 3) ** 3, abs=0.02)
    assert "No bootstrap was run" in prose_of(tn.clonal_tree(cohort, replicates=0).plot())


def test_noisy_cells():
    rng = np.random.default_rng(0)
    clones = pd.DataFrame(
        [[gene in clone for gene in "ABCD"] for clone in ("A", "AB", "ABD", "AC")]
    )
    true = clones.set_axis(list("ABCD"), axis=1).sample(
        400, replace=True, random_state=rng, ignore_index=True
    )
    cells = tn.Cohort.from_frame(true ^ (rng.random(true.shape) < np.where(true, 0.15, 0.03)))
    tree = tn.clonal_tree(cells, replicates=20, false_positive_rate=0.03, false_negative_rate=0.15)
    assert parents_by_mutation(tree) == {"B": "A", "C": "A", "D": "B"} and tree.conflicts.empty
    assert tree.edges["confidence"].min() > 0.7
    with pytest.warns(tn.TroncoWarning, match="guess"):
        assert tn.clonal_tree(cells, replicates=0).conflicts.empty


@pytest.mark.parametrize("given", [True, False])
def test_noisy_copies_of_a_signature_are_one_clone(given):
    rng = np.random.default_rng(1)
    names = [f"{clone}{n}" for clone in "TABC" for n in range(5)]
    true = np.array(
        [[name[0] in cell for name in names] for cell in rng.choice(["T", "TA", "TAB", "TC"], 200)]
    )
    cells = pd.DataFrame(true ^ (rng.random(true.shape) < np.where(true, 0.2, 0.01)), columns=names)
    rates = {"false_positive_rate": 0.01, "false_negative_rate": 0.2} if given else {}
    with quietly():
        tree = tn.clonal_tree(tn.Cohort.from_frame(cells), replicates=0, **rates)
    assert parents_by_mutation(tree) == {"A0": "T0", "B0": "A0", "C0": "T0"}
    assert tree.clones["mutations"].map(len).tolist() == [5] * 4
    assert tree.settings["false_negative_rate"] == 0.2


def test_errors_excuse_one_gap_in_the_trunk_but_not_twenty_alike():
    rows = {
        f"{name}{n}": bits for name, bits in {"T": "1111", "A": "1110"}.items() for n in range(20)
    }
    tree = tn.clonal_tree(cohort_of(rows | {"gap": "0111"}), false_negative_rate=0.05)
    assert tree.clones["mutations"].map(len).to_dict() == {"Trunk": 21, "C1": 20}


def test_mistakes():
    with refused("several regions or cells"):
        tn.clonal_tree(cohort_of({"A": "1"}))
    with refused(facts(500, "signatures", 0)):
        tn.clonal_tree(cohort_of({"A": "00"}))
    with refused("No gene 'Z'"):
        tn.clonal_tree(cohort_of({"<A>": "10"})).plot(genes="Z")
