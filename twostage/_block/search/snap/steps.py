"""The two steps on one level: line up and close gaps, and then put the edges on the grid.

Both try one change at a time in the level's linear program, which moves the rest out of the way.
"""

import math
import time
from collections.abc import Iterator
from itertools import product

import numpy as np

from twostage._block.cone.simplex import Ranges
from twostage._block.model.instance import edges_of
from twostage._block.relations.boxes import allowance
from twostage._block.search.snap.neatness import SAME
from twostage._block.search.snap.program import Level, LevelProgram
from twostage._core.arrays import Bools, Floats, Ints

_ROUNDS = 3  # each finds the routes, the neighbours and the shapes' tangents anew
_ON_GRID = 1e-6  # in mean sides
_DEAREST = 1.0  # in costs per department: a trial that adds more to the objective is cut short


def neatened(level: Level, grid: float, deadline: float) -> Floats:
    """Boxes with fewer jogs and slivers, as far as that is worth the travel that it adds."""
    boxes, least = level.given, level.redrawing(level.given)
    for _ in range(_ROUNDS):
        if time.time() > deadline:
            break
        if not (program := LevelProgram(level, boxes, grid)).start(allowance(level.instance)):
            break
        score = program.score()
        for ranges in _mendings(program):
            if time.time() > deadline:
                break
            if program.attempt(ranges, _DEAREST * level.price_unit):
                if (found := program.score()) < score:
                    score = found
                else:
                    program.undo()
        if score >= least:
            break
        boxes, least = program.boxes, score
    return boxes


def _mendings(program: LevelProgram) -> Iterator[Ranges]:
    """For each jog and sliver that is still there: close it, or else widen it to an aisle."""
    width = program.level.width
    rows = np.r_[program.steps, program.gaps]

    def sizes() -> Floats:
        return np.abs(np.r_[program.value(program.step_values), program.value(program.gap_values)])

    for k in np.argsort(sizes(), kind="stable").tolist():
        if SAME < sizes()[k] < width - SAME:
            yield {rows[k]: (0, 0)}
        if width / 3 < sizes()[k] < width - SAME:
            yield {rows[k]: (width, math.inf)}


def on_grid(level: Level, boxes: Floats, grid: float, deadline: float) -> Floats:
    """The boxes with each edge on the grid that can be, and what touches still touching.

    The departments take their turns, and a late one may find no room. So those that were left off
    the grid go first in a second pass, which begins with the other axis.
    """
    if not (program := LevelProgram(level, boxes)).start(allowance(level.instance)):
        return boxes
    program.attempt(dict.fromkeys(program.closed.tolist(), (0, 0)))
    n, free = level.instance.movable, (-math.inf, math.inf)
    first = _rounding(program, np.argsort(boxes[:n, 0], kind="stable"), 0, grid, deadline)
    if not (missed := _off_grid(first[:n], grid)).any():
        return first
    program.attempt(dict.fromkeys(np.c_[program.edges, program.sizes].ravel().tolist(), free))
    second = _rounding(program, np.lexsort((boxes[:n, 1], ~missed.any(axis=1))), 1, grid, deadline)
    return second if _off_grid(second[:n], grid).sum() < missed.sum() else first


def _off_grid(boxes: Floats, grid: float) -> Bools:
    lines = edges_of(boxes) / grid
    return np.abs(lines - lines.round()) * grid > _ON_GRID


def _rounding(
    program: LevelProgram, order: Ints, first_axis: int, grid: float, deadline: float
) -> Floats:
    """Each side along the first axis keeps room for the other to be a multiple of the grid too."""
    for axis, k, far in product((first_axis, 1 - first_axis), order.tolist(), (0, 2)):
        if time.time() > deadline:
            break
        edge, box = axis + far, edges_of(program.boxes[k : k + 1])[0]
        row, nearest = program.edges[k, edge], round(box[edge] / grid)
        lines = sorted(grid * (nearest + np.arange(-1, 2)), key=lambda at: abs(at - box[edge]))
        trials = [{row: (at, at)} for at in lines]
        if far and axis == first_axis and program.level.growth[k]:
            near = {program.edges[k, axis]: (box[axis], box[axis])}
            trials[:0] = [
                {**near, row: (at, at), program.sizes[k, 1 - axis]: other}
                for at in lines
                if (other := _other_side(program.level, k, axis, at - box[axis], grid))
            ]
        if len(trials[0]) == 1 and abs(lines[0] - box[edge]) < _ON_GRID / 10:
            program.limit(trials[0])
        else:
            any(program.attempt(trial, _DEAREST * program.level.price_unit) for trial in trials)
    _close_slits(program, grid, deadline)
    return program.boxes


def _close_slits(program: LevelProgram, grid: float, deadline: float) -> None:
    """A gap of a step or two of the grid is closed from either side, if nothing else must move."""
    level, free = program.level, (-math.inf, math.inf)
    for row, sides in enumerate(program.facing.tolist()):
        for k, edge in sides:
            is_slit = (
                SAME < program.value(program.gap_values[row]) < min(2.5 * grid, level.width / 2)
            )
            if is_slit and k < level.instance.movable and time.time() < deadline:
                moving = program.edges[k, [edge] if level.growth[k] else [edge, edge ^ 2]]
                ranges = dict.fromkeys([*moving, *program.sizes[k]], free)
                score = program.score()
                if (
                    program.attempt(ranges | {program.gaps[row]: (0, 0)})
                    and program.score() > score
                ):
                    program.undo()


def _other_side(
    level: Level, k: int, axis: int, side: float, grid: float
) -> tuple[float, float] | None:
    """The least and the greatest multiple of the grid that go with this side, if any does."""
    if side <= 0:
        return None
    area, aspect = level.instance.area[k], level.max_aspect[k]
    low = max(area / side, side / aspect, level.instance.min_size[k, 1 - axis]) / grid
    high = min(area * (1 + level.growth[k]) / side, side * aspect) / grid
    low, high = math.ceil(low - 1e-9), math.floor(high + 1e-9)
    return (low * grid, high * grid) if low <= high else None
