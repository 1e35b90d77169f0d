"""From nearly legal boxes to exact ones, by Newton's method on the constraints that bind.

The searches accept overlaps within the checker's tolerance, and the conic solvers leave some.
Each step here is the least movement that meets the linearised constraints. It is measured in
units of the present error, so the solver's own tolerance applies to that error, not to the floor.
"""

import math

import numpy as np

from twostage._block.model.checker import check
from twostage._block.model.growth import as_grown
from twostage._block.model.instance import Instance
from twostage._block.model.moves import with_unmoved
from twostage._block.model.poses import fixed_placement
from twostage._block.model.problem import Problem
from twostage._block.model.storeys import holding, storeys_of
from twostage._block.relations.boxes import close_pairs, gaps
from twostage._core.arrays import Floats
from twostage._core.layout import Layout

EXACT = 1e-9
"""The largest error that counts as none: in mean sides for lengths, and relative for areas."""

_AIM = 1e-11  # the error at which the steps end
_MOST_STEPS = 6


def exact_layout(problem: Problem, layout: Layout, given: Layout | None = None) -> Layout | None:
    """The nearest layout to a legal one that needs no tolerance; None if there is none nearby.

    A fixed department keeps its own numbers to the last digit. So does one that stands where it
    does in the `given` layout, unless the others leave no room for that.
    """
    slack = problem.floor.slack
    kept = [at for d in problem.departments if (at := fixed_placement(d))]
    stays = {p.name: p for p in with_unmoved(layout, given or (), slack)}
    unmoved = [p for p in given or () if stays.get(p.name) is p]
    for own in (kept + unmoved, kept) if unmoved else (kept,):
        found: Layout | None = with_unmoved(layout, own, slack)
        if found and not problem.aisle_width:  # those with aisles are exact, and must stay on them
            found = _exact_around(problem, found, {p.name for p in own})
        if found and check(problem, found := with_unmoved(found, own, slack)).legal:
            return found
    return None


def _exact_around(problem: Problem, layout: Layout, held: set[str]) -> Layout | None:
    instance = Instance.of(as_grown(problem, layout)).posed_as(layout)
    boxes, levels, changed = instance.boxes(layout), instance.levels(layout), False
    free = np.ones(instance.size, dtype=bool)
    free[list(instance.nodes)] = [name not in held for name in instance.names]
    for whole, on_level in storeys_of(instance, boxes, levels):
        part, order = holding(whole, boxes[on_level], free[on_level[: whole.movable]])
        nodes = on_level[order]
        if part.movable and largest_error(part, boxes[nodes]) > _AIM:
            boxes[nodes], changed = exact_boxes(part, boxes[nodes]), True
            if largest_error(part, boxes[nodes]) > EXACT:
                return None
    return instance.layout(boxes, levels) if changed else layout


def exact_boxes(instance: Instance, boxes: Floats, deadline: float = math.inf) -> Floats:
    """The boxes with the least error that the steps reach."""
    from twostage._block.cone.exact_step import newton_step

    best = boxes = instance.shaped(boxes)
    least = error = largest_error(instance, boxes)
    for _ in range(_MOST_STEPS):
        if error <= _AIM or (moved := newton_step(instance, boxes, error, deadline)) is None:
            break
        boxes, error = moved, largest_error(instance, moved)
        if least <= EXACT and error > least / 2:  # the problem's own numbers allow no better
            break
        if error < least:
            best, least = boxes, error
    return best


def largest_error(instance: Instance, boxes: Floats) -> float:
    """The most by which the boxes miss a shape, a wall, a gap or a rule."""
    centres, sizes = np.hsplit(boxes[: instance.movable], 2)
    errors = (
        np.abs(sizes.prod(axis=1) / instance.area - 1),
        1 - sizes / instance.least_sizes(boxes),
        sizes / 2 - centres,
        centres + sizes / 2 - instance.floor,
        -gaps(instance, boxes, close_pairs(instance, boxes, 0)).max(axis=1),
        instance.rule_excess(boxes),
    )
    return max(float(error.max(initial=0)) for error in errors)
