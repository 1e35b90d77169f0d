"""The checker for block layouts. It shares no code with the solvers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from twostage._block.model.moves import limit_violations, moves_between
from twostage._block.model.parts import Department, may_turn
from twostage._block.model.poses import allowed_poses, has_pose, pose_of, turned_size
from twostage._block.model.problem import Problem, directed_flows, total_flows
from twostage._block.model.rule import Rule
from twostage._block.model.rule_constraints import Stated
from twostage._core.checks import (
    adjacent,
    name_violations,
    packing_violations,
)
from twostage._core.edist import expected_distance
from twostage._core.evaluation import Evaluation, FlowCost, Violation
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import (
    TOLERANCE,
)


def check(problem: Problem, layout: Layout, method: str = "") -> Evaluation:
    """The cost of a layout and every rule it breaks, which are the same for every method."""
    names = [d.name for d in problem.departments]
    if wrong_names := name_violations(names, layout, levels=problem.levels):
        return Evaluation(math.inf, tuple(wrong_names))
    site, totals = problem.site, total_flows(problem)
    places, (distances, of_site) = site.places(layout), site.travel(layout, totals)
    level, flows, edist = site.levels_of(layout), [], 0.0
    for (a, b, weight), distance in zip(totals, distances, strict=True):
        one_level = level[a] == level[b]
        touch = one_level and adjacent(places[a], places[b], site.floor.slack)
        flows.append(FlowCost(a, b, weight, distance, touch))
        if one_level or distance < math.inf:
            edist += weight * (expected_distance(places[a], places[b]) if one_level else distance)
    total = sum(flow.weight for flow in flows)
    measures: dict[str, Any] = {
        "adjacency": sum(f.weight for f in flows if f.adjacent) / total if total else 1.0,
        "edist": edist,
    }
    cost = math.fsum(flow.cost for flow in flows)
    if problem.forecasts and math.isfinite(cost):
        measures["forecasts"] = _forecast_costs(problem, flows)
    driven = tuple(flow for flow in flows if flow.distance < math.inf)
    return Evaluation(cost, tuple(_violations(problem, layout)), driven, measures | of_site)


def check_within_limit(
    problem: Problem, today: Layout | None, most: int | None, budget: float | None, layout: Layout
) -> Evaluation:
    """`check`, and the limit on the moves from today's layout."""
    verdict = check(problem, layout)
    if today is None or not math.isfinite(verdict.cost):
        return verdict
    beyond = limit_violations(moves_between(problem, today, layout), most, budget)
    return replace(verdict, violations=(*verdict.violations, *beyond))


def _forecast_costs(problem: Problem, flows: Sequence[FlowCost]) -> list[dict[str, Any]]:
    """`flows` are those of the mean, and so have the length of every forecast's trips."""
    lengths = {(f.target, f.source): f.distance for f in flows} | {f[:2]: f.distance for f in flows}
    return [
        {
            "name": forecast.name,
            "cost": math.fsum(
                w * lengths.get((a, b), 0) for a, b, w in directed_flows(problem, forecast)
            ),
        }
        for forecast in problem.forecasts
    ]


def _violations(problem: Problem, layout: Layout) -> Iterator[Violation]:
    placed = {placement.name: placement for placement in layout}
    for department in problem.departments:
        name = department.name
        for words in _wrong_shape(department, placed[name], problem):
            yield Violation(f"{name!r} {words}", "shape", name)
        for words in _wrong_pose(department, placed[name], problem.floor.slack):
            yield Violation(f"{name!r} {words}", "turn", name)
    yield from packing_violations(layout.placements, problem.floor)
    for constraint in problem.constraints:
        yield from constraint.violations(problem.site, placed)


def _wrong_shape(department: Department, placement: Placement, problem: Problem) -> Iterator[str]:
    w, h, slack = placement.width, placement.height, problem.floor.slack
    if size := department.size:
        size = turned_size(size, department.turn)
        sizes = [size, size[::-1]] if may_turn(department) or has_pose(department) else [size]
        if all(max(abs(w - a), abs(h - b)) > slack for a, b in sizes):
            yield f"is {w:.8g} x {h:.8g}, not {size[0]:.8g} x {size[1]:.8g}"
    else:
        area, growth = department.footprint, problem.growth or 0
        if not has_area(placement, area, growth):
            most = f" to {area * (1 + growth):.8g}" * bool(growth)
            yield f"has area {w * h:.8g}, not {area:.8g}{most}"
        if max(w / h, h / w) > (department.max_aspect or math.inf) * (1 + TOLERANCE):
            yield f"has aspect ratio {max(w / h, h / w):.8g}, above {department.max_aspect:g}"
        if min(w, h) < (department.min_side or 0) * (1 - TOLERANCE):
            yield f"has a side of {min(w, h):.8g}, below {department.min_side:g}"


def has_area(at: Placement, area: float, growth: float) -> bool:
    return -TOLERANCE <= at.width * at.height / area - 1 <= growth + TOLERANCE


def _wrong_pose(department: Department, at: Placement, slack: float) -> Iterator[str]:
    if not (department.size and has_pose(department)):
        return
    (turn, mirrored), allowed = pose_of(department, at), allowed_poses(department)
    if turn not in (turns := dict.fromkeys(pose.turn for pose in allowed)):
        yield f"has a turn of {turn}, and may only have {' or '.join(map(str, turns))}"
    if all(pose.mirrored != mirrored for pose in allowed):
        yield "is mirrored, which it may not be" if mirrored else "is fixed as its mirror image"
    width, height = turned_size(department.size, turn)
    if abs(at.width - width) > slack >= abs(at.width - height):
        yield f"is {at.width:.8g} x {at.height:.8g}, which does not match its turn of {turn}"


def broken_rules(problem: Problem, layout: Layout) -> dict[Rule, list[Violation]]:
    """Those of the problem's `rules` that a whole layout breaks, and how."""
    placed = {placement.name: placement for placement in layout}
    rules = (constraint for constraint in problem.constraints if isinstance(constraint, Stated))
    return {c.rule: found for c in rules if (found := list(c.violations(problem.site, placed)))}
