"""The spacings and the limits on trips as linear functions, for every program that keeps them."""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from twostage._block.model.choices import ORIGIN
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats, Ints

DIAGONALS = np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]])
"""A rectilinear length is the greatest projection on these."""


class Margins(NamedTuple):
    """Linear functions of the movable departments' boxes, which must not be negative."""

    matrix: sparse.csr_array
    offset: Floats

    def change(self, centres: Any, sizes: Any) -> cp.Expression:
        return self.matrix @ cp.vec(cp.hstack([centres, sizes]), order="C")

    def of(self, centres: Any, sizes: Any) -> cp.Expression:
        return self.change(centres, sizes) + self.offset

    def at(self, boxes: Floats) -> Floats:
        return self.matrix @ boxes.ravel()[: self.matrix.shape[1]] + self.offset


def spacing_margins(instance: Instance, rows: Ints) -> Margins:
    """The room that each of these spacings has."""
    choices = instance.conditions.choices
    node, edge = choices.spacings[rows, ::2], choices.spacings[rows, 1::2]
    signs = np.where(node == ORIGIN, 0.0, [-1, 1])
    column = 4 * node.clip(0) + edge % 2
    entries = np.hstack([signs, signs * (edge // 2 - 0.5)])
    return _margins(instance, np.c_[column, column + 2], entries, -choices.least[rows])


def trip_margins(instance: Instance, directions: Floats) -> Margins:
    """Each limit on a trip less its projections on `directions`, of shape (limits, any, 2)."""
    conditions, count = instance.conditions, directions.shape[1]
    column: Ints = 4 * conditions.trip_pairs.repeat(2, axis=1) + np.tile(np.arange(2), 2)
    entries = np.dstack([directions, -directions]).reshape(-1, 4)
    most = conditions.most_trips.repeat(count)
    return _margins(instance, column.repeat(count, axis=0), entries, most)


def rule_margins(instance: Instance, guide: Floats) -> Margins:
    """The options that `guide` is nearest to, and the trips; a Euclidean one by its tangent."""
    i, j = instance.conditions.trip_pairs.T
    directions = np.tile(DIAGONALS, (len(i), 1, 1))
    if instance.euclidean:
        steps = guide[j, :2] - guide[i, :2]
        directions = (steps / (instance.lengths(steps)[:, None] + 1e-300))[:, None]
    spacings = spacing_margins(instance, instance.conditions.choices.chosen(guide))
    trips = trip_margins(instance, directions)
    matrix = sparse.vstack([spacings.matrix, trips.matrix], format="csr")
    return Margins(matrix, np.r_[spacings.offset, trips.offset])


def keep_rules(
    instance: Instance, guide: Floats, centres: Any, sizes: Any
) -> tuple[list[Any], Any]:
    """Convex constraints for the rules but the edge bounds, and the total by which they yield."""
    conditions = instance.conditions
    if not (len(conditions.choices.least) or len(conditions.trip_pairs)):
        return [], 0
    margins = rule_margins(instance, guide)
    missed = cp.Variable(len(margins.offset), nonneg=True)
    constraints = [margins.of(centres, sizes) + missed >= 0]
    if instance.euclidean and (limits := len(conditions.trip_pairs)):
        every = (
            cp.vstack([centres, instance.anchored[:, :2]]) if len(instance.anchored) else centres
        )
        i, j = conditions.trip_pairs.T
        most = conditions.most_trips + missed[-limits:]
        constraints.append(cp.norm(every[i] - every[j], 2, axis=1) <= most)
    return constraints, cp.sum(missed)


def growth_prices(instance: Instance) -> Floats:
    """For each department that a rule draws outward, a price on a box larger than its area.

    An area is only a lower limit on its box, so the box could touch a wall and still have its
    centre where the flows want it. The price is per relative growth, and outweighs the flows.
    """
    n = instance.movable
    pull = np.bincount(instance.pairs.ravel(), instance.weights.repeat(2), n)[:n]
    longest = np.minimum(instance.area / instance.min_size.min(axis=1), 3 * np.sqrt(instance.area))
    return instance.conditions.reaching(n).any(axis=1) * (0.5 + pull) * longest


def _margins(instance: Instance, columns: Ints, entries: Floats, offset: Floats) -> Margins:
    """From four entries a row, on the flattened boxes of all nodes."""
    rows, movable = np.arange(len(offset)).repeat(4), 4 * instance.movable
    shape = len(offset), 4 * instance.size
    matrix = sparse.csr_array((entries.ravel(), (rows, columns.ravel())), shape=shape)
    return Margins(matrix[:, :movable], offset + matrix[:, movable:] @ instance.anchored.ravel())
