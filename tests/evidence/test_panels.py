"""A cohort remembers each sample's panel, and pairs are tested where both were measured."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

import tronco_nb as tn
from tests.support.confounded_cohorts import PANEL_ROUTES, SMALL_PANEL, by_joining, panel_frames
from tronco_nb._cohort.cohort import table_of
from tronco_nb._evidence.adjustment import GENE_PANEL, adjustment_for
from tronco_nb._evidence.pairs import assess_pairs

DRIVERS = SMALL_PANEL[:12]


def panels_of(cohort):
    """Return the groups of samples that are taken to share a panel, or None."""
    codes = adjustment_for(table_of(cohort)).covariates.categories.get(GENE_PANEL)
    if codes is None:
        return None
    return {frozenset(cohort.samples.index[codes == code]) for code in set(codes)}


def halves(*frames):
    return {frozenset(frame.index) for frame in frames}


@pytest.mark.parametrize("route", PANEL_ROUTES.values())
def test_mixed_panels_make_no_link_by_any_route(route, tmp_path):
    frames = panel_frames(0)
    drivers = route(*frames).select(genes=DRIVERS)
    assert drivers.measured.all().all()
    tn.save(drivers, tmp_path / "drivers.tronco")
    for cohort in (drivers, tn.load(tmp_path / "drivers.tronco")):
        assert panels_of(cohort) == halves(*frames)
        evidence = tn.capri(cohort, resamples=0).evidence
        assert GENE_PANEL in evidence.attrs["allowed_for"]
        assert set(evidence["link"]) == {"confounded"}


@pytest.mark.parametrize("how", ["exact", "inner", "unmeasured"])
def test_panels_outlast_a_selection_before_the_join(how):
    frames = panel_frames(0, 200)
    small, large = (tn.Cohort.from_frame(frame).select(genes=DRIVERS) for frame in frames)
    assert panels_of(small.join_samples(large, how=how)) == halves(*frames)


def test_panels_outlast_splitting_merging_and_renaming():
    frames = panel_frames(0, 200)
    drivers = by_joining(*frames).select(genes=DRIVERS)
    odd, even = (drivers.select(samples=drivers.samples.index[start::2]) for start in (0, 1))
    edited = odd.join_samples(even).merge_events(DRIVERS[:2]).rename(genes={DRIVERS[2]: "other"})
    assert panels_of(edited) == halves(*frames)
    assert panels_of(drivers.select(samples=frames[0].index)) is None


def test_a_panel_with_no_other_genes_cannot_rule_out_load():
    cohort = by_joining(*panel_frames(0, planted=1)).select(genes=SMALL_PANEL)
    evidence = tn.capri(cohort, resamples=0).evidence
    supported = evidence.query("link == 'supported'")
    assert {*supported["source"], *supported["target"]} == {"driver0", "driver1"}
    assert any("750 samples" in note for note in evidence.attrs["notes"])


def test_two_panels_of_one_size_are_told_apart():
    _, calls = panel_frames(0, 400)
    frames = calls.iloc[:100, :100], calls.iloc[100:, np.r_[:12, 100:188]]
    assert panels_of(by_joining(*frames).select(genes=DRIVERS)) == halves(*frames)


def test_scattered_gaps_are_no_panels_and_hide_none():
    small, large = panel_frames(0)
    calls = pd.concat([small, large])
    gaps = np.random.default_rng(0).random(calls.shape) < 0.03
    gaps[:, :12] = False
    both = tn.Cohort.from_frame(calls.mask(gaps), missing="keep").select(genes=DRIVERS)
    assert panels_of(both) == halves(small, large)
    for frame in (small, large):
        assert panels_of(both.select(samples=frame.index)) is None


def test_one_panel_split_and_joined_again_is_one_panel():
    whole = tn.Cohort.from_frame(panel_frames(0, 400)[1]).select(genes=DRIVERS)
    first, second = (whole.select(samples=whole.samples.index[start::2]) for start in (0, 1))
    assert panels_of(first.join_samples(second, how="unmeasured")) is None


@pytest.mark.parametrize("blank", [None, np.nan, ""])
def test_a_blank_panel_is_a_group_of_its_own(blank):
    cohort = tn.Cohort.from_frame(panel_frames(0, 400)[1]).select(genes=DRIVERS)
    names = pd.Series(["a", "b"] * 99 + ["a", blank], cohort.samples.index, name="GENE_PANEL")
    model = tn.capri(cohort.annotate(samples=names), resamples=0)
    assert sorted(map(len, panels_of(model.cohort))) == [1, 99, 100]
    assert GENE_PANEL in repr(model) and GENE_PANEL in model.plot().to_svg()


def test_a_damaged_list_of_panels_is_refused(tmp_path):
    file = tmp_path / "drivers.tronco"
    tn.save(by_joining(*panel_frames(0, 20)).select(genes=DRIVERS), file)
    text = gzip.decompress(file.read_bytes()).decode().replace('"panels":[[', '"panels":[[1,')
    with pytest.raises(tn.TroncoError, match="damaged"):
        tn.load(io.StringIO(text))


def test_pairs_are_tested_in_the_samples_measured_for_both():
    rng = np.random.default_rng(0)
    calls = pd.DataFrame(rng.random((400, 5)) < 0.4, columns=list("ABCDE")).astype(float)
    calls["B"] = np.where(rng.random(400) < 0.5, calls["A"], calls["B"])
    calls["C"] *= (calls["A"] == 0) | (rng.random(400) < 0.2)
    calls = calls.mask(rng.random(calls.shape) < 0.2)
    calls.loc[:199, "D"] = calls.loc[200:, "E"] = np.nan
    pairs = assess_pairs(table_of(tn.Cohort.from_frame(calls, missing="keep"))).table
    pairs.index = ["".join(sorted(a + b)) for a, b in zip(pairs.source, pairs.target, strict=True)]
    assert pairs.verdict[["AB", "AC", "DE"]].tolist() == ["together", "exclusive", "chance"]
    assert pairs.measured["DE"] == 0 and np.isnan(pairs.q_value["DE"])
    assert "cannot be tested" in pairs.reason["DE"]

    tested = pairs.drop("DE")
    counts = [pd.crosstab(calls[a], calls[b]) for a, b in tested.index]
    assert tested.measured.tolist() == [each.sum().sum() for each in counts]
    assert tested.crude_odds_ratio.tolist() == pytest.approx([fisher_exact(c)[0] for c in counts])
    p_values = [2 * min(fisher_exact(c, s).pvalue for s in ("greater", "less")) for c in counts]
    variances = np.array([c.sum().prod() * c.T.sum().prod() / c.sum().sum() ** 3 for c in counts])
    weights = 0.25 + 0.75 * variances / variances.mean()
    expected = false_discovery_control(np.minimum(p_values / weights, 1))
    assert (expected < 0.3).sum() >= 2
    assert tested.crude_q_value[expected < 0.3].tolist() == pytest.approx(expected[expected < 0.3])


def test_all_pairs_of_mixed_panels_find_the_planted_link_and_few_others():
    genes = [f"driver{number}" for number in (*range(10), *range(40, 46))]
    pairs = assess_pairs(
        table_of(by_joining(*panel_frames(0, planted=1)).select(genes=genes))
    ).table
    holding = pairs[pairs.q_value <= 0.1]
    found = [set(pair) for pair in zip(holding.source, holding.target, strict=True)]
    assert {"driver0", "driver1"} in found and len(found) <= 2
    assert (pairs.verdict == "confounded").sum() > 50
