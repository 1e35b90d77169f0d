"""Falling back when workers fail, and workers that are spawned as on Windows and macOS."""

import contextlib
import io
import multiprocessing
import os
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import repeat

import loky
import pytest

import twostage
from twostage import LayoutWarning
from twostage._runtime import workers
from twostage._runtime.quiet import ignoring
from twostage._runtime.tasks import run_tasks


@pytest.fixture(autouse=True)
def no_kept_workers():
    workers.dismiss_workers()
    yield
    workers.dismiss_workers()


def outcomes(tasks, **options):
    return [outcome for _, outcome in sorted(run_tasks(tasks, workers=2, **options))]


def test_workers_survive_a_standard_error_without_a_file():
    """In a new interpreter, since pytest has enabled the fault handler that loky trips over."""
    script = """
import contextlib, io, os
from twostage._runtime.tasks import run_tasks
with contextlib.redirect_stderr(io.StringIO()):
    pids = dict(run_tasks([os.getpid] * 4, workers=2)).values()
assert len(pids) == 4 and not {None, os.getpid()} & set(pids)
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)


@pytest.mark.skipif(sys.platform != "linux", reason="the fault reaches the workers by a fork")
def test_no_run_is_lost_to_workers_that_cannot_start(monkeypatch):
    monkeypatch.setattr(workers, "_become_worker", lambda *_: os._exit(1))
    with pytest.warns(LayoutWarning, match="worker died.; going on in this process"):
        assert outcomes([os.getpid] * 4) == [os.getpid()] * 4


def test_tasks_that_cannot_be_sent_run_here():
    with pytest.warns(LayoutWarning, match="cannot pickle '_thread.lock'.*in this process"):
        assert outcomes([threading.Lock().locked] * 3) == [False] * 3


def test_this_process_takes_over_when_the_first_runs_all_fail():
    def task(home):
        return os.getpid() == home or os._exit(1)

    with pytest.warns(LayoutWarning) as caught:
        assert sorted(map(bool, outcomes([partial(task, os.getpid())] * 8))) == [0] * 3 + [1] * 5
    assert any("first 3 runs failed: its worker died" in str(w.message) for w in caught)


def test_a_solve_whose_runs_fail_gives_their_cause():
    def broken(D, c, t, alpha, k):
        raise MemoryError("no room")

    with pytest.warns(LayoutWarning, match="is lost"):
        result = twostage.solve("o7", method="two-stage", first=broken, runs=2, workers=1)
    assert "MemoryError: no room" in result.message
    assert "time" not in result.message


def test_this_process_works_while_spawned_workers_start_and_they_are_kept(monkeypatch, tmp_path):
    class SlowToArrive:
        """A task that a worker cannot unpickle until this process has run it."""

        def __call__(self):
            (tmp_path / "ran").touch()
            time.sleep(0.01)
            return os.getpid()

        def __getstate__(self):
            return True

        def __setstate__(self, state):
            while not (tmp_path / "ran").exists():
                time.sleep(0.01)

    monkeypatch.setattr(workers, "_forks", lambda: False)
    tasks = run_tasks(repeat(SlowToArrive()), workers=2, deadline=time.time() + 600)
    assert next(tasks) == (0, os.getpid())
    tasks.close()
    started = {pid for _, pool in workers._kept for pid in pool._processes}
    monkeypatch.setitem(sys.modules, "twostage.imported_meanwhile", sys)
    assert len(started) == 2
    assert set(outcomes([os.getpid] * 6)) <= started


def test_spawned_workers_give_the_result_of_one_process(monkeypatch):
    monkeypatch.setattr(workers, "_forks", lambda: False)
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("error", LayoutWarning)
        two, one = (twostage.solve("o7", runs=4, workers=count) for count in (2, 1))
    assert two.layout == one.layout


@pytest.mark.parametrize("count", [None, 2])
def test_runs_can_be_spread_from_a_loky_worker(count):
    def inside():
        warnings.simplefilter("error", LayoutWarning)
        return os.getpid(), dict(run_tasks([os.getpid], workers=count))[0]

    with loky.ProcessPoolExecutor(1) as pool:
        outer, inner = pool.submit(inside).result(120)
    assert inner
    assert (inner == outer) == (count is None)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_child_of_multiprocessing_ends_after_its_runs():
    child = multiprocessing.get_context("fork").Process(target=outcomes, args=([int] * 4,))
    child.start()
    child.join(120)  # idle workers would hold it for longer
    child.kill()
    assert child.exitcode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_kept_workers_do_not_hold_what_the_user_has_closed():
    reader, writer = multiprocessing.Pipe(duplex=False)
    assert os.getpid() not in outcomes([os.getpid] * 4)
    for _, pool in workers._kept:
        pool.submit(int).result(120)  # it has started
    writer.close()
    assert workers._kept
    assert reader.poll()  # the end of the file


def test_filters_that_overlap_in_time_leave_nothing_behind():
    before, first, second = list(warnings.filters), ignoring("a"), ignoring("b")
    for step in (first.__enter__, second.__enter__):
        step()
    for context in (first, second):
        context.__exit__(None, None, None)
    assert warnings.filters == before


def test_a_solve_on_threads_leaves_the_warnings_on():
    twostage.solve("o7", method="two-stage", runs=1, workers=1)  # imports add filters
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as threads:
        twostage.solve("o7", method="two-stage", runs=8, executor=threads)
    assert warnings.filters == before
