"""Pools of workers and Dask clients."""

import os
import signal
import sys
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from platesweep.cli.workers import Workers
from platesweep.cluster import dispatch
from platesweep.cluster.clients import ClusterRefused, local_client, remote_client
from platesweep.cluster.dispatch import pool_of
from platesweep.cluster.gpus import dask_setup, is_spare, visible_gpus
from platesweep.cluster.pool import ClusterError, this_worker, thread_pool


@pytest.fixture(scope="module")
def client():
    with local_client([{"CUDA_VISIBLE_DEVICES": "GPU-7"}]) as client:
        yield client


def test_tasks_are_drawn_only_as_there_is_room():
    drawn, results = [], {}

    def tasks():
        for number in range(100):
            drawn.append(number)
            yield number, partial(pow, number, 2)

    with thread_pool(2) as pool:
        for label, result in pool.as_completed(tasks()):
            assert len(drawn) - len(results) <= 6
            results[label] = result
    assert results == {number: number**2 for number in range(100)}


def test_a_failing_task_reaches_the_caller():
    with thread_pool(1) as pool, pytest.raises(ZeroDivisionError):
        list(pool.as_completed([("bad", lambda: 1 / 0)]))


def test_local_workers_are_processes_of_one_thread(client):
    pool = pool_of(client)
    ((_, worker),) = pool.as_completed([("pid", os.getpid)])
    assert pool.threads() == 1
    assert list(pool.ask_all(os.getpid).values()) == [worker] != [os.getpid()]


def test_a_task_knows_its_worker_and_runs_though_the_one_that_it_was_meant_for_is_gone(client):
    pool = pool_of(client)
    (name,) = pool.workers()
    assert [pool.submit(this_worker, [meant]).result(60) for meant in (name, "tcp://127.0.0.1:1")] == [
        name
    ] * 2


def test_local_workers_leave_ctrl_c_to_the_driver(client):
    assert list(client.run(signal.getsignal, signal.SIGINT).values()) == [signal.SIG_IGN]


def test_a_local_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(pid) for pid in (os.getpid(), *client.run(os.getpid).values())]
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}


def test_a_running_scheduler_is_reached_by_address_or_file(client, tmp_path):
    client.write_scheduler_file(file := str(tmp_path / "scheduler.json"))
    for address in (client.scheduler.address, file):
        with remote_client(address) as other:
            assert list(pool_of(other).as_completed([("power", partial(pow, 2, 5))])) == [("power", 32)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "does not exist"),
        ("", "gives no address"),
        ('{"address": "tls://127.0.0.1:1"}', "TLS__CA_FILE"),
    ],
)
def test_a_scheduler_file_that_cannot_be_used_is_refused_and_not_waited_for(tmp_path, content, message):
    if content is not None:
        (tmp_path / "scheduler.json").write_text(content)
    with pytest.raises(ClusterRefused, match=message):
        remote_client(str(tmp_path / "scheduler.json"))


def test_a_worker_with_another_version_runs_nothing(client, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "version", lambda package: "99.0")
    pool, task = pool_of(client), (tmp_path / "ran").touch
    for attempt in (lambda: pool.ask_all(task), lambda: list(pool.as_completed([("late joiner", task)]))):
        with pytest.raises(ClusterError, match="has platesweep .*; install 99.0 there"):
            attempt()
    assert not (tmp_path / "ran").exists()


def test_only_the_worker_gets_its_gpu(client):
    assert list(client.run(os.getenv, "CUDA_VISIBLE_DEVICES").values()) == ["GPU-7"]
    assert os.getenv("CUDA_VISIBLE_DEVICES") != "GPU-7"


@pytest.fixture
def two_gpus(tmp_path, monkeypatch):
    """A CuPy that counts two devices, whatever CUDA_VISIBLE_DEVICES lists beyond them."""
    (tmp_path / "cupy.py").write_text("class cuda:\n  class runtime:\n    getDeviceCount = lambda: 2")
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.mark.parametrize(
    ("allowed", "expected"), [(None, ["0", "1"]), ("3, GPU-ab,-1,2", ["3", "GPU-ab"]), ("", []), ("-1", [])]
)
def test_gpus_are_counted_without_loading_cuda_here(two_gpus, monkeypatch, allowed, expected):
    if allowed is not None:
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", allowed)
    assert visible_gpus() == expected
    assert "cupy" not in sys.modules


@pytest.mark.parametrize(
    ("backend", "cores", "expected"),
    [
        ("auto", 4, ["0", "1", "-1", "-1"]),
        ("auto", 1, ["0"]),
        ("cuda", 4, ["0", "1"]),
        ("cpu", 2, [None, None]),
    ],
)
def test_each_gpu_has_one_worker(two_gpus, backend, cores, expected):
    environments = Workers.of(cores, None, None).environments(backend)
    assert [env.get("CUDA_VISIBLE_DEVICES") for env in environments] == expected


@pytest.mark.parametrize(("number", "expected"), [(0, "5"), (1, "2"), (2, "-1"), (15, "-1")])
def test_each_gpu_of_a_job_has_one_worker(two_gpus, monkeypatch, number, expected):
    monkeypatch.setattr(os, "environ", {**os.environ, "CUDA_VISIBLE_DEVICES": "5,2"})
    dask_setup(SimpleNamespace(name=f"platesweep-1-{number}"))
    assert (os.environ["CUDA_VISIBLE_DEVICES"], is_spare()) == (expected, expected == "-1")
