"""The checker for block layouts. It shares no code with the solvers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from twostage._block.model.parts import Department, may_turn
from twostage._block.model.problem import Problem
from twostage._core.checks import adjacent, centre_distance, packing_faults, pair_totals, roll_call
from twostage._core.edist import expected_distance
from twostage._core.evaluation import Evaluation, FlowCost
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import (
    TOLERANCE,
    Rectangle,
    gap,
)


class _Spot(NamedTuple):
    x: float
    y: float
    width: float = 0.0
    height: float = 0.0


def check(problem: Problem, layout: Layout) -> Evaluation:
    """The cost of a layout and every rule it breaks."""
    if faults := roll_call([d.name for d in problem.departments], layout):
        return Evaluation(math.inf, tuple(faults))
    placed = {placement.name: placement for placement in layout}
    where: dict[str, Rectangle] = {p.name: _Spot(p.x, p.y) for p in problem.points}
    where.update(placed)
    flows = [
        FlowCost(
            a,
            b,
            weight,
            centre_distance(where[a], where[b], problem.metric),
            adjacent(where[a], where[b], problem.floor.slack),
        )
        for a, b, weight in pair_totals(problem.flows)
    ]
    total = sum(flow.weight for flow in flows)
    measures = {
        "adjacency": sum(f.weight for f in flows if f.adjacent) / total if total else 1.0,
        "edist": sum(f.weight * expected_distance(where[f.source], where[f.target]) for f in flows),
    }
    cost = math.fsum(flow.cost for flow in flows)
    return Evaluation(cost, tuple(_violations(problem, placed)), tuple(flows), measures)


def _violations(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    slack = problem.floor.slack
    for department in problem.departments:
        for fault in _shape_faults(department, placed[department.name], slack):
            yield f"{department.name!r} {fault}"
    yield from packing_faults(list(placed.values()), problem.floor)
    for zone in problem.blocked:
        for placement in placed.values():
            if gap(placement, zone) < -slack:
                yield f"{placement.name!r} covers the blocked zone at ({zone.x:g}, {zone.y:g})"
    for a, b, distance in problem.clearances:
        if (apart := gap(placed[a], placed[b])) < distance - slack:
            yield f"{a!r} is {max(apart, 0):.6g} from {b!r}, below the clearance {distance:g}"


def _shape_faults(department: Department, placement: Placement, slack: float) -> Iterator[str]:
    w, h = placement.width, placement.height
    if size := department.size:
        sizes = [size, size[::-1]] if may_turn(department) else [size]
        if all(max(abs(w - a), abs(h - b)) > slack for a, b in sizes):
            yield f"is {w:.8g} x {h:.8g}, not {size[0]:.8g} x {size[1]:.8g}"
    else:
        if abs(w * h / department.footprint - 1) > TOLERANCE:
            yield f"has area {w * h:.8g}, not {department.footprint:.8g}"
        if max(w / h, h / w) > (department.max_aspect or math.inf) * (1 + TOLERANCE):
            yield f"has aspect ratio {max(w / h, h / w):.8g}, above {department.max_aspect:g}"
        if min(w, h) < (department.min_side or 0) * (1 - TOLERANCE):
            yield f"has a side of {min(w, h):.8g}, below {department.min_side:g}"
    if (at := department.position) and max(
        abs(placement.x - at[0]), abs(placement.y - at[1])
    ) > slack:
        yield f"is at ({placement.x:g}, {placement.y:g}), but fixed at ({at[0]:g}, {at[1]:g})"
