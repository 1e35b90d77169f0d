"""The elite pool: the best solutions of a search that really differ."""

import math
from collections.abc import Callable
from itertools import compress
from typing import Generic, Protocol, TypeVar

import numpy as np


class Costed(Protocol):
    @property
    def cost(self) -> float: ...


Member = TypeVar("Member", bound=Costed)


class Elite(Generic[Member]):
    """Up to `capacity` solutions, cheapest first, of which no two are `alike`."""

    def __init__(self, capacity: int, alike: Callable[[Member, Member], bool]) -> None:
        self.capacity, self.alike = capacity, alike
        self.members: list[Member] = []

    @property
    def cutoff(self) -> float:
        """The cost that a newcomer must stay below."""
        return self.members[-1].cost if len(self.members) == self.capacity else math.inf

    def add(self, new: Member) -> bool:
        """Admit a solution in place of those like it, if it beats them all; say if it did."""
        if new.cost >= self.cutoff:
            return False
        alike = [self.alike(new, member) for member in self.members]
        if any(new.cost >= member.cost * (1 - 1e-8) for member in compress(self.members, alike)):
            return False
        others = [member for member, same in zip(self.members, alike, strict=True) if not same]
        self.members = sorted([*others, new], key=lambda member: member.cost)[: self.capacity]
        return True

    def pick(self, rng: np.random.Generator, greed: float) -> Member:
        """A random member: any with a `greed` of 1, and the better ones more often above it."""
        return self.members[int(len(self.members) * rng.random() ** greed)]
