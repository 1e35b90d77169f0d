"""The aisles that a run starts with, as rows (left, bottom, right, top), on one level.

For circles they are chosen among the free straight lines of the hall: greedily, by how many
departments a line serves, each with the cheapest lines that join it to those chosen before.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from twostage._block.cone.aisles import has_doors, targets_of
from twostage._block.model.instance import Instance, edges_of
from twostage._block.relations.boxes import allowance
from twostage._block.search.hall.parameters import HALL
from twostage._core.arrays import Bools, Floats
from twostage._runtime.cooling import log_uniform

_EVEN_STEPS = 1.324717957 ** np.array([-1, -2])  # spread points evenly (Roberts 2018)
_MOST_ROOM = 50  # a floor so many times too large gets no more points
_SPOTS = 6  # points for each department stand for the floor that is to be served
_SPACING = 0.3  # between the lines that are tried besides those along the obstacles
_MOST_LINES = 120  # on each axis, however large the floor


def blocks_of(instance: Instance) -> Floats:
    """The edges of what no aisle may enter: first the walls and fixed departments, then columns."""
    assert instance.access
    walls = instance.obstacles[~instance.access.drivable[instance.movable :]]
    return edges_of(np.vstack([walls, instance.access.columns]))


def existing_aisles(instance: Instance) -> Floats:
    """Those that a vehicle can drive along as they are. New aisles may run over the others."""
    assert instance.access
    zones = edges_of(instance.obstacles[instance.access.drivable[instance.movable :]])
    zones, slack = zones.clip(0, np.tile(instance.floor, 2)), allowance(instance)
    wide = (zones[:, 2:] - zones[:, :2]).min(axis=1) >= instance.access.width - slack
    return zones[
        wide & (shared_lengths(zones, blocks_of(instance)).min(axis=2) <= slack).all(axis=1)
    ]


def shared_lengths(one: Floats, other: Floats) -> Floats:
    """By pair and axis, the length in common; negative for a gap."""
    return np.minimum(one[:, None, 2:], other[:, 2:]) - np.maximum(one[:, None, :2], other[:, :2])


def first_aisles(instance: Instance, boxes: Floats, rng: np.random.Generator) -> Floats:
    """New aisles that reach the docks and fixed departments, and pass near these boxes."""
    assert instance.access
    width, existing = instance.access.width, existing_aisles(instance)
    lines = np.vstack([existing, *(_free_lines(instance, axis, rng) for axis in range(2))])
    if len(lines) == len(existing):
        return lines[:0]
    spots, worth, serves = _service(instance, boxes, lines, rng)
    sizes = lines[:, 2:] - lines[:, :2]
    price = (HALL.line_price + sizes.max(axis=1)) * np.exp(HALL.noise * rng.normal(size=len(lines)))
    price[: len(existing)] = HALL.line_price / 10
    graph = _crossings(lines, len(existing), width, allowance(instance)) @ sparse.diags_array(price)
    part = csgraph.connected_components(graph, directed=False)[1]
    served = sparse.csr_array((np.ones(len(part)), (part, np.arange(len(part))))) @ serves > 0
    way = np.where(part == (served @ worth**4).argmax(), price, np.inf)  # the docks decide
    previous, least_gain = np.full(len(lines), -1), log_uniform(HALL.least_served, rng)
    stops: dict[int, list[Floats]] = {}
    while True:
        gain = serves @ worth
        gain[(gain < least_gain) & bool(stops) & (np.arange(len(gain)) >= len(existing))] = 0
        line = int((gain / (way + HALL.line_price)).argmax())
        if not gain[line] or np.isinf(way[line]):
            break
        while line >= 0:  # this line, and those that lead to it
            new = serves[line] & (worth > 0)
            stops.setdefault(line, []).extend(spots[new])
            worth[new], before = 0, int(previous[line])
            if before >= 0:
                both = lines[[line, before]]
                crossing = (both[:, :2].max(axis=0) + both[:, 2:].min(axis=0)) / 2
                stops[line].append(crossing)
                stops.setdefault(before, []).append(crossing)
            line = before
        way, previous, _ = csgraph.dijkstra(
            graph, indices=list(stops), return_predecessors=True, min_only=True
        )
    trimmed = [_trimmed(lines[k], at, width) for k, at in stops.items() if k >= len(existing)]
    return np.reshape(trimmed, (-1, 4))


def _trimmed(line: Floats, stops: list[Floats], width: float) -> Floats:
    """The part of a line that a vehicle sweeps between its stops."""
    centres = np.clip(stops, line[:2] + width / 2, line[2:] - width / 2)
    return np.r_[centres.min(axis=0) - width / 2, centres.max(axis=0) + width / 2]


def _free_lines(instance: Instance, u: int, rng: np.random.Generator) -> Floats:
    """The longest aisles along axis `u`: flush with an obstacle or a wall, or evenly spaced."""
    assert instance.access
    v, width, slack = 1 - u, instance.access.width, allowance(instance)
    blocks, last = blocks_of(instance), instance.floor[v] - width
    near = edges_of(instance.anchored[: instance.access.targets.max() + 1 - instance.movable])
    near = np.vstack([near, edges_of(instance.obstacles)])
    points = near[near[:, v] == near[:, 2 + v], v]
    step = max(_SPACING, last / _MOST_LINES)
    even = np.arange(rng.random() * step, last, step)
    lows = np.r_[0, last, near[:, 2 + v], near[:, v] - width, points - width / 2, even]
    columns = np.unique(edges_of(instance.access.columns)[:, v::2].round(9) - [width, 0])
    lows = np.r_[lows, rng.permutation(columns)[:_MOST_LINES]]
    found, blocks = [np.empty((0, 4))], blocks[np.argsort(blocks[:, u])]
    for low in np.unique(lows.clip(0, last)) if last >= -slack else ():
        met = blocks[
            np.minimum(blocks[:, 2 + v], low + width) - np.maximum(blocks[:, v], low) > slack
        ]
        starts = np.maximum.accumulate(np.r_[0, met[:, 2 + u]])
        ends = np.r_[met[:, u], np.inf].clip(max=instance.floor[u])
        rows = np.empty((len(starts), 4))
        rows[:, u], rows[:, 2 + u], rows[:, v], rows[:, 2 + v] = starts, ends, low, low + width
        found.append(rows[ends - starts >= width - slack])
    return np.vstack(found)


def _crossings(lines: Floats, existing: int, width: float, slack: float) -> sparse.csr_array:
    """Which lines a vehicle can turn between."""
    upright = lines[:, 3] - lines[:, 1] > lines[:, 2] - lines[:, 0]
    given = np.arange(len(lines)) < existing
    rows, columns = np.flatnonzero(~upright | given), np.flatnonzero(upright | given)
    common = shared_lengths(lines[rows], lines[columns])
    wide, high = common[..., 0], common[..., 1]
    i, j = np.nonzero(
        (np.minimum(wide, high) >= -slack) & (np.maximum(wide, high) >= width - slack)
    )
    graph = sparse.csr_array((np.ones(len(i)), (rows[i], columns[j])), shape=(len(lines),) * 2)
    return (graph + graph.T).sign()


def _floor_in_use(instance: Instance, boxes: Floats, rng: np.random.Generator) -> Floats:
    """Points of the free floor that is nearest to the boxes, and as large as is needed."""
    n, needed = instance.movable, HALL.spread * instance.area.sum()
    if not n:
        return np.empty((0, 2))
    count = int(_SPOTS * n * min(max(instance.floor.prod() / needed, 1), _MOST_ROOM))
    spots = (rng.random(2) + np.outer(np.arange(count), _EVEN_STEPS)) % 1 * instance.floor
    inside = np.abs(spots[:, None] - instance.obstacles[:, :2]) < instance.obstacles[:, 2:] / 2
    spots = spots[~inside.all(axis=2).any(axis=1)]
    return spots[np.argsort(KDTree(boxes[:n, :2]).query(spots)[0])[: _SPOTS * n]]


def _service(
    instance: Instance, boxes: Floats, lines: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats, Bools]:
    """The points to serve, what each is worth in departments, and by line whether it does."""
    assert instance.access
    n, half, slack = instance.movable, instance.access.width / 2, allowance(instance)
    spots = _floor_in_use(instance, boxes, rng)
    walls = blocks_of(instance)[: len(instance.obstacles) - int(instance.access.drivable.sum())]
    doors = np.clip(spots, lines[:, None, :2], lines[:, None, 2:])
    ways = np.abs(doors - spots)
    beside = (ways[..., 0] + ways[..., 1] < log_uniform(HALL.row_depth, rng)) & (
        np.minimum(ways[..., 0], ways[..., 1]) < half
    )
    line, spot = np.nonzero(beside)
    ends = doors[line, spot], spots[spot]
    hidden = shared_lengths(np.hstack([np.minimum(*ends), np.maximum(*ends)]), walls) >= 0
    beside[line, spot] = ~(hidden[..., 0] & hidden[..., 1]).any(axis=1)

    node, offsets, _ = targets_of(instance)
    sizes = boxes[node, 2:] * ~has_doors(instance)[node, None]
    fixed = np.hstack([boxes[node, :2] + offsets, sizes])[node >= n]
    doors = np.clip(fixed[:, :2], lines[:, None, :2] + half, lines[:, None, 2:] - half)
    out, radius = np.abs(doors - fixed[:, :2]) - fixed[:, 2:] / 2, half * (fixed[:, 2] == 0)
    reached = (out.max(axis=2) <= half + slack) & (out.min(axis=2) <= radius + slack)
    worth = np.r_[np.full(len(spots), 1 / _SPOTS), np.full(len(fixed), HALL.least_served[1])]
    return np.vstack([spots, fixed[:, :2]]), worth, np.hstack([beside, reached])
