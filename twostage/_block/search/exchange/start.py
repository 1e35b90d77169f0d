"""First layouts that need no search: equal departments on a lattice, or all of them in one row."""

import math

import numpy as np

from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.plain import is_plain
from twostage._block.relations.boxes import allowance
from twostage._block.search.exchange.scope import rigid, shape_classes, unbound
from twostage._core.arrays import Floats

_LEAST_REACH = 200  # cells on each side of a lattice's middle, beyond which a vast floor is cut
_MOST_SHAPES = 8  # of soft departments that are tried as cells, from the squarest on


def row_axis(instance: Instance) -> int | None:
    """The axis along which all departments fit in one row, if the floor is too narrow for two."""
    if not _all_unbound(instance) or len(instance.obstacles):
        return None
    axis = int(instance.floor.argmax())
    length, depth = _sizes_in_row(instance, axis).T
    fits = length.sum() <= instance.floor[axis] + allowance(instance)
    return axis if fits and instance.floor[1 - axis] < 2 * depth.max() else None


def in_one_row(instance: Instance, guide: Floats, axis: int, before: float) -> Floats:
    """The departments end to end in the guide's order, after a share of the spare length."""
    order = np.argsort(guide[: instance.movable, axis], kind="stable")
    sizes, boxes = _sizes_in_row(instance, axis), np.empty((instance.movable, 4))
    boxes[:, :2], boxes[:, [2 + axis, 3 - axis]] = instance.floor / 2, sizes
    length = sizes[order, 0]
    spare = instance.floor[axis] - length.sum()
    boxes[order, axis] = before * spare + length.cumsum() - length / 2
    return np.vstack([boxes, instance.anchored])


def lattices(instance: Instance) -> list[Floats]:
    """If all departments have one shape: a cell of each lattice that has room for them all."""
    if not _all_unbound(instance) or shape_classes(instance).any():
        return []
    cells = []
    for size in _cell_sizes(instance):
        count = (instance.floor + allowance(instance)) // size
        cell = np.r_[(count // 2 + 0.5) * size, size]
        if len(free_cells(instance, cell, instance.obstacles)) >= instance.movable:
            cells.append(cell)
    return cells


def on_lattice(instance: Instance, guide: Floats, cell: Floats) -> Floats:
    """The departments in a compact patch of a lattice's cells, arranged as in the guide."""
    n, cells = instance.movable, free_cells(instance, cell, instance.obstacles)
    centres, size = guide[:n, :2], cell[2:]
    spread = np.sqrt(12 * centres.var(axis=0) + size**2) / size  # in cells, were it even
    span = np.maximum(np.round(spread * math.sqrt(n / spread.prod())), 1) * size
    middle = np.round((centres.mean(axis=0) - span / 2) / size) * size + span / 2
    away = (np.abs(cells[:, :2] - middle) / span).max(axis=1)
    cells = cells[np.sort(np.argsort(away, kind="stable")[:n])]  # by column, and upward in each
    order = np.argsort(centres[:, 0], kind="stable")
    order = order[np.lexsort((centres[order, 1], cells[:, 0]))]
    return np.vstack([cells[np.argsort(order)], instance.anchored])


def can_pack(instance: Instance) -> bool:
    """Whether one row or a lattice holds all the departments."""
    return row_axis(instance) is not None or bool(lattices(instance))


def is_assignment(instance: Instance) -> bool:
    """Whether every legal layout is the same lattice or the same row, in another order."""
    if instance.spare > allowance(instance) or instance.turnable.any() or not rigid(instance).all():
        return False
    return can_pack(instance)


def free_cells(instance: Instance, cell: Floats, solids: Floats) -> Floats:
    """The boxes of the lattice through `cell` that lie on the floor and overlap no solid."""
    size, slack = cell[2:], allowance(instance) / 2
    corner, reach = cell[:2] - size / 2, max(_LEAST_REACH, 4 * math.isqrt(instance.movable))
    low = np.maximum(np.ceil((-slack - corner) / size), -reach)
    high = np.minimum(np.floor((instance.floor + slack - corner) / size), reach)
    corner, count = corner + low * size, np.maximum(high - low, 0).astype(int)
    edges = edges_of(solids)
    left, bottom = np.clip(np.floor((edges[:, :2] + slack - corner) / size), 0, count).astype(int).T
    right, top = np.clip(np.ceil((edges[:, 2:] - slack - corner) / size), 0, count).astype(int).T
    marks = np.zeros(count + 1, dtype=int)  # their running sums count the solids on each cell
    for x, y, sign in ((left, bottom, 1), (right, bottom, -1), (left, top, -1), (right, top, 1)):
        np.add.at(marks, (x, y), sign)
    free = np.argwhere(marks.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] == 0)
    return np.hstack([corner + (free + 0.5) * size, np.tile(size, (len(free), 1))])


def _all_unbound(instance: Instance) -> bool:
    return instance.movable > 1 and is_plain(instance) and bool(unbound(instance).all())


def _sizes_in_row(instance: Instance, axis: int) -> Floats:
    """Each department's length and depth when it is as short as it may be."""
    least = instance.min_size
    length = np.where(instance.turnable, least.min(axis=1), least[:, axis])
    return np.column_stack([length, instance.area / length])


def _cell_sizes(instance: Instance) -> Floats:
    """The shapes of the first department that are worth a lattice.

    Those are the squarest, the two extremes, and the ones that divide a side of the floor.
    """
    area, least = instance.area[0], instance.min_size[0]
    if rigid(instance)[0]:
        return np.array([least, least[::-1]][: 1 + instance.turnable[0]])
    low, high, parts = least[0], area / least[1], np.arange(1, instance.movable + 1)
    dividing = np.r_[instance.floor[0] / parts, area * parts / instance.floor[1]]
    widths = np.unique(np.clip(np.r_[math.sqrt(area), dividing], low, high))
    sizes = np.column_stack([widths, area / widths])
    counts = ((instance.floor + allowance(instance)) // sizes).prod(axis=1)
    sizes = sizes[counts >= instance.movable]
    return sizes[np.argsort(sizes.sum(axis=1), kind="stable")[:_MOST_SHAPES]]
