"""When two block layouts count as the same one."""

from itertools import product
from typing import Any

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.symmetry import is_free, mirror_axes
from twostage._block.search.flows import flow_totals

MOVED = 0.6
"""A department has moved if it is this many mean sides away."""
DIFFERENT = 0.25
"""Two layouts differ if the departments that moved carry this share of the flow."""


class Similarity:
    """Says whether two things with ``boxes`` are alike, up to the symmetries of the instance."""

    def __init__(self, instance: Instance) -> None:
        flow = flow_totals(instance)[: instance.movable] + 1e-9
        self._share, self._middle = flow / flow.sum(), instance.floor / 2
        self._instance, self._free = instance, is_free(instance)
        signs = ([1, -1] if mirrors else [1] for mirrors in mirror_axes(instance))
        self._mirrors = np.array(list(product(*signs)))[:, None]

    def __call__(self, one: Any, other: Any) -> bool:
        if self._instance.home:  # then layouts differ by who moves
            own, others = one.moved(self._instance), other.moved(self._instance)
            return bool((own == others).all())
        a, b = (layout.boxes[: len(self._share), :2] - self._middle for layout in (one, other))
        steps = a * self._mirrors - b
        if self._free:  # quarter turns and shifts too
            steps = np.vstack([steps, a[:, ::-1] * self._mirrors - b])
            steps -= np.median(steps, axis=1, keepdims=True)
        away = np.abs(steps).sum(axis=2) > MOVED
        if getattr(one, "levels", None) is not None:
            away |= (one.levels != other.levels)[: len(self._share)]
        return bool((away @ self._share).min() < DIFFERENT)
