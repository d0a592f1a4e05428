"""Order from allele fractions, where purity and lost alleles could fake one."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tronco_nb as tn
from tests.inference.sequenced import cohort_of, late_but_common
from tests.support import sequenced_tumours as simulation
from tests.support.builders import prose_of, quietly, refused
from tests.support.sequenced_tumours import BOTH, DELETED, SOLID, sequenced_tumours
from tronco_nb._evidence.tumour_reads import tumour_reads
from tronco_nb._stats import purity as model

COUNTS = ["patients", "source_first", "target_first", "p_value", "decided"]


def sequenced(cells, purity, mutated=1, copies=2, seed=0, depth=400):
    """A cohort whose mutations are in these shares of the cancer cells (a table), or absent."""
    rng, purity = np.random.default_rng(seed), np.reshape(purity, (-1, 1))
    expected = purity * cells * mutated / (2 * (1 - purity) + purity * copies)
    reads = rng.binomial(depth, expected)
    fractions = pd.DataFrame(reads / depth, columns=cells.columns).rename(index=str)
    calls = fractions.stack().rename("vaf").rename_axis(["sample", "event"]).reset_index()
    cohort = tn.Cohort.from_frame(fractions > 0)
    return cohort.annotate(fractions=calls.query("vaf > 0").assign(depth=depth))


def impure(genes, lost=0.4, late=None, seed=0, samples=200, state=BOTH):
    """Clonal mutations in tumours of purity 0.2 to 0.5. The first gene often loses an allele."""
    rng = np.random.default_rng(seed)
    names = ["Lost", *(f"G{n}" for n in range(1, genes))]
    cells = pd.DataFrame(1.0 * (rng.random((samples, genes)) < 0.7), columns=names)
    if late is not None:
        cells["Late"] = rng.uniform(*late, samples) * (rng.random(samples) < 0.7)
    mutated, copies = np.ones(cells.shape), np.full(cells.shape, 2)
    changed = rng.random(samples) < lost
    mutated[changed, 0], copies[changed, 0] = state
    purity = rng.uniform(0.2, 0.5, samples)
    return sequenced(cells, purity, mutated, copies, seed), purity


def decided(result):
    return set(map(tuple, result.pairs.query("decided")[["source", "target"]].to_numpy()))


@pytest.mark.parametrize("genes", [2, 3, 8])
@pytest.mark.parametrize("state", [DELETED, BOTH, (3, 4), (2, 4), (1, 4)])
@pytest.mark.parametrize("lost", [0.4, 0.8])
def test_a_change_of_copy_number_makes_no_order(genes, state, lost):
    assert decided(tn.timing(impure(genes, lost, state=state)[0])) == set()


def test_with_few_mutations_and_no_purity_it_says_that_it_cannot_tell():
    cohort, purity = impure(2, lost=1)
    result = tn.timing(cohort)
    assert decided(result) == set()
    assert "allele" in result.pairs["reason"][0]
    for text in (repr(result), prose_of(result.plot())):
        assert "cannot tell a lost allele" in text and "purity" in text

    stated = cohort.annotate(samples=pd.Series(100 * purity, cohort.samples.index, name="rho"))
    helped = tn.timing(stated, purity="rho")
    assert "cannot tell" not in repr(helped)
    assert helped.ranking.loc["Lost", "imbalance"] > 0.8
    usual = stated.annotate(samples=stated.samples["rho"].rename("Tumor Purity"))
    assert tn.timing(usual) == helped


def test_a_late_gene_is_found_beside_a_lost_allele():
    result = tn.timing(impure(6, late=(0.1, 0.6))[0])
    assert decided(result) == {(gene, "Late") for gene in ["Lost", "G1", "G2", "G3", "G4", "G5"]}
    ranking = result.ranking
    assert ranking.index[-1] == "Late"
    assert ranking.loc["Lost", "imbalance_low"] < 0.4 < ranking.loc["Lost", "imbalance_high"]
    assert ranking["imbalance"].drop(["Lost", "Late"]).max() < 0.1
    assert ranking.loc["Late", "subclonal_low"] > 0.8 > 0.1 > ranking["subclonal"][:-1].max()
    assert "come early, and Late later." in prose_of(result.plot())


def test_purity_is_estimated_from_all_mutations():
    tumours = sequenced_tumours(replace(SOLID, samples=200, passengers=8), 0)
    fitted = tumour_reads(tumours.cohort()._table, None).mixture
    assert np.median(np.abs(fitted.purities @ model.PURITIES - tumours.purity)) < 0.03


def test_a_calls_state_is_what_bayes_rule_gives_state_by_state():
    rng = np.random.default_rng(0)
    purities = np.zeros((1, len(model.PURITIES)))
    purities[0, -8] = 1
    states, levels = rng.dirichlet(np.ones(8), 1), np.array([[0.5, 0, 0, 0.5, 0]])
    mixture, rho = model.Mixture(purities, states, levels, levels[0]), model.PURITIES[-8]
    for reads in (20, 30, 45, 70):
        weights = {}
        for (mutated, copies), share in zip(model.COPY_STATES, states[0], strict=True):
            for cells in (1, 0.61):
                centre = rho * cells * mutated / (2 - 2 * rho + rho * copies)
                true = centre * np.exp(model.NOISE * stats.norm.ppf(np.linspace(0.001, 0.999, 999)))
                likelihood = stats.binom.pmf(reads, 200, true).mean()
                weights[2 * mutated > copies, cells, copies, mutated] = share * likelihood
        total, zero = sum(weights.values()), np.zeros(1, int)
        found = mixture.states_of(model.Reads(zero, zero, np.array([reads / 200]), zero + 200.0))
        assert found.imbalanced[1, 0] == pytest.approx(
            sum(w for key, w in weights.items() if key[0]) / total, abs=0.02
        )
        assert found.subclonal[1, 0] == pytest.approx(
            sum(w for key, w in weights.items() if key[1] < 1) / total, abs=0.02
        )


def test_a_pair_does_not_depend_on_the_selection(tmp_path):
    cohort = sequenced_tumours(replace(SOLID, changes=(BOTH,)), 1).cohort()
    whole = tn.timing(cohort).pairs.set_index(["source", "target"])[COUNTS]
    assert whole["decided"].any()
    tn.save(cohort.drop(genes=["E0", "E4"]), tmp_path / "fewer.tronco")
    fewer = tn.load(tmp_path / "fewer.tronco")
    pair = cohort.select(genes=list(whole.index[0]))
    rejoined = cohort.select(genes=["E1", "E2"]).join_events(cohort.select(genes=["E3", "E5"]))
    for part in (fewer, pair, rejoined, cohort.drop(genes="E1").collapse()):
        pairs = tn.timing(part).pairs.set_index(["source", "target"])[COUNTS]
        assert pairs.equals(whole.loc[pairs.index])


def test_a_merged_event_is_judged_by_the_gene_that_was_hit():
    cohort = impure(6, lost=0.9)[0]
    merged = tn.timing(cohort.merge_events(["G1", "Lost"], gene="Either"))
    assert decided(merged) == set()
    assert 0.5 < merged.ranking.loc["Either", "imbalance"] < 0.8


@pytest.mark.parametrize(
    ("genes", "ccf", "wins"),
    [("AB", [1, 0.4], 1), ("AB", [1, 0.8], 0), ("AB", [0.5, 0.1], 0), ("AB", [0.8, 0.3], 1)],
)
def test_cell_fractions_are_used_as_they_are(genes, ccf, wins):
    cohort = tn.Cohort.from_frame(pd.DataFrame(1, ["p"], list(genes)))
    calls = pd.DataFrame({"sample": "p", "event": list(genes), "ccf": ccf, "vaf": [0.1, 0.4]})
    result = tn.timing(cohort.annotate(fractions=calls))
    assert result.pairs[["source", "source_first", "target_first"]].values.tolist() == [
        ["A", wins, 0]
    ]
    assert result.ranking["imbalance"].isna().all()


def test_a_rare_gene_does_not_reach_the_top():
    table = late_but_common() / 2
    table["Rare"] = np.where(np.isin(np.arange(200), [10, 15, 20, 25]), 0.48, np.nan)
    table.loc[table["Rare"].notna(), ["Early", "Late", "Other"]] = [0.1, 0.05, 0.05]
    assert tn.timing(cohort_of(table)).ranking.index[0] == "Early"


def test_a_ranking_by_frequency_says_so():
    result = tn.timing(cohort_of(late_but_common() * 0 + 0.4))
    assert result.ranking.index.tolist() == ["Late", "Early", "Other"]
    assert "frequency" in prose_of(result.plot()) and "frequency" in " ".join(result.notes)


def test_a_stated_purity_must_be_one():
    cohort = cohort_of(late_but_common())
    cohort = cohort.annotate(samples=pd.Series("high", cohort.samples.index, name="grade"))
    with refused("'grade' holds no purities"):
        tn.timing(cohort, purity="grade")
    with refused("No annotation 'rho'"):
        tn.timing(cohort, purity="rho")


@pytest.mark.parametrize("name", ["all changes in three genes", "amplifications"])
def test_decided_orders_are_seldom_wrong(name):
    pairs, wrong, _ = simulation.order_errors(simulation.DESIGNS[name], 6)
    assert pairs >= 2 and wrong <= 0.1
    assert simulation.false_orders(simulation.DESIGNS[name], 7, all_clonal=True) <= 0.15


def test_predictions_say_when_they_go_against_a_decided_pair():
    cohort = cohort_of(late_but_common())
    by_frequency, by_clonality = tn.capri(cohort), tn.capri(cohort, clock="clonality")
    for predict in (tn.likely_orders, lambda model: tn.next_events(model, "Late")):
        with pytest.warns(tn.CautionWarning) as caught:
            predict(by_frequency)
        assert any("Early comes before Late (50" in str(each.message) for each in caught)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tn.next_events(by_clonality, "Early")
    assert not any("comes before" in str(each.message) for each in caught)


def test_a_saved_model_keeps_its_counts_if_the_method_changes(tmp_path, monkeypatch):
    with quietly():
        saved = tn.capri(cohort_of(late_but_common()), clock="clonality")
    tn.save(saved, tmp_path / "model.tronco")
    monkeypatch.setattr("tronco_nb._stats.clonality.SURE", 1.1)
    assert tn.load(tmp_path / "model.tronco").evidence.equals(saved.evidence)
    assert saved.evidence["source_first"].sum() > 0
