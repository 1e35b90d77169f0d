"""The trips along the aisles of a slicing tree, for all departments at once.

Each aisle is a straight line, and aisles that touch meet in a junction. Every array of distances
has an entry for each target, so that the inner loops are vectorised.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.aisles.geometry_kernel import STEP, AisleSite, Geometry
from twostage._block.search.slicing.tree_kernel import AISLE, AXIS
from twostage._block.search.travel_kernel import WIDTH
from twostage._runtime.compilation import Array, inline_kernel

_FAR = np.float32(1e9)
SIZES = np.dtype([(name, np.int64) for name in ("aisles", "stops", "junctions")])


class TripTables(NamedTuple):
    """Working arrays.

    Attributes
    ----------
    edges, axis, middle, part
        By aisle: its edges, its direction, its centre line, and its connected part.
    first
        By aisle, where its junctions begin in the next three. They are in order along it.
    stop_aisle, stop_junction, stop_at
        An aisle, a junction, and its position along that aisle.
    places
        The edges of the targets, as columns.
    door_at, leg, miss
        By aisle and target: the position of the door, the way from it to the centre, and how far
        the aisle is from reaching the target.
    nearest
        By target, the least `miss`.
    to_junction, trips
        The distances from the targets to each junction, and to each other; the latter also flat.
    size
        The `SIZES` in use.
    """

    edges: Array
    axis: Array
    middle: Array
    part: Array
    first: Array
    stop_aisle: Array
    stop_junction: Array
    stop_at: Array
    places: Array
    door_at: Array
    leg: Array
    miss: Array
    nearest: Array
    to_junction: Array
    trips: Array
    flat_trips: Array
    size: Any


@inline_kernel
def list_aisles(
    site: AisleSite, link: Array, geometry: Geometry, count: int, aisles: TripTables
) -> float:
    """Collect the aisles, and return how much they are too narrow or blocked by columns."""
    cell, edges, found, blocked = geometry.cell, aisles.edges, 0, 0.0
    for k in range(count + len(site.existing)):
        if k < count:
            node = geometry.cuts[k]
            if not link[node, AISLE]:
                continue
            a, b, across = link[node, 0], link[node, 1], np.int64(link[node, AXIS])
            low, high = cell[a, across] + cell[a, WIDTH + across], cell[b, across]
            aisles.middle[found] = (low + high) / 2
        else:
            node, across = np.uint32(site.existing[k - count, 0]), 1 - site.existing[k - count, 1]
            low, high = cell[node, across], cell[node, across] + cell[node, WIDTH + across]
            middle = (site.cover[node, across] + site.cover[node, 2 + across]) / 2
            aisles.middle[found] = min(max(middle, low + site.width / 2), high - site.width / 2)
        along = 1 - across
        if k < count and cell[node, WIDTH + along] < site.width:  # too short for a vehicle
            continue
        edges[found, across], edges[found, 2 + across] = low, high
        edges[found, along] = cell[node, along]
        edges[found, 2 + along] = cell[node, along] + cell[node, WIDTH + along]
        aisles.axis[found] = along
        blocked += max(site.width - (high - low) - 1e-7, 0.0)
        for column in range(len(site.columns)):
            depth = math.inf
            for edge in range(2):
                depth = min(depth, site.columns[column, 2 + edge] - edges[found, edge])
                depth = min(depth, edges[found, 2 + edge] - site.columns[column, edge])
            blocked += max(depth - 1e-7, 0.0)
        found += 1
    aisles.size.aisles = found
    return blocked + STEP * (blocked > 0) * site.held


@inline_kernel
def _add_stop(aisles: TripTables, aisle: int, at: float) -> None:
    """Insert the newest junction among the stops, which are sorted by aisle and position."""
    k = aisles.size.stops
    while k and (
        aisles.stop_aisle[k - 1] > aisle
        or (aisles.stop_aisle[k - 1] == aisle and aisles.stop_at[k - 1] > at)
    ):
        aisles.stop_aisle[k], aisles.stop_at[k] = aisles.stop_aisle[k - 1], aisles.stop_at[k - 1]
        aisles.stop_junction[k] = aisles.stop_junction[k - 1]
        k -= 1
    aisles.stop_aisle[k], aisles.stop_at[k] = aisle, at
    aisles.stop_junction[k] = aisles.size.junctions
    aisles.size.stops += 1


@inline_kernel
def join(site: AisleSite, aisles: TripTables) -> int:
    """Find the junctions, and return the connected part whose aisles are the longest."""
    edges, part, count = aisles.edges, aisles.part, aisles.size.aisles
    aisles.size.stops = aisles.size.junctions = 0
    for s in range(count):
        part[s] = s
    for s in range(count):
        for t in range(s):
            wide = min(edges[s, 2], edges[t, 2]) - max(edges[s, 0], edges[t, 0])
            high = min(edges[s, 3], edges[t, 3]) - max(edges[s, 1], edges[t, 1])
            if min(wide, high) < -1e-6 or max(wide, high) < site.width - 1e-6:
                continue
            at_s, at_t, along = aisles.middle[t], aisles.middle[s], aisles.axis[s]
            if along == aisles.axis[t]:  # they must meet end to end
                if (high if along else wide) > 1e-6:
                    continue
                at_s = at_t = max(edges[s, along], edges[t, along])
            if aisles.size.junctions < len(aisles.to_junction):
                _add_stop(aisles, t, at_t)
                _add_stop(aisles, s, at_s)
                aisles.size.junctions += 1
                old, new = part[s], part[t]
                for u in range(s + 1):
                    part[u] = new if part[u] == old else part[u]
    k, main, longest = 0, 0, -1.0
    for s in range(count + 1):
        aisles.first[s] = k
        while k < aisles.size.stops and aisles.stop_aisle[k] == s:
            k += 1
    for s in range(count):
        if part[s] == s:
            length = 0.0
            for t in range(count):
                length += (part[t] == s) * (edges[t, 2] + edges[t, 3] - edges[t, 0] - edges[t, 1])
            if length > longest:
                main, longest = s, length
    return main


@inline_kernel
def find_doors(site: AisleSite, aisles: TripTables, main: int) -> None:
    """A target that the main part does not reach gets a door on its nearest aisle."""
    places, nearest, zero = aisles.places, aisles.nearest, np.float32(0)
    half = np.float32(site.width / 2)
    for i in range(len(nearest)):
        nearest[i] = _FAR
    for s in range(aisles.size.aisles):
        if aisles.part[s] != main:
            continue
        u, v = np.uint32(aisles.axis[s]), np.uint32(1 - aisles.axis[s])
        start, end = np.float32(aisles.edges[s, u]), np.float32(aisles.edges[s, 2 + u])
        side_a, side_b = np.float32(aisles.edges[s, v]), np.float32(aisles.edges[s, 2 + v])
        middle = np.float32(aisles.middle[s])
        low_u, high_u, low_v, high_v = places[u], places[2 + u], places[v], places[2 + v]
        door_at, leg, miss = aisles.door_at[s], aisles.leg[s], aisles.miss[s]
        for i in range(len(nearest)):
            centre = (low_u[i] + high_u[i]) * np.float32(0.5)
            door_at[i] = at = min(max(centre, start + half), end - half)
            leg[i] = abs(at - centre) + abs((low_v[i] + high_v[i]) * np.float32(0.5) - middle)
        for i in range(len(nearest)):
            beside = max(max(low_v[i] - side_b, side_a - high_v[i]), zero)
            beside += max(max(low_u[i] - door_at[i], door_at[i] - high_u[i]) - site.radius[i], zero)
            ahead = max(max(low_u[i] - end, start - high_u[i]), zero)
            ahead += max(max(low_v[i] - middle, middle - high_v[i]) - site.radius[i], zero)
            miss[i] = min(beside, ahead)
        for i in range(len(nearest)):
            nearest[i] = min(nearest[i], miss[i])


@inline_kernel
def _relax(to: Array, source: Array, length: float) -> float:
    """Shorten the distances `to` one junction by way of another, and return the gain."""
    gain = np.float32(0)
    for i in range(len(to)):
        shorter = min(to[i], source[i] + np.float32(length))
        gain += to[i] - shorter
        to[i] = shorter
    return gain  # type: ignore[return-value]


@inline_kernel
def _reach_junctions(site: AisleSite, aisles: TripTables, main: int) -> None:
    """The method of Bellman and Ford, along each aisle in both directions."""
    far, junction, at = aisles.to_junction, aisles.stop_junction, aisles.stop_at
    count, columns = aisles.size.aisles, len(aisles.nearest)
    for j in range(aisles.size.junctions):
        for i in range(columns):
            far[j, i] = _FAR
    for s in range(count):
        if aisles.part[s] == main:
            leg, door_at, miss = aisles.leg[s], aisles.door_at[s], aisles.miss[s]
            for i in range(columns):
                leg[i] = leg[i] if miss[i] <= aisles.nearest[i] + np.float32(site.touch) else _FAR
            for k in range(aisles.first[s], aisles.first[s + 1]):
                to, here = far[junction[k]], at[k]
                for i in range(columns):
                    to[i] = min(to[i], leg[i] + abs(door_at[i] - here))
    for sweep in range(count):
        gain = 0.0
        for rank in range(count):
            s = rank if sweep & 1 else count - 1 - rank
            if aisles.part[s] == main:
                for k in range(aisles.first[s] + 1, aisles.first[s + 1]):
                    gain += _relax(far[junction[k]], far[junction[k - 1]], at[k] - at[k - 1])
                for k in range(aisles.first[s + 1] - 1, aisles.first[s], -1):
                    gain += _relax(far[junction[k - 1]], far[junction[k]], at[k] - at[k - 1])
        if gain < 1e-3:
            break


@inline_kernel
def trip_cost(site: AisleSite, aisles: TripTables, main: int) -> float:
    """The sum of flow × trip. Call `find_doors` first."""
    _reach_junctions(site, aisles, main)
    far, trips, at, columns = aisles.to_junction, aisles.trips, aisles.stop_at, len(aisles.nearest)
    flat, flows = aisles.flat_trips, site.flows
    for k in range(len(flat)):
        flat[k] = _FAR
    for s in range(aisles.size.aisles):
        if aisles.part[s] != main:
            continue
        leg, door_at, first, last = (
            aisles.leg[s],
            aisles.door_at[s],
            aisles.first[s],
            aisles.first[s + 1],
        )
        for j in range(len(trips)):
            if leg[j] >= _FAR:
                continue
            trip, here, own, k = trips[j], door_at[j], leg[j], first
            upto = min((j | 31) + 1, columns)
            if first == last:
                for i in range(upto):
                    trip[i] = min(trip[i], own + leg[i] + abs(door_at[i] - here))
                continue
            while k < last - 1 and at[k] < here:
                k += 1
            before = max(k - 1, first)
            ahead, behind = far[aisles.stop_junction[k]], far[aisles.stop_junction[before]]
            to_ahead, to_behind = abs(at[k] - here), abs(at[before] - here)
            for i in range(upto):
                through = min(ahead[i] + to_ahead, behind[i] + to_behind)
                trip[i] = min(trip[i], own + min(leg[i] + abs(door_at[i] - here), through))
    total = np.float32(0)
    for k in range(len(flat)):
        total += flows[k] * flat[k]
    return float(total)
