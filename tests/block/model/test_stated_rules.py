"""The six rules as the checker sees them, and the contradictions that are refused at once."""

import pytest

import twostage
from twostage import InputError, LayoutWarning, Placement, Problem, Rule, Zone

PLAN = {"a": (0, 0, 4, 2), "b": (4, 1, 2, 2), "c": (1, 3, 2, 2), "d": (7, 3, 2, 2)}
"""On a 10 x 6 floor. a and b share 1 of wall, and d touches the yard along 1."""
YARD = Zone(9, 4, 1, 2, type="outdoors")


def plant(*rules, **changes):
    departments = [{"name": n, "area": r[2] * r[3], "max_aspect": 2} for n, r in PLAN.items()]
    problem = {"departments": departments, "blocked": [YARD], "rules": rules} | changes
    return Problem((10, 6), **problem)


@pytest.mark.parametrize(
    ("rule", "blamed"),
    [
        (Rule("wall", ["a"], side="left"), None),
        (Rule("wall", ["a"], side="top"), "a"),
        (Rule("wall", ["a", "d"]), None),
        (Rule("wall", ["a", "d"], length=1.1), "d"),
        (Rule("wall", ["d"], side="right"), "d"),
        (Rule("wall", ["b"]), "b"),
        (Rule("adjoin", ["a", "b"], length=1), None),
        (Rule("adjoin", ["a", "b"], length=1.01), "ab"),
        (Rule("adjoin", ["b", "c"]), "bc"),
        (Rule("near", ["a", "d"], distance=6 + 3), None),
        (Rule("near", ["a", "d"], distance=8.99), "ad"),
        (Rule("inside", ["a", "c"], region=(0, 0, 4, 5)), None),
        (Rule("inside", ["a", "b"], region=(0, 0, 5, 5)), "b"),
        (Rule("outside", ["a", "b", "d"], region=(0, 2, 4, 4)), None),
        (Rule("outside", ["c", "d"], region=(0, 2, 4, 4)), "c"),
        (Rule("together", ["a", "b"]), None),
        (Rule("together", ["a", "d"]), "adbc"),
    ],
    ids=str,
)
def test_a_rule_holds_or_names_who_breaks_it(rule, blamed):
    layout = [Placement(name, *at) for name, at in PLAN.items()]
    found = [(v.rule, v.names) for v in twostage.evaluate(plant(rule), layout).violations]
    assert found == ([(rule.rule, tuple(blamed))] if blamed else [])


def test_rules_survive_their_file(tmp_path):
    problem = plant(Rule("inside", ["a"], region=(0, 0, 5, 5), name="Crane"), Rule("wall", ["b"]))
    assert problem.to_dict()["rules"][0]["region"] == {"x": 0, "y": 0, "width": 5, "height": 5}
    assert Problem.from_dict(problem.to_dict()) == problem
    assert not {"rules", "levels", "lifts"} & plant().to_dict().keys()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "wal", "departments": ["a"]}, "did you mean 'wall'"),
        ({"rule": "wall", "departments": ["e"]}, "'e' is unknown"),
        ({"rule": "wall", "departments": "a"}, "must be a list"),
        ({"rule": "wall", "departments": []}, "names no department"),
        ({"rule": "wall", "departments": ["a"], "side": "north"}, "one of left"),
        ({"rule": "wall", "departments": ["a"], "distance": 1}, "takes no distance"),
        ({"rule": "near", "departments": ["a", "b"]}, "needs a distance"),
        ({"rule": "adjoin", "departments": ["a", "b", "c"]}, "needs two departments"),
        ({"rule": "adjoin", "departments": ["a", "a"]}, "duplicate name"),
        ({"rule": "inside", "departments": ["a"], "region": {"x": 0}}, "lacks 'y'"),
    ],
)
def test_a_malformed_rule_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        plant(rule)


LEFT, RIGHT = Rule("wall", ["a"], side="left"), Rule("wall", ["b"], side="right")
BYSTANDER = Rule("wall", ["a"], side="bottom", name="Bystander")


@pytest.mark.parametrize(
    "rules",
    [
        [LEFT, Rule("wall", ["a"], side="right")],
        [LEFT, Rule("inside", ["a"], region=(1, 0, 9, 6))],
        [LEFT, Rule("outside", ["a"], region=(0, 0, 1, 6))],
        [LEFT, RIGHT, Rule("adjoin", ["a", "b"])],
        [LEFT, RIGHT, Rule("near", ["a", "b"], distance=6)],
        [Rule("inside", ["a"], region=(0, 0, 3, 2.5))],
        [Rule("inside", ["a", "b", "c"], region=(0, 0, 5, 3))],
        [Rule("outside", ["a"], region=(0, 0, 10, 6))],
        [Rule("adjoin", ["a", "b"], length=2.9)],
        [Rule("near", ["a", "b"], distance=1.7)],
    ],
    ids=lambda rules: str(rules[-1]),
)
def test_a_plain_contradiction_is_refused_with_just_its_rules(rules):
    with pytest.raises(InputError) as refusal:
        plant(BYSTANDER, *rules)
    assert all(str(rule) in str(refusal.value) for rule in rules)
    assert "Bystander" not in str(refusal.value)


def test_rules_that_can_only_just_hold_are_taken():
    """At their narrowest, a and b are 2 and √2 wide; at their longest, 4 and √8."""
    assert plant(Rule("near", ["a", "b"], distance=1 + 2**0.5 / 2)).rules
    assert plant(Rule("adjoin", ["a", "b"], length=8**0.5)).rules
    assert plant(LEFT, RIGHT, Rule("near", ["a", "b"], distance=10 - 2 - 2**0.5)).rules


def test_a_rule_is_held_against_clearances_and_fixed_departments():
    with pytest.raises(InputError, match="adjoins 'b'; the clearance 1 between"):
        plant(Rule("adjoin", ["a", "b"]), clearances=[("a", "b", 1)])
    fixed = [{"name": "a", "x": 1, "y": 1, "width": 2, "height": 2}]
    with pytest.raises(InputError, match="fixed positions: 'a' on an outer wall"):
        plant(Rule("wall", ["a"]), departments=fixed)


BUILDING = {"levels": 2, "lifts": [{"name": "Lift", "x": 0, "y": 0, "distance": 3}]}


def fixed(name, x, y, level=0):
    return {"name": name, "x": x, "y": y, "width": 2, "height": 2, "level": level}


@pytest.mark.parametrize(
    ("rule", "departments", "message"),
    [
        (
            Rule("together", ["a", "c", "e"]),
            [fixed("a", 0, 0), fixed("b", 3, 0), fixed("c", 6, 0), {"name": "e", "area": 1}],
            "'b' is among the group: 'a', 'c' and 'e' together",
        ),
        (  # 5 + 3 to the lift, 3 in it, and 5 + 3 back
            Rule("near", ["a", "b"], distance=18),
            [fixed("a", 4, 2), fixed("b", 4, 2, level=1)],
            "is 19 long",
        ),
        (Rule("wall", ["a"]), [fixed("a", 7, 3)], "'a' is 1 from the wall"),
        (
            Rule("near", ["a", "b"], distance=2.9),
            [{"name": "a", "area": 1, "level": 0}, {"name": "b", "area": 1, "level": 1}],
            "the way in a lift",
        ),
        (
            Rule("near", ["a", "b"], distance=1.9),
            [{"name": name, "width": 2, "height": 2} for name in "ab"],
            "cannot hold",
        ),
        (  # of the region's 16, the yard takes 2 and b takes 4
            Rule("inside", ["a"], region=(6, 2, 4, 4)),
            [{"name": "a", "area": 11, "level": 1}, fixed("b", 6, 2, level=1)],
            "only 10 free",
        ),
        (Rule("near", ["a", "Lift"], distance=9), [fixed("a", 0, 0)], "'Lift' is a lift"),
    ],
    ids=lambda value: str(value) if isinstance(value, Rule) else "",
)
def test_a_rule_that_the_building_rules_out_is_refused(rule, departments, message):
    upstairs = Zone(9, 4, 1, 2, type="outdoors", level=1)
    with pytest.raises(InputError, match=message):
        plant(rule, departments=departments, blocked=[upstairs], **BUILDING)


def test_too_short_a_wall_to_the_outdoors_is_called_that():
    layout = [Placement(name, *at) for name, at in PLAN.items()]
    (violation,) = twostage.evaluate(plant(Rule("wall", ["d"], length=1.5)), layout).violations
    assert "touches an outdoor zone along 1, not 1.5" in str(violation)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rules": [Rule("wall", ["a"], side="left", length=3)]}, "ignoring the length 3"),
        ({"rules": [Rule("wall", ["a"], length=3)], "blocked": []}, "ignoring the length 3"),
        ({"lifts": BUILDING["lifts"]}, "the lifts carry nothing"),
    ],
)
def test_what_has_no_effect_is_not_dropped_in_silence(changes, message):
    with pytest.warns(LayoutWarning, match=message):
        twostage.solve(plant(departments=[fixed("a", 0, 0)], **changes), workers=1)
