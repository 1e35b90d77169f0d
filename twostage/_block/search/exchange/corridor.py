"""Machines in two rows along one corridor, with their doors towards it.

Every trip then crosses the same width, so only the distance along the corridor counts. This is the
double-row layout problem. The corridor is an aisle, or without aisles the line between the rows.
"""

import math
from typing import NamedTuple

import numpy as np

from twostage._block.model.doors import IN, OUT
from twostage._block.model.instance import Instance, edges_of
from twostage._block.search.exchange.corridor_kernel import BEST, FRONT, Corridor, TwoRows, anneal
from twostage._block.search.flows import temperature_unit
from twostage._block.search.parameters import CORRIDOR, LARGE
from twostage._core.arrays import Floats, Ints
from twostage._runtime.cooling import cooling_steps, geometric
from twostage._runtime.random_numbers import seeded

_VECTOR = 8


class RowPlan(NamedTuple):
    """The corridor runs along an `axis`, between two `sides`.

    The other arrays are by department, row, and which way round it stands.
    """

    axis: int
    sides: Floats
    fronts: np.ndarray
    depths: Floats
    poses: Ints


def row_plan(instance: Instance) -> RowPlan | None:
    """None unless the floor is free but for one aisle, and two rows hold all the departments."""
    access, conditions = instance.access, instance.conditions
    bound = conditions.has_rules or len(conditions.gap_pairs) or instance.home or instance.building
    if bound or not instance.equipment or instance.euclidean or instance.movable >= LARGE:
        return None
    axis = int(instance.floor.argmax())
    sides = instance.floor[1 - axis] / 2 + np.array([-0.5, 0.5]) * (access.width if access else 0)
    if len(instance.obstacles):
        if len(instance.obstacles) > 1 or not (access and access.drivable[-1]):
            return None
        axis = int(instance.obstacles[0, 2:].argmax())
        sides = edges_of(instance.obstacles)[0, 1 - axis :: 2]
    rooms, shape = (sides[0], instance.floor[1 - axis] - sides[1]), (instance.movable, 2, 2)
    plan = RowPlan(axis, sides, np.zeros(shape, FRONT), np.zeros(shape), np.zeros(shape, np.int64))
    for i, row in np.ndindex(instance.movable, 2):
        if not (options := _stands(instance, i, axis, row, rooms[row])):
            return None
        for k, option in enumerate([options[0], options[-1]]):
            plan.poses[i, row, k], plan.depths[i, row, k], plan.fronts[i, row, k] = option
    fits = plan.fronts["length"][:, 0, 0].sum() <= 2 * instance.floor[axis] + instance.slack
    return plan if fits else None


def _stands(
    instance: Instance, i: int, u: int, row: int, room: float
) -> list[tuple[int, float, tuple[float, ...]]]:
    """(pose, depth, `FRONT`) for each way in which a department can face the corridor."""
    own, v, found = instance.equipment, 1 - u, []
    assert own
    for pose in np.flatnonzero(own.allowed[i]).tolist():
        space, least = own.margins[i, pose], instance.min_size[i]
        most = room - space[v + 2 * row] + instance.slack / 4
        if own.has_pose[i]:
            depths = [own.sizes[i, pose, v]]
        elif instance.turnable[i]:
            depths = sorted(least, reverse=True)
        else:
            depths = [max(min(instance.area[i] / least[u], most), least[v])]
        for depth in [depth for depth in depths if depth <= most][:1]:
            doors = [own.doors[i, pose, own.ways[i, way]] for way in (OUT, IN)]
            if own.door_count[i]:
                front = (0.5 - row) * depth
                doors = [at[np.abs(at[:, v] - front) < instance.slack] for at in doors]
            if all(map(len, doors)):
                along = instance.area[i] / depth, doors[OUT][0, u], doors[IN][0, u], *space[u::2]
                found.append((pose, depth, along))
    return [option for option in found if option[1] == max(depth for _, depth, _ in found)]


def anneal_corridor(
    instance: Instance, rng: np.random.Generator, moves: float, deadline: float = math.inf
) -> tuple[Floats, Ints]:
    """The boxes and the poses of the cheapest two rows met, from a random order."""
    plan, n, size = row_plan(instance), instance.movable, instance.size
    assert plan
    u, length = plan.axis, float(instance.floor[plan.axis])
    flows = np.zeros((size, -(-size // _VECTOR) * _VECTOR), dtype=np.float32)
    np.add.at(flows, tuple(instance.pairs.T), instance.weights)
    ways = np.zeros((2, flows.shape[1]), dtype=np.float32)
    ways[:, n:size] = instance.anchored[:, u]
    lengths = plan.fronts["length"][:, 0, 0]
    rows = TwoRows(
        order=np.tile(np.insert(rng.permutation(n), n // 2, n), (3, 1)),
        reversed=np.zeros((3, n + 1), dtype=np.int64),
        start=np.full((3, 2), max(length - lengths.sum() / 2, 0) / 2),
        costs=np.full(3, math.inf),
        along=np.zeros(n),
        ways=ways,
    )
    corridor, numbers = Corridor(plan.fronts, flows, length), seeded(rng)
    unit, step = (
        temperature_unit(instance) * lengths.mean(),
        math.ceil(min(moves / 100, CORRIDOR.step_moves)),
    )
    anneal(corridor, rows, numbers, 0, 0.0)
    for progress in cooling_steps(moves, step, deadline):
        anneal(corridor, rows, numbers, step, unit * geometric(CORRIDOR.temperature, progress))
    anneal(corridor, rows, numbers, 0, 0.0)
    place = np.argsort(rows.order[BEST])
    row = (place[:n] > place[n]).astype(np.int64)
    chosen = np.arange(n), row, rows.reversed[BEST, :n]
    boxes = np.vstack([np.zeros((n, 4)), instance.anchored])
    boxes[:n, u], boxes[:n, 2 + u] = rows.along, plan.fronts["length"][chosen]
    boxes[:n, 1 - u] = plan.sides[row] + (row - 0.5) * plan.depths[chosen]
    boxes[:n, 3 - u] = plan.depths[chosen]
    return boxes, np.r_[plan.poses[chosen], instance.poses[n:]]
