"""The search with aisles: its kernels against the checker, and ``auto`` on whole problems."""

import json
import math

import numpy as np
import pytest

import twostage
from twostage import InputError, LayoutWarning, Problem, Zone
from twostage._app.bench.generate import sparse_plant
from twostage._block.cone.routed import polish
from twostage._block.model.instance import Instance
from twostage._block.search.aisles.annealing import anneal_aisles, first_skeleton
from twostage._block.search.candidates import RunSpec
from twostage._block.search.runs import run
from twostage._core.settings import Settings
from twostage._io.shipped import DATA

TODAY = DATA / "guide" / "today.csv"


def solve(problem, runs=6, **settings):
    result = twostage.solve(problem, runs=runs, **{"workers": 1} | settings)
    assert result.layout is not None, result.message
    assert twostage.evaluate(result.problem, result.layout).violations == ()
    return result


@pytest.fixture(scope="module")
def plant():
    return twostage.load(DATA / "guide" / "plant.xlsx")


@pytest.mark.parametrize("name", ["vc10_aisles", "armour_buffa20_aisles", "sc30_aisles"])
def test_the_kernel_measures_the_trips_that_the_checker_finds(name):
    """The checker may also drive over spare floor, which can only be shorter."""
    problem, ratios = twostage.load(name), []
    instance = Instance.of(problem)
    for rng in map(np.random.default_rng, range(5)):
        boxes = instance.boxes_at(rng.random((instance.movable, 2)) * instance.floor)
        found = anneal_aisles(instance, first_skeleton(instance, boxes, rng), rng, 3e4, (0.5, 0.1))
        if found.legal:
            checked = twostage.evaluate(problem, instance.layout(found.cells)).cost
            ratios.append(checked / (found.cost * instance.cost_unit))
    assert len(ratios) >= 3 and ratios == pytest.approx([0.99] * len(ratios), abs=0.0101)
    assert np.median(ratios) == pytest.approx(1, abs=1e-3)


def test_two_departments_face_each_other_as_flat_as_they_may_be():
    """At aspect 4, areas of 16 and 36 are 2 and 3 deep."""
    departments = [{"name": n, "area": a, "max_aspect": 4} for n, a in (("a", 16), ("b", 36))]
    problem = Problem((20, 20), departments, [("a", "b", 1)], aisle_width=2.5)
    assert solve(problem).cost == pytest.approx(1 + 2.5 + 1.5, rel=1e-6)


def test_the_cone_program_closes_up_an_aisle_that_is_too_wide():
    squares = [{"name": name, "width": 2, "height": 2} for name in "ab"]
    instance = Instance.of(Problem((9, 9), squares, [("a", "b", 1)], aisle_width=1))
    boxes = np.array([[1, 1, 2, 2], [5, 1.5, 2, 2]]) / instance.length_unit
    assert polish(instance, boxes, 4)[1] * instance.cost_unit == pytest.approx(3, rel=1e-6)


def test_the_plant_of_the_guide_with_a_start_and_alternatives(plant):
    """It has a fixed department, a machine, docks, a yard, columns and a clearance."""
    result = solve(plant, 16, start=TODAY, baseline=TODAY, alternatives=2)
    assert result.cost < 0.75 * result.baseline.cost
    assert [twostage.evaluate(plant, a.layout).legal for a in result.alternatives] == [True] * 2
    assert solve(plant, 2, start=result).cost <= result.cost


def test_an_existing_aisle_is_kept_free_and_used():
    """Two rooms stand 2 along the aisle and two 6 along it, all 3 from its middle."""
    rooms = [{"name": name, "width": 4, "height": 4} for name in "abcd"]
    problem = Problem(
        (12, 10),
        rooms,
        [("Dock", name, 1) for name in "abcd"],
        blocked=[Zone(0, 4, 12, 2, type="aisle")],
        points=[{"name": "Dock", "x": 0, "y": 5}],
        aisle_width=2,
    )
    assert solve(problem).cost == pytest.approx(2 * (2 + 3) + 2 * (6 + 3), rel=1e-6)


def test_obstacles_in_a_pinwheel_which_no_straight_cut_parts():
    arms = [Zone(6, 6, 5, 1), Zone(12, 6, 1, 5), Zone(8, 12, 5, 1), Zone(6, 8, 1, 5)]
    rooms = [{"name": str(i), "area": 12, "max_aspect": 3} for i in range(5)]
    solve(Problem((20, 20), rooms, [("0", "1", 1)], blocked=arms, aisle_width=1.5))


def test_a_large_plant_gets_a_legal_layout():
    """From one brief run, like the first of a timed solve. A usual one takes minutes here."""
    problem = sparse_plant(100, 0.72).replace(aisle_width=0.5)
    instance = Instance.of(problem)
    found = run(instance, Settings(), RunSpec("aisles", 0.005, math.inf, seed=(0,)), math.inf)
    assert twostage.evaluate(problem, instance.layout(found.candidate.boxes)).legal


def test_a_seed_repeats_for_any_number_of_workers():
    one, two = (solve("vc10_aisles", 4, seed=2, workers=workers) for workers in (1, 2))
    assert one.layout == two.layout


def test_a_start_without_aisles_is_a_guide_but_no_baseline(plant):
    packed = solve(plant.replace(aisle_width=None), 2)
    with pytest.warns(LayoutWarning, match="no aisle reaches"):
        solve(plant, 10, start=packed)
    with pytest.raises(InputError, match="baseline has no cost"):
        twostage.solve(plant, baseline=packed)


def test_too_tight_a_floor_is_told_what_would_fit():
    """Two 4 x 4 machines on a 10 x 4 floor leave 2 for an aisle; 3 needs a floor of 11."""
    machines = [{"name": name, "width": 4, "height": 4} for name in "ab"]
    problem = Problem((10, 4), machines, [("a", "b", 1)], aisle_width=3)
    result = twostage.solve(problem, runs=2, workers=1)
    assert result.status == "not_found"
    assert "an aisle width of 1.8" in result.message
    assert "a floor of 11 x 4.4" in result.message


@pytest.mark.parametrize("flags", ["--method two-stage", "--method milp", "--without slicing"])
def test_what_cannot_place_aisles_says_so(cli, flags):
    status, _, err = cli("solve", "vc10_aisles", *flags.split())
    assert status == 2
    assert "aisles" in err


def test_a_result_alone_can_be_scored_and_drawn_with_other_aisles(cli, tmp_path):
    twostage.save(solve("vc10_aisles"), "kept")
    status, out, _ = cli("evaluate", "kept", "--aisle-width", 9, "--json")
    assert (status, json.loads(out)["cost"]) == (1, None)
    assert cli("plot", "kept", "--aisle-width", 9, "--out", "wide.png").status == 1
    assert (tmp_path / "wide.png").exists()
