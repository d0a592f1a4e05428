import gzip
import io
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from dateutil import tz

import tronco_nb as tn
from tests.support.builders import bits_of, chain, edges_of, quietly, refused
from tests.support.driver import awkward
from tronco_nb._cohort.cohort import table_of

VERSION_1 = Path(__file__).parents[1] / "saved" / "version_1.tronco"


def annotated():
    cohort = awkward(chain())
    dates = pd.to_datetime(["2020-01-02 03:04:05", None] * 40)
    columns = {
        "text": ["é", None] * 40,
        "whole": range(80),
        "real": [0.1, np.nan, np.inf, -1e300] * 20,
        "flag": [True, False] * 40,
        "mixed": [1, "a", None, True] * 20,
        "nullable": pd.array([1, None] * 40, dtype="Int16"),
        "grade": pd.Categorical(["low", None] * 40, categories=["low", "high"], ordered=True),
        "date": dates,
        "zoned": dates.tz_localize("UTC"),
        "span": dates - dates[0],
        "nothing": [None] * 80,
    }
    samples = pd.DataFrame(columns, index=cohort.samples.index)
    return cohort.annotate(
        title="T", samples=samples, pathways={"P": ["x"]}, colors={"<b>'": "teal"}
    )


def again(value, tmp_path):
    tn.save(value, tmp_path / "a.tronco")
    return tn.load(tmp_path / "a.tronco")


def test_a_cohort_comes_back_whole(tmp_path):
    cohort = annotated()
    pd.testing.assert_frame_equal(again(cohort, tmp_path).samples, cohort.samples)
    assert again(cohort, tmp_path) == cohort
    part = cohort.select(samples=cohort.samples["flag"])
    assert again(part, tmp_path).plot().to_svg() == part.plot().to_svg()


@pytest.mark.parametrize("method", ["capri", "caprese", "oncotree"])
def test_a_model_comes_back_whole(tmp_path, method):
    cohort = tn.Cohort.from_frame(chain().to_frame().assign(never=0))
    tested = [tn.Hypothesis("C or D", name="H", causes=["A"])] if method == "capri" else []
    with quietly():
        model = tn.bootstrap(getattr(tn, method)(cohort, *tested), 5)
    model = tn.bootstrap(model, 3, kind="parametric", false_negative_rate=0.1, seed=4)
    loaded = again(model, tmp_path)
    assert loaded == model
    pd.testing.assert_frame_equal(loaded.prima_facie, model.prima_facie, check_exact=True)
    assert (loaded.error_rates, loaded.optimal, loaded.score) == (
        model.error_rates,
        model.optimal,
        model.score,
    )
    assert loaded.explain("A", "C") == model.explain("A", "C")
    assert tn.bootstrap(loaded, 4) == tn.bootstrap(model, 4)


def test_version_1():
    """This file is never written again: every release must read it so."""
    model = tn.load(VERSION_1)
    assert edges_of(model) == {("A:mut", "B:mut"), ("B:mut", "C:mut")}
    assert bits_of(model.cohort)["C:mut"] == "0" * 60 + "1" * 20
    assert model.hypotheses == [tn.Hypothesis("C or D", name="H", causes=["A"], effects=[])]
    assert (model.settings["score"], model.settings["seed"], model.optimal) == ("bic", 7, True)
    assert model.bootstraps["replicates"].to_dict() == {"nonparametric": 10, "parametric": 5}
    assert model.edges["confidence"].tolist() == [1, 1]
    assert (model.edges["p_raising"] < 1e-30).all()
    cohort = model.cohort
    assert (cohort.title, cohort.colors, cohort.pathways) == (
        "Simulated",
        {"mut": "#008080"},
        {"P": ["A", "B"]},
    )
    assert cohort.samples.iloc[1].tolist() == ["II", 41]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved.update(version=4), "version 4, and this release reads up to 3"),
        (lambda saved: saved.update(format="other"), "not written by tn.save"),
        (lambda saved: saved.pop("cohort"), "damaged"),
        (lambda saved: saved["cohort"]["events"][0].update(samples=[999]), "damaged"),
        (lambda saved: saved["cohort"]["colors"].update(mut='"><script>'), "not a hex code"),
        (lambda saved: saved["model"]["verdicts"].pop(), "do not fit"),
        (lambda saved: saved["model"].update(verdicts=["EEEEE"] * 5), "cycle"),
        (lambda saved: saved["model"]["bootstraps"]["parametric"].update(replicates=0), "damaged"),
    ],
)
def test_a_newer_or_damaged_file(damage, message):
    saved = json.loads(gzip.decompress(VERSION_1.read_bytes()))
    damage(saved)
    with refused(message):
        tn.load(io.StringIO(json.dumps(saved)))


def test_no_cut_or_flipped_byte_goes_unnoticed():
    whole = VERSION_1.read_bytes()
    for place in range(10, len(whole) - 12, 23):
        for content in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :],
        ):
            with refused("damaged"):
                tn.load(io.BytesIO(content))


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    tn.save(chain(), path := tmp_path / "a.tronco")
    monkeypatch.setattr(os, "fsync", full_disk)
    with refused("No space left"):
        tn.save(annotated(), path)
    with refused("Only a Cohort, a Model or"):
        tn.save(path, chain())
    assert (tn.load(path), list(tmp_path.iterdir())) == (chain(), [path])


def test_version_1_of_a_cbn_and_of_a_causal_network():
    folder = Path(__file__).parents[1] / "saved"
    model = tn.load(folder / "version_1_cbn.tronco")
    assert model.edges[["source", "target"]].to_numpy().tolist() == [["A", "B"], ["B", "C"]]
    assert model.error_rates["false_negative_rate"] == 0.01863
    assert model.log_likelihood == pytest.approx(-168.4812)
    network = tn.load(folder / "version_1_network.tronco")
    assert (len(network.edges), len(network.individuals())) == (12, 4486)
    assert network.settings["negative"] == "denied"
    assert network.scores.loc["sex:female", ["count", "discrimination"]].tolist() == [1835, 1]


@pytest.mark.parametrize(
    "zone", [tz.gettz("Europe/Rome"), tz.tzutc(), tz.tzlocal(), tz.tzoffset(None, -12600)]
)
def test_a_dateutil_time_zone_comes_back(tmp_path, zone):
    cohort = chain()
    dates = pd.date_range("2020-01-01", periods=len(cohort), freq="5D", tz=zone)
    seen = pd.Series(dates, cohort.samples.index, name="seen")
    loaded = again(cohort.annotate(samples=seen), tmp_path).samples["seen"]
    assert loaded.tolist() == seen.tolist()
    if not isinstance(zone, tz.tzlocal):  # which has no portable name, and so becomes UTC
        assert [date.utcoffset() for date in loaded] == [date.utcoffset() for date in seen]


def with_evidence():
    frame = pd.DataFrame({"A": [1, 1, 0], "B": [1, None, 0], "C": [0, 1, 1]})
    cohort = tn.Cohort.from_frame(frame, missing="keep").annotate(fractions=frame * 0.3)
    table = replace(table_of(cohort), patients=("x", "x", ""), chromosomes={"A": "X", "C": "2"})
    return tn.Cohort(table).drop(genes="C")


def test_evidence_comes_back(tmp_path):
    loaded = again(with_evidence().rename(genes={"A": "Z"}), tmp_path)
    assert loaded == with_evidence().rename(genes={"A": "Z"})
    assert table_of(loaded).chromosomes == {"Z": "X"}
    assert loaded.mutation_load.tolist() == [2, 2, 1]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("measured.panel_of", [0, 1]),
        ("measured.panel_of", [0, -1, 1]),
        ("measured.panel_of", [0, 0.5, 1]),
        ("measured.unmeasured", [[2], []]),
        ("calls.samples", [0, 2, 0]),
        ("calls.vaf", [0.3]),
        ("calls.depth", [-1, 1, 1]),
        ("patients", ["x"]),
        ("chromosomes.A", 1),
        ("loads.sources", [["A"]]),
        ("loads.mutations.totals", [1]),
        ("loads.copy_number.gene_count", "many"),
        ("loads.mutations.genes.A", [3]),
    ],
)
def test_damaged_evidence_is_caught(tmp_path, path, value):
    file = tmp_path / "a.tronco"
    tn.save(with_evidence(), file)
    saved = json.loads(gzip.decompress(file.read_bytes()))
    *parents, last = path.split(".")
    part = saved["cohort"]
    for name in parents:
        part = part[name]
    assert last in part
    part[last] = value
    file.write_text(json.dumps(saved))
    with pytest.raises(tn.TroncoError, match="is damaged"):
        tn.load(file)
