"""What every first stage promises, and how its parameters are chosen."""

import dataclasses
import itertools

import numpy as np
import pytest

from twostage import Department, Point, Problem, Zone, first_stage, load
from twostage._block.circles.parameters import (
    AT_THE_WALLS,
    HEAPED,
    dispersion,
    grid_point,
    with_ranges,
)
from twostage._block.circles.stage import place_circles
from twostage._block.model.instance import Instance
from twostage._core.settings import Settings
from twostage._core.settings.stages import FIRST_STAGES

every_model = pytest.mark.parametrize("first", FIRST_STAGES)


@every_model
def test_units_do_not_matter(first):
    """Powers of two change the units without changing any rounding."""
    problem = load("o7")
    other = Problem(
        (problem.floor.width * 1024, problem.floor.height * 1024),
        [dataclasses.replace(d, area=d.area * 1024**2) for d in problem.departments],
        [(a, b, weight / 4096) for a, b, weight in problem.flows],
    )
    centres = np.array(first_stage(problem, first=first).centres)
    assert np.array(first_stage(other, first=first).centres) == pytest.approx(1024 * centres)
    assert (centres >= 0).all() and (centres <= (problem.floor.width, problem.floor.height)).all()


def test_the_models_differ():
    found = [first_stage("o7", first=first).centres for first in FIRST_STAGES]
    assert all(not np.allclose(a, b, atol=0.05) for a, b in itertools.combinations(found, 2))


@every_model
def test_a_dock_attracts(first):
    problem = Problem((20, 20), [Department("a", 1)], [("a", "p", 2)], points=[Point("p", 20, 3)])
    assert first_stage(problem, first=first).centres[0] == pytest.approx((20, 3), abs=1.5)


@every_model
def test_a_passed_deadline_still_gives_circles(first):
    instance, rng = Instance.of(load("du62")), np.random.default_rng(0)
    late = place_circles(instance, Settings(first=first), rng, deadline=0)
    assert late.centres.shape == (62, 2) and np.isfinite(late.centres).all()


def test_occupied_areas_repel_unless_ignored():
    departments = [Department(str(n), 4) for n in range(9)]
    flows = [(a.name, b.name, 1) for a, b in itertools.combinations(departments, 2)]
    problem = Problem((16, 6), departments, flows, blocked=[Zone(0, 0, 8, 6)])

    def on_the_zone(occupied):
        return sum(x < 7.5 for x, _ in first_stage(problem, occupied=occupied).centres)

    assert on_the_zone("circles") <= 1 and on_the_zone("ignore") >= 3


@pytest.mark.parametrize(("k", "sides"), [(1e-3, 0.9), (1e7, 1.5)])
def test_a_variable_floor_takes_the_room_it_needs_within_its_bounds(k, sides):
    circles = first_stage("o7", first="ar", k=k, floor_range=(0.9, 1.5))
    assert circles.parameters["floor"] == pytest.approx((sides, sides))


def test_the_search_finds_the_heap_and_the_walls():
    instance = Instance.of(load("armour_buffa20"))
    low, high = with_ranges(instance, Settings(ranges="search")).k

    def dispersion_at(k):
        placed = place_circles(instance, Settings(k=k), np.random.default_rng(5))
        return dispersion(placed.centres, instance)

    assert low < 1690 < high  # the K of the thesis's best layout
    assert dispersion_at(low / 5) < HEAPED and dispersion_at(3 * high) > AT_THE_WALLS


def test_a_grid_visits_each_point_and_starts_again():
    settings = Settings(alpha=(1, 3), k=(10, 20), grid=(3, 2))
    points = [(s.alpha[0], s.k[0]) for s in (grid_point(settings, n) for n in range(7))]
    assert points == [(1, 10), (1, 20), (2, 10), (2, 20), (3, 10), (3, 20), (1, 10)]
