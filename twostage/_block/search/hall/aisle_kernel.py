"""The moves of aisles: branch off, drop, move an end, and shift sideways.

Each returns the axis along which departments may be pushed out of its way. An aisle may overlap
departments, at a price, but never a wall, a column or a fixed department. So a gate needs no rule.
"""

from twostage._block.search.hall.arrays import BEFORE, Hall, Plan
from twostage._block.search.hall.geometry_kernel import (
    centre,
    clip,
    free_range,
    has_room,
    is_changed,
    is_placed,
    jitter,
    last_met,
    length,
    level_at,
    note,
    one_near,
    origin,
    set_edge,
    shared,
    shift,
    take_out,
    ticks_at,
)
from twostage._block.search.hall.trips_kernel import along
from twostage._runtime.compilation import Array, inline_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

_SHORTEST = 0.3  # of a new aisle, and of the gap between two parallel ones


@inline_kernel
def _any_aisle(hall: Hall, plan: Plan, rng: RandomState, first: int, placed: bool) -> int:
    """A random one from `first` on that is in use, or that is not; -1 if there is none."""
    found, count = -1, 0
    for s in range(first, hall.size.first_column):
        count += is_placed(plan.edges, s) == placed
    rank = below(rng, count)
    for s in range(first, hall.size.first_column):
        if is_placed(plan.edges, s) == placed:
            found, rank = (s if rank == 0 else found), rank - 1
    return found


@inline_kernel
def _new_end(hall: Hall, plan: Plan, s: int, u: int, high: int, rng: RandomState) -> float:
    """Where one end of an aisle might go: to a department, across an aisle, or a little way."""
    edges, size, sign = plan.edges, hall.size, 2 * high - 1
    end, band, kind = edges[u + 2 * high, s], (edges[1 - u, s], edges[3 - u, s]), below(rng, 6)
    inside = end - sign * min(size.width / 2 + 2 * abs(jitter(rng)), length(edges, s, u) / 2)
    limit = free_range(hall, hall.blocks, (0, hall.blocks.shape[1]), u, inside, band)[high]
    if kind < 2:
        end += (1 + 3 * kind) * jitter(rng)
    elif kind == 2:
        end = free_range(hall, plan.grid, (0, size.movable), u, inside, band)[high]
    else:  # to the next aisle, ahead or behind
        wider = band[0] - 3 * size.slack, band[1] + 3 * size.slack
        among, ahead = (size.first_aisle, size.first_column), kind == 3
        back, on = free_range(hall, plan.grid, among, u, end - sign * size.slack, wider)
        end = (on if high else back) + sign * size.width if ahead else (back if high else on)
    return min(end, limit) if high else max(end, limit)


@inline_kernel
def _carry(hall: Hall, plan: Plan, u: int, sides: int, step: float) -> None:
    """Move the departments that touched the first changed aisle on its low (1) or high (2) side."""
    edges, old, near = plan.edges, plan.log[BEFORE], 0.1 * hall.size.width
    for i in range(hall.size.movable):
        low = sides & 1 and abs(edges[2 + u, i] - old[u, 0]) < near
        high = sides & 2 and abs(edges[u, i] - old[2 + u, 0]) < near
        beside = min(edges[3 - u, i], old[3 - u, 0]) - max(edges[1 - u, i], old[1 - u, 0])
        if (low or high) and beside > hall.size.slack and has_room(plan):
            shift(hall, plan, i, u, step)


@inline_kernel
def _branch(hall: Hall, plan: Plan, s: int, rng: RandomState) -> int:
    """At a random place, at an end, or flush with a department or an obstacle."""
    edges, size, u = plan.edges, hall.size, along(plan.edges, s)
    new, kind = _any_aisle(hall, plan, rng, size.first_new, False), below(rng, 8)
    if new < 0:
        return u
    at = edges[u, s] + (length(edges, s, u) - size.width) * (kind if kind < 2 else uniform(rng))
    across = centre(edges, s, 1 - u)
    if kind > 2:
        j = one_near(edges, size.solid, across if u else at, at if u else across, -1, rng)
        at = edges[2 + u, j] if below(rng, 2) else edges[u, j] - size.width
    at = clip(at, edges[u, s], edges[2 + u, s] - size.width)
    band, high, kind = (at, at + size.width), below(rng, 2), below(rng, 4)
    ends = free_range(hall, hall.blocks, (0, hall.blocks.shape[1]), 1 - u, across, band)
    among = (0, size.movable) if kind < 2 else (size.first_aisle, size.first_column)
    reach = abs(free_range(hall, plan.grid, among, 1 - u, across, band)[high] - across)
    reach = reach if kind < 2 else reach + size.width if kind == 2 else 3 * uniform(rng)
    if min(reach, abs(ends[high] - across)) > size.width / 2 + _SHORTEST:
        note(plan, new)
        set_edge(hall, plan, u, new, at)
        set_edge(hall, plan, 2 + u, new, at + size.width)
        set_edge(hall, plan, 3 - u - 2 * high, new, edges[3 - u - 2 * high, s])
        end = clip(across + reach if high else across - reach, ends[0], ends[1])
        set_edge(hall, plan, 1 - u + 2 * high, new, end)
    return u


@inline_kernel
def _shift(hall: Hall, plan: Plan, s: int, rng: RandomState) -> int:
    """With the aisles that end on it, and mostly with its departments."""
    edges, size, u = plan.edges, hall.size, 1 - along(plan.edges, s)
    step, band = jitter(rng), (edges[1 - u, s], edges[3 - u, s])
    if below(rng, 4):
        among = 0, hall.blocks.shape[1]
        low, high = free_range(hall, hall.blocks, among, u, centre(edges, s, u), band)
        step = clip(step, low - edges[u, s], high - edges[2 + u, s])
    if abs(step) < size.slack:
        return u
    note(plan, s)
    for t in range(size.first_new, size.first_column):
        meets = shared(edges, s, t, 1 - u) >= -size.slack and along(edges, t) == u
        if meets and not is_changed(plan, t) and has_room(plan):
            for end in range(u, 4, 2):
                if abs(edges[end, t] - centre(edges, s, u)) < size.width / 2 + size.slack:
                    note(plan, t)
                    set_edge(hall, plan, end, t, edges[end, t] + step)
    for side in range(u, 4, 2):
        set_edge(hall, plan, side, s, edges[side, s] + step)
    _carry(hall, plan, u, min(below(rng, 8), 3), step)
    return u


@inline_kernel
def move_aisle(hall: Hall, plan: Plan, rng: RandomState) -> int:
    edges, size, kind = plan.edges, hall.size, below(rng, 16)
    s = _any_aisle(hall, plan, rng, size.first_aisle if kind < 5 else size.first_new, True)
    if s < 0:
        return 0
    if kind < 5:
        return _branch(hall, plan, s, rng)
    if kind > 10:
        return _shift(hall, plan, s, rng)
    u, high = along(edges, s), below(rng, 2)
    if kind == 5:
        take_out(plan, s)
        return u
    step = _new_end(hall, plan, s, u, high, rng) - edges[u + 2 * high, s]
    if abs(step) < size.slack:
        return u
    note(plan, s)
    set_edge(hall, plan, u + 2 * high, s, edges[u + 2 * high, s] + step)
    if below(rng, 2):
        _carry(hall, plan, u, 1 + high, step)
    return u


@inline_kernel
def _runs_beside_another(hall: Hall, edges: Array, s: int) -> bool:
    """With no room for a department between them. Such aisles would only slow the search."""
    u, size, found = along(edges, s), hall.size, False
    for t in range(size.first_aisle, size.first_column):
        close = shared(edges, s, t, 1 - u) > -_SHORTEST
        found |= close & (shared(edges, s, t, u) > 1.5 * size.width) & (t != s)
    return found


@inline_kernel
def aisles_fit(hall: Hall, plan: Plan) -> bool:
    """Whether each changed aisle holds a vehicle, lies on the floor, and enters nothing."""
    edges, size = plan.edges, hall.size
    for s in plan.changed[: plan.score.changed]:
        if s >= size.first_aisle and is_placed(edges, s):
            for u in range(2):
                start = origin(hall, level_at(hall, centre(edges, s, 0)), u)
                beyond = max(start - edges[u, s], edges[2 + u, s] - start - hall.floor[u])
                if max(beyond, size.width - length(edges, s, u)) > size.slack:
                    return False
            blocks = hall.blocks.shape[1]
            if last_met(hall, hall.blocks, ticks_at(plan.grid, s), blocks, blocks) >= 0:
                return False
            if s == plan.changed[0] and not size.limited and _runs_beside_another(hall, edges, s):
                return False
    return True
