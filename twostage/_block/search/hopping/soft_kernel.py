"""The energy of soft rectangles and its relaxation, compiled.

A *pose* is one vector: every movable department's x, then its y, then its stretch u. The
stretch gives a width of √a (√(1 + u²) + u) and a height of √a (√(1 + u²) - u), so the area is
always exact and turning is a change of sign. The energy is the smoothed travel cost, plus
`penalty` times the squares of overlaps and of all other violations.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._block.model.conditions import Conditions
from twostage._block.search.hopping.penalty_kernel import overlap_penalty, soft_penalty
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, FlowGraph, X, Y, smooth_travel
from twostage._runtime.by_address import by_address
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel

MEMORY = 4
"""The steps that L-BFGS remembers."""
_SKIN = 0.4  # how far the neighbour list looks
LISTED = np.dtype([("pairs", np.int64)])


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
    flows: FlowGraph
    conditions: Conditions


class Scratch(NamedTuple):
    """Working arrays.

    `box` rows are (x, y, half width, half height), and `push` holds their gradient. The next five
    are the neighbour list, and the rest belong to L-BFGS, with its usual ρ and α.
    """

    box: Array
    push: Array
    listed_at: Array
    order: Array
    near: Array
    touching: Array
    listed: Any
    steps: Array
    changes: Array
    rho: Array
    alpha: Array
    gradient: Array
    trial: Array
    trial_gradient: Array
    direction: Array


@inline_kernel
def _list_neighbours(movable: int, scratch: Scratch) -> None:
    """List the pairs within the skin of each other, by a sweep in x."""
    box, order, near = scratch.box, scratch.order, scratch.near
    for k in range(len(order)):
        node, slot = order[k], k
        while (
            slot
            and box[order[slot - 1], X] - box[order[slot - 1], WIDTH]
            > box[node, X] - box[node, WIDTH]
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
            if box[j, X] - box[j, WIDTH] > box[i, X] + box[i, WIDTH] + _SKIN:
                break
            near[np.uint32(count), 0], near[np.uint32(count), 1] = i, j
            close = abs(box[i, Y] - box[j, Y]) - box[i, HEIGHT] - box[j, HEIGHT] < _SKIN
            count += close & (min(i, j) < movable)
    scratch.listed.pairs = count


@inline_kernel
def _collisions(model: SoftModel, scratch: Scratch, penalty: float) -> float:
    box, push, near, stiffness = scratch.box, scratch.push, scratch.near, model.stiffness
    count, energy = 0, 0.0
    for k in range(scratch.listed.pairs):
        i, j = near[k, 0], near[k, 1]
        scratch.touching[np.uint32(count)] = k
        in_x = abs(box[i, X] - box[j, X]) < box[i, WIDTH] + box[j, WIDTH]
        count += in_x & (abs(box[i, Y] - box[j, Y]) < box[i, HEIGHT] + box[j, HEIGHT])
    for k in range(count):
        i, j = near[scratch.touching[k], 0], near[scratch.touching[k], 1]
        energy += overlap_penalty(box, push, i, j, 0.0, penalty * (stiffness[i] + stiffness[j]) / 2)
    euclidean = model.flows.euclidean
    return energy + soft_penalty(model.conditions, box, push, stiffness, penalty, euclidean)


@inline_kernel
def _energy(
    model: SoftModel,
    scratch: Scratch,
    pose: Array,
    gradient: Array,
    penalty: float,
    smoothing: float,
) -> float:
    n, box, push, was = len(model.side), scratch.box, scratch.push, scratch.listed_at
    energy = drift = 0.0
    for i in range(n):
        u = pose[np.uint32(2 * n + i)]
        half, root = model.side[i] / 2, math.sqrt(1 + u * u)
        box[i, X], box[i, Y] = pose[i], pose[np.uint32(n + i)]
        box[i, WIDTH], box[i, HEIGHT] = half * (root + u), half * (root - u)
        weight = penalty * model.stiffness[i]
        for axis in range(2):
            centre, reach = box[i, axis], box[i, WIDTH + axis]
            low, high = max(reach - centre, 0.0), max(centre + reach - model.floor[axis], 0.0)
            energy += weight * (low * low + high * high)
            push[i, axis], push[i, WIDTH + axis] = (
                2 * weight * (high - low),
                2 * weight * (high + low),
            )
            drift = max(drift, abs(centre - was[i, axis]) + reach - was[i, WIDTH + axis])
    if drift > _SKIN / 2:
        _list_neighbours(n, scratch)
    energy += _collisions(model, scratch, penalty) + smooth_travel(
        model.flows, box, push, smoothing
    )
    for i in range(n):
        u = pose[np.uint32(2 * n + i)]
        beyond = u - min(max(u, model.limits[i, 0]), model.limits[i, 1])
        weight = penalty * model.stiffness[i] * model.side[i] ** 2
        energy += weight * beyond * beyond
        stretch = (push[i, WIDTH] * box[i, WIDTH] - push[i, HEIGHT] * box[i, HEIGHT]) * model.side[
            i
        ]
        gradient[i], gradient[np.uint32(n + i)] = push[i, X], push[i, Y]
        gradient[np.uint32(2 * n + i)] = (
            stretch / (box[i, WIDTH] + box[i, HEIGHT]) + 2 * weight * beyond
        )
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
def _direction(model: SoftModel, scratch: Scratch, out: Array, stored: int, scale: float) -> None:
    """The two-loop recursion of L-BFGS, in place on the gradient."""
    steps, changes, rho, alpha = scratch.steps, scratch.changes, scratch.rho, scratch.alpha
    for age in range(min(stored, MEMORY)):
        k = np.uint32(stored - 1 - age) % MEMORY
        alpha[k] = rho[k] * _dot(steps[k], out)
        _add(out, -alpha[k], changes[k])
    for entry in range(len(out)):
        out[entry] *= np.float32(scale) * model.mobility[entry]
    for index in range(max(stored - MEMORY, 0), stored):
        k = np.uint32(index) % MEMORY
        _add(out, alpha[k] - rho[k] * _dot(changes[k], out), steps[k])


@lean_kernel
def relax(
    model: SoftModel,
    scratch: Scratch,
    pose: Array,
    penalty: float,
    smoothing: float,
    iterations: int,
    goal: float,
    enough: float,
) -> float:
    """Lower the pose's energy by L-BFGS, and return it.

    Stops when a few steps gain less than `enough`, or too little to reach `goal` even if they
    were repeated four times.
    """
    model, scratch = by_address(model), by_address(scratch)
    gradient, trial, slopes = scratch.gradient, scratch.trial, scratch.trial_gradient
    direction = scratch.direction
    copy(trial, pose)
    energy = checkpoint = math.inf
    stored, scale, length, descent = 0, 0.5 / penalty, 0.0, 0.0
    for iteration in range(iterations):
        reached = _energy(model, scratch, trial, slopes, penalty, smoothing)
        if reached <= energy - 1e-4 * length * descent:
            if iteration:
                step, change = scratch.steps[stored % MEMORY], scratch.changes[stored % MEMORY]
                along = scaled_change = np.float32(0)
                for k in range(len(pose)):
                    step[k], change[k] = trial[k] - pose[k], slopes[k] - gradient[k]
                    along += step[k] * change[k]
                    scaled_change += change[k] * change[k] * model.mobility[k]
                if along > 1e-10:
                    scratch.rho[stored % MEMORY] = 1 / along
                    stored, scale = stored + 1, float(along / scaled_change)
                else:
                    stored, scale = 0, min(2 * scale, 10.0)
            energy = reached
            for k in range(len(pose)):
                pose[k], gradient[k], direction[k] = trial[k], slopes[k], slopes[k]
            _direction(model, scratch, direction, stored, scale)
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
