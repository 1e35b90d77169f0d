"""A cell problem and its layouts as arrays, for the models and the search.

Directions are numbered anticlockwise from the right. A cell faces the direction of its entry, and
an edge of the track has the direction that leads away from the track's middle.
"""

from typing import NamedTuple, Self

import numpy as np

from twostage._core.arrays import Bools, Floats, Ints
from twostage._core.layout import Layout
from twostage._kinds.cells.problem import SIDES, CellProblem
from twostage._kinds.rigid.bodies import gathered, length_unit, placements, rounded

DIRECTIONS = np.array(list(SIDES.values()), dtype=float)
_ON_THE_LINE = 1e-4


class Arrangement(NamedTuple):
    """Each cell's point (its entry, or in the open field its pick-up point) and how it stands."""

    points: Floats
    facing: Ints
    outside: Bools

    @classmethod
    def in_the_open(cls, pickups: Floats, facing: Ints) -> Self:
        return cls(pickups, facing, np.ones(len(facing), dtype=bool))

    @classmethod
    def on_edges(cls, entries: Floats, edges: Ints, outside: Bools) -> Self:
        """A cell inside faces the way of its edge, and one outside the opposite way."""
        return cls(entries, (edges + 2 * outside) % 4, outside)

    @property
    def edges(self) -> Ints:
        return (self.facing + 2 * self.outside) % 4

    def turned(self, quarters: int) -> Self:
        points = self.points @ DIRECTIONS[[quarters % 4, (quarters + 1) % 4]]
        return self._replace(points=points, facing=(self.facing + quarters) % 4)

    def mirrored(self) -> Self:
        return self._replace(points=self.points * (-1, 1), facing=(2 - self.facing) % 4)


class Plant:
    """The problem for one `shape`: ``open-field``, ``closed-loop`` or ``spine``.

    Attributes
    ----------
    unit, cost_unit
        The user's length and cost for an array's 1.
    halves, offsets
        By cell, facing and axis: half the size, and the cell's point relative to its centre.
    flows
        The symmetric flows, scaled so that the pairs add up to 1.
    links, weights
        The pairs with a flow, and those flows.
    """

    def __init__(self, problem: CellProblem, shape: str) -> None:
        self.problem, self.shape, self.on_track = problem, shape, shape != "open-field"
        sizes = np.array([(cell.depth, cell.width) for cell in problem.cells])
        self.unit = length_unit(sizes)
        self.halves = np.ascontiguousarray(np.stack([sizes, sizes[:, ::-1]] * 2, 1) / 2 / self.unit)
        reach = [cell.depth / 2 if self.on_track else cell.reach for cell in problem.cells]
        self.offsets = np.multiply.outer(reach, DIRECTIONS) / self.unit
        number, flows = {n: i for i, n in enumerate(problem.names)}, np.zeros((len(sizes),) * 2)
        for a, b, weight in problem.flows:
            flows[[number[a], number[b]], [number[b], number[a]]] += weight * (a != b)
        total = flows.sum() / 2 or 1.0
        self.flows, self.cost_unit = flows / total, total * self.unit
        self.links = np.ascontiguousarray(np.argwhere(np.triu(flows)))
        self.weights = self.flows[*self.links.T]

    def corners(self, arrangement: Arrangement) -> tuple[Floats, Floats]:
        """The cells' lower left and upper right corners."""
        cells = np.arange(len(arrangement.points))
        centres = arrangement.points - self.offsets[cells, arrangement.facing]
        return centres - self.halves[cells, arrangement.facing], centres + self.halves[
            cells, arrangement.facing
        ]

    def track(self, arrangement: Arrangement) -> tuple[Floats, Floats]:
        """The corners of the least rectangle that holds the entries and the cells inside."""
        held = np.vstack(
            [
                arrangement.points,
                *(ends[~arrangement.outside] for ends in self.corners(arrangement)),
            ]
        )
        return held.min(axis=0), held.max(axis=0)

    def layout(self, arrangement: Arrangement) -> Layout:
        low, high = self.corners(arrangement)
        names, sides = self.problem.names, list(SIDES)
        sizes = 2 * self.unit * self.halves[np.arange(len(names)), arrangement.facing]
        entries = {
            name: sides[facing] for name, facing in zip(names, arrangement.facing, strict=True)
        }
        details: dict[str, object] = {"method": self.shape, "entries": entries}
        if self.on_track:
            start, end = self.track(arrangement)
            if self.shape == "spine":
                start, end = arrangement.points.min(axis=0), arrangement.points.max(axis=0)
            track = rounded(np.r_[start - low.min(axis=0), end - start], self.unit).tolist()
            details["track"] = dict(zip(("x", "y", "width", "height"), track, strict=True))
            low -= low.min(axis=0)
        else:
            low = gathered(low, high - low, self.links, 0.0)
        return Layout(placements(names, rounded(low, self.unit), sizes), details)

    def arrangement(self, layout: Layout) -> Arrangement:
        """The inverse of `layout`, for any legal one. A spine is laid along x."""
        names = self.problem.names
        facing = np.array([list(SIDES).index(layout.details["entries"][name]) for name in names])
        cells = np.arange(len(names))
        points = np.array([layout[name].centre for name in names]) / self.unit
        arrangement = Arrangement.in_the_open(points + self.offsets[cells, facing], facing)
        if not self.on_track:
            return arrangement
        track = layout.details["track"]
        size = np.array([track["width"], track["height"]]) / self.unit
        if size.min() < _ON_THE_LINE:  # the cells above it are inside a loop that nothing uses
            arrangement = arrangement.turned(int(size[0] < size[1] and size[1] > _ON_THE_LINE))
            return arrangement._replace(outside=arrangement.facing != 3)
        middle = np.array([track["x"], track["y"]]) / self.unit + size / 2
        return arrangement._replace(
            outside=((arrangement.points - middle) * DIRECTIONS[facing]).sum(axis=1) < 0
        )
