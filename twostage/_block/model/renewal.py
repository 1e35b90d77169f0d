"""A layout that lacks the problem's new departments, and still holds the scrapped ones."""

import math
from collections.abc import Iterator
from itertools import product

from twostage._block.model.fit import fitting_poses, fitting_sizes
from twostage._block.model.parts import Department, fixed_level, shortest_side
from twostage._block.model.poses import Pose, fixed_placement, has_pose
from twostage._block.model.problem import Problem
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import Rectangle, axis_gaps

_SPOTS = 10  # along each axis, among which a new department gets its first place


def added(problem: Problem, layout: Layout) -> list[str]:
    placed = {placement.name for placement in layout}
    return [d.name for d in problem.departments if d.name not in placed]


def removed(problem: Problem, layout: Layout) -> list[str]:
    known = {d.name for d in problem.departments}
    return list(dict.fromkeys(p.name for p in layout if p.name not in known))


def is_renewed(problem: Problem, layout: Layout) -> bool:
    return bool(added(problem, layout) or removed(problem, layout))


def roughly_whole(problem: Problem, layout: Layout) -> Layout:
    """Without the scrapped departments, and with each new one where it overlaps little."""
    if not is_renewed(problem, layout):
        return layout
    gone, new = set(removed(problem, layout)), set(added(problem, layout))
    placements = [p for p in layout if p.name not in gone]
    for department in (d for d in problem.departments if d.name in new):
        options = _places(problem, department)
        placements.append(min(options, key=lambda at: _covered(problem, at, placements)))
    return Layout(placements)


def _places(problem: Problem, department: Department) -> Iterator[Placement]:
    if fixed := fixed_placement(department):
        yield fixed
        return
    floor, area, level = problem.floor, department.footprint, fixed_level(department)
    width = min(max(math.sqrt(area), area / floor.height, shortest_side(department)), floor.width)
    sizes = [*fitting_sizes(department, floor), department.size] if department.size else []
    width, height = sizes[0] if sizes else (width, area / width)
    pose = next(iter(fitting_poses(department, floor) if has_pose(department) else ()), Pose())
    shares = [k / (_SPOTS - 1) for k in range(_SPOTS)]
    for k, across, up in product(
        range(problem.levels) if level is None else [level], shares, shares
    ):
        x, y = across * (floor.width - width), up * (floor.height - height)
        yield Placement(department.name, x, y, width, height, k, *pose)


def _covered(problem: Problem, at: Placement, others: list[Placement]) -> float:
    solids: list[Rectangle] = [other for other in others if other.level == at.level]
    gaps = (axis_gaps(at, other) for other in [*solids, *problem.site.on(at.level).zones])
    return sum(min(across, 0) * min(up, 0) for across, up in gaps)
