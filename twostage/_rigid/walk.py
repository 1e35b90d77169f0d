"""The state of one annealing run, and the steps that all its kernels share."""

import math
from typing import NamedTuple, Self

import numpy as np

from twostage._compiled import inline_kernel
from twostage._model.arrays import Floats, Ints
from twostage._rigid.line import TOUCH
from twostage._search.dice import State, uniform

TRIAL, CURRENT, BEST = range(3)
MOST_SWEEPS = 8


class Walk(NamedTuple):
    """Three layouts: the trial, the current and the best.

    Attributes
    ----------
    points
        Coordinates by layout, axis and node.
    picks
        Each layout's discrete choices.
    """

    points: Floats
    picks: Ints
    costs: Floats

    @classmethod
    def at(cls, points: Floats, picks: Ints) -> Self:
        """A walk from (nodes, 2) points, which need not be legal."""
        return cls(
            np.array([points.T] * 3, dtype=float, order="C"),
            np.array([picks] * 3, dtype=np.int64),
            np.full(3, math.inf),
        )


@inline_kernel
def copy(walk: Walk, source: int, target: int) -> None:
    for node in range(walk.points.shape[2]):
        walk.points[target, 0, node] = walk.points[source, 0, node]
        walk.points[target, 1, node] = walk.points[source, 1, node]
    for index in range(walk.picks.shape[1]):
        walk.picks[target, index] = walk.picks[source, index]
    walk.costs[target] = walk.costs[source]


@inline_kernel
def threshold(walk: Walk, heat: float, dice: State) -> float:
    """The most that the next trial may cost; the temperature is `heat` times the best cost."""
    return walk.costs[CURRENT] - heat * walk.costs[BEST] * math.log(uniform(dice))


@inline_kernel
def judge(walk: Walk, limit: float) -> None:
    """Accept or drop the trial, and leave a copy of the current layout in its place."""
    if walk.costs[TRIAL] <= limit:
        copy(walk, TRIAL, CURRENT)
        if walk.costs[TRIAL] < walk.costs[BEST]:
            copy(walk, TRIAL, BEST)
    else:
        copy(walk, CURRENT, TRIAL)


@inline_kernel
def swept(sweep: int, before: float, cost: float, limit: float) -> bool:
    """Whether solving the axes in turn has stopped paying. Two sweeps make a layout legal."""
    return sweep >= 1 and (cost > before - TOUCH or cost > 1.05 * limit)


@inline_kernel
def kept_apart(gap: float, gap_across: float, first_sweep: bool) -> bool:
    """Whether a pair is separated along this axis; one that overlaps takes the shorter way out."""
    return gap_across < -100 * TOUCH and (gap >= gap_across or not first_sweep)


@inline_kernel
def to_grid(x: Floats) -> None:
    """Start from whole numbers, so that an optimum is made of the data's lengths alone."""
    for node in range(len(x)):
        x[node] = np.floor(x[node])
