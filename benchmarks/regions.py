"""How many of the orders claimed from simulated regions are true, and how many are found."""

import numpy as np

import tronco_nb as tn
from benchmarks.report import require, row, table
from tests.clones.simulated_regions import claimed, patient
from tests.support.builders import quietly

PATIENTS = 100
DESIGN = ("clones", "mutations", "regions", "depth")
DESIGNS = [(6, 1, 4, 100), (6, 10, 2, 100), (6, 10, 4, 100), (6, 10, 4, 400), (12, 10, 6, 200)]


def regions() -> None:
    methods = {"auto": "fractions", "signatures": "signatures"}
    scores = [f"{name}: {score}" for name in methods.values() for score in ("true", "found")]
    table("Trees of regions", *DESIGN, *scores)
    for design in DESIGNS:
        rng = np.random.default_rng(2024)
        patients = [patient(rng, **dict(zip(DESIGN, design, strict=True))) for _ in range(PATIENTS)]
        shares = []
        for method in methods:
            counts = np.zeros(3)
            for cohort, true in patients:
                with quietly():
                    pairs = claimed(tn.clonal_tree(cohort, method=method, replicates=0))
                counts += len(pairs & true), len(pairs), len(true)
            shares += list(counts[0] / counts[1:])
        row(*design, *(f"{share:.0%}" for share in shares))
        require(f"true orders from fractions in {design}", shares[0] >= 0.95)
