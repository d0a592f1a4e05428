"""Timing a job, and printing Markdown tables that remember the targets missed."""

import statistics
import time
import tracemalloc
from collections.abc import Callable

missed: list[str] = []


def measure(run: Callable[[], object]) -> tuple[float, float]:
    """The median seconds after a first run, and one run's peak megabytes.

    Quick jobs are run for a second, and slow ones three times, or once if that takes ten seconds.
    """
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    times: list[float] = []
    if peak < 200e6:  # again, without what a first call loads
        tracemalloc.clear_traces()
        run()
        peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    while sum(times) < 1 or (len(times) < 3 and sum(times) < 10):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return statistics.median(times), peak / 1e6


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def size(megabytes: float | None) -> str:
    return "" if megabytes is None else f"{megabytes:,.{int(megabytes < 10)}f} MB"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def require(name: str, met: bool) -> None:
    if not met:
        missed.append(name)


def timed(
    name: str,
    seconds: float,
    megabytes: float | None = None,
    target: float | None = None,
    most: float | None = None,
) -> None:
    """A row of a table whose columns are job, time, peak memory and target."""
    row(
        name,
        duration(seconds),
        size(megabytes),
        ", ".join(filter(None, [duration(target), size(most)])),
    )
    require(name, seconds <= (target or seconds) and (megabytes or 0) <= (most or megabytes or 0))


JOB = ("job", "time", "peak memory", "target")
