"""The state of one annealing run, and its Metropolis loop."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._kinds.rigid.line import TOUCH, Network, solve_axis
from twostage._runtime.compilation import inline_kernel, kernel_template
from twostage._runtime.random_numbers import RandomState, below, uniform

TRIAL, CURRENT, BEST = range(3)
_MOST_SWEEPS = 8
_HOPELESS = 1.05  # sweeps stop while the cost is this factor above what would be accepted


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


@kernel_template
def metropolis(
    model: Any,
    chain: Chain,
    net: Network,
    rng: RandomState,
    temperature: float,
    moves: int,
    disturb: Callable[..., None],
    write_arcs: Callable[..., int],
    align: Callable[..., None],
) -> None:
    """Try `moves` moves. With none, tidy the trial layout's coordinates instead.

    A move is a call of `disturb`, and then the axes solved in turn: `write_arcs` states an axis's
    program, and `align` sets the coordinates that follow from its solution. The temperature is a
    share of the best cost.
    """
    at, picks, costs = chain.points[TRIAL], chain.picks[TRIAL], chain.costs
    for _ in range(max(moves, 1)):
        limit = math.inf
        if moves and costs[TRIAL] < math.inf:
            limit = costs[CURRENT] - temperature * costs[BEST] * math.log(uniform(rng))
            disturb(model, at, picks, net, rng)
        axis, cost, across = below(rng, 2), math.inf, math.inf
        for sweep in range(_MOST_SWEEPS):  # two make a layout legal
            arcs = write_arcs(model, at, picks, net, axis, sweep == 0)
            if not moves:  # from whole numbers, an optimum is made of the data's lengths alone
                for node in range(at.shape[1]):
                    at[axis, node] = np.floor(at[axis, node])
            along = solve_axis(net, arcs, at[axis])
            align(model, at, picks, axis)
            before, cost, across, axis = cost, along + across, along, 1 - axis
            if sweep >= 1 and (cost > before - TOUCH or cost > _HOPELESS * limit):
                break
        costs[TRIAL] = cost
        if cost > limit:
            _copy(chain, CURRENT, TRIAL)
            continue
        _copy(chain, TRIAL, CURRENT)
        if cost < costs[BEST]:
            _copy(chain, TRIAL, BEST)


@inline_kernel
def _copy(chain: Chain, source: int, target: int) -> None:
    for node in range(chain.points.shape[2]):
        chain.points[target, 0, node] = chain.points[source, 0, node]
        chain.points[target, 1, node] = chain.points[source, 1, node]
    for index in range(chain.picks.shape[1]):
        chain.picks[target, index] = chain.picks[source, index]
    chain.costs[target] = chain.costs[source]


@inline_kernel
def kept_apart(gap: float, gap_across: float, first_sweep: bool) -> bool:
    """Whether a pair is separated along this axis; one that overlaps takes the shorter way out."""
    return gap_across < -100 * TOUCH and (gap >= gap_across or not first_sweep)
