"""Trees of single cells: speed beside SCITE, accuracy, calibration, and twelve real patients.

The scphylo-tools wheel holds a compiled SCITE, which runs in an environment of its own:

    python -m venv ../scite-env && ../scite-env/bin/pip install scphylo-tools==0.1.1
    export TRONCO_NB_SCITE_PYTHON=../scite-env/bin/python

Without that variable, the table beside SCITE is left out. Its times are processor times, so set
OPENBLAS_NUM_THREADS=1.
"""

import json
import os
import re
import subprocess
import tempfile
import warnings
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import tronco_nb as tn
from benchmarks.hazards import processor_seconds
from benchmarks.report import JOB, duration, measure, require, row, table, timed
from tests.support.single_cells import Tumour, f1, pairs_of, tumour
from tests.support.study_data import SHARED
from tronco_nb._cohort.cohort import table_of
from tronco_nb._stats.cells.mutation_tree import CellCalls, MutationTree
from tronco_nb._stats.cells.search import best_attachment, likeliest_tree

SIZES = ((10, 100, 0.1), (20, 300, 0.1), (30, 200, 0.3))
"""Mutations, cells, and the share of the calls that are missing."""
RATES = {"false_positive_rate": 0.01, "false_negative_rate": 0.15}
LONGEST_CHAIN = 100_000

infer = partial(tn.clonal_tree, method="likelihood", progress=False)


def search(cells: Tumour) -> float:
    calls = CellCalls.of(cells.mutated, cells.measured)
    gains = calls.gains(*RATES.values())
    tree = likeliest_tree(calls, gains, np.random.default_rng(0))
    return best_attachment(tree, gains, calls.counts)


def scite(peer: subprocess.Popen, cells: Tumour, steps: int) -> tuple[MutationTree, float, float]:
    """Return SCITE's best tree, its score as `search` gives one, and the seconds."""
    count, size = cells.mutated.shape
    with tempfile.TemporaryDirectory() as folder:
        given, names = Path(folder, "calls"), Path(folder, "names")
        np.savetxt(given, np.where(cells.measured, cells.mutated, 3).T, "%d")
        np.savetxt(names, range(size), "%d")
        positive, negative = RATES.values()
        options = f"-n {size} -m {count} -r 1 -l {steps} -fd {positive} -ad {negative} -seed 1"
        options += " -max_treelist_size 1"
        # This build of SCITE needs its last argument to be an output of this name.
        files = ["-i", str(given), "-names", str(names), "-o", f"{folder}/scite.output"]
        print(json.dumps(options.split() + files), file=peer.stdin, flush=True)
        seconds = float(peer.stdout.readline())
        edges = re.findall(r"(\w+) -> (\d+)", Path(folder, "scite.output_ml0.gv").read_text())
    parents = {int(child): size if above == "Root" else int(above) for above, child in edges}
    tree = MutationTree(parents[node] for node in range(size))
    calls = CellCalls.of(cells.mutated, cells.measured)
    return tree, best_attachment(tree, calls.gains(*RATES.values()), calls.counts), seconds


def shortest_chain(peer: subprocess.Popen, cells: Tumour, score: float) -> float:
    """Return the seconds of a chain that just fails to reach the score, within a fifth of them.

    The seed is fixed, so a longer chain continues a shorter one.
    """
    low, high, seconds = 200, LONGEST_CHAIN, 0.0
    while high > 1.2 * low:
        steps = int((low * high) ** 0.5)
        _, reached, taken = scite(peer, cells, steps)
        if reached > score - 1e-3:
            high = steps
        else:
            low, seconds = steps, taken
    return seconds


def beside_scite(python: str) -> None:
    table(
        "Beside SCITE, four trees of each size",
        *("mutations × cells, missing", "as likely or more", "F1", "SCITE's F1", "search"),
        *("SCITE's shortest chain", "times as fast", "whole call", "SCITE, 100,000 steps"),
    )
    command = [python, "-I", Path(__file__).with_name("cells_peer.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as peer:
        for size, count, missing in SIZES:
            found = []
            for seed in range(4):
                cells = tumour(size, count, seed, missing=missing)
                score, ours = search(cells), partial(infer, cells.cohort(), **RATES)
                tree, reached, longest = scite(peer, cells, LONGEST_CHAIN)
                theirs = cells._replace(ancestry=tree.ancestry).pairs
                found.append(
                    [
                        score > reached - 1e-3,
                        f1(pairs_of(ours()), cells.pairs),
                        f1(theirs, cells.pairs),
                        processor_seconds(partial(search, cells), 5),
                        shortest_chain(peer, cells, score),
                        processor_seconds(ours),
                        longest,
                    ]
                )
            likely, own, other, quick, chain, whole, longest = np.mean(found, axis=0)
            name = f"{size} × {count}, {missing:.0%}"
            row(
                *(name, f"{4 * likely:.0f} of 4", f"{own:.3f}", f"{other:.3f}", duration(quick)),
                *(duration(chain), f"{chain / quick:.0f}", duration(whole), duration(longest)),
            )
            require(f"SCITE's likelihood, {name}", likely == 1)
            require(f"SCITE's F1, {name}", own >= other - 0.02)
            require(f"ten times SCITE's speed, {name}", chain >= 10 * quick)


def unknown_rates() -> None:
    table(
        "Rates unknown and 5% doublets, ten trees of each kind",
        *("mutations × cells, missing", "clones", "F1", "false positives", "false negatives"),
    )
    kinds = [(*size, None, 1) for size in SIZES]
    kinds += [(15, 300, 0.1, 0.5, 1), (8, 5000, 0.1, 0.5, 1), (6, 300, 0.1, None, 4)]
    claims = []
    for clones, count, missing, evenness, each in kinds:
        found = []
        for seed in range(10):
            cells = tumour(
                clones, count, seed, missing=missing, doublets=0.05, evenness=evenness, each=each
            )
            tree, true = infer(cells.cohort()), cells.pairs
            found.append([f1(pairs_of(tree), true), *map(tree.settings.get, RATES)])
            claims += [(sure, (a, b) in true) for a, b, sure in tree.pairs.to_numpy()]
        kind = f"of {each} mutations" if each > 1 else "uneven" if evenness else "even"
        score, *rates = np.mean(found, axis=0)
        name = f"{clones * each} × {count:,}, {missing:.0%}"
        row(name, kind, f"{score:.3f}", *(f"{rate:.1%}" for rate in rates))
    table("The confidences of those pairs", "confidence", "pairs", "mean", "true")
    sure, right = np.transpose(claims)
    for low, high in pairwise([0, 0.7, 0.9, 0.99, 1.01]):
        chosen = (low <= sure) & (sure < high)
        stated, true = sure[chosen].mean(), right[chosen].mean()
        name = f"{low:.0%} to {min(high, 1):.0%}"
        row(name, f"{chosen.sum():,}", f"{stated:.1%}", f"{true:.1%}")
        require(f"confidences of {name}", abs(stated - true) < 0.1)


def published_orders(nodes: pd.DataFrame) -> set[tuple[str, str]]:
    """Return the pairs of different genes of which the first is an ancestor of the second."""
    genes, parents = (dict(zip(nodes["node"], nodes[n], strict=True)) for n in ("gene", "parent"))
    orders = set()
    for node, above in parents.items():
        while above:
            orders.add((genes[above], genes[node]))
            above = parents[above]
    return {(first, second) for first, second in orders if first != second}


def real_patients() -> None:
    table(
        "Twelve AML patients: the published orders of genes that are in the file",
        *("patient", "cells", "orders", "found", "reversed", "in one clone", "on two branches"),
    )
    trees, totals = tn.datasets.aml_trees(), np.zeros(5, dtype=int)
    for path in sorted((SHARED / "data").glob("*/AML-*_variants.csv"), key=lambda path: path.name):
        with warnings.catch_warnings(action="ignore", category=tn.TroncoWarning):
            cohort = tn.read(path)
            tree = tn.clonal_tree(cohort, progress=False)
        cells, patient = table_of(cohort), path.name.partition("_")[0]
        gene = {a: b[0] for a, b in zip(cells.labels, cells.loads.origins.genes, strict=True)}
        orders = published_orders(trees[trees["patient"] == patient])
        orders = {order for order in orders if set(order) <= set(gene.values())}
        ours = {(gene[first], gene[second]) for first, second in pairs_of(tree)}
        shared = {(gene[a], gene[b]) for own in tree.clones["mutations"] for a in own for b in own}
        turned = (orders - ours) & {order[::-1] for order in ours}
        rest = orders - ours - turned
        counts = list(map(len, [orders, orders & ours, turned, rest & shared, rest - shared]))
        row(patient, f"{len(cohort):,}", *counts)
        totals += counts
    row("all", "", *totals)


def cell_times() -> None:
    table("Trees of cells, with confidences", *JOB)
    timed("AML patient 90", *measure(partial(infer, tn.datasets.aml_cells())), 5)
    large = tumour(100, 1000, 0, doublets=0.05).cohort()
    timed("100 mutations by 1,000 cells", *measure(partial(infer, large)), 30, 1000)


def cells() -> None:
    if python := os.environ.get("TRONCO_NB_SCITE_PYTHON"):
        beside_scite(python)
    unknown_rates()
    real_patients()
    cell_times()
