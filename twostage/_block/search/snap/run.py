"""From a legal layout to a snapped one."""

import math
import time
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from twostage._block.model.checker import check
from twostage._block.model.instance import Instance
from twostage._block.model.moves import moves_between, staying
from twostage._block.model.problem import Problem
from twostage._block.model.storeys import holding
from twostage._block.search.measuring import Measured, level_cost
from twostage._block.search.snap.program import Level
from twostage._block.search.snap.steps import neatened, on_grid
from twostage._core.arrays import Floats
from twostage._core.layout import Layout, Placement

_ATTEMPTS = 3
_NEATENING_SHARE = 0.6  # of the time; the rest is for the grid


def snapped(
    problem: Problem,
    layout: Layout,
    grid: float,
    held: Collection[str] = (),
    deadline: float = math.inf,
) -> Layout:
    """The layout on a grid, with fronts in line and slivers closed; itself if there is no room.

    The departments that are `held` or fixed keep their numbers. If the checker finds a fault, as
    it may with a Euclidean limit on a trip, the departments at fault are held too.
    """
    held = staying(problem, layout) | set(held)
    for _ in range(_ATTEMPTS):
        found = _attempt(problem, layout, grid, held, deadline)
        if not (faults := check(problem, found).violations):
            is_round = share_on_grid([p for p in found if p.name not in held], grid) == 1
            changed = moves_between(problem, layout, found) or (is_round and found != layout)
            return found if changed else layout
        named = {name for fault in faults for name in getattr(fault, "names", ())}
        if named <= held:
            break
        held |= named
    return layout


def share_on_grid(placements: Collection[Placement], grid: float) -> float:
    """Of their coordinates and sides."""
    values = np.array([(p.x, p.y, p.width, p.height) for p in placements]) / grid
    return float(np.mean(np.abs(values - values.round()) < 1e-6)) if placements else 1.0


def _attempt(
    problem: Problem, layout: Layout, grid: float, held: set[str], deadline: float
) -> Layout:
    instance = Instance.of(problem).posed_as(layout)
    departments = [problem.departments[k] for k in np.argsort(instance.nodes)[: instance.movable]]
    free = np.array([d.name not in held for d in departments], dtype=bool)
    growth = np.array([0.0 if d.size else problem.growth or 0.0 for d in departments])
    aspect = np.array([d.max_aspect or math.inf for d in departments])
    measured = Measured(instance, instance.boxes(layout), instance.levels(layout))
    step = grid / instance.length_unit
    for k in measured.all_levels:
        whole, nodes = measured.storey(k)
        boxes = measured.boxes[nodes]
        part, order = holding(whole, boxes, free[nodes[: whole.movable]])
        if not part.movable:
            continue
        own, given = nodes[order[: part.movable]], boxes[order]
        level = Level(part, given, _cost(part, given), growth[own], aspect[own])
        seconds = (deadline - time.time()) / (len(measured.all_levels) - k)
        end = time.time() + seconds
        neat = neatened(level, step, time.time() + _NEATENING_SHARE * seconds)
        boxes[order] = on_grid(level, neat, step, end)
        measured.change(k, boxes)
    found = instance.layout(measured.boxes, measured.levels)
    return Layout(
        [p if p.name in held else _rounded(p, found[p.name], grid, problem) for p in layout]
    )


def _cost(instance: Instance, boxes: Floats) -> float:
    cost = level_cost(instance, boxes)
    return cost if math.isfinite(cost) else instance.cost(boxes)


def _rounded(before: Placement, after: Placement, grid: float, problem: Problem) -> Placement:
    """Without the solver's noise: a number is the multiple that it is near, or what it was."""
    noise, values = problem.floor.slack / 10, dict[str, Any]()
    for key in ("x", "y", "width", "height"):
        old, new = getattr(before, key), getattr(after, key)
        multiple = float(f"{round(new / grid) * grid:.12g}")
        values[key] = next((v for v in (multiple, old) if abs(v - new) < noise), new)
    return replace(before, **values)
