"""Rectangles in a hall: what they overlap, how far they can go, and changing them undoably.

`u` and `v` name the two axes, in either order. Edge `u` is the low one, and `2 + u` the high one.
"""

import math
from typing import Any

import numpy as np

from twostage._block.search.hall.arrays import (
    BEFORE,
    FIRM_ROW,
    GRID_SIZE,
    MOST_CHANGED,
    OFF_FLOOR,
    ROWS,
    SEEN_ROW,
    STANCE_ROW,
    Hall,
    Plan,
)
from twostage._runtime.compilation import Array, inline_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

Ticks = tuple[Any, Any, Any, Any]
"""Four edges on the grid."""

_CORNER = 0.4  # an overlap costs its depth times this plus its length, so none is nearly free
_STIFFENING = 1.5  # how fast an overlap comes to count in full as it deepens
_MOST_PUSHED = 6


@inline_kernel
def on_grid(hall: Hall, value: float) -> Any:
    return np.int32(max(value * hall.size.ticks + 0.5, -GRID_SIZE))


@inline_kernel
def ticks_at(grid: Array, i: int) -> Ticks:
    return grid[0, i], grid[1, i], grid[2, i], grid[3, i]


@inline_kernel
def set_edge(hall: Hall, plan: Plan, edge: int, i: int, value: float) -> None:
    plan.edges[edge, i], plan.grid[edge, i] = value, on_grid(hall, value)


@inline_kernel
def stance_of(edges: Array, i: int) -> int:
    return int(edges[STANCE_ROW, i])


@inline_kernel
def set_stance(hall: Hall, plan: Plan, i: int, stance: int) -> None:
    """The edges are left to the caller."""
    plan.edges[STANCE_ROW, i] = stance
    for edge in range(4 if is_spaced(hall, i) else 0):
        plan.space[edge, i] = on_grid(hall, hall.stances[i, stance].space[edge])


@inline_kernel
def is_spaced(hall: Hall, i: int) -> bool:
    """Whether this is a department that may have to heed its own space, or that of others."""
    return hall.size.spaced != 0 and i < hall.size.movable


@inline_kernel
def space_at(hall: Hall, plan: Plan, i: int, edge: int) -> float:
    return hall.stances[i, stance_of(plan.edges, i)].space[edge] if is_spaced(hall, i) else 0.0


@inline_kernel
def copy_edges(hall: Hall, plan: Plan, i: int, source: Array, k: int) -> None:
    for edge in range(4):
        set_edge(hall, plan, edge, i, source[edge, k])
    set_stance(hall, plan, i, stance_of(source, k))


@inline_kernel
def centre(edges: Array, i: int, u: int) -> float:
    return (edges[u, i] + edges[2 + u, i]) / 2


@inline_kernel
def length(edges: Array, i: int, u: int) -> float:
    return edges[2 + u, i] - edges[u, i]


@inline_kernel
def shared(edges: Array, i: int, j: int, u: int) -> float:
    """The length that two rectangles have in common on an axis; negative for a gap."""
    return min(edges[2 + u, i], edges[2 + u, j]) - max(edges[u, i], edges[u, j])


@inline_kernel
def is_placed(edges: Array, i: int) -> bool:
    return edges[0, i] > OFF_FLOOR


@inline_kernel
def level_at(hall: Hall, x: float) -> int:
    return int(x / hall.size.stride + 0.25)


@inline_kernel
def origin(hall: Hall, level: int, u: int) -> float:
    return 0.0 if u else level * hall.size.stride


@inline_kernel
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inline_kernel
def jitter(rng: RandomState) -> float:
    """A number from -1 to 1, which is small more often than not."""
    draw = 2 * uniform(rng) - 1
    return draw * draw * draw


@inline_kernel
def _common(own: Ticks, other: Ticks) -> tuple[Any, Any]:
    """The width and the height that two rectangles share, in ticks."""
    wide = np.int32(min(own[2], other[2]) - max(own[0], other[0]))
    return wide, np.int32(min(own[3], other[3]) - max(own[1], other[1]))


@inline_kernel
def _grown(box: Ticks, by: Ticks) -> Ticks:
    return (
        np.int32(box[0] - by[0]),
        np.int32(box[1] - by[1]),
        np.int32(box[2] + by[2]),
        np.int32(box[3] + by[3]),
    )


@inline_kernel
def _kept_from(plan: Plan, j: int, space: Ticks) -> Ticks:
    """By edge of rectangle `j`, what a department with this space of its own keeps from it."""
    none, firm = np.int32(0), plan.space[FIRM_ROW, j] != 0
    left, bottom, right, top = space if firm else (none, none, none, none)
    return right, top, left, bottom


@inline_kernel
def _larger(a: Ticks, b: Ticks) -> Ticks:
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


@inline_kernel
def seen_by(hall: Hall, plan: Plan, i: int) -> int:
    """The row from which the grid has each rectangle grown by the gap that `i` keeps from it."""
    if not is_spaced(hall, i):
        return 0
    space, seen = ticks_at(plan.space, i), plan.grid[SEEN_ROW:]
    for j in range(seen.shape[1]):
        gaps = _larger(ticks_at(plan.space, j), _kept_from(plan, j, space))
        seen[0, j], seen[1, j], seen[2, j], seen[3, j] = _grown(ticks_at(plan.grid, j), gaps)
    return SEEN_ROW


@inline_kernel
def _overlap(hall: Hall, plan: Plan, own: Ticks, space: Any, weight: float, last: int) -> float:
    """Without `space`, the loop is compiled without the lines for it."""
    slack, total = on_grid(hall, hall.size.slack), np.float32(0)
    corner, scale = np.float32(_CORNER * hall.size.ticks), np.float32(hall.size.ticks**-2)
    firm, stiffening = (
        np.float32(hall.size.firm),
        np.float32(_STIFFENING / hall.size.ticks),
    )
    for j in range(last):
        other = ticks_at(plan.grid, j)
        if space is None:
            met = min(_common(own, other))
        else:  # two spaces may overlap, so each is held against the other's rectangle alone
            its, kept = ticks_at(plan.space, j), _kept_from(plan, j, space)
            met = max(min(_common(own, _grown(other, its))), min(_common(own, _grown(other, kept))))
            other = _grown(other, _larger(its, kept))
        wide, high = _common(own, other)
        deep_x = min(np.int32(own[2] - other[0]), np.int32(other[2] - own[0]))
        deep_y = min(np.int32(own[3] - other[1]), np.int32(other[3] - own[1]))
        depth = np.float32(min(deep_x, deep_y))
        sideways = np.float32(deep_x) * (corner + np.float32(high))
        amount = min(sideways, np.float32(deep_y) * (corner + np.float32(wide))) * scale
        amount *= min(firm + depth * stiffening, np.float32(1))
        amount = (amount + hall.step[j]) * (np.float32(weight) + plan.weight[j])
        total += amount * np.float32(met > slack)
    return float(total)


@inline_kernel
def overlap(hall: Hall, plan: Plan, i: int, own: Ticks, weight: float, last: int) -> float:
    """The penalty for what rectangle `i` overlaps among the first ones, if it has these edges."""
    if is_spaced(hall, i):
        return _overlap(hall, plan, own, ticks_at(plan.space, i), weight, last)
    return _overlap(hall, plan, own, None, weight, last)


@inline_kernel
def last_met(hall: Hall, grid: Array, own: Ticks, count: int, before: int) -> int:
    """Of the first `count` rectangles, the last below `before` that overlaps this one; or -1."""
    slack, found, limit = on_grid(hall, hall.size.slack), np.int32(-1), np.int32(before)
    for j in range(count):
        wide, high = _common(own, ticks_at(grid, j))
        met = (min(wide, high) > slack) & (np.int32(j) < limit)
        found = max(found, np.int32(j) if met else np.int32(-1))
    return int(np.int64(found))


@inline_kernel
def free_range(
    hall: Hall, grid: Array, among: tuple[int, int], u: int, at: float, band: tuple[float, float]
) -> tuple[float, float]:
    """How far a band across `u` is free on either side of `at`. What covers `at` is ignored."""
    (first, last), slack, here = among, hall.size.slack, on_grid(hall, at)
    low, high = grid[u, first:last], grid[2 + u, first:last]
    near, far = grid[1 - u, first:last], grid[3 - u, first:last]
    one_side, other_side = on_grid(hall, band[0] + slack), on_grid(hall, band[1] - slack)
    start, end = nothing, no_end = np.int32(0), np.int32(GRID_SIZE)
    for j in range(len(low)):
        in_band = (far[j] > one_side) & (near[j] < other_side)
        start = max(start, high[j] if in_band & (high[j] <= here) else nothing)
        end = min(end, low[j] if in_band & (low[j] >= here) else no_end)
    wall, tick = origin(hall, level_at(hall, at), u), 1 / hall.size.ticks
    return max(start * tick, wall), min(end * tick, wall + hall.floor[u])


@inline_kernel
def one_at(hall: Hall, plan: Plan, x: float, y: float, count: int) -> int:
    """Which of the first rectangles covers a point; or -1."""
    tiny = 3 * hall.size.slack
    dot = on_grid(hall, x), on_grid(hall, y), on_grid(hall, x + tiny), on_grid(hall, y + tiny)
    return last_met(hall, plan.grid, dot, (count + 7) & -8, count)


@inline_kernel
def one_near(edges: Array, count: int, x: float, y: float, other: int, rng: RandomState) -> int:
    """The nearest to a point of a few of the first rectangles, drawn at random; not `other`."""
    found, least = below(rng, count), math.inf
    j = found
    for _ in range(3 + count // 10):
        far = abs(centre(edges, j, 0) - x) + abs(centre(edges, j, 1) - y)
        if far < least and j != other:
            found, least = j, far
        j = below(rng, count)
    return found


@inline_kernel
def is_changed(plan: Plan, i: int) -> bool:
    return plan.stamp[i] >= plan.score.stamp


@inline_kernel
def note(plan: Plan, i: int) -> None:
    """Log a rectangle before the move changes it."""
    if not is_changed(plan, i):
        k = plan.score.changed
        plan.changed[k], plan.stamp[i], plan.score.changed = i, plan.score.stamp + k, k + 1
        for row in range(ROWS):
            plan.log[BEFORE, row, k] = plan.edges[row, i]


@inline_kernel
def has_room(plan: Plan) -> bool:
    """Whether the log can take another rectangle."""
    return plan.score.changed < MOST_CHANGED


@inline_kernel
def take_out(plan: Plan, i: int) -> None:
    note(plan, i)
    for edge in range(4):
        plan.edges[edge, i], plan.grid[edge, i] = OFF_FLOOR, -GRID_SIZE


@inline_kernel
def within_bounds(
    hall: Hall, plan: Plan, i: int, u: int, low: float, size: float, level: int
) -> float:
    """The nearest place for a department's low edge that its bounds and the walls allow."""
    bounds, start = hall.bounds, origin(hall, level, u)
    lowest = max(bounds[i, u, 0], bounds[i, 2 + u, 0] - size)
    highest = min(bounds[i, u, 1], bounds[i, 2 + u, 1] - size)
    first, last = space_at(hall, plan, i, u), hall.floor[u] - space_at(hall, plan, i, 2 + u) - size
    return start + clip(clip(low - start, lowest, highest), first, last)


@inline_kernel
def shift(hall: Hall, plan: Plan, i: int, u: int, step: float) -> None:
    """Move a department along an axis."""
    edges, size = plan.edges, length(plan.edges, i, u)
    note(plan, i)
    low = within_bounds(hall, plan, i, u, edges[u, i] + step, size, level_at(hall, edges[0, i]))
    set_edge(hall, plan, u, i, low)
    set_edge(hall, plan, 2 + u, i, low + size)


@inline_kernel
def _push_on(hall: Hall, plan: Plan, u: int, movers: int) -> None:
    """Each changed rectangle pushes the departments that it overlaps, but for earlier ones."""
    edges, k, count = plan.edges, 0, hall.size.movable
    most = min(movers + _MOST_PUSHED, MOST_CHANGED)
    while k < plan.score.changed:
        i, j, k = plan.changed[k], count, k + 1
        seen = plan.grid[seen_by(hall, plan, i) :]
        for _ in range(_MOST_PUSHED):
            j = last_met(hall, seen, ticks_at(plan.grid, i), (count + 7) & -8, j)
            if j < 0:
                break
            ahead, back = edges[2 + u, i] - edges[u, j], edges[2 + u, j] - edges[u, i]
            if is_spaced(hall, i):
                ahead += max(space_at(hall, plan, i, 2 + u), space_at(hall, plan, j, u))
                back += max(space_at(hall, plan, i, u), space_at(hall, plan, j, 2 + u))
            worth = min(ahead, back) < 4 * shared(edges, i, j, 1 - u)  # else across is the way out
            entry = plan.stamp[j] - plan.score.stamp
            if worth and (entry >= max(k, movers) or (entry < 0 and plan.score.changed < most)):
                shift(hall, plan, j, u, ahead if ahead < back else -back)


@inline_kernel
def _rebound(hall: Hall, plan: Plan, u: int) -> bool:
    """From the last on, move each changed department out of what it meets on one side."""
    edges, slack, moved = plan.edges, hall.size.slack, False
    for k in range(plan.score.changed - 1, -1, -1):
        i = plan.changed[k]
        if i < hall.size.movable:
            band, among = (edges[1 - u, i], edges[3 - u, i]), (0, hall.places[i].sees)
            low, high = free_range(
                hall, plan.grid[seen_by(hall, plan, i) :], among, u, centre(edges, i, u), band
            )
            ahead, back = max(low - edges[u, i], 0.0), max(edges[2 + u, i] - high, 0.0)
            if abs(ahead - back) > slack:
                shift(hall, plan, i, u, ahead - back)
                moved = True
    return moved


@inline_kernel
def push(hall: Hall, plan: Plan, u: int) -> None:
    """Move the departments that the changed rectangles overlap out of their way, and so on.

    A row that runs into something gives way to the other side.
    """
    movers = plan.score.changed
    for again in range(2):
        _push_on(hall, plan, u, movers)
        if again or not _rebound(hall, plan, u):
            break
