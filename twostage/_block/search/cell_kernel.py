"""What the slicing and mosaic searches share: the faults of a *cell*, the rectangle of floor
that a leaf is given, and the price of those faults."""

from typing import NamedTuple

import numpy as np

from twostage._runtime.compilation import Array, inline_kernel

SHAPE_STEP = 0.015
"""Any fault in a shape counts at least this much, which favours cells that are quite legal."""


class Rules(NamedTuple):
    """The problem, as the kernels read it.

    `need` holds each leaf's least width and height, twice, for the two ways it may lie;
    `cover`, for an obstacle, the rectangle that its cell must contain; an edge that
    misses it counts `edge_step`, and `edge_slope` times the distance.
    Flows stand as `pairs`, by node (`first`, `partner`, `weight`), and if dense in `matrix`.
    """

    movable: int
    solid: int
    leaves: int
    members: Array
    least_area: Array
    need: Array
    cover: Array
    pairs: Array
    weights: Array
    first: Array
    partner: Array
    weight: Array
    matrix: Array
    apart: Array
    clearance: Array
    euclidean: bool
    edge_slope: float
    edge_step: float
    trades: float
    reach: float


class Pricing(NamedTuple):
    """How the price of a fault follows the walk.

    A move whose penalty is more than `hope` beyond acceptance is refused without its cost.
    """

    rise: float
    fall: float
    dearest: float
    hope: float


@inline_kernel
def fault_of(rules: Rules, cell: Array, leaf: int) -> float:
    """How much the leaf's cell is too narrow or too low, or misses its obstacle."""
    w, h, need = cell[leaf, 2], cell[leaf, 3], rules.need
    lying = max(need[leaf, 0] - w, 0.0) + max(need[leaf, 1] - h, 0.0)
    turned = max(need[leaf, 2] - w, 0.0) + max(need[leaf, 3] - h, 0.0)
    fault = min(lying, turned)
    fault += SHAPE_STEP * (fault > 0)
    if np.uint32(leaf - rules.movable) < rules.solid - rules.movable:
        for axis in range(2):
            low, high = cell[leaf, axis], cell[leaf, axis] + cell[leaf, 2 + axis]
            short = max(low - rules.cover[leaf, axis], 0.0)
            over = max(rules.cover[leaf, axis] + rules.cover[leaf, 2 + axis] - high, 0.0)
            fault += rules.edge_slope * (short + over)
            fault += rules.edge_step * ((short > 0) + (over > 0))
    return fault


@inline_kernel
def gap_violation(rules: Rules, old: Array, new: Array, share: Array) -> float:
    """How much the cells fall short of their clearances; new ones where `share` is below 1."""
    total = 0.0
    for k in range(len(rules.clearance)):
        i, j = rules.apart[k, 0], rules.apart[k, 1]
        a = new if share[i] < 1 else old
        b = new if share[j] < 1 else old
        b = b if j < rules.movable else rules.cover
        gap_x = max(a[i, 0] - b[j, 0] - b[j, 2], b[j, 0] - a[i, 0] - a[i, 2])
        gap_y = max(a[i, 1] - b[j, 1] - b[j, 3], b[j, 1] - a[i, 1] - a[i, 3])
        total += max(rules.clearance[k] - max(gap_x, gap_y), 0.0)
    return total


@inline_kernel
def reprice(rules: Rules, fault: Array, price: Array, score: Array, pricing: Pricing) -> None:
    """Raise the price of each fault that is present, and lower the others a little."""
    rise, fall, dearest, _ = pricing
    for leaf in range(rules.solid):
        price[leaf] = min(max(price[leaf] * (rise if fault[leaf] > 0 else fall), 0.3), dearest)
    score[3] = min(max(score[3] * (rise if score[2] > 0 else fall), 0.3), dearest)
