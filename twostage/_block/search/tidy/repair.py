"""From rough boxes on one level to legal ones nearby.

The cone programs do the moving, with movement in place of travel as their objective. They need to
be told which department lies on which side of which, and where the aisles run. Both are read from
the rough boxes. Where that leaves some department short of room, one is moved to a free place.
"""

import math
import time
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from twostage._block.cone.aisles import solve_with_aisles
from twostage._block.cone.legalise import nearest_boxes
from twostage._block.cone.program import movement
from twostage._block.cone.routed import cut_to_size, route
from twostage._block.model.instance import Instance, edges_of
from twostage._block.search.measuring import level_cost
from twostage._core.arrays import Floats, Ints
from twostage._core.rectangles import TOLERANCE

_PATIENCE = 8  # failed changes of relations before the search over them ends
_OPENINGS = 4  # ways tried to open the aisles
_FAILURES = 3  # rounds that leave as much short as before
_SHAKE = 0.15  # the most by which a side is drawn in before another such round, as a share
_ROUNDS = 12  # of routing and the cone program in turn
_LEAST_GAIN = 0.01  # the share of the movement or shortfall that a round must save
_DEPTHS = (1, 0.5, 0.25, 0)  # by which a side gives way to an aisle, in aisle widths
_DEEPEST = 0.45  # of a department's own size
_PUSH = 20.0  # how much more it counts that a department gets home than that another stays
_RELOCATIONS = 30
_PLACES = 1000  # random ones, of which a relocation takes the best
_DISTANCE_PRICE = 0.03  # of a mean side, beside the share of the department that would be covered
_NEIGHBOURHOOD = 0.5  # in mean sides: a department so near to a shortfall could make room
_FULL = 0.02  # with less spare floor there is no place to relocate to


def repairs(instance: Instance, start: Floats, home: Floats, deadline: float) -> list[Floats]:
    """Boxes near `home`, in the arrangement of `start` as far as it goes. Not all are legal."""
    rng = np.random.default_rng(0)
    apart = nearest_boxes(instance, start, home, _PATIENCE, _halfway(deadline))
    found = [] if apart is None else [apart]
    if instance.access and not (found and is_usable(instance, found[0])):
        for attempt in range(_OPENINGS):
            boxes = start if apart is None or attempt % 2 else apart
            found += _around_aisles(instance, boxes, home, rng, deadline)
    stuck = found[1:] if instance.access else found
    if not stuck or instance.spare_share < _FULL or any(is_usable(instance, b) for b in found):
        return found
    for _ in range(_RELOCATIONS):
        best = min(stuck, key=lambda boxes: _shortfalls(instance, boxes).sum())
        moved = _relocated(instance, best, home, rng)
        if instance.access:
            new = list(_around_aisles(instance, moved, home, rng, deadline))
        else:
            apart = nearest_boxes(instance, moved, home, _PATIENCE // 2, deadline)
            new = [] if apart is None else [apart]
        stuck = [best, *new]
        if time.time() > deadline or any(is_usable(instance, boxes) for boxes in new):
            break
    return stuck


def along_aisles(instance: Instance, legal: Floats, home: Floats, deadline: float) -> Floats:
    """From legal boxes towards `home`, as far as the routes of the flows let them go.

    Those that are not at home yet push the others out of their way.
    """
    away = np.abs(legal[: instance.movable] - home).max(axis=1, keepdims=True) > instance.slack
    boxes, weights = legal, np.where(away, _PUSH, 1.0)
    for _ in range(_ROUNDS):
        traffic = route(instance, boxes)
        if not len(traffic.routes.points):
            break
        solution = solve_with_aisles(instance, boxes, traffic, deadline, home, weights)
        exact = solution and cut_to_size(instance, solution[0], traffic, solution[1])
        if exact is None or not is_usable(instance, exact):
            break
        boxes, step = exact, np.abs(exact - boxes).max()
        if step < _LEAST_GAIN:
            break
    return boxes


def _halfway(deadline: float) -> float:
    return (time.time() + deadline) / 2


def _common_areas(boxes: Floats, others: Floats, margin: float = 0) -> Floats:
    """By box and other: the area that they share, if the box is grown by a margin."""
    a, b = edges_of(boxes)[:, None], edges_of(others)
    low, high = np.maximum(a[..., :2] - margin, b[:, :2]), np.minimum(a[..., 2:] + margin, b[:, 2:])
    return (high - low).clip(0).prod(axis=2)


def _shortfalls(instance: Instance, boxes: Floats) -> Floats:
    """The area that each movable department lacks, or shares with something else."""
    own = boxes[: instance.movable]
    common = _common_areas(own, boxes[: instance.solid])
    np.fill_diagonal(common, 0)
    return (instance.area - own[:, 2:].clip(0).prod(axis=1)).clip(0) + common.sum(axis=1)


def _relocated(instance: Instance, boxes: Floats, home: Floats, rng: np.random.Generator) -> Floats:
    """With one department at or beside a shortfall, a small one by preference, in a freer place."""
    n, shortfalls = instance.movable, _shortfalls(instance, boxes)
    near = _common_areas(boxes[:n], boxes[:n], _NEIGHBOURHOOD) > 0
    odds = (near @ shortfalls + 3 * shortfalls + 1e-9) / instance.area
    k = rng.choice(n, p=odds / odds.sum())
    least, area = instance.least_sizes(boxes)[k], instance.area[k]
    widths = least[0] * (area / least.prod()) ** rng.random(_PLACES)
    sizes = np.column_stack([widths, area / widths])
    if instance.turnable[k]:
        sizes[::2] = sizes[::2, ::-1]
    places = np.hstack([sizes / 2 + rng.random((_PLACES, 2)) * (instance.floor - sizes), sizes])
    covered = _common_areas(places, np.delete(boxes[: instance.solid], k, axis=0)).sum(axis=1)
    score = covered / area + _DISTANCE_PRICE * np.abs(places - home[k]).sum(axis=1)
    stays = _common_areas(places, boxes[k : k + 1])[:, 0] / area
    moved = boxes.copy()
    moved[k] = places[(score + rng.random() * stays).argmin()]
    return moved


def is_usable(instance: Instance, boxes: Floats) -> bool:
    whole = np.allclose(boxes[: instance.movable, 2:].prod(axis=1), instance.area, TOLERANCE, 0)
    return whole and math.isfinite(level_cost(instance, boxes))


def _is_reached(instance: Instance, boxes: Floats) -> bool:
    return not len(route(instance, boxes).network.cut_off)


def _opened(instance: Instance, boxes: Floats, rng: np.random.Generator, deadline: float) -> Floats:
    """The boxes with a few sides drawn in, so that one network of aisles reaches them all.

    All sides are drawn in, and then go back out, a step at a time, wherever no aisle needs them.
    """
    assert instance.access
    if _is_reached(instance, boxes):
        return boxes
    n, width = instance.movable, instance.access.width
    deepest = _DEEPEST * np.tile(boxes[:n, 2:], 2)

    def drawn_in(depths: Floats) -> Floats:
        return _drawn_in(instance, boxes, np.minimum(depths.reshape(n, 4) * width, deepest))

    def restored(depths: Floats, sides: Ints, depth: float) -> Floats:
        """By bisection, since few sides are needed."""
        if time.time() > deadline or not len(sides):
            return depths
        trial = depths.copy()
        trial[sides] = depth
        if _is_reached(instance, drawn_in(trial)):
            return trial
        for half in np.array_split(sides, 2) if len(sides) > 1 else ():
            depths = restored(depths, half, depth)
        return depths

    depths, order = np.full(4 * n, float(_DEPTHS[0])), rng.permutation(4 * n)
    if _is_reached(instance, drawn_in(depths)):
        for deeper, depth in pairwise(_DEPTHS):
            depths = restored(depths, order[depths[order] == deeper], depth)
    return drawn_in(depths)


def _around_aisles(
    instance: Instance, rough: Floats, home: Floats, rng: np.random.Generator, deadline: float
) -> Iterator[Floats]:
    """Boxes that leave room for aisles: legal ones, or else the last, of which some are short."""
    boxes = _opened(instance, rough, rng, _halfway(deadline))
    moved, short, failures = math.inf, math.inf, 0
    best: Floats | None = None
    for _ in range(_ROUNDS):
        traffic = route(instance, boxes)
        if len(traffic.network.cut_off) or not len(traffic.routes.points):
            break
        if (solution := solve_with_aisles(instance, boxes, traffic, deadline, home)) is None:
            break
        boxes, points = solution
        if is_usable(instance, exact := cut_to_size(instance, boxes, traffic, points)):
            yield (boxes := exact)
            if (now := movement(exact, home)) > moved * (1 - _LEAST_GAIN):
                return
            moved = now
        elif boxes[: instance.movable, 2:].min() <= 0:
            break
        else:
            if (now := _shortfalls(instance, boxes).sum()) < short * (1 - _LEAST_GAIN):
                best, short = boxes, now
            elif (failures := failures + 1) == _FAILURES:
                break
            boxes = _shaken(instance, boxes if best is None else best, rng)
    if best is not None and math.isinf(moved):
        yield best


def _shaken(instance: Instance, boxes: Floats, rng: np.random.Generator) -> Floats:
    """Each side drawn in a little, so that boxes which meet at a corner may pass either way."""
    n = instance.movable
    inward = _SHAKE * rng.random((n, 4)) ** 3 * np.tile(boxes[:n, 2:], 2)
    return _drawn_in(instance, boxes, inward)


def _drawn_in(instance: Instance, boxes: Floats, depths: Floats) -> Floats:
    """`depths` has a row (left, bottom, right, top) for each movable department."""
    low, high = np.hsplit(edges_of(boxes[: instance.movable]) + depths * [1, 1, -1, -1], 2)
    return np.vstack([np.hstack([(low + high) / 2, high - low]), instance.anchored])
