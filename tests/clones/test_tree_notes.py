"""What a clonal tree keeps of its warnings, and how it is stopped."""

import pandas as pd
import pytest

import tronco_nb as tn
from tests.analysis.gaps import with_gaps
from tests.support.builders import cohort_of, refused
from tests.support.facts import facts, states

REGIONS = cohort_of({"A": "1111", "B": "1100", "C": "1000"})


def test_an_unmeasured_region_does_not_split_the_trunk_and_the_note_stays(tmp_path):
    with pytest.warns(tn.TroncoWarning, match=facts("left out", 1, 4)):
        tree = tn.clonal_tree(with_gaps(REGIONS, A=[1]), replicates=0)
    assert tree.clones["mutations"]["Trunk"] == ("A",)
    tn.save(tree, tmp_path / "a")
    loaded = tn.load(tmp_path / "a")
    tn.write_report(loaded, tmp_path / "a.html")
    for text in (loaded.notes[0], repr(loaded), (tmp_path / "a.html").read_text(encoding="utf-8")):
        assert states(text, "left out", 1, 4)


def test_the_bootstrap_reports_progress_and_can_be_stopped():
    def stop(done, total):
        if done == 3:
            raise InterruptedError(total)

    with pytest.raises(InterruptedError, match="200"):
        tn.clonal_tree(REGIONS, progress=stop)


def test_several_patients_are_sent_to_clonal_trees():
    patients = pd.DataFrame({"patient": list("ppqq")}, REGIONS.samples.index)
    with refused("2 patients.*clonal_trees"):
        tn.clonal_tree(REGIONS.annotate(samples=patients))


def test_a_pair_is_as_sure_as_the_resamples_that_tell_its_clones_apart():
    pairs = tn.clonal_tree(REGIONS, replicates=400).pairs.set_index(["source", "target"])
    # C follows A if region 1 is drawn with another, and follows B if that other is region 2.
    expected = {"AB": 1 - 2 / 2**4, "AC": 1 - 0.75**4 - 0.25**4, "BC": 1 - 2 * 0.75**4 + 0.5**4}
    found = {"".join(pair): share for pair, share in pairs["confidence"].items()}
    assert found == pytest.approx(expected, abs=0.06)
