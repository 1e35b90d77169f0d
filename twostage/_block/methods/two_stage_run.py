"""One run of the two-stage method: a pure function of the instance, the settings and its number."""

import math
import time
from typing import NamedTuple

import numpy as np

from twostage._block.circles.parameters import grid_point
from twostage._block.circles.stage import Placed, place_circles
from twostage._block.cone.bpl import bpl
from twostage._block.cone.legalise import REACH, is_broken, legalise
from twostage._block.cone.nlt import nlt
from twostage._block.cone.program import Form, Solution, solve_program
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import close_pairs, relate, unrelated
from twostage._block.relations.positions import position_matrix, relations
from twostage._core.arrays import Floats, Ints
from twostage._core.settings import Settings
from twostage._core.settings.exact import CONE_SOLVERS


class StageResult(NamedTuple):
    """The circles, and the legal boxes unless there are none or the run was dropped."""

    placed: Placed
    boxes: Floats | None
    dropped: bool = False


def run(
    instance: Instance, settings: Settings, number: int, cutoff: float, deadline: float
) -> StageResult | None:
    """Both stages; None if the deadline cut them short of a layout."""
    placed = first_stage(instance, settings, number, deadline)
    outcome = second_stage(instance, placed, settings, cutoff, deadline)
    return None if outcome.boxes is None and time.time() > deadline else outcome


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
) -> StageResult:
    """What ``settings.second`` makes of these circles, unless it looks dearer than `cutoff`.

    BPL and NLT settle on which side of each other two departments lie. With that choice their
    constraints are convex, and the cone program takes them to the exact optimum.
    """
    guide, arcs = placed.boxes(instance), None
    if not instance.movable:
        return StageResult(placed, guide)
    form, repair = settings.form, settings.repair
    solver = settings.solver if settings.solver in CONE_SOLVERS else CONE_SOLVERS[0]
    if settings.second != "sdp":
        guide = rough = {"bpl": bpl, "nlt": nlt}[settings.second](instance, guide, deadline)
    else:
        rough, arcs = guide, relations(position_matrix(placed.centres, placed.radii))
        wanted = repair or cutoff < math.inf
        if wanted and (draft := _draft(instance, guide, arcs, form, solver, deadline)):
            rough = draft.boxes
            if repair and is_broken(instance, draft, solver):
                guide = rough = bpl(instance, rough, deadline)  # to find relations that can hold
                arcs = None
    if instance.cost(rough) >= cutoff:  # removing overlap seldom lowers the cost
        return StageResult(placed, None, dropped=True)
    boxes = legalise(
        instance, guide, arcs, form=form, solver=solver, repair=repair, deadline=deadline
    )
    return StageResult(placed, boxes)


def _draft(
    instance: Instance, guide: Floats, arcs: Ints, form: Form, solver: str, deadline: float
) -> Solution | None:
    """One solve, with relations also for the other close pairs, that breaks them if it must."""
    near = relate(instance, guide, unrelated(instance, close_pairs(instance, guide, REACH), arcs))
    settled = np.zeros_like(instance.pairs, dtype=bool)
    return solve_program(instance, guide, np.vstack([arcs, near]), form, settled, deadline, solver)
