"""The cone program for a layout with aisles.

It keeps the turns of each route and the side of each door, and moves the departments, the aisles
and the doors. An aisle is only as long as its routes need, so departments close up behind a dead
end. As in the second stage, areas are cones and each close pair keeps its relative position.
"""

from collections.abc import Callable

import numpy as np

from twostage._block.cone.builder import Affine, ConeProgram, joined
from twostage._block.cone.direct import ruled_boxes
from twostage._block.cone.margins import growth_prices
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.network import Places
from twostage._block.model.traffic import Traffic
from twostage._core.arrays import Bools, Floats, Ints

_STEP = 0.5  # the furthest that an edge moves, so that only close pairs need a relation
_SHORTFALL_PRICE = 300.0  # of a unit of length that a department lacks, far above its flows
_SHAPE_PRICE = 0.01  # on the tangent of each area, which keeps a box from growing for nothing


def has_doors(instance: Instance) -> Bools:
    """By node, whether it has doors at given points."""
    equipment = instance.equipment
    return equipment.door_count > 0 if equipment else np.zeros(instance.size, dtype=bool)


def targets_of(instance: Instance) -> tuple[Ints, Floats, Places]:
    """For the `AisleNetwork`: each target's node, its offset from that centre, and the places."""
    assert instance.access
    nodes = instance.access.targets
    if not instance.equipment:
        places = Places(np.ones_like(nodes), np.zeros((len(nodes), 2, 1), dtype=np.int64))
        return nodes, np.zeros((len(nodes), 2)), places
    own = instance.equipment.of_nodes(nodes)
    counts = own.door_count.clip(1)
    offsets = own.now(own.doors)[np.arange(own.doors.shape[2]) < counts[:, None]]
    return nodes.repeat(counts), offsets, Places(counts, own.ways)


def solve_with_aisles(
    instance: Instance,
    boxes: Floats,
    traffic: Traffic,
    deadline: float,
    home: Floats | None = None,
    weights: Floats | float = 1.0,
) -> tuple[Floats, Floats] | None:
    """Better boxes, which may be too large or too small, and the new points of the routes.

    With `home`, better means nearer to it, whatever the travel; each department by its weight.
    """
    n, program = instance.movable, ConeProgram()
    nodes = ruled_boxes(program, instance, boxes, _SHORTFALL_PRICE)
    sizes = nodes[:, 2:]
    whole = sizes[:n] + program.slack(_SHORTFALL_PRICE, n, 2)
    program.keep(whole - instance.least_sizes(boxes))
    program.keep_areas(whole, instance.area)
    prices = _SHAPE_PRICE + growth_prices(instance)
    program.minimise(prices[:, None] / instance.shaped(boxes)[:n, 2:] * sizes[:n])
    points, travel = travel_on_aisles(program, instance, nodes, boxes, traffic, _SHORTFALL_PRICE)
    program.minimise(travel() if home is None else weights * program.magnitudes(nodes[:n] - home))
    return (program.value(nodes), program.value(points)) if program.solve(deadline) else None


def travel_on_aisles(
    program: ConeProgram,
    instance: Instance,
    nodes: Affine,
    boxes: Floats,
    traffic: Traffic,
    price: float,
) -> tuple[Affine, Callable[[], Affine]]:
    """Keep the arrangement of the `boxes` and their routes. A limit on a trip yields at a price.

    Returns the points of the routes, and a function that adds the travel and returns its terms.
    """
    assert instance.access
    n, half, points = instance.movable, instance.access.width / 2, traffic.routes.points
    lines, centres, sizes = [traffic.lines(axis) for axis in range(2)], nodes[:, :2], nodes[:, 2:]

    # All points of an aisle along x share one y, and likewise for y.
    coordinate = np.column_stack([lines[1], lines[1].max() + 1 + lines[0]])
    positions = program.variables(coordinate.max() + 1)
    aisle, member, now = _aisles(lines, points, coordinate, half)
    aisle_low, aisle_high = program.variables(len(now), 2), program.variables(len(now), 2)
    program.keep(positions[member] - half - aisle_low[aisle])
    program.keep(aisle_high[aisle] - half - positions[member])
    program.keep(joined([aisle_low, instance.floor - aisle_high]))

    columns = edges_of(instance.access.columns)
    low = joined([centres - sizes / 2, columns[:, :2], aisle_low])
    high = joined([centres + sizes / 2, columns[:, 2:], aisle_high])
    edges = np.vstack([edges_of(boxes), columns, now])
    moving = np.r_[:n, len(edges) - len(now) : len(edges)]
    program.keep(low[moving] - edges[moving, :2] + _STEP)
    program.keep(edges[moving, 2:] + _STEP - high[moving])
    i, j, axis, least_gap = _relations(instance, edges, len(now))
    program.keep(low[j, axis] - high[i, axis] - least_gap)

    node, offsets, _ = targets_of(instance)
    ends, halves = centres[node] + offsets, sizes[node] * (0.5 * ~has_doors(instance)[node, None])
    target, row, reach, load = _stops(instance, traffic)
    leg = positions[coordinate[row]] - ends[target]
    program.keep(joined([halves[target] + reach + leg, halves[target] + reach - leg]))
    _limit_trips(program, instance, traffic, ends, positions[coordinate], price)

    def travel() -> Affine:
        legs, (pieces, flow) = load * program.magnitudes(leg).sum(), _pieces(traffic, coordinate)
        lengths = program.magnitudes(positions[pieces[:, 0]] - positions[pieces[:, 1]])
        return joined([legs, flow * lengths])

    return positions[coordinate], travel


def _limit_trips(
    program: ConeProgram,
    instance: Instance,
    traffic: Traffic,
    ends: Affine,
    points: Affine,
    price: float,
) -> None:
    """Put a price on what each limited trip exceeds its limit by, along its present route."""
    for route, most in enumerate(instance.conditions.most_trips, len(instance.pairs)):
        first, last = traffic.routes.targets[route]
        way = joined([ends[[first]], points[traffic.routes.owner == route], ends[[last]]])
        length = program.magnitudes(way[1:] - way[:-1]).ravel()[None].sum()
        program.prefer(most - length, price)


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
    close = gaps.max(axis=1) - needed[i, j] < 2 * _STEP
    i, j, (backwards, axis) = i[close], j[close], np.divmod(gaps[close].argmax(axis=1), 2)
    return np.where(backwards, j, i), np.where(backwards, i, j), axis, needed[i, j]


def _stops(instance: Instance, traffic: Traffic) -> tuple[Ints, Ints, Floats, Floats]:
    """Each stop's target, a row of the routes' points, how far out it may lie, and its traffic."""
    assert instance.access
    target, row, load = map(np.array, zip(*traffic.stops, strict=True))
    at, (low, high) = traffic.routes.points[row], np.hsplit(traffic.network.targets[target], 2)
    beyond = np.maximum(low - at, at - high)
    outward = (beyond == beyond.max(axis=1, keepdims=True)) | (low == high)
    return target, row, outward * instance.access.width / 2, load


def _pieces(traffic: Traffic, coordinate: Ints) -> tuple[Ints, Floats]:
    """The straight pieces of all routes as pairs of coordinates, each once; and their flows."""
    owner = traffic.routes.owner
    step, axis = np.nonzero((np.diff(owner) == 0)[:, None] & (np.diff(coordinate, axis=0) != 0))
    ends = np.sort(np.column_stack([coordinate[step, axis], coordinate[step + 1, axis]]))
    pieces, piece = np.unique(ends, axis=0, return_inverse=True)
    least = 1e-3  # an aisle without traffic is kept short too
    return pieces, np.bincount(piece.ravel(), traffic.weights[owner[step]]).astype(float) + least
