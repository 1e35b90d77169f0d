"""One run of the two-stage method: a pure function of the instance, the settings and its number."""

import math
from typing import NamedTuple

import numpy as np

from twostage._circles.parameters import grid_point
from twostage._circles.stage import Placed, place_circles
from twostage._conic.legalise import REACH, legalise
from twostage._conic.program import solve_program
from twostage._conic.relations import close_pairs, relate, unrelated
from twostage._geometry.positions import position_matrix, relations
from twostage._model.arrays import Floats, Instance, Ints
from twostage._penalty.bpl import bpl
from twostage._penalty.nlt import nlt
from twostage._settings import Settings


class Outcome(NamedTuple):
    """The circles, and the legal boxes unless there are none or the run was dropped."""

    placed: Placed
    boxes: Floats | None
    dropped: bool = False


def run(
    instance: Instance, settings: Settings, number: int, cutoff: float, deadline: float
) -> Outcome:
    placed = first_stage(instance, settings, number, deadline)
    return second_stage(instance, placed, settings, cutoff, deadline)


def first_stage(
    instance: Instance, settings: Settings, number: int, deadline: float = math.inf
) -> Placed:
    """The circles of the run with this number."""
    rng = np.random.default_rng([settings.seed, number])
    return place_circles(instance, grid_point(settings, number), rng, deadline)


def second_stage(
    instance: Instance,
    placed: Placed,
    settings: Settings,
    cutoff: float = math.inf,
    deadline: float = math.inf,
) -> Outcome:
    """What ``settings.second`` makes of these circles, unless it looks dearer than `cutoff`.

    BPL and NLT settle on which side of each other two departments lie. With that choice their
    constraints are convex, and the cone program takes them to the exact optimum.
    """
    guide, arcs = placed.boxes(instance), None
    if not instance.movable:
        return Outcome(placed, guide)
    if settings.second == "sdp":
        arcs = relations(position_matrix(placed.centres, placed.radii))
    else:
        guide = {"bpl": bpl, "nlt": nlt}[settings.second](instance, guide, deadline)
    if cutoff < math.inf and _estimate(instance, guide, arcs, deadline) >= cutoff:
        return Outcome(placed, None, dropped=True)
    form, repair = settings.form, settings.repair
    return Outcome(
        placed, legalise(instance, guide, arcs, form=form, repair=repair, deadline=deadline)
    )


def _estimate(instance: Instance, guide: Floats, arcs: Ints | None, deadline: float) -> float:
    """The cost before any overlap is removed, which seldom lowers it and takes far longer."""
    if arcs is None:
        return instance.cost(guide)
    near = relate(instance, guide, unrelated(instance, close_pairs(instance, guide, REACH), arcs))
    settled = np.zeros_like(instance.pairs, dtype=bool)
    solution = solve_program(instance, guide, np.vstack([arcs, near]), "soc", settled, deadline)
    return instance.cost(solution.boxes) if solution else math.inf
