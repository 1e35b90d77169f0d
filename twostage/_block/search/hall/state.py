"""An instance and a layout as the kernels' `arrays`, and the way back."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from twostage._block.model.conditions import Conditions
from twostage._block.model.home import at_home
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.storeys import storeys_of
from twostage._block.relations.boxes import allowance
from twostage._block.search.flows import flow_totals
from twostage._block.search.hall import arrays
from twostage._block.search.hall.arrays import OFF_FLOOR, Hall, Network, Plan
from twostage._block.search.hall.parameters import HALL
from twostage._block.search.hall.start import blocks_of, existing_aisles, shared_lengths
from twostage._core.arrays import Bools, Floats, Ints
from twostage._runtime.compilation import scalars

_VECTOR = 8  # the loops over rectangles take so many at a time


class Sketch(NamedTuple):
    """A layout with the aisles that the search has planned for it. It need not be legal.

    `levels` is by node, and `aisles` holds for each level the edges of the new aisles.
    """

    boxes: Floats
    levels: Ints | None
    aisles: list[Floats]


class State:
    """The arrays of one run."""

    def __init__(self, instance: Instance, start: Sketch) -> None:
        self.instance, self._stride = instance, 2 * float(instance.floor.sum())
        access, building, n = instance.access, instance.building, instance.movable
        storeys = storeys_of(instance, start.boxes, start.levels)
        places, lifts = self._places(start)
        nothing = [np.empty((0, 4))]
        existing = self._side_by_side([existing_aisles(s.instance) for s in storeys if access])
        new = self._side_by_side(start.aisles or nothing)
        joined = _in_main_network(existing, new, places, self._stride)
        existing = np.vstack([existing[~joined], existing[joined]])
        first_new = len(places) + len(existing)
        spare = (HALL.spare_aisles + n // HALL.departments_an_aisle) * bool(access)
        first_column = _padded(first_new + len(new) + spare)
        columns = self._side_by_side([edges_of(_columns(s.instance)) for s in storeys])
        edges = np.full((4, _padded(first_column + len(columns))), OFF_FLOOR)
        edges[:, : first_new + len(new)] = np.vstack([places, existing, new]).T
        edges[:, first_column : first_column + len(columns)] = columns.T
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
        )
        step = np.full(edges.shape[1], HALL.overlap_step, dtype=np.float32)
        step[n : instance.solid] = step[first_column:] = HALL.wall_step
        trips = _trips(instance)
        ends = np.r_[trips["start"], trips["end"]]
        order = np.argsort(ends, kind="stable")
        by_area = np.argsort(instance.area, kind="stable")
        targets = np.union1d(access.targets if access else np.r_[:n, ends], lifts)
        blocks = self._side_by_side([blocks_of(s.instance) for s in storeys if access])
        home = np.empty((0, 4))
        if instance.home:
            home = self._places(Sketch(*at_home(instance), []))[0][:n]
        self.hall = Hall(
            size=size,
            floor=np.array(instance.floor),
            places=_place_records(instance, len(places), first_column, edges.shape[1]),
            least=np.array(instance.min_size),
            bounds=instance.conditions.bounds(n),
            by_area=np.array([by_area, np.argsort(by_area)]),
            step=step,
            blocks=_on_grid(_columnwise(blocks), size.ticks),
            targets=targets,
            first_trip=np.searchsorted(ends[order], np.arange(len(places) + 1)),
            trips_of=order % max(len(trips), 1),
            lifts=lifts,
            rises=np.array(building.rises) if building else np.empty(0),
            conditions=_conditions(instance).loosened(size.slack),
            home=_columnwise(home),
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

    def _places(self, start: Sketch) -> tuple[Floats, Ints]:
        """The edges of the nodes and the upper levels' lifts; and by level the lifts' numbers."""
        instance, building, n = self.instance, self.instance.building, self.instance.movable
        count = instance.solid + int((instance.anchored[instance.solid - n :, 2] == 0).sum())
        boxes = start.boxes[:count].copy()
        boxes[:n, :2] = boxes[:n, :2].clip(boxes[:n, 2:] / 2, instance.floor - boxes[:n, 2:] / 2)
        edges = edges_of(boxes).clip(0, np.tile(instance.floor, 2))
        if not building:
            return edges, np.empty((1, 0), dtype=np.int64)
        assert start.levels is not None
        upper = [self._shifted(edges[building.lifts], k) for k in range(1, building.levels)]
        numbers = count + np.arange(len(upper) * len(building.lifts)).reshape(len(upper), -1)
        edges = self._shifted(edges, start.levels[:count].clip(0))
        return np.vstack([edges, *upper]), np.vstack([building.lifts, numbers])

    def _away(self, edges: Floats) -> Bools:
        hall, n = self.hall, self.instance.movable
        if not hall.size.limited:
            return np.zeros(n, dtype=bool)
        steps = np.abs(edges[:, :n] - hall.home[:, :n]).max(axis=0)
        return (steps > hall.size.slack / 4) | (hall.places["misfit"][:n] != 0)

    def _plan(self, edges: Floats, trips: np.ndarray) -> Plan:
        size, n, count = self.hall.size, self.instance.movable, edges.shape[1]
        away = self._away(edges).astype(np.int64)
        level = (edges[0, : size.first_aisle] / self._stride + 0.25).astype(int)
        own = self._shifted(edges[:, : size.first_aisle].T, -level)
        cells = np.column_stack([own[:, :2], own[:, 2:] - own[:, :2], level])
        spent = away @ self.hall.places["price"][:n]
        return Plan(
            score=scalars(arrays.SCORE, best=math.inf, moved=away.sum(), spent=spent),
            edges=edges,
            grid=_on_grid(edges, size.ticks),
            best=edges.copy(),
            trips=trips,
            weight=np.zeros(count, dtype=np.float32),
            boost=np.ones(count),
            at_fault=np.zeros(n, dtype=np.int64),
            window=np.zeros(n, dtype=np.int64),
            in_window=np.zeros(n, dtype=np.bool_),
            away=away,
            changed=np.zeros(arrays.MOST_CHANGED, dtype=np.int64),
            log=np.zeros((2, 4, arrays.MOST_CHANGED)),
            stamp=np.zeros(count, dtype=np.int64),
            taken_out=np.zeros((arrays.MOST_CHANGED, 3), dtype=np.int64),
            cells=np.ascontiguousarray(cells if size.levels > 1 else cells[:, :4]),
        )

    def restore(self, edges: Floats) -> None:
        """The plan must then be measured anew."""
        self.plan.edges[:], self.plan.grid[:] = edges, _on_grid(edges, self.hall.size.ticks)

    def sketch(self, edges: Floats) -> Sketch:
        """The layout that `plan.edges` or `plan.best` holds."""
        instance, size, n = self.instance, self.hall.size, self.instance.movable
        level = np.floor(edges[0] / self._stride + 0.25).astype(np.int64)
        own = self._shifted(edges.T, -level)
        boxes = np.hstack([(own[:n, :2] + own[:n, 2:]) / 2, own[:n, 2:] - own[:n, :2]])
        if instance.home:  # whose boxes may stand a little beyond the walls
            stays = ~self._away(edges)
            boxes[stays] = instance.home.boxes[stays]
        new = slice(size.first_new, size.first_column)
        aisles = [own[new][level[new] == k] for k in range(size.levels)]
        levels = np.r_[level[:n], instance.building.given[n:]] if instance.building else None
        return Sketch(np.vstack([boxes, instance.anchored]), levels, aisles)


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
    return np.maximum(edges * ticks + 0.5, -arrays.GRID_SIZE).astype(np.int32)


def _columnwise(rows: Floats) -> Floats:
    """Rows of edges as columns, with unused ones up to whole vectors. There is at least one."""
    edges = np.full((4, _padded(max(len(rows), 1))), OFF_FLOOR)
    edges[:, : len(rows)] = rows.T
    return edges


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


def _network(size: Any, junctions: int) -> Network:
    places, aisles = size.first_aisle, size.first_column - size.first_aisle
    return Network(
        lanes=np.zeros((2, 4, aisles + 1)),
        lane_count=np.zeros(2, dtype=np.int64),
        junctions=np.zeros((2, junctions), arrays.JUNCTION),
        distances=np.full((2, junctions, junctions), arrays.NO_WAY),
        stops=np.zeros((2, aisles + 1, aisles + 1), dtype=np.int64),
        stop_count=np.zeros((2, aisles + 1), dtype=np.int64),
        doors=np.zeros((2 * places, arrays.MOST_DOORS), arrays.DOOR),
        door_count=np.zeros(2 * places, dtype=np.int64),
        miss=np.zeros(2 * places),
        side=np.zeros(places, dtype=np.int64),
        part=np.zeros(size.first_column, dtype=np.int64),
    )
