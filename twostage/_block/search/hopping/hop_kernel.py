"""Basin hopping over soft rectangles, compiled."""

import math
from typing import NamedTuple

import numpy as np

from twostage._block.search.hopping.soft_kernel import Scratch, SoftModel, copy, relax
from twostage._block.search.travel_kernel import WIDTH, X, Y
from twostage._runtime.by_address import by_address
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform


class Poses(NamedTuple):
    """The run's pose, the best one of the latest call, and room for a trial."""

    current: Array
    best: Array
    trial: Array


class Step(NamedTuple):
    """What the cooling schedule sets at each step."""

    temperature: float
    penalty: float
    smoothing: float


@inline_kernel
def _stretch(model: SoftModel, pose: Array, i: int, u: float) -> None:
    """Give a department the allowed stretch that is nearest to `u`."""
    low, high, slot = model.limits[i, 0], model.limits[i, 1], 2 * len(model.side) + i
    rigid = model.mobility[slot] == 0
    pose[slot] = (low if 2 * u < low + high else high) if rigid else min(max(u, low), high)


@inline_kernel
def _half(model: SoftModel, pose: Array, i: int, axis: int) -> float:
    u = pose[2 * len(model.side) + i]
    return model.side[i] / 2 * (math.sqrt(1 + u * u) + (1 - 2 * axis) * u)


@inline_kernel
def _nearby(
    model: SoftModel, pose: Array, rng: RandomState, x: float, y: float, but: int, tries: int
) -> int:
    """The nearest to a place of a few departments drawn at random."""
    n, least = len(model.side), math.inf
    nearest = min(but, n - 1)
    for _ in range(tries):
        j = below(rng, n)
        distance = abs(pose[j] - x) + abs(pose[n + j] - y)
        if j != but and distance < least:
            nearest, least = j, distance
    return nearest


@inline_kernel
def _exchange(model: SoftModel, pose: Array, rng: RandomState, i: int, j: int) -> None:
    """Swap two departments. Along the axis that parts them, the pair keeps its outer edges."""
    n = len(model.side)
    gap_x = abs(pose[i] - pose[j]) - _half(model, pose, i, 0) - _half(model, pose, j, 0)
    gap_y = abs(pose[n + i] - pose[n + j]) - _half(model, pose, i, 1) - _half(model, pose, j, 1)
    axis = int(gap_y > gap_x)
    if max(gap_x, gap_y) < 0.1 and below(rng, 3):
        a, b = axis * n + i, axis * n + j
        towards = math.copysign(2.0, pose[b] - pose[a])
        pose[a] += towards * _half(model, pose, j, axis)
        pose[b] -= towards * _half(model, pose, i, axis)
        return
    pose[i], pose[j], pose[n + i], pose[n + j] = pose[j], pose[i], pose[n + j], pose[n + i]
    u = pose[2 * n + i]
    _stretch(model, pose, i, pose[2 * n + j])
    _stretch(model, pose, j, u)


@inline_kernel
def _visit(model: SoftModel, box: Array, pose: Array, rng: RandomState, i: int, j: int) -> None:
    """Move a department against one side of node j, with its long side to it more often."""
    n, axis = len(model.side), below(rng, 2)
    low, high = model.limits[i, 0], model.limits[i, 1]
    _stretch(model, pose, i, (high if axis else low) * min(2.5 * uniform(rng) - 0.5, 1.0))
    reach = _half(model, pose, j, axis) if j < n else box[j, WIDTH + axis]
    pose[i], pose[n + i] = (pose[j], pose[n + j]) if j < n else (box[j, X], box[j, Y])
    pose[axis * n + i] += (2 * below(rng, 2) - 1) * (
        reach + _half(model, pose, i, axis) * uniform(rng)
    )


@inline_kernel
def _reflect(model: SoftModel, pose: Array, rng: RandomState, i: int) -> None:
    """Mirror or transpose the departments in a random rectangle near department i."""
    n, how = len(model.side), below(rng, 5)
    x, y = pose[i] + uniform(rng) - 0.5, pose[n + i] + uniform(rng) - 0.5
    reach_x = 0.6 + uniform(rng) ** 2 * math.sqrt(n) / 2
    reach_y = reach_x if how > 2 else 0.6 + uniform(rng) ** 2 * math.sqrt(n) / 2
    mass = mean_x = mean_y = 1e-12
    for j in range(n):
        if abs(pose[j] - x) < reach_x and abs(pose[n + j] - y) < reach_y:
            area = model.side[j] ** 2
            mass, mean_x, mean_y = mass + area, mean_x + area * pose[j], mean_y + area * pose[n + j]
    for j in range(n):
        if abs(pose[j] - x) < reach_x and abs(pose[n + j] - y) < reach_y:
            dx, dy = pose[j] - mean_x / mass, pose[n + j] - mean_y / mass
            if how > 2:
                dx, dy = dy, dx
                _stretch(model, pose, j, -pose[2 * n + j])
            pose[j] = mean_x / mass + (-dx if how in (0, 2, 4) else dx)
            pose[n + j] = mean_y / mass + (-dy if how in (1, 2, 4) else dy)


@inline_kernel
def _disturb(model: SoftModel, box: Array, pose: Array, rng: RandomState) -> None:
    """One hop, of a kind drawn with the odds that paid best on the built-in instances."""
    n, kind = len(model.side), below(rng, 40)
    i = below(rng, n)
    flows = model.flows.first[i + 1] - model.flows.first[i]
    partner = model.flows.partner[model.flows.first[i] + below(rng, flows)] if flows else i
    beside = partner if 7 <= kind < 14 else i
    x, y = (pose[beside], pose[n + beside]) if beside < n else (box[beside, X], box[beside, Y])
    neighbour = _nearby(model, pose, rng, x, y, beside, 1 + below(rng, n))
    if kind < 14:
        _exchange(model, pose, rng, i, neighbour)
    elif kind < 22:
        _visit(model, box, pose, rng, i, partner if kind < 20 else neighbour)
    elif kind < 25:
        _stretch(model, pose, i, -pose[2 * n + i])
        pose[i] += uniform(rng) - 0.5
        pose[n + i] += uniform(rng) - 0.5
    elif kind < 39:
        _reflect(model, pose, rng, i)
    else:
        pose[i], pose[n + i] = uniform(rng) * model.floor[0], uniform(rng) * model.floor[1]


@lean_kernel
def hop(
    model: SoftModel, scratch: Scratch, poses: Poses, rng: RandomState, hops: int, step: Step
) -> None:
    """Disturb, relax, and accept by the Metropolis rule, a number of times.

    A trial relaxes softly first: that is quicker, and what fails there would fail anyway.
    """
    pose, best, trial = poses
    temperature, penalty, smoothing = step
    enough = 0.15 * temperature
    short, long = int(np.int64(24)), int(np.int64(300))  # a literal would compile `relax` anew
    energy = least = relax(model, scratch, pose, penalty, smoothing, long, math.inf, enough)
    copy(best, pose)
    for _ in range(hops):
        copy(trial, pose)
        _disturb(by_address(model), scratch.box, trial, rng)
        goal = energy - temperature * math.log(uniform(rng))
        if relax(model, scratch, trial, 0.35 * penalty, smoothing, short, goal, enough) > goal:
            continue
        reached = relax(model, scratch, trial, penalty, smoothing, long, goal, enough)
        if reached < goal:
            energy = reached
            copy(pose, trial)
            if energy < least:
                least = energy
                copy(best, pose)
