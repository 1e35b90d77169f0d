"""Simulated annealing over all tilings of a full floor, slicing or not, compiled.

A *mosaic* gives each cell the four straight walls it lies between: left, bottom, right, top.
Walls 0 to 3 are the floor's. The cells' areas then fix every position (Wimer, Koren and
Cederbaum, 1988): on both sides of an upright wall the heights add up alike, as currents do at a
node of a network, and Newton's method on that network converges in a few steps.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.conditions_kernel import Cells, cell_violation
from twostage._block.search.slicing.cell_kernel import (
    CellModel,
    Penalties,
    adapt_weights,
    leaf_violation,
)
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y, travel
from twostage._runtime.by_address import by_address
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform


class Mosaic(NamedTuple):
    """A tiling with its cells, their height over width, and their violations."""

    walls: Array
    cell: Array
    slope: Array
    violation: Array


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
    walls, cell, slope = mosaic.walls, mosaic.cell, mosaic.slope
    row, matrix, x = network.row, network.matrix, network.position
    for k in range(rows + 2):
        x[k] = 0.0
        for column in range(k, rows + 2):
            matrix[k, np.uint32(column)] = 0.0
    for i in range(len(walls)):
        left, right = row[walls[i, 0]], row[walls[i, 2]]
        cell[i, HEIGHT] = 2 * math.sqrt(network.area[i] * slope[i])
        matrix[left, left] += slope[i]
        matrix[right, right] += slope[i]
        matrix[min(left, right), max(left, right)] -= slope[i]
        x[left] -= cell[i, HEIGHT]
        x[right] += cell[i, HEIGHT]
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
        cell[i, X] = x[row[walls[i, 0]]]
        width = x[row[walls[i, 2]]] - cell[i, X]
        height = cell[i, HEIGHT] - slope[i] * width
        error = max(error, 1 - width * height / network.area[i])
        cell[i, WIDTH], cell[i, HEIGHT] = width, height
        least = 0.05 * (height + slope[i] * width)
        slope[i] *= max(height, least) / max(slope[i] * width, least)
    return error


@inline_kernel
def _stack(walls: Array, cell: Array, y: Array) -> None:
    """Find each cell's y from the heights."""
    y[:] = -1.0
    y[1] = 0.0
    for _ in range(len(walls)):
        waiting = False
        for i in range(len(walls)):
            cell[i, Y] = bottom = y[walls[i, 1]]
            y[walls[i, 3]] = bottom + cell[i, HEIGHT] if bottom >= 0 else y[walls[i, 3]]
            waiting |= bottom < 0
        if not waiting:
            break


@inline_kernel
def _tile(
    model: CellModel, mosaic: Mosaic, network: WallNetwork, weight: Array, limit: float
) -> bool:
    """Lay the mosaic out; but give up once the penalty for its shapes is surely above `limit`."""
    rows, cell = _number_rows(mosaic.walls, network.row), mosaic.cell
    for _ in range(30):
        error = _newton_step(mosaic, network, rows)
        if error < 1e-9:
            _stack(mosaic.walls, cell, network.position)
            return True
        penalty = 0.0
        for i in range(model.movable):
            penalty += weight[i] * max(leaf_violation(model, cell, i) - 0.3 * error, 0.0)
        if penalty > limit:
            break
    return False


@inline_kernel
def _cost(model: CellModel, cell: Array, centres: Array) -> float:
    for i in range(model.movable):
        centres[i, X] = cell[i, X] + cell[i, WIDTH] / 2
        centres[i, Y] = cell[i, Y] + cell[i, HEIGHT] / 2
    return travel(model.flows, centres)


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
        dx = abs(2 * (cell[k, X] - cell[i, X]) + cell[k, WIDTH] - cell[i, WIDTH]) - cell[k, WIDTH]
        dy = (
            abs(2 * (cell[k, Y] - cell[i, Y]) + cell[k, HEIGHT] - cell[i, HEIGHT]) - cell[k, HEIGHT]
        )
        if k != i and max(dx - cell[i, WIDTH], dy - cell[i, HEIGHT]) < least:
            j, least = k, max(dx - cell[i, WIDTH], dy - cell[i, HEIGHT])
    if kind > 3:
        return i != j and _move(trial, area, rng, i, j)
    trial.slope[i], trial.slope[j] = trial.slope[j], trial.slope[i]
    for side in range(4):
        trial.walls[i, side], trial.walls[j, side] = trial.walls[j, side], trial.walls[i, side]
    return i != j


@lean_kernel
def anneal(
    model: CellModel,
    mosaics: tuple[Mosaic, Mosaic, Mosaic],
    network: WallNetwork,
    centres: Array,
    weight: Array,
    score: Any,
    rng: RandomState,
    moves: int,
    temperature: float,
    penalties: Penalties,
) -> None:
    """Try some moves at one temperature.

    The mosaics are the run's, the best legal one, and room for a trial. `score` is a
    `SCORE`; while its cost is infinite, the first move is to lay the run's mosaic out.
    """
    model, network = by_address(model), by_address(network)
    mosaic, best, trial = by_address(mosaics[0]), by_address(mosaics[1]), by_address(mosaics[2])
    n, penalty = len(mosaic.walls), 0.0
    for move in range(moves):
        if move % (10 * n) == 0:
            adapt_weights(model, mosaic.violation, weight, score, penalties)
            penalty = score.violation * score.weight
            for i in range(n):
                penalty += weight[i] * mosaic.violation[i]
        _copy(trial, mosaic)
        limit = penalty - temperature * math.log(uniform(rng))
        if score.cost == math.inf:
            limit = math.inf
        elif not _change(trial, network.area, rng):
            continue
        if not _tile(model, trial, network, weight, limit + penalties.margin):
            continue
        cells = Cells(model.movable, model.cover, trial.cell, trial.cell, weight)
        missed = cell_violation(model.conditions, cells, model.flows.euclidean)
        new_penalty = score.weight * missed
        for i in range(n):
            trial.violation[i] = leaf_violation(model, trial.cell, i)
            new_penalty += weight[i] * trial.violation[i]
        cost = _cost(model, trial.cell, centres)
        if new_penalty == 0 and cost < score.best:
            score.best = cost
            _copy(best, trial)
        if cost + new_penalty < score.cost + limit:
            score.cost, score.violation, penalty = cost, missed, new_penalty
            _copy(mosaic, trial)
            for i in range(n):
                mosaic.violation[i] = trial.violation[i]
