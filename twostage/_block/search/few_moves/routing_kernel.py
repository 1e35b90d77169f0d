"""Trips along the aisles, as `AisleNetwork` defines them, but without routes and far sooner.

Solids are grown by half the aisles' width. Shortest ways then run between their corners with at
most one bend, and Floyd-Warshall through the corners gives them all. The doors of points and lifts
are only sampled, so a trip to one may come out too long; the checker has the last word.
"""

import numpy as np

from twostage._block.search.few_moves.arrays import ANY_LEVEL, Building, Roads, State
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel

_CORNER = -1  # the owner of a spot that is no door


@lean_kernel
def route_level(site: Building, state: State, n: int, level: int, roads: Roads) -> int:
    """Fill ``roads.between[level]`` for the nodes on a level; return how many are cut off."""
    solids = _grow(site, state, n, level, roads.grown)
    corners = 0
    for s in range(solids):
        for k in range(4):
            x, y = roads.grown[s, 2 * (k % 2)], roads.grown[s, 1 + 2 * (k // 2)]
            corners = _add_spot(site, roads, solids, corners, x, y, _CORNER)
    spots, targets, nodes = corners, 0, len(state.level)
    for i in range(nodes):
        if state.level[i] == level or i >= nodes - len(site.climbs):
            spots = _add_doors(site, roads, solids, spots, state.edges[i], i)
            targets += 1
    main, reached = _main_part(roads, spots)
    size, table = corners + nodes, roads.table
    table[:size, :size] = np.inf
    for a in range(spots):
        if roads.part[a] != main:
            continue
        i, leg = _row(roads, state, corners, a)
        for b in range(a + 1):
            if _linked(roads, a, b):
                j, other_leg = _row(roads, state, corners, b)
                way = abs(roads.spots[a, 0] - roads.spots[b, 0]) + leg + other_leg
                way += abs(roads.spots[a, 1] - roads.spots[b, 1])
                table[i, j] = table[j, i] = min(table[i, j], way)
    for k in range(corners):
        for i in range(k + 1, size):  # earlier corners lead nowhere new
            first = table[i, k]
            if first < np.inf:
                for j in range(k + 1, size):
                    table[i, j] = min(table[i, j], first + table[k, j])
    for i in range(nodes):
        for j in range(nodes):
            roads.between[level, i, j] = table[corners + i, corners + j]
    return targets - reached


@inline_kernel
def _grow(site: Building, state: State, n: int, level: int, grown: Array) -> int:
    count = 0
    for i in range(n + len(site.zones)):
        if i < n:
            solid, edges = state.level[i] == level, state.edges[i]
        else:
            on, edges = site.zone_level[i - n], site.zones[i - n]
            solid = site.solid[i - n] and on in (level, ANY_LEVEL)
        if solid:
            for edge in range(4):
                grown[count, edge] = edges[edge] + site.aisle * (edge // 2 - 0.5)
            count += 1
    return count


@lean_kernel
def _add_spot(
    site: Building, roads: Roads, solids: int, count: int, x: float, y: float, owner: int
) -> int:
    """Add a spot with the range that it can move in, if it is free; return the new count."""
    half, slack = site.aisle / 2, site.slack
    left, bottom, right, top = half, half, site.width - half, site.height - half
    if min(x - left, y - bottom, right - x, top - y) < -slack or count == len(roads.spots):
        return count
    for s in range(solids):
        a, b, c, d = roads.grown[s, 0], roads.grown[s, 1], roads.grown[s, 2], roads.grown[s, 3]
        in_x, in_y = a + slack < x < c - slack, b + slack < y < d - slack
        if in_x and in_y:
            return count
        if in_y:
            left, right = (left, min(right, a)) if 2 * x < a + c else (max(left, c), right)
        if in_x:
            bottom, top = (bottom, min(top, b)) if 2 * y < b + d else (max(bottom, d), top)
    roads.spots[count, 0], roads.spots[count, 1], roads.owner[count] = x, y, owner
    roads.rays[count, 0], roads.rays[count, 1] = left - slack, bottom - slack
    roads.rays[count, 2], roads.rays[count, 3] = right + slack, top + slack
    return count + 1


@lean_kernel
def _add_doors(site: Building, roads: Roads, solids: int, count: int, at: Array, node: int) -> int:
    """On each free stretch along a side, add the spot that is nearest to the node's centre."""
    half, slack, grown = site.aisle / 2, site.slack, roads.grown
    is_point = at[0] == at[2]
    for axis in range(2):  # along which the side runs
        length, depth = (site.height, site.width) if axis else (site.width, site.height)
        margin = half if is_point else 0.0
        low, high = max(at[axis] - margin, half), min(at[2 + axis] + margin, length - half)
        middle = (at[axis] + at[2 + axis]) / 2
        for side in range(3 if is_point else 2):
            line = at[3 - axis] + half if side else at[1 - axis] - half
            if side == 2:
                line = min(max(at[1 - axis], half), depth - half)
            start = low
            while start <= high + slack:
                end, following = high, np.inf
                for s in range(solids):
                    across = grown[s, 1 - axis] + slack < line < grown[s, 3 - axis] - slack
                    if across and grown[s, 2 + axis] - slack > start and grown[s, axis] < end:
                        end, following = grown[s, axis], grown[s, 2 + axis]
                if end >= start - slack:
                    along = max(min(middle, end), start)
                    x, y = (line, along) if axis else (along, line)
                    count = _add_spot(site, roads, solids, count, x, y, node)
                start = following
    return count


@inline_kernel
def _linked(roads: Roads, a: int, b: int) -> bool:
    """Whether a way with at most one bend joins two spots."""
    spots, rays = roads.spots, roads.rays
    return (
        rays[a, 0] <= spots[b, 0] <= rays[a, 2] and rays[b, 1] <= spots[a, 1] <= rays[b, 3]
    ) or (rays[b, 0] <= spots[a, 0] <= rays[b, 2] and rays[a, 1] <= spots[b, 1] <= rays[a, 3])


@lean_kernel
def _main_part(roads: Roads, spots: int) -> tuple[int, int]:
    """Number the connected parts; return the one with doors of the most nodes, and how many."""
    part, waiting = roads.part, roads.reach
    part[:spots] = -1
    main, most = -1, 0
    for first in range(spots):
        if part[first] >= 0:
            continue
        part[first], waiting[0], count = first, first, 1
        while count:
            count -= 1
            a = waiting[count]
            for b in range(first + 1, spots):
                if part[b] < 0 and _linked(roads, a, b):
                    part[b], waiting[count] = first, b
                    count += 1
        reached, last = 0, _CORNER
        for a in range(first, spots):  # the doors are in the order of their nodes
            if part[a] == first and roads.owner[a] != last:
                reached, last = reached + 1, roads.owner[a]
        if reached > most:
            main, most = first, reached
    return main, most


@inline_kernel
def _row(roads: Roads, state: State, corners: int, spot: int) -> tuple[int, float]:
    """A spot's row in the table; and for a door, the way from it to the centre."""
    node = roads.owner[spot]
    if node == _CORNER:
        return spot, 0.0
    at = state.edges[node]
    leg = abs(roads.spots[spot, 0] - (at[0] + at[2]) / 2)
    return corners + node, leg + abs(roads.spots[spot, 1] - (at[1] + at[3]) / 2)
