"""Operations on a slicing tree, compiled.

A tree is an array `link` with a row for each node: its two children, its parent, the axis that it
cuts, and in a layout with aisles whether the cut is one. The leaves come first: the instance's
nodes (of which only the solid ones are in the tree), then the fillers. Then come the cuts, and last
a holder whose first child is the root. An operation that changes links writes the old ones to a
log, and returns the log's length.
"""

from typing import Any

import numpy as np

from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y
from twostage._runtime.compilation import Array, inline_kernel
from twostage._runtime.random_numbers import RandomState, below

PARENT, AXIS, AISLE = 2, 3, 4


@inline_kernel
def write_link(link: Array, log: Array, logged: int, node: int, column: int, value: int) -> int:
    log[logged, 0], log[logged, 1], log[logged, 2] = node, column, link[node, column]
    link[node, column] = value
    return logged + 1


@inline_kernel
def _attach(link: Array, log: Array, logged: int, parent: int, side: int, child: int) -> int:
    logged = write_link(link, log, logged, parent, side, child)
    return write_link(link, log, logged, child, PARENT, parent)


@inline_kernel
def side_of(link: Array, node: int) -> int:
    return np.uint32(link[link[node, PARENT], 1] == node)  # type: ignore[return-value]


@inline_kernel
def lowest_common_ancestor(link: Array, mark: Array, stamp: int, a: Any, b: Any) -> Any:
    """The lowest common ancestor."""
    holder = len(link) - 1
    while a != holder:
        mark[a] = stamp
        a = link[a, PARENT]
    while mark[b] != stamp:
        b = link[b, PARENT]
    return b


@inline_kernel
def gather(link: Array, leaves: int, top: int, cuts: Array, moved: Array) -> tuple[int, int]:
    """List the cuts under `top`, parents first, and the leaves; without a branch to mispredict."""
    cuts[0], head, tail, count = top, 0, 1, 0
    while head < tail:
        node = cuts[np.uint32(head)]
        head += 1
        for side in range(2):
            child = link[node, side]
            cuts[np.uint32(tail)] = moved[np.uint32(count)] = child
            tail += child >= leaves
            count += child < leaves
    return tail, count


@inline_kernel
def lay_out(link: Array, area: Array, cell: Array, cuts: Array, count: int) -> None:
    """Sum the areas upwards, then split the first cut's cell downwards."""
    for k in range(count):
        node = cuts[np.uint32(count - 1 - k)]
        area[node] = area[link[node, 0]] + area[link[node, 1]]
    for k in range(count):
        node = cuts[k]
        a, b, upright = link[node, 0], link[node, 1], link[node, AXIS] == 0
        part = area[a] / area[node]
        along_x, along_y = (part, 0.0) if upright else (0.0, part)
        x, y, w, h = cell[node, X], cell[node, Y], cell[node, WIDTH], cell[node, HEIGHT]
        dx, dy = w * along_x, h * along_y
        cell[a, X], cell[a, Y] = x, y
        cell[a, WIDTH], cell[a, HEIGHT] = (
            w * (part if upright else 1.0),
            h * (1.0 if upright else part),
        )
        cell[b, X], cell[b, Y], cell[b, WIDTH], cell[b, HEIGHT] = x + dx, y + dy, w - dx, h - dy


@inline_kernel
def reshape(
    link: Array, leaves: int, log: Array, cuts: Array, moved: Array, rng: RandomState, top: int
) -> int:
    """Flip a cut or exchange its sides; or mirror or transpose all under it."""
    how, logged = below(rng, 8), 0
    cuts[0] = top
    count = 1 if how < 4 else gather(link, leaves, top, cuts, moved)[0]
    for k in range(count):
        node = cuts[k]
        a, b, axis = link[node, 0], link[node, 1], link[node, AXIS]
        if how in (2, 3, 7) or how == 4 + axis:
            logged = write_link(link, log, logged, node, 0, b)
            logged = write_link(link, log, logged, node, 1, a)
        if how in (0, 1, 2, 6, 7):
            logged = write_link(link, log, logged, node, AXIS, 1 - axis)
    return logged


@inline_kernel
def swap(link: Array, log: Array, a: int, b: int) -> int:
    above_a, side_a = link[a, PARENT], side_of(link, a)
    logged = _attach(link, log, 0, link[b, PARENT], side_of(link, b), a)
    return _attach(link, log, logged, above_a, side_a, b)


@inline_kernel
def graft(link: Array, log: Array, a: int, b: int, how: int) -> int:
    """Cut `a` out with its parent, and put the parent above `b`.

    `how` is the side that `a` then takes, plus twice the axis of the cut.
    """
    cut = link[a, PARENT]
    logged = _attach(
        link, log, 0, link[cut, PARENT], side_of(link, cut), link[cut, 1 - side_of(link, a)]
    )
    logged = _attach(link, log, logged, link[b, PARENT], side_of(link, b), cut)
    logged = _attach(link, log, logged, cut, how & 1, a)
    logged = _attach(link, log, logged, cut, 1 - (how & 1), b)
    return write_link(link, log, logged, cut, AXIS, how >> 1)


@inline_kernel
def undo(link: Array, log: Array, logged: int) -> None:
    for k in range(logged):
        entry = np.uint32(logged - 1 - k)
        link[log[entry, 0], log[entry, 1]] = log[entry, 2]
