"""The report's tables on the levels, lifts, rules, doors and service space of a block layout."""

from typing import Any

from twostage._block.model.checker import broken_rules
from twostage._block.model.constraints import Clearances
from twostage._block.model.doors import IN, OUT, lets
from twostage._block.model.parts import Department
from twostage._block.model.poses import door_points, has_pose, needs_space, pose_of, service_margins
from twostage._block.model.problem import Problem
from twostage._block.model.rule import SIDES
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout, Placement
from twostage._core.problem import AnyProblem
from twostage._core.text import figure


def building(problem: AnyProblem, layout: Layout, evaluation: Evaluation) -> dict[str, Any]:
    """The values for ``building.html``, and each department's group."""
    found: dict[str, Any] = {"levels": [], "lifts": [], "rules": [], "groups": {}, "machines": []}
    if not isinstance(problem, Problem):
        return found
    site = problem.site
    found["groups"] = {d.name: d.group for d in problem.departments if d.group}
    for own, part in site.by_level(layout) if site.levels > 1 else ():
        area = sum(p.width * p.height for p in part)
        found["levels"].append((len(part), area, area / own.free_area if own.free_area else 0))
    loads = evaluation.measures.get("lift_traffic", {})
    total = sum(flow.weight for flow in evaluation.flows)
    for lift in site.lifts if loads else ():
        found["lifts"].append((lift, loads[lift.name], loads[lift.name] / (total or 1)))
    broken = broken_rules(problem, layout)
    found["rules"] = [(str(rule), rule not in broken) for rule in problem.rules]
    placed = {placement.name: placement for placement in layout}
    for clearance in problem.clearances:
        (a, b, least), kept = clearance, not any(Clearances([clearance]).violations(site, placed))
        length = f"{figure(least)} {problem.unit or ''}".strip()
        found["rules"].append((f"{a} and {b} stay at least {length} apart", kept))
    equipped = (d for d in problem.departments if has_pose(d) or needs_space(d))
    found["machines"] = [_machine(d, placed[d.name]) for d in equipped]
    return found


def _machine(department: Department, at: Placement) -> dict[str, Any]:
    """How it stands, with its doors and its service space as they lie on the floor."""
    pose, doors = pose_of(department, at), department.doors
    points = list(zip(doors, door_points(department, at), strict=True))
    margins = zip(SIDES, service_margins(department, pose), strict=True)
    return {
        "name": department.name,
        "pose": pose if has_pose(department) else None,
        "ways": [[point for door, point in points if lets(door, way)] for way in (IN, OUT)],
        "space": [(side, margin) for side, margin in margins if margin],
    }
