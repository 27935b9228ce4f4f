"""A real Dask cluster of two processes on this machine."""

import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

import sosc

# Dask's own shutdown leaves sockets and deprecations to the garbage collector.
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def times():
    return sosc.simulate(60 * 30, 3, [1, 2, 3], rng=1).times.reshape(60, 30, 3)


@pytest.mark.fast_path
def test_a_cluster_gives_the_same_results(client, times):
    many = np.tile(times, (400, 1, 1))
    batch = sosc.fit_many(many, "weibull", "power", executor=client.get_executor())
    assert_array_equal(batch.alpha, sosc.fit_many(many, "weibull", "power").alpha)


@pytest.mark.fast_path
def test_a_worker_killed_midway_loses_nothing(client, times):
    victim = next(iter(client.run(os.getpid).values()))

    def samples():
        for index, sample in enumerate(times):
            if index == 30:
                os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
            yield sample

    options = {"level": 0.9, "draws": 2000, "rng": 1}
    batch = sosc.fit_many(samples(), executor=client.get_executor(), **options)
    assert victim not in client.run(os.getpid).values()
    assert batch.to_dict()["bands"] == sosc.fit_many(times, **options).to_dict()["bands"]
