"""How far cells are from keeping the `Conditions`. Soft rectangles have their own, in `hopping`.

A cell is a row (x, y, width, height). In a building it has its `LEVEL` as a fifth column.
"""

import math
from typing import NamedTuple

from twostage._block.model.choices import MEMBER, ORIGIN, OUTSIDER, Choices
from twostage._block.model.conditions import Conditions
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y, distance
from twostage._runtime.compilation import Array, inline_kernel

LEVEL = 4
_OTHER_LEVEL = 3.0  # what being on the wrong level adds to a violation


class Cells(NamedTuple):
    """A movable node has its row of `new` if its `share` is below 1, and else that of `old`.

    The other nodes have theirs in `fixed`.
    """

    movable: int
    fixed: Array
    old: Array
    new: Array
    share: Array


@inline_kernel
def _edges(cells: Cells, i: int) -> tuple[float, float, float, float]:
    """Left, bottom, right and top."""
    rows = cells.fixed if i >= cells.movable else cells.new if cells.share[i] < 1 else cells.old
    return rows[i, X], rows[i, Y], rows[i, X] + rows[i, WIDTH], rows[i, Y] + rows[i, HEIGHT]


@inline_kernel
def _edge(cells: Cells, i: int, edge: int) -> float:
    if i == ORIGIN:
        return 0.0
    rows = cells.fixed if i >= cells.movable else cells.new if cells.share[i] < 1 else cells.old
    return rows[i, edge & 1] + (edge >> 1) * rows[i, WIDTH + (edge & 1)]


@inline_kernel
def _level(cells: Cells, i: int) -> float:
    if cells.fixed.shape[1] <= LEVEL:
        return 0.0
    rows = cells.fixed if i >= cells.movable else cells.new if cells.share[i] < 1 else cells.old
    return rows[i, LEVEL]


@inline_kernel
def beyond_range(conditions: Conditions, k: int, position: float) -> float:
    """How far a position is above the range of the k-th bounded edge; negative below it."""
    return position - min(max(position, conditions.edge_ranges[k, 0]), conditions.edge_ranges[k, 1])


@inline_kernel
def _choice_violation(choices: Choices, cells: Cells, choice: int) -> float:
    """The total miss of the best option."""
    best, spacings = math.inf, choices.spacings
    for option in range(choices.first_option[choice], choices.first_option[choice + 1]):
        first, missed = choices.first_spacing[option], 0.0
        if cells.fixed.shape[1] > LEVEL:
            i, j, needed = spacings[first, 0], spacings[first, 2], choices.option_levels[option]
            level = _level(cells, max(i, j))
            parted = min(i, j) != ORIGIN and _level(cells, min(i, j)) != level
            missed = _OTHER_LEVEL * (parted or (needed >= 0 and needed != level))
        for k in range(first, choices.first_spacing[option + 1]):
            before = _edge(cells, spacings[k, 0], spacings[k, 1])
            after = _edge(cells, spacings[k, 2], spacings[k, 3])
            missed += max(choices.least[k] + before - after, 0.0)
            if missed >= best:
                break
        best = min(best, missed)
        if best == 0:
            break
    return best


@inline_kernel
def _group_violation(choices: Choices, cells: Cells, group: int, slack: float) -> float:
    """How deep the other departments are in the bounding rectangle."""
    left = bottom = math.inf
    right = top = -math.inf
    level, total = -1.0, 0.0
    for i in range(choices.roles.shape[1]):
        if choices.roles[group, i] == MEMBER:
            x0, y0, x1, y1 = _edges(cells, i)
            left, bottom, right, top = min(left, x0), min(bottom, y0), max(right, x1), max(top, y1)
            level = _level(cells, i) if level < 0 else level
            total += _OTHER_LEVEL * (_level(cells, i) != level)
    for i in range(choices.roles.shape[1]):
        x0, y0, x1, y1 = _edges(cells, i)
        depth = min(min(right - x0, x1 - left), min(top - y0, y1 - bottom))
        if depth > slack and choices.roles[group, i] == OUTSIDER and _level(cells, i) == level:
            total += depth
    return total


@inline_kernel
def cell_violation(conditions: Conditions, cells: Cells, euclidean: bool) -> float:
    """By how much in all the cells miss the conditions, but for trips between levels."""
    total = 0.0
    for k in range(len(conditions.least_gaps)):
        i, j = conditions.gap_pairs[k, 0], conditions.gap_pairs[k, 1]
        a, b = _edges(cells, i), _edges(cells, j)
        gap_x, gap_y = max(a[0] - b[2], b[0] - a[2]), max(a[1] - b[3], b[1] - a[3])
        if _level(cells, i) == _level(cells, j):
            total += max(conditions.least_gaps[k] - max(gap_x, gap_y), 0.0)
    for k in range(len(conditions.edges)):
        position = _edge(cells, conditions.edges[k, 0], conditions.edges[k, 1])
        total += abs(beyond_range(conditions, k, position))
    for k in range(len(conditions.most_trips)):
        i, j = conditions.trip_pairs[k, 0], conditions.trip_pairs[k, 1]
        a, b = _edges(cells, i), _edges(cells, j)
        dx, dy = (a[0] + a[2] - b[0] - b[2]) / 2, (a[1] + a[3] - b[1] - b[3]) / 2
        if _level(cells, i) == _level(cells, j):
            total += max(distance(dx, dy, euclidean) - conditions.most_trips[k], 0.0)
    for choice in range(conditions.choices.direct):
        total += _choice_violation(conditions.choices, cells, choice)
    for group in range(len(conditions.choices.roles)):
        total += _group_violation(conditions.choices, cells, group, 1e-7)
    return total
