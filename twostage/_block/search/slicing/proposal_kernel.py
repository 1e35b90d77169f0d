"""Choosing moves on a slicing tree that have a chance of being accepted."""

from typing import Any

import numpy as np

from twostage._block.search.slicing.cell_kernel import CellModel
from twostage._block.search.slicing.tree_kernel import PARENT
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y, distance
from twostage._runtime.compilation import Array, inline_kernel
from twostage._runtime.random_numbers import RandomState, below


@inline_kernel
def nearby(model: CellModel, link: Array, rng: RandomState, a: Any) -> Any:
    """A node near `a`: a flow partner, or one a few steps up and down the tree."""
    flows = model.flows.first[a + 1] - model.flows.first[a] if a < model.movable else 0
    if flows and below(rng, 2):
        b = model.flows.partner[model.flows.first[a] + below(rng, flows)]
        if b < model.solid:
            return b if below(rng, 4) else link[b, PARENT]
    steps = below(rng, 1 << 24)
    for _ in range(2 + steps % 3):
        a = link[a, PARENT] if link[link[a, PARENT], PARENT] != len(link) else a
    for _ in range(1 + (steps >> 4) % 4):
        steps >>= 1
        a = link[a, (steps >> 8) & 1] if a >= model.leaves else a
    return a


@inline_kernel
def relocation_cost(model: CellModel, tree: Any, a: int, b: int) -> float:
    """An optimistic, rectilinear guess at the cost of taking department `a` to where `b` is.

    `tree` has the fields of a `SlicingTree`.
    """
    if a >= model.movable:
        return 0.0
    x, y, cell = tree.xs[a], tree.ys[a], tree.cell
    new_x = np.float32(
        min(max(x, cell[b, X] + 0.3 * cell[b, WIDTH]), cell[b, X] + 0.7 * cell[b, WIDTH])
    )
    new_y = np.float32(
        min(max(y, cell[b, Y] + 0.3 * cell[b, HEIGHT]), cell[b, Y] + 0.7 * cell[b, HEIGHT])
    )
    total = np.float32(0)
    for e in range(model.flows.first[a], model.flows.first[a + 1]):
        j = model.flows.partner[np.uint32(e)]
        to_x, to_y = tree.xs[j], tree.ys[j]
        longer = distance(new_x - to_x, new_y - to_y, False) - distance(x - to_x, y - to_y, False)
        total += model.flows.weight[np.uint32(e)] * longer
    return total - tree.weight[a] * tree.violation[a]
