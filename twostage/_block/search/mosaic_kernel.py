"""Simulated annealing over all tilings of a full floor, slicing or not, compiled.

A *mosaic* gives each cell the four straight walls it lies between: left, bottom, right, top.
Walls 0 to 3 are the floor's. The cells' areas then fix every position (Wimer, Koren and
Cederbaum, 1988): on both sides of an upright wall the heights add up alike, as currents do at a
node of a network, and Newton's method on that network converges in a few steps.
"""

import math
from typing import NamedTuple

import numpy as np

from twostage._block.search.cell_kernel import Pricing, Rules, fault_of, gap_violation, reprice
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform


class Mosaic(NamedTuple):
    """A tiling with its cells (x, y, width, height), their height over width, and their faults."""

    walls: Array
    cell: Array
    slope: Array
    fault: Array


class WallNetwork(NamedTuple):
    """The floor, the cells' areas, and scratch space. `row` numbers the upright walls."""

    floor: Array
    area: Array
    row: Array
    matrix: Array
    position: Array


@inline_kernel
def _next(walls: Array, side: int, wall: int, end: int, across: int) -> int:
    """The cell with this wall on `side` and the wall `across` on its `end`; or -1."""
    found = -1
    for i in range(len(walls)):
        found = i if (walls[i, side] == wall) & (walls[i, end] == across) else found
    return found


@inline_kernel
def _replace(walls: Array, side: int, old: int, new: int) -> int:
    count = 0
    for i in range(len(walls)):
        count += walls[i, side] == old
        walls[i, side] = new if walls[i, side] == old else walls[i, side]
    return count


@inline_kernel
def _move(mosaic: Mosaic, area: Array, rng: RandomState, i: int, j: int) -> bool:
    """Close cell i up, and open it again along one side of j and perhaps of j's neighbours."""
    walls, first = mosaic.walls, below(rng, 4)
    for turn in range(5):
        side = (first + turn) & 3
        freed = walls[i, side]
        if turn == 4:
            return False  # the middle of a pinwheel
        if freed > 3 and _replace(walls, side, freed, freed) == 1:
            break
    _replace(walls, side ^ 2, freed, walls[i, side ^ 2])
    walls[i, 0] = walls[i, 1] = walls[i, 2] = walls[i, 3] = freed
    side = below(rng, 4)
    end = (side + 1 + 2 * below(rng, 2)) & 3
    wall, length = walls[j, side], 0.0
    walls[i, end ^ 2] = walls[j, end ^ 2]
    while j >= 0:
        walls[j, side], walls[i, end] = freed, walls[j, end]
        length += mosaic.cell[j, 3 - (side & 1)]
        j = _next(walls, side, wall, end ^ 2, walls[j, end]) if below(rng, 2) else -1
    walls[i, side] = wall
    mosaic.slope[i] = area[i] / length**2 if side & 1 else length**2 / area[i]
    return True


@inline_kernel
def _cross(mosaic: Mosaic, i: int, axis: int) -> bool:
    """Join two walls that meet a third from opposite sides, and so cut the third in two."""
    walls, cell, low, high = mosaic.walls, mosaic.cell, 1 - axis, 3 - axis
    wall, kept, nearest, least = walls[i, axis + 2], walls[i, high], -1, math.inf
    if _next(walls, axis + 2, wall, low, kept) < 0:
        return False
    for j in range(len(walls)):
        offset = abs(cell[j, low] - cell[i, low] - cell[i, high])
        facing = walls[j, axis] == wall and offset < least
        if facing and _next(walls, axis, wall, high, walls[j, low]) >= 0:
            nearest, least = j, offset
    if nearest < 0:
        return False
    freed = walls[nearest, low]
    _replace(walls, low, freed, kept)
    _replace(walls, high, freed, kept)
    for side in range(axis, 4, 2):
        j = _next(walls, side, wall, low, kept)
        while j >= 0:
            walls[j, side] = freed
            j = _next(walls, side, wall, low, walls[j, high])
    return True


@inline_kernel
def _number_rows(walls: Array, row: Array) -> int:
    """Give each inner upright wall a row; the floor's left and right come after them."""
    row[:] = len(row)
    row[0], count = 0, 0
    for i in range(len(walls)):
        new = row[walls[i, 0]] == len(row)
        row[walls[i, 0]] = count if new else row[walls[i, 0]]
        count += new
    row[0], row[2] = count, count + 1
    return count


@inline_kernel
def _newton_step(mosaic: Mosaic, network: WallNetwork, rows: int) -> float:
    """New widths and heights, with each area taken along its tangent. Returns their error."""
    walls, cell, slope, _ = mosaic
    row, matrix, x = network.row, network.matrix, network.position
    for k in range(rows + 2):
        x[k] = 0.0
        for column in range(k, rows + 2):
            matrix[k, np.uint32(column)] = 0.0
    for i in range(len(walls)):
        left, right = row[walls[i, 0]], row[walls[i, 2]]
        cell[i, 3] = 2 * math.sqrt(network.area[i] * slope[i])
        matrix[left, left] += slope[i]
        matrix[right, right] += slope[i]
        matrix[min(left, right), max(left, right)] -= slope[i]
        x[left] -= cell[i, 3]
        x[right] += cell[i, 3]
    for k in range(rows):  # Gaussian elimination on the upper triangle
        matrix[k, k] = 1 / matrix[k, k]
        for below_k in range(k + 1, rows):
            j = np.uint32(below_k)
            factor = matrix[k, j] * matrix[k, k]
            if factor != 0:
                x[j] -= factor * x[k]
                for column in range(below_k, rows + 2):
                    matrix[j, np.uint32(column)] -= factor * matrix[k, np.uint32(column)]
    x[rows], x[rows + 1] = 0.0, network.floor[0]
    for back in range(rows):
        j = np.uint32(rows - 1 - back)
        total = x[j]
        for column in range(j + 1, rows + 2):
            total -= matrix[j, np.uint32(column)] * x[np.uint32(column)]
        x[j] = total * matrix[j, j]
    error = 0.0
    for i in range(len(walls)):
        cell[i, 0] = x[row[walls[i, 0]]]
        width = x[row[walls[i, 2]]] - cell[i, 0]
        height = cell[i, 3] - slope[i] * width
        error = max(error, 1 - width * height / network.area[i])
        cell[i, 2], cell[i, 3] = width, height
        least = 0.05 * (height + slope[i] * width)
        slope[i] *= max(height, least) / max(slope[i] * width, least)
    return error


@inline_kernel
def _stack(walls: Array, cell: Array, y: Array) -> None:
    """Candidate each cell's y from the heights."""
    y[:] = -1.0
    y[1] = 0.0
    for _ in range(len(walls)):
        waiting = False
        for i in range(len(walls)):
            cell[i, 1] = bottom = y[walls[i, 1]]
            y[walls[i, 3]] = bottom + cell[i, 3] if bottom >= 0 else y[walls[i, 3]]
            waiting |= bottom < 0
        if not waiting:
            break


@inline_kernel
def _tile(rules: Rules, mosaic: Mosaic, network: WallNetwork, price: Array, limit: float) -> bool:
    """Lay the mosaic out; but give up once the price of its shapes is surely above `limit`."""
    rows, cell = _number_rows(mosaic.walls, network.row), mosaic.cell
    for _ in range(30):
        error = _newton_step(mosaic, network, rows)
        if error < 1e-9:
            _stack(mosaic.walls, cell, network.position)
            return True
        penalty = 0.0
        for i in range(rules.movable):
            penalty += price[i] * max(fault_of(rules, cell, i) - 0.3 * error, 0.0)
        if penalty > limit:
            break
    return False


@inline_kernel
def _travel(rules: Rules, cell: Array, centres: Array) -> float:
    for i in range(rules.movable):
        centres[i, 0], centres[i, 1] = cell[i, 0] + cell[i, 2] / 2, cell[i, 1] + cell[i, 3] / 2
    total = 0.0
    for k in range(len(rules.pairs)):
        i, j = rules.pairs[k, 0], rules.pairs[k, 1]
        dx, dy = centres[i, 0] - centres[j, 0], centres[i, 1] - centres[j, 1]
        distance = math.sqrt(dx * dx + dy * dy) if rules.euclidean else abs(dx) + abs(dy)
        total += rules.weights[k] * distance
    return total


@inline_kernel
def _copy(to: Mosaic, mosaic: Mosaic) -> None:
    for i in range(len(to.walls)):
        to.slope[i] = mosaic.slope[i]
        for side in range(4):
            to.walls[i, side], to.cell[i, side] = mosaic.walls[i, side], mosaic.cell[i, side]


@inline_kernel
def _change(trial: Mosaic, area: Array, rng: RandomState) -> bool:
    n, kind, cell = len(trial.walls), below(rng, 8), trial.cell
    i = j = below(rng, n)
    if kind < 2:
        return _cross(trial, i, kind)
    least = math.inf
    for _ in range(1 + below(rng, n // 2)):  # the nearest of a few
        k = below(rng, n)
        dx = abs(2 * (cell[k, 0] - cell[i, 0]) + cell[k, 2] - cell[i, 2]) - cell[k, 2]
        dy = abs(2 * (cell[k, 1] - cell[i, 1]) + cell[k, 3] - cell[i, 3]) - cell[k, 3]
        if k != i and max(dx - cell[i, 2], dy - cell[i, 3]) < least:
            j, least = k, max(dx - cell[i, 2], dy - cell[i, 3])
    if kind > 3:
        return i != j and _move(trial, area, rng, i, j)
    trial.slope[i], trial.slope[j] = trial.slope[j], trial.slope[i]
    for side in range(4):
        trial.walls[i, side], trial.walls[j, side] = trial.walls[j, side], trial.walls[i, side]
    return i != j


@lean_kernel
def shuffle(
    rules: Rules,
    mosaics: tuple[Mosaic, Mosaic, Mosaic],
    network: WallNetwork,
    centres: Array,
    price: Array,
    score: Array,
    rng: RandomState,
    moves: int,
    temperature: float,
    pricing: Pricing,
) -> None:
    """Try some moves at one temperature.

    The mosaics are the walk's, the best legal one, and room for a trial. `score` is as in
    `Tree`; while its cost is infinite, the first move is to lay the walk's mosaic out.
    """
    mosaic, best, trial = mosaics
    n, penalty = len(mosaic.walls), 0.0
    for move in range(moves):
        if move % (10 * n) == 0:
            reprice(rules, mosaic.fault, price, score, pricing)
            penalty = score[2] * score[3]
            for i in range(n):
                penalty += price[i] * mosaic.fault[i]
        _copy(trial, mosaic)
        limit = penalty - temperature * math.log(uniform(rng))
        if score[0] == math.inf:
            limit = math.inf
        elif not _change(trial, network.area, rng):
            continue
        if not _tile(rules, trial, network, price, limit + pricing.hope):
            continue
        crowded = gap_violation(rules, trial.cell, trial.cell, trial.slope)
        new_penalty = score[3] * crowded
        for i in range(n):
            trial.fault[i] = fault_of(rules, trial.cell, i)
            new_penalty += price[i] * trial.fault[i]
        cost = _travel(rules, trial.cell, centres)
        if new_penalty == 0 and cost < score[1]:
            score[1] = cost
            _copy(best, trial)
        if cost + new_penalty < score[0] + limit:
            score[0], score[2], penalty = cost, crowded, new_penalty
            _copy(mosaic, trial)
            for i in range(n):
                mosaic.fault[i] = trial.fault[i]
