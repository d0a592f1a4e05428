"""The bootstrap of a causal network, and scoring other tables."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import refused
from tests.support.driver import User
from tests.support.facts import states
from tronco_nb.discrimination import Explorer, learn

INTERVAL = ["discrimination_low", "discrimination_high"]


def people(size, seed=0):
    rng = np.random.default_rng(seed)
    group = rng.random(size) < 0.4
    first, second = rng.random((2, size)) < 0.2 + 0.4 * group
    bad = rng.random(size) < 0.4 + 0.3 * first - 0.3 * second
    return pd.DataFrame({"group": group, "first": first, "second": second, "bad": bad}).astype(int)


def learned(frame, **options):
    return learn(frame, ["group", ["first", "second"]], decision="bad", negative=1, **options)


@pytest.fixture(scope="module")
def network():
    return tn.bootstrap(learned(people(2000)), 30, n_jobs=1)


def test_intervals_are_those_of_the_replicates(network):
    arrivals = network._resampled.arrivals[:, network._data.labels.index("group:1")]
    scores = pd.Series(arrivals[:, 0] / arrivals.sum(axis=1))
    row = network.scores.loc["group:1"]
    assert row[INTERVAL].tolist() == pytest.approx(scores.quantile([0.025, 0.975]).tolist())
    assert row["discrimination_low"] < row["discrimination"] < row["discrimination_high"]
    assert network.subgroup("group:1")[INTERVAL].iloc[0].tolist() == pytest.approx(
        row[INTERVAL].tolist()
    )
    assert network.edges.equals(learned(people(2000)).edges)


def test_ties_are_varied():
    # The direction between two values of one level is a tie, which `learn` gives to the commoner.
    rng = np.random.default_rng(0)
    common = rng.random(5000) < 0.6
    rare = rng.random(5000) < 0.05 + 0.4 * common
    frame = pd.DataFrame({"a": common, "b": rare, "bad": rng.random(5000) < 0.1 + 0.7 * rare})
    found = learn(frame, [["a", "b"]], decision="bad", negative=True)
    assert found.scores.loc["a:True", "discrimination"] == 1
    assert 0.1 < tn.bootstrap(found, 30, n_jobs=1).scores.loc["a:True", "scored_share"] < 0.9


def test_the_seed_alone_decides(network):
    turned = learned(people(2000).iloc[::-1, ::-1])
    assert tn.bootstrap(turned, 30, n_jobs=2).scores.equals(network.scores)
    assert tn.bootstrap(learned(people(2000)), 30, seed=1, n_jobs=1) != network
    with refused("only the nonparametric"):
        tn.bootstrap(network, kind="parametric")


def test_intervals_are_saved_and_shown(network, tmp_path):
    tn.save(network, tmp_path / "a")
    loaded = tn.load(tmp_path / "a")
    assert loaded == network != learned(people(2000)) and loaded.scores.equals(network.scores)
    explorer = Explorer(loaded, "group:1")
    low, high = network.scores.loc["group:1", INTERVAL]
    assert f"{low:.2f} to {high:.2f}" in User(explorer).text
    explorer.close()


def test_berkeley_says_that_the_walks_pass_the_departments():
    explorer = Explorer(learn(tn.datasets.berkeley()), "sex:female")
    assert states(User(explorer).text, "through", "department", "100%", "walks", "admission:denied")
    explorer.close()


@pytest.mark.parametrize("gap", [None, "", " "])
@pytest.mark.parametrize("missing", ["category", "zero"])
def test_the_training_frame_scores_as_the_networks_own_rows(gap, missing):
    frame = people(600)
    frame["first"] = [gap if value else "low" for value in frame["first"]]
    found = learned(frame, missing=missing)
    pd.testing.assert_frame_equal(found.individuals(frame), found.individuals())


def test_a_network_does_not_change_through_an_index():
    frame = people(200).set_axis(np.arange(200) * 3 + np.arange(200) % 2)
    found, same = learned(frame), learned(frame.copy(deep=True).set_axis(frame.index.tolist()))
    for index in (found.individuals().index, frame.index):
        index.name = "changed"
        with suppress(ValueError):  # newer versions of pandas forbid it
            index.array[0] = -1
    assert found == same and found.individuals().index.name is None


def test_learning_can_be_stopped():
    def stop(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        learned(people(200), progress=stop)
