"""The method ``auto`` against proven optima, hand calculations and planted layouts."""

import itertools
import time
from unittest.mock import Mock

import numpy as np
import pytest

import twostage
from twostage import Layout, LayoutWarning, Placement, Problem
from twostage._api.solve import prepare
from twostage._app.bench.generate import shuffled_grid, sparse_plant
from twostage._block.methods import auto
from twostage._block.search import runs
from twostage._block.search.candidates import Candidate
from twostage._core.settings import Settings
from twostage._runtime.runner import Runner


def solve(problem, runs=12, **settings):
    result = twostage.solve(problem, runs=runs, **{"workers": 1} | settings)
    assert result.layout is not None, result.message
    assert twostage.evaluate(result.problem, result.layout).violations == ()
    return result


@pytest.mark.parametrize(
    ("name", "aspect", "optimum"),
    [("fo7", 4, 20.72982507), ("o7", 2, 140.4119583), ("o9", 4, 236.1384562)],
)
def test_proven_optima_are_reached_but_not_claimed(name, aspect, optimum):
    result = solve(name, 24, max_aspect=aspect)
    assert result.cost == pytest.approx(optimum, rel=1e-4)
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert len(result.circles.centres) == len(result.layout)


def test_equal_squares_against_every_assignment():
    flows = np.triu(np.random.default_rng(1).integers(0, 9, (6, 6)), 1)
    spots = np.array(list(itertools.product(range(3), range(2))))
    distances = np.abs(spots[:, None] - spots).sum(axis=2)
    optimum = min((flows * distances[np.ix_(p, p)]).sum() for p in itertools.permutations(range(6)))
    problem = Problem(
        (3, 2),
        [{"name": str(i), "area": 1, "max_aspect": 1} for i in range(6)],
        [(str(i), str(j), flows[i, j]) for i, j in zip(*np.nonzero(flows), strict=True)],
    )
    assert solve(problem).cost == pytest.approx(optimum, rel=1e-6)


def test_a_floor_that_only_a_pinwheel_fills():
    """Each 3 x 2 arm has its centre 2.5 from the middle."""
    arms = [{"name": name, "width": 3, "height": 2} for name in "abcd"]
    hub = {"name": "hub", "width": 1, "height": 1}
    problem = Problem((5, 5), [*arms, hub], [(name, "hub", 1) for name in "abcd"])
    assert solve(problem).cost == pytest.approx(10, rel=1e-5)


@pytest.mark.parametrize(
    ("n", "fill", "seed", "metric"),
    [
        (8, 1, 1, "rectilinear"),
        (7, 1, 2, "euclidean"),
        (12, 0.97, 3, "rectilinear"),
        (14, 0.8, 4, "euclidean"),
    ],
)
def test_every_constraint_at_once(planted, n, fill, seed, metric):
    problem, layout = planted(n, fill, seed, metric)
    known = twostage.evaluate(problem, layout)
    assert known.legal
    assert solve(problem, 48 if fill == 1 else 24).cost <= known.cost * (1 + 1e-6)


def test_a_search_that_is_ready_runs_while_another_compiles(monkeypatch):
    """Hopping is taken to be compiling until two runs are done."""
    searches, run = [], runs.run

    def record(instance, settings, spec, deadline):
        searches.append((spec.search, spec.seed[1]))
        return run(instance, settings, spec, deadline)

    class Compiling(auto.WarmUp):
        pending = property(lambda self: ["hopping"] * (len(searches) < 2))

        def start(self, uses):
            self.cores = 2

    monkeypatch.setattr(runs, "run", record)
    monkeypatch.setattr(auto, "WarmUp", Compiling)
    result = twostage.solve("o7", time_limit=0.5, workers=1)
    assert searches[:2] == [("slicing", auto._EARLY_RUNS + k) for k in range(2)]
    assert searches[2][1] == 0 and result.runs == len(searches)


def test_one_department_goes_to_its_dock():
    """Against the wall at aspect 4, an area of 16 has its centre 1 from the dock."""
    problem = Problem(
        (30, 30),
        [{"name": "a", "area": 16, "max_aspect": 4}],
        [("a", "Dock", 7)],
        points=[{"name": "Dock", "x": 30, "y": 11}],
    )
    assert solve(problem, 4).cost == pytest.approx(7, rel=1e-5)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_without_flows_any_layout_is_optimal(count):
    problem = Problem((count, 1), [{"name": str(i), "area": 1} for i in range(count)])
    result = solve(problem)
    assert (result.status, result.cost) == ("optimal", 0)


def test_with_everything_fixed_there_is_one_layout():
    fixed = [{"name": str(x), "x": x, "y": 0, "width": 1, "height": 1} for x in (0, 3)]
    result = solve(Problem((5, 1), fixed, [("0", "3", 2)]))
    assert (result.status, result.cost) == ("optimal", 6)


def test_a_seed_repeats_for_any_number_of_workers():
    one, three = (solve("mb12", 10, seed=5, workers=workers) for workers in (1, 3))
    assert one.layout == three.layout
    assert one.runs == 10


@pytest.mark.parametrize(("length", "flow"), [(1000, 1e-6), (1e-3, 1e7)])
def test_units_do_not_matter(length, flow):
    problem = twostage.load("fo7").replace(max_aspect=4)
    scaled = Problem(
        (problem.floor.width * length, problem.floor.height * length),
        [
            {"name": d.name, "area": d.area * length**2, "max_aspect": 4}
            for d in problem.departments
        ],
        [(a, b, weight * flow) for a, b, weight in problem.flows],
    )
    assert solve(scaled).cost == pytest.approx(20.72982507 * length * flow, rel=1e-4)


def test_a_legal_start_is_never_made_worse_and_a_poor_one_is_improved(planted):
    good = solve("ba12", 12)
    assert solve("ba12", 1, start=good, seed=9).cost <= good.cost
    problem, poor = planted(12, 0.8, 5)
    assert solve(problem, 2, start=poor).cost < 0.95 * twostage.evaluate(problem, poor).cost


def test_an_illegal_start_is_mended():
    problem = twostage.load("o7")
    heap = Layout([Placement(d.name, 0, 0, 1, 1) for d in problem.departments])
    with pytest.warns(LayoutWarning, match="not legal"):
        solve(problem, 4, start=heap)


def test_alternatives_are_legal_sorted_and_no_mirror_images():
    result = solve("o9", 24, alternatives=4)
    costs = [cost for _, cost in result.alternatives]
    assert len(costs) == 4
    assert costs == sorted(costs)
    assert result.alternatives[0].layout == result.layout
    distances = []
    for layout, cost in result.alternatives:
        verdict = twostage.evaluate("o9", layout)
        assert (verdict.legal, verdict.cost) == (True, pytest.approx(cost))
        centres = np.array([placement.centre for placement in layout])
        distances.append(np.abs(centres[:, None] - centres).sum(axis=2))
    for one, other in itertools.combinations(distances, 2):
        assert np.abs(one - other).max() > 1


def test_two_departments_have_no_alternative():
    squares = [{"name": name, "width": 1, "height": 1} for name in "ab"]
    result = solve(Problem((4, 4), squares, [("a", "b", 1)]), alternatives=3)
    assert len(result.alternatives) == 1
    assert "1 turned up" in result.message


STEPS = {
    "circles": "place_circles",
    "slicing": "anneal_slicing",
    "hopping": "basin_hopping",
    "mosaic": "anneal_mosaic",
    "cone": "legalise",
    "relations": "improve_relations",
}


@pytest.mark.parametrize("part", STEPS)
def test_a_part_that_is_switched_off_is_not_called(part, monkeypatch):
    step = Mock(wraps=getattr(runs, STEPS[part]))
    monkeypatch.setattr(runs, STEPS[part], step)
    problem = twostage.load("o7").replace(floor=(8.7, 13), max_aspect=4)
    enough = 64  # relations get their first turn after about 40 runs
    solve(problem, enough, without=part)
    assert not step.called
    solve(problem, enough)
    assert step.called


def test_without_improve_no_layout_is_reheated(monkeypatch):
    monkeypatch.setattr(runs, "run", spy := Mock(wraps=runs.run))

    def reheated(**settings):
        spy.reset_mock()
        solve("ba12", 16, **settings)
        specs = [call.args[2] for call in spy.call_args_list]
        return [spec for spec in specs if spec.parent and spec.search in ("slicing", "hopping")]

    assert reheated()
    assert not reheated(without="improve")


def test_a_layout_that_the_checker_refuses_displaces_no_legal_one(monkeypatch):
    """The first run claims a layout without travel, with all departments on one spot."""
    real = runs.run

    def run(instance, settings, spec, deadline):
        result = real(instance, settings, spec, deadline)
        heap = Candidate(instance.boxes_at(np.ones((7, 2))), 0.0)
        return result._replace(candidate=heap) if spec.seed[1] == 0 else result

    monkeypatch.setattr(runs, "run", run)
    assert solve("o7", 6).cost > 100


def areas(count, **limits):
    return [{"name": str(i), "area": 4, **limits} for i in range(count)]


@pytest.mark.parametrize(
    ("problem", "cause", "remedy"),
    [
        (Problem((3, 4), areas(3, max_aspect=1.2)), "aspect limit", "max_aspect raised to 2.4"),
        (Problem((3, 4), areas(3, min_side=1.7)), "min_side", "cut to 75%"),
        (
            Problem((4, 3), areas(3), clearances=[("0", "1", 1.5)]),
            "clearance 1.5 between '0' and '1'",
            "cut to 75%",
        ),
    ],
)
def test_a_failure_names_its_cause_and_a_remedy(problem, cause, remedy):
    """Three areas of 4 fill a 3 x 4 floor as strips, at best 4/3 wide, or as one 3 x 4/3 strip
    and two of 1.5 x 8/3. Either way an aspect ratio is at least 2.25 and a side at most 4/3."""
    problem = problem.replace(flows=[("0", "1", 1)])
    if problem.clearances:
        problem = problem.replace(max_aspect=4)
    result = twostage.solve(problem, runs=4, workers=1)
    assert result.status == "not_found"
    verdict = result.message.split(". One also")[0]
    assert cause in verdict
    assert remedy in verdict


@pytest.mark.parametrize(("rows", "columns", "uneven"), [(10, 10, False), (6, 20, True)])
def test_a_shuffled_grid_is_put_in_order(rows, columns, uneven):
    problem, optimum = shuffled_grid(rows, columns, uneven)
    assert solve(problem, 3, without="slicing").cost <= 1.05 * optimum


@pytest.mark.parametrize("fill", [1, 0.85])
def test_a_large_plant_gets_a_legal_layout_far_below_chance(fill):
    problem = sparse_plant(120, fill)
    mean_distance = (problem.floor.width + problem.floor.height) / 3
    by_chance = mean_distance * sum(flow.weight for flow in problem.flows)
    assert solve(problem, 2).cost < 0.3 * by_chance


def test_the_search_gets_some_time_after_a_slow_start():
    request = prepare(twostage.load("o7"), Settings(time_limit=0.01, workers=1))
    assert Runner(request, began=time.time() - 100).run().runs >= 1
