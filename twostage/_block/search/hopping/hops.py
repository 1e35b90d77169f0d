"""Soft-rectangle hopping. It reaches layouts that no straight cuts give, and suits spare room."""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twostage._block.model.instance import Instance
from twostage._block.search.flows import flow_graph, flow_totals, temperature_unit
from twostage._block.search.hopping.hop_kernel import Poses, Step, hop
from twostage._block.search.hopping.soft_kernel import LISTED, MEMORY, Scratch, SoftModel, relax
from twostage._block.search.hopping.window import window
from twostage._block.search.parameters import HOPPING, LARGE
from twostage._core.arrays import Floats
from twostage._runtime import random_numbers
from twostage._runtime.compilation import scalars
from twostage._runtime.cooling import Ends, cooling_steps, geometric


def basin_hopping(
    instance: Instance,
    start: Floats,
    rng: np.random.Generator,
    hops: float,
    temperatures: Ends,
    penalties: Ends,
    deadline: float = math.inf,
) -> Floats:
    """Boxes that overlap little or not at all, for the cone program to finish.

    The temperatures are in the `temperature_unit`, and the penalties are the weights of violations.
    """
    chain, state, unit = (
        _Chain(instance, start),
        random_numbers.seeded(rng),
        temperature_unit(instance),
    )
    chain.relax_fully(penalties[0], HOPPING.smoothing[0])
    large = instance.movable >= LARGE
    hops_a_step = HOPPING.window_hops if large else int(min(max(hops / 40, 5), 200))
    for count, progress in enumerate(cooling_steps(hops, hops_a_step, deadline), 1):
        step = Step(
            geometric(temperatures, progress) * unit,
            geometric(penalties, progress),
            geometric(HOPPING.smoothing, progress),
        )
        if not large:
            chain.hop(state, hops_a_step, step)
            continue
        chain.hop_in_window(int(rng.integers(instance.movable)), state, step)
        if count % (instance.movable // HOPPING.window) == 0:
            chain.relax_fully(step.penalty, step.smoothing)
    if not large:
        chain.poses.current[:] = chain.poses.best
    for harder in (1, 3, 10):
        if not large or time.time() < deadline + 1:
            chain.relax_fully(harder * penalties[1], 0.01)
    return instance.shaped(chain.boxes())


class _Chain:
    """The kernel's arrays for one instance."""

    def __init__(self, instance: Instance, boxes: Floats) -> None:
        self.instance, self.model, self.scratch = instance, _model(instance), _scratch(instance)
        self.poses = Poses(*np.zeros((3, _length(instance.movable)), dtype=np.float32))
        x, y, w, h = instance.shaped(boxes)[: instance.movable].T
        self._rows()[:] = x, y, (w - h) / (2 * np.sqrt(instance.area))

    def _rows(self) -> NDArray[Any]:
        return self.poses.current[: 3 * self.instance.movable].reshape(3, -1)

    def boxes(self) -> Floats:
        x, y, u = self._rows().astype(float)
        sides = np.sqrt(self.instance.area) * (np.hypot(1, u) + np.outer([1, -1], u))
        return np.vstack([np.column_stack([x, y, *sides]), self.instance.anchored])

    def relax_fully(self, penalty: float, smoothing: float) -> None:
        relax(
            self.model,
            self.scratch,
            self.poses.current,
            float(penalty),
            smoothing,
            600,
            math.inf,
            1e-4,
        )
        self.poses.best[:] = self.poses.current

    def hop(self, state: random_numbers.RandomState, hops: int, step: Step) -> None:
        hop(self.model, self.scratch, self.poses, state, hops, step)

    def hop_in_window(self, middle: int, state: random_numbers.RandomState, step: Step) -> None:
        boxes = self.boxes()
        part, inside, corner = window(self.instance, boxes, middle, HOPPING.window)
        chain, shift = _Chain(part, boxes[inside]), np.append(corner, 0)[:, None]
        chain._rows()[:] = self._rows()[:, inside] - shift
        chain.hop(state, HOPPING.window_hops, step)
        self._rows()[:, inside] = chain._rows() + shift


def _length(movable: int) -> int:
    """The length of a pose, padded to whole vector registers."""
    return -(-3 * movable // 16) * 16


def _model(instance: Instance) -> SoftModel:
    n, area, least = instance.movable, instance.area, instance.min_size
    side, total = np.sqrt(area), flow_totals(instance)
    limits = (least - area[:, None] / least) * [1, -1] / (2 * side[:, None])
    rigid = limits[:, 1] - limits[:, 0] < 1e-6
    limits[instance.turnable] = np.abs(limits[instance.turnable]) * [-1, 1]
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
        flows=flow_graph(instance),
        conditions=instance.conditions,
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
        listed=scalars(LISTED),
        steps=np.zeros((MEMORY, length), dtype=np.float32),
        changes=np.zeros((MEMORY, length), dtype=np.float32),
        rho=np.zeros(MEMORY),
        alpha=np.zeros(MEMORY),
        gradient=np.zeros(length, dtype=np.float32),
        trial=np.zeros(length, dtype=np.float32),
        trial_gradient=np.zeros(length, dtype=np.float32),
        direction=np.zeros(length, dtype=np.float32),
    )
