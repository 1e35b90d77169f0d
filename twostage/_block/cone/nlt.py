"""The third stage of NLT, with its interchanges (van Camp et al. 1991; Jankovits 2007, 3.1.2)."""

import math
import time

import numpy as np

from twostage._block.cone.overlap import OverlapModel
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats, Ints

_WEIGHTS = (3.0, 10.0, 30.0, 100.0, 300.0)
_SMOOTHING = 0.05
_INTERCHANGES = 4  # tried after each solve


def squared_violation(depths: Floats) -> tuple[float, Floats]:
    """The sum of each pair's squared distance from meeting either non-overlap constraint."""
    violation = np.zeros_like(depths)
    nearer = np.arange(len(depths)), depths.argmin(axis=1)
    violation[nearer] = depths[nearer]
    return float((violation**2).sum()), 2 * violation


def nlt(instance: Instance, boxes: Floats, deadline: float = math.inf) -> Floats:
    """Raise the penalty until it is under 1% of the total. Slight overlaps may remain."""
    blocks = OverlapModel(instance, deadline)
    for step, weight in enumerate(_WEIGHTS):
        boxes, total = blocks.relax(
            boxes, squared_violation, weight, _SMOOTHING, freedom=1 if step else 0.5
        )
        boxes, total = interchange(blocks, boxes, total, weight)
        if blocks.energy(blocks.state(boxes), squared_violation, 0, _SMOOTHING)[0] >= 0.99 * total:
            break
    return boxes


def interchange(
    blocks: OverlapModel, boxes: Floats, total: float, weight: float
) -> tuple[Floats, float]:
    """Exchange the most promising pairs, solve again, and keep each exchange that pays."""
    for pair in _promising(blocks.instance, boxes)[:_INTERCHANGES]:
        if time.time() > blocks.deadline:
            break
        swapped = boxes.copy()
        swapped[pair] = boxes[pair[::-1]]
        swapped, value = blocks.relax(
            blocks.instance.shaped(swapped), squared_violation, weight, _SMOOTHING, iterations=30
        )
        if value < total:
            boxes, total = swapped, value
    return boxes, total


def _promising(instance: Instance, boxes: Floats) -> Ints:
    """Pairs of like area, those first whose exchange of centres would save the most."""
    n, flows = instance.movable, np.zeros((instance.size, instance.size))
    flows[*instance.pairs.T] = flows[*instance.pairs.T[::-1]] = instance.weights
    steps = boxes[:, None, :2] - boxes[None, :, :2]
    distances = instance.lengths(steps)
    cost_at = flows @ distances  # of each department at each other's centre
    change = cost_at - np.diag(cost_at)[:, None] + flows * distances
    pairs = np.column_stack(np.triu_indices(n, 1))
    pairs = pairs[np.abs(np.log(instance.area[pairs]) @ (1, -1)) <= math.log(2)]
    return pairs[np.argsort((change + change.T)[*pairs.T], kind="stable")]
