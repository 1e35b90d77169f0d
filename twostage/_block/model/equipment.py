"""Doors at given points and service space as arrays, for an `Instance`."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from twostage._block.model.doors import IN, OUT, lets
from twostage._block.model.fit import fitting_poses
from twostage._block.model.parts import Department
from twostage._block.model.poses import (
    POSES,
    door_offsets,
    has_pose,
    service_margins,
    turned_size,
)
from twostage._core.arrays import OUTWARD, Bools, Floats, Ints
from twostage._core.rectangles import Floor


class Equipment(NamedTuple):
    """Each array has a row for each node. A pose is an index into `POSES`.

    Attributes
    ----------
    poses
        How each node stands now. The cone programs and the measuring take that as given.
    has_pose, allowed
        Whether its pose counts; and by pose, whether it may take it.
    sizes, margins
        By pose: the (width, height) of one whose pose counts; and the service space by edge.
    firm
        Whether service space must keep off it.
    door_count, doors
        Its given doors, and by pose their offsets from its centre. Further entries are zero.
    ways
        The numbers of its doors that are ways `OUT`, and of those that are ways `IN`. Each list
        is filled up with its first entry.
    """

    poses: Ints
    has_pose: Bools
    allowed: Bools
    sizes: Floats
    margins: Floats
    firm: Bools
    door_count: Ints
    doors: Floats
    ways: Ints

    @classmethod
    def of(
        cls, departments: Mapping[int, Department], firm: Bools, floor: Floor, unit: float
    ) -> Self:
        """`departments` are given by node. Lengths are divided by `unit`."""
        count, most = len(firm), max(1, *(len(d.doors) for d in departments.values()))
        allowed = np.tile(np.arange(len(POSES)) == 0, (count, 1))
        sizes, margins = np.zeros((count, len(POSES), 2)), np.zeros((count, len(POSES), 4))
        doors, ways = np.zeros((count, len(POSES), most, 2)), np.zeros((count, 2, most), np.int64)
        posed, door_count = np.zeros(count, dtype=bool), np.zeros(count, dtype=np.int64)
        for node, d in departments.items():
            margins[node] = [service_margins(d, pose) for pose in POSES]
            posed[node], door_count[node] = has_pose(d), len(d.doors)
            if d.size and has_pose(d):
                fitting = fitting_poses(d, floor)
                allowed[node] = [pose in fitting for pose in POSES]
                sizes[node] = [turned_size(d.size, pose.turn) for pose in POSES]
            for way in (OUT, IN) if d.doors else ():
                own = [k for k, door in enumerate(d.doors) if lets(door, way)]
                ways[node, way] = own + own[:1] * (most - len(own))
            if d.doors:
                doors[node, :, : len(d.doors)] = [door_offsets(d, pose) for pose in POSES]
        lengths = sizes / unit, margins / unit
        return cls(
            allowed.argmax(axis=1), posed, allowed, *lengths, firm, door_count, doors / unit, ways
        )

    def of_nodes(self, nodes: Ints) -> "Equipment":
        return Equipment._make(rows[nodes] for rows in self)

    def now(self, by_pose: Floats) -> Floats:
        """Each node's entry for the pose that it has."""
        return by_pose[np.arange(len(self.poses)), self.poses]

    def ends(self, way: int) -> Floats:
        """By node, the offsets of its ways `OUT` or `IN`. Without doors it has its centre."""
        return np.take_along_axis(self.now(self.doors), self.ways[:, way, :, None], axis=1)

    def service_gaps(self, edges: Floats, movable: int) -> tuple[Ints, Ints, Floats]:
        """Each node with service space and each that must keep off it, of which one can move.

        Also by edge of that space, how far beyond it the second lies.
        """
        margins = self.now(self.margins)
        i, j = np.nonzero((margins.max(axis=1, keepdims=True) > 0) & self.firm)
        kept = (i != j) & (np.minimum(i, j) < movable)
        i, j = i[kept], j[kept]
        return i, j, (edges[j][:, [2, 3, 0, 1]] - edges[i]) * OUTWARD - margins[i]

    def service_excess(self, edges: Floats, movable: int, floor: Floats) -> Floats:
        """How deep each service space is in a wall or in another node."""
        beyond = (edges - np.r_[0, 0, floor]) * OUTWARD + self.now(self.margins)
        return np.r_[beyond[:movable].ravel(), -self.service_gaps(edges, movable)[2].max(axis=1)]
