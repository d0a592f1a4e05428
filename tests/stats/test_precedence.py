import networkx as nx
import numpy as np
import pytest
from scipy import stats

from tests.support.sequenced_tumours import DESIGNS, sequenced_tumours
from tronco_nb._stats.clock import clock_directions
from tronco_nb._stats.precedence import (
    Doubts,
    WinCounts,
    Wins,
    decide,
    order_verdicts,
    wins_from_ancestry,
    with_hypotheses,
)
from tronco_nb._stats.ranking import rank_events
from tronco_nb._stats.significance import sign_test


def test_the_sign_test_is_the_binomial_test():
    first, second = np.random.default_rng(0).integers(1, 40, (2, 30))
    expected = [stats.binomtest(a, a + b).pvalue for a, b in zip(first, second, strict=True)]
    assert sign_test(first, second) == pytest.approx(expected)


def test_weights_count_as_resampled_patients():
    tumours = sequenced_tumours(DESIGNS["clean, 300 patients"], 0)
    drawn = np.random.default_rng(0).integers(300, size=300)
    first = tumours.true_wins().counts(np.bincount(drawn, minlength=300)).first
    assert np.array_equal(first, tumours.ancestry[drawn].sum(axis=0))


def test_a_hypothesis_comes_first_if_all_its_present_events_do():
    matrix = np.array([[1, 0, 1, 1], [1, 1, 1, 1], [0, 1, 1, 1], [1, 1, 1, 0]], dtype=bool)
    ancestry = np.array([[0, 0, 2], [1, 0, 2], [1, 2, 1], [2, 2, 1], [3, 0, 2], [3, 1, 2]])
    wins = wins_from_ancestry(matrix & [True, True, True, False], ancestry)
    first, compared, _ = with_hypotheses(wins, matrix, [(0,), (1,), (2,), (0, 1)]).counts()
    assert (first[3, 2], first[2, 3], compared[2, 3]) == (1, 1, 3)


def test_the_four_verdicts():
    before = np.zeros((3, 3), dtype=bool)
    before[1, 0] = True
    joint = np.array([[60, 10, 10], [10, 22, 10], [10, 10, 20]])
    verdicts = order_verdicts(before, joint, np.array([1, 0, 0, 1, 2]), np.array([0, 1, 2, 2, 0]))
    assert verdicts == ("supported", "contradicted", "assumed", "unknown", "unknown")


def test_intervals_cover_the_true_scores():
    rng, truth, covered = np.random.default_rng(0), np.linspace(1.5, -1.5, 6), []
    for _ in range(60):
        times = truth + rng.gumbel(size=(40, 6))
        ancestry = np.argwhere(times[:, :, None] > times[:, None])
        ranking = rank_events(wins_from_ancestry(np.ones((40, 6), dtype=bool), ancestry))
        covered.append((ranking.low < truth) & (truth < ranking.high))
    assert 0.9 < np.mean(covered) < 0.99


def test_one_sided_and_disconnected_events_are_ranked_apart():
    wins = Wins(3, 5, np.arange(3), np.array([0, 0, 2]), np.array([1, 1, 3]), np.ones(3, bool))
    ranking = rank_events(wins)
    assert ranking.groups.tolist() == [0, 0, 1, 1, -1]
    assert 2 > ranking.scores[0] > ranking.scores[2] > 0
    assert np.isnan(ranking.scores[4])


def test_without_comparisons_the_clock_is_frequency():
    wins, frequencies = (
        wins_from_ancestry(np.zeros((9, 4), bool), np.zeros((0, 3), int)),
        np.array([3, 8, 3, 5]),
    )
    directions = clock_directions(wins.counts(), frequencies, np.ones((4, 4), dtype=bool))
    assert np.array_equal(directions, frequencies[:, None] > frequencies)
    assert np.isnan(rank_events(wins).scores).all()


@pytest.mark.parametrize(("compared", "turned"), [(1300, False), (13, True)])
def test_seven_to_six_turns_no_arrow_in_a_large_cohort(compared, turned):
    doubts = Doubts(np.full(2, 0.05), np.zeros(2, bool), np.zeros(2, bool))
    counts = WinCounts(np.array([[0, 6], [7, 0]]), compared * (1 - np.eye(2, dtype=int)), doubts)
    directions = clock_directions(counts, np.array([1600, 1300]), np.ones((2, 2), dtype=bool))
    assert directions.tolist() == [[False, not turned], [turned, False]]


@pytest.mark.parametrize("seed", range(20))
def test_the_clock_has_no_cycle_and_never_opposes_a_decided_pair(seed):
    rng = np.random.default_rng(seed)
    first = rng.integers(30, size=(8, 8)) * (rng.random((8, 8)) < 0.4) * (1 - np.eye(8, dtype=int))
    counts = WinCounts(first, first + first.T)
    directions = clock_directions(counts, rng.integers(1, 99, 8), np.ones((8, 8), dtype=bool))
    before = decide(counts).before
    assert nx.is_directed_acyclic_graph(nx.DiGraph(directions))
    assert not (directions & before.T).any()
    assert (directions | directions.T | before | before.T).sum() == 8 * 7
