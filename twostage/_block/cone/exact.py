"""From nearly legal boxes to exact ones, by Newton's method on the constraints that bind.

The searches accept overlaps within the checker's tolerance, and the conic solvers leave some.
Each step here is the least movement that meets the linearised constraints. It is measured in
units of the present error, so the solver's own tolerance applies to that error, not to the floor.
"""

import math

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.problem import Problem
from twostage._block.model.storeys import storey, straight_legs
from twostage._block.relations.boxes import close_pairs, gaps
from twostage._core.arrays import Floats
from twostage._core.layout import Layout

EXACT = 1e-9
"""The largest error that counts as none: in mean sides for lengths, and relative for areas."""

_AIM = 1e-11  # the error at which the steps end
_MOST_STEPS = 6


def exact_layout(problem: Problem, layout: Layout) -> Layout | None:
    """The nearest layout to a legal one that needs no tolerance; None if there is none nearby."""
    if getattr(problem, "aisle_width", None):  # these are exact, and must stay on their aisles
        return layout
    instance = Instance.of(problem)
    boxes, levels, changed = instance.boxes(layout), instance.levels(layout), False
    for level in range(problem.levels):
        part, nodes = instance, np.arange(instance.size)
        if levels is not None:
            part, nodes = storey(instance, levels, straight_legs(instance, boxes), level)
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
