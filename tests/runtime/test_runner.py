"""Following a solve, and stopping it. No limit here ends a solve: only the stop does."""

import threading
from contextlib import closing

import pytest

import twostage
from twostage._api.solve import prepare
from twostage._core.settings import Settings
from twostage._runtime.runner import Runner


def runner(name="armour_buffa20", **settings):
    return Runner(prepare(twostage.load(name), Settings(**{"time_limit": 3600} | settings)))


def test_the_stream_gives_each_improvement_and_then_the_result():
    *improvements, final = runner(runs=8, workers=1).stream()
    costs = [result.cost for result in improvements]
    assert costs == [cost for _, cost in improvements[-1].history]
    assert (final.cost, final.runs, final.interrupted) == (pytest.approx(costs[-1]), 8, False)


@pytest.mark.parametrize("settings", [{"workers": 1}, {"workers": 2}, {"method": "two-stage"}])
def test_a_stop_keeps_the_best_layout(settings):
    solve, results = runner("sc30", **settings), []
    for result in solve.stream():
        results.append(result)
        solve.stop()
    assert results[-1].interrupted
    assert results[-1].cost <= results[0].cost * (1 + 1e-5)  # it is made exact
    assert twostage.evaluate("sc30", results[-1]).legal


def test_a_stop_reaches_a_mixed_integer_solver():
    solve = runner("o9", method="milp", cold=True)
    solve.subscribe(lambda _: solve.stop())
    assert solve.run().interrupted


def test_a_stop_reaches_the_branch_and_bound():
    solve = runner("solimanpur_large", method="branch-and-bound", cold=True)
    solve.stop()
    assert solve.run().interrupted


def test_closing_the_stream_ends_the_solve():
    before = set(threading.enumerate())
    with closing(runner(workers=1).stream()) as results:
        assert next(results).layout
    assert set(threading.enumerate()) <= before
