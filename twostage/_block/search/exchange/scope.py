"""Which departments may change places. All that the exchange search knows of rules is here."""

from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._core.arrays import Bools, Ints
from twostage._core.rectangles import Floor

_HEEDED = {
    *("floor", "area", "min_size", "turnable", "anchored", "solid", "pairs", "weights"),
    *("euclidean", "names", "nodes", "length_unit", "flow_unit"),
    *("conditions", "gap_pairs", "least_gaps", "edges", "edge_ranges"),
}
"""The fields of an `Instance` and of its `Conditions` that the moves respect."""

_DIGITS = 9  # sizes that agree in so many decimals of a mean side are equal


def is_understood(instance: Instance) -> bool:
    """Whether every field that the moves do not heed is as in a problem without any rule.

    So aisles switch the moves off, and so does whatever is added to `Instance` or `Conditions`.
    """
    own, plain = _parts(instance), _parts(_plain())
    return all(_equal(own[name], plain[name]) for name in own.keys() - _HEEDED)


def unbound(instance: Instance) -> Bools:
    """For each movable department, whether it may stand wherever there is room for it."""
    named = np.r_[instance.conditions.gap_pairs.ravel(), instance.conditions.edges[:, 0]]
    return ~np.isin(np.arange(instance.movable), named)


def rigid(instance: Instance) -> Bools:
    """For each movable department, whether its limits leave it only one shape, turned or not."""
    return instance.min_size.prod(axis=1) > instance.area * (1 - 10.0**-_DIGITS)


def shape_classes(instance: Instance) -> Ints:
    """A number for each movable department. Two with the same number can swap in any layout.

    They have the same area and shape limits, the same edge bounds, and the same gaps to others.
    """
    conditions, least = instance.conditions, instance.min_size
    least = np.where(instance.turnable[:, None], np.sort(least), least)
    shapes = np.column_stack([instance.area, least, instance.turnable]).round(_DIGITS).tolist()
    bounds: list[set[tuple[float, ...]]] = [set() for _ in range(instance.size)]
    for (i, j), gap in zip(conditions.gap_pairs.tolist(), conditions.least_gaps, strict=True):
        bounds[i].add((j, gap))
        bounds[j].add((i, gap))
    for (i, edge), (low, high) in zip(conditions.edges, conditions.edge_ranges, strict=True):
        bounds[i].add((edge, low, high))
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
    if not is_understood(instance):
        return np.zeros(instance.movable, dtype=bool)
    found = has_twin(shape_classes(instance))
    machines = np.flatnonzero(rigid(instance) & unbound(instance))
    for sides in instance.min_size[machines].round(_DIGITS).T:
        found[machines] |= has_twin(np.unique(sides, return_inverse=True)[1])
    return found


@cache
def _plain() -> Instance:
    return Instance.of(Problem(Floor(1, 1), [Department("a", 1)]))


def _parts(instance: Instance) -> dict[str, Any]:
    own = {field.name: getattr(instance, field.name) for field in fields(instance)}
    return own | instance.conditions._asdict()


def _equal(one: Any, other: Any) -> bool:
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_equal, one, other))
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one.size == other.size == 0 or np.array_equal(one, other)
    return type(one) is type(other) and bool(one == other)
