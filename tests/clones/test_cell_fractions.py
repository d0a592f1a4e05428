"""Trees of regions with cancer-cell fractions, and of regions with drivers alone."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.clones.simulated_regions import claimed, patient, read_rows, true_clones
from tests.support.builders import cohort_of, quietly
from tests.support.study_data import real_file
from tronco_nb._stats import sum_rule


def regions_of(heading="ccf", **fractions):
    rows = [("P", f"R{n}", g, value) for g, own in fractions.items() for n, value in enumerate(own)]
    return read_rows(pd.DataFrame(rows, columns=["patient", "sample", "gene", heading]))


def tree_of(**fractions):
    with quietly():
        return tn.clonal_tree(regions_of(**fractions), replicates=10)


def ancestors_in(parents):
    """Give each clone's ancestors, the trunk among them, or None if the parents form a cycle."""
    found = []
    for clone in range(len(parents)):
        path = [clone]
        while path[-1] != -1:
            if parents[path[-1]] in path:
                return None
            path.append(parents[path[-1]])
        found.append(set(path[1:]))
    return found


def every_fitting_tree(fractions, variances):
    size, misfits = len(fractions), {}
    levels = np.vstack([fractions, np.ones(fractions.shape[1])])
    for parents in product(range(-1, size), repeat=size):
        if ancestors_in(parents):
            children = np.zeros_like(levels)
            np.add.at(children, list(parents), fractions)
            misfits[parents] = (np.maximum(children - levels, 0) ** 2 / variances).sum()
    limit = min(misfits.values()) + sum_rule.MARGIN
    return [parents for parents, misfit in misfits.items() if misfit <= limit]


@pytest.mark.parametrize("seed", range(40))
def test_the_search_agrees_with_a_list_of_all_trees(seed):
    rng, size = np.random.default_rng(seed), 2 + seed % 4
    fractions = true_clones(rng, size + 1, 1 + seed % 3)[1][1:]
    fractions = np.clip(fractions + rng.normal(0, 0.05, fractions.shape), 0, 1)
    variances = sum_rule.breach_variances(fractions, rng.integers(1, 9, size), 0.05)
    trees = every_fitting_tree(fractions, variances)
    shared = [set.intersection(*each) for each in zip(*map(ancestors_in, trees), strict=True)]
    parents = sum_rule.shared_parents(fractions, variances)
    for clone, found in enumerate(ancestors_in(parents)):
        assert found <= shared[clone]
        # No one tree can show two ancestors whose own order is open.
        if all(
            a in shared[b] or b in shared[a]
            for a in shared[clone]
            for b in shared[clone] - {a, -1}
            if a != -1
        ):
            assert found == shared[clone]
    movable = sum_rule.movable_clones(fractions, variances, parents)
    assert movable.tolist() == (np.array(trees) != parents).any(axis=0).tolist()


def test_a_search_that_gives_up_claims_no_more(monkeypatch):
    def orders(seed):
        fractions = true_clones(np.random.default_rng(seed), 13, 2)[1][1:]
        variances = sum_rule.breach_variances(fractions, np.full(12, 5), 0.05)
        found = ancestors_in(sum_rule.shared_parents(fractions, variances))
        return {(seed, above, clone) for clone, own in enumerate(found) for above in own}

    whole = set().union(*map(orders, range(40)))
    monkeypatch.setattr(sum_rule, "MAX_STEPS", 12)
    assert set().union(*map(orders, range(40))) < whole


@pytest.mark.parametrize("regions", [2, 3, 6, 20])
def test_falling_fractions_are_a_chain(regions, tmp_path):
    tree = tree_of(A=[1] * regions, B=[0.8] * regions, C=[0.3] * regions)
    assert claimed(tree) == {("A", "B"), ("A", "C"), ("B", "C")} and not tree.notes
    assert tree.pairs["confidence"].eq(1).all()
    tn.save(tree, tmp_path / "tree")
    assert tn.load(tmp_path / "tree") == tree
    assert tn.clonal_tree(tree.cohort, **tree.settings) == tree


def test_allele_fractions_and_the_published_method_give_one_trunk():
    fractions = {"A": [0.5] * 3, "B": [0.4] * 3, "C": [0.15] * 3}
    assert len(tn.clonal_tree(regions_of("vaf", **fractions)).clones) == 1
    assert len(tn.clonal_tree(regions_of(**fractions), method="signatures").clones) == 1


def test_an_order_that_only_some_trees_have_is_not_claimed():
    tree = tree_of(A=[1, 1], B=[0.6, 0.5], C=[0.2, 0.2])
    assert claimed(tree) == {("A", "B"), ("A", "C")} and "C2" in tree.notes[0]


def test_regions_may_mix_two_branches():
    tree = tree_of(A=[1, 1, 1], B=[0.9, 0.5, 0], C=[0, 0.4, 0.9])
    assert claimed(tree) == {("A", "B"), ("A", "C")} and tree.conflicts.empty and not tree.notes


def test_noise_does_not_split_the_trunk():
    assert len(tree_of(A=[1, 0.95, 1], B=[0.93, 1, 0.97], C=[0.96, 0.92, 1]).clones) == 1


def test_of_two_clones_that_fit_no_tree_the_larger_stays():
    tree = tree_of(A=[1, 1], B=[1, 0.3], C=[0.5, 0.9], D=[0.5, 0.9])
    assert claimed(tree) == {("A", "C"), ("A", "D")}
    assert tree.conflicts["conflicts_with"].tolist() == [("C1",)]


def test_events_without_a_fraction_are_named():
    tree = tree_of(A=[1, 1], B=[0.5, 0.5], C=[0.8, 0.8], D=[None, None], E=[None, 0])
    assert claimed(tree) == {(a, b) for a in "AD" for b in "BC"} | {("C", "B")}
    assert ["'D" in note for note in tree.notes] == [True, False] and "'E" in tree.notes[1]


def test_two_mutations_of_a_gene_can_be_in_different_clones():
    rows = [("A", "R1H", 1, 1), ("A", "R2H", 0.4, 0), ("B", "G3C", 0.9, 0)]
    rows = [("P", f"R{n}", *row[:2], row[2 + n]) for row in rows for n in (0, 1)]
    cohort = read_rows(pd.DataFrame(rows, columns=["patient", "sample", "gene", "HGVSp", "ccf"]))
    trees = tn.clonal_trees(cohort, replicates=0)
    trunk, middle, last = trees["P"].clones["mutations"]
    assert "R1H" in trunk[0] and middle[0].startswith("B") and "R2H" in last[0]
    assert tn.timing(trees).pairs[["patients", "source_first"]].to_numpy().tolist() == [[1, 0]]


@pytest.mark.parametrize("options", [{"mutations": 1}, {"depth": 100, "with_reads": True}])
def test_simulated_patients(options):
    rng, counts = np.random.default_rng(0), np.zeros(3)
    for _ in range(10):
        cohort, true = patient(rng, **options)
        with quietly():
            pairs = claimed(tn.clonal_tree(cohort, replicates=0))
        counts += len(pairs & true), len(pairs), len(true)
    assert counts[0] > 0.95 * counts[1] and counts[0] > 0.7 * counts[2]


def test_coniphers_clusters_are_found_again():
    path = real_file("formats/conipher_input.tsv")
    with quietly():
        tree = tn.clonal_tree(tn.read(path), replicates=3, resample="mutations")
    rows = pd.read_csv(path, sep="\t")
    cluster = {f"{r.CHR}:{r.POS}:{r.REF}>{r.ALT}:Mutation": r.CLUSTER for r in rows.itertuples()}
    groups = [*tree.clones["mutations"], *tree.conflicts["mutations"]]
    agreeing = sum(pd.Series(own).map(cluster).value_counts().max() for own in groups)
    # Of its 12 clusters, two overlap and are found in the same one region.
    assert len(groups) in (11, 12) and agreeing > 0.97 * 577


def test_a_conflict_between_drivers_costs_only_one_side():
    cohort = cohort_of({"T": "1111", "A": "1110", "B": "0011", "C": "1000"})
    tree = tn.clonal_tree(cohort, replicates=10)
    assert "conflict" in tree.notes[0]
    assert claimed(tree) == {("T", "A"), ("T", "C"), ("A", "C")}
    assert tree.conflicts["mutations"].tolist() == [("B",)]
