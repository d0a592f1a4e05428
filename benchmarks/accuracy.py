"""The full-size simulation study."""

import warnings
from functools import partial

import pandas as pd

import tronco_nb as tn
from benchmarks.report import require, row, table

METHODS = {
    "CAPRI": "capri",
    "CAPRI, no resampling": partial(tn.capri, resamples=0),
    "CBN": "cbn",
    "CAPRESE": "caprese",
    "Oncotree": "oncotree",
    "Edmonds": "edmonds",
    "Chow-Liu": "chow_liu",
    "Hill climbing (BIC)": "hill_climb",
    "Hill climbing (BDe)": partial(tn.hill_climb, score="bde"),
    "PC": "pc",
    "IAMB": "iamb",
}


def show(title: str, means: pd.DataFrame, form: str = ".1f") -> None:
    def words(key: object) -> str:
        return " / ".join(map(str, key)) if isinstance(key, tuple) else str(key)

    table(title, *map(words, [tuple(means.columns.names), *means.columns]))
    for name, values in means.iterrows():
        row(words(name), *(format(value, form) for value in values))


def xor_found(samples: int, noise: float, chance: float, seed: int) -> bool:
    probabilities = {"A": 0.7, "B": 0.3, "C": chance}
    truth = tn.simulate.Network({"C": ["A", "B"]}, probabilities=probabilities, logic="xor")
    cohort = tn.simulate.sample(truth, samples, noise=noise, seed=seed)
    try:
        edges = tn.capri(cohort, tn.Hypothesis("A xor B", causes=[])).edges
    except tn.TroncoError:  # the hypothesis is the same as C
        return False
    return bool(((edges["source"] == "A xor B") & (edges["target"] == "C")).any())


def accuracy() -> None:
    rivals = tn.simulate.grid(METHODS, samples=[50, 100, 250, 1000], noise=[0, 0.1], networks=100)
    means = rivals.pivot_table("hamming_distance", "method", ["noise", "samples"], sort=False)
    show("Hamming distance", means.sort_index(axis=1))
    ratios = (means.loc["CBN"] / means.loc["CAPRI, no resampling"])[0.1]
    print(f"\nCBN's distance over CAPRI's at noise 0.1: {ratios.round(2).to_dict()}")
    require("cbn against CAPRI", ratios[1000] <= 0.6 and ratios[100] <= 1)
    noisy = rivals[(rivals["noise"] == 0.1) & (rivals["samples"] == 250)]
    show(
        "By topology, at 250 samples and noise 0.1",
        noisy.pivot_table("hamming_distance", "method", "topology", sort=False),
    )

    methods = {
        f"CAPRESE, shrinkage {s}": partial(tn.caprese, shrinkage=s) for s in (0.01, 0.25, 0.5, 0.75)
    }
    trees = tn.simulate.grid(
        {**methods, "Oncotree": "oncotree"},
        topologies=["tree", "forest"],
        events=20,
        samples=[50, 150, 250],
        noise=[0, 0.1],
        networks=100,
        datasets=3,
    )
    means = trees.pivot_table("tree_edit_distance", "method", ["noise", "samples"], sort=False)
    show("Tree edit distance", means.sort_index(axis=1))

    with warnings.catch_warnings(action="ignore", category=tn.TroncoWarning):
        found = pd.DataFrame(
            {
                "P(C)": chance,
                "noise": noise,
                "samples": samples,
                "found": xor_found(samples, noise, chance, seed),
            }
            for chance in (0.5, 0.9)
            for noise in (0, 0.1, 0.2)
            for samples in (30, 60, 120, 250)
            for seed in range(500)
        )
    show("Synthetic lethality", found.pivot_table("found", ["P(C)", "noise"], "samples"), ".0%")
