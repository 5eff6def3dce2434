"""A real scheduler and real worker processes, all on loopback."""

import ctypes
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from studio.problems import InputError
from studio.progress import Progress
from studio.sweeps import cluster, planning
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings, WorkerSettings
from studio.sweeps.workers import open_pool
from tests.made import grid_country

distributed = pytest.importorskip("distributed")

UNDER_WINE = os.name == "nt" and hasattr(ctypes.windll.ntdll, "wine_get_version")
if UNDER_WINE:  # Dask sets its clock by waiting for five equal readings of Windows' own, and Wine's ticks too finely
    distributed.metrics._WindowsTime.resync = lambda own: setattr(own, "delta", own.base_timer() - time.perf_counter())

GRID = grid_country(8, 8)
SETTINGS = SweepSettings(scales=range(10, 60, 5), configurations=30, region_distance="effective", also_mean=2)


@pytest.fixture
def scheduler():
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=0, **local, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
    ) as running:
        yield running


@pytest.fixture
def start_worker(scheduler, tmp_path):
    started = []

    def start():
        words = ["worker", scheduler.scheduler_address, "--nthreads", "1", "--no-nanny", "--host", "127.0.0.1"]
        words += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--local-directory", tmp_path]
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        started.append(subprocess.Popen([sys.executable, "-m", "dask", *words], env=environment))
        return started[-1]

    yield start
    for worker in started:
        worker.kill()
        worker.wait()


def killing(worker):
    """Progress that kills a worker once the second scale is under way."""
    return Progress(lambda step: step.text.startswith("Scale 15") and worker.kill())


@pytest.mark.skipif(UNDER_WINE, reason="Wine at times spins for ever on the socket of a worker that has ended")
def test_a_cluster_agrees_with_threads_while_it_has_a_worker(scheduler, start_worker, monkeypatch):
    first, second = start_worker(), start_worker()
    monkeypatch.setattr(planning, "_BATCH_MICROSECONDS", 500)
    monkeypatch.setattr(cluster, "DESERTED_SECONDS", 0)
    expected, where = sweep(GRID, SETTINGS).runs, WorkerSettings(scheduler=scheduler.scheduler_address)
    scheduler.wait_for_workers(2, timeout=120)
    with open_pool(where) as pool:
        assert_frame_equal(sweep(GRID, SETTINGS, workers=pool).runs, expected, check_exact=True)
        workers = scheduler.scheduler.workers.values()
        assert len(workers) == pool.size == 2
        assert_frame_equal(sweep(GRID, SETTINGS, killing(first), pool).runs, expected, check_exact=True)
        assert len(workers) == 1

    progress = Progress(lambda step: step.partial and progress.cancel())
    assert sweep(GRID, SETTINGS, progress, where).scales == (10,)
    with pytest.raises(InputError, match="workers have gone"):
        sweep(GRID, SETTINGS, killing(second), where)


def test_a_scheduler_without_workers(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 1)
    with pytest.raises(InputError, match="has no workers"):
        sweep(GRID, SETTINGS, workers=WorkerSettings(scheduler=scheduler.scheduler_address))


@pytest.mark.parametrize("listening", [False, True])
def test_an_address_that_does_not_answer(listening, monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        with pytest.raises(InputError, match="No Dask scheduler answers") as raised:
            sweep(GRID, SETTINGS, workers=WorkerSettings(scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}"))
    assert raised.value.setting == "scheduler"


@pytest.mark.parametrize(("missing", "message"), [(False, "looks like tcp://"), (True, r"install ..\[cluster\]")])
def test_a_mistyped_address_and_a_missing_extra(missing, message, monkeypatch):
    if missing:
        monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=message):
        sweep(GRID, SETTINGS, workers=WorkerSettings(scheduler="tpc://127.0.0.1:port"))
