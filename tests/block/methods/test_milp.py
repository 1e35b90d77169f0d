"""The method ``milp`` for block layouts, against optima worked out by hand."""

import math

import pytest

import twostage
from twostage import InputError, Problem

SLOW = {"method": "milp", "time_limit": 600}


def soft(name, area, **limits):
    return {"name": name, "area": area, **limits}


def sized(name, width, height, **more):
    return {"name": name, "width": width, "height": height, **more}


CASES = {
    "slices as thin as the aspect limit allows": (
        Problem((9, 9), [soft("a", 4, max_aspect=4), soft("b", 9, max_aspect=4)], [("a", "b", 2)]),
        2 * (1 + 1.5) / 2,
    ),
    "a full floor forces widths between the tangents": (
        Problem((3, 3), [soft("a", 2), soft("b", 3), soft("c", 4)], [("a", "b", 1), ("b", "c", 1)]),
        (2 / 3 + 1) / 2 + (1 + 4 / 3) / 2,
    ),
    "a least side": (
        Problem((9, 9), [soft("a", 4, min_side=1.5), soft("b", 4, min_side=1)], [("a", "b", 1)]),
        1.25,
    ),
    "one turns to match one that may not": (
        Problem((9, 9), [sized("a", 4, 1, rotate=False), sized("b", 1, 4)], [("a", "b", 1)]),
        1,
    ),
    "a clearance": (
        Problem(
            (9, 9),
            [sized("a", 2, 2), sized("b", 2, 2)],
            [("a", "b", 1)],
            clearances=[("a", "b", 3)],
        ),
        5,
    ),
    "a fixed department behind a blocked zone": (
        Problem(
            (10, 2),
            [sized("a", 2, 2, x=8, y=0), soft("b", 3)],
            [("a", "b", 1)],
            blocked=[{"x": 5, "y": 0, "width": 2, "height": 2}],
        ),
        9 - 4.25,
    ),
    "a straight line from a dock in the corner": (
        Problem(
            (9, 9),
            [soft("a", 4, max_aspect=3)],
            [("a", "dock", 1)],
            metric="euclidean",
            points=[{"name": "dock", "x": 9, "y": 9}],
        ),
        math.sqrt(2),
    ),
    "no flows": (Problem((3, 3), [soft("a", 2), soft("b", 3)]), 0),
}


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("case", CASES)
def test_optima_by_hand(case, solver):
    problem, optimum = CASES[case]
    result = twostage.solve(problem, solver=solver, cold=True, **SLOW)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-4))
    assert result.lower_bound <= optimum * (1 + 1e-6)


def four(**changes):
    departments = [
        soft(name, area, max_aspect=3) for name, area in zip("abcd", (6, 4, 3, 2), strict=True)
    ]
    flows = [("a", "b", 3), ("b", "c", 2), ("a", "d", 4), ("c", "d", 1)]
    return Problem((4, 4), departments, flows, **changes)


@pytest.mark.parametrize(
    "changes", [{}, {"metric": "euclidean"}, {"clearances": [("a", "c", 0.3)]}]
)
def test_cuts_and_the_start_leave_the_optimum_alone(changes):
    plain = twostage.solve(four(**changes), cold=True, cuts="none", **SLOW)
    started = twostage.solve(four(**changes), runs=2, workers=1, **SLOW)
    assert plain.status == started.status == "optimal"
    assert started.cost == pytest.approx(plain.cost, rel=2e-4)


def test_a_start_in_any_mirror_image_is_used(caplog):
    best = twostage.solve(four(), cold=True, **SLOW)
    turned = [
        twostage.Placement(p.name, 4 - p.x - p.width, 4 - p.y - p.height, p.width, p.height)
        for p in best.layout
    ]
    with caplog.at_level("DEBUG", "twostage"):
        result = twostage.solve(four(), start=turned, cold=True, **SLOW)
    assert "does not fit" not in caplog.text
    assert result.status == "optimal"


def test_a_bound_from_an_unfinished_search_is_valid(monkeypatch):
    monkeypatch.setattr("twostage._mip.program.NODES_PER_RUN", 50)
    start = twostage.solve("fo7", runs=2, workers=1)
    result = twostage.solve("fo7", method="milp", cold=True, runs=1, start=start)
    assert result.status == "feasible"
    assert 1 < result.lower_bound <= 20.72983 <= result.cost + 1e-5 < start.cost + 2e-5


def test_infeasibility_is_proven():
    problem = Problem((3, 3), [soft(n, 4, max_aspect=1.2) for n in "ab"], [("a", "b", 1)])
    result = twostage.solve(problem, cold=True, **SLOW)
    assert (result.status, result.lower_bound) == ("infeasible", None)


def test_a_large_problem_is_refused_with_advice():
    problem = Problem((30, 30), [soft(str(i), 1) for i in range(500)])
    with pytest.raises(InputError, match=r"500 departments.*use --method auto"):
        twostage.solve(problem, method="milp")
