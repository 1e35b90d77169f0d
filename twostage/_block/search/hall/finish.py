"""From the end of an annealing to a finished layout, by the cone program on each level."""

import math
import time

import numpy as np

from twostage._block.cone.legalise import improve_relations
from twostage._block.cone.routed import polish
from twostage._block.model.home import at_home, home_poses, moved
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.storeys import holding
from twostage._block.search.hall.start import existing_aisles
from twostage._block.search.hall.state import Sketch
from twostage._block.search.measuring import Measured, level_cost
from twostage._block.search.parameters import AISLES, LARGE
from twostage._core.arrays import Floats
from twostage._core.rectangles import TOLERANCE

_PATIENCE = 1  # failed changes of relations; the annealing has tried most of them
_ROUTINGS = 5  # a polish takes at least as long as so many routings
_TRIFLE_OF_SAVING, _TRIFLE_OF_COST = 5e-3, 5e-4  # the most that undone moves may lose together


def polished(instance: Instance, sketch: Sketch, deadline: float) -> Measured:
    """Levels stay as they are, and so do the departments that are at home."""
    instance = instance.posed(sketch.poses)
    layout, free = Measured(instance, sketch.boxes, sketch.levels), np.ones(instance.size, bool)
    if instance.home:
        free[: instance.movable] = moved(instance, sketch.boxes, sketch.levels)
    for level in layout.all_levels:
        whole, nodes = layout.storey(level)
        boxes = layout.boxes[nodes]
        part, order = holding(whole, boxes, free[nodes[: whole.movable]])
        if not part.movable:
            continue
        began, cost, found = time.time(), layout.cost_on(level), boxes.copy()
        if math.isfinite(cost) and deadline - time.time() < _ROUTINGS * (time.time() - began):
            continue
        rounds = AISLES.polish_rounds if part.movable < LARGE else 1  # each takes a second there
        if part.access:
            cells = boxes[order]
            if math.isinf(cost) and sketch.aisles:
                cells = _clear_of(
                    part, cells, np.vstack([existing_aisles(part), sketch.aisles[level]])
                )
            found[order] = polish(part, cells, rounds, deadline)[0]
        elif (better := improve_relations(part, boxes[order], _PATIENCE, deadline)) is not None:
            found[order] = better
        if (new := level_cost(whole, found)) < cost:
            layout.change(level, found, new)
    return layout


def _clear_of(instance: Instance, boxes: Floats, aisles: Floats) -> Floats:
    """With the sides drawn back that stand in an aisle. The cone program makes up the area."""
    edges = edges_of(boxes[: instance.movable])
    for aisle in aisles:
        depths = np.hstack([aisle[2:] - edges[:, :2], edges[:, 2:] - aisle[:2]])
        node = np.flatnonzero(depths.min(axis=1) > 0)
        side = depths[node].argmin(axis=1)
        edges[node, side] = aisle[side ^ 2]
    low, high = edges[:, :2], np.maximum(edges[:, 2:], edges[:, :2] + 1e-3)
    return np.vstack([np.hstack([(low + high) / 2, high - low]), instance.anchored])


def without_trifles(layout: Measured) -> Measured:
    """Undo the moves that nobody would make for what they save."""
    instance, (home, home_levels) = layout.instance, at_home(layout.instance)
    cost = layout.cost()
    saving = Measured(instance.posed(home_poses(instance)), home, home_levels).cost() - cost
    allowed = cost * (1 + TOLERANCE) + min(
        _TRIFLE_OF_SAVING * max(saving, 0), _TRIFLE_OF_COST * cost
    )
    assert instance.home
    for node in np.flatnonzero(
        moved(instance, layout.boxes, layout.levels) & ~instance.home.misfit
    ):
        boxes, levels = layout.boxes.copy(), None
        poses = layout.instance.poses.copy()
        boxes[node], poses[node] = home[node], instance.home.poses[node]
        if layout.levels is not None:
            levels = layout.levels.copy()
            levels[node] = instance.home.levels[node]
        if (other := Measured(instance.posed(poses), boxes, levels)).cost() <= allowed:
            layout = other
    return layout
