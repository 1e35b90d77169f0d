"""The flows and the distance, as all kernels read them."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from twostage._runtime.compilation import Array, inline_kernel, kernel_template

X, Y, WIDTH, HEIGHT = range(4)
"""The columns of an array of rectangles."""


class FlowGraph(NamedTuple):
    """Each flow once, in `pairs` and `weights`; and twice by node, as a sparse matrix's rows.

    Node i's flows are the entries ``first[i]`` to ``first[i + 1]`` of `partner` and `weight`.
    """

    pairs: Array
    weights: Array
    first: Array
    partner: Array
    weight: Array
    euclidean: bool


@inline_kernel
def distance(dx: float, dy: float, euclidean: bool) -> float:
    return np.sqrt(dx * dx + dy * dy) if euclidean else abs(dx) + abs(dy)


@kernel_template
def by_best_lift(
    leg: Callable[[Any, Any, int], float], site: Any, a: Any, b: Any, passed: float, rises: Array
) -> float:
    """The shortest trip between levels. ``leg(site, a, k)`` is the way from `a` to lift k."""
    best = math.inf
    for k in range(len(rises)):
        best = min(best, leg(site, a, k) + passed * rises[k] + leg(site, b, k))
    return best


@inline_kernel
def travel(flows: FlowGraph, centres: Array) -> float:
    total = 0.0
    for k in range(len(flows.pairs)):
        i, j = flows.pairs[k, 0], flows.pairs[k, 1]
        dx, dy = centres[i, X] - centres[j, X], centres[i, Y] - centres[j, Y]
        total += flows.weights[k] * distance(dx, dy, flows.euclidean)
    return total


@inline_kernel
def smooth_travel(flows: FlowGraph, box: Array, push: Array, smoothing: float) -> float:
    """The cost, with the corner of each distance rounded off over a length of `smoothing`.

    Its gradient is added to `push`.
    """
    energy, sharpness = 0.0, 1 / smoothing
    for k in range(len(flows.weights)):
        i, j, weight = flows.pairs[k, 0], flows.pairs[k, 1], flows.weights[k]
        dx, dy = box[i, X] - box[j, X], box[i, Y] - box[j, Y]
        if flows.euclidean:
            length = math.sqrt(dx * dx + dy * dy + 1e-4)
            gx, gy = dx / length, dy / length
        else:
            gx, gy = min(max(dx * sharpness, -1.0), 1.0), min(max(dy * sharpness, -1.0), 1.0)
            length = gx * (dx - gx * smoothing / 2) + gy * (dy - gy * smoothing / 2)
        energy += weight * length
        push[i, X] += weight * gx
        push[i, Y] += weight * gy
        push[j, X] -= weight * gx
        push[j, Y] -= weight * gy
    return energy
