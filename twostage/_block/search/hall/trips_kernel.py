"""The trips in a hall: along the aisles from door to door, or straight if there are no aisles.

The distances between junctions are worked out only when an aisle changes. Each door knows the
junctions on either side of it, so a trip takes four look-ups.
"""

from twostage._block.search.hall.arrays import NO_WAY, Hall, Network, Plan
from twostage._block.search.hall.geometry_kernel import (
    centre,
    clip,
    is_placed,
    last_met,
    length,
    level_at,
    on_grid,
    shared,
    stance_of,
)
from twostage._block.search.travel_kernel import by_best_lift, distance
from twostage._core.drawing import Corner
from twostage._runtime.compilation import Array, inline_kernel


@inline_kernel
def along(edges: Array, aisle: int) -> int:
    """The axis of an aisle, or of a lane."""
    return int(length(edges, aisle, 1) > length(edges, aisle, 0))


@inline_kernel
def _find_parts(hall: Hall, edges: Array, part: Array) -> None:
    """Number the aisles by connected part."""
    size = hall.size
    for s in range(size.first_aisle, size.first_column):
        part[s] = s if is_placed(edges, s) else -1
        for t in range(size.first_aisle, s if part[s] >= 0 else 0):
            wide, high = shared(edges, s, t, 0), shared(edges, s, t, 1)
            if min(wide, high) >= -size.slack and max(wide, high) >= size.width - size.slack:
                old, new = part[s], part[t]
                for k in range(size.first_aisle, s + 1):
                    part[k] = new if part[k] == old else part[k]


@inline_kernel
def _find_lanes(hall: Hall, edges: Array, network: Network, net: int) -> None:
    """On each level, the part with the longest aisles gives the lanes.

    Existing aisles outside the first network do not count, since they may lie beyond a wall.
    """
    size, part, count = hall.size, network.part, 0
    _find_parts(hall, edges, part)
    for level in range(size.levels):
        main, longest = -2, 0.0
        for s in range(size.first_aisle, size.first_column):
            if part[s] == s and level_at(hall, edges[0, s]) == level:
                total = 0.0
                for t in range(size.first_joined, size.first_column):
                    total += (part[t] == s) * (length(edges, t, 0) + length(edges, t, 1))
                main, longest = (s, total) if total > longest else (main, longest)
        for s in range(size.first_aisle, size.first_column):
            if part[s] == main:
                for u in range(2):
                    network.lanes[net, u, count] = edges[u, s] + size.width / 2
                    network.lanes[net, 2 + u, count] = edges[2 + u, s] - size.width / 2
                count += 1
    network.lane_count[net] = count


@inline_kernel
def _crossing(lanes: Array, s: int, t: int, u: int) -> float:
    """One coordinate of the junction of two lanes."""
    at = (max(lanes[u, s], lanes[u, t]) + min(lanes[2 + u, s], lanes[2 + u, t])) / 2
    k = s if along(lanes, s) != u else t
    return clip(at, lanes[u, k], lanes[2 + u, k])


@inline_kernel
def join(hall: Hall, edges: Array, network: Network, net: int) -> bool:
    """Build network `net` from the aisles. False if there is no room for all its junctions."""
    _find_lanes(hall, edges, network, net)
    lanes, stops, stop_count = network.lanes[net], network.stops[net], network.stop_count[net]
    junctions, far, size, count = network.junctions[net], network.distances[net], hall.size, 0
    for s in range(network.lane_count[net]):
        stop_count[s] = 0
        for t in range(s):
            wide, high = shared(lanes, s, t, 0), shared(lanes, s, t, 1)
            if min(wide, high) >= -size.width - size.slack and max(wide, high) >= -size.slack:
                if count == len(far) - 1:
                    return False
                junctions[count].x = _crossing(lanes, s, t, 0)
                junctions[count].y = _crossing(lanes, s, t, 1)
                stops[s, stop_count[s]] = stops[t, stop_count[t]] = count
                stop_count[s], stop_count[t], count = (
                    stop_count[s] + 1,
                    stop_count[t] + 1,
                    count + 1,
                )
    for a in range(count):
        for b in range(count):
            far[a, b] = NO_WAY
    for s in range(network.lane_count[net]):
        for a in stops[s, : stop_count[s]]:
            for b in stops[s, : stop_count[s]]:
                one, other = junctions[a], junctions[b]
                far[a, b] = abs(one.x - other.x) + abs(one.y - other.y)
    for k in range(count):  # Floyd and Warshall
        onward = far[k]
        for a in range(count):
            own, there = far[a], far[a, k]
            for b in range(count if there < NO_WAY and a != k else 0):
                own[b] = min(own[b], there + onward[b])
    return True


@inline_kernel
def door_row(network: Network, i: int) -> int:
    return 2 * i + network.side[i]


@inline_kernel
def _is_blocked(hall: Hall, vehicle: Corner, to: Corner) -> bool:
    """Whether a wall or a column keeps a vehicle from drawing up to a point."""
    (x, y), half, count = vehicle, hall.size.width / 2, hall.blocks.shape[1]
    left, right = on_grid(hall, min(x - half, to[0])), on_grid(hall, max(x + half, to[0]))
    bottom, top = on_grid(hall, min(y - half, to[1])), on_grid(hall, max(y + half, to[1]))
    return last_met(hall, hall.blocks, (left, bottom, right, top), count, count) >= 0


@inline_kernel
def _nearest(edges: Array, k: int, to: Corner) -> Corner:
    return clip(to[0], edges[0, k], edges[2, k]), clip(to[1], edges[1, k], edges[3, k])


@inline_kernel
def _to_a_side(hall: Hall, edges: Array, i: int, lanes: Array, s: int) -> tuple[Corner, float]:
    """Where a vehicle on lane `s` stops for a place without given doors, and what it misses by."""
    x, y, half = centre(edges, i, 0), centre(edges, i, 1), hall.size.width / 2
    at, slack = _nearest(lanes, s, (x, y)), hall.size.slack
    out_x, out_y = abs(at[0] - x) - (edges[2, i] - x), abs(at[1] - y) - (edges[3, i] - y)
    miss = max(max(out_x, out_y) - half, 0.0) + max(min(out_x, out_y) - hall.places[i].radius, 0.0)
    if slack < miss < hall.size.reach and min(out_x, out_y) <= slack - half:
        miss *= _is_blocked(hall, at, _nearest(edges, i, at))
    return at, miss


@inline_kernel
def _given_door(hall: Hall, edges: Array, i: int, d: int) -> Corner:
    """Where it lies on the floor. A place without doors has its centre."""
    x, y = centre(edges, i, 0), centre(edges, i, 1)
    if not hall.places[i].doors:
        return x, y
    door = hall.doors[i, stance_of(edges, i), d]
    return x + door.x, y + door.y


@inline_kernel
def _to_a_door(
    hall: Hall, edges: Array, i: int, d: int, lanes: Array, s: int
) -> tuple[Corner, float]:
    """The same for a given door. The vehicle may draw up to it, or drive through its apron."""
    stance, half, slack = stance_of(edges, i), hall.size.width / 2, hall.size.slack
    point, edge = _given_door(hall, edges, i, d), hall.doors[i, stance, d].edge
    u, outward = edge & 1, (edge & 2) - 1.0
    before = point[u] + outward * half
    at = _nearest(lanes, s, (point[0], before) if u else (before, point[1]))
    out, aside = outward * (at[u] - before), abs(at[1 - u] - point[1 - u]) - half
    past_corner = abs(at[1 - u] - centre(edges, i, 1 - u)) - length(edges, i, 1 - u) / 2
    miss = through = max(out, -out - 2 * half, 0.0) + max(aside, 0.0)
    if hall.stances[i, stance].space[edge] >= 2 * half:
        through = abs(out) + max(past_corner - half, 0.0)
    if 0 < out < hall.size.reach and aside <= slack and past_corner <= slack - half:
        through = 0.0
    if slack < miss and through < miss and not _is_blocked(hall, at, point):
        miss = through
    return at, miss


@inline_kernel
def _keep_door(doors: Array, k: int, at: Corner, lane: int, end: Corner) -> None:
    doors[k].x, doors[k].y, doors[k].lane = at[0], at[1], lane
    doors[k].leg = abs(at[0] - end[0]) + abs(at[1] - end[1])


@inline_kernel
def find_doors(hall: Hall, edges: Array, network: Network, net: int, i: int) -> None:
    """A place has a door on each lane that reaches it, or else on the lane that comes nearest.

    That holds for its ways out, and again for its ways in if they are others.
    """
    lanes, row, place = network.lanes[net], door_row(network, i), hall.places[i]
    doors, least, missed, first, count = network.doors[row], NO_WAY, 0.0, 0, 0
    for d in range(max(place.doors, 1)):
        if d and d == place.exits:
            first, missed, least = count, least, NO_WAY
        end = _given_door(hall, edges, i, d)
        for s in range(network.lane_count[net]):
            if place.doors:
                at, miss = _to_a_door(hall, edges, i, d, lanes, s)
            else:
                at, miss = _to_a_side(hall, edges, i, lanes, s)
            miss = miss if miss > hall.size.slack else 0.0
            if miss <= least:
                count = min(count, first + hall.size.most_doors - 1) if miss == least else first
                _keep_door(doors, count, at, s, end)
                count, least = count + 1, miss
    network.door_count[row], network.first_entry[row] = count, first
    network.miss[row] = missed + least
    for d in range(count):
        door, none = doors[d], network.distances.shape[1] - 1
        u = along(lanes, door.lane)
        before, after, to_before, to_after = none, none, NO_WAY, NO_WAY
        for k in range(network.stop_count[net, door.lane]):
            j = network.stops[net, door.lane, k]
            dx, dy = network.junctions[net, j].x - door.x, network.junctions[net, j].y - door.y
            way, behind = abs(dx) + abs(dy), (dy if u else dx) < 0
            before, to_before = (j, way) if behind & (way < to_before) else (before, to_before)
            after, to_after = (j, way) if (not behind) & (way < to_after) else (after, to_after)
        door.before, door.after, door.to_before, door.to_after = before, after, to_before, to_after


@inline_kernel
def _straight(hall: Hall, edges: Array, i: int, j: int) -> float:
    start, end, best = hall.places[i], hall.places[j], NO_WAY
    if not len(hall.doors):
        dx, dy = (
            centre(edges, i, 0) - centre(edges, j, 0),
            centre(edges, i, 1) - centre(edges, j, 1),
        )
        return distance(dx, dy, hall.size.euclidean != 0)
    for d in range(max(start.exits, 1)):
        x, y = _given_door(hall, edges, i, d)
        for e in range(end.exits if end.doors > end.exits else 0, max(end.doors, 1)):
            to_x, to_y = _given_door(hall, edges, j, e)
            best = min(best, distance(to_x - x, to_y - y, hall.size.euclidean != 0))
    return best


@inline_kernel
def _on_a_level(hall: Hall, plan: Plan, network: Network, i: int, j: int) -> float:
    """From a way out of `i` to a way into `j`."""
    if not hall.size.width:
        return _straight(hall, plan.edges, i, j)
    far, best = network.distances[plan.score.network], NO_WAY
    row_i, row_j = door_row(network, i), door_row(network, j)
    for d in range(network.first_entry[row_i] or network.door_count[row_i]):
        a = network.doors[row_i, d]
        for e in range(network.first_entry[row_j], network.door_count[row_j]):
            b = network.doors[row_j, e]
            back = min(far[a.before, b.before] + b.to_before, far[a.before, b.after] + b.to_after)
            ahead = min(far[a.after, b.before] + b.to_before, far[a.after, b.after] + b.to_after)
            way = min(a.to_before + back, a.to_after + ahead)
            way = abs(a.x - b.x) + abs(a.y - b.y) if a.lane == b.lane else way
            best = min(best, a.leg + way + b.leg)
    return best


@inline_kernel
def _to_lift(arrays: tuple[Hall, Plan, Network], end: tuple[int, int], k: int) -> float:
    """`end` is a place, and whether the trip arrives there."""
    (hall, plan, network), (i, arrives) = arrays, end
    lift = hall.lifts[level_at(hall, plan.edges[0, i]), k]
    return _on_a_level(hall, plan, network, lift if arrives else i, i if arrives else lift)


@inline_kernel
def trip_length(hall: Hall, plan: Plan, network: Network, i: int, j: int) -> float:
    if hall.size.levels > 1:
        passed = abs(level_at(hall, plan.edges[0, i]) - level_at(hall, plan.edges[0, j]))
        if passed:
            return by_best_lift(_to_lift, (hall, plan, network), (i, 0), (j, 1), passed, hall.rises)
    return _on_a_level(hall, plan, network, i, j)
