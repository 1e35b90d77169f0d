"""What the slicing and mosaic kernels share: the violations of cells, and their penalties.

A *cell* is the rectangle of floor that one leaf is given, as a row (x, y, width, height).
"""

from typing import Any, NamedTuple

import numpy as np

from twostage._block.model.conditions import Conditions
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, FlowGraph
from twostage._runtime.compilation import Array, inline_kernel

SCORE = np.dtype([(name, float) for name in ("cost", "best", "violation", "weight")])
"""A run's cost now, its best legal cost, and its violation of the conditions with its weight."""


class CellModel(NamedTuple):
    """The problem, as the kernels read it.

    Attributes
    ----------
    members
        The nodes that moves are drawn from: the leaves, and then the cuts.
    least_size
        Each leaf's least width and height, twice, for the two ways it may lie.
    cover
        For an obstacle, the rectangle that its cell must contain.
    shape_step, edge_step, edge_slope
        What any wrong shape adds to a violation; what a missed edge of `cover` adds, and how
        much for each unit of distance.
    dense_flows
        The flows as a full matrix if they are many, and else empty.
    trade_share, reach
        See `SlicingParams`.
    """

    movable: int
    solid: int
    leaves: int
    members: Array
    least_area: Array
    least_size: Array
    cover: Array
    flows: FlowGraph
    dense_flows: Array
    conditions: Conditions
    shape_step: float
    edge_step: float
    edge_slope: float
    trade_share: float
    reach: float


class Penalties(NamedTuple):
    """How the weight of a violation adapts: by a factor, between two limits.

    A move whose penalty is more than `margin` beyond acceptance is refused without its cost.
    """

    rise: float
    fall: float
    least: float
    most: float
    margin: float


@inline_kernel
def leaf_violation(model: CellModel, cell: Array, leaf: int) -> float:
    """How much the leaf's cell is too narrow or too low, or misses its obstacle."""
    w, h, least = cell[leaf, WIDTH], cell[leaf, HEIGHT], model.least_size
    lying = max(least[leaf, 0] - w, 0.0) + max(least[leaf, 1] - h, 0.0)
    turned = max(least[leaf, 2] - w, 0.0) + max(least[leaf, 3] - h, 0.0)
    violation = min(lying, turned)
    violation += model.shape_step * (violation > 0)
    if model.movable <= leaf < model.solid:
        for axis in range(2):
            low, high = cell[leaf, axis], cell[leaf, axis] + cell[leaf, WIDTH + axis]
            short = max(low - model.cover[leaf, axis], 0.0)
            over = max(model.cover[leaf, axis] + model.cover[leaf, WIDTH + axis] - high, 0.0)
            violation += model.edge_slope * (short + over)
            violation += model.edge_step * ((short > 0) + (over > 0))
    return violation


@inline_kernel
def adapted(weight: float, violation: float, penalties: Penalties) -> float:
    """A weight raised if its violation is present, and else lowered a little."""
    factor = penalties.rise if violation > 0 else penalties.fall
    return min(max(weight * factor, penalties.least), penalties.most)


@inline_kernel
def adapt_weights(
    model: CellModel, violation: Array, weight: Array, score: Any, penalties: Penalties
) -> None:
    for leaf in range(model.solid):
        weight[leaf] = adapted(weight[leaf], violation[leaf], penalties)
    score.weight = adapted(score.weight, score.violation, penalties)
