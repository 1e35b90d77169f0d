"""The best coordinates along one axis: a linear program, solved as a minimum-cost flow.

An arc from i to j has the tension ``t = length - (x[j] - x[i])`` and costs
``max(low * t, high * t)``. That is a weighted distance if ``low = -high``, and a least
separation if `low` is zero and `high` is `HARD`. Weights add up to at most 1.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._runtime.compilation import inline_kernel, lean_kernel

HARD = 64.0
"""The price of a separation that is not kept. Above 1, it is kept wherever that is possible."""

TOUCH = 1e-9
"""Lengths below this count as zero; the rectangles' sides are near 1."""

BROKEN = 4.0
"""Added to the cost when some separation is not kept, however slightly."""

_NO_FLOW = 1e-12
_LENGTH, _LOW, _HIGH, _FLOW = range(4)


class Network(NamedTuple):
    """The arcs, and working space. Half arc 2a leaves ``ends[2a]``, and 2a + 1 is its reverse."""

    ends: Ints
    terms: Floats
    following: Ints
    first: Ints
    via: Ints
    queue: Ints
    pull: Floats
    reach: Floats

    @classmethod
    def empty(cls, nodes: int, arcs: int) -> Self:
        ends, following = np.zeros((2, 2 * arcs), dtype=np.int64)
        first, via, queue = np.zeros((3, nodes), dtype=np.int64)
        pull, reach = np.zeros((2, nodes))
        return cls(ends, np.zeros((arcs, 4)), following, first, via, queue, pull, reach)


@inline_kernel
def connect(net: Network, arc: int, i: int, j: int, length: float, low: float, high: float) -> int:
    """Write an arc, and return the number of the next."""
    net.ends[2 * arc], net.ends[2 * arc + 1] = i, j
    net.terms[arc, _LENGTH], net.terms[arc, _LOW], net.terms[arc, _HIGH] = length, low, high
    return arc + 1


@lean_kernel
def solve_axis(net: Network, arcs: int, x: Floats) -> float:
    """Move `x` to an optimum of the first `arcs` arcs, and return its cost."""
    for node in range(len(x)):
        net.first[node], net.pull[node], net.reach[node] = -1, 0.0, math.inf
    for arc in range(arcs):
        i, j = net.ends[2 * arc], net.ends[2 * arc + 1]
        tension, flow = net.terms[arc, _LENGTH] - x[j] + x[i], 0.0
        if abs(tension) > TOUCH:
            flow = net.terms[arc, _HIGH if tension > 0 else _LOW]
        net.terms[arc, _FLOW] = flow
        net.pull[i] -= flow
        net.pull[j] += flow
        net.following[2 * arc], net.first[i] = net.first[i], 2 * arc
        net.following[2 * arc + 1], net.first[j] = net.first[j], 2 * arc + 1
    for node in range(len(x)):
        while net.pull[node] > _NO_FLOW:
            _augment(net, node, _advance(net, node, x))
    cost = broken = 0.0
    for arc in range(arcs):
        tension = net.terms[arc, _LENGTH] - x[net.ends[2 * arc + 1]] + x[net.ends[2 * arc]]
        if net.terms[arc, _HIGH] < HARD:
            cost += net.terms[arc, _HIGH] * abs(tension)
        elif tension > 100 * TOUCH:
            broken += tension
    return cost + (BROKEN + HARD * broken if broken else 0.0)


@inline_kernel
def _room(net: Network, half: int) -> float:
    arc = half >> 1
    if half & 1:
        return net.terms[arc, _FLOW] - net.terms[arc, _LOW]
    return net.terms[arc, _HIGH] - net.terms[arc, _FLOW]


@inline_kernel
def _advance(net: Network, source: int, x: Floats) -> int:
    """Move a node forward, with all that it drags along, until it meets one that pulls back.

    This is Dijkstra's algorithm: `reach` is how far the source moves before a node follows.
    """
    net.queue[0], net.reach[source] = source, 0.0
    done, seen, sink, moved = 0, 1, -1, 0.0
    while done < seen and sink < 0:
        nearest = done
        for place in range(done + 1, seen):
            if net.reach[net.queue[place]] < net.reach[net.queue[nearest]]:
                nearest = place
        node = net.queue[nearest]
        net.queue[nearest], net.queue[done] = net.queue[done], node
        done, moved = done + 1, net.reach[node]
        half = net.first[node]
        if net.pull[node] < -_NO_FLOW:
            sink, half = node, -1
        while half >= 0:
            other = net.ends[half ^ 1]
            if net.reach[other] > moved and _room(net, half) > _NO_FLOW:
                length = net.terms[half >> 1, _LENGTH] * (1 - 2 * (half & 1))
                reach = moved + max(x[other] - x[node] - length, 0.0)
                if net.reach[other] == math.inf:
                    net.queue[seen] = other
                    seen += 1
                if reach < net.reach[other]:
                    net.reach[other], net.via[other] = reach, half
            half = net.following[half]
    for place in range(seen):
        node = net.queue[place]
        x[node] += max(moved - net.reach[node], 0.0)
        net.reach[node] = math.inf
    return sink


@inline_kernel
def _augment(net: Network, source: int, sink: int) -> None:
    if sink < 0:  # what pull is left is rounding
        net.pull[source] = 0.0
        return
    amount, node = min(net.pull[source], -net.pull[sink]), sink
    while node != source:
        amount = min(amount, _room(net, net.via[node]))
        node = net.ends[net.via[node]]
    net.pull[source] -= amount
    net.pull[sink] += amount
    while sink != source:
        half = net.via[sink]
        net.terms[half >> 1, _FLOW] += -amount if half & 1 else amount
        sink = net.ends[half]
