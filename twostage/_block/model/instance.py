"""A block-layout problem as arrays without units, which is what every solver works on.

A solver's layout is *boxes*: one row (centre x, centre y, width, height) for each node. Nodes are
the movable departments first, then the obstacles (fixed departments, then zones), then the points,
and last any columns that some department must keep off. Lengths are in mean department sides, and
flows have a mean of 1 a department, so no setting of a solver depends on the user's units.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twostage._block.model.conditions import Conditions, ordered
from twostage._block.model.doors import IN, OUT
from twostage._block.model.equipment import Equipment
from twostage._block.model.fit import fitting_sizes, room_for
from twostage._block.model.instance_parts import AccessArrays, HomeArrays, LevelArrays
from twostage._block.model.moves import with_unmoved
from twostage._block.model.parts import Department, Lift, Point, may_turn, shortest_side
from twostage._block.model.poses import POSES, Pose, has_pose, turned_size
from twostage._block.model.primitives import (
    BOTTOM,
    LEFT,
    Access,
    Column,
    EdgeBound,
    GivenDoors,
    Levels,
    Obstacle,
    Primitive,
    Room,
)
from twostage._block.model.problem import Problem, total_flows
from twostage._core.arrays import Bools, Floats, Ints
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import Floor, Rect, Rectangle


@dataclass(frozen=True, eq=False)
class Instance:
    """See the module's description.

    Attributes
    ----------
    floor
        (width, height); the origin is the lower left corner.
    slack
        The largest error in a length that the checker takes for none.
    area, min_size, turnable
        For each movable department: its area, its least (width, height), and whether those
        two may be exchanged. The greatest width is ``area / least height``, so a given size is
        a least size whose product is the area.
    anchored
        The boxes of the obstacles and points, which follow the movable departments.
    solid
        The number of nodes that take up room: all but the points and columns.
    pairs, weights
        The flows between nodes, each pair once with i < j. With `equipment` they run from i to j,
        and a pair may come again in the other direction.
    conditions
        What the rules ask of the movable departments, besides keeping off the obstacles.
    access
        What the aisles need to know, if there are to be any.
    building
        What there is to know of the levels, if there are several. Boxes then go with an array of
        each node's level, and `storeys.py` makes an instance of each level.
    home
        The baseline and the limit on moves, if there is one; `home.py` adds it.
    equipment
        The doors at given points and the service space, if there are any. It holds a pose for
        each node, which boxes then go with: see `posed`.
    names, nodes
        The departments in the problem's order, and the node of each.
    length_unit, flow_unit
        One unit here, in the problem's units.
    """

    floor: Floats
    slack: float
    area: Floats
    min_size: Floats
    turnable: Bools
    anchored: Floats
    solid: int
    pairs: Ints
    weights: Floats
    conditions: Conditions
    euclidean: bool = False
    access: AccessArrays | None = None
    names: tuple[str, ...] = ()
    nodes: tuple[int, ...] = ()
    length_unit: float = 1.0
    flow_unit: float = 1.0
    building: LevelArrays | None = None
    home: HomeArrays | None = None
    equipment: Equipment | None = None

    @classmethod
    def of(cls, problem: Problem) -> Self:
        departments, floor = problem.departments, problem.floor
        primitives = [p for rule in problem.constraints for p in rule.primitives(problem.site)]
        fixed = _pinned(departments, primitives)
        movable = [d for d in departments if d.name not in fixed]
        unit = math.sqrt(np.mean([d.footprint for d in movable or departments]))
        zones = [p for p in primitives if isinstance(p, Obstacle)]
        columns = [p for p in primitives if isinstance(p, Column)]
        regions = [zone.region for zone in zones]
        obstacles = [_box(rectangle) for rectangle in (*fixed.values(), *regions)]
        solid = len(movable) + len(obstacles)
        node = {name: i for i, name in enumerate([d.name for d in movable] + list(fixed))}
        points: list[Point | Lift] = [*problem.points, *problem.lifts]
        node |= {point.name: solid + i for i, point in enumerate(points)}
        equipped = {p.name for p in primitives if isinstance(p, GivenDoors | Room)}
        flows = total_flows(problem)
        pairs = np.array([(node[a], node[b]) for a, b, _ in flows], dtype=np.int64).reshape(-1, 2)
        flow_unit = sum(flow.weight for flow in flows) / len(departments) or 1.0
        anchored = [*obstacles, *((p.x, p.y, 0, 0) for p in points)]
        conditions = Conditions.of(
            primitives, node, list(node)[: len(departments)], len(movable), unit, bool(equipped)
        )
        kept_off = [column for column in columns if column.kept_off]
        first = len(movable) + len(anchored)
        apart = [
            (node[name], k) for k, c in enumerate(kept_off, first) for name in sorted(c.kept_off)
        ]
        conditions = conditions.keeping_off(apart)
        anchored += [_box(column.region) for column in kept_off]
        access = None
        for width in (p.width for p in primitives if isinstance(p, Access)):
            access = AccessArrays(
                width=width / unit,
                targets=np.array(sorted(node.values())),
                drivable=np.r_[[False] * (solid - len(zones)), [z.drivable for z in zones]] > 0,
                columns=np.reshape([_box(c.region) for c in columns], (-1, 4)) / unit,
            )
        building = None
        for storeys in (p for p in primitives if isinstance(p, Levels)):
            given = [storeys.given.get(name, -1) for name in list(node)[: len(departments)]]
            given += [place.level for place in zones] + [place.level for place in problem.points]
            given += [-1] * len(storeys.lifts) + [c.level for c in columns if c.kept_off]
            building = LevelArrays(
                levels=storeys.count,
                given=np.array(given),
                lifts=np.array([node[lift.name] for lift in storeys.lifts]),
                rises=np.array([lift.distance for lift in storeys.lifts]) / unit,
                column_levels=np.array([column.level for column in columns], dtype=np.int64),
            )
        equipment = None
        if equipped:
            firm = np.arange(len(movable) + len(anchored)) < solid
            firm[solid - len(zones) : solid] = [not zone.drivable for zone in zones]
            own = {node[d.name]: d for d in departments if d.name in equipped}
            equipment = Equipment.of(own, firm, floor, unit)
        least = [_least_size(d, floor) for d in movable]
        return cls(
            floor=np.array([floor.width, floor.height]) / unit,
            slack=floor.slack / unit,
            area=np.array([d.footprint for d in movable]) / unit**2,
            min_size=np.reshape([size for size, _ in least], (-1, 2)) / unit,
            turnable=np.array([turns for _, turns in least], dtype=bool),
            anchored=np.reshape(anchored, (-1, 4)) / unit,
            solid=solid,
            pairs=ordered(pairs, bool(equipped)),
            weights=np.array([flow.weight for flow in flows]) / flow_unit,
            conditions=conditions,
            access=access,
            euclidean=problem.metric == "euclidean",
            names=tuple(d.name for d in departments),
            nodes=tuple(node[d.name] for d in departments),
            length_unit=unit,
            flow_unit=flow_unit,
            building=building,
            equipment=equipment,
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
    def obstacles(self) -> Floats:
        """The boxes of the fixed departments and of the zones that all departments keep off."""
        return self.anchored[: self.solid - self.movable]

    @property
    def spare(self) -> float:
        """The floor area that nothing takes."""
        taken = self.area.sum() + self.obstacles[:, 2] @ self.obstacles[:, 3]
        return max(self._whole_area - float(taken), 0.0)

    @property
    def spare_share(self) -> float:
        return self.spare / self._whole_area

    @property
    def _whole_area(self) -> float:
        return float(self.floor.prod()) * (self.building.levels if self.building else 1)

    @property
    def cost_unit(self) -> float:
        return self.length_unit * self.flow_unit

    def cost(self, boxes: Floats) -> float:
        return float(self.weights @ self.lengths(self.steps(boxes, self.pairs)))

    def steps(self, boxes: Floats, pairs: Ints) -> Floats:
        """The (Δx, Δy) of each pair's straight trip."""
        return boxes[pairs[:, 1], :2] - boxes[pairs[:, 0], :2] + self.door_shifts(boxes, pairs)

    def door_shifts(self, boxes: Floats, pairs: Ints) -> Floats:
        """What the best doors of each pair add to the step from centre to centre."""
        if not self.equipment:
            return np.zeros(pairs.shape)
        (i, j), ends = pairs.T, self.equipment.ends
        shifts = ends(IN)[j, None] - ends(OUT)[i, :, None]
        shifts = shifts.reshape(len(pairs), shifts.shape[1] ** 2, 2)
        lengths = self.lengths(shifts + (boxes[j, :2] - boxes[i, :2])[:, None])
        return shifts[np.arange(len(pairs)), lengths.argmin(axis=1)]

    def lengths(self, steps: Floats) -> Floats:
        """The length of each (Δx, Δy) along the last axis, in the site's metric."""
        return np.linalg.norm(steps, 2 if self.euclidean else 1, axis=-1)

    def rule_excess(self, boxes: Floats) -> Floats:
        """By how much each edge bound, choice, limit on a straight trip and service space fails."""
        conditions = self.conditions
        trips = self.lengths(self.steps(boxes, conditions.trip_pairs)) - conditions.most_trips
        missed = [conditions.edge_excess(boxes), conditions.choices.excess(boxes), trips]
        if self.equipment:
            missed.append(self.equipment.service_excess(edges_of(boxes), self.movable, self.floor))
        return np.concatenate(missed)

    @property
    def has_rules(self) -> bool:
        """Whether `rule_excess` has anything to say."""
        return self.conditions.has_rules or bool(self.equipment)

    @property
    def poses(self) -> Ints:
        """By node, its index into `POSES`."""
        return self.equipment.poses if self.equipment else np.zeros(self.size, dtype=np.int64)

    @property
    def service_margins(self) -> Floats:
        """By node and edge, the service space."""
        equipment = self.equipment
        return equipment.now(equipment.margins) if equipment else np.zeros((self.size, 4))

    def posed(self, poses: Ints | None) -> Self:
        """With the nodes in these poses, and so with their sides and doors lying that way."""
        if not self.equipment or poses is None:
            return self
        equipment, n = self.equipment._replace(poses=poses), self.movable
        sizes = equipment.now(equipment.sizes)[:n]
        least = np.where(equipment.has_pose[:n, None], sizes, self.min_size)
        return replace(self, equipment=equipment, min_size=least)

    def posed_as(self, layout: Layout) -> Self:
        """With the poses that a layout gives, as far as they are allowed."""
        if not self.equipment:
            return self
        poses, placed = self.poses.copy(), {p.name: (p.turn, p.mirrored) for p in layout}
        for name, node in zip(self.names, self.nodes, strict=True):
            pose = POSES.index(Pose(*placed[name]))
            poses[node] = pose if self.equipment.allowed[node, pose] else poses[node]
        return self.posed(poses)

    def least_sizes(self, boxes: Floats) -> Floats:
        """`min_size`, with each turnable department lying the way its box lies."""
        wide = boxes[: self.movable, 2] > boxes[: self.movable, 3]
        turned = self.turnable & (wide != (self.min_size[:, 0] > self.min_size[:, 1]))
        return np.where(turned[:, None], self.min_size[:, ::-1], self.min_size)

    def shaped(self, boxes: Floats, held: Bools | None = None) -> Floats:
        """Boxes of exact area and legal shape, and the anchored rows.

        Only the movable rows are read. A box that is large enough shrinks within itself, towards
        its centre or towards the edges that must stay: those that `held` marks by node and edge,
        and those that a rule draws outward. Two opposite ones keep their distance if the
        shape limits allow it.
        """
        movable = boxes[: self.movable]
        least, sides = self.least_sizes(boxes), np.maximum(movable[:, 2:], 1e-12)
        stay = self.conditions.reaching(self.movable, np.vstack([movable, self.anchored]))
        stay |= False if held is None else held
        spans = stay[:, :2] & stay[:, 2:]
        width = np.sqrt(self.area * sides[:, 0] / sides[:, 1])
        width = np.select(spans.T, [sides[:, 0], self.area / sides[:, 1]], width)
        width = np.clip(width, least[:, 0], self.area / least[:, 1])
        size = np.column_stack([width, self.area / width])
        centres = movable[:, :2] + (sides - size) / 2 * (1.0 * stay[:, 2:] - stay[:, :2])
        return np.vstack([np.hstack([centres, size]), self.anchored])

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

    def levels(self, layout: Layout) -> Ints | None:
        """In a building, each node's level. A department that is given one is put there."""
        if not self.building:
            return None
        levels, placed = self.building.given.copy(), {p.name: p.level for p in layout}
        for name, node in zip(self.names, self.nodes, strict=True):
            levels[node] = placed[name] if levels[node] < 0 else levels[node]
        return levels

    def layout(self, boxes: Floats, levels: Ints | None = None) -> Layout:
        """The inverse of `boxes` and `levels`. What is at home gets the baseline's own numbers."""
        if levels is None:
            levels = self.building.given if self.building else np.zeros(self.size, dtype=np.int64)
        rows = boxes[list(self.nodes)] * self.length_unit
        rows[:, :2] -= rows[:, 2:] / 2
        stands = np.column_stack([levels, self.poses])[list(self.nodes)].tolist()
        entries = zip(self.names, rows.tolist(), stands, strict=True)
        layout = Layout(
            [Placement(name, x, y, w, h, k, *POSES[p]) for name, (x, y, w, h), (k, p) in entries]
        )
        slack = self.slack * self.length_unit
        return with_unmoved(layout, self.home.layout, slack) if self.home else layout


def edges_of(boxes: Floats) -> Floats:
    """Boxes as rows (left, bottom, right, top)."""
    return np.hstack([boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, :2] + boxes[:, 2:] / 2])


def _pinned(departments: Sequence[Department], primitives: list[Primitive]) -> dict[str, Rect]:
    """The departments to which their size and the edge bounds leave only one place."""
    bounds = (p for p in primitives if isinstance(p, EdgeBound) and p.low == p.high)
    at = {(bound.name, bound.edge): bound.low for bound in bounds}
    return {
        d.name: Rect(at[d.name, LEFT], at[d.name, BOTTOM], *turned_size(d.size, d.turn))
        for d in departments
        if d.size and not may_turn(d) and (d.name, LEFT) in at and (d.name, BOTTOM) in at
    }


def _box(r: Rectangle) -> tuple[float, float, float, float]:
    return r.x + r.width / 2, r.y + r.height / 2, r.width, r.height


def _least_size(department: Department, floor: Floor) -> tuple[tuple[float, float], bool]:
    """The least (width, height) that the limits and the walls leave, and whether it may turn."""
    if department.size:
        fitting = fitting_sizes(department, floor)
        return fitting[0], len(fitting) == 2 and not has_pose(department)
    side, area, room = shortest_side(department), department.footprint, room_for(department, floor)
    width = max(side, area / room[1])
    return (width, min(max(side, area / room[0]), area / width)), False
