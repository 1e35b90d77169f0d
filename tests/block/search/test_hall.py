"""The hall search, against the checker, hand calculation and the layouts behind generated halls."""

import math

import numpy as np
import pytest

import twostage
from twostage import Department, Layout, Placement, Problem, Rule, Zone
from twostage._api.load import load_layout
from twostage._app.bench.halls import SHAPES, planted_hall
from twostage._app.bench.planted import planted_building
from twostage._block.model.home import limited_instance
from twostage._block.model.instance import Instance, edges_of
from twostage._block.search.candidates import Candidate
from twostage._block.search.hall.annealing import HallAnnealing
from twostage._block.search.hall.run import first_sketch
from twostage._block.search.hall.start import blocks_of, first_aisles, shared_lengths
from twostage._block.search.hall.state import Sketch
from twostage._io.shipped import DATA


def solve(problem, runs=2, **settings):
    result = twostage.solve(problem, runs=runs, **{"workers": 1} | settings)
    assert result.layout is not None, result.message
    assert twostage.evaluate(result.problem, result.layout).violations == ()
    return result


def scattered(instance, rng):
    return instance.boxes_at(rng.random((instance.movable, 2)) * instance.floor)


def annealed(instance, seed, levels=None):
    rng = np.random.default_rng(seed)
    start = Candidate(scattered(instance, rng), math.inf, levels=levels)
    search = HallAnnealing(instance, first_sketch(instance, start, rng), rng)
    search.cool(8000 * instance.movable, 1.0)
    search.repair(8000 * instance.movable)
    return search.result()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_a_generated_hall_is_built_around_a_legal_layout(shape, seed):
    problem, layout = planted_hall(30, seed, shape, taken=1, fixed=3, existing_aisle=True, rules=6)
    assert twostage.evaluate(problem, layout).violations == ()
    assert len(layout) == 30 and 0.7 < problem.fill < 0.92
    assert ("outdoors" in {zone.type for zone in problem.blocked}) == (shape != "plain")


@pytest.mark.parametrize("shape", SHAPES)
def test_what_the_kernel_calls_legal_is_so_and_no_trip_is_longer_than_it_says(shape):
    """The checker may also drive over spare floor, which can only be shorter."""
    problem, _ = planted_hall(16, 200, shape, taken=0.8, existing_aisle=shape == "U", rules=6)
    instance = Instance.of(problem)
    sketch, travel, faults = annealed(instance, 0)
    verdict = twostage.evaluate(problem, instance.layout(sketch.boxes))
    assert (faults, verdict.violations) == (0, ())
    assert 0.9 < verdict.cost / (travel * instance.cost_unit) < 1 + 1e-6
    assert shared_lengths(sketch.aisles[0], blocks_of(instance)).min(axis=2).max() < 1e-5


@pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
def test_without_aisles_the_kernel_measures_a_building_as_the_checker_does(metric):
    problem, layout = planted_building(12, rules=6, levels=3, spare=0.3, metric=metric)
    instance = Instance.of(problem)
    sketch, travel, faults = annealed(instance, 0, instance.levels(layout))
    verdict = twostage.evaluate(problem, instance.layout(sketch.boxes, sketch.levels))
    assert (faults, verdict.violations) == (0, ())
    assert verdict.cost == pytest.approx(travel * instance.cost_unit)
    assert (sketch.levels != instance.levels(layout)).any()


def test_on_the_routes_of_a_baseline_the_kernel_finds_its_cost():
    problem = twostage.load(DATA / "guide" / "plant.xlsx")
    today, rng = load_layout(DATA / "guide" / "today.csv", problem), np.random.default_rng(0)
    instance = limited_instance(problem, today, 2, None)
    sketch = first_sketch(instance, Candidate(instance.boxes(today), math.inf), rng)
    _, travel, faults = HallAnnealing(instance, sketch, rng).result()
    assert faults == 0
    assert travel * instance.cost_unit == pytest.approx(twostage.evaluate(problem, today).cost)


def test_the_running_totals_agree_with_a_fresh_measurement():
    instance = Instance.of(planted_hall(20, 201, "L", rules=6)[0])
    rng = np.random.default_rng(0)
    boxes = scattered(instance, rng)
    search = HallAnnealing(instance, Sketch(boxes, None, [first_aisles(instance, boxes, rng)]), rng)
    search.cool(100_000, 1.0)
    search.repair(200_000)
    search.reheat_windows(100_000)
    sketch, travel, faults = search.result()
    assert faults == 0
    assert HallAnnealing(instance, sketch, rng).result()[1:] == pytest.approx((travel, 0))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_first_aisles_are_one_network_that_reaches_the_docks(shape):
    problem, _ = planted_hall(24, 202, shape, fixed=0)
    instance, rng = Instance.of(problem), np.random.default_rng(0)
    aisles = first_aisles(instance, scattered(instance, rng), rng)
    assert shared_lengths(aisles, blocks_of(instance)).min(axis=2).max() < 1e-6
    docks = edges_of(instance.anchored[instance.anchored[:, 2] == 0])
    assert (shared_lengths(docks, aisles).min(axis=2).max(axis=1) > -1e-6).all()
    touching = (shared_lengths(aisles, aisles).min(axis=2) > -1e-6).astype(float)
    assert np.linalg.matrix_power(touching, len(aisles)).all()


def two_rooms(gate):
    """A wall at x = 10 with a gate at its top, and a dock in the lower left corner."""
    return Problem(
        (20, 12),
        [Department("Press", width=4, height=4)],
        [("Dock", "Press", 1)],
        blocked=[Zone(10, 0, 0.5, 12 - gate, name="Fire wall")],
        points=[{"name": "Dock", "x": 0, "y": 0}],
        rules=[Rule("inside", ["Press"], region=(10.5, 0, 9.5, 12))],
        aisle_width=2,
    )


def test_the_way_leads_through_the_gate():
    """Up 11 to the gate, across 12.5 to the press in the top corner, and down 1 to its centre."""
    assert solve(two_rooms(gate=2)).cost == pytest.approx(11 + 12.5 + 1, rel=1e-4)


def test_a_gate_that_is_too_narrow_gives_no_layout_but_the_nearest_miss(tmp_path):
    result = twostage.solve(two_rooms(gate=1.9), runs=2, workers=1)
    assert (result.status, result.layout) == ("not_found", None)
    assert "not_legal.png" in [file.name for file in twostage.save(result, tmp_path)]


def test_a_zone_is_called_by_its_name():
    verdict = twostage.evaluate(two_rooms(2), [Placement("Press", 8, 0, 4, 4)])
    assert "'Press' covers the blocked zone 'Fire wall' at (10, 0)" in verdict.violations


@pytest.mark.parametrize("shape", SHAPES)
def test_one_run_beats_the_layout_that_a_hall_was_built_around(shape):
    problem, layout = planted_hall(20, 203, shape, fixed=2, existing_aisle=shape == "L")
    assert solve(problem, 1).cost < 0.9 * twostage.evaluate(problem, layout).cost


def test_a_start_is_improved_and_the_alternatives_differ():
    problem, layout = planted_hall(12, 204, "L")
    result = solve(problem, 6, start=layout, alternatives=2)
    (first, cost), (second, other_cost) = result.alternatives
    assert cost <= other_cost < twostage.evaluate(problem, layout).cost
    assert sum(math.dist(p.centre, second[p.name].centre) > 5 for p in first) >= 2


def test_a_seed_repeats_for_any_number_of_workers():
    problem, _ = planted_hall(8, 205)
    assert solve(problem, 6).layout == solve(problem, 6, workers=2).layout


def test_a_hall_needs_no_slicing_tree():
    solve(planted_hall(8, 205)[0], without="slicing")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("aisle_width", [None, 2])
def test_a_department_goes_to_the_level_on_which_its_region_is_free(seed, aisle_width):
    problem = Problem(
        (24, 16),
        [Department("Dock store", 40, max_aspect=3, level=0), Department("Lab", 30, max_aspect=3)],
        [("Dock store", "Lab", 50)],
        levels=3,
        lifts=[{"name": "Lift", "x": 0, "y": 0, "distance": 30}],
        blocked=[Zone(12, 8, 9, 8, level=0), Zone(14, 8, 5, 8, level=1)],
        rules=[Rule("inside", ["Lab"], region=(12, 8, 9, 8))],
        aisle_width=aisle_width,
    )
    assert solve(problem, 1, seed=seed).layout["Lab"].level == 2


@pytest.mark.parametrize("given", ["start", "baseline"])
def test_a_department_that_does_not_move_keeps_its_numbers(given):
    """The lathe is already at its best place, flat on top of the fixed saw."""
    saw = Department("Saw", width=4.7, height=2.3, x=0.1, y=0)
    departments = [
        saw,
        Department("Lathe", width=4.7, height=2.3),
        Department("Store", 21.7, max_aspect=3),
    ]
    flows = [("Saw", "Lathe", 20), ("Saw", "Store", 1)]
    stay = [Placement("Saw", 0.1, 0, 4.7, 2.3), Placement("Lathe", 0.1, 2.3, 4.7, 2.3)]
    today = Layout([*stay, Placement("Store", 12, 4, 6.2, 3.5)])
    result = solve(Problem((19, 9), departments, flows), 8, **{given: today})
    assert list(result.layout)[:2] == stay and result.layout["Store"] != today["Store"]


@pytest.mark.parametrize("seed", range(3))
def test_existing_aisles_beyond_a_wall_draw_no_department(seed):
    ring = [(23, 0, 2, 20), (28, 0, 2, 20), (23, 0, 7, 2), (23, 18, 7, 2)]
    departments = [Department(name, 30, max_aspect=3) for name in "abcd"]
    problem = Problem(
        (30, 20),
        departments,
        [("Dock", "a", 3), ("a", "b", 2), ("b", "c", 2), ("c", "d", 1)],
        blocked=[Zone(22, 0, 1, 20), *(Zone(*at, type="aisle") for at in ring)],
        points=[{"name": "Dock", "x": 0, "y": 10}],
        aisle_width=2,
    )
    assert max(p.x for p in solve(problem, 1, seed=seed).layout) < 22
    corners = zip("acbd", [(0, 0), (16, 0), (16, 15), (0, 15)], strict=True)
    today = [Placement(name, x, y, 6, 5) for name, (x, y) in corners]
    result = solve(problem, 2, baseline=today, max_moves=2, seed=seed)
    assert result.cost < 0.7 * result.baseline.cost
