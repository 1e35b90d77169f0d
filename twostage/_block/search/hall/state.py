"""An instance and a layout as the kernels' `arrays`, and the way back."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from twostage._block.model.conditions import Conditions
from twostage._block.model.home import at_home, home_poses
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.poses import POSES
from twostage._block.model.storeys import storeys_of
from twostage._block.relations.boxes import allowance
from twostage._block.search.flows import flow_totals
from twostage._block.search.hall import arrays
from twostage._block.search.hall.arrays import (
    FIRM_ROW,
    OFF_FLOOR,
    ROWS,
    STANCE_ROW,
    Hall,
    Network,
    Plan,
)
from twostage._block.search.hall.parameters import HALL
from twostage._block.search.hall.stances import stance_tables
from twostage._block.search.hall.start import blocks_of, existing_aisles, shared_lengths
from twostage._core.arrays import Bools, Floats, Ints
from twostage._runtime.compilation import scalars

_VECTOR = 8  # the loops over rectangles take so many at a time


class Sketch(NamedTuple):
    """A layout with the aisles that the search has planned for it. It need not be legal.

    `levels` is by node, and `aisles` holds for each level the edges of the new aisles. `stances`
    is by node; without it, the departments stand as the instance has them.
    """

    boxes: Floats
    levels: Ints | None
    aisles: list[Floats]
    stances: Ints | None = None

    @property
    def poses(self) -> Ints | None:
        return None if self.stances is None else self.stances % len(POSES)

    def changed_to(self, boxes: Floats, levels: Ints | None, poses: Ints) -> "Sketch":
        """With the same aisles. What has kept its pose keeps its stance."""
        stances = poses if self.stances is None else self.stances
        return Sketch(
            boxes, levels, self.aisles, np.where(stances % len(POSES) == poses, stances, poses)
        )


class State:
    """The arrays of one run."""

    def __init__(self, instance: Instance, start: Sketch) -> None:
        instance = instance.posed(start.poses)
        self.instance, self._stride = instance, 2 * float(instance.floor.sum())
        access, building, n = instance.access, instance.building, instance.movable
        storeys = storeys_of(instance, start.boxes, start.levels)
        places, lifts = self._places(start, instance.service_margins)
        nothing = [np.empty((0, 4))]
        existing = self._side_by_side([existing_aisles(s.instance) for s in storeys if access])
        new = self._side_by_side(start.aisles or nothing)
        joined = _in_main_network(existing, new, places, self._stride)
        existing = np.vstack([existing[~joined], existing[joined]])
        first_new = len(places) + len(existing)
        spare = (HALL.spare_aisles + n // HALL.departments_an_aisle) * bool(access)
        first_column = _padded(first_new + len(new) + spare)
        columns = self._side_by_side([edges_of(_columns(s.instance)) for s in storeys])
        unused = np.full((first_column - first_new - len(new), 4), OFF_FLOOR)
        stances = instance.poses if start.stances is None else start.stances
        rectangles = np.vstack([places, existing, new, unused, columns])
        edges = _with_stances(_columnwise(rectangles), stances[: instance.solid])
        records = _place_records(instance, len(places), first_column, edges.shape[1])
        stance_records, doors, draws = stance_tables(instance, records)
        size = scalars(
            arrays.SIZES,
            width=access.width if access else 0.0,
            stride=self._stride,
            ticks=arrays.GRID_SIZE / (len(storeys) * self._stride),
            slack=(1 if instance.home else 0.8) * allowance(instance),
            reach=0.95 * instance.min_size.min(initial=1),
            movable=n,
            solid=instance.solid,
            first_aisle=len(places),
            first_joined=first_new - joined.sum(),
            first_new=first_new,
            first_column=first_column,
            levels=len(storeys),
            euclidean=instance.euclidean,
            limited=bool(instance.home),
            most_moves=instance.home.most if instance.home else 0,
            budget=instance.home.budget if instance.home else 0.0,
            spaced=bool(stance_records["space"].any()),
            most_doors=max(arrays.LANES_A_PLACE, doors.shape[2] // 2),
        )
        step = np.full(edges.shape[1], HALL.overlap_step, dtype=np.float32)
        step[n : instance.solid] = step[first_column:] = HALL.wall_step
        trips = _trips(instance)
        first_trip, trips_of = _trips_by_place(trips, len(places))
        ends = np.r_[trips["start"], trips["end"]]
        by_area = np.argsort(instance.area, kind="stable")
        targets = np.union1d(access.targets if access else np.r_[:n, ends], lifts)
        blocks = self._side_by_side([blocks_of(s.instance) for s in storeys if access])
        self.hall = Hall(
            size=size,
            floor=np.array(instance.floor),
            places=records,
            least=np.array(instance.min_size),
            bounds=instance.conditions.bounds(n),
            by_area=np.array([by_area, np.argsort(by_area)]),
            step=step,
            blocks=_on_grid(_columnwise(blocks), size.ticks),
            targets=targets,
            first_trip=first_trip,
            trips_of=trips_of,
            lifts=lifts,
            rises=np.array(building.rises) if building else np.empty(0),
            conditions=_conditions(instance).loosened(size.slack),
            home=self._home(),
            stances=stance_records,
            doors=doors,
            draws=draws,
        )
        self.plan = self._plan(edges, trips)
        aisles = np.vstack([existing, new])
        crossings = int((shared_lengths(aisles, aisles).min(axis=2) > -size.slack).sum()) // 2
        self.network = _network(size, crossings + HALL.junctions_an_aisle * spare + 1)

    def _shifted(self, edges: Floats, levels: Ints | int) -> Floats:
        return edges + np.multiply.outer(levels * self._stride, [1, 0, 1, 0])

    def _side_by_side(self, by_level: list[Floats]) -> Floats:
        floor = np.tile(self.instance.floor, 2)
        rows = (self._shifted(edges.clip(0, floor), k) for k, edges in enumerate(by_level))
        return np.vstack([np.empty((0, 4)), *rows])

    def _places(self, start: Sketch, space: Floats) -> tuple[Floats, Ints]:
        """The edges of the nodes and the upper levels' lifts; and by level the lifts' numbers."""
        instance, building, n = self.instance, self.instance.building, self.instance.movable
        count = instance.solid + int((instance.anchored[instance.solid - n :, 2] == 0).sum())
        boxes = start.boxes[:count].copy()
        reach = np.tile(boxes[:n, 2:] / 2, 2) + space[:n]
        boxes[:n, :2] = boxes[:n, :2].clip(reach[:, :2], instance.floor - reach[:, 2:])
        edges = edges_of(boxes).clip(0, np.tile(instance.floor, 2))
        if not building:
            return edges, np.empty((1, 0), dtype=np.int64)
        assert start.levels is not None
        upper = [self._shifted(edges[building.lifts], k) for k in range(1, building.levels)]
        numbers = count + np.arange(len(upper) * len(building.lifts)).reshape(len(upper), -1)
        edges = self._shifted(edges, start.levels[:count].clip(0))
        return np.vstack([edges, *upper]), np.vstack([building.lifts, numbers])

    def _home(self) -> Floats:
        if not (home := self.instance.home):
            return np.zeros((ROWS, 1))
        at = self.instance.posed(home_poses(self.instance))
        edges = self._places(Sketch(*at_home(at), []), at.service_margins)[0][: at.movable]
        return _with_stances(_columnwise(edges), home.poses)

    def _away(self, edges: Floats) -> Bools:
        hall, n = self.hall, self.instance.movable
        if not hall.size.limited:
            return np.zeros(n, dtype=bool)
        steps = np.abs(edges[:4, :n] - hall.home[:4, :n]).max(axis=0)
        turned = edges[STANCE_ROW, :n] % len(POSES) != hall.home[STANCE_ROW, :n]
        return (steps > hall.size.slack / 4) | turned | (hall.places["misfit"][:n] != 0)

    def _plan(self, edges: Floats, trips: np.ndarray) -> Plan:
        size, n, count = self.hall.size, self.instance.movable, edges.shape[1]
        away = self._away(edges).astype(np.int64)
        level = (edges[0, : size.first_aisle] / self._stride + 0.25).astype(int)
        own = self._shifted(edges[:4, : size.first_aisle].T, -level)
        cells = np.column_stack([own[:, :2], own[:, 2:] - own[:, :2], level])
        spent = away @ self.hall.places["price"][:n]
        return Plan(
            score=scalars(arrays.SCORE, best=math.inf, moved=away.sum(), spent=spent),
            edges=edges,
            grid=np.tile(_on_grid(edges, size.ticks), (2, 1)),
            best=edges.copy(),
            space=self._space(edges),
            trips=trips,
            weight=np.zeros(count, dtype=np.float32),
            boost=np.ones(count),
            at_fault=np.zeros(n, dtype=np.int64),
            window=np.zeros(n, dtype=np.int64),
            in_window=np.zeros(n, dtype=np.bool_),
            away=away,
            changed=np.zeros(arrays.MOST_CHANGED, dtype=np.int64),
            log=np.zeros((2, ROWS, arrays.MOST_CHANGED)),
            stamp=np.zeros(count, dtype=np.int64),
            taken_out=np.zeros((arrays.MOST_CHANGED, 3), dtype=np.int64),
            cells=np.ascontiguousarray(cells if size.levels > 1 else cells[:, :4]),
        )

    def _space(self, edges: Floats) -> np.ndarray:
        space, solid = np.zeros((FIRM_ROW + 1, edges.shape[1]), dtype=np.int32), self.instance.solid
        if equipment := self.instance.equipment:
            own = self.hall.stances["space"][
                np.arange(solid), edges[STANCE_ROW, :solid].astype(int)
            ]
            space[:4, :solid] = _on_grid(own.T, self.hall.size.ticks)
            space[FIRM_ROW, :solid] = equipment.firm[:solid]
        return space

    def restore(self, edges: Floats) -> None:
        """The plan must then be measured anew."""
        self.plan.edges[:], self.plan.grid[:4] = edges, _on_grid(edges, self.hall.size.ticks)
        self.plan.space[:] = self._space(edges)

    def sketch(self, edges: Floats) -> Sketch:
        """The layout that `plan.edges` or `plan.best` holds."""
        instance, size, n = self.instance, self.hall.size, self.instance.movable
        level = np.floor(edges[0] / self._stride + 0.25).astype(np.int64)
        own = self._shifted(edges[:4].T, -level)
        boxes = np.hstack([(own[:n, :2] + own[:n, 2:]) / 2, own[:n, 2:] - own[:n, :2]])
        if instance.home:  # whose boxes may stand a little beyond the walls
            stays = ~self._away(edges)
            boxes[stays] = instance.home.boxes[stays]
        new = slice(size.first_new, size.first_column)
        aisles = [own[new][level[new] == k] for k in range(size.levels)]
        levels = np.r_[level[:n], instance.building.given[n:]] if instance.building else None
        stances = np.r_[edges[STANCE_ROW, :n].astype(np.int64), instance.poses[n:]]
        return Sketch(np.vstack([boxes, instance.anchored]), levels, aisles, stances)


def _in_main_network(existing: Floats, new: Floats, places: Floats, stride: float) -> Bools:
    """Which existing aisles join the new ones of their level, or else serve the most places."""
    if not len(existing):
        return np.zeros(0, dtype=bool)
    aisles = np.vstack([existing, new])
    part = csgraph.connected_components(shared_lengths(aisles, aisles).min(axis=2) > -1e-6)[1]
    nearest = shared_lengths(places, aisles).clip(max=0).sum(axis=2).argmax(axis=1)
    lengths = np.bincount(part[len(existing) :], (new[:, 2:] - new[:, :2]).sum(axis=1), len(part))
    votes = (len(places) * lengths + np.bincount(part[nearest], minlength=len(part)))[part]
    level = (aisles[:, 0] / stride + 0.25).astype(int)
    return (votes == ((level[:, None] == level) * votes).max(axis=1))[: len(existing)]


def _padded(count: int) -> int:
    return -(-count // _VECTOR) * _VECTOR


def _on_grid(edges: Floats, ticks: float) -> np.ndarray:
    return np.maximum(edges[:4] * ticks + 0.5, -arrays.GRID_SIZE).astype(np.int32)


def _columnwise(rows: Floats) -> Floats:
    """Rows of edges as columns, with unused ones up to whole vectors. There is at least one."""
    edges = np.full((4, _padded(max(len(rows), 1))), OFF_FLOOR)
    edges[:, : len(rows)] = rows.T
    return edges


def _with_stances(edges: Floats, stances: Ints) -> Floats:
    return np.vstack([edges, np.pad(stances, (0, edges.shape[1] - len(stances)))])


def _columns(instance: Instance) -> Floats:
    """The boxes of the columns that some department keeps off, which are the last nodes."""
    beyond = instance.anchored[instance.solid - instance.movable :]
    return beyond[beyond[:, 2] > 0]


def _is_column(instance: Instance, nodes: Ints) -> np.ndarray:
    return nodes >= instance.size - len(_columns(instance))


def _place_records(instance: Instance, count: int, but_columns: int, everything: int) -> np.ndarray:
    places, n, conditions = np.zeros(count, arrays.PLACE), instance.movable, _conditions(instance)
    nodes = instance.size - len(_columns(instance))
    places["flow"][:nodes] = flow_totals(instance)[:nodes]
    places["radius"][instance.solid :] = instance.access.width / 2 if instance.access else 0
    own, gaps = places[:n], instance.conditions.gap_pairs
    own["area"], own["turnable"], own["sees"] = instance.area, instance.turnable, but_columns
    own["sees"][gaps[_is_column(instance, gaps[:, 1]), 0]] = everything
    own["level"] = instance.building.given[:n] if instance.building else -1
    named = np.r_[conditions.gap_pairs.ravel(), conditions.edges[:, 0], conditions.choices.nodes()]
    own["ruled"] = np.isin(np.arange(n), named) | bool(len(conditions.choices.roles))
    if instance.home:
        own["price"], own["misfit"] = instance.home.prices, instance.home.misfit
    return places


def _conditions(instance: Instance) -> Conditions:
    own = instance.conditions
    kept = ~_is_column(instance, own.gap_pairs[:, 1])
    own = own._replace(gap_pairs=own.gap_pairs[kept], least_gaps=own.least_gaps[kept])
    return own._replace(trip_pairs=own.trip_pairs[:0], most_trips=own.most_trips[:0])


def _trips(instance: Instance) -> np.ndarray:
    conditions, flows = instance.conditions, len(instance.pairs)
    trips = np.zeros(flows + len(conditions.trip_pairs), arrays.TRIP)
    trips["start"], trips["end"] = np.vstack([instance.pairs, conditions.trip_pairs]).T
    trips["weight"][:flows] = instance.weights
    trips["most"] = np.r_[np.full(flows, np.inf), conditions.most_trips + allowance(instance) / 2]
    return trips


def _trips_by_place(trips: np.ndarray, places: int) -> tuple[Ints, Ints]:
    """`Hall.first_trip` and `Hall.trips_of`. A trip from a machine to itself is listed once."""
    others = np.flatnonzero(trips["end"] != trips["start"])
    ends, numbers = np.r_[trips["start"], trips["end"][others]], np.r_[: len(trips), others]
    order = np.argsort(ends, kind="stable")
    return np.searchsorted(ends[order], np.arange(places + 1)), numbers[order]


def _network(size: Any, junctions: int) -> Network:
    places, aisles = size.first_aisle, size.first_column - size.first_aisle
    return Network(
        lanes=np.zeros((2, 4, aisles + 1)),
        lane_count=np.zeros(2, dtype=np.int64),
        junctions=np.zeros((2, junctions), arrays.JUNCTION),
        distances=np.full((2, junctions, junctions), arrays.NO_WAY),
        stops=np.zeros((2, aisles + 1, aisles + 1), dtype=np.int64),
        stop_count=np.zeros((2, aisles + 1), dtype=np.int64),
        doors=np.zeros((2 * places, 2 * size.most_doors), arrays.DOOR),
        first_entry=np.zeros(2 * places, dtype=np.int64),
        door_count=np.zeros(2 * places, dtype=np.int64),
        miss=np.zeros(2 * places),
        side=np.zeros(places, dtype=np.int64),
        part=np.zeros(size.first_column, dtype=np.int64),
    )
