"""The ways to arrange one department's machines: sections 2.2, 2.3, 3.1, 4.1 and 4.2."""

import math

import numpy as np

from twostage._core.arrays import Bools, Floats
from twostage._kinds.process.problem import ProcessProblem, Shop

_ROUNDING = 1 + 1e-9


def configurations(shop: Shop, machines: int) -> Floats:
    """The distinct (width, height) of rectangles with 1, 2, ... machines a row, turned or not."""
    columns = np.arange(1, machines + 1)
    slots = np.column_stack([columns, -(-machines // columns)])
    size = np.array([shop.machine_width, shop.machine_height])
    return np.unique(np.vstack([slots * size, slots * size[::-1]]), axis=0)


def undominated(sizes: Floats) -> Floats:
    """Definition 1, for distinct sizes in ascending order: those that contain no other."""
    lowest_so_far = np.minimum.accumulate(np.r_[np.inf, sizes[:-1, 1]])
    return sizes[sizes[:, 1] < lowest_so_far]


def limits(problem: ProcessProblem, shop: Shop) -> tuple[float, float]:
    """The largest aspect ratio, and width plus height (60). A single machine has no choice."""
    if shop.machines == 1:
        return math.inf, math.inf
    perimeter = (problem.perimeter_factor or math.inf) * 2 * math.sqrt(shop.area)
    return (problem.max_aspect or math.inf) * _ROUNDING, perimeter * _ROUNDING


def _regular(problem: ProcessProblem, shop: Shop, sizes: Floats) -> Bools:
    """Which enclosing rectangles fit the floor and the aspect limit (58)-(59)."""
    floor = np.array([problem.floor.width, problem.floor.height]) * _ROUNDING
    square_enough = sizes.max(axis=1) <= sizes.min(axis=1) * limits(problem, shop)[0]
    return square_enough & (sizes <= floor).all(axis=1)


def rectangles(problem: ProcessProblem, shop: Shop) -> Floats:
    """The set R of MILP-R. The aspect limit comes first: it may remove a dominating size."""
    sizes = configurations(shop, shop.machines)
    return undominated(sizes[_regular(problem, shop, sizes)])


def joins(problem: ProcessProblem, shop: Shop) -> Floats:
    """Every regular L or T, whatever its slide. Dominated rectangles stay, as in section 4.2.

    A row holds the machines of the first rectangle, which has at most half; the sizes of both;
    and the unit vector from the second towards the first.
    """
    found = [np.empty((0, 7))]
    for k in range(1, shop.machines // 2 + 1):
        few, many = configurations(shop, k), configurations(shop, shop.machines - k)
        first, second = np.repeat(few, len(many), axis=0), np.tile(many, (len(few), 1))
        for axis in np.eye(2):
            whole = np.where(axis, first + second, np.maximum(first, second))
            keep = _regular(problem, shop, whole) & (whole.sum(axis=1) <= limits(problem, shop)[1])
            rows = np.column_stack([np.full(len(whole), k), first, second])[keep]
            for sign in (-1,) if 2 * k == shop.machines else (-1, 1):  # halves can trade places
                found.append(np.hstack([rows, np.tile(sign * axis, (len(rows), 1))]))
    return np.vstack(found)
