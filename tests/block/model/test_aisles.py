"""Travel along aisles, against hand calculations and a search of every grid point."""

import heapq
import math
from itertools import product

import numpy as np
import pytest

import twostage
from twostage import InputError, Layout, Placement, Problem, Zone
from twostage._core.rectangles import Rect, gap


def laid_out(floor, rectangles, flows, **site):
    """A problem whose departments have the areas of some (x, y, width, height), and that layout."""
    departments = [{"name": name, "area": r[2] * r[3]} for name, r in rectangles.items()]
    layout = Layout([Placement(name, *r) for name, r in rectangles.items()])
    return Problem(floor, departments, flows, **{"aisle_width": 2} | site), layout


ROWS = {"a": (0, 0, 4, 4), "b": (4, 0, 6, 4), "c": (0, 6, 10, 2)}
"""Two departments below an aisle from y = 4 to 6, and one above it."""


def test_a_trip_runs_from_centre_to_centre_by_the_middle_of_the_aisle():
    verdict = twostage.evaluate(*laid_out((10, 8), ROWS, [("a", "b", 2), ("b", "c", 1)]))
    assert verdict.legal
    assert [flow.distance for flow in verdict.flows] == [3 + 5 + 3, 3 + 2 + 2]
    assert verdict.measures["aisle_area"] == pytest.approx((1 + 5 + 1) * 2)
    assert dict(verdict.measures["busiest_stretch"]) == {
        "start": (5, 5),
        "end": (7, 5),
        "traffic": 3,
    }


def test_routes_side_by_side_in_a_wide_aisle_add_up():
    """The aisle is 3 wide, so each row's trip hugs its own side: from x = 2 to 7, and 3 to 8."""
    rows = {"a": (0, 0, 4, 4), "b": (4, 0, 6, 4), "c": (0, 7, 6, 2), "d": (6, 7, 4, 2)}
    verdict = twostage.evaluate(*laid_out((10, 9), rows, [("a", "b", 2), ("c", "d", 1)]))
    busiest = verdict.measures["busiest_stretch"]
    assert (busiest["start"][0], busiest["end"][0], busiest["traffic"]) == (3, 7, 3)


@pytest.mark.parametrize(
    ("zone_type", "violations"),
    [(None, ["access"]), ("outdoors", ["access"]), ("column", ["access"]), ("aisle", [])],
)
def test_only_an_existing_aisle_lets_a_vehicle_through(zone_type, violations):
    zone = Zone(3.9, 4.5, 0.2, 0.2, type=zone_type)
    verdict = twostage.evaluate(*laid_out((10, 8), ROWS, [("a", "b", 1)], blocked=[zone]))
    assert [violation.rule for violation in verdict.violations] == violations
    assert verdict.cost == (math.inf if violations else 11)


def test_what_is_cut_off_is_named():
    docks = [{"name": "In", "x": 0, "y": 5}, {"name": "Out", "x": 10, "y": 1}]
    verdict = twostage.evaluate(*laid_out((10, 8), ROWS, [("In", "a", 1)], points=docks))
    assert verdict.violations == ("no aisle reaches 'Out'",)
    assert verdict.cost == 2 + 3
    assert len(twostage.evaluate(*laid_out((10, 8), ROWS, [], aisle_width=2.1)).violations) == 3


def test_aisles_are_drawn_as_one_network_also_without_flows_between_its_parts():
    """The flows a-b and b-c use different doors of b, and d has no flow at all."""
    stack = {name: (0, 4 * k, 10, 2) for k, name in enumerate("abcd")}
    problem, layout = laid_out((12, 14), stack, [("a", "b", 1), ("b", "c", 1)])
    traffic = problem.site.traffic(layout, problem.flows)
    reached, aisles = traffic.aisles[:1], traffic.aisles
    for one in reached:
        reached += [other for other in aisles if gap(one, other) < 0 and other not in reached]
    assert len(reached) == len(aisles) > 2
    assert {stop.target for stop in traffic.stops} == {0, 1, 2, 3}


@pytest.mark.parametrize(
    ("department", "legal"),
    [
        ({"area": 4}, True),
        ({"width": 2, "height": 2}, False),
        ({"width": 2, "height": 2, "x": 0, "y": 0}, True),
    ],
)
def test_a_column_may_stand_in_all_but_a_movable_machine(department, legal):
    problem = Problem(
        (5, 5), [{"name": "a", **department}], blocked=[Zone(1, 1, 0.2, 0.2, type="column")]
    )
    assert twostage.evaluate(problem, [Placement("a", 0, 0, 2, 2)]).legal == legal


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"metric": "euclidean"}, "cannot go with the metric euclidean"),
        ({"aisle_width": 9}, "does not fit the 10 x 8 floor"),
        ({"aisle_width": -1}, "aisle_width must be above zero"),
        (
            {"blocked": [{"x": 1, "y": 1, "width": 1, "height": 1, "type": "colum"}]},
            "mean 'column'",
        ),
        ({"blocked": [Zone(0, 0, 2, 2)], "points": [{"name": "In", "x": 0, "y": 1}]}, "reach 'In'"),
    ],
)
def test_what_cannot_be_is_refused(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        laid_out((10, 8), ROWS, [], **changes)


def test_the_file_keeps_aisles_and_types_and_replace_can_drop_the_aisles():
    problem = laid_out((10, 8), ROWS, [], blocked=[Zone(0, 4, 10, 2, type="aisle")])[0]
    assert Problem.from_dict(problem.to_dict()) == problem
    assert "aisle_width" not in problem.replace(aisle_width=None).to_dict()


def trips_on_a_grid(floor, rectangles):
    """With even coordinates and a vehicle of 2, every shortest way runs through whole points."""

    def beyond(spot, r):
        return [abs(spot[a] - r[a] - r[2 + a] / 2) - r[2 + a] / 2 for a in range(2)]

    spots = product(range(1, floor[0]), range(1, floor[1]))
    free = {s for s in spots if all(max(beyond(s, r)) >= 1 for r in rectangles.values())}
    legs = {
        name: {
            s: sum(beyond(s, r)) + (r[2] + r[3]) / 2
            for s in free
            if max(beyond(s, r)) == 1 and min(beyond(s, r)) <= 0
        }
        for name, r in rectangles.items()
    }

    def spread(starts):
        far, queue = {}, sorted((length, spot) for spot, length in starts.items())
        while queue:
            length, (x, y) = heapq.heappop(queue)
            if (x, y) in free and (x, y) not in far:
                far[x, y] = length
                for step in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                    heapq.heappush(queue, (length + 1, step))
        return far

    free = free.intersection(*map(spread, legs.values()))  # a cut-off pocket carries nothing
    trips = {}
    for a in rectangles:
        far = spread(legs[a])
        for b, doors in legs.items():
            trips[a, b] = min([far[s] + doors[s] for s in doors if s in far], default=math.inf)
    return trips


def test_random_layouts_against_a_search_of_every_grid_point():
    legal = 0
    for rng in map(np.random.default_rng, range(60)):
        rectangles = {}
        for name, r in enumerate(2 * rng.integers([0, 0, 1, 1], [9, 7, 5, 5], (14, 4))):
            if all(gap(Rect(*r), Rect(*other)) >= 0 for other in rectangles.values()):
                rectangles[str(name)] = r.tolist()
        flows = [(a, b, 1) for a, b in product(rectangles, repeat=2) if a < b]
        verdict = twostage.evaluate(*laid_out((24, 20), rectangles, flows))
        trips = trips_on_a_grid((24, 20), rectangles)
        if verdict.legal:
            legal += 1
            assert {f[:2]: f.distance for f in verdict.flows} == {
                f[:2]: trips[f[:2]] for f in flows
            }
    assert legal > 40
