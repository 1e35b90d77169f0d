"""Soft-rectangle hopping. It reaches layouts that no straight cuts give, and suits spare room."""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twostage._block.model.instance import Instance
from twostage._block.search.flows import flow_matrix, temperature_unit
from twostage._block.search.hopping_kernel import Climate, hop
from twostage._block.search.soft_kernel import MEMORY, Scratch, SoftModel, relax
from twostage._block.search.window import window
from twostage._core.arrays import Floats
from twostage._runtime import random_numbers
from twostage._runtime.cooling import LARGE, between, stages

_BLUR = (0.08, 0.03)
_WINDOW = 24  # departments
_WINDOW_HOPS = 200


def basin_hopping(
    instance: Instance,
    start: Floats,
    rng: np.random.Generator,
    hops: float,
    heat: tuple[float, float],
    hardness: tuple[float, float],
    deadline: float = math.inf,
) -> Floats:
    """Boxes that overlap little or not at all, for the cone program to finish.

    `heat` and `hardness` are the first and last; heat is in the `temperature_unit`.
    """
    walk, state, unit = (
        _Chain(instance, start),
        random_numbers.seeded(rng),
        temperature_unit(instance),
    )
    walk.settle(hardness[0], _BLUR[0])
    large = instance.movable >= LARGE
    step = _WINDOW_HOPS if large else int(min(max(hops / 40, 5), 200))
    for count, progress in enumerate(stages(hops, step, deadline), 1):
        climate = Climate(
            between(heat, progress) * unit, between(hardness, progress), between(_BLUR, progress)
        )
        if not large:
            walk.hop(state, step, climate)
            continue
        walk.hop_in_window(int(rng.integers(instance.movable)), state, climate)
        if count % (instance.movable // _WINDOW) == 0:
            walk.settle(climate.hardness, climate.blur)
    walk.poses[0] = walk.poses[0 if large else 1]
    for harder in (1, 3, 10):
        if not large or time.time() < deadline + 1:
            walk.settle(harder * hardness[1], 0.01)
    return instance.shaped(walk.boxes())


class _Chain:
    """The kernel's arrays for one instance. See `hop` for the three poses."""

    def __init__(self, instance: Instance, boxes: Floats) -> None:
        self.instance, self.bodies, self.scratch = instance, _bodies(instance), _scratch(instance)
        self.poses = np.zeros((3, _length(instance.movable)), dtype=np.float32)
        x, y, w, h = instance.shaped(boxes)[: instance.movable].T
        self._rows()[:] = x, y, (w - h) / (2 * np.sqrt(instance.area))

    def _rows(self) -> NDArray[Any]:
        return self.poses[0, : 3 * self.instance.movable].reshape(3, -1)

    def boxes(self) -> Floats:
        x, y, u = self._rows().astype(float)
        sides = np.sqrt(self.instance.area) * (np.hypot(1, u) + np.outer([1, -1], u))
        return np.vstack([np.column_stack([x, y, *sides]), self.instance.anchored])

    def settle(self, hardness: float, blur: float) -> None:
        relax(self.bodies, self.scratch, self.poses[0], float(hardness), blur, 600, math.inf, 1e-4)
        self.poses[1] = self.poses[0]

    def hop(self, state: random_numbers.RandomState, hops: int, climate: Climate) -> None:
        hop(self.bodies, self.scratch, self.poses, state, hops, climate)

    def hop_in_window(
        self, middle: int, state: random_numbers.RandomState, climate: Climate
    ) -> None:
        boxes = self.boxes()
        part, inside, corner = window(self.instance, boxes, middle, _WINDOW)
        walk, shift = _Chain(part, boxes[inside]), np.append(corner, 0)[:, None]
        walk._rows()[:] = self._rows()[:, inside] - shift
        walk.hop(state, _WINDOW_HOPS, climate)
        self._rows()[:, inside] = walk._rows() + shift


def _length(movable: int) -> int:
    """The length of a pose, padded to whole vector registers."""
    return -(-3 * movable // 16) * 16


def _bodies(instance: Instance) -> SoftModel:
    n, area, least = instance.movable, instance.area, instance.min_size
    side, flows = np.sqrt(area), flow_matrix(instance)
    limits = (least - area[:, None] / least) * [1, -1] / (2 * side[:, None])
    rigid = limits[:, 1] - limits[:, 0] < 1e-6
    limits[instance.turnable] = np.abs(limits[instance.turnable]) * [-1, 1]
    total = flows.sum(axis=1)[: instance.solid]
    stiffness = 0.3 * total + 0.7 * max(total[:n].mean(), 1e-3)
    mobility = np.zeros(_length(n), dtype=np.float32)
    mobility[: 3 * n] = np.concatenate([np.ones(2 * n), ~rigid * 3 / area]) / np.tile(
        stiffness[:n], 3
    )
    return SoftModel(
        floor=np.array(instance.floor),
        side=side,
        limits=limits,
        stiffness=stiffness,
        mobility=mobility,
        pairs=np.ascontiguousarray(instance.pairs, dtype=np.uint32),
        weights=np.array(instance.weights),
        first=flows.indptr.astype(np.int64),
        partner=flows.indices.astype(np.uint32),
        apart=np.ascontiguousarray(instance.apart, dtype=np.uint32),
        clearance=np.array(instance.clearance),
        euclidean=instance.euclidean,
    )


def _scratch(instance: Instance) -> Scratch:
    n, solid, length = instance.movable, instance.solid, _length(instance.movable)
    box = np.vstack([np.zeros((n, 4)), instance.anchored * [1, 1, 0.5, 0.5]])
    room = solid * min(solid, 100) + 1
    return Scratch(
        box=box,
        push=np.zeros_like(box),
        listed_at=np.full_like(box, -1e9),
        order=np.arange(solid, dtype=np.uint32),
        near=np.zeros((room, 2), dtype=np.uint32),
        touching=np.zeros(room, dtype=np.uint32),
        listed=np.zeros(1, dtype=np.int64),
        steps=np.zeros((MEMORY, length), dtype=np.float32),
        changes=np.zeros((MEMORY, length), dtype=np.float32),
        curvature=np.zeros((MEMORY, 2)),
        vectors=np.zeros((4, length), dtype=np.float32),
    )
