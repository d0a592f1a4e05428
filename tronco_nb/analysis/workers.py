"""Running numbered jobs here, on joblib's workers or on a Dask cluster, with a progress bar."""

import threading
import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, TypeVar
from warnings import catch_warnings, filterwarnings

from tronco_nb.analysis.progress import Progress, reporter
from tronco_nb.core import options
from tronco_nb.core.errors import TroncoError

Result = TypeVar("Result")

_TRIAL_SECONDS = 0.3
_WORTH_WORKERS_SECONDS = 3.0
"""Starting workers takes a second or two, which a shorter job would not win back."""
_BATCHES = 500
"""The most tasks that a cluster is given: each costs its scheduler about a millisecond."""

_POOL = threading.Lock()
"""Joblib has one pool, which a stopped run shuts down. Other runs work alone meanwhile."""


def check(n_jobs: Any, client: Any) -> None:
    if n_jobs is not None and options.whole("n_jobs", n_jobs, -1, 1024) == 0:
        raise TroncoError("n_jobs must be a number of workers, or -1 for all cores, not 0.")
    if client is None:
        return
    if not all(hasattr(client, name) for name in ("submit", "cancel", "status")):
        raise TroncoError(
            f"client must be a dask.distributed.Client, not a {type(client).__name__}."
        )
    if client.status != "running":
        raise TroncoError(f"The Dask client is {client.status}. Start a new one.")
    if n_jobs is not None:
        raise TroncoError("Give n_jobs or client, not both: a cluster has its own workers.")


def run(
    job: Callable[[int], Result],
    total: int,
    collect: Callable[[Result], object],
    *,
    n_jobs: int | None,
    client: Any,
    progress: Progress,
    title: str,
) -> None:
    """Hand ``job(0)`` to ``job(total - 1)`` to `collect`, in order.

    Any exception, an interrupt included, stops the workers and closes the bar on its way out.
    """
    check(n_jobs, client)
    source = _results(job, total, n_jobs) if client is None else _on_cluster(job, total, client)
    with reporter(progress, total, title) as report:
        done = 0
        try:
            with closing(source) as results:
                for done, result in enumerate(results, start=1):
                    collect(result)
                    report(done, total)
        except KeyboardInterrupt:
            # Raised afresh, to spare the user a traceback through joblib and NumPy.
            raise KeyboardInterrupt(f"{title} stopped after {done:,} of {total:,}.") from None


def _results(
    job: Callable[[int], Result], total: int, n_jobs: int | None
) -> Generator[Result, None, None]:
    start = time.perf_counter()
    for done in range(total):
        spent = time.perf_counter() - start
        slow = (
            done
            and spent > _TRIAL_SECONDS
            and spent / done * (total - done) > _WORTH_WORKERS_SECONDS
        )
        if (slow if n_jobs is None else n_jobs != 1) and _POOL.acquire(blocking=False):
            try:
                yield from _on_workers(job, range(done, total), n_jobs or -1)
            finally:
                _POOL.release()
            return
        yield job(done)


def _on_workers(
    job: Callable[[int], Result], numbers: range, n_jobs: int
) -> Generator[Result, None, None]:
    from joblib import Parallel, delayed

    results = Parallel(n_jobs=n_jobs, return_as="generator")(map(delayed(job), numbers))
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it, with a warning)
            yield result
    finally:
        with catch_warnings():
            filterwarnings("ignore", ".*tasks.*(cancelled|not used)", module="joblib")
            results.close()


def _batch(held: Callable[[], Callable[[int], Result]], start: int, stop: int) -> list[Result]:
    return list(map(held(), range(start, stop)))


def _on_cluster(
    job: Callable[[int], Result], total: int, client: Any
) -> Generator[Result, None, None]:
    # The job goes as a task's result, which the scheduler can make again if a worker dies.
    # Scattered data would be lost with the worker.
    held = client.submit(lambda: lambda: job, pure=False)
    size = -(-total // _BATCHES)
    starts = range(0, total, size)
    stops = [min(start + size, total) for start in starts]
    futures = client.map(_batch, [held] * len(stops), starts, stops, pure=False)[::-1]
    try:
        while futures:
            yield from futures[-1].result()
            futures.pop()
    finally:
        client.cancel([held, *futures])
