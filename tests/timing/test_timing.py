import pickle
import xml.etree.ElementTree as ET

import pandas as pd
import pytest

import tronco_nb as tn
from tests.inference.sequenced import cohort_of, late_but_common, simulated
from tests.timing.trees import chains, firsts


@pytest.fixture(scope="module")
def result():
    return tn.timing(chains(*["APC KRAS TP53"] * 9, "KRAS APC", "SMAD4"))


def texts(picture):
    nodes = ET.fromstring(picture.to_svg()).iter("{http://www.w3.org/2000/svg}text")
    return [node.text for node in nodes]


def test_pairs_have_their_counts_and_the_sign_test(result):
    row = result.pairs.set_index(["source", "target"]).loc["APC", "KRAS"]
    assert row.tolist()[:5] == [10, 9, 1, pytest.approx(2 * 11 / 2**10), True]


def test_the_ranking_runs_from_early_to_late(result):
    ranking = result.ranking
    assert ranking["ordered_in"].to_dict() == {"APC": 10, "KRAS": 10, "TP53": 9}
    assert ranking.index.tolist() == ["APC", "KRAS", "TP53"]
    assert ((ranking["low"] < ranking["score"]) & (ranking["score"] < ranking["high"])).all()


def test_a_cohorts_timing_counts_as_its_models_evidence_does():
    table = simulated(0)
    cohort = cohort_of(table)
    result = tn.timing(cohort)
    counts, evidence = firsts(result), tn.capri(cohort).evidence
    assert evidence["source_first"].sum() > 0
    for edge in evidence.itertuples():
        assert counts.get((edge.source, edge.target), 0) == edge.source_first
    assert tn.timing(cohort_of(table.iloc[::-1, ::-1])) == result


def test_clonal_trees_give_their_ancestry():
    def tree(**regions):
        return tn.clonal_tree(tn.Cohort.from_frame(pd.DataFrame(regions)), replicates=0)

    trees = [
        tree(VHL=[1, 1, 1], PTEN=[1, 1, 0], ATM=[1, 0, 0]),
        tree(VHL=[1, 1, 1], PTEN=[0, 1, 1], ATM=[1, 0, 0]),
    ]
    expected = {("VHL", "PTEN"): 2, ("VHL", "ATM"): 2, ("PTEN", "ATM"): 1}
    assert firsts(tn.timing(trees)) == expected
    assert firsts(tn.timing(dict(zip("ab", trees, strict=True)))) == expected


def test_other_sources_are_refused():
    bare = tn.Cohort.from_frame(late_but_common().notna())
    for source, message in [(bare, "t_alt_count"), ([], "empty"), ([bare], "a Cohort"), (3, "int")]:
        with pytest.raises(tn.TroncoError, match=message):
            tn.timing(source)
    with pytest.raises(tn.TroncoError, match="only to a table"):
        tn.timing(bare, columns={"gene": "x"})


def test_the_timeline_owns_up_to_what_it_leaves_out(result):
    assert [t for t in texts(result.plot()) if t in result.ranking.index] == ["APC", "KRAS", "TP53"]
    assert "Never ordered: SMAD4." in repr(result.plot())
    cut = result.plot(max_events=2)
    assert "TP53" not in texts(cut)
    assert "Not drawn: 1 rarer event" in repr(cut)


def test_groups_that_do_not_compare_are_drawn_apart():
    result = tn.timing(chains("A B C", "<X> &Y"))
    assert result.ranking["group"].tolist() == [1, 1, 1, 2, 2]
    assert {"Group 1", "Group 2", "<X>", "&Y"} <= set(texts(result.plot()))


def test_a_timing_that_orders_nothing_says_so():
    result = tn.timing(cohort_of(late_but_common() * 0 + 0.4))
    assert not result.pairs["source_first"].any()
    assert "In no patient" in repr(result)
    assert "In no patient" in result._repr_html_()


def test_the_timeline_fits_a_column(result, tmp_path):
    result.plot().save(tmp_path / "timeline.svg", width="85mm")  # A warning would fail the test.
    assert "APC" in (tmp_path / "timeline.svg").read_text(encoding="utf-8")


def test_it_saves_and_reports(result, tmp_path):
    for each in (result, tn.timing(cohort_of(late_but_common()))):
        tn.save(each, tmp_path / "timing.tronco")
        for copy in (tn.load(tmp_path / "timing.tronco"), pickle.loads(pickle.dumps(each))):
            assert (copy, hash(copy)) == (each, hash(each))
            assert copy.ranking.equals(each.ranking)
    assert result != tn.timing(chains(*["APC KRAS TP53"] * 9, "APC KRAS", "SMAD4"))
    tn.write_report(result, tmp_path / "timing.html")
    assert "<td>APC</td><td>KRAS</td><td>10</td>" in (tmp_path / "timing.html").read_text("utf-8")


def test_two_patients_make_no_event_early_or_late(result):
    assert {"early", "later"} <= set(texts(result.plot()))
    few = tn.timing(chains(*[" ".join(f"G{n}" for n in range(20))] * 2))
    assert few.ranking["low"].max() > 0
    assert not {"early", "later"} & set(texts(few.plot()))


def test_trees_with_too_many_events_that_do_not_recur_are_refused_for_that():
    trees = pd.DataFrame({"patient": range(1200), "gene": range(1200), "parent": ""})
    with pytest.raises(tn.TroncoError, match=r"1,000 events.*1,200"):
        tn.timing(trees.assign(gene="mutation " + trees["gene"].astype(str)))
