"""A first level for each department, by annealing a partition of the graph of flows."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from twostage._block.model.instance import Instance, edges_of
from twostage._block.search.flows import temperature_unit
from twostage._block.search.parameters import LEVELS
from twostage._core.arrays import Bools, Floats, Ints
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.cooling import cooling_steps, geometric, log_uniform
from twostage._runtime.random_numbers import RandomState, below, seeded, uniform

_STEPS = 40
_SHAPES = 12  # that are tried for a department in its region
_SLACK = 1e-6


class _Parts(NamedTuple):
    """Sets of nodes that must share a level.

    Attributes
    ----------
    free
        The sets that may change their level.
    first, partner, weight
        The flows between the sets, as the rows of a sparse matrix.
    trip
        By the number of levels passed, what a trip is taken to gain in length.
    misfit
        By set and level, the area of the departments whose region has no place for them there.
    room
        By level, the area that is left; negative if it is too full.
    """

    free: Array
    area: Array
    first: Array
    partner: Array
    weight: Array
    trip: Array
    misfit: Array
    level: Array
    room: Array


def assign_levels(instance: Instance, rng: np.random.Generator, deadline: float = math.inf) -> Ints:
    """Each node's level. Few flows pass between levels, and none is too full if that is found."""
    building, size = instance.building, instance.size
    assert building
    ties = instance.conditions.choices.ties()
    graph = sparse.csr_array((np.ones(len(ties)), tuple(ties.T)), shape=(size, size))
    count, part = csgraph.connected_components(graph, directed=False)
    limited = instance.conditions.trip_pairs  # a limit on a trip counts as a heavy flow
    i, j = part[np.vstack([instance.pairs, limited])].T
    weights = np.r_[instance.weights, np.full(len(limited), LEVELS.limit_flow)] * (i != j)
    weights *= np.exp(LEVELS.noise * rng.random() * rng.standard_normal(len(weights)))
    flows = sparse.csr_array((np.tile(weights, 2), (np.r_[i, j], np.r_[j, i])), (count, count))
    given = np.full(count, -1)
    np.maximum.at(given, part, building.given)
    areas = np.r_[instance.area, instance.obstacles[:, 2:].prod(axis=1)]
    area = np.bincount(part[: instance.solid], areas, count)
    level = np.where(given < 0, rng.integers(building.levels, size=count), given)
    misfit = np.zeros((count, building.levels))
    np.add.at(misfit, part[: instance.movable], _misfits(instance) * instance.area[:, None])
    passed = np.arange(building.levels)
    detour = log_uniform(LEVELS.detour, rng) * math.sqrt(instance.floor.prod())
    parts = _Parts(
        free=np.flatnonzero((given < 0) & (area > 0)),
        area=area,
        first=flows.indptr.astype(np.int64),
        partner=flows.indices.astype(np.int64),
        weight=flows.data,
        trip=detour * (passed > 0) + building.rises.mean() * passed,
        misfit=misfit,
        level=level,
        room=instance.floor.prod() - np.bincount(level, area, building.levels),
    )
    state, unit = seeded(rng), temperature_unit(instance) * parts.trip[1]
    moves = LEVELS.assignment_moves * len(parts.free)
    for progress in cooling_steps(moves, moves / _STEPS, deadline):
        temperature = geometric(LEVELS.assignment_temperatures, progress) * unit
        price = geometric(LEVELS.crowding_price, progress) * parts.trip[1]
        _anneal(parts, state, int(moves / _STEPS), temperature, price)
    levels = level[part]
    levels[building.lifts] = -1
    return levels


def _misfits(instance: Instance) -> Bools:
    """By department and level, whether the obstacles there leave no place within its bounds.

    If a rectangle fits anywhere, it fits with a bound or an obstacle to its left and below it.
    """
    assert instance.building
    n, bounds = instance.movable, instance.conditions.bounds(instance.movable)
    misfits = np.zeros((n, instance.building.levels), dtype=bool)
    for node, level in product(np.unique(instance.conditions.edges[:, 0]), range(misfits.shape[1])):
        on_level = instance.building.given[n : instance.solid] == level
        taken, area = edges_of(instance.obstacles[on_level]), instance.area[node]
        least = instance.min_size[node]
        widths = np.geomspace(least[0], area / least[1], _SHAPES)
        widths = np.r_[widths, least[1]] if instance.turnable[node] else widths
        misfits[node, level] = not any(
            _fits(np.array([w, area / w]), bounds[node], taken, instance.floor) for w in widths
        )
    return misfits


def _fits(size: Floats, bounds: Floats, taken: Floats, floor: Floats) -> bool:
    low = np.maximum(bounds[:2, 0], bounds[2:, 0] - size).clip(0)
    high = np.minimum(np.minimum(bounds[:2, 1], bounds[2:, 1] - size), floor - size)
    if (low > high + _SLACK).any():
        return False
    xs, ys = np.vstack([low, taken[:, 2:].clip(low, high)]).T
    corners = np.array(list(product(xs, ys)))[:, None]
    common = np.minimum(corners + size, taken[:, 2:]) - np.maximum(corners, taken[:, :2])
    return bool((common.min(axis=2) < _SLACK).all(axis=1).any())


@inline_kernel
def _move(parts: _Parts, i: int, to: int, price: float) -> float:
    """Put a set on another level, and return what that adds to the energy."""
    level, room, was, extra = parts.level, parts.room, parts.level[i], 0.0
    for e in range(parts.first[i], parts.first[i + 1]):
        other = level[parts.partner[e]]
        extra += parts.weight[e] * (parts.trip[abs(to - other)] - parts.trip[abs(was - other)])
    extra += price * (parts.misfit[i, to] - parts.misfit[i, was])
    extra += price * (min(room[was], 0.0) + min(room[to], 0.0))
    level[i], room[was], room[to] = to, room[was] + parts.area[i], room[to] - parts.area[i]
    return extra - price * (min(room[was], 0.0) + min(room[to], 0.0))


@lean_kernel
def _anneal(parts: _Parts, rng: RandomState, moves: int, temperature: float, price: float) -> None:
    """Move one set, or swap two."""
    for _ in range(moves):
        i, j = parts.free[below(rng, len(parts.free))], parts.free[below(rng, len(parts.free))]
        swaps, was = below(rng, 3) > 0, parts.level[i]
        to = parts.level[j] if swaps else int(np.int64(below(rng, len(parts.room))))
        if to == was:
            continue
        extra = _move(parts, i, to, price) + (_move(parts, j, was, price) if swaps else 0.0)
        if extra > -temperature * math.log(uniform(rng)):
            _move(parts, i, was, price)
            if swaps:
                _move(parts, j, to, price)
