"""Time and peak memory of the main jobs. Run with `make benchmarks`; a missed target fails."""

import os
import platform
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import tronco_nb as tn
from benchmarks.browser import browser_times
from benchmarks.readers import reader_times
from tests import study_data


class Case(NamedTuple):
    name: str
    run: Callable[[], object]
    r_seconds: float | None = None
    """TRONCO 2.41.1 on one core of the same kind of machine, with BIC alone."""
    target_seconds: float | None = None


def study_cases() -> Iterator[Case]:
    drivers = tn.datasets.acml().select(min_frequency=0.05, keep=["IDH2", "SF3B1"])
    capri = partial(tn.capri, drivers, ["ASXL1 xor SF3B1", "TET2 xor IDH2"])
    model, tree = capri(), tn.caprese(tn.datasets.ovarian())
    bootstrap = partial(tn.bootstrap, replicates=1000, n_jobs=1, progress=False)
    yield Case("aCML: CAPRI", capri, 2.8, target_seconds=0.05)
    yield Case("aCML: CAPRESE", partial(tn.caprese, drivers), 0.023)
    yield Case("aCML: draw the model", lambda: model.plot().to_svg())
    yield Case("aCML: 1,000 CAPRI replicates, one worker", partial(bootstrap, model))
    yield Case("Ovarian: 1,000 CAPRESE replicates, one worker", partial(bootstrap, tree))


def simulated_cases() -> Iterator[Case]:
    for size, capri, caprese in [
        ("10x100", 0.44, 0.017),
        ("30x500", 5.3, 0.057),
        ("100x2000", 110, 1.2),
    ]:
        path = study_data.SHARED / "reference" / "speed" / f"{size}.csv"
        if not path.exists():
            print(f"Not run: the {size} cohort that R was timed on is absent.", file=sys.stderr)
            continue
        cohort = tn.Cohort.from_frame(pd.read_csv(path, index_col=0))
        name = "Simulated, {} events by {} samples".format(*size.split("x"))
        yield Case(f"{name}: CAPRI", partial(tn.capri, cohort), capri)
        yield Case(f"{name}: CAPRESE", partial(tn.caprese, cohort), caprese)


def genome_wide_cases() -> Iterator[Case]:
    rng = np.random.default_rng(0)
    columns = pd.MultiIndex.from_product([[f"G{n}" for n in range(12_500)], ["Mutation", "Gain"]])
    frame = pd.DataFrame(rng.random((600, 25_000)) < rng.beta(0.5, 30, 25_000), columns=columns)
    cohort, name = tn.Cohort.from_frame(frame), "Random, 25,000 events by 600 samples"
    yield Case(f"{name}: from_frame", partial(tn.Cohort.from_frame, frame))
    yield Case(f"{name}: select by frequency", partial(cohort.select, min_frequency=0.05))
    yield Case(f"{name}: collapse to genes", cohort.collapse)
    yield Case(f"{name}: identical_events", cohort.identical_events)
    yield Case(f"{name}: oncoprint", lambda: cohort.plot().to_svg())


def measure(run: Callable[[], object]) -> tuple[float, float]:
    """The median seconds of at least three runs after a first, and one run's peak megabytes."""
    run()
    times: list[float] = []
    while len(times) < 3 or (sum(times) < 1 and len(times) < 100):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return statistics.median(times), peak / 1e6


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def main() -> int:
    study_data.use_local_copies()
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {os.cpu_count()} cores\n")
    print("| job | time | target | peak memory | R |\n|---|---|---|---|---|")
    missed = []

    def report(
        name: str, seconds: float, target: float | None, peak: str = "", r: str = ""
    ) -> None:
        print(f"| {name} | {duration(seconds)} | {duration(target)} | {peak} | {r} |", flush=True)
        if target and seconds > target:
            missed.append(name)

    for case in (*study_cases(), *simulated_cases(), *genome_wide_cases()):
        seconds, peak = measure(case.run)
        report(case.name, seconds, case.target_seconds, f"{peak:.1f} MB", duration(case.r_seconds))
    seconds, _ = measure(partial(subprocess.run, [sys.executable, "-c", "import tronco_nb"]))
    report("Start Python and import tronco_nb", seconds, None)
    for name, seconds, target, megabytes, most in reader_times():
        report(name, seconds, target, f"{megabytes:,.0f} MB")
        if most and megabytes > most:
            missed.append(f"{name} (memory)")
    for timing in browser_times():
        report(*timing)
    for name in missed:
        print(f"Missed its target: {name}", file=sys.stderr)
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
