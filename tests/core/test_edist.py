"""EDIST, against values by hand and numerical integration."""

import numpy as np
import pytest

import twostage
from twostage import Placement, Problem
from twostage._core.edist import expected_distance

SQUARE = Placement("a", 0, 0, 1, 1)


def test_unit_squares_side_by_side_and_on_each_other():
    assert expected_distance(SQUARE, Placement("b", 1, 0, 1, 1)) == pytest.approx(4 / 3)
    assert expected_distance(SQUARE, SQUARE) == pytest.approx(2 / 3)


@pytest.mark.parametrize("seed", range(10))
def test_random_rectangles_against_the_midpoint_rule(seed):
    rows = np.random.default_rng(seed).uniform(0.1, 3, (2, 4))
    points = rows[:, :2, None] + rows[:, 2:, None] * (np.arange(400) + 0.5) / 400
    mean = np.abs(points[0, :, :, None] - points[1, :, None, :]).mean(axis=(1, 2)).sum()
    a, b = (Placement("a", *row) for row in rows)
    assert expected_distance(a, b) == pytest.approx(mean, rel=1e-4)


def test_evaluate_gives_it_for_block_layouts_with_docks():
    """From the middle of a unit square's side, the mean distance is 1/2 + 1/4."""
    problem = Problem(
        (2, 1),
        [{"name": name, "area": 1} for name in "ab"],
        [("a", "b", 3), ("a", "dock", 4)],
        points=[{"name": "dock", "x": 0, "y": 0.5}],
    )
    verdict = twostage.evaluate(problem, [SQUARE, Placement("b", 1, 0, 1, 1)])
    assert verdict.measures["edist"] == pytest.approx(3 * 4 / 3 + 4 * 3 / 4)
