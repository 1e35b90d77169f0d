"""Simulated annealing of the order within rows, compiled.

A move takes a department out of its row and puts it in elsewhere; those that it passes close up.
Each department's *balance* is its flow to those before it in the row less that to those after it.
With it, passing one department is scored in constant time, besides the flows that leave the row.
"""

from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.exchange.metropolis_kernel import accepts
from twostage._block.search.travel_kernel import FlowGraph, distance
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below

TRIES = 8
"""The moves in a row that are offered to one department, which share a look-up of its flows."""


class Rows(NamedTuple):
    """What stays the same in a run.

    Attributes
    ----------
    first, last
        For each place in `Sequence.order`, those at the ends of its row.
    length, across
        Each node's size along the rows, and its centre across them.
    inner, outer
        The flows within a row, and the others.
    reach
        The most departments that one move passes.
    """

    first: Array
    last: Array
    length: Array
    across: Array
    inner: FlowGraph
    outer: FlowGraph
    reach: int


class Sequence(NamedTuple):
    """The rows' departments in `order`, each node's centre `along` them, and a `GAIN`.

    `flow` is scratch space for the flows of the department that moves.
    """

    order: Array
    along: Array
    balance: Array
    flow: Array
    best: Array
    score: Any


@inline_kernel
def _outer_cost(rows: Rows, state: Sequence, i: int, shift: float) -> float:
    """What a shift of department i adds to the cost of its flows that leave the row."""
    total, flows = 0.0, rows.outer
    for e in range(flows.first[i], flows.first[i + 1]):
        k = flows.partner[np.uint32(e)]
        dx, dy = state.along[i] - state.along[k], rows.across[i] - rows.across[k]
        longer = distance(dx + shift, dy, flows.euclidean) - distance(dx, dy, flows.euclidean)
        total += flows.weight[np.uint32(e)] * longer
    return total


@inline_kernel
def _extra_cost(rows: Rows, state: Sequence, place: int, way: int, passed: int) -> float:
    """Of moving the department at a place past so many others, forward (1) or back (-1)."""
    i = state.order[place]
    total, shift, pull = 0.0, 0.0, way * state.balance[i]
    for step in range(1, passed + 1):
        j = state.order[np.uint32(place + way * step)]
        flow = state.flow[j]
        total += rows.length[j] * (pull + flow) + rows.length[i] * (flow - way * state.balance[j])
        pull += 2 * flow
        shift += rows.length[j]
        if len(rows.outer.partner):
            total += _outer_cost(rows, state, j, -way * rows.length[i])
    return total + _outer_cost(rows, state, i, way * shift)


@inline_kernel
def _move(rows: Rows, state: Sequence, place: int, way: int, passed: int) -> None:
    i = state.order[place]
    for step in range(passed):
        j = state.order[place + way * step] = state.order[place + way * (step + 1)]
        state.along[i] += way * rows.length[j]
        state.along[j] -= way * rows.length[i]
        state.balance[i] += 2 * way * state.flow[j]
        state.balance[j] -= 2 * way * state.flow[j]
    state.order[place + way * passed] = i


@inline_kernel
def _keep_if_best(state: Sequence) -> None:
    if state.score.change < state.score.best:
        state.score.best = state.score.change
        for node in range(len(state.best)):
            state.best[node] = state.along[node]


@lean_kernel
def anneal(rows: Rows, state: Sequence, rng: RandomState, sweeps: int, temperature: float) -> None:
    """Offer `TRIES` moves to as many departments as there are, so many times over."""
    inner = rows.inner
    for _ in range(sweeps * len(state.order)):
        place = below(rng, len(state.order))
        i = state.order[place]
        for e in range(inner.first[i], inner.first[i + 1]):
            state.flow[inner.partner[np.uint32(e)]] = inner.weight[np.uint32(e)]
        for attempt in range(TRIES):
            way = 1 if attempt % 2 else -1
            room = rows.last[place] - place if way > 0 else place - rows.first[place]
            if not room:
                continue
            passed = 1 + below(rng, 1 + below(rng, min(room, rows.reach)))
            extra = _extra_cost(rows, state, place, way, passed)
            if accepts(rng, extra, temperature):
                if extra > 0:
                    _keep_if_best(state)
                state.score.change += extra
                _move(rows, state, place, way, passed)
                place += way * passed
        for e in range(inner.first[i], inner.first[i + 1]):
            state.flow[inner.partner[np.uint32(e)]] = 0
    _keep_if_best(state)
