"""Simulated annealing of two rows that face each other across a corridor, compiled.

It has the shifts of `shift_kernel`, but a department may also cross to the other row. That moves
the rest of both rows against each other, so each move is scored by a whole pass over the flows.
"""

from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.exchange.metropolis_kernel import accepts
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

TRIAL, CURRENT, BEST = range(3)
FRONT = np.dtype(
    (np.record, [(name, float) for name in ("length", "way_out", "way_in", "before", "after")])
)
"""Along the corridor: a department's length, its two doors from its centre, and the service space
at its two ends."""

_OVERRUN = 30.0  # the price of a unit by which a row is too long, in mean flows of a department
_MOST_CANDIDATES = 12  # of which the nearest is taken, so that most moves are short


class Corridor(NamedTuple):
    """What stays the same in a run.

    Attributes
    ----------
    fronts
        A `FRONT` by department, row, and which way round it stands.
    flows
        From each node to each, with the columns padded to whole vectors.
    """

    fronts: Array
    flows: Array
    length: float


class TwoRows(NamedTuple):
    """The first axis of `order`, `reversed` and `start` is for `TRIAL`, `CURRENT` and `BEST`.

    Attributes
    ----------
    order
        The departments of the first row, then their number as a divider, then those of the second.
    start
        Where each row begins.
    along, ways
        Of the trial: each department's centre; and each node's way out, and its way in.
    """

    order: Array
    reversed: Array
    start: Array
    costs: Any
    along: Array
    ways: Array


@inline_kernel
def _trial_cost(corridor: Corridor, rows: TwoRows) -> float:
    """It also sets the positions."""
    row, at, space, overrun = 0, rows.start[TRIAL, 0], 0.0, 0.0
    for i in rows.order[TRIAL]:
        if i == len(rows.along):
            overrun += max(at + space - corridor.length, 0.0)
            row, at, space = 1, rows.start[TRIAL, 1], 0.0
            continue
        front = corridor.fronts[i, row, rows.reversed[TRIAL, i]]
        rows.along[i] = centre = at + max(space, front.before) + front.length / 2
        rows.ways[0, i], rows.ways[1, i] = centre + front.way_out, centre + front.way_in
        at, space = centre + front.length / 2, front.after
    total, ways_in = 0.0, rows.ways[1]
    for i in range(len(corridor.flows)):
        own, way_out, flows = np.float32(0), rows.ways[0, i], corridor.flows[i]
        for j in range(len(flows)):
            own += flows[j] * abs(way_out - ways_in[j])
        total += float(own)
    return total + _OVERRUN * (overrun + max(at + space - corridor.length, 0.0))


@inline_kernel
def _place_near(rows: TwoRows, place: int, rng: RandomState) -> int:
    order, n = rows.order[TRIAL], len(rows.along)
    found, least = below(rng, n + 1), np.inf
    for _ in range(below(rng, _MOST_CANDIDATES) * (1 + n // 32)):
        other = below(rng, n + 1)
        if other != place and max(order[other], order[place]) < n:
            apart = abs(rows.along[order[other]] - rows.along[order[place]])
            found, least = (other, apart) if apart < least else (found, least)
    return found


@inline_kernel
def _move(corridor: Corridor, rows: TwoRows, rng: RandomState) -> None:
    """Slide one row or both; turn a department round; or shift or swap, perhaps twice."""
    order, n, kind = rows.order[TRIAL], len(rows.along), below(rng, 16)
    place = below(rng, n + 1)
    if kind < 2:
        step, first = (2 * uniform(rng) - 1) ** 3, below(rng, 2)
        for row in range(first * kind, max(first * kind + 1, 2 - kind)):
            rows.start[TRIAL, row] = max(rows.start[TRIAL, row] + step, 0.0)
        return
    if kind == 2 and order[place] < n:
        own = corridor.fronts[order[place], 0]
        if own[0].way_out != own[1].way_out or own[0].way_in != own[1].way_in:
            rows.reversed[TRIAL, order[place]] ^= 1
            return
    for _ in range(1 + (kind > 11)):
        other = _place_near(rows, place, rng)
        way = 1 if other > place else -1
        if below(rng, 2):
            order[place], order[other] = order[other], order[place]
        else:
            for k in range(place, other - way * below(rng, 2), way):
                order[k], order[k + way] = order[k + way], order[k]
        place = min(max(other + below(rng, 3) - 1, 0), n)


@inline_kernel
def _copy(rows: TwoRows, source: int, target: int) -> None:
    for k in range(rows.order.shape[1]):
        rows.order[target, k] = rows.order[source, k]
        rows.reversed[target, k] = rows.reversed[source, k]
    rows.start[target, 0], rows.start[target, 1] = rows.start[source, 0], rows.start[source, 1]
    rows.costs[target] = rows.costs[source]


@lean_kernel
def anneal(
    corridor: Corridor, rows: TwoRows, rng: RandomState, moves: int, temperature: float
) -> None:
    """Try some moves. With none, set the positions to those of the best rows."""
    for _ in range(max(moves, 1)):
        _copy(rows, CURRENT if moves else BEST, TRIAL)
        if moves:
            _move(corridor, rows, rng)
        rows.costs[TRIAL] = cost = _trial_cost(corridor, rows)
        if accepts(rng, cost - rows.costs[CURRENT], temperature):
            _copy(rows, TRIAL, CURRENT)
            if cost < rows.costs[BEST]:
                _copy(rows, TRIAL, BEST)
