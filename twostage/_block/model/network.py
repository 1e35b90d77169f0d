"""Where a square vehicle can drive among rectangles, and the shortest ways between them.

Each solid is grown by half the vehicle's width, so that the vehicle becomes a point. A shortest
way along the axes can be pulled taut until it runs from corner to corner of the grown solids,
with at most one bend between two of them. So those corners and the doors make a small graph that
has all the shortest ways. Rectangles here are rows (left, bottom, right, top).
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from twostage._core.arrays import OUTWARD, Bools, Floats, Ints


class Routes(NamedTuple):
    """Polylines of the vehicle's centre, in one array and without needless points.

    Attributes
    ----------
    owner
        The route that each of the `points` belongs to.
    targets
        For each route, the targets at whose doors it starts and ends; -1 for none.
    """

    points: Floats
    owner: Ints
    targets: Ints

    def ends(self) -> tuple[Ints, Ints]:
        """The rows of the first and the last point of each route that has any."""
        first = np.flatnonzero(np.diff(self.owner, prepend=-1))
        return first, np.flatnonzero(np.diff(self.owner, append=-1))


class Places(NamedTuple):
    """What trips run between. Each place has the next `counts` targets: itself, or its doors.

    `ways` holds for each the numbers, among its own, of its ways out and of its ways in. The lists
    are filled up to one length by repeating an entry.
    """

    counts: Ints
    ways: Ints


class AisleNetwork:
    """The connected part of the free floor that reaches the most ways in and out of the `places`.

    A target is one of the `solids`, or a point as a rectangle without size. An error of `slack`
    in a length counts as none.

    Attributes
    ----------
    place
        That of each target.
    reached
        By place, whether the network reaches a way out, and a way in.
    cut_off
        The places that lack either.
    """

    def __init__(
        self,
        floor: Floats,
        solids: Floats,
        targets: Floats,
        width: float,
        slack: float,
        places: Places,
    ) -> None:
        self.place = np.arange(len(places.counts)).repeat(places.counts)
        self._ways = places.ways + (places.counts.cumsum() - places.counts)[:, None, None]
        self.targets, self.width, self.slack = targets, width, slack
        self.centres = (targets[:, :2] + targets[:, 2:]) / 2
        self._limits = np.array([[width / 2, width / 2], floor - width / 2])
        self._grown = solids + OUTWARD * width / 2
        target, doors = self._doors()
        corners = self._free(self._grown[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2))
        self.spots, number = np.unique(np.vstack([doors, corners]), axis=0, return_inverse=True)
        door = number.ravel()[: len(doors)]
        low, high = self._rays(self.spots)
        x, y = self.spots.T
        # From i along x to j's x, and then along y to j.
        self._x_first = (low[:, :1] <= x) & (x <= high[:, :1])
        self._x_first &= (low[:, 1] <= y[:, None]) & (y[:, None] <= high[:, 1])
        links = np.nonzero(self._x_first | self._x_first.T)
        kept = self._main_part(links, target, door)
        self._graph = self._graph_of(links, target[kept], door[kept])

    def _free(self, spots: Floats) -> Floats:
        return spots[self._is_free(spots)]

    def _is_free(self, spots: Floats) -> Bools:
        on_floor = (spots >= self._limits[0] - self.slack) & (spots <= self._limits[1] + self.slack)
        return on_floor.all(axis=1) & ~(self._across(spots, 0) & self._across(spots, 1)).any(axis=1)

    def _across(self, spots: Floats, axis: int) -> Bools:
        """By spot and solid: whether the spot is within the grown solid's range on this axis."""
        at, grown = spots[:, axis, None], self._grown
        return (grown[:, axis] + self.slack < at) & (at < grown[:, 2 + axis] - self.slack)

    def _rays(self, spots: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest coordinate to which each free spot can move on each axis."""
        low, high = np.empty((2, *spots.shape))
        for axis in range(2):
            in_line = self._across(spots, 1 - axis)
            near, far = self._grown[:, axis], self._grown[:, 2 + axis]
            ahead = spots[:, axis, None] < (near + far) / 2
            low[:, axis] = np.where(in_line & ~ahead, far, -np.inf).max(axis=1, initial=0)
            high[:, axis] = np.where(in_line & ahead, near, np.inf).min(axis=1, initial=np.inf)
        low, high = np.maximum(low, self._limits[0]), np.minimum(high, self._limits[1])
        return low - self.slack, high + self.slack

    def _doors(self) -> tuple[Ints, Floats]:
        """Targets, and the free spots that reach them and cannot slide nearer to their centres."""
        reach = self.targets + OUTWARD * self.width / 2
        near = (reach[:, None, :2] <= self._grown[:, 2:] + self.slack).all(axis=2)
        near &= (self._grown[:, :2] <= reach[:, None, 2:] + self.slack).all(axis=2)
        middles = np.clip(self.centres, *self._limits)
        owners, spots = list[int](), list[tuple[float, float]]()
        for k, is_point in enumerate((self.targets[:, 0] == self.targets[:, 2]).tolist()):
            xs, ys = ([middles[k, a], *self._grown[near[k], a::2].ravel().tolist()] for a in (0, 1))
            if is_point:
                spots += product(xs, ys)
            else:
                spots += [*product(reach[k, ::2], ys), *product(xs, reach[k, 1::2])]
            owners += [k] * (len(spots) - len(owners))
        target, at = np.array(owners, dtype=np.int64), np.reshape(spots, (-1, 2))
        beyond = np.maximum(self.targets[target, :2] - at, at - self.targets[target, 2:])
        faces = (beyond.min(axis=1) <= self.slack) | (
            self.targets[target, 0] == self.targets[target, 2]
        )
        kept = np.flatnonzero(faces & (beyond.max(axis=1) <= self.width / 2 + self.slack))
        kept = kept[self._is_free(at[kept])]
        nearest = np.clip(self.centres[target[kept]], *self._rays(at[kept]))
        kept = kept[np.abs(nearest - at[kept]).max(axis=1) <= 2.01 * self.slack]
        doors = np.unique(np.column_stack([target[kept], at[kept]]), axis=0)
        return doors[:, 0].astype(np.int64), doors[:, 1:]

    def _main_part(self, links: tuple[Ints, ...], target: Ints, door: Ints) -> Bools:
        """Find what is cut off, and mark the doors in the parts that reach the most."""
        graph = sparse.csr_array((np.ones(len(links[0])), links), shape=(len(self.spots),) * 2)
        count, part = csgraph.connected_components(graph, directed=False)
        reached = np.zeros((max(count, 1), len(self.targets)), dtype=bool)
        reached[part[door], target] = True
        served = reached[:, self._ways].max(axis=3)
        counts = served.sum(axis=(1, 2))
        self.reached = served[counts.argmax()]
        self.cut_off = np.flatnonzero(~self.reached.all(axis=1))
        return counts[part[door]] == counts.max()

    def _graph_of(self, links: tuple[Ints, ...], target: Ints, door: Ints) -> sparse.csr_array:
        """The spots; then a source and a sink for each target, so that no way leads through it."""
        spots, count = len(self.spots), len(self.targets)
        i, j = links
        legs = np.abs(self.spots[door] - self.centres[target]).sum(axis=1)
        lengths = np.r_[np.abs(self.spots[i] - self.spots[j]).sum(axis=1), legs, legs]
        ends = np.r_[i, spots + target, door], np.r_[j, door, spots + count + target]
        toll = 0.05 * self.slack  # on each link: of equal ways, take the one with the fewest bends
        return sparse.csr_array((lengths + toll, ends), shape=(spots + 2 * count,) * 2)

    def routes(self, pairs: Ints) -> tuple[Routes, Floats]:
        """The shortest route from the first to the second place of each pair, and its length.

        A trip includes the ways between the doors and the centres. It is infinite, and the route
        has no points, if an end is cut off. Further routes follow, which join these to each other
        and to the remaining places.
        """
        spots, sinks = len(self.spots), len(self.spots) + len(self.targets)
        outs, ins = self._ways[pairs[:, 0], 0], self._ways[pairs[:, 1], 1]
        sources, most = np.unique(ins), ins.shape[1]
        far, previous = csgraph.dijkstra(
            self._graph, indices=spots + sources, return_predecessors=True
        )
        options = far[np.searchsorted(sources, ins)[:, None], sinks + outs[..., None]]
        out, in_ = np.divmod(options.reshape(-1, most**2).argmin(axis=1), most)
        each = np.arange(len(pairs))
        pairs = np.column_stack([outs[each, out], ins[each, in_]])  # of targets from here on
        row = np.searchsorted(sources, pairs[:, 1])
        driven = np.flatnonzero(previous[row, sinks + pairs[:, 0]] >= 0)
        stops = self._trails(previous, row[driven], previous[row[driven], sinks + pairs[driven, 0]])
        ways, length = self._bent(stops), np.full(len(pairs), np.inf)
        start, end = self.centres[pairs[driven].T, None]
        length[driven] = np.abs(np.diff(np.hstack([start, ways, end]), axis=1)).sum(axis=(1, 2))
        access, served = self._access(stops, pairs[driven])
        joins = self._bent(access)
        further = len(pairs) + np.arange(len(joins))
        owner = np.r_[driven.repeat(ways.shape[1]), further.repeat(joins.shape[1])]
        points = np.vstack([ways.reshape(-1, 2), joins.reshape(-1, 2)])
        targets = np.vstack([pairs, np.column_stack([served, np.full_like(served, -1)])])
        return Routes(*_turns(points, owner, self.slack), targets), length

    def _trails(self, previous: Ints, row: Ints, start: Ints) -> Ints:
        """From each start, the spots back along a `row` of predecessors, padded with the last."""
        trail = [start]
        while len(trail) < 2 or (trail[-1] != trail[-2]).any():
            ahead = previous[row, trail[-1]]
            trail.append(np.where((ahead >= 0) & (ahead < len(self.spots)), ahead, trail[-1]))
        return np.column_stack(trail)

    def _bent(self, stops: Ints) -> Floats:
        """The points of trails, with the bend after each spot: the same one in both directions."""
        low, high = np.minimum(stops[:, :-1], stops[:, 1:]), np.maximum(stops[:, :-1], stops[:, 1:])
        along_x, (x, y) = self._x_first[low, high], self.spots.T
        bends = np.stack([x[np.where(along_x, high, low)], y[np.where(along_x, low, high)]], axis=2)
        ways = np.stack([self.spots[stops[:, :-1]], bends], axis=2)
        return ways.reshape(len(stops), 2 * bends.shape[1], 2)

    def _access(self, stops: Ints, pairs: Ints) -> tuple[Ints, Ints]:
        """Trails to the largest connected group of routes, and the target that each one serves.

        One starts at each other group, and one at each way in or out that a place still lacks.
        """
        spots, count = len(self.spots), len(self.targets)
        steps = stops[:, :-1].ravel(), stops[:, 1:].ravel()
        joined = sparse.csr_array((np.ones(len(steps[0])), steps), shape=(spots, spots))
        group, used = csgraph.connected_components(joined, directed=False)[1], np.unique(stops)
        if not len(used):  # any door will do
            used = self._graph[spots : spots + count].indices[:1]
        if not len(used):
            return stops, used
        main = group[used] == np.bincount(group[used]).argmax()
        far, previous, _ = csgraph.dijkstra(
            self._graph, indices=used[main], return_predecessors=True, min_only=True
        )
        others = used[~main][np.argsort(far[used[~main]])]
        others = others[np.unique(group[others], return_index=True)[1]]
        idle = self._idle(far[spots + count :], pairs.ravel())
        start = np.r_[others, previous[spots + count + idle]]
        return self._trails(previous[None], 0 * start, start), np.r_[np.full(len(others), -1), idle]

    def _idle(self, far: Floats, used: Ints) -> Ints:
        """The nearest targets that give each place its way out and its way in, besides `used`."""
        known = used
        for way in range(2):
            lacking = self._ways[~np.isin(self._ways[:, way], known).any(axis=1), way]
            nearest = lacking[np.arange(len(lacking)), far[lacking].argmin(axis=1)]
            known = np.r_[known, nearest[np.isfinite(far[nearest])]]
        return known[len(used) :]


def _turns(points: Floats, owner: Ints, slack: float) -> tuple[Floats, Ints]:
    """Polylines without the points that repeat the one before or lie on a straight stretch."""
    if not len(points):
        return points, owner
    moves = np.abs(np.diff(points, axis=0)).max(axis=1) > 2 * slack
    kept = np.r_[True, moves | (np.diff(owner) != 0)]
    points, owner = points[kept], owner[kept]
    axis = np.where(np.diff(owner) == 0, np.abs(np.diff(points, axis=0)).argmax(axis=1), -1)
    axis = np.r_[-1, axis, -1]
    kept = (axis[:-1] != axis[1:]) | (axis[1:] < 0)
    return points[kept], owner[kept]
