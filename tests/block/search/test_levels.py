"""The search in a building, against hand calculations, brute force and planted layouts."""

from itertools import permutations

import numpy as np
import pytest

import twostage
from twostage import InputError, Lift, Placement, Problem, Rule, Zone
from twostage._app.bench.planted import planted_building
from twostage._block.cone.exact import EXACT
from twostage._block.model.instance import Instance
from twostage._block.model.storeys import best_lifts, storey, straight_legs
from twostage._block.search.levels import forest
from twostage._block.search.levels.swaps import swap_twins
from twostage._core.rectangles import gap


def solve(problem, runs, **settings):
    result = twostage.solve(problem, runs=runs, workers=1, **settings)
    assert result.layout, result.message
    return result


def squares(count, flows, **site):
    departments = [{"name": str(i), "width": 1, "height": 1} for i in range(count)]
    return Problem(departments=departments, flows=flows, **site)


def test_six_squares_on_three_levels_meet_the_best_of_all_arrangements():
    rng = np.random.default_rng(5)
    flows = [(str(i), str(j), int(rng.integers(9))) for i in range(6) for j in range(i)]
    lifts = [Lift("West", 0, 0.5, 1), Lift("East", 2, 0, 0.25)]
    problem = squares(6, flows, floor=(2, 1), levels=3, lifts=lifts)
    layouts = (
        [Placement(str(i), k % 2, 0, 1, 1, k // 2) for k, i in enumerate(order)]
        for order in permutations(range(6))
    )
    best = min(twostage.evaluate(problem, layout).cost for layout in layouts)
    assert solve(problem, 4).cost == pytest.approx(best)


def test_an_improving_run_takes_departments_to_other_levels():
    """The start parts both pairs. Together, each pair's centres are 1 apart."""
    flows = [("0", "1", 1), ("2", "3", 1)]
    problem = squares(4, flows, floor=(2.5, 1), levels=2, lifts=[Lift("Lift", 0, 0, 5)])
    instance = Instance.of(problem)
    start = twostage.Layout([Placement(str(i), i // 2, 0, 1, 1, i % 2) for i in range(4)])
    arguments = instance.boxes(start), instance.levels(start), np.random.default_rng(0)
    levels = forest.anneal_forest(instance, *arguments, 5000, (0.2, 0.05))[1]
    assert levels[0] == levels[1] != levels[2] == levels[3]
    assert solve(problem, 8, start=start).cost == pytest.approx(2)


@pytest.mark.parametrize(("n", "metric"), [(8, "rectilinear"), (60, "euclidean")])
def test_the_forest_and_the_single_levels_add_up_to_the_checkers_cost(n, metric, monkeypatch):
    """With 8 departments the flows are dense, and with 60 sparse."""
    problem, layout = planted_building(n, levels=3, spare=0.3, metric=metric)
    instance, scores, cool = Instance.of(problem), [], forest.cool
    monkeypatch.setattr(forest, "cool", lambda *a: (cool(*a), scores.append(a[2].score.best))[0])
    start = instance.boxes(layout), instance.levels(layout)
    cells, levels = forest.anneal_forest(
        instance, *start, np.random.default_rng(0), 2e5, (0.3, 0.05)
    )
    cost = twostage.evaluate(problem, instance.layout(cells, levels)).cost / instance.cost_unit
    assert (levels != start[1]).any()
    assert scores == pytest.approx([cost], rel=1e-3)
    legs = straight_legs(instance, cells)
    parts = [storey(instance, levels, legs, level) for level in range(3)]
    in_lifts = instance.weights @ best_lifts(instance, levels, legs, instance.pairs)[1]
    assert sum(part.cost(cells[nodes]) for part, nodes in parts) + in_lifts == pytest.approx(cost)


@pytest.mark.parametrize("aisle_width", [None, 3])
def test_levels_go_with_rules_clearances_zones_and_fixed_departments(aisle_width):
    problem, layout = planted_building(14, 6, 2, aisle_width, spare=0.2, seed=2)
    (a, b, *_), (fixed, *_) = ([p for p in layout if p.level == k] for k in (0, 1))
    pinned = {key: getattr(fixed, key) for key in ("name", "x", "y", "width", "height", "level")}
    changed = {fixed.name: pinned, a.name: {"name": a.name, "area": a.width * a.height, "level": 0}}
    problem = problem.replace(
        departments=[changed.get(d.name, d) for d in problem.departments],
        clearances=[(a.name, b.name, max(gap(a, b), 0))],
        blocked=[Zone(problem.floor.width - 3, 0, 3, 5, level=1)],
    )
    known = twostage.evaluate(problem, layout)
    assert known.legal
    assert solve(problem, 6).cost < known.cost


def test_a_limit_on_a_trip_between_levels_is_kept_exactly():
    """The docks draw both away from the lift, but their legs to it may only add up to 7 - 1."""
    problem = Problem(
        (10, 2),
        [{"name": name, "area": 4, "max_aspect": 1, "level": k} for k, name in enumerate("ab")],
        [("a", "Down", 1), ("b", "Up", 1)],
        points=[{"name": "Down", "x": 10, "y": 1}, {"name": "Up", "x": 10, "y": 1, "level": 1}],
        levels=2,
        lifts=[Lift("Lift", 0, 1, 1)],
        rules=[Rule("near", ["a", "b"], distance=7)],
    )
    result = solve(problem, 6)
    assert result.cost == pytest.approx(20 - 6, rel=1e-4)
    assert sum(p.centre[0] for p in result.layout) <= 6 + 10 * EXACT


def test_a_level_may_stay_empty_and_alternatives_keep_their_levels():
    problem = squares(
        3, [("0", "1", 1), ("1", "2", 1)], floor=(3, 3), levels=3, lifts=[Lift("L", 0, 0, 9)]
    )
    result = solve(problem, 6, alternatives=2)
    assert result.cost == pytest.approx(2)
    assert all(twostage.evaluate(problem, other.layout).legal for other in result.alternatives)


def test_what_cannot_move_departments_between_levels_is_refused():
    problem = squares(2, [], floor=(1, 1), levels=2, lifts=[Lift("Lift", 0, 0, 1)])
    for method in ("milp", "two-stage"):
        with pytest.raises(InputError, match="cannot honour several levels; use --method auto"):
            twostage.solve(problem, method=method)
    with pytest.raises(InputError, match="without slicing"):
        twostage.solve(problem, without="slicing")


def test_departments_that_no_split_into_levels_holds_get_a_diagnosis():
    departments = [{"name": name, "area": 6} for name in "abc"]
    problem = Problem((5, 2), departments, levels=2, lifts=[Lift("Lift", 0, 0, 1)])
    assert (
        "a layout exists with a floor of 5.5 x 2.2"
        in twostage.solve(problem, runs=2, workers=1).message
    )


def test_swaps_alone_reach_the_proven_optimum_of_kra30a():
    problem = twostage.load("kra30a")
    sites = [
        (50 * (k % 4), 50 * (k // 4 % 4), 50, 50, k // 16) for k in range(32) if k not in (0, 15)
    ]
    layout = twostage.Layout(
        [Placement(d.name, *at) for d, at in zip(problem.departments, sites, strict=True)]
    )
    instance, rng = Instance.of(problem), np.random.default_rng(0)
    boxes, levels = instance.boxes(layout), instance.levels(layout)
    places = (swap_twins(instance, boxes, levels, rng, 10_000, (1.5, 0.25)) for _ in range(30))
    verdicts = [twostage.evaluate(problem, instance.layout(boxes[p], levels[p])) for p in places]
    assert all(verdict.legal for verdict in verdicts)
    assert min(verdict.cost for verdict in verdicts) == pytest.approx(44450)
