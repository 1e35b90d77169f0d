"""One Newton step of `exact.py`: a quadratic program. It loads CVXPY, which few layouts need."""

import cvxpy as cp
import numpy as np

from twostage._block.cone.margins import rule_margins
from twostage._block.cone.program import differences, solved
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import close_pairs, gaps, relate
from twostage._core.arrays import Floats

_REACH = 1e4  # the furthest that a step may close a gap, in units of the error
_PRICE = 1e5  # of a constraint that stays broken, beside the squared movement
_RIGID = 1e-11  # a department whose sides may change by less has a given size


def newton_step(instance: Instance, boxes: Floats, error: float, deadline: float) -> Floats | None:
    """Shift each box, and widen it by a factor exp(stretch) at constant area."""
    n, conditions = instance.movable, instance.conditions
    centres, sizes = np.hsplit(boxes[:n], 2)
    play = np.log(sizes / instance.least_sizes(boxes))  # how far each side may shrink
    soft = play.sum(axis=1) > _RIGID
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
