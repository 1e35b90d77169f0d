"""Runs on a real Dask cluster on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import pytest

from twostage import InputError, LayoutWarning, load_result, solve
from twostage._runtime.borrowed import Borrowed
from twostage._runtime.cluster import cluster
from twostage._runtime.tasks import run_tasks

distributed = pytest.importorskip("distributed")


def local_cluster(workers, **options):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
    )


def test_a_cluster_gives_the_local_result_and_survives_a_killed_worker(cli, tmp_path):
    def die_once(marker):
        if not marker.exists():
            marker.touch()
            os._exit(1)
        return "again"

    with local_cluster(2) as dask:
        with cluster(dask.scheduler_address) as executor:
            assert Borrowed(executor).size == 2
            tasks = [partial(abs, -n) for n in range(6)]
            tasks[3:3] = [partial(die_once, tmp_path / "died"), os.getpid]
            outcomes = [outcome for _, outcome in run_tasks(tasks, executor=executor, lag=2)]
        assert outcomes.pop(4) != os.getpid()
        assert outcomes == [0, 1, 2, "again", 3, 4, 5]

        local = solve("o7", runs=4, seed=5, workers=1)
        flags = ["--runs", 4, "--seed", 5, "--out", "out", "--scheduler", dask.scheduler_address]
        status, _, err = cli("solve", "o7", *flags)
    assert status == 0
    assert "Running on" in err
    assert "warning" not in err
    assert load_result("out").layout == local.layout


CLUSTER = """
import sys, distributed
with distributed.LocalCluster(
    n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", host="127.0.0.1",
    dashboard_address=None,
    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@contextmanager
def cluster_process():
    """A scheduler and its worker in one process of their own, and its address."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], text=True, **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("fate", "deadline", "words"),
    [("SIGKILL", float("inf"), ""), ("SIGKILL", 3600, ""), ("SIGSTOP", 3600, "has not answered")],
)
def test_local_processes_repeat_the_runs_of_a_lost_scheduler(
    monkeypatch, caplog, fate, deadline, words
):
    def run(number, doomed):
        if number == 2 and os.getpid() == doomed:
            os.kill(doomed, getattr(signal, fate))
        return number

    monkeypatch.setattr("twostage._runtime.cluster.PATIENCE_SECONDS", 2)
    monkeypatch.setattr("twostage._runtime.borrowed.SILENCE_SECONDS", 2)
    with cluster_process() as (process, address), cluster(address) as executor:
        tasks = [partial(run, number, process.pid) for number in range(20)]
        options = {"executor": executor, "deadline": time.time() + deadline}
        with pytest.warns(LayoutWarning, match=f"{words}.*going on locally"):
            assert list(run_tasks(tasks, lag=4, **options)) == [(n, n) for n in range(20)]
        if fate == "SIGKILL":
            with pytest.warns(LayoutWarning, match="connection to the Dask scheduler is lost"):
                assert list(run_tasks(tasks[:1], **options)) == [(0, 0)]
    assert "Traceback" not in caplog.text


def test_local_processes_take_over_from_a_cluster_that_has_lost_its_workers(monkeypatch):
    monkeypatch.setattr("twostage._runtime.borrowed.SILENCE_SECONDS", 0.5)
    with (
        local_cluster(1, processes=False, protocol="tcp") as dask,
        cluster(dask.scheduler_address) as executor,
    ):
        outcomes = run_tasks([partial(abs, -n) for n in range(4)], executor=executor)
        assert next(outcomes) == (0, 0)
        dask.scale(0)
        dask.sync(dask._correct_state)
        with pytest.warns(LayoutWarning, match="going on locally"):
            assert sorted(outcomes) == [(1, 1), (2, 2), (3, 3)]


def test_an_unreachable_scheduler_is_bad_input(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("twostage._runtime.cluster.PATIENCE_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, err = cli("solve", "o7", "--scheduler", address)
    assert status == 2
    assert f"cannot reach a Dask scheduler at '{address}'" in err
    assert list(tmp_path.iterdir()) == []


def test_a_scheduler_without_workers(monkeypatch):
    def none_comes(client, count, timeout):
        wait(client, count, timeout=0.1)

    wait = distributed.Client.wait_for_workers
    monkeypatch.setattr(distributed.Client, "wait_for_workers", none_comes)
    with (
        local_cluster(0) as dask,
        pytest.raises(InputError, match="has no workers"),
        cluster(dask.scheduler_address),
    ):
        pass


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra 'cluster'"), cluster("anywhere"):
        pass
