"""Which changes of a layout keep its cost and its legality, read from the arrays alone."""

import numpy as np

from twostage._block.model.instance import Instance
from twostage._core.arrays import Bools, Floats


def is_free(instance: Instance) -> bool:
    """Whether only the walls tie a layout to the floor, so that it may be shifted or turned."""
    return not len(instance.anchored) and not len(instance.conditions.edges)


def mirror_axes(instance: Instance) -> Bools:
    """For x and for y: whether mirroring that coordinate maps the problem onto itself."""
    return np.array([_mirrors(instance, axis) for axis in range(2)])


def _mirrors(instance: Instance, axis: int) -> bool:
    length, conditions = instance.floor[axis], instance.conditions
    image = instance.anchored.copy()
    image[:, axis] = length - image[:, axis]
    # An anchored node with a flow or a gap must map onto itself. The others may trade places.
    nodes = np.arange(instance.movable, instance.size)
    known_by = np.isin(nodes, np.vstack([instance.pairs, conditions.gap_pairs])) * (nodes + 1)
    node, edge = conditions.edges.T
    along = edge % 2 == axis
    bounds = np.column_stack([node, edge, conditions.edge_ranges])[along]
    mirrored = np.column_stack([node, edge ^ 2, length - conditions.edge_ranges[:, ::-1]])[along]
    return _same_rows(bounds, mirrored) and _same_rows(
        np.column_stack([known_by, instance.anchored]), np.column_stack([known_by, image])
    )


def _same_rows(one: Floats, other: Floats) -> bool:
    return set(map(tuple, one.round(9))) == set(map(tuple, other.round(9)))
