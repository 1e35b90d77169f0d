"""The second stage against hand calculations, and its two forms against each other."""

import numpy as np
import pytest

import twostage
from twostage import Problem
from twostage._block.cone.legalise import improve_relations, legalise
from twostage._block.cone.program import DIRECT
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import close_pairs


def score(problem, instance, boxes):
    verdict = twostage.evaluate(problem, instance.layout(boxes))
    assert verdict.violations == ()
    return verdict.cost


def at(instance, centres):
    return instance.boxes_at(np.array(centres, dtype=float) / instance.length_unit)


@pytest.mark.parametrize(
    ("form", "solver"), [("soc", DIRECT), ("soc", "clarabel"), ("sdp", "clarabel")]
)
@pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
@pytest.mark.parametrize(("clearance", "distance"), [(0, 1.5), (2, 3.5)])
def test_two_departments_become_as_thin_as_they_may(form, solver, metric, clearance, distance):
    """Areas 4 and 16 at aspect 4 are at least 1 and 2 wide, so their centres are 1.5 apart."""
    departments = [{"name": n, "area": a, "max_aspect": 4} for n, a in (("a", 4), ("b", 16))]
    problem = Problem(
        (20, 20), departments, [("a", "b", 10)], metric=metric, clearances=[("a", "b", clearance)]
    )
    instance = Instance.of(problem)
    guide, relations = at(instance, [(3, 9), (15, 10)]), np.array([[0, 1, 0]])
    boxes = legalise(instance, guide, relations, form=form, solver=solver)
    assert score(problem, instance, boxes) == pytest.approx(10 * distance, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_forms_agree(seed):
    problem = twostage.load("tam20").replace(floor=(70, 70), max_aspect=5)
    instance = Instance.of(problem)
    guide = instance.boxes_at(np.random.default_rng(seed).random((20, 2)) * instance.floor)
    soc, sdp = (legalise(instance, guide, form=form, solver="clarabel") for form in ("soc", "sdp"))
    assert score(problem, instance, soc) == pytest.approx(score(problem, instance, sdp), rel=1e-4)


def test_relations_are_added_until_nothing_overlaps(hall):
    instance = Instance.of(hall)
    boxes = legalise(instance, at(instance, [(30, 8), (16, 14)]), np.empty((0, 3), dtype=int))
    assert score(hall, instance, boxes) < 2600  # the layout of the fixtures


def squares(floor, count, flows=()):
    return Problem(floor, [{"name": str(i), "width": 1, "height": 1} for i in range(count)], flows)


def test_a_row_too_long_for_the_floor_is_refused_or_repaired():
    problem = squares((2.5, 2), 3, [("0", "1", 1), ("1", "2", 1)])
    instance = Instance.of(problem)
    guide = at(instance, [(0.5, 0.9), (1.25, 1.1), (2, 0.9)])
    assert legalise(instance, guide) is None
    assert score(problem, instance, legalise(instance, guide, repair=True)) >= 2 - 1e-6


def test_the_relation_search_folds_a_row_into_a_triangle():
    """Three squares in a row cost 1 + 1 + 2 * 5; with the ends side by side, 1.5 + 1.5 + 5."""
    problem = squares((9, 9), 3, [("0", "1", 1), ("1", "2", 1), ("0", "2", 5)])
    instance = Instance.of(problem)
    row = at(instance, [(3, 4), (4, 4.01), (5, 4)])
    assert score(problem, instance, legalise(instance, row)) == pytest.approx(12, rel=1e-6)
    assert score(problem, instance, improve_relations(instance, row, 8)) < 11


@pytest.mark.parametrize("reach", [-0.1, 0.0, 0.5])
def test_the_sweep_finds_the_pairs_that_brute_force_does(reach):
    instance = Instance.of(twostage.load("sc30"))
    boxes = instance.boxes_at(np.random.default_rng(0).random((30, 2)) * instance.floor)
    expected = [
        [i, j]
        for i in range(30)
        for j in range(i + 1, 30)
        if max(abs(boxes[i, :2] - boxes[j, :2]) - (boxes[i, 2:] + boxes[j, 2:]) / 2) < reach
    ]
    assert expected
    assert close_pairs(instance, boxes, reach).tolist() == expected
