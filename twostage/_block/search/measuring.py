"""The true cost of some boxes, on one level or on several, as the checker would find it."""

import math
from dataclasses import replace

import numpy as np

from twostage._block.cone.routed import route, routed_cost
from twostage._block.model.instance import Instance
from twostage._block.model.storeys import Storey, best_lifts, storey, straight_legs
from twostage._block.relations.boxes import is_legal
from twostage._core.arrays import Floats, Ints
from twostage._core.rectangles import TOLERANCE


def level_cost(instance: Instance, boxes: Floats) -> float:
    """Of an instance without levels. It is infinite unless the boxes are legal."""
    if not is_legal(instance, boxes):
        return math.inf
    if instance.access:
        return routed_cost(instance, boxes, route(instance, boxes))
    return instance.cost(boxes)


class Measured:
    """A layout that is changed a level at a time, with the way from each node to each lift."""

    def __init__(self, instance: Instance, boxes: Floats, levels: Ints | None) -> None:
        self.instance, self.boxes, self.levels = instance, boxes.copy(), levels
        self.all_levels = range(instance.building.levels if instance.building else 1)
        self._costs: dict[int, float] = {}
        if instance.building:
            self._legs = straight_legs(instance, boxes)
            for level in self.all_levels if instance.access else ():
                self._measure_legs(level)

    def storey(self, level: int) -> Storey:
        if self.levels is None:
            return Storey(self.instance, np.arange(self.instance.size))
        return storey(self.instance, self.levels, self._legs, level)

    def change(self, level: int, boxes: Floats, cost: float | None = None) -> None:
        """Take these as the boxes of that level's `storey`, whose `cost` may be known."""
        self.boxes[self.storey(level).nodes], self._costs = boxes, {}
        if self.instance.building:  # other lifts may now be best
            self._measure_legs(level)
        elif cost is not None:
            self._costs[level] = cost

    def _measure_legs(self, level: int) -> None:
        """Where no aisle leads to a lift yet, the straight distance stands in."""
        assert self.instance.building
        part, nodes = self.storey(level)
        self._legs[nodes] = straight_legs(self.instance, self.boxes)[nodes]
        if part.access:
            lifts = np.searchsorted(nodes, self.instance.building.lifts)
            ends = np.setdiff1d(part.access.targets, lifts)
            pairs: Ints = np.column_stack([ends.repeat(len(lifts)), np.tile(lifts, len(ends))])
            ways = [pairs, pairs[:, ::-1]] if part.equipment else [pairs]  # out, and in
            pairs = np.vstack(ways)
            to_lifts = replace(part, pairs=pairs, weights=np.zeros(len(pairs)))
            driven = route(to_lifts, self.boxes[nodes]).lengths[: len(pairs)]
            driven = driven.reshape(len(ways), len(ends), len(lifts)).swapaxes(0, 1)
            straight = self._legs[nodes[ends]]
            self._legs[nodes[ends]] = np.where(np.isfinite(driven), driven, straight)

    def could_be_legal(self) -> bool:
        """Whether no level is too full, and what must share a level does."""
        if self.levels is None:
            return True
        instance = self.instance
        areas = np.r_[instance.area, instance.obstacles[:, 2:].prod(axis=1)]
        fullest = np.bincount(self.levels[: instance.solid], areas).max()
        parted = np.diff(self.levels[instance.conditions.choices.ties()]).any()
        return bool(fullest <= instance.floor.prod() * (1 + TOLERANCE) and not parted)

    def cost_on(self, level: int) -> float:
        if level not in self._costs:
            part, nodes = self.storey(level)
            self._costs[level] = level_cost(part, self.boxes[nodes])
        return self._costs[level]

    def level_costs(self) -> list[float]:
        return list(map(self.cost_on, self.all_levels))

    def in_lifts(self) -> float:
        """What the ways up and down add to the `level_costs`."""
        if self.levels is None:
            return 0.0
        rises = best_lifts(self.instance, self.levels, self._legs, self.instance.pairs)[1]
        return float(self.instance.weights @ rises)

    def cost(self) -> float:
        return sum(self.level_costs()) + self.in_lifts() if self.could_be_legal() else math.inf
