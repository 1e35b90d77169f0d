"""Tidying: the legal layout that is nearest to a rough one.

The cone programs do the moving, with movement in place of travel as their objective. They need to
be told which department lies on which side of which, and where the aisles run. Both are read from
the rough layout, and a few other choices are tried, so the answer is a local optimum.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from twostage._block.cone.exact import exact_layout
from twostage._block.cone.legalise import nearest_boxes
from twostage._block.cone.movement import movement
from twostage._block.model.checker import check
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.parts import Point, fixed_level
from twostage._block.model.problem import Problem
from twostage._block.relations.boxes import is_legal
from twostage._block.search.aisles.polish import cut_to_size, route
from twostage._block.search.aisles.program import solve_with_aisles
from twostage._core.arrays import Floats, Ints
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement

_PATIENCE = 8  # failed changes of relations before the search over them ends
_OPENINGS = 4  # ways tried to open the aisles
_ROUNDS = 8  # of routing and the cone program in turn
_LEAST_GAIN = 0.01  # the share of the movement that a round must save for another to follow
_DEPTHS = (1, 0.5, 0.25, 0)  # by which a side gives way to an aisle, in aisle widths
_DEEPEST = 0.45  # of a department's own size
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


def distance_moved(layout: Layout, rough: Layout) -> float:
    """The `movement` between two layouts, in the problem's units."""
    rows = [
        [(*p.centre, p.width, p.height) for p in sorted(one, key=lambda p: p.name)]
        for one in (layout, rough)
    ]
    return movement(*np.array(rows))


def _part(layout: Layout, names: set[str]) -> Layout:
    return Layout([replace(p, level=0) for p in layout if p.name in names])


def _level_problem(problem: Problem, level: int, names: set[str]) -> Problem:
    """One level with these departments, and the rules that can be judged there."""
    site = problem.site.on(level)
    points = [*site.points, *(Point(lift.name, lift.x, lift.y) for lift in site.lifts)]
    here, rules = names | {point.name for point in points}, []
    for rule in problem.rules:
        named = [name for name in rule.departments if name in here]
        if named and (len(named) == len(rule.departments) or rule.rule not in ("adjoin", "near")):
            rules.append(replace(rule, departments=named))
    return Problem(
        problem.floor,
        [replace(d, level=None) for d in problem.departments if d.name in names],
        metric=problem.metric,
        aisle_width=problem.aisle_width,
        blocked=site.zones,
        points=points,
        clearances=[entry for entry in problem.clearances if names.issuperset(entry[:2])],
        rules=rules,
    )


def _tidy_level(
    problem: Problem, rough: Layout, deadline: float, guide: Layout | None
) -> Layout | None:
    instance = Instance.of(problem)
    # Without flows, the routes are only those that give each department its access.
    instance = replace(instance, pairs=instance.pairs[:0], weights=instance.weights[:0])
    home = instance.boxes(rough)[: instance.movable]
    start = instance.shaped(instance.boxes(guide or rough))
    options = [start, *_options(instance, start, home, deadline)] if len(home) else [start]
    for boxes in sorted(options, key=lambda boxes: movement(boxes, home)):
        if check(problem, layout := instance.layout(boxes)).legal:
            layout = exact_layout(problem, layout) or layout
            for version in (_with_unmoved(problem, layout, rough), layout):
                if check(problem, version).legal:
                    return version
    return guide


def _options(instance: Instance, start: Floats, home: Floats, deadline: float) -> Iterator[Floats]:
    apart = nearest_boxes(instance, start, home, _PATIENCE, (time.time() + deadline) / 2)
    if apart is not None:
        yield apart
    if not instance.access or (apart is not None and _is_usable(instance, apart)):
        return
    rng = np.random.default_rng(0)
    for attempt in range(_OPENINGS):
        boxes = start if apart is None or attempt % 2 else apart
        opened = _opened(instance, boxes, rng, (time.time() + deadline) / 2)
        yield from _around_aisles(instance, opened, home, deadline)


def _is_usable(instance: Instance, boxes: Floats) -> bool:
    return is_legal(instance, boxes) and _is_reached(instance, boxes)


def _is_reached(instance: Instance, boxes: Floats) -> bool:
    return not len(route(instance, boxes).network.cut_off)


def _opened(instance: Instance, boxes: Floats, rng: np.random.Generator, deadline: float) -> Floats:
    """The boxes with a few sides drawn in, so that one network of aisles reaches them all.

    All sides are drawn in, and then go back out, a step at a time, wherever no aisle needs them.
    """
    assert instance.access
    if _is_reached(instance, boxes):
        return boxes
    n, width = instance.movable, instance.access.width
    edges, deepest = edges_of(boxes[:n]), _DEEPEST * np.tile(boxes[:n, 2:], 2)

    def drawn_in(depths: Floats) -> Floats:
        inward = np.minimum(depths.reshape(n, 4) * width, deepest) * [1, 1, -1, -1]
        low, high = np.hsplit(edges + inward, 2)
        return np.vstack([np.hstack([(low + high) / 2, high - low]), instance.anchored])

    def restored(depths: Floats, sides: Ints, depth: float) -> Floats:
        """By bisection, since few sides are needed."""
        if time.time() > deadline or not len(sides):
            return depths
        trial = depths.copy()
        trial[sides] = depth
        if _is_reached(instance, drawn_in(trial)):
            return trial
        for half in np.array_split(sides, 2) if len(sides) > 1 else ():
            depths = restored(depths, half, depth)
        return depths

    depths, order = np.full(4 * n, float(_DEPTHS[0])), rng.permutation(4 * n)
    if _is_reached(instance, drawn_in(depths)):
        for deeper, depth in pairwise(_DEPTHS):
            depths = restored(depths, order[depths[order] == deeper], depth)
    return drawn_in(depths)


def _around_aisles(
    instance: Instance, boxes: Floats, home: Floats, deadline: float
) -> Iterator[Floats]:
    """Departments of full size that leave room for the aisles between these boxes."""
    before = np.inf
    for _ in range(_ROUNDS):
        traffic = route(instance, boxes)
        if len(traffic.network.cut_off) or not len(traffic.routes.points):
            return
        if (solution := solve_with_aisles(instance, boxes, traffic, deadline, home)) is None:
            return
        boxes, points = solution
        if _is_usable(instance, exact := cut_to_size(instance, boxes, traffic, points)):
            yield (boxes := exact)
            if movement(exact, home) > before * (1 - _LEAST_GAIN):
                return
            before = movement(exact, home)


def _with_unmoved(problem: Problem, layout: Layout, rough: Layout) -> Layout:
    """The layout, with the rough one's own numbers for each department that has not moved."""
    given, error = {p.name: p for p in rough}, _UNMOVED * problem.floor.slack

    def change(name: str, key: str) -> float:
        return abs(getattr(layout[name], key) - getattr(given[name], key))

    keys = ("x", "y", "width", "height")
    return Layout(
        [given[p.name] if all(change(p.name, k) < error for k in keys) else p for p in layout]
    )
