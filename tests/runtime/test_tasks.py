"""Runs spread over workers: what is taken when, and what a failure costs."""

import os
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import repeat

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from twostage import InputError, LayoutWarning
from twostage._core import fields
from twostage._runtime.tasks import run_tasks
from twostage._runtime.workers import dismiss_workers

ANY_WORKERS = pytest.mark.parametrize("workers", [1, 3])


def numbers(count):
    return [partial(abs, -n) for n in range(count)]


@ANY_WORKERS
def test_every_task_is_carried_out_once(workers):
    assert sorted(run_tasks(numbers(20), workers=workers)) == [(n, n) for n in range(20)]


def pids_of_two_workers(folder):
    """Each task waits for a second worker, or the first could do all nine while that one starts."""

    def task():
        (folder / str(os.getpid())).touch()
        end = time.time() + 30
        while len(os.listdir(folder)) < 2 and time.time() < end:
            time.sleep(0.005)
        return os.getpid()

    folder.mkdir()
    return set(dict(run_tasks([task] * 9, workers=2)).values())


def test_one_worker_is_this_process_and_more_are_others(tmp_path):
    assert dict(run_tasks([os.getpid], workers=1)) == {0: os.getpid()}
    pids = pids_of_two_workers(tmp_path / "first")
    assert os.getpid() not in pids
    assert len(pids) == 2
    assert pids_of_two_workers(tmp_path / "again") == pids  # they are kept
    dismiss_workers()
    assert not any(map(psutil.pid_exists, pids))


@ANY_WORKERS
def test_tasks_are_taken_only_for_a_free_worker(workers):
    source = iter(numbers(20))
    with closing(run_tasks(source, workers=workers)) as outcomes:
        next(outcomes)
    assert len(list(source)) == 20 - workers


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_with_a_lag_each_task_sees_the_same_outcomes_on_any_number_of_workers(workers):
    seen = []

    def tasks():
        for k in range(10):
            yield partial(lambda k, known: time.sleep(0.01 * (-k % 3)) or known, k, len(seen))

    for entry in run_tasks(tasks(), workers=workers, lag=3):
        seen.append(entry)
    assert seen == list(enumerate([0, 0, 0, 1, 2, 3, 4, 5, 6, 7]))


@ANY_WORKERS
def test_a_task_that_raises_costs_one_run(workers):
    with pytest.warns(LayoutWarning, match="run 3 is lost .ZeroDivisionError"):
        outcomes = dict(run_tasks([*numbers(2), lambda: 1 / 0, *numbers(2)], workers=workers))
    assert outcomes == {0: 0, 1: 1, 2: None, 3: 0, 4: 1}


def test_each_dead_worker_costs_one_run_and_is_replaced():
    tasks = numbers(2) + [partial(os._exit, 1)] * 3 + numbers(2)
    with pytest.warns(LayoutWarning, match="its worker died") as caught:
        outcomes = list(run_tasks(tasks, workers=2, lag=2))
    assert [outcome for _, outcome in outcomes] == [0, 1, None, None, None, 0, 1]
    assert sum(warning.category is LayoutWarning for warning in caught) == 3


def test_many_failures_give_few_warnings():
    with pytest.warns(LayoutWarning) as caught:
        assert len(list(run_tasks([lambda: 1 / 0] * 50, workers=1))) == 50
    assert len(caught) == 5


@ANY_WORKERS
def test_bad_input_is_passed_on(workers):
    with pytest.raises(InputError, match="alpha must be above zero"):
        list(run_tasks([partial(fields.positive, -1, "alpha")], workers=workers))


@ANY_WORKERS
def test_nothing_starts_after_the_deadline(workers):
    assert list(run_tasks(repeat(os.getpid), workers=workers, deadline=time.time())) == []


def test_a_task_past_the_deadline_is_abandoned_but_later_outcomes_are_kept(monkeypatch):
    now = [0.0]
    clock = type("Clock", (), {"time": lambda: now[0]})
    for module in ("tasks", "workforce"):
        monkeypatch.setattr(f"twostage._runtime.{module}.time", clock)

    class Watcher(ThreadPoolExecutor):
        def submit(self, call, task):
            if task is None:
                return Future()  # never finishes
            future = super().submit(call, task)
            now[0] += future.result()
            return future

    with Watcher(3) as executor:
        tasks = [None, lambda: 1, lambda: 99, lambda: 2]
        outcomes = list(run_tasks(tasks, executor=executor, lag=4, deadline=10))
    assert outcomes == [(1, 1), (2, 99)]


def test_closing_ends_a_worker_in_the_middle_of_its_task():
    with closing(run_tasks([partial(time.sleep, 3600), *numbers(1)], workers=2)) as outcomes:
        assert next(outcomes) == (1, 0)


@ANY_WORKERS
def test_blas_has_one_thread_during_a_run_only(workers):
    np.ones((2, 2)) @ np.ones((2, 2))
    with threadpool_limits(2):
        before = threadpool_info()
        ((_, libraries),) = run_tasks([threadpool_info], workers=workers)
        assert threadpool_info() == before
    assert {library["num_threads"] for library in libraries} <= {1}


def test_a_run_may_spread_runs_of_its_own():
    assert dict(run_tasks([lambda: len(list(run_tasks([int] * 3, workers=2)))], workers=2)) == {
        0: 3
    }


def test_a_given_executor_is_used_and_stays_open():
    with ThreadPoolExecutor(2) as executor:
        assert set(dict(run_tasks([os.getpid] * 4, executor=executor)).values()) == {os.getpid()}
        assert executor.submit(abs, -1).result() == 1


def test_local_workers_take_over_from_an_executor_that_has_ended():
    executor = ThreadPoolExecutor(2)
    executor.shutdown()
    with pytest.warns(LayoutWarning, match="going on locally"):
        assert dict(run_tasks(numbers(3), executor=executor)) == {0: 0, 1: 1, 2: 2}


SCRIPT_WITHOUT_MAIN_GUARD = """
import os, sys, time
from twostage._runtime.tasks import run_tasks

sys.platform = sys.argv[1]
os.getppid = lambda parent=os.getpid(): parent  # as on Windows, where it never changes

def task():
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(600)

list(run_tasks([task, task], workers=2))
"""


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX processes")
@pytest.mark.parametrize("platform", [sys.platform, "one without a safe fork"])
def test_workers_end_when_their_parent_is_killed(tmp_path, platform):
    (tmp_path / "script.py").write_text(SCRIPT_WITHOUT_MAIN_GUARD)
    command = [sys.executable, tmp_path / "script.py", platform]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        pids = {int(parent.stdout.readline()) for _ in range(2)}
        parent.kill()
        assert len(pids - {parent.pid}) == 2
        parent.communicate(timeout=120)  # the pipe closes when the last worker has gone
