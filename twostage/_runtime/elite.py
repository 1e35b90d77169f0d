"""The best layouts that really differ."""

import itertools
from typing import Generic, Protocol, TypeVar

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.flows import flow_matrix
from twostage._core.arrays import Floats

MOVED = 0.6
"""A department has moved if it is this many mean sides away..."""
DIFFERENT = 0.25
"""...and two layouts differ if the departments that moved carry this share of the flow."""


class Costed(Protocol):
    @property
    def boxes(self) -> Floats: ...
    @property
    def cost(self) -> float: ...


Member = TypeVar("Member", bound=Costed)


class Elite(Generic[Member]):
    """Up to `room` layouts, cheapest first, of which no two are alike."""

    def __init__(self, instance: Instance, room: int) -> None:
        self.room = room
        self.members: list[Member] = []
        flow = flow_matrix(instance).sum(axis=1)[: instance.movable] + 1e-9
        self._share = flow / flow.sum()

    def add(self, new: Member) -> None:
        if len(self.members) == self.room and new.cost >= self.members[-1].cost:
            return
        alike = [self.alike(new.boxes, member.boxes) for member in self.members]
        if all(
            new.cost < member.cost * (1 - 1e-8)
            for member in itertools.compress(self.members, alike)
        ):
            others = [m for m, same in zip(self.members, alike, strict=True) if not same]
            self.members = sorted([*others, new], key=lambda member: member.cost)[: self.room]

    def alike(self, one: Floats, other: Floats) -> bool:
        """Whether some shift, mirror image or quarter turn of one layout is close to the other."""
        a, b = (boxes[: len(self._share), :2] for boxes in (one, other))
        images = np.stack([a, a[:, ::-1]])[:, None] * _MIRRORS[:, None]
        steps = images.reshape(8, -1, 2) - b
        steps -= np.median(steps, axis=1, keepdims=True)
        return bool(((np.abs(steps).sum(axis=2) > MOVED) @ self._share).min() < DIFFERENT)


_MIRRORS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
