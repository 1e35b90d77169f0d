"""A draft: a problem as edited, a layout that need not be legal, and the pinned departments."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from twostage._app.editor.draft_problem import DraftProblem
from twostage._block.model.checker import check
from twostage._block.model.parts import Department, fixed_level
from twostage._block.model.poses import fixed_placement, has_pose, pose_of, turned_size
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import roughly_whole
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import Floor

NO_LAYOUT = Layout(())
_OF_A_PIN = ("shape", "turn", "floor", "overlap", "zone", "service", "level")


@dataclass(frozen=True)
class Draft:
    """The layout is empty until the first solve has found one.

    `forecast` names the one whose flows count; without it, they are the weighted mean.
    """

    problem: DraftProblem
    layout: Layout = NO_LAYOUT
    pins: frozenset[str] = frozenset()
    forecast: str | None = None

    def __post_init__(self) -> None:
        fields.store(self, problem=DraftProblem.of(self.problem))
        if all(own.name != self.forecast for own in self.problem.forecasts):
            fields.store(self, forecast=None)

    @property
    def is_planned(self) -> bool:
        return len(self.layout) == len(self.problem.departments)

    @cached_property
    def scored(self) -> DraftProblem:
        """The problem with the flows that count."""
        return self.problem.under(self.forecast)

    @cached_property
    def evaluation(self) -> Evaluation:
        return check(self.scored, self.layout)

    def replace(self, **changes: Any) -> "Draft":
        return dataclasses.replace(self, **changes)

    def with_placements(self, placements: list[Placement]) -> "Draft":
        new = {placement.name: placement for placement in placements}
        return self.replace(layout=Layout([new.get(p.name, p) for p in self.layout]))

    def with_solution(self, layout: Layout) -> "Draft":
        """With a layout of `pinned_problem`. What is pinned keeps its numbers to the last digit."""
        placed = {p.name: p for p in (*layout, *(p for p in self.layout if p.name in self.pins))}
        return self.replace(layout=Layout([placed[d.name] for d in self.problem.departments]))

    def with_problem(self, problem: DraftProblem) -> "Draft":
        """The same arrangement: what is new gets a free place, and what has changed is refitted."""
        free = {d.name for d in problem.departments if not d.position}
        if not self.is_planned:
            return self.replace(problem=problem, pins=self.pins & free)
        old = {d.name: d for d in self.problem.departments}
        placed = {p.name: p for p in self.layout}
        kept = [
            _refitted(placed[d.name], old[d.name], d, problem, d.name in self.pins)
            for d in problem.departments
            if d.name in placed
        ]
        placed = {p.name: p for p in roughly_whole(problem, Layout(kept))}
        layout = Layout([placed[d.name] for d in problem.departments])
        layout = self.layout if layout == self.layout else layout
        return self.replace(problem=problem, layout=layout, pins=self.pins & free)

    def pinned_problem(self) -> Problem:
        """The problem for the solvers, in which the pinned departments are fixed."""
        problem = self.scored.checked()
        if not self.pins:
            return problem
        for violation in self.evaluation.violations:
            rule, names = getattr(violation, "rule", ""), getattr(violation, "names", ())
            if rule in _OF_A_PIN and self.pins.issuperset(names):
                raise InputError(f"{violation}, and it is pinned there: unpin it first")
        departments = [
            fixed_at(d, self.layout[d.name]) if d.name in self.pins else d
            for d in problem.departments
        ]
        try:
            return problem.replace(departments=departments)
        except InputError as error:
            raise InputError(f"the pins cannot all hold: {error}") from None


def fixed_at(department: Department, at: Placement) -> Department:
    place = {key: value for key, value in vars(at).items() if key != "name"}
    place |= pose_of(department, at)._asdict()
    if has_pose(department):  # its doors are counted in its own frame
        place |= {"width": department.width, "height": department.height}
    return dataclasses.replace(department, area=None, max_aspect=None, min_side=None, **place)


def _refitted(
    at: Placement, old: Department, new: Department, problem: Problem, pinned: bool
) -> Placement:
    """A change of size that is taken back leaves it exactly where it was."""
    level = min(at.level, problem.levels - 1) if new.level in (None, old.level) else new.level
    if new == old and level == at.level:
        return at
    if fixed := fixed_placement(new):
        return fixed
    was_turned = bool(old.size) and math.dist(old.size or (), (at.width, at.height)) > math.dist(
        old.size or (), (at.height, at.width)
    )
    turn = at.turn if has_pose(old) else 90 * was_turned
    if new.size:
        width, height = turned_size(new.size, turn)
    else:
        scale = math.sqrt(new.footprint / old.footprint)
        width, height = _tidy(scale * at.width), _tidy(scale * at.height)
    x, y = (at.x, at.y) if pinned else _corner(at, width, height, problem.floor)
    pose = (turn, at.mirrored and new.mirror) if has_pose(new) else (0, False)
    return Placement(at.name, x, y, width, height, level or 0, *pose)


def _corner(at: Placement, width: float, height: float, floor: Floor) -> tuple[float, float]:
    """The lower left corner stays, except that one at the right or the top wall stays at that."""

    def along(low: float, before: float, after: float, whole: float) -> float:
        at_wall = abs(low + before - whole) <= floor.slack < abs(low)
        return _tidy(low + before - after) if at_wall else low

    return along(at.x, at.width, width, floor.width), along(at.y, at.height, height, floor.height)


def _tidy(value: float) -> float:
    """Without the noise of rounding."""
    short = float(f"{value:.9g}")
    return short if math.isclose(value, short, rel_tol=1e-13) else value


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
