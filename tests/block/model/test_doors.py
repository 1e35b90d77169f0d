"""Doors, turns and service space in the problem and the checker, against hand calculation.

The line is 6 x 2. It is loaded at (0, 1) of its own frame, and unloaded at (5, 0).
"""

import dataclasses
import json

import pytest

import twostage
from twostage import Department, Door, InputError, Layout, Lift, Placement, Point, Problem, Rule
from twostage._block.model.moves import moves_between
from twostage._block.model.poses import door_points, with_service_space

LINE = Department(
    "line",
    width=6,
    height=2,
    doors=[Door(0, 1, "in"), Door(5, 0, "out")],
    service_space={"top": 1, "left": 0.5},
    mirror=True,
)
DOCK = Point("dock", 0, 0)


def plant(*flows, line=LINE, others=(), **site):
    return Problem((20, 20), [line, *others], flows, **{"points": [DOCK]} | site)


def standing(turn=0, mirrored=False, x=10, y=10, level=0):
    return Placement("line", x, y, *((2, 6) if turn % 180 else (6, 2)), level, turn, mirrored)


def verdict(problem, *placements):
    return twostage.evaluate(problem, Layout(placements or [standing()]))


@pytest.mark.parametrize(
    ("turn", "mirrored", "doors", "room"),
    [
        (0, False, [(10, 11), (15, 10)], (9.5, 10, 6.5, 3)),
        (90, False, [(11, 10), (12, 15)], (9, 9.5, 3, 6.5)),
        (180, False, [(16, 11), (11, 12)], (10, 9, 6.5, 3)),
        (270, False, [(11, 16), (10, 11)], (10, 10, 3, 6.5)),
        (0, True, [(16, 11), (11, 10)], (10, 10, 6.5, 3)),
        (90, True, [(11, 16), (12, 11)], (9, 10, 3, 6.5)),
    ],
)
def test_doors_and_space_are_mirrored_first_and_then_turned(turn, mirrored, doors, room):
    at = standing(turn, mirrored)
    assert door_points(LINE, at) == doors and with_service_space(LINE, at) == room
    found = verdict(plant(("dock", "line", 1), ("line", "dock", 100)), at)
    assert found.legal and found.cost == sum(doors[0]) + 100 * sum(doors[1])


def test_undirected_flows_count_half_each_way():
    flow = "dock", "line", 2
    assert verdict(plant(flow)).cost == 2 * 21
    assert verdict(plant(flow, undirected=True)).cost == 21 + 25


def test_a_flow_takes_the_best_doors_and_a_rework_loop_runs_from_out_to_in():
    assert verdict(plant(("line", "line", 1))).cost == 5 + 1
    line = dataclasses.replace(LINE, doors=[*LINE.doors, Door(3, 0)])
    flows = ("dock", "line", 1), ("line", "dock", 1), ("line", "line", 1)
    assert verdict(plant(*flows, line=line)).cost == 21 + 23 + 0


def test_near_measures_from_the_first_to_the_second():
    assert verdict(plant(rules=[Rule("near", ["dock", "line"], distance=22)])).legal
    assert not verdict(plant(rules=[Rule("near", ["line", "dock"], distance=22)])).legal


@pytest.mark.parametrize("aisle_width", [None, 2])
def test_between_levels_each_direction_takes_its_own_lift(aisle_width):
    lifts = [Lift("west", 5, 11, 1), Lift("south", 15, 5, 1)]
    flows = ("dock", "line", 1), ("line", "dock", 10)
    site = {"points": [Point("dock", 10, 5)], "levels": 2, "aisle_width": aisle_width}
    found = verdict(plant(*flows, lifts=lifts, **site), standing(level=1))
    assert found.cost == pytest.approx((11 + 1 + 5) + 10 * (5 + 1 + 5))
    assert found.measures["lift_traffic"] == {"west": 1, "south": 10}


def test_with_aisles_the_vehicle_drives_round_the_machine():
    """It stops at (15, 9) and at (9, 10), each 1 from a door along an axis, or 2 by both."""
    assert verdict(plant(("line", "line", 1), aisle_width=2)).cost == pytest.approx(1 + 7 + 2)


def test_a_door_that_no_aisle_reaches_is_named():
    problem = plant(("dock", "line", 1), aisle_width=2)
    assert verdict(problem, standing(y=0)).violations == ("no aisle reaches a way out of 'line'",)
    assert verdict(problem, standing(x=1)).violations == ("no aisle reaches a way in of 'line'",)
    spare = dataclasses.replace(LINE, doors=[*LINE.doors, Door(3, 2, "out")])
    assert verdict(plant(line=spare, aisle_width=2), standing(y=0)).legal


@pytest.mark.parametrize(
    ("kind", "legal"), [(None, False), ("outdoors", False), ("aisle", True), ("column", True)]
)
def test_service_space_may_hold_only_aisles_and_columns(kind, legal):
    zone = twostage.Zone(11, 12.5, 1, 1, type=kind)
    assert verdict(plant(blocked=[zone])).legal == legal


def test_service_spaces_may_overlap_each_other_but_no_department_or_wall():
    problem = plant(others=[Department("store", 4, service_space=1)])
    assert verdict(problem, standing(), Placement("store", 11, 13, 2, 2)).legal
    found = verdict(problem, standing(y=17.5), Placement("store", 11, 15, 2, 2)).violations
    assert found == (
        "the service space of 'line' leaves the 20 x 20 floor by 0.5",
        "'line' reaches 0.5 into the service space of 'store'",
    )


@pytest.mark.parametrize(
    ("changes", "at", "words"),
    [
        ({"rotate": False}, standing(90), "has a turn of 90, and may only have 0 or 180"),
        ({"mirror": False}, standing(0, True), "is mirrored, which it may not be"),
        ({}, Placement("line", 10, 10, 2, 6), "is 2 x 6, which does not match its turn of 0"),
        ({"x": 10, "y": 10, "turn": 90}, standing(270), "has a turn of 270, and may only have 90"),
        ({"x": 10, "y": 10, "mirrored": True}, standing(), "is fixed as its mirror image"),
    ],
)
def test_a_pose_that_is_not_allowed(changes, at, words):
    problem = plant(line=dataclasses.replace(LINE, **changes))
    assert verdict(problem, at).violations == (f"'line' {words}",)


def test_a_turn_is_a_move_only_where_it_counts():
    bare = Department("line", width=6, height=2, service_space=1)
    before, after = Layout([standing()]), Layout([standing(180)])
    assert len(moves_between(plant(), before, after)) == 1
    assert not moves_between(plant(line=bare), before, after)
    assert verdict(plant(line=bare), Placement("line", 5, 5, 2, 6, mirrored=True)).legal


@pytest.mark.parametrize(
    ("changes", "site", "words"),
    [
        ({"doors": [Door(0, 1, "in")]}, {}, "'line' has no way out"),
        ({"doors": [Door(0, 1, "out")]}, {}, "'line' has no way in"),
        ({"doors": [Door(7, 1)]}, {}, r"'line' is 6 x 2, so its door at \(7, 1\) lies outside"),
        ({"doors": [Door(3, 1)]}, {"aisle_width": 2}, "'line' has a door .* on the outline"),
        ({"doors": [{"x": 0, "y": 1, "use": "load"}]}, {}, "use must be one of"),
        ({"doors": [Door(0, 1)] * 17}, {}, "at most 16"),
        ({"width": None, "height": None, "area": 9}, {}, "'line'.* width and a height"),
        ({"service_space": {"back": 1}}, {}, "unknown key 'back'"),
        ({"service_space": -1}, {}, "service_space must be at least 0"),
        ({"service_space": 8}, {}, "'line' cannot fit .* with its service space"),
        ({"turn": 90}, {}, "only a fixed one can"),
        ({"x": 5, "y": 5, "turn": 45}, {}, "turn must be 0, 90, 180 or 270"),
        ({"x": 0, "y": 5}, {}, "the service space of 'line' leaves"),
        ({"x": 5, "y": 0}, {"aisle_width": 2}, "no aisle can reach a way out of 'line'"),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, site, words):
    with pytest.raises(InputError, match=words):
        plant(line=dataclasses.replace(LINE, **changes), **site)


def test_the_files_keep_it_all():
    line = dataclasses.replace(LINE, x=5, y=5, turn=270, mirrored=True)
    problem, layout = plant(line=line, undirected=True), Layout([standing(270, True)])
    data = json.loads(json.dumps(problem.to_dict()))
    assert data["departments"][0]["service_space"] == {"top": 1, "left": 0.5}
    assert Problem.from_dict(data) == problem
    assert Layout.from_dict(json.loads(json.dumps(layout.to_dict()))) == layout
    assert "turn" not in Layout([standing()]).to_dict()["layout"][0]


@pytest.mark.parametrize("method", ["two-stage", "milp"])
@pytest.mark.parametrize(
    ("line", "what"),
    [(LINE, "doors at given points"), (Department("line", 9, service_space=1), "service space")],
)
def test_other_methods_exit_with_the_reason(cli, tmp_path, method, line, what):
    (tmp_path / "p.json").write_text(json.dumps(plant(line=line).to_dict()))
    status, _, err = cli("solve", "p.json", "--method", method)
    assert status == 2 and f"cannot honour {what}, which 'line' has; use --method auto" in err
