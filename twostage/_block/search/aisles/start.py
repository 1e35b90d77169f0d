"""A first tree: obstacles are cut free, and the rest is laid in double rows along a spine."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from twostage._block.model.instance import Instance, edges_of
from twostage._block.search.parameters import AISLES, SLICING
from twostage._block.search.slicing.tree_kernel import AISLE, AXIS, PARENT
from twostage._core.arrays import Floats, Ints
from twostage._runtime.cooling import log_uniform

_CROSSING = 1e-7  # a cut that enters an obstacle by less does not cross it


class _Piece(NamedTuple):
    """A rectangle of floor by its corners, with the departments and the obstacles to go in it.

    `served` says for x and for y whether an aisle runs along the piece in that direction.
    """

    region: Floats
    departments: Ints
    obstacles: list[int]
    served: tuple[bool, bool]


class FirstTree:
    """Builds `link`, as `tree_kernel` numbers it, with the `cover` and the `share` of each leaf.

    The departments keep the order of their `centres` as far as the rows allow.
    """

    def __init__(self, instance: Instance, centres: Floats, rng: np.random.Generator) -> None:
        assert instance.access
        self._instance, self._centres, self._rng = instance, centres, rng
        self._depth = log_uniform(AISLES.row_depth, rng)
        self._cuts: list[tuple[int, int, int, bool]] = []
        self.cover = dict(enumerate(obstacle_edges(instance, rng), instance.movable))
        self.existing = drivable_leaves(instance)
        self.share: dict[int, float] = {}
        obstacles, region = list(self.cover), np.array([[0, 0], instance.floor])
        everything = _Piece(region, np.arange(instance.movable), obstacles, (False, False))
        root = self._build(everything) if obstacles else self._with_margins(everything)
        self.fillers = len(self.share)
        self.link = self._numbered(root)

    def _filler(self, share: float) -> int:
        self.share[leaf := self._instance.size + len(self.share)] = share
        return leaf

    def _cut(self, first: int, second: int, axis: int, aisle: bool = False) -> int:
        """Until all the fillers are counted, cuts have negative numbers."""
        self._cuts.append((first, second, axis, aisle))
        return -len(self._cuts)

    def _numbered(self, root: int) -> Ints:
        leaves = self._instance.size + self.fillers
        holder = leaves + len(self._cuts)
        link = np.zeros((holder + 1, AISLE + 1), dtype=np.int64)
        for node, (*children, axis, aisle) in enumerate([*self._cuts, (root, root, 0, 0)], leaves):
            children = [child if child >= 0 else leaves - 1 - child for child in children]
            link[node, [0, 1, AXIS, AISLE]] = *children, axis, aisle
            link[children, PARENT] = node
        link[holder, 1:3] = holder + 1
        return link

    def _with_margins(self, piece: _Piece) -> int:
        """A free piece, with fillers that can take its spare area to the right and above."""
        size = piece.region[1] - piece.region[0]
        area = self._instance.area[piece.departments].sum()
        spare = max(size.prod() - AISLES.expected_growth * area, 0.01 * area)
        used = piece.region[0] + size * math.sqrt(
            1 - spare / (spare + AISLES.expected_growth * area)
        )
        node = self._rows(piece._replace(region=np.array([piece.region[0], used])))
        return self._cut(self._cut(node, self._filler(spare / 2), 0), self._filler(spare / 2), 1)

    def _rows(self, piece: _Piece) -> int:
        """One row where an aisle is near enough, and else further aisles that branch off it."""
        size, count = piece.region[1] - piece.region[0], len(piece.departments)
        area, (along_x, along_y) = self._instance.area[piece.departments], piece.served
        depth = self._depth * np.sqrt(area).mean()
        if count == 1 and (along_x or along_y):
            alone = self._rng.random() > AISLES.fillers or len(self.share) > SLICING.most_fillers
            leaf = int(piece.departments[0])
            return leaf if alone else self._cut(leaf, self._filler(0), int(along_x))
        if count == 1:
            return self._cut(int(piece.departments[0]), self._filler(0), int(size.argmin()), True)
        if not (along_x or along_y):
            axis = int(size.argmin() if size.min() < 2 * depth else self._rng.integers(2))
            return self._split(piece, axis, 0.5, True)
        axis = int(size.argmax()) if along_x and along_y else int(along_y)
        if area.sum() / size[axis] < depth:
            return self._split(piece, axis, 0.5, False)
        bays = math.ceil(area.sum() / size[1 - axis] / (2 * depth))
        return self._split(piece, axis, max(bays // 2 / bays, 0.5 * (bays == 1)), bays == 1)

    def _split(self, piece: _Piece, axis: int, part: float, aisle: bool) -> int:
        order, taken = self._ordered(piece, axis)
        count = int(np.abs(taken[1:-1] - part).argmin()) + 1
        at = piece.region[0, axis] + taken[count] * np.ptp(piece.region[:, axis])
        first, second = _halves(piece, axis, at, aisle, np.split(order, [count]), ([], []))
        return self._cut(self._rows(first), self._rows(second), axis, aisle)

    def _ordered(self, piece: _Piece, axis: int) -> tuple[Ints, Floats]:
        """The departments along an axis, and the share of their area before each boundary."""
        order = piece.departments[np.argsort(self._centres[piece.departments, axis], kind="stable")]
        taken = np.r_[0, self._instance.area[order].cumsum()]
        return order, taken / max(taken[-1], 1e-12)

    def _build(self, piece: _Piece) -> int:
        size = piece.region[1] - piece.region[0]
        if not piece.obstacles:
            return self._with_margins(piece) if len(piece.departments) else self._filler(0.01)
        if len(piece.obstacles) == 1 and not len(piece.departments):
            return piece.obstacles[0]
        if (cut := self._obstacle_cut(piece)) is None:  # it fills the piece: put the rest beside it
            own, *others = piece.obstacles
            return self._cut(own, self._build(piece._replace(obstacles=others)), 0)
        axis, at = cut
        sides = self._parted(piece.obstacles, axis, at)
        lengths = at - piece.region[0, axis], piece.region[1, axis] - at
        free = [
            max(length * size[1 - axis] - sum(_area(self.cover[leaf]) for leaf in side), 0)
            * (length > 0.3)
            for length, side in zip(lengths, sides, strict=True)
        ]
        order, taken = self._ordered(piece, axis)
        count = int(np.abs(taken - free[0] / max(sum(free), 1e-12)).argmin())
        aisle = 0 < count < len(order) and not piece.served[1 - axis]
        first, second = _halves(piece, axis, at, aisle, np.split(order, [count]), sides)
        return self._cut(self._build(first), self._build(second), axis, aisle)

    def _obstacle_cut(self, piece: _Piece) -> tuple[int, float] | None:
        """An obstacle's edge to cut along: one that crosses no other, and leaves wide pieces."""
        edges, options = np.array([self.cover[leaf] for leaf in piece.obstacles]), []
        for axis in range(2):
            low, high = edges[:, axis] + _CROSSING, edges[:, 2 + axis] - _CROSSING
            for at in np.unique(edges[:, axis::2]).tolist():
                width = min(at - piece.region[0, axis], piece.region[1, axis] - at)
                crossed = int(((low < at) & (at < high)).sum())
                if width > _CROSSING:
                    options.append((crossed - min(width, 2) * self._rng.random() / 2, axis, at))
        return min(options)[1:] if options else None

    def _parted(self, obstacles: list[int], axis: int, at: float) -> tuple[list[int], list[int]]:
        """The obstacles before and after a cut. One that it crosses is split in two leaves."""
        before, after = list[int](), list[int]()
        for leaf in obstacles:
            edges = self.cover[leaf]
            if edges[axis] + _CROSSING < at < edges[2 + axis] - _CROSSING:
                self.cover[twin := self._filler(0)] = edges.copy()
                self.cover[twin][axis] = edges[2 + axis] = at
                after.append(twin)
            (before if edges[2 + axis] <= at + _CROSSING else after).append(leaf)
        return before, after


def _halves(
    piece: _Piece, axis: int, at: float, aisle: bool, groups: list[Ints], sides: Sequence[list[int]]
) -> Iterator[_Piece]:
    """An aisle across the cut serves both halves. One along the cut is taken to serve neither."""
    served = (piece.served[0] and not axis, piece.served[1] and bool(axis))
    if aisle:
        served = (served[0] or bool(axis), served[1] or not axis)
    for half in range(2):
        region = piece.region.copy()
        region[1 - half, axis] = at
        yield _Piece(region, groups[half], sides[half], served)


def _area(edges: Floats) -> float:
    return float((edges[2:] - edges[:2]).prod())


def drivable_leaves(instance: Instance) -> list[tuple[int, int]]:
    """(node, direction) of the existing aisles that are at least half as wide as the vehicle."""
    assert instance.access
    nodes = np.flatnonzero(instance.access.drivable).tolist()
    sizes = {node: instance.anchored[node - instance.movable, 2:] for node in nodes}
    return [(k, int(s.argmax())) for k, s in sizes.items() if s.min() > instance.access.width / 2]


def obstacle_edges(instance: Instance, rng: np.random.Generator) -> Floats:
    """Their edges, with each existing aisle widened to the aisle width on a side that has room."""
    assert instance.access
    edges, columns = edges_of(instance.obstacles), edges_of(instance.access.columns)
    for node, along in drivable_leaves(instance):
        own, across = edges[node - instance.movable], 1 - along
        lacking = instance.access.width - (own[2 + across] - own[across])
        for before in rng.permutation([0, 1]) if lacking > 0 else ():
            wider = own.copy()
            wider[across::2] += lacking * np.array([-before, 1 - before])
            others = np.vstack([edges, columns])
            depths = np.minimum(wider[2:], others[:, 2:]) - np.maximum(wider[:2], others[:, :2])
            inside = wider[across] >= 0 and wider[2 + across] <= instance.floor[across]
            if inside and (depths.min(axis=1) > _CROSSING).sum() == 1:  # only itself
                own[:] = wider
                break
    return edges
