"""Several levels as the checker sees them, against hand calculations."""

import pytest

import twostage
from twostage import InputError, Lift, Placement, Point, Problem, Rule, Zone

LIFTS = [Lift("West", 0, 3, 5), Lift("East", 10, 3, 1)]
STACK = [Placement("a", 0, 0, 4, 2), Placement("b", 0, 0, 4, 2, 1), Placement("c", 4, 0, 4, 2, 2)]


def building(a=None, c=None, **changes):
    departments = [
        {"name": name, "area": 8, **(more or {})} for name, more in (("a", a), ("b", {}), ("c", c))
    ]
    problem = {"flows": [("a", "b", 2), ("a", "c", 1)], "levels": 3, "lifts": LIFTS} | changes
    return Problem((10, 4), departments, **problem)


def broken(problem, layout=STACK):
    return [(v.rule, *v.names) for v in twostage.evaluate(problem, layout).violations]


def test_a_trip_between_levels_takes_the_best_lift():
    verdict = twostage.evaluate(building(), STACK)
    assert verdict.legal
    assert [flow.distance for flow in verdict.flows] == [4 + 5 + 4, 10 + 2 * 1 + 6]
    assert dict(verdict.measures["lift_traffic"]) == {"West": 2, "East": 1}
    assert not any(flow.adjacent for flow in verdict.flows)


def test_with_aisles_the_vehicle_need_only_cover_a_lift():
    """It stops at x = 1 or 9, and the last unit is counted as for a dock."""
    verdict = twostage.evaluate(building(aisle_width=2), STACK)
    assert verdict.legal
    assert verdict.cost == 2 * 13 + 18
    assert verdict.measures["busiest_stretch"]["traffic"] == 2


def test_aisles_must_reach_every_lift_on_every_level():
    wall = Zone(8.5, 0, 0.1, 4, level=1)
    with pytest.raises(InputError, match=r"no aisle can reach '(East|West)' on level 1"):
        building(aisle_width=1, blocked=[wall])
    across = [*STACK[:2], Placement("c", 4, 0, 2, 4, 2)]
    assert broken(building(aisle_width=2), across) == [("access", "East")]


def test_zones_points_and_clearances_keep_to_their_level():
    assert broken(building(blocked=[Zone(1, 1, 1, 1, level=1)])) == [("zone", "b")]
    assert broken(building(blocked=[Zone(1, 1, 1, 1)])) == [("zone", "a"), ("zone", "b")]
    assert broken(building(clearances=[("a", "b", 3)])) == []
    roof = building(points=[Point("Roof", 6, 4, level=2)], flows=[("Roof", "c", 1)])
    assert twostage.evaluate(roof, STACK).cost == 3


def test_a_department_stays_on_its_level():
    assert broken(building(a={"level": 1})) == [("level", "a")]
    assert broken(building(c={"x": 4, "y": 0, "width": 4, "height": 2})) == [("level", "c")]
    assert broken(building(levels=2)) == [("level", "c")]


def test_rules_see_the_levels():
    assert broken(building(rules=[Rule("adjoin", ["a", "c"])])) == [("adjoin", "a", "c")]
    assert broken(building(rules=[Rule("together", ["a", "b"])])) == [("together", "a", "b")]
    assert broken(building(rules=[Rule("near", ["a", "b"], distance=13)])) == []
    assert broken(building(rules=[Rule("near", ["a", "b"], distance=12)])) == [("near", "a", "b")]


def test_levels_survive_their_files():
    problem, layout = building(a={"level": 0}), twostage.Layout(STACK)
    assert Problem.from_dict(problem.to_dict()) == problem
    assert [p.get("level") for p in layout.to_dict()["layout"]] == [None, 1, 2]
    assert twostage.Layout.from_dict(layout.to_dict()) == layout


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lifts": []}, "needs at least one lift"),
        ({"levels": 1.5}, "whole number"),
        ({"a": {"level": 3}}, "'a' is on level 3, but the building has levels 0 to 2"),
        ({"lifts": [Lift("a", 0, 0, 1)]}, "duplicate name"),
        ({"lifts": [Lift("Far", 11, 0, 1)]}, "outside the 10 x 4 floor"),
        ({"a": {"level": 1, "area": 39}, "c": {"level": 1}}, "of level 1 need an area of 47"),
        (
            {
                "a": {"level": 0},
                "c": {"level": 2},
                "rules": [Rule("adjoin", ["a", "b"]), Rule("together", ["b", "c"])],
            },
            "contradict each other, since departments that are given different levels",
        ),
    ],
)
def test_a_building_that_cannot_be_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        building(**changes)
