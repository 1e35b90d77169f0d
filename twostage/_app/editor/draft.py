"""A draft: a problem as edited, a layout that need not be legal, and the pinned departments."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

from twostage._block.model.checker import check
from twostage._block.model.parts import Department, fixed_level
from twostage._block.model.poses import fixed_placement, has_pose, pose_of
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout, Placement

NO_LAYOUT = Layout(())


@dataclass(frozen=True)
class Draft:
    """The layout is empty until the first solve has found one."""

    problem: Problem
    layout: Layout = NO_LAYOUT
    pins: frozenset[str] = frozenset()

    @cached_property
    def evaluation(self) -> Evaluation:
        return check(self.problem, self.layout)

    def replace(self, **changes: object) -> "Draft":
        return dataclasses.replace(self, **changes)  # type: ignore[arg-type]

    def with_placements(self, placements: list[Placement]) -> "Draft":
        new = {placement.name: placement for placement in placements}
        return self.replace(layout=Layout([new.get(p.name, p) for p in self.layout]))

    def with_solution(self, layout: Layout) -> "Draft":
        """With a layout of `pinned_problem`. What is pinned keeps its numbers to the last digit."""
        kept = {p.name: p for p in self.layout if p.name in self.pins}
        return self.replace(layout=Layout([kept.get(p.name, p) for p in layout]))

    def pinned_problem(self) -> Problem:
        """The problem for the solvers, in which the pinned departments are fixed."""
        if not self.pins:
            return self.problem
        for violation in self.evaluation.violations:
            rule, names = getattr(violation, "rule", ""), getattr(violation, "names", ())
            if rule in (
                "shape",
                "turn",
                "floor",
                "overlap",
                "zone",
                "service",
            ) and self.pins.issuperset(names):
                raise InputError(f"{violation}, and it is pinned there: unpin it first")
        departments = [
            _fixed(d, self.layout[d.name]) if d.name in self.pins else d
            for d in self.problem.departments
        ]
        try:
            return self.problem.replace(departments=departments)
        except InputError as error:
            raise InputError(f"the pins cannot all hold: {error}") from None


def _fixed(department: Department, at: Placement) -> Department:
    place = {key: value for key, value in vars(at).items() if key != "name"}
    place |= pose_of(department, at)._asdict()
    if has_pose(department):  # its doors are counted in its own frame
        place |= {"width": department.width, "height": department.height}
    return dataclasses.replace(department, area=None, max_aspect=None, min_side=None, **place)


def rough_layout(problem: Problem) -> Layout:
    """The departments in rows, as something to push about when no legal layout is known."""
    floor, placements = problem.floor, {}
    levels: list[list[Department]] = [[] for _ in range(problem.levels)]
    for department in problem.departments:
        emptiest = min(levels, key=lambda level: sum(d.footprint for d in level))
        (emptiest if (k := fixed_level(department)) is None else levels[k]).append(department)
    for level, departments in enumerate(levels):
        x = y = depth = 0.0
        for d in departments:
            width, height = d.size or (math.sqrt(d.footprint),) * 2
            if x + width > floor.width:
                x, y, depth = 0.0, y + depth, 0.0
            corner = x, max(min(y, floor.height - height), 0)
            placements[d.name] = fixed_placement(d) or Placement(
                d.name, *corner, width, height, level
            )
            if not d.position:
                x, depth = x + width, max(depth, height)
    return Layout([placements[d.name] for d in problem.departments])
