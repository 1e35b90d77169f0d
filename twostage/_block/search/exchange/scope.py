"""Which departments of a plain instance may change places. In any other, none may."""

from typing import Any

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.plain import is_plain
from twostage._core.arrays import Bools, Ints

_DIGITS = 9  # sizes that agree in so many decimals of a mean side are equal


def unbound(instance: Instance) -> Bools:
    """For each movable department, whether it may stand wherever there is room for it."""
    return ~np.isin(np.arange(instance.movable), instance.conditions.gap_pairs)


def rigid(instance: Instance) -> Bools:
    """For each movable department, whether its limits leave it only one shape, turned or not."""
    return instance.min_size.prod(axis=1) > instance.area * (1 - 10.0**-_DIGITS)


def shape_classes(instance: Instance) -> Ints:
    """A number for each movable department. Two with the same number can swap in any layout.

    They have the same area and shape limits, and the same gaps to others.
    """
    conditions, least = instance.conditions, instance.min_size
    least = np.where(instance.turnable[:, None], np.sort(least), least)
    shapes = np.column_stack([instance.area, least, instance.turnable]).round(_DIGITS).tolist()
    bounds: list[set[tuple[float, ...]]] = [set() for _ in range(instance.size)]
    for (i, j), gap in zip(conditions.gap_pairs.tolist(), conditions.least_gaps, strict=True):
        bounds[i].add((j, gap))
        bounds[j].add((i, gap))
    numbers: dict[tuple[Any, ...], int] = {}
    keys = ((*shape, frozenset(bounds[i])) for i, shape in enumerate(shapes))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def has_twin(labels: Ints) -> Bools:
    """For each label, whether it occurs again."""
    return np.bincount(labels)[labels] > 1


def exchangeable(instance: Instance) -> Bools:
    """For each movable department, whether it has a twin, or a given side in common with another.

    Those with a common side can form rows.
    """
    if not is_plain(instance):
        return np.zeros(instance.movable, dtype=bool)
    found = has_twin(shape_classes(instance))
    machines = np.flatnonzero(rigid(instance) & unbound(instance))
    for sides in instance.min_size[machines].round(_DIGITS).T:
        found[machines] |= has_twin(np.unique(sides, return_inverse=True)[1])
    return found
