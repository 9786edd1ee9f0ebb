"""The same study in this process, in a pool and on a real Dask cluster on the loopback interface."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.errors import InputError
from tropocert.runtime import cluster as dask_cluster
from tropocert.runtime.workspace import open_workspace


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    stations = {
        f"S{index:03}": simulated_station(lat_deg=8.0 * index - 60, days=60, seed=index)
        for index in range(16)
    }
    small = "[protection]\ngeometries = 500\n"
    return write_study(tmp_path_factory.mktemp("study"), stations, small)


def stored(study, out, **options):
    api.analyse(study, out=out, cache=out.with_suffix(".cache"), **options)
    return {path.relative_to(out): path.read_bytes() for path in out.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def serial(study):
    return stored(study, study.parent / "serial", jobs=1)


@pytest.mark.requirement("RUN-9")
def test_a_pool_gives_the_same_bytes(study, serial, tmp_path):
    assert stored(study, tmp_path / "out", jobs=2) == serial


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and its process with those of two workers."""
    dask, file = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        file,
    ]
    commands = [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2]
    processes = [
        subprocess.Popen([*dask, *one, *common], cwd=tmp_path, stderr=subprocess.DEVNULL) for one in commands
    ]
    try:
        from distributed import Client

        for _ in range(1200):
            if file.exists() and file.read_text().endswith("}"):
                break
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.requirement("RUN-9")
def test_dask_gives_the_same_bytes_though_a_worker_is_killed(study, serial, cluster, tmp_path):
    address, (_, *workers) = cluster

    def kill_one(step, done, total):
        if step == "Analysing stations" and done == 1:
            workers[0].kill()

    assert stored(study, tmp_path / "out", scheduler=address, progress=kill_one) == serial
    assert workers[0].wait(10) == -9 and workers[1].poll() is None


@pytest.mark.requirement("OUT-2")
def test_a_cluster_without_workers_or_scheduler_is_given_up(cluster, monkeypatch, tmp_path):
    address, (scheduler, *workers) = cluster
    for name, seconds in {"_POLL_S": 0.1, "_WITHOUT_WORKERS_S": 1, "_CONNECT_S": 5}.items():
        monkeypatch.setattr(dask_cluster, name, seconds)

    def stop_workers(step, done, total):
        for worker in workers[: 2 * done]:
            worker.kill()

    with open_workspace(None, address, tmp_path / "cache", stop_workers) as workspace:
        with pytest.raises(TypeError, match="str"):
            workspace.map(time.sleep, ["a task's own error"])
        with pytest.raises(InputError, match=r"has had no workers for 1 s.*Finished work is in the cache"):
            workspace.map(time.sleep, [0, 60], "Sleeping")
        monkeypatch.setattr(dask_cluster, "_WITHOUT_WORKERS_S", 60)
        monkeypatch.setattr(dask_cluster, "_SILENCE_S", 1)
        for stop in (lambda: scheduler.send_signal(signal.SIGSTOP), scheduler.kill):
            stop()
            with pytest.raises(InputError, match=f"lost contact with the Dask scheduler at {address}"):
                workspace.map(time.sleep, [0])


def test_a_scheduler_that_does_not_answer_is_named(study, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_CONNECT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            api.bound(study, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_a_killed_local_worker_is_reported():
    with (
        pytest.raises(InputError, match="worker process was killed"),
        open_workspace(2, cache=False) as workspace,
    ):
        workspace.map(os._exit, [1, 1])
