"""Panels, fractions and loads: what they say, and that they survive every edit."""

import warnings

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.facts import facts
from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.cohort import table_of
from tronco_nb._cohort.kinds import STRUCTURAL, is_copy_number, is_mutation

NAN = np.nan
KINDS = ["Missense", "Nonsense", "Amplification"]


def random_cohort(seed, samples=30, genes=8):
    """Return a cohort on three panels with fractions, its cells, and the fractions."""
    rng = np.random.default_rng(seed)
    columns = pd.MultiIndex.from_product([[f"gene{n}" for n in range(genes)], KINDS])
    names = [f"s{n}" for n in range(samples)]
    looked = (rng.random((3, len(columns))) < 0.85)[rng.integers(3, size=samples)]
    cells = pd.DataFrame(rng.random(looked.shape) < 0.3, names, columns).astype(float).where(looked)
    cohort = tn.Cohort.from_frame(cells, missing="keep")
    cells.columns = cohort.events.index
    fractions = (cells * rng.random(cells.shape)).where(cells == 1)
    return cohort.annotate(fractions=fractions), cells, fractions


def genes_altered(cells, kinds, without=()):
    labels = [c for c in cells if c.split(":")[1] in kinds and c.split(":")[0] not in without]
    return (cells[labels] == 1).T.groupby(lambda label: label.split(":")[0]).any().sum()


def half_sequenced():
    """Return a cohort of independent events, two of which only half of the samples have."""
    frame = pd.DataFrame(np.random.default_rng(1).random((600, 3)) < [0.6, 0.4, 0.3])
    frame = frame.set_axis(list("ABC"), axis=1).astype(float)
    frame.loc[300:, ["A", "B"]] = NAN
    return frame


@pytest.mark.parametrize("seed", range(5))
def test_evidence_follows_selecting_renaming_joining_and_saving(seed, tmp_path):
    cohort, cells, fractions = random_cohort(seed)
    rng = np.random.default_rng(seed)
    samples, genes = list(rng.permutation(cells.index)[:20]), ["gene1", "gene4", "gene6"]
    edited = cohort.drop(kinds="Nonsense").select(samples=samples, genes=genes)
    edited = edited.rename(genes={"gene1": "x"}).rename(genes={"x": "gene1"})
    edited = edited.select(samples=samples[:8]).join_samples(edited.select(samples=samples[8:]))
    edited = edited.select(genes=genes[:1]).join_events(edited.select(genes=genes[1:]))
    tn.save(edited, tmp_path / "c.tronco")
    loaded = tn.load(tmp_path / "c.tronco")
    assert loaded == edited
    for each in (edited, loaded):
        expected = cells.loc[samples, each.events.index]
        assert np.array_equal(each.measured, expected.notna())
        assert np.allclose(each.events["frequency"], expected.mean(), equal_nan=True)
        assert np.array_equal(each.fractions, fractions.loc[samples, expected.columns], True)
        assert each.mutation_load.tolist() == genes_altered(cells, KINDS[:2])[samples].tolist()
        loads = table_of(each).loads
        for load, kinds in [(loads.mutations, KINDS[:2]), (loads.copy_number, KINDS[2:])]:
            assert load.outside().tolist() == genes_altered(cells, kinds, genes)[samples].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_a_merged_event_has_the_highest_fraction_and_an_unbiased_frequency(seed):
    cohort, cells, fractions = random_cohort(seed)
    collapsed = cohort.collapse()
    for gene in cohort.genes:
        parts = [f"{gene}:{kind}" for kind in KINDS]
        altered, whole = (cells[parts] == 1).any(axis=1), cells[parts].notna().all(axis=1)
        assert collapsed.to_frame()[gene].tolist() == altered.tolist()
        assert collapsed.measured[gene].tolist() == (whole | altered).tolist()
        assert np.array_equal(collapsed.fractions[gene], fractions[parts].max(axis=1), True)
        frequency = collapsed.events.loc[gene, "frequency"]
        assert frequency == pytest.approx(altered[whole].mean(), nan_ok=True)


def test_load_outside_the_cohort_knows_the_genes_of_merged_events():
    cohort, cells, _ = random_cohort(0)
    assert table_of(cohort).loads.mutations.outside() is None
    assert (
        table_of(cohort.collapse().rename(genes={"gene0": "y"})).loads.mutations.outside() is None
    )
    pathways = {"P": ["gene0", "gene1"], "Q": ["gene1", "gene2"]}
    one = cohort.annotate(pathways=pathways).collapse("pathways").select(genes="Q")
    expected = genes_altered(cells, KINDS[:2], pathways["Q"])
    assert table_of(one).loads.mutations.outside().tolist() == expected.tolist()
    assert one.mutation_load.equals(cohort.mutation_load)


def test_the_loads_of_different_files_add_up():
    first = tn.Cohort.from_frame(pd.DataFrame({"a": [1, 0, 1], "b": [1, 1, 0]}), kind="Mutation")
    second = tn.Cohort.from_frame(pd.DataFrame({"c": [1, 0], "d": [1, 0]}), kind="Mutation")
    joined = first.select(genes="a").join_events(second.select(genes="c"), how="outer")
    assert joined.mutation_load.tolist() == [4, 1, 1]
    assert table_of(joined).loads.mutations.outside().tolist() == [2, 1, 0]


def test_joins_can_count_what_is_absent_as_not_measured():
    mutations = tn.Cohort.from_frame(pd.DataFrame({"a": [1, 0]}, ["x", "y"]), kind="Mutation")
    gains = tn.Cohort.from_frame(pd.DataFrame({"a": [1, 1]}, ["y", "z"]), kind="Gain")
    assert mutations.join_events(gains, how="outer").measured.all(axis=None)
    joined = mutations.join_events(gains, how="unmeasured")
    assert joined.measured.to_numpy().tolist() == [[True, False], [True, True], [False, True]]
    assert np.array_equal(joined.mutation_load, [1, 0, NAN], True)
    assert joined != mutations.join_events(gains, how="outer")
    wide = tn.Cohort.from_frame(pd.DataFrame({"b": [1], "a": [0]}, ["w"]), kind="Mutation")
    stacked = mutations.join_samples(wide, how="unmeasured")
    assert stacked.to_frame().to_numpy().tolist() == [[1, 0], [0, 0], [0, 1]]
    assert stacked.events["measured"].tolist() == [3, 1]


@pytest.mark.parametrize("method", [tn.capri, tn.hill_climb, tn.pc])
def test_genes_that_only_share_a_panel_get_no_edge(method):
    frame = half_sequenced()
    assert len(method(tn.Cohort.from_frame(frame.fillna(0))).edges) > 0
    with pytest.warns(tn.TroncoWarning, match=r"Left out 300 of 600.*'A' \(300\), 'B' \(300\)\."):
        model = method(tn.Cohort.from_frame(frame, missing="keep"))
    assert model.edges.empty
    assert model.cohort == tn.Cohort.from_frame(frame[:300])
    assert "Left out 300" in repr(model)


def test_too_few_measured_samples_are_refused_with_advice_that_works():
    frame = half_sequenced().assign(D=[0, 1] * 300)
    frame.loc[:296, "D"] = NAN
    cohort = tn.Cohort.from_frame(frame, missing="keep")
    with pytest.raises(tn.TroncoError, match=r"3 of 600.*'A' \(300\), 'B' \(300\), 'D' \(297\)"):
        tn.capri(cohort)
    with pytest.warns(tn.TroncoWarning, match="Left out 297"):
        tn.capri(cohort.drop(genes=["A", "B"]))


def test_thresholds_and_pictures_go_by_the_measured_samples(tmp_path):
    frame = pd.DataFrame({"A": [1, 0, NAN, NAN], "B": [1, 1, 1, 0], "C": [0, 0, 0, 1]})
    cohort = tn.Cohort.from_frame(frame.assign(D=NAN), missing="keep")
    assert cohort.select(min_frequency=0.4).genes == ["A", "B"]
    assert cohort.select(min_count=2, keep="C").genes == ["B", "C"]
    assert cohort.constant_events() == ["D"]
    assert "A  50% █·??" in repr(cohort)
    cohort.plot().save(tmp_path / "a.svg")
    drawn = (tmp_path / "a.svg").read_text()
    assert all(f">{text}<" in drawn for text in ["Not measured", "50%", "n/a"])
    cohort.select(genes=["B", "C"]).plot().save(tmp_path / "a.svg")
    assert "measured" not in (tmp_path / "a.svg").read_text()
    assert "measured" not in cohort.select(genes=["B", "C"]).events
    with pytest.raises(tn.TroncoError, match=facts("frequent", "'B'", 3)):
        cohort.select(min_count=4)


def test_the_best_of_several_calls_in_a_cell_is_kept():
    rng = np.random.default_rng(0)
    calls = pd.DataFrame({"column": rng.integers(9, size=150), "row": rng.integers(9, size=150)})
    calls = calls.assign(vaf=rng.random(150), depth=np.arange(150.0))
    calls["ccf"] = np.where(rng.random(150) < 0.3, rng.random(150), NAN)
    ranked = calls.sort_values(["column", "row", "ccf", "vaf"], na_position="first")
    best = ranked.drop_duplicates(["column", "row"], keep="last")
    found = Calls.of(calls["row"], calls["column"], **calls[["vaf", "depth", "ccf"]]).highest()
    assert found.depth.tolist() == best["depth"].tolist()


def test_fractions_can_be_attached_with_depths():
    cohort = tn.Cohort.from_frame(pd.DataFrame({"A": [1, 1, 0]}, list("xyz")), kind="Mutation")
    given = pd.DataFrame({"sample": ["x", "y"], "event": "A", "vaf": [0.4, 0.1], "depth": [80, 50]})
    attached = cohort.annotate(fractions=given.assign(ccf=[0.9, NAN]))
    assert np.array_equal(attached.fractions["A:Mutation"], [0.9, 0.1, NAN], True)
    assert attached.fraction_table["depth"].tolist() == [80, 50]
    assert cohort.annotate(fractions=attached.fraction_table) == attached != cohort
    assert cohort.fractions.isna().all(axis=None) and cohort.fraction_table.empty
    with pytest.raises(tn.TroncoError, match=r"sample 'x'.*divide percentages"):
        cohort.annotate(fractions=given.assign(vaf=[40, 10]))
    with pytest.raises(tn.TroncoError, match="none of the cohort's cells"):
        cohort.annotate(fractions=given.assign(event="B"))
    with pytest.warns(tn.TroncoWarning, match="no alteration.*'z'"):
        cohort.annotate(fractions=given.assign(sample=["x", "z"]))


@pytest.mark.parametrize("kind", ["Copy number", "CNA", "CNV", "SCNA", "copy_number", "LOH"])
def test_copy_number_is_no_mutation_under_any_name(kind):
    assert is_copy_number(kind) and not is_mutation(kind)
    lung = tn.datasets.lung()
    merged = lung.merge_kinds(["Amplification", "Deep deletion"], into=kind)
    assert len(tn.pipeline.subtypes(merged, mutation_load=2)["high load"]) == 27


def test_which_other_kinds_are_mutations():
    assert not any(map(is_mutation, [STRUCTURAL, "Fusion", "SV", "Rearrangement"]))
    assert all(map(is_mutation, ["", "SNV", "Stop gain", "In_Frame_Del", "Loss of function"]))


def test_subtypes_are_not_made_of_panels():
    cohort = tn.Cohort.from_frame(half_sequenced(), missing="keep")
    with pytest.warns(tn.TroncoWarning, match=facts("1 event", "measured")):
        parts = tn.pipeline.subtypes(cohort, clusters=2)
    assert sorted(part.events.loc["C", "frequency"] for part in parts.values()) == [0, 1]
    with pytest.warns(tn.TroncoWarning, match="smaller panel"):
        tn.pipeline.subtypes(cohort, mutation_load=2)


def test_keeping_an_event_of_another_kind_warns():
    lung = tn.datasets.lung()
    with pytest.warns(tn.TroncoWarning, match="Not kept.*'KRAS:Amplification'"):
        lung.select(kinds="Mutation", keep="KRAS:Amplification")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "KRAS" in lung.select(kinds="Mutation", min_frequency=0.9, keep="KRAS").genes


def test_hypotheses_count_towards_the_rows_of_an_oncoprint():
    many = [tn.Hypothesis("KRAS or BRAF", name=f"h{n}") for n in range(490)]
    with pytest.raises(tn.TroncoError, match="at most 500 rows"):
        tn.datasets.lung().plot(hypotheses=many)


def test_samples_with_copy_number_alone_do_not_dilute_a_mutated_gene():
    mutated = tn.Cohort.from_frame(pd.DataFrame({"APC": [1, 1, 1, 0]}), kind="Mutation")
    deleted = tn.Cohort.from_frame(pd.DataFrame({"APC": [0] * 19 + [1]}), kind="Deletion")
    cohort = mutated.join_events(deleted, how="unmeasured")
    assert cohort.select(min_frequency=0.7).genes == ["APC"]
    assert "APC  75%" in repr(cohort)
