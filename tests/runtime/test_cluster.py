"""Runs on a real Dask cluster on loopback."""

import os
import socket
import sys
from functools import partial

import pytest

from twostage import InputError, load_result, solve
from twostage._runtime.cluster import cluster
from twostage._runtime.tasks import run_tasks
from twostage._runtime.workers import worker_count

distributed = pytest.importorskip("distributed")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def test_a_cluster_gives_the_local_result_and_survives_a_killed_worker(cli, tmp_path):
    def die_once(marker):
        if not marker.exists():
            marker.touch()
            os._exit(1)
        return "again"

    with local_cluster(2) as dask:
        with cluster(dask.scheduler_address) as executor:
            assert worker_count(None, executor) == 2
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
