"""Soft-rectangle hopping. It reaches layouts that no straight cuts give, and suits spare room."""

import math

import numpy as np

from twostage._model.arrays import Floats, Instance
from twostage._search import dice
from twostage._search.flows import flow_matrix
from twostage._search.hopping_kernel import MEMORY, Bodies, Scratch, hop, relax
from twostage._search.schedule import between, stages

Q = dict(blur=(0.1, 0.03), optimism=4.0, enough=0.02, odds=(3, 1, 3, 1, 2, 0.2), base=0.5, soft=1.0, mob=1.0)
STATS = np.zeros((6, 4))


def hop_about(
    instance: Instance,
    start: Floats,
    rng: np.random.Generator,
    hops: float,
    heat: tuple[float, float],
    hardness: tuple[float, float],
    deadline: float = math.inf,
) -> Floats:
    """Boxes that overlap little or not at all, for the cone program to finish."""
    bodies, scratch, state = _bodies(instance), _scratch(instance), dice.seeded(rng)
    poses = _poses(instance, start)
    energy = relax(bodies, scratch, poses[0], hardness[0], Q["blur"][0], 500, math.inf, 0.0, 1e-3)
    poses[1] = poses[0]
    step = int(min(max(hops / 40, 5), 200))
    odds = np.cumsum(Q["odds"]) / sum(Q["odds"])
    for progress in stages(hops, step, deadline):
        temperature = between(heat, progress) * max(energy, 1e-3) / instance.movable
        energy = hop(bodies, scratch, poses, state, step, temperature, between(hardness, progress), between(Q["blur"], progress), Q["optimism"], Q["enough"] * temperature, odds, STATS, Q["soft"])
    for harder in (3, 10):
        relax(bodies, scratch, poses[1], harder * hardness[1], 0.01, 1000, math.inf, 0.0, 1e-5)
    return _boxes(instance, poses[1])


def _poses(instance: Instance, boxes: Floats) -> np.ndarray:
    n = instance.movable
    x, y, w, h = instance.shaped(boxes)[:n].T
    poses = np.zeros((3, _length(n)), dtype=np.float32)
    poses[:, : 3 * n] = np.concatenate([x, y, (w - h) / (2 * np.sqrt(instance.area))])
    return poses


def _boxes(instance: Instance, pose: np.ndarray) -> Floats:
    x, y, u = pose[: 3 * instance.movable].astype(float).reshape(3, -1)
    return instance.shaped(np.column_stack([x, y, np.hypot(1, u) + u, np.hypot(1, u) - u]))


def _length(movable: int) -> int:
    """The length of a pose, padded to whole vector registers."""
    return -(-3 * movable // 16) * 16


def _bodies(instance: Instance) -> Bodies:
    n, area, least = instance.movable, instance.area, instance.min_size
    side, flows = np.sqrt(area), flow_matrix(instance)
    limits = (least - area[:, None] / least) * [1, -1] / (2 * side[:, None])
    rigid = limits[:, 1] - limits[:, 0] < 1e-6
    limits[instance.turnable] = np.abs(limits[instance.turnable]) * [-1, 1]
    total = flows.sum(axis=1)[: instance.solid]
    stiffness = (1 - Q["base"]) * total + Q["base"] * max(total[:n].mean(), 1e-3)
    mobility = np.zeros(_length(n), dtype=np.float32)
    mobility[: 3 * n] = np.concatenate([np.ones(2 * n), ~rigid * Q["mob"] / area]) / np.tile(stiffness[:n], 3)
    return Bodies(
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
        counts=np.zeros(2, dtype=np.int64),
        steps=np.zeros((MEMORY, length), dtype=np.float32),
        changes=np.zeros((MEMORY, length), dtype=np.float32),
        curvature=np.zeros((MEMORY, 2)),
        vectors=np.zeros((4, length), dtype=np.float32),
    )
