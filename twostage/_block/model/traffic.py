"""The aisles, doors and traffic that follow from the routes through a layout."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from twostage._block.model.network import AisleNetwork
from twostage._core.arrays import Floats, Ints
from twostage._core.drawing import Corner
from twostage._core.rectangles import Rect

_CANDIDATES = 200  # the busiest place is sought on this many of the heaviest stretches


class Stretch(NamedTuple):
    """A straight piece of the way, and the flow along it in both directions."""

    start: Corner
    end: Corner
    traffic: float


class Stop(NamedTuple):
    """Where the vehicle's centre stands to serve a target, and the flow that passes there.

    The place is given as a `row` of the routes' points.
    """

    target: int
    row: int
    traffic: float


class Traffic:
    """The routes of some flows, and the further ones that give every target its access.

    `lengths` are those of one trip of each flow.
    """

    def __init__(self, network: AisleNetwork, pairs: Ints, weights: Floats) -> None:
        self.network, (self.routes, self.lengths) = network, network.routes(pairs)
        self.weights = np.pad(weights, (0, len(self.routes.targets) - len(pairs)))

    def steps(self, axis: int) -> tuple[Floats, Floats]:
        """For each point of the routes, the range on this axis that the way to the next covers."""
        points, owner, _ = self.routes
        step = np.diff(points, axis=0, append=points[-1:])
        along = (np.diff(owner, append=-1) == 0) & (np.abs(step).argmax(axis=1) == axis)
        here, there = points[:, axis], points[:, axis] + along * step[:, axis]
        return np.minimum(here, there), np.maximum(here, there)

    def lines(self, axis: int) -> Ints:
        """For each point of the routes, a number for the straight aisle along this axis through it.

        A point that no route passes along that axis has a number of its own.
        """
        (low, high), slack = self.steps(axis), 2 * self.network.slack
        track = _levels(self.routes.points[:, 1 - axis], slack)
        order, apart = np.lexsort((low, track)), 2 * high.max(initial=0) * track
        reached = np.maximum.accumulate((high + apart)[order])
        line = np.empty(len(low), dtype=np.int64)
        line[order] = np.cumsum((low + apart)[order] > np.r_[-np.inf, reached[:-1]] + slack) - 1
        return line

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The pieces of aisle between doors and junctions."""
        found, points = [], self.routes.points
        for axis in range(2) if len(points) else ():
            line, ends = self.lines(axis), np.concatenate(self.steps(axis))
            stop = _levels(ends, 2 * self.network.slack)
            _, row, place = np.unique(
                np.tile(line, 2) * len(ends) + stop, return_index=True, return_inverse=True
            )
            weight = self.weights[self.routes.owner]
            load = np.bincount(place, np.r_[weight, -weight]).cumsum().clip(0)
            at = points[row % len(points)]
            at[:, axis] = ends[row]
            for k in np.flatnonzero(np.diff(line[row % len(points)]) == 0):
                found.append(
                    Stretch(tuple(at[k].tolist()), tuple(at[k + 1].tolist()), float(load[k]))
                )
        return found

    @cached_property
    def stops(self) -> list[Stop]:
        points, owner, targets = self.routes
        rows = np.concatenate(self.routes.ends())
        route = owner[rows]
        target = targets[route, np.repeat([0, 1], len(rows) // 2)]
        rows, route, target = (values[target >= 0] for values in (rows, route, target))
        places = [_levels(points[rows, axis], 2 * self.network.slack) for axis in range(2)]
        key = (target * len(rows) + places[0]) * len(rows) + places[1]
        _, first, door = np.unique(key, return_index=True, return_inverse=True)
        loads = np.bincount(door, self.weights[route]).tolist()
        return list(map(Stop, target[first].tolist(), rows[first].tolist(), loads))

    @cached_property
    def aisles(self) -> list[Rect]:
        """The floor that the vehicle sweeps: a rectangle for each straight aisle."""
        found, points, width = [], self.routes.points, self.network.width
        for axis in range(2) if len(points) else ():
            line = self.lines(axis)
            low, high = (np.full((line.max() + 1, 2), end) for end in (np.inf, -np.inf))
            np.minimum.at(low, line, points)
            np.maximum.at(high, line, points)
            found.append(np.hstack([low - width / 2, high - low + width]))
        rows = np.vstack([np.empty((0, 4)), *found])
        long = rows[:, 2:].max(axis=1) > width + 2 * self.network.slack
        return [Rect(*row) for row in (rows[long] if long.any() else rows[:1]).tolist()]

    def area(self) -> float:
        """That of the aisles together."""
        rows = np.reshape(self.aisles, (-1, 4))
        spans = []
        for axis in range(2):
            low, high = rows[:, axis, None], rows[:, axis, None] + rows[:, 2 + axis, None]
            cuts = np.unique([low, high])
            spans.append(((low <= cuts[:-1]) & (cuts[1:] <= high), np.diff(cuts)))
        (in_x, widths), (in_y, heights) = spans
        return float(widths @ (in_x.T.astype(float) @ in_y > 0) @ heights)

    def measures(self) -> dict[str, Any]:
        found: dict[str, Any] = {"aisle_area": self.area()}
        if self.stretches:
            found["busiest_stretch"] = self.busiest(1)[0]._asdict()
        return found

    def busiest(self, count: int) -> list[Stretch]:
        """In an aisle that is wider than the vehicle, routes run side by side. They add up."""
        if not self.stretches:
            return []
        starts, ends, loads = map(np.array, zip(*self.stretches, strict=True))
        axes = np.abs(ends - starts).argmax(axis=1)
        rows = np.arange(len(axes))
        low, high, track = starts[rows, axes], ends[rows, axes], starts[rows, 1 - axes]
        heavy = np.argsort(-loads, kind="stable")[:_CANDIDATES, None]
        middle, apart = (low + high)[heavy] / 2, self.network.width - 2 * self.network.slack
        beside = (axes == axes[heavy]) & (np.abs(track - track[heavy]) < apart)
        beside &= (low <= middle) & (middle < high)
        found = []
        for best in np.argsort(-(beside @ loads), kind="stable")[:count]:
            k, shared = heavy[best, 0], beside[best]
            starts[k, axes[k]], ends[k, axes[k]] = low[shared].max(), high[shared].min()
            start, end = (tuple(at[k].tolist()) for at in (starts, ends))
            found.append(Stretch(start, end, float(shared @ loads)))
        return found


def _levels(values: Floats, slack: float) -> Ints:
    """Ranks that are equal for values within `slack` of each other."""
    order, ranks = np.argsort(values), np.empty(len(values), dtype=np.int64)
    ranks[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > slack)
    return ranks
