"""The program that is written straight for Clarabel, against the one that CVXPY compiles."""

import math

import numpy as np
import pytest

from twostage import Problem
from twostage._block.cone.program import DIRECT, solve_program
from twostage._block.model.instance import Instance
from twostage._block.model.plain import is_plain
from twostage._block.relations.boxes import close_pairs, relate


def both(instance, guide, settled):
    relations = relate(instance, guide, close_pairs(instance, guide, math.inf))
    return [
        solve_program(instance, guide, relations, "soc", settled, math.inf, solver)
        for solver in ("clarabel", DIRECT)
    ]


@pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
@pytest.mark.parametrize("scattered", [False, True], ids=["legal", "with slack"])
def test_both_reach_the_same_optimum(planted, metric, scattered):
    problem, layout = planted(12, 0.8, 1, metric)
    instance = Instance.of(problem)
    assert is_plain(instance)
    guide = instance.boxes(layout)
    if scattered:
        guide = instance.boxes_at(np.random.default_rng(0).random((12, 2)) * instance.floor)
    steps = guide[instance.pairs[:, 1], :2] - guide[instance.pairs[:, 0], :2]
    settled = (np.abs(steps) > 2) & (metric == "rectilinear" and not scattered)
    compiled, direct = both(instance, guide, settled)
    assert direct.merit == pytest.approx(compiled.merit, rel=1e-6)
    assert (direct.slack.sum() > 1e-3) == scattered


def test_the_price_of_a_relation_is_the_flow_that_presses_on_it():
    squares = [{"name": name, "width": 1, "height": 1} for name in "ab"]
    instance = Instance.of(Problem((9, 9), squares, [("a", "b", 1)]))
    guide = instance.boxes_at(np.array([[2.0, 4.0], [6.0, 4.0]]))
    for solution in both(instance, guide, np.zeros((1, 2), dtype=bool)):
        assert solution.prices == pytest.approx(instance.weights, rel=1e-5)


def test_a_rule_holds_in_both():
    """At the right wall, the centre is 8.5 from a dock on the left one."""
    problem = Problem(
        (9, 9),
        [{"name": "a", "width": 1, "height": 1}],
        [("a", "Dock", 1)],
        points=[{"name": "Dock", "x": 0, "y": 4}],
        rules=[{"rule": "wall", "departments": ["a"], "side": "right"}],
    )
    instance = Instance.of(problem)
    assert not is_plain(instance)
    for found in both(instance, instance.boxes_at(np.ones((1, 2))), np.zeros((1, 2), dtype=bool)):
        assert instance.cost(found.boxes) * instance.cost_unit == pytest.approx(8.5, rel=1e-5)
