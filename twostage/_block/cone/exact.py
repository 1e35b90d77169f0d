"""From nearly legal boxes to exact ones, by Newton's method on the constraints that bind.

The searches accept overlaps within the checker's tolerance, and the conic solvers leave some.
Each step here is the least movement that meets the linearised constraints. It is measured in
units of the present error, so the solver's own tolerance applies to that error, not to the floor.
"""

import math

import cvxpy as cp
import numpy as np

from twostage._block.cone.margins import rule_margins
from twostage._block.cone.program import differences, solved
from twostage._block.model.instance import Instance
from twostage._block.model.problem import Problem
from twostage._block.model.storeys import storey, straight_legs
from twostage._block.relations.boxes import close_pairs, gaps, relate
from twostage._core.arrays import Floats
from twostage._core.layout import Layout

EXACT = 1e-9
"""The largest error that counts as none: in mean sides for lengths, and relative for areas."""

_AIM = 1e-11  # the error at which the steps end
_MOST_STEPS = 6
_REACH = 1e4  # the furthest that a step may close a gap, in units of the error
_PRICE = 1e5  # of a constraint that stays broken, beside the squared movement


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
    best = boxes = instance.shaped(boxes)
    least = error = largest_error(instance, boxes)
    for _ in range(_MOST_STEPS):
        if error <= _AIM or (moved := _step(instance, boxes, error, deadline)) is None:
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


def _step(instance: Instance, boxes: Floats, error: float, deadline: float) -> Floats | None:
    """Shift each box, and widen it by a factor exp(stretch) at constant area."""
    n, conditions = instance.movable, instance.conditions
    centres, sizes = np.hsplit(boxes[:n], 2)
    play = np.log(sizes / instance.least_sizes(boxes))  # how far each side may shrink
    soft = play.sum(axis=1) > _AIM
    shift, stretch = cp.Variable((n, 2)), cp.Variable(n)
    growth = cp.multiply(sizes * (1, -1) * soft[:, None], cp.vstack([stretch, stretch]).T)
    room = np.where(soft[:, None], np.minimum(play / error, _REACH), 1)
    constraints, penalty = [-stretch <= room[:, 0], stretch <= room[:, 1]], 0

    def keep(change: cp.Expression, margin: Floats, price: Floats | float = _PRICE) -> None:
        """Ask for margin + change >= 0 wherever the margin is within reach."""
        nonlocal penalty
        if len(near := np.flatnonzero(margin < _REACH * error)):
            missed = cp.Variable(len(near), nonneg=True)
            constraints.append(_flat(change)[near] + missed >= -margin.ravel()[near] / error)
            penalty += np.broadcast_to(price, margin.size)[near] @ missed

    keep(shift - growth / 2, centres - sizes / 2)
    keep(-shift - growth / 2, instance.floor - centres - sizes / 2)
    if len(conditions.edges):
        at, moves = (conditions.edge_positions(*a) for a in ((centres, sizes), (shift, growth)))
        keep(moves, at - conditions.edge_ranges[:, 0])
        keep(-moves, conditions.edge_ranges[:, 1] - at)
    if conditions.has_rules and len((rules := rule_margins(instance, boxes)).offset):
        keep(rules.change(shift, growth), rules.at(boxes))
    # Beyond a mean side, the pairs would be many and none would come to touch.
    if len(pairs := close_pairs(instance, boxes, min(_REACH * error, 1))):
        rows, (across, along) = (
            relate(instance, boxes, pairs),
            np.sort(gaps(instance, boxes, pairs)).T,
        )
        signed, _ = differences(instance, rows[:, :2], rows[:, 2])
        change = signed @ cp.vec(shift, order="F") - abs(signed) / 2 @ cp.vec(growth, order="F")
        # Boxes that meet at a corner give way first, since the next step can use the other axis.
        keep(change, along, np.where(across >= -2 * error, _PRICE / 10, _PRICE))
    movement = cp.sum_squares(shift) + cp.sum_squares(stretch)
    if not solved(cp.Problem(cp.Minimize(movement + penalty), constraints), deadline):
        return None
    factors = np.exp(error * np.outer(stretch.value * soft, (1, -1)))
    return instance.shaped(np.hstack([centres + error * shift.value, sizes * factors]))


def _flat(expression: cp.Expression) -> cp.Expression:
    return cp.vec(expression, order="C")
