"""Seeded problems whose rules are read off a known layout."""

import math

import numpy as np
import pytest

import twostage
from twostage import Problem, Rule, Zone
from twostage._app.bench.planted import planted_building
from twostage._block.model.instance import Instance
from twostage._block.search.candidates import RunSpec
from twostage._block.search.hopping.hops import basin_hopping
from twostage._block.search.runs import run
from twostage._core.settings import Settings


@pytest.mark.parametrize(
    ("seed", "metric"), [(4, "rectilinear"), (6, "euclidean"), (10, "rectilinear")]
)
def test_auto_meets_the_optimum_that_milp_proves_without_its_help(seed, metric):
    problem, _ = planted_building(4, 4, spare=0.3, seed=seed, metric=metric)
    proof = twostage.solve(problem, method="milp", cold=True, time_limit=600)
    assert proof.status == "optimal"
    assert twostage.solve(problem, runs=30, workers=1).cost == pytest.approx(proof.cost, rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_department_cannot_grow_to_touch_a_wall(method):
    """At aspect 4 an area of 4 is 4 long, so its centre is 8 from a dock on the far wall."""
    problem = Problem(
        (10, 10),
        [{"name": "a", "area": 4, "max_aspect": 4}],
        [("a", "Dock", 1)],
        points=[{"name": "Dock", "x": 0, "y": 5}],
        rules=[Rule("wall", ["a"], side="right")],
    )
    result = twostage.solve(problem, method=method, runs=4, workers=1)
    assert result.cost == pytest.approx(8, rel=1e-5)
    assert (result.status == "optimal") == (method == "milp")


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_courtyard_counts_as_an_outer_wall(method):
    """The square touches the yard's left side along 1, with its centre as high as it may be."""
    problem = Problem(
        (20, 20),
        [{"name": "a", "width": 2, "height": 2}],
        [("a", "Desk", 1)],
        points=[{"name": "Desk", "x": 6, "y": 13}],
        blocked=[Zone(8, 8, 4, 4, type="outdoors")],
        rules=[Rule("wall", ["a"], length=1)],
    )
    assert twostage.solve(problem, method=method, runs=6, workers=1).cost == pytest.approx(1 + 1)


@pytest.mark.parametrize(("aisle_width", "spare"), [(None, 0), (None, 0.15), (3, 0.1)])
def test_auto_keeps_all_six_at_once_and_beats_the_known_layout(aisle_width, spare):
    problem, layout = planted_building(12, 6, aisle_width=aisle_width, spare=spare, seed=1)
    known = twostage.evaluate(problem, layout)
    assert known.legal
    assert twostage.solve(problem, runs=10, workers=1).cost < known.cost


@pytest.mark.parametrize("search", ["slicing", "hopping"])
def test_each_kernel_meets_all_six_without_the_cone_program(search):
    instance = Instance.of(planted_building(9, 6, spare=0, seed=3)[0])
    specs = (RunSpec(search, 1.0, seed=(seed,)) for seed in range(3))
    runs = (run(instance, Settings(without="cone"), spec, math.inf) for spec in specs)
    assert any(instance.rule_excess(r.candidate.boxes).max() < 0.02 for r in runs)


def test_hopping_in_windows_keeps_the_rules_of_a_large_floor():
    problem, layout = planted_building(90, 12, spare=0.2, seed=2)
    instance = Instance.of(problem)
    start, rng = instance.boxes(layout), np.random.default_rng(0)
    boxes = basin_hopping(instance, start, rng, 600, (0.05, 0.01), (300, 1000))
    assert instance.cost(boxes) < instance.cost(start)
    assert instance.rule_excess(boxes).max() < 0.02
