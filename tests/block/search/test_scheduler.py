"""The scheduler, with made-up outcomes in place of runs."""

import math
from collections import Counter

import numpy as np
import pytest

import twostage
from twostage._block.model.instance import Instance
from twostage._block.search.candidates import Candidate, RunResult
from twostage._block.search.scheduler import Scheduler
from twostage._core.settings import Settings


def scheduled(costs, name="sc30", runs=200, start=None, **settings):
    """The scheduler and its runs, when each search ends at ``costs(spec, index)`` in a second."""
    instance, rng = Instance.of(twostage.load(name)), np.random.default_rng(0)
    scheduler, specs = Scheduler(instance, Settings(runs=runs, **settings), start), []
    for index in range(runs):
        specs.append(spec := scheduler.next_run(index, index / runs))
        boxes = instance.boxes_at(rng.random((instance.movable, 2)) * instance.floor)
        scheduler.learn(index, RunResult(Candidate(boxes, costs(spec, index)), 1.0))
    return scheduler, specs


@pytest.mark.parametrize("better", ["slicing", "hopping"])
def test_fresh_runs_go_to_the_search_with_the_best_cost(better):
    _, specs = scheduled(lambda spec, _: 100 if spec.search == better else 110)
    fresh = Counter(spec.search for spec in specs if not spec.parent)
    assert 0.85 * fresh.total() < fresh[better] < fresh.total()


@pytest.mark.parametrize("better", ["slicing", "hopping"])
def test_improving_runs_go_to_the_search_that_improves(better):
    def costs(spec, index):
        return spec.parent.cost - 0.1 if spec.parent and spec.search == better else 100 + index

    specs = scheduled(costs, "sc35_site")[1]
    improving = Counter(s.search for s in specs if s.parent and s.search != "relations")
    assert improving[better] > 0.75 * improving.total()


@pytest.mark.parametrize("without", ["none", "hopping", "cone"])
def test_slicing_improves_on_an_empty_roomy_floor_only_if_hopping_cannot(without):
    specs = scheduled(lambda _, index: 100 + index, without=without)[1]
    assert any(s.parent and s.search == "slicing" for s in specs) == (without != "none")


def test_improving_begins_late_and_then_takes_over():
    improves = [bool(spec.parent) for spec in scheduled(lambda _, index: 100 + index)[1]]
    assert not any(improves[:30])
    assert sum(improves[-40:]) > 25


def test_the_cutoff_is_the_worst_cost_of_a_full_elite():
    scheduler, specs = scheduled(lambda _, index: 100 + index, runs=20)
    assert [member.cost for member in scheduler.elite.members] == list(range(100, 110))
    assert [spec.cutoff for spec in specs] == [math.inf] * 10 + [109] * 10


def test_without_a_legal_layout_the_nearest_one_is_worked_on():
    scheduler, specs = scheduled(lambda *_: math.inf, runs=40)
    assert not scheduler.elite.members
    assert any(spec.parent for spec in specs)


def test_a_lost_run_changes_nothing_but_the_count():
    scheduler, _ = scheduled(lambda *_: 100, runs=1)
    scheduler.next_run(1, 0.5)
    scheduler.learn(1, None)
    assert [member.cost for member in scheduler.elite.members] == [100]


@pytest.mark.parametrize("search", ["slicing", "hopping", "mosaic", "relations"])
def test_a_search_that_is_switched_off_gets_no_run(search):
    def searches(**settings):
        return {s.search for s in scheduled(lambda _, n: 100 + n, "o9", **settings)[1]}

    assert searches() - searches(without=search) == {search}
