"""Standing the departments that a move has taken out.

Each gets a spot with its front on an aisle, and the shape or the stance that fits the gap there.
"""

import math
from typing import NamedTuple

from twostage._block.search.hall.arrays import BEFORE, NO_WAY, Hall, Network, Plan
from twostage._block.search.hall.geometry_kernel import (
    centre,
    clip,
    free_range,
    is_spaced,
    jitter,
    length,
    level_at,
    on_grid,
    one_at,
    origin,
    overlap,
    seen_by,
    set_edge,
    set_stance,
    within_bounds,
)
from twostage._block.search.hall.trips_kernel import along, door_row
from twostage._core.drawing import Corner
from twostage._runtime.compilation import Array, inline_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

BY_PARTNER, IN_A_HOLE = -1, -2  # where to stand; else the entry of the log whose place to take
_HOLE_TRIES = 6


class _Spot(NamedTuple):
    """A front line along axis `u`, with the department on its high side if `sign` is 1.

    The department goes to the stretch from `low` to `high`, which had a neighbour of this `depth`.
    """

    u: int
    sign: float
    front: float
    low: float
    high: float
    depth: float


@inline_kernel
def pick(hall: Hall, plan: Plan, rng: RandomState, odds: float) -> int:
    """A department. Under a limit on moves, with these odds one that has moved."""
    if plan.score.moved and uniform(rng) < odds:
        rank = below(rng, plan.score.moved)
        for i in range(hall.size.movable):
            rank -= plan.away[i]
            if rank < 0:
                return i
    return below(rng, hall.size.movable)


@inline_kernel
def front_of(
    hall: Hall, network: Network, net: int, edges: Array, k: int, i: int, rng: RandomState
) -> _Spot:
    """That of place `i`, whose edges are column `k`: towards one of its doors, or any side."""
    row = door_row(network, i)
    if network.door_count[row]:
        door = network.doors[row, below(rng, network.door_count[row])]
        dx, dy = centre(edges, k, 0) - door.x, centre(edges, k, 1) - door.y
        beyond = abs(dx) - length(edges, k, 0) / 2 - abs(dy) + length(edges, k, 1) / 2
        u = int(beyond > 0)
        if hall.places[i].doors and abs(beyond) < hall.size.width / 2:  # it stands at a corner
            u = along(network.lanes[net], door.lane)
        sign = math.copysign(1.0, dx if u else dy)
        front = (door.x if u else door.y) + sign * hall.size.width / 2
    else:
        u, sign = below(rng, 2), 2.0 * below(rng, 2) - 1
        front = edges[1 - u if sign > 0 else 3 - u, k]
    return _Spot(u, sign, front, edges[u, k], edges[2 + u, k], length(edges, k, 1 - u))


@inline_kernel
def partner_of(hall: Hall, plan: Plan, i: int, rng: RandomState) -> int:
    """The other end of the heavier of two of its flows; or itself, if it has none."""
    first, count = hall.first_trip[i], hall.first_trip[i + 1] - hall.first_trip[i]
    if not count:
        return i
    a, b = hall.trips_of[first + below(rng, count)], hall.trips_of[first + below(rng, count)]
    trip = plan.trips[a if plan.trips[a].weight > plan.trips[b].weight else b]
    return trip.start + trip.end - i


@inline_kernel
def detour(hall: Hall, plan: Plan, i: int, old: Corner, new: Corner, but: int) -> float:
    """A hopeful guess at the travel that a new place adds, to spare the work of standing there."""
    if hall.size.levels > 1 or plan.boost[i] > 1 or plan.score.broken > 0:
        return -NO_WAY
    edges, total = plan.edges, -(hall.size.margin + hall.places[i].span) * hall.places[i].flow
    for t in hall.trips_of[hall.first_trip[i] : hall.first_trip[i + 1]]:
        j = plan.trips[t].start + plan.trips[t].end - i
        x, y = centre(edges, j, 0), centre(edges, j, 1)
        longer = abs(new[0] - x) + abs(new[1] - y) - abs(old[0] - x) - abs(old[1] - y)
        total += plan.trips[t].weight * longer * (j != but)
    return total


@inline_kernel
def _by_partner(hall: Hall, plan: Plan, network: Network, i: int, rng: RandomState) -> _Spot:
    """On a lane, mostly near a partner's door. Without aisles, against one of its sides."""
    j, sign, net = partner_of(hall, plan, i, rng), 2.0 * below(rng, 2) - 1, plan.score.network
    row, lanes, half = door_row(network, j), network.lanes[net], hall.size.width / 2
    if not network.door_count[row]:
        edges, u = plan.edges, below(rng, 2)
        j = j if below(rng, 4) else below(rng, hall.size.solid)
        front = edges[3 - u if sign > 0 else 1 - u, j]
        return _Spot(u, sign, front, edges[u, j], edges[2 + u, j], length(edges, j, 1 - u))
    door = network.doors[row, below(rng, network.door_count[row])]
    near = below(rng, 2)
    lane = door.lane if near else below(rng, network.lane_count[net])
    u = along(lanes, lane) ^ (not below(rng, 8))  # now and then at its end
    at = lanes[u, lane] - half + uniform(rng) * (length(lanes, lane, u) + 2 * half)
    at = (door.y if u else door.x) + 4 * uniform(rng) - 2 if near else at
    at = clip(at, lanes[u, lane] - half, lanes[2 + u, lane] + half)
    front = lanes[3 - u if sign > 0 else 1 - u, lane] + sign * half
    return _Spot(u, sign, front, at, at, math.sqrt(hall.places[i].area))


@inline_kernel
def _in_a_hole(hall: Hall, plan: Plan, i: int, rng: RandomState) -> _Spot:
    """In a corner of the free floor: mostly where the move or an earlier one has made room."""
    x = y = 0.0
    among, tiny = (0, hall.places[i].sees), 3 * hall.size.slack
    for _ in range(_HOLE_TRIES):
        edges, k, source = plan.log[BEFORE], below(rng, plan.score.changed), below(rng, 6)
        if source == 0 and plan.score.moved:
            edges, k = hall.home, pick(hall, plan, rng, 1.0)
        x = edges[0, k] + uniform(rng) * length(edges, k, 0)
        y = edges[1, k] + uniform(rng) * length(edges, k, 1)
        if source == 1:
            x = origin(hall, below(rng, hall.size.levels), 0) + uniform(rng) * hall.floor[0]
            y = uniform(rng) * hall.floor[1]
        if one_at(hall, plan, x, y, among[1]) < 0:
            break
    u, sign = below(rng, 2), 2.0 * below(rng, 2) - 1
    at, across = (y, x) if u else (x, y)
    near, far = free_range(hall, plan.grid, among, 1 - u, across, (at, at + tiny))
    front = near if sign > 0 else far
    band = min(front, across), max(front, across)
    low, high = free_range(hall, plan.grid, among, u, at, band)
    return _Spot(u, sign, front, low, high, far - near)


@inline_kernel
def _frontage(
    hall: Hall, plan: Plan, seen: Array, i: int, k: int, spot: _Spot, at: float, rng: RandomState
) -> float:
    """How wide department `i`, entry `k` of the log, is to be: as before, or to fit its spot."""
    u, sign, front, low, high, depth = spot
    area, least_u, least_v = hall.places[i].area, hall.least[i, u], hall.least[i, 1 - u]
    manner, among = below(rng, 8), (0, hall.places[i].sees)
    wanted = length(plan.log[BEFORE], k, below(rng, 2))
    if manner == 0:
        wanted *= 1 + jitter(rng) / 2
    elif manner == 1:
        wanted = area / max(depth, hall.size.slack)
    elif manner < 4:  # fill the gap
        back = front + sign * depth * (0.2 + 0.8 * uniform(rng))
        start, end = free_range(hall, seen, among, u, at, (min(front, back), max(front, back)))
        wanted = end - start
    elif manner < 6:  # fill the depth
        reach = max(high - low, math.sqrt(area)) * uniform(rng) / 2
        inside = front + sign * least_v / 2
        near, far = free_range(hall, seen, among, 1 - u, inside, (at - reach, at + reach))
        wanted = area / max(far - front if sign > 0 else front - near, hall.size.slack)
    if hall.places[i].turnable and abs(least_v - wanted) < abs(least_u - wanted):
        least_u, least_v = least_v, least_u
    return clip(wanted, least_u, area / least_v)


@inline_kernel
def _stand(hall: Hall, plan: Plan, i: int, k: int, spot: _Spot, rng: RandomState) -> bool:
    """Put a department back at one end or the middle of a spot, within the gap if it fits.

    Of a few tries it takes the first that overlaps nothing, or else the one that overlaps least.
    """
    u, sign, front, low, high, _ = spot
    level, given, sees = (
        level_at(hall, front if u else low),
        hall.places[i].level,
        hall.places[i].sees,
    )
    if min(low, front) < -hall.size.stride or (given >= 0 and given != level):
        return False  # beside one that is taken out, or on the wrong level
    least, best, best_stance = math.inf, (0.0, 0.0, 0.0, 0.0), 0
    for _ in range(hall.size.tries):
        side = (0.0, 1.0, 0.5, 0.0, 1.0)[below(rng, 5)]
        at = low + (0.25 + 0.5 * side) * (high - low)
        stance, has_pose = 0, hall.places[i].has_pose
        if has_pose:
            stance = hall.draws[i, 1 - u if sign > 0 else 3 - u, below(rng, hall.draws.shape[2])]
            set_stance(hall, plan, i, stance)
        seen, wide = plan.grid[seen_by(hall, plan, i) :], hall.stances[i, stance].sides[u]
        wide = wide if has_pose else _frontage(hall, plan, seen, i, k, spot, at, rng)
        deep = hall.places[i].area / wide
        near = front if sign > 0 else front - deep
        if is_spaced(hall, i):  # what it fronts on may need a gap
            band = at - wide / 4, at + wide / 4
            one, other = free_range(hall, seen, (0, sees), 1 - u, near + deep / 2, band)
            near = max(near, one) if sign > 0 else min(near, other - deep)
        start, end = free_range(hall, seen, (0, sees), u, at, (near, near + deep))
        first = start + side * (end - start - wide)
        if end - start > wide:
            first = clip(low + side * (high - low - wide), start, end - wide)
        first = within_bounds(hall, plan, i, u, first, wide, level)
        near = within_bounds(hall, plan, i, 1 - u, near, deep, level)
        x, y, w, h = (near, first, deep, wide) if u else (first, near, wide, deep)
        own = on_grid(hall, x), on_grid(hall, y), on_grid(hall, x + w), on_grid(hall, y + h)
        penalty = overlap(hall, plan, i, own, plan.weight[i], sees)
        if penalty < least:
            least, best, best_stance = penalty, (x, y, x + w, y + h), stance
        if not penalty:
            break
    for edge in range(4):
        set_edge(hall, plan, edge, i, best[edge])
    set_stance(hall, plan, i, best_stance)
    return True


@inline_kernel
def stand_again(hall: Hall, plan: Plan, network: Network, rng: RandomState, allowed: float) -> int:
    """Stand them in random order. Returns the axis of the last one's front, or -1 on failure."""
    u, count = 0, plan.score.taken_out
    first = below(rng, count)
    for rank in range(first, first + count):
        row = plan.taken_out[rank if rank < count else rank - count]
        i, where = row[0], row[2]
        if where == BY_PARTNER:
            spot, log = _by_partner(hall, plan, network, i, rng), plan.log[BEFORE]
            at, across = (spot.low + spot.high) / 2, spot.front + spot.sign * spot.depth / 2
            old, new = (
                (centre(log, 0, 0), centre(log, 0, 1)),
                (across, at) if spot.u else (at, across),
            )
            if plan.score.changed == 1 and detour(hall, plan, i, old, new, i) > allowed:
                return -1
        elif where == IN_A_HOLE:
            spot = _in_a_hole(hall, plan, i, rng)
        else:
            spot = front_of(
                hall, network, plan.score.network, plan.log[BEFORE], where, plan.changed[where], rng
            )
        if not _stand(hall, plan, i, row[1], spot, rng):
            return -1
        u = spot.u
    return u
