"""The energy of soft rectangles and its relaxation, compiled.

A *pose* is one vector: every movable department's x, then its y, then its stretch u. The
stretch gives a width of √a (√(1 + u²) + u) and a height of √a (√(1 + u²) - u), so the area is
always exact and turning is a change of sign. The energy is the smoothed travel cost, plus
`hardness` times the squares of overlaps and of violation_depths on walls and shape limits.
"""

import math
from typing import NamedTuple

import numpy as np

from twostage._runtime.compilation import Array, inline_kernel, lean_kernel

MEMORY = 4
"""The steps that L-BFGS remembers."""
_SKIN = 0.4  # how far the neighbour list looks


class SoftModel(NamedTuple):
    """The problem, as the kernel reads it.

    `limits` holds the least and greatest stretch, `stiffness` weighs each solid node's overlaps,
    and `mobility` is the preconditioner: zero for the stretch of a department of given size.
    """

    floor: Array
    side: Array
    limits: Array
    stiffness: Array
    mobility: Array
    pairs: Array
    weights: Array
    first: Array
    partner: Array
    apart: Array
    clearance: Array
    euclidean: bool


class Scratch(NamedTuple):
    """Working arrays. `box` rows are (x, y, half width, half height), and `push` their gradient."""

    box: Array
    push: Array
    listed_at: Array
    order: Array
    near: Array
    touching: Array
    listed: Array
    steps: Array
    changes: Array
    curvature: Array
    vectors: Array


@inline_kernel
def _list_neighbours(movable: int, scratch: Scratch) -> None:
    """List the pairs within the skin of each other, by a sweep in x."""
    box, order, near = scratch.box, scratch.order, scratch.near
    for k in range(len(order)):
        node, slot = order[k], k
        while (
            slot and box[order[slot - 1], 0] - box[order[slot - 1], 2] > box[node, 0] - box[node, 2]
        ):
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = node
        for column in range(4):
            scratch.listed_at[node, column] = box[node, column]
    count = 0
    for k in range(len(order)):
        i = order[k]
        for later in range(k + 1, min(len(order), k + len(near) - count)):
            j = order[np.uint32(later)]
            if box[j, 0] - box[j, 2] > box[i, 0] + box[i, 2] + _SKIN:
                break
            near[np.uint32(count), 0], near[np.uint32(count), 1] = i, j
            close = abs(box[i, 1] - box[j, 1]) - box[i, 3] - box[j, 3] < _SKIN
            count += close & (min(i, j) < movable)
    scratch.listed[0] = count


@inline_kernel
def _overlap(box: Array, push: Array, i: int, j: int, apart: float, weight: float) -> float:
    """The square of a smooth minimum of the two overlaps, which must not be negative."""
    dx, dy = box[i, 0] - box[j, 0], box[i, 1] - box[j, 1]
    ox = max(box[i, 2] + box[j, 2] + apart - abs(dx), 0.0)
    oy = max(box[i, 3] + box[j, 3] + apart - abs(dy), 0.0)
    inverse = 1 / (ox + oy + 1e-12)
    depth = ox * oy * inverse
    scale = 2 * weight * depth * inverse * inverse
    by_x, by_y = scale * oy * oy, scale * ox * ox
    along_x, along_y = math.copysign(by_x, dx), math.copysign(by_y, dy)
    push[i, 0] -= along_x
    push[i, 1] -= along_y
    push[i, 2] += by_x
    push[i, 3] += by_y
    push[j, 0] += along_x
    push[j, 1] += along_y
    push[j, 2] += by_x
    push[j, 3] += by_y
    return weight * depth * depth


@inline_kernel
def _collisions(bodies: SoftModel, scratch: Scratch, hardness: float) -> float:
    box, push, near, stiffness = scratch.box, scratch.push, scratch.near, bodies.stiffness
    count, energy = 0, 0.0
    for k in range(scratch.listed[0]):
        i, j = near[k, 0], near[k, 1]
        scratch.touching[np.uint32(count)] = k
        in_x = abs(box[i, 0] - box[j, 0]) < box[i, 2] + box[j, 2]
        count += in_x & (abs(box[i, 1] - box[j, 1]) < box[i, 3] + box[j, 3])
    for k in range(count):
        i, j = near[scratch.touching[k], 0], near[scratch.touching[k], 1]
        energy += _overlap(box, push, i, j, 0.0, hardness * (stiffness[i] + stiffness[j]) / 2)
    for k in range(len(bodies.clearance)):
        i, j = bodies.apart[k, 0], bodies.apart[k, 1]
        weight = hardness * (stiffness[i] + stiffness[j])
        energy += _overlap(box, push, i, j, bodies.clearance[k], weight)
    return energy


@inline_kernel
def _travel(bodies: SoftModel, box: Array, push: Array, blur: float) -> float:
    """The cost, with the corner of each distance rounded off over a length of `blur`."""
    energy, sharpness = 0.0, 1 / blur
    for k in range(len(bodies.weights)):
        i, j, weight = bodies.pairs[k, 0], bodies.pairs[k, 1], bodies.weights[k]
        dx, dy = box[i, 0] - box[j, 0], box[i, 1] - box[j, 1]
        if bodies.euclidean:
            distance = math.sqrt(dx * dx + dy * dy + 1e-4)
            gx, gy = dx / distance, dy / distance
        else:
            gx, gy = min(max(dx * sharpness, -1.0), 1.0), min(max(dy * sharpness, -1.0), 1.0)
            distance = gx * (dx - gx * blur / 2) + gy * (dy - gy * blur / 2)
        energy += weight * distance
        push[i, 0] += weight * gx
        push[i, 1] += weight * gy
        push[j, 0] -= weight * gx
        push[j, 1] -= weight * gy
    return energy


@inline_kernel
def _energy(
    bodies: SoftModel, scratch: Scratch, pose: Array, gradient: Array, hardness: float, blur: float
) -> float:
    n, box, push, was = len(bodies.side), scratch.box, scratch.push, scratch.listed_at
    energy = drift = 0.0
    for i in range(n):
        u = pose[np.uint32(2 * n + i)]
        half, root = bodies.side[i] / 2, math.sqrt(1 + u * u)
        box[i, 0], box[i, 1] = pose[i], pose[np.uint32(n + i)]
        box[i, 2], box[i, 3] = half * (root + u), half * (root - u)
        weight = hardness * bodies.stiffness[i]
        for axis in range(2):
            centre, reach = box[i, axis], box[i, 2 + axis]
            low, high = max(reach - centre, 0.0), max(centre + reach - bodies.floor[axis], 0.0)
            energy += weight * (low * low + high * high)
            push[i, axis], push[i, 2 + axis] = 2 * weight * (high - low), 2 * weight * (high + low)
            drift = max(drift, abs(centre - was[i, axis]) + reach - was[i, 2 + axis])
    if drift > _SKIN / 2:
        _list_neighbours(n, scratch)
    energy += _collisions(bodies, scratch, hardness) + _travel(bodies, box, push, blur)
    for i in range(n):
        u = pose[np.uint32(2 * n + i)]
        beyond = u - min(max(u, bodies.limits[i, 0]), bodies.limits[i, 1])
        weight = hardness * bodies.stiffness[i] * bodies.side[i] ** 2
        energy += weight * beyond * beyond
        stretch = (push[i, 2] * box[i, 2] - push[i, 3] * box[i, 3]) * bodies.side[i]
        gradient[i], gradient[np.uint32(n + i)] = push[i, 0], push[i, 1]
        gradient[np.uint32(2 * n + i)] = stretch / (box[i, 2] + box[i, 3]) + 2 * weight * beyond
    return energy


@inline_kernel
def _dot(a: Array, b: Array) -> float:
    total = np.float32(0)
    for k in range(len(a)):
        total += a[k] * b[k]
    return total  # type: ignore[return-value]


@inline_kernel
def _add(to: Array, factor: float, vector: Array) -> None:
    for k in range(len(to)):
        to[k] += np.float32(factor) * vector[k]


@inline_kernel
def copy(to: Array, vector: Array) -> None:
    for k in range(len(to)):
        to[k] = vector[k]


@inline_kernel
def _direction(bodies: SoftModel, scratch: Scratch, out: Array, stored: int, scale: float) -> None:
    """The two-loop recursion of L-BFGS, in place on the gradient."""
    steps, changes, curvature = scratch.steps, scratch.changes, scratch.curvature
    for age in range(min(stored, MEMORY)):
        k = np.uint32(stored - 1 - age) % MEMORY
        curvature[k, 1] = curvature[k, 0] * _dot(steps[k], out)
        _add(out, -curvature[k, 1], changes[k])
    for entry in range(len(out)):
        out[entry] *= np.float32(scale) * bodies.mobility[entry]
    for index in range(max(stored - MEMORY, 0), stored):
        k = np.uint32(index) % MEMORY
        _add(out, curvature[k, 1] - curvature[k, 0] * _dot(changes[k], out), steps[k])


@lean_kernel
def relax(
    bodies: SoftModel,
    scratch: Scratch,
    pose: Array,
    hardness: float,
    blur: float,
    iterations: int,
    goal: float,
    enough: float,
) -> float:
    """Lower the pose's energy by L-BFGS, and return it.

    Stops when a few steps gain less than `enough`, or too little to reach `goal` even if they
    were repeated four times.
    """
    vectors = scratch.vectors
    gradient, trial, slopes, direction = vectors[0], vectors[1], vectors[2], vectors[3]
    copy(trial, pose)
    energy = checkpoint = math.inf
    stored, scale, length, descent = 0, 0.5 / hardness, 0.0, 0.0
    for iteration in range(iterations):
        reached = _energy(bodies, scratch, trial, slopes, hardness, blur)
        if reached <= energy - 1e-4 * length * descent:
            if iteration:
                step, change = scratch.steps[stored % MEMORY], scratch.changes[stored % MEMORY]
                along = scaled_change = np.float32(0)
                for k in range(len(pose)):
                    step[k], change[k] = trial[k] - pose[k], slopes[k] - gradient[k]
                    along += step[k] * change[k]
                    scaled_change += change[k] * change[k] * bodies.mobility[k]
                if along > 1e-10:
                    scratch.curvature[stored % MEMORY, 0] = 1 / along
                    stored, scale = stored + 1, float(along / scaled_change)
                else:
                    stored, scale = 0, min(2 * scale, 10.0)
            energy = reached
            for k in range(len(pose)):
                pose[k], gradient[k], direction[k] = trial[k], slopes[k], slopes[k]
            _direction(bodies, scratch, direction, stored, scale)
            descent = _dot(direction, gradient)
            length = min(1.0, 1 / math.sqrt(_dot(direction, direction) + 1e-20))
        else:  # the minimum of a parabola through what is known
            rise = reached - energy + length * descent
            length *= min(max(length * descent / (2 * rise + 1e-20), 0.1), 0.5)
        if iteration % 6 == 5:
            gain, checkpoint = checkpoint - energy, energy
            if gain < enough or energy - 4 * gain > goal:
                break
        for k in range(len(pose)):
            trial[k] = pose[k] - np.float32(length) * direction[k]
    return energy
