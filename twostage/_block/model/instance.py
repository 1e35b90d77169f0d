"""A block-layout problem as arrays without units, which is what every solver works on.

A solver's layout is *boxes*: one row (centre x, centre y, width, height) for each node. Nodes
are the movable departments first, then the obstacles (fixed departments, then blocked zones),
then the points. Lengths are in mean department sides, and flows have a mean of 1 a department,
so no setting of a solver depends on the user's units.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from twostage._block.model.parts import Department, may_turn, shortest_side
from twostage._block.model.problem import Problem
from twostage._core.arrays import Bools, Floats, Ints
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import Floor, Rectangle, disjoint_cover


@dataclass(frozen=True, eq=False)
class Instance:
    """See the module's description.

    Attributes
    ----------
    floor
        (width, height); the origin is the lower left corner.
    area, min_size, turnable
        For each movable department: its area, its least (width, height), and whether those
        two may be exchanged. The greatest width is ``area / least height``, so a given size is
        a least size whose product is the area.
    anchored
        The boxes of the obstacles and points, which follow the movable departments.
    solid
        The number of nodes that take up room: all but the points.
    pairs, weights
        The flows between nodes, each pair once with i < j.
    apart, clearance
        The pairs of nodes that keep a distance, and that distance.
    names, nodes
        The departments in the problem's order, and the node of each.
    length_unit, flow_unit
        One unit here, in the problem's units.
    """

    floor: Floats
    area: Floats
    min_size: Floats
    turnable: Bools
    anchored: Floats
    solid: int
    pairs: Ints
    weights: Floats
    apart: Ints
    clearance: Floats
    euclidean: bool = False
    names: tuple[str, ...] = ()
    nodes: tuple[int, ...] = ()
    length_unit: float = 1.0
    flow_unit: float = 1.0

    @classmethod
    def of(cls, problem: Problem) -> Self:
        departments, floor = problem.departments, problem.floor
        movable = [d for d in departments if not d.position]
        fixed = [
            Placement(d.name, *d.position, *d.size) for d in departments if d.position and d.size
        ]
        unit = math.sqrt(np.mean([d.footprint for d in movable or departments]))
        taken: list[Rectangle] = [*fixed, *disjoint_cover(problem.blocked, floor)]
        obstacles = [_box(rectangle) for rectangle in taken]
        solid = len(movable) + len(obstacles)
        node = {
            name: i for i, name in enumerate([d.name for d in movable] + [d.name for d in fixed])
        }
        node |= {point.name: solid + i for i, point in enumerate(problem.points)}
        flows: dict[tuple[int, int], float] = {}
        for a, b, weight in problem.flows:
            if a != b and weight:
                pair = min(node[a], node[b]), max(node[a], node[b])
                flows[pair] = flows.get(pair, 0.0) + weight
        flow_unit = sum(flows.values()) / len(departments) or 1.0
        gaps: dict[tuple[int, int], float] = {}
        for a, b, distance in problem.clearances:
            pair = min(node[a], node[b]), max(node[a], node[b])
            if pair[0] < len(movable):
                gaps[pair] = max(gaps.get(pair, 0.0), distance)
        anchored = [*obstacles, *((p.x, p.y, 0, 0) for p in problem.points)]
        least = [_least_size(d, floor) for d in movable]
        return cls(
            floor=np.array([floor.width, floor.height]) / unit,
            area=np.array([d.footprint for d in movable]) / unit**2,
            min_size=np.reshape([size for size, _ in least], (-1, 2)) / unit,
            turnable=np.array([turns for _, turns in least], dtype=bool),
            anchored=np.reshape(anchored, (-1, 4)) / unit,
            solid=solid,
            pairs=np.array(list(flows), dtype=np.int64).reshape(-1, 2),
            weights=np.array(list(flows.values())) / flow_unit,
            apart=np.array(list(gaps), dtype=np.int64).reshape(-1, 2),
            clearance=np.array(list(gaps.values())) / unit,
            euclidean=problem.metric == "euclidean",
            names=tuple(d.name for d in departments),
            nodes=tuple(node[d.name] for d in departments),
            length_unit=unit,
            flow_unit=flow_unit,
        )

    @property
    def movable(self) -> int:
        """The number of movable departments."""
        return len(self.area)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.movable + len(self.anchored)

    @property
    def spare(self) -> float:
        """The floor area that nothing takes."""
        taken = self.area.sum() + self.anchored[:, 2] @ self.anchored[:, 3]
        return max(float(self.floor.prod() - taken), 0.0)

    @property
    def spare_share(self) -> float:
        return self.spare / float(self.floor.prod())

    @property
    def cost_unit(self) -> float:
        return self.length_unit * self.flow_unit

    def cost(self, boxes: Floats) -> float:
        steps = boxes[self.pairs[:, 0], :2] - boxes[self.pairs[:, 1], :2]
        return float(self.weights @ np.linalg.norm(steps, 2 if self.euclidean else 1, axis=1))

    def least_sizes(self, boxes: Floats) -> Floats:
        """`min_size`, with each turnable department lying the way its box lies."""
        wide = boxes[: self.movable, 2] > boxes[: self.movable, 3]
        turned = self.turnable & (wide != (self.min_size[:, 0] > self.min_size[:, 1]))
        return np.where(turned[:, None], self.min_size[:, ::-1], self.min_size)

    def shaped(self, boxes: Floats) -> Floats:
        """Boxes of exact area and legal shape with the same centres, and the anchored rows.

        Only the movable rows are read. A box that is large enough shrinks within itself.
        """
        movable = boxes[: self.movable]
        least = self.least_sizes(boxes)
        sides = np.maximum(movable[:, 2:], 1e-12)
        width = np.sqrt(self.area * sides[:, 0] / sides[:, 1])
        width = np.clip(width, least[:, 0], self.area / least[:, 1])
        shaped = np.column_stack([movable[:, :2], width, self.area / width])
        return np.vstack([shaped, self.anchored])

    def boxes_at(self, centres: Floats) -> Floats:
        """Boxes as square as they may be, with the movable departments at these centres."""
        return self.shaped(np.column_stack([centres[: self.movable], np.ones((self.movable, 2))]))

    def boxes(self, layout: Layout) -> Floats:
        """The boxes of a layout that holds each department once."""
        placed = {placement.name: placement for placement in layout}
        boxes = np.vstack([np.zeros((self.movable, 4)), self.anchored])
        for name, node in zip(self.names, self.nodes, strict=True):
            if node < self.movable:
                boxes[node] = np.array(_box(placed[name])) / self.length_unit
        return boxes

    def layout(self, boxes: Floats) -> Layout:
        """The inverse of `boxes`."""
        rows = boxes[list(self.nodes)] * self.length_unit
        rows[:, :2] -= rows[:, 2:] / 2
        return Layout(
            [Placement(n, *row) for n, row in zip(self.names, rows.tolist(), strict=True)]
        )


def _box(r: Rectangle) -> tuple[float, float, float, float]:
    return r.x + r.width / 2, r.y + r.height / 2, r.width, r.height


def _least_size(department: Department, floor: Floor) -> tuple[tuple[float, float], bool]:
    """The least (width, height) that the limits and the walls leave, and whether it may turn."""
    if size := department.size:
        options = [size, size[::-1]] if may_turn(department) and size[0] != size[1] else [size]
        fitting = [
            s for s in options if max(s[0] - floor.width, s[1] - floor.height) <= floor.slack
        ]
        return fitting[0], len(fitting) == 2
    side, area = shortest_side(department), department.footprint
    width = max(side, area / floor.height)
    return (width, min(max(side, area / floor.width), area / width)), False
