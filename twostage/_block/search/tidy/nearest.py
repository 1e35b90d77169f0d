"""Tidying: the legal layout that is nearest to a rough one.

It works a level at a time, and `repair.py` does the moving. The answer is a local optimum.
"""

from dataclasses import replace

import numpy as np

from twostage._block.cone.exact import exact_layout
from twostage._block.cone.program import movement
from twostage._block.model.checker import check
from twostage._block.model.instance import Instance
from twostage._block.model.parts import Point, fixed_level
from twostage._block.model.problem import Problem
from twostage._block.model.rule_constraints import rules_among
from twostage._block.search.tidy.repair import repairs
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement

_UNMOVED = 0.05  # a change below this share of the checker's tolerance is the solver's error


def tidy(
    problem: Problem, rough: Layout, deadline: float, guide: Layout | None = None
) -> Layout | None:
    """A legal layout near `rough`, or None. With a legal `guide`, one arranged like that."""
    if problem.levels == 1:
        return _tidy_level(problem, rough, deadline, guide)
    given = {d.name: fixed_level(d) for d in problem.departments}
    level = {p.name: p.level if (k := given[p.name]) is None else k for p in guide or rough}
    placed: dict[str, Placement] = {}
    for k in sorted(set(level.values())):
        names = {name for name in level if level[name] == k}
        try:
            own = _level_problem(problem, k, names)
        except InputError:  # the level cannot hold them
            return guide
        part = _part(rough, names)
        if not check(own, part).legal:
            if (found := _tidy_level(own, part, deadline, guide and _part(guide, names))) is None:
                return guide
            part = found
        placed |= {p.name: replace(p, level=k) for p in part}
    layout = Layout([placed[p.name] for p in rough])
    return layout if check(problem, layout).legal else guide


def tethered(problem: Problem, rough: Layout) -> Problem:
    """The problem in which each department's only flow is to the place where it now stands.

    So the search finds a layout near `rough`. It cannot serve with aisles, which would have to
    reach those places.
    """
    inside = np.clip([p.centre for p in rough], 0, (problem.floor.width, problem.floor.height))
    places = [Point(f"\0{p.name}", x, y, p.level) for p, (x, y) in zip(rough, inside, strict=True)]
    flows = [(p.name, place.name, 1) for p, place in zip(rough, places, strict=True)]
    return problem.replace(points=[*problem.points, *places], flows=flows)


def distance_moved(layout: Layout, rough: Layout, power: float = 1) -> float:
    """The sum of each department's shift and change of sides, each raised to a `power`."""
    rows = [
        [(*p.centre, p.width, p.height) for p in sorted(one, key=lambda p: p.name)]
        for one in (layout, rough)
    ]
    return float((np.abs(np.subtract(rows[0], rows[1])).sum(axis=1) ** power).sum())


def _part(layout: Layout, names: set[str]) -> Layout:
    return Layout([replace(p, level=0) for p in layout if p.name in names])


def _level_problem(problem: Problem, level: int, names: set[str]) -> Problem:
    """One level with these departments, and the rules that can be judged there."""
    site = problem.site.on(level)
    points = [*site.points, *(Point(lift.name, lift.x, lift.y) for lift in site.lifts)]
    return Problem(
        problem.floor,
        [replace(d, level=None) for d in problem.departments if d.name in names],
        metric=problem.metric,
        aisle_width=problem.aisle_width,
        blocked=site.zones,
        points=points,
        clearances=[entry for entry in problem.clearances if names.issuperset(entry[:2])],
        rules=list(rules_among(problem.constraints, names | {point.name for point in points})),
    )


def _tidy_level(
    problem: Problem, rough: Layout, deadline: float, guide: Layout | None
) -> Layout | None:
    instance = Instance.of(problem)
    # Without flows, the routes are only those that give each department its access.
    instance = replace(instance, pairs=instance.pairs[:0], weights=instance.weights[:0])
    home = instance.boxes(rough)[: instance.movable]
    start = instance.shaped(instance.boxes(guide or rough))
    options = [start, *repairs(instance, start, home, deadline)] if len(home) else [start]
    for boxes in sorted(options, key=lambda boxes: movement(boxes, home)):
        if check(problem, layout := instance.layout(boxes)).legal:
            layout = exact_layout(problem, layout) or layout
            for version in (_with_unmoved(problem, layout, rough), layout):
                if check(problem, version).legal:
                    return version
    return guide


def _with_unmoved(problem: Problem, layout: Layout, rough: Layout) -> Layout:
    """The layout, with the rough one's own numbers for each department that has not moved."""
    given, error = {p.name: p for p in rough}, _UNMOVED * problem.floor.slack

    def change(name: str, key: str) -> float:
        return abs(getattr(layout[name], key) - getattr(given[name], key))

    keys = ("x", "y", "width", "height")
    return Layout(
        [given[p.name] if all(change(p.name, k) < error for k in keys) else p for p in layout]
    )
