"""Bootstrap, cross-validation and grids on a Dask cluster of the tests' own, on loopback."""

import os
import signal

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import tronco_nb as tn
from tests.support.builders import chain, random_frame, refused
from tests.support.driver import wait_until
from tests.support.facts import facts


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path_factory.mktemp("dask"),
    )
    with cluster, Client(cluster, set_as_default=False) as running:
        yield running


@pytest.fixture(scope="module")
def cohort():
    return tn.Cohort.from_frame(random_frame(1, 200, 10))


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_results_equal_the_serial_ones(client, cohort):
    before = tasks_run(client)
    for model, replicates in [(tn.capri(cohort), 30), (tn.caprese(cohort), 1234)]:
        assert tn.bootstrap(model, replicates, client=client) == tn.bootstrap(
            model, replicates, n_jobs=1
        )
    pd.testing.assert_frame_equal(
        tn.cross_validate(model, client=client).events,
        tn.cross_validate(model).events,
        check_exact=True,
    )
    methods = {"own": lambda cohort: tn.capri(cohort, resamples=0), "tree": "caprese"}
    grids = (
        tn.simulate.grid(methods, samples=60, networks=2, client=each) for each in (client, None)
    )
    pd.testing.assert_frame_equal(*grids, check_exact=True)
    assert tasks_run(client) - before > 50


def test_a_worker_dies_midway(client, cohort):
    model, seen = tn.capri(cohort), []
    first = client.run(os.getpid)

    def progress(done, total):
        if done == 10:
            seen.append(tasks_run(client) - before)
            os.kill(min(first.values()), signal.SIGKILL)

    before = tasks_run(client)
    found = tn.bootstrap(model, 450, client=client, progress=progress)
    assert seen[0] < 450, "The run was over before the worker died."
    assert found == tn.bootstrap(model, 450, n_jobs=1)
    client.wait_for_workers(2)
    assert len(set(client.run(os.getpid).values()) - set(first.values())) == 1


def test_a_stopped_run_leaves_no_task(client, cohort):
    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match="stopped after 1 of 5,000"):
        tn.bootstrap(tn.capri(cohort), 5000, client=client, progress=stop)
    wait_until(
        lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
    )


def test_mistakes(client):
    with refused("cbn takes at most 16"):
        tn.simulate.grid("cbn", events=17, networks=1, client=client)
    with refused("not both"):
        tn.bootstrap(tn.capri(chain()), client=client, n_jobs=2)
    with refused(facts("dask.distributed.Client", "LocalCluster")):
        tn.bootstrap(tn.capri(chain()), client=client.cluster)
