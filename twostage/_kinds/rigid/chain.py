"""The state of one annealing run, and the steps that all its kernels share."""

import math
from typing import NamedTuple, Self

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._kinds.rigid.line import TOUCH
from twostage._runtime.compilation import inline_kernel
from twostage._runtime.random_numbers import RandomState, uniform

TRIAL, CURRENT, BEST = range(3)
MOST_SWEEPS = 8


class Chain(NamedTuple):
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
        """A chain from (nodes, 2) points, which need not be legal."""
        return cls(
            np.array([points.T] * 3, dtype=float, order="C"),
            np.array([picks] * 3, dtype=np.int64),
            np.full(3, math.inf),
        )


@inline_kernel
def copy(chain: Chain, source: int, target: int) -> None:
    for node in range(chain.points.shape[2]):
        chain.points[target, 0, node] = chain.points[source, 0, node]
        chain.points[target, 1, node] = chain.points[source, 1, node]
    for index in range(chain.picks.shape[1]):
        chain.picks[target, index] = chain.picks[source, index]
    chain.costs[target] = chain.costs[source]


@inline_kernel
def threshold(chain: Chain, temperature: float, rng: RandomState) -> float:
    """The most that the next trial may cost. The temperature is a share of the best cost."""
    return chain.costs[CURRENT] - temperature * chain.costs[BEST] * math.log(uniform(rng))


@inline_kernel
def judge(chain: Chain, limit: float) -> None:
    """Accept or drop the trial, and leave a copy of the current layout in its place."""
    if chain.costs[TRIAL] <= limit:
        copy(chain, TRIAL, CURRENT)
        if chain.costs[TRIAL] < chain.costs[BEST]:
            copy(chain, TRIAL, BEST)
    else:
        copy(chain, CURRENT, TRIAL)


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
