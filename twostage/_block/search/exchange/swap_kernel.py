"""Simulated annealing of a quadratic assignment, compiled.

A *slot* is a box that stays where it is. A move exchanges what two slots of one shape hold, which
may be nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.exchange.metropolis_kernel import accepts
from twostage._block.search.travel_kernel import FlowGraph, X, Y, distance
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below


class Slots(NamedTuple):
    """What stays the same in a run.

    Attributes
    ----------
    centre, near, choices
        For each slot: its centre, others of its shape from the nearest on, and how many those are.
    members
        The departments that take part.
    flows, dense_flows
        Both include a last node without flows, which is what an empty slot holds.
    """

    centre: Array
    near: Array
    choices: Array
    members: Array
    flows: FlowGraph
    dense_flows: Array


class Assignment(NamedTuple):
    """Each node's slot and centre, each slot's node, the `best` slots met, and a `GAIN`."""

    slot: Array
    xs: Array
    ys: Array
    holder: Array
    best: Array
    score: Any


@inline_kernel
def _growth(slots: Slots, state: Assignment, s: int, t: int, k: int, euclidean: bool) -> float:
    """How much further node k is from slot t than from slot s."""
    x, y, centre = state.xs[k], state.ys[k], slots.centre
    far = distance(centre[t, X] - x, centre[t, Y] - y, euclidean)
    return far - distance(centre[s, X] - x, centre[s, Y] - y, euclidean)


@inline_kernel
def _extra_cost(slots: Slots, state: Assignment, a: int, b: int, s: int, t: int) -> float:
    """Of taking node a from slot s to slot t, and node b the other way."""
    total, flows, dense = np.float32(0), slots.flows, slots.dense_flows
    if len(dense):
        for k in range(dense.shape[1]):  # vectorised
            total += (dense[a, k] - dense[b, k]) * _growth(slots, state, s, t, k, flows.euclidean)
        # The sum took the flow between the two as if it shrank to nothing, twice.
        return float(total + 2 * dense[b, a] * _growth(slots, state, s, t, a, flows.euclidean))
    for e in range(flows.first[a], flows.first[a + 1]):
        j = flows.partner[np.uint32(e)]
        if j != b:
            total += flows.weight[np.uint32(e)] * _growth(slots, state, s, t, j, flows.euclidean)
    for e in range(flows.first[b], flows.first[b + 1]):
        j = flows.partner[np.uint32(e)]
        if j != a:
            total -= flows.weight[np.uint32(e)] * _growth(slots, state, s, t, j, flows.euclidean)
    return float(total)


@inline_kernel
def _keep_if_best(state: Assignment) -> None:
    if state.score.change < state.score.best:
        state.score.best = state.score.change
        for node in range(len(state.best)):
            state.best[node] = state.slot[node]


@inline_kernel
def _put(slots: Slots, state: Assignment, node: int, slot: int) -> None:
    state.slot[node], state.holder[slot] = slot, node
    state.xs[node], state.ys[node] = slots.centre[slot, X], slots.centre[slot, Y]


@lean_kernel
def anneal(
    slots: Slots, state: Assignment, rng: RandomState, sweeps: int, temperature: float
) -> None:
    """Offer each member a swap, so many times over, at one temperature."""
    for _ in range(sweeps):
        for member in range(len(slots.members)):
            a = slots.members[member]
            s = state.slot[a]
            t = slots.near[s, np.uint32(below(rng, 1 + below(rng, slots.choices[s])))]
            b = state.holder[t]
            extra = _extra_cost(slots, state, a, b, s, t)
            if accepts(rng, extra, temperature):
                if extra > 0:
                    _keep_if_best(state)
                state.score.change += extra
                _put(slots, state, a, t)
                _put(slots, state, b, s)
    _keep_if_best(state)
