"""The cone program for a layout with aisles.

It keeps the turns of each route and the side of each door, and moves the departments, the aisles
and the doors. An aisle is only as long as its routes need, so departments close up behind a dead
end. As in the second stage, areas are cones and each close pair keeps its relative position.
"""

from typing import Any

import cvxpy as cp
import numpy as np

from twostage._block.cone.constraints import area_cones, within_bounds
from twostage._block.cone.margins import growth_prices, keep_rules
from twostage._block.cone.movement import movement_objective
from twostage._block.cone.program import solved
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.traffic import Traffic
from twostage._block.search.parameters import AISLES
from twostage._core.arrays import Floats, Ints

_SHORTFALL_PRICE = 300.0  # of a unit of length that a department lacks, far above its flows
_SHAPE_PRICE = 0.01  # on the tangent of each area, which keeps a box from growing for nothing


def solve_with_aisles(
    instance: Instance, boxes: Floats, traffic: Traffic, deadline: float, home: Floats | None = None
) -> tuple[Floats, Floats] | None:
    """Better boxes, which may be too large or too small, and the new points of the routes.

    With `home`, better means nearer to it, whatever the travel.
    """
    assert instance.access
    n, half, points = instance.movable, instance.access.width / 2, traffic.routes.points
    centres, sizes, lacking = cp.Variable((n, 2)), cp.Variable((n, 2)), cp.Variable((n, 2))
    lines = [traffic.lines(axis) for axis in range(2)]
    # All points of an aisle along x share one y, and likewise for y.
    coordinate = np.column_stack([lines[1], lines[1].max() + 1 + lines[0]])
    positions = cp.Variable(coordinate.max() + 1)
    aisle, member, now = _aisles(lines, points, coordinate, half)
    aisle_low, aisle_high = cp.Variable((len(now), 2)), cp.Variable((len(now), 2))

    others = edges_of(np.vstack([instance.anchored, instance.access.columns]))
    low = cp.vstack([centres - sizes / 2, others[:, :2], aisle_low])
    high = cp.vstack([centres + sizes / 2, others[:, 2:], aisle_high])
    edges = np.vstack([edges_of(boxes[:n]), others, now])
    moving = np.r_[:n, len(edges) - len(now) : len(edges)]
    i, j, axis, least_gap = _relations(instance, edges, len(now))
    least, exact = instance.least_sizes(boxes), instance.shaped(boxes)[:n, 2:]
    constraints = [
        *within_bounds(instance, centres, sizes, instance.floor),
        lacking >= 0,
        sizes + lacking >= least,
        area_cones(sizes + lacking, instance.area),
        aisle_low[aisle] <= _at(positions, member) - half,
        aisle_high[aisle] >= _at(positions, member) + half,
        aisle_low >= 0,
        aisle_high <= np.tile(instance.floor, (len(now), 1)),
        low[moving] >= edges[moving, :2] - AISLES.polish_step,
        high[moving] <= edges[moving, 2:] + AISLES.polish_step,
        high[i, axis] + least_gap <= low[j, axis],
    ]
    node, row, reach, load = _doors(instance, boxes, traffic)
    door = _at(positions, coordinate[row])
    constraints += [door >= low[node] - reach, door <= high[node] + reach]
    legs = load @ cp.sum(cp.abs(door - (low[node] + high[node]) / 2), axis=1)
    travel = legs + _driving(traffic, coordinate, positions)
    rules, yielded = keep_rules(instance, boxes, centres, sizes)
    yielded += _beyond_limits(instance, traffic, (low + high) / 2, _at(positions, coordinate))
    prices = _SHAPE_PRICE + growth_prices(instance)
    objective = (
        (travel if home is None else movement_objective(centres, sizes, home))
        + _SHORTFALL_PRICE * (cp.sum(lacking) + yielded)
        + cp.sum(cp.multiply(prices[:, None] / exact, sizes))
    )
    if not solved(cp.Problem(cp.Minimize(objective), constraints + rules), deadline):
        return None
    found = np.vstack([np.hstack([centres.value, sizes.value]), instance.anchored])
    return found, positions.value[coordinate]


def _beyond_limits(instance: Instance, traffic: Traffic, centres: Any, points: Any) -> Any:
    """By how much in all the trips that have a limit exceed it, along their present routes."""
    total, conditions = 0, instance.conditions
    for k, ((i, j), most) in enumerate(
        zip(conditions.trip_pairs, conditions.most_trips, strict=True)
    ):
        rows = np.flatnonzero(traffic.routes.owner == len(instance.pairs) + k)
        way = cp.vstack([centres[i : i + 1], points[rows], centres[j : j + 1]])
        total += cp.pos(cp.sum(cp.abs(way[1:] - way[:-1])) - most)
    return total


def _at(positions: cp.Variable, coordinates: Ints) -> cp.Expression:
    return cp.reshape(positions[coordinates.ravel()], coordinates.shape, order="C")


def _aisles(
    lines: list[Ints], points: Floats, coordinate: Ints, half: float
) -> tuple[Ints, Ints, Floats]:
    """For each stop its aisle and its two coordinates; and the edges that each aisle has now."""
    long = []
    for axis, line in enumerate(lines):
        stops = np.unique(np.column_stack([line, coordinate[:, axis]]), axis=0)
        long.append(np.bincount(stops[:, 0])[line] > 1)
    long[0] |= ~long[1]  # a vehicle that only stands between two doors
    rows = np.concatenate([np.flatnonzero(marks) for marks in long])
    line = np.concatenate([coordinate[long[axis], 1 - axis] for axis in range(2)])
    stops, first = np.unique(np.column_stack([line, coordinate[rows]]), axis=0, return_index=True)
    aisle = np.unique(stops[:, 0], return_inverse=True)[1]
    starts, at = np.flatnonzero(np.diff(aisle, prepend=-1)), points[rows[first]]
    edges = np.minimum.reduceat(at, starts) - half, np.maximum.reduceat(at, starts) + half
    return aisle, stops[:, 1:], np.hstack(edges)


def _relations(instance: Instance, edges: Floats, aisles: int) -> tuple[Ints, Ints, Ints, Floats]:
    """(i, j, axis, least gap) for each pair that could collide: i stays before j on that axis."""
    assert instance.access
    n, solid, count = instance.movable, instance.solid, len(edges)
    needed, first_aisle = np.full((count, count), -np.inf), count - aisles
    needed[:n, :solid] = 0
    needed[*instance.conditions.gap_pairs.T] = instance.conditions.least_gaps
    needed[np.flatnonzero(~instance.access.drivable), first_aisle:] = 0
    needed[instance.size : first_aisle, first_aisle:] = 0  # the columns
    i, j = np.nonzero(np.triu(needed > -np.inf, 1))
    gaps = np.hstack([edges[j, :2] - edges[i, 2:], edges[i, :2] - edges[j, 2:]])
    close = gaps.max(axis=1) - needed[i, j] < 2 * AISLES.polish_step
    i, j, (backwards, axis) = i[close], j[close], np.divmod(gaps[close].argmax(axis=1), 2)
    return np.where(backwards, j, i), np.where(backwards, i, j), axis, needed[i, j]


def _doors(
    instance: Instance, boxes: Floats, traffic: Traffic
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each door's node, a row of the routes' points, how far out it may lie, and its traffic."""
    assert instance.access
    node = instance.access.targets[[door.target for door in traffic.doors]]
    row = np.array([door.row for door in traffic.doors])
    beyond = np.abs(traffic.routes.points[row] - boxes[node, :2]) - boxes[node, 2:] / 2
    outward = (beyond == beyond.max(axis=1, keepdims=True)) | (node >= instance.solid)[:, None]
    load = np.array([door.traffic for door in traffic.doors])
    return node, row, outward * instance.access.width / 2, load


def _driving(traffic: Traffic, coordinate: Ints, positions: cp.Variable) -> cp.Expression:
    """Flow × length over the straight pieces of all routes. Equal pieces are added up first."""
    owner = traffic.routes.owner
    step, axis = np.nonzero((np.diff(owner) == 0)[:, None] & (np.diff(coordinate, axis=0) != 0))
    if not len(step):
        return 0 * cp.sum(positions)
    ends = np.sort(np.column_stack([coordinate[step, axis], coordinate[step + 1, axis]]))
    pieces, piece = np.unique(ends, axis=0, return_inverse=True)
    least = 1e-3  # an aisle without traffic is kept short too
    load = np.bincount(piece.ravel(), traffic.weights[owner[step]]) + least
    return load @ cp.abs(positions[pieces[:, 0]] - positions[pieces[:, 1]])
