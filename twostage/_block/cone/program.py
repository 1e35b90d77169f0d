"""The second stage: the best boxes under given relations, as in Jankovits (2007), section 3.4.2.

Two things differ from the printed model. Each relation has a costly slack, so the program always
has an interior, even on a full floor, and an infeasible one says where it hurts. And a box may
come out larger than its department, which `Instance.shaped` then cuts to size.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from twostage._block.cone.direct import SLACK_PRICE, direct_program
from twostage._block.cone.margins import growth_prices
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import allowance
from twostage._core.arrays import Bools, Floats, Ints

Form = Literal["soc", "sdp"]

DIRECT = "direct"
"""As a solver: Clarabel, called without CVXPY."""

_TANGENTS = 5  # the most further solves for boxes that grew
_SETTLED_SHARE = 2e-5  # a change in the merit that is not worth another one
_FAULTY_PRICE = 0.1 * SLACK_PRICE  # far more than any flows could pay


class Solution(NamedTuple):
    """The boxes, cut to their areas, and for each relation its slack and its dual price."""

    boxes: Floats
    relations: Ints
    slack: Floats
    prices: Floats
    merit: float

    def at_fault(self) -> Ints:
        """The relations that are broken, and those that force them to be: their price says so."""
        return self.relations[self.prices > _FAULTY_PRICE]


def solve_program(
    instance: Instance,
    guide: Floats,
    relations: Ints,
    form: Form,
    settled: Bools,
    deadline: float,
    solver: str = "clarabel",
    home: Floats | None = None,
) -> Solution | None:
    """The best boxes under these relations; None if the solver fails or time is up.

    `settled` marks, for each flow and axis, the distances that are taken to keep the sign they
    have in `guide`. They are linear, which makes a dense program several times smaller.
    With `home`, the best boxes are those nearest to it, whatever their travel; only `DIRECT`
    takes one.
    """
    if solver == DIRECT:
        solve = direct_program(instance, guide, relations, settled, home)
    else:
        from twostage._block.cone.published import published_program  # loads CVXPY

        assert home is None
        solve = published_program(instance, guide, relations, settled, form, solver)

    def solution(prices: Floats | None = None) -> tuple[Solution, float] | None:
        """With prices on the sizes. Also what cutting the boxes to size added to the merit."""
        if (answer := solve(prices, deadline)) is None:
            return None
        grown, slack, duals = answer
        merit = _merit(instance, boxes := instance.shaped(grown), home)
        found = Solution(boxes, relations, slack, duals, merit + SLACK_PRICE * slack.sum())
        return found, merit - _merit(instance, np.vstack([grown, instance.anchored]), home)

    if (first := solution()) is None:
        return None
    best, loss = first
    if not instance.conditions.has_rules or loss < _SETTLED_SHARE * best.merit:
        return best
    # A box has grown to keep a rule. Price the tangent of its area, anew at each shape reached.
    shapes = instance.shaped(guide)[: instance.movable, 2:]
    prices, before = growth_prices(instance), math.inf
    for _ in range(_TANGENTS if prices.any() else 0):
        if (answer := solution(prices[:, None] / shapes)) is None:
            break
        found, loss = answer
        best = min(best, found, key=lambda option: option.merit)
        shapes = found.boxes[: instance.movable, 2:]
        if loss > _SETTLED_SHARE * found.merit:
            prices = 8 * prices
        elif found.merit > before * (1 - _SETTLED_SHARE):
            break
        before = found.merit
    return best


def movement(boxes: Floats, home: Floats) -> float:
    """The shifts of the centres and the changes of the sides, added up over the rows of `home`."""
    return float(np.abs(boxes[: len(home)] - home).sum())


def _merit(instance: Instance, boxes: Floats, home: Floats | None) -> float:
    cost = instance.cost(boxes) if home is None else movement(boxes, home)
    if not instance.has_rules:
        return cost
    return cost + SLACK_PRICE * (instance.rule_excess(boxes) - allowance(instance)).clip(0).sum()
