"""Compiled annealing of shapes and positions, with overlaps allowed at a price.

It only proposes: the MILP, with the proposal's shapes and relative positions, makes it legal.
"""

import math
from typing import NamedTuple

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._kinds.process.catalogue import Catalogue, Design
from twostage._runtime.compilation import inline_kernel, kernel
from twostage._runtime.cooling import cooling_steps, geometric
from twostage._runtime.random_numbers import RandomState, below, seeded, uniform

_STEPS = 100  # of the temperature
_COLDEST = 0.003
_LAST_PRICE = 8.0


class _Tables(NamedTuple):
    floor: Floats
    flows: Floats
    first: Ints
    machines: Ints
    size: Floats
    offset: Floats
    play: Floats
    levers: Floats


def anneal(
    catalogue: Catalogue, rng: np.random.Generator, moves: int, start: Design | None = None
) -> tuple[Design, float]:
    """A design, and its cost with the price of its overlaps. A start is only warmed, not melted."""
    tables = _Tables(*(getattr(catalogue, name) for name in _Tables._fields))
    count = len(catalogue.flows)
    if start is None:
        shape = rng.integers(catalogue.first[:-1], catalogue.first[1:])
        spot = np.column_stack([rng.random((count, 2)) * catalogue.floor, np.zeros(count)])
        temperature = 0.4
    else:
        shape = start.shape.copy()
        play = np.maximum(catalogue.play[shape].sum(axis=1), 1e-12)
        spot = np.column_stack([start.centroid, start.slide.sum(axis=1) / play])
        temperature = rng.uniform(0.03, 0.2)
    spot, prices = np.ascontiguousarray(spot), (rng.uniform(0.3, 1.5), _LAST_PRICE)
    state, energy = seeded(rng), math.inf
    for progress in cooling_steps(_STEPS, 1):
        now = geometric((temperature, _COLDEST), progress), geometric(prices, progress)
        energy = _anneal(tables, shape, spot, moves // _STEPS, *now, state)
    return Design(shape, spot[:, :2], spot[:, 2:] * catalogue.play[shape]), energy


@kernel
def _anneal(
    tables: _Tables,
    shape: Ints,
    spot: Floats,
    moves: int,
    temperature: float,
    price: float,
    rng: RandomState,
) -> float:
    """A row of `spot` is a centroid, and the slide from -1 to 1; `edges` follows from them."""
    count = len(shape)
    edges = np.empty((count, 3, 4))  # left, bottom, right, top: both rectangles, then the whole
    kept_spot, kept_edges = np.empty((2, 3)), np.empty((2, 3, 4))
    for i in range(count):
        _place(tables, shape, spot, edges, i)
    for _ in range(moves):
        i = j = below(rng, count)
        if uniform(rng) < 0.1:
            j = below(rng, count)
        old_shapes = shape[i], shape[j]
        _copy(spot, edges, i, j, kept_spot, kept_edges, 0, 1)
        before = _energy(tables, shape, spot, edges, price, i, j)
        _move(tables, shape, spot, edges, temperature, i, j, rng)
        allowed = before - temperature * math.log(uniform(rng))
        if _energy(tables, shape, spot, edges, price, i, j) > allowed:
            shape[i], shape[j] = old_shapes
            _copy(kept_spot, kept_edges, 0, 1, spot, edges, i, j)
    total = 0.0
    for i in range(count):
        total += _share(tables, shape, spot, edges, 1.0, i, i) / 2
    return total


@inline_kernel
def _copy(
    spot: Floats, edges: Floats, i: int, j: int, to_spot: Floats, to_edges: Floats, k: int, m: int
) -> None:
    for p in range(3):
        to_spot[k, p], to_spot[m, p] = spot[i, p], spot[j, p]
        for e in range(4):
            to_edges[k, p, e], to_edges[m, p, e] = edges[i, p, e], edges[j, p, e]


@inline_kernel
def _move(
    tables: _Tables,
    shape: Ints,
    spot: Floats,
    edges: Floats,
    temperature: float,
    i: int,
    j: int,
    rng: RandomState,
) -> None:
    """Swap i and j if they differ; else shift, slide or reshape i, or put it beside another."""
    choice = uniform(rng)
    if i != j:
        for a in range(2):
            spot[i, a], spot[j, a] = spot[j, a], spot[i, a]
        _place(tables, shape, spot, edges, j)
    elif choice < 0.45:
        spot[i, below(rng, 2)] += 8 * temperature * (uniform(rng) - 0.5)
    elif choice < 0.55 and tables.machines[shape[i], 1]:
        spot[i, 2] = min(max(spot[i, 2] + 2 * uniform(rng) - 1, -1.0), 1.0)
    else:
        shape[i] = tables.first[i] + below(rng, tables.first[i + 1] - tables.first[i])
        spot[i, 2] = min(max(4 * uniform(rng) - 2, -1.0), 1.0)
        # Line one side of the new shape up with the old one's, or with the side of a neighbour.
        across, up = 2 * below(rng, 2), 1 + 2 * below(rng, 2)
        x, y = edges[i, 2, across], edges[i, 2, up]
        if choice > 0.9:
            other, p = below(rng, len(shape)), below(rng, 2)
            facing = below(rng, 2)
            x = edges[other, p, across ^ (2 * facing)]
            y = edges[other, p, up ^ (2 - 2 * facing)]
        if choice > 0.65:
            _place(tables, shape, spot, edges, i)
            spot[i, 0] += x - edges[i, 2, across]
            spot[i, 1] += y - edges[i, 2, up]
    _place(tables, shape, spot, edges, i)


@inline_kernel
def _place(tables: _Tables, shape: Ints, spot: Floats, edges: Floats, i: int) -> None:
    """Work out a department's edges, after pushing it onto the floor."""
    s = shape[i]
    for a in range(2):
        slide = spot[i, 2] * tables.play[s, a]
        first = tables.offset[s, 0, a] + tables.levers[s, 0] * slide
        second = tables.offset[s, 1, a] + tables.levers[s, 1] * slide
        first_end, second_end = first + tables.size[s, 0, a], second + tables.size[s, 1, a]
        low, high = min(first, second), max(first_end, second_end)
        spot[i, a] = at = min(max(spot[i, a], -low), tables.floor[a] - high)
        edges[i, 0, a], edges[i, 0, a + 2] = at + first, at + first_end
        edges[i, 1, a], edges[i, 1, a + 2] = at + second, at + second_end
        edges[i, 2, a], edges[i, 2, a + 2] = at + low, at + high


@inline_kernel
def _energy(
    tables: _Tables, shape: Ints, spot: Floats, edges: Floats, price: float, i: int, j: int
) -> float:
    """The terms that involve i or j."""
    total = _share(tables, shape, spot, edges, price, i, i)
    return total if i == j else total + _share(tables, shape, spot, edges, price, j, i)


@inline_kernel
def _share(
    tables: _Tables, shape: Ints, spot: Floats, edges: Floats, price: float, i: int, but: int
) -> float:
    """The travel and the priced overlaps between i and all others but one."""
    travel = overlap = 0.0
    for k in range(len(shape)):
        if k != i and k != but:
            distance = abs(spot[i, 0] - spot[k, 0]) + abs(spot[i, 1] - spot[k, 1])
            travel += tables.flows[i, k] * distance
            if _depth(edges, i, 2, k, 2) > 0:
                for p in range(2 if tables.machines[shape[i], 1] else 1):
                    for q in range(2 if tables.machines[shape[k], 1] else 1):
                        overlap += max(_depth(edges, i, p, k, q), 0.0)
    return travel + price * overlap


@inline_kernel
def _depth(edges: Floats, i: int, p: int, k: int, q: int) -> float:
    """The shortest move that parts two rectangles; negative if they are apart."""
    across = min(edges[i, p, 2] - edges[k, q, 0], edges[k, q, 2] - edges[i, p, 0])
    return min(across, edges[i, p, 3] - edges[k, q, 1], edges[k, q, 3] - edges[i, p, 1])
