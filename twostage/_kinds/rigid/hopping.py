"""Annealing kernels for `Bodies`.

A chain's nodes are the bodies' centres and then the room's lower left corner. Its picks are each
body's variant and then each visit's port.
"""

import math

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._kinds.rigid.bodies import Bodies
from twostage._kinds.rigid.chain import Chain, kept_apart, metropolis
from twostage._kinds.rigid.line import HARD, Network, connect
from twostage._runtime.compilation import inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform


def scattered(bodies: Bodies, ports: Ints, rng: np.random.Generator) -> Chain:
    """A chain from random places and variants, with each visit at the given port."""
    count = len(bodies.variants)
    centres = rng.random((count, 2)) * np.minimum(bodies.room, 2 * math.sqrt(count))
    return Chain.at(np.vstack([centres, (0, 0)]), np.r_[rng.integers(bodies.variants), ports])


@lean_kernel
def hop(
    bodies: Bodies, chain: Chain, net: Network, rng: RandomState, temperature: float, moves: int
) -> None:
    metropolis(bodies, chain, net, rng, temperature, moves, _disturb, _arcs, _align)


@inline_kernel
def _align(bodies: Bodies, at: Floats, picks: Ints, axis: int) -> None:
    """Every node is a variable of the program, so nothing follows from it."""


@inline_kernel
def _arcs(bodies: Bodies, at: Floats, picks: Ints, net: Network, axis: int, first: bool) -> int:
    """Write the program for one axis. Without walls, bodies that no link reaches are ignored."""
    n, arc, walled = len(bodies.variants), 0, bodies.room[0] < math.inf
    present, count = net.queue, 0
    for i in range(n):
        present[i] = walled
    for link in range(len(bodies.weights)):
        p, q = picks[n + bodies.links[link, 0]], picks[n + bodies.links[link, 1]]
        i, j, weight = bodies.owners[p], bodies.owners[q], bodies.weights[link]
        length = bodies.offsets[p, picks[i], axis] - bodies.offsets[q, picks[j], axis]
        arc = connect(net, arc, i, j, length, -weight, weight)
        present[i] = present[j] = 1
    for i in range(n):
        if present[i]:
            present[count] = i
            count += 1
    for rank in range(count):
        i = present[rank]
        if walled:
            margin = bodies.margins[i, picks[i], axis]
            arc = connect(net, arc, n, i, margin, 0.0, HARD)
            arc = connect(net, arc, i, n, margin - bodies.room[axis], 0.0, HARD)
        for earlier in range(rank):
            j = present[earlier]
            across = abs(at[1 - axis, i] - at[1 - axis, j]) - _apart(bodies, picks, i, j, 1 - axis)
            if across < 0:
                needed, ahead = _apart(bodies, picks, i, j, axis), at[axis, j] - at[axis, i]
                if kept_apart(abs(ahead) - needed, across, first):
                    low, high = (i, j) if ahead > 0 else (j, i)
                    arc = connect(net, arc, low, high, needed, 0.0, HARD)
    return arc


@inline_kernel
def _apart(bodies: Bodies, picks: Ints, i: int, j: int, axis: int) -> float:
    return bodies.halves[i, picks[i], axis] + bodies.halves[j, picks[j], axis] + bodies.gaps[i, j]


@inline_kernel
def _disturb(bodies: Bodies, at: Floats, picks: Ints, net: Network, rng: RandomState) -> None:
    """One move, of the body at one end of a link."""
    group = net.via  # borrowed as scratch space
    n, links = len(bodies.variants), len(bodies.weights)
    body, anchor, kind = below(rng, n), below(rng, n), uniform(rng)
    if links and (bodies.room[0] == math.inf or uniform(rng) < 0.8):
        link, end = below(rng, links), below(rng, 2)
        visit = bodies.links[link, end]
        if uniform(rng) < 0.3 and _reroute(bodies, picks, visit, rng) and uniform(rng) < 0.3:
            return
        body = bodies.owners[picks[n + visit]]
        if kind >= 0.2:
            anchor = bodies.owners[picks[n + bodies.links[link, 1 - end]]]
    if kind < 0.2:
        for axis in range(2):
            at[axis, body], at[axis, anchor] = at[axis, anchor], at[axis, body]
        if bodies.rotates:
            picks[body], picks[anchor] = picks[anchor], picks[body]
        return
    for i in range(n):
        group[i] = i == body
    if kind < 0.65:
        picks[body] = below(rng, bodies.variants[body])
        if bodies.variants[body] > 1 and kind < 0.3:
            return
    else:
        _grow(bodies, at, picks, group, body, anchor, rng)
        _turn(bodies, at, picks, group, body, below(rng, 8))
    _carry(bodies, at, picks, group, body, anchor, rng)


@inline_kernel
def _reroute(bodies: Bodies, picks: Ints, visit: int, rng: RandomState) -> bool:
    """Send a visit to another port; where that is full, in exchange for one of its visits."""
    n, first, end = len(bodies.variants), bodies.options[visit, 0], bodies.options[visit, 1]
    if end - first < 2:
        return False
    old, new = picks[n + visit], first + below(rng, end - first - 1)
    new += new >= old
    left, taken, other, seen = -bodies.loads[visit], bodies.loads[visit], -1, 0
    for v in range(len(bodies.loads)):
        if picks[n + v] == old:
            left += bodies.loads[v]
        elif picks[n + v] == new:
            taken += bodies.loads[v]
            seen += 1
            if below(rng, seen) == 0:
                other = v
    if other >= 0 and (taken > 1 + 1e-9 or uniform(rng) < 0.2):
        if max(taken - bodies.loads[other], left + bodies.loads[other]) > 1 + 1e-9:
            return False
        picks[n + other] = old
    picks[n + visit] = new
    return True


@inline_kernel
def _grow(
    bodies: Bodies, at: Floats, picks: Ints, group: Ints, body: int, anchor: int, rng: RandomState
) -> None:
    """Add what hangs on a body by links that avoid the anchor, or what stands near it."""
    n = len(bodies.variants)
    if len(bodies.weights) > 2 * n or uniform(rng) < 0.2:
        radius = 2.5 * uniform(rng) * _apart(bodies, picks, body, anchor, below(rng, 2))
        for i in range(n):
            near = abs(at[0, i] - at[0, body]) + abs(at[1, i] - at[1, body]) <= radius
            group[i] = near and i != anchor
        return
    for depth in range(1, 2 << below(rng, 4)):
        for link in range(len(bodies.weights)):
            i = bodies.owners[picks[n + bodies.links[link, 0]]]
            j = bodies.owners[picks[n + bodies.links[link, 1]]]
            if group[i] == depth and not group[j] and j != anchor:
                group[j] = depth + 1
            elif group[j] == depth and not group[i] and i != anchor:
                group[i] = depth + 1


@inline_kernel
def _turn(bodies: Bodies, at: Floats, picks: Ints, group: Ints, body: int, symmetry: int) -> None:
    """Apply one of the square's eight symmetries to a group, about one of its bodies."""
    x, y = at[0, body], at[1, body]
    for i in range(len(bodies.variants)):
        if group[i]:
            dx, dy, facing = at[0, i] - x, at[1, i] - y, picks[i]
            if symmetry & 1:
                dx, facing = -dx, 2 - facing
            if symmetry & 2:
                dy, facing = -dy, -facing
            if symmetry & 4:
                dx, dy, facing = dy, dx, 1 - facing
            at[0, i], at[1, i] = x + dx, y + dy
            if bodies.rotates:
                picks[i] = facing & 3


@inline_kernel
def _carry(
    bodies: Bodies, at: Floats, picks: Ints, group: Ints, body: int, anchor: int, rng: RandomState
) -> None:
    """Shift a group so that the body is beside the anchor, or squeezes in next to it."""
    side = below(rng, 4)
    for axis in range(2):
        share = (uniform(rng) - 0.5) * uniform(rng) * 2
        if axis == side & 1:
            share = (0.6 + 0.5 * uniform(rng)) * (1 - (side & 2))
        shift = (
            at[axis, anchor] + share * _apart(bodies, picks, body, anchor, axis) - at[axis, body]
        )
        for i in range(len(bodies.variants)):
            if group[i]:
                at[axis, i] += shift
