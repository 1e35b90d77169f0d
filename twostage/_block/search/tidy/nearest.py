"""Tidying: the legal layout that is nearest to a rough one.

It works a level at a time, and `repair.py` does the moving. The answer is a local optimum.
"""

import math
from dataclasses import replace

import numpy as np

from twostage._block.cone.exact import exact_layout
from twostage._block.cone.program import movement
from twostage._block.model.checker import check
from twostage._block.model.growth import as_grown
from twostage._block.model.instance import Instance
from twostage._block.model.parts import Point
from twostage._block.model.problem import Problem
from twostage._block.search.measuring import Measured, level_cost
from twostage._block.search.tidy.repair import along_aisles, is_usable, repairs
from twostage._core.layout import Layout


def tidy(
    problem: Problem, rough: Layout, deadline: float, guide: Layout | None = None
) -> Layout | None:
    """A legal layout near `rough`, or None. With a legal `guide`, one that keeps its routes."""
    instance = Instance.of(as_grown(problem, rough)).posed_as(guide or rough)
    if not guide:  # without flows, the routes are only those that give each department its access
        instance = replace(instance, pairs=instance.pairs[:0], weights=instance.weights[:0])
    home, levels = instance.boxes(rough), instance.levels(guide or rough)
    layout = Measured(instance, instance.shaped(instance.boxes(guide or rough)), levels)
    for level in layout.all_levels if layout.could_be_legal() else ():
        part, nodes = layout.storey(level)
        start, own = layout.boxes[nodes], home[nodes[: part.movable]]
        options = [start, part.shaped(home[nodes])]
        if guide and part.access and len(own):
            options = [along_aisles(part, start, own, deadline)]
        elif len(own) and math.isinf(level_cost(part, options[1])):
            options += repairs(part, start, own, deadline)
        options.sort(key=lambda boxes: movement(boxes, own))
        usable = (boxes for boxes in options if is_usable(part, boxes))
        layout.change(level, next(usable, start))
    found = instance.layout(layout.boxes, levels)
    if not check(problem, found).legal:
        return guide
    return exact_layout(problem, found, rough) or found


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
    """The sum of each department's shift and change of sides."""
    rows = [
        [(*p.centre, p.width, p.height) for p in sorted(one, key=lambda p: p.name)]
        for one in (layout, rough)
    ]
    return float(np.abs(np.subtract(rows[0], rows[1])).sum())
