"""Pairs of events: their verdicts, what is refused, their picture and their saved form."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support import study_data
from tests.support.builders import patterns
from tests.support.paired_cohorts import (
    DESIGNS,
    PairDesign,
    claims,
    pair_errors,
    paired_cohort,
    paired_frame,
)
from tronco_nb._render.page import PLAIN
from tronco_nb._render.scene import Text
from tronco_nb._utils.notes import collecting_warnings


def pair(result, *genes):
    table = result.table
    ends = table[["source", "target"]].map(lambda label: label.removesuffix(":Mutation"))
    (row,) = table[ends.isin(genes).all(axis=1)].itertuples()
    return row


@pytest.fixture(scope="module")
def planted():
    return paired_cohort(DESIGNS["the same, on two panels"], 0, planted=True)


@pytest.mark.parametrize("name", ["the same, on two panels", "the same, with no selection"])
def test_load_and_panels_make_no_pairs_and_hide_no_planted_ones(name):
    alarms, found = pair_errors(DESIGNS[name], 10)
    assert alarms <= 0.15 and found >= 0.85


def test_an_exclusion_that_load_reverses_is_found():
    rng = np.random.default_rng(0)
    high = rng.random(3000) < 0.25
    frame = pd.DataFrame(rng.random((3000, 100)) < np.where(high, 0.4, 0.04)[:, None])
    frame = frame.add_prefix("other")
    frame["A"] = rng.random(3000) < np.where(high, 0.6, 0.05)
    frame["B"] = rng.random(3000) < np.where(high, 0.7, 0.05) * np.where(frame["A"], 0.6, 1)
    row = pair(tn.interactions(tn.Cohort.from_frame(frame).select(genes=["A", "B"])), "A", "B")
    assert row.crude_odds_ratio > 2 and row.verdict == "exclusive"
    true_strata = [pd.crosstab(part["A"], part["B"]).to_numpy() for _, part in frame.groupby(high)]
    alike, unlike = sum(
        np.array([t[0, 0] * t[1, 1], t[0, 1] * t[1, 0]]) / t.sum() for t in true_strata
    )
    assert row.odds_ratio == pytest.approx(alike / unlike, rel=0.15)


def test_the_odds_ratio_and_the_q_value_agree_with_the_verdict(planted):
    table = tn.interactions(planted).table
    holding = table[table["q_value"] <= 0.1]
    expected = np.where(holding["odds_ratio"] > 1, "together", "exclusive")
    assert holding["verdict"].tolist() == expected.tolist() and len(set(expected)) == 2
    assert set(table.drop(holding.index)["verdict"]) == {"confounded", "chance"}
    assert len(table) == 20 * 19 // 2


def test_an_annotation_explains_what_subtypes_cause():
    rng = np.random.default_rng(0)
    subtype = pd.Series(rng.choice(["x", "y"], 600), name="subtype").add_prefix("s")
    shares = np.where((subtype == "x").to_numpy()[:, None], [0.6, 0.6, 0.05], [0.05, 0.05, 0.6])
    frame = pd.DataFrame(rng.random((600, 3)) < shares, subtype.index, list("ABC"))
    cohort = tn.Cohort.from_frame(frame).annotate(samples=subtype.to_frame())
    assert sorted(claims(cohort).values()) == ["exclusive", "exclusive", "together"]
    table = tn.interactions(cohort, adjust_for="subtype").table
    assert set(table["verdict"]) == {"confounded"} and table["reason"].str.contains("subtype").all()
    assert table["odds_ratio"].between(0.5, 2).all()


def test_one_gene_and_one_lesion_are_not_biology():
    rng = np.random.default_rng(0)
    allele, arm = rng.integers(3, size=400), rng.integers(4, size=400)
    columns = {
        "KRAS:G12C": allele == 0,
        "KRAS:G12D": allele == 1,
        "CDKN2A:Deletion": arm == 0,
        "CDKN2B:Deletion": (arm == 0) & (rng.random(400) < 0.9),
        "JAK2:Amplification": arm == 1,
    }
    result = tn.interactions(tn.Cohort.from_frame(pd.DataFrame(columns), labels=True))
    reasons = result.table.query("verdict == 'confounded'")["reason"]
    assert (reasons.str.contains("one gene").sum(), reasons.str.contains("9p").sum()) == (1, 3)
    assert (reasons.str.count(r"\.") == 1).all()  # each is one sentence
    assert (result.table["q_value"] > 0.1).all() and result.hypotheses() == []


def test_pairs_never_measured_together_are_shown_as_untested():
    frame = paired_frame(PairDesign(drivers=4, others=0), 0)
    frame.iloc[:250, 0] = frame.iloc[250:, 1] = np.nan
    result = tn.interactions(tn.Cohort.from_frame(frame, missing="keep"))
    row = pair(result, "driver0", "driver1")
    assert (row.measured, row.verdict) == (0, "chance")
    assert np.isnan([row.q_value, row.odds_ratio]).all()
    assert any("1 pair could not be tested" in note for note in result.notes)
    assert "cannot be tested" in result.plot().to_svg()


def test_a_link_that_load_might_explain_says_so():
    result = tn.interactions(patterns(none=60, A=10, B=10, AB=40))
    assert "load" in result._headline() and "load" in " ".join(result.notes)


def test_a_patient_counts_once():
    frame = paired_frame(PairDesign(60, 4, 0), 0)
    thrice = pd.concat([frame.add_suffix(copy, axis=0) for copy in "abc"])
    patients = pd.DataFrame({"PATIENT_ID": [*frame.index] * 3}, thrice.index)
    with pytest.warns(tn.LeftOutWarning, match="120 further samples of 60 patients"):
        result = tn.interactions(tn.Cohort.from_frame(thrice).annotate(samples=patients))
    assert result.table.equals(tn.interactions(tn.Cohort.from_frame(frame)).table)


@pytest.mark.parametrize("name", ["the same, on two panels", "the same, with no selection"])
def test_order_and_names_change_nothing(name):
    design = DESIGNS[name]
    frame = paired_frame(design, 1, planted=True)
    genes = frame.columns[: design.drivers if design.select else None]
    plain, shuffled = (
        tn.Cohort.from_frame(each, missing="keep").select(genes=genes)
        for each in (frame, frame.sample(frac=1, random_state=0).iloc[:, ::-1])
    )
    new_names = {gene: f"new{99 - number}" for number, gene in enumerate(genes)}
    ours = tn.interactions(plain).table.replace(new_names)
    theirs = tn.interactions(shuffled.rename(genes=new_names)).table
    ours, theirs = (table.set_index(["source", "target"]).sort_index() for table in (ours, theirs))
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-3)


@pytest.mark.parametrize("operator", ["or", "xor"])
def test_exclusive_pairs_go_to_capri(planted, operator):
    cohort = planted.select(genes=[f"driver{number}" for number in range(6)])
    (hypothesis,) = tn.interactions(cohort).hypotheses(operator=operator)
    assert set(hypothesis.name.split()) == {"driver2", operator, "driver3"}
    assert list(tn.capri(cohort, [hypothesis]).hypotheses) == [hypothesis]
    assert tn.interactions(patterns(A=30, B=30)).hypotheses(operator=operator) == []


def test_what_cannot_be_tested_is_refused(planted):
    with pytest.raises(tn.TroncoError, match="two events"):
        tn.interactions(planted.select(genes="driver0"))
    with pytest.raises(tn.TroncoError, match=r"501 events.*select"):
        tn.interactions(paired_cohort(PairDesign(20, 20, 481, select=False), 0))
    with pytest.raises(tn.TroncoError, match="No annotation 'stage'"):
        tn.interactions(planted, adjust_for="stage")
    assert "could be tested" in tn.interactions(patterns(AB=5))._headline()


def test_it_is_saved_whole_and_reported(tmp_path):
    frame = pd.DataFrame({"<b>A": [1, 1, 0, 0] * 9, "B": [1, 1, 0, 0] * 9, "C": 1})
    result = tn.interactions(tn.Cohort.from_frame(frame))
    assert result.table["odds_ratio"][0] == np.inf
    tn.save(result, tmp_path / "pairs.tronco")
    loaded = tn.load(tmp_path / "pairs.tronco")
    assert loaded == result and loaded.table.equals(result.table) and loaded.notes == result.notes
    tn.write_report(loaded, tmp_path / "pairs.html")
    page = (tmp_path / "pairs.html").read_text()
    assert "&lt;b&gt;A" in page and "<b>A" not in page

    saved = json.loads(gzip.decompress((tmp_path / "pairs.tronco").read_bytes()))
    saved["verdicts"].pop()
    with pytest.raises(tn.TroncoError, match="damaged"):
        tn.load(io.StringIO(json.dumps(saved)))


@pytest.mark.parametrize(("events", "width"), [(4, "85mm"), (40, "85mm"), (100, "180mm")])
def test_the_heat_map_fits_a_page_and_its_names_do_not_overlap(events, width, tmp_path):
    result = tn.interactions(paired_cohort(PairDesign(200, events, 50), 0, planted=True))
    picture = result.plot(max_events=events)
    picture.save(tmp_path / "pairs.svg", width=width)  # small text would warn
    scene, _ = picture._fitted(width, PLAIN)
    texts = [shape for shape, _, _ in scene.shapes() if isinstance(shape, Text)]
    names = [text for text in texts if text.anchor == "end" and not text.upright]
    assert len(names) == events - 1
    for x in {name.x for name in names}:
        assert (np.diff([name.y for name in names if name.x == x]) >= names[0].size).all()


def test_events_in_a_pair_that_holds_are_drawn_before_commoner_ones(planted):
    result = tn.interactions(planted)
    drawn = result.plot(max_events=4).to_svg()
    assert all(f">driver{number}<" in drawn for number in range(4))
    assert "16 more events" in drawn


KNOWN_PAIRS = {
    "crc_firehose_33genes.maf": "BRAF-APC BRAF-KRAS KRAS+PIK3CA",
    "cbioportal_nsclc": "KRAS-TP53 KRAS-EGFR STK11+KEAP1 STK11+KRAS",
    "LUAD": "EGFR-KRAS KEAP1+STK11",
}


@pytest.mark.parametrize("study", KNOWN_PAIRS)
def test_well_known_pairs_hold_beyond_load(study):
    if study == "LUAD":
        cohort = study_data.load("msk_met", study)
    else:
        with collecting_warnings():
            cohort = tn.read(study_data.real_file(f"formats/{study}"))
    mutations = cohort.select(kinds="Mutation")
    result = tn.interactions(mutations.select(events=mutations.events["count"].nlargest(15).index))
    for known in KNOWN_PAIRS[study].split():
        row = pair(result, *known.replace("+", "-").split("-"))
        assert row.verdict == ("together" if "+" in known else "exclusive"), known
    if study == "LUAD":
        assert pair(result, "EGFR", "KRAS").crude_odds_ratio == pytest.approx(0.03, abs=0.005)
        assert pair(result, "KEAP1", "STK11").crude_odds_ratio == pytest.approx(14, abs=0.5)
