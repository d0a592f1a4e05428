"""Renaming, reordering, and saving and loading change no result."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tronco_nb._io.saved.saved_file import saved_bytes

GENES = ["STAG2", "NPM1", "TP53", "KRAS", "ASXL1", "TET2"]
METHODS = {
    "capri": lambda cohort, name: tn.capri(cohort, resamples=10),
    "hypotheses": lambda cohort, name: tn.capri(
        cohort, [f"{name['TP53']} or {name['KRAS']}"], resamples=10
    ),
    "clock": lambda cohort, name: tn.capri(cohort, clock="clonality", resamples=10),
    "caprese": lambda cohort, name: tn.caprese(cohort),
    "chow_liu": lambda cohort, name: tn.chow_liu(cohort),
    "hill_climb": lambda cohort, name: tn.hill_climb(cohort),
    "mhn": lambda cohort, name: tn.mhn(cohort),
}
pytestmark = pytest.mark.filterwarnings("ignore::tronco_nb.CautionWarning")


def frames(seed):
    """Return the calls and the fractions of a cohort that is small enough to have ties."""
    rng = np.random.default_rng(seed)
    calls = rng.random((70, 16)) < 0.4
    for child in range(1, 6):
        calls[:, child] = rng.random(70) < np.where(calls[:, rng.integers(child)], 0.75, 0.15)
    calls = pd.DataFrame(calls, columns=GENES + [f"passenger{n}" for n in range(10)])
    shares = rng.uniform(0.6, 1, (70, 6)) * [0.9, 0.2, 0.5, 0.3, 0.45, 0.25]
    return calls, pd.DataFrame(shares, columns=GENES).where(calls[GENES])


def cohort_of(calls, fractions):
    sex = pd.Series(np.where(calls.index % 2, "male", "female"), calls.index, name="sex")
    cohort = tn.Cohort.from_frame(calls).select(genes=list(fractions))
    return cohort.annotate(fractions=fractions, samples=sex)


def reopened(value):
    return tn.load(io.BytesIO(saved_bytes(value)))


def variants(seed):
    """Return a cohort and its variants, each with the present name of each gene."""
    rng, (calls, fractions) = np.random.default_rng(seed), frames(seed)
    cohort, same = cohort_of(calls, fractions), dict(zip(GENES, GENES, strict=True))
    shuffled = calls.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    swapped = dict(zip(GENES, rng.permutation(GENES).tolist(), strict=True))
    fresh = {gene: f"event{n}" for gene, n in zip(GENES, rng.permutation(6), strict=True)}
    renamed = cohort.rename(events={gene: (new, None) for gene, new in fresh.items()})
    renamed = renamed.rename(samples=lambda name: f"s{int(name) * 37 % 71}")
    return [
        (cohort, same),
        (cohort_of(shuffled, fractions), same),
        (cohort.rename(genes=swapped).collapse(), swapped),
        (reopened(renamed), fresh),
    ]


def by_first_names(table, name):
    first = {new: old for old, new in name.items()}
    first[f"{name['TP53']} or {name['KRAS']}"] = "TP53 or KRAS"
    keys = [key for key in ("source", "target", "event") if key in table]
    return table.assign(**{key: table[key].map(first) for key in keys}).set_index(keys).sort_index()


@pytest.mark.parametrize(("seed", "method"), list(enumerate(METHODS)))
def test_no_result_of_a_model_changes(seed, method):
    results = []
    for cohort, name in variants(seed):
        model = tn.bootstrap(reopened(METHODS[method](cohort, name)), 4)
        assert model == reopened(model) and len(model.edges)
        assert model.edges["source"].is_monotonic_increasing
        selected = model.prima_facie.query("selected")[["source", "target"]]
        assert len(selected.merge(model.edges)) == len(selected)
        folds = tn.cross_validate(model, 2, refit=method != "mhn")
        tables = model.edges, model.evidence, folds.events.reset_index()
        results.append([folds.folds, *(by_first_names(table, name) for table in tables)])
    for result in results[1:]:
        for found, expected in zip(result, results[0], strict=True):
            pd.testing.assert_frame_equal(found, expected, rtol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_no_timing_changes(seed):
    results = []
    for cohort, name in variants(seed):
        order = reopened(tn.timing(cohort))
        results.append(
            [by_first_names(t, name) for t in (order.pairs, order.ranking.reset_index())]
        )
    for result in results[1:]:
        for found, expected in zip(result, results[0], strict=True):
            pd.testing.assert_frame_equal(found, expected, rtol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_folds_are_the_same_for_a_frame_with_other_names(seed):
    calls = frames(seed)[0][GENES]
    calls["TET2"] = np.random.default_rng(seed).permutation(calls["ASXL1"])  # an equal count
    other = calls.set_axis(list("FDBECA"), axis=1).iloc[::-1]
    first, second = (tn.mhn(tn.Cohort.from_frame(frame)) for frame in (calls, other))
    assert first.settings["penalty"] == second.settings["penalty"]
    losses = [tn.cross_validate(m, 3, refit=False).folds["baseline_loss"] for m in (first, second)]
    assert losses[0].tolist() == pytest.approx(losses[1].tolist())


def test_a_model_saved_before_first_names_were_kept_opens_whole():
    calls = frames(0)[0][GENES].rename(columns={"ASXL1": "Z"})
    model = tn.capri(tn.Cohort.from_frame(calls).collapse())
    saved = json.loads(gzip.decompress(saved_bytes(model))) | {"version": 2}
    loads = saved["cohort"]["loads"]
    loads["sources"][4] = ["ASXL1"]
    loads["mutations"]["genes"]["ASXL1"] = loads["mutations"]["genes"].pop("Z")
    del loads["kinds"], loads["later_names"], loads["mutations"]["dropped"]
    assert tn.load(io.StringIO(json.dumps(saved))).edges.equals(model.edges)


def test_models_are_equal_whatever_their_events_were_once_called():
    calls = frames(0)[0][GENES]
    renamed = tn.Cohort.from_frame(calls).rename(genes={"ASXL1": "Z"})
    fresh = tn.Cohort.from_frame(calls.rename(columns={"ASXL1": "Z"}))
    assert tn.caprese(renamed) == tn.caprese(fresh)
    assert tn.caprese(renamed).probabilities.equals(tn.caprese(fresh).probabilities)
