"""The aisles of a baseline, as lanes that a step may keep clear.

Routes hug both sides of an aisle that is wider than it need be. So there are further sets of
lanes, each pushed towards one corner of the floor, which free that spare width for departments.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from twostage._core.arrays import Bools, Floats


def lane_sets(lanes: Floats, solids: Floats, floor: Floats, slack: float) -> Iterator[Floats]:
    """The lanes as they are, and then pushed each of four ways. All are rows of edges."""
    yield lanes
    for signs in product((-1, 1), repeat=2):
        pushed = lanes
        for axis, sign in enumerate(signs):
            pushed = _pushed(pushed, solids, floor[axis], axis, sign, slack)
        yield pushed


def _pushed(
    lanes: Floats, solids: Floats, length: float, axis: int, sign: int, slack: float
) -> Floats:
    """Each lane that runs across an axis slides along it to a solid, by its width at most."""
    sizes = lanes[:, 2:] - lanes[:, :2]
    slides = sizes[:, axis] < sizes[:, 1 - axis]
    low, high = lanes[:, axis, None], lanes[:, 2 + axis, None]
    gaps = solids[:, axis] - high if sign > 0 else low - solids[:, 2 + axis]
    ahead = _in_line(lanes, solids, 1 - axis, slack) & (gaps > -slack)
    room = np.minimum(sizes[:, axis], (length - high if sign > 0 else low)[:, 0])
    shift = sign * slides * np.minimum(room, gaps.min(axis=1, where=ahead, initial=np.inf)).clip(0)
    pushed, crossing = lanes.copy(), _in_line(lanes, lanes, 1 - axis, slack) & slides
    for edge in (axis, 2 + axis):  # a lane that ends on a sliding one follows it
        ends_on = crossing & (np.abs(lanes[:, edge, None] - lanes[:, edge]) <= 2 * slack)
        follows = ends_on @ shift / np.maximum(ends_on.sum(axis=1), 1)
        pushed[:, edge] += np.where(slides, shift, follows)
    return pushed


def _in_line(first: Floats, second: Floats, axis: int, slack: float) -> Bools:
    """By rectangle of each: whether their ranges on an axis overlap."""
    low = np.maximum(first[:, axis, None], second[:, axis])
    return np.minimum(first[:, 2 + axis, None], second[:, 2 + axis]) - low > slack
