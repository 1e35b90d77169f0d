"""The incumbent, the status, and checkpoints, with a stand-in for the method."""

import dataclasses
import queue
import time

import pytest

from twostage import InputError, Layout, LayoutWarning, Result, solve
from twostage._api.solve import prepare
from twostage._core.kind import Kind
from twostage._core.settings import Settings
from twostage._runtime.checkpoint import checkpoints
from twostage._runtime.runner import Runner


@pytest.fixture
def press_at(hall_layout):
    """The hall's layout with the press elsewhere: legal at x = 14, and best at y = 5."""

    def layout(x, y):
        press = dataclasses.replace(hall_layout["Press"], x=x, y=y)
        return Layout([hall_layout["Assembly"], press, hall_layout["Paint"]])

    return layout


@pytest.fixture
def solve_with(hall, monkeypatch):
    def run(method, **arguments):
        monkeypatch.setattr(Kind, "run", lambda kind, name, problem, settings, job: method(job))
        return solve(hall, **arguments)

    return run


def test_only_legal_improvements_are_kept(solve_with, press_at):
    offers = [press_at(14, 2), press_at(14, 0), press_at(27, 5), press_at(14, 5)]
    result = solve_with(lambda job: [job.offer(layout) for layout in offers])
    assert [cost for _, cost in result.history] == [2600, 2360]
    assert result.layout == offers[-1]


def test_a_legal_start_is_never_made_worse(solve_with, press_at):
    assert solve_with(lambda job: job.offer(press_at(14, 0)), start=press_at(14, 2)).cost == 2600


def test_an_illegal_start_is_never_returned(solve_with, press_at):
    with pytest.warns(LayoutWarning, match="start layout is not legal"):
        assert solve_with(lambda job: None, start=press_at(27, 5)).status == "not_found"


@pytest.mark.parametrize(
    ("bound", "status", "reported"),
    [(2500, "feasible", 2500), (2599.9, "optimal", 2599.9), (2600.1, "optimal", 2600)],
)
def test_optimal_needs_a_valid_bound(solve_with, hall_layout, bound, status, reported):
    result = solve_with(lambda job: setattr(job.findings, "bound", bound), start=hall_layout)
    assert (result.status, result.lower_bound) == (status, reported)


def test_a_bound_that_a_layout_beats_is_discarded_with_a_warning(solve_with, hall_layout):
    with pytest.warns(LayoutWarning, match="bound of 2700 is beaten by a legal layout at 2600"):
        result = solve_with(lambda job: setattr(job.findings, "bound", 2700), start=hall_layout)
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "discarded" in result.message


def test_a_cost_in_tiny_units_does_not_meet_a_bound_of_zero(hall, hall_layout, monkeypatch):
    monkeypatch.setattr(Kind, "run", lambda *arguments: setattr(arguments[-1].findings, "bound", 0))
    tiny = hall.replace(flows=[(a, b, weight * 1e-20) for a, b, weight in hall.flows])
    assert solve(tiny, start=hall_layout).status == "feasible"


def test_ctrl_c_returns_the_best_so_far(solve_with, hall_layout):
    def method(job):
        job.offer(hall_layout)
        raise KeyboardInterrupt

    result = solve_with(method)
    assert (result.cost, result.interrupted) == (2600, True)


@pytest.mark.parametrize(("spent", "until"), [(0, 2700), (5000, 6000)])
def test_time_is_kept_back_but_the_method_gets_a_third(hall, monkeypatch, spent, until):
    limits = []
    monkeypatch.setattr(Kind, "run", lambda *arguments: limits.append(arguments[-1].seconds))
    Runner(prepare(hall, Settings(time_limit=3000)), began=time.time() - spent, reserve=300).run()
    assert limits == [pytest.approx(until, abs=200)]


def test_the_last_of_a_burst_of_improvements_is_saved_without_a_further_one(hall):
    saved = queue.Queue()
    with checkpoints(saved.put) as on_best:
        for runs in range(100):
            on_best(lambda runs=runs: Result(problem=hall, status="not_found", runs=runs))
        results = [saved.get(timeout=60)]
        while results[-1].runs < 99:
            results.append(saved.get(timeout=60))
    assert results[-1].interrupted


def test_a_checkpoint_that_cannot_be_written_is_tried_again(hall):
    attempts = queue.Queue()

    def save(result):
        attempts.put(result)
        raise InputError("disk full")

    with pytest.warns(LayoutWarning, match="disk full") as caught, checkpoints(save) as on_best:
        on_best(lambda: Result(problem=hall, status="not_found"))
        assert attempts.get(timeout=60) == attempts.get(timeout=60)
    assert len(caught) == 1
