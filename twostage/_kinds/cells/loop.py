"""Annealing kernels for cells along a closed loop.

A chain's nodes are the entries and then the track's lower left and upper right corners. Its picks
are each cell's edge and then whether each is outside. A move works on the positions along the
track; the size of the track follows from the linear programs.
"""

from typing import NamedTuple

from twostage._core.arrays import Floats, Ints
from twostage._kinds.rigid.chain import Chain, kept_apart, metropolis
from twostage._kinds.rigid.line import HARD, Network, connect
from twostage._runtime.compilation import inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

_TOP, _BOTTOM = 1, 3
_SHORTEST_EDGE = 0.25
_OFF_THE_CORNER = 1e-6


class Loop(NamedTuple):
    """Each cell's depth and width, and the flows. A `spine` has its entries on the bottom line."""

    sizes: Floats
    links: Ints
    weights: Floats
    spine: bool


@lean_kernel
def hop(
    loop: Loop, chain: Chain, net: Network, rng: RandomState, temperature: float, moves: int
) -> None:
    metropolis(loop, chain, net, rng, temperature, moves, _disturb, _arcs, _align)


@inline_kernel
def _align(loop: Loop, at: Floats, picks: Ints, axis: int) -> None:
    """Put each entry on its edge of the track."""
    for i in range(len(loop.sizes)):
        at[axis, i] = at[axis, _node(loop, picks, i, axis)]


@inline_kernel
def _node(loop: Loop, picks: Ints, i: int, axis: int) -> int:
    """The node that has an entry's coordinate: across its edge, that is a corner of the track."""
    if loop.spine and axis == 1:
        return len(loop.sizes)
    return len(loop.sizes) + (picks[i] < 2) if picks[i] & 1 == axis else i


@inline_kernel
def _extent(loop: Loop, picks: Ints, i: int, axis: int) -> tuple[float, float]:
    """How far a cell reaches from its entry along an axis: backward, and forward."""
    if picks[i] & 1 != axis:
        return loop.sizes[i, 1] / 2, loop.sizes[i, 1] / 2
    lies_forward = (picks[i] < 2) == (picks[len(loop.sizes) + i] == 1)
    return (0.0, loop.sizes[i, 0]) if lies_forward else (loop.sizes[i, 0], 0.0)


@inline_kernel
def _gap(loop: Loop, at: Floats, picks: Ints, i: int, j: int, axis: int) -> float:
    """The gap from i forward to j."""
    reach = _extent(loop, picks, i, axis)[1] + _extent(loop, picks, j, axis)[0]
    return at[axis, j] - at[axis, i] - reach


@inline_kernel
def _arcs(loop: Loop, at: Floats, picks: Ints, net: Network, axis: int, first: bool) -> int:
    n = len(loop.sizes)
    low, high = n, n + 1
    arc = connect(net, 0, low, high, 0.0, 0.0, HARD)
    for link in range(len(loop.weights)):
        i, j, weight = loop.links[link, 0], loop.links[link, 1], loop.weights[link]
        a, b = _node(loop, picks, i, axis), _node(loop, picks, j, axis)
        if picks[i] ^ picks[j] == 2 and a == i:  # opposite edges: round the nearer end
            end = high if at[axis, i] + at[axis, j] > at[axis, low] + at[axis, high] else low
            arc = connect(net, arc, a, end, 0.0, -weight, weight)
            a = end
        if a != b:
            arc = connect(net, arc, a, b, 0.0, -weight, weight)
    for i in range(n):
        a, inside = _node(loop, picks, i, axis), 1 - picks[n + i]
        backward, forward = _extent(loop, picks, i, axis)
        if a != low:
            arc = connect(net, arc, low, a, inside * backward, 0.0, HARD)
        if a != high:
            arc = connect(net, arc, a, high, inside * forward, 0.0, HARD)
        for j in range(i):
            if picks[n + i] != picks[n + j] or (picks[i] == picks[j] and picks[i] & 1 == axis):
                continue  # the track is between them, or they follow each other along it
            across = max(
                _gap(loop, at, picks, i, j, 1 - axis), _gap(loop, at, picks, j, i, 1 - axis)
            )
            back, front = (i, j) if at[axis, i] < at[axis, j] else (j, i)
            gap = _gap(loop, at, picks, back, front, axis)
            if picks[i] == picks[j] or kept_apart(gap, across, first):
                needed = at[axis, front] - at[axis, back] - gap
                behind, ahead = _node(loop, picks, back, axis), _node(loop, picks, front, axis)
                arc = connect(net, arc, behind, ahead, needed, 0.0, HARD)
    return arc


@inline_kernel
def _disturb(loop: Loop, at: Floats, picks: Ints, net: Network, rng: RandomState) -> None:
    """One move on `way`: each entry's distance anticlockwise from the lower right corner."""
    n, way = len(loop.sizes), net.pull  # borrowed as scratch space
    width = max(at[0, n + 1] - at[0, n], _SHORTEST_EDGE)
    height = max(at[1, n + 1] - at[1, n], _SHORTEST_EDGE)
    half = width + height
    for i in range(n):
        edge = picks[i]
        axis, length = 1 - (edge & 1), width if edge & 1 else height
        along = min(max(at[axis, i] - at[axis, n], _OFF_THE_CORNER), length - _OFF_THE_CORNER)
        along = length - along if edge == 1 or edge == 2 else along
        way[i] = (edge >> 1) * half + (edge & 1) * height + along
    i, j, kind = below(rng, n), below(rng, n), uniform(rng)
    if kind < 0.3:
        way[i], way[j] = way[j], way[i]
        picks[n + i], picks[n + j] = picks[n + j], picks[n + i]
    elif kind < 0.7:
        reach = loop.sizes[i, 1] + loop.sizes[j, 1]
        way[i], picks[n + i] = (
            way[j] + reach * (uniform(rng) - 0.5) * uniform(rng),
            below(rng, 2),
        )
    elif kind < 0.8:
        corner = below(rng, 2) * half + below(rng, 2) * height
        way[i], picks[n + i] = corner + (uniform(rng) - 0.5) * _SHORTEST_EDGE, 1
    elif kind < 0.9:  # the stretch from i to j is reversed, or its cells change sides
        start, span, reverse = way[i], (way[j] - way[i]) % (2 * half), below(rng, 3)
        for k in range(n):
            along = (way[k] - start) % (2 * half)
            if along <= span and reverse:
                way[k] = start + span - along
            elif along <= span:
                picks[n + k] = 1 - picks[n + k]
    else:  # all slide round, on a track of another shape
        shift = (uniform(rng) - 0.5) * half * uniform(rng)
        for k in range(n):
            way[k] += shift
        if kind < 0.95:
            width = half * (0.1 + 0.8 * uniform(rng))
    _lay(loop, at, picks, way, width, half - width)


@inline_kernel
def _lay(loop: Loop, at: Floats, picks: Ints, way: Floats, width: float, height: float) -> None:
    """Put the entries on a track of this size."""
    n, half = len(loop.sizes), width + height
    at[0, n], at[1, n], at[0, n + 1], at[1, n + 1] = 0.0, 0.0, width, height
    for i in range(n):
        along = way[i] % (2 * half)
        edge, along = (2, along - half) if along >= half else (0, along)
        x, y = width - max(along - height, 0.0), min(along, height)
        at[0, i], at[1, i] = (width - x, height - y) if edge else (x, y)
        picks[i] = edge + (along > height)
        if loop.spine:
            at[1, i] = 0.0
            picks[i] = _BOTTOM if picks[i] == _TOP else picks[i]
            picks[n + i] |= picks[i] != _BOTTOM
