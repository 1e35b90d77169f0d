"""Which changes of a layout keep its cost and its legality, read from the arrays alone."""

from itertools import pairwise

import numpy as np

from twostage._block.model.choices import ORIGIN, Choices
from twostage._block.model.instance import Instance
from twostage._core.arrays import Bools, Floats


def is_free(instance: Instance) -> bool:
    """Whether only the walls tie a layout to the floor, so that it may be shifted or turned."""
    conditions = instance.conditions
    tied = len(conditions.edges) or (conditions.choices.spacings == ORIGIN).any()
    return not len(instance.anchored) and not tied and not instance.home


def mirror_axes(instance: Instance) -> Bools:
    """For x and for y: whether mirroring that coordinate maps the problem onto itself."""
    return np.array([_mirrors(instance, axis) for axis in range(2)])


def _mirrors(instance: Instance, axis: int) -> bool:
    length, conditions = instance.floor[axis], instance.conditions
    image = instance.anchored.copy()
    image[:, axis] = length - image[:, axis]
    # An anchored node with a flow or a rule must map onto itself. The others may trade places.
    nodes = np.arange(instance.movable, instance.size)
    pairs = instance.pairs, conditions.gap_pairs, conditions.trip_pairs
    known_by = np.isin(nodes, np.vstack([*pairs, conditions.choices.spacings[:, ::2]])) * (
        nodes + 1
    )
    if not _choices_mirror(conditions.choices, axis, length):
        return False
    node, edge = conditions.edges.T
    along = edge % 2 == axis
    bounds = np.column_stack([node, edge, conditions.edge_ranges])[along]
    mirrored = np.column_stack([node, edge ^ 2, length - conditions.edge_ranges[:, ::-1]])[along]
    return _same_rows(bounds, mirrored) and _same_rows(
        np.column_stack([known_by, instance.anchored]), np.column_stack([known_by, image])
    )


def _choices_mirror(choices: Choices, axis: int, length: float) -> bool:
    """In the image, the two edges of a spacing trade places and become their opposites."""
    spacings = choices.spacings
    shift = length * ((spacings[:, ::2] == ORIGIN) @ [-1, 1])
    own = np.column_stack([spacings, choices.least])
    image = np.column_stack([spacings[:, [2, 3, 0, 1]] ^ [0, 2, 0, 2], choices.least + shift])
    image = np.where(spacings[:, 1:2] % 2 == axis, image, own)

    def as_sets(rows: Floats) -> set[frozenset[frozenset[tuple[float, ...]]]]:
        runs = np.split(rows.round(9), choices.first_spacing[1:-1])
        options = [frozenset(map(tuple, run)) for run in runs]
        return {
            frozenset(options[a:b]) for a, b in pairwise(choices.first_option[: choices.direct + 1])
        }

    return as_sets(own) == as_sets(image)


def _same_rows(one: Floats, other: Floats) -> bool:
    return set(map(tuple, one.round(9))) == set(map(tuple, other.round(9)))
