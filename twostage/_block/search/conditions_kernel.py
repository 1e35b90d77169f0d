"""The one place where kernels measure `Conditions`: on hard cells, and on soft rectangles."""

import math

from twostage._block.model.conditions import Conditions
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y
from twostage._runtime.compilation import Array, inline_kernel


@inline_kernel
def _beyond(conditions: Conditions, k: int, position: float) -> float:
    """How far a position is above the range of the k-th bounded edge; negative below it."""
    return position - min(max(position, conditions.edge_ranges[k, 0]), conditions.edge_ranges[k, 1])


@inline_kernel
def cell_violation(
    conditions: Conditions, movable: int, fixed: Array, old: Array, new: Array, share: Array
) -> float:
    """By how much in all some cells, as rows (x, y, width, height), miss the conditions.

    A movable node has its row of `new` if its `share` is below 1, and else that of `old`. The
    other nodes have theirs in `fixed`.
    """
    total = 0.0
    for k in range(len(conditions.least_gaps)):
        i, j = conditions.gap_pairs[k, 0], conditions.gap_pairs[k, 1]
        a = new if share[i] < 1 else old
        b = fixed if j >= movable else new if share[j] < 1 else old
        gap_x = max(a[i, X] - b[j, X] - b[j, WIDTH], b[j, X] - a[i, X] - a[i, WIDTH])
        gap_y = max(a[i, Y] - b[j, Y] - b[j, HEIGHT], b[j, Y] - a[i, Y] - a[i, HEIGHT])
        total += max(conditions.least_gaps[k] - max(gap_x, gap_y), 0.0)
    for k in range(len(conditions.edges)):
        i, far, axis = (
            conditions.edges[k, 0],
            conditions.edges[k, 1] >> 1,
            conditions.edges[k, 1] & 1,
        )
        a = new if share[i] < 1 else old
        total += abs(_beyond(conditions, k, a[i, axis] + far * a[i, WIDTH + axis]))
    return total


@inline_kernel
def soft_penalty(
    conditions: Conditions, box: Array, push: Array, stiffness: Array, penalty: float
) -> float:
    """The squared violations of soft rectangles. Their gradient is added to `push`."""
    energy = 0.0
    for k in range(len(conditions.least_gaps)):
        i, j = conditions.gap_pairs[k, 0], conditions.gap_pairs[k, 1]
        weight = penalty * (stiffness[i] + stiffness[j])
        energy += overlap_penalty(box, push, i, j, conditions.least_gaps[k], weight)
    for k in range(len(conditions.edges)):
        i, far, axis = (
            conditions.edges[k, 0],
            conditions.edges[k, 1] >> 1,
            conditions.edges[k, 1] & 1,
        )
        outward, weight = 2 * far - 1, penalty * stiffness[i]
        beyond = _beyond(conditions, k, box[i, axis] + outward * box[i, WIDTH + axis])
        energy += weight * beyond * beyond
        push[i, axis] += 2 * weight * beyond
        push[i, WIDTH + axis] += 2 * weight * beyond * outward
    return energy


@inline_kernel
def overlap_penalty(box: Array, push: Array, i: int, j: int, apart: float, weight: float) -> float:
    """The square of a smooth minimum of the two overlaps, which must not be negative."""
    dx, dy = box[i, X] - box[j, X], box[i, Y] - box[j, Y]
    ox = max(box[i, WIDTH] + box[j, WIDTH] + apart - abs(dx), 0.0)
    oy = max(box[i, HEIGHT] + box[j, HEIGHT] + apart - abs(dy), 0.0)
    inverse = 1 / (ox + oy + 1e-12)
    depth = ox * oy * inverse
    scale = 2 * weight * depth * inverse * inverse
    by_x, by_y = scale * oy * oy, scale * ox * ox
    along_x, along_y = math.copysign(by_x, dx), math.copysign(by_y, dy)
    push[i, X] -= along_x
    push[i, Y] -= along_y
    push[i, WIDTH] += by_x
    push[i, HEIGHT] += by_y
    push[j, X] += along_x
    push[j, Y] += along_y
    push[j, WIDTH] += by_x
    push[j, HEIGHT] += by_y
    return weight * depth * depth
