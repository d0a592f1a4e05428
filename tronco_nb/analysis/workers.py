"""Running numbered jobs, here or on joblib's workers, with a progress bar."""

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

_TRIAL_SECONDS = 0.5
_WORTH_WORKERS_SECONDS = 4.0
"""Starting workers takes a second or two, which a shorter job would not win back."""

_POOL = threading.Lock()
"""Joblib has one pool, which a stopped run shuts down. Other runs work alone meanwhile."""


def check_jobs(n_jobs: Any) -> int | None:
    if n_jobs is not None and options.whole("n_jobs", n_jobs, -1, 1024) == 0:
        raise TroncoError("n_jobs must be a number of workers, or -1 for all cores, not 0.")
    return None if n_jobs is None else int(n_jobs)


def run(
    job: Callable[[int], Result],
    total: int,
    collect: Callable[[Result], object],
    *,
    n_jobs: int | None,
    progress: Progress,
    title: str,
) -> None:
    """Hand ``job(0)`` to ``job(total - 1)`` to `collect`, in order.

    Any exception, an interrupt included, stops the workers and closes the bar on its way out.
    """
    with reporter(progress, total, title) as report:
        done = 0
        try:
            with closing(_results(job, total, n_jobs)) as results:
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
