"""Every rule against every method, with optima worked out by hand.

Squares a and b of side 2 stand in a 10 x 2 corridor. Goods go from a dock at its left end to a,
and on to b, so without a rule the cost is 1 + 2.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest

import twostage
from twostage import InputError, Problem, Rule
from twostage._block import KIND
from twostage._block.model.constraints import Constraint
from twostage._block.model.instance import Instance
from twostage._block.model.primitives import BOTTOM, LEFT, RIGHT, TOP, EdgeBound, Primitive
from twostage._block.model.rule_constraints import Stated
from twostage._block.model.symmetry import mirror_axes
from twostage._block.search.candidates import RunSpec
from twostage._block.search.runs import run
from twostage._core.evaluation import Violation
from twostage._core.settings import Settings

METHODS = {
    "auto": {"runs": 6},
    "two-stage": {"runs": 24},
    "milp": {"cold": True, "time_limit": 600},
}


@dataclass(frozen=True)
class AtRightWall(Constraint):
    """A rule that the package does not know: one class is all that it takes."""

    name: str

    def validate(self, site, departments):
        pass

    def violations(self, site, placed):
        if placed[self.name].x + placed[self.name].width < site.floor.width - site.floor.slack:
            yield Violation(f"{self.name} is off the wall", "wall", self.name)

    def relaxations(self, departments):
        return iter(())

    def primitives(self, site):
        yield EdgeBound(self.name, RIGHT, low=site.floor.width)


@dataclass(frozen=True, repr=False)
class WithRules(Problem):
    extra: tuple = field(default=(), kw_only=True)

    @property
    def constraints(self):
        return [*super().constraints, *self.extra]


def corridor(b=None, **rules):
    square = {"width": 2, "height": 2}
    departments = [{"name": "a", **square}, {"name": "b", **square, **(b or {})}]
    flows, dock = [("Dock", "a", 1), ("a", "b", 1)], {"name": "Dock", "x": 0, "y": 1}
    return WithRules((10, 2), departments, flows, points=[dock], **rules)


def ruled(*rule, **keys):
    """With one rule, and a third square f that is fixed at the right end."""
    problem, fixed = corridor(), twostage.Department("f", x=8, y=0, width=2, height=2)
    return problem.replace(departments=[*problem.departments, fixed], rules=[Rule(*rule, **keys)])


CASES = {
    "clearance": (corridor(clearances=[("a", "b", 3)]), 1 + 5),
    "position": (corridor(b={"x": 6, "y": 0}), 7),
    "zone": (corridor(blocked=[{"x": 1, "y": 0, "width": 2, "height": 1}]), 4 + 2),
    "column": (corridor(blocked=[twostage.Zone(2.5, 1, 0.5, 0.5, type="column")]), 1 + 3),
    "wall": (corridor(rules=[Rule("wall", ["b"], side="right")]), 9),
    "own class": (corridor(extra=(AtRightWall("b"),)), 9),
    "adjoin": (ruled("adjoin", ["a", "f"]), 7 + 2),
    "near": (ruled("near", ["a", "f"], distance=4), 5 + 2),
    "inside": (ruled("inside", ["b"], region=(4, 0, 4, 2)), 5),
    "outside": (ruled("outside", ["a"], region=(0, 0, 3, 2)), 4 + 2),
    "together": (ruled("together", ["a", "f"]), 3 + 2),
}
CHOICES = ("adjoin", "outside", "together")  # which two-stage cannot state

WITH_AISLES = corridor().replace(floor=(10, 4), aisle_width=2)
WITH_DOORS = corridor(b={"doors": [twostage.Door(2, 1)], "service_space": {"right": 0.5}})
WITH_LEVELS = corridor().replace(floor=(3, 2), levels=2, lifts=[twostage.Lift("Lift", 3, 1, 10)])


def test_no_rule_and_no_method_is_left_out():
    problems = [WITH_AISLES, WITH_DOORS, WITH_LEVELS, *(problem for problem, _ in CASES.values())]
    used = {type(rule) for problem in problems for rule in problem.constraints}
    sorts = {*Constraint.__subclasses__(), *Stated.__subclasses__()} - {Stated}
    assert {sort for sort in sorts if "twostage" in sort.__module__} <= used
    assert METHODS.keys() == KIND.methods.keys()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", CASES)
def test_a_method_keeps_a_rule_at_the_least_cost(rule, method):
    problem, optimum = CASES[rule]
    if method == "two-stage" and rule in CHOICES:
        with pytest.raises(InputError, match=f"cannot honour .*{problem.rules[0].departments[0]}"):
            twostage.solve(problem, method=method)
        return
    result = twostage.solve(problem, method=method, workers=1, **METHODS[method])
    assert result.cost == pytest.approx(optimum, rel=1e-5)
    assert twostage.evaluate(problem, result.layout).legal
    assert (result.status == "optimal") == (method == "milp")


@pytest.mark.parametrize("method", METHODS)
def test_a_method_keeps_aisles_or_refuses_them(method):
    """The vehicle covers the dock at (1, 1), with a above it and b beside it."""
    if method != "auto":
        with pytest.raises(InputError, match="cannot honour aisles; use --method auto"):
            twostage.solve(WITH_AISLES, method=method)
        return
    result = twostage.solve(WITH_AISLES, workers=1, runs=12)
    assert result.cost == pytest.approx((1 + 2) + (2 + 2), rel=1e-5)


def test_only_auto_turns_a_door_to_its_partner():
    """The door is on the side with the space. `model/test_doors.py` has the others' refusal."""
    assert twostage.solve(WITH_DOORS, workers=1, runs=4).cost == pytest.approx(1 + 1.5, rel=1e-5)


@pytest.mark.parametrize("rule", CASES)
def test_the_best_layout_without_the_rule_breaks_it(rule):
    problem, at = CASES[rule][0], {"a": 0, "b": 2, "f": 8}
    layout = [twostage.Placement(d.name, at[d.name], 0, 2, 2) for d in problem.departments]
    found = {violation.rule for violation in twostage.evaluate(problem, layout).violations}
    assert found == {{"column": "zone", "own class": "wall"}.get(rule, rule)}


@pytest.mark.parametrize("method", METHODS)
def test_a_primitive_that_a_method_does_not_know_is_refused(method):
    class Daylight(Primitive):
        what = "daylight"

    class Bright(AtRightWall):
        def primitives(self, site):
            yield Daylight()

    with pytest.raises(InputError, match=f"{method} cannot honour daylight"):
        twostage.solve(corridor(extra=(Bright("a"),)), method=method)


@pytest.mark.parametrize("name", "ab")
def test_symmetry_breaking_spares_the_mirror_image_that_a_rule_needs(name):
    """Whichever of two squares must touch the right wall, they can stand side by side."""
    problem = corridor(extra=(AtRightWall(name),)).replace(points=(), flows=[("a", "b", 1)])
    result = twostage.solve(problem, method="milp", **METHODS["milp"])
    assert (result.status, result.cost) == ("optimal", pytest.approx(2))


def test_symmetry_follows_from_the_primitives():
    axes = {rule: mirror_axes(Instance.of(case[0])).tolist() for rule, case in CASES.items()}
    assert axes["clearance"] == axes["wall"] == [False, True]  # the dock is at half height
    assert axes["zone"] == [False, False]
    columns = [{"x": x, "y": 0, "width": 1, "height": 1} for x in (0, 9)]
    problem = corridor(blocked=columns).replace(points=(), flows=[])
    assert mirror_axes(Instance.of(problem)).tolist() == [True, False]


@pytest.mark.parametrize(
    ("rule", "axes"),
    [
        (Rule("wall", ["a"]), [True, True]),
        (Rule("adjoin", ["a", "b"]), [True, True]),
        (Rule("together", ["a", "b"]), [True, True]),
        (Rule("outside", ["a"], region=(4, 1, 2, 2)), [True, False]),
        (Rule("outside", ["a"], region=(3, 2, 2, 2)), [False, True]),
    ],
    ids=str,
)
def test_a_choice_keeps_the_mirror_images_that_map_it_onto_itself(rule, axes):
    problem = corridor().replace(floor=(10, 6), points=(), flows=[], rules=[rule])
    assert mirror_axes(Instance.of(problem)).tolist() == axes


def test_a_box_that_is_too_large_shrinks_towards_the_edges_that_must_stay():
    problem = WithRules((10, 10), [{"name": "a", "area": 1}], extra=(AtRightWall("a"),))
    instance, box, held = Instance.of(problem), np.array([[8.0, 5, 4, 4]]), np.zeros((1, 4), bool)
    assert instance.shaped(box).tolist() == [[9.5, 5, 1, 1]]
    held[0, TOP] = True
    assert instance.shaped(box, held).tolist() == [[9.5, 6.5, 1, 1]]
    held[0, [TOP, LEFT, BOTTOM]] = False, True, True
    assert instance.shaped(box, held).tolist() == [[8, 3.125, 4, 0.25]]


@pytest.mark.parametrize("search", ["slicing", "hopping"])
def test_each_kernel_meets_an_edge_bound_without_the_cone_program(search):
    plain = twostage.load("o9").replace(max_aspect=6)
    rules = tuple(AtRightWall(d.name) for d in plain.departments[:2])
    instance = Instance.of(WithRules(plain.floor, plain.departments, plain.flows, extra=rules))
    result = run(instance, Settings(without="cone"), RunSpec(search, 1.0), math.inf)
    assert instance.conditions.edge_excess(result.candidate.boxes).max() < 0.02
