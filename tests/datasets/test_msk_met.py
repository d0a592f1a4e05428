"""MSK-MET, against the counts of its tables as R gives them; and the cache of parsed tables."""

import gzip
import hashlib
import re

import pandas as pd
import pytest
import rdata

import tronco_nb as tn
from tests.support import study_data
from tests.support.builders import refused
from tronco_nb.datasets import _download, _parsed


def test_lung():
    cohort = study_data.load("msk_met", "luad")
    assert (len(cohort), cohort.title) == (3918, "MSK-MET LUAD")
    counts = cohort.events.set_index("gene")["count"]
    assert counts[["TP53", "KRAS", "KMT2C"]].tolist() == [1850, 1292, 196]
    assert not {"MLL", "MLL2", "MLL3", "MLL4", "MYCL1"} & set(cohort.genes)
    assert (cohort.to_frame().sum(axis=1) == 0).sum() == 109
    assert {"purity", "SEX", "GENE_PANEL", "SAMPLE_TYPE"} <= set(cohort.samples)
    followed = cohort.samples.dropna(subset="OS_MONTHS")
    assert (len(followed), followed["OS_STATUS"].sum()) == (3896, 1614)


def test_fractions_are_shares_though_a_count_passes_its_depth():
    table = study_data.load("msk_met", "ULMS").fraction_table
    assert table["vaf"].max() == 1 and table["vaf"].median() > 0.1
    assert table["depth"].notna().all()


@pytest.mark.parametrize(("name", "samples"), [("crc  Mss", 3132), ("BLCA", 1139)])
def test_a_type_goes_before_a_subtype(name, samples):
    assert len(study_data.load("msk_met", name)) == samples


def test_an_unknown_cancer_lists_the_known():
    with refused(r"no cancer 'lung'.*LUAD \(3,918\)[\s\S]*CRC MSS \(3,132\)"):
        study_data.load("msk_met", "lung")


TABLE = pd.DataFrame({"gene": ["NA", "TP53"] * 6000, "reads": [1.5, 2.0] * 6000})


@pytest.fixture
def source(tmp_path, monkeypatch):
    """An R file in a folder of the user's, with a cache beside it."""
    (folder := tmp_path / "data").mkdir()
    path = folder / "calls.rda"
    with pd.option_context("future.infer_string", False):
        rdata.write_rda(path, {"calls": TABLE.astype({"gene": object})})
    monkeypatch.setenv("TRONCO_NB_DATA", str(folder))
    monkeypatch.setattr(_download, "cache_folder", lambda: tmp_path / "cache")
    return _download.Source("nowhere/calls.rda", hashlib.sha256(path.read_bytes()).hexdigest())


def is_parsed(source):
    steps = []
    assert _parsed.parsed_table(source, lambda done, total: steps.append(done)).equals(TABLE)
    assert steps == sorted(steps)
    return bool(steps)


# The library writes only pandas' older type of text.
@pytest.mark.filterwarnings("ignore:The 'future.infer_string' option")
def test_a_table_is_parsed_once_and_again_if_its_cache_is_damaged(source, tmp_path):
    assert is_parsed(source) and not is_parsed(source)
    (cached,) = (tmp_path / "cache").iterdir()
    whole = cached.read_bytes()
    stored = gzip.compress(gzip.decompress(whole), compresslevel=0)
    changed = stored.replace(b"TP53", b"TP63", 1)  # which only the checksum shows
    for damaged in (b"", whole[:-20], changed, gzip.compress(b"gene,reads\nAPC,3\n")):
        cached.write_bytes(damaged)
        assert is_parsed(source) and not is_parsed(source)
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["calls.rda"]


@pytest.mark.filterwarnings("ignore:The 'future.infer_string' option")
def test_a_cache_that_cannot_be_written_only_costs_time(source, tmp_path):
    (tmp_path / "cache").touch()
    with pytest.warns(tn.TroncoWarning, match=re.escape(str(tmp_path / "cache"))):
        assert is_parsed(source)
