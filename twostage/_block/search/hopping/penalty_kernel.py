"""The squared violations of the `Conditions` by soft rectangles, with their gradients.

A `box` is a row (x, y, half width, half height), and gradients are added to `push`.
"""

import math

from twostage._block.model.choices import MEMBER, ORIGIN, OUTSIDER, Choices
from twostage._block.model.conditions import Conditions
from twostage._block.search.conditions_kernel import beyond_range
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y, distance
from twostage._runtime.compilation import Array, inline_kernel


@inline_kernel
def _edge(box: Array, i: int, edge: int) -> float:
    axis = edge & 1
    return 0.0 if i == ORIGIN else box[i, axis] + ((edge & 2) - 1) * box[i, WIDTH + axis]


@inline_kernel
def _push_edge(push: Array, i: int, edge: int, slope: float) -> None:
    if i != ORIGIN:
        push[i, edge & 1] += slope
        push[i, WIDTH + (edge & 1)] += slope * ((edge & 2) - 1)


@inline_kernel
def _miss(choices: Choices, box: Array, k: int) -> float:
    spacings = choices.spacings
    before = _edge(box, spacings[k, 0], spacings[k, 1])
    return max(choices.least[k] + before - _edge(box, spacings[k, 2], spacings[k, 3]), 0.0)


@inline_kernel
def _choice_penalty(
    choices: Choices, box: Array, push: Array, stiffness: Array, penalty: float, choice: int
) -> float:
    """That of the best option."""
    best, least, spacings = 0, math.inf, choices.spacings
    for option in range(choices.first_option[choice], choices.first_option[choice + 1]):
        squares = 0.0
        for k in range(choices.first_spacing[option], choices.first_spacing[option + 1]):
            squares += _miss(choices, box, k) ** 2
            if squares >= least:
                break
        if squares < least:
            best, least = option, squares
    first = choices.first_spacing[choices.first_option[choice]]
    weight = penalty * stiffness[max(spacings[first, 0], spacings[first, 2])]
    for k in range(choices.first_spacing[best], choices.first_spacing[best + 1]):
        slope = 2 * weight * _miss(choices, box, k)
        _push_edge(push, spacings[k, 0], spacings[k, 1], slope)
        _push_edge(push, spacings[k, 2], spacings[k, 3], -slope)
    return weight * least


@inline_kernel
def _outermost(choices: Choices, box: Array, group: int) -> tuple[int, int, int, int]:
    """The members that give the bounding rectangle its left, bottom, right and top edge."""
    left = bottom = right = top = -1
    for i in range(choices.roles.shape[1]):
        if choices.roles[group, i] == MEMBER:
            left = i if left < 0 or _edge(box, i, 0) < _edge(box, left, 0) else left
            bottom = i if bottom < 0 or _edge(box, i, 1) < _edge(box, bottom, 1) else bottom
            right = i if right < 0 or _edge(box, i, 2) > _edge(box, right, 2) else right
            top = i if top < 0 or _edge(box, i, 3) > _edge(box, top, 3) else top
    return left, bottom, right, top


@inline_kernel
def _group_penalty(
    choices: Choices, box: Array, push: Array, stiffness: Array, penalty: float, group: int
) -> float:
    """The overlaps of the other departments with the bounding rectangle."""
    left, bottom, right, top = _outermost(choices, box, group)
    x0, y0, x1, y1 = (
        _edge(box, left, 0),
        _edge(box, bottom, 1),
        _edge(box, right, 2),
        _edge(box, top, 3),
    )
    energy = 0.0
    for i in range(choices.roles.shape[1]):
        dx, dy = box[i, X] - (x0 + x1) / 2, box[i, Y] - (y0 + y1) / 2
        ox, oy = box[i, WIDTH] + (x1 - x0) / 2 - abs(dx), box[i, HEIGHT] + (y1 - y0) / 2 - abs(dy)
        if min(ox, oy) > 0 and choices.roles[group, i] == OUTSIDER:
            squared, by_x, by_y = _smooth_overlap(ox, oy, penalty * stiffness[i])
            energy += squared
            _push_edge(push, right if dx > 0 else left, 2 * (dx > 0), math.copysign(by_x, dx))
            _push_edge(push, i, 2 * (dx <= 0), -math.copysign(by_x, dx))
            _push_edge(push, top if dy > 0 else bottom, 1 + 2 * (dy > 0), math.copysign(by_y, dy))
            _push_edge(push, i, 1 + 2 * (dy <= 0), -math.copysign(by_y, dy))
    return energy


@inline_kernel
def _trip_penalty(
    conditions: Conditions, box: Array, push: Array, weight: float, k: int, euclidean: bool
) -> float:
    i, j = conditions.trip_pairs[k, 0], conditions.trip_pairs[k, 1]
    dx, dy = box[i, X] - box[j, X], box[i, Y] - box[j, Y]
    length = distance(dx, dy, euclidean)
    beyond = max(length - conditions.most_trips[k], 0.0)
    for axis in range(2):
        step = dy if axis else dx
        slope = step / (length + 1e-12) if euclidean else math.copysign(1.0, step)
        push[i, axis] += 2 * weight * beyond * slope
        push[j, axis] -= 2 * weight * beyond * slope
    return weight * beyond * beyond


@inline_kernel
def soft_penalty(
    conditions: Conditions,
    box: Array,
    push: Array,
    stiffness: Array,
    penalty: float,
    euclidean: bool,
) -> float:
    energy = 0.0
    for k in range(len(conditions.least_gaps)):
        i, j = conditions.gap_pairs[k, 0], conditions.gap_pairs[k, 1]
        weight = penalty * (stiffness[i] + stiffness[j])
        energy += overlap_penalty(box, push, i, j, conditions.least_gaps[k], weight)
    for k in range(len(conditions.edges)):
        i, edge = conditions.edges[k, 0], conditions.edges[k, 1]
        beyond, weight = beyond_range(conditions, k, _edge(box, i, edge)), penalty * stiffness[i]
        energy += weight * beyond * beyond
        _push_edge(push, i, edge, 2 * weight * beyond)
    for k in range(len(conditions.most_trips)):
        weight = penalty * stiffness[conditions.trip_pairs[k, 0]]
        energy += _trip_penalty(conditions, box, push, weight, k, euclidean)
    for choice in range(conditions.choices.direct):
        energy += _choice_penalty(conditions.choices, box, push, stiffness, penalty, choice)
    for group in range(len(conditions.choices.roles)):
        energy += _group_penalty(conditions.choices, box, push, stiffness, penalty, group)
    return energy


@inline_kernel
def _smooth_overlap(ox: float, oy: float, weight: float) -> tuple[float, float, float]:
    """The square of a smooth minimum of the two overlaps, and its slope in each."""
    inverse = 1 / (ox + oy + 1e-12)
    depth = ox * oy * inverse
    scale = 2 * weight * depth * inverse * inverse
    return weight * depth * depth, scale * oy * oy, scale * ox * ox


@inline_kernel
def overlap_penalty(box: Array, push: Array, i: int, j: int, apart: float, weight: float) -> float:
    dx, dy = box[i, X] - box[j, X], box[i, Y] - box[j, Y]
    ox = max(box[i, WIDTH] + box[j, WIDTH] + apart - abs(dx), 0.0)
    oy = max(box[i, HEIGHT] + box[j, HEIGHT] + apart - abs(dy), 0.0)
    energy, by_x, by_y = _smooth_overlap(ox, oy, weight)
    along_x, along_y = math.copysign(by_x, dx), math.copysign(by_y, dy)
    push[i, X] -= along_x
    push[i, Y] -= along_y
    push[i, WIDTH] += by_x
    push[i, HEIGHT] += by_y
    push[j, X] += along_x
    push[j, Y] += along_y
    push[j, WIDTH] += by_x
    push[j, HEIGHT] += by_y
    return energy
