"""The walls, relations and rules as linear functions of the boxes, for every program."""

from typing import Any, NamedTuple

import numpy as np

from twostage._block.model.choices import ORIGIN
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.primitives import RIGHT
from twostage._block.relations.boxes import least_gaps
from twostage._core.arrays import OUTWARD, Floats, Ints

DIAGONALS = np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]])
"""A rectilinear length is the greatest projection on these."""

_SERVICE_REACH = 2.0  # in mean sides; a program seldom closes a wider gap


class Margins(NamedTuple):
    """Linear functions that must not be negative: four terms each, on the flattened boxes.

    The boxes may be numbers, or the expressions of `builder.py`.
    """

    columns: Ints
    factors: Floats
    offset: Floats

    def change(self, boxes: Any) -> Any:
        return (boxes.ravel()[self.columns] * self.factors).sum(axis=-1)

    def at(self, boxes: Any) -> Any:
        return self.change(boxes) + self.offset


def _spacings(rows: Ints, least: Floats) -> Margins:
    """For rows (node, edge, node, edge), as in `Choices`."""
    node, edge = rows[:, ::2], rows[:, 1::2]
    signs = np.where(node == ORIGIN, 0.0, [-1, 1])
    column = 4 * node.clip(0) + edge % 2
    return Margins(np.c_[column, column + 2], np.c_[signs, signs * (edge // 2 - 0.5)], -least)


def bound_margins(instance: Instance) -> Margins:
    """The room of each edge from its wall, beyond its service space, and within its bounds."""
    conditions, n = instance.conditions, instance.movable
    edges = np.vstack([np.indices((n, 4)).reshape(2, -1).T, conditions.edges])
    walls = [(0, np.inf), (0, np.inf), (-np.inf, instance.floor[0]), (-np.inf, instance.floor[1])]
    inward = (instance.service_margins[:n] * -OUTWARD).reshape(-1, 1)
    low, high = np.vstack([np.tile(walls, (n, 1)) + inward, conditions.edge_ranges]).T
    origin = np.column_stack([np.full(len(edges), ORIGIN), edges[:, 1]])
    rows, least = np.vstack([np.c_[origin, edges], np.c_[edges, origin]]), np.r_[low, -high]
    return _spacings(rows[np.isfinite(least)], least[np.isfinite(least)])


def relation_margins(instance: Instance, relations: Ints) -> Margins:
    """The gap between each related pair, beyond its least gap (Jankovits 2007, 3.4.3)."""
    i, j, axis = relations.T
    return _spacings(np.column_stack([i, axis + 2, j, axis]), least_gaps(instance, relations))


def spacing_margins(instance: Instance, rows: Ints) -> Margins:
    """The room that each of these spacings has."""
    choices = instance.conditions.choices
    return _spacings(choices.spacings[rows], choices.least[rows])


def service_margins(instance: Instance, guide: Floats) -> Margins:
    """The room beyond each service space, for what is near it in `guide` and on that side."""
    assert instance.equipment
    i, j, gaps = instance.equipment.service_gaps(edges_of(guide), instance.movable)
    near = gaps.max(axis=1) < _SERVICE_REACH
    i, j, edge = i[near], j[near], gaps[near].argmax(axis=1)
    own, other = np.column_stack([i, edge]), np.column_stack([j, edge ^ 2])
    rows = np.where((edge >= RIGHT)[:, None], np.hstack([own, other]), np.hstack([other, own]))
    return _spacings(rows, instance.service_margins[i, edge])


def trip_margins(instance: Instance, directions: Floats, shifts: Floats | float = 0.0) -> Margins:
    """Each limit on a trip less its projections on `directions`, of shape (limits, any, 2).

    The `shifts` are those of the doors, of shape (limits, 1, 2).
    """
    conditions, count = instance.conditions, directions.shape[1]
    column: Ints = 4 * conditions.trip_pairs.repeat(2, axis=1) + np.tile(np.arange(2), 2)
    factors = np.dstack([directions, -directions]).reshape(-1, 4)
    most = conditions.most_trips[:, None] - (directions * shifts).sum(axis=2)
    return Margins(column.repeat(count, axis=0), factors, most.ravel())


def rule_margins(instance: Instance, guide: Floats) -> Margins:
    """The options, sides and doors that `guide` is nearest to, and the trips.

    A Euclidean trip is kept by its tangent.
    """
    limited = instance.conditions.trip_pairs
    directions = np.tile(DIAGONALS, (len(limited), 1, 1))
    if instance.euclidean:
        steps = instance.steps(guide, limited)
        directions = (steps / (instance.lengths(steps)[:, None] + 1e-300))[:, None]
    spacings = spacing_margins(instance, instance.conditions.choices.chosen(guide))
    trips = trip_margins(instance, directions, instance.door_shifts(guide, limited)[:, None])
    service = [service_margins(instance, guide)] if instance.equipment else []
    return Margins(*map(np.concatenate, zip(spacings, trips, *service, strict=True)))


def total_pull(instance: Instance) -> Floats:
    """The sum of each movable department's flows."""
    n = instance.movable
    return np.bincount(instance.pairs.ravel(), instance.weights.repeat(2), n)[:n].astype(float)


def growth_prices(instance: Instance) -> Floats:
    """For each department that a rule draws outward, a price on a box larger than its area.

    An area is only a lower limit on its box, so the box could touch a wall and still have its
    centre where the flows want it. The price is per relative growth, and outweighs the flows.
    """
    n, pull = instance.movable, total_pull(instance)
    longest = np.minimum(instance.area / instance.min_size.min(axis=1), 3 * np.sqrt(instance.area))
    return instance.conditions.reaching(n).any(axis=1) * (0.5 + pull) * longest
